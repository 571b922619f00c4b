package presolve

import (
	"context"
	"slices"

	"github.com/cumulus-solver/cumulus/model"
)

// CriticalPath is a minimal replacement for [Run]. It narrows the domains by longest paths over the
// precedences, with objective ≤ *upper if upper is not nil, and ignores the resources.
func CriticalPath(ctx context.Context, m *model.Model, upper *int64) Result {
	p := newPresolver(ctx, m)
	if upper != nil {
		p.limitObjective(*upper)
	}
	p.propagateDifferences()
	if p.failed || slices.ContainsFunc(p.Clauses, p.isViolated) {
		return Result{Infeasible: true, Model: m}
	}
	p.dropFixedEnds()
	bound, _ := p.Range(p.Objective)
	return Result{Model: p.Model, Bound: bound}
}

func (p *presolver) isViolated(clause model.Clause) bool {
	return !slices.ContainsFunc(clause, func(l model.Lit) bool { return !p.isEntailed(l.Not()) })
}

// ModelAndBound returns r.Model and r.Bound, or a nil model if r is infeasible.
func (r Result) ModelAndBound() (*model.Model, int64) {
	if r.Infeasible {
		return nil, 0
	}
	return r.Model, r.Bound
}
