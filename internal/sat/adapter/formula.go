package adapter

import (
	"cmp"
	"fmt"
	"iter"
	"slices"
)

// maxVariable keeps the usual literal encoding, 2v+1, within 31 bits.
const maxVariable = 1<<30 - 1

// CheckLiterals returns an error if a literal is 0 or its variable exceeds variableLimit.
func CheckLiterals(literals []int, variableLimit int) error {
	for _, literal := range literals {
		if literal == 0 || literal > variableLimit || literal < -variableLimit {
			return fmt.Errorf("expected a literal with a variable in 1..%d, got %d", variableLimit, literal)
		}
	}
	return nil
}

// Variable is the variable of a literal.
func Variable[L int | int32](literal L) int { return int(max(literal, -literal)) }

// A Formula is a list of non-empty clauses without repeated variables. It is append-only, so a copy
// is a snapshot that another goroutine may read.
type Formula struct {
	// Variables is the highest variable of the clauses and the assumptions so far.
	Variables  int
	literals   []int32
	clauseEnds []int
}

// Len is the number of clauses.
func (f *Formula) Len() int { return len(f.clauseEnds) }

// ClausesFrom yields the clauses from index first on, with their indices. The caller must not
// modify them.
func (f *Formula) ClausesFrom(first int) iter.Seq2[int, []int32] {
	return func(yield func(int, []int32) bool) {
		start := 0
		if first > 0 {
			start = f.clauseEnds[first-1]
		}
		for i := first; i < len(f.clauseEnds); i++ {
			if !yield(i, f.literals[start:f.clauseEnds[i]]) {
				return
			}
			start = f.clauseEnds[i]
		}
	}
}

// addClause removes duplicate literals, and skips a tautology.
func (f *Formula) addClause(literals []int) {
	start := len(f.literals)
	for _, literal := range literals {
		f.literals = append(f.literals, int32(literal))
	}
	clause := f.literals[start:]
	slices.SortFunc(clause, func(a, b int32) int { return cmp.Compare(Variable(a), Variable(b)) })
	clause = slices.Compact(clause)
	for i := 1; i < len(clause); i++ {
		if clause[i] == -clause[i-1] {
			f.literals = f.literals[:start]
			return
		}
	}
	f.Variables = max(f.Variables, Variable(clause[len(clause)-1]))
	f.literals = f.literals[:start+len(clause)]
	f.clauseEnds = append(f.clauseEnds, len(f.literals))
}

// A Model holds the value of variable v at index v.
type Model []bool

// Value reports whether literal is true. Variables beyond the end of m are false.
func (m Model) Value(literal int) bool {
	v := Variable(literal)
	return (v > 0 && v < len(m) && m[v]) == (literal > 0)
}

func (m Model) verifySatisfies(f *Formula, assumptions []int) error {
	for _, literal := range assumptions {
		if !m.Value(literal) {
			return fmt.Errorf("the solver returned a model that violates assumption %d", literal)
		}
	}
	for _, clause := range f.ClausesFrom(0) {
		if !slices.ContainsFunc(clause, func(literal int32) bool { return m.Value(int(literal)) }) {
			return fmt.Errorf("the solver returned a model that violates clause %v", clause)
		}
	}
	return nil
}
