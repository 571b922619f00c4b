package presolve

// Forced overlaps. Two activities overlap in every schedule if the lags allow neither order.
// Pairwise overlapping intervals share a time point (Helly), so their heights must fit the limit.
// Search would rediscover that for each time point. A set is grown greedily from each activity, in
// O(n²).

import (
	"cmp"
	"slices"

	"github.com/cumulus-solver/cumulus/model"
)

// boundByOverlaps raises each limit to the total height of activities that must overlap.
func (r *reasoner) boundByOverlaps() {
	overlaps := r.findForcedOverlaps()
	if overlaps == nil {
		return
	}
	for _, res := range r.original {
		byHeight := slices.Clone(res.demands)
		slices.SortStableFunc(byHeight, func(a, b demand) int { return cmp.Compare(b.height, a.height) })
		for _, seed := range byHeight {
			if r.failed || !r.budget.Consume(len(byHeight)) {
				return
			}
			tasks, height := r.growOverlap(seed, byHeight, overlaps)
			justify := func() Inference { return Inference{Resource: res.name, Tasks: tasks} }
			if height > res.limit {
				r.inferBound(model.Lit{}.Not(), Overlap, justify)
			} else if len(tasks) > 1 {
				r.inferBound(res.limitVariable.AtLeast(height), Overlap, justify)
			}
		}
	}
}

// findForcedOverlaps returns, by activity, the set of activities that it must overlap, or nil if
// there are none.
func (r *reasoner) findForcedOverlaps() (overlaps []bitset) {
	n := len(r.activities)
	for i := range n {
		for j := range i {
			if !r.cannotFollow(i, j) || !r.cannotFollow(j, i) || !r.isMandatory(r.activities[i].Task) || !r.isMandatory(r.activities[j].Task) {
				continue
			}
			if overlaps == nil {
				overlaps = newBitsets(n, n)
			}
			overlaps[i].add(j)
			overlaps[j].add(i)
		}
	}
	return overlaps
}

// growOverlap starts from seed and adds each of demands that overlaps all activities added before.
func (r *reasoner) growOverlap(seed demand, demands []demand, overlaps []bitset) (tasks []model.Task, height int64) {
	tasks, height = append(tasks, r.activities[seed.activity].Task), seed.height
	candidates := slices.Clone(overlaps[seed.activity])
	for _, s := range demands {
		if candidates.has(s.activity) {
			tasks, height = append(tasks, r.activities[s.activity].Task), height+s.height
			candidates.intersect(overlaps[s.activity])
			r.budget.Consume(10 + len(candidates))
		}
	}
	return tasks, height
}
