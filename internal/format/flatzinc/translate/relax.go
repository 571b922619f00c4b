package translate

// A problem often needs only one half of a definition. If no constraint is violated by a lower
// makespan, then makespan ≥ each end suffices, and the exact maximum can be restored in the
// solution. This file finds such halves by counting locks, as MIP solvers do (Achterberg,
// "Constraint Integer Programming").

import (
	"slices"

	"github.com/cumulus-solver/cumulus/model"
)

// locks counts, by variable and direction, the constraints and objectives that a change can violate
// or worsen.
type locks [][2]int32

// A direction is an index into the locks of a variable.
type direction int

const (
	down direction = iota
	up
)

// counterFor returns the lock count for a change of a resolved view.
func (l locks) counterFor(x view, d direction) *int32 {
	if x.scale < 0 {
		d = up - d
	}
	return &l[x.v][d]
}

// lockedDirection returns the direction in which a change of the result can violate the half h.
func (h halves) lockedDirection() direction {
	if h == atMost {
		return up
	}
	return down
}

// A relaxer drops redundant halves of the active constraints.
type relaxer struct {
	*problem
	locks locks
	// objective holds the coefficients of the cost, after substituting the definitions of sums.
	objective map[model.Var]int64
	constant  int64
	// repairs holds the dropped halves. Applying them in reverse order turns a solution of the
	// model into a solution of the problem with at most the same cost.
	repairs []constraint
}

// newRelaxer locks the pinned views in both directions, so that they keep their exact values.
func newRelaxer(p *problem, pinned []view) *relaxer {
	r := &relaxer{problem: p, locks: make(locks, len(p.variables)), objective: map[model.Var]int64{}}
	for _, x := range pinned {
		*r.locks.counterFor(p.resolve(x), down)++
		*r.locks.counterFor(p.resolve(x), up)++
	}
	*r.locks.counterFor(p.resolve(p.cost), up)++
	r.addToObjective(p.makeLinear(p.cost), 1)
	for i := range p.active {
		p.line = p.active[i].line
		r.isolateResult(&p.active[i])
		r.addLocks(p.active[i], 1)
	}
	return r
}

func (r *relaxer) addToObjective(l linear, factor int64) {
	r.constant = add(r.constant, multiply(l.constant, factor))
	for _, term := range l.terms {
		r.objective[term.v] = add(r.objective[term.v], multiply(term.scale, factor))
	}
}

// isolateResult rewrites an equation as result = sum, if it defines a variable or the objective.
func (r *relaxer) isolateResult(c *constraint) {
	l, ok := r.asEquation(c)
	if !ok {
		return
	}
	for _, x := range []view{r.cost, viewOf(c.definedVar)} {
		v := r.resolve(x).v
		i := slices.IndexFunc(l.terms, func(term view) bool { return term.v == v && abs(term.scale) == 1 })
		// A sum of Booleans is an exactly-one constraint, which the search should see as an
		// equation.
		if i >= 0 && r.DomainSize(x) > 2 {
			c.result, c.function, c.halves = l.terms[i].negated(), sum(l.withoutTerm(i).toViews()), exactly
			return
		}
	}
}

// addLocks adds step, which is 1 or -1, to each lock count of a constraint.
func (r *relaxer) addLocks(c constraint, step int32) {
	for _, half := range [...]halves{atMost, atLeast} {
		if !c.halves.has(half) {
			continue
		}
		*r.locks.counterFor(r.resolve(c.result), half.lockedDirection()) += step
		c.function.visitOperands(func(x view, effect influence) {
			x = r.resolve(x)
			if effect&increasing != 0 {
				*r.locks.counterFor(x, up-half.lockedDirection()) += step
			}
			if effect&decreasing != 0 {
				*r.locks.counterFor(x, half.lockedDirection()) += step
			}
		})
	}
}

func (r *relaxer) dropRedundantHalves() {
	// Each sweep handles at least one more level of nested definitions.
	const maxSweeps = 16
	for sweep, previousCount := 0, -1; sweep < maxSweeps && len(r.repairs) > previousCount; sweep++ {
		previousCount = len(r.repairs)
		for i := range slices.Backward(r.active) {
			r.line = r.active[i].line
			r.dropHalf(i, atMost)
			r.dropHalf(i, atLeast)
		}
	}
	r.active = slices.DeleteFunc(r.active, func(c constraint) bool { return c.halves == 0 })
}

// getFreeResult returns the result of a constraint if it is an unscaled variable without domain
// gaps that is not also an operand. Such a result can be set to the function's value.
func (p *problem) getFreeResult(c *constraint) (result view, ok bool) {
	switch c.function.(type) {
	case comparison, membership, disjunction, maximum, sum:
		result = p.resolve(c.result)
		ok = abs(result.scale) == 1 && len(p.variables[result.v].domain) == 1
	}
	if ok {
		c.function.visitOperands(func(x view, _ influence) { ok = ok && p.resolve(x).v != result.v })
	}
	return result, ok
}

// dropHalf drops one half of an active constraint, if repairing the result afterwards cannot
// violate another constraint or worsen the objective.
func (r *relaxer) dropHalf(index int, half halves) {
	c := r.active[index]
	otherLockCount := *r.locks.counterFor(r.resolve(c.result), up-half.lockedDirection()) - int32(boolToInt(c.halves == exactly))
	if !c.halves.has(half) || otherLockCount > 1 {
		return
	}
	result, isFree := r.getFreeResult(&c)
	if !isFree || otherLockCount == 1 && !r.moveToObjective(&c, result) {
		return
	}
	dropped := c
	dropped.halves = half
	r.active[index].halves &^= half
	if otherLockCount == 0 {
		r.addLocks(dropped, -1)
		r.repairs = append(r.repairs, dropped)
	} else {
		r.repairs = append(r.repairs, constraint{result: result, function: c.function, halves: exactly, line: c.line})
	}
	// Keep the bound that prevents the repair from leaving the domain of the result.
	domain, values := r.boundsOf(result), c.function.computeBounds(r.problem)
	switch {
	case half == atMost && values.lo < domain.lo:
		dropped.result = constant(domain.lo)
	case half == atLeast && values.hi > domain.hi:
		dropped.result = constant(domain.hi)
	default:
		return
	}
	r.active = append(r.active, dropped)
	r.addLocks(dropped, 1)
}

// moveToObjective substitutes a sum for its result in the objective, if nothing else uses the
// result. The locks of the sum remain, and now represent the objective.
func (r *relaxer) moveToObjective(c *constraint, result view) bool {
	f, isSum := c.function.(sum)
	weight := r.objective[result.v] * result.scale
	if !isSum || weight == 0 || r.locks[result.v] != [2]int32{1, 1} {
		return false
	}
	// Keep the result if its domain is tighter than the range of the sum, as that bounds the
	// objective.
	domain, values := r.boundsOf(result), f.computeBounds(r.problem)
	isIncreasing := c.halves == atLeast && weight > 0 && values.lo >= domain.lo
	isDecreasing := c.halves == atMost && weight < 0 && values.hi <= domain.hi
	if !isIncreasing && !isDecreasing {
		return false
	}
	delete(r.objective, result.v)
	r.addToObjective(r.makeLinear(f...).plus(-result.offset), weight)
	return true
}

// applyRepairs restores the dropped halves in an assignment.
func (p *problem) applyRepairs(repairs []constraint, values model.Assignment) {
	getValue := p.makeEvaluator(values)
	for _, c := range slices.Backward(repairs) {
		result, value := p.resolve(c.result), c.function.evaluate(getValue)
		if !c.halves.areSatisfiedBy(getValue(result), value) {
			values[result.v] = (value - result.offset) * result.scale
		}
	}
}

func (h halves) areSatisfiedBy(result, value int64) bool {
	return (!h.has(atMost) || result <= value) && (!h.has(atLeast) || result >= value)
}

func (p *problem) makeEvaluator(values model.Assignment) func(view) int64 {
	return func(x view) int64 {
		x = p.resolve(x)
		return x.evaluateAt(values[x.v])
	}
}
