package symmetry

import (
	"context"
	"slices"

	"github.com/cumulus-solver/cumulus/internal/algo/work"
	"github.com/cumulus-solver/cumulus/internal/presolve/normal"
	"github.com/cumulus-solver/cumulus/model"
)

// maxSteps is about 50 ms, enough to order a few thousand identical tasks.
const maxSteps = 25_000_000

// constraintName is the name of the added constraints.
const constraintName = "identical tasks"

// OrderIdenticalTasks returns m, which must be in normal form, with symmetry-breaking constraints.
// They keep at least one of any symmetric solutions, and thus the optimum. The result is
// deterministic unless ctx is done.
func OrderIdenticalTasks(ctx context.Context, m *model.Model) *model.Model {
	if len(m.Calendars)+len(m.SoftCumulatives) > 0 {
		return m // otherwise identical tasks may have different calendars or costs
	}
	budget := work.NewBudget(ctx)
	budget.SetRemaining(maxSteps)
	o := &orderer{Model: m.Fork(), modelGraph: newModelGraph(m, budget), successors: map[model.Var]successor{}}
	for _, class := range o.findOriginClasses() {
		o.orderClass(class)
	}
	if len(o.successors) > 0 {
		for _, c := range m.Cumulatives {
			o.addResourceLags(c)
		}
	}
	return o.Model
}

type orderer struct {
	*model.Model
	*modelGraph
	// successors maps an origin to the origin that is ordered after it.
	successors map[model.Var]successor
}

// A successor, if present, starts no earlier than its predecessor, which is then also present.
// presence and predecessorPresence are zero for mandatory tasks.
type successor struct {
	origin                        model.Var
	presence, predecessorPresence model.Lit
}

// orderClass tries to swap each origin with the last origin of a few chains of identical tasks.
func (o *orderer) orderClass(origins []model.Var) {
	const maxChains = 4 // a class that refinement has not split is almost always one chain
	var chainEnds []model.Var
	for _, origin := range origins {
		chain := slices.IndexFunc(chainEnds, func(last model.Var) bool {
			swap := o.findSwap(last, origin)
			if swap != nil {
				o.addLexLeader(swap)
			}
			return swap != nil
		})
		if chain >= 0 {
			chainEnds[chain] = origin
		} else {
			chainEnds = append(chainEnds[max(0, len(chainEnds)+1-maxChains):], origin)
		}
	}
}

// addLexLeader requires that a solution is lexicographically at most its image under swap.
func (o *orderer) addLexLeader(swap swap) {
	var origins, presences []model.Var
	for v, image := range swap {
		if v < image && o.attributes[v].isOrigin {
			origins = append(origins, v)
		}
		if v < image && o.attributes[v].isPresence {
			presences = append(presences, v)
		}
	}
	first := slices.Min(origins)
	second := successor{origin: swap[first]}
	if o.successors[first].origin == second.origin {
		return
	}
	if len(presences) > 0 {
		v := slices.Min(presences)
		second.predecessorPresence, second.presence = v.AtLeast(1), swap[v].AtLeast(1)
		o.Linears = append(o.Linears, newPrecedence(swap[v], 0, v, model.Lit{}))
	}
	// With several presences, the origins are compared only if all of those are equal.
	if len(presences) <= 1 {
		o.Linears = append(o.Linears, newPrecedence(first, 0, second.origin, second.presence))
		o.successors[first] = second
	}
}

// addResourceLags strengthens the orders on c: if only k identical tasks fit at once, each starts
// after its kth predecessor has ended.
func (o *orderer) addResourceLags(c model.Cumulative) {
	tasks := make(map[model.Var]model.Task, len(c.Tasks))
	for _, t := range c.Tasks {
		tasks[t.Origin] = t
	}
	for _, first := range c.Tasks {
		duration, height := o.Domain(first.Duration).Min, o.Domain(first.Height).Min
		if duration == 0 || height == 0 {
			continue
		}
		last, residual := first, o.Domain(c.Limit).Max-height
		for residual >= 0 && o.budget.Consume(20) {
			after := o.successors[last.Origin]
			t, onResource := tasks[after.origin]
			ordered := onResource && t.Presence == after.presence && last.Presence == after.predecessorPresence
			if !ordered || o.Domain(t.Duration).Min < duration || o.Domain(t.Height).Min < height {
				break
			}
			last, residual = t, residual-height
			if residual < 0 {
				o.Linears = append(o.Linears, newPrecedence(first.Origin, duration, last.Origin, last.Presence))
			}
		}
	}
}

// newPrecedence returns condition → before + lag ≤ after, in normal form.
func newPrecedence(before model.Var, lag int64, after model.Var, condition model.Lit) model.Linear {
	terms := []model.Term{before.Times(1), after.Times(-1)}
	return model.Linear{Name: constraintName, Terms: normal.MergeTerms(terms), Bound: -lag, If: condition}
}
