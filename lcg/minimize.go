package lcg

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/cumulus-solver/cumulus/internal/cp/loader"
	"github.com/cumulus-solver/cumulus/internal/presolve/normal"
	"github.com/cumulus-solver/cumulus/model"
)

// MinimizeOptions configures one call of [Solver.Minimize]. Every field is optional.
type MinimizeOptions struct {
	// Assumptions restrict this call only.
	Assumptions []model.Lit
	// Hint is the first incumbent if it is a solution under the assumptions. Otherwise its values
	// are only tried first.
	Hint model.Assignment
	// Progress is called after each improvement of the solution or the bound.
	Progress func(Result)
}

// A Result is the state of a minimisation. Best is optimal if Objective equals Bound.
type Result struct {
	// Best is the best solution found, or nil.
	Best model.Assignment
	// Objective is the value of Best, and is valid only with a solution. Bound is a proven lower
	// bound under the assumptions, or an upper bound after [model.Model.Maximize].
	Objective, Bound int64
}

// Minimize finds a solution with the best objective under the assumptions: the minimum or, after
// [model.Model.Maximize], the maximum. If there is none, the result's Best is nil; see
// [Solver.Core]. Minimize adds no constraint, so later calls can still find every solution.
//
// If ctx is done first, it returns the result so far and ctx.Err(), and the solver remains usable.
// With any other error, the result is empty.
func (s *Solver) Minimize(ctx context.Context, options MinimizeOptions) (Result, error) {
	s.core = nil
	assumptions, err := s.convertAssumptions(options.Assumptions)
	if err != nil || s.err != nil {
		return Result{}, cmp.Or(s.err, err)
	}
	s.loadObjective()
	result := Result{Best: s.applyHint(options)}
	if result.Best == nil {
		result.Best, err = s.Solve(ctx, options.Assumptions...)
	}
	result.Bound = s.engine.Bound()
	// The step doubles after a solution and is reset by a refutation, and never exceeds half of the
	// gap. The number of searches is therefore polylogarithmic in the objective's range.
	for step := int64(1); result.Best != nil && err == nil; {
		result.Objective = result.Best.Sum(s.model.Objective)
		result.Bound = min(max(result.Bound, s.engine.Bound()), result.Objective)
		if options.Progress != nil {
			options.Progress(s.applyObjectiveSign(result))
		}
		if result.Bound == result.Objective {
			break
		}
		step = min(step, (result.Objective-result.Bound+1)/2)
		target := result.Objective - step
		var solution model.Assignment
		solution, err = s.findSolution(ctx, append(assumptions, s.engine.ObjectiveAtMost(target)))
		if solution != nil {
			result.Best, step = solution, 2*step
		} else if err == nil {
			result.Bound, step = target+1, 1
		}
	}
	if err != nil && (s.err != nil || !errors.Is(err, ctx.Err())) {
		return Result{}, err
	}
	return s.applyObjectiveSign(result), err
}

func (s *Solver) applyObjectiveSign(r Result) Result {
	sign := s.model.ObjectiveSign()
	return Result{Best: r.Best, Objective: sign * r.Objective, Bound: sign * r.Bound}
}

func (s *Solver) loadObjective() {
	if slices.Equal(s.loadedObjective, s.model.Objective) {
		return
	}
	s.loadedObjective = slices.Clone(s.model.Objective)
	terms := normal.MergeTerms(slices.Clone(s.model.Objective))
	s.variables.mapTerms(terms)
	s.engine.SetObjective(terms)
}

// applyHint sets the phases to the hint. It returns a copy of the hint if that is a solution under
// the assumptions, and otherwise nil.
func (s *Solver) applyHint(options MinimizeOptions) model.Assignment {
	hint := slices.Clone(options.Hint[:min(len(options.Hint), len(s.variables))])
	for v := 1; v < len(hint); v++ {
		d := s.model.Domain(model.Var(v))
		s.engine.SetPhase(loader.View(s.variables[v]), min(max(hint[v], d.Min), d.Max))
	}
	if s.model.Check(hint) != nil ||
		slices.ContainsFunc(options.Assumptions, func(l model.Lit) bool { return !hint.Holds(l) }) ||
		slices.ContainsFunc(s.propagators, func(a *adapter) bool { return a.propagator.Check(hint) != nil }) {
		return nil
	}
	return hint
}
