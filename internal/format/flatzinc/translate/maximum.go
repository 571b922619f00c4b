package translate

import (
	"github.com/cumulus-solver/cumulus/internal/algo/sliceutil"
	"github.com/cumulus-solver/cumulus/internal/decompose"
)

// A sum is the total of its views.
type sum []view

func (f sum) evaluate(getValue func(view) int64) (total int64) {
	for _, x := range f {
		total = add(total, getValue(x))
	}
	return total
}

func (f sum) computeBounds(p *problem) interval { return p.boundsOfSum(f) }

func (f sum) visitOperands(visit func(view, influence)) { visitAll(f, increasing, visit) }

func (f sum) post(b *builder, result view, h halves) {
	l := b.makeLinear(append([]view{result.negated()}, f...)...)
	if h.has(atLeast) {
		b.postInequality(trueLiteral, l)
	}
	if h.has(atMost) {
		b.postInequality(trueLiteral, l.negated())
	}
}

// A maximum is the greatest of one or more views.
type maximum []view

func (f maximum) evaluate(getValue func(view) int64) int64 {
	maxValue := getValue(f[0])
	for _, x := range f {
		maxValue = max(maxValue, getValue(x))
	}
	return maxValue
}

func (f maximum) computeBounds(p *problem) interval {
	maxValue := p.boundsOf(f[0])
	for _, x := range f {
		maxValue = interval{max(maxValue.lo, p.boundsOf(x).lo), max(maxValue.hi, p.boundsOf(x).hi)}
	}
	return maxValue
}

func (f maximum) visitOperands(visit func(view, influence)) { visitAll(f, increasing, visit) }

func (f maximum) post(b *builder, result view, h halves) {
	if h.has(atLeast) {
		decompose.PostAtLeastMaximum(b, result, f)
	}
	if h.has(atMost) {
		decompose.PostAtMostMaximum(b, result, f)
	}
}

// PostAnyAtLeast requires x ≥ y for some x in xs.
func (b *builder) PostAnyAtLeast(xs []view, y view) {
	b.postDisjunction(nil, sliceutil.Map(xs, func(x view) linear { return b.makeLinear(y, x.negated()) })...)
}
