package timetable_test

import (
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cumulus-solver/cumulus/internal/cp/engine"
	"github.com/cumulus-solver/cumulus/internal/cp/filter"
	"github.com/cumulus-solver/cumulus/internal/cp/loader"
	"github.com/cumulus-solver/cumulus/internal/cp/propagators/timetable"
	"github.com/cumulus-solver/cumulus/internal/presolve/normal"
	"github.com/cumulus-solver/cumulus/internal/testkit/enginetest"
	"github.com/cumulus-solver/cumulus/internal/testkit/oracle"
	"github.com/cumulus-solver/cumulus/model"
)

func TestSweepAgreesWithBruteForceOnFixedSizeTasks(t *testing.T) {
	sweepAlone := func(m *model.Model, hooks engine.Hooks) *loader.Solver {
		withoutCumulatives := *m
		withoutCumulatives.Cumulatives = nil
		s := loader.Model(&withoutCumulatives, loader.Options{Hooks: hooks})
		for _, r := range loader.Resources(s.Engine, m.Cumulatives) {
			timetable.PostSweep(s.Engine, r)
		}
		return s
	}
	checked := 0
	for seed := range uint64(500) {
		checked += enginetest.Check(t, oracle.RandomPacking(rand.New(rand.NewPCG(seed, 1)), 3000), sweepAlone)["timetable"]
	}
	assert.Greater(t, checked, 1000)
}

func TestOptionalTasksOfFixedSizeAgreeWithBruteForce(t *testing.T) {
	checked := 0
	for seed := range uint64(150) {
		rng := rand.New(rand.NewPCG(seed, 2))
		m := enginetest.RandomTiling(rng)
		c := &m.Cumulatives[0]
		c.Limit, c.Tasks = m.Const(m.Domain(c.Limit).Min-rng.Int64N(3)), c.Tasks[:min(len(c.Tasks), 4)]
		chosen, origin := m.Bool(""), c.Tasks[0].Origin
		presences := []model.Lit{{}, chosen, chosen.Not(), origin.AtMost(m.Domain(origin).Min), origin.AtLeast(m.Domain(origin).Min + 1)}
		for i := range c.Tasks {
			c.Tasks[i].Presence = presences[rng.IntN(len(presences))]
		}
		checked += enginetest.Check(t, m, func(m *model.Model, hooks engine.Hooks) *loader.Solver {
			limits := []engine.Limits{{}, enginetest.TinyLimits}[seed%2]
			return loader.Model(m, loader.Options{Filters: filter.Timetable, Hooks: hooks, Limits: limits})
		})["timetable"]
	}
	assert.Greater(t, checked, 500)
}

func TestProfilePrunesEveryKindOfVariable(t *testing.T) {
	var m model.Model
	limit := m.Int("limit", 0, 5)
	blocking := model.Task{Origin: m.Const(4), Duration: m.Const(2), Height: m.Const(4)}
	late := model.Task{Origin: m.Int("", 2, 20), Duration: m.Const(3), Height: m.Const(2)}
	short := model.Task{Origin: m.Int("", 0, 9), Duration: m.Int("", 1, 9), End: m.Int("", 0, 9), Height: m.Const(2)}
	low := model.Task{Origin: m.Int("", 3, 4), Duration: m.Const(2), Height: m.Int("", 0, 3)}
	absent := model.Task{Origin: m.Int("", 3, 5), Duration: m.Const(2), Height: m.Const(2), Presence: m.Bool("")}
	m.AddCumulative("", limit, blocking, late, short, low, absent)

	s := loader.Model(normal.Form(&m), loader.Options{Filters: filter.Timetable})
	require.True(t, s.Propagate(t.Context()))
	assert.EqualValues(t, 4, s.Min(loader.View(limit)))
	assert.EqualValues(t, 6, s.Min(loader.View(late.Origin)))
	assert.EqualValues(t, 4, s.Max(loader.View(short.Duration)))
	assert.EqualValues(t, 1, s.Max(loader.View(low.Height)))
	assert.True(t, s.IsFalse(loader.Lit(absent.Presence)))
}

func TestLongCompulsoryPartIsSkippedInOneStep(t *testing.T) {
	var m model.Model
	const long = 1_000_000_000
	one, origin := m.Const(1), m.Int("", 0, 2*long)
	m.AddCumulative("", one,
		model.Task{Origin: m.Const(0), Duration: m.Const(long), Height: one},
		model.Task{Origin: origin, Duration: one, Height: one})
	s := loader.Model(&m, loader.Options{Filters: filter.Timetable})
	require.True(t, s.Propagate(t.Context()))
	assert.EqualValues(t, long, s.Min(loader.View(origin)))
	assert.Less(t, s.ElapsedTicks(), int64(100_000))
}
