package checker

import "math/big"

// A constraint can be tested against variable bounds. isViolated returns true only if no assignment
// within b satisfies it; false is inconclusive.
type constraint interface {
	isViolated(b *bounds) bool
}

// A clause requires one of its literals.
type clause []literal

func (k clause) isViolated(b *bounds) bool {
	for _, l := range k {
		if b.max(l.view) >= l.value {
			return false
		}
	}
	return true
}

// An inequality requires sum(terms) ≤ bound if guard holds.
type inequality struct {
	guard literal
	terms []term
	bound int64
}

// A term has a positive coefficient.
type term struct {
	coefficient int64
	view        view
}

// isViolated cannot overflow, as every sum stays within maxSum.
func (q *inequality) isViolated(b *bounds) bool {
	var minSum int64
	for _, t := range q.terms {
		minSum += t.coefficient * b.min(t.view)
	}
	return minSum > q.bound && b.holds(q.guard)
}

// negate returns sum(terms) > bound, under the given guard.
func (q *inequality) negate(guard literal) *inequality {
	negation := &inequality{guard: guard, bound: -q.bound - 1}
	for _, t := range q.terms {
		negation.terms = append(negation.terms, term{t.coefficient, t.view.neg()})
	}
	return negation
}

type weightedInequality struct {
	weight uint64
	*inequality
}

// isContradiction reports whether all guards hold and the bounds violate the weighted sum of the
// inequalities.
func isContradiction(b *bounds, sum ...weightedInequality) bool {
	var slack, weight, product big.Int
	// coefficients maps each non-negated view to its total coefficient.
	coefficients := map[view]*big.Int{}
	for _, q := range sum {
		if !b.holds(q.guard) {
			return false
		}
		weight.SetUint64(q.weight)
		slack.Add(&slack, product.Mul(&weight, big.NewInt(q.bound)))
		for _, t := range q.terms {
			v, coefficient := t.view, t.coefficient
			if v&1 == 1 {
				v, coefficient = v.neg(), -coefficient
			}
			if coefficients[v] == nil {
				coefficients[v] = new(big.Int)
			}
			coefficients[v].Add(coefficients[v], product.Mul(&weight, big.NewInt(coefficient)))
		}
	}
	for v, coefficient := range coefficients {
		value := b.min(v)
		if coefficient.Sign() < 0 {
			value = b.max(v)
		}
		slack.Sub(&slack, product.Mul(coefficient, big.NewInt(value)))
	}
	return slack.Sign() < 0
}
