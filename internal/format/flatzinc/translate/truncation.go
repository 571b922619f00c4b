package translate

import (
	"fmt"
	"slices"

	"github.com/cumulus-solver/cumulus/model"
)

// defaultSearchRadius is how far an unbounded variable is searched from 0, or from its one
// known bound. It is the 32-bit range that other solvers have too.
const defaultSearchRadius = 1<<31 - 1

var representable = interval{-model.MaxValue, model.MaxValue}

// A truncation records the domains that were cut to fit the model. A complete search of the
// model proves a result for the file only if the values that were cut off cannot change it.
type truncation struct {
	// original is the problem before the cuts, and before any half of a constraint is dropped.
	original problem
	// limits holds, by variable, the range to which it was cut.
	limits []interval
}

// truncateDomains gives each variable a domain that a model can hold. It returns nil if the
// declared and inferred bounds suffice.
func (p *problem) truncateDomains() *truncation {
	p.inferBounds()
	exceedsModel := func(x variable) bool {
		hull := x.domain.hull()
		return x.alias.isConstant() && hull.lo != hull.hi && hull.intersect(representable) != hull
	}
	if p.isInfeasible || !slices.ContainsFunc(p.variables, exceedsModel) {
		return nil
	}
	t := &truncation{original: p.clone(), limits: slices.Repeat([]interval{allIntegers}, len(p.variables))}
	radius := p.chooseSearchRadius()
	for v, x := range p.variables {
		if exceedsModel(x) {
			t.limits[v] = representable
			if !x.isDefined {
				t.limits[v] = assumeBounds(x.domain.hull(), radius).intersect(representable)
				p.replaceInfiniteBounds(viewOf(model.Var(v)), assumeBounds(x.domain.hull(), radius))
			}
		}
	}
	p.inferBounds()
	for v := range p.variables {
		x := p.resolve(viewOf(model.Var(v)))
		if x.isConstant() || p.isInfeasible {
			continue
		}
		p.line = p.variables[x.v].line
		p.restrictDomain(viewOf(x.v), representable.toSet())
		if p.isInfeasible {
			failf("every value of %s exceeds the limit of ±%d", p.variables[x.v].name, representable.hi)
		}
	}
	return t
}

func (p *problem) clone() problem {
	clone := *p
	clone.variables, clone.active = slices.Clone(p.variables), slices.Clone(p.active)
	return clone
}

// chooseSearchRadius widens the default to the largest constant that an unbounded sum is compared with.
func (p *problem) chooseSearchRadius() int64 {
	radius := int64(defaultSearchRadius)
	for _, c := range p.active {
		if f, isComparison := c.function.(comparison); isComparison && !p.boundsOfSum(f.terms).isFinite() {
			p.line = c.line
			radius = max(radius, abs(p.makeLinear(f.terms...).constant))
		}
	}
	return min(radius, model.MaxValue)
}

// assumeBounds replaces each infinite bound by one that is radius beyond 0 or the other bound.
func assumeBounds(current interval, radius int64) interval {
	assumed := current
	if !isFinite(current.lo) {
		assumed.lo = saturate(-radius + min(current.hi, 0))
	}
	if !isFinite(current.hi) {
		assumed.hi = saturate(radius + max(current.lo, 0))
	}
	return assumed
}

// checkCoverage returns an error that names a variable whose values beyond its limits may be needed
// for a solution with a cost of at most maxCost. All values of the distinct views are needed. Other
// values are redundant if clamping them to the limit changes no constraint.
func (t *truncation) checkCoverage(maxCost int64, distinct []view) error {
	p := t.original.clone()
	// Inference replaces only infinite bounds, so those beyond the limits are removed first.
	for v, limits := range t.limits {
		hull := p.variables[v].domain.hull()
		if hull.lo < limits.lo || hull.hi > limits.hi {
			domain := slices.Clone(p.variables[v].domain)
			if hull.lo < limits.lo {
				domain[0].lo = -infinity
			}
			if hull.hi > limits.hi {
				domain[len(domain)-1].hi = infinity
			}
			p.variables[v].domain = domain
		}
	}
	p.restrictDomain(p.cost, interval{-infinity, maxCost}.toSet())
	p.inferBounds()
	if p.isInfeasible {
		return nil
	}
	isSensitive := t.findSensitiveSides(&p, distinct)
	for v, x := range p.variables {
		limits, hull := t.limits[v], x.domain.hull()
		for side, limit := range [...]int64{down: limits.lo, up: limits.hi} {
			isCut := [...]bool{down: hull.lo < limit, up: hull.hi > limit}[side]
			if isCut && (isSensitive[v][side] || !x.domain.contains(limit) || !t.original.variables[v].domain.contains(limit)) {
				return fmt.Errorf("%s is searched only within %d..%d, but other values may change the result: declare a domain within ±%d",
					x.name, limits.lo, limits.hi, representable.hi)
			}
		}
	}
	return nil
}

// findSensitiveSides reports, by variable and direction, whether values beyond the limit can
// differ from the limit itself in a constraint, improve the cost, or give another output.
func (t *truncation) findSensitiveSides(p *problem, distinct []view) [][2]bool {
	isSensitive := make([][2]bool, len(p.variables))
	// The original resolves the views, as inference may have fixed a variable beyond its limits.
	markBothSides := func(x view, _ influence) { isSensitive[t.original.resolve(x).v] = [2]bool{true, true} }
	visitAll(distinct, nonMonotonic, markBothSides)
	if cost := t.original.resolve(p.cost); cost.scale > 0 {
		isSensitive[cost.v][down] = true
	} else {
		isSensitive[cost.v][up] = true
	}
	for _, c := range p.active {
		markBothSides(c.result, nonMonotonic)
		f, isComparison := c.function.(comparison)
		if !isComparison {
			c.function.visitOperands(markBothSides)
			continue
		}
		l := t.original.makeLinear(f.terms...)
		for i, rest := range p.sumOtherTerms(l) {
			term, limits := l.terms[i], t.limits[l.terms[i].v]
			for side, tail := range [...]interval{down: {-infinity, limits.lo}, up: {limits.hi, infinity}} {
				if total := tail.times(singleton(term.scale)).plus(rest); total.lo <= 0 && total.hi >= 0 {
					isSensitive[term.v][side] = true
				}
			}
		}
	}
	return isSensitive
}
