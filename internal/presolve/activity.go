package presolve

import (
	"cmp"
	"slices"

	"github.com/cumulus-solver/cumulus/internal/algo/graph"
	"github.com/cumulus-solver/cumulus/internal/algo/sliceutil"
	"github.com/cumulus-solver/cumulus/model"
)

// An activity represents the tasks of several cumulatives that have the same times and presence.
type activity struct {
	// Task has no height.
	model.Task
	// duration is the minimum duration.
	duration int64
	// tail is the minimum time from the end to the makespan, or noPath.
	tail int64
}

// endTerm returns the end of a present activity as a variable plus an offset.
func (a *activity) endTerm() (model.Var, int64) {
	if a.End != 0 {
		return a.End, 0
	}
	return a.Origin, a.duration
}

// A demand is the minimum height of an activity on a resource. activity indexes
// reasoner.activities.
type demand struct {
	activity int
	height   int64
}

// A resource is an original or implied cumulative over activities, with fixed heights and a fixed
// limit.
type resource struct {
	name string
	// rule is the rule that inferred the resource, or Energy for an original one.
	rule    Rule
	demands []demand
	limit   int64
	// limitVariable is the limit of an original resource.
	limitVariable model.Var
	// essential resources are kept regardless of their load.
	essential bool
}

// A reasoner holds the state of the expensive phase.
type reasoner struct {
	*presolver
	activities        []activity
	original, implied []resource
	// relations is nil if there are too many activities for pairwise reasoning.
	relations *relations
	// jobs is a scratch buffer.
	jobs []job
}

// newReasoner collects the activities that may run. If the budget runs out, it omits the remaining
// tasks, which is a relaxation.
func newReasoner(p *presolver) *reasoner {
	type identity struct {
		origin, end model.Var
		duration    int64
		presence    model.Lit
	}
	r := &reasoner{presolver: p}
	index := map[identity]int{}
	for _, c := range p.Cumulatives {
		original := resource{name: c.Name, rule: Energy, limit: p.Domain(c.Limit).Max, limitVariable: c.Limit}
		for _, task := range c.Tasks {
			height, duration := p.Domain(task.Height).Min, p.Domain(task.Duration)
			if height == 0 || duration.Max == 0 || p.isEntailed(task.Presence.Not()) || !p.budget.Consume(100) {
				continue
			}
			id := identity{task.Origin, task.End, duration.Min, task.Presence}
			i, known := index[id]
			if !known {
				i, task.Height = len(r.activities), 0
				index[id] = i
				r.activities = append(r.activities, activity{Task: task, duration: duration.Min, tail: noPath})
			}
			original.demands = append(original.demands, demand{i, height})
		}
		original.demands = mergeDemands(original.demands, original.limit)
		if len(original.demands) > 1 {
			r.original = append(r.original, original)
		}
	}
	r.computeTails()
	return r
}

// mergeDemands sorts demands by activity and sums those of the same activity. It drops an activity
// whose height exceeds limit.
func mergeDemands(demands []demand, limit int64) []demand {
	merged := sliceutil.MergeEqual(demands,
		func(a, b demand) int { return a.activity - b.activity },
		func(a, b demand) demand { return demand{a.activity, min(a.height+b.height, limit+1)} })
	return slices.DeleteFunc(merged, func(s demand) bool { return s.height > limit })
}

func (r *reasoner) computeTails() {
	makespan, ok := r.makespanVariable()
	if !ok || !r.canContinue() {
		return
	}
	distances := r.computeDistances(makespan, graph.Backward)
	for i := range r.activities {
		a := &r.activities[i]
		a.tail = max(a.tail, r.computeTail(a.Task, distances))
	}
}

func (r *reasoner) head(i int) int64 { return r.Domain(r.activities[i].Origin).Min }

// boundsMakespan reports whether activity i is present, has a positive duration and has a path to
// the makespan.
func (r *reasoner) boundsMakespan(i int) bool {
	return r.activities[i].tail != noPath && r.isMandatory(r.activities[i].Task)
}

// computeLoad returns the total energy of res divided by its limit.
func (r *reasoner) computeLoad(res resource) float64 {
	var energy float64
	for _, s := range res.demands {
		energy += float64(s.height) * float64(r.activities[s.activity].duration)
	}
	return energy / float64(res.limit)
}

// toDenseHeights returns the heights on res, indexed by activity.
func (r *reasoner) toDenseHeights(res resource) []int64 {
	heights := make([]int64, len(r.activities))
	for _, s := range res.demands {
		heights[s.activity] = s.height
	}
	return heights
}

// toDemands is the inverse of toDenseHeights.
func toDemands(heights []int64) []demand {
	var demands []demand
	for i, height := range heights {
		if height > 0 {
			demands = append(demands, demand{i, height})
		}
	}
	return demands
}

// sortByDuration returns the activity indices by descending duration.
func (r *reasoner) sortByDuration() []int {
	return r.sortActivities(func(i int) int64 { return -r.activities[i].duration })
}

// sortActivities returns the activity indices by ascending key.
func (r *reasoner) sortActivities(key func(int) int64) []int {
	order := make([]int, len(r.activities))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(i, j int) int { return cmp.Compare(key(i), key(j)) })
	return order
}
