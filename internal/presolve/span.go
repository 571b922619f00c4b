package presolve

// A task that spans others lasts at least as long as the longest path from its origin to its end.
// The lower bounds satisfy every arc, so that path has the least total slack, and Dijkstra's
// algorithm finds it. The link origin + duration = end closes a cycle, so the path stays in one
// component.

import (
	"github.com/cumulus-solver/cumulus/internal/algo/graph"
	"github.com/cumulus-solver/cumulus/model"
)

// boundSpans raises the minimum durations. It visits a number of arcs that is linear in the model.
func (p *presolver) boundSpans() {
	const minArcVisits, visitsPerConstraint = 100_000, 10
	if p.shouldStop() {
		return
	}
	p.changed = false
	search := spanSearch{presolver: p, remainingVisits: minArcVisits + visitsPerConstraint*len(p.Linears)}
	for _, c := range p.Cumulatives {
		for _, task := range c.Tasks {
			if task.End != 0 && p.isEntailed(task.Presence) && search.remainingVisits > 0 && !p.shouldStop() {
				p.inferBound(task.Duration.AtLeast(search.findMinDuration(task)), Span, func() Inference {
					return Inference{Resource: c.Name, Tasks: []model.Task{task}}
				})
			}
		}
	}
	if p.changed {
		p.propagate()
	}
}

type spanSearch struct {
	*presolver
	remainingVisits int
	// queue is a max-heap of paths, each with its last node as the head and its negated slack as the tail.
	queue jobHeap
	// visitedBy holds the number of the last search that visited each node.
	visitedBy   []int32
	searchCount int32
}

func (s *spanSearch) findMinDuration(task model.Task) int64 {
	origin, end := int32(task.Origin-1), int32(task.End-1)
	duration, distance := s.Domain(task.Duration).Min, s.Domains[end].Min-s.Domains[origin].Min
	if distance <= duration {
		return duration
	}
	if s.visitedBy == nil {
		s.visitedBy = make([]int32, len(s.Domains))
	}
	s.searchCount++
	for s.queue = s.queue[:0].push(job{head: int64(origin)}); len(s.queue) > 0 && s.remainingVisits > 0; {
		node, slack := int32(s.queue[0].head), -s.queue[0].tail
		if node == end {
			return distance - slack
		}
		if s.queue = s.queue.pop(); s.visitedBy[node] == s.searchCount {
			continue
		}
		s.visitedBy[node] = s.searchCount
		arcs := s.graph.OutArcs(node, graph.Forward)
		s.remainingVisits -= len(arcs)
		s.budget.Consume(10 * len(arcs))
		for _, a := range arcs {
			total := slack + s.Domains[a.To].Min - s.Domains[node].Min - a.Lag
			if total < distance-duration && s.graph.Component(a.To) == s.graph.Component(origin) {
				s.queue = s.queue.push(job{head: int64(a.To), tail: -total})
			}
		}
	}
	return duration
}
