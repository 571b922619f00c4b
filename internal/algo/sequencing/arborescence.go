package sequencing

import "math"

// An arborescence finds the minimum spanning arborescence of a complete graph, by Edmonds's
// algorithm in quadratic time. The root is node nodeCount. The components are the other nodes,
// followed by the contracted cycles.
type arborescence struct {
	nodeCount  int
	components []component
	// componentOf holds the outermost component of each node.
	componentOf []int
	path        []int
}

type component struct {
	// incoming holds the cheapest arc from each node.
	incoming []arc
	// source is the tail of the selected arc, and dual its cost.
	source int
	dual   int64
	// parent is the cycle that contains the component, or 0.
	parent int
	state  componentState
}

type arc struct {
	cost int64
	head int
}

type componentState uint8

const (
	unvisited componentState = iota
	onPath
	connected
	// replaced marks a component whose selected arc yields to that of an enclosing cycle.
	replaced
)

// resize prepares a graph of nodeCount nodes. The caller then fills their incoming arcs.
func (a *arborescence) resize(nodeCount int) {
	if len(a.components) < 2*nodeCount {
		a.components, a.componentOf = make([]component, 2*nodeCount), make([]int, nodeCount+1)
		for v := range a.components {
			a.components[v].incoming = make([]arc, nodeCount+1)
		}
	}
	a.nodeCount, a.componentOf = nodeCount, a.componentOf[:nodeCount+1]
	for v := range 2 * nodeCount {
		c := &a.components[v]
		c.incoming, c.parent, c.state = c.incoming[:nodeCount+1], 0, unvisited
	}
}

// solve returns the minimum cost, and adds the out-degree of each node to degrees.
func (a *arborescence) solve(degrees []int64) (total int64) {
	count, root := a.nodeCount, 2*a.nodeCount-1
	for v := range a.nodeCount {
		a.componentOf[v] = v
	}
	a.componentOf[a.nodeCount], a.components[root].state = root, connected
	for start := range a.nodeCount {
		a.path = a.path[:0]
		for v := a.componentOf[start]; a.components[v].state != connected; {
			total += a.selectArc(v)
			v = a.componentOf[a.components[v].source]
			if a.components[v].state == onPath {
				a.contractCycle(v, count)
				v, count = count, count+1
			}
		}
		for _, v := range a.path {
			a.components[v].state = connected
		}
	}
	for v := count - 1; v >= 0; v-- {
		if c := &a.components[v]; c.state != replaced {
			degrees[c.source]++
			for inner := c.incoming[c.source].head; inner != v; inner = a.components[inner].parent {
				a.components[inner].state = replaced
			}
		}
	}
	return total
}

// selectArc appends component v to the path, and returns the cost of its cheapest incoming arc.
func (a *arborescence) selectArc(v int) int64 {
	c, source, minCost := &a.components[v], 0, int64(math.MaxInt64)
	for u, in := range c.incoming {
		if in.cost < minCost && a.componentOf[u] != v {
			source, minCost = u, in.cost
		}
	}
	c.source, c.dual, c.state, a.path = source, minCost, onPath, append(a.path, v)
	return minCost
}

// contractCycle merges the path from component first on into the new component cycle.
func (a *arborescence) contractCycle(first, cycle int) {
	merged := a.components[cycle].incoming
	for u := range merged {
		merged[u].cost = math.MaxInt64
	}
	for v := -1; v != first; {
		v, a.path = a.path[len(a.path)-1], a.path[:len(a.path)-1]
		c := &a.components[v]
		c.parent = cycle
		for u, in := range c.incoming {
			if in.cost-c.dual < merged[u].cost {
				merged[u] = arc{in.cost - c.dual, in.head}
			}
		}
	}
	for u, v := range a.componentOf {
		if a.components[v].parent == cycle {
			a.componentOf[u] = cycle
		}
	}
}

// computeRootExcess returns the reduced cost of the arc from the root to node v.
func (a *arborescence) computeRootExcess(v int) int64 {
	excess := a.components[v].incoming[a.nodeCount].cost
	for {
		excess -= a.components[v].dual
		if v = a.components[v].parent; v == 0 {
			return excess
		}
	}
}
