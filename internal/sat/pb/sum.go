package pb

import (
	"slices"

	"github.com/cumulus-solver/cumulus/internal/algo/arith"
	"github.com/cumulus-solver/cumulus/internal/sat/cnf"
)

// A Step states that its term is at least Weight if Literal is true.
type Step struct {
	Weight  int64
	Literal int
}

// A term has steps with positive weights, in ascending order.
type term struct {
	steps []Step
	// orderEncoded is true if each literal implies the previous ones.
	orderEncoded bool
}

func (t term) max() int64 { return t.steps[len(t.steps)-1].Weight }

// A Sum is a constant plus terms. The zero Sum is 0.
type Sum struct {
	Constant int64
	terms    []term
	steps    []Step // backing array of the terms, so that a reused sum does not allocate
}

// Reset makes the sum 0.
func (s *Sum) Reset() { s.Constant, s.terms, s.steps = 0, s.terms[:0], s.steps[:0] }

// AddGroup adds a term whose value is the maximum weight of the true steps. Weights must be
// non-negative.
func (s *Sum) AddGroup(steps ...Step) {
	var base int64
	for _, step := range steps {
		if step.Literal == cnf.True {
			base = max(base, step.Weight)
		}
	}
	s.Constant += base
	from := len(s.steps)
	for _, step := range steps {
		if step.Weight > base && step.Literal != cnf.False {
			s.steps = append(s.steps, Step{step.Weight - base, step.Literal})
		}
	}
	group := s.steps[from:]
	for i := 1; i < len(group); i++ {
		for j := i; j > 0 && group[j].Weight < group[j-1].Weight; j-- {
			group[j], group[j-1] = group[j-1], group[j]
		}
	}
	s.finishTerm(from, len(group) == 1)
}

// AddInteger adds coefficient · x.
func (s *Sum) AddInteger(coefficient int64, x *Integer) {
	s.Constant += min(coefficient*x.Min, coefficient*x.Max)
	if coefficient == 0 {
		return
	}
	for _, bit := range x.bits {
		if coefficient > 0 {
			s.AddGroup(Step{coefficient * bit.Weight, bit.Literal})
		} else {
			s.AddGroup(Step{-coefficient * bit.Weight, -bit.Literal})
		}
	}
	from := len(s.steps)
	for k := range x.literalCount {
		if down := x.literalCount - 1 - k; coefficient < 0 {
			s.steps = append(s.steps, Step{-coefficient * (x.Max - x.valueAt(down)), x.orderLiteral(down)})
		} else {
			s.steps = append(s.steps, Step{coefficient * (x.valueAt(k+1) - x.Min), -x.orderLiteral(k)})
		}
	}
	s.finishTerm(from, true)
}

func (s *Sum) finishTerm(from int, orderEncoded bool) {
	if len(s.steps) > from {
		s.terms = append(s.terms, term{slices.Clip(s.steps[from:]), orderEncoded})
	}
}

// Flatten returns weighted literals whose total is the sum minus its constant, provided that no
// group has two true literals.
func (s *Sum) Flatten() []Step {
	var flat []Step
	for _, t := range s.terms {
		var below int64
		for _, step := range t.steps {
			flat = append(flat, Step{step.Weight - below, step.Literal})
			if t.orderEncoded {
				below = step.Weight
			}
		}
	}
	return flat
}

// computeMaxSum returns the maximum value of the sum of terms.
func computeMaxSum(terms []term) int64 {
	var total int64
	for _, t := range terms {
		total += t.max()
	}
	return total
}

func countSteps(terms []term) int {
	count := 0
	for _, t := range terms {
		count += len(t.steps)
	}
	return count
}

// divideByGCD divides the weights by their greatest common divisor, and returns it.
func divideByGCD(terms []term) int64 {
	var divisor int64
	for _, t := range terms {
		for _, step := range t.steps {
			divisor = arith.GCD(divisor, step.Weight)
			if divisor == 1 {
				return 1
			}
		}
	}
	for _, t := range terms {
		for k := range t.steps {
			t.steps[k].Weight /= divisor
		}
	}
	return max(divisor, 1)
}
