package energy_test

// Each propagator is compared with a naive definition of its rule, applied to every subset of tasks
// or every window. The tests of package loader check soundness and explanations.

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cumulus-solver/cumulus/internal/cp/engine"
	"github.com/cumulus-solver/cumulus/internal/cp/propagators/energy"
	"github.com/cumulus-solver/cumulus/internal/cp/propagators/timetable"
	"github.com/cumulus-solver/cumulus/internal/cp/resource"
)

// A task lies within [earliest, latest).
type task struct{ earliest, latest, duration, height int64 }

func (t task) energy() int64 { return t.duration * t.height }

// energyIn returns the energy of t in [from, to) if it starts at origin.
func (t task) energyIn(origin, from, to int64) int64 {
	return t.height * max(0, min(to, origin+t.duration)-max(from, origin))
}

func (t task) minEnergyIn(from, to int64) int64 {
	return min(t.energyIn(t.earliest, from, to), t.energyIn(t.latest-t.duration, from, to))
}

// A definition returns the earliest origin of task i under a rule, or overloaded.
type definition func(tasks []task, limit int64, i int) int64

const overloaded = math.MaxInt32

// summarizeSet returns the window that spans the tasks in the bit set, and their total energy.
func summarizeSet(tasks []task, set int) (span task, energy int64) {
	span = task{earliest: math.MaxInt32, latest: math.MinInt32}
	for j, t := range tasks {
		if set>>j&1 == 1 {
			span.earliest, span.latest, energy = min(span.earliest, t.earliest), max(span.latest, t.latest), energy+t.energy()
		}
	}
	return span, energy
}

func applyEdgeFinding(tasks []task, limit int64, i int) int64 {
	current := tasks[i]
	origin := current.earliest
	for set := 1; set < 1<<len(tasks); set++ {
		span, energy := summarizeSet(tasks, set)
		if energy > limit*(span.latest-span.earliest) {
			return overloaded
		}
		endsAfterSet := current.earliest+current.duration >= span.latest || energy+current.energy() > limit*(span.latest-min(span.earliest, current.earliest))
		for subset := set; subset > 0 && endsAfterSet && set>>i&1 == 0; subset = (subset - 1) & set {
			span, energy := summarizeSet(tasks, subset)
			if remainingEnergy := energy - (limit-current.height)*(span.latest-span.earliest); remainingEnergy > 0 {
				origin = max(origin, span.earliest+(remainingEnergy+current.height-1)/current.height)
			}
		}
	}
	return origin
}

// computeEarliestOrigin returns the earliest origin of task i if each other task uses energyOf in
// [from, to).
func computeEarliestOrigin(tasks []task, limit int64, i int, from, to int64, energyOf func(task) int64) int64 {
	current, residual := tasks[i], limit*(to-from)
	for j, t := range tasks {
		if j != i {
			residual -= energyOf(t)
		}
	}
	switch {
	case residual < 0:
		return overloaded
	case current.energyIn(current.earliest, from, to) > residual:
		return to - residual/current.height
	}
	return current.earliest
}

func energeticFinder(tasks []task, limit int64, i int) int64 {
	origin := tasks[i].earliest
	span, _ := summarizeSet(tasks, -1)
	for from := span.earliest; from < span.latest; from++ {
		for to := from + 1; to <= span.latest; to++ {
			origin = max(origin, computeEarliestOrigin(tasks, limit, i, from, to, func(t task) int64 { return t.minEnergyIn(from, to) }))
		}
	}
	return origin
}

func applyTTEF(tasks []task, limit int64, i int) int64 {
	origin := tasks[i].earliest
	movable := func(t task) bool { return t.earliest+t.duration < t.latest }
	for _, first := range tasks {
		for _, last := range tasks {
			from, to := first.earliest, last.latest
			if from >= to || from > tasks[i].earliest || !movable(first) || !movable(last) || !movable(tasks[i]) {
				continue
			}
			origin = max(origin, computeEarliestOrigin(tasks, limit, i, from, to, func(t task) int64 {
				if from <= t.earliest && t.latest <= to {
					return t.energy()
				}
				return t.height * max(0, min(to, t.earliest+t.duration)-max(from, t.latest-t.duration))
			}))
		}
	}
	return origin
}

// canTighten reports whether d narrows either end of some task's window.
func (d definition) canTighten(tasks []task, limit int64) bool {
	mirror := slices.Clone(tasks)
	for i, t := range tasks {
		mirror[i].earliest, mirror[i].latest = -t.latest, -t.earliest
	}
	for i := range tasks {
		if d(tasks, limit, i) > tasks[i].earliest || d(mirror, limit, i) > mirror[i].earliest {
			return true
		}
	}
	return false
}

type postFunc func(*engine.Engine, resource.Resource, resource.Budget)

func postNothing(*engine.Engine, resource.Resource, resource.Budget) {}

// propagateRule returns the task windows after the rule and time-tabling, or nil on a conflict.
func propagateRule(t *testing.T, post postFunc, tasks []task, limit int64) []task {
	t.Helper()
	e := engine.New(len(tasks), engine.Limits{})
	r := resource.Resource{Limit: e.NewInt(limit, limit)}
	for _, t := range tasks {
		origin := e.NewInt(t.earliest, t.latest-t.duration)
		r.Tasks = append(r.Tasks, resource.Task{
			Origin: resource.Point{View: origin}, End: resource.Point{View: origin, Offset: t.duration},
			Duration: e.NewInt(t.duration, t.duration), Height: e.NewInt(t.height, t.height),
		})
	}
	timetable.Post(e, []resource.Resource{r})
	post(e, r, resource.Budget{})
	if !e.Propagate(t.Context()) {
		return nil
	}
	narrowed := slices.Clone(tasks)
	for i, t := range r.Tasks {
		narrowed[i].earliest, narrowed[i].latest = t.Origin.Min(e), t.End.Max(e)
	}
	return narrowed
}

func generateTasks(rng *rand.Rand, limit int64) []task {
	tasks := make([]task, 3+rng.IntN(4))
	for i := range tasks {
		earliest, duration := rng.Int64N(8)-3, 1+rng.Int64N(4)
		tasks[i] = task{earliest, earliest + duration + rng.Int64N(9), duration, 1 + rng.Int64N(limit)}
	}
	return tasks
}

func TestPropagatorsReachFixedPointOfDefinition(t *testing.T) {
	for name, rule := range map[string]struct {
		post postFunc
		definition
	}{
		"edge-finding": {energy.PostEdgeFinding, applyEdgeFinding},
		"energetic":    {energy.PostEnergetic, energeticFinder},
		"ttef":         {energy.PostTTEF, applyTTEF},
	} {
		t.Run(name, func(t *testing.T) {
			tested := 0
			for seed := range uint64(10_000) {
				rng := rand.New(rand.NewPCG(seed, 0))
				limit := 1 + rng.Int64N(5)
				tasks := generateTasks(rng, limit)
				tasks = propagateRule(t, postNothing, tasks, limit)
				if !rule.canTighten(tasks, limit) {
					continue
				}
				narrowed := propagateRule(t, rule.post, tasks, limit)
				require.False(t, rule.canTighten(narrowed, limit), "%v under %d leaves %v", tasks, limit, narrowed)
				tested++
			}
			assert.Greater(t, tested, 1000)
		})
	}
}

// PostTightest checks only a few windows, so it may prune less than PostEnergetic but never more.
func TestTightestWindowsApproximateEnergeticReasoning(t *testing.T) {
	var tested, pruned int
	for seed := range uint64(10_000) {
		rng := rand.New(rand.NewPCG(seed, 0))
		limit := 1 + rng.Int64N(5)
		tasks := propagateRule(t, postNothing, generateTasks(rng, limit), limit)
		if !definition(energeticFinder).canTighten(tasks, limit) {
			continue
		}
		tightestResult, all := propagateRule(t, energy.PostTightest, tasks, limit), propagateRule(t, energy.PostEnergetic, tasks, limit)
		for i, expected := range all {
			require.True(t, tightestResult != nil && tightestResult[i].earliest <= expected.earliest && tightestResult[i].latest >= expected.latest, "%v under %d leaves %v", tasks, limit, tightestResult)
		}
		tested++
		if !slices.Equal(tightestResult, tasks) {
			pruned++
		}
	}
	assert.Greater(t, pruned, max(tested/2, 500))
}

func TestOverflowingEnergiesAreSkipped(t *testing.T) {
	const huge = 100_000_000_000
	tasks := []task{{0, 3 * huge, huge, huge}, {0, 3 * huge, huge, huge}, {0, 3 * huge, huge, huge}}
	for _, post := range []postFunc{energy.PostEdgeFinding, energy.PostEnergetic, energy.PostTTEF, energy.PostTightest} {
		assert.Equal(t, tasks, propagateRule(t, post, tasks, huge))
	}
}
