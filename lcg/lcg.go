package lcg

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/cumulus-solver/cumulus/internal/cp/engine"
	"github.com/cumulus-solver/cumulus/internal/cp/filter"
	"github.com/cumulus-solver/cumulus/internal/cp/loader"
	"github.com/cumulus-solver/cumulus/internal/presolve"
	"github.com/cumulus-solver/cumulus/internal/presolve/normal"
	"github.com/cumulus-solver/cumulus/internal/search/incremental"
	"github.com/cumulus-solver/cumulus/model"
)

// A Solver is an incremental search of one model. It is not safe for concurrent use, and its
// methods must not be called from a propagator or a callback.
type Solver struct {
	model   *model.Model
	filters filter.Set
	engine  *loader.Solver
	// variables maps the model to the engine, whose auxiliary variables precede those from Extend.
	variables   variableMap
	propagators []*adapter
	// loadedObjective is the objective that the engine has, in the model's variables.
	loadedObjective []model.Term
	core            []model.Lit
	// sampleValues is the buffer of testReason.
	sampleValues model.Assignment
	// err is the first contract violation of a propagator. It invalidates the learnt clauses.
	err error
}

// New validates m and returns a solver for a copy of it. filters selects the filtering rules for
// its cumulatives; [Auto] suits most models.
func New(ctx context.Context, m *model.Model, filters Filter) (*Solver, error) {
	if m == nil {
		return nil, errors.New("the model is nil")
	}
	if err := errors.Join(filter.Set(filters).Validate(), m.Validate()); err != nil {
		return nil, err
	}
	m = m.Clone()
	loaded, err := incremental.NewSolver(ctx, m, filter.Set(filters))
	if err != nil {
		return nil, err
	}
	return &Solver{model: m, filters: filter.Set(filters), engine: loaded, variables: append(variableMap{0}, normal.Variables(m)...)}, nil
}

// Solve returns a solution that satisfies the assumptions, or nil if there is none. It ignores the
// objective. If ctx is done first, it returns ctx.Err(), and the solver remains usable.
func (s *Solver) Solve(ctx context.Context, assumptions ...model.Lit) (model.Assignment, error) {
	s.core = nil
	literals, err := s.convertAssumptions(assumptions)
	if err != nil {
		return nil, err
	}
	solution, err := s.findSolution(ctx, literals)
	if solution == nil && err == nil {
		core := s.engine.UnsatCore()
		for i, l := range literals {
			if slices.Contains(core, l) {
				s.core = append(s.core, assumptions[i])
			}
		}
	}
	return solution, err
}

func (s *Solver) convertAssumptions(assumptions []model.Lit) ([]engine.Lit, error) {
	literals := make([]engine.Lit, len(assumptions))
	for i, l := range assumptions {
		if !s.variables.contains(l.Var) {
			return nil, fmt.Errorf("assumption %d: the model has no variable %d", i+1, l.Var)
		}
		literals[i] = loader.Lit(s.variables.mapLiteral(l))
	}
	return literals, nil
}

// findSolution returns a verified solution, or nil if the assumptions are refuted.
func (s *Solver) findSolution(ctx context.Context, assumptions []engine.Lit) (model.Assignment, error) {
	if s.err != nil {
		return nil, s.err
	}
	status := s.engine.Solve(ctx, assumptions, engine.Unlimited)
	switch {
	case s.err != nil:
		return nil, s.err
	case status == engine.Stopped:
		return nil, ctx.Err()
	case status == engine.Refuted:
		return nil, nil
	}
	solution := s.readLowerBounds()
	if err := presolve.VerifySolution(s.model, solution); err != nil {
		return nil, err
	}
	for _, a := range s.propagators {
		if err := a.propagator.Check(solution); err != nil {
			a.abort(fmt.Errorf("Propagate accepted fixed values that Check rejects: %w", err))
			return nil, s.err
		}
	}
	return solution, nil
}

func (s *Solver) readLowerBounds() model.Assignment {
	values := make(model.Assignment, len(s.variables))
	for v, mapped := range s.variables {
		values[v] = s.engine.Min(loader.View(mapped))
	}
	return values
}

// Core returns an unsatisfiable subset of the assumptions, after Solve or Minimize has found that
// there is no solution. The subset is not always minimal. If it is empty, the model itself is
// infeasible.
func (s *Solver) Core() []model.Lit { return slices.Clone(s.core) }

// Conflicts returns the total conflict count of all calls to Solve and Minimize.
func (s *Solver) Conflicts() int64 { return s.engine.ConflictCount() }

// Stats holds the event counts of a search. Propagations counts bound changes.
type Stats struct{ Conflicts, Decisions, Propagations, Restarts int64 }

// Stats returns the total counts of all calls to Solve and Minimize.
func (s *Solver) Stats() Stats { return Stats(s.engine.Counters()) }
