package gophersat

import (
	"context"
	"fmt"
	"slices"

	"github.com/crillab/gophersat/solver"

	"github.com/cumulus-solver/cumulus/internal/algo/sliceutil"
	"github.com/cumulus-solver/cumulus/internal/sat/adapter"
)

// An instance is a gophersat solver with a record of its input.
type instance struct {
	solver *solver.Solver
	// maxVariable is the highest variable that the formula may use: gophersat panics on a variable
	// added after construction. Variable maxVariable+1 is the activation literal of the units.
	maxVariable int
	clauseCount int
	assumptions []int
}

// canReuse reports whether the instance can be extended to solve f under assumptions.
func (in *instance) canReuse(f *adapter.Formula, assumptions []int) bool {
	return f.Variables <= in.maxVariable && slices.Equal(in.assumptions, assumptions)
}

func (in *instance) solve(ctx context.Context, f *adapter.Formula, assumptions []int) (model adapter.Model, err error) {
	defer func() {
		if cause := recover(); cause != nil {
			model, err = nil, fmt.Errorf("the solver failed: %v", cause)
		}
	}()
	if in.solver == nil {
		err = in.buildSolver(ctx, f, assumptions)
	} else {
		err = in.addNewClauses(ctx, f)
	}
	if err != nil {
		return nil, err
	}
	in.clauseCount = f.Len()
	defer interruptWhenDone(ctx, in.solver)()
	status, finished := in.search(ctx)
	for !finished {
		// Adding a satisfied clause backtracks the solver to the root.
		in.solver.AppendClause(newClause(int32(in.maxVariable + 1)))
		status, finished = in.search(ctx)
	}
	if status != solver.Sat {
		return nil, nil
	}
	return append(adapter.Model{false}, in.solver.Model()[:f.Variables]...), nil
}

// search runs the solver and recovers from one known panic: gophersat indexes an empty list if it
// reduces the clause database when all learnt clauses are units. It has already postponed the next
// reduction, so the search can resume.
func (in *instance) search(ctx context.Context) (status solver.Status, finished bool) {
	stats := &in.solver.Stats
	initialConflicts := stats.NbConflicts
	defer func() {
		if !finished && ctx.Err() == nil && stats.NbLearned == 0 && stats.NbConflicts > initialConflicts {
			_ = recover()
		}
	}()
	return in.solver.Solve(), true
}

// buildSolver creates the solver in linear time. Gophersat's parser rescans the formula for each
// unit, so it gets no clauses. Each unit is instead implied by one activation literal, which is
// asserted last.
func (in *instance) buildSolver(ctx context.Context, f *adapter.Formula, assumptions []int) error {
	in.maxVariable, in.assumptions = f.Variables+f.Variables/8, assumptions
	activation := int32(in.maxVariable + 1)
	problem := solver.ParseSliceNb(nil, int(activation))
	problem.Status = solver.Indet
	for _, literal := range assumptions {
		problem.Clauses = append(problem.Clauses, newClause(-activation, int32(literal)))
	}
	for _, clause := range f.ClausesFrom(0) {
		if err := ctx.Err(); err != nil {
			return err
		}
		if len(clause) == 1 {
			clause = []int32{-activation, clause[0]}
		}
		problem.Clauses = append(problem.Clauses, newClause(clause...))
	}
	in.solver = solver.New(problem)
	in.solver.AppendClause(newClause(activation))
	return nil
}

func (in *instance) addNewClauses(ctx context.Context, f *adapter.Formula) error {
	for _, clause := range f.ClausesFrom(in.clauseCount) {
		if err := ctx.Err(); err != nil {
			return err
		}
		in.solver.AppendClause(newClause(clause...))
	}
	return nil
}

func newClause(literals ...int32) *solver.Clause {
	return solver.NewClause(sliceutil.Map(literals, solver.IntToLit))
}
