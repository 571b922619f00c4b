package tabu

import (
	"cmp"
	"slices"

	"github.com/cumulus-solver/cumulus/internal/heuristic/shop"
	"github.com/cumulus-solver/cumulus/internal/problem"
)

// A graph is a schedule: an option for each task, and a sequence on each machine.
// Every task starts as early as these allow.
type graph struct {
	*instance
	// sentinel represents a missing neighbour. Its end is minusInfinity.
	sentinel   int32
	directions [2]direction
	// target is the length to reach. A deadline is represented as the tail target - deadline, so a
	// graph of length target meets all deadlines.
	target, length int64
	// With calendars, the tails count back from tailOrigin, and pathLength is the length by the tails.
	// Otherwise that equals length.
	tailOrigin, pathLength int64

	// timedOptions holds, by direction, the chosen option of each task and the sentinel, if isTimed is set.
	timedOptions [2][]shop.Option

	option    []int32
	sequences [][]int32
	// position is each task's index in its sequence.
	position []int32
	// order is topological, and rank is each task's index in it.
	order, rank []int32

	// deferred and isDeferred are scratch space for [graph.repairOrder].
	deferred   []int32
	isDeferred []bool
	// ticks is the work not yet charged to the budget.
	ticks int
}

// A direction is the forward or backward view of the graph.
type direction struct {
	nodes []node
	// end is a task's head plus its duration, or backward its tail plus its duration.
	end   []int64
	links [][]link
	// step is the index increment towards later tasks in the topological order and the sequences.
	step int32
	// nodeTicks is the mean work of computing an end.
	nodeTicks int
}

// A node holds the inputs of a task's head, or backward of its tail.
type node struct {
	// job and machine are the immediate predecessors. job is seeLinks unless the task has at most
	// one precedence, without a lag.
	job, machine      int32
	release, duration int64
}

const seeLinks = -1

func newGraph(p *instance) *graph {
	n := len(p.options)
	g := &graph{
		instance: p, sentinel: int32(n), option: make([]int32, n), sequences: make([][]int32, len(p.Setups)),
		position: make([]int32, n), order: make([]int32, n), rank: make([]int32, n),
		deferred: make([]int32, 0, n), isDeferred: make([]bool, n+1),
	}
	g.directions = [2]direction{newDirection(p.links[forward], 1), newDirection(p.links[backward], -1)}
	for dir := 0; dir < len(g.timedOptions) && p.isTimed; dir++ {
		g.timedOptions[dir] = slices.Repeat([]shop.Option{{Family: shop.NoFamily}}, n+1)
	}
	return g
}

func newDirection(links [][]link, step int32) direction {
	n, linkCount := len(links), 0
	d := direction{nodes: make([]node, n), end: make([]int64, n+1), links: links, step: step}
	d.end[n] = minusInfinity
	for j, taskLinks := range links {
		switch {
		case len(taskLinks) == 0:
			d.nodes[j].job = int32(n)
		case len(taskLinks) == 1 && taskLinks[0] == link{other: taskLinks[0].other}:
			d.nodes[j].job = taskLinks[0].other
		default:
			d.nodes[j].job, linkCount = seeLinks, linkCount+len(taskLinks)+1
		}
	}
	d.nodeTicks = nodeTicks + linkTicks*linkCount/n
	return d
}

// computeReadyTime returns the earliest start that the release and precedences of task allow.
func (d *direction) computeReadyTime(task int32) int64 {
	n := &d.nodes[task]
	return max(n.release, d.computeLinksBound(task, n.duration))
}

// computeLinksBound returns the earliest start that the precedences allow task, given its duration.
func (d *direction) computeLinksBound(task int32, duration int64) int64 {
	if job := d.nodes[task].job; job != seeLinks {
		return d.end[job]
	}
	start := int64(minusInfinity)
	for _, l := range d.links[task] {
		start = max(start, d.computeLinkBound(l, duration))
	}
	return start
}

func (d *direction) computeLinkBound(l link, duration int64) int64 {
	start := d.end[l.other] + l.lag
	if l.fromStart {
		start -= d.nodes[l.other].duration
	}
	if l.toEnd {
		start -= duration
	}
	return start
}

func (d *direction) startOf(task int32) int64 { return d.end[task] - d.nodes[task].duration }

// updateEnds recomputes the ends of the tasks from rank from onwards, and returns the ticks.
func (d *direction) updateEnds(order []int32, from int32) (ticks int) {
	nodes, end, step := d.nodes, d.end, int(d.step)
	i := int(from)
	for ; uint(i) < uint(len(order)); i += step {
		task := order[i]
		n := &nodes[task]
		if n.job == seeLinks {
			end[task] = max(d.computeReadyTime(task), end[n.machine]) + n.duration
		} else {
			end[task] = max(n.release, end[n.job], end[n.machine]) + n.duration
		}
	}
	return (i - int(from)) * step * d.nodeTicks
}

func (g *graph) machineOf(task int32) int32 { return g.options[task][g.option[task]].machine }

// tailOf returns the tail of o, including its deadline.
func (g *graph) tailOf(o *option) int64 { return max(o.tail, g.target-o.deadline) }

func (g *graph) setOption(task, index int32) {
	o, heads, tails := &g.options[task][index], &g.directions[forward].nodes[task], &g.directions[backward].nodes[task]
	g.option[task] = index
	if g.isTimed {
		g.timedOptions[forward][task], g.timedOptions[backward][task] = g.Options[task][index], g.reversed[task][index]
	}
	heads.release, heads.duration = o.release, o.duration
	tails.release, tails.duration = g.tailOf(o), o.duration
}

// loadSchedule builds the graph from the options of initial, with its starts as priorities. It
// raises the starts that violate precedences.
func (g *graph) loadSchedule(initial problem.Schedule) {
	for _, j := range g.topologicalOrder {
		for _, l := range g.links[forward][j] {
			initial.Start[j] = max(initial.Start[j], initial.Start[l.other])
		}
	}
	for i, j := range g.topologicalOrder {
		g.order[i], g.rank[j] = j, int32(i)
	}
	slices.SortFunc(g.order, func(a, b int32) int {
		return cmp.Or(cmp.Compare(initial.Start[a], initial.Start[b]), cmp.Compare(g.rank[a], g.rank[b]))
	})
	for m := range g.sequences {
		g.sequences[m] = g.sequences[m][:0]
	}
	for i, j := range g.order {
		g.rank[j], g.option[j] = int32(i), initial.Option[j]
		var last int32
		if m := g.machineOf(j); m != noMachine {
			last = int32(len(g.sequences[m]))
		}
		g.insertTask(j, last)
	}
	g.ticks += loadTicks * len(g.order)
	g.setTarget(g.target)
}

// setTarget sets the target, and recomputes all heads and tails.
func (g *graph) setTarget(target int64) {
	g.target = target
	for j, index := range g.option {
		g.setOption(int32(j), index)
	}
	g.ticks += nodeTicks * len(g.order)
	g.updateLabels(0, g.sentinel-1)
}

// updateLabels recomputes the heads from rank first up, the tails from rank last down, and the
// length.
func (g *graph) updateLabels(first, last int32) {
	heads, tails := &g.directions[forward], &g.directions[backward]
	if g.isTimed {
		g.updateTimedLabels(first, last)
	} else {
		g.ticks += heads.updateEnds(g.order, first) + tails.updateEnds(g.order, last)
	}
	g.ticks += nodeTicks * len(g.sources)
	g.pathLength = minusInfinity
	for _, j := range g.sources {
		g.pathLength = max(g.pathLength, heads.nodes[j].release+tails.end[j])
	}
	if !g.HasCalendars {
		g.length = g.pathLength
	}
}

// saveSchedule overwrites s, which must have the same size.
func (g *graph) saveSchedule(s problem.Schedule) {
	copy(s.Option, g.option)
	for j := range s.Start {
		s.Start[j] = g.directions[forward].startOf(int32(j))
	}
	g.ticks += nodeTicks * len(g.order)
}

// mayReach returns true if there is a path between the tasks. It may return false positives.
func (g *graph) mayReach(from, to int32) bool {
	if from == to || g.rank[from] > g.rank[to] {
		return from == to
	}
	heads, tails := &g.directions[forward], &g.directions[backward]
	gap := min(heads.nodes[from].duration, tails.nodes[from].duration) // pauses make them differ
	if g.overlaps[from] {
		gap = 0
	}
	return heads.startOf(from)+gap <= heads.startOf(to) && tails.end[from]-gap >= tails.end[to]
}

// canFollow reports whether placing task after other, in direction dir, is certain to create no
// cycle.
func (g *graph) canFollow(dir int, task, other int32) bool {
	if other == g.sentinel {
		return true
	}
	for _, l := range g.links[1-dir][task] {
		if (dir == forward && g.mayReach(l.other, other)) || (dir == backward && g.mayReach(other, l.other)) {
			return false
		}
	}
	return true
}
