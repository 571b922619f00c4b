package linear

import (
	"slices"

	"github.com/cumulus-solver/cumulus/internal/algo/arith"
	"github.com/cumulus-solver/cumulus/internal/cp/engine"
)

// A Term is a view with a positive coefficient.
type Term struct {
	Coefficient int64
	View        engine.View
}

// An inequality is Σ terms ≤ bound.
type inequality struct {
	terms []Term
	bound int64
}

// A row is the constraint guard → inequality.
type row struct {
	inequality
	guard engine.Lit
}

// A System posts the linear constraints of an engine, and retains them for the relaxation.
type System struct {
	engine *engine.Engine
	// rows lists the constraints that are neither clauses nor differences, and objectiveRows the
	// upper bounds on the objective.
	rows, objectiveRows []row
}

// NewSystem returns a system without constraints.
func NewSystem(e *engine.Engine) *System { return &System{engine: e} }

// Post adds the constraint guard → Σ terms ≤ bound. The terms must have distinct variables,
// and no partial sum may overflow.
func (s *System) Post(terms []Term, bound int64, guard engine.Lit) {
	if posted := postRow(s.engine, terms, bound, guard); posted != nil {
		s.rows = append(s.rows, posted.row)
	}
}

// PostObjectiveBound is [System.Post] for an upper bound on the objective, or on the objective
// minus its variable.
func (s *System) PostObjectiveBound(terms []Term, bound int64, guard engine.Lit) {
	postRow(s.engine, terms, bound, guard)
	s.objectiveRows = append(s.objectiveRows, row{inequality{terms, bound}, guard})
}

// postRow simplifies and posts a constraint. It returns nil if no sum propagator is needed.
func postRow(e *engine.Engine, terms []Term, bound int64, guard engine.Lit) *sumPropagator {
	e.Restart()
	var buffer [4]Term
	unfixed, maxActivity := buffer[:0], int64(0)
	for _, t := range terms {
		if e.IsFixed(t.View) {
			bound -= t.Coefficient * e.Min(t.View)
		} else {
			unfixed, maxActivity = append(unfixed, t), maxActivity+t.Coefficient*e.Max(t.View)
		}
	}
	if maxActivity <= bound || e.IsFalse(guard) {
		return nil
	}
	bound = divideByGCD(unfixed, bound)
	switch {
	case len(unfixed) == 0:
		e.AddClause(guard.Not())
	case len(unfixed) == 1:
		e.AddClause(guard.Not(), unfixed[0].View.AtMost(bound))
	case len(unfixed) == 2 && unfixed[0].Coefficient == unfixed[1].Coefficient:
		e.AddDifference(unfixed[0].View, -bound, unfixed[1].View.Neg(), guard)
	default:
		return newSumPropagator(e, row{inequality{slices.Clone(unfixed), bound}, guard})
	}
	return nil
}

// divideByGCD divides the coefficients by their greatest common divisor, and returns the new bound.
func divideByGCD(terms []Term, bound int64) int64 {
	var divisor int64
	for _, t := range terms {
		divisor = arith.GCD(divisor, t.Coefficient)
		if divisor == 1 {
			return bound
		}
	}
	for i := range terms {
		terms[i].Coefficient /= divisor
	}
	return arith.FloorDiv(bound, max(divisor, 1))
}

// computeSlack returns the bound minus the sum of the terms' minima.
func (q *inequality) computeSlack(e *engine.Engine) int64 {
	slack := q.bound
	for _, t := range q.terms {
		slack -= t.Coefficient * e.Min(t.View)
	}
	return slack
}

// width returns the maximum of t minus its minimum.
func (t Term) width(e *engine.Engine) int64 {
	return t.Coefficient*e.Max(t.View) - t.Coefficient*e.Min(t.View)
}

// upperBoundLiteral returns the literal t ≤ min(t) + slack, which is never false for slack ≥ 0.
func (t Term) upperBoundLiteral(e *engine.Engine, slack int64) engine.Lit {
	return t.View.AtMost(e.Min(t.View) + slack/t.Coefficient)
}

// explain appends lower bounds under which the term at index target must satisfy l. If target is
// not an index, they violate the inequality.
func (q *inequality) explain(e *engine.Engine, l engine.Lit, target, position int, reason []engine.Lit) []engine.Lit {
	excess := -q.bound - 1
	for i, t := range q.terms {
		if i == target {
			excess += t.Coefficient * l.Not().Value()
		} else {
			excess += t.Coefficient * e.MinAt(t.View, position)
		}
	}
	// Use excess first to omit literals, and then to weaken the last remaining one.
	first, lastCoefficient := len(reason), int64(0)
	for i, t := range q.terms {
		lowerBound := e.MinAt(t.View, position)
		switch increase := t.Coefficient*lowerBound - t.Coefficient*e.RootMin(t.View); {
		case i == target:
		case increase <= excess:
			excess -= increase
		default:
			reason, lastCoefficient = append(reason, t.View.AtLeast(lowerBound)), t.Coefficient
		}
	}
	if last := len(reason) - 1; last >= first {
		reason[last] = reason[last].View().AtLeast(reason[last].Value() - excess/lastCoefficient)
	}
	e.AddTicks(8 * len(q.terms))
	return reason
}
