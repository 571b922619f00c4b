package timetable

// Rule, explanation and source: see the package documentation.
//
// Cost: the sum of the durations of the changed tasks, plus O(n) if the profile grew.

import (
	"math/bits"

	"github.com/cumulus-solver/cumulus/internal/cp/engine"
)

// packedTimetable propagates fixed-size tasks on several resources at once. Its times are relative
// to timeOffset.
type packedTimetable struct {
	engine     *engine.Engine
	id         engine.PropagatorID
	timeOffset int64
	tasks      []packedTask
	// firstTask[v] is 1 + the index of a task whose origin is variable v, or 0.
	firstTask []int32
	// optionalTasks[v] lists the tasks whose presence literal is on variable v. It is nil if no
	// task is optional.
	optionalTasks [][]int32

	// lanes is indexed by the position of a lane's overflow bit.
	lanes        [wordBits]lane
	overflowBits uint64
	// constraintIDs identifies the resources in a proof, indexed by lane shift.
	constraintIDs [wordBits]engine.ConstraintID
	// conflictTime is the time of the last overload.
	conflictTime int
	// profile[t] holds the loads at time t. taskSets holds, in wordsPerSet words per time, the bit
	// set of the tasks whose compulsory parts cover it.
	profile, taskSets []uint64
	wordsPerSet       int

	// unfixed[:unfixedCount] is a sparse set of the tasks that may be unfixed.
	unfixed      []int32
	unfixedCount int
	// trailCursor is the next trail position to read.
	trailCursor int
	touched     []int32
	// The profile has grown within [grownFrom, grownTo) since the last filtering, in the lanes that
	// have a bit in grownLanes.
	grownFrom, grownTo int64
	grownLanes         uint64
	undoLog            []undoEntry
	witnesses          []witness
	// presences holds the presence literals of the optional tasks in the last explanation.
	presences []engine.Lit
	// forbidden is nil if the horizon is too short for slow convergence.
	forbidden *forbiddenSets
}

type packedTask struct {
	origin engine.View
	// nextTask is 1 + the index of another task with the same origin, or 0.
	nextTask int32
	duration int64
	heights  uint64
	presence engine.Lit
	// [from, to) is the compulsory part that is in the profile.
	from, to int32
	// unfixedIndex is the task's index in packedTimetable.unfixed.
	unfixedIndex  int32
	changedBounds uint8
}

const (
	earliestMoved = 1 << iota
	latestMoved
)

// An undoEntry records the state before a compulsory part grew.
type undoEntry struct {
	position, task, from, to, unfixedCount int32
}

func (p *packedTimetable) Rule() string { return rule }

func (p *packedTimetable) touchTask(i int32, changedBounds uint8) {
	if p.tasks[i].changedBounds == 0 {
		p.touched = append(p.touched, i)
	}
	p.tasks[i].changedBounds |= changedBounds
}

func (p *packedTimetable) Propagate() bool {
	e := p.engine
	for ; p.trailCursor < e.TrailLength(); p.trailCursor++ {
		if v := e.ViewAt(p.trailCursor); v.Variable() < len(p.firstTask) {
			for i := p.firstTask[v.Variable()]; i > 0; i = p.tasks[i-1].nextTask {
				p.touchTask(i-1, earliestMoved<<(v&1))
			}
			if p.optionalTasks != nil {
				for _, i := range p.optionalTasks[v.Variable()] {
					p.touchTask(i, earliestMoved|latestMoved)
				}
			}
		}
	}
	p.grownFrom, p.grownTo, p.grownLanes = int64(len(p.profile)), 0, 0
	for _, i := range p.touched {
		if !p.updateCompulsoryPart(i) {
			return false
		}
	}
	e.AddTicks(30 + 25*len(p.touched))
	if !e.IsConvergingSlowly() && !p.filterTouchedTasks() {
		return false
	}
	p.clearTouched()
	return true
}

func (p *packedTimetable) clearTouched() {
	for _, i := range p.touched {
		p.tasks[i].changedBounds = 0
	}
	p.touched = p.touched[:0]
}

// updateCompulsoryPart extends the part of task i in the profile, and returns false on an overload.
func (p *packedTimetable) updateCompulsoryPart(i int32) bool {
	e, t := p.engine, &p.tasks[i]
	from, to := int32(e.Max(t.origin)-p.timeOffset), int32(e.Min(t.origin)+t.duration-p.timeOffset)
	if from >= to || (from == t.from && to == t.to) || !e.IsTrue(t.presence) {
		return true
	}
	p.undoLog = append(p.undoLog, undoEntry{int32(p.trailCursor), i, t.from, t.to, int32(p.unfixedCount)})
	oldFrom, oldTo := t.from, t.to
	if oldFrom == oldTo {
		oldFrom, oldTo = to, to
	}
	t.from, t.to = from, to
	if int64(to-from) == t.duration {
		p.removeFromUnfixed(i)
	}
	if (p.addToProfile(i, from, oldFrom)|p.addToProfile(i, oldTo, to))&p.overflowBits == 0 {
		return true
	}
	return p.failInInterval(from, to)
}

// removeFromUnfixed removes task i from the sparse set. Backtracking restores unfixedCount from the
// undoEntry.
func (p *packedTimetable) removeFromUnfixed(i int32) {
	p.unfixedCount--
	unfixedIndex, other := p.tasks[i].unfixedIndex, p.unfixed[p.unfixedCount]
	p.unfixed[unfixedIndex], p.unfixed[p.unfixedCount] = other, i
	p.tasks[other].unfixedIndex, p.tasks[i].unfixedIndex = unfixedIndex, int32(p.unfixedCount)
}

// addToProfile adds task i during [from, to), and returns the bitwise OR of the updated words.
func (p *packedTimetable) addToProfile(i, from, to int32) (union uint64) {
	if from >= to {
		return 0
	}
	p.grownFrom, p.grownTo = min(p.grownFrom, int64(from)), max(p.grownTo, int64(to))
	heights, word, taskBit := p.tasks[i].heights, int(i)/wordBits, uint64(1)<<(uint(i)%wordBits)
	p.grownLanes |= heights
	for t := int(from); t < int(to); t++ {
		p.profile[t] += heights
		union |= p.profile[t]
		p.taskSets[t*p.wordsPerSet+word] |= taskBit
	}
	return union
}

func (p *packedTimetable) removeFromProfile(i, from, to int32) {
	heights, word, taskBit := p.tasks[i].heights, int(i)/wordBits, uint64(1)<<(uint(i)%wordBits)
	for t := int(from); t < int(to); t++ {
		p.profile[t] -= heights
		p.taskSets[t*p.wordsPerSet+word] &^= taskBit
	}
}

func (p *packedTimetable) Backtrack(position int) {
	for last := len(p.undoLog) - 1; last >= 0 && int(p.undoLog[last].position) > position; last-- {
		c := p.undoLog[last]
		t := &p.tasks[c.task]
		if c.from == c.to {
			p.removeFromProfile(c.task, t.from, t.to)
		} else {
			p.removeFromProfile(c.task, t.from, c.from)
			p.removeFromProfile(c.task, c.to, t.to)
		}
		t.from, t.to, p.unfixedCount = c.from, c.to, int(c.unfixedCount)
		p.undoLog = p.undoLog[:last]
	}
	p.trailCursor = min(p.trailCursor, position)
	p.clearTouched()
}

func (p *packedTimetable) CommitRoot() { p.trailCursor, p.undoLog = 0, p.undoLog[:0] }

// filterTouchedTasks filters each task whose bounds changed or that overlaps the grown part of the
// profile.
func (p *packedTimetable) filterTouchedTasks() bool {
	if p.grownFrom < p.grownTo {
		p.touchOverlapping(p.grownFrom+p.timeOffset, p.grownTo+p.timeOffset)
	}
	for _, i := range p.touched {
		if !p.filterTask(i) {
			return false
		}
	}
	return true
}

// touchOverlapping touches the tasks that overlap [from, to) at their earliest or latest position,
// and do not fit on its peak. The test is unpredictable, so the loop is branch-free.
func (p *packedTimetable) touchOverlapping(from, to int64) {
	e, tasks := p.engine, p.tasks
	e.AddTicks(3 * p.unfixedCount)
	touched, count := p.touched[:len(tasks)+1], len(p.touched)
	peak, overflowBits := p.computePeak(), p.overflowBits
	for _, i := range p.unfixed[:p.unfixedCount] {
		t := &tasks[i]
		rangeLength := uint64(to - from + t.duration - 1)
		overlapFlags := boolToBit(uint64(to-1-e.Min(t.origin)) < rangeLength)*earliestMoved | boolToBit(uint64(to-1-e.Max(t.origin)) < rangeLength)*latestMoved
		overlapFlags &= -boolToBit((peak+t.heights)&overflowBits != 0)
		touched[count] = i
		count += int(boolToBit(t.changedBounds == 0) & boolToBit(overlapFlags != 0))
		t.changedBounds |= overlapFlags
	}
	p.touched = touched[:count]
}

// computePeak returns the maximum load of each grown lane over the grown interval.
func (p *packedTimetable) computePeak() (peak uint64) {
	for overflowBits := p.overflowBits; overflowBits != 0; overflowBits &= overflowBits - 1 {
		l := p.lanes[bits.TrailingZeros64(overflowBits)%wordBits]
		if mask := l.mask << l.shift; p.grownLanes&mask != 0 {
			var load uint64
			for _, word := range p.profile[p.grownFrom:p.grownTo] {
				load = max(load, word&mask)
			}
			peak |= load
		}
	}
	return peak
}

func boolToBit(set bool) uint8 {
	if set {
		return 1
	}
	return 0
}

// filterTask moves the bounds of task i past the times at which it does not fit. It skips the
// task's own compulsory part.
func (p *packedTimetable) filterTask(i int32) bool {
	e, t := p.engine, &p.tasks[i]
	earliest, latest := e.Min(t.origin)-p.timeOffset, e.Max(t.origin)-p.timeOffset
	profile, heights, overflowBits := p.profile, t.heights, p.overflowBits
	e.AddTicks(10 + int(t.duration))
	if !e.IsTrue(t.presence) {
		return e.IsFalse(t.presence) || p.filterPresence(i, latest, earliest+t.duration)
	}
	if t.changedBounds&earliestMoved != 0 {
		for time := min(earliest+t.duration, latest) - 1; time >= earliest; time-- {
			if (profile[time]+heights)&overflowBits != 0 {
				if !e.Infer(t.origin.AtLeast(time+1+p.timeOffset), p.id, p.storeOverload(i, time)) {
					return false
				}
				earliest = time + 1
				time = min(earliest+t.duration, latest)
			}
		}
	}
	if t.changedBounds&latestMoved != 0 {
		for time := max(latest, earliest+t.duration); time < latest+t.duration; time++ {
			if (profile[time]+heights)&overflowBits != 0 {
				if !e.Infer(t.origin.AtMost(time-t.duration+p.timeOffset), p.id, p.storeOverload(i, time)) {
					return false
				}
				latest = time - t.duration
				time = max(latest, earliest+t.duration) - 1
			}
		}
	}
	return true
}

// filterPresence makes task i absent if it does not fit at some time in [from, to).
func (p *packedTimetable) filterPresence(i int32, from, to int64) bool {
	t := &p.tasks[i]
	for time := from; time < to; time++ {
		if (p.profile[time]+t.heights)&p.overflowBits != 0 {
			return p.engine.Infer(t.presence.Not(), p.id, p.storeOverload(i, time)|absenceFlag)
		}
	}
	return true
}
