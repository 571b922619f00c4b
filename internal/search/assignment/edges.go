package assignment

// Branching on undirected edges. With symmetric costs, excluding one arc of a circuit leaves the
// bound unchanged, because the relaxation reverses the tour.

import (
	"slices"

	"github.com/cumulus-solver/cumulus/internal/cp/engine"
	"github.com/cumulus-solver/cumulus/internal/cp/loader"
	"github.com/cumulus-solver/cumulus/model"
)

// A circuitEdge has a Boolean that is true if one of two opposite arcs is selected.
type circuitEdge struct{ isUsed, forward, backward model.Lit }

func (r *Relaxation) addEdges() {
	for tail, node := range r.circuit {
		for _, a := range node.arcs {
			head := &r.circuit[a.head]
			k := slices.IndexFunc(head.arcs, func(back circuitArc) bool { return back.head == tail })
			if k >= 0 && tail < a.head {
				r.addEdge(a.literal, head.arcs[k].literal)
			} else if node.isDepot && len(head.exits) == 1 {
				r.addEdge(a.literal, head.exits[0])
			}
		}
	}
}

func (r *Relaxation) addEdge(forward, backward model.Lit) {
	isUsed := r.Model.Bool("")
	r.Model.AddClause(isUsed, forward.Not())
	r.Model.AddClause(isUsed, backward.Not())
	r.Model.AddClause(isUsed.Not(), forward, backward)
	r.edges = append(r.edges, circuitEdge{isUsed, forward, backward})
}

// An edgeBrancher decides the fractional edges before the columns.
type edgeBrancher struct {
	*Relaxation
	brancher *brancher
	// weights is indexed by column. hasRow marks the edges that the linear relaxation knows.
	weights []float64
	hasRow  []bool
}

func (b *edgeBrancher) decide(level int) engine.Lit {
	const tolerance = 1e-3
	e, best, maxScore := b.brancher, -1, 0.0
	e.AddTicks(20 * len(b.edges))
	for i, edge := range b.edges {
		value := e.getValue(edge.forward) + e.getValue(edge.backward)
		if distance := min(value, 1-value); distance > tolerance && !e.IsFixed(loader.View(edge.isUsed.Var)) {
			if score := distance * (b.weights[b.optionColumns[edge.forward]] + b.weights[b.optionColumns[edge.backward]]); score > maxScore {
				best, maxScore = i, score
			}
		}
	}
	if best < 0 {
		return e.decide(level)
	}
	edge := b.edges[best]
	if !b.hasRow[best] {
		b.hasRow[best] = true
		var row expression
		row.addOption(b.optionColumns[edge.forward], -1)
		row.addOption(b.optionColumns[edge.backward], -1)
		l, _ := b.toLinear(row)
		e.lp.AddRow(loader.Terms(append(l.Terms, edge.isUsed.Var.Times(1))), l.Bound)
	}
	return loader.Lit(edge.isUsed)
}
