package presolve

import (
	"context"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cumulus-solver/cumulus/internal/presolve/normal"
	"github.com/cumulus-solver/cumulus/internal/testkit/oracle"
	"github.com/cumulus-solver/cumulus/model"
)

var allRules = Options{Disjunctive: true, Cliques: true, Lifting: true}

// generateSmallNetwork returns a tight project on several resources, with lags of both signs and
// occasional optional or variable-size tasks.
func generateSmallNetwork(rng *rand.Rand) *model.Model {
	for {
		m, assignments := generateNetwork(rng), int64(1)
		for _, d := range m.Domains {
			assignments *= d.Max - d.Min + 1
		}
		if assignments <= 30_000 {
			return m
		}
	}
}

func generateNetwork(rng *rand.Rand) *model.Model {
	m := &model.Model{}
	timeOffset, horizon := rng.Int64N(7)-3, 4+rng.Int64N(4)
	makespan := m.Int("makespan", timeOffset, timeOffset+horizon)
	m.Minimize(makespan.Times(1))
	size := func(minValue int64) model.Var { return m.Int("", minValue, minValue+rng.Int64N(14)/13) }
	tasks := make([]model.Task, 3+rng.IntN(4))
	for i := range tasks {
		t := &tasks[i]
		t.Duration = size((2 + rng.Int64N(13)) / 5)
		if rng.IntN(15) == 0 {
			t.Presence = m.Bool("")
		}
		t.Origin = m.Int("", timeOffset+rng.Int64N(4)/3, timeOffset+horizon-rng.Int64N(4))
		if rng.IntN(15) > 0 {
			m.AddLinearIf(t.Presence, -rng.Int64N(5)/4, t.Origin.Times(1), t.Duration.Times(1), makespan.Times(-1))
		}
		for _, other := range tasks[:i] {
			switch rng.IntN(10) {
			case 0, 1:
				m.AddLinear(0, other.Origin.Times(1), other.Duration.Times(1), t.Origin.Times(-1))
			case 2:
				m.AddPrecedence(t.Origin, rng.Int64N(5)-3, other.Origin)
			}
		}
	}
	for range 1 + rng.IntN(3) {
		limit := 2 + rng.Int64N(7)
		for i := range tasks {
			tasks[i].Height = size(rng.Int64N(limit*3/4 + 1))
		}
		m.AddCumulative("r", size(limit), tasks...)
	}
	return m
}

// addImplied returns the presolved model with its implied cumulatives.
func addImplied(actual Result) *model.Model {
	m := actual.Model.Clone()
	m.Cumulatives = slices.Concat(m.Cumulatives, actual.Exclusive, actual.Lifted)
	return m
}

// requireSolutions checks that actual has exactly the expected solutions.
func requireSolutions(t *testing.T, expected []model.Assignment, actual Result, seed uint64) {
	t.Helper()
	if actual.Infeasible {
		require.Empty(t, expected, "seed %d", seed)
		return
	}
	kept := oracle.ListSolutions(addImplied(actual))
	require.Len(t, kept, len(expected), "seed %d", seed)
	for i, a := range expected {
		require.True(t, slices.Equal(a, kept[i][:len(a)]), "seed %d", seed)
		require.LessOrEqual(t, actual.Bound, a.Sum(actual.Model.Objective), "seed %d", seed)
	}
}

func TestNoSolutionIsLostOrGained(t *testing.T) {
	generators := []func(*rand.Rand) *model.Model{
		oracle.RandomModel, generateSmallNetwork,
		func(rng *rand.Rand) *model.Model { return oracle.RandomPacking(rng, 5000) },
	}
	inferenceCounts := map[Rule]int{}
	for seed := range uint64(3000) {
		rng := rand.New(rand.NewPCG(seed, 1))
		m := normal.Form(generators[seed%3](rng))
		original, expected := m.Clone(), oracle.ListSolutions(m)
		options := []Options{{}, allRules, allRules, {Auto: true}, {Cliques: true}, {Lifting: true}}[rng.IntN(6)]
		if rng.IntN(4) == 0 {
			options.Effort = 1 + rng.Int64N(30)
		}
		if len(expected) > 0 && rng.IntN(2) == 0 {
			upper := expected[rng.IntN(len(expected))].Sum(m.Objective) - rng.Int64N(2)
			expected = slices.DeleteFunc(expected, func(a model.Assignment) bool { return a.Sum(m.Objective) > upper })
			options.Upper = &upper
		}
		options.Observe = func(inference Inference) { inferenceCounts[inference.Rule]++ }
		requireSolutions(t, expected, Run(t.Context(), m, options), seed)
		require.Equal(t, original, m.Clone(), "seed %d", seed)
	}
	for _, rule := range []Rule{Energy, Order, Disjunctive, Cliques, Lifting, Preemptive} {
		assert.Positive(t, inferenceCounts[rule], rule)
	}
}

// buildSerialSchedule starts each task of s as early as possible, in index order.
func buildSerialSchedule(s *builder) model.Assignment {
	a := make(model.Assignment, len(s.Domains)+1)
	for v, d := range s.Domains {
		a[v+1] = d.Min
	}
	fits := func(c model.Cumulative, scheduledCount int) bool {
		return !slices.ContainsFunc(c.Tasks[:scheduledCount], func(at model.Task) bool {
			var load int64
			for _, t := range c.Tasks[:scheduledCount] {
				if a[t.Origin] <= a[at.Origin] && a[at.Origin] < a[t.Origin]+a[t.Duration] {
					load += a[t.Height]
				}
			}
			return load > a[c.Limit]
		})
	}
	times := []int64{0}
	for i, start := range s.starts {
		for _, a[start] = range times {
			early := slices.ContainsFunc(s.Linears, func(l model.Linear) bool {
				return l.Terms[1].Var == start && a.Sum(l.Terms) > l.Bound
			})
			if !early && !slices.ContainsFunc(s.Cumulatives, func(c model.Cumulative) bool { return !fits(c, i+1) }) {
				break
			}
		}
		times = append(times, a[start]+s.durations[i])
		slices.Sort(times)
	}
	a[s.makespan] = times[len(times)-1]
	return a
}

func TestLargerProjectsKeepAKnownSchedule(t *testing.T) {
	for seed := range uint64(30) {
		rng := rand.New(rand.NewPCG(seed, 2))
		longest, limit := []int64{10, 1e9}[seed%2], []int64{12, 700, 2e9}[seed%3]
		s := generateProject(rng, 5+rng.IntN(70), 1+rng.IntN(4), longest, limit)
		known, options := buildSerialSchedule(s), allRules
		options.Effort, options.Upper = 1+rng.Int64N(30_000), &known[s.makespan]
		actual := s.runPresolve(options)
		require.False(t, actual.Infeasible, "seed %d", seed)
		m := addImplied(actual)
		for _, d := range m.Domains[len(s.Domains):] {
			known = append(known, d.Min)
		}
		require.NoError(t, m.Check(known), "seed %d", seed)
		require.Equal(t, actual, s.runPresolve(options), "seed %d: runs differ", seed)
	}
}

func TestCancelledRunIsSound(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	for seed := range uint64(50) {
		m := normal.Form(generateSmallNetwork(rand.New(rand.NewPCG(seed, 3))))
		requireSolutions(t, oracle.ListSolutions(m), Run(ctx, m, allRules), seed)
	}
}
