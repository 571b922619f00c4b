package heuristic

// When one assignee is free for an option, and how well it suits it.

import (
	"github.com/cumulus-solver/cumulus/internal/problem"
)

// findAssigneeStart is [profile.findStartBy] for the demands of option k on one assignee. It also
// returns the length of the option's pauses. The start is infinity if the assignee is too small.
func (a *assigner) findAssigneeStart(p *poolProfile, k int32, q *problem.Requirement, assignee int32, ready, latest int64) (start, pause int64) {
	o := &a.options[k]
	if !a.loadDemands(o, q, assignee, a.capacities) {
		return infinity, 0
	}
	if len(a.demands) == 0 {
		return ready, 0
	}
	p.bindDemands(k, a.demands)
	if !o.source.Pauses {
		return a.findBoundStart(p, k, assignee, o.duration, ready, latest), 0
	}
	breaks := a.breaks.FindBreaksWith(o.source, q, assignee)
	for start = ready; start <= latest; {
		if b, inside := breaks.At(a.origin + start); inside {
			start = b.To - a.origin
		}
		duration := breaks.End(a.origin+start, o.duration) - a.origin - start
		next := a.findBoundStart(p, k, assignee, o.duration, start, latest)
		if next == start && duration > o.duration {
			// After the first break, the task may be shorter.
			next = min(a.findBoundStart(p, k, assignee, duration, start, latest), breaks.Within(a.origin+start, a.origin+start+duration)[0].To-a.origin)
		}
		if next == start {
			return start, duration - o.duration
		}
		start = next
	}
	return start, 0
}

// findBoundStart searches the assignee's timelines and sequence for the demands bound to option k.
func (a *assigner) findBoundStart(p *poolProfile, k, assignee int32, duration, ready, latest int64) int64 {
	p.steps.options[k].duration = duration
	machine := a.machines[assignee]
	if machine < 0 {
		return a.scanBoundTimelines(p, k, ready, latest)
	}
	for {
		start := a.scanSequence(p, &a.options[k], machine, ready, latest)
		if start > latest || len(p.packed) == 0 {
			return start
		}
		ready = a.scanBoundTimelines(p, k, start, latest)
		if ready == start {
			return start
		}
	}
}

// scanBoundTimelines is [stepProfile.findStartBy] with a shortcut for a single timeline.
func (a *assigner) scanBoundTimelines(p *poolProfile, k int32, ready, latest int64) int64 {
	if len(p.packed) == 1 {
		demand := &p.packed[0]
		start, scannedCount, ok := p.steps.timelines[demand.timelineIndex].findStartBy(ready, latest, p.steps.options[k].duration, &demand.amounts, p.steps.scanLimit)
		a.workBudget.Consume(3*lookupTicks + stepTicks*scannedCount)
		if ok {
			return start
		}
		ready = start
	}
	return p.steps.findStartBy(k, ready, latest)
}

// scanSequence is [setupProfile.findGap]. The candidates of a pass share one scan limit, so in a long
// sequence it searches only near ready and near latest.
func (a *assigner) scanSequence(p *poolProfile, o *option, machine int32, ready, latest int64) int64 {
	const minScanLimit = 8
	s, setups := p.setups.sequences[machine], a.source.Resources[machine].Setups
	if limit := max(p.steps.scanLimit/len(a.candidates), minScanLimit); !a.isActive && len(s) > 2*limit {
		if from, to := s.findFirstFrom(ready)+limit, s.findFirstFrom(latest)-limit; from < to {
			if start := p.setups.findGap(s, setups, o, ready, s[from].start); start <= s[from].start {
				return start
			}
			ready = s[to].start
		}
	}
	return p.setups.findGap(s, setups, o, ready, latest)
}

// computeAddedSetup returns by how much the assignee's total setup grows if o starts at start.
func (a *assigner) computeAddedSetup(p *poolProfile, o *option, assignee int32, start int64) (added int64) {
	machine := a.machines[assignee]
	if machine < 0 {
		return 0
	}
	s, setups := p.setups.sequences[machine], a.source.Resources[machine].Setups
	i := s.findFirstFrom(start)
	if i > 0 {
		added += p.setups.readSetup(setups, s[i-1].family, o.source.Family)
	}
	if i < len(s) {
		added += p.setups.readSetup(setups, o.source.Family, s[i].family)
	}
	if i > 0 && i < len(s) {
		added -= p.setups.readSetup(setups, s[i-1].family, s[i].family)
	}
	a.workBudget.Consume(2 * lookupTicks)
	return max(added, 0)
}

// computePenalty prefers the assignees that add the least delay by setups and pauses, are least
// versatile, have been idle for the shortest time, and have the least capacity left.
func (a *assigner) computePenalty(p *poolProfile, q *problem.Requirement, assignee int32, start, delay int64) float64 {
	const delayWeight, idleWeight, residualWeight = 4, 0.5, 0.5
	var residual float64
	var idleTime int64
	parts := a.source.Assignees[assignee].Parts
	for _, part := range parts {
		if part.IsBudget {
			continue
		}
		if a.isSequenced(int(part.Index)) {
			s := p.setups.sequences[part.Index]
			idleTime = start
			if i := s.findFirstFrom(start); i > 0 {
				idleTime -= s[i-1].finish
			}
			continue
		}
		capacity := a.capacities[part.Index]
		free, since := p.steps.readFree(part.Index, capacity, start)
		residual, idleTime = residual+float64(free-q.Amounts[part.Dimension])/float64(max(capacity, 1)), start-max(since, 0)
	}
	a.workBudget.Consume(lookupTicks * len(parts))
	penalty := delayWeight*float64(delay)/a.meanDuration + a.versatilities[assignee] +
		idleWeight*float64(idleTime)/(float64(max(idleTime, 0))+a.meanDuration) + residualWeight*residual/float64(max(len(parts), 1))
	if a.priceAssignee != nil {
		penalty += a.priceAssignee(q, assignee, start)
	}
	if a.noise > 0 {
		penalty += a.noise * a.rng.Float64()
	}
	return penalty
}
