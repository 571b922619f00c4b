package product

import (
	"context"
	"encoding/json"
	"math/rand/v2"
	"strconv"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cumulus-solver/cumulus"
	"github.com/cumulus-solver/cumulus/internal/testkit/oracle"
	"github.com/cumulus-solver/cumulus/project"
)

// newTightProject returns a project with scarce resources. It takes thousands of conflicts for 20
// tasks, and is intractable for 100.
func newTightProject(taskCount int, seed uint64) *project.Project {
	rng := rand.New(rand.NewPCG(seed, 0))
	p := &project.Project{Resources: []project.Resource{
		{Name: "a", Capacity: project.Fixed(17)}, {Name: "b", Capacity: project.Fixed(19)}, {Name: "c", Capacity: project.Fixed(16)},
	}}
	for i := range taskCount {
		task := project.Task{Name: "t" + strconv.Itoa(i), Duration: project.Fixed(1 + rng.Int64N(10)), Demand: map[string]project.Range{}}
		for _, r := range p.Resources {
			task.Demand[r.Name] = project.Fixed(1 + rng.Int64N(10))
		}
		if i > 3 {
			p.Precedences = append(p.Precedences, project.Precedence{From: p.Tasks[rng.IntN(i)].Name, To: task.Name})
		}
		p.Tasks = append(p.Tasks, task)
	}
	return p
}

func TestRandomProjectsReachTheOptimum(t *testing.T) {
	for seed := range uint64(600) {
		rng := rand.New(rand.NewPCG(seed, 7))
		p := oracle.RandomProjectOfEitherKind(rng)
		optimum, feasible := oracle.FindProjectOptimum(p)
		result, err := cumulus.Solve(t.Context(), p, cumulus.Options{Workers: 1 + int(seed%3), Seed: seed % 2})
		require.NoError(t, err, "seed %d", seed)
		if !feasible {
			require.Equal(t, cumulus.Infeasible, result.Status, "seed %d", seed)
			continue
		}
		require.Equal(t, cumulus.Optimal, result.Status, "seed %d", seed)
		require.Equal(t, []int64{optimum, optimum}, []int64{result.Objective, result.Bound}, "seed %d", seed)
	}
}

func TestSingleWorkerIsDeterministic(t *testing.T) {
	run := func() (trace [][2]int64, result *cumulus.Result) {
		result, err := cumulus.Solve(t.Context(), newTightProject(20, 1), cumulus.Options{Workers: 1, Seed: 5, Progress: func(p cumulus.Progress) {
			trace = append(trace, [2]int64{p.Objective, p.Bound})
		}})
		require.NoError(t, err)
		result.Stats.Elapsed, result.Stats.SolveTime = 0, 0
		return trace, result
	}
	firstTrace, first := run()
	secondTrace, second := run()
	assert.Greater(t, first.Stats.Conflicts, int64(1000))
	assert.Equal(t, firstTrace, secondTrace)
	assert.Equal(t, first, second)
}

func TestWorkersAndMethodsAgree(t *testing.T) {
	for _, objective := range []project.Objective{project.Makespan, project.Completion} {
		p := newTightProject(map[project.Objective]int{project.Makespan: 18, project.Completion: 10}[objective], 2)
		p.Objective = objective
		reference, err := cumulus.Solve(t.Context(), p, cumulus.Options{Method: cumulus.Time})
		require.NoError(t, err)
		for _, workers := range []int{1, 2, 7} {
			result, err := cumulus.Solve(t.Context(), p, cumulus.Options{Workers: workers})
			require.NoError(t, err)
			assert.Equal(t, cumulus.Optimal, result.Status)
			assert.Equal(t, reference.Objective, result.Objective)
		}
	}
}

func TestCancellingKeepsTheBestSchedule(t *testing.T) {
	p := newTightProject(60, 3)
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	var reports []cumulus.Progress
	result, err := cumulus.Solve(ctx, p, cumulus.Options{Workers: 2, Progress: func(progress cumulus.Progress) {
		reports = append(reports, progress)
		if len(reports) == 4 {
			cancel()
		}
	}})
	require.NoError(t, err)
	assert.Equal(t, cumulus.Feasible, result.Status)
	require.NoError(t, p.Check(result.Schedule))
	assert.Equal(t, reports[len(reports)-1].Objective, result.Objective)
	for i := 1; i < len(reports); i++ {
		before, after := reports[i-1], reports[i]
		assert.True(t, after.Bound > before.Bound || !before.Found || after.Objective < before.Objective)
	}
}

func TestHints(t *testing.T) {
	p := newTightProject(12, 4)
	first, err := cumulus.Solve(t.Context(), p, cumulus.Options{})
	require.NoError(t, err)

	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	hintedResult, err := cumulus.Solve(cancelled, p, cumulus.Options{Hint: first.Schedule})
	require.NoError(t, err)
	assert.Equal(t, first.Schedule, hintedResult.Schedule)
	assert.Empty(t, hintedResult.Warnings)

	invalid := &project.Schedule{Tasks: []project.Placement{{Name: "nobody"}}}
	guidedResult, err := cumulus.Solve(t.Context(), p, cumulus.Options{Hint: invalid})
	require.NoError(t, err)
	assert.Equal(t, first.Objective, guidedResult.Objective)
	require.Len(t, guidedResult.Warnings, 1)
	assert.Contains(t, guidedResult.Warnings[0], "nobody")
}

func TestBadOptionsAreErrors(t *testing.T) {
	for _, options := range []cumulus.Options{{Method: 9}, {Workers: -1}, {Filters: 1 << 30}} {
		_, err := cumulus.Solve(t.Context(), newTightProject(2, 0), options)
		require.Error(t, err)
	}
	_, err := cumulus.Solve(t.Context(), nil, cumulus.Options{})
	require.Error(t, err)
}

func TestResultJSONRoundTrip(t *testing.T) {
	solved, err := cumulus.Solve(t.Context(), newTightProject(5, 0), cumulus.Options{})
	require.NoError(t, err)
	solved.Stats.Elapsed, solved.Stats.SolveTime = 1500_000, 1200_000
	for _, result := range []*cumulus.Result{solved, {Status: cumulus.Unknown, Bound: 3}, {Status: cumulus.Infeasible, Reason: "why"}} {
		data, err := json.Marshal(result)
		require.NoError(t, err)
		var decoded cumulus.Result
		require.NoError(t, json.Unmarshal(data, &decoded))
		assert.Equal(t, *result, decoded)
		if result.Schedule == nil {
			assert.NotRegexp(t, "objective|tasks", string(data))
		}
	}
}
