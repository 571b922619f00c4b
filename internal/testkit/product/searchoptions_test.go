package product

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cumulus-solver/cumulus"
	"github.com/cumulus-solver/cumulus/backends"
	"github.com/cumulus-solver/cumulus/backends/builtin"
	"github.com/cumulus-solver/cumulus/internal/testkit/oracle"
	"github.com/cumulus-solver/cumulus/model"
	"github.com/cumulus-solver/cumulus/project"
)

func parseRestarts(t *testing.T, text string) cumulus.Restarts {
	t.Helper()
	restarts, err := cumulus.ParseRestarts(text)
	require.NoError(t, err)
	return restarts
}

// drawSearchOptions returns a complete search whose initial bound is near optimum, on either side.
func drawSearchOptions(t *testing.T, rng *rand.Rand, optimum int64) cumulus.Options {
	t.Helper()
	return cumulus.Options{
		Method: allMethods[rng.IntN(4)], Workers: 1 + rng.IntN(2), NoPresolve: rng.IntN(2) == 0,
		Strategies: cumulus.Strategies(rng.IntN(32)) | cumulus.BranchAndBound, Branching: cumulus.Branching(rng.IntN(3)),
		Restarts:     parseRestarts(t, []string{"auto", "none", "luby:1", "geometric:1"}[rng.IntN(4)]),
		InitialBound: new(optimum + rng.Int64N(7) - 4),
	}
}

func TestSearchOptionsPreserveTheOptimumOfProjects(t *testing.T) {
	rng := rand.New(rand.NewPCG(24, 1))
	for range 600 {
		p := oracle.RandomProjectOfEitherKind(rng)
		expected, err := cumulus.Solve(t.Context(), p, cumulus.Options{Workers: 1})
		require.NoError(t, err)
		options := drawSearchOptions(t, rng, expected.Objective)
		options.Progress = func(progress cumulus.Progress) {
			assert.True(t, expected.Schedule == nil || progress.Bound <= expected.Objective, "bound %d of %+v", progress.Bound, p)
		}
		actual, err := cumulus.Solve(t.Context(), p, options)
		require.NoError(t, err, "%+v %+v", options, p)
		require.Equal(t, expected.Status, actual.Status, "%+v %+v", options, p)
		require.Equal(t, expected.Objective, actual.Objective, "%+v %+v", options, p)
	}
}

func TestSearchOptionsPreserveTheOptimumOfModels(t *testing.T) {
	rng := rand.New(rand.NewPCG(24, 2))
	for i := range 600 {
		m := oracle.RandomModel(rng)
		if i%2 == 0 {
			m.Maximize(m.Objective...)
		}
		expectedStatus, minSum := cumulus.Infeasible, int64(0)
		for _, a := range oracle.ListSolutions(m) {
			if sum := a.Sum(m.Objective); expectedStatus == cumulus.Infeasible || sum < minSum {
				expectedStatus, minSum = cumulus.Optimal, sum
			}
		}
		options := drawSearchOptions(t, rng, m.ObjectiveSign()*minSum)
		actual, err := cumulus.SolveModel(t.Context(), m, options)
		require.NoError(t, err, "%+v %+v", options, m)
		require.Equal(t, expectedStatus, actual.Status, "%+v %+v", options, m)
		require.Equal(t, m.ObjectiveSign()*minSum, actual.Objective, "%+v %+v", options, m)
	}
}

func TestPlainSearchesAgreeAndCountTheirEvents(t *testing.T) {
	p := newTightProject(13, 1)
	expected, err := cumulus.Solve(t.Context(), p, cumulus.Options{Workers: 1})
	require.NoError(t, err)
	for _, method := range allMethods[:3] {
		decisionCounts := map[int64]bool{}
		for _, branching := range []cumulus.Branching{cumulus.ActivityBranching, cumulus.SGSBranching} {
			for _, restarts := range []string{"none", "luby:1"} {
				actual, err := cumulus.Solve(t.Context(), p, cumulus.Options{
					Method: method, Workers: 1, NoPresolve: true,
					Strategies: cumulus.BranchAndBound, Branching: branching, Restarts: parseRestarts(t, restarts),
				})
				require.NoError(t, err)
				name := fmt.Sprint(method, branching, restarts)
				assert.Equal(t, cumulus.Optimal, actual.Status, name)
				assert.Equal(t, expected.Objective, actual.Objective, name)
				assert.Equal(t, restarts == "none", actual.Stats.Restarts == 0, name)
				assert.Greater(t, actual.Stats.Propagations, actual.Stats.Decisions, name)
				decisionCounts[actual.Stats.Decisions] = true
			}
		}
		assert.Len(t, decisionCounts, 4, "each option must change the search of %s", method)
	}
}

func TestExtremeInitialBounds(t *testing.T) {
	var m model.Model
	m.Maximize(m.Int("x", 2, 9).Times(1))
	for _, bound := range []int64{math.MinInt64, math.MaxInt64} {
		result, err := cumulus.SolveModel(t.Context(), &m, cumulus.Options{InitialBound: &bound})
		require.NoError(t, err)
		assert.Equal(t, cumulus.Optimal, result.Status)
		assert.EqualValues(t, 9, result.Objective)
	}
}

func TestEachStrategyRunsAlone(t *testing.T) {
	p := newTightProject(11, 2)
	expected, err := cumulus.Solve(t.Context(), p, cumulus.Options{Workers: 1})
	require.NoError(t, err)
	for _, strategy := range []cumulus.Strategies{cumulus.BranchAndBound, cumulus.Probing, cumulus.Heuristics, cumulus.LNS} {
		actual, err := cumulus.Solve(t.Context(), p, cumulus.Options{Workers: 2, Strategies: strategy, TargetObjective: &expected.Objective})
		require.NoError(t, err)
		assert.Equal(t, expected.Objective, actual.Objective, strategy)
		assert.Equal(t, strategy == cumulus.Heuristics, actual.Stats.Decisions == 0, strategy)
	}
}

func TestNoPresolveStartsEveryMethodFromOneSchedule(t *testing.T) {
	p := newTightProject(30, 2)
	first, err := cumulus.Solve(t.Context(), p, cumulus.Options{NoPresolve: true, Workers: 1, TargetObjective: new(int64(math.MaxInt64))})
	require.NoError(t, err)
	for _, method := range allMethods {
		options := cumulus.Options{Method: method, NoPresolve: true, Workers: 1, TargetObjective: new(first.Objective - 1)}
		var schedules []*project.Schedule
		options.Progress = func(progress cumulus.Progress) {
			if progress.Found {
				schedules = append(schedules, progress.Schedule)
			}
		}
		actual, err := cumulus.Solve(t.Context(), p, options)
		require.NoError(t, err)
		assert.Equal(t, first.Schedule, schedules[0], method)
		assert.Less(t, actual.Objective, first.Objective, method)
		assert.Positive(t, actual.Stats.Decisions, "the improvement must come from the search of %s", method)
	}
}

func TestTargetObjectiveUsesTheSignOfTheModel(t *testing.T) {
	var m model.Model
	x := m.Int("x", 0, 9)
	m.Maximize(x.Times(1))
	for target, expected := range map[int64]int64{2: 3, 3: 3, 9: 9} {
		options := cumulus.Options{Workers: 1, ModelHint: model.Assignment{0, 3}, TargetObjective: &target}
		result, err := cumulus.SolveModel(t.Context(), &m, options)
		require.NoError(t, err)
		assert.Equal(t, expected, result.Objective, "target %d", target)
	}
}

// A delayedSolver takes one minute for each call.
type delayedSolver struct{ backends.Solver }

func (s delayedSolver) Solve(ctx context.Context, assumptions ...int) (bool, error) {
	select {
	case <-ctx.Done():
		return false, ctx.Err()
	case <-time.After(time.Minute):
		return s.Solver.Solve(ctx, assumptions...)
	}
}

func TestStallTimeoutRestartsAtEachImprovement(t *testing.T) {
	for timeout, expected := range map[time.Duration]cumulus.Status{59 * time.Second: cumulus.Feasible, 61 * time.Second: cumulus.Optimal} {
		synctest.Test(t, func(t *testing.T) {
			result, err := cumulus.Solve(t.Context(), newTightProject(11, 2), cumulus.Options{
				Method: cumulus.Time, Workers: 1, NoPresolve: true, StallTimeout: timeout,
				Backend: func() backends.Solver { return delayedSolver{builtin.New()} },
			})
			require.NoError(t, err)
			assert.Equal(t, expected, result.Status)
			assert.GreaterOrEqual(t, result.Stats.SolveTime, timeout)
		})
	}
}
