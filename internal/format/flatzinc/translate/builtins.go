package translate

import (
	"slices"
	"strings"

	"github.com/cumulus-solver/cumulus/internal/algo/sliceutil"
	"github.com/cumulus-solver/cumulus/internal/format/flatzinc/syntax"
)

// A builtinCall gives typed access to the arguments of a constraint.
type builtinCall struct {
	*reader
	arguments []syntax.Expr
}

func (c builtinCall) intArg(i int) view         { return c.readScalar(c.arguments[i], syntax.Int) }
func (c builtinCall) boolArg(i int) view        { return c.readScalar(c.arguments[i], syntax.Bool) }
func (c builtinCall) intArrayArg(i int) []view  { return c.readArray(c.arguments[i], syntax.Int) }
func (c builtinCall) boolArrayArg(i int) []view { return c.readArray(c.arguments[i], syntax.Bool) }

// differenceTerms returns the terms of argument 0 - argument 1 + offset.
func (c builtinCall) differenceTerms(offset int64) []view {
	return []view{c.intArg(0).plus(offset), c.intArg(1).negated()}
}

// linearTerms returns the terms of the scalar product of arguments 0 and 1, minus argument 2.
func (c builtinCall) linearTerms() []view {
	weights, xs := c.intArrayArg(0), c.intArrayArg(1)
	requireSameLength(weights, xs)
	terms := make([]view, len(xs), len(xs)+1)
	for i, x := range xs {
		terms[i] = x.times(requireConstant(weights[i]))
	}
	return append(terms, c.intArg(2).negated())
}

func requireSameLength(first []view, others ...[]view) {
	for _, other := range others {
		if len(other) != len(first) {
			failf("expected arrays of equal length, got lengths %d and %d", len(first), len(other))
		}
	}
}

// A reifiableBuiltin may have one more argument: its reification, with or without the suffix _reif,
// or its half reification, with the suffix _imp.
type reifiableBuiltin struct {
	arity int
	// isNegated is set if the builtin is the negation of the predicate.
	isNegated     bool
	readPredicate func(builtinCall) function
}

func readEqual(c builtinCall) function {
	return comparison{terms: c.differenceTerms(0), isEquality: true}
}
func readLessOrEqual(c builtinCall) function { return comparison{terms: c.differenceTerms(0)} }
func readLess(c builtinCall) function        { return comparison{terms: c.differenceTerms(1)} }
func readLinearEqual(c builtinCall) function {
	return comparison{terms: c.linearTerms(), isEquality: true}
}
func readLinearAtMost(c builtinCall) function { return comparison{terms: c.linearTerms()} }
func newDisjunction(xs ...view) function      { return disjunction{booleans: xs} }
func newNegatedDisjunction(xs ...view) function {
	return disjunction{booleans: sliceutil.Map(xs, view.not)}
}
func readMembership(c builtinCall) function {
	return membership{x: c.intArg(0), set: c.readSet(c.arguments[1])}
}

func readClause(c builtinCall) function {
	return newDisjunction(slices.Concat(c.boolArrayArg(0), sliceutil.Map(c.boolArrayArg(1), view.not))...)
}

var reifiableBuiltins = map[string]reifiableBuiltin{
	"int_eq":         {2, false, readEqual},
	"int_ne":         {2, true, readEqual},
	"int_le":         {2, false, readLessOrEqual},
	"int_lt":         {2, false, readLess},
	"int_lin_eq":     {3, false, readLinearEqual},
	"int_lin_ne":     {3, true, readLinearEqual},
	"int_lin_le":     {3, false, readLinearAtMost},
	"set_in":         {2, false, readMembership},
	"bool2int":       {2, false, readEqual},
	"bool_eq":        {2, false, readEqual},
	"bool_not":       {2, true, readEqual},
	"bool_xor":       {2, true, readEqual},
	"bool_lin_eq":    {3, false, readLinearEqual},
	"bool_lin_le":    {3, false, readLinearAtMost},
	"bool_clause":    {2, false, readClause},
	"bool_le":        {2, false, func(c builtinCall) function { return newDisjunction(c.boolArg(0).not(), c.boolArg(1)) }},
	"bool_lt":        {2, true, func(c builtinCall) function { return newDisjunction(c.boolArg(0), c.boolArg(1).not()) }},
	"bool_or":        {2, false, func(c builtinCall) function { return newDisjunction(c.boolArg(0), c.boolArg(1)) }},
	"bool_and":       {2, true, func(c builtinCall) function { return newNegatedDisjunction(c.boolArg(0), c.boolArg(1)) }},
	"array_bool_or":  {1, false, func(c builtinCall) function { return newDisjunction(c.boolArrayArg(0)...) }},
	"array_bool_and": {1, true, func(c builtinCall) function { return newNegatedDisjunction(c.boolArrayArg(0)...) }},
	"array_bool_xor": {1, true, readEvenParity},
}

// readEvenParity adds a Boolean for the parity of each prefix, and compares the last one with the
// last element.
func readEvenParity(c builtinCall) function {
	previous, last := constant(0), constant(0)
	for _, x := range c.boolArrayArg(0) {
		parity := c.newVariable("", zeroOrOne)
		c.addConstraint(parity.not(), comparison{terms: []view{previous, last.negated()}, isEquality: true}, exactly)
		previous, last = parity, x
	}
	return comparison{terms: []view{previous, last.negated()}, isEquality: true}
}

// An unreifiedBuiltin has no reified form.
type unreifiedBuiltin struct {
	arity          int
	addConstraints func(builtinCall)
}

var unreifiedBuiltins = map[string]unreifiedBuiltin{
	"int_plus": {3, func(c builtinCall) {
		c.requirePredicate(comparison{terms: []view{c.intArg(0), c.intArg(1), c.intArg(2).negated()}, isEquality: true})
	}},
	"int_abs": {2, func(c builtinCall) {
		c.requireMembership(nonNegative, c.intArg(1))
		c.addMaximum(c.intArg(1), c.intArg(0), c.intArg(0).negated())
	}},
	"int_max":           {3, func(c builtinCall) { c.addMaximum(c.intArg(2), c.intArg(0), c.intArg(1)) }},
	"int_min":           {3, func(c builtinCall) { c.addMinimum(c.intArg(2), c.intArg(0), c.intArg(1)) }},
	"array_int_maximum": {2, func(c builtinCall) { c.addMaximum(c.intArg(0), c.intArrayArg(1)...) }},
	"array_int_minimum": {2, func(c builtinCall) { c.addMinimum(c.intArg(0), c.intArrayArg(1)...) }},
	"int_times":         {3, func(c builtinCall) { c.addConstraint(c.intArg(2), product{c.intArg(0), c.intArg(1)}, exactly) }},
	"int_div":           {3, func(c builtinCall) { c.addDivision(false) }},
	"int_mod":           {3, func(c builtinCall) { c.addDivision(true) }},
	"int_pow":           {3, builtinCall.addPower},
	"int_pow_fixed":     {3, builtinCall.addPower},

	"array_int_element":      {3, builtinCall.addElement},
	"array_bool_element":     {3, builtinCall.addElement},
	"array_var_int_element":  {3, builtinCall.addElement},
	"array_var_bool_element": {3, builtinCall.addElement},

	"fzn_all_different_int":          {1, func(c builtinCall) { c.requirePredicate(allDifferent{xs: c.intArrayArg(0)}) }},
	"fzn_cumulative":                 {4, func(c builtinCall) { c.addCumulative(c.intArrayArg(2), c.intArg(3), c.makeOnes()) }},
	"fzn_disjunctive":                {2, func(c builtinCall) { c.addCumulative(c.makeOnes(), constant(1), c.makeOnes()) }},
	"fzn_disjunctive_strict":         {2, func(c builtinCall) { c.addStrictDisjunctive(c.makeOnes()) }},
	"cumulus_soft_cumulative":        {5, builtinCall.addSoftCumulative},
	"cumulus_cumulative_opt":         {5, func(c builtinCall) { c.addCumulative(c.intArrayArg(2), c.intArg(3), c.boolArrayArg(4)) }},
	"cumulus_disjunctive_opt":        {3, func(c builtinCall) { c.addCumulative(c.makeOnes(), constant(1), c.boolArrayArg(2)) }},
	"cumulus_disjunctive_strict_opt": {3, func(c builtinCall) { c.addStrictDisjunctive(c.boolArrayArg(2)) }},
	"fzn_diffn":                      {4, func(c builtinCall) { c.addNoOverlap2D(true) }},
	"fzn_diffn_nonstrict":            {4, func(c builtinCall) { c.addNoOverlap2D(false) }},
}

func (c builtinCall) addMaximum(result view, xs ...view) {
	if len(xs) == 0 {
		c.requirePredicate(newDisjunction())
		return
	}
	c.addConstraint(result, maximum(xs), exactly)
}

func (c builtinCall) addMinimum(result view, xs ...view) {
	c.addMaximum(result.negated(), sliceutil.Map(xs, view.negated)...)
}

func (c builtinCall) addDivision(isRemainder bool) {
	c.requireMembership(nonZero, c.intArg(1))
	c.addConstraint(c.intArg(2), division{c.intArg(0), c.intArg(1), isRemainder}, exactly)
}

func (c builtinCall) addPower() {
	c.addConstraint(c.intArg(2), power{c.intArg(0), c.intArg(1)}, exactly)
}

func (c builtinCall) addElement() {
	index, entries := c.intArg(0), c.intArrayArg(1)
	c.requireMembership(interval{1, int64(len(entries))}.toSet(), index)
	c.addConstraint(c.intArg(2), element{index, entries}, exactly)
}

// makeOnes returns a constant 1 for each element of argument 0.
func (c builtinCall) makeOnes() []view {
	return slices.Repeat([]view{constant(1)}, len(c.intArrayArg(0)))
}

func (c builtinCall) addCumulative(heights []view, limit view, presences []view) {
	f := cumulative{origins: c.intArrayArg(0), durations: c.intArrayArg(1), heights: heights, presences: presences, limit: limit}
	requireSameLength(f.origins, f.durations, heights, presences)
	if len(f.origins) > 0 {
		c.requireMembership(nonNegative, slices.Concat(f.durations, heights, []view{limit})...)
		c.requirePredicate(f)
	}
}

func (c builtinCall) addSoftCumulative() {
	f := softCumulative{cumulative{origins: c.intArrayArg(0), durations: c.intArrayArg(1), heights: c.intArrayArg(2), presences: c.makeOnes(), limit: c.intArg(3)}, c.intArg(4)}
	requireSameLength(f.origins, f.durations, f.heights)
	c.requireMembership(nonNegative, slices.Concat(f.durations, f.heights, []view{f.limit, f.overload})...)
	c.requirePredicate(f)
}

func (c builtinCall) addStrictDisjunctive(presences []view) {
	c.addCumulative(c.makeOnes(), constant(1), presences)
	c.requirePredicate(strictDisjunction{origins: c.intArrayArg(0), durations: c.intArrayArg(1), presences: presences})
}

func (c builtinCall) addNoOverlap2D(isStrict bool) {
	requireSameLength(c.intArrayArg(0), c.intArrayArg(1), c.intArrayArg(2), c.intArrayArg(3))
	axes := [2]axis{{c.intArrayArg(0), c.intArrayArg(2)}, {c.intArrayArg(1), c.intArrayArg(3)}}
	c.requirePredicate(noOverlap2D{axes: axes, isStrict: isStrict})
}

func (r *reader) readConstraint(item *syntax.Constraint) {
	c, countBefore := builtinCall{r, item.Arguments}, len(r.original)
	if err := catchError(func() { c.dispatchBuiltin(item.Name) }); err != nil {
		failf("%s: %w", item.Name, err)
	}
	if len(r.original) == countBefore {
		return
	}
	last := &r.original[len(r.original)-1]
	last.isDomainConsistent = findAnnotation(item.Annotations, "domain") != nil ||
		findAnnotation(item.Annotations, "domain_propagation") != nil
	if defines := findAnnotation(item.Annotations, "defines_var"); defines != nil && len(defines.Items) == 1 {
		last.definedVar = r.symbols[defines.Items[0].Name].view.v
	}
}

func (c builtinCall) dispatchBuiltin(name string) {
	if s, found := unreifiedBuiltins[name]; found {
		c.checkArity(s.arity)
		s.addConstraints(c)
		return
	}
	base, isHalfReified := strings.CutSuffix(name, "_imp")
	if !isHalfReified {
		base = strings.TrimSuffix(name, "_reif")
	}
	r, found := reifiableBuiltins[base]
	switch {
	case strings.Contains(name, "float"):
		failf("floats are not supported: use integers and Booleans")
	case !found:
		failf("unknown builtin: compile the model with --solver cumulus")
	}
	result, h := constant(1), atMost
	if base == name && len(c.arguments) != r.arity+1 {
		c.checkArity(r.arity)
	} else {
		c.checkArity(r.arity + 1)
		result = c.boolArg(r.arity)
		if !isHalfReified {
			h = exactly
		}
	}
	if r.isNegated {
		result, h = result.not(), h.mirrored()
	}
	c.addConstraint(result, r.readPredicate(c), h)
}

func (c builtinCall) checkArity(arity int) {
	if len(c.arguments) != arity {
		failf("expected %d arguments, got %d", arity, len(c.arguments))
	}
}
