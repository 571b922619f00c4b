package deductions

import (
	"cmp"
	"context"
	"slices"

	"github.com/cumulus-solver/cumulus/internal/cp/engine"
	"github.com/cumulus-solver/cumulus/internal/cp/filter"
	"github.com/cumulus-solver/cumulus/internal/cp/loader"
	"github.com/cumulus-solver/cumulus/internal/presolve"
	"github.com/cumulus-solver/cumulus/internal/presolve/normal"
	"github.com/cumulus-solver/cumulus/model"
)

// runEngine propagates at the root, and records the inferences.
func (t *tracer) runEngine(ctx context.Context, filters filter.Set, implied presolve.Result) {
	t.propagatePrecedences(ctx)
	if t.failed || ctx.Err() != nil {
		return
	}
	o := &observer{tracer: t, auxiliaryPremises: map[engine.View][]model.Lit{}}
	constraints := *t.Model
	constraints.Domains, constraints.Objective = slices.Clone(t.Domains), nil
	solver := loader.Model(&constraints, loader.Options{
		Filters: filters, Exclusive: implied.Exclusive, Lifted: implied.Lifted,
		Hooks: engine.Hooks{OnInference: o.recordInference},
	})
	if !solver.Propagate(ctx) {
		if !t.failed {
			t.recordStep(t.findViolation())
		}
		return
	}
	for v := model.Var(1); int(v) <= len(t.Domains); v++ {
		t.recordLoadedBound(v.AtLeast(solver.Min(loader.View(v))))
		t.recordLoadedBound(v.AtMost(solver.Max(loader.View(v))))
	}
}

// recordLoadedBound records a bound that the engine set during loading, for which it reports no
// inference.
func (t *tracer) recordLoadedBound(l model.Lit) {
	t.recordStep(step{bound: l, rule: RuleConstraint, reason: func() string { return "a single constraint allows nothing else" }})
}

// An observer turns the engine's inferences into steps.
type observer struct {
	*tracer
	// auxiliaryPremises holds the premises of the engine's auxiliary variables, such as order
	// literals. They replace those variables in later steps.
	auxiliaryPremises map[engine.View][]model.Lit
}

func (o *observer) isModelLiteral(l engine.Lit) bool { return l.View().Variable() <= len(o.Domains) }

func (o *observer) recordInference(inference engine.Inference) {
	s := step{rule: inference.Rule, bound: falseLit}
	for _, l := range inference.Explain(inference.Lit) {
		switch premise := loader.ModelLit(l); {
		case !o.isModelLiteral(l):
			s.premises = append(s.premises, o.auxiliaryPremises[l.View()]...)
			if s.rule == engine.RuleDifference || s.rule == engine.RuleClause {
				s.rule = filter.Disjunctive.String()
			}
		case premise.Var != 0:
			o.recordLoadedBound(premise)
			s.premises = append(s.premises, premise)
		}
	}
	s.premises = keepStrongest(s.premises)
	if inference.Lit != engine.False {
		if !o.isModelLiteral(inference.Lit) {
			o.auxiliaryPremises[inference.Lit.View()] = s.premises
			return
		}
		s.bound = loader.ModelLit(inference.Lit)
	}
	o.recordStep(o.attachReason(s))
}

// keepStrongest returns the strongest literal for each bound, sorted by variable.
func keepStrongest(literals []model.Lit) []model.Lit {
	slices.SortFunc(literals, func(a, b model.Lit) int { return cmp.Compare(loader.Lit(a), loader.Lit(b)) })
	var kept []model.Lit
	for k, l := range literals {
		if k+1 == len(literals) || literals[k+1].Var != l.Var || literals[k+1].Upper != l.Upper {
			kept = append(kept, l)
		}
	}
	return kept
}

// findViolation returns a step for a constraint that the domains violate. The engine reports no
// conflict if it fails during loading.
func (t *tracer) findViolation() step {
	for _, linear := range t.Linears {
		if minSum, _ := t.Range(linear.Terms); minSum <= linear.Bound || !normal.Entails(t.Model, linear.If) {
			continue
		}
		s := step{rule: ruleLinear, bound: falseLit}
		for _, term := range linear.Terms {
			s.premises = append(s.premises, t.currentBound(boundKey{term.Var, term.Coefficient < 0}))
		}
		if arc, isDifference := toArc(linear); isDifference {
			from := t.currentBound(boundKey{model.Var(arc.From), false})
			s = step{rule: engine.RuleDifference, bound: model.Var(arc.To).AtLeast(from.Value + arc.Lag), premises: []model.Lit{from}}
		}
		return t.attachReason(s)
	}
	return step{rule: RuleConstraint, bound: falseLit, reason: func() string { return "a single constraint cannot hold" }}
}
