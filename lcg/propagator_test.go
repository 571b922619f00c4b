package lcg_test

import (
	"errors"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cumulus-solver/cumulus"
	"github.com/cumulus-solver/cumulus/internal/testkit/oracle"
	"github.com/cumulus-solver/cumulus/lcg"
	"github.com/cumulus-solver/cumulus/model"
	"github.com/cumulus-solver/cumulus/project"
)

func TestPropagatorMatchesBruteForce(t *testing.T) {
	var keptCount, excludedCount int
	for seed := range uint64(600) {
		rng := rand.New(rand.NewPCG(seed, 2))
		m := oracle.RandomModelWithin(rng, 200)
		if seed%2 == 0 {
			m.Maximize(m.Objective...)
		}
		constraint := colouredCumulative{limit: 1 + rng.IntN(2)}
		for range 4 {
			origin := model.Var(1 + rng.IntN(len(m.Domains)))
			constraint.tasks = append(constraint.tasks, colouredTask{origin, rng.Int64N(4), []string{"red", "green", "blue"}[rng.IntN(3)]})
		}
		all := oracle.ListSolutions(m)
		expected := slices.DeleteFunc(slices.Clone(all), func(a model.Assignment) bool { return constraint.Check(a) != nil })
		keptCount, excludedCount = keptCount+len(expected), excludedCount+len(all)-len(expected)

		solver, err := lcg.New(t.Context(), m, lcg.Auto)
		require.NoError(t, err)
		requireOptimum(t, solver, m, all, rng)
		require.NoError(t, solver.AddPropagator(constraint))
		requireOptimum(t, solver, m, expected, rng)
		require.ElementsMatch(t, expected, enumerateSolutions(t, solver), "seed %d", seed)

		options := cumulus.Options{Propagators: []lcg.Propagator{constraint}}
		if len(all) > 0 {
			options.ModelHint = all[0]
		}
		result, err := cumulus.SolveModel(t.Context(), m, options)
		require.NoError(t, err)
		if len(expected) == 0 {
			require.Equal(t, cumulus.Infeasible, result.Status, "seed %d", seed)
			continue
		}
		best := slices.MinFunc(expected, func(a, b model.Assignment) int { return int(a.Sum(m.Objective) - b.Sum(m.Objective)) })
		require.Equal(t, cumulus.Optimal, result.Status, "seed %d", seed)
		require.Contains(t, expected, result.Assignment, "seed %d", seed)
		require.Equal(t, m.ObjectiveSign()*best.Sum(m.Objective), result.Objective, "seed %d", seed)
		require.Equal(t, constraint.Check(all[0]) != nil, len(result.Warnings) > 0, "seed %d", seed)
	}
	assert.Greater(t, min(keptCount, excludedCount), 500)
}

// lessThan is the constraint x < y, with a replaceable Propagate.
type lessThan struct {
	x, y      model.Var
	propagate func(*lcg.State)
}

func (c lessThan) Variables() []model.Var     { return []model.Var{c.x, c.y} }
func (c lessThan) Propagate(state *lcg.State) { c.propagate(state) }

func (c lessThan) Check(values model.Assignment) error {
	if values[c.x] >= values[c.y] {
		return errors.New("x is not less than y")
	}
	return nil
}

func TestContractViolationIsAnError(t *testing.T) {
	var m model.Model
	x, y := m.Int("x", 0, 9), m.Int("y", 0, 9)
	for message, propagate := range map[string]func(*lcg.State){
		"contains x ≥ 5, which is not true":            func(s *lcg.State) { s.Infer(y.AtLeast(6), x.AtLeast(5)) },
		"a conflict contains y ≤ 0, which is not true": func(s *lcg.State) { s.Fail(y.AtMost(0)) },
		"the reason [x ≥ 0] does not imply y ≥ 8":      func(s *lcg.State) { s.Infer(y.AtLeast(8), x.AtLeast(0)) },
		"does not imply a conflict":                    func(s *lcg.State) { s.Fail() },
		"no variable 7":                                func(s *lcg.State) { s.Min(7) },
		"no variable -1":                               func(s *lcg.State) { s.Infer(model.Var(-1).AtLeast(1), model.Var(9).AtLeast(1)) },
		"x is not less than y":                         func(*lcg.State) {},
	} {
		propagator := lessThan{x, y, propagate}
		solver, err := lcg.New(t.Context(), &m, lcg.Auto)
		require.NoError(t, err)
		require.NoError(t, solver.AddPropagator(propagator))
		for range 2 {
			_, err = solver.Solve(t.Context())
			require.ErrorIs(t, err, lcg.ErrInvalidPropagator)
			require.ErrorContains(t, err, message)
		}
		result, err := cumulus.SolveModel(t.Context(), &m, cumulus.Options{Propagators: []lcg.Propagator{propagator}})
		require.ErrorContains(t, err, message)
		assert.Nil(t, result)
	}
}

func TestSlowlyConvergingPropagatorsAreRefuted(t *testing.T) {
	var m model.Model
	x, y := m.Int("x", 0, 5000), m.Int("y", 0, 5000)
	newLessThan := func(x, y model.Var) lcg.Propagator {
		return lessThan{x, y, func(s *lcg.State) { s.Infer(y.AtLeast(s.Min(x)+1), x.AtLeast(s.Min(x))) }}
	}
	result, err := cumulus.SolveModel(t.Context(), &m, cumulus.Options{Propagators: []lcg.Propagator{newLessThan(x, y), newLessThan(y, x)}})
	require.NoError(t, err)
	assert.Equal(t, cumulus.Infeasible, result.Status)
}

func TestSolveModelWithPropagatorsStopsAtTheTarget(t *testing.T) {
	var m model.Model
	x, y := m.Int("x", 0, 9), m.Int("y", 0, 9)
	m.Maximize(x.Times(1))
	propagator := lessThan{x, y, func(s *lcg.State) { s.Infer(y.AtLeast(s.Min(x)+1), x.AtLeast(s.Min(x))) }}
	options := cumulus.Options{Propagators: []lcg.Propagator{propagator}, ModelHint: model.Assignment{0, 3, 4}, TargetObjective: new(int64(3))}
	result, err := cumulus.SolveModel(t.Context(), &m, options)
	require.NoError(t, err)
	assert.Equal(t, cumulus.Feasible, result.Status)
	assert.Equal(t, int64(3), result.Objective)
	assert.GreaterOrEqual(t, result.Bound, int64(8))
}

func TestUnusablePropagatorsAreRejected(t *testing.T) {
	var m model.Model
	x := m.Int("x", 0, 9)
	for message, propagator := range map[string]lcg.Propagator{
		"nil":            nil,
		"no variable 2":  lessThan{x: x, y: 2},
		"propagator bug": lessThan{x, x, func(*lcg.State) { panic("propagator bug") }},
	} {
		_, err := cumulus.SolveModel(t.Context(), &m, cumulus.Options{Propagators: []lcg.Propagator{propagator}})
		require.ErrorContains(t, err, message)
	}

	options := cumulus.Options{Propagators: []lcg.Propagator{colouredCumulative{}}}
	_, err := cumulus.Solve(t.Context(), &project.Project{}, options)
	require.ErrorContains(t, err, "only SolveModel")
	for _, err = range cumulus.Solutions(t.Context(), &m, options) {
		require.ErrorContains(t, err, "only SolveModel")
	}
	for _, options.Method = range []cumulus.Method{cumulus.Time, cumulus.Task, cumulus.Lazy} {
		_, err = cumulus.SolveModel(t.Context(), &m, options)
		require.ErrorContains(t, err, "the method LCG")
	}
}
