package neighbourhood_test

import (
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cumulus-solver/cumulus/instances"
	"github.com/cumulus-solver/cumulus/internal/cp/engine"
	"github.com/cumulus-solver/cumulus/internal/cp/filter"
	"github.com/cumulus-solver/cumulus/internal/cp/loader"
	"github.com/cumulus-solver/cumulus/internal/presolve/normal"
	"github.com/cumulus-solver/cumulus/internal/search/neighbourhood"
	"github.com/cumulus-solver/cumulus/model"
)

// Without maximum lags, moving tasks outward never conflicts, so the plateau is always reachable. A
// random schedule has slack, which the packing passes to the window.
func TestPackedWindowKeepsASolutionOfEqualMakespan(t *testing.T) {
	const taskCount = 20
	fixedCount := 0
	for seed := range uint64(40) {
		rng := rand.New(rand.NewPCG(seed, 0))
		parameters := instances.DefaultParameters()
		parameters.Tasks, parameters.Seed = taskCount, seed
		p, err := instances.Generate(parameters)
		require.NoError(t, err)
		compiled, err := p.Compile()
		require.NoError(t, err)
		m := normal.Native(compiled.Model)
		solution := solveWithRandomPhases(t, loader.Model(m, loader.Options{Filters: filter.Timetable}), rng)

		solver := loader.Model(m, loader.Options{Filters: filter.Timetable})
		solver.AddClause(solver.ObjectiveAtMost(solution.Sum(m.Objective)))
		require.True(t, neighbourhood.PackAroundWindow(t.Context(), solver, m, solution, 0.3, rng), "seed %d", seed)
		for task := range p.Tasks {
			if solver.IsFixed(loader.View(compiled.Start(task))) {
				fixedCount++
			}
		}
		require.NoError(t, m.Check(solveWithRandomPhases(t, solver, rng)), "seed %d", seed)
	}
	assert.Greater(t, fixedCount, 40*taskCount/2)
}

func solveWithRandomPhases(t *testing.T, solver *loader.Solver, rng *rand.Rand) model.Assignment {
	t.Helper()
	require.True(t, solver.Propagate(t.Context()))
	solver.RandomizeActivities(rng)
	solver.RandomizePhases(rng)
	require.Equal(t, engine.Satisfied, solver.Solve(t.Context(), nil, engine.Unlimited))
	return solver.Assignment()
}
