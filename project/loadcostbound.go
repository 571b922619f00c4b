package project

// Lower bounds on the cost rates, without a model. The cost of a sum of loads is at least the sum of
// their costs, so the bounds for disjoint parts of the load add up.

import (
	"slices"

	"github.com/cumulus-solver/cumulus/internal/algo/arith"
	"github.com/cumulus-solver/cumulus/internal/algo/loadcost"
)

// findMinCostRates sets bp.minCostRates and those of the pools, if some resource has cost rates.
func (bp *boundedProject) findMinCostRates() {
	if !slices.ContainsFunc(bp.Resources, func(r Resource) bool { return r.hasCostRates() }) {
		return
	}
	for r := range bp.Resources {
		rate := bp.Resources[r].CostRate
		for _, tariff := range bp.Resources[r].Tariffs {
			rate = min(rate, tariff.CostRate)
		}
		bp.minCostRates = append(bp.minCostRates, rate)
	}
	for _, p := range bp.poolList {
		for k, c := range p.candidates {
			var rate int64
			for _, demand := range c.demands {
				rate = arith.AddProduct(rate, demand.amount, bp.minCostRates[demand.resource])
			}
			if k == 0 || rate < p.minCostRate {
				p.minCostRate = rate
			}
		}
	}
}

// isPricedByTime reports whether boundLoadCosts covers the demands of t.
func (t *Task) isPricedByTime() bool { return !t.Optional && !t.Pauses }

// computeMinLoadCost charges the minimum rates to the loads of a mode of t that boundLoadCosts omits.
func (bp *boundedProject) computeMinLoadCost(t *Task, mode Mode) int64 {
	const maxCost = 1 << 40 // so that the sum over all tasks cannot overflow
	if bp.minCostRates == nil {
		return 0
	}
	var rate int64
	for q, p := range bp.iteratePools(mode) {
		rate = arith.AddProduct(rate, q.count(), p.minCostRate)
	}
	for name, demand := range mode.Demand {
		if !t.isPricedByTime() {
			rate = arith.AddProduct(rate, demand.lo, bp.minCostRates[bp.resourceIndex[name]])
		}
	}
	return min(arith.AddProduct(0, rate, mode.Duration.lo), maxCost)
}

// boundLoadCosts sums a Lagrangian bound over the resources. starts holds the earliest starts.
func (bp *boundedProject) boundLoadCosts(starts []int64) (bound int64) {
	const maxSteps = 5_000_000
	if bp.minCostRates == nil || bp.weightOf(Cost) == 0 {
		return 0
	}
	users := map[int][]int{}
	for i := range bp.Tasks {
		for name := range bp.Tasks[i].modeAt(bp.modesOf(i)[0]).Demand {
			if r := bp.resourceIndex[name]; bp.Tasks[i].isPricedByTime() && bp.Resources[r].hasCostRates() {
				users[r] = append(users[r], i)
			}
		}
	}
	for r, tasks := range users {
		bound = arith.AddProduct(bound, 1, bp.boundLoadCost(&bp.Resources[r], tasks, starts, maxSteps/len(users)))
	}
	return bound
}

func (bp *boundedProject) boundLoadCost(resource *Resource, users []int, starts []int64, maxSteps int) int64 {
	const cellCount, maxIterations = 32, 100
	var jobs []loadcost.Job
	var groups []loadcost.Group
	var energy, startedLoad int64
	span := interval{infinity, -infinity}
	for _, i := range users {
		e, group := &bp.bounds[i], loadcost.Group{From: len(jobs), IsExhaustive: true}
		for _, k := range bp.modesOf(i) {
			mode := bp.Tasks[i].modeAt(k)
			j := loadcost.Job{Duration: max(mode.Duration.lo, e.duration.lo), MinEnd: -loadcost.Infinity, Height: mode.Demand[resource.Name].lo}
			j.Earliest, j.IsPresent = e.start.clamp(starts[i]), len(bp.modesOf(i)) == 1
			j.Latest = max(j.Earliest, min(e.start.hi, e.end.hi-j.Duration))
			jobs, energy = append(jobs, j), arith.AddProduct(energy, j.Duration, j.Height)
			if bp.Tasks[i].HasStarted() {
				startedLoad += j.Height
			}
		}
		group.To = len(jobs)
		groups, span = append(groups, group), span.hull(interval{e.start.lo, e.end.hi})
	}
	periods := resource.listCostPeriods(span, startedLoad)
	r := loadcost.New(periods, span.lo, span.hi, energy, max(1, cellCount-len(periods)))
	if r == nil || len(jobs)*len(periods) > 20*maxSteps {
		return 0
	}
	r.Jobs, r.Groups = jobs, groups
	if !resource.Capacity.IsFixed() {
		r.Capacity = resource.Capacity.hi
	}
	r.BuildProfile()
	return min(arith.CeilDiv(loadcost.NewAscent(r).Run(r.Scale*r.MaxCost, maxIterations, maxSteps), r.Scale), r.MaxCost)
}
