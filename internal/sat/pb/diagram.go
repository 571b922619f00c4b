package pb

import (
	"slices"
	"sort"

	"github.com/cumulus-solver/cumulus/internal/sat/cnf"
)

// A diagram is a reduced multi-valued decision diagram with one layer per term (Bofill, Coll, Suy
// and Villaret). A node states that the terms from its layer on sum to at most a residual bound.
// Each node records the interval of equivalent bounds, so equal nodes are shared (Abío and
// others). Unit propagation on its clauses achieves generalised arc consistency.
//
// The diagram is complete before any clause is written, so construction can be aborted. Its buffers
// are reused between constraints.
type diagram struct {
	out       *cnf.Builder
	terms     []term
	suffixMax []int64      // suffixMax[i] is the maximum sum of terms[i:]
	layers    [][]interval // sorted and disjoint
	nodes     []node
	edges     []edge
	stack     []edge // edges of the nodes under construction
	clause    []int
	budget    int
}

// A target is a literal or, if literal is 0, the index of a node.
type target struct{ literal, node int }

// An edge states that its literal implies its target.
type edge struct {
	literal int
	to      target
}

type node struct {
	from, to int // its range in diagram.edges
	parents  int
	variable int
}

type interval struct {
	lo, hi int64
	target target
}

const (
	unbounded = 1 << 62
	// maxPrefix bounds the length of clauses that result from inlining a node into its parent.
	maxPrefix = 3
	// movesPerStep charges slice insertions to the budget, as they are quadratic in a very wide
	// layer.
	movesPerStep = 64
	// pollInterval is the number of budget units between context checks.
	pollInterval = 1 << 12
)

var trueTarget, falseTarget = target{literal: cnf.True}, target{literal: cnf.False}

func (d *diagram) encodeConstraint(out *cnf.Builder, guard int, terms []term, bound int64, budget int) bool {
	moveLongestOrderTermLast(terms)
	d.out, d.terms, d.budget = out, terms, budget
	d.nodes, d.edges, d.stack = d.nodes[:0], d.edges[:0], d.stack[:0]
	d.suffixMax = slices.Grow(d.suffixMax[:0], len(terms)+1)[:len(terms)+1]
	d.layers = slices.Grow(d.layers[:0], len(terms))[:len(terms)]
	d.suffixMax[len(terms)] = 0
	for i, t := range slices.Backward(terms) {
		d.suffixMax[i] = d.suffixMax[i+1] + t.max()
		d.layers[i] = d.layers[i][:0]
	}
	root := d.findOrBuildNode(0, bound).target
	if d.budget < 0 {
		return false
	}
	d.clause = d.clause[:0]
	d.writeEdge(0, edge{guard, root})
	return true
}

// moveLongestOrderTermLast minimises the node count: the order literals of the last term serve as
// the nodes of its layer.
func moveLongestOrderTermLast(terms []term) {
	longest, steps := len(terms)-1, 1
	for i, t := range terms {
		if t.orderEncoded && len(t.steps) > steps {
			longest, steps = i, len(t.steps)
		}
	}
	moved := terms[longest]
	copy(terms[longest:], terms[longest+1:])
	terms[len(terms)-1] = moved
}

func (d *diagram) findOrBuildNode(layer int, residual int64) interval {
	d.budget--
	if d.budget%pollInterval == 0 && d.out.PollContext() != nil {
		d.budget = -1
	}
	switch {
	case residual < 0 || d.budget < 0:
		return interval{-unbounded, -1, falseTarget}
	case residual >= d.suffixMax[layer]:
		return interval{d.suffixMax[layer], unbounded, trueTarget}
	case layer == len(d.terms)-1 && d.terms[layer].orderEncoded:
		return findLastLayerNode(d.terms[layer].steps, residual)
	}
	intervals := d.layers[layer]
	index := sort.Search(len(intervals), func(i int) bool { return intervals[i].hi >= residual })
	if index < len(intervals) && intervals[index].lo <= residual {
		return intervals[index]
	}
	created := d.buildNode(layer, residual)
	d.budget -= (len(intervals) - index) / movesPerStep
	d.layers[layer] = slices.Insert(intervals, index, created)
	return created
}

func findLastLayerNode(steps []Step, residual int64) interval {
	k := sort.Search(len(steps), func(k int) bool { return steps[k].Weight > residual })
	result := interval{0, steps[k].Weight - 1, target{literal: -steps[k].Literal}}
	if k > 0 {
		result.lo = steps[k-1].Weight
	}
	return result
}

// buildNode creates the node for residual at layer, omitting edges that another edge implies.
func (d *diagram) buildNode(layer int, residual int64) interval {
	t, savedLength := d.terms[layer], len(d.stack)
	result := d.findOrBuildNode(layer+1, residual)
	implied := result.target
	if implied != trueTarget {
		d.stack = append(d.stack, edge{cnf.True, implied})
	}
	for _, step := range t.steps {
		child := d.findOrBuildNode(layer+1, residual-step.Weight)
		result.lo = max(result.lo, child.lo+step.Weight)
		result.hi = min(result.hi, child.hi+step.Weight)
		if child.target != implied {
			d.stack = append(d.stack, edge{step.Literal, child.target})
		}
		if t.orderEncoded {
			implied = child.target
			if implied == falseTarget {
				break
			}
		}
	}
	result.target = d.reduceNode(d.stack[savedLength:])
	d.stack = d.stack[:savedLength]
	return result
}

func (d *diagram) reduceNode(edges []edge) target {
	switch {
	case len(edges) == 0:
		return trueTarget
	case len(edges) == 1 && edges[0].literal == cnf.True:
		return edges[0].to
	case len(edges) == 1 && edges[0].to == falseTarget:
		return target{literal: -edges[0].literal}
	}
	for _, e := range edges {
		if e.to.literal == 0 {
			d.nodes[e.to.node].parents++
		}
	}
	d.nodes = append(d.nodes, node{from: len(d.edges), to: len(d.edges) + len(edges)})
	d.edges = append(d.edges, edges...)
	return target{node: len(d.nodes) - 1}
}

// writeEdge adds the clauses of e, each prefixed by d.clause[from:]. A node with one parent or one
// edge is inlined instead of getting a variable.
func (d *diagram) writeEdge(from int, e edge) {
	savedLength := len(d.clause)
	if e.literal != cnf.True {
		d.clause = append(d.clause, -e.literal)
	}
	literal := e.to.literal
	if literal == 0 {
		n := &d.nodes[e.to.node]
		if n.variable == 0 && (n.parents <= 1 || n.to-n.from == 1) && len(d.clause)-from <= maxPrefix {
			d.writeEdges(from, n)
			d.clause = d.clause[:savedLength]
			return
		}
		literal = d.getOrCreateVariable(n)
	}
	d.clause = append(d.clause, literal)
	d.out.Add(d.clause[from:]...)
	d.clause = d.clause[:savedLength]
}

func (d *diagram) writeEdges(from int, n *node) {
	for _, e := range d.edges[n.from:n.to] {
		d.writeEdge(from, e)
	}
}

func (d *diagram) getOrCreateVariable(n *node) int {
	if n.variable == 0 {
		n.variable = d.out.NewVar()
		savedLength := len(d.clause)
		d.clause = append(d.clause, -n.variable)
		d.writeEdges(savedLength, n)
		d.clause = d.clause[:savedLength]
	}
	return n.variable
}
