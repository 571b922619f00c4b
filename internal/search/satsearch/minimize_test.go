package satsearch_test

import (
	"context"
	"errors"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cumulus-solver/cumulus/backends"
	"github.com/cumulus-solver/cumulus/backends/builtin"
	"github.com/cumulus-solver/cumulus/encode"
	"github.com/cumulus-solver/cumulus/internal/search/satsearch"
	"github.com/cumulus-solver/cumulus/model"
)

// buildSerialModel returns three tasks of equal duration that cannot overlap.
func buildSerialModel(duration, height int64) *model.Model {
	m := &model.Model{}
	makespan := m.Int("makespan", 0, 10*duration)
	var tasks []model.Task
	for range 3 {
		task := model.Task{Origin: m.Int("", 0, 9*duration), Duration: m.Const(duration), Height: m.Const(height)}
		m.AddPrecedence(task.Origin, duration, makespan)
		tasks = append(tasks, task)
	}
	m.AddCumulative("", m.Const(2*height-1), tasks...)
	m.Minimize(makespan.Times(1))
	return m
}

// A mockSolver reports its call count as conflicts, and can return an error or a wrong model.
type mockSolver struct {
	backends.Solver
	calls      int64
	err        error
	wrongModel bool
}

func (s *mockSolver) Solve(ctx context.Context, assumptions ...int) (bool, error) {
	s.calls++
	if s.err != nil {
		return false, s.err
	}
	return s.Solver.Solve(ctx, assumptions...)
}

func (s *mockSolver) Value(literal int) bool { return s.wrongModel || s.Solver.Value(literal) }
func (s *mockSolver) Conflicts() int64       { return s.calls }

func (s *mockSolver) newSolver() backends.Solver {
	s.Solver = builtin.New()
	return s
}

// minimize closes the gap with one search per side, in round-robin order.
func minimize(ctx context.Context, group *satsearch.Group, sides ...satsearch.Side) (best model.Assignment, conflicts int64, err error) {
	searches := make([]*satsearch.Search, len(sides))
	for rank, side := range sides {
		searches[rank], err = group.NewSearch(ctx, side, rank)
		if err != nil {
			return nil, 0, err
		}
	}
	minObjective, maxObjective := group.Model.Range(group.Model.Objective)
	for iteration, gap := 0, (satsearch.Gap{Bound: minObjective, Cutoff: maxObjective + 1}); gap.Bound < gap.Cutoff; iteration++ {
		step, err := searches[iteration%len(searches)].Step(ctx, gap, 0)
		if err != nil {
			return best, 0, err
		}
		gap.Bound = step.Bound
		if step.Solution != nil {
			best, gap.Cutoff = step.Solution, step.Solution.Sum(group.Model.Objective)
		}
	}
	return best, searches[0].Conflicts(), nil
}

func TestHugeValuesTakeFewCalls(t *testing.T) {
	for _, decomposition := range []encode.Decomposition{encode.Task, encode.Lazy} {
		group := &satsearch.Group{Model: buildSerialModel(1e9, 2e9), Backend: new(mockSolver).newSolver, Options: encode.Options{Decomposition: decomposition}}
		best, calls, err := minimize(t.Context(), group, satsearch.FromAbove)
		require.NoError(t, err)
		assert.Equal(t, int64(3_000_000_000), best.Sum(group.Model.Objective))
		assert.Positive(t, calls)
		assert.Less(t, calls, int64(500))
	}
}

func TestStepTightensItsSide(t *testing.T) {
	group := &satsearch.Group{Model: buildSerialModel(2, 1), Backend: builtin.New}
	for _, c := range []struct {
		side  satsearch.Side
		gap   satsearch.Gap
		bound int64
		found bool
	}{
		{satsearch.FromBelow, satsearch.Gap{Bound: 4, Cutoff: 9}, 5, false},
		{satsearch.FromAbove, satsearch.Gap{Bound: 4, Cutoff: 7}, 4, true},
		{satsearch.FromAbove, satsearch.Gap{Bound: 4, Cutoff: 6}, 6, false},
	} {
		search, err := group.NewSearch(t.Context(), c.side, 0)
		require.NoError(t, err)
		step, err := search.Step(t.Context(), c.gap, time.Hour)
		require.NoError(t, err)
		assert.Equal(t, c.bound, step.Bound, c)
		assert.Equal(t, c.found, step.Solution != nil, c)
	}
}

func TestCancellationStopsEnumeration(t *testing.T) {
	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	err := satsearch.Enumerate(ctx, buildSerialModel(2, 1), []model.Var{1}, builtin.New, encode.Options{}, func(model.Assignment) bool {
		stop()
		return true
	})
	assert.ErrorIs(t, err, context.Canceled)
}

func TestFaultyBackendReturnsError(t *testing.T) {
	for expected, s := range map[string]*mockSolver{"backend failure": {err: errors.New("backend failure")}, "violates a constraint": {wrongModel: true}} {
		best, _, err := minimize(t.Context(), &satsearch.Group{Model: buildSerialModel(2, 1), Backend: s.newSolver}, satsearch.FromAbove)
		require.ErrorContains(t, err, expected)
		assert.Nil(t, best)
	}
}

func TestTheObjectiveCountsTowardsTheSizeLimit(t *testing.T) {
	var m model.Model
	m.Minimize(m.Int("", 0, 1e9).Times(123_456_789), m.Int("", 0, 1e9).Times(987_654_321))
	group := &satsearch.Group{Model: &m, Backend: builtin.New, Options: encode.Options{MaxClauses: 1000}}
	_, err := group.NewSearch(t.Context(), satsearch.FromAbove, 0)
	require.ErrorAs(t, err, new(*encode.TooLargeError))
}
