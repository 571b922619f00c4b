package translate

import (
	"context"
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cumulus-solver/cumulus/internal/format/flatzinc/syntax"
	"github.com/cumulus-solver/cumulus/model"
)

func readFile(t *testing.T, file string) *Translation {
	t.Helper()
	translation, err := Read(t.Context(), strings.NewReader(file), Options{})
	require.NoError(t, err)
	return translation
}

func TestErrorsNameTheLineAndTheCause(t *testing.T) {
	for item, expected := range map[string]string{
		"var 0.0..1.0: f;":                    "f is a float variable",
		"var set of 1..3: s;":                 "s is a set variable",
		"var bool: x;":                        "x is declared twice",
		"constraint float_le(x, 1.5);":        "float_le: floats are not supported",
		"constraint gecode_regular(x);":       "gecode_regular: unknown builtin",
		"constraint int_le(x, y);":            "int_le: y is not declared",
		"constraint int_le(x);":               "int_le: expected 2 arguments, got 1",
		"constraint int_le_reif(x, 1, x);":    "int_le_reif: expected a value of type bool",
		"constraint int_lin_le([x], [x], 1);": "int_lin_le: expected a parameter",
		"constraint int_lin_le([1], [], 1);":  "int_lin_le: expected arrays of equal length, got lengths 1 and 0",
		"array [1..2] of var int: a = [x];":   "a: expected 2 elements, got 1",
		"int: n = 4611686018427387904;":       "a number, a sum or a product could reach the limit of 2^62",
		"var 600000000000..700000000000: y;":  "every value of y exceeds the limit",
		"var 1..9: y; constraint int_lin_le([999999999999999999,1],[x,y],1);": "a number, a sum",
	} {
		_, err := Read(t.Context(), strings.NewReader("var -9..9: x;\n"+item+"\nsolve satisfy;"), Options{})
		assert.ErrorContains(t, err, "line 2: "+expected)
	}
}

func TestAJobShopBecomesOneMachineAndPrecedences(t *testing.T) {
	g := newGenerator(0, 0)
	var starts, ends []string
	for i := range 4 {
		starts, ends = append(starts, g.declareVariable(&g.integers, "0..100", 1)), append(ends, g.declareVariable(&g.integers, "0..200", 1))
		g.addConstraint("int_lin_eq", "[1,-1]", "["+ends[i]+","+starts[i]+"]", fmt.Sprint(i+1))
	}
	addOrders(g, starts, []int{1, 2, 3, 4})
	makespan := g.declareVariable(&g.integers, "0..200", 1)
	g.addConstraint("array_int_maximum", makespan, "["+strings.Join(ends, ",")+"]")
	m := readFile(t, g.formatFile("minimize "+makespan)).Model
	require.Len(t, m.Cumulatives, 1)
	assert.Len(t, m.Cumulatives[0].Tasks, 4)
	assert.Empty(t, m.Clauses)
	require.Len(t, m.Linears, 4)
	for _, l := range m.Linears {
		assert.Equal(t, model.Lit{}, l.If)
		assert.Len(t, l.Terms, 2)
	}
	assert.Equal(t, int64(10), *solveFile(t, g.formatFile("minimize "+makespan), Options{}).optimum)
}

func TestLargeDomainsAreNotEnumerated(t *testing.T) {
	const wide = "var -400000..400000: x :: output_var; var -400000..400000: y :: output_var; var -160000000000..160000000000: z;\n"
	for _, call := range []string{"int_times(x,y,z)", "int_div(z,x,y)", "int_mod(z,x,y)", "int_ne(x,z)", "int_abs(x,z)", "fzn_all_different_int([x,y,z])"} {
		m := readFile(t, wide+"constraint "+call+"; solve satisfy;").Model
		assert.Less(t, len(m.Domains)+len(m.Linears)+len(m.Clauses), 2000, call)
	}
	factors := "var 2..9999: x :: output_var; var 2..9999: y :: output_var; constraint int_times(x, y, 1022117); solve satisfy;"
	assert.Equal(t, []string{"x=1009;\ny=1013;\n", "x=1013;\ny=1009;\n"}, solveFile(t, factors, Options{AllSolutions: true}).outputs)
}

func TestALargePermutationHasLinearSize(t *testing.T) {
	const count = 1000
	g := newGenerator(0, 0)
	variables := g.joinElements(count, func() string { return g.declareVariable(&g.integers, fmt.Sprint("1..", count), 1) })
	g.addConstraint("fzn_all_different_int", "["+variables+"]")
	m := readFile(t, g.formatFile("satisfy")).Model
	assert.Less(t, len(m.Domains)+len(m.Linears)+len(m.Clauses), 2*count)
}

func TestMissingBoundsAreInferredOrReported(t *testing.T) {
	const defined = "var 0..3000000000: x; var int: y; var int: z; constraint int_max(y, 7, z); constraint int_lin_eq([3,-1],[x,y],1);"
	assert.NoError(t, readFile(t, defined+"solve maximize z;").CheckCoverage(nil))
	assert.Equal(t, int64(8_999_999_999), *solveFile(t, defined+"solve maximize z;", Options{}).optimum)

	const open = "var int: x; constraint int_lt(5000000000, x); solve minimize x;"
	assert.NoError(t, readFile(t, open).CheckCoverage(new(int64(5_000_000_001))))
	assert.Equal(t, int64(5_000_000_001), *solveFile(t, open, Options{}).optimum)

	assert.ErrorContains(t, readFile(t, "var 0..9000000000000: x; solve maximize x;").CheckCoverage(nil), "x is searched only within")
}

func TestReadingStopsWithTheContext(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	_, err := Read(ctx, strings.NewReader("solve satisfy;"), Options{})
	assert.ErrorIs(t, err, context.Canceled)
}

func FuzzRead(f *testing.F) {
	for i, name := range builtinNames {
		g := newGenerator(i, 300)
		g.addConstraint(name, g.drawArguments(name)...)
		f.Add(g.formatFile("satisfy"))
	}
	f.Add(`var int: x :: is_defined_var; var int: y; array [1..2] of var 0..99999999999: a :: output_array([1..2]) = [x,y];
		constraint int_times(x, x, y); solve :: int_search(a, smallest, indomain_min, complete) maximize y;`)
	f.Fuzz(func(t *testing.T, file string) {
		translation, err := Read(t.Context(), strings.NewReader(file), Options{AllSolutions: true, ExactSearch: true})
		if err != nil {
			var located *syntax.Error
			require.ErrorAs(t, err, &located)
			require.Positive(t, located.Line)
			return
		}
		require.NoError(t, translation.Model.Validate())
	})
}
