package satsearch

import (
	"context"
	"fmt"
	"time"

	"github.com/cumulus-solver/cumulus/backends"
	"github.com/cumulus-solver/cumulus/encode"
	"github.com/cumulus-solver/cumulus/internal/sat/cdcl"
	"github.com/cumulus-solver/cumulus/model"
)

// A session is a solver that holds the encoding of a model.
type session struct {
	model  *model.Model
	solver backends.Solver
	// builtin is solver if that is the built-in one, which supports budgets, and otherwise nil.
	builtin   *cdcl.Solver
	variables *backends.Numbered
	encoding  *encode.Encoding
	lazy      bool
}

func newSession(ctx context.Context, m *model.Model, solver backends.Solver, options encode.Options) (*session, error) {
	s := &session{model: m, solver: solver, lazy: options.Decomposition == encode.Lazy}
	s.builtin, _ = s.solver.(*cdcl.Solver)
	s.variables = &backends.Numbered{Solver: s.solver}
	var sink encode.Sink = s.variables
	if s.builtin != nil {
		sink = builtinSink{s.builtin, s.variables}
	}
	var err error
	s.encoding, err = encode.New(ctx, sink, m, options)
	return s, err
}

// A builtinSink exposes the methods by which the encoder passes sums to the built-in solver.
type builtinSink struct {
	*cdcl.Solver
	variables *backends.Numbered
}

func (s builtinSink) NewVar() int { return s.variables.NewVar() }

// solve searches for a solution under assumptions and checks it against the model. The built-in
// solver returns Undecided after about budget.
func (s *session) solve(ctx context.Context, budget time.Duration, assumptions ...int) (cdcl.Status, model.Assignment, error) {
	for startWork, overloaded := s.totalWork(), true; overloaded; {
		remaining := budget - (s.totalWork() - startWork)
		if err := ctx.Err(); err != nil || remaining < 0 {
			return cdcl.Undecided, nil, err
		}
		status, err := s.callSolver(ctx, remaining, assumptions)
		if err != nil || status != cdcl.Satisfiable {
			return status, nil, err
		}
		if !s.lazy {
			break
		}
		overloaded, err = s.encoding.Refine(ctx, s.solver.Value)
		if err != nil {
			return cdcl.Undecided, nil, err
		}
	}
	solution := s.encoding.Decode(s.solver.Value)
	if err := s.model.Check(solution); err != nil {
		return cdcl.Undecided, nil, fmt.Errorf("internal error: the SAT backend's model violates a constraint: %w", err)
	}
	return cdcl.Satisfiable, solution, nil
}

func (s *session) callSolver(ctx context.Context, budget time.Duration, assumptions []int) (cdcl.Status, error) {
	if s.builtin != nil {
		return s.builtin.SolveWithin(ctx, budget, assumptions...)
	}
	switch satisfiable, err := s.solver.Solve(ctx, assumptions...); {
	case err != nil:
		return cdcl.Undecided, err
	case satisfiable:
		return cdcl.Satisfiable, nil
	}
	return cdcl.Unsatisfiable, nil
}

// totalWork returns the deterministic time of the built-in solver, or 0 for other solvers.
func (s *session) totalWork() time.Duration {
	if s.builtin == nil {
		return 0
	}
	return s.builtin.Work()
}

// Conflicts is 0 unless the backend has a method Conflicts() int64.
func (s *session) Conflicts() int64 {
	if counter, ok := s.solver.(interface{ Conflicts() int64 }); ok {
		return counter.Conflicts()
	}
	return 0
}

// SearchCounts is [cdcl.Solver.SearchCounts], or zero for other solvers.
func (s *session) SearchCounts() (decisions, propagations, restarts int64) {
	if s.builtin == nil {
		return 0, 0, 0
	}
	return s.builtin.SearchCounts()
}
