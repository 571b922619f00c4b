package product

import (
	"context"
	"io"
	"math/rand/v2"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cumulus-solver/cumulus"
	"github.com/cumulus-solver/cumulus/backends"
	"github.com/cumulus-solver/cumulus/backends/builtin"
	"github.com/cumulus-solver/cumulus/internal/testkit/oracle"
	"github.com/cumulus-solver/cumulus/project"
)

// A failingSolver is a backend whose Solve returns an error.
type failingSolver struct{ backends.Solver }

func (failingSolver) Solve(context.Context, ...int) (bool, error) { return false, assert.AnError }

func newFailingOptions() cumulus.Options {
	return cumulus.Options{Method: cumulus.Time, Backend: func() backends.Solver { return failingSolver{builtin.New()} }}
}

func TestTheBestScheduleComesWithABackendsError(t *testing.T) {
	p := newTightProject(60, 3)
	result, err := cumulus.Solve(t.Context(), p, newFailingOptions())
	require.ErrorIs(t, err, assert.AnError)
	require.NotNil(t, result)
	assert.Equal(t, cumulus.Feasible, result.Status)
	require.NoError(t, p.Check(result.Schedule))
	assert.Equal(t, p.Value(result.Schedule), result.Objective)

	uncertified, err := cumulus.Certify(t.Context(), p, io.Discard, io.Discard, newFailingOptions())
	require.ErrorIs(t, err, assert.AnError)
	assert.NoError(t, p.Check(uncertified.Schedule))
}

func TestTheBestSolutionComesWithABackendsError(t *testing.T) {
	compiled, err := newTightProject(60, 3).Compile()
	require.NoError(t, err)
	result, err := cumulus.SolveModel(t.Context(), compiled.Model, newFailingOptions())
	require.ErrorIs(t, err, assert.AnError)
	require.NotNil(t, result)
	assert.Equal(t, cumulus.Feasible, result.Status)
	assert.NoError(t, compiled.Model.Check(result.Assignment))
}

// The next two tests inject a fault by modifying the project after it is compiled.

func TestAnInvalidScheduleStopsTheSearch(t *testing.T) {
	p := newTightProject(100, 1) // Only the injected fault can end this search.
	eventCount := 0
	_, err := cumulus.Solve(t.Context(), p, cumulus.Options{Workers: 1, Progress: func(cumulus.Progress) {
		// The first event precedes the compilation.
		eventCount++
		if eventCount > 1 {
			p.Resources[0].Capacity = project.Fixed(0)
		}
	}})
	assert.ErrorContains(t, err, "schedule is not valid")
}

func TestABoundAboveTheObjectiveIsNeverReported(t *testing.T) {
	p := newTightProject(100, 1)
	result, err := cumulus.Solve(t.Context(), p, cumulus.Options{Workers: 1, Progress: func(progress cumulus.Progress) {
		assert.False(t, progress.Found && progress.Bound > progress.Objective)
		p.Objective = project.None // Every schedule now has the value 0.
	}})
	require.ErrorContains(t, err, "contradicts")
	assert.Nil(t, result)
}

// panickingSolver is a backend that panics in Solve.
type panickingSolver struct{ backends.Solver }

func (panickingSolver) Solve(context.Context, ...int) (bool, error) { panic(assert.AnError) }

func TestPanicInBackendReturnsErrorAndBestSchedule(t *testing.T) {
	p := newTightProject(60, 3)
	for _, workerCount := range []int{1, 4} {
		backend := func() backends.Solver { return panickingSolver{builtin.New()} }
		result, err := cumulus.Solve(t.Context(), p, cumulus.Options{Method: cumulus.Time, Backend: backend, Workers: workerCount})
		require.ErrorIs(t, err, assert.AnError)
		require.NotNil(t, result)
		assert.Equal(t, cumulus.Feasible, result.Status)
		assert.NoError(t, p.Check(result.Schedule))
	}
}

func TestPanicInProgressReturnsErrorAndBestSchedule(t *testing.T) {
	p := newTightProject(100, 1)
	for _, panicIndex := range []int64{1, 4} { // before and after the workers start
		var solutionCount atomic.Int64
		result, err := cumulus.Solve(t.Context(), p, cumulus.Options{Workers: 4, Progress: func(progress cumulus.Progress) {
			if progress.Found && solutionCount.Add(1) == panicIndex {
				panic(assert.AnError)
			}
		}})
		require.ErrorIs(t, err, assert.AnError)
		require.NotNil(t, result)
		assert.NoError(t, p.Check(result.Schedule))
	}
}

func TestBackendWithoutMethodIsUsed(t *testing.T) {
	options := newFailingOptions()
	options.Method = cumulus.LCG
	result, err := cumulus.Solve(t.Context(), newTightProject(60, 3), options)
	require.ErrorIs(t, err, assert.AnError)
	require.Len(t, result.Warnings, 1)
	assert.Contains(t, result.Warnings[0], "Options.Method")
}

func TestHintInWrongFieldGivesWarning(t *testing.T) {
	p := newTightProject(3, 1)
	compiled, err := p.Compile()
	require.NoError(t, err)
	modelResult, err := cumulus.SolveModel(t.Context(), compiled.Model, cumulus.Options{Hint: &project.Schedule{}})
	require.NoError(t, err)
	assert.Equal(t, []string{"SolveModel ignores Options.Hint: set Options.ModelHint"}, modelResult.Warnings)
	result, err := cumulus.Solve(t.Context(), p, cumulus.Options{ModelHint: modelResult.Assignment})
	require.NoError(t, err)
	assert.Equal(t, []string{"Solve ignores Options.ModelHint: set Options.Hint"}, result.Warnings)
}

// requireOptimumUnderBound checks that an upper bound on the objective keeps the optimum of p.
func requireOptimumUnderBound(t *testing.T, p *project.Project, optimum, upperBound int64) {
	t.Helper()
	compiled, err := p.Compile()
	require.NoError(t, err)
	compiled.Model.AddLinear(upperBound, compiled.Model.Objective...)
	result, err := cumulus.SolveModel(t.Context(), compiled.Model, cumulus.Options{Workers: 1})
	require.NoError(t, err)
	require.Equal(t, cumulus.Optimal, result.Status)
	require.Equal(t, optimum, result.Objective)
}

func TestObjectiveBoundThatExcludesOptionalTask(t *testing.T) {
	demand := func(amount int64) map[string]project.Range {
		return map[string]project.Range{"crew": project.Fixed(amount)}
	}
	p := &project.Project{
		Resources: []project.Resource{{Name: "crew", Capacity: project.Fixed(5)}},
		Tasks: []project.Task{
			{Name: "a", Duration: project.Fixed(2), Demand: demand(2)},
			{Name: "b", Duration: project.Fixed(6), Demand: demand(2), Start: project.AtLeast(19), Optional: true},
			{Name: "c", Duration: project.Fixed(4), Demand: demand(1)},
		},
		Precedences: []project.Precedence{{From: "b", To: "a"}},
	}
	for upperBound := int64(4); upperBound < 30; upperBound++ {
		requireOptimumUnderBound(t, p, 4, upperBound)
	}
}

func TestObjectiveBoundOnRandomProjectsWithOptionalTasks(t *testing.T) {
	for seed := range uint64(400) {
		rng := rand.New(rand.NewPCG(seed, 11))
		p := oracle.RandomProjectOfEitherKind(rng)
		if seed%2 == 0 {
			p = newTightProject(6, seed)
			for i := range p.Tasks {
				if rng.IntN(2) == 0 {
					p.Tasks[i].Optional, p.Tasks[i].Start = true, project.AtLeast(rng.Int64N(40))
				}
				if j := rng.IntN(len(p.Tasks)); j != i {
					p.Precedences = append(p.Precedences, project.Precedence{From: p.Tasks[j].Name, To: p.Tasks[i].Name})
				}
			}
		}
		result, err := cumulus.Solve(t.Context(), p, cumulus.Options{Workers: 1})
		require.NoError(t, err, "seed %d", seed)
		if result.Status == cumulus.Optimal {
			requireOptimumUnderBound(t, p, result.Objective, result.Objective+rng.Int64N(8))
		}
	}
}
