package heuristic

import (
	"slices"

	"github.com/cumulus-solver/cumulus/internal/algo/graph"
	"github.com/cumulus-solver/cumulus/internal/algo/work"
	"github.com/cumulus-solver/cumulus/internal/problem"
)

// An arc is a precedence, stored at one of its two tasks.
type arc struct {
	lag   int64
	other int32
	flags arcFlags
	// Unless they are 0, these limit the arc to the options with that [option.number].
	earlierOption, laterOption uint8
}

// arcFlags says how an arc differs from an unconditional finish-to-start arc.
type arcFlags uint8

const (
	fromStart arcFlags = 1 << iota
	toFinish
	fromPresent
	toPresent
	byOption
)

// computeGap returns the minimum time from the finish of the earlier task to the start of the later
// one.
func (a arc) computeGap(earlier, later *option) int64 {
	gap := a.lag
	if a.flags == 0 {
		return gap
	}
	if (a.flags&fromPresent != 0 && earlier.absent) || (a.flags&toPresent != 0 && later.absent) {
		return -infinity
	}
	if (a.earlierOption != 0 && a.earlierOption != earlier.number) || (a.laterOption != 0 && a.laterOption != later.number) {
		return -infinity
	}
	if a.flags&fromStart != 0 {
		gap -= earlier.duration
	}
	if a.flags&toFinish != 0 {
		gap -= later.duration
	}
	return gap
}

// A network holds the precedences.
type network struct {
	// after holds, by direction, the arcs to each task's successors in every list. These arcs are
	// acyclic; back holds the arcs that would close a cycle.
	after, back [2]graph.Lists[arc]
	arcCount    int
	cyclic      bool
	// order is a topological order in the forward direction.
	order []int32
	// timeOrdered is set if no task can start before a predecessor finishes. Tasks sorted by time
	// are then a valid list.
	timeOrdered bool
	// uniform is set if no gap depends on an option.
	uniform bool
}

// predecessors returns the arcs from the tasks that precede task in every list.
func (n *network) predecessors(dir direction, task int32) []arc {
	return n.after[dir.opposite()].Of(task)
}

// readArcs reports false if it finds a positive cycle.
func (in *instance) readArcs(workBudget *work.Budget) bool {
	arcs := in.source.Arcs
	in.arcCount = len(arcs)
	in.timeOrdered, in.uniform = true, true
	for _, a := range arcs {
		oriented := in.orientArc(forward, a)
		in.timeOrdered = in.timeOrdered && oriented.flags == 0 && oriented.lag >= 0
		in.uniform = in.uniform && oriented.flags == 0
	}
	var back []problem.Arc
	if !in.sortTopologically(arcs) {
		in.cyclic, in.timeOrdered = true, false
		arcs, back = in.splitBackArcs(workBudget)
		if !in.sortTopologically(arcs) {
			return false
		}
	}
	in.back = in.groupArcs(back)
	return true
}

func (in *instance) orientArc(dir direction, a problem.Arc) arc {
	if dir == backward {
		a = problem.Arc{
			To: a.From, FromEnd: !a.ToEnd, ToEnd: !a.FromEnd, FromPresent: a.ToPresent, ToPresent: a.FromPresent,
			FromOption: a.ToOption, ToOption: a.FromOption, Lag: a.Lag,
		}
	}
	oriented := arc{lag: a.Lag / in.unit, other: a.To, earlierOption: a.FromOption, laterOption: a.ToOption}
	for bit, set := range [...]bool{!a.FromEnd, a.ToEnd, a.FromPresent, a.ToPresent, a.FromOption|a.ToOption != 0} {
		if set {
			oriented.flags |= 1 << bit
		}
	}
	return oriented
}

func (in *instance) groupArcs(arcs []problem.Arc) [2]graph.Lists[arc] {
	return [2]graph.Lists[arc]{
		graph.NewLists(in.taskCount(), arcs, func(a problem.Arc) (int32, arc) { return a.From, in.orientArc(forward, a) }),
		graph.NewLists(in.taskCount(), arcs, func(a problem.Arc) (int32, arc) { return a.To, in.orientArc(backward, a) }),
	}
}

// computeMinDistance returns the minimum time between the two starts over all options.
func (in *instance) computeMinDistance(a problem.Arc) int64 {
	from, to := &in.options[in.defaultOption(a.From)], &in.options[in.firstOption[a.To+1]-1]
	a.FromOption, a.ToOption = 0, 0
	return from.duration + in.orientArc(forward, a).computeGap(from, to)
}

// splitBackArcs separates the arcs within a cycle that lead backward in time.
func (in *instance) splitBackArcs(workBudget *work.Budget) (forwardArcs, back []problem.Arc) {
	arcs := make([]graph.Arc, len(in.source.Arcs))
	for i, a := range in.source.Arcs {
		arcs[i] = graph.Arc{From: a.From, To: a.To}
	}
	g := graph.New(in.taskCount(), arcs, workBudget)
	for _, a := range in.source.Arcs {
		distance := in.computeMinDistance(a)
		if g.Component(a.From) == g.Component(a.To) && (distance < 0 || (distance == 0 && a.From >= a.To)) {
			back = append(back, a)
		} else {
			forwardArcs = append(forwardArcs, a)
		}
	}
	return forwardArcs, back
}

// sortTopologically sets after and order from arcs, and reports false if they form a cycle.
func (in *instance) sortTopologically(arcs []problem.Arc) bool {
	in.after, in.order = in.groupArcs(arcs), make([]int32, in.taskCount())
	for j := range in.order {
		in.order[j] = int32(j)
	}
	return in.repairOrder(forward, in.order, make([]int32, in.taskCount()))
}

// repairOrder delays each task in list until all its predecessors are listed, and reports whether
// that succeeded for all tasks. waiting is scratch memory.
func (n *network) repairOrder(dir direction, list, pendingCounts []int32) bool {
	for _, j := range list {
		// A task also waits until the scan reaches it.
		pendingCounts[j] = int32(len(n.predecessors(dir, j))) + 1
	}
	// The write position never passes the read position, so both use the same slice.
	repaired, done := list[:0], 0
	for _, j := range list {
		pendingCounts[j]--
		if pendingCounts[j] == 0 {
			repaired = append(repaired, j)
		}
		for ; done < len(repaired); done++ {
			for _, a := range n.after[dir].Of(repaired[done]) {
				pendingCounts[a.other]--
				if pendingCounts[a.other] == 0 {
					repaired = append(repaired, a.other)
				}
			}
		}
	}
	return len(repaired) == len(list)
}

// propagateLatest lowers the latest finishes to what the successors require, in their default
// options and ignoring resources. One round is exact without cycles. With cycles, a few rounds
// suffice to rank the tasks.
func (in *instance) propagateLatest(latest []int64) {
	const maxRounds = 10
	for round, changed := 0, true; changed && round < maxRounds; round++ {
		changed = false
		for _, j := range slices.Backward(in.order) {
			o := &in.options[in.defaultOption(j)]
			for _, arcs := range [2][]arc{in.after[forward].Of(j), in.back[forward].Of(j)} {
				for _, a := range arcs {
					next := &in.options[in.defaultOption(a.other)]
					gap := a.computeGap(o, next)
					if gap == -infinity || latest[a.other] == infinity {
						continue // Arithmetic on an infinite value would give a finite time.
					}
					if finish := latest[a.other] - next.duration - gap; finish < latest[j] {
						latest[j], changed = finish, in.cyclic
					}
				}
			}
		}
	}
}
