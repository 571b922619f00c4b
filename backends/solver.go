package backends

import "context"

// A Solver is an incremental SAT solver. Literals follow DIMACS: v is the variable v ≥ 1, and -v
// its negation. Variables need no declaration.
//
// A Solver need not be safe for concurrent use.
type Solver interface {
	// AddClause adds a clause, which may be empty or repeat a literal. It does not retain the
	// slice. The next Solve reports any error.
	AddClause(literals ...int)
	// Solve reports whether the clauses have a model that satisfies the assumptions, which apply to
	// this call only. If ctx is done first, Solve returns ctx.Err() within a second, and the solver
	// remains usable.
	Solve(ctx context.Context, assumptions ...int) (satisfiable bool, err error)
	// Value reports whether a literal is true in the last model that Solve found.
	// A variable that the model does not cover is false.
	Value(literal int) bool
}

// A Factory creates an empty solver.
type Factory func() Solver
