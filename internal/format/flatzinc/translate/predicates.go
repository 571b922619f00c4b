package translate

import (
	"slices"

	"github.com/cumulus-solver/cumulus/internal/algo/sliceutil"
	"github.com/cumulus-solver/cumulus/internal/decompose"
	"github.com/cumulus-solver/cumulus/model"
)

// computeGuards returns the literals under which a predicate must be true and must be false.
func (b *builder) computeGuards(result view, h halves) (ifTrue, ifFalse model.Lit) {
	ifTrue, ifFalse = falseLiteral, falseLiteral
	if h.has(atMost) {
		ifTrue = b.toLiteral(result)
	}
	if h.has(atLeast) {
		ifFalse = b.toLiteral(result).Not()
	}
	return ifTrue, ifFalse
}

// A comparison is true if the sum of its terms is at most 0 or, if isEquality, exactly 0.
type comparison struct {
	predicate
	terms      []view
	isEquality bool
}

func (f comparison) evaluate(getValue func(view) int64) int64 {
	total := sum(f.terms).evaluate(getValue)
	return boolToInt(total == 0 || total < 0 && !f.isEquality)
}

func (f comparison) visitOperands(visit func(view, influence)) {
	if f.isEquality {
		visitAll(f.terms, nonMonotonic, visit)
	} else {
		visitAll(f.terms, decreasing, visit)
	}
}

func (f comparison) post(b *builder, result view, h halves) {
	l := b.makeLinear(f.terms...)
	ifTrue, ifFalse := b.computeGuards(result, h)
	if x, isUnary := l.asView(); isUnary && f.isEquality && b.usesValues[x.v] {
		b.AddClause(ifTrue.Not(), b.Equals(x, 0))
	} else {
		b.postInequality(ifTrue, l)
		if f.isEquality {
			b.postInequality(ifTrue, l.negated())
		}
	}
	if f.isEquality {
		b.postDisequation(ifFalse, l)
	} else if ifFalse != falseLiteral {
		b.postInequality(ifFalse, l.negated().plus(1))
	}
}

// A disjunction is true if one of its Booleans is.
type disjunction struct {
	predicate
	booleans []view
}

func (f disjunction) evaluate(getValue func(view) int64) int64 {
	return boolToInt(slices.ContainsFunc(f.booleans, func(x view) bool { return getValue(x) == 1 }))
}

func (f disjunction) visitOperands(visit func(view, influence)) {
	visitAll(f.booleans, increasing, visit)
}

func (f disjunction) post(b *builder, result view, h halves) {
	ifTrue, ifFalse := b.computeGuards(result, h)
	literals := append(make([]model.Lit, 0, len(f.booleans)+1), ifTrue.Not())
	for _, x := range f.booleans {
		literals = append(literals, b.toLiteral(x))
		b.AddClause(ifFalse.Not(), b.toLiteral(x).Not())
	}
	b.AddClause(literals...)
}

// A membership is true if x is in the set.
type membership struct {
	predicate
	x   view
	set set
}

func (f membership) evaluate(getValue func(view) int64) int64 {
	return boolToInt(f.set.contains(getValue(f.x)))
}

func (f membership) visitOperands(visit func(view, influence)) { visit(f.x, nonMonotonic) }

func (f membership) post(b *builder, result view, h halves) {
	ifTrue, ifFalse := b.computeGuards(result, h)
	b.excludeValues(ifTrue, f.x, f.set.complement())
	b.excludeValues(ifFalse, f.x, f.set)
}

// excludeValues requires that x is not in values if guard holds.
func (b *builder) excludeValues(guard model.Lit, x view, values set) {
	if guard == falseLiteral {
		return
	}
	for _, part := range values.intersect(b.boundsOf(x).toSet()) {
		below, above := b.atMost(x, part.lo-1), b.AtLeast(x, part.hi+1)
		if below == above.Not() {
			continue
		}
		b.AddClause(guard.Not(), below, above)
		if b.UsesValues(x) && below != falseLiteral && above != falseLiteral && part.toSet().size() <= decompose.SmallDomainSize {
			for value := range part.toSet().values() {
				b.AddClause(guard.Not(), b.Equals(x, value).Not())
			}
		}
	}
}

// allDifferent is true if no two of its views are equal. It is never reified.
type allDifferent struct {
	predicate
	xs []view
}

func (f allDifferent) evaluate(getValue func(view) int64) int64 {
	return boolToInt(newSet(sliceutil.Map(f.xs, getValue)).size() == int64(len(f.xs)))
}

func (f allDifferent) visitOperands(visit func(view, influence)) {
	visitAll(f.xs, nonMonotonic|valueSensitive, visit)
}

func (f allDifferent) post(b *builder, _ view, _ halves) {
	decompose.PostAllDifferent(b, f.xs, len(b.equalities))
}

// PostUnitTasks requires that tasks of duration 1 with these origins do not overlap.
func (b *builder) PostUnitTasks(origins []view) {
	ones := slices.Repeat([]view{constant(1)}, len(origins))
	cumulative{origins: origins, durations: ones, heights: ones, presences: ones, limit: constant(1)}.post(b, constant(1), atMost)
}

// PostSumAtMostOne requires, by one inequality, that at most one literal holds.
func (b *builder) PostSumAtMostOne(literals []model.Lit) {
	b.postInequality(trueLiteral, b.makeLinear(sliceutil.Map(literals, b.toIndicator)...).plus(-1))
}
