package encode_test

import (
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cumulus-solver/cumulus/encode"
	"github.com/cumulus-solver/cumulus/internal/testkit/oracle"
	"github.com/cumulus-solver/cumulus/model"
)

type sumEncoderFunc func(encode.Sink, []encode.WeightedLiteral, int64) error

func (f sumEncoderFunc) EncodeAtMost(sink encode.Sink, terms []encode.WeightedLiteral, bound int64) error {
	return f(sink, terms, bound)
}

func TestSumEncoderMatchesBruteForce(t *testing.T) {
	rng, callCount := rand.New(rand.NewPCG(7, 7)), 0
	checkingEncoder := sumEncoderFunc(func(sink encode.Sink, terms []encode.WeightedLiteral, bound int64) error {
		callCount++
		var totalWeight int64
		for _, term := range terms {
			require.True(t, 1 <= term.Weight && term.Weight <= bound)
			totalWeight += term.Weight
		}
		require.Greater(t, totalWeight, bound)
		return unaryCounter{}.EncodeAtMost(sink, terms, bound)
	})
	for i := range 500 {
		m := oracle.RandomModelWithin(rng, 100)
		if i%2 == 0 {
			m = oracle.RandomPacking(rng, 300)
		}
		expected := map[string]int64{}
		for _, a := range oracle.ListSolutions(m) {
			expected[fmt.Sprint(a)] = 0
		}
		options := encode.Options{Decomposition: encode.Decomposition(rng.IntN(2)), Plain: i%3 == 0, SumEncoder: checkingEncoder}
		require.Equal(t, expected, enumerateCosts(t, "cnf", writeToString(t, encode.WriteCNF, m, options)), "%+v", m)
	}
	assert.Greater(t, callCount, 500)
}

func TestSumEncoderFailureIsAnError(t *testing.T) {
	for message, sumEncoder := range map[string]sumEncoderFunc{
		"EOF": func(encode.Sink, []encode.WeightedLiteral, int64) error { return io.EOF },
		"the literal 0": func(sink encode.Sink, _ []encode.WeightedLiteral, _ int64) error {
			sink.AddClause(0)
			return nil
		},
	} {
		_, err := encode.New(t.Context(), newSolver(), newProjectModel(8, 30, 12), encode.Options{SumEncoder: sumEncoder})
		require.ErrorContains(t, err, message)
	}
}

func TestRunsAtMatchesBruteForce(t *testing.T) {
	rng, runningCount := rand.New(rand.NewPCG(8, 8)), 0
	for i := range 300 {
		m, s := oracle.RandomModelWithin(rng, 60), newSolver()
		encoding, err := encode.New(t.Context(), s, m, encode.Options{Decomposition: encode.Decomposition(i % 3)})
		require.NoError(t, err)
		var tasks []model.Task
		for _, c := range m.Cumulatives {
			tasks = append(tasks, c.Tasks...)
		}
		for _, solution := range oracle.ListSolutions(m) {
			var assumptions []int
			for v, value := range solution {
				assumptions = append(assumptions, encoding.AtMost(model.Var(v), value), -encoding.AtMost(model.Var(v), value-1))
			}
			for _, task := range tasks {
				origin, end := solution.Interval(task)
				time := []int64{math.MinInt64, origin - 1, origin, end - 1, end, math.MaxInt64}[rng.IntN(6)]
				literal := encoding.RunsAt(task, time)
				require.Equal(t, literal, encoding.RunsAt(task, time))
				if solution.Holds(task.Presence) && origin <= time && time < end {
					runningCount++
				} else {
					literal = -literal
				}
				require.True(t, isSatisfiable(t, s, append(slices.Clip(assumptions), literal)...))
				require.False(t, isSatisfiable(t, s, append(slices.Clip(assumptions), -literal)...))
			}
		}
	}
	assert.Greater(t, runningCount, 200)
}

func TestMappingDecodesEveryFormatAndIntegerEncoding(t *testing.T) {
	var m model.Model
	m.Int("order", -3, 9)
	m.Int("binary \"quoted\"", -7, 1e6)
	m.Const(4)
	for format, write := range writers {
		mapping, err := encode.ReadMapping(strings.NewReader(writeToString(t, write, &m, encode.Options{})))
		require.NoError(t, err, format)
		assert.Equal(t, []string{"", "order", "binary \"quoted\"", ""}, mapping.Names())
		assert.Equal(t, model.Assignment{0, -3, 1e6, 4}, mapping.Decode(func(int) bool { return true }))
		assert.Equal(t, model.Assignment{0, 9, -7, 4}, mapping.Decode(func(int) bool { return false }))
	}
}

func TestDecodeOutputRejectsMismatchedFiles(t *testing.T) {
	var m model.Model
	m.AddPrecedence(m.Int("dig", 0, 2), 1, m.Int("pour", 1, 3))
	formula := writeToString(t, encode.WriteCNF, &m, encode.Options{})
	truncatedFormula, _, _ := strings.Cut(formula, "p cnf")
	const validOutput = "s SATISFIABLE\nv -1 2 -3 4 0\n"
	for _, test := range []struct{ formula, output, message string }{
		{"p cnf 1 1\n1 0\n", validOutput, "comments were removed"},
		{strings.Replace(formula, "c int 1", "c", 1), validOutput, "of variable 1, got that of variable 2"},
		{truncatedFormula, validOutput, "declares 0 variables"},
		{formula, "s SATISFIABLE\nv 1 -2 -3 4 0\n", "line 12"},
		{formula, "s UNKNOWN\n", "status is unknown"},
		{formula, "", "no status line"},
		{formula + "1 0\n", "s UNSATISFIABLE\n", "has changed"},
	} {
		_, err := encode.DecodeOutput(strings.NewReader(test.formula), strings.NewReader(test.output))
		assert.ErrorContains(t, err, test.message)
	}
}
