package tabu

import "slices"

// A move assigns a task an option, and a position among the other tasks of that option's machine.
type move struct {
	task, option, position int32
}

// applyMove applies m, which must not create a cycle.
func (g *graph) applyMove(m move) {
	heads, tails := &g.directions[forward], &g.directions[backward]
	left, right := heads.nodes[m.task].machine, tails.nodes[m.task].machine
	g.removeTask(m.task)
	g.setOption(m.task, m.option)
	g.insertTask(m.task, m.position)
	g.repairOrder(heads, m.task)
	g.repairOrder(tails, m.task)

	// Only the task and its old neighbours have new predecessors that are not reachable from the
	// task.
	first, last := g.rank[m.task], g.rank[m.task]
	if right != g.sentinel {
		first = min(first, g.rank[right])
	}
	if left != g.sentinel {
		last = max(last, g.rank[left])
	}
	g.updateLabels(first, last)
}

func (g *graph) removeTask(task int32) {
	if m := g.machineOf(task); m != noMachine {
		index := g.position[task]
		g.linkTasks(g.directions[forward].nodes[task].machine, g.directions[backward].nodes[task].machine)
		g.sequences[m] = slices.Delete(g.sequences[m], int(index), int(index)+1)
		g.updatePositions(g.sequences[m], index)
	}
}

func (g *graph) insertTask(task, index int32) {
	left, right := g.sentinel, g.sentinel
	if m := g.machineOf(task); m != noMachine {
		left, right = g.findNeighbours(g.sequences[m], index)
		g.sequences[m] = slices.Insert(g.sequences[m], int(index), task)
		g.updatePositions(g.sequences[m], index)
	}
	g.linkTasks(left, task)
	g.linkTasks(task, right)
}

// findNeighbours returns the tasks on either side of the gap before index in sequence.
func (g *graph) findNeighbours(sequence []int32, index int32) (left, right int32) {
	left, right = g.sentinel, g.sentinel
	if index > 0 {
		left = sequence[index-1]
	}
	if int(index) < len(sequence) {
		right = sequence[index]
	}
	return left, right
}

func (g *graph) linkTasks(left, right int32) {
	if right != g.sentinel {
		g.directions[forward].nodes[right].machine = left
	}
	if left != g.sentinel {
		g.directions[backward].nodes[left].machine = right
	}
}

func (g *graph) updatePositions(sequence []int32, from int32) {
	for i, task := range sequence[from:] {
		g.position[task] = from + int32(i)
	}
	g.ticks += len(sequence[from:])
}

// repairOrder restores the topological order if task ranks before its new machine predecessor.
// Between the two, task and everything reachable from it move after the other tasks.
func (g *graph) repairOrder(d *direction, task int32) {
	predecessor := d.nodes[task].machine
	if predecessor == g.sentinel || (g.rank[task]-g.rank[predecessor])*d.step > 0 {
		return
	}
	from, to := g.rank[task], g.rank[predecessor]+d.step
	deferred, nextRank := g.deferred[:0], from
	for i := from; i != to; i += d.step {
		if j := g.order[i]; j == task || g.hasDeferredPredecessor(d, j) {
			g.isDeferred[j], deferred = true, append(deferred, j)
		} else {
			g.order[nextRank], g.rank[j] = j, nextRank
			nextRank += d.step
		}
	}
	for _, j := range deferred {
		g.order[nextRank], g.rank[j], g.isDeferred[j] = j, nextRank, false
		nextRank += d.step
	}
	g.ticks += reorderTicks * int((to-from)*d.step)
}

func (g *graph) hasDeferredPredecessor(d *direction, task int32) bool {
	n := &d.nodes[task]
	if n.job != seeLinks {
		return g.isDeferred[n.machine] || g.isDeferred[n.job]
	}
	return g.isDeferred[n.machine] || slices.ContainsFunc(d.links[task], func(l link) bool { return g.isDeferred[l.other] })
}
