package project

import (
	"cmp"
	"iter"
	"slices"
	"sort"
)

// A loadProfile is the use of one resource, as steps in order of time. A non-renewable resource has
// a single step, with the total.
type loadProfile []Step

// A Step is a load or a stock level: Amount holds from Time until the next step.
type Step struct{ Time, Amount int64 }

// Loads returns the use of each resource over time in a schedule, by resource index. A task that
// pauses adds no load to a resource during that resource's breaks. A non-renewable resource has a
// single step, with the total. A resource with dimensions has no steps: [Project.ExpandRequirements]
// makes each dimension a resource.
func (p *Project) Loads(s *Schedule) [][]Step {
	profiles := make([][]Step, len(p.Resources))
	for r, steps := range p.computeLoads(p.Complete(s).Tasks) {
		profiles[r] = steps
	}
	return profiles
}

func (l loadProfile) peak() (peak int64) {
	for _, s := range l {
		peak = max(peak, s.Amount)
	}
	return peak
}

// findAmount returns the load at time.
func (l loadProfile) findAmount(time int64) int64 {
	next := sort.Search(len(l), func(k int) bool { return l[k].Time > time })
	if next == 0 {
		return 0
	}
	return l[next-1].Amount
}

// iteratePeriods splits the periods of r, whose capacity outside its calendar is capacity, at the steps
// of l, and yields each part with its load.
func (l loadProfile) iteratePeriods(r *Resource, capacity int64) iter.Seq2[period, int64] {
	return func(yield func(period, int64) bool) {
		if len(l) == 0 {
			return
		}
		next := 0
		for _, enclosing := range r.listPeriods(capacity, l[0].Time, l[len(l)-1].Time) {
			for part := enclosing; part.from < enclosing.to; part.from = part.to {
				for l[next].Time <= part.from {
					next++
				}
				part.to = min(enclosing.to, l[next].Time)
				if !yield(part, l[next-1].Amount) {
					return
				}
			}
		}
	}
}

// computeLoads sums the demands and assignments of the placements on each resource. It clamps
// amounts, so that those of an invalid schedule cannot overflow or cancel out.
func (p *Project) computeLoads(placements []Placement) []loadProfile {
	placements = p.expandPlacements(placements)
	index := make(map[string]int, len(p.Resources))
	for r := range p.Resources {
		index[p.Resources[r].Name] = r
	}
	loads, breaks := make([]loadProfile, len(p.Resources)), newBreakTable(p)
	for i := range placements {
		placement := &placements[i]
		for name, amount := range placement.Demand {
			r, found := index[name]
			amount = interval{0, 2 * MaxAmount}.clamp(amount) // a demand plus an assignment
			switch {
			case !found || amount == 0 || placement.Absent:
			case p.Resources[r].NonRenewable:
				loads[r] = append(loads[r], Step{0, amount})
			case placement.Start < placement.End:
				loads[r] = append(loads[r], Step{placement.Start, amount}, Step{placement.End, -amount})
				for _, b := range breaks.findReleasedBreaks(placement, name) {
					loads[r] = append(loads[r], Step{max(b.From, placement.Start), -amount}, Step{min(b.To, placement.End), amount})
				}
			}
		}
	}
	for r, changes := range loads {
		loads[r] = accumulateChanges(changes)
	}
	return loads
}

// computeUnstartedLoads is computeLoads, whose result is loads, without the started tasks.
func (p *Project) computeUnstartedLoads(placements []Placement, loads []loadProfile) []loadProfile {
	if !p.hasStartedTasks() {
		return loads
	}
	var unstarted []Placement
	matched, _ := p.matchPlacements(&Schedule{Tasks: placements})
	for i, placement := range matched {
		if placement != nil && !p.Tasks[i].HasStarted() {
			unstarted = append(unstarted, *placement)
		}
	}
	return p.computeLoads(unstarted)
}

// findLimitedPeak returns the peak of load, without the times at which only started tasks use r.
func (r *Resource) findLimitedPeak(load, unstartedLoad loadProfile) (peak int64) {
	for _, s := range load {
		if s.Amount > peak && (r.NonRenewable || unstartedLoad.findAmount(s.Time) > 0) {
			peak = s.Amount
		}
	}
	return peak
}

// accumulateChanges converts changes of an amount to steps, in place.
func accumulateChanges(changes []Step) loadProfile {
	slices.SortFunc(changes, func(a, b Step) int { return cmp.Compare(a.Time, b.Time) })
	steps := changes[:0]
	var amount int64
	for i, change := range changes {
		amount += change.Amount
		if i+1 == len(changes) || changes[i+1].Time != change.Time {
			steps = append(steps, Step{change.Time, amount})
		}
	}
	return steps
}
