package heuristic

import (
	"math"
	"math/bits"
	"slices"
)

// slotCount is the maximum width of a window, so that a set of slots fits in one word.
const slotCount = 64

// The values of [window.slotOf] for a task outside the window.
const (
	inSuffix = -1
	inPrefix = -2
)

// A slot holds a task while it is in the window.
type slot struct {
	task, choice int32
	duration     int64
	// predecessorSet is the set of the predecessors' slots. The first two are also in near, padded
	// with slotCount, and the others in far.
	predecessorSet, overflowSet uint64
	inlineSlots                 [2]uint8
	inlineGaps                  [2]int64
	// ready is the earliest start that the prefix allows. tail is the time from the finish to the
	// end of the schedule that the suffix requires.
	ready, tail int64
	weight      int64
	finish      int64
	// fittedAt is the value of [window.fixedCount] when ready was last fitted to the prefix, or -1.
	fittedAt int
}

func (s *slot) start() int64 { return s.finish - s.duration }

// A window justifies a solution, and anneals the order of the tasks that it slides over. The
// prefix, which are the tasks that have left the window, is packed toward the start. The suffix,
// which has not entered yet, is still packed toward the end. A move is evaluated by scheduling the
// window alone, and finding the smallest span at which the parts fit together.
//
// Deadlines are treated as tails of a schedule that is shorter than the best one. Calendars are
// part of the prefix.
type window struct {
	*decoder
	solution *solution
	dir      direction
	// current is prefix plus the window's tasks, and candidate is current after a move. suffix is
	// in reversed time.
	prefix, current, candidate, suffix profile
	// For a suffix task, tails holds its finish in the previous sweep, and ready the earliest start
	// that the prefix allows.
	tails, ready []int64
	// summaries[i] summarises list[i:].
	summaries []suffixSummary
	// slotOf holds a task's slot, or inSuffix or inPrefix.
	slotOf []int8
	slots  [slotCount]slot
	// gaps holds the minimum time between two tasks, by the slots of the task and its predecessor.
	gaps      [slotCount][slotCount]int64
	freeSlots uint64
	// fixedCount counts the tasks that have left the window.
	fixedCount int
	// order lists the slots in scheduling order, and moved is that list after a move. deferred is
	// scratch memory for a move.
	order, moved, deferred []uint8
	// competitors holds the indices in order of the tasks that could replace the head.
	competitors []uint8
	// optionChanges is the undo log of option changes.
	optionChanges []optionChange
	// finishes holds the finishes after a move, by slot. It has 256 entries to avoid bounds checks.
	finishes [256]int64
	shapes   []shape

	// span is the length of the entire schedule. A move keeps it in [minSpan, maxSpan].
	span, minSpan, maxSpan int64
	// prefixSpan and suffixLength are the lengths of the two fixed parts.
	prefixSpan, suffixLength int64
	// No task in the window starts before floor. No prefix task delays a suffix task beyond
	// maxReady.
	floor, maxReady int64
	// anchor is the end of the schedule in a backward sweep, and target is the span to reach.
	anchor, target int64

	// temperature and margin are in units of energy.
	temperature float64
	margin      int64
	// maxShrink is the most by which the span shrinks in one step.
	maxShrink int64
}

// A suffixSummary holds the maximum tail of some tasks, and their maximum earliest start plus tail.
type suffixSummary struct{ length, span int64 }

// The energy of delaying an average task by one step, of using up a budget's slack, and of delaying
// the end by one step.
const (
	meanWeight = 100
	slackPrice = 3 * meanWeight
	spanPrice  = 5 * meanWeight
)

func newWindow(d *decoder) *window {
	const (
		margin    = 7 * meanWeight // the most that the rest of the window is likely to recover
		maxShrink = 4              // in units of the time scale
	)
	n := d.taskCount()
	return &window{
		decoder: d, prefix: d.newProfile(), current: d.newProfile(), candidate: d.newProfile(), suffix: d.newProfile(),
		tails: make([]int64, n), ready: make([]int64, n), summaries: make([]suffixSummary, n+1), slotOf: make([]int8, n),
		order: make([]uint8, 0, slotCount), moved: make([]uint8, slotCount), deferred: make([]uint8, slotCount), shapes: newShapes(d),
		margin: int64(margin * d.timeScale()), maxShrink: int64(math.Ceil(maxShrink * d.timeScale())),
	}
}

func (w *window) reset() {}

// sweep converts sol and list to the opposite direction.
func (w *window) sweep(sol *solution, list []int32, heat float64, best *solution) int64 {
	const maxTemperature, minTemperature, meanWidth = 1.15 * spanPrice, 0.1 * spanPrice, 34
	w.temperature = (minTemperature + (maxTemperature-minTemperature)*heat) * w.timeScale()
	if len(w.flexible) > 0 {
		// An option change perturbs a solution much more than a reordering.
		w.temperature /= 2
	}
	if !w.isCalendarFree(sol.span) {
		// Calendars keep the span from shrinking back, so the same temperature would do more
		// damage.
		w.temperature /= 3
	}
	w.target = best.span
	if best.isValid() {
		w.target--
	}
	w.slideWindow(sol, list, meanWidth/2+w.rng.IntN(meanWidth+1))
	return w.anchor
}

func (w *window) slideWindow(sol *solution, list []int32, width int) {
	w.reverseList(sol, list)
	w.beginSweep(sol, list)
	entered := 0
	for i := range list {
		for ; entered < min(len(list), i+width); entered++ {
			w.enterTask(list[entered])
		}
		w.shrinkSpan(list, entered)
		w.tryMoves()
		list[i] = w.fixHead()
	}
	sol.dir = w.dir
	w.computeSpan(sol)
	w.workBudget.Consume((slotTicks+3*w.placeTicks)*len(list) + 2*arcTicks*w.arcCount)
}

func (w *window) beginSweep(sol *solution, list []int32) {
	w.solution, w.dir, w.freeSlots = sol, sol.dir.opposite(), math.MaxUint64
	w.suffix.reset(sol.dir, nil)
	for i, j := range slices.Backward(list) {
		o := &w.options[sol.choice[j]]
		w.tails[j], w.ready[j], w.slotOf[j] = sol.finish[j], o.earliestStart(w.dir, w.target), inSuffix
		w.summaries[i] = suffixSummary{max(w.summaries[i+1].length, w.tails[j]), max(w.summaries[i+1].span, w.ready[j]+w.tails[j])}
		w.suffix.addTask(sol.choice[j], sol.finish[j]-o.duration)
	}
	w.span, w.maxSpan, w.prefixSpan, w.floor, w.maxReady = w.summaries[0].span, infinity, 0, 0, 0
	if w.dir == backward {
		w.anchor = w.span
	}
	if !w.isCalendarFree(w.anchor) {
		// The solution fits the calendars only at its current position, and cannot extend before
		// time 0.
		w.span = max(w.span, w.anchor)
		if w.dir == backward {
			w.maxSpan = w.anchor
		}
	}
	calendar := w.orientCalendar(w.dir, w.anchor)
	for _, profile := range []profile{w.prefix, w.current, w.candidate} {
		profile.reset(w.dir, calendar)
	}
}

// loadSlot derives a slot's duration, predecessors and tail from its option.
func (w *window) loadSlot(slotIndex uint8) {
	s := &w.slots[slotIndex]
	o := &w.options[s.choice]
	s.duration, s.weight, s.ready, s.predecessorSet = o.duration, w.shapes[s.choice].weight, o.earliestStart(w.dir, w.target), 0
	s.fittedAt = -1
	for _, a := range w.predecessors(w.dir, s.task) {
		gap := a.computeGap(o, &w.options[w.solution.choice[a.other]])
		switch from := w.slotOf[a.other]; {
		case from == inPrefix:
			s.ready = max(s.ready, w.solution.finish[a.other]+gap)
		case s.predecessorSet&(1<<from) == 0 || gap > w.gaps[slotIndex][from]:
			s.predecessorSet, w.gaps[slotIndex][from] = s.predecessorSet|1<<from, gap
		}
	}
	w.splitPredecessors(slotIndex)
	w.findTail(s)
}

func (w *window) splitPredecessors(slotIndex uint8) {
	s := &w.slots[slotIndex]
	s.overflowSet = s.predecessorSet
	for i := range s.inlineSlots {
		s.inlineSlots[i], s.inlineGaps[i] = uint8(bits.TrailingZeros64(s.overflowSet)), 0
		if s.overflowSet != 0 {
			s.inlineGaps[i], s.overflowSet = w.gaps[slotIndex][s.inlineSlots[i]], s.overflowSet&(s.overflowSet-1)
		}
	}
}

func (w *window) findTail(s *slot) {
	o := &w.options[s.choice]
	s.tail = o.earliestStart(w.dir.opposite(), w.target)
	for _, a := range w.after[w.dir].Of(s.task) {
		if w.slotOf[a.other] == inSuffix {
			s.tail = max(s.tail, w.tails[a.other]+a.computeGap(o, &w.options[w.solution.choice[a.other]]))
		}
	}
}

// enterTask moves the first suffix task to the end of the window.
func (w *window) enterTask(task int32) {
	at := uint8(bits.TrailingZeros64(w.freeSlots))
	w.freeSlots &= w.freeSlots - 1
	s := &w.slots[at]
	s.task, s.choice, w.slotOf[task] = task, w.solution.choice[task], int8(at)
	w.loadSlot(at)
	w.suffix.removeTask(s.choice, w.tails[task]-s.duration)
	ready := max(s.ready, w.floor)
	for set := s.predecessorSet; set != 0; set &= set - 1 {
		from := bits.TrailingZeros64(set)
		predecessor := &w.slots[from]
		ready = max(ready, predecessor.finish+w.gaps[at][from])
		if predecessor.tail == w.tails[task]+w.gaps[at][from] {
			w.findTail(predecessor)
		}
	}
	s.finish = w.current.placeTask(s.choice, ready) + s.duration
	w.order = append(w.order, at)
}

// fixHead moves the head of the window to the prefix, and returns its task.
func (w *window) fixHead() int32 {
	at := w.order[0]
	w.order = slices.Delete(w.order, 0, 1)
	s := &w.slots[at]
	o := &w.options[s.choice]
	w.prefix.addTask(s.choice, s.start())
	w.solution.finish[s.task], w.slotOf[s.task] = s.finish, inPrefix
	w.freeSlots |= 1 << at
	w.fixedCount++
	w.prefixSpan = max(w.prefixSpan, s.finish+o.earliestStart(w.dir.opposite(), w.target))
	for _, a := range w.after[w.dir].Of(s.task) {
		ready := s.finish + a.computeGap(o, &w.options[w.solution.choice[a.other]])
		if to := w.slotOf[a.other]; to == inSuffix {
			w.ready[a.other], w.maxReady = max(w.ready[a.other], ready), max(w.maxReady, ready)
		} else {
			successor := &w.slots[to]
			successor.ready, successor.predecessorSet = max(successor.ready, ready), successor.predecessorSet&^(1<<at)
			w.splitPredecessors(uint8(to))
		}
	}
	return s.task
}

// shrinkSpan moves the suffix, which is list[index:], toward the window.
func (w *window) shrinkSpan(list []int32, index int) {
	w.suffixLength = w.summaries[index].length
	w.minSpan = max(w.summaries[index].span, w.prefixSpan, w.span-w.maxShrink)
	for ; index < len(list) && w.maxReady+w.summaries[index].length > w.minSpan; index++ {
		w.minSpan = max(w.minSpan, w.ready[list[index]]+w.tails[list[index]])
	}
	requiredSpan, first := w.minSpan, w.span-w.suffixLength
	for _, at := range w.order {
		s := &w.slots[at%slotCount]
		requiredSpan, first = max(requiredSpan, s.finish+s.tail), min(first, s.start())
	}
	w.floor = max(w.floor, first-2*w.maxShrink)
	if requiredSpan >= w.span {
		w.span = requiredSpan
	} else if span, ok := w.current.findJoinSpan(w.suffix, w.suffixLength, requiredSpan, w.span-1); ok {
		w.span = span
	}
}
