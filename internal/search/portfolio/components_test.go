package portfolio

import (
	"context"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cumulus-solver/cumulus/internal/presolve/components"
	"github.com/cumulus-solver/cumulus/internal/testkit/oracle"
	"github.com/cumulus-solver/cumulus/model"
)

func TestComponentsAgreeWithBruteForce(t *testing.T) {
	split := 0
	for seed := range uint64(1000) {
		rng := rand.New(rand.NewPCG(seed, 0))
		m := oracle.RandomJobs(rng)
		var reports []State
		config := Config{Workers: 1 + rng.IntN(4), Report: func(s State) { reports = append(reports, s) }}
		if solutions := oracle.ListSolutions(m); len(solutions) > 0 && rng.IntN(2) == 0 {
			config.Hint = solutions[rng.IntN(len(solutions))]
		}
		ctx, cancel := context.WithCancel(t.Context())
		shared := newSharedState(m, config, cancel)
		if first := shared.initialize(ctx); ctx.Err() == nil && shared.searchComponents(ctx) {
			split++
		} else {
			newPortfolio(shared, first).run(ctx, 1, math.MaxInt64)
		}
		state, err := shared.readResult()
		require.NoError(t, err, seed)
		optimum, feasible := oracle.FindOptimum(m)
		require.True(t, state.Complete, seed)
		require.Equal(t, feasible, state.Best != nil, seed)
		require.Equal(t, optimum, state.Objective, seed)
		for _, s := range reports {
			require.True(t, !feasible || s.Bound <= optimum, seed)
		}
	}
	assert.Greater(t, split, 50)
}

// buildBlocks has groups of tasks on one machine, each group in a window of its own, with
// the weighted sum of the origins to minimise.
func buildBlocks(groups, tasks int64) *model.Model {
	m, rng := &model.Model{}, rand.New(rand.NewPCG(1, 0))
	var all []model.Task
	for i := range groups * tasks {
		from := i / tasks * 1000
		task := model.Task{Origin: m.Int("", from+rng.Int64N(10), from+990), Duration: m.Const(1 + rng.Int64N(9)), Height: m.Const(1)}
		m.Objective, all = append(m.Objective, task.Origin.Times(1+rng.Int64N(5))), append(all, task)
	}
	m.AddCumulative("", m.Const(1), all...)
	return m
}

func TestHardComponentsReportProgressAndStop(t *testing.T) {
	m := buildBlocks(3, 40)
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	objectives := map[int64]bool{}
	state, err := Minimize(ctx, m, Config{Workers: 2, Report: func(s State) {
		objectives[s.Objective] = true
		if len(objectives) > 2 {
			cancel()
		}
	}})
	require.NoError(t, err)
	assert.False(t, state.Complete)
	assert.NoError(t, m.Check(state.Best))
	assert.Less(t, state.Bound, state.Objective)
}

func TestComponentCountAboveOpenLimit(t *testing.T) {
	state, err := Minimize(t.Context(), buildBlocks(3*maxOpenComponents, 2), Config{Workers: 3})
	require.NoError(t, err)
	assert.True(t, state.Complete)
	assert.Equal(t, state.Objective, state.Bound)
}

// Both pairs prefer late starts, so the relaxed decomposition gives conflicting solutions.
func TestConflictingComponentsAreSearchedTogether(t *testing.T) {
	m := &model.Model{}
	var tasks []model.Task
	for _, release := range []int64{0, 0, 5, 5} {
		task := model.Task{Origin: m.Int("", release, 9), Duration: m.Const(1), Height: m.Const(1)}
		m.Objective, tasks = append(m.Objective, task.Origin.Times(-1)), append(tasks, task)
	}
	m.AddCumulative("", m.Const(1), tasks...)
	require.True(t, components.SplitModel(m, true).Relaxed)
	state, err := Minimize(t.Context(), m, Config{})
	require.NoError(t, err)
	assert.True(t, state.Complete)
	assert.Equal(t, int64(-(6 + 7 + 8 + 9)), state.Objective)
}
