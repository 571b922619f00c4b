package checker

import "github.com/cumulus-solver/cumulus/model"

// A view is variable v as 2v, or its negation as 2v+1. Variable 0 is fixed at 0.
type view int

func toView(v model.Var) view { return view(2 * v) }

func (v view) neg() view { return v ^ 1 }

// A literal says that a view is at least a value.
type literal struct {
	view  view
	value int64
}

func (l literal) not() literal { return literal{l.view.neg(), 1 - l.value} }

func toLiteral(l model.Lit) literal {
	value := min(max(l.Value, -maxNumber), maxNumber)
	if l.Upper {
		return literal{toView(l.Var).neg(), -value}
	}
	return literal{toView(l.Var), value}
}

// bounds holds the lower bound of each view. No domain is ever empty.
type bounds struct {
	lowerBounds []int64
	// trail holds the previous bounds, for backtracking.
	trail []literal
}

func (b *bounds) addVariable(lo, hi int64) view {
	b.lowerBounds = append(b.lowerBounds, lo, -hi)
	return view(len(b.lowerBounds) - 2)
}

func (b *bounds) min(v view) int64 { return b.lowerBounds[v] }

func (b *bounds) max(v view) int64 { return -b.lowerBounds[v.neg()] }

func (b *bounds) holds(l literal) bool { return b.min(l.view) >= l.value }

// assume makes l true. It returns false, and changes nothing, if l is false.
func (b *bounds) assume(l literal) bool {
	if b.holds(l.not()) {
		return false
	}
	if !b.holds(l) {
		b.trail = append(b.trail, literal{l.view, b.lowerBounds[l.view]})
		b.lowerBounds[l.view] = l.value
	}
	return true
}

// backtrack restores the bounds to those at the given trail length.
func (b *bounds) backtrack(length int) {
	for i := len(b.trail) - 1; i >= length; i-- {
		b.lowerBounds[b.trail[i].view] = b.trail[i].value
	}
	b.trail = b.trail[:length]
}
