// Package gini connects the SAT solver github.com/go-air/gini, which Cumulus does
// not depend on: [Wrap] adapts the library if your own module imports it, and
// [Program] runs its command.
//
// The adapter handles these defects of version 1.0.4. It can exit the process when solving after a
// refutation, and drops assumptions on a timeout. Value is unreliable for unknown variables and
// after a new clause. The program stops after 30 s. The tests use a mock, and the program if it is
// installed.
package gini

import (
	"context"
	"time"

	"github.com/cumulus-solver/cumulus/backends"
	"github.com/cumulus-solver/cumulus/backends/exec"
	"github.com/cumulus-solver/cumulus/internal/algo/sliceutil"
	"github.com/cumulus-solver/cumulus/internal/sat/adapter"
)

// Program returns an empty solver that runs the gini command on PATH.
func Program() backends.Solver {
	// The command's timeout is 30 s by default, and cannot be disabled.
	const maxTimeout = "876000h"
	return exec.Command("gini", "-satcomp", "-model", "-timeout", maxTimeout)()
}

// Wrap adapts a new gini solver, which nothing else may use afterwards. With this
// package imported as giniadapter, a [backends.Factory] is
//
//	func() backends.Solver { return giniadapter.Wrap(gini.New()) }
func Wrap[L ~uint32](solver interface {
	Add(literal L)
	Assume(literals ...L)
	Try(limit time.Duration) int
	Value(literal L) bool
	Why(buffer []L) []L
},
) backends.Solver {
	a := &wrapper[L]{solver: solver}
	return adapter.New("gini", a.search)
}

// giniSolver is the parameter type of Wrap, which repeats it so that it appears in the
// documentation.
type giniSolver[L ~uint32] interface {
	Add(literal L)
	Assume(literals ...L)
	Try(limit time.Duration) int
	Value(literal L) bool
	Why(buffer []L) []L
}

// pollInterval is how long gini searches between two checks of the context.
const pollInterval = 100 * time.Millisecond

type wrapper[L ~uint32] struct {
	solver giniSolver[L]
	// clauseCount is the number of the formula's clauses that were added to the solver.
	clauseCount int
	// isKnown marks the variables that the solver has seen. Value panics for the others.
	isKnown   []bool
	isRefuted bool
}

func (a *wrapper[L]) search(ctx context.Context, f adapter.Formula, assumptions []int) (adapter.Model, error) {
	if a.isRefuted {
		return nil, nil
	}
	if err := a.addNewClauses(ctx, &f); err != nil {
		return nil, err
	}
	assumed := sliceutil.Map(assumptions, a.convertLiteral)
	for ctx.Err() == nil {
		a.solver.Assume(assumed...) // A timeout clears the assumptions.
		switch a.solver.Try(pollInterval) {
		case 1:
			return a.copyModel(), nil
		case -1:
			a.clearConflict()
			return nil, nil
		}
	}
	return nil, ctx.Err()
}

func (a *wrapper[L]) addNewClauses(ctx context.Context, f *adapter.Formula) error {
	// The tautology of clearConflict needs variable 1.
	a.isKnown = append(a.isKnown, make([]bool, max(f.Variables, 1)+1-len(a.isKnown))...)
	for i, clause := range f.ClausesFrom(a.clauseCount) {
		if err := ctx.Err(); err != nil {
			return err
		}
		for _, literal := range clause {
			a.solver.Add(a.convertLiteral(int(literal)))
		}
		a.solver.Add(0)
		a.clauseCount = i + 1
	}
	return nil
}

func (a *wrapper[L]) convertLiteral(literal int) L {
	v := adapter.Variable(literal)
	a.isKnown[v] = true
	if literal < 0 {
		return L(2*v + 1)
	}
	return L(2 * v)
}

// copyModel copies the variables' values, because the next clause invalidates them.
func (a *wrapper[L]) copyModel() adapter.Model {
	model := make(adapter.Model, len(a.isKnown))
	for v, seen := range a.isKnown {
		model[v] = seen && a.solver.Value(L(2*v))
	}
	return model
}

// clearConflict works around gini exiting the process if it solves with a conflict pending. A
// conflict without assumptions is final. Any other is cleared by adding a tautology.
func (a *wrapper[L]) clearConflict() {
	a.isRefuted = len(a.solver.Why(nil)) == 0
	if !a.isRefuted {
		a.solver.Add(a.convertLiteral(1))
		a.solver.Add(a.convertLiteral(-1))
		a.solver.Add(0)
	}
}
