package disjunctive_test

import (
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cumulus-solver/cumulus/internal/cp/engine"
	"github.com/cumulus-solver/cumulus/internal/cp/loader"
	"github.com/cumulus-solver/cumulus/internal/cp/propagators/disjunctive"
	"github.com/cumulus-solver/cumulus/internal/cp/resource"
	"github.com/cumulus-solver/cumulus/internal/testkit/oracle"
	"github.com/cumulus-solver/cumulus/model"
)

type taskSpec struct{ minOrigin, maxOrigin, duration, height int64 }

func buildModel(limit int64, specs ...taskSpec) *model.Model {
	m := &model.Model{}
	var tasks []model.Task
	for _, s := range specs {
		tasks = append(tasks, model.Task{Origin: m.Int("", s.minOrigin, s.maxOrigin), Duration: m.Const(s.duration), Height: m.Const(s.height)})
	}
	m.AddCumulative("", m.Const(limit), tasks...)
	return m
}

// loadVariables returns a solver without propagators, and the only resource of m.
func loadVariables(m *model.Model) (*loader.Solver, resource.Resource) {
	solver := loader.Model(&model.Model{Domains: m.Domains}, loader.Options{})
	return solver, loader.Resources(solver.Engine, m.Cumulatives)[0]
}

func TestIsDisjunctive(t *testing.T) {
	for heights, expected := range map[[3]int64]bool{{3, 3, 5}: true, {4, 2, 4}: true, {3, 5, 2}: false, {3, 3, 6}: false} {
		solver, r := loadVariables(buildModel(5, taskSpec{0, 9, 1, heights[0]}, taskSpec{0, 9, 1, heights[1]}, taskSpec{0, 9, 1, heights[2]}))
		assert.Equal(t, expected, disjunctive.IsDisjunctive(solver.Engine, r), heights)
	}
}

func TestOrdersAloneEnforceNoOverlap(t *testing.T) {
	solutionCount := 0
	for seed := range uint64(200) {
		rng := rand.New(rand.NewPCG(seed, 0))
		specs := make([]taskSpec, 2+rng.IntN(3))
		for i := range specs {
			release := rng.Int64N(5)
			specs[i] = taskSpec{release, release + rng.Int64N(5), 1 + rng.Int64N(3), 1}
		}
		m := buildModel(1, specs...)
		if seed%2 == 0 {
			m.Cumulatives[0].Tasks[0].Presence = m.Bool("")
		}
		solver, r := loadVariables(m)
		require.True(t, disjunctive.NewOrders(solver.Engine, 6).Post(r, resource.Budget{}))
		var variables []model.Var
		for i := range m.Domains {
			variables = append(variables, model.Var(i+1))
		}
		var actual []model.Assignment
		require.NoError(t, solver.Enumerate(t.Context(), len(variables), variables, func(a model.Assignment) bool {
			actual = append(actual, a)
			return true
		}))
		require.ElementsMatch(t, oracle.ListSolutions(m), actual, "seed %d", seed)
		solutionCount += len(actual)
	}
	assert.Greater(t, solutionCount, 500)
}

// The first task follows each of the others, and thus their total duration of 21.
func TestDetectablePrecedencesPruneInBothDirections(t *testing.T) {
	solver, r := loadVariables(buildModel(1, taskSpec{14, 24, 11, 1}, taskSpec{0, 14, 11, 1}, taskSpec{1, 17, 10, 1}))
	disjunctive.NewOrders(solver.Engine, 3).Post(r, resource.Budget{})
	require.True(t, solver.Propagate(t.Context()))
	assert.EqualValues(t, 21, r.Tasks[0].Origin.Min(solver.Engine))

	solver, r = loadVariables(buildModel(1, taskSpec{-35, -25, 11, 1}, taskSpec{-25, -11, 11, 1}, taskSpec{-27, -11, 10, 1}))
	disjunctive.NewOrders(solver.Engine, 3).Post(r, resource.Budget{})
	require.True(t, solver.Propagate(t.Context()))
	assert.EqualValues(t, -21, r.Tasks[0].End.Max(solver.Engine))
}

func TestPostRespectsPairLimit(t *testing.T) {
	spec := taskSpec{0, 9, 2, 1}
	for maxPairs, expected := range map[int]bool{2: false, 3: true} {
		solver, r := loadVariables(buildModel(1, spec, spec, spec))
		assert.Equal(t, expected, disjunctive.NewOrders(solver.Engine, maxPairs).Post(r, resource.Budget{}))
	}
}

func TestExtendSolutionAssignsOrderLiterals(t *testing.T) {
	m := buildModel(5, taskSpec{0, 4, 2, 3}, taskSpec{0, 4, 2, 3}, taskSpec{0, 4, 2, 2})
	solver, r := loadVariables(m)
	orders := disjunctive.NewOrders(solver.Engine, 3)
	orders.PostDisjointPairs([]resource.Resource{r})
	require.Equal(t, len(m.Domains)+1, solver.VariableCount(), "expected a literal for the two tasks of height 3 only")
	orderVariable := model.Var(solver.VariableCount())
	end, origin, found := orders.LookUpOrder(engine.View(2 * orderVariable).AtLeast(1))
	require.True(t, found)
	for _, a := range oracle.ListSolutions(m) {
		isOrdered := a[end.View.Variable()]+end.Offset <= a[origin.View.Variable()]+origin.Offset
		require.Equal(t, isOrdered, orders.ExtendSolution(a)[orderVariable] == 1, a)
	}
}
