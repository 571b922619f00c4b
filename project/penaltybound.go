package project

import (
	"cmp"
	"maps"
	"math"
	"slices"
)

// A knapsack holds the work that competes for one resource or aggregate, in the units of [resourceWork].
type knapsack struct {
	// span covers the windows of all tasks with work, and totalWork includes the optional ones.
	span      interval
	totalWork float64
	items     []knapsackItem
}

// A knapsackItem is an optional task, with the extra cost of its absence.
type knapsackItem struct{ work, cost float64 }

// boundPenaltiesByWork returns the least extra cost of the tasks that must be absent, because their
// work exceeds what one resource or aggregate can do. It is the linear relaxation of a knapsack.
func (bp *boundedProject) boundPenaltiesByWork() (bound int64) {
	if bp.weightOf(Cost) == 0 || !slices.ContainsFunc(bp.Tasks, func(t Task) bool { return t.Penalty > 0 }) {
		return 0
	}
	knapsacks := make([]knapsack, len(bp.Resources)+len(bp.aggregates))
	for r := range knapsacks {
		knapsacks[r].span = interval{infinity, -infinity}
	}
	for i := range bp.Tasks {
		t, e := &bp.Tasks[i], &bp.bounds[i]
		if t.HasStarted() {
			continue
		}
		cost := float64(max(t.Penalty-bp.computeMinCost(i), 0))
		for r, work := range bp.computeMinWork(i) {
			k := &knapsacks[r]
			k.span, k.totalWork = k.span.hull(interval{e.start.lo, e.end.hi}), k.totalWork+work
			if t.Optional {
				k.items = append(k.items, knapsackItem{work, cost})
			}
		}
	}
	for r, k := range knapsacks {
		supply := float64(max(k.span.hi-k.span.lo, 0))
		if bp.isBudget(r) {
			supply = 1
		}
		bound = max(bound, k.boundCost(supply))
	}
	return bound
}

// computeMinWork returns the least work of a task over its modes, by resource or aggregate, where that is positive.
func (bp *boundedProject) computeMinWork(task int) map[int]float64 {
	var minWork map[int]float64
	for _, k := range bp.modesOf(task) {
		work := map[int]float64{}
		for _, w := range bp.appendWork(nil, bp.Tasks[task].modeAt(k)) {
			work[w.resource] = w.amount
			if minWork != nil {
				work[w.resource] = min(w.amount, minWork[w.resource])
			}
		}
		minWork = work
	}
	maps.DeleteFunc(minWork, func(_ int, work float64) bool { return work == 0 })
	return minWork
}

// boundCost omits the items of least cost per unit of work, until the rest is within supply.
func (k *knapsack) boundCost(supply float64) int64 {
	slices.SortFunc(k.items, func(a, b knapsackItem) int { return cmp.Compare(a.cost/a.work, b.cost/b.work) })
	excess, cost := k.totalWork*(1-roundingMargin)-supply, 0.0
	for i := 0; i < len(k.items) && excess > 0; i++ {
		cost += k.items[i].cost * min(excess/k.items[i].work, 1)
		excess -= k.items[i].work
	}
	return int64(math.Ceil(cost * (1 - roundingMargin)))
}
