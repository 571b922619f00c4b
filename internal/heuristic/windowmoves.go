package heuristic

import (
	"math"
	"math/bits"
)

// tryMoves tries other options for the head of the window, and other tasks as the head.
func (w *window) tryMoves() {
	const maxAttempts, attemptsPerCompetitor, optionAttempts = 14, 2, 4
	if w.isFlexible(w.slots[w.order[0]].task) {
		for range optionAttempts {
			w.tryOption()
		}
	}
	if w.options[w.slots[w.order[0]].choice].hasRequirements {
		for range optionAttempts {
			w.tryAssignment()
		}
	}
	w.findCompetitors()
	for attempt := 0; attempt < maxAttempts && attempt < attemptsPerCompetitor*len(w.competitors); attempt++ {
		index := w.drawCompetitor()
		switch w.rng.IntN(10) {
		case 0, 1:
			w.applyMove(index, 0)
		case 2, 3, 4:
			w.applyMove(int(w.competitors[0]), index)
		default:
			w.applyMove(index, index)
		}
		if w.evaluateMove(0) {
			w.findCompetitors()
		}
	}
}

// findCompetitors also raises their ready times to the earliest start that fits beside the prefix.
func (w *window) findCompetitors() {
	head := &w.slots[w.order[0]]
	w.competitors = w.competitors[:0]
	for i, at := range w.order {
		s := &w.slots[at%slotCount]
		if s.predecessorSet != 0 || s.ready >= min(head.finish, s.start()) {
			continue
		}
		if s.fittedAt != w.fixedCount {
			s.ready, s.fittedAt = w.prefix.findStart(s.choice, max(s.ready, w.floor)), w.fixedCount
			w.workBudget.Consume(w.placeTicks)
		}
		if i > 0 && s.ready < min(head.finish, s.start()) {
			w.competitors = append(w.competitors, uint8(i))
		}
	}
}

// drawCompetitor prefers tasks shaped like the head, which disturb the other tasks least.
func (w *window) drawCompetitor() (index int) {
	const maxSamples = 3
	head, minDistance := &w.shapes[w.slots[w.order[0]].choice], float32(math.Inf(1))
	randomBits := w.rng.Uint64()
	for range 1 + int(randomBits&0xff)*maxSamples>>8 {
		randomBits >>= 8
		i := int(w.competitors[int(randomBits&0xff)*len(w.competitors)>>8])
		if distance := head.computeDistance(&w.shapes[w.slots[w.order[i]%slotCount].choice]); distance < minDistance {
			minDistance, index = distance, i
		}
	}
	return index
}

// applyMove puts the task at index from first, and the head after index to, together with the
// successors that it passes.
func (w *window) applyMove(from, to int) {
	order, moved, deferred := w.order, w.moved[:1], w.deferred[:1]
	moved[0], deferred[0] = order[from], order[0]
	deferredSet, i := uint64(1)<<order[0], 1
	for ; i <= to; i++ {
		if at := order[i]; w.slots[at%slotCount].predecessorSet&deferredSet != 0 {
			deferred, deferredSet = append(deferred, at), deferredSet|1<<at
		} else if i != from {
			moved = append(moved, at)
		}
	}
	moved = append(moved, deferred...)
	if i <= from {
		moved, i = append(moved, order[i:from]...), from+1
	}
	moved = append(moved, order[i:]...)
	w.moved = moved
}

// evaluateMove schedules the moved window and accepts it by the Metropolis rule. The energy is the
// weighted sum of the window's finishes plus the price of the span. increase is the energy change
// of the move so far.
func (w *window) evaluateMove(increase int64) bool {
	threshold := int64(w.temperature * w.rng.ExpFloat64())
	limit := min(w.span+threshold/spanPrice, max(w.maxSpan, w.span))
	candidate, finishes := w.candidate, &w.finishes
	candidate.copyFrom(w.prefix, w.floor)
	requiredSpan, maxIncrease := w.minSpan, threshold+w.margin
	for i, at := range w.moved {
		s := &w.slots[at%slotCount]
		ready := max(s.ready, w.floor, finishes[s.inlineSlots[0]]+s.inlineGaps[0], finishes[s.inlineSlots[1]]+s.inlineGaps[1])
		for set := s.overflowSet; set != 0; set &= set - 1 {
			from := bits.TrailingZeros64(set) % slotCount
			ready = max(ready, finishes[from]+w.gaps[at%slotCount][from])
		}
		finish := candidate.placeTask(s.choice, ready) + s.duration
		requiredSpan, finishes[at] = max(requiredSpan, finish+s.tail), finish
		increase += s.weight * (finish - s.finish)
		if requiredSpan > limit || increase > maxIncrease {
			w.workBudget.Consume(moveTicks + w.placeTicks*(i+1))
			return false
		}
	}
	w.workBudget.Consume(2*moveTicks + w.placeTicks*len(w.moved))
	if increase > threshold {
		limit = w.span - (increase-threshold+spanPrice-1)/spanPrice
	} else {
		limit = min(limit, w.span+(threshold-increase)/spanPrice)
	}
	if limit < requiredSpan {
		return false
	}
	span, ok := candidate.findJoinSpan(w.suffix, w.suffixLength, requiredSpan, limit)
	if !ok {
		return false
	}
	w.span, w.current, w.candidate = span, candidate, w.current
	copy(w.order, w.moved)
	for _, at := range w.order {
		w.slots[at%slotCount].finish = finishes[at]
	}
	return true
}

// An optionChange records the previous option of a slot.
type optionChange struct {
	slotIndex uint8
	choice    int32
}

// tryOption tries another option for the head of the window. If that exceeds a budget, other tasks
// in the window may change their options to compensate.
func (w *window) tryOption() {
	const maxRepairAttempts = 4
	head, slack, excess := w.order[0], w.budgets.computeSlack(), w.budgets.excess
	w.changeOption(head)
	for attempt := 0; w.budgets.excess > excess && attempt < maxRepairAttempts; attempt++ {
		if at := w.order[w.rng.IntN(len(w.order))]; at != head && w.isFlexible(w.slots[at].task) {
			w.changeOption(at)
			if w.budgets.excess > excess {
				w.undoOptionChanges(1)
			}
		}
	}
	// Budget slack lets a later task use a faster option. A task is charged for a late start, but
	// not for its duration.
	increase := int64((slack - w.budgets.computeSlack()) * slackPrice * w.timeScale())
	for _, e := range w.optionChanges {
		s := &w.slots[e.slotIndex]
		increase -= s.weight * (s.duration - w.options[e.choice].duration)
	}
	w.moved = append(w.moved[:0], w.order...)
	if w.budgets.excess > excess || !w.assignChangedOptions() || !w.evaluateMove(increase) {
		w.undoOptionChanges(0)
		w.assigner.undoChanges(0)
	}
	w.optionChanges = w.optionChanges[:0]
	w.assigner.commitChanges()
}

// assignChangedOptions reports whether each changed option has a valid assignment.
func (w *window) assignChangedOptions() bool {
	for _, e := range w.optionChanges {
		s := &w.slots[e.slotIndex]
		if o := &w.options[s.choice]; o.hasRequirements {
			w.assigner.improveAssignment(w.prefix, s.choice, max(s.ready, w.floor), infinity)
			if !w.isAssigned(o, w.capacities) {
				return false
			}
		}
	}
	return true
}

// tryAssignment tries random assignees with which the head of the window starts at most a little later.
func (w *window) tryAssignment() {
	head := w.order[0]
	s := &w.slots[head]
	w.loadSlot(head)
	start := max(s.ready, w.floor, s.start()+int64(w.rng.NormFloat64()*w.meanDuration/2))
	w.assigner.noise = 1
	w.assigner.selectAssignees(w.prefix, s.choice, start, start)
	w.assigner.noise = 0
	w.moved = append(w.moved[:0], w.order...)
	if len(w.assigner.changes) > 0 && (!w.isAssigned(&w.options[s.choice], w.capacities) || !w.evaluateMove(0)) {
		w.assigner.undoChanges(0)
	}
	w.assigner.commitChanges()
}

func (w *window) changeOption(slotIndex uint8) {
	s := &w.slots[slotIndex]
	w.optionChanges = append(w.optionChanges, optionChange{slotIndex, s.choice})
	w.setOption(slotIndex, w.drawOtherOption(s.task, s.choice))
}

func (w *window) undoOptionChanges(kept int) {
	for _, e := range w.optionChanges[kept:] {
		w.setOption(e.slotIndex, e.choice)
	}
	w.optionChanges = w.optionChanges[:kept]
}

func (w *window) setOption(slotIndex uint8, choice int32) {
	s := &w.slots[slotIndex]
	w.budgets.exchangeOption(s.choice, choice)
	s.choice, w.solution.choice[s.task] = choice, choice
	w.loadSlot(slotIndex)
	w.workBudget.Consume(2 * exchangeTicks)
	if w.uniform {
		return
	}
	for _, a := range w.after[w.dir].Of(s.task) {
		if to := w.slotOf[a.other]; to >= 0 {
			w.loadSlot(uint8(to))
		}
	}
}
