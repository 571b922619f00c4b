package tabu

// Heads, tails and estimates with setups and calendars.

import (
	"slices"

	"github.com/cumulus-solver/cumulus/internal/heuristic/shop"
)

// computeFreeTime returns the time from which the machine is set up for o, if previous ends at end.
func (g *graph) computeFreeTime(dir int, previous int32, end int64, o *shop.Option) int64 {
	if !g.HasSetups || previous == g.sentinel {
		return end
	}
	family := g.timedOptions[dir][previous].Family
	if dir == backward {
		return end + g.SetupTime(o.Machine, o.Family, family)
	}
	return end + g.SetupTime(o.Machine, family, o.Family)
}

// fitOption returns the first interval of o from ready on. Backward, times count from tailOrigin.
func (g *graph) fitOption(dir int, o *shop.Option, ready int64) (start, end int64) {
	if o.Calendar == nil {
		return ready, ready + o.Duration
	}
	origin := int64(dir) * g.tailOrigin
	start, end = o.Fit(ready-origin, minusInfinity)
	return start + origin, end + origin
}

// updateTimedLabels is the first part of [graph.updateLabels]. With calendars it sets the length by
// the heads. The tails then show what a shorter schedule requires.
func (g *graph) updateTimedLabels(first, last int32) {
	g.updateTimedEnds(forward, first)
	if g.HasCalendars {
		g.length = minusInfinity
		for task, n := range g.directions[backward].nodes {
			g.length = max(g.length, g.directions[forward].end[task]+n.release)
		}
		g.ticks += len(g.order)
		if g.tailOrigin != g.length-1 {
			g.tailOrigin, last = g.length-1, g.sentinel-1
		}
	}
	g.updateTimedEnds(backward, last)
}

// updateTimedEnds recomputes the ends of the tasks from rank from onwards. A node's duration includes its pauses.
func (g *graph) updateTimedEnds(dir int, from int32) {
	d := &g.directions[dir]
	for i := from; i >= 0 && i < g.sentinel; i += d.step {
		task := g.order[i]
		n, o := &d.nodes[task], &g.timedOptions[dir][task]
		start, end := g.fitOption(dir, o, max(d.computeReadyTime(task), g.computeFreeTime(dir, n.machine, d.end[n.machine], o)))
		d.end[task], n.duration = end, end-start
		g.ticks += d.nodeTicks + timedTicks
	}
}

// A walk places tasks on one machine in a new order. It treats their ready times as constants.
type walk struct {
	// last is the last task placed, and end its end.
	last int32
	end  int64
	// longestPath is the longest path that leaves the placed tasks by a precedence.
	longestPath int64
}

func (g *graph) extendWalk(dir int, w walk, task int32) walk {
	o := &g.timedOptions[dir][task]
	_, end := g.fitOption(dir, o, max(g.directions[dir].computeReadyTime(task), g.computeFreeTime(dir, w.last, w.end, o)))
	g.ticks += estimateTicks + timedTicks
	return walk{task, end, max(w.longestPath, end+g.directions[1-dir].computeReadyTime(task))}
}

// considerTimedBlock evaluates the shifts of [tabuSearch.considerBlock] in both directions. Any other
// shift can save a setup or fill the time before a break, and is considered if it shortens the path.
func (t *tabuSearch) considerTimedBlock(block []int32, changeFront, changeRear bool) {
	for dir := range t.directions {
		for i := range len(block) - 1 {
			t.considerTimedShifts(dir, block[i:], changeFront && i == 0, changeRear)
		}
		slices.Reverse(block)
		changeFront, changeRear = changeRear, changeFront
	}
}

// considerTimedShifts evaluates moving the first task after each of the others.
func (t *tabuSearch) considerTimedShifts(dir int, tasks []int32, changeFront, changeRear bool) {
	heads, tails, task := &t.directions[dir], &t.directions[1-dir], tasks[0]
	previous := heads.nodes[task].machine
	passed := walk{previous, heads.end[previous], minusInfinity}
	for i := 1; i < len(tasks); i++ {
		if passed = t.extendWalk(dir, passed, tasks[i]); passed.longestPath > t.bestMove.estimate {
			return
		}
		if dir == backward && i == 1 {
			continue
		}
		moved, next := t.extendWalk(dir, passed, task), tails.nodes[tasks[i]].machine
		estimate := max(moved.longestPath, moved.end+t.computeFreeTime(1-dir, next, tails.end[next], &t.timedOptions[dir][task]))
		isCandidate := changeFront || (changeRear && i == len(tasks)-1) || estimate < t.length
		if isCandidate && estimate <= t.bestMove.estimate && t.canFollow(dir, task, tasks[i]) {
			t.considerMove(move{task, t.option[task], t.position[tasks[i]]}, estimate)
		}
	}
}

// estimateTimedInsertion returns the longest path through an option between two tasks of its machine.
func (g *graph) estimateTimedInsertion(o *shop.Option, head, tail int64, previous, next int32) int64 {
	_, end := g.fitOption(forward, o, max(head, g.computeFreeTime(forward, previous, g.directions[forward].end[previous], o)))
	g.ticks += timedTicks
	return end + max(tail, g.computeFreeTime(backward, next, g.directions[backward].end[next], o))
}
