package project

import (
	"slices"

	"github.com/cumulus-solver/cumulus/model"
)

// trueLiteral always holds.
var trueLiteral model.Lit

// isEntailed reports whether the domains make l true.
func (c *compiler) isEntailed(l model.Lit) bool {
	d := c.Model.Domain(l.Var)
	return l.Upper && d.Max <= l.Value || !l.Upper && d.Min >= l.Value
}

// addClause adds a clause, simplified by the domains.
func (c *compiler) addClause(literals ...model.Lit) {
	if !slices.ContainsFunc(literals, c.isEntailed) {
		c.Model.AddClause(slices.DeleteFunc(slices.Clone(literals), func(l model.Lit) bool { return c.isEntailed(l.Not()) })...)
	}
}

// addConjunction returns a literal that is equivalent to a and b.
func (c *compiler) addConjunction(a, b model.Lit) model.Lit {
	switch {
	case c.isEntailed(a) && c.isEntailed(b):
		return trueLiteral
	case c.isEntailed(a) || c.isEntailed(b.Not()) || a == b:
		return b
	case c.isEntailed(b) || c.isEntailed(a.Not()):
		return a
	case a.Var > b.Var:
		a, b = b, a
	}
	l, found := c.conjunctions[[2]model.Lit{a, b}]
	if !found {
		l = c.Model.Bool("(" + c.describeLiteral(a) + " and " + c.describeLiteral(b) + ")")
		c.conjunctions[[2]model.Lit{a, b}] = l
		c.Model.AddClause(l.Not(), a)
		c.Model.AddClause(l.Not(), b)
		c.Model.AddClause(l, a.Not(), b.Not())
		c.derivations = append(c.derivations, func(s boundedAssignment) { s.setLiteral(l, s.values.Holds(a) && s.values.Holds(b)) })
	}
	return l
}

// addNamedConjunction returns a literal that is equivalent to all the literals together.
func (c *compiler) addNamedConjunction(name string, literals []model.Lit) model.Lit {
	literals = slices.DeleteFunc(slices.Clone(literals), c.isEntailed)
	switch {
	case len(literals) == 0:
		return trueLiteral
	case len(literals) == 1:
		return literals[0]
	}
	conjunction := c.Model.Bool(name)
	converse := []model.Lit{conjunction}
	for _, l := range literals {
		c.addClause(conjunction.Not(), l)
		converse = append(converse, l.Not())
	}
	c.addClause(converse...)
	c.derivations = append(c.derivations, func(a boundedAssignment) {
		a.setLiteral(conjunction, !slices.ContainsFunc(literals, func(l model.Lit) bool { return !a.values.Holds(l) }))
	})
	return conjunction
}

// describeLiteral returns a name for a literal of the form x ≥ 1 or x ≤ 0.
func (c *compiler) describeLiteral(l model.Lit) string {
	if l.Upper {
		return "no " + c.Model.Domain(l.Var).Name
	}
	return c.Model.Domain(l.Var).Name
}

func (c *compiler) addAtMostOne(booleans []model.Lit) {
	if len(booleans) > maxPairwiseModes {
		c.addAtMost(1, booleans)
		return
	}
	for k, b := range booleans {
		for _, other := range booleans[:k] {
			c.Model.AddClause(other.Not(), b.Not())
		}
	}
}

// addAtMost requires that at most maxCount of the Boolean literals hold.
func (c *compiler) addAtMost(maxCount int64, booleans []model.Lit) {
	terms := make([]model.Term, len(booleans))
	for k, b := range booleans {
		terms[k] = b.Var.Times(1)
		if b.Upper {
			terms[k], maxCount = b.Var.Times(-1), maxCount-1
		}
	}
	c.Model.AddLinear(maxCount, terms...)
}
