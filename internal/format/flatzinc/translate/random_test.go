package translate

import (
	"flag"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cumulus-solver/cumulus/internal/format/flatzinc/syntax"
	"github.com/cumulus-solver/cumulus/internal/search/portfolio"
	"github.com/cumulus-solver/cumulus/model"
)

var effort = flag.Int("effort", 1, "multiplies the number of random files")

// signatures has one letter per argument of a builtin: i for an integer, b for a Boolean, c for an
// integer constant, t for a Boolean constant, s for a set, and n for an integer that is usually
// small and non-negative. An upper-case letter is an array of that type.
var signatures = func() map[string]string {
	all := map[string]string{
		"bool2int": "bi", "bool_not": "bb", "bool_xor": "bb", "bool_lin_eq": "CBi", "bool_lin_le": "CBc", "array_bool_xor": "B",
		"int_plus": "iii", "int_abs": "ii", "int_max": "iii", "int_min": "iii", "array_int_maximum": "iI", "array_int_minimum": "iI",
		"int_times": "iii", "int_div": "iii", "int_mod": "iii", "int_pow": "iii", "int_pow_fixed": "ici",
		"array_int_element": "iCi", "array_bool_element": "iTb", "array_var_int_element": "iIi", "array_var_bool_element": "iBb",
		"fzn_all_different_int": "I", "fzn_cumulative": "INNn", "fzn_disjunctive": "IN", "fzn_disjunctive_strict": "IN",
		"cumulus_cumulative_opt": "INNnB", "cumulus_disjunctive_opt": "INB", "cumulus_disjunctive_strict_opt": "INB",
		"cumulus_soft_cumulative": "INNnn", "fzn_diffn": "IINN", "fzn_diffn_nonstrict": "IINN",
	}
	for name, signature := range map[string]string{
		"int_eq": "ii", "int_ne": "ii", "int_le": "ii", "int_lt": "ii", "int_lin_eq": "CIc", "int_lin_ne": "CIc", "int_lin_le": "CIc",
		"set_in": "is", "bool_eq": "bb", "bool_le": "bb", "bool_lt": "bb", "bool_clause": "BB",
	} {
		all[name], all[name+"_reif"], all[name+"_imp"] = signature, signature+"b", signature+"b"
	}
	for name, signature := range map[string]string{"bool_and": "bb", "bool_or": "bb", "array_bool_and": "B", "array_bool_or": "B"} {
		all[name], all[name+"_imp"] = signature+"b", signature+"b"
	}
	all["bool_xor_reif"], all["bool_xor_imp"] = "bbb", "bbb"
	return all
}()

var builtinNames = slices.Sorted(maps.Keys(signatures))

func TestEveryBuiltinHasASignature(t *testing.T) {
	for _, name := range slices.Concat(slices.Collect(maps.Keys(reifiableBuiltins)), slices.Collect(maps.Keys(unreifiedBuiltins))) {
		require.Contains(t, signatures, name)
	}
}

// A generator writes a small random file, whose arguments often repeat a variable.
type generator struct {
	*rand.Rand
	integers, booleans        []string
	declarations, constraints strings.Builder
	// sizeBudget is the factor by which the search space may still grow.
	sizeBudget int
	// hiddenPercent is the percentage of variables without an output annotation.
	hiddenPercent int
}

func newGenerator(seed, sizeBudget int) *generator {
	return &generator{Rand: rand.New(rand.NewPCG(uint64(seed), 0)), sizeBudget: sizeBudget}
}

func (g *generator) drawBetween(lo, hi int) int { return lo + g.IntN(hi-lo+1) }

func (g *generator) joinElements(n int, element func() string) string {
	elements := make([]string, n)
	for i := range elements {
		elements[i] = element()
	}
	return strings.Join(elements, ",")
}

func (g *generator) declareVariable(names *[]string, domain string, size int) string {
	name, output := fmt.Sprintf("v%d", len(g.integers)+len(g.booleans)), " :: output_var"
	if g.IntN(100) < g.hiddenPercent {
		output = ""
	}
	fmt.Fprintf(&g.declarations, "var %s: %s%s;\n", domain, name, output)
	*names, g.sizeBudget = append(*names, name), g.sizeBudget/size
	return name
}

func (g *generator) newInteger(minValue int) string {
	lo, size := g.drawBetween(minValue, 2), g.drawBetween(2, 7)
	if g.sizeBudget > 2000 && g.IntN(8) == 0 {
		lo, size = g.drawBetween(20*minValue, 2), g.drawBetween(17, 90)
	}
	if g.IntN(4) == 0 {
		return g.declareVariable(&g.integers, "{"+g.joinElements(min(size, 5), func() string { lo += g.drawBetween(1, 3); return strconv.Itoa(lo - 1) })+"}", min(size, 5))
	}
	return g.declareVariable(&g.integers, fmt.Sprintf("%d..%d", lo, lo+size-1), size)
}

func (g *generator) drawArgument(letter byte, length int) string {
	isNew, isConstant := g.sizeBudget > 3 && g.IntN(4) > 0, g.IntN(6) == 0
	switch {
	case letter < 'a':
		return "[" + g.joinElements(length, func() string { return g.drawArgument(letter|0x20, 0) }) + "]"
	case letter == 's':
		value := -5
		return "{" + g.joinElements(g.IntN(6), func() string { value += g.drawBetween(1, 3); return strconv.Itoa(value) }) + "}"
	case letter == 't', letter == 'b' && (isConstant || !isNew && g.booleans == nil):
		return strconv.FormatBool(g.IntN(2) == 0)
	case letter == 'b' && isNew && g.IntN(3) > 0, letter == 'b' && g.booleans == nil:
		return g.declareVariable(&g.booleans, "bool", 2)
	case letter == 'b':
		return g.booleans[g.IntN(len(g.booleans))]
	case letter == 'n' && g.IntN(3) > 0:
		return strconv.Itoa(g.IntN(4))
	case letter == 'n' && isNew:
		return g.newInteger(0)
	case letter == 'c' && g.IntN(2) == 0:
		return strconv.Itoa(1 - 2*g.IntN(2))
	case letter == 'c', isConstant, !isNew && g.integers == nil:
		return strconv.Itoa(g.drawBetween(-3, 4))
	case isNew:
		return g.newInteger(-5)
	default:
		return g.integers[g.IntN(len(g.integers))]
	}
}

// drawArguments returns the arguments of one call. Its arrays have the same length, possibly 0.
func (g *generator) drawArguments(name string) (arguments []string) {
	length := g.drawBetween(g.IntN(3), 4)
	for _, letter := range []byte(signatures[name]) {
		arguments = append(arguments, g.drawArgument(letter, length))
	}
	return arguments
}

func (g *generator) addConstraint(name string, arguments ...string) {
	annotations := ""
	if name == "int_lin_eq" && g.integers != nil {
		annotations = fmt.Sprintf(" :: domain :: defines_var(%s)", g.integers[g.IntN(len(g.integers))])
	}
	fmt.Fprintf(&g.constraints, "constraint %s(%s)%s;\n", name, strings.Join(arguments, ", "), annotations)
}

func (g *generator) formatFile(goal string) string {
	return g.declarations.String() + g.constraints.String() + "solve " + goal + ";\n"
}

// A solveResult holds the outputs of a satisfaction problem, or the optimum of an optimisation
// problem.
type solveResult struct {
	outputs []string
	optimum *int64
}

// normalizeOutput removes spaces and sorts the lines.
func normalizeOutput(output string) string {
	return strings.Join(slices.Sorted(strings.Lines(strings.TrimLeft(strings.ReplaceAll(output, " ", ""), "\n"))), "")
}

func solveFile(t *testing.T, file string, options Options) (a solveResult) {
	t.Helper()
	translation, err := Read(t.Context(), strings.NewReader(file), options)
	require.NoError(t, err, file)
	convertSolution := func(values model.Assignment) Solution {
		solution, err := translation.ConvertSolution(values)
		require.NoError(t, err, file)
		return solution
	}
	var state portfolio.State
	if translation.Goal == syntax.Satisfy {
		state, err = portfolio.FollowAll(t.Context(), translation.Model, portfolio.Config{}, translation.OutputVariables, func(values model.Assignment) bool {
			a.outputs = append(a.outputs, normalizeOutput(string(convertSolution(values).Text)))
			return true
		})
	} else {
		state, err = portfolio.Follow(t.Context(), translation.Model, portfolio.Config{Report: func(s portfolio.State) {
			if s.Best != nil {
				a.optimum = new(convertSolution(s.Best).Objective)
			}
		}})
	}
	require.NoError(t, err, file)
	require.True(t, state.Complete)
	if a.optimum != nil {
		require.Equal(t, *a.optimum, translation.ConvertObjective(state.Bound), file)
	}
	slices.Sort(a.outputs)
	return a
}
