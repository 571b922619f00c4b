package loader

import (
	"slices"

	"github.com/cumulus-solver/cumulus/internal/algo/arith"
	"github.com/cumulus-solver/cumulus/internal/cp/engine"
	"github.com/cumulus-solver/cumulus/internal/cp/propagators/linear"
	"github.com/cumulus-solver/cumulus/internal/presolve/normal"
	"github.com/cumulus-solver/cumulus/model"
)

// An objective is a sum of terms. If its range allows, it is a single term, on an auxiliary
// variable if necessary, so that nogoods can refer to its bounds.
type objective []linear.Term

// SetObjective replaces the objective. terms must be in normal form.
func (s *Solver) SetObjective(terms []model.Term) {
	s.Restart()
	s.objective = Terms(terms)
	for _, t := range s.objective {
		s.SetPhase(t.View, s.Min(t.View))
	}
	if len(s.objective) < 2 {
		return
	}
	if total, fits := s.newIntFor(s.objective); fits {
		s.sums.PostObjectiveBound(subtractView(s.objective, total), 0, engine.True)
		s.objective = objective{{Coefficient: 1, View: total}}
	}
}

// ObjectiveAtMost returns a literal that implies objective ≤ bound.
func (s *Solver) ObjectiveAtMost(bound int64) engine.Lit {
	if len(s.objective) == 1 {
		return s.objective[0].View.AtMost(arith.FloorDiv(bound, s.objective[0].Coefficient))
	}
	guard := s.NewBool()
	s.sums.PostObjectiveBound(s.objective, bound, guard)
	return guard
}

// Bound returns the lower bound of the objective at the root.
func (s *Solver) Bound() int64 {
	var bound int64
	for _, t := range s.objective {
		bound += t.Coefficient * s.RootMin(t.View)
	}
	return bound
}

// PreferMinObjective sets the phase of the objective variable to its lower bound.
func (s *Solver) PreferMinObjective() {
	if len(s.objective) == 1 {
		s.SetPhase(s.objective[0].View, s.RootMin(s.objective[0].View))
	}
}

// SubtractObjective returns terms minus the engine's objective, which may be an auxiliary variable.
func (s *Solver) SubtractObjective(terms []model.Term) []model.Term {
	terms = slices.Clone(terms)
	for _, t := range s.objective {
		coefficient := -t.Coefficient
		if t.View.IsNegated() {
			coefficient = t.Coefficient
		}
		terms = append(terms, model.Var(t.View.Variable()).Times(coefficient))
	}
	return normal.MergeTerms(terms)
}

// Objective returns the objective of m as engine terms.
func Objective(m *model.Model) []linear.Term { return Terms(m.Objective) }

// Terms converts model terms to engine terms.
func Terms(terms []model.Term) []linear.Term { return appendTerms(nil, terms) }

func (s *Solver) newIntFor(terms []linear.Term) (engine.View, bool) {
	var lo, hi int64
	for _, t := range terms {
		lo, hi = lo+t.Coefficient*s.RootMin(t.View), hi+t.Coefficient*s.RootMax(t.View)
	}
	if lo < -model.MaxValue || hi > model.MaxValue {
		return engine.Zero, false
	}
	return s.NewInt(lo, hi), true
}

func subtractView(terms []linear.Term, v engine.View) []linear.Term {
	return append(slices.Clip(terms), linear.Term{Coefficient: 1, View: v.Neg()})
}
