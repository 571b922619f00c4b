package sequence_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cumulus-solver/cumulus/internal/cp/engine"
	"github.com/cumulus-solver/cumulus/internal/cp/propagators/linear"
	"github.com/cumulus-solver/cumulus/internal/cp/propagators/sequence"
	"github.com/cumulus-solver/cumulus/internal/cp/resource"
)

// A fixture is a machine whose objective is the weighted tardiness of its jobs plus the makespan and,
// in half of them, the sum of the setups. Job 0 precedes job 1 if hasPrecedence.
type fixture struct {
	*engine.Engine
	sequence.Machine
	objective     sequence.Objective
	dues          []int64
	hasPrecedence bool
}

const jobCount, familyCount, horizon = 4, 3, 24

func newFixture(rng *rand.Rand) *fixture {
	e := engine.New(0, engine.Limits{})
	f := &fixture{Engine: e, hasPrecedence: rng.IntN(3) == 0}
	f.generateSetups(rng)
	makespan := e.NewInt(0, horizon)
	for j := range jobCount {
		duration, start, tardiness := 1+rng.Int64N(3), e.NewInt(0, horizon), e.NewInt(0, horizon)
		job := sequence.Job{Family: rng.IntN(familyCount), Before: slices.Repeat([]engine.Lit{engine.False}, jobCount)}
		job.Origin, job.End, job.Duration = resource.Point{View: start}, resource.Point{View: start, Offset: duration}, e.NewInt(duration, duration)
		if j > 1 && rng.IntN(2) == 0 {
			job.Presence = e.NewBool()
		}
		for i := range j {
			job.Before[i] = e.NewBool()
		}
		f.Jobs, f.dues = append(f.Jobs, job), append(f.dues, rng.Int64N(10))
		f.objective.Terms = append(f.objective.Terms, linear.Term{Coefficient: 1 + rng.Int64N(2), View: tardiness})
		e.AddDifference(start, duration-f.dues[j], tardiness, job.Presence)
		e.AddDifference(start, duration, makespan, engine.True)
	}
	if f.hasPrecedence {
		e.AddDifference(f.Jobs[0].End.View, f.Jobs[0].End.Offset, f.Jobs[1].Origin.View, engine.True)
	}
	f.objective.Terms, f.objective.Total = append(f.objective.Terms, linear.Term{Coefficient: 1, View: makespan}), e.NewInt(0, 100)
	if rng.IntN(2) == 0 {
		f.SetupTime = e.NewInt(0, horizon)
		f.objective.Terms = append(f.objective.Terms, linear.Term{Coefficient: 1 + rng.Int64N(2), View: f.SetupTime})
	}
	sequence.Post(e, []sequence.Machine{f.Machine}, f.objective)
	return f
}

func (f *fixture) generateSetups(rng *rand.Rand) {
	for range familyCount {
		row := []int64{rng.Int64N(7), rng.Int64N(7), rng.Int64N(7)}
		f.Setups, f.Gaps = append(f.Setups, row), append(f.Gaps, slices.Clone(row))
	}
	for via := range familyCount {
		for _, row := range f.Gaps {
			for to := range row {
				row[to] = min(row[to], row[via]+1+f.Gaps[via][to])
			}
		}
	}
}

// hasSchedule reports whether some order that extends prefix satisfies the bounds, which are by view.
func (f *fixture) hasSchedule(bounds []int64, prefix []int) bool {
	for j := range jobCount {
		if !slices.Contains(prefix, j) && f.hasSchedule(bounds, append(prefix, j)) {
			return true
		}
	}
	isEntailed := func(l engine.Lit) bool { return l == engine.True || l != engine.False && bounds[l.View()] >= l.Value() }
	for j, job := range f.Jobs {
		position := slices.Index(prefix, j)
		if position < 0 && isEntailed(job.Presence) || position >= 0 && isEntailed(job.Presence.Not()) {
			return false
		}
		for _, earlier := range prefix[:max(position, 0)] {
			if isEntailed(job.Before[earlier]) || f.hasPrecedence && j == 0 && earlier == 1 {
				return false
			}
		}
	}
	return f.fitsBounds(bounds, prefix)
}

// fitsBounds reports whether the earliest schedule of order is within the upper bounds.
func (f *fixture) fitsBounds(bounds []int64, order []int) bool {
	values, end, setupTime := slices.Clone(bounds), int64(0), int64(0)
	for k, j := range order {
		job, tardiness, makespan := f.Jobs[j], f.objective.Terms[j].View, f.objective.Terms[jobCount].View
		if k > 0 {
			setup := f.Setups[f.Jobs[order[k-1]].Family][job.Family]
			values[job.Origin.View], setupTime = max(values[job.Origin.View], end+setup), setupTime+setup
		}
		end = values[job.Origin.View] + job.End.Offset
		values[tardiness], values[makespan] = max(values[tardiness], end-f.dues[j]), max(values[makespan], end)
	}
	if f.SetupTime != engine.Zero {
		values[f.SetupTime] = max(values[f.SetupTime], setupTime)
	}
	var total int64
	for _, t := range f.objective.Terms {
		total += t.Coefficient * values[t.View]
	}
	values[f.objective.Total] = total
	for v := 0; v < len(values); v += 2 {
		if values[v] > -bounds[v+1] {
			return false
		}
	}
	return true
}

func TestExplanationsExcludeEverySchedule(t *testing.T) {
	conflictCount := 0
	for seed := range uint64(600) {
		rng := rand.New(rand.NewPCG(seed, 0))
		f := newFixture(rng)
		initialBounds := make([]int64, 2*f.VariableCount()+2)
		for v := range initialBounds {
			initialBounds[v] = f.Min(engine.View(v))
		}
		f.Hooks.OnInference = func(in engine.Inference) {
			if in.Rule != sequence.Rule {
				return
			}
			bounds := slices.Clone(initialBounds)
			for _, l := range in.Explain(in.Lit) {
				require.True(t, f.IsTrue(l), "seed %d", seed)
				bounds[l.View()] = max(bounds[l.View()], l.Value())
			}
			require.False(t, f.hasSchedule(bounds, nil), "seed %d", seed)
			conflictCount++
		}
		for step, isFeasible := 0, f.Propagate(t.Context()); step < 60 && isFeasible; step++ {
			v := engine.View(2 + rng.IntN(2*f.VariableCount()))
			if step%4 == 0 {
				v = f.objective.Total.Neg()
			}
			f.TryDecision(t.Context(), v.AtLeast(f.Min(v)+1+rng.Int64N(1+(f.Max(v)-f.Min(v))/3)))
		}
	}
	assert.Greater(t, conflictCount, 3000)
}
