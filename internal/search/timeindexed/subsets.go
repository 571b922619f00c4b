package timeindexed

import (
	"cmp"
	"slices"

	"github.com/cumulus-solver/cumulus/internal/algo/arith"
)

// A state is a partial schedule. The machines are filled one after another.
type state struct {
	// remaining holds the jobs that are neither scheduled nor deferred, and next those that may follow.
	remaining, next jobSet
	// cost includes the deferred jobs. bound is a scaled lower bound on the cost of a completion.
	cost, bound int64
	// credit and slope are sums over remaining.
	credit, slope int64
	// work is the total duration of the remaining jobs that are not deferrable.
	work int32
	// parent indexes the placements, and lastJob is noJob on an empty machine.
	parent  int32
	lastJob int8
	// needsFirst is set while the machine lacks the first remaining job that is not deferrable.
	// Requiring that job breaks the symmetry of the machines.
	needsFirst bool
}

// A placement is the last step to an expanded state.
type placement struct {
	parent int32
	job    int8
}

// A subsetSearch is a dynamic program that expands at most width states for each machine and time.
type subsetSearch struct {
	*lagrangian
	width int
	// cutoff is the cost of the best schedule so far.
	cutoff    int64
	reachable []jobSet
	// buckets holds the states of the current machine by time, and nextMachine the initial ones of the next.
	buckets     [][]state
	nextMachine []state
	// laterMachineCount is the number of machines after the current one.
	laterMachineCount int
	placements        []placement
	// best is the last placement of the best schedule, or noPlacement.
	best int32
	// minDroppedBound is the least bound of a state beyond the width.
	minDroppedBound int64
}

const noPlacement = -1

// A subsetResult is the outcome of a [subsetSearch].
type subsetResult struct {
	// starts is nil unless a schedule costs less than the cutoff. cost is then its cost, and otherwise the cutoff.
	starts      []int
	cost, bound int64
	stateCount  int
}

// searchSubsets looks for a schedule that costs less than cutoff. The result is invalid if the budget is cancelled.
func (l *lagrangian) searchSubsets(width int, cutoff int64) subsetResult {
	s := &subsetSearch{
		lagrangian: l, width: width, cutoff: cutoff, reachable: l.findReachableJobs(), buckets: make([][]state, l.horizon+1),
		best: noPlacement, minDroppedBound: infinity,
	}
	s.nextMachine = []state{{remaining: l.allJobs, next: l.allJobs, bound: l.bestValue, credit: l.sumCredits(), parent: noPlacement, lastJob: noJob, needsFirst: true}}
	for j := range l.allJobs.subtract(l.deferrable).all {
		s.nextMachine[0].work += int32(l.jobs[j].duration)
	}
	for machine := range l.machineCount {
		s.buckets[0], s.nextMachine, s.laterMachineCount = s.nextMachine, nil, l.machineCount-1-machine
		for time := 0; time <= l.horizon && l.budget.Consume(5); time++ {
			// Each machine starts with the states of all times.
			s.expandStates(time, s.selectStates(s.buckets[time], time == 0))
			s.buckets[time] = nil
		}
	}
	return subsetResult{s.buildStarts(), s.cutoff, min(s.cutoff, arith.CeilDiv(s.minDroppedBound, l.scale)), len(s.placements)}
}

// selectStates merges the states with the same remaining jobs, and returns the best.
func (s *subsetSearch) selectStates(states []state, isMachineStart bool) []state {
	const machineStartFactor = 8
	s.budget.Consume(150 * len(states))
	slices.SortFunc(states, func(a, b state) int { return cmp.Or(a.remaining.compare(b.remaining), cmp.Compare(a.cost, b.cost)) })
	kept := states[:0]
	for _, st := range states {
		if len(kept) == 0 || kept[len(kept)-1].remaining != st.remaining {
			kept = append(kept, st)
		} else if last := &kept[len(kept)-1]; last.cost == st.cost {
			last.next, last.bound, last.needsFirst = last.next.unite(st.next), min(last.bound, st.bound), last.needsFirst && st.needsFirst
		}
	}
	width := s.width
	if isMachineStart {
		width *= machineStartFactor
	}
	if len(kept) <= width {
		return kept
	}
	slices.SortFunc(kept, func(a, b state) int { return cmp.Or(cmp.Compare(a.bound, b.bound), cmp.Compare(a.work, b.work)) })
	s.minDroppedBound = min(s.minDroppedBound, kept[width].bound)
	return kept[:width]
}

func (s *subsetSearch) expandStates(time int, states []state) {
	if len(states) == 0 {
		return
	}
	next := s.findNextJobs(time)
	for _, st := range states {
		candidates := st.next.intersect(st.remaining).intersect(next)
		if st.bound > (s.cutoff-1)*s.scale || !s.budget.Consume(50+20*candidates.count()) {
			continue
		}
		s.placements = append(s.placements, placement{st.parent, st.lastJob})
		st.parent = int32(len(s.placements) - 1)
		s.closeMachine(st)
		for j := range candidates.all {
			if s.getPredecessors(j).intersect(st.remaining).isEmpty() {
				s.appendJob(&st, time, j)
			}
		}
	}
}

// closeMachine completes the schedule by deferring the remaining jobs, and continues on the next machine.
func (s *subsetSearch) closeMachine(st state) {
	if final := st; s.deferJobs(&final, st.remaining) {
		st.needsFirst = false
		if final.cost < s.cutoff {
			s.cutoff, s.best = final.cost, st.parent
		}
	}
	if s.laterMachineCount == 0 || st.needsFirst || st.lastJob == noJob || int(st.work) > s.laterMachineCount*s.horizon {
		return
	}
	st.bound = s.scale*st.cost + st.credit + int64(s.laterMachineCount)*s.rootValue
	st.next, st.lastJob, st.needsFirst = s.allJobs, noJob, true
	if st.bound <= (s.cutoff-1)*s.scale {
		s.nextMachine = append(s.nextMachine, st)
	}
}

// appendJob adds the state in which job j follows parent, unless it cannot improve on the cutoff.
func (s *subsetSearch) appendJob(parent *state, time, j int) {
	end, maxBound := s.computeEnd(time, j), (s.cutoff-1)*s.scale
	node := s.indexNode(end, j)
	// The scheduled predecessors of the remaining jobs count as if they ended at the start of j.
	bound := s.scale*parent.cost + parent.credit - parent.slope*int64(end-s.jobs[j].duration) + s.values[node] + int64(s.laterMachineCount)*s.rootValue
	if bound > maxBound {
		return
	}
	st, first := *parent, parent.remaining.subtract(s.deferrable).first()
	st.remaining.remove(j)
	if !s.deferrable.has(j) {
		st.work -= int32(s.jobs[j].duration)
	}
	if int(st.work) > (s.laterMachineCount+1)*s.horizon-end {
		return
	}
	st.cost, st.bound, st.credit, st.slope = st.cost+s.costs[node], bound, st.credit-s.credits[j], st.slope-s.slopes[j]
	st.next, st.lastJob, st.needsFirst = s.arcs[node], int8(j), st.needsFirst && first != j && first != maxJobs
	if s.laterMachineCount == 0 && !s.deferJobs(&st, st.remaining.subtract(s.reachable[node])) {
		return
	}
	if st.bound > maxBound || st.needsFirst && !s.reachable[node].has(first) {
		return
	}
	s.buckets[end] = append(s.buckets[end], st)
	if maxLength := 64 + 4*s.width; len(s.buckets[end]) > maxLength {
		s.buckets[end] = s.selectStates(s.buckets[end], false)
	}
}

// deferJobs reports false if one of the jobs is not deferrable.
func (s *subsetSearch) deferJobs(st *state, jobs jobSet) bool {
	if !jobs.subtract(s.deferrable).isEmpty() {
		return false
	}
	s.budget.Consume(8 * jobs.count())
	for j := range jobs.all {
		st.cost, st.credit, st.bound = st.cost+s.deferralCosts[j], st.credit-s.credits[j], st.bound+s.scale*s.deferralCosts[j]-s.credits[j]
	}
	st.remaining = st.remaining.subtract(jobs)
	return true
}

// buildStarts returns the best schedule, with the deferred jobs last, or nil.
func (s *subsetSearch) buildStarts() []int {
	if s.best == noPlacement {
		return nil
	}
	var sequence []int
	for k := s.best; k != noPlacement; k = s.placements[k].parent {
		sequence = append(sequence, int(s.placements[k].job))
	}
	starts, machineEnds, deferred, machine := make([]int, len(s.jobs)), make([]int, s.machineCount), s.allJobs, -1
	for _, j := range slices.Backward(sequence) {
		if j == noJob {
			machine++
			continue
		}
		machineEnds[machine] = s.computeEnd(machineEnds[machine], j)
		starts[j] = machineEnds[machine] - s.jobs[j].duration
		deferred.remove(j)
	}
	// Releases do not decrease along the precedences.
	order := sortJobs(deferred, func(j int) int { return s.jobs[j].release*maxJobs + s.jobs[j].predecessors.count() })
	s.appendJobs(order, machineEnds, func(j, _, start int) { starts[j] = start })
	return starts
}
