package loader_test

import (
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cumulus-solver/cumulus/internal/cp/engine"
	"github.com/cumulus-solver/cumulus/internal/cp/filter"
	"github.com/cumulus-solver/cumulus/internal/cp/loader"
	"github.com/cumulus-solver/cumulus/internal/testkit/enginetest"
	"github.com/cumulus-solver/cumulus/internal/testkit/oracle"
	"github.com/cumulus-solver/cumulus/model"
)

var propagatorFilters = []filter.Set{filter.TTEF, filter.EdgeFinding, filter.Energetic, filter.Disjunctive, filter.LongestHole, filter.Knapsack}

func newLoader(filters filter.Set) enginetest.Loader {
	return func(m *model.Model, hooks engine.Hooks) *loader.Solver {
		return loader.Model(m, loader.Options{Filters: filters, Hooks: hooks})
	}
}

func TestEachFilterAgreesWithBruteForceOnTightModels(t *testing.T) {
	for _, filters := range propagatorFilters {
		generate := enginetest.RandomTiling
		if filters == filter.Disjunctive {
			generate = enginetest.RandomSequence
		}
		for name, variation := range enginetest.Mutations {
			t.Run(filters.String()+"/"+name, func(t *testing.T) {
				const minChecked, maxSeeds = 100, 5000
				checked := 0
				for seed := uint64(0); checked < minChecked; seed++ {
					require.Less(t, seed, uint64(maxSeeds), "only %d explanations were checked", checked)
					rng := rand.New(rand.NewPCG(seed, uint64(filters)))
					m := generate(rng)
					variation.Apply(rng, m)
					checked += enginetest.Check(t, m, newLoader(filters))[filters.String()]
				}
			})
		}
	}
}

func TestFiltersAgreeWithBruteForceOnMixedModels(t *testing.T) {
	generators := []func(*rand.Rand) *model.Model{
		oracle.RandomModel, oracle.RandomModel, oracle.RandomModel, enginetest.RandomTiling, enginetest.RandomSequence,
		func(rng *rand.Rand) *model.Model { return oracle.RandomPacking(rng, 2000) },
	}
	for _, filters := range append([]filter.Set{filter.All, filter.Auto}, propagatorFilters...) {
		t.Run(filters.String(), func(t *testing.T) {
			for seed := range 300 {
				rng := rand.New(rand.NewPCG(uint64(seed), uint64(filters)))
				enginetest.Check(t, generators[seed%len(generators)](rng), newLoader(filters))
			}
		})
	}
}

// A fixedSizeTask has its origin in minOrigin..maxOrigin.
type fixedSizeTask struct{ minOrigin, maxOrigin, duration, height int64 }

func buildFixedSizeModel(limit int64, specs []fixedSizeTask) *model.Model {
	var m model.Model
	var tasks []model.Task
	for _, r := range specs {
		tasks = append(tasks, model.Task{Origin: m.Int("", r.minOrigin, r.maxOrigin), Duration: m.Const(r.duration), Height: m.Const(r.height)})
	}
	m.AddCumulative("", m.Const(limit), tasks...)
	return &m
}

func TestEachFilterPrunesWhatTimetablingCannot(t *testing.T) {
	// Two tasks fill [0, 4) in either order, and have no compulsory part.
	saturated := []fixedSizeTask{{0, 9, 3, 1}, {0, 2, 2, 2}, {0, 2, 2, 2}}
	for name, c := range map[string]struct {
		filters filter.Set
		limit   int64
		tasks   []fixedSizeTask
		// earliest is the expected lower bound of the first task's origin, by the filter and by
		// brute force.
		earliest int64
	}{
		"energy of a window":          {filter.TTEF, 2, saturated, 4},
		"task ends after a set":       {filter.EdgeFinding, 2, saturated, 4},
		"overlaps from either side":   {filter.Energetic, 2, []fixedSizeTask{{0, 9, 3, 1}, {-1, 2, 3, 2}, {0, 2, 2, 2}}, 4},
		"detectable precedences":      {filter.Disjunctive, 1, []fixedSizeTask{{14, 24, 11, 1}, {0, 14, 11, 1}, {1, 17, 10, 1}}, 21},
		"unfillable hole":             {filter.LongestHole, 7, []fixedSizeTask{{0, 2, 2, 4}, {0, 0, 2, 2}, {0, 2, 2, 3}, {0, 2, 2, 5}}, 2},
		"heights that cannot balance": {filter.Knapsack, 5, []fixedSizeTask{{0, 1, 1, 1}, {0, 0, 1, 3}, {0, 1, 1, 2}, {0, 1, 1, 2}, {0, 1, 1, 2}}, 1},
	} {
		t.Run(name, func(t *testing.T) {
			m := buildFixedSizeModel(c.limit, c.tasks)
			origin := m.Cumulatives[0].Tasks[0].Origin
			earliest := func(filters filter.Set) int64 {
				s := loader.Model(m, loader.Options{Filters: filters})
				require.True(t, s.Propagate(t.Context()))
				return s.Min(loader.View(origin))
			}
			assert.Equal(t, c.tasks[0].minOrigin, earliest(filter.Timetable))
			assert.Equal(t, c.earliest, earliest(c.filters))

			m.Minimize(origin.Times(1))
			optimum, _ := oracle.FindOptimum(m)
			assert.Equal(t, c.earliest, optimum)
		})
	}
}

func TestProbesAgreeWithBruteForce(t *testing.T) {
	probe := func(m *model.Model, hooks engine.Hooks) *loader.Solver {
		return loader.ModelForProbing(m, loader.Options{Hooks: hooks})
	}
	checked := 0
	for seed := range uint64(1000) {
		rng := rand.New(rand.NewPCG(seed, 0))
		enginetest.Check(t, oracle.RandomModel(rng), probe)
		checked += enginetest.Check(t, oracle.RandomPacking(rng, 1000), probe)[filter.Energetic.String()]
	}
	assert.Greater(t, checked, 20)
}

func TestAutoPostsPackingPropagatorsOnPerfectPacking(t *testing.T) {
	// The task of height 4 would leave a hole of height 1 next to the task of height 2.
	m := buildFixedSizeModel(7, []fixedSizeTask{{0, 2, 2, 4}, {0, 0, 2, 2}, {0, 2, 2, 3}, {0, 2, 2, 5}})
	var rules []string
	hooks := engine.Hooks{OnInference: func(in engine.Inference) { rules = append(rules, in.Rule) }}
	require.True(t, newLoader(filter.Auto)(m, hooks).Propagate(t.Context()))
	assert.Contains(t, rules, filter.LongestHole.String())
}
