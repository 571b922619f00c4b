package translate

import (
	"context"
	"slices"

	"github.com/cumulus-solver/cumulus/internal/algo/arith"
	"github.com/cumulus-solver/cumulus/internal/decompose"
	"github.com/cumulus-solver/cumulus/model"
)

var (
	trueLiteral  = model.Lit{}
	falseLiteral = trueLiteral.Not()
)

// A builder posts the active constraints of a problem to a model. Until compactModel, the model
// uses the problem's variable indices and has no domains. It implements [decompose.Builder].
type builder struct {
	*problem
	ctx   context.Context
	model model.Model
	// bindings maps a two-valued variable to the literal that is true if it has the greater value.
	bindings map[model.Var]model.Lit
	// usesValues marks the variables for which some constraint needs equality literals.
	usesValues map[model.Var]bool
	// equalities, indicators and copies cache the auxiliary variables.
	equalities map[variableValue]model.Lit
	indicators map[model.Lit]view
	copies     map[view]model.Var
	tasks      taskRegistry
	// entryCount is the number of literals and terms in the model.
	entryCount int
}

type variableValue struct {
	v     model.Var
	value int64
}

func newBuilder(ctx context.Context, p *problem) *builder {
	return &builder{
		problem: p, ctx: ctx, bindings: map[model.Var]model.Lit{}, usesValues: map[model.Var]bool{},
		equalities: map[variableValue]model.Lit{}, indicators: map[model.Lit]view{}, copies: map[view]model.Var{},
		tasks: taskRegistry{endIndex: map[[2]model.Var]int{}, origins: map[model.Var]bool{}},
	}
}

// postAll posts the cumulatives first, because other constraints refer to their tasks.
func (b *builder) postAll() {
	for _, c := range b.active {
		c.function.visitOperands(func(x view, effect influence) {
			if effect&valueSensitive != 0 {
				b.usesValues[b.resolve(x).v] = true
			}
		})
	}
	for _, isCumulativePass := range [...]bool{true, false} {
		for _, c := range b.active {
			if _, ok := c.function.(cumulative); ok == isCumulativePass {
				b.line = c.line
				c.function.post(b, c.result, c.halves)
			}
		}
	}
	b.linkEnds()
}

// countEntries accounts for new model entries, and fails at the size limit or on cancellation.
func (b *builder) countEntries(count int) {
	// An entry takes about 100 bytes, including the engine's copies.
	const maxEntries, entriesPerPoll = 50_000_000, 1 << 14
	if b.entryCount/entriesPerPoll != (b.entryCount+count)/entriesPerPoll && b.ctx.Err() != nil {
		failf("%w", b.ctx.Err())
	}
	b.entryCount += count
	if b.entryCount > maxEntries {
		failf("the translation exceeds the limit of %d literals and terms", maxEntries)
	}
}

func (b *builder) newInt(values interval) view {
	if values.lo <= values.hi && values.intersect(representable) != values {
		failf("an intermediate value could exceed the limit of ±%d", representable.hi)
	}
	return b.newVariable("", values.toSet())
}

func (b *builder) newBool() model.Lit { return b.newVariable("", zeroOrOne).v.AtLeast(1) }

func (b *builder) AddClause(literals ...model.Lit) {
	b.countEntries(len(literals))
	if slices.Contains(literals, trueLiteral) || len(literals) == 2 && literals[0] == literals[1].Not() {
		return
	}
	b.model.Clauses = append(b.model.Clauses, slices.DeleteFunc(slices.Clone(literals), isFalseLiteral))
}

func isFalseLiteral(l model.Lit) bool { return l == falseLiteral }

// toLiteral returns the literal that is true if the Boolean x is 1.
func (b *builder) toLiteral(x view) model.Lit { return b.AtLeast(x, 1) }

func (b *builder) atMost(x view, value int64) model.Lit { return b.AtLeast(x, value+1).Not() }

// AtLeast returns the literal x ≥ value. All values in one gap of the domain give the same
// literal.
func (b *builder) AtLeast(x view, value int64) model.Lit {
	x = b.resolve(x)
	switch {
	case x.isConstant() && x.offset >= value:
		return trueLiteral
	case x.isConstant():
		return falseLiteral
	case x.scale < 0:
		return b.atMost(x.negated(), -value)
	}
	domain := b.variables[x.v].domain
	minValue, found := domain.findCeiling(arith.CeilDiv(value-x.offset, x.scale))
	switch {
	case !found:
		return falseLiteral
	case minValue == domain[0].lo:
		return trueLiteral
	}
	if l, isBound := b.bindings[x.v]; isBound {
		return l
	}
	return x.v.AtLeast(minValue)
}

// Equals returns the literal x = value: a bound literal at either end of the domain, or else a
// Boolean.
func (b *builder) Equals(x view, value int64) model.Lit {
	above, below := b.AtLeast(x, value), b.atMost(x, value)
	switch {
	case above == below.Not():
		return falseLiteral
	case above == trueLiteral:
		return below
	case below == trueLiteral:
		return above
	}
	x = b.resolve(x)
	key := variableValue{x.v, (value - x.offset) / x.scale}
	l, isKnown := b.equalities[key]
	if !isKnown {
		l = b.newBool()
		b.equalities[key] = l
		decompose.PostConjunction(b, l, above, below)
	}
	return l
}

// UsesValues reports whether some constraint needs equality literals of x.
func (b *builder) UsesValues(x view) bool { return b.usesValues[b.resolve(x).v] }

// Differs returns a clause equivalent to x ≠ value. It adds a Boolean only if x is in usesValues.
func (b *builder) Differs(x view, value int64) []model.Lit {
	if b.UsesValues(x) {
		return []model.Lit{b.Equals(x, value).Not()}
	}
	return []model.Lit{b.atMost(x, value-1), b.AtLeast(x, value+1)}
}

// toIndicator returns a view that is 1 if l is true, and 0 otherwise.
func (b *builder) toIndicator(l model.Lit) view {
	switch hull := b.variables[l.Var].domain.hull(); {
	case l.Upper:
		return b.toIndicator(l.Not()).not()
	case l == trueLiteral:
		return constant(1)
	case hull.hi == hull.lo+1:
		return viewOf(l.Var).plus(-hull.lo)
	}
	x, isKnown := b.indicators[l]
	if !isKnown {
		indicatorLit := b.newBool()
		x = viewOf(indicatorLit.Var)
		b.indicators[l] = x
		decompose.PostConjunction(b, indicatorLit, l)
	}
	return x
}

// substituteBindings resolves x, and replaces a bound Boolean by the indicator of its literal.
func (b *builder) substituteBindings(x view) view {
	x = b.resolve(x)
	if l, isBound := b.bindings[x.v]; isBound {
		return x.compose(b.toIndicator(l).plus(b.variables[x.v].domain[0].lo))
	}
	return x
}

// toVariable returns a variable that equals x, and adds one if x is scaled, offset or constant.
func (b *builder) toVariable(x view) model.Var {
	x = b.substituteBindings(x)
	if x == viewOf(x.v) {
		return x.v
	}
	v, isKnown := b.copies[x]
	if !isKnown {
		v = b.newInt(b.boundsOf(x)).v
		b.copies[x] = v
		b.postEquation(trueLiteral, viewOf(v), x.negated())
	}
	return v
}
