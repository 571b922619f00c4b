package project

// The placement costs of a project's scheduling problem: baselines, cost rates and setup times.

import (
	"cmp"
	"slices"

	"github.com/cumulus-solver/cumulus/internal/algo/arith"
	"github.com/cumulus-solver/cumulus/internal/algo/sliceutil"
	"github.com/cumulus-solver/cumulus/internal/problem"
)

func (b *problemBuilder) addBaselines() {
	for i := range b.Tasks {
		t, index := &b.Tasks[i], b.indexed.refs[i].start
		if t.Baseline == nil {
			continue
		}
		if b.result.Baselines == nil {
			b.result.Baselines = make([]*problem.Baseline, len(b.result.Tasks))
		}
		baseline := &problem.Baseline{Start: t.Baseline.Start, Option: problem.AnyOption}
		if !t.HasStarted() {
			baseline.ChangePrice, baseline.ShiftPrice = b.weightOf(Rescheduled)*valueOrOne(t.Weight), b.weightOf(StartDeviation)*valueOrOne(t.Weight)
		}
		if t.Baseline.Mode > 0 {
			if baseline.Option = int32(slices.Index(b.indexed.optionModes[index], t.Baseline.Mode-1)); baseline.Option < 0 {
				baseline.Option = problem.NoOption
			}
		}
		if lists := t.Baseline.AssignedResources; lists != nil {
			baseline.Assigned = sliceutil.Map(lists, func(names []string) []int32 {
				return sliceutil.Map(names, func(name string) int32 { return int32(b.assigneeIndex[name]) })
			})
		}
		b.result.Baselines[index] = baseline
	}
}

// addTariffs returns the indices of new tariffs that price the load of the resource. A variable
// capacity is at least the peak, so only the load above its maximum is an overload.
func (b *problemBuilder) addTariffs(resource *Resource, span interval) (indices []int32) {
	const maxJointPeriods = 256 // a search updates a tariff with an overload, in time linear in its periods
	weight := b.weightOf(Cost)
	if weight == 0 || !resource.hasCostRates() {
		return nil
	}
	parts := []Resource{*resource}
	if resource.Overload != nil && len(resource.Tariffs) > maxJointPeriods {
		parts = append(parts, *resource)
		parts[0].Overload, parts[1].Tariffs, parts[1].CostRate = nil, nil, 0
	}
	for _, part := range parts {
		var tariff problem.Tariff
		for _, p := range part.listPeriods(part.Capacity.hi, span.lo, max(span.hi, span.lo+1)) {
			_, isBreak := b.breaks.resourceBreaks[part.Name].At(p.from)
			tariff.Periods = append(tariff.Periods, problem.Period{From: p.from, Capacity: p.capacity, Price: weight * p.costRate, IsBreak: isBreak})
		}
		if part.Overload != nil {
			tariff.OverloadPrice = weight * part.Overload.CostRate
		}
		indices, b.result.Tariffs = append(indices, int32(len(b.result.Tariffs))), append(b.result.Tariffs, tariff)
	}
	return indices
}

// addStartedSetups sorts the started users of a resource by time, and adds the cost of the setups among them.
func (b *problemBuilder) addStartedSetups(setups *problem.Setups, users []*problem.Option) {
	slices.SortStableFunc(users, func(x, y *problem.Option) int {
		return cmp.Or(cmp.Compare(x.Earliest, y.Earliest), cmp.Compare(x.End(x.Earliest), y.End(y.Earliest)))
	})
	for k := 1; k < len(users); k++ {
		b.result.Constant += b.result.SetupPrice * setups.Time(users[k-1].Family, users[k].Family)
	}
}

// boundPlacementCosts returns a saturating upper bound on the placement costs, where no time exceeds
// maxTime in absolute value.
func (bp *boundedProject) boundPlacementCosts(maxTime int64) (bound int64) {
	var totalLength, startedCount int64
	startedEnergies := make([]int64, len(bp.Resources)) // started tasks obey no capacity and no setup
	for i := range bp.Tasks {
		totalLength = arith.AddProduct(totalLength, 1, bp.bounds[i].duration.hi)
		if bp.Tasks[i].HasStarted() {
			bp.addMaxEnergies(startedEnergies, i)
			startedCount++
		}
		if t := &bp.Tasks[i]; t.Baseline != nil {
			price := arith.AddProduct(bp.weightOf(Rescheduled), bp.weightOf(StartDeviation), maxTime+max(t.Baseline.Start, -t.Baseline.Start))
			bound = arith.AddProduct(bound, price, valueOrOne(t.Weight))
		}
	}
	for r := range bp.Resources {
		resource := &bp.Resources[r]
		maxRate := resource.CostRate
		for _, t := range resource.Tariffs {
			maxRate = max(maxRate, t.CostRate)
		}
		if resource.Overload != nil {
			maxRate += resource.Overload.CostRate
		}
		energy := arith.AddProduct(startedEnergies[r], bp.maxCapacities[r], min(totalLength, 2*maxTime))
		bound = arith.AddProduct(bound, arith.AddProduct(0, bp.weightOf(Cost), maxRate), energy)
		if len(resource.Setups) > 0 {
			longest := slices.MaxFunc(resource.Setups, func(a, b Setup) int { return cmp.Compare(a.Time, b.Time) })
			bound = arith.AddProduct(bound, bp.weightOf(SetupTime), 2*maxTime+startedCount*longest.Time)
		}
	}
	return bound
}

// addMaxEnergies adds an upper bound on the load times the duration of task to energies, which is indexed by resource.
func (bp *boundedProject) addMaxEnergies(energies []int64, task int) {
	duration := bp.bounds[task].duration.hi
	for _, k := range bp.modesOf(task) {
		mode := bp.Tasks[task].modeAt(k)
		for name, demand := range mode.Demand {
			r := bp.resourceIndex[name]
			energies[r] = arith.AddProduct(energies[r], demand.hi, duration)
		}
		for _, p := range bp.iteratePools(mode) {
			for _, c := range p.candidates {
				for _, demand := range c.demands {
					energies[demand.resource] = arith.AddProduct(energies[demand.resource], demand.amount, duration)
				}
			}
		}
	}
}
