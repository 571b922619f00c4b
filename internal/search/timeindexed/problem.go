package timeindexed

import (
	"cmp"
	"slices"
)

// A problem is a set of jobs on identical machines. Its times count steps from 0.
type problem struct {
	jobs         []job
	machineCount int
	// lags is sorted by source.
	lags []lag
	// undeferrable holds the jobs that must have nodes at every cost; see [timeGraph].
	undeferrable jobSet
}

// A job runs without interruption between its release and its deadline.
type job struct {
	duration, release, deadline int
	// computeCost is non-negative and non-decreasing.
	computeCost func(end int) int64
	// predecessors and successors are transitively closed, and empty with several machines.
	predecessors, successors jobSet
}

func compareDurations(a, b job) int { return cmp.Compare(a.duration, b.duration) }

// A lag requires that job to starts at least distance after job from starts.
type lag struct{ from, to, distance int }

// computeEnd returns the end of job j on a machine that is idle from time on.
func (p *problem) computeEnd(time, j int) int {
	return max(time, p.jobs[j].release) + p.jobs[j].duration
}

func (p *problem) listAllJobs() (all jobSet) {
	for j := range p.jobs {
		all.add(j)
	}
	return all
}

// computeHorizon returns a time by which some optimal schedule without the lags ends: a job that
// starts later could move to an idle machine.
func (p *problem) computeHorizon() int {
	var maxRelease, maxDeadline, maxDuration, totalDuration int
	for _, j := range p.jobs {
		maxRelease, maxDeadline = max(maxRelease, j.release), max(maxDeadline, j.deadline)
		maxDuration, totalDuration = max(maxDuration, j.duration), totalDuration+j.duration
	}
	return min(maxDeadline, maxRelease+(totalDuration-maxDuration)/p.machineCount+maxDuration)
}

// sortJobs returns the jobs in members by ascending key.
func sortJobs(members jobSet, key func(j int) int) []int {
	return slices.SortedStableFunc(members.all, func(a, b int) int { return cmp.Compare(key(a), key(b)) })
}

// appendJobs starts each job of order on the machine that is idle first. It updates machineEnds, and
// calls record with each placement.
func (p *problem) appendJobs(order, machineEnds []int, record func(j, machine, start int)) {
	for _, j := range order {
		machine := slices.Index(machineEnds, slices.Min(machineEnds))
		start := max(machineEnds[machine], p.jobs[j].release)
		machineEnds[machine] = start + p.jobs[j].duration
		record(j, machine, start)
	}
}

// computeMakespan returns the end of the jobs in members in order of release, which is minimal on one machine.
func (p *problem) computeMakespan(members jobSet) int {
	machineEnds := make([]int, p.machineCount)
	p.appendJobs(sortJobs(members, func(j int) int { return p.jobs[j].release }), machineEnds, func(_, _, _ int) {})
	return slices.Max(machineEnds)
}

// restrictStart returns a copy of p in which job j starts in earliest..latest, or nil if a window
// becomes empty. The lags are transitively closed, so one pass propagates them.
func (p *problem) restrictStart(j, earliest, latest int) *problem {
	restricted := *p
	restricted.jobs = slices.Clone(p.jobs)
	jobs := restricted.jobs
	jobs[j].release, jobs[j].deadline = max(jobs[j].release, earliest), min(jobs[j].deadline, latest+jobs[j].duration)
	for _, l := range p.lags {
		from, to := &jobs[l.from], &jobs[l.to]
		to.release = max(to.release, from.release+l.distance)
		from.deadline = min(from.deadline, to.deadline-to.duration-l.distance+from.duration)
	}
	if slices.ContainsFunc(jobs, func(j job) bool { return j.release+j.duration > j.deadline }) {
		return nil
	}
	return &restricted
}

// findViolatedLag returns the lag that starts violates most. starts may be nil.
func (p *problem) findViolatedLag(starts []int) (violated lag, found bool) {
	if starts == nil {
		return lag{}, false
	}
	maxExcess := 0
	for _, l := range p.lags {
		if excess := starts[l.from] + l.distance - starts[l.to]; excess > maxExcess {
			violated, maxExcess = l, excess
		}
	}
	return violated, maxExcess > 0
}

// repairSchedule returns starts with its cost if it respects the lags, and otherwise a list schedule in
// about its order. It returns nil if starts is nil or the result is infeasible.
func (p *problem) repairSchedule(starts []int) (repaired []int, cost int64) {
	if _, isViolated := p.findViolatedLag(starts); isViolated {
		starts = p.delayJobs(starts)
	}
	if _, isViolated := p.findViolatedLag(starts); isViolated {
		return nil, 0
	}
	for j, start := range starts {
		end := start + p.jobs[j].duration
		if end > p.jobs[j].deadline {
			return nil, 0
		}
		cost += p.jobs[j].computeCost(end)
	}
	return starts, cost
}

// delayJobs schedules the jobs in the order of starts, with each after the sources of its positive lags.
func (p *problem) delayJobs(starts []int) []int {
	priorities, delayed, machineEnds := slices.Clone(starts), make([]int, len(starts)), make([]int, p.machineCount)
	for _, l := range p.lags {
		if l.distance > 0 {
			priorities[l.to] = max(priorities[l.to], priorities[l.from]+1)
		}
	}
	for j, job := range p.jobs {
		delayed[j] = job.release
	}
	for _, j := range sortJobs(p.listAllJobs(), func(j int) int { return priorities[j] }) {
		machine := slices.Index(machineEnds, slices.Min(machineEnds))
		delayed[j] = max(delayed[j], machineEnds[machine])
		machineEnds[machine] = delayed[j] + p.jobs[j].duration
		first, _ := slices.BinarySearchFunc(p.lags, j, func(l lag, j int) int { return l.from - j })
		for ; first < len(p.lags) && p.lags[first].from == j; first++ {
			l := p.lags[first]
			if priorities[l.to] > priorities[j] {
				delayed[l.to] = max(delayed[l.to], delayed[j]+l.distance)
			}
		}
	}
	return delayed
}
