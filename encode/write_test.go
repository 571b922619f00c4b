package encode_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cumulus-solver/cumulus/backends"
	"github.com/cumulus-solver/cumulus/backends/builtin"
	"github.com/cumulus-solver/cumulus/encode"
	"github.com/cumulus-solver/cumulus/internal/sat/dimacs"
	"github.com/cumulus-solver/cumulus/internal/testkit/oracle"
	"github.com/cumulus-solver/cumulus/model"
)

type writeFunc func(context.Context, io.Writer, *model.Model, encode.Options, ...string) (encode.Stats, error)

var writers = map[string]writeFunc{"cnf": encode.WriteCNF, "wcnf": encode.WriteWCNF, "opb": encode.WriteOPB}

func writeToString(t *testing.T, write writeFunc, m *model.Model, options encode.Options) string {
	t.Helper()
	var out strings.Builder
	_, err := write(t.Context(), &out, m, options)
	require.NoError(t, err)
	return out.String()
}

// A printingSink prints clauses in the DIMACS format.
type printingSink struct {
	countingSink
	text strings.Builder
}

func (s *printingSink) AddClause(literals ...int) {
	s.Clauses++
	fmt.Fprintln(&s.text, strings.Trim(fmt.Sprint(literals), "[]"), 0)
}

func TestCNFMatchesTheClausesOfNew(t *testing.T) {
	m := newProjectModel(12, 30, 15)
	for _, options := range []encode.Options{{}, {Plain: true}, {Decomposition: encode.Task}} {
		var sink printingSink
		_, err := encode.New(t.Context(), &sink, m, options)
		require.NoError(t, err)
		_, body, _ := strings.Cut(writeToString(t, encode.WriteCNF, m, options), "\np cnf ")
		assert.Equal(t, fmt.Sprintf("%d %d\n%s", sink.Variables, sink.Clauses, &sink.text), body)
	}
}

func TestFilesAreDeterministic(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 5))
	for range 100 {
		m, options := oracle.RandomModel(rng), encode.Options{Decomposition: encode.Decomposition(rng.IntN(2))}
		for _, write := range writers {
			require.Equal(t, writeToString(t, write, m, options), writeToString(t, write, m.Clone(), options))
		}
	}
}

// A loadedFormula is a SAT solver with the constraints of a file, plus the objective of the file.
type loadedFormula struct {
	backends.Numbered
	weights map[int]int64 // indexed by literal
	offset  int64
}

func parseInteger(t *testing.T, token string) int64 {
	t.Helper()
	n, err := strconv.ParseInt(strings.TrimPrefix(token, "x"), 10, 64)
	require.NoError(t, err)
	return n
}

func (l *loadedFormula) addLine(t *testing.T, format, line string) {
	t.Helper()
	fields := strings.Fields(line)
	switch last := len(fields) - 1; {
	case strings.HasPrefix(line, "c offset "):
		l.offset = parseInteger(t, fields[2])
	case strings.ContainsAny(line[:1], "c*p"):
	case fields[0] == "min:":
		for i := 1; i < last; i += 2 {
			l.weights[int(parseInteger(t, fields[i+1]))] += parseInteger(t, fields[i])
		}
	case format == "opb":
		l.AddClause(l.encodeAtLeast(t, fields[:last-2], parseInteger(t, fields[last-1]), map[[2]int64]int{}))
	case format == "wcnf" && fields[0] != "h":
		require.Positive(t, parseInteger(t, fields[0]))
		l.weights[-int(parseInteger(t, fields[1]))] += parseInteger(t, fields[0])
	default:
		var clause []int
		for _, token := range strings.Fields(strings.TrimPrefix(line[:len(line)-len(" 0\n")], "h ")) {
			clause = append(clause, int(parseInteger(t, token)))
		}
		l.AddClause(clause...)
	}
}

// encodeAtLeast returns a literal that implies an OPB constraint, by Shannon expansion on each
// variable.
func (l *loadedFormula) encodeAtLeast(t *testing.T, terms []string, bound int64, cache map[[2]int64]int) int {
	t.Helper()
	state := [2]int64{int64(len(terms)), bound}
	if cache[state] != 0 {
		return cache[state]
	}
	node := l.NewVar()
	cache[state] = node
	if len(terms) > 0 {
		x := int(parseInteger(t, terms[1]))
		l.AddClause(-node, -x, l.encodeAtLeast(t, terms[2:], bound-parseInteger(t, terms[0]), cache))
		l.AddClause(-node, x, l.encodeAtLeast(t, terms[2:], bound, cache))
	} else if bound > 0 {
		l.AddClause(-node)
	}
	return node
}

// enumerateCosts decodes all solutions of a file with the integer definitions in its header, and
// returns the cost of each.
func enumerateCosts(t *testing.T, format, text string) map[string]int64 {
	t.Helper()
	file, err := dimacs.Open(strings.NewReader(text))
	require.NoError(t, err)
	l := &loadedFormula{Numbered: backends.Numbered{Solver: builtin.New(), Variables: file.VariableCount}, weights: map[int]int64{}}
	for line := range strings.Lines(text) {
		l.addLine(t, format, line)
	}
	costs := map[string]int64{}
	for isSatisfiable(t, l) {
		a, cost, blockingClause := model.Assignment{0}, l.offset, []int{}
		for _, x := range file.Integers {
			a = append(a, x.Value(l.Value))
			for v := x.FirstVariable; v < x.FirstVariable+int(x.Max-x.Min); v++ {
				blockingClause = append(blockingClause, map[bool]int{true: -v, false: v}[l.Value(v)])
			}
		}
		for literal, weight := range l.weights {
			if l.Value(literal) {
				cost += weight
			}
		}
		costs[fmt.Sprint(a)] = cost
		l.AddClause(blockingClause...)
	}
	return costs
}

func TestFilesHaveTheSolutionsAndCostsOfBruteForce(t *testing.T) {
	rng := rand.New(rand.NewPCG(6, 6))
	for i := range 400 {
		m := oracle.RandomModelWithin(rng, 100)
		if i%2 == 0 {
			m = oracle.RandomPacking(rng, 600)
		}
		options := encode.Options{Decomposition: encode.Decomposition(rng.IntN(2))}
		for format, write := range writers {
			expected := map[string]int64{}
			for _, a := range oracle.ListSolutions(m) {
				expected[fmt.Sprint(a)] = 0
				if format != "cnf" {
					expected[fmt.Sprint(a)] = a.Sum(m.Objective)
				}
			}
			require.Equal(t, expected, enumerateCosts(t, format, writeToString(t, write, m, options)), "%s of %+v", format, m)
		}
	}
}

func TestOPBKeepsSumsUnlessAnEncodingIsChosen(t *testing.T) {
	m := newProjectModel(12, 30, 25)
	countLines := func(pb encode.PB) int {
		return strings.Count(writeToString(t, encode.WriteOPB, m, encode.Options{PB: pb}), "\n")
	}
	assert.Less(t, countLines(encode.Auto), countLines(encode.Diagram))
}

func TestNamesAndCommentsAreEscaped(t *testing.T) {
	var m model.Model
	const name = "two\nlines \"é\" 1 0"
	m.Int(name, 0, 1)
	var out bytes.Buffer
	_, err := encode.WriteCNF(t.Context(), &out, &m, encode.Options{}, "first\n1 0\r-1 0")
	require.NoError(t, err)
	assert.Len(t, enumerateCosts(t, "cnf", out.String()), 2)
	file, err := dimacs.Open(&out)
	require.NoError(t, err)
	assert.Equal(t, name, file.Integers[0].Name)
}

var errDiskFull = errors.New("the disk is full")

type failingWriter struct{}

func (failingWriter) Write([]byte) (int, error) { return 0, errDiskFull }

func TestWritersReportFailures(t *testing.T) {
	m := newProjectModel(20, 100, 25)
	for _, write := range writers {
		_, err := write(t.Context(), failingWriter{}, m, encode.Options{})
		require.ErrorIs(t, err, errDiskFull)

		var out bytes.Buffer
		_, err = write(t.Context(), &out, m, encode.Options{MaxClauses: 100})
		require.ErrorAs(t, err, new(*encode.TooLargeError))
		_, err = write(t.Context(), &out, m, encode.Options{Decomposition: encode.Lazy})
		require.ErrorContains(t, err, "lazy")
		assert.Zero(t, out.Len())
	}
}
