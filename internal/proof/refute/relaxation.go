package refute

// The bound from presolve's linear relaxation of modes and optional tasks. Each row of the dual
// solution is proven separately, and their weighted sum becomes one cut for the search.

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/cumulus-solver/cumulus/internal/cp/engine"
	"github.com/cumulus-solver/cumulus/internal/cp/loader"
	"github.com/cumulus-solver/cumulus/internal/cp/propagators/linear"
	"github.com/cumulus-solver/cumulus/internal/presolve"
	"github.com/cumulus-solver/cumulus/internal/presolve/normal"
	"github.com/cumulus-solver/cumulus/internal/proof/record"
	"github.com/cumulus-solver/cumulus/model"
)

// A cut is a proven inequality. Its variables are numbered as in the engine that proved it.
type cut struct {
	id    engine.ConstraintID
	terms []model.Term
	bound int64
}

func (c cut) post(e *engine.Engine) {
	e.SetSourceConstraint(c.id)
	linear.NewSystem(e).Post(loader.Terms(c.terms), c.bound, engine.True)
}

// A weightedCut is a summand of the final cut. Its multiplier is factor times weight, after weight
// is scaled and rounded.
type weightedCut struct {
	cut
	factor int64
	weight float64
}

// addRelaxationCut adds the cut of the relaxation, if the model has choices and is small enough.
func (a *attempt) addRelaxationCut(ctx context.Context) {
	const maxVariables, effort = 20_000, 200_000 // enough for some hundreds of tasks
	m := a.BuildModel()
	if len(m.Domains) > maxVariables || !presolve.HasChoices(m) {
		return
	}
	duals := presolve.FindDuals(ctx, m, effort)
	p := newRowProver(a.Proof, m, a.search.Limits)
	if !p.Propagate(ctx) {
		return
	}
	var summands []weightedCut
	proven := map[string][]cut{}
	for _, row := range duals.Rows {
		for _, s := range row.Summands {
			key := fmt.Sprint(s.Linear)
			if _, isCached := proven[key]; !isCached {
				proven[key] = p.proveRow(ctx, s.Linear, duals.Windows)
			}
			for _, c := range proven[key] {
				summands = append(summands, weightedCut{c, s.Factor, row.Weight})
			}
		}
	}
	// An objective bound on a single variable is already part of its domain.
	if negation := m.Linears[len(m.Linears)-1]; !duals.Infeasible && len(negation.Terms) > 1 {
		summands = append(summands, weightedCut{toCut(negation), 1, 1})
	}
	if len(summands) > 0 && p.Propagate(ctx) && ctx.Err() == nil {
		c := p.sumCuts(summands)
		a.cuts = append(a.cuts, c)
		c.post(p.Engine)
		p.Propagate(ctx)
	}
}

func toCut(l model.Linear) cut { return cut{record.ParseID(l.Name), l.Terms, l.Bound} }

// sumCuts rounds the weights at the largest scale that cannot overflow, and records the weighted
// sum. Auxiliary variables, and terms that are only rounding residue, are replaced by their bounds.
func (p *rowProver) sumCuts(summands []weightedCut) cut {
	const maxMagnitude, minRelativeWidth = 1 << 58, 1e-6 // Rounding at most doubles a weight.
	var magnitude float64
	for _, summand := range summands {
		magnitude += summand.weight * float64(summand.factor) * p.computeMagnitude(summand.cut)
	}
	var sum cut
	var weightedLinears []record.WeightedLinear
	for _, summand := range summands {
		rounded := math.Round(summand.weight * maxMagnitude / magnitude)
		if !(rounded >= 1) { // The negated test also skips NaN.
			continue
		}
		weight := int64(rounded) * summand.factor
		weightedLinears, sum.bound = append(weightedLinears, record.WeightedLinear{ID: summand.id, Weight: weight}), sum.bound+weight*summand.bound
		for _, t := range summand.terms {
			sum.terms = append(sum.terms, t.Var.Times(weight*t.Coefficient))
		}
	}
	sum.terms = normal.MergeTerms(sum.terms)
	var maxWidth int64
	for _, t := range sum.terms {
		maxWidth = max(maxWidth, p.termWidth(t))
	}
	sum.terms = slices.DeleteFunc(sum.terms, func(t model.Term) bool {
		if int(t.Var) <= len(p.model.Domains) && float64(p.termWidth(t)) > minRelativeWidth*float64(maxWidth) {
			return false
		}
		sum.bound -= p.minTerm(t)
		return true
	})
	sum.id = p.recorder.DeriveLinear(weightedLinears, loader.Terms(sum.terms), sum.bound)
	return sum
}

func (p *rowProver) minTerm(t model.Term) int64 {
	return min(t.Coefficient*p.Min(loader.View(t.Var)), t.Coefficient*p.Max(loader.View(t.Var)))
}

func (p *rowProver) termWidth(t model.Term) int64 {
	return -p.minTerm(t.Var.Times(-t.Coefficient)) - p.minTerm(t)
}

// computeMagnitude returns an upper bound on the absolute value of every partial sum of c.
func (p *rowProver) computeMagnitude(c cut) float64 {
	sum := math.Abs(float64(c.bound))
	for _, t := range c.terms {
		v := loader.View(t.Var)
		sum += math.Abs(float64(t.Coefficient)) * float64(max(1, p.Max(v), -p.Min(v)))
	}
	return cmp.Or(sum, 1)
}
