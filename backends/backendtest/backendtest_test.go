package backendtest

import (
	"context"
	"errors"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/cumulus-solver/cumulus/backends"
	"github.com/cumulus-solver/cumulus/backends/builtin"
)

// A faultySolver delegates to a correct solver, except for the methods whose function is set.
type faultySolver struct {
	backends.Solver
	add   func(s backends.Solver, clause []int)
	solve func(ctx context.Context, s backends.Solver, assumptions []int) (bool, error)
}

func (f faultySolver) AddClause(clause ...int) {
	if f.add == nil {
		f.Solver.AddClause(clause...)
		return
	}
	f.add(f.Solver, clause)
}

func (f faultySolver) Solve(ctx context.Context, assumptions ...int) (bool, error) {
	if f.solve == nil {
		return f.Solver.Solve(ctx, assumptions...)
	}
	return f.solve(ctx, f.Solver, assumptions)
}

func TestEachFaultFailsItsCheck(t *testing.T) {
	faultySolvers := map[string]faultySolver{
		"empty clause": {add: func(s backends.Solver, clause []int) {
			if len(clause) > 0 {
				s.AddClause(clause...)
			}
		}},
		"repeated literals": {add: func(s backends.Solver, clause []int) {
			slices.Sort(clause)
			s.AddClause(clause...)
		}},
		"random sessions": {add: func(s backends.Solver, clause []int) { s.AddClause(clause[:min(len(clause), 2)]...) }},
		"assumptions last one call": {solve: func(ctx context.Context, s backends.Solver, assumptions []int) (bool, error) {
			for _, literal := range assumptions {
				s.AddClause(literal)
			}
			return s.Solve(ctx)
		}},
		"assumption against a unit": {solve: func(ctx context.Context, s backends.Solver, _ []int) (bool, error) {
			return s.Solve(ctx)
		}},
		"context ended beforehand": {solve: func(ctx context.Context, s backends.Solver, assumptions []int) (bool, error) {
			return s.Solve(context.WithoutCancel(ctx), assumptions...)
		}},
		"deadline during the search": {solve: func(ctx context.Context, s backends.Solver, assumptions []int) (bool, error) {
			satisfiable, err := s.Solve(ctx, assumptions...)
			if err != nil {
				err = errors.New("stopped")
			}
			return satisfiable, err
		}},
	}
	for _, c := range listChecks() {
		if solver, ok := faultySolvers[c.name]; ok {
			delete(faultySolvers, c.name)
			assert.Error(t, c.run(t.Context(), func() backends.Solver {
				solver.Solver = builtin.New()
				return solver
			}), c.name)
		}
	}
	assert.Empty(t, faultySolvers, "no check has these names")
}
