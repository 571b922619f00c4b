package model

import (
	"fmt"
	"iter"
	"slices"

	"github.com/cumulus-solver/cumulus/internal/algo/sliceutil"
	"github.com/cumulus-solver/cumulus/internal/decompose"
)

var trueLiteral, falseLiteral = Lit{}, Lit{}.Not()

// An operand is a variable or its negation, with the range [lo, hi].
type operand struct {
	Term
	lo, hi int64
}

func (x operand) negated() operand { return operand{x.Var.Times(-x.Coefficient), -x.hi, -x.lo} }

// A builder implements [decompose.Builder]. The caller's variables determine every variable that
// it adds, so that an enumeration yields each solution once.
type builder struct{ *Model }

// newOperand returns the constant 0 for an invalid variable, and leaves the error to
// [Model.Validate].
func (b builder) newOperand(v Var) operand {
	if v == 0 || b.validateVar(v) != nil || b.Domain(v).validate() != nil {
		b.AddLinear(0, v.Times(1))
		return operand{}
	}
	return operand{v.Times(1), b.Domain(v).Min, b.Domain(v).Max}
}

func (builder) DomainSize(x operand) int64 { return x.hi - x.lo + 1 }

func (builder) IterateValues(x operand) iter.Seq[int64] {
	return func(yield func(int64) bool) {
		for value := x.lo; value <= x.hi; value++ {
			if !yield(value) {
				return
			}
		}
	}
}

func (builder) UsesValues(operand) bool { return false }

func (builder) AtLeast(x operand, value int64) Lit {
	switch {
	case value <= x.lo:
		return trueLiteral
	case value > x.hi:
		return falseLiteral
	case x.Coefficient < 0:
		return x.Var.AtMost(-value)
	}
	return x.Var.AtLeast(value)
}

func (b builder) Equals(x operand, value int64) Lit {
	above, below := b.AtLeast(x, value), b.AtLeast(x, value+1).Not()
	switch {
	case above == trueLiteral:
		return below
	case below == trueLiteral:
		return above
	}
	l := b.Bool(fmt.Sprintf("%s = %d", b.getName(x.Var), x.Coefficient*value))
	decompose.PostConjunction(b, l, above, below)
	return l
}

func (b builder) Differs(x operand, value int64) []Lit {
	return []Lit{b.AtLeast(x, value).Not(), b.AtLeast(x, value+1)}
}

// AddClause omits a clause that is always true, and literals that are always false.
func (b builder) AddClause(literals ...Lit) {
	if !slices.Contains(literals, trueLiteral) {
		b.Clauses = append(b.Clauses, slices.DeleteFunc(slices.Clone(literals), func(l Lit) bool { return l == falseLiteral }))
	}
}

// findComparisonLiteral returns a literal equivalent to x ≤ y, if one exists.
func (b builder) findComparisonLiteral(x, y operand) (l Lit, found bool) {
	if x.lo == x.hi || x.hi <= y.lo || x.lo > y.hi {
		return b.AtLeast(y, x.lo), true
	}
	return b.AtLeast(x, y.hi+1).Not(), y.lo == y.hi
}

func (b builder) PostLessOrEqual(guard Lit, x, y operand) {
	if l, found := b.findComparisonLiteral(x, y); found {
		b.AddClause(guard.Not(), l)
	} else if guard != falseLiteral {
		b.AddLinearIf(guard, 0, x.Term, y.negated().Term)
	}
}

func (b builder) PostEqual(guard Lit, x, y operand) {
	b.PostLessOrEqual(guard, x, y)
	b.PostLessOrEqual(guard, y, x)
}

func (b builder) PostAnyAtLeast(xs []operand, y operand) {
	b.AddClause(sliceutil.Map(xs, func(x operand) Lit {
		if l, found := b.findComparisonLiteral(y, x); found {
			return l
		}
		return b.reifyLinear(b.getName(y.Var)+" = "+b.getName(x.Var), 0, y.Term, x.negated().Term)
	})...)
}

func (b builder) PostSumAtMostOne(literals []Lit) {
	b.AddLinear(1, sliceutil.Map(literals, func(l Lit) Term { return b.Indicator(l).Times(1) })...)
}

func (b builder) PostUnitTasks(origins []operand) {
	one := b.Const(1)
	b.AddCumulative("", one, sliceutil.Map(origins, func(x operand) Task {
		return Task{Name: b.getName(x.Var), Origin: x.Var, Duration: one, Height: one}
	})...)
}
