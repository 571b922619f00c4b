package translate

import (
	"slices"

	"github.com/cumulus-solver/cumulus/model"
)

// A simplifier turns unary constraints into domains, and binary equations into aliases.
type simplifier struct {
	*problem
	// isTaskVariable marks the origins and durations of tasks, which should not become aliases.
	isTaskVariable []bool
}

func (p *problem) simplify() {
	// MiniZinc has already simplified the model, so later rounds rarely change anything.
	const maxRounds = 4
	s := simplifier{p, make([]bool, len(p.variables))}
	for _, c := range p.original {
		if f, ok := c.function.(cumulative); ok {
			for _, x := range slices.Concat(f.origins, f.durations) {
				s.isTaskVariable[x.v] = true
			}
		}
	}
	p.active = slices.Clone(p.original)
	for round, previousCount := 0, -1; round < maxRounds && len(p.active) != previousCount && !p.isInfeasible; round++ {
		previousCount = len(p.active)
		kept := p.active[:0]
		for _, c := range p.active {
			p.line = c.line
			if !p.isInfeasible && !s.tryAbsorb(&c) {
				kept = append(kept, c)
			}
		}
		p.active = kept
	}
}

// tryAbsorb reports whether domains and aliases now enforce c. It may rewrite c in either case.
func (s simplifier) tryAbsorb(c *constraint) bool {
	switch f := c.function.(type) {
	case product:
		x, y := s.resolve(f.x), s.resolve(f.y)
		if y.isConstant() {
			x, y = y, x
		}
		if x.isConstant() {
			c.function = comparison{terms: []view{y.times(x.offset), c.result.negated()}, isEquality: true}
			c.result, c.halves = constant(1), atMost
			return s.tryAbsorb(c)
		}
	case comparison, membership, disjunction:
		if result := s.resolve(c.result); result.isConstant() {
			holds, isKnown := s.getForcedValue(c)
			c.halves &= [...]halves{atLeast, atMost}[result.offset]
			return !isKnown || s.tryEnforce(f, holds)
		}
	}
	return false
}

func (s simplifier) tryEnforce(f function, holds bool) bool {
	var unary membership
	switch f := f.(type) {
	case membership:
		unary = f
	case comparison:
		l := s.makeLinear(f.terms...)
		x, isUnary := l.asView()
		if !isUnary {
			return f.isEquality && len(l.terms) == 2 && s.tryAlias(l, holds)
		}
		unary = (membership{x: x, set: set{{-infinity, 0}}})
		if f.isEquality {
			unary.set = singleton(0).toSet()
		}
	case disjunction:
		return s.tryEnforceDisjunction(f, holds)
	}
	if !holds {
		unary.set = unary.set.complement()
	}
	s.restrictDomain(unary.x, unary.set)
	return true
}

func (s simplifier) tryEnforceDisjunction(f disjunction, holds bool) bool {
	if holds && len(f.booleans) != 1 {
		return false
	}
	for _, x := range f.booleans {
		s.restrictDomain(x, singleton(boolToInt(holds)).toSet())
	}
	return true
}

// tryAlias makes one variable of a two-term sum an alias of the other, given l = 0 if isZero and l
// ≠ 0 otherwise.
func (s simplifier) tryAlias(l linear, isZero bool) bool {
	if !isZero {
		// If x and y have the same two values lo and hi, x ≠ y means x + y = lo + hi.
		x, y := l.terms[0].plus(l.constant), l.terms[1].negated()
		values := s.boundsOf(x)
		if s.DomainSize(x) != 2 || s.DomainSize(y) != 2 || values != s.boundsOf(y) || !values.isFinite() {
			return false
		}
		l = s.makeLinear(x, y, constant(-values.lo), constant(-values.hi))
	}
	kept, eliminated := l.terms[0], l.terms[1]
	divides := func(x, y view) bool { return y.scale%x.scale == 0 && l.constant%x.scale == 0 }
	if divides(kept, eliminated) && (!divides(eliminated, kept) || s.isTaskVariable[eliminated.v] && !s.isTaskVariable[kept.v]) {
		kept, eliminated = eliminated, kept
	}
	if !divides(eliminated, kept) {
		return false
	}
	s.setAlias(eliminated.v, view{kept.v, -kept.scale / eliminated.scale, -l.constant / eliminated.scale})
	return true
}

func (s simplifier) setAlias(v model.Var, x view) {
	s.restrictDomain(x, s.variables[v].domain)
	s.variables[v].alias = x
	s.isTaskVariable[x.v] = s.isTaskVariable[x.v] || s.isTaskVariable[v]
}
