package heuristic

import (
	"math"
	"slices"
)

// A reinserter anneals a forward solution for any objective. It fixes the tasks in list order, and
// evaluates a move at the head of the list by rescheduling the tasks after it. It stops early once
// the move is clearly bad, or the remaining tasks start too late to be affected.
//
// Objectives have no common scale, so the temperature adapts to reach a target acceptance rate of
// uphill moves.
type reinserter struct {
	*decoder
	solution *solution
	list     []int32
	// prefix holds the tasks before the head. candidate adds the tasks of the move being evaluated.
	prefix, candidate profile
	// position is the inverse of list.
	position []int32
	// costs holds each task's own cost, and sharedCost the rest of the objective.
	costs      []float64
	sharedCost int64
	// notBefore delays the tasks that have an earliness cost.
	notBefore []int64
	// maxLag is the greatest lag or setup after each task.
	maxLag []int64
	// competitors holds the list indices of the tasks that could replace the head.
	competitors []int

	// head is the index of the first task that is not fixed. No task from there on starts before
	// floor.
	head  int
	floor int64
	// saved holds the part of the list, from the head on, that the current move changed.
	saved []int32
	// edits is the undo log of the move's other changes.
	edits []edit

	// acceptanceRate is the target fraction of accepted uphill moves.
	acceptanceRate, temperature float64
	// meanCostChange is a moving average of the nonzero changes in task costs.
	meanCostChange float64
}

// An edit is the state of a task before a move changed it.
type edit struct {
	task, choice      int32
	finish, notBefore int64
	cost              float64
}

func newReinserter(d *decoder) *reinserter {
	n := d.taskCount()
	r := &reinserter{
		decoder: d, prefix: d.newProfile(), candidate: d.newProfile(), position: make([]int32, n), costs: make([]float64, n),
		notBefore: make([]int64, n), maxLag: make([]int64, n),
		temperature: d.timeScale(), meanCostChange: d.timeScale(),
	}
	for j := range r.maxLag {
		r.maxLag[j] = d.findMaxSetup(int32(j))
		for _, a := range d.after[forward].Of(int32(j)) {
			r.maxLag[j] = max(r.maxLag[j], a.lag)
		}
	}
	return r
}

func (r *reinserter) reset() { clear(r.notBefore) }

func (r *reinserter) sweep(sol *solution, list []int32, heat float64, _ *solution) int64 {
	const hotAcceptanceRate, coldAcceptanceRate = 0.1, 0.01
	r.solution, r.list, r.acceptanceRate = sol, list, coldAcceptanceRate*math.Pow(hotAcceptanceRate/coldAcceptanceRate, heat)
	r.beginSweep()
	for r.head = 0; r.head < len(list); r.head++ {
		r.tryMoves()
		j := list[r.head]
		r.prefix.addTask(sol.choice[j], r.startOfTask(j))
		if r.timeOrdered {
			r.floor = r.startOfTask(j)
		}
		if !r.workBudget.Consume(slotTicks) {
			break
		}
	}
	r.computeSpan(sol)
	return 0
}

// beginSweep decodes the list again, since a move finds no improvements far from its own position.
func (r *reinserter) beginSweep() {
	sol := r.solution
	r.shiftRight(sol, r.list)
	if !r.forwardOnly {
		r.sortByStart(0, len(r.list))
	}
	r.prefix.reset(forward, r.calendar)
	for _, j := range r.list {
		o := &r.options[sol.choice[j]]
		sol.finish[j] = r.computeFinish(o, r.prefix.placeTask(sol.choice[j], r.computeReady(sol, j, o, max(o.release, r.notBefore[j]))))
		r.costs[j] = r.computeEnergy(j, o, sol.finish[j])
	}
	r.sortByStart(0, len(r.list))
	r.sharedCost, r.floor = r.computeSharedCost(sol), 0
	r.prefix.reset(forward, r.calendar)
	r.candidate.reset(forward, r.calendar)
	r.workBudget.Consume((r.placeTicks+2*taskTicks)*len(r.list) + arcTicks*r.arcCount)
}

func (r *reinserter) startOfTask(task int32) int64 {
	return r.computeStart(&r.options[r.solution.choice[task]], r.solution.finish[task])
}

// sortByStart sorts list[from:to] by start, as far as the arcs allow. The range is nearly sorted,
// so it uses insertion sort.
func (r *reinserter) sortByStart(from, to int) {
	const maxShift = 256 // positions, where the order is not required
	for i := from; i < to; i++ {
		j, position := r.list[i], i
		start, first := r.startOfTask(j), from
		if !r.timeOrdered {
			first = max(from, i-maxShift)
			if r.options[r.solution.choice[j]].absent {
				first = i
			}
		}
		for ; position > first && r.startOfTask(r.list[position-1]) > start && (r.timeOrdered || !containsTask(r.predecessors(forward, j), r.list[position-1])); position-- {
			r.list[position] = r.list[position-1]
			r.position[r.list[position]] = int32(position)
		}
		r.list[position], r.position[j] = j, int32(position)
		r.workBudget.Consume(arcTicks * (1 + i - position))
	}
}

// computeEnergy returns a task's own cost, or a dominating penalty if it misses its deadline.
func (in *instance) computeEnergy(task int32, o *option, finish int64) float64 {
	const latenessPenalty = 1e20
	if finish > o.deadline {
		return latenessPenalty * float64(finish-o.deadline)
	}
	return float64(in.computeTaskCost(task, o, finish))
}

// saveTask appends a task's state to the undo log.
func (r *reinserter) saveTask(task int32) {
	r.edits = append(r.edits, edit{task, r.solution.choice[task], r.solution.finish[task], r.notBefore[task], r.costs[task]})
}

func (r *reinserter) undoMove() {
	sol := r.solution
	for _, e := range slices.Backward(r.edits) {
		if sol.choice[e.task] != e.choice {
			r.budgets.exchangeOption(sol.choice[e.task], e.choice)
		}
		sol.choice[e.task], sol.finish[e.task], r.notBefore[e.task], r.costs[e.task] = e.choice, e.finish, e.notBefore, e.cost
	}
	r.assigner.undoChanges(0)
	copy(r.list[r.head:], r.saved)
	r.edits, r.saved = r.edits[:0], r.saved[:0]
}

// evaluateMove accepts the pending move or undoes it.
func (r *reinserter) evaluateMove() bool {
	const marginFactor = 10 // the most that the rest of the list is likely to recover
	threshold := r.temperature * r.rng.ExpFloat64()
	increase, end, ok := r.rescheduleSuffix(threshold + marginFactor*r.meanCostChange)
	var sharedCost int64
	if ok {
		sharedCost = r.computeSharedCost(r.solution)
		increase += float64(sharedCost - r.sharedCost)
		ok = increase <= threshold
	}
	// The two adjustments cancel out at the target acceptance rate.
	const step, minTemperature, maxTemperature = 0.02, 1e-3, 10
	switch {
	case !ok && increase > 0:
		r.temperature = min(r.temperature*(1+step*r.acceptanceRate/(1-r.acceptanceRate)), maxTemperature*r.meanCostChange)
	case increase > 0:
		r.temperature = max(r.temperature*(1-step), minTemperature)
	}
	if !ok {
		r.undoMove()
		return false
	}
	r.sharedCost, r.edits, r.saved = sharedCost, r.edits[:0], r.saved[:0]
	r.assigner.commitChanges()
	r.sortByStart(r.head, end)
	return true
}

// rescheduleSuffix places the tasks from the head on. It returns the increase in their own costs
// and the index at which it stopped. It fails once the increase exceeds maxIncrease.
func (r *reinserter) rescheduleSuffix(maxIncrease float64) (increase float64, end int, ok bool) {
	sol := r.solution
	// Tasks before the index movedEnd are always placed again; later ones only if they start before
	// affectedUntil.
	movedEnd, affectedUntil := r.head+max(len(r.saved), 1), int64(-infinity)
	for _, e := range r.edits {
		movedEnd, affectedUntil = max(movedEnd, int(r.position[e.task])+1), max(affectedUntil, e.finish+r.maxLag[e.task])
	}
	r.candidate.copyFrom(r.prefix, r.floor)
	for end = r.head; end < len(r.list) && increase <= maxIncrease; end++ {
		j := r.list[end]
		if end >= movedEnd && r.timeOrdered && r.startOfTask(j) >= affectedUntil {
			break
		}
		k, changeCount := sol.choice[j], len(r.assigner.changes)
		finish := r.placeOrDrop(j, end < movedEnd)
		if finish == sol.finish[j] && end >= movedEnd && k == sol.choice[j] && changeCount == len(r.assigner.changes) {
			continue
		}
		r.saveTask(j)
		cost := r.computeEnergy(j, &r.options[sol.choice[j]], finish)
		if change := math.Abs(cost - r.costs[j]); change > 0 && change < infinity {
			const averagingLength = 1000 // cost changes
			r.meanCostChange += (change - r.meanCostChange) / averagingLength
		}
		affectedUntil = max(affectedUntil, max(finish, sol.finish[j])+r.maxLag[j])
		increase, sol.finish[j], r.costs[j] = increase+(cost-r.costs[j]), finish, cost
	}
	r.workBudget.Consume(2*moveTicks + (r.placeTicks+taskTicks)*(end-r.head) + taskTicks*len(r.edits))
	return increase, end, increase <= maxIncrease
}

// placeOrDrop places task in the candidate profile and returns its finish. An optional task that
// would miss its deadline becomes absent. Unless isMoved is set, the task keeps its assignees if
// they do not delay it, so that the effects of a move stay local.
func (r *reinserter) placeOrDrop(task int32, isMoved bool) int64 {
	k := r.solution.choice[task]
	o := &r.options[k]
	start := r.computeReady(r.solution, task, o, max(o.release, r.notBefore[task], r.floor))
	if o.hasRequirements && (isMoved || !r.isAssigned(o, r.capacities) || r.candidate.findStart(k, start) > r.startOfTask(task)) {
		start = r.assigner.improveAssignment(r.candidate, k, start, infinity)
	}
	start = r.candidate.placeTask(k, start)
	finish := r.computeFinish(o, start)
	if finish <= o.deadline || !r.hasAbsence {
		return finish
	}
	for other := r.firstOption[task]; other < r.firstOption[task+1]; other++ {
		if r.options[other].absent && r.budgets.tryExchange(k, other) {
			r.saveTask(task)
			r.candidate.removeTask(k, start)
			r.solution.choice[task] = other
			return r.placeOrDrop(task, isMoved)
		}
	}
	return finish
}
