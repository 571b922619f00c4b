package loader_test

import (
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cumulus-solver/cumulus/internal/cp/engine"
	"github.com/cumulus-solver/cumulus/internal/cp/filter"
	"github.com/cumulus-solver/cumulus/internal/cp/loader"
	"github.com/cumulus-solver/cumulus/internal/cp/propagators/linear"
	"github.com/cumulus-solver/cumulus/internal/presolve/normal"
	"github.com/cumulus-solver/cumulus/internal/testkit/enginetest"
	"github.com/cumulus-solver/cumulus/internal/testkit/oracle"
	"github.com/cumulus-solver/cumulus/model"
)

func newTinyLimitsLoader(options loader.Options) enginetest.Loader {
	return func(m *model.Model, hooks engine.Hooks) *loader.Solver {
		options.Hooks, options.Limits = hooks, enginetest.TinyLimits
		return loader.Model(m, options)
	}
}

func TestSumsAndTheirRelaxationAgreeWithBruteForce(t *testing.T) {
	checked := map[string]int{}
	for seed := range uint64(450) {
		rng := rand.New(rand.NewPCG(seed, 0))
		m := enginetest.RandomSums(rng)
		if seed%5 == 0 {
			m = oracle.RandomPacking(rng, 500)
		}
		options := []loader.Options{{Relaxation: true}, {}, {Filters: filter.Timetable}}[seed%3]
		for rule, count := range enginetest.Check(t, m, newTinyLimitsLoader(options)) {
			checked[rule] += count
		}
	}
	t.Log(checked)
	assert.Greater(t, min(checked["linear"], checked[linear.RelaxationRule]), 150)
}

func TestForbiddenSetsAgreeWithBruteForce(t *testing.T) {
	for name, variation := range enginetest.Mutations {
		orders := 0
		for seed := range uint64(60) {
			rng := rand.New(rand.NewPCG(seed, 0))
			m := enginetest.RandomTiling(rng)
			variation.Apply(rng, m)
			options := loader.Options{Filters: []filter.Set{filter.Timetable, filter.All}[seed%2]}
			orders += enginetest.Check(t, m, newTinyLimitsLoader(options))[enginetest.NewOrdersKey]
			enginetest.Check(t, oracle.RandomModel(rng), newTinyLimitsLoader(options))
		}
		t.Log(name, orders)
		assert.Greater(t, orders, 20, name)
	}
}

const wideDomain = 100_000_000_000

// addLinkedTasks adds count tasks that each start 0 to lag after the first one.
func addLinkedTasks(m *model.Model, count int, duration model.Var, lag int64) (tasks []model.Task) {
	for i := range count {
		tasks = append(tasks, model.Task{Origin: m.Int("", 0, wideDomain), Duration: duration, Height: m.Const(1)})
		if i > 0 {
			m.AddPrecedence(tasks[0].Origin, 0, tasks[i].Origin)
			m.AddPrecedence(tasks[i].Origin, -lag, tasks[0].Origin)
		}
	}
	return tasks
}

func newBlockingTask(m *model.Model) model.Task {
	return model.Task{Origin: m.Const(0), Duration: m.Const(2 * wideDomain), Height: m.Const(1)}
}

func addEquality(m *model.Model, value int64, a, b model.Term) {
	m.AddLinear(value, a, b)
	m.AddLinear(-value, a.Var.Times(-a.Coefficient), b.Var.Times(-b.Coefficient))
}

var slowConvergenceModels = map[string]func(m *model.Model, x, y, z model.Var){
	"linked tasks and a blocking task": func(m *model.Model, _, _, _ model.Var) {
		m.AddCumulative("", m.Const(2), append(addLinkedTasks(m, 2, m.Const(1), 0), newBlockingTask(m))...)
	},
	"long tasks that push each other": func(m *model.Model, _, _, _ model.Var) {
		m.AddCumulative("", m.Const(2), addLinkedTasks(m, 3, m.Const(wideDomain/2), wideDomain/2-1)...)
	},
	"an overload in every order": func(m *model.Model, _, _, _ model.Var) {
		m.AddCumulative("", m.Const(2), addLinkedTasks(m, 5, m.Const(3), 5)...)
	},
	"an overload in every mode": func(m *model.Model, _, _, _ model.Var) {
		tasks := addLinkedTasks(m, 4, 0, 3)
		for i := range tasks {
			duration, height := m.Int("", 2, 9), m.Int("", 2, 3)
			m.AddClause(duration.AtLeast(9), height.AtLeast(3))
			tasks[i].Duration, tasks[i].Height = duration, height
		}
		m.AddCumulative("", m.Const(4), tasks...)
	},
	"a duration that only a lag keeps above 0": func(m *model.Model, x, y, _ model.Var) {
		m.AddPrecedence(x, 1, y)
		m.AddCumulative("", m.Const(1), newBlockingTask(m), model.Task{Origin: x, Duration: m.Int("", 0, 5), End: y, Height: m.Const(1)})
	},
	"a cycle of unequal coefficients": func(m *model.Model, x, y, z model.Var) {
		m.AddLinear(-1, x.Times(2), y.Times(-3))
		m.AddLinear(0, y.Times(3), z.Times(-5))
		m.AddLinear(0, z.Times(5), x.Times(-2))
	},
	"odd and even": func(m *model.Model, x, y, z model.Var) {
		addEquality(m, 0, x.Times(1), y.Times(-2))
		addEquality(m, 1, x.Times(1), z.Times(-2))
	},
	"contradictory sums": func(m *model.Model, x, y, z model.Var) {
		m.AddLinear(-1, x.Times(1), z.Times(1), y.Times(-1))
		m.AddLinear(0, y.Times(1), x.Times(-1), z.Times(-1))
	},
	"below the mean of larger values": func(m *model.Model, x, y, z model.Var) {
		m.AddLinear(-1, y.Times(1), z.Times(1), x.Times(-2))
		m.AddPrecedence(x, 0, y)
		m.AddPrecedence(x, 0, z)
	},
}

// Propagation by unit steps would need about 10¹¹ inferences and trail entries.
func TestRefutationsDoNotGrowWithTheDomains(t *testing.T) {
	for name, build := range slowConvergenceModels {
		var m model.Model
		build(&m, m.Int("x", 0, wideDomain), m.Int("y", 0, wideDomain), m.Int("z", 0, wideDomain))
		s := loader.Model(normal.Form(&m), loader.Options{})
		assert.Equal(t, engine.Refuted, s.Solve(t.Context(), nil, 200e6), name)
	}
}

// In a chain posted in reverse order, each new bound propagates again to all successors.
func TestRootTrailCompactionReachesFixedPoint(t *testing.T) {
	const length = 1000
	var m model.Model
	var terms []model.Term
	for range length {
		terms = append(terms, m.Int("", 0, length).Times(1))
	}
	total := m.Int("total", 0, length*length)
	m.AddLinear(0, append(terms, total.Times(-1))...)
	for v := model.Var(length - 1); v > 0; v-- {
		m.AddPrecedence(v, 1, v+1)
	}
	steps, maxPosition := 0, 0
	s := loadTimetableOnly(normal.Form(&m), engine.Hooks{OnInference: func(in engine.Inference) {
		steps, maxPosition = steps+1, max(maxPosition, in.Position)
	}})
	require.True(t, s.Propagate(t.Context()))
	assert.Less(t, maxPosition, steps/2)
	assert.EqualValues(t, length*(length-1)/2, s.RootMin(loader.View(total)))
}
