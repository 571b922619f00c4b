package backendtest

import (
	"context"
	"errors"

	"github.com/cumulus-solver/cumulus/backends"
)

// listEdgeCases returns short sessions, most of which expose a bug in some known solver.
func listEdgeCases() []check {
	return []check{
		newScriptedCheck("no clauses", expectSat(), expectSat(3), expectSat(-3)),
		newScriptedCheck("empty clause", addClause(1), expectSat(), addClause(), expectUnsat(), expectUnsat(1), addClause(2), expectUnsat()),
		newScriptedCheck("new variables after solving", addClause(1, -1), expectSat(), addClause(2, 1), addClause(-2, 1), expectSat(), expectUnsat(-1), addClause(900, -1), expectUnsat(-900)),
		newScriptedCheck("repeated literals", addClause(1, 2), expectSat(), addClause(1, 1, 1), expectSat(), addClause(-2, -1, -2, -1), expectSat(), expectUnsat(2, 2)),
		newScriptedCheck("tautologies", addClause(1, -1), addClause(2, 3, -2, 2), expectSat(1, -3), expectSat(-1, 2, -3), addClause(-3), expectSat(-2)),
		newScriptedCheck("assumption against a unit", addClause(1), expectUnsat(-1), expectSat()),
		newScriptedCheck("contradictory assumptions", addClause(1, 2), expectUnsat(1, -1), expectUnsat(7, 2, -7), expectSat()),
		newScriptedCheck("contradictory units", addClause(1), addClause(-1), expectUnsat(), expectUnsat(2)),
		newScriptedCheck("assumptions last one call", addClause(1, 2), expectUnsat(-1, -2), expectSat(), expectSat(-1), expectSat(-2), expectUnsat(-1, -2), expectUnsat(-1, -2), expectSat()),
		newScriptedCheck("assumption on a new variable", addClause(1), expectSat(9), expectSat(-9), expectSat(-12, 11), addClause(-9), expectUnsat(9)),
		newScriptedCheck("model outlives a refutation", addClause(1, 2), expectSat(1, -2), expectUnsat(-1, -2), addClause(-1), addClause(-2), expectUnsat()),
		newScriptedCheck("model outlives a new clause", addClause(3), expectSat(1), addClause(-1), addClause(4), expectSat()),
		newScriptedCheck("two of three as clauses", addClause(1, 2), addClause(1, 3), addClause(2, 3), addClause(1), expectSat(), addClause(-2), addClause(-3), expectUnsat()),
		newScriptedCheck("solving again after a refutation", addClause(1, 2), addClause(-1), addClause(-2), expectUnsat(), expectUnsat(), addClause(3), expectUnsat(3)),
		newScriptedCheck("refutation found under assumptions", addClause(1, 2), addClause(1, -2), addClause(-1, 2), addClause(-1, -2), expectUnsat(3), expectUnsat(1), expectUnsat()),
		newScriptedCheck("solving again after a failed assumption", addClause(-3, 1, 2), addClause(-3, -1), addClause(-3, -2), expectUnsat(3), expectSat(), expectUnsat(3), expectSat(1)),
		newScriptedCheck("gaps among the variables", addClause(5, 700), addClause(-5), expectSat(), expectSat(-6, 701)),
		newScriptedCheck("thousands of conflicts that all learn units", buildImpliedUnits(6000)...),
	}
}

// buildImpliedUnits returns the clauses (a or b) and (a or not b) for pairCount pairs of variables.
func buildImpliedUnits(pairCount int) (steps []step) {
	for a := 1; a < 2*pairCount; a += 2 {
		steps = append(steps, addClause(a, a+1), addClause(a, -a-1))
	}
	return append(steps, expectSat(), expectUnsat(-1))
}

func newScriptedCheck(name string, steps ...step) check {
	return check{name, func(ctx context.Context, factory backends.Factory) error {
		s := session{solver: factory()}
		if err := s.checkValues(); err != nil {
			return err
		}
		return s.runSteps(ctx, steps...)
	}}
}

// checkZeroLiteral checks that a DIMACS terminator 0 in a literal list is an error.
func checkZeroLiteral(ctx context.Context, factory backends.Factory) error {
	s := factory()
	if _, err := s.Solve(ctx, 1, 0); err == nil {
		return errors.New("no error for the assumption 0")
	}
	s.AddClause(1, 0)
	if _, err := s.Solve(ctx); err == nil {
		return errors.New("no error for a clause with the literal 0")
	}
	return nil
}
