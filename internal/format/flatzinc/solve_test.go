package flatzinc

import (
	"context"
	"fmt"
	"io"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cumulus-solver/cumulus"
	"github.com/cumulus-solver/cumulus/internal/format/export"
)

func solveText(t *testing.T, file string, options Options) (output string, warnings []string) {
	t.Helper()
	var out strings.Builder
	options.Warn = func(message string) { warnings = append(warnings, message) }
	require.NoError(t, Solve(t.Context(), strings.NewReader(file), &out, options), file)
	return out.String(), warnings
}

const unboundedPair = "var int: x :: output_var; var int: y;"

func TestResultsThatDependOnAssumedBoundsAreNotClaimed(t *testing.T) {
	for _, file := range []string{
		unboundedPair + "constraint int_le(x, 10); solve minimize x;",
		unboundedPair + "constraint int_lt(y, x); solve maximize x;",
		unboundedPair + "constraint int_le(3, y); constraint int_lin_le([1000000000, -1], [y, x], 0); constraint int_times(y, y, x); solve satisfy;",
		"var 0..9000000000000: x :: output_var; solve maximize x;",
	} {
		for _, isFree := range []bool{false, true} {
			output, warnings := solveText(t, file, Options{FreeSearch: isFree, PrintStatistics: true})
			assert.NotContains(t, output, completeLine, file)
			assert.NotContains(t, output, unsatisfiableLine, file)
			assert.NotContains(t, output, "objectiveBound", file)
			assert.Len(t, warnings, 1, file)
		}
	}
}

func TestResultsThatHoldForAllIntegersAreClaimed(t *testing.T) {
	const tasks = `var int: x :: output_var; var 0..%d: a; var 0..%[1]d: b; constraint fzn_disjunctive([a, b], [2, 3]);
		constraint int_lin_le([1, -1], [a, x], -2); constraint int_lin_le([1, -1], [b, x], -3); solve minimize x;`
	formatOptimum := func(value int) string { return fmt.Sprintf("x = %d;\n", value) + solutionLine + completeLine }
	for file, expected := range map[string]string{
		fmt.Sprintf(tasks, 9):                    formatOptimum(5),
		fmt.Sprintf(tasks, int64(9000000000000)): formatOptimum(5),
		fmt.Sprintf(tasks, 1):                    unsatisfiableLine,

		unboundedPair + "constraint int_le(7, y); constraint int_lt(y, x); solve minimize x;":        formatOptimum(8),
		unboundedPair + "var 0..4: z; constraint int_abs(x, z); solve minimize x;":                   formatOptimum(-4),
		unboundedPair + "constraint int_times(x, x, 49); constraint int_ne(x, y); solve maximize x;": formatOptimum(7),
	} {
		output, warnings := solveText(t, file, Options{})
		assert.Equal(t, expected, output, file)
		assert.Empty(t, warnings, file)
	}
}

func TestTheSearchRangeIncludesLargeConstants(t *testing.T) {
	output, _ := solveText(t, unboundedPair+"constraint int_lin_le([-1, 1], [x, y], -5000000000); solve satisfy;", Options{})
	assert.Regexp(t, `^x = \d+;\n-{10}\n$`, output)
}

func TestEnumerationIsCompleteOnlyIfEveryOutputIsCovered(t *testing.T) {
	for _, method := range []cumulus.Method{cumulus.LCG, cumulus.Time} {
		options := Options{Options: cumulus.Options{Method: method}, PrintAll: true}
		output, _ := solveText(t, "var 1..3: x :: output_var; var 1..3: y; constraint int_le(x, y); solve satisfy;", options)
		assert.Equal(t, 3, strings.Count(output, solutionLine))
		assert.Contains(t, output, completeLine)
		output, _ = solveText(t, "var 1..3: x; solve satisfy;", options)
		assert.Equal(t, solutionLine+completeLine, output)
	}
	output, _ := solveText(t, "var 1..3: x :: output_var; var int: y; constraint int_le(x, y); solve satisfy;", Options{PrintAll: true})
	assert.Contains(t, output, completeLine)
	output, _ = solveText(t, "var 499999999999..500000000001: x :: output_var; solve satisfy;", Options{PrintAll: true})
	assert.NotContains(t, output, completeLine)
}

func TestEncodeRejectsAssumedBounds(t *testing.T) {
	source, err := ReadSource(t.Context(), strings.NewReader(unboundedPair+"constraint int_lt(y, x); solve satisfy;"))
	require.NoError(t, err)
	_, err = source.Encode(t.Context(), io.Discard, export.Options{})
	assert.ErrorContains(t, err, "x is searched only within -2147483647..2147483647")
}

func TestJSONAndTextGiveTheSameOutput(t *testing.T) {
	const text = `var {1,3,4}: x :: output_var; var bool: b; array [1..2] of var bool: bs :: output_array([1..2]) = [true, b];
		constraint set_in_reif(x, -infinity..1 union {} union 4..infinity, b);
		solve :: int_search([x], input_order, indomain_max, complete) satisfy;`
	const json = `{"output": ["x", "bs"], "arrays": {"bs": {"a": [true, "b"]}},
		"solve": {"method": "satisfy", "ann": [{"id": "int_search", "args": [["x"], "input_order", "indomain_max", "complete"]}]},
		"variables": {"x": {"type": "int", "domain": [[1, 1], [3, 4]]}, "b": {"type": "bool", "defined": true}},
		"constraints": [{"id": "set_in_reif", "args": ["x", {"set": [[0, 1], [4, 9]]}, "b"], "defines": "b"}], "version": "1.0"}`
	const expected = "x = 4;\nbs = array1d(1..2, [true, true]);\n----------\nx = 3;\nbs = array1d(1..2, [true, false]);\n----------\n"
	for _, file := range []string{text, json} {
		actual, _ := solveText(t, file, Options{MaxSolutions: 2})
		assert.Equal(t, expected, actual)
	}
}

func TestCancellationDuringReadingPrintsUnknown(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	var out strings.Builder
	require.NoError(t, Solve(ctx, iotest.ErrReader(ctx.Err()), &out, Options{}))
	assert.Equal(t, unknownLine, out.String())
}
