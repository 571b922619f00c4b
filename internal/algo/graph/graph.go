package graph

import "github.com/cumulus-solver/cumulus/internal/algo/work"

// An Arc requires From + Lag ≤ To.
type Arc struct {
	From, To int32
	Lag      int64
}

// A Direction is the orientation in which arcs are traversed.
type Direction int

// Forward traverses an arc from From to To, and Backward from To to From.
const (
	Forward Direction = iota
	Backward
)

// A Graph is a set of arcs with its strongly connected components.
type Graph struct {
	adjacency [2]Lists[Arc]
	// order lists the nodes grouped by component, in topological order of the components. Component
	// c, numbered from 1, is order[componentEnds[c-1]:componentEnds[c]].
	order, componentEnds, component []int32
	tree                            *pathTree
	budget                          *work.Budget
}

// New builds a graph in linear time. It and all later operations consume budget. If budget runs out
// during New, the components are invalid and longest paths are only lower bounds.
func New(nodeCount int, arcs []Arc, budget *work.Budget) *Graph {
	g := &Graph{budget: budget, component: make([]int32, nodeCount), componentEnds: make([]int32, 1, nodeCount+1)}
	if budget.Consume(10 * len(arcs)) {
		g.adjacency[Forward] = NewLists(nodeCount, arcs, func(a Arc) (int32, Arc) { return a.From, a })
		if budget.Consume(10 * len(arcs)) {
			g.adjacency[Backward] = NewLists(nodeCount, arcs, func(a Arc) (int32, Arc) { return a.To, Arc{a.To, a.From, a.Lag} })
			g.findComponents(g.computePostorder())
		}
	}
	return g
}

// OutArcs returns the arcs that leave node. For Backward, it returns the incoming arcs, reversed.
func (g *Graph) OutArcs(node int32, direction Direction) []Arc {
	return g.adjacency[direction].Of(node)
}

// Order returns the nodes grouped by component, in topological order of the components.
func (g *Graph) Order() []int32 { return g.order }

// Component returns the component of node. Components are numbered from 1, in the order of
// [Graph.Order].
func (g *Graph) Component(node int32) int32 { return g.component[node] }

// computePostorder returns the nodes in depth-first postorder.
func (g *Graph) computePostorder() []int32 {
	nodeCount := len(g.component)
	order, visited, nextArc := make([]int32, 0, nodeCount), make([]bool, nodeCount), make([]int32, nodeCount)
	var stack []int32
	for root := range int32(nodeCount) {
		if !visited[root] {
			visited[root], stack = true, append(stack, root)
		}
		for len(stack) > 0 && g.budget.Consume(5) {
			v := stack[len(stack)-1]
			arcs := g.OutArcs(v, Forward)
			if int(nextArc[v]) == len(arcs) {
				stack, order = stack[:len(stack)-1], append(order, v)
				continue
			}
			if to := arcs[nextArc[v]].To; !visited[to] {
				visited[to], stack = true, append(stack, to)
			}
			nextArc[v]++
		}
	}
	return order
}

// findComponents is the second pass of Kosaraju's algorithm.
func (g *Graph) findComponents(postorder []int32) {
	g.order = make([]int32, 0, len(postorder))
	for i := len(postorder) - 1; i >= 0 && g.budget.HasRemaining(); i-- {
		root, c := postorder[i], int32(len(g.componentEnds))
		if g.component[root] != 0 {
			continue
		}
		g.component[root], g.order = c, append(g.order, root)
		for next := len(g.order) - 1; next < len(g.order) && g.budget.Consume(15); next++ {
			for _, a := range g.OutArcs(g.order[next], Backward) {
				if g.component[a.To] == 0 {
					g.component[a.To], g.order = c, append(g.order, a.To)
				}
			}
		}
		g.componentEnds = append(g.componentEnds, int32(len(g.order)))
	}
}
