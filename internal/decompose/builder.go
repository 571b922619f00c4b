package decompose

import "iter"

// SmallDomainSize is the size up to which one clause per value is no larger than an encoding by
// Booleans and differences. The clauses also propagate more.
const SmallDomainSize = 16

// A Literal is a Boolean condition. Its zero value is always true.
type Literal[L any] interface{ Not() L }

// A Builder adds primitive constraints on integer operands X and literals L to a model.
type Builder[X any, L Literal[L]] interface {
	DomainSize(x X) int64
	IterateValues(x X) iter.Seq[int64]

	// UsesValues reports whether other constraints need equality literals of x.
	UsesValues(x X) bool
	AtLeast(x X, value int64) L
	Equals(x X, value int64) L
	// Differs returns a clause equivalent to x ≠ value.
	Differs(x X, value int64) []L

	AddClause(literals ...L)
	// PostLessOrEqual requires x ≤ y if guard holds.
	PostLessOrEqual(guard L, x, y X)
	// PostEqual requires x = y if guard holds.
	PostEqual(guard L, x, y X)
	// PostAnyAtLeast requires x ≥ y for some x in xs.
	PostAnyAtLeast(xs []X, y X)
	// PostSumAtMostOne requires, by one linear constraint, that at most one literal holds.
	PostSumAtMostOne(literals []L)
	// PostUnitTasks requires that tasks of duration 1 with these origins do not overlap.
	PostUnitTasks(origins []X)
}
