package assignment

// Circuits. An option that implies x < y is an arc from x to y, as in the ranks of a circuit
// constraint or the arrival times of a route. The selected arcs form no cycle.

import (
	"slices"

	"github.com/cumulus-solver/cumulus/internal/cp/engine"
	"github.com/cumulus-solver/cumulus/internal/cp/loader"
	"github.com/cumulus-solver/cumulus/model"
)

// A circuitNode has at most one selected arc, since its arcs are options of one choice.
type circuitNode struct {
	arcs []circuitArc
	// skips holds the other options of that choice that exclude every arc into the node.
	skips []model.Lit
	// exits holds the remaining options, such as the arc back to a depot.
	exits  []model.Lit
	choice *choice
	// isDepot is set if no arc enters the node.
	isDepot bool
}

type circuitArc struct {
	literal model.Lit
	head    int
}

// An ordering states that an option of a choice implies from < to.
type ordering struct {
	choice   *choice
	option   model.Lit
	from, to engine.View
}

// findCircuit returns the nodes of the arcs among the options, or nil if those allow no cycle of two.
func (p *prober) findCircuit() []circuitNode {
	orderings := p.listOrderings()
	nodes, arcCount := buildNodes(orderings)
	// The choices may select predecessors instead of successors.
	for i, o := range orderings {
		orderings[i].from, orderings[i].to = o.to, o.from
	}
	if reversed, reversedCount := buildNodes(orderings); reversedCount > arcCount {
		nodes = reversed
	}
	incoming := make([][]model.Lit, len(nodes))
	hasCycle := false
	for tail, node := range nodes {
		for _, a := range node.arcs {
			incoming[a.head] = append(incoming[a.head], a.literal)
			hasCycle = hasCycle || slices.ContainsFunc(nodes[a.head].arcs, func(back circuitArc) bool { return back.head == tail })
		}
	}
	if !hasCycle {
		return nil
	}
	for i := range nodes {
		nodes[i].isDepot = len(incoming[i]) == 0
		p.classifyOptions(&nodes[i], incoming[i])
	}
	return nodes
}

// indexStrictDifferences returns the guarded differences with a positive lag, by the view of the
// guard. It omits those on the times of tasks, whose choices have other propagators.
func (p *prober) indexStrictDifferences() map[engine.View][]engine.Difference {
	isTime := map[int]bool{}
	for _, c := range p.Cumulatives {
		for _, t := range c.Tasks {
			isTime[int(t.Origin)], isTime[int(t.End)] = true, true
		}
	}
	differences := map[engine.View][]engine.Difference{}
	for i := range p.solver.DifferenceCount() {
		d := p.solver.Difference(i)
		if d.From.IsNegated() {
			d.From, d.To = d.To.Neg(), d.From.Neg()
		}
		if d.Lag > 0 && d.Guard != engine.True && !isTime[d.From.Variable()] && !isTime[d.To.Variable()] {
			differences[d.Guard.View()] = append(differences[d.Guard.View()], d)
		}
	}
	return differences
}

// listOrderings probes the options of the primary choices that have more than two.
func (p *prober) listOrderings() (orderings []ordering) {
	e, differences := p.solver, p.indexStrictDifferences()
	for _, c := range p.choices {
		if c.isSecondary || len(c.literals) <= 2 || len(differences) == 0 || e.ElapsedTicks() > 2*maxProbeTicks {
			continue
		}
		for _, option := range c.literals {
			e.TryDecision(p.ctx, loader.Lit(option)) // a failure leaves the trail empty
			for position := range e.TrailLength() {
				for _, d := range differences[e.ViewAt(position)] {
					if e.IsTrue(d.Guard) {
						orderings = append(orderings, ordering{c, option, d.From, d.To})
					}
				}
			}
			e.AddTicks(20 * e.TrailLength())
			e.UndoDecisions(0)
		}
	}
	return orderings
}

// buildNodes makes a node of each view. It keeps one arc for each option of the node's first choice.
func buildNodes(orderings []ordering) (nodes []circuitNode, arcCount int) {
	indices := map[engine.View]int{}
	for _, o := range orderings {
		for _, v := range [...]engine.View{o.from, o.to} {
			if _, found := indices[v]; !found {
				indices[v], nodes = len(nodes), append(nodes, circuitNode{})
			}
		}
		node := &nodes[indices[o.from]]
		if node.choice == nil || node.choice == o.choice && node.arcs[len(node.arcs)-1].literal != o.option {
			node.choice, node.arcs = o.choice, append(node.arcs, circuitArc{o.option, indices[o.to]})
			arcCount++
		}
	}
	return nodes, arcCount
}

// classifyOptions fills the skips and exits of node.
func (p *prober) classifyOptions(node *circuitNode, incoming []model.Lit) {
	if node.choice == nil {
		return
	}
	isPossible := func(l model.Lit) bool { return !p.solver.IsFalse(loader.Lit(l)) }
	for _, option := range node.choice.literals {
		switch {
		case slices.ContainsFunc(node.arcs, func(a circuitArc) bool { return a.literal == option }):
		case p.solver.TryDecision(p.ctx, loader.Lit(option)) && !slices.ContainsFunc(incoming, isPossible):
			node.skips = append(node.skips, option)
		default:
			node.exits = append(node.exits, option)
		}
		p.solver.UndoDecisions(0)
	}
}
