package project

// Lower bounds on the makespan and on the setup time, from the sequences of machines.

import (
	"iter"
	"slices"

	"github.com/cumulus-solver/cumulus/internal/algo/arith"
	"github.com/cumulus-solver/cumulus/internal/algo/graph"
	"github.com/cumulus-solver/cumulus/internal/algo/sequencing"
)

const maxSetupBoundSteps = 20_000_000

// A machineSet is one machine with setups, or all those among which some tasks can choose.
type machineSet struct {
	resources []int
	// requiredTasks must occupy one of the machines, and possibleTasks may. A task that may occupy several
	// at once is in both lists, because it can replace a setup on each of them.
	requiredTasks, possibleTasks []int
}

// boundMakespanBySetups returns the best bound of a set of machines. starts holds the earliest starts.
func (bp *boundedProject) boundMakespanBySetups(starts []int64) int64 {
	bound := int64(-infinity)
	if bp.weightOf(Makespan) == 0 || bp.hasInterleavedStart() || !slices.ContainsFunc(bp.Resources, func(r Resource) bool { return len(r.Setups) > 0 }) {
		return bound
	}
	// remainders holds the least time from the start of each task to the makespan.
	remainders := slices.Repeat([]int64{graph.NoPath}, len(bp.Tasks))
	for i := range bp.Tasks {
		if !bp.Tasks[i].Optional {
			remainders[i] = bp.bounds[i].duration.lo
		}
	}
	bp.buildNetwork(bp.isUnconditional).ComputeLongestPaths(remainders, graph.Backward)
	sets := slices.DeleteFunc(bp.listMachineSets(), func(set machineSet) bool { return len(set.requiredTasks) < 2 })
	for _, set := range sets {
		bound = max(bound, bp.boundMachineSet(set, starts, remainders, maxSetupBoundSteps/len(sets)))
	}
	return min(bound, bp.computeMakespanRange().hi)
}

// boundSetupTime returns the greater of the sums over the single machines and over their groups.
func (bp *boundedProject) boundSetupTime() int64 {
	if bp.weightOf(SetupTime) == 0 || bp.hasInterleavedStart() {
		return 0
	}
	var machineSum, groupSum int64
	sets := slices.DeleteFunc(bp.listMachineSets(), func(set machineSet) bool { return len(set.requiredTasks) < 2 })
	for _, set := range sets {
		bound := max(0, bp.boundSequences(set, maxSetupBoundSteps/len(sets), func(int) (head, duration, tail int64) { return 0, 0, 0 }))
		if len(set.resources) == 1 {
			machineSum += bound
		} else {
			groupSum += bound
		}
	}
	return max(machineSum, groupSum)
}

// A machineChoice holds the machines with setups that may serve a demand or a requirement.
type machineChoice struct {
	machines []int
	// maxCount is the most that it occupies at once. isCertain is set if it occupies at least one.
	maxCount  int
	isCertain bool
}

// iterateMachineChoices yields the choices of mode. Their slices are valid until the next step.
func (bp *boundedProject) iterateMachineChoices(mode Mode) iter.Seq[machineChoice] {
	return func(yield func(machineChoice) bool) {
		var machines []int
		for name, demand := range mode.Demand {
			if r := bp.resourceIndex[name]; len(bp.Resources[r].Setups) > 0 && !yield(machineChoice{append(machines[:0], r), 1, demand.lo > 0}) {
				return
			}
		}
		for q, p := range bp.iteratePools(mode) {
			machines = machines[:0]
			for _, c := range p.candidates {
				if len(c.demands) == 1 && len(bp.Resources[c.demands[0].resource].Setups) > 0 {
					machines = append(machines, int(c.demands[0].resource))
				}
			}
			if len(machines) > 0 && !yield(machineChoice{machines, int(q.count()), len(machines) == len(p.candidates) && q.count() > 0}) {
				return
			}
		}
	}
}

// listTaskMachines returns the machines that a task may occupy, and a subset of which it must occupy
// one. That is empty if there is none. occupiesSeveral is set if a mode may occupy more than one.
func (bp *boundedProject) listTaskMachines(task int) (possible, required []int, occupiesSeveral bool) {
	if bp.Tasks[task].HasStarted() {
		return nil, nil, false
	}
	isRequired := !bp.Tasks[task].Optional && bp.bounds[task].duration.lo > 0
	for _, k := range bp.modesOf(task) {
		var fewest []int
		machineCount := 0
		for choice := range bp.iterateMachineChoices(bp.Tasks[task].modeAt(k)) {
			machines := choice.machines
			possible, machineCount = append(possible, machines...), machineCount+choice.maxCount
			// The order of a map must not affect the result.
			if choice.isCertain && (fewest == nil || len(machines) < len(fewest) || len(machines) == len(fewest) && machines[0] < fewest[0]) {
				fewest = slices.Clone(machines)
			}
		}
		required, isRequired = append(required, fewest...), isRequired && fewest != nil
		occupiesSeveral = occupiesSeveral || machineCount > 1
	}
	if !isRequired {
		required = nil
	}
	slices.Sort(required)
	return possible, slices.Compact(required), occupiesSeveral
}

// listMachineSets returns a set for each resource, and then one for each group that choices connect.
func (bp *boundedProject) listMachineSets() []machineSet {
	count := len(bp.Resources)
	sets, groups := make([]machineSet, 2*count), make([]int, count)
	for r := range count {
		sets[r].resources, sets[count+r].resources, groups[r] = []int{r}, []int{r}, count+r
	}
	possible, required, occupiesSeveral := make([][]int, len(bp.Tasks)), make([][]int, len(bp.Tasks)), make([]bool, len(bp.Tasks))
	for i := range bp.Tasks {
		possible[i], required[i], occupiesSeveral[i] = bp.listTaskMachines(i)
		for _, r := range required[i] {
			kept, merged := &sets[groups[required[i][0]]], &sets[groups[r]]
			if kept == merged {
				continue
			}
			for _, member := range merged.resources {
				groups[member] = groups[required[i][0]]
			}
			kept.resources, merged.resources = append(kept.resources, merged.resources...), nil
		}
	}
	for i, machines := range possible {
		for _, r := range machines {
			sets[r].addTask(i, len(required[i]) == 1 && required[i][0] == r)
			if group := &sets[groups[r]]; len(group.resources) > 1 {
				group.addTask(i, len(required[i]) > 0 && groups[required[i][0]] == groups[r])
				if occupiesSeveral[i] {
					group.addTask(i, false)
				}
			}
		}
	}
	return sets
}

// addTask ignores a repetition of the last task.
func (set *machineSet) addTask(task int, isRequired bool) {
	list := &set.possibleTasks
	if isRequired {
		list = &set.requiredTasks
	}
	if len(*list) == 0 || (*list)[len(*list)-1] != task {
		*list = append(*list, task)
	}
}

// boundMachineSet divides the work, heads, setups and tails of the set's tasks among its machines.
func (bp *boundedProject) boundMachineSet(set machineSet, starts, remainders []int64, maxSteps int) int64 {
	origin, totalWork := int64(infinity), int64(0)
	for _, i := range set.requiredTasks {
		origin, totalWork = min(origin, starts[i]), totalWork+bp.bounds[i].duration.lo
	}
	setupTime := bp.boundSequences(set, maxSteps, func(i int) (head, duration, tail int64) {
		return starts[i] - origin, max(1, bp.bounds[i].duration.lo), remainders[i] - bp.bounds[i].duration.lo
	})
	if setupTime == -infinity {
		return -infinity
	}
	return origin + arith.CeilDiv(totalWork+setupTime, int64(len(set.resources)))
}

// taskTimes returns the least time before a task, its least duration, and the least time after it.
type taskTimes func(task int) (head, duration, tail int64)

// boundSequences bounds the sum of the heads, tails and gaps of the required tasks on the set's machines.
// It returns -infinity if that takes far more than maxSteps.
func (bp *boundedProject) boundSequences(set machineSet, maxSteps int, getTimes taskTimes) int64 {
	const maxFamilyCount, maxIterationCount = 500, 200
	families := map[string]int{}
	for _, i := range slices.Concat(set.requiredTasks, set.possibleTasks) {
		if _, found := families[bp.Tasks[i].Family]; !found {
			families[bp.Tasks[i].Family] = len(families)
		}
	}
	size := len(families) * len(families)
	if len(families) > maxFamilyCount || size*(len(set.resources)+min(len(families), len(set.possibleTasks))) > 4*maxSteps {
		return -infinity
	}
	path := sequencing.PathBound{Setups: bp.computeMinGaps(set, families, getTimes), ExtraMachineCount: int64(len(set.resources) - 1)}
	for _, i := range set.requiredTasks {
		family := families[bp.Tasks[i].Family]
		if family == len(path.Groups) {
			path.Groups = append(path.Groups, sequencing.Group{Family: family, Head: sequencing.MaxTime, Tail: sequencing.MaxTime})
		}
		g := &path.Groups[family]
		head, _, tail := getTimes(i)
		g.Count, g.Head, g.Tail = g.Count+1, min(g.Head, head), min(g.Tail, tail)
	}
	iterationCount := max(1, min(maxSteps/(3*size), maxIterationCount))
	return path.Compute(make([]int64, len(families)+1), infinity, iterationCount)
}

// computeMinGaps returns, by pair of families, the least time between two tasks on any machine of
// the set, with only its possibleTasks between them.
func (bp *boundedProject) computeMinGaps(set machineSet, families map[string]int, getTimes taskTimes) [][]int64 {
	gaps, listedCounts := newSquareMatrix[int64](len(families)), newSquareMatrix[int](len(families))
	for _, r := range set.resources {
		for _, s := range bp.Resources[r].Setups {
			from, hasFrom := families[s.From]
			to, hasTo := families[s.To]
			if !hasFrom || !hasTo {
				continue
			}
			if listedCounts[from][to]++; listedCounts[from][to] == 1 || s.Time < gaps[from][to] {
				gaps[from][to] = min(s.Time, sequencing.MaxTime)
			}
		}
	}
	for from, counts := range listedCounts {
		for to, count := range counts {
			if count < len(set.resources) {
				gaps[from][to] = 0
			}
		}
	}
	minDurations := slices.Repeat([]int64{infinity}, len(families))
	for _, i := range set.possibleTasks {
		family := families[bp.Tasks[i].Family]
		_, duration, _ := getTimes(i)
		minDurations[family] = min(minDurations[family], duration)
	}
	shortenGaps(gaps, minDurations)
	return gaps
}
