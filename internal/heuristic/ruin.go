package heuristic

import (
	"cmp"
	"math"
	"slices"
)

// A ruinSearch anneals a forward solution by ruin and recreate. A move removes a few tasks that
// are close in time and compete for the same resources, and inserts each again at its best option
// and time. All other tasks stay in place, so the cost of a move is independent of the task count.
//
// Source: Christiaens and Vanden Berghe, "Slack induction by string removals for vehicle routing problems".
type ruinSearch struct {
	*decoder
	solution *solution
	// byStart lists the tasks by their start at the beginning of the sweep.
	byStart []int32
	// bottlenecks holds, by option, the timeline of the resource of which it takes the largest fraction.
	bottlenecks []int32
	// selectedAt holds, by timeline, the last move that selected it.
	selectedAt []int
	moveCount  int
	// pending lists the removed tasks in order of insertion, and states has each task's part in the move.
	pending []int32
	states  []moveState
	undoLog []placement
	// sharers lists, by the first slot of a shared requirement, the tasks that have it.
	sharers map[int32][]int32
	energy  ruinEnergy
	// maxTemperature is the temperature at a heat of 1 in the current cooling run.
	temperature, maxTemperature float64
	sweepCount                  int
}

type moveState uint8

const (
	unchanged moveState = iota
	removed
	reinserted
)

// A placement is the option and the finish of a task.
type placement struct {
	task, choice int32
	finish       int64
}

// isSuitedToRuin requires that every task is best started early, and can be removed and inserted on
// its own. Where only the order of the tasks is open, the annealing of task lists is better.
func (in *instance) isSuitedToRuin() bool {
	hasChoices := in.hasAlternativeResources() || (in.hasAbsence && !in.bySpan)
	return hasChoices && !in.cyclic && !in.source.HasStocks() && !in.hasEarlinessAfter(0)
}

func newRuinSearch(d *decoder) *ruinSearch {
	n, timelineIndices := d.taskCount(), groupResources(d.instance)
	r := &ruinSearch{
		decoder: d, states: make([]moveState, n), bottlenecks: make([]int32, len(d.options)),
		selectedAt: make([]int, len(d.capacities)+1), energy: newRuinEnergy(d), sharers: d.listSharers(),
	}
	for k := range d.options {
		var maxFraction float64
		for _, demand := range d.options[k].source.Demands {
			if fraction := float64(demand.Quantity) / float64(d.capacities[demand.Index]); fraction > maxFraction {
				r.bottlenecks[k], maxFraction = 1+timelineIndices[demand.Index], fraction
			}
		}
	}
	return r
}

// reset raises the temperature with the sweeps so far, since a longer run can recover from more damage.
func (r *ruinSearch) reset() {
	const initialTemperature, maxTemperature = 0.1, 2 // in units of energy
	r.maxTemperature = r.energy.unit * min(initialTemperature*math.Sqrt(float64(1+r.sweepCount)), maxTemperature)
}

func (r *ruinSearch) sweep(sol *solution, list []int32, heat float64, _ *solution) int64 {
	const baseMoveCount = 2000
	r.sweepCount++
	r.temperature = heat * r.maxTemperature
	r.solution = sol
	r.sortByStart(list)
	r.byStart = append(r.byStart[:0], list...)
	r.energy.prepare(sol)
	r.profile.reset(forward, r.calendar)
	for _, j := range list {
		r.profile.addTask(sol.choice[j], r.startOf(j))
	}
	for range min(len(list), baseMoveCount+len(list)/8) {
		r.ruinTasks()
		increase, ok := r.recreateTasks()
		accepted := ok && increase <= r.temperature*r.rng.ExpFloat64()
		r.endMove(accepted)
		if !r.workBudget.Consume(4 * moveTicks) {
			break
		}
	}
	r.assigner.endShortlist()
	// Decoding closes the gaps, and restores any setup that a removal has shortened.
	r.sortByStart(list)
	r.runFixedPass(sol, list)
	return 0
}

func (r *ruinSearch) startOf(task int32) int64 {
	return r.computeStart(&r.options[r.solution.choice[task]], r.solution.finish[task])
}

func (r *ruinSearch) sortByStart(list []int32) {
	slices.SortStableFunc(list, func(a, b int32) int { return cmp.Compare(r.startOf(a), r.startOf(b)) })
	r.workBudget.Consume(8 * taskTicks * len(list))
	r.repairList(forward, list)
}

// ruinTasks removes a random task, and its neighbours in time on a few resources that it can use.
func (r *ruinSearch) ruinTasks() {
	const maxScanned, maxOtherOptions, maxNeighbours, earlierGapRate = 600, 3, 10, 0.3
	sol := r.solution
	center := r.rng.IntN(len(r.byStart))
	seed := r.byStart[center]
	r.moveCount++
	r.selectedAt[r.bottlenecks[sol.choice[seed]]] = r.moveCount
	if r.source.HasRequirements() {
		r.assigner.beginShortlist()
	}
	for range 1 + r.rng.IntN(maxOtherOptions) {
		k := r.firstOption[seed] + r.rng.Int32N(int32(len(r.optionsOf(seed))))
		r.selectedAt[r.bottlenecks[k]] = r.moveCount
		r.assigner.shortlistRandom(&r.options[k])
	}
	r.extractTask(seed)
	r.extractSharers(seed)
	if r.rng.Float64() < earlierGapRate {
		// The gap opens at an earlier time at which the seed could start.
		o := &r.options[r.defaultOption(seed)]
		ready := r.computeReady(sol, seed, o, o.release)
		first, _ := slices.BinarySearchFunc(r.byStart[:center], ready, func(j int32, time int64) int { return cmp.Compare(r.startOf(j), time) })
		center = first + r.rng.IntN(center-first+1)
	}
	presentCount := 1 + r.rng.IntN(maxNeighbours)
	absentCount, scanned := presentCount, 0
	for ; scanned < min(maxScanned, 2*len(r.byStart)) && presentCount > 0; scanned++ {
		index := center + (scanned+1)/2*(scanned%2*2-1)
		if index < 0 || index >= len(r.byStart) || r.states[r.byStart[index]] != unchanged {
			continue
		}
		switch j := r.byStart[index]; {
		case r.options[sol.choice[j]].absent && absentCount > 0:
			absentCount--
			r.extractTask(j)
		case r.isSelected(sol.choice[j]):
			presentCount--
			r.extractTask(j)
		}
	}
	r.workBudget.Consume(2 * arcTicks * scanned)
	r.orderPending()
}

// isSelected reports whether option k uses a resource that the current move has selected.
func (r *ruinSearch) isSelected(k int32) bool {
	const ownDemandInterval = 8 // an option with requirements rarely competes for its own demands alone
	isSelected := r.selectedAt[r.bottlenecks[k]] == r.moveCount
	if o := &r.options[k]; o.hasRequirements {
		return r.assigner.isShortlisted(o) || (isSelected && r.bottlenecks[k] > 0 && r.moveCount%ownDemandInterval == 0)
	}
	return isSelected
}

// extractSharers may remove the tasks that share slots with seed, so that their assignees can change.
func (r *ruinSearch) extractSharers(seed int32) {
	const maxSharers = 20
	for _, q := range r.options[r.solution.choice[seed]].source.Requirements {
		if !q.IsShared || len(r.pending)+len(r.sharers[q.Slot]) > maxSharers || r.rng.IntN(2) == 0 {
			continue
		}
		for _, j := range r.sharers[q.Slot] {
			if r.states[j] == unchanged {
				r.extractTask(j)
			}
		}
	}
}

func (r *ruinSearch) extractTask(task int32) {
	sol := r.solution
	r.assigner.shortlistAssigned(&r.options[sol.choice[task]])
	r.undoLog = append(r.undoLog, placement{task, sol.choice[task], sol.finish[task]})
	r.profile.removeTask(sol.choice[task], r.startOf(task))
	r.states[task], r.pending = removed, append(r.pending, task)
}

// orderPending chooses the order of insertion: random, or by one of the priority rules.
func (r *ruinSearch) orderPending() {
	const ruleRate = 0.4
	r.rng.Shuffle(len(r.pending), func(a, b int) { r.pending[a], r.pending[b] = r.pending[b], r.pending[a] })
	if r.rng.Float64() < ruleRate {
		rule := r.rules[r.rng.IntN(len(r.rules))]
		slices.SortStableFunc(r.pending, func(a, b int32) int { return cmp.Compare(rule[a], rule[b]) })
	}
}

// recreateTasks inserts the pending tasks, and returns the increase in energy. A successor joins
// them if it now starts too early, or could start earlier. The move fails if too many do.
func (r *ruinSearch) recreateTasks() (increase float64, ok bool) {
	const maxMoved = 40
	const marginFactor = 8 // the most that the remaining tasks are likely to recover
	sol := r.solution
	isRemoved := func(a arc) bool { return r.states[a.other] == removed }
	for len(r.pending) > 0 {
		index := slices.IndexFunc(r.pending, func(j int32) bool { return !slices.ContainsFunc(r.predecessors(forward, j), isRemoved) })
		j := r.pending[index]
		r.pending = slices.Delete(r.pending, index, index+1)
		old := placement{j, sol.choice[j], sol.finish[j]}
		increase += r.insertTask(j) - r.energy.evaluate(j, old.choice, old.finish)
		if increase > marginFactor*(r.temperature+r.energy.unit) {
			return increase, false
		}
		for _, a := range r.after[forward].Of(j) {
			if r.states[a.other] == removed {
				continue
			}
			successor, start := &r.options[sol.choice[a.other]], r.startOf(a.other)
			ready := sol.finish[j] + a.computeGap(&r.options[sol.choice[j]], successor)
			wasTight := start == old.finish+a.computeGap(&r.options[old.choice], successor)
			switch {
			case ready > start && (r.states[a.other] == reinserted || len(r.undoLog) >= maxMoved):
				return increase, false
			case ready > start, ready < start && wasTight && r.states[a.other] == unchanged && len(r.undoLog) < maxMoved/2:
				r.extractTask(a.other)
			}
		}
	}
	return increase, true
}

// insertTask places a task in the option of least energy, and returns that energy. It skips a few
// options at random, so that repeated moves differ.
func (r *ruinSearch) insertTask(task int32) float64 {
	const skipInterval = 16
	sol := r.solution
	current := sol.choice[task]
	best, minEnergy := placement{task, current, infinity}, math.Inf(1)
	count := int32(len(r.optionsOf(task)))
	for i := range count {
		// The current option comes first, as it usually gives a tight bound for the others.
		k := r.firstOption[task] + (current-r.firstOption[task]+i)%count
		o := &r.options[k]
		if i > 0 && r.rng.IntN(skipInterval) == 0 {
			continue
		}
		ready := r.computeReady(sol, task, o, o.release)
		latest := r.findLatestStart(o, best)
		r.workBudget.Consume(2 * taskTicks)
		if ready > latest {
			continue
		}
		r.workBudget.Consume(r.placeTicks)
		start := r.findStartBy(k, ready, latest)
		if start > latest {
			continue
		}
		finish := r.computeFinish(o, start)
		if energy := r.energy.evaluate(task, k, finish); energy < minEnergy && r.budgets.tryExchange(best.choice, k) {
			best, minEnergy = placement{task, k, finish}, energy
		}
	}
	if o := &r.options[best.choice]; o.hasSharedSlots && count > 1 {
		// A later option may have overwritten the shared slots.
		best.finish = r.computeFinish(o, r.findStartBy(best.choice, r.computeReady(sol, task, o, o.release), infinity))
		minEnergy = r.energy.evaluate(task, best.choice, best.finish)
	}
	sol.choice[task], sol.finish[task], r.states[task] = best.choice, best.finish, reinserted
	r.profile.addTask(best.choice, r.startOf(task))
	return minEnergy
}

// findStartBy is [profile.findStartBy] with the best assignees.
func (r *ruinSearch) findStartBy(k int32, ready, latest int64) int64 {
	if r.options[k].hasRequirements {
		return r.assigner.selectAssignees(r.profile, k, ready, latest)
	}
	return r.profile.findStartBy(k, ready, latest)
}

// findLatestStart returns the latest start at which option o can be better than best.
func (r *ruinSearch) findLatestStart(o *option, best placement) int64 {
	switch other := &r.options[best.choice]; {
	case best.finish == infinity:
		return infinity
	case o.source.Price < other.source.Price || best.finish > other.deadline || o.absent || other.absent:
		return o.deadline - o.duration
	default:
		return min(o.deadline, best.finish) - o.duration
	}
}

// endMove keeps the move, or restores the tasks that it changed.
func (r *ruinSearch) endMove(accepted bool) {
	sol := r.solution
	for _, old := range r.undoLog {
		if !accepted && r.states[old.task] == reinserted {
			r.profile.removeTask(sol.choice[old.task], r.startOf(old.task))
			r.budgets.exchangeOption(sol.choice[old.task], old.choice)
		}
		r.states[old.task] = unchanged
	}
	if !accepted {
		r.assigner.undoChanges(0)
	}
	r.assigner.commitChanges()
	for i := 0; i < len(r.undoLog) && !accepted; i++ {
		old := r.undoLog[i]
		sol.choice[old.task], sol.finish[old.task] = old.choice, old.finish
		r.profile.addTask(old.choice, r.startOf(old.task))
	}
	r.undoLog, r.pending = r.undoLog[:0], r.pending[:0]
}
