package translate

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cumulus-solver/cumulus/internal/format/flatzinc/syntax"
	"github.com/cumulus-solver/cumulus/model"
)

// solveByBruteForce checks every assignment against the original constraints.
func solveByBruteForce(t *testing.T, file string) (a solveResult) {
	t.Helper()
	r := newReader()
	require.NoError(t, syntax.Parse(strings.NewReader(file), func(item syntax.Item, _ int) error {
		return catchError(func() { r.readItem(item) })
	}), file)
	values := make(model.Assignment, len(r.variables))
	getValue := func(x view) int64 { return x.evaluateAt(values[x.v]) }
	isViolated := func(c constraint) bool {
		return !c.halves.areSatisfiedBy(getValue(c.result), c.function.evaluate(getValue))
	}
	var visit func(v int)
	visit = func(v int) {
		switch {
		case v < len(values):
			for values[v] = range r.variables[v].declaredDomain.values() {
				visit(v + 1)
			}
		case slices.ContainsFunc(r.original, isViolated):
		case r.goal == syntax.Satisfy:
			var text []byte
			for _, o := range r.outputs {
				text = o.appendTo(text, getValue)
			}
			a.outputs = append(a.outputs, normalizeOutput(string(text)))
		case a.optimum == nil || getValue(r.cost) < *a.optimum:
			a.optimum = new(getValue(r.cost))
		}
	}
	visit(1)
	if a.optimum != nil && r.goal == syntax.Maximize {
		*a.optimum = -*a.optimum
	}
	slices.Sort(a.outputs)
	a.outputs = slices.Compact(a.outputs)
	return a
}

// compareOnEveryGoal compares with brute force the outputs, the minimum of one variable and the
// maximum of another.
func compareOnEveryGoal(t *testing.T, g *generator) {
	t.Helper()
	goals := []string{"satisfy"}
	if g.integers != nil {
		goals = append(goals, "minimize "+g.integers[len(g.integers)-1], "maximize "+g.integers[g.IntN(len(g.integers))])
	}
	for _, goal := range goals {
		file := g.formatFile(goal)
		require.Equal(t, solveByBruteForce(t, file), solveFile(t, file, Options{AllSolutions: true}), file)
	}
}

func TestEachBuiltinKeepsItsSolutions(t *testing.T) {
	for i, name := range builtinNames {
		for round := range 10 * *effort {
			g := newGenerator(1000*round+i, 300)
			g.hiddenPercent = 30 * (round % 2)
			g.addConstraint(name, g.drawArguments(name)...)
			compareOnEveryGoal(t, g)
		}
	}
}

func TestMixedFilesKeepTheirSolutions(t *testing.T) {
	// These builtins produce combinations of aliases, definitions and half reifications.
	frequent := []string{"int_lin_eq", "int_lin_le", "int_max", "int_min", "int_le_reif", "int_lin_le_imp", "int_eq_imp", "bool_clause", "bool2int"}
	for seed := range 600 * *effort {
		g := newGenerator(seed, 800)
		g.hiddenPercent = 60
		for range g.drawBetween(2, 5) {
			names := [][]string{builtinNames, frequent}[g.IntN(2)]
			name := names[g.IntN(len(names))]
			g.addConstraint(name, g.drawArguments(name)...)
		}
		compareOnEveryGoal(t, g)
	}
}

func TestArithmeticOnWideDomains(t *testing.T) {
	for seed := range 12 * *effort {
		g := newGenerator(seed, 0)
		g.hiddenPercent = 30
		wide := func(minValue int) string {
			lo := g.drawBetween(-90, 20)
			return g.declareVariable(&g.integers, fmt.Sprintf("%d..%d", lo, lo+g.drawBetween(minValue, 90)), 1)
		}
		x, y, z := wide(66), wide(66), g.declareVariable(&g.integers, "{-960,-64,-7,-1,0,1,2,27,360,1024}", 1)
		arguments := [][]string{{x, y, z}, {z, x, y}, {x, x, z}}[seed/4%3]
		g.addConstraint([]string{"int_times", "int_div", "int_mod", "int_pow"}[seed%4], arguments...)
		file := g.formatFile("satisfy")
		require.Equal(t, solveByBruteForce(t, file), solveFile(t, file, Options{AllSolutions: true}), file)
	}
}

// Task ends, makespans, tardiness sums and orders are heavily rewritten, but are rare in random
// files.
func TestSchedulesKeepTheirSolutions(t *testing.T) {
	for seed := range 40 * *effort {
		g := newGenerator(seed, 0)
		g.hiddenPercent = 50
		integer := func(lo, hi int) string { return g.declareVariable(&g.integers, fmt.Sprintf("%d..%d", lo, hi), 1) }
		starts, durations := []string{integer(0, 3), integer(0, 3), integer(0, 3)}, []int{g.drawBetween(1, 2), g.drawBetween(1, 2), 1}
		first := strconv.Itoa(durations[0])
		if seed%2 == 0 {
			addOrders(g, starts, durations)
			g.addConstraint("array_int_maximum", integer(g.IntN(3), 3), "["+strings.Join(starts, ",")+"]")
		} else {
			first = integer(g.IntN(2), 2)
			end := integer(0, 4)
			g.addConstraint("int_lin_eq", "[1,1,-1]", fmt.Sprintf("[%s,%s,%s]", starts[0], first, end), strconv.Itoa(g.IntN(3)/2))
			g.addConstraint("int_lin_le", "[1,1,-1]", fmt.Sprintf("[%s,%s,%s]", starts[0], first, starts[1]), strconv.Itoa(g.IntN(3)))
			g.addConstraint("int_lin_eq", "[1,-1,-1]", fmt.Sprintf("[%s,%s,%s]", end, starts[2], integer(g.drawBetween(-3, -1), g.drawBetween(2, 4))), "0")
		}
		if g.IntN(3) > 0 {
			heights := g.joinElements(3, func() string { return strconv.Itoa(g.drawBetween(1, 2)) })
			g.addConstraint("fzn_cumulative", "["+strings.Join(starts, ",")+"]", fmt.Sprintf("[%s,%d,1]", first, durations[1]), "["+heights+"]", "2")
		}
		compareOnEveryGoal(t, g)
	}
}

func addOrders(g *generator, starts []string, durations []int) {
	for i := range starts {
		for j := range i {
			var orders []string
			for _, pair := range [][2]int{{i, j}, {j, i}} {
				orders = append(orders, g.declareVariable(&g.booleans, "bool", 1))
				arguments := []string{"[1,-1]", "[" + starts[pair[0]] + "," + starts[pair[1]] + "]", strconv.Itoa(-durations[pair[0]])}
				g.addConstraint("int_lin_le_reif", append(arguments, orders[len(orders)-1])...)
			}
			g.addConstraint("array_bool_or", "["+strings.Join(orders, ",")+"]", "true")
		}
	}
}
