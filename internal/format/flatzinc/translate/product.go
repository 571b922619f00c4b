package translate

import (
	"math/bits"

	"github.com/cumulus-solver/cumulus/internal/algo/arith"
	"github.com/cumulus-solver/cumulus/internal/algo/sliceutil"
	"github.com/cumulus-solver/cumulus/internal/decompose"
	"github.com/cumulus-solver/cumulus/model"
)

// A product multiplies two views.
type product struct{ x, y view }

func (f product) evaluate(getValue func(view) int64) int64 {
	return multiplySaturated(getValue(f.x), getValue(f.y))
}

func (f product) computeBounds(p *problem) interval { return p.boundsOf(f.x).times(p.boundsOf(f.y)) }

func (f product) visitOperands(visit func(view, influence)) {
	visitAll([]view{f.x, f.y}, nonMonotonic, visit)
}

// post adds linear constraints for each value of the factor with the smaller domain. A large domain
// is first split into digits, so the size is logarithmic in its width.
func (f product) post(b *builder, result view, _ halves) {
	const radix = decompose.SmallDomainSize
	x, y := f.x, f.y
	if b.DomainSize(y) < b.DomainSize(x) {
		x, y = y, x
	}
	if b.DomainSize(x) > 4*radix {
		// The digits have the sign of x, so no partial product exceeds the result in magnitude.
		values, maxMagnitude := b.boundsOf(x), b.boundsOf(result).magnitude()
		high := b.newInt(interval{values.lo / radix, values.hi / radix})
		low := b.newInt(boundRemainder(values, radix))
		b.postEquation(trueLiteral, high.times(radix), low, x.negated())
		b.postSameSign(x, b.makeLinear(low))
		b.postEquation(trueLiteral, b.addProduct(high, y, maxMagnitude/radix).times(radix), b.addProduct(low, y, maxMagnitude), result.negated())
		return
	}
	if b.boundsOf(y).hi <= 0 {
		y, result = y.negated(), result.negated()
	}
	for value := range b.IterateValues(x) {
		if b.boundsOf(y).lo < 0 {
			b.postEquation(b.Equals(x, value), y.times(value), result.negated())
			continue
		}
		b.PostLessOrEqual(b.AtLeast(x, value), y.times(value), result)
		b.PostLessOrEqual(b.atMost(x, value), result, y.times(value))
	}
}

// addProduct returns a view that equals x·y, and restricts its magnitude to maxMagnitude.
func (b *builder) addProduct(x, y view, maxMagnitude int64) view {
	x, y = b.resolve(x), b.resolve(y)
	switch {
	case x.isConstant():
		return y.times(x.offset)
	case y.isConstant():
		return x.times(y.offset)
	}
	f := product{x, y}
	result := b.newInt(f.computeBounds(b.problem).intersect(interval{-maxMagnitude, maxMagnitude}))
	f.post(b, result, exactly)
	return result
}

// postSameSign requires l ≥ 0 if x ≥ 0, and l ≤ 0 if x ≤ 0.
func (b *builder) postSameSign(x view, l linear) {
	b.postInequality(b.AtLeast(x, 0), l.negated())
	b.postInequality(b.atMost(x, 0), l)
}

// boundRemainder returns the range of values modulo a divisor of at most the given magnitude.
func boundRemainder(values interval, divisor int64) interval {
	if !isFinite(divisor) {
		return values.hull(interval{})
	}
	return values.hull(interval{}).intersect(interval{1 - divisor, divisor - 1})
}

// A division is the quotient, rounded toward zero, or the remainder. The domain of the divisor
// excludes 0.
type division struct {
	dividend, divisor view
	isRemainder       bool
}

func (f division) evaluate(getValue func(view) int64) int64 {
	switch dividend, divisor := getValue(f.dividend), getValue(f.divisor); {
	case divisor == 0:
		return infinity
	case f.isRemainder:
		return dividend % divisor
	default:
		return dividend / divisor
	}
}

func (f division) computeBounds(p *problem) interval {
	dividend, divisor := p.boundsOf(f.dividend), p.boundsOf(f.divisor)
	switch {
	case f.isRemainder:
		return boundRemainder(dividend, divisor.magnitude())
	case divisor.lo > 0 && dividend.isFinite():
		return interval{dividend.lo / divisor.lo, dividend.hi / divisor.lo}.hull(interval{})
	default:
		return interval{-dividend.magnitude(), dividend.magnitude()}
	}
}

func (f division) visitOperands(visit func(view, influence)) {
	visitAll([]view{f.dividend, f.divisor}, nonMonotonic, visit)
}

func (f division) post(b *builder, result view, _ halves) {
	quotient := result
	if f.isRemainder {
		quotient = b.newInt(division{f.dividend, f.divisor, false}.computeBounds(b.problem))
	}
	rest := []view{f.dividend, b.addProduct(quotient, f.divisor, b.boundsOf(f.dividend).magnitude()).negated()}
	if f.isRemainder {
		b.postEquation(trueLiteral, append(rest, result.negated())...)
		rest = []view{result}
	}
	b.postSameSign(f.dividend, b.makeLinear(rest...))
	for _, magnitude := range [...]view{f.divisor, f.divisor.negated()} {
		for _, side := range [...][]view{rest, sliceutil.Map(rest, view.negated)} {
			b.postInequality(b.AtLeast(magnitude, 1), b.makeLinear(append([]view{magnitude.not()}, side...)...))
		}
	}
}

// A power is base^exponent. A negative exponent gives 1 div base^-exponent.
type power struct{ base, exponent view }

func (f power) evaluate(getValue func(view) int64) int64 {
	return computePower(getValue(f.base), getValue(f.exponent))
}

func computePower(base, exponent int64) int64 {
	switch {
	case base == 0 && exponent < 0:
		return infinity
	case abs(base) <= 1 && exponent != 0:
		exponent = 2 - exponent&1
	case exponent < 0:
		return 0
	}
	result := int64(1)
	for ; exponent > 0 && isFinite(result); exponent-- {
		result = multiplySaturated(result, base)
	}
	return result
}

func (f power) computeBounds(p *problem) interval {
	maxMagnitude := computePower(max(p.boundsOf(f.base).magnitude(), 1), max(p.boundsOf(f.exponent).hi, 0))
	if p.boundsOf(f.base).lo >= 0 {
		return interval{0, maxMagnitude}
	}
	return interval{-maxMagnitude, maxMagnitude}
}

func (f power) visitOperands(visit func(view, influence)) {
	visitAll([]view{f.base, f.exponent}, nonMonotonic, visit)
}

// post multiplies one factor per bit of the result, each equal to the base or to 1. For negative or
// larger exponents, the result can only be -1, 0 or 1.
func (f power) post(b *builder, result view, _ halves) {
	maxMagnitude := max(b.boundsOf(result).magnitude(), 1)
	factors := min(max(b.boundsOf(f.exponent).hi, 0), int64(bits.Len64(uint64(maxMagnitude))))
	partial := constant(1)
	for k := range factors {
		factor := f.base
		if isFactorUsed := b.AtLeast(f.exponent, k+1); isFactorUsed != trueLiteral {
			factor = b.newInt(b.boundsOf(f.base).hull(singleton(1)))
			b.postEquation(isFactorUsed, factor, f.base.negated())
			b.postEquation(isFactorUsed.Not(), factor.plus(-1))
		}
		partial = b.addProduct(partial, factor, maxMagnitude)
	}
	negative, large := b.atMost(f.exponent, -1), b.AtLeast(f.exponent, factors+1)
	if negative == falseLiteral && large == falseLiteral {
		b.postEquation(trueLiteral, result, partial.negated())
		return
	}
	isMultiplied := b.newBool()
	b.AddClause(negative, large, isMultiplied)
	b.postEquation(isMultiplied, result, partial.negated())

	exponents, odd := b.boundsOf(f.exponent), b.newBool()
	half := b.newInt(interval{arith.FloorDiv(exponents.lo, 2), arith.FloorDiv(exponents.hi, 2)})
	b.postEquation(trueLiteral, half.times(2), viewOf(odd.Var), f.exponent.negated())
	addImplication := func(value int64, first, second model.Lit) {
		b.AddClause(first.Not(), second.Not(), b.Equals(result, value))
	}
	addImplication(1, b.Equals(f.base, 1), trueLiteral)
	addImplication(1, b.Equals(f.base, -1), odd.Not())
	addImplication(-1, b.Equals(f.base, -1), odd)
	addImplication(0, b.Equals(f.base, 0), large)
	b.AddClause(b.Equals(f.base, 0).Not(), negative.Not())
	for _, beyondOne := range [...]model.Lit{b.AtLeast(f.base, 2), b.atMost(f.base, -2)} {
		addImplication(0, beyondOne, negative)
		b.AddClause(beyondOne.Not(), large.Not())
	}
}
