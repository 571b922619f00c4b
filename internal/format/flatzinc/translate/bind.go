package translate

import (
	"slices"

	"github.com/cumulus-solver/cumulus/model"
)

// A binder replaces Booleans by equivalent literals that the model already has.
type binder struct {
	*builder
	locks locks
	// isUsed marks the variables that are bound or that a binding refers to. Their lock counts are
	// out of date.
	isUsed []bool
}

// bindBooleans eliminates the Booleans that compare one variable with a constant, and those that
// only one binary clause constrains. It keeps the variables of kept.
func (b *builder) bindBooleans(l locks, kept []view) {
	binder := binder{b, l, make([]bool, len(b.variables))}
	for _, x := range kept {
		binder.isUsed[b.resolve(x).v] = true
	}
	b.active = slices.DeleteFunc(b.active, binder.bindComparison)
	b.active = slices.DeleteFunc(b.active, binder.bindAlternative)
}

func (b binder) bindComparison(c constraint) bool {
	b.line = c.line
	f, isComparison := c.function.(comparison)
	if !isComparison {
		return false
	}
	result, isFree := b.getFreeResult(&c)
	if !isFree || b.isUsed[result.v] {
		return false
	}
	// A half reification can become a full one if no other constraint locks the result in that
	// direction.
	if c.halves != exactly && *b.locks.counterFor(result, c.halves.lockedDirection()) > 1 {
		return false
	}
	x, isUnary := b.makeLinear(f.terms...).asView()
	switch {
	case !isUnary:
		return false
	case f.isEquality:
		b.usesValues[x.v] = true
		b.bindTo(result, b.Equals(x, 0), x)
	default:
		b.bindTo(result, b.atMost(x, 0), x)
	}
	return true
}

// bindAlternative binds one literal of a binary clause to the negation of the other, if no other
// constraint requires it to be true. The two orders of a task pair then share one Boolean.
func (b binder) bindAlternative(c constraint) bool {
	f, ok := c.function.(disjunction)
	if holds, isKnown := b.getForcedValue(&c); !ok || !holds || !isKnown || len(f.booleans) != 2 {
		return false
	}
	for i := range 2 {
		x, other := b.resolve(f.booleans[1-i]), b.resolve(f.booleans[i])
		if !x.isConstant() && x.v != other.v && !b.isUsed[x.v] && *b.locks.counterFor(x, down) == 1 {
			b.bindTo(x, b.toLiteral(other).Not(), other)
			return true
		}
	}
	return false
}

// bindTo replaces a resolved Boolean by l, a literal of the view operand.
func (b binder) bindTo(boolean view, l model.Lit, operand view) {
	if boolean.scale < 0 {
		l = l.Not()
	}
	b.bindings[boolean.v] = l
	b.isUsed[boolean.v], b.isUsed[operand.v] = true, true
}
