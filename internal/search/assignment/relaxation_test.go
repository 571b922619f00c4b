package assignment

import (
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cumulus-solver/cumulus/internal/cp/engine"
	"github.com/cumulus-solver/cumulus/internal/cp/filter"
	"github.com/cumulus-solver/cumulus/internal/cp/loader"
	"github.com/cumulus-solver/cumulus/internal/cp/propagators/lagrangian"
	"github.com/cumulus-solver/cumulus/internal/cp/propagators/linear"
	"github.com/cumulus-solver/cumulus/internal/presolve/normal"
	"github.com/cumulus-solver/cumulus/internal/testkit/enginetest"
	"github.com/cumulus-solver/cumulus/internal/testkit/oracle"
	"github.com/cumulus-solver/cumulus/model"
)

func evaluateExpression(r *Relaxation, e expression, a model.Assignment) int64 {
	value := e.constant
	for _, t := range e.terms {
		if c := r.columns[t.column]; c.item == noItem {
			value += t.coefficient * a[c.variable]
		} else if a.Holds(c.literal) {
			value += t.coefficient
		}
	}
	return value
}

func TestEverySolutionSatisfiesTheRelaxation(t *testing.T) {
	generators := []func(*rand.Rand) *model.Model{oracle.RandomAssignment, oracle.RandomJobs, oracle.RandomModel, oracle.RandomCompiledProject}
	relaxationCounts := make([]int, len(generators))
	for seed := range uint64(600) {
		m := normal.Native(generators[seed%4](rand.New(rand.NewPCG(seed, 0))))
		r, _ := Extract(t.Context(), m)
		if r == nil {
			continue
		}
		relaxationCounts[seed%4]++
		solutions := oracle.ListSolutions(r.Model)
		require.Len(t, solutions, len(oracle.ListSolutions(m)), "seed %d", seed)
		for _, a := range solutions {
			if evaluateExpression(r, r.cost, a) > a.Sum(m.Objective) {
				t.Fatalf("seed %d: the cost %v exceeds the objective of %v", seed, r.cost, a)
			}
			for _, row := range r.rows {
				if l, _ := r.toLinear(row); evaluateExpression(r, row, a) > 0 || a.Sum(l.Terms)-l.Bound != evaluateExpression(r, row, a) {
					t.Fatalf("seed %d: the row %v, as %v, excludes %v", seed, row, l, a)
				}
			}
		}
	}
	assert.Greater(t, relaxationCounts[0], 75)
	assert.Greater(t, relaxationCounts[1]+relaxationCounts[2]+relaxationCounts[3], 5)
}

// bindObjective replaces the objective of m by a variable with a few values from the optimum on, so
// that an enumeration decides its bound.
func bindObjective(m *model.Model) {
	if optimum, isFeasible := oracle.FindOptimum(m); isFeasible && len(m.Objective) > 1 {
		objective := m.Int("", optimum-2, optimum+3)
		m.AddLinear(0, append(m.Objective, objective.Times(-1))...)
		m.Minimize(objective.Times(1))
	}
}

func TestBoundsLoseNoSolution(t *testing.T) {
	checkCounts := map[string]int{}
	for seed := range uint64(50) {
		m := oracle.RandomAssignment(rand.New(rand.NewPCG(seed, 1)))
		bindObjective(m)
		r, _ := Extract(t.Context(), normal.Native(m))
		if r == nil {
			continue
		}
		for rule, count := range enginetest.CheckLarge(t, r.Model, func(m *model.Model, hooks engine.Hooks) *loader.Solver {
			solver := loader.Model(m, loader.Options{Filters: filter.Timetable, Hooks: hooks})
			r.PostBounds(solver)
			return solver
		}) {
			checkCounts[rule] += count
		}
	}
	assert.Greater(t, checkCounts[lagrangian.Rule], 5)
	assert.Greater(t, checkCounts[linear.RelaxationRule], 5)
}
