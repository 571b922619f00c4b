package cdcl

import (
	"context"
	"fmt"
	"math"
	"time"

	"github.com/cumulus-solver/cumulus/internal/sat/adapter"
)

// maxVariables bounds memory use: every variable up to the highest one referenced costs about 150
// bytes.
const maxVariables = 1<<23 - 1

// tickDuration is the approximate time of one tick.
const tickDuration = 16 * time.Nanosecond

// A Solver implements backends.Solver.
type Solver struct {
	params parameters
	stats  statistics
	// ticks is the deterministic work counter, used instead of wall-clock time.
	ticks int64

	assignment
	clauseDatabase
	sumDatabase
	order     variableOrder
	phases    phases
	analysis  analysis
	restarts  restartState
	collector collectorState
	sharing   sharingState
	proof     *Proof

	// decisionCallback is set by [Solver.SetDecisionCallback].
	decisionCallback func() int

	assumptions []lit
	model       adapter.Model
	scratch     []lit
	// unsatisfiable is set once the clauses are unsatisfiable without assumptions.
	unsatisfiable bool
	inputError    error
}

// statistics counts the applications of each technique.
type statistics struct {
	decisions, unassignments                                     int64
	conflicts, minimized, shrunk, restarts, reusedLevels         int64
	targetPhases, failFirstPhases, reduced, simplified, imported int64
}

// New returns an empty solver.
func New() *Solver { return newSolver(defaultParameters) }

func newSolver(params parameters) *Solver {
	s := &Solver{params: params, order: newVariableOrder()}
	s.collector.nextConflict, s.restarts.nextModeSwitch = params.firstCollection, params.focusedLength
	s.declareVariables(0)
	return s
}

// declareVariables allocates the variables up to maxVariable. Variable 0 occurs in no clause.
func (s *Solver) declareVariables(maxVariable variable) {
	for v := variable(len(s.variables)); v <= maxVariable; v++ {
		s.assignment.addVariable()
		s.clauseDatabase.addVariable()
		s.phases.addVariable(v)
		s.analysis.marks = append(s.analysis.marks, 0)
		s.order.addVariable(v)
	}
}

// AddClause adds a clause.
func (s *Solver) AddClause(literals ...int) {
	clause, err := s.importLiterals(s.scratch[:0], literals)
	if err != nil {
		s.inputError = fmt.Errorf("builtin: invalid clause: %w", err)
		return
	}
	s.scratch = clause
	s.phases.detectOrderClause(clause)
	s.addAtRoot(clause, irredundant)
}

// A Status is the result of a search.
type Status uint8

// The statuses. Undecided means that the budget or the context ended first.
const (
	Undecided Status = iota
	Satisfiable
	Unsatisfiable
)

// Solve reports whether the clauses are satisfiable under assumptions. Learnt clauses are kept,
// even if ctx is cancelled.
func (s *Solver) Solve(ctx context.Context, assumptions ...int) (bool, error) {
	status, err := s.SolveWithin(ctx, math.MaxInt64, assumptions...)
	return status == Satisfiable, err
}

// SolveWithin is [Solver.Solve] that returns Undecided after about budget of [Solver.Work].
func (s *Solver) SolveWithin(ctx context.Context, budget time.Duration, assumptions ...int) (Status, error) {
	if s.inputError != nil {
		return Undecided, s.inputError
	}
	var err error
	s.assumptions, err = s.importLiterals(s.assumptions[:0], assumptions)
	if err != nil {
		return Undecided, fmt.Errorf("builtin: invalid assumption: %w", err)
	}
	if err := ctx.Err(); err != nil {
		return Undecided, err
	}
	s.importShared()
	status := s.search(ctx, s.ticks+int64(budget/tickDuration))
	if status == Satisfiable {
		s.saveModel()
	}
	s.backjump(0)
	switch {
	case s.inputError != nil:
		return Undecided, s.inputError
	case status == Undecided:
		return Undecided, ctx.Err()
	}
	return status, nil
}

// Value reports whether literal is true in the last model found.
func (s *Solver) Value(literal int) bool { return s.model.Value(literal) }

// SetDecisionCallback delegates decisions. The callback returns an unassigned literal, or 0 to let
// the solver decide.
func (s *Solver) SetDecisionCallback(callback func() int) { s.decisionCallback = callback }

// IsAssignedTrue reports whether literal is true on the current trail.
func (s *Solver) IsAssignedTrue(literal int) bool {
	l := fromDIMACS(literal)
	return int(l) < len(s.values) && s.values[l] == isTrue
}

// Conflicts returns the total number of conflicts.
func (s *Solver) Conflicts() int64 { return s.stats.conflicts }

// SearchCounts returns the total numbers of decisions, assigned literals and restarts.
func (s *Solver) SearchCounts() (decisions, propagations, restarts int64) {
	return s.stats.decisions, s.stats.unassignments + int64(len(s.trail)), s.stats.restarts
}

// Work returns the deterministic time of all calls, an estimate derived from ticks.
func (s *Solver) Work() time.Duration { return time.Duration(s.ticks) * tickDuration }

func (s *Solver) saveModel() {
	s.model = s.model[:0]
	for v := range variable(len(s.variables)) {
		s.model = append(s.model, s.values[v.positive()] == isTrue)
	}
}

// importLiterals appends the DIMACS literals to list, and declares new variables.
func (s *Solver) importLiterals(list []lit, literals []int) ([]lit, error) {
	if err := adapter.CheckLiterals(literals, maxVariables); err != nil {
		return nil, err
	}
	for _, literal := range literals {
		l := fromDIMACS(literal)
		s.declareVariables(l.variable())
		list = append(list, l)
	}
	return list, nil
}
