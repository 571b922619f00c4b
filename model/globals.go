package model

import (
	"slices"

	"github.com/cumulus-solver/cumulus/internal/algo/sliceutil"
	"github.com/cumulus-solver/cumulus/internal/decompose"
)

// AddEquality requires that the terms add up to value.
func (m *Model) AddEquality(name string, value int64, terms ...Term) {
	m.AddEqualityIf(name, trueLiteral, value, terms...)
}

// AddEqualityIf requires that the terms add up to value if condition holds.
func (m *Model) AddEqualityIf(name string, condition Lit, value int64, terms ...Term) {
	m.addGroup("equality", name, func(builder) {
		m.AddLinearIf(condition, value, terms...)
		m.AddLinearIf(condition, -value, negateTerms(terms)...)
	})
}

// AddAtMostOne requires that at most one of the literals holds. A repeated literal counts each time.
func (m *Model) AddAtMostOne(name string, literals ...Lit) {
	m.addGroup("at-most-one", name, func(b builder) { decompose.PostAtMostOne(b, literals) })
}

// AddExactlyOne requires that exactly one of the literals holds. A repeated literal counts each time.
func (m *Model) AddExactlyOne(name string, literals ...Lit) {
	m.addGroup("exactly-one", name, func(b builder) {
		b.AddClause(literals...)
		decompose.PostAtMostOne(b, literals)
	})
}

// AddMaximum requires that result equals the largest of the operands. Without operands, the model
// is infeasible.
func (m *Model) AddMaximum(name string, result Var, operands ...Var) {
	m.addGroup("maximum", name, func(b builder) {
		b.postMaximum(b.newOperand(result), sliceutil.Map(operands, b.newOperand))
	})
}

// AddMinimum requires that result equals the smallest of the operands. Without operands, the model
// is infeasible.
func (m *Model) AddMinimum(name string, result Var, operands ...Var) {
	m.addGroup("minimum", name, func(b builder) {
		b.postMaximum(b.newOperand(result).negated(), sliceutil.Map(operands, func(v Var) operand { return b.newOperand(v).negated() }))
	})
}

func (b builder) postMaximum(result operand, xs []operand) {
	decompose.PostAtLeastMaximum(b, result, xs)
	if i := slices.IndexFunc(xs, func(x operand) bool { return x.lo == x.hi }); i >= 0 && len(xs) == 2 {
		// Above the constant, the result is the other operand.
		b.PostLessOrEqual(b.AtLeast(result, xs[i].hi+1), result, xs[1-i])
	} else {
		decompose.PostAtMostMaximum(b, result, xs)
	}
}

// AddElement requires that result equals entries[index], and so that index lies between 0 and
// len(entries) - 1. For a table of numbers, create the entries with [Model.Consts].
func (m *Model) AddElement(name string, result, index Var, entries ...Var) {
	m.addGroup("element", name, func(b builder) {
		x, entryCount := b.newOperand(index), int64(len(entries))
		b.AddClause(b.AtLeast(x, 0))
		b.AddClause(b.AtLeast(x, entryCount).Not())
		x.lo, x.hi = max(x.lo, 0), min(x.hi, entryCount-1)
		decompose.PostElement(b, b.newOperand(result), x, 0, sliceutil.Map(entries, b.newOperand))
	})
}

// AddAllDifferent requires that no two of the variables have the same value.
func (m *Model) AddAllDifferent(name string, variables ...Var) {
	m.addGroup("all-different", name, func(b builder) {
		// The number of variables is an upper bound on the number of equality literals.
		decompose.PostAllDifferent(b, sliceutil.Map(variables, b.newOperand), len(m.Domains))
	})
}
