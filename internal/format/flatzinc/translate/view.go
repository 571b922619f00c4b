package translate

import (
	"cmp"
	"slices"

	"github.com/cumulus-solver/cumulus/internal/algo/sliceutil"
	"github.com/cumulus-solver/cumulus/model"
)

// A view is scale·v + offset, and a constant if v is 0. A Boolean is a view whose
// values are 0 and 1.
type view struct {
	v             model.Var
	scale, offset int64
}

func constant(value int64) view { return view{offset: requireFinite(value)} }

func viewOf(v model.Var) view { return view{v: v, scale: 1} }

func (x view) isConstant() bool { return x.v == 0 }

func (x view) plus(value int64) view { return view{x.v, x.scale, add(x.offset, value)} }

func (x view) times(factor int64) view {
	if factor == 0 {
		return view{}
	}
	return view{x.v, multiply(x.scale, factor), multiply(x.offset, factor)}
}

func (x view) negated() view { return view{x.v, -x.scale, -x.offset} }

// not returns the negation of a Boolean.
func (x view) not() view { return x.negated().plus(1) }

// compose returns x with inner substituted for its variable.
func (x view) compose(inner view) view { return inner.times(x.scale).plus(x.offset) }

// evaluateAt returns the value of x for a value of its variable.
func (x view) evaluateAt(value int64) int64 { return add(multiply(x.scale, value), x.offset) }

// A linear is a sum in normal form: its terms are views without offsets, of distinct variables in
// ascending order.
type linear struct {
	terms    []view
	constant int64
}

// normalizeSum applies substitute to each view, and returns the sum in normal form.
func normalizeSum(xs []view, substitute func(view) view) linear {
	l := linear{terms: make([]view, 0, len(xs))}
	for _, x := range xs {
		x = substitute(x)
		l.constant = add(l.constant, x.offset)
		if !x.isConstant() {
			l.terms = append(l.terms, view{v: x.v, scale: x.scale})
		}
	}
	merged := sliceutil.MergeEqual(l.terms,
		func(a, b view) int { return cmp.Compare(a.v, b.v) },
		func(a, b view) view { return view{v: a.v, scale: add(a.scale, b.scale)} })
	l.terms = slices.DeleteFunc(merged, func(term view) bool { return term.scale == 0 })
	return l
}

func (l linear) plus(value int64) linear { return linear{l.terms, add(l.constant, value)} }

func (l linear) negated() linear { return linear{sliceutil.Map(l.terms, view.negated), -l.constant} }

// withoutTerm returns the sum without the term at index.
func (l linear) withoutTerm(index int) linear {
	return linear{slices.Concat(l.terms[:index], l.terms[index+1:]), l.constant}
}

func (l linear) toViews() []view { return append(slices.Clip(l.terms), constant(l.constant)) }

// asView returns the sum as one view, if it has at most one term.
func (l linear) asView() (x view, ok bool) {
	if len(l.terms) == 1 {
		x = l.terms[0]
	}
	return x.plus(l.constant), len(l.terms) <= 1
}

// isDifference reports whether the sum has the form k·x - k·y + constant.
func (l linear) isDifference() bool {
	return len(l.terms) == 2 && l.terms[0].scale == -l.terms[1].scale
}

func (l linear) toModelTerms() []model.Term {
	return sliceutil.Map(l.terms, func(term view) model.Term { return term.v.Times(term.scale) })
}
