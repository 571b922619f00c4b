package translate

import (
	"iter"

	"github.com/cumulus-solver/cumulus/model"
)

// A problem is a FlatZinc file with its builtins reduced to a few functions of views.
type problem struct {
	// variables is indexed by [model.Var]. Element 0 is fixed at 0.
	variables []variable
	// original holds the constraints of the file, against which solutions are checked. active holds
	// the rewritten constraints that the model must enforce.
	original, active []constraint
	// cost is the objective, negated if that is maximised.
	cost view
	// isInfeasible is set if a domain would become empty. That domain is left unchanged.
	isInfeasible bool
	// line is the line number of the current item, for error messages.
	line int
}

type variable struct {
	name string
	line int
	// declaredDomain is the domain in the file, and domain is its current subset.
	declaredDomain, domain set
	// alias replaces the variable. A constant view means that there is no alias.
	alias view
	// isDefined is set by the annotation is_defined_var.
	isDefined bool
}

// A constraint relates a result to the value of a function. A predicate is a function with the
// values 0 and 1: its result is a Boolean if it is reified, and a constant otherwise.
type constraint struct {
	result   view
	function function
	halves   halves
	line     int
	// definedVar is the argument of the annotation defines_var, or 0.
	definedVar model.Var
	// isDomainConsistent is set by the annotation domain.
	isDomainConsistent bool
}

// halves selects the inequalities of the equation result = function. A half reification, in which a
// Boolean implies a predicate, has only the half atMost.
type halves uint8

const (
	atMost  halves = 1 << iota // result ≤ function
	atLeast                    // result ≥ function
	exactly = atMost | atLeast
)

func (h halves) has(half halves) bool { return h&half != 0 }

// mirrored returns the halves that apply after negating both sides.
func (h halves) mirrored() halves { return h&atMost<<1 | h&atLeast>>1 }

type function interface {
	// evaluate returns infinity where the function is undefined.
	evaluate(getValue func(view) int64) int64
	// computeBounds returns a range that contains every value of the function over the current
	// domains.
	computeBounds(p *problem) interval
	visitOperands(visit func(view, influence))
	// post adds at least the given halves to the model.
	post(b *builder, result view, h halves)
}

// An influence describes how a function can change when an operand increases.
type influence uint8

const (
	increasing influence = 1 << iota
	decreasing
	// valueSensitive marks an operand that needs equality literals, and not only bounds.
	valueSensitive
	nonMonotonic = increasing | decreasing
)

func visitAll(xs []view, effect influence, visit func(view, influence)) {
	for _, x := range xs {
		visit(x, effect)
	}
}

// predicate is embedded in the functions that are 1 or 0.
type predicate struct{}

func (predicate) computeBounds(*problem) interval { return interval{0, 1} }

func (p *problem) newVariable(name string, domain set) view {
	// The engine addresses twice as many variables, and reserves half for auxiliary ones.
	const maxVariables = 4_000_000
	if len(p.variables) > maxVariables {
		failf("the problem needs more than the limit of %d variables", maxVariables)
	}
	if len(domain) == 0 {
		p.isInfeasible, domain = true, zeroOrOne
	}
	p.variables = append(p.variables, variable{name: name, line: p.line, declaredDomain: domain, domain: domain})
	return viewOf(model.Var(len(p.variables) - 1))
}

// resolve rewrites a view as a constant, or on a variable that is neither fixed nor an alias.
func (p *problem) resolve(x view) view {
	if x.isConstant() {
		return x
	}
	v := &p.variables[x.v]
	if !v.alias.isConstant() {
		if alias := p.resolve(v.alias); !alias.isConstant() {
			v.alias = alias
		} else {
			v.alias, v.domain = view{}, singleton(alias.offset).toSet()
		}
	}
	switch hull := v.domain.hull(); {
	case !v.alias.isConstant():
		return x.compose(v.alias)
	case hull.lo == hull.hi:
		return constant(x.evaluateAt(hull.lo))
	default:
		return x
	}
}

func (p *problem) makeLinear(xs ...view) linear { return normalizeSum(xs, p.resolve) }

func (p *problem) boundsOf(x view) interval {
	x = p.resolve(x)
	return p.variables[x.v].domain.hull().times(singleton(x.scale)).plus(singleton(x.offset))
}

func (p *problem) boundsOfSum(xs []view) (total interval) {
	for _, x := range xs {
		total = total.plus(p.boundsOf(x))
	}
	return total
}

func (p *problem) DomainSize(x view) int64 { return p.variables[p.resolve(x).v].domain.size() }

// IterateValues yields the values of x, whose domain must be small.
func (p *problem) IterateValues(x view) iter.Seq[int64] {
	x = p.resolve(x)
	return func(yield func(int64) bool) {
		for value := range p.variables[x.v].domain.values() {
			if !yield(x.evaluateAt(value)) {
				return
			}
		}
	}
}

// restrictDomain intersects the domain of x with allowed.
func (p *problem) restrictDomain(x view, allowed set) {
	x = p.resolve(x)
	if x.isConstant() {
		p.isInfeasible = p.isInfeasible || !allowed.contains(x.offset)
		return
	}
	v := &p.variables[x.v]
	if remaining := v.domain.intersect(allowed.preimage(x)); len(remaining) > 0 {
		v.domain = remaining
	} else {
		p.isInfeasible = true
	}
}

// getForcedValue returns the truth value that a constraint forces on its predicate, if any.
func (p *problem) getForcedValue(c *constraint) (holds, isKnown bool) {
	result := p.resolve(c.result)
	if result.offset == 1 {
		return true, result.isConstant() && c.halves.has(atMost)
	}
	return false, result.isConstant() && c.halves.has(atLeast)
}

// asEquation returns l if the constraint is equivalent to l = 0.
func (p *problem) asEquation(c *constraint) (l linear, ok bool) {
	f, isComparison := c.function.(comparison)
	if !isComparison || !f.isEquality {
		return l, false
	}
	if holds, isKnown := p.getForcedValue(c); !holds || !isKnown {
		return l, false
	}
	return p.makeLinear(f.terms...), true
}
