package calendar_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cumulus-solver/cumulus/internal/cp/engine"
	"github.com/cumulus-solver/cumulus/internal/cp/loader"
	"github.com/cumulus-solver/cumulus/internal/cp/propagators/calendar"
	"github.com/cumulus-solver/cumulus/internal/presolve/normal"
	"github.com/cumulus-solver/cumulus/internal/testkit/enginetest"
	"github.com/cumulus-solver/cumulus/internal/testkit/oracle"
	"github.com/cumulus-solver/cumulus/model"
)

func generateCalendarModel(rng *rand.Rand) *model.Model {
	m := &model.Model{}
	variable := func(lo, spread, width int64) model.Var {
		lo += rng.Int64N(spread)
		return m.Int("", lo, lo+rng.Int64N(width))
	}
	c := model.Calendar{Origin: variable(-4, 4, 8), End: variable(-2, 5, 9), Work: variable(0, 4, 3), Duration: m.Int("", 0, 9)}
	if rng.IntN(4) == 0 {
		c.If = m.Bool("")
	}
	for from := rng.Int64N(4) - 4; from < 6; from += 2 + rng.Int64N(4) {
		c.Breaks = c.Breaks.Add(from, from+rng.Int64N(3))
	}
	m.Calendars = append(m.Calendars, c)
	return m
}

func TestSolutionsAndExplanationsAgreeWithBruteForce(t *testing.T) {
	explained := 0
	for seed := range uint64(400) {
		m := generateCalendarModel(rand.New(rand.NewPCG(seed, 0)))
		require.NoError(t, m.Validate())
		explained += enginetest.CheckLarge(t, m, func(m *model.Model, hooks engine.Hooks) *loader.Solver {
			// With the tiny limits, the domains are wide enough for the bounds on the duration.
			return loader.Model(m, loader.Options{Hooks: hooks, Limits: []engine.Limits{{}, enginetest.TinyLimits}[seed%2]})
		})[calendar.Rule]
	}
	assert.Greater(t, explained, 1000)
}

// Both tasks can shift by millions of units at the same cost, while the second spans the break.
func TestRefutationAcrossLongBreakNeedsFewConflicts(t *testing.T) {
	const horizon, optimum = 30_000_000, 1_511_001
	m, breaks := &model.Model{}, model.Breaks{}.Add(12_384_000, 14_129_000)
	var tasks []model.Task
	var deviations []model.Term
	for _, job := range []struct{ work, due int64 }{{2_253_001, 15_518_000}, {2_410_000, 13_031_000}} {
		task := model.Task{Origin: m.Int("", 0, horizon), Duration: m.Int("", job.work, horizon), End: m.Int("", 0, horizon), Height: m.Const(1)}
		m.Calendars = append(m.Calendars, model.Calendar{Origin: task.Origin, Duration: task.Duration, End: task.End, Work: m.Const(job.work), Breaks: breaks})
		deviation := m.Int("", 0, horizon)
		m.AddPrecedence(task.End, -job.due, deviation)
		m.AddLinear(-job.due, task.End.Times(-1), deviation.Times(-1))
		tasks, deviations = append(tasks, task), append(deviations, deviation.Times(1))
	}
	m.AddCumulative("", m.Const(1), tasks...)
	for bound, expected := range map[int64]engine.Status{optimum: engine.Satisfied, optimum - 1: engine.Refuted} {
		bounded := m.Fork()
		bounded.AddLinear(bound, deviations...)
		s := loader.Model(normal.Native(bounded), loader.Options{})
		assert.Equal(t, expected, s.Solve(t.Context(), nil, 20e6))
		assert.Less(t, s.ConflictCount(), int64(1000))
	}
}

func TestTheDecompositionAndTheCheckerAgreeWithBruteForce(t *testing.T) {
	for seed := range uint64(120) {
		m := generateCalendarModel(rand.New(rand.NewPCG(seed, 1)))
		expected, relaxed := oracle.ListSolutions(m), *m
		relaxed.Calendars = nil
		checked := slices.DeleteFunc(oracle.ListSolutions(&relaxed), func(a model.Assignment) bool { return m.Check(a) != nil })
		require.True(t, slices.EqualFunc(expected, checked, slices.Equal), seed)
		require.True(t, slices.EqualFunc(expected, oracle.ListSolutions(normal.Form(m)), func(a, b model.Assignment) bool {
			return slices.Equal(a, b[:len(a)])
		}), seed)
	}
}
