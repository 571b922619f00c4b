package tabu

import "slices"

// traceCriticalPath selects one of the critical paths at random.
func (t *tabuSearch) traceCriticalPath() {
	heads, tails := &t.directions[forward], &t.directions[backward]
	next, tieCount := t.sentinel, 0
	for _, j := range t.sources {
		if heads.nodes[j].release+tails.end[j] == t.pathLength && t.winsTie(&tieCount) {
			next = j
		}
	}
	for t.path = t.path[:0]; next != t.sentinel; {
		task := next
		t.path = append(t.path, task)
		n, tail := &tails.nodes[task], tails.startOf(task)
		machineTail := tails.end[n.machine]
		if t.isTimed {
			machineTail = t.computeFreeTime(backward, n.machine, machineTail, &t.timedOptions[backward][task])
			tail = max(machineTail, tails.computeReadyTime(task))
		}
		next, tieCount = t.sentinel, 0
		if machineTail == tail {
			next, tieCount = n.machine, 1
		}
		for _, l := range tails.links[task] {
			if tails.computeLinkBound(l, n.duration) == tail && t.winsTie(&tieCount) {
				next = l.other
			}
		}
	}
	t.ticks += pathTicks*len(t.path) + nodeTicks*len(t.sources)
}

// considerShifts visits the blocks of the path, which are its runs of tasks on one machine.
func (t *tabuSearch) considerShifts() {
	onMachine := func(task int32) bool { return t.machineOf(task) != noMachine }
	for from, to := 0, 0; from < len(t.path); from = to {
		to++
		for to < len(t.path) && t.directions[forward].nodes[t.path[to]].machine == t.path[to-1] {
			to++
		}
		block := t.path[from:to]
		if len(block) < 2 {
			continue
		}
		// At an end of the path, changing the outer task helps only through a smaller release or
		// tail.
		changeFront := slices.ContainsFunc(t.path[:from], onMachine) || t.couldStartEarlier(forward, block, block[0])
		changeRear := slices.ContainsFunc(t.path[to:], onMachine) || t.couldStartEarlier(backward, block, block[len(block)-1])
		if t.isTimed {
			t.considerTimedBlock(block, changeFront, changeRear)
			continue
		}
		t.considerBlock(forward, block, changeFront, changeRear)
		if len(block) > 2 {
			slices.Reverse(block)
			t.considerBlock(backward, block, changeRear, changeFront)
			slices.Reverse(block)
		}
	}
}

func (g *graph) couldStartEarlier(dir int, block []int32, first int32) bool {
	d := &g.directions[dir]
	return slices.ContainsFunc(block, func(task int32) bool { return d.computeReadyTime(task) < d.startOf(first) })
}

// considerBlock evaluates the shifts in one direction: the first task after any other if
// changeFront, and any task after the last if changeRear. Adjacent swaps are symmetric, so only the
// forward direction evaluates them.
func (t *tabuSearch) considerBlock(dir int, block []int32, changeFront, changeRear bool) {
	last := len(block) - 1
	t.segments = t.segments[:0]
	for _, task := range block {
		t.segments = append(t.segments, t.buildSegment(dir, task))
	}
	passed := emptySegment
	for i := 1; i <= last; i++ {
		passed = passed.concat(t.segments[i])
		if (changeFront || (changeRear && i == last)) && (dir == forward || i > 1) {
			t.considerShift(dir, block[0], block[i], passed.concat(t.segments[0]))
		}
	}
	passed = emptySegment
	for i := last - 1; i > 0 && changeRear; i-- {
		passed = t.segments[i+1].concat(passed)
		if dir == forward || i < last-1 {
			t.considerShift(dir, block[i], block[last], passed.concat(t.segments[i]))
		}
	}
	t.ticks += 2 * estimateTicks * last
}

// considerShift evaluates moving task after other. changed covers both and the tasks between, in
// the new order.
func (t *tabuSearch) considerShift(dir int, task, other int32, changed segment) {
	heads, tails := &t.directions[dir], &t.directions[1-dir]
	estimate := changed.computeLongestPath(heads.end[heads.nodes[task].machine], tails.end[tails.nodes[other].machine])
	if estimate <= t.bestMove.estimate && t.canFollow(dir, task, other) {
		t.considerMove(move{task, t.option[task], t.position[other]}, estimate)
	}
}

// A segment summarises consecutive tasks on a machine, so that a shift is estimated in constant
// time. It treats their ready times as constants.
type segment struct {
	duration int64
	// toEnd is the longest path to its end, and fromStart the longest from its start.
	toEnd, fromStart int64
	// through is the longest path that enters and leaves it by precedences.
	through int64
}

var emptySegment = segment{0, minusInfinity, minusInfinity, minusInfinity}

func (g *graph) buildSegment(dir int, task int32) segment {
	head, duration, tail := g.directions[dir].computeReadyTime(task), g.directions[dir].nodes[task].duration, g.directions[1-dir].computeReadyTime(task)
	return segment{duration, head + duration, duration + tail, head + duration + tail}
}

func (s segment) concat(next segment) segment {
	return segment{
		duration:  s.duration + next.duration,
		toEnd:     max(s.toEnd+next.duration, next.toEnd),
		fromStart: max(s.fromStart, s.duration+next.fromStart),
		through:   max(s.through, next.through, s.toEnd+next.fromStart),
	}
}

// computeLongestPath returns the longest path through the segment, given the head and tail on its
// machine.
func (s segment) computeLongestPath(head, tail int64) int64 {
	return max(s.through, head+s.fromStart, s.toEnd+tail, head+s.duration+tail)
}

// considerOptions evaluates each task of the path in each of its other options.
func (t *tabuSearch) considerOptions() {
	for _, task := range t.path {
		for index := range int32(len(t.options[task])) {
			if index != t.option[task] {
				t.considerOption(task, index)
			}
		}
	}
}

// considerOption evaluates the positions on the option's machine that may minimise the path through
// task.
func (t *tabuSearch) considerOption(task, index int32) {
	heads, tails, o := &t.directions[forward], &t.directions[backward], &t.options[task][index]
	head := max(o.release, heads.computeLinksBound(task, o.duration))
	tail := max(t.tailOf(o), tails.computeLinksBound(task, o.duration))
	// remainingPath is the path that remains on the task's old machine.
	before, after := heads.end[heads.nodes[task].machine], tails.end[tails.nodes[task].machine]
	remainingPath := before + after
	// Added work lengthens other paths, so half of it is a penalty.
	penalty := (o.duration - heads.nodes[task].duration) / 2
	minEstimate := max(head+o.duration+tail, remainingPath) + penalty
	t.ticks += estimateTicks
	switch {
	case minEstimate > t.bestMove.estimate:
		return
	case o.machine == noMachine:
		t.considerMove(move{task, index, 0}, minEstimate)
		return
	case o.machine == t.machineOf(task):
		t.considerMove(move{task, index, t.position[task]}, max(head, before)+o.duration+max(tail, after)+penalty)
		return
	}
	sequence := t.sequences[o.machine]
	t.ticks += insertionTicks
	for position := heads.countEndedBy(sequence, head); ; position++ {
		previous, next := t.findNeighbours(sequence, position)
		estimate := max(max(head, heads.end[previous])+o.duration+max(tail, tails.end[next]), remainingPath) + penalty
		if t.isTimed {
			estimate = max(t.estimateTimedInsertion(&t.Options[task][index], head, tail, previous, next), remainingPath) + penalty
		}
		if estimate <= t.bestMove.estimate && t.canFollow(forward, task, previous) && t.canFollow(backward, task, next) {
			t.considerMove(move{task, index, position}, estimate)
		}
		t.ticks += estimateTicks
		if tails.end[next] <= tail {
			return
		}
	}
}

// countEndedBy returns the number of tasks in sequence that end by time.
func (d *direction) countEndedBy(sequence []int32, time int64) int32 {
	low, high := 0, len(sequence)
	for low < high {
		if middle := (low + high) / 2; d.end[sequence[middle]] <= time {
			low = middle + 1
		} else {
			high = middle
		}
	}
	return int32(low)
}
