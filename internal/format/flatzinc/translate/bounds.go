package translate

import "slices"

// inferBounds replaces infinite bounds by finite ones that the constraints imply.
func (p *problem) inferBounds() {
	// The sweeps alternate in direction. One sweep handles a chain of definitions in that order.
	const maxSweeps = 64
	if !slices.ContainsFunc(p.variables, func(v variable) bool { return v.alias.isConstant() && !v.domain.hull().isFinite() }) {
		return
	}
	pending := slices.Clone(p.active)
	for sweep, hasChanged := 0, true; hasChanged && sweep < maxSweeps && !p.isInfeasible; sweep++ {
		hasChanged = false
		pending = slices.DeleteFunc(pending, func(c constraint) bool {
			p.line = c.line
			isBounded := p.boundsOf(c.result).isFinite()
			c.function.visitOperands(func(x view, _ influence) { isBounded = isBounded && p.boundsOf(x).isFinite() })
			hasChanged = !isBounded && p.inferFromConstraint(&c) || hasChanged
			return isBounded
		})
		slices.Reverse(pending)
	}
}

func (p *problem) inferFromConstraint(c *constraint) (hasChanged bool) {
	f, isComparison := c.function.(comparison)
	if !isComparison {
		hasChanged = p.replaceInfiniteBounds(c.result, c.function.computeBounds(p))
		return p.boundOperands(c) || hasChanged
	}
	holds, isKnown := p.getForcedValue(c)
	switch l := p.makeLinear(f.terms...); {
	case !isKnown || f.isEquality && !holds:
		return false
	case !holds:
		return p.boundTerms(l.negated().plus(1))
	default:
		hasChanged = f.isEquality && p.boundTerms(l.negated())
		return p.boundTerms(l) || hasChanged
	}
}

// boundOperands bounds the operands of a maximum or a product by its result.
func (p *problem) boundOperands(c *constraint) (hasChanged bool) {
	result := p.boundsOf(c.result)
	switch f := c.function.(type) {
	case maximum:
		for _, x := range f {
			hasChanged = p.replaceInfiniteBounds(x, interval{-infinity, result.hi}) || hasChanged
		}
	case product:
		for _, factors := range [...][2]view{{f.x, f.y}, {f.y, f.x}} {
			if f.x == f.y || !result.toSet().contains(0) || !p.boundsOf(factors[1]).toSet().contains(0) {
				hasChanged = p.replaceInfiniteBounds(factors[0], interval{-result.magnitude(), result.magnitude()}) || hasChanged
			}
		}
	}
	return hasChanged
}

// boundTerms bounds each term of l ≤ 0 by the lower bounds of the other terms.
func (p *problem) boundTerms(l linear) (hasChanged bool) {
	for i, rest := range p.sumOtherTerms(l) {
		hasChanged = p.replaceInfiniteBounds(l.terms[i], interval{-infinity, -rest.lo}) || hasChanged
	}
	return hasChanged
}

// sumOtherTerms returns, for each term, the range of l without that term.
func (p *problem) sumOtherTerms(l linear) []interval {
	sums := make([]interval, len(l.terms))
	prefix, suffix := singleton(l.constant), singleton(0)
	for i, term := range l.terms {
		sums[i], prefix = prefix, prefix.plus(p.boundsOf(term))
	}
	for i, term := range slices.Backward(l.terms) {
		sums[i], suffix = sums[i].plus(suffix), suffix.plus(p.boundsOf(term))
	}
	return sums
}

// replaceInfiniteBounds applies bounds to the infinite bounds of x only, and reports whether x
// changed.
func (p *problem) replaceInfiniteBounds(x view, bounds interval) bool {
	current := p.boundsOf(x)
	if isFinite(current.lo) {
		bounds.lo = -infinity
	}
	if isFinite(current.hi) {
		bounds.hi = infinity
	}
	if bounds == allIntegers {
		return false
	}
	p.restrictDomain(x, bounds.toSet())
	return p.boundsOf(x) != current
}
