package heuristic

import "slices"

// tryMoves tries moves at the head of the list: another task, another option, or another delay.
func (r *reinserter) tryMoves() {
	const nearAttempts, attemptsPerCompetitor, optionAttempts = 6, 2, 2
	const maxMoveDistance = 100 // list positions
	r.findCompetitors()
	for attempt := 0; attempt < nearAttempts && attempt < attemptsPerCompetitor*len(r.competitors); attempt++ {
		index := r.competitors[r.rng.IntN(len(r.competitors))]
		switch r.rng.IntN(10) {
		case 0, 1:
			r.applyMove(index, r.head)
		case 2, 3, 4:
			r.applyMove(r.competitors[0], index)
		default:
			r.applyMove(index, index)
		}
		r.perturbTask(r.list[r.head], false)
		if r.evaluateWithinBudgets() {
			r.findCompetitors()
		}
	}
	if len(r.competitors) > 0 {
		index := r.head + 1 + r.rng.IntN(min(maxMoveDistance, len(r.list)-r.head-1))
		r.moveWithDependents(r.saveSegment(index), direction(r.rng.IntN(2)))
		r.evaluateMove()
	}
	for range optionAttempts {
		r.perturbTask(r.list[r.head], true)
		if len(r.edits) > 0 {
			r.evaluateWithinBudgets()
		}
	}
}

// findCompetitors lists the tasks that could start both before the head finishes and earlier than
// they do now.
func (r *reinserter) findCompetitors() {
	const width = 48 // list positions
	sol := r.solution
	r.competitors = r.competitors[:0]
	head := r.list[r.head]
	if r.options[sol.choice[head]].duration == 0 {
		return
	}
	for index := r.head + 1; index < min(r.head+width, len(r.list)); index++ {
		j := r.list[index]
		if slices.ContainsFunc(r.predecessors(forward, j), func(a arc) bool { return int(r.position[a.other]) >= r.head }) {
			continue
		}
		k, latest := sol.choice[j], min(sol.finish[head], r.startOfTask(j))
		if r.options[k].absent {
			k, latest = r.defaultOption(j), sol.finish[head]
		}
		o := &r.options[k]
		if ready := r.computeReady(sol, j, o, max(o.release, r.floor)); ready < latest && r.prefix.findStart(k, ready) < latest {
			r.competitors = append(r.competitors, index)
		}
		r.workBudget.Consume(r.placeTicks)
	}
	r.workBudget.Consume(arcTicks * width)
}

// applyMove puts the task at index from first, and the head after index to, together with the
// successors that it passes. position is not updated until the move is accepted.
func (r *reinserter) applyMove(from, to int) {
	segment := r.saveSegment(max(from, to))
	if from > r.head {
		copy(segment[1:], r.saved[:from-r.head])
		segment[0], segment = r.saved[from-r.head], segment[1:]
	}
	if from > to {
		return
	}
	r.moveWithDependents(segment, forward)
}

// saveSegment saves the list from the head through index last for undoing, and returns that
// segment.
func (r *reinserter) saveSegment(last int) []int32 {
	segment := r.list[r.head : last+1]
	r.saved = append(r.saved, segment...)
	return segment
}

// perturbTask may change a task's option or delay. With force, it does so whenever possible.
func (r *reinserter) perturbTask(task int32, force bool) {
	const optionChangeInterval = 4 // moves that advance a task also change its option
	sol := r.solution
	o := &r.options[sol.choice[task]]
	ideal := r.computeIdealStart(task, o)
	switch delays := ideal > r.floor; {
	case r.isFlexible(task) && (o.absent || (force && (!delays || r.rng.IntN(2) == 0)) || (!force && r.rng.IntN(optionChangeInterval) == 0)):
		r.changeOption(task)
	case delays && force:
		r.saveTask(task)
		r.notBefore[task] = r.drawDelay(r.startOfTask(task), ideal)
	case r.notBefore[task] > r.floor && r.rng.IntN(2) == 0:
		r.saveTask(task)
		r.notBefore[task] = 0
	}
}

// drawDelay returns the ideal start, or a random one near start.
func (r *reinserter) drawDelay(start, ideal int64) int64 {
	if r.rng.IntN(3) == 0 {
		return ideal
	}
	return min(start+int64(r.rng.NormFloat64()*r.meanDuration/2+0.5), ideal)
}

func (r *reinserter) changeOption(task int32) {
	r.saveTask(task)
	old := r.solution.choice[task]
	r.solution.choice[task] = r.drawOtherOption(task, old)
	r.budgets.exchangeOption(old, r.solution.choice[task])
	r.workBudget.Consume(2 * exchangeTicks)
}

// evaluateWithinBudgets is evaluateMove, after changing the options of unfixed tasks to restore
// exceeded budgets.
func (r *reinserter) evaluateWithinBudgets() bool {
	const maxRepairAttempts = 6
	for attempt := 0; r.budgets.excess > 0 && attempt < maxRepairAttempts; attempt++ {
		if j := r.drawExcessTask(); j >= 0 && int(r.position[j]) >= r.head && !r.isEdited(j) {
			r.changeOption(j)
		}
	}
	if r.budgets.excess > 0 {
		r.undoMove()
		return false
	}
	return r.evaluateMove()
}

func (r *reinserter) isEdited(task int32) bool {
	return slices.ContainsFunc(r.edits, func(e edit) bool { return e.task == task })
}
