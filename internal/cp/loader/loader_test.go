package loader_test

import (
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cumulus-solver/cumulus/internal/cp/engine"
	"github.com/cumulus-solver/cumulus/internal/cp/filter"
	"github.com/cumulus-solver/cumulus/internal/cp/loader"
	"github.com/cumulus-solver/cumulus/internal/presolve/normal"
	"github.com/cumulus-solver/cumulus/internal/testkit/enginetest"
	"github.com/cumulus-solver/cumulus/internal/testkit/oracle"
	"github.com/cumulus-solver/cumulus/model"
)

func loadTimetableOnly(m *model.Model, hooks engine.Hooks) *loader.Solver {
	return loader.Model(m, loader.Options{Filters: filter.Timetable, Hooks: hooks})
}

func TestRandomModelsAgreeWithBruteForce(t *testing.T) {
	checked := map[string]int{}
	for seed := range uint64(3000) {
		rng := rand.New(rand.NewPCG(seed, 0))
		m := oracle.RandomModel(rng)
		if seed%4 == 0 {
			m = oracle.RandomPacking(rng, 3000)
		}
		for rule, count := range enginetest.Check(t, m, loadTimetableOnly) {
			checked[rule] += count
		}
	}
	for _, rule := range []string{"timetable", "linear", engine.RuleClause, engine.RuleDifference, enginetest.NogoodsKey} {
		assert.Greater(t, checked[rule], 100, rule)
	}
}

func TestTinyLimitsAgreeWithBruteForce(t *testing.T) {
	var restarts, nogoods int
	for seed := range uint64(200) {
		var s *loader.Solver
		m := enginetest.RandomHard(rand.New(rand.NewPCG(seed, 0)))
		if count := len(oracle.ListSolutions(m)); count == 0 || count > 150 {
			continue // without solutions every nogood is valid, and many solutions take too long
		}
		nogoods += enginetest.CheckLarge(t, m, func(m *model.Model, hooks engine.Hooks) *loader.Solver {
			filters := []filter.Set{filter.Auto, filter.Timetable}[seed%2]
			s = loader.Model(m, loader.Options{Filters: filters, Hooks: hooks, Limits: enginetest.TinyLimits})
			s.SetLookAheadBranching(seed%4 < 2)
			return s
		})[enginetest.NogoodsKey]
		restarts += int(s.RestartCount())
		domain := m.Domain(m.Objective[0].Var)
		require.Greater(t, domain.Max-domain.Min, int64(enginetest.TinyLimits.MaxBuckets))
	}
	t.Log(restarts, "restarts,", nogoods, "nogoods")
	assert.Greater(t, min(restarts, nogoods), 200)
}

func TestCycleThroughVariableDurationsIsRefutedQuickly(t *testing.T) {
	var m model.Model
	const horizon = 100_000_000_000
	task := func() model.Task {
		return model.Task{Origin: m.Int("", 0, horizon), Duration: m.Int("", 1, 5), End: m.Int("", 0, horizon), Height: m.Const(1)}
	}
	a, b := task(), task()
	m.AddCumulative("", m.Const(2), a, b)
	m.AddPrecedence(a.End, 0, b.Origin)
	m.AddPrecedence(b.End, 0, a.Origin)
	s := loadTimetableOnly(normal.Form(&m), engine.Hooks{})
	assert.Equal(t, engine.Refuted, s.Solve(t.Context(), nil, engine.Unlimited))
	assert.Less(t, s.ElapsedTicks(), int64(1_000_000))
}

func TestOnlyUnorderedDisjointPairsGetLiteral(t *testing.T) {
	var m model.Model
	task := func(height int64) model.Task {
		return model.Task{Origin: m.Int("", 0, 20), Duration: m.Const(2), Height: m.Const(height)}
	}
	first, between, last, free, low := task(3), task(1), task(3), task(3), task(1)
	m.AddCumulative("", m.Const(5), first, between, last, free, low)
	m.AddPrecedence(first.Origin, 2, between.Origin)
	m.AddPrecedence(between.Origin, 2, last.Origin)
	form := normal.Form(&m)
	added := loader.Model(form, loader.Options{}).VariableCount() - loadTimetableOnly(form, engine.Hooks{}).VariableCount()
	assert.Equal(t, 2, added, "expected literals for (free, first) and (free, last)")
}
