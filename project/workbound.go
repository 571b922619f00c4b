package project

// A bound on the makespan from the work that the resources and the aggregates must do.

import (
	"fmt"
	"math"
	"slices"
)

// DiagnoseWork returns a reason for infeasibility if the mandatory tasks have more work than the
// resources can do before their latest end, and otherwise "". It needs no model.
func (x *Indexed) DiagnoseWork() string {
	bp := x.bounded
	starts, latestEnd := make([]int64, len(bp.Tasks)), int64(-infinity)
	for i := range bp.Tasks {
		e := bp.computeInitialBounds(i)
		e.tighten()
		switch {
		case bp.Tasks[i].Optional:
		case e.infeasible || !e.end.isBounded():
			return ""
		default:
			starts[i], latestEnd = e.start.lo, max(latestEnd, e.end.hi)
		}
	}
	bound, r := bp.boundMakespanByWork(starts)
	if bound <= latestEnd || r < 0 {
		return ""
	}
	const reason = "the tasks have more work than the resources can do before their latest end; the bottleneck is "
	if r < len(bp.Resources) {
		return fmt.Sprintf(reason+"resource %q", bp.Resources[r].Name)
	}
	return fmt.Sprintf(reason+"the skill %q", bp.aggregates[r-len(bp.Resources)].name)
}

// roundingMargin is a relative error that exceeds that of the sums of work.
const roundingMargin = 1e-9

// boundMakespanByWork weights the resources, and charges each mandatory task the weighted work of its
// cheapest mode. The renewable resources must supply what the non-renewable ones do not. Any weights
// give a valid bound. Each round moves weight to the busiest resources, which approaches the linear
// relaxation of the modes. In a large project, most rounds only estimate the loads from a sample.
// bottleneck is the resource or aggregate with the most weighted work, or -1.
func (bp *boundedProject) boundMakespanByWork(starts []int64) (bound int64, bottleneck int) {
	const maxRounds, maxSteps, exactRoundCount = 200, 5_000_000, 3
	works, first, entryCount := bp.listWork(starts)
	if entryCount == 0 || first == infinity {
		return -infinity, -1
	}
	weights := bp.initializeWeights(works)
	loads := make([]float64, len(weights))
	best := bp.findMaxFixedWork(works)
	for round := range maxRounds {
		stride := 1 + (entryCount*maxRounds-1)/maxSteps
		if round == 0 || round >= maxRounds-exactRoundCount {
			stride = 1
		}
		sumLoads(loads, works, weights, round%stride, stride)
		// supply is the weighted capacity of the non-renewable resources, and rate that of the others.
		var demand, supply, rate float64
		maxLoad := 1.0
		for r, load := range loads {
			demand += weights[r] * load
			if bp.isBudget(r) {
				supply += weights[r]
			} else {
				rate, maxLoad = rate+weights[r], max(maxLoad, load)
			}
		}
		if rate == 0 {
			break
		}
		if stride == 1 {
			best = max(best, (demand*(1-roundingMargin)-supply)/rate)
		}
		for r, load := range loads {
			overload := load/maxLoad - 1
			if bp.isBudget(r) {
				overload = min(load-1, 1)
				if round == 0 {
					weights[r] *= maxLoad // to the scale of the renewable resources' work
				}
			}
			weights[r] *= math.Exp(overload/math.Sqrt(float64(round+1))) * float64(len(weights)) / rate
		}
	}
	for r := range loads {
		loads[r] *= weights[r]
	}
	return first + int64(math.Ceil(min(best, infinity))), slices.Index(loads, slices.Max(loads))
}

// findMaxFixedWork returns the bound of a single renewable resource, which the weights only approach.
func (bp *boundedProject) findMaxFixedWork(works [][][]resourceWork) (maxWork float64) {
	for _, w := range works[len(works)-1][0] {
		if !bp.isBudget(w.resource) {
			maxWork = max(maxWork, w.amount*(1-roundingMargin))
		}
	}
	return maxWork
}

// sumLoads sets loads to the work of the cheapest modes, extrapolated from every stride-th task from
// first on. The last entry of works, which is a sum of tasks, always counts once.
func sumLoads(loads []float64, works [][][]resourceWork, weights []float64, first, stride int) {
	clear(loads)
	last := len(works) - 1
	for i := first; i < last; i += stride {
		for _, w := range selectCheapestMode(works[i], weights) {
			loads[w.resource] += float64(stride) * w.amount
		}
	}
	for _, w := range works[last][0] {
		loads[w.resource] += w.amount
	}
}

// initializeWeights gives the weight 1 to each resource and aggregate that has work, and 0 to the others.
func (bp *boundedProject) initializeWeights(works [][][]resourceWork) []float64 {
	weights := make([]float64, len(bp.Resources)+len(bp.aggregates))
	for _, modes := range works {
		for _, entries := range modes {
			for _, w := range entries {
				if w.amount > 0 {
					weights[w.resource] = 1
				}
			}
		}
	}
	return weights
}

func (bp *boundedProject) isBudget(r int) bool {
	return r < len(bp.Resources) && bp.Resources[r].NonRenewable
}

// resourceWork is the time for which a mode would occupy the full capacity of a resource, or the
// fraction that it consumes of a non-renewable one.
type resourceWork struct {
	// resource counts the resources, and then the aggregates.
	resource int
	amount   float64
}

// listWork returns the work of each mode of each mandatory task that has not started, and their earliest
// start. The tasks with a single mode are summed into one.
func (bp *boundedProject) listWork(starts []int64) (works [][][]resourceWork, first int64, entryCount int) {
	first = infinity
	fixedWork := make([]resourceWork, len(bp.Resources)+len(bp.aggregates))
	for r := range fixedWork {
		fixedWork[r].resource = r
	}
	var buffer []resourceWork
	for i := range bp.Tasks {
		if bp.Tasks[i].Optional || bp.Tasks[i].HasStarted() {
			continue
		}
		first = min(first, starts[i])
		if modes := bp.modesOf(i); len(modes) == 1 {
			buffer = bp.appendWork(buffer[:0], bp.Tasks[i].modeAt(modes[0]))
			for _, w := range buffer {
				fixedWork[w.resource].amount += w.amount
			}
			continue
		}
		var modes [][]resourceWork
		for _, k := range bp.modesOf(i) {
			// The order of a map must not affect the rounding.
			entries := bp.appendWork(nil, bp.Tasks[i].modeAt(k))
			slices.SortStableFunc(entries, func(a, b resourceWork) int { return a.resource - b.resource })
			modes, entryCount = append(modes, entries), entryCount+len(entries)
		}
		works = append(works, modes)
	}
	return append(works, [][]resourceWork{fixedWork}), first, entryCount + len(fixedWork)
}

// appendWork appends the work of mode on the resources and the aggregates, under any assignment.
func (bp *boundedProject) appendWork(entries []resourceWork, mode Mode) []resourceWork {
	addEntry := func(r int, load, capacity int64) {
		duration := mode.Duration.lo
		if bp.isBudget(r) {
			duration = 1
		}
		if capacity > 0 {
			entries = append(entries, resourceWork{r, float64(load) * float64(duration) / float64(capacity)})
		}
	}
	for name, demand := range mode.Demand {
		r := bp.resourceIndex[name]
		addEntry(r, demand.lo, bp.maxCapacities[r])
	}
	for demand := range bp.iterateForcedDemands(mode) {
		addEntry(int(demand.resource), demand.amount, bp.maxCapacities[demand.resource])
	}
	for k, g := range bp.aggregates {
		if load := bp.computeMinLoad(g, mode); load > 0 {
			addEntry(len(bp.Resources)+k, load, g.maxCapacity)
		}
	}
	return entries
}

func selectCheapestMode(modes [][]resourceWork, weights []float64) (cheapest []resourceWork) {
	minCost := math.Inf(1)
	for _, entries := range modes {
		var cost float64
		for _, w := range entries {
			cost += weights[w.resource] * w.amount
		}
		if cost < minCost {
			cheapest, minCost = entries, cost
		}
	}
	return cheapest
}
