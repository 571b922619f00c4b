package dimacs_test

import (
	"crypto/sha256"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cumulus-solver/cumulus/internal/sat/dimacs"
	"github.com/cumulus-solver/cumulus/internal/sat/pb"
)

var sampleIntegers = []dimacs.Integer{
	{Number: 1, Name: `a "b"`, Min: -1, Max: 1, FirstVariable: 1},
	{Number: 2, Name: "", Values: []int64{2, 5, 9}, FirstVariable: 1},
	{Number: 3, Name: "p cnf 2 1\tcnf 2 1", Min: 7, Weights: []int64{1, 2}, FirstVariable: 1},
}

// writeSample is a file whose one model is 1 false and 2 true.
func writeSample(tb testing.TB, format dimacs.Format) string {
	tb.Helper()
	var header, body strings.Builder
	onError := func(err error) { tb.Fatal(err) }
	w := dimacs.NewWriter(&body, format, onError)
	w.AddClause(-w.NewVar())
	w.AddClause(1, w.NewVar(), 1)
	require.NoError(tb, w.Flush())
	headerWriter := dimacs.NewWriter(&header, format, onError)
	headerWriter.WriteHeader(dimacs.Header{
		VariableCount: w.VariableCount, ConstraintCount: w.ConstraintCount, IntSize: w.IntSize,
		Digest:   fmt.Sprintf("%x", sha256.Sum256([]byte(body.String()))),
		Comments: []string{"deadline 4"}, Integers: sampleIntegers,
	})
	require.NoError(tb, headerWriter.Flush())
	return header.String() + body.String()
}

func readAndVerify(text, output string) (*dimacs.File, *dimacs.Result, error) {
	file, err := dimacs.Open(strings.NewReader(text))
	if err != nil {
		return nil, nil, err
	}
	result, err := dimacs.ReadResult(strings.NewReader(output), file.Format, file.VariableCount)
	if err != nil {
		return nil, nil, err
	}
	return file, result, file.Verify(result)
}

func TestCommentsDoNotMatchHeaderPattern(t *testing.T) {
	assert.Equal(t, []string{" cnf 2 2"}, regexp.MustCompile(`\scnf\s*\d.*`).FindAllString(writeSample(t, dimacs.CNF), -1))
}

func TestOutputDialects(t *testing.T) {
	for output, format := range map[string]dimacs.Format{
		"c hello\ns SATISFIABLE\nv -1 2 0\n":                              dimacs.CNF,
		"v 2\r\nv 0\r\ns SATISFIABLE\r\n":                                 dimacs.CNF,
		"s SATISFIABLE\nv 1 2 0\ns SATISFIABLE\nv 2 0\ns UNSATISFIABLE\n": dimacs.CNF,
		"SAT\n-1 2 0\n":                         dimacs.CNF,
		"o 3\ns OPTIMUM FOUND\nv 01\n":          dimacs.WCNF,
		"o 3\nv 10\no 2\nv 01\ns SATISFIABLE\n": dimacs.WCNF,
		"s OPTIMUM FOUND\nv -1 2\n":             dimacs.WCNF,
		"-1 2 0\n":                              dimacs.CNF,
		"o 3\ns UNKNOWN\nv 01\n":                dimacs.WCNF,
		"o 3\nv 1 2\no 2\nv 2\n":                dimacs.WCNF,
		"s SATISFIABLE\nv -1\nv 2\nv 0\n":       dimacs.WCNF,
		"s SATISFIABLE\nv 0\nv 1\n":             dimacs.WCNF,
		"o 3\nv -x1\nv x2\n":                    dimacs.OPB,
		"s OPTIMUM FOUND\nv -x1 x2\n":           dimacs.OPB,
	} {
		file, result, err := readAndVerify(strings.ReplaceAll(writeSample(t, format), "\n", "\r\n"), output)
		require.NoError(t, err, output)
		require.True(t, result.HasModel(), output)
		require.Equal(t, sampleIntegers, file.Integers)
		for i, expected := range []int64{0, 5, 9} {
			assert.Equal(t, expected, file.Integers[i].Value(result.Holds), output)
		}
		assert.Equal(t, strings.Contains(output, "OPTIMUM"), result.Status == dimacs.Optimal)
		deadline, _ := file.FindComment("deadline")
		assert.Equal(t, "4", deadline)
	}
}

func TestMismatchErrors(t *testing.T) {
	cnf, validOutput := writeSample(t, dimacs.CNF), "s SATISFIABLE\nv -1 2 0\n"
	for _, c := range []struct{ text, output, expected string }{
		{"p cnf 1 1\n1 0\n", validOutput, "not written by cumulus"},
		{strings.Replace(cnf, "encoding 1", "encoding 2", 1), validOutput, "version"},
		{strings.Replace(cnf, "range -1", "range x", 1), validOutput, "corrupt"},
		{strings.TrimSuffix(cnf, " 0\n"), validOutput, "truncated"},
		{cnf + "-2 0\n", "s UNSATISFIABLE\n", "has changed"},
		{cnf, "", "no status"},
		{writeSample(t, dimacs.WCNF), "o 3\n", "no status"},
		{writeSample(t, dimacs.WCNF), "o 3\nv 11\n", "violates"},
		{cnf, "s UNSATISFIABLE\n" + validOutput, "contradicts"},
		{cnf, "c parsed 'p cnf 1 2' header\ns UNSATISFIABLE\n", "p cnf 1 2"},
		{cnf, "c -- header says num vars:   1\nc -- header says num clauses:  2\ns UNSATISFIABLE\n", "p cnf 1 2"},
		{writeSample(t, dimacs.WCNF), "c parsed 'p cnf 2 2' header\ns UNSATISFIABLE\n", "this wcnf file"},
		{cnf, "s SATISFIABLE\n", "no values"},
		{cnf, "s SATISFIABLE\nv 1 two 0\n", "line 2"},
		{cnf, "s SATISFIABLE\nv -1 2 3 0\n", "variable 3"},
		{cnf, "c found 'p cnf 9 9' header\ns UNSATISFIABLE\n", "p cnf 9 9"},
		{cnf, "s SATISFIABLE\nv 1 2 0\n", "violates"},
		{writeSample(t, dimacs.WCNF), "s SATISFIABLE\nv 00\n", "violates"},
		{writeSample(t, dimacs.OPB), "s SATISFIABLE\nv -x1 -x2\n", "violates"},
	} {
		_, _, err := readAndVerify(c.text, c.output)
		assert.ErrorContains(t, err, c.expected)
	}
}

func TestLiteralAndBitStringDisambiguation(t *testing.T) {
	for output, expected := range map[string][]int{
		"v -9\nv 10\nv 11\nv 0\n": {10, 11},
		"v 1\nv 10\nv 0\n":        {1, 10},
		"v 100000000010\n":        {1, 11},
		"v 100000\nv 000010\n":    {1, 11},
	} {
		result, err := dimacs.ReadResult(strings.NewReader("s OPTIMUM FOUND\n"+output), dimacs.WCNF, 12)
		require.NoError(t, err)
		for v := 1; v <= 12; v++ {
			assert.Equal(t, slices.Contains(expected, v), result.Holds(v), "%q: %d", output, v)
		}
	}
}

func TestModelOfASingleVariable(t *testing.T) {
	for output, expected := range map[string]bool{"v 1 0\n": true, "v -1 0\n": false, "v 1\n": true, "v 0\n": false} {
		result, err := dimacs.ReadResult(strings.NewReader("s OPTIMUM FOUND\n"+output), dimacs.WCNF, 1)
		require.NoError(t, err)
		assert.Equal(t, expected, result.Holds(1), output)
	}
}

func TestUnknownStatus(t *testing.T) {
	for _, output := range []string{"s UNKNOWN\n", "s INDETERMINATE\n", "INDETERMINATE\n", "INDET\n", "s UNKNOWN\nv 1 2\n"} {
		_, result, err := readAndVerify(writeSample(t, dimacs.CNF), output)
		require.NoError(t, err, output)
		assert.Equal(t, dimacs.Unknown, result.Status)
		assert.False(t, result.HasModel())
	}
}

func TestOPBHeaderIntSize(t *testing.T) {
	// The widest line is +2 x1 +1 x2 >= 1.
	assert.Regexp(t, `^\* #variable= 2 #constraint= 2 #equal= 0 intsize= 3\n`, writeSample(t, dimacs.OPB))

	w := dimacs.NewWriter(io.Discard, dimacs.OPB, nil)
	var steps []pb.Step
	for range 8 {
		steps = append(steps, pb.Step{Weight: 1 << 62, Literal: w.NewVar()})
	}
	w.AddAtMost(steps, 1)
	assert.Equal(t, 66, w.IntSize)
}

func TestModifiedFileDowngradesOptimal(t *testing.T) {
	_, result, err := readAndVerify(writeSample(t, dimacs.WCNF)+"h 2 0\n", "s OPTIMUM FOUND\nv 01\n")
	require.NoError(t, err)
	assert.Equal(t, dimacs.Satisfiable, result.Status)
}

func FuzzRead(f *testing.F) {
	for _, format := range []dimacs.Format{dimacs.CNF, dimacs.WCNF, dimacs.OPB} {
		f.Add(writeSample(f, format), "s SATISFIABLE\nv -1 2 0\n")
	}
	f.Fuzz(func(t *testing.T, text, output string) {
		file, result, err := readAndVerify(text, output)
		if err != nil {
			return
		}
		for _, x := range file.Integers {
			if value := x.Value(result.Holds); x.Values != nil {
				require.Contains(t, x.Values, value)
			}
		}
	})
}
