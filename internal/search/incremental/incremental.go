package incremental

import (
	"context"

	"github.com/cumulus-solver/cumulus/internal/cp/filter"
	"github.com/cumulus-solver/cumulus/internal/cp/loader"
	"github.com/cumulus-solver/cumulus/internal/presolve"
	"github.com/cumulus-solver/cumulus/internal/presolve/normal"
	"github.com/cumulus-solver/cumulus/model"
)

// presolveEffort is in microseconds, and is small so that the first query is fast.
const presolveEffort = 5_000

// NewSolver presolves the valid model m and loads it. It ignores the objective, so that no
// solution is lost.
func NewSolver(ctx context.Context, m *model.Model, filters filter.Set) (*loader.Solver, error) {
	if err := loader.CheckSize(m); err != nil {
		return nil, err
	}
	withoutObjective := *m
	withoutObjective.Objective = nil
	result := presolve.WithFilters(ctx, normal.Native(&withoutObjective), filters, presolveEffort, nil)
	solver := loader.Model(result.Model, loader.Options{Filters: filters, Exclusive: result.Exclusive, Lifted: result.Lifted})
	if result.Infeasible {
		solver.AddClause()
	}
	return solver, nil
}
