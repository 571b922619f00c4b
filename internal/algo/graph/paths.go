package graph

// Longest paths. Components are processed in topological order, so an acyclic graph takes linear
// time. Within a component, Bellman-Ford runs with Tarjan's subtree disassembly, which detects a
// positive cycle as soon as it forms.

import "slices"

const (
	// NoPath is the label of an unreachable node.
	NoPath = -1 << 61
	// maxLabel exceeds every label of a feasible graph.
	maxLabel = 1 << 61
	noNode   = -1
)

// ComputeLongestPaths increases labels until every arc is satisfied or the budget runs out. It
// returns false if there is a positive cycle or a label exceeds 2^61.
func (g *Graph) ComputeLongestPaths(labels []int64, direction Direction) bool {
	return (&Paths{labels: labels}).relaxGraph(g, direction)
}

// Paths is the result of a longest-path computation.
type Paths struct {
	labels []int64
	// predecessors[v] is the node that last increased labels[v]. It is nil unless paths are traced.
	predecessors []int32
	// Cycle lists the nodes of a positive cycle in order, or is nil if none was found.
	Cycle []int32
}

// TraceLongestPaths runs [Graph.ComputeLongestPaths] forward and records the paths.
func (g *Graph) TraceLongestPaths(labels []int64) *Paths {
	p := &Paths{labels: labels, predecessors: slices.Repeat([]int32{noNode}, len(labels))}
	p.relaxGraph(g, Forward)
	return p
}

// PathTo returns the nodes of the longest path that ends at last. It requires that Cycle is nil.
func (p *Paths) PathTo(last int32) []int32 {
	path := []int32{last}
	for v := p.predecessors[last]; v != noNode && v != last; v = p.predecessors[v] {
		path = append(path, v)
	}
	slices.Reverse(path)
	return path
}

func (p *Paths) relaxGraph(g *Graph, direction Direction) bool {
	for i := 1; i < len(g.componentEnds); i++ {
		c := i
		if direction == Backward {
			c = len(g.componentEnds) - i
		}
		nodes := g.order[g.componentEnds[c-1]:g.componentEnds[c]]
		if len(nodes) > 1 && !p.relaxComponent(g, nodes, direction) {
			return false
		}
		for _, v := range nodes {
			arcs := g.OutArcs(v, direction)
			if !g.budget.Consume(4 + 2*len(arcs)) {
				return true
			}
			if p.labels[v] > maxLabel || !p.relaxArcs(arcs) {
				return false
			}
		}
	}
	return true
}

// relaxArcs relaxes the arcs that leave a node whose label is final.
func (p *Paths) relaxArcs(arcs []Arc) bool {
	for _, a := range arcs {
		if p.isViolated(a) && !p.relaxArc(a, a.To == a.From) {
			return false
		}
	}
	return true
}

// relaxComponent relaxes the arcs within one component until all are satisfied.
func (p *Paths) relaxComponent(g *Graph, nodes []int32, direction Direction) bool {
	if g.tree == nil {
		g.tree = newPathTree(len(g.component))
	}
	g.tree.reset(nodes)
	for v := g.tree.pop(); v != noNode; v = g.tree.pop() {
		arcs := g.OutArcs(v, direction)
		if !g.budget.Consume(10 + 4*len(arcs)) {
			break
		}
		for _, a := range arcs {
			if !p.isViolated(a) || g.component[a.To] != g.component[v] {
				continue
			}
			if p.labels[v] > maxLabel || !p.relaxArc(a, a.To == v || !g.tree.reparent(a.To, v)) {
				return false
			}
		}
	}
	return true
}

func (p *Paths) isViolated(a Arc) bool {
	return p.labels[a.From]+a.Lag > p.labels[a.To] && p.labels[a.From] != NoPath
}

// relaxArc updates the label of a.To, and returns false if closesCycle.
func (p *Paths) relaxArc(a Arc, closesCycle bool) bool {
	p.labels[a.To] = p.labels[a.From] + a.Lag
	if p.predecessors != nil {
		p.predecessors[a.To] = a.From
		if closesCycle {
			p.Cycle = p.PathTo(a.To)
		}
	}
	return !closesCycle
}
