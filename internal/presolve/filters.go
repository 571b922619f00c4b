package presolve

import (
	"context"
	"fmt"
	"slices"

	"github.com/cumulus-solver/cumulus/internal/cp/filter"
	"github.com/cumulus-solver/cumulus/internal/presolve/cuts"
	"github.com/cumulus-solver/cumulus/model"
)

// WithFilters is [Run] with the rules that filters selects, including linear cuts. effort and upper
// are as in [Options].
func WithFilters(ctx context.Context, m *model.Model, filters filter.Set, effort int64, upper *int64) Result {
	r := Run(ctx, m, Options{
		Disjunctive: filters.Has(filter.Disjunctive), Cliques: filters.Has(filter.Cliques), Lifting: filters.Has(filter.Lifting),
		Auto: filters == filter.Auto, Effort: effort, Upper: upper,
	})
	if r.Infeasible || ctx.Err() != nil {
		return r
	}
	if filters.Has(filter.LinearCuts) {
		r.Model.Linears = append(r.Model.Linears, cuts.Generate(r.Model)...)
	}
	if filters.Has(filter.LinearCuts) || (filters == filter.Auto && len(m.Objective) > 1) {
		r.Bound = max(r.Bound, cuts.BoundObjective(r.Model))
	}
	return r
}

// ForEncoding is [WithFilters] for a model that will be encoded as clauses. It returns the model
// and a lower bound, or nil if m is infeasible. Implied cumulatives cost many clauses, so they are
// added only for explicitly requested filters.
func ForEncoding(ctx context.Context, m *model.Model, filters filter.Set, upper *int64) (*model.Model, int64) {
	const effort = 20_000 // microseconds; small compared with the encoding time
	r := WithFilters(ctx, m, filters, effort, upper)
	if r.Infeasible {
		return nil, 0
	}
	if filters != filter.Auto {
		r.Model.Cumulatives = slices.Concat(r.Model.Cumulatives, r.Exclusive, r.Lifted)
	}
	return r.Model, r.Bound
}

// VerifySolution checks a solution of a presolved model against the original model. Solvers call it
// on every solution that they return.
func VerifySolution(original *model.Model, a model.Assignment) error {
	if err := original.Check(a); err != nil {
		return fmt.Errorf("internal error: the solver's solution is not valid: %w", err)
	}
	return nil
}
