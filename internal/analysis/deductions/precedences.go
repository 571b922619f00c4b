package deductions

import (
	"context"
	"slices"

	"github.com/cumulus-solver/cumulus/internal/algo/graph"
	"github.com/cumulus-solver/cumulus/internal/algo/work"
	"github.com/cumulus-solver/cumulus/internal/cp/engine"
	"github.com/cumulus-solver/cumulus/internal/presolve/normal"
	"github.com/cumulus-solver/cumulus/model"
)

// toArc returns the arc for a linear constraint of the form x - y ≤ bound.
func toArc(linear model.Linear) (arc graph.Arc, isDifference bool) {
	if len(linear.Terms) != 2 {
		return graph.Arc{}, false
	}
	from, to := linear.Terms[0], linear.Terms[1]
	if from.Coefficient < 0 {
		from, to = to, from
	}
	return graph.Arc{From: int32(from.Var), To: int32(to.Var), Lag: -linear.Bound}, from.Coefficient == 1 && to.Coefficient == -1
}

// propagatePrecedences relaxes each difference constraint once in topological order, and once in
// reverse. That reaches the fixed point of an acyclic network in linear time, where the engine's
// FIFO order takes a quadratic number of steps.
func (t *tracer) propagatePrecedences(ctx context.Context) {
	var arcs []graph.Arc
	for _, linear := range t.Linears {
		if arc, isDifference := toArc(linear); isDifference && normal.Entails(t.Model, linear.If) {
			arcs = append(arcs, arc)
		}
	}
	network := graph.New(len(t.Domains)+1, arcs, work.NewBudget(ctx))
	if ctx.Err() != nil {
		return // The graph may be incomplete.
	}
	for _, node := range network.Order() {
		for _, arc := range network.OutArcs(node, graph.Forward) {
			t.relaxArc(arc, false)
		}
	}
	for _, node := range slices.Backward(network.Order()) {
		for _, arc := range network.OutArcs(node, graph.Backward) {
			t.relaxArc(arc, true)
		}
	}
}

// relaxArc records the lower bound that an arc implies for arc.To or, for a reversed arc, the upper bound.
func (t *tracer) relaxArc(arc graph.Arc, isUpper bool) {
	premise := t.currentBound(boundKey{model.Var(arc.From), isUpper})
	bound := model.Var(arc.To).AtLeast(premise.Value + arc.Lag)
	if isUpper {
		bound = model.Var(arc.To).AtMost(premise.Value - arc.Lag)
	}
	if !t.failed && !normal.Entails(t.Model, bound) {
		t.recordStep(t.attachReason(step{rule: engine.RuleDifference, bound: bound, premises: []model.Lit{premise}}))
	}
}
