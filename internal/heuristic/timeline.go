package heuristic

import "slices"

// packedAmounts has one bit field for each resource of a timeline.
type packedAmounts [2]uint64

// A step holds the free amounts of a timeline's resources from time until the next step.
type step struct {
	time int64
	// Each field of free has a guard bit set above it. Subtracting a demand clears the guard of
	// each resource that is short.
	free packedAmounts
}

// A timeline is the free capacity of a few resources as a step function. Its size depends on the
// number of tasks, not on their durations.
type timeline struct {
	// steps starts at -infinity and ends with a sentinel at infinity.
	steps []step
	// empty holds the free amounts without any load. fields has every bit set except the guards.
	empty, fields packedAmounts
}

func (t *timeline) hasCapacity(free *packedAmounts, a0, a1 uint64) bool {
	return ((free[0]-a0)|t.fields[0])&((free[1]-a1)|t.fields[1]) == 1<<64-1
}

// findStep returns the index of the step that covers time. It is branch-free, because these
// branches are unpredictable.
func (t *timeline) findStep(time int64) int {
	const maxLinearSteps = 36 // two rounds of five comparisons cover this many steps
	steps, index := t.steps, 0
	last := len(steps) - 1
	countReached := func(i int) int { return int((time-steps[min(i, last)].time)>>63) + 1 }
	for size := len(steps); size > maxLinearSteps; {
		half := size / 2
		index, size = index+half*countReached(index+half), size-half
	}
	index += 6 * (countReached(index+6) + countReached(index+12) + countReached(index+18) + countReached(index+24) + countReached(index+30))
	return index + countReached(index+1) + countReached(index+2) + countReached(index+3) + countReached(index+4) + countReached(index+5)
}

// findStart returns the earliest start at or after start with enough capacity, the step that covers
// it, and the first step after the task. After scanLimit steps it may stop early, with the start
// reached so far and first equal to after.
func (t *timeline) findStart(start, duration int64, amounts *packedAmounts, scanLimit int) (fitStart int64, first, after int) {
	steps, a0, a1 := t.steps, amounts[0], amounts[1]
	first = t.findStep(start)
	last := first + scanLimit
	for after = first; steps[after].time < start+duration; {
		fits := t.hasCapacity(&steps[after].free, a0, a1)
		after++
		next := steps[after].time
		if !fits {
			first, start = after, next
		}
		if first > last {
			break
		}
	}
	return start, first, after
}

// findStartBy is findStart, but stops once the start is after latest. It reports false if it has
// stopped after scanLimit steps instead.
func (t *timeline) findStartBy(start, latest, duration int64, amounts *packedAmounts, scanLimit int) (fitStart int64, scannedCount int, ok bool) {
	steps, a0, a1 := t.steps[t.findStep(start):], amounts[0], amounts[1]
	i := 0
	for ; steps[i].time < start+duration && start <= latest; i++ {
		if !t.hasCapacity(&steps[i].free, a0, a1) {
			start = steps[i+1].time
			if i > scanLimit {
				return start, i, false
			}
		}
	}
	return start, i, true
}

// subtractRange subtracts amounts during [start, end), which covers the steps [first, after).
func (t *timeline) subtractRange(start, end int64, amounts *packedAmounts, first, after int) {
	if t.steps[after].time > end {
		t.splitStep(after-1, end)
	}
	if t.steps[first].time < start {
		t.splitStep(first, start)
		first, after = first+1, after+1
	}
	a0, a1 := amounts[0], amounts[1]
	for i, covered := 0, t.steps[first:after]; i < len(covered); i++ {
		covered[i].free[0] -= a0
		covered[i].free[1] -= a1
	}
}

func (t *timeline) splitStep(index int, time int64) {
	t.steps = append(t.steps, step{})
	copy(t.steps[index+1:], t.steps[index:])
	t.steps[index+1].time = time
}

// subtractInterval is subtractRange for unknown step indices. It returns the number of steps after
// start.
func (t *timeline) subtractInterval(start, end int64, amounts *packedAmounts) int {
	first := t.findStep(start)
	after := first + 1
	for t.steps[after].time < end {
		after++
	}
	t.subtractRange(start, end, amounts, first, after)
	return len(t.steps) - first
}

// computeJoinShift returns by how much span must grow to clear the first overload between this
// timeline and suffix, or 0 if there is none. See [profile.findJoinSpan].
func (t *timeline) computeJoinShift(suffix *timeline, length, span int64) int64 {
	steps, others := t.steps, suffix.steps
	for i, b := t.findStep(span-length), suffix.findStep(length-1); ; {
		until, other := steps[i+1].time, &others[b]
		if until >= span && steps[i].free == t.empty {
			return 0
		}
		if !t.hasCapacity(&steps[i].free, t.empty[0]-other.free[0], t.empty[1]-other.free[1]) {
			return until - (span - others[b+1].time)
		}
		if until <= span-other.time {
			i++
		}
		if until >= span-other.time {
			b--
			if other.time <= 0 {
				return 0
			}
		}
	}
}

// mergeStep removes the step at time if it equals the previous one.
func (t *timeline) mergeStep(time int64) {
	if i := t.findStep(time); i > 0 && t.steps[i].free == t.steps[i-1].free {
		t.steps = slices.Delete(t.steps, i, i+1)
	}
}
