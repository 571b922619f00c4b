package model

import (
	"github.com/cumulus-solver/cumulus/internal/algo/sliceutil"
	"github.com/cumulus-solver/cumulus/internal/decompose"
)

// ReifyLinear returns a new literal that holds if and only if the terms add up to at most bound.
// If one direction suffices, [Model.AddLinearIf] is cheaper.
func (m *Model) ReifyLinear(name string, bound int64, terms ...Term) (result Lit) {
	m.addGroup("reification", name, func(builder) { result = m.reifyLinear(name, bound, terms...) })
	return result
}

func (m *Model) reifyLinear(name string, bound int64, terms ...Term) Lit {
	l := m.Bool(name)
	m.AddLinearIf(l, bound, terms...)
	m.AddLinearIf(l.Not(), -bound-1, negateTerms(terms)...)
	return l
}

// ReifyEquality returns a new literal that holds if and only if the terms add up to value.
func (m *Model) ReifyEquality(name string, value int64, terms ...Term) Lit {
	result := m.Bool(name)
	m.addGroup("reification", name, func(b builder) {
		decompose.PostConjunction(b, result, m.reifyLinear(name+" (<=)", value, terms...), m.reifyLinear(name+" (>=)", -value, negateTerms(terms)...))
	})
	return result
}

// ReifyAnd returns a new literal that holds if and only if all the literals do.
func (m *Model) ReifyAnd(name string, literals ...Lit) Lit {
	result := m.Bool(name)
	m.addGroup("reification", name, func(b builder) { decompose.PostConjunction(b, result, literals...) })
	return result
}

// ReifyOr returns a new literal that holds if and only if at least one of the literals does.
func (m *Model) ReifyOr(name string, literals ...Lit) Lit {
	result := m.Bool(name)
	m.addGroup("reification", name, func(b builder) { decompose.PostConjunction(b, result.Not(), sliceutil.Map(literals, Lit.Not)...) })
	return result
}

// Indicator returns a variable that is 1 if l holds, and otherwise 0. It makes a literal a term of
// a sum: m.Indicator(x.AtLeast(5)).Times(3). For the result of [Model.Bool], it adds no variable.
func (m *Model) Indicator(l Lit) Var {
	if d := m.domainOrZero(l.Var); l == l.Var.AtLeast(1) && d.Min == 0 && d.Max == 1 {
		return l.Var
	}
	return m.ReifyAnd(m.formatLiteral(l), l).Var
}
