package heuristic

import (
	"iter"
	"math"
	"slices"

	"github.com/cumulus-solver/cumulus/internal/problem"
)

// A negotiation assigns the requirements of a schedule whose starts are fixed. Each task takes its
// cheapest assignees, even if that overloads them. The price of an assignee rises at the times at
// which it is overloaded, until the tasks that have alternatives yield. All amounts are 0 or 1.
//
// Source: McMurchie and Ebeling, "PathFinder: a negotiation-based performance-driven router for FPGAs".
type negotiation struct {
	*decoder
	choice []int32
	// cells is indexed by assignee, and then by the times at which a load can rise.
	cells [][]cell
	// spans holds, by the first slot of each requirement, the cells that its tasks cover.
	spans [][]cellSpan
}

type cell struct {
	free  int32
	price float32
}

type cellSpan struct{ from, to int }

// assignAtStarts returns assignees with which few tasks of s, and usually none, must be delayed. It
// returns nil if s is too large.
func (d *decoder) assignAtStarts(s problem.Schedule) []int32 {
	const maxStalledRounds, reviewInterval = 30, 4 // a task without overload is reviewed only in some rounds
	n := d.newNegotiation(s)
	if n == nil {
		return nil
	}
	// A large schedule may improve for very many rounds, so the work so far limits them too.
	const minTicks = 50_000_000
	best, minOverload, tickLimit := slices.Clone(d.assigned), math.MaxInt, d.workBudget.UsedSteps()*5/4+minTicks
	for round, improvedAt := 0, 0; minOverload > 0 && round-improvedAt < maxStalledRounds; round++ {
		if !d.workBudget.HasRemaining() || d.workBudget.UsedSteps() > tickLimit {
			break
		}
		for _, j := range d.order {
			if o := &d.options[n.choice[j]]; o.hasRequirements && (round == 0 || d.rng.IntN(reviewInterval) == 0 || n.isOverloading(o)) {
				n.reassign(o)
			}
		}
		if overload := n.raisePrices(); overload < minOverload {
			minOverload, improvedAt = overload, round
			copy(best, d.assigned)
		}
	}
	return best
}

func (d *decoder) newNegotiation(s problem.Schedule) *negotiation {
	const maxCells = 1 << 22
	sol := d.newSolution()
	var times []int64
	for j, start := range s.Start {
		sol.choice[j], times = d.firstOption[j]+s.Option[j], append(times, d.toStep(start))
	}
	starts := slices.Clone(times)
	for _, change := range d.calendar {
		times = append(times, change.time)
	}
	slices.Sort(times)
	times = slices.Compact(times)
	if len(times)*len(d.source.Assignees) > maxCells {
		return nil
	}
	n := &negotiation{decoder: d, choice: sol.choice, cells: make([][]cell, len(d.source.Assignees)), spans: make([][]cellSpan, len(sol.assigned))}
	// Without assignees, the profile holds the calendars and the tasks' own demands.
	d.activateAssignment(sol)
	d.profile.reset(forward, d.calendar)
	for j, k := range sol.choice {
		o := &d.options[k]
		d.profile.addTask(k, starts[j])
		from, _ := slices.BinarySearch(times, starts[j])
		to, _ := slices.BinarySearch(times, d.computeFinish(o, starts[j]))
		for _, q := range o.source.Requirements {
			if q.Count > 0 && q.Amounts[0] > 0 {
				n.spans[q.Slot] = append(n.spans[q.Slot], cellSpan{from, to})
			}
		}
	}
	for a, assignee := range d.source.Assignees {
		n.cells[a] = make([]cell, len(times))
		for i := 0; i < len(times) && len(assignee.Parts) > 0; i++ {
			r := assignee.Parts[len(assignee.Parts)-1].Index
			free, _ := d.profile.(*poolProfile).steps.readFree(r, d.capacities[r], times[i])
			n.cells[a][i].free = int32(free)
		}
		d.workBudget.Consume(lookupTicks * len(times))
	}
	return n
}

func (n *negotiation) listSpans(q *problem.Requirement) []cellSpan {
	if q.Count == 0 {
		return nil
	}
	return n.spans[q.Slot]
}

// iterateCells yields the cells that the assignees of o cover.
func (n *negotiation) iterateCells(o *option) iter.Seq[[]cell] {
	return func(yield func([]cell) bool) {
		for i := range o.source.Requirements {
			q := &o.source.Requirements[i]
			for _, assignee := range q.SelectSlots(n.assigned) {
				for _, span := range n.listSpans(q) {
					if assignee != problem.Unassigned && !yield(n.cells[assignee][span.from:span.to]) {
						return
					}
				}
			}
		}
	}
}

func (n *negotiation) isOverloading(o *option) bool {
	for cells := range n.iterateCells(o) {
		n.workBudget.Consume(arcTicks * len(cells))
		if slices.ContainsFunc(cells, func(c cell) bool { return c.free < 0 }) {
			return true
		}
	}
	return false
}

func (n *negotiation) addLoad(o *option, amount int32) {
	for cells := range n.iterateCells(o) {
		for i := range cells {
			cells[i].free -= amount
		}
	}
}

func (n *negotiation) reassign(o *option) {
	const noise = 0.1
	m, requirements := &n.assigner.matcher, o.source.Requirements
	n.addLoad(o, -1)
	m.edges = m.edges[:0]
	for i := range requirements {
		for _, assignee := range n.source.Pools[requirements[i].Pool] {
			penalty := noise*(n.versatilities[assignee]+n.rng.Float64()) + n.computePrice(assignee, n.listSpans(&requirements[i]))
			m.edges = append(m.edges, candidate{assignee: assignee, requirement: int32(i), penalty: penalty})
		}
	}
	n.workBudget.Consume(moveTicks * len(m.edges))
	if m.match(requirements) {
		for i := range requirements {
			copy(requirements[i].SelectSlots(n.assigned), m.listMatched(int32(i)))
		}
	}
	n.addLoad(o, 1)
}

func (n *negotiation) computePrice(assignee int32, spans []cellSpan) float64 {
	var total float32
	for _, span := range spans {
		for _, c := range n.cells[assignee][span.from:span.to] {
			if c.free <= 0 {
				total++
			}
			total += c.price
		}
		n.workBudget.Consume(stepTicks * (span.to - span.from))
	}
	return float64(total)
}

// raisePrices returns the number of overloaded cells.
func (n *negotiation) raisePrices() (overloadedCount int) {
	const priceStep = 0.5
	for _, cells := range n.cells {
		for i := range cells {
			if cells[i].free < 0 {
				cells[i].price += priceStep
				overloadedCount++
			}
		}
		n.workBudget.Consume(len(cells))
	}
	return overloadedCount
}
