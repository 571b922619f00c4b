package adapter

import (
	"context"
	"fmt"
	"slices"
)

// A SearchFunc decides f under assumptions, which contain no variable twice. It returns a nil Model
// if f is unsatisfiable. The formula of each call extends that of the previous call.
type SearchFunc func(ctx context.Context, f Formula, assumptions []int) (Model, error)

// A Solver implements backends.Solver over a Search.
type Solver struct {
	name          string
	search        SearchFunc
	formula       Formula
	model         Model
	unsatisfiable bool
	inputError    error
}

// New returns an empty solver, whose errors begin with name.
func New(name string, search SearchFunc) *Solver { return &Solver{name: name, search: search} }

// AddClause stores a copy of the clause.
func (s *Solver) AddClause(literals ...int) {
	switch err := CheckLiterals(literals, maxVariable); {
	case err != nil:
		s.inputError = fmt.Errorf("%s: invalid clause: %w", s.name, err)
	case len(literals) == 0:
		s.unsatisfiable = true
	default:
		s.formula.addClause(literals)
	}
}

// Solve calls the search function, unless the formula is known to be unsatisfiable or the
// assumptions contradict each other.
func (s *Solver) Solve(ctx context.Context, assumptions ...int) (bool, error) {
	if s.inputError != nil {
		return false, s.inputError
	}
	if err := CheckLiterals(assumptions, maxVariable); err != nil {
		return false, fmt.Errorf("%s: invalid assumption: %w", s.name, err)
	}
	if err := ctx.Err(); err != nil {
		return false, err
	}
	assumptions, consistent := s.normalizeAssumptions(assumptions)
	if s.unsatisfiable || !consistent {
		return false, nil
	}
	model, err := s.search(ctx, s.formula, assumptions)
	if err == nil && model != nil {
		err = model.verifySatisfies(&s.formula, assumptions)
	}
	switch {
	case err != nil && ctx.Err() != nil:
		return false, ctx.Err()
	case err != nil:
		return false, fmt.Errorf("%s: %w", s.name, err)
	case model == nil:
		s.unsatisfiable = len(assumptions) == 0
		return false, nil
	}
	s.model = model
	return true, nil
}

// normalizeAssumptions declares the variables of assumptions and removes duplicates. consistent is
// false if they contain a literal and its negation.
func (s *Solver) normalizeAssumptions(assumptions []int) (distinct []int, consistent bool) {
	distinct = slices.Compact(slices.Sorted(slices.Values(assumptions)))
	for _, literal := range distinct {
		if _, hasNegation := slices.BinarySearch(distinct, -literal); hasNegation {
			return nil, false
		}
		s.formula.Variables = max(s.formula.Variables, Variable(literal))
	}
	return distinct, true
}

// Value reports whether literal is true in the last model found.
func (s *Solver) Value(literal int) bool { return s.model.Value(literal) }
