package packing_test

import (
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cumulus-solver/cumulus/internal/cp/engine"
	"github.com/cumulus-solver/cumulus/internal/cp/filter"
	"github.com/cumulus-solver/cumulus/internal/cp/loader"
	"github.com/cumulus-solver/cumulus/internal/cp/propagators/packing"
	"github.com/cumulus-solver/cumulus/internal/cp/resource"
	"github.com/cumulus-solver/cumulus/internal/testkit/enginetest"
	"github.com/cumulus-solver/cumulus/internal/testkit/oracle"
	"github.com/cumulus-solver/cumulus/model"
)

type postFunc func(*engine.Engine, resource.Resource, resource.Budget)

// A taskSpec has its origin in 0..maxOrigin.
type taskSpec struct{ maxOrigin, duration, height int64 }

func buildModel(limit, heightScale int64, specs ...taskSpec) *model.Model {
	m := &model.Model{}
	var tasks []model.Task
	for _, s := range specs {
		tasks = append(tasks, model.Task{Origin: m.Int("", 0, s.maxOrigin), Duration: m.Const(s.duration), Height: m.Const(heightScale * s.height)})
	}
	m.AddCumulative("", m.Const(heightScale*limit), tasks...)
	return m
}

func loadWithTimetable(m *model.Model) (*loader.Solver, []resource.Resource) {
	solver := loader.Model(m, loader.Options{Filters: filter.Timetable})
	return solver, loader.Resources(solver.Engine, m.Cumulatives)
}

func TestComputeSlack(t *testing.T) {
	specs := []taskSpec{{3, 2, 4}, {1, 3, 5}}
	solver, resources := loadWithTimetable(buildModel(7, 1, specs...))
	slack, applies := packing.ComputeSlack(solver.Engine, resources[0])
	assert.True(t, applies)
	assert.EqualValues(t, 7*5-2*4-3*5, slack)

	solver, resources = loadWithTimetable(buildModel(7, 100, specs...))
	_, applies = packing.ComputeSlack(solver.Engine, resources[0])
	assert.False(t, applies, "the limit 700 is too large for the tables")
}

// A height scale of 50 makes the subset sums span several words.
func TestPropagatorsPruneToOptimum(t *testing.T) {
	for name, c := range map[string]struct {
		post  postFunc
		limit int64
		specs []taskSpec
	}{
		"longest hole": {packing.PostLongestHole, 7, []taskSpec{{2, 2, 4}, {0, 2, 2}, {2, 2, 3}, {2, 2, 5}}},
		"knapsack":     {packing.PostKnapsack, 5, []taskSpec{{1, 1, 1}, {0, 1, 3}, {1, 1, 2}, {1, 1, 2}, {1, 1, 2}}},
	} {
		for _, heightScale := range []int64{1, 50} {
			m := buildModel(c.limit, heightScale, c.specs...)
			solver, resources := loadWithTimetable(m)
			origin := m.Cumulatives[0].Tasks[0].Origin
			m.Minimize(origin.Times(1))
			expected, _ := oracle.FindOptimum(m)
			require.True(t, solver.Propagate(t.Context()), name)
			require.Less(t, solver.Min(loader.View(origin)), expected, name)
			c.post(solver.Engine, resources[0], resource.Budget{})
			require.True(t, solver.Propagate(t.Context()), name)
			assert.Equal(t, expected, solver.Min(loader.View(origin)), "%s at scale %d", name, heightScale)
		}
	}
}

func TestExplanationsAgreeWithBruteForceOnLargeHeights(t *testing.T) {
	for rule, post := range map[string]postFunc{"longest-hole": packing.PostLongestHole, "knapsack": packing.PostKnapsack} {
		checkedCount := 0
		for seed := range uint64(400) {
			rng := rand.New(rand.NewPCG(seed, 0))
			m := enginetest.RandomTiling(rng)
			c, heightScale := &m.Cumulatives[0], 10+rng.Int64N(30)
			c.Limit = m.Const(heightScale*m.Domain(c.Limit).Max + rng.Int64N(3))
			for i, task := range c.Tasks {
				c.Tasks[i].Height = m.Const(heightScale * m.Domain(task.Height).Min)
			}
			checkedCount += enginetest.Check(t, m, func(m *model.Model, hooks engine.Hooks) *loader.Solver {
				solver := loader.Model(m, loader.Options{Filters: filter.Timetable, Hooks: hooks})
				for _, r := range loader.Resources(solver.Engine, m.Cumulatives) {
					post(solver.Engine, r, resource.Budget{})
				}
				return solver
			})[rule]
		}
		assert.Greater(t, checkedCount, 100, rule)
	}
}
