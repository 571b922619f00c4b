package checker

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cumulus-solver/cumulus/internal/testkit/oracle"
	"github.com/cumulus-solver/cumulus/model"
)

// newCheckerAround returns a checker whose bounds contain assignment a, and lie within spread of
// it.
func newCheckerAround(rng *rand.Rand, m *model.Model, a model.Assignment, spread int64) *Checker {
	c := New(m, Claim{Infeasible: true})
	for v := range model.Var(len(a)) {
		c.AssumeBound(v.AtLeast(a[v] - rng.Int64N(spread)))
		c.AssumeBound(v.AtMost(a[v] + rng.Int64N(spread)))
	}
	return c
}

func newRandomAssignment(rng *rand.Rand, m *model.Model) model.Assignment {
	a := model.Assignment{0}
	for _, d := range m.Domains {
		a = append(a, d.Min+rng.Int64N(d.Max-d.Min+1))
	}
	return a
}

// isAnyViolated tests every constraint, and every window of a tiny model.
func isAnyViolated(c *Checker) bool {
	for _, k := range c.constraints {
		if k.isViolated(&c.bounds) {
			return true
		}
		resource, isCumulative := k.(*cumulative)
		for from := int64(-12); isCumulative && from < 20; from++ {
			for to := from + 1; to < from+10; to++ {
				if resource.isOverloaded(&c.bounds, from, to) {
					return true
				}
			}
		}
	}
	return false
}

// generateModels yields tiny normalized models, each with its random generator.
func generateModels(count uint64) func(func(*rand.Rand, *model.Model) bool) {
	return func(yield func(*rand.Rand, *model.Model) bool) {
		for seed := range count {
			rng := rand.New(rand.NewPCG(seed, 0))
			m := oracle.RandomPacking(rng, 300)
			if seed%4 > 0 {
				m = oracle.RandomModelWithin(rng, 200)
			}
			if m, err := Normalize(m); err == nil && !yield(rng, m) {
				return
			}
		}
	}
}

func TestRulesAcceptExactlyTheSolutions(t *testing.T) {
	acceptedCount, rejectedCount := 0, 0
	for rng, m := range generateModels(1500) {
		solutions := oracle.ListSolutions(m)
		for i := 0; i < 6 && len(solutions) > 0; i, acceptedCount = i+1, acceptedCount+1 {
			a := solutions[rng.IntN(len(solutions))]
			require.False(t, isAnyViolated(newCheckerAround(rng, m, a, int64(1+i/2))), "%+v with %v", m, a)
		}
		if a := newRandomAssignment(rng, m); m.Check(a) != nil {
			require.True(t, isAnyViolated(newCheckerAround(rng, m, a, 1)), "%+v with %v", m, a)
			rejectedCount++
		}
	}
	require.Greater(t, min(acceptedCount, rejectedCount), 200)
}

func TestTheCalendarRuleAgreesWithTheModel(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 0))
	var m model.Model
	k := model.Calendar{Origin: m.Int("", -1, 9), Duration: m.Int("", 0, 10), End: m.Int("", -1, 9), Work: m.Int("", 0, 7)}
	k.Breaks = k.Breaks.Add(0, 1).Add(2, 5).Add(6, 7)
	m.Calendars = append(m.Calendars, k)
	for range 4000 {
		a := newRandomAssignment(rng, &m)
		a[k.Duration] = max(0, a[k.End]-a[k.Origin])
		valid := m.Check(a) == nil
		require.Equal(t, !valid, isAnyViolated(newCheckerAround(rng, &m, a, 1)), a)
		require.False(t, valid && isAnyViolated(newCheckerAround(rng, &m, a, 3)), a)
	}
}

func TestNoSumOfInequalitiesContradictsASolution(t *testing.T) {
	contradictions := 0
	for rng, m := range generateModels(1500) {
		for i, solutions := 0, oracle.ListSolutions(m); i < 10 && len(m.Linears) > 0; i++ {
			a := newRandomAssignment(rng, m)
			if i%2 == 0 && len(solutions) > 0 {
				a = solutions[rng.IntN(len(solutions))]
			}
			c := newCheckerAround(rng, m, a, 2)
			var sum []weightedInequality
			for range 1 + rng.IntN(3) {
				sum = append(sum, weightedInequality{1 << rng.IntN(64), c.linears[rng.IntN(len(c.linears))]})
			}
			if isContradiction(&c.bounds, sum...) {
				require.Error(t, m.Check(a))
				contradictions++
			}
		}
	}
	require.Greater(t, contradictions, 100)
}

func TestAcceptedResourceHoldsInEverySolution(t *testing.T) {
	acceptedCount := 0
	for rng, m := range generateModels(2500) {
		c, solutions, tasks := New(m, Claim{Infeasible: true}), oracle.ListSolutions(m), m.Cumulatives[0].Tasks
		r := Resource{Limit: 1 + rng.Int64N(6)}
		if from := rng.Int64N(5); rng.IntN(2) == 0 {
			r.Zones = []Zone{{from, from + 1 + rng.Int64N(3), rng.Int64N(r.Limit)}}
		}
		for i := 0; i < 4 && len(tasks) > 0; i++ {
			r.Demands = append(r.Demands, Demand{uint64(len(m.Clauses) + len(m.Calendars) + 1), uint64(rng.IntN(len(tasks))), 1 + rng.Int64N(3)})
		}
		if len(solutions) == 0 || !c.AcceptsResource(t.Context(), r, math.MaxInt) {
			continue
		}
		acceptedCount++
		for _, a := range solutions {
			for time := int64(-12); time < 20; time++ {
				residual := r.Limit
				if len(r.Zones) > 0 && r.Zones[0].From <= time && time < r.Zones[0].To {
					residual = r.Zones[0].Limit
				}
				for _, s := range r.Demands {
					if task := tasks[s.Task]; a.Holds(task.Presence) && a[task.Origin] <= time && time < a[task.Origin]+a[task.Duration] {
						residual -= s.Height
					}
				}
				require.GreaterOrEqual(t, residual, int64(0), "%+v in %+v", r, m)
			}
		}
	}
	require.Greater(t, acceptedCount, 100)
}

func TestPackingFindsTheMaximumWeight(t *testing.T) {
	const tasks = 9
	for seed := range uint64(300) {
		rng := rand.New(rand.NewPCG(seed, 0))
		var m model.Model
		var r Resource
		for i := range uint64(tasks) {
			m.Int("", 0, 100)
			r.Demands = append(r.Demands, Demand{1, i, 1 + rng.Int64N([]int64{5, MaxWeight / tasks}[seed%2])})
		}
		first := model.Var(1 + rng.IntN(tasks-2))
		m.AddPrecedence(first, 3, first+1)
		m.AddPrecedence(first+1, -1, first+2)
		for range 3 {
			limit := 1 + rng.Int64N([]int64{12, 1000, model.MaxValue}[seed%3])
			c := model.Cumulative{Limit: m.Const(limit)}
			for i := range model.Var(tasks) {
				c.Tasks = append(c.Tasks, model.Task{Origin: i + 1, Height: m.Const(rng.Int64N(limit/2 + 1))})
			}
			m.Cumulatives = append(m.Cumulatives, c)
		}
		duration := m.Const(2)
		for _, c := range m.Cumulatives {
			for i := range c.Tasks {
				c.Tasks[i].Duration = duration
			}
		}
		r.Limit = findMaxWeight(&m, r.Demands, first)
		c := New(&m, Claim{Infeasible: true})
		require.True(t, c.AcceptsResource(t.Context(), r, math.MaxInt), "seed %d", seed)
		r.Limit--
		require.False(t, c.AcceptsResource(t.Context(), r, math.MaxInt), "seed %d", seed)
	}
}

// findMaxWeight enumerates all task sets, where task first precedes the next two.
func findMaxWeight(m *model.Model, demands []Demand, first model.Var) (maxWeight int64) {
	for set := range 1 << len(demands) {
		has := func(v model.Var) bool { return set>>(v-1)&1 == 1 }
		overloads := func(c model.Cumulative) bool {
			residual := m.Domain(c.Limit).Max
			for _, task := range c.Tasks {
				if has(task.Origin) {
					residual -= m.Domain(task.Height).Min
				}
			}
			return residual < 0
		}
		if (has(first) && (has(first+1) || has(first+2))) || slices.ContainsFunc(m.Cumulatives, overloads) {
			continue
		}
		var weight int64
		for i, s := range demands {
			weight += s.Height * int64(set>>i&1)
		}
		maxWeight = max(maxWeight, weight)
	}
	return maxWeight
}

func TestEnergiesAreViolatedJustBelowTheirValues(t *testing.T) {
	rejectedCount := 0
	for rng, m := range generateModels(1000) {
		solutions, tasks := oracle.ListSolutions(m), m.Cumulatives[0].Tasks
		if len(solutions) == 0 {
			continue
		}
		a, from, spread := solutions[rng.IntN(len(solutions))], rng.Int64N(5)-1, 1+rng.Int64N(2)
		c, to := newCheckerAround(rng, m, a, spread), from+1+rng.Int64N(5)
		k := &energyDefinition{tasks: c.constraints[uint64(len(m.Clauses)+len(m.Calendars)+1)].(*cumulative).tasks, from: from, to: to}
		for _, task := range tasks {
			var energy int64
			for time := from; time < to && a.Holds(task.Presence); time++ {
				if a[task.Origin] <= time && time < a[task.Origin]+a[task.Duration] {
					energy += a[task.Height]
				}
			}
			k.variables = append(k.variables, c.addVariable(0, energy))
		}
		require.False(t, k.isViolated(&c.bounds), "%+v with %v", m, a)
		if spread == 1 && slices.ContainsFunc(k.variables, func(v view) bool { return c.assume(literal{v, c.max(v)}.not()) }) {
			require.True(t, k.isViolated(&c.bounds), "%+v with %v", m, a)
			rejectedCount++
		}
	}
	require.Greater(t, rejectedCount, 30)
}
