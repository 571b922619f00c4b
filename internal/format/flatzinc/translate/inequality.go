package translate

import (
	"slices"

	"github.com/cumulus-solver/cumulus/internal/algo/arith"
	"github.com/cumulus-solver/cumulus/internal/algo/sliceutil"
	"github.com/cumulus-solver/cumulus/internal/decompose"
	"github.com/cumulus-solver/cumulus/model"
)

// findEquivalentLiteral returns a literal equivalent to l ≤ 0, if one exists.
func (b *builder) findEquivalentLiteral(l linear) (literal model.Lit, found bool) {
	if x, isUnary := l.asView(); isUnary {
		return b.atMost(x, 0), true
	}
	switch values := b.boundsOfSum(l.terms).plus(singleton(l.constant)); {
	case requireFinite(values.hi) <= 0:
		return trueLiteral, true
	case requireFinite(values.lo) > 0:
		return falseLiteral, true
	default:
		return falseLiteral, false
	}
}

// PostLessOrEqual requires x ≤ y if guard holds.
func (b *builder) PostLessOrEqual(guard model.Lit, x, y view) {
	b.postInequality(guard, b.makeLinear(x, y.negated()))
}

// PostEqual requires x = y if guard holds.
func (b *builder) PostEqual(guard model.Lit, x, y view) {
	if y = b.resolve(y); y.isConstant() && b.UsesValues(x) {
		b.AddClause(guard.Not(), b.Equals(x, y.offset))
	} else {
		b.postEquation(guard, x, y.negated())
	}
}

// postEquation requires that the sum of xs is 0 if guard holds.
func (b *builder) postEquation(guard model.Lit, xs ...view) {
	l := b.makeLinear(xs...)
	b.postInequality(guard, l)
	b.postInequality(guard, l.negated())
}

// postInequality requires l ≤ 0 if guard holds, in the cheapest form: clauses, differences, or
// else a linear constraint.
func (b *builder) postInequality(guard model.Lit, l linear) {
	if guard == falseLiteral {
		return
	}
	if literal, found := b.findEquivalentLiteral(l); found {
		b.AddClause(guard.Not(), literal)
		return
	}
	if b.splitOnBinaryTerm(guard, l) || b.tryPostAsClause(guard, l) {
		return
	}
	l = b.substituteEnd(normalizeSum(l.toViews(), b.substituteBindings).divideByGCD())
	if literal, found := b.findEquivalentLiteral(l); found {
		b.AddClause(guard.Not(), literal)
		return
	}
	b.addLinear(guard, l)
}

func (b *builder) addLinear(guard model.Lit, l linear) {
	b.countEntries(len(l.terms) + 1)
	b.model.Linears = append(b.model.Linears, model.Linear{Terms: l.toModelTerms(), Bound: -l.constant, If: guard})
}

// divideByGCD divides the inequality l ≤ 0 by the greatest common divisor of its coefficients.
func (l linear) divideByGCD() linear {
	var factor int64
	for _, term := range l.terms {
		factor = arith.GCD(factor, abs(term.scale))
	}
	if factor <= 1 {
		return l
	}
	divide := func(term view) view { return view{v: term.v, scale: term.scale / factor} }
	return linear{sliceutil.Map(l.terms, divide), arith.CeilDiv(l.constant, factor)}
}

// isBinaryTerm reports whether a term has two values and is not the origin of a task.
func (b *builder) isBinaryTerm(term view) bool {
	return b.DomainSize(term) == 2 && !b.tasks.origins[term.v]
}

// splitOnBinaryTerm posts an inequality once for each value of a binary term, if the other terms
// form a bound or a difference. This also removes big-M formulations.
func (b *builder) splitOnBinaryTerm(guard model.Lit, l linear) bool {
	if len(l.terms) > 3 {
		return false
	}
	i := slices.IndexFunc(l.terms, b.isBinaryTerm)
	if i < 0 {
		return false
	}
	rest, values := l.withoutTerm(i), b.boundsOf(l.terms[i])
	high := b.AtLeast(l.terms[i], values.hi)
	if x, isUnary := rest.asView(); isUnary {
		b.AddClause(guard.Not(), b.atMost(x, -values.lo))
		b.AddClause(guard.Not(), high.Not(), b.atMost(x, -values.hi))
		return true
	}
	if guard != trueLiteral || !rest.isDifference() || slices.ContainsFunc(rest.terms, b.isBinaryTerm) || len(b.substituteEnd(l).terms) < 3 {
		return false
	}
	b.postInequality(trueLiteral, rest.plus(values.lo))
	b.postInequality(high, rest.plus(values.hi))
	return true
}

// tryPostAsClause posts an inequality as a clause if it is violated only with every term at its
// maximum.
func (b *builder) tryPostAsClause(guard model.Lit, l linear) bool {
	excess := b.boundsOfSum(l.terms).hi + l.constant
	if slices.ContainsFunc(l.terms, func(term view) bool { return abs(term.scale) < excess || b.tasks.origins[term.v] }) {
		return false
	}
	literals := []model.Lit{guard.Not()}
	for _, term := range l.terms {
		literals = append(literals, b.atMost(term, b.boundsOf(term).hi-1))
	}
	b.AddClause(literals...)
	return true
}

// postDisjunction requires that one of the literals is true or one of the sums is at most 0.
func (b *builder) postDisjunction(literals []model.Lit, sums ...linear) {
	var undecided []linear
	for _, l := range sums {
		if literal, found := b.findEquivalentLiteral(l); found {
			literals = append(literals, literal)
		} else {
			undecided = append(undecided, l)
		}
	}
	literals = slices.DeleteFunc(literals, isFalseLiteral)
	if slices.Contains(literals, trueLiteral) {
		return
	}
	for i, l := range undecided {
		switch isLast := i == len(undecided)-1; {
		case isLast && len(literals) == 0:
			b.postInequality(trueLiteral, l)
			return
		case isLast && len(literals) == 1:
			b.postInequality(literals[0].Not(), l)
			return
		}
		guard := b.newBool()
		literals = append(literals, guard)
		b.postInequality(guard, l)
	}
	b.AddClause(literals...)
}

// postDisequation requires l ≠ 0 if guard holds.
func (b *builder) postDisequation(guard model.Lit, l linear) {
	if guard == falseLiteral {
		return
	}
	if x, isUnary := l.asView(); isUnary {
		b.AddClause(append(b.Differs(x, 0), guard.Not())...)
		return
	}
	x, y := l.terms[0].plus(l.constant), l.terms[1].negated()
	if b.DomainSize(y) < b.DomainSize(x) {
		x, y = y, x
	}
	if len(l.terms) > 2 || b.DomainSize(x) > decompose.SmallDomainSize {
		b.postDisjunction([]model.Lit{guard.Not()}, l.plus(1), l.negated().plus(1))
		return
	}
	for value := range b.IterateValues(x) {
		if same := b.Equals(y, value); same != falseLiteral {
			b.AddClause(guard.Not(), b.Equals(x, value).Not(), same.Not())
		}
	}
}
