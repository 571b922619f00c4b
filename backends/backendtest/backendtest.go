// Package backendtest checks that a SAT solver conforms to [backends.Solver]. Its cases include
// bugs found in real solvers.
//
//	func TestMySolver(t *testing.T) { backendtest.Run(t, mysolver.New) }
package backendtest

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"testing"

	"github.com/cumulus-solver/cumulus/backends"
)

// Run tests the solvers that factory creates, in subtests of t: on edge cases, against brute force,
// concurrently, and under cancellation. It calls Solve a few hundred times. Run it with the race
// detector too.
func Run(t *testing.T, factory backends.Factory) {
	t.Helper()
	for _, c := range listChecks() {
		t.Run(c.name, func(t *testing.T) {
			if err := c.run(t.Context(), factory); err != nil {
				t.Error(err)
			}
		})
	}
}

// Random compares the given number of seeded random sessions with brute force. A session alternates
// between adding clauses and solving under assumptions. [Run] includes 40 sessions.
func Random(t *testing.T, factory backends.Factory, seed uint64, sessions int) {
	t.Helper()
	if err := checkRandomSessions(t.Context(), factory, seed, sessions); err != nil {
		t.Error(err)
	}
}

type check struct {
	name string
	run  func(context.Context, backends.Factory) error
}

func listChecks() []check {
	return append(listEdgeCases(),
		check{"random sessions", func(ctx context.Context, factory backends.Factory) error {
			return checkRandomSessions(ctx, factory, 1, 40)
		}},
		check{"zero is no literal", checkZeroLiteral},
		check{"enumeration", checkEnumeration},
		check{"two solvers at once", checkConcurrentSolvers},
		check{"context ended beforehand", checkCancelledContext},
		check{"deadline during the search", checkDeadline},
	)
}

// A step adds a clause, or solves under assumptions.
type step struct {
	isSolve     bool
	literals    []int
	satisfiable bool
}

func addClause(clause ...int) step { return step{literals: clause} }
func expectSat(assumptions ...int) step {
	return step{isSolve: true, literals: assumptions, satisfiable: true}
}
func expectUnsat(assumed ...int) step { return step{isSolve: true, literals: assumed} }

func (s step) String() string {
	if s.isSolve {
		return fmt.Sprint("Solve", s.literals)
	}
	return fmt.Sprint("AddClause", s.literals)
}

// A session checks a solver's results against the clauses added to it.
type session struct {
	solver  backends.Solver
	clauses [][]int
	// model holds the values of the first trackedVariables variables after the last satisfiable
	// call.
	model [trackedVariables + 1]bool
}

const (
	trackedVariables = 16
	unusedVariable   = 100_000
)

// runSteps runs the steps, and stops at the first violation of the contract.
func (s *session) runSteps(ctx context.Context, steps ...step) error {
	for i, next := range steps {
		if err := s.runStep(ctx, next); err != nil {
			const maxReportedSteps = 60
			return fmt.Errorf("%w, at the end of %v", err, steps[max(0, i-maxReportedSteps):i+1])
		}
	}
	return nil
}

func (s *session) runStep(ctx context.Context, next step) error {
	literals := slices.Clone(next.literals)
	if next.isSolve {
		if err := s.solve(ctx, literals, next.satisfiable); err != nil {
			return err
		}
	} else {
		s.solver.AddClause(literals...)
		s.clauses = append(s.clauses, next.literals)
	}
	if !slices.Equal(literals, next.literals) {
		return errors.New("the solver changed the caller's slice")
	}
	clear(literals) // This exposes a solver that retains the slice.
	return s.checkValues()
}

func (s *session) solve(ctx context.Context, assumptions []int, expected bool) error {
	actual, err := s.solver.Solve(ctx, assumptions...)
	switch {
	case err != nil:
		return fmt.Errorf("unexpected error: %w", err)
	case actual != expected:
		return fmt.Errorf("satisfiable is %v, expected %v", actual, expected)
	case !actual:
		return nil
	}
	for _, literal := range assumptions {
		if !s.solver.Value(literal) {
			return fmt.Errorf("the model violates the assumption %d", literal)
		}
	}
	for _, clause := range s.clauses {
		if !slices.ContainsFunc(clause, s.solver.Value) {
			return fmt.Errorf("the model violates the clause %v", clause)
		}
	}
	for v := 1; v <= trackedVariables; v++ {
		s.model[v] = s.solver.Value(v)
	}
	return nil
}

// checkValues checks that only a satisfiable Solve changes the results of Value.
func (s *session) checkValues() error {
	for v := 1; v <= trackedVariables; v++ {
		if s.solver.Value(v) != s.model[v] || s.solver.Value(-v) == s.model[v] {
			return fmt.Errorf("variable %d is %v in the last model found, but Value returns the opposite", v, s.model[v])
		}
	}
	if s.solver.Value(unusedVariable) || !s.solver.Value(-unusedVariable) {
		return errors.New("expected false for a variable that occurs in no clause, got true")
	}
	return nil
}
