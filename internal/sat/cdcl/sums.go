package cdcl

// Sums are pseudo-Boolean constraints that the solver propagates without clauses.
//
// Rule: a literal whose weight exceeds the slack of a sum is true.
// Explanation: earlier false literals whose weights, with that weight, exceed the bound.
// Cost: per false literal and sum, a subtraction and a scan of the literals heavier than the slack.
// Source: Chai and Kuehlmann's counter method.
//
// A decision diagram propagates the same literals. It also assigns its nodes, which on scheduling
// formulas are up to 80% of the trail.

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/cumulus-solver/cumulus/internal/sat/pb"
)

// A sum states that the weights of its false literals total at most bound.
type sum struct {
	// slack is bound minus the weights of the literals in sumDatabase.counted.
	slack, bound int64
	// terms is sorted by descending weight.
	terms []term
}

type term struct {
	weight  int64
	literal lit
}

// An occurrence is the weight of a literal in one sum.
type occurrence struct {
	weight   int64
	sumIndex uint32
}

type sumDatabase struct {
	sums []sum
	// occurrences is indexed by literal. It covers only the literals whose span has inSum set.
	occurrences [][]occurrence
	// counted holds the false literals that the slacks include, in trail order.
	counted []lit
}

// AddSum adds the constraint that the weights of the true literals in steps total at most bound.
// The weights must be positive, and their total must fit in an int64. A solver that logs a proof
// must receive only clauses.
func (s *Solver) AddSum(steps []pb.Step, bound int64) {
	terms := make([]term, 0, len(steps))
	for _, step := range steps {
		literals, err := s.importLiterals(s.scratch[:0], []int{step.Literal})
		if err != nil {
			s.inputError = fmt.Errorf("builtin: invalid sum: %w", err)
			return
		}
		s.scratch = literals
		switch l := literals[0]; s.values[l] {
		case isTrue:
			bound -= step.Weight
		case unassigned:
			terms = append(terms, term{step.Weight, l.not()})
		}
	}
	if bound < 0 {
		s.markUnsatisfiable()
		return
	}
	slices.SortStableFunc(terms, func(a, b term) int { return cmp.Compare(b.weight, a.weight) })
	s.occurrences = append(s.occurrences, make([][]occurrence, len(s.values)-len(s.occurrences))...)
	for _, t := range terms {
		s.occurrences[t.literal] = append(s.occurrences[t.literal], occurrence{t.weight, uint32(len(s.sums))})
		s.short.spans[t.literal].inSum = true
		if t.weight > bound {
			s.addAtRoot([]lit{t.literal}, irredundant)
		}
	}
	s.sums = append(s.sums, sum{bound, bound, terms})
}

// propagateSums subtracts the weights of falsified from the slacks. It updates all of them before it
// reports a conflict, because restoreSlacks adds to all of them.
func (s *Solver) propagateSums(falsified lit) bool {
	values, sums, occurrences := s.values, s.sums, s.occurrences[falsified]
	s.counted = append(s.counted, falsified)
	s.ticks += 1 + 2*int64(len(occurrences))
	for _, o := range occurrences {
		sums[o.sumIndex].slack -= o.weight
	}
	for _, o := range occurrences {
		slack, terms := sums[o.sumIndex].slack, sums[o.sumIndex].terms
		if slack < 0 {
			return s.setConflict(falsified, reason{lit(o.sumIndex), sumTag | falsified})
		}
		i := 0
		for ; i < len(terms) && terms[i].weight > slack; i++ {
			if l := terms[i].literal; values[l] == unassigned {
				s.assign(l, reason{lit(o.sumIndex), sumTag | l})
			}
		}
		s.ticks += int64(i >> 3)
	}
	return true
}

// restoreSlacks adds back the weights of the counted literals that are no longer assigned.
func (s *Solver) restoreSlacks() {
	count := len(s.counted)
	for ; count > 0 && s.isUnassigned(s.counted[count-1]); count-- {
		for _, o := range s.occurrences[s.counted[count-1]] {
			s.sums[o.sumIndex].slack += o.weight
		}
	}
	s.counted = s.counted[:count]
}

// explainSum returns false literals of c, assigned before the variable of implied, that imply it.
// The slice is valid until the end of the conflict's analysis.
func (s *Solver) explainSum(c *sum, implied lit) []lit {
	a, position := &s.analysis, s.infoOf(implied).position
	candidates, excess := a.falseTerms[:0], -c.bound-1
	for _, t := range c.terms {
		if t.literal == implied {
			excess += t.weight
		} else if s.values[t.literal] == isFalse && s.infoOf(t.literal).position < position {
			excess += t.weight
			if s.infoOf(t.literal).level > 0 {
				candidates = append(candidates, t)
			}
		}
	}
	s.ticks += 2 + int64(len(c.terms)>>2+len(candidates))
	a.falseTerms = candidates
	// Omit the lightest literals first, but keep those that the resolvent contains anyway.
	start := len(a.explanations)
	for _, t := range slices.Backward(candidates) {
		if t.weight <= excess && a.marks[t.literal.variable()]&seen == 0 {
			excess -= t.weight
		} else {
			a.explanations = append(a.explanations, t.literal)
		}
	}
	return a.explanations[start:]
}
