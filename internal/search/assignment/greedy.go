package assignment

import (
	"github.com/cumulus-solver/cumulus/internal/cp/engine"
	"github.com/cumulus-solver/cumulus/internal/cp/loader"
)

// PostGreedyTour makes solver, which must have loaded r.Model, select the cheapest remaining arc of
// each node in turn. That finds a first tour in few conflicts, without the linear relaxation.
func (r *Relaxation) PostGreedyTour(solver *loader.Solver) {
	solver.SetDecisionCallback(func(int) engine.Lit {
		for _, node := range r.circuit {
			if l := r.findCheapestArc(solver.Engine, node); l != engine.True {
				return l
			}
		}
		return engine.True
	})
}

// findCheapestArc returns the literal of the cheapest unassigned arc of node, or True.
func (r *Relaxation) findCheapestArc(e *engine.Engine, node circuitNode) engine.Lit {
	cheapest, minCost := engine.True, int64(0)
	e.AddTicks(4 * len(node.arcs))
	for _, a := range node.arcs {
		l := loader.Lit(a.literal)
		if e.IsTrue(l) || e.IsFalse(l) {
			continue
		}
		if cost := r.cost.findCoefficient(r.optionColumns[a.literal]); cheapest == engine.True || cost < minCost {
			cheapest, minCost = l, cost
		}
	}
	return cheapest
}
