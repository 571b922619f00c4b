package loader

import (
	"cmp"
	"slices"

	"github.com/cumulus-solver/cumulus/internal/cp/engine"
	"github.com/cumulus-solver/cumulus/internal/cp/filter"
	"github.com/cumulus-solver/cumulus/internal/cp/propagators/disjunctive"
	"github.com/cumulus-solver/cumulus/internal/cp/propagators/energy"
	"github.com/cumulus-solver/cumulus/internal/cp/propagators/packing"
	"github.com/cumulus-solver/cumulus/internal/cp/propagators/timetable"
	"github.com/cumulus-solver/cumulus/internal/cp/resource"
	"github.com/cumulus-solver/cumulus/model"
)

// The throttle budgets of the redundant propagators. One that never contributes costs 2% of the
// search. The packing propagators get more, as they are posted only where they are likely to prune.
const (
	baseFraction, reward           = 0.02, 0.1
	packingFraction, packingReward = 0.1, 0.5
)

// postAutoFilters chooses the propagators from the shape of the resources, and throttles the
// redundant ones.
func (s *Solver) postAutoFilters(original, exclusive, lifted []resource.Resource) {
	e := s.Engine
	timetabled := s.postDisjunctives(slices.Concat(original, lifted, exclusive), resource.Budget{BaseFraction: baseFraction, Reward: reward})
	s.orders.PostDisjointPairs(original)
	timetable.Post(e, timetabled)
	for _, r := range timetabled {
		energy.PostTightest(e, r, resource.Budget{BaseFraction: baseFraction / float64(len(timetabled)), Reward: reward})
	}
	for _, r := range original {
		// With less slack than one time unit at full capacity, the resource is nearly a perfect
		// packing.
		if slack, applies := packing.ComputeSlack(e, r); applies && slack < e.Max(r.Limit) && !disjunctive.IsDisjunctive(e, r) {
			budget := resource.Budget{BaseFraction: packingFraction / float64(len(original)), Reward: packingReward}
			packing.PostLongestHole(e, r, budget)
			packing.PostKnapsack(e, r, budget)
		}
	}
}

// ModelForProbing is [Model] for a search that tries to refute an objective value just above the
// lower bound. The bottleneck resources then have so little slack that energy overloads appear long
// before profile overloads, so with filter.Auto their tightest windows are checked at every node.
// For looser objective values that only slows the search.
func ModelForProbing(m *model.Model, options Options) *Solver {
	s := Model(m, options)
	if options.Filters == filter.Auto {
		for _, r := range selectBottlenecks(s.Engine, Resources(s.Engine, slices.Concat(options.Lifted, m.Cumulatives))) {
			energy.PostTightest(s.Engine, r, resource.Budget{})
		}
	}
	return s
}

// selectBottlenecks returns the cumulative resources whose busy time is closest to a lower bound on
// the schedule length.
func selectBottlenecks(e *engine.Engine, resources []resource.Resource) []resource.Resource {
	const maxResources = 2     // more resources save no conflicts
	const minUtilization = 0.8 // of the schedule length; below this, energy seldom fails first
	var lengthBound float64
	for _, r := range resources {
		lengthBound = max(lengthBound, computeBusyTime(e, r), float64(computeEarliestSpan(e, r)))
	}
	resources = slices.DeleteFunc(resources, func(r resource.Resource) bool {
		return computeBusyTime(e, r) < minUtilization*lengthBound || disjunctive.IsDisjunctive(e, r)
	})
	slices.SortStableFunc(resources, func(a, b resource.Resource) int { return cmp.Compare(computeBusyTime(e, b), computeBusyTime(e, a)) })
	return resources[:min(len(resources), maxResources)]
}

// computeBusyTime returns the minimum energy of the present tasks divided by the limit.
func computeBusyTime(e *engine.Engine, r resource.Resource) float64 {
	var total float64
	for _, t := range r.Tasks {
		if e.IsTrue(t.Presence) {
			total += float64(e.Min(t.Duration)) * float64(e.Min(t.Height))
		}
	}
	return total / float64(max(1, e.Max(r.Limit)))
}

// computeEarliestSpan returns the time from the first origin to the last end when every task is at
// its earliest.
func computeEarliestSpan(e *engine.Engine, r resource.Resource) int64 {
	from, to := r.Tasks[0].Origin.Min(e), r.Tasks[0].End.Min(e)
	for _, t := range r.Tasks {
		from, to = min(from, t.Origin.Min(e)), max(to, t.End.Min(e))
	}
	return to - from
}
