package assignment

// Subtour elimination (Dantzig, Fulkerson and Johnson). The path from a node k that is not skipped
// must end, or leave any set S that contains k. So the arcs within S, plus the skips in S other than
// k's, are at most |S| - 1. A maximum flow from k finds the set that violates this most.

import (
	"slices"

	"github.com/cumulus-solver/cumulus/internal/cp/loader"
)

// flowTolerance is the least capacity of an arc, and minViolation the least violation of a cut.
const flowTolerance, minViolation = 1e-6, 0.05

// A subtourSeparator adds the violated subtour inequalities to the linear relaxation.
type subtourSeparator struct {
	*Relaxation
	brancher *brancher
	// termCount is the size of all cuts, which are never removed.
	termCount int
	// residuals is the residual graph, in which edge i^1 is the reverse of edge i. The sink is the last node.
	residuals []flowEdge
	outgoing  [][]int
	// parents holds 1 plus the edge that reaches each node, or 0. reached lists the visited nodes.
	parents, reached []int
}

type flowEdge struct {
	head           int
	capacity, flow float64
}

// separate reports whether it has added a cut.
func (s *subtourSeparator) separate() (hasAdded bool) {
	const maxCutTerms = 200_000
	if s.termCount > maxCutTerms {
		return false
	}
	demands := s.buildNetwork()
	for source := range demands {
		if s.sendFlow(source, demands[source]-minViolation) {
			continue
		}
		s.addCut(source)
		for _, v := range s.reached {
			demands[v] = 0
		}
		hasAdded = true
	}
	return hasAdded
}

// buildNetwork returns the flow that each node must send to the sink.
func (s *subtourSeparator) buildNetwork() (demands []float64) {
	sink := len(s.circuit)
	s.residuals, s.outgoing, s.parents = s.residuals[:0], make([][]int, sink+1), make([]int, sink+1)
	addEdge := func(tail, head int, capacity float64) {
		if capacity > flowTolerance {
			s.outgoing[tail], s.outgoing[head] = append(s.outgoing[tail], len(s.residuals)), append(s.outgoing[head], len(s.residuals)+1)
			s.residuals = append(s.residuals, flowEdge{head: head, capacity: capacity}, flowEdge{head: tail})
		}
	}
	for v, node := range s.circuit {
		demand := 1.0
		for _, option := range node.skips {
			demand -= s.brancher.getValue(option)
		}
		demands = append(demands, demand)
		for _, a := range node.arcs {
			value := s.brancher.getValue(a.literal)
			addEdge(v, a.head, value)
			demand -= value
		}
		addEdge(v, sink, demand)
		s.brancher.AddTicks(200 + 10*len(node.arcs))
	}
	return demands
}

// sendFlow reports whether source can send amount to the sink. If not, reached is a minimum cut.
func (s *subtourSeparator) sendFlow(source int, amount float64) bool {
	for i := range s.residuals {
		s.residuals[i].flow = 0
	}
	for amount > 0 {
		if !s.findPath(source) {
			return false
		}
		increase := 1.0
		for v := len(s.circuit); v != source; v = s.residuals[(s.parents[v]-1)^1].head {
			e := &s.residuals[s.parents[v]-1]
			increase = min(increase, e.capacity-e.flow)
		}
		for v := len(s.circuit); v != source; v = s.residuals[(s.parents[v]-1)^1].head {
			s.residuals[s.parents[v]-1].flow += increase
			s.residuals[(s.parents[v]-1)^1].flow -= increase
		}
		amount -= increase
	}
	return true
}

// findPath searches the residual graph breadth-first, and reports whether it reaches the sink.
func (s *subtourSeparator) findPath(source int) bool {
	s.brancher.AddTicks(5 * len(s.residuals))
	clear(s.parents)
	s.reached = append(s.reached[:0], source)
	for next := 0; next < len(s.reached) && s.parents[len(s.circuit)] == 0; next++ {
		for _, i := range s.outgoing[s.reached[next]] {
			if e := &s.residuals[i]; e.head != source && s.parents[e.head] == 0 && e.capacity-e.flow > flowTolerance {
				s.parents[e.head], s.reached = i+1, append(s.reached, e.head)
			}
		}
	}
	return s.parents[len(s.circuit)] != 0
}

// addCut adds the inequality for the set reached, with k = source.
func (s *subtourSeparator) addCut(source int) {
	row := newConstant(int64(1 - len(s.reached)))
	for _, v := range s.reached {
		for _, a := range s.circuit[v].arcs {
			if slices.Contains(s.reached, a.head) {
				row.addOption(s.optionColumns[a.literal], 1)
			}
		}
		for _, option := range s.circuit[v].skips {
			if v != source {
				row.addOption(s.optionColumns[option], 1)
			}
		}
	}
	row = s.normalize(row)
	s.termCount += 1 + len(row.terms)
	if l, fits := s.toLinear(row); fits && len(l.Terms) > 0 {
		s.brancher.lp.AddRow(loader.Terms(l.Terms), l.Bound)
	}
}
