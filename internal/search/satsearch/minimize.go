package satsearch

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/cumulus-solver/cumulus/backends"
	"github.com/cumulus-solver/cumulus/encode"
	"github.com/cumulus-solver/cumulus/internal/algo/restart"
	"github.com/cumulus-solver/cumulus/internal/sat/cdcl"
	"github.com/cumulus-solver/cumulus/model"
)

// A Group creates searches of one valid model. Its built-in solvers share learnt clauses, so every
// Gap passed to one search must be valid for all.
type Group struct {
	Model   *model.Model
	Backend backends.Factory
	Options encode.Options
	// Restarts and UsesSGS require the built-in solver. UsesSGS applies to searches [FromAbove].
	Restarts restart.Schedule
	UsesSGS  bool

	pool cdcl.Pool
	// usesBuiltin is true if Backend returned the built-in solver.
	usesBuiltin bool
}

// A Side is the end of the objective gap that a search tightens.
type Side bool

// FromAbove improves solutions, and FromBelow raises the lower bound.
const (
	FromAbove Side = false
	FromBelow Side = true
)

// A Gap is the half-open range [Bound, Cutoff) of objective values that remain to be searched.
type Gap struct{ Bound, Cutoff int64 }

// A Search narrows a gap with one solver. It is not safe for concurrent use.
type Search struct {
	*session
	side Side
	// stepSize is the distance of the next target from the search's side of the gap. It doubles
	// after each fast success, so a wide gap needs only logarithmically many calls.
	stepSize int64
	// target is the objective bound of the last call, and targetWork the total work on that bound.
	target     int64
	targetWork time.Duration
}

// NewSearch encodes the model for a new search, diversified by rank. Rank 0 must be created first;
// after that, searches with the built-in solver may be created concurrently.
func (t *Group) NewSearch(ctx context.Context, side Side, rank int) (*Search, error) {
	var solver backends.Solver
	if t.usesBuiltin {
		// Do not call Backend again: it may return the same solver each time.
		solver = cdcl.New()
	} else {
		solver = t.Backend()
		_, t.usesBuiltin = solver.(*cdcl.Solver)
	}
	if !t.usesBuiltin && (t.UsesSGS || t.Restarts.Sequence != restart.Auto) {
		return nil, errors.New("sgs branching and restart schedules require the built-in backend")
	}
	s, err := newSession(ctx, t.Model, solver, t.Options)
	if err == nil {
		err = s.encoding.AddObjective(ctx)
	}
	if err != nil {
		return nil, err
	}
	if s.builtin != nil {
		// The encoder is deterministic, so the variables created so far are identical in all
		// searches.
		s.builtin.JoinPool(&t.pool, s.variables.Variables)
		s.builtin.Diversify(rank)
		s.builtin.SetRestartSchedule(t.Restarts)
	}
	if t.UsesSGS && side == FromAbove {
		err = s.enableSGSBranching(ctx)
	}
	return &Search{session: s, side: side, stepSize: 1}, err
}

// SupportsBudget reports whether the solver respects the budget of [Search.Step].
func (s *Search) SupportsBudget() bool { return s.builtin != nil }

// Size returns the current size of the encoding.
func (s *Search) Size() encode.Size { return s.encoding.Stats().Size }

// TargetWork returns the work on the current target, or 0 unless [Search.SupportsBudget].
func (s *Search) TargetWork() time.Duration { return s.targetWork }

// A StepResult is the outcome of one solver call.
type StepResult struct {
	// Solution has an objective below the gap's Cutoff, or is nil.
	Solution model.Assignment
	// Bound is a lower bound on the objective of the solutions below the smallest Cutoff passed to
	// any search of the group.
	Bound int64
	// Work is deterministic time. It is 0 unless [Search.SupportsBudget].
	Work time.Duration
}

// Step searches for a solution in gap, which must not be empty.
func (s *Search) Step(ctx context.Context, gap Gap, budget time.Duration) (StepResult, error) {
	s.solver.AddClause(s.encoding.ObjectiveAtMost(gap.Cutoff - 1))
	if target := s.chooseTarget(gap); target != s.target {
		s.target, s.targetWork = target, 0
	}
	var assumptions []int
	if s.target < gap.Cutoff-1 {
		assumptions = append(assumptions, s.encoding.ObjectiveAtMost(s.target))
	}
	startWork := s.totalWork()
	status, solution, err := s.solve(ctx, budget, assumptions...)
	step := StepResult{Solution: solution, Bound: gap.Bound, Work: s.totalWork() - startWork}
	s.targetWork += step.Work
	if status == cdcl.Unsatisfiable {
		step.Bound = s.target + 1
	}
	if solution != nil && solution.Sum(s.model.Objective) > s.target {
		return step, fmt.Errorf("internal error: the SAT backend's model has an objective above %d", s.target)
	}
	s.adaptStepSize(status)
	return step, err
}

// chooseTarget stays within the quarter of gap at the search's side, because a call with a target
// near the optimum can take very long.
func (s *Search) chooseTarget(gap Gap) int64 {
	s.stepSize = max(1, min(s.stepSize, gap.Cutoff/4-gap.Bound/4))
	if s.side == FromBelow {
		return gap.Bound + s.stepSize - 1
	}
	return gap.Cutoff - s.stepSize
}

func (s *Search) adaptStepSize(status cdcl.Status) {
	// A call is fast if it takes at most fastCallWork plus an eighth of the total work.
	const fastCallWork = 20 * time.Millisecond
	isFast := s.targetWork <= fastCallWork+s.totalWork()/8
	switch succeeded := status != cdcl.Undecided && (status == cdcl.Satisfiable) == (s.side == FromAbove); {
	case succeeded && isFast:
		s.stepSize *= 2
	case !isFast:
		s.stepSize /= 2
	}
}
