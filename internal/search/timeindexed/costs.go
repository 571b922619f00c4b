package timeindexed

import (
	"slices"

	"github.com/cumulus-solver/cumulus/internal/algo/arith"
	"github.com/cumulus-solver/cumulus/internal/presolve/normal"
	"github.com/cumulus-solver/cumulus/model"
)

// A view is a variable with a sign: v is 2v, and its negation is 2v + 1.
type view int32

func newView(v model.Var, isNegated bool) view {
	if isNegated {
		return view(2*v + 1)
	}
	return view(2 * v)
}

// splitTerm returns a term as a view with a positive coefficient.
func splitTerm(t model.Term) (view, int64) {
	return newView(t.Var, t.Coefficient < 0), max(t.Coefficient, -t.Coefficient)
}

// splitLiteral returns a literal as view ≥ value.
func splitLiteral(l model.Lit) (view, int64) {
	if l.Upper {
		return newView(l.Var, true), -l.Value
	}
	return newView(l.Var, false), l.Value
}

// An implication bounds a view from below, by a non-decreasing function of the view source.
type implication struct {
	source view
	apply  func(int64) int64
}

// A costReader expresses the objective in the times of jobs.
type costReader struct {
	*model.Model
	// implications lists those that bound each view, and sums the longer linear constraints that do.
	implications map[view][]implication
	sums         map[view][]*model.Linear
}

// A charge is a part of the objective that the time source bounds from below.
type charge = implication

func newCostReader(m *model.Model) *costReader {
	r := &costReader{Model: m, implications: map[view][]implication{}, sums: map[view][]*model.Linear{}}
	for _, clause := range m.Clauses {
		r.readClause(slices.DeleteFunc(slices.Clone(clause), func(l model.Lit) bool { return normal.Entails(m, l.Not()) }))
	}
	for i := range m.Linears {
		r.readLinear(&m.Linears[i])
	}
	return r
}

func (r *costReader) getRange(v view) (lo, hi int64) {
	d := r.Domain(model.Var(v / 2))
	if v%2 == 1 {
		return -d.Max, -d.Min
	}
	return d.Min, d.Max
}

func (r *costReader) readClause(clause model.Clause) {
	if len(clause) != 2 || normal.Entails(r.Model, clause[0]) || normal.Entails(r.Model, clause[1]) {
		return
	}
	for i, l := range clause {
		source, threshold := splitLiteral(clause[1-i].Not())
		target, value := splitLiteral(l)
		lo, _ := r.getRange(target)
		r.implications[target] = append(r.implications[target], implication{source, func(x int64) int64 {
			if x >= threshold {
				return value
			}
			return lo
		}})
	}
}

func (r *costReader) readLinear(l *model.Linear) {
	const maxPairedTerms = 3 // origin + duration ≤ end
	terms := slices.DeleteFunc(slices.Clone(l.Terms), func(t model.Term) bool { return r.Domain(t.Var).Fixed() })
	minSum, _ := r.Range(l.Terms)
	slack, isEnforced := l.Bound-minSum, normal.Entails(r.Model, l.If)
	for _, t := range terms {
		v, coefficient := splitTerm(t)
		switch {
		case !isEnforced && len(terms) == 1:
			lo, _ := r.getRange(v)
			literal := t.Var.AtMost(lo + arith.FloorDiv(slack, coefficient))
			if t.Coefficient < 0 {
				literal = t.Var.AtLeast(-literal.Value)
			}
			r.readClause(model.Clause{l.If.Not(), literal})
		case !isEnforced:
		case len(terms) > maxPairedTerms:
			r.sums[v^1] = append(r.sums[v^1], l)
		default:
			r.readPairs(t, terms, slack)
		}
	}
}

// readPairs adds the bound on the term bounded from each other term, with the rest at their minima.
// The terms exceed their minima by at most slack in total.
func (r *costReader) readPairs(bounded model.Term, terms []model.Term, slack int64) {
	negatedTarget, divisor := splitTerm(bounded)
	target := negatedTarget ^ 1
	lo, hi := r.getRange(target)
	for _, t := range terms {
		source, factor := splitTerm(t)
		sourceMin, sourceMax := r.getRange(source)
		if t == bounded || factor*(sourceMax-sourceMin)-slack <= -divisor*(hi-lo) {
			continue
		}
		r.implications[target] = append(r.implications[target], implication{source, func(x int64) int64 {
			excess := factor*(min(max(x, sourceMin), sourceMax)-sourceMin) - slack
			if divisor != 1 {
				excess = arith.CeilDiv(excess, divisor)
			}
			return min(max(hi+excess, lo), hi)
		}})
	}
}

// readObjective returns charges on the views that isTime accepts. The objective is at least their sum
// plus constant. It reports false if that sum may overflow.
func (r *costReader) readObjective(isTime func(view) bool) (charges []charge, constant int64, fits bool) {
	const maxMagnitude = 1 << 60
	pending, isExpanded := slices.Clone(r.Objective), map[model.Var]bool{}
	var magnitude int64
	for i := 0; i < len(pending) && magnitude < maxMagnitude; i++ {
		v, weight := splitTerm(pending[i])
		lo, hi := r.getRange(v)
		magnitude = arith.AddProduct(magnitude, weight, max(hi, -lo))
		if chain, found := r.findChain(v, isTime); found {
			charges = append(charges, charge{chain.source, func(x int64) int64 { return weight * (min(max(chain.apply(x), lo), hi) - lo) }})
		} else if sum, factor := r.findDefinition(pending[i], isExpanded); sum != nil {
			isExpanded[pending[i].Var] = true
			constant, magnitude = constant-factor*sum.Bound, arith.AddProduct(magnitude, factor, max(sum.Bound, -sum.Bound))
			for _, t := range sum.Terms {
				if t.Var != pending[i].Var {
					pending = append(pending, t.Var.Times(arith.AddProduct(0, factor, t.Coefficient)))
				}
			}
			continue
		}
		constant += weight * lo
	}
	return charges, constant, magnitude < maxMagnitude
}

// findDefinition returns a sum that bounds term from below if it is multiplied by factor, or nil.
func (r *costReader) findDefinition(term model.Term, isExpanded map[model.Var]bool) (sum *model.Linear, factor int64) {
	v, weight := splitTerm(term)
	for _, l := range r.sums[v] {
		_, coefficient := splitTerm(l.Terms[slices.IndexFunc(l.Terms, func(t model.Term) bool { return t.Var == term.Var })])
		if weight%coefficient == 0 && !slices.ContainsFunc(l.Terms, func(t model.Term) bool { return isExpanded[t.Var] }) {
			return l, weight / coefficient
		}
	}
	return nil, 0
}

// findChain composes the fewest implications that lead from a time to target.
func (r *costReader) findChain(target view, isTime func(view) bool) (chain implication, found bool) {
	const maxVisitCount = 100
	queue := []implication{{target, func(x int64) int64 { return x }}}
	for i := 0; i < len(queue); i++ {
		outer := queue[i]
		if isTime(outer.source) {
			return outer, true
		}
		for _, inner := range r.implications[outer.source] {
			if len(queue) < maxVisitCount && !slices.ContainsFunc(queue, func(other implication) bool { return other.source == inner.source }) {
				queue = append(queue, implication{inner.source, func(x int64) int64 { return outer.apply(inner.apply(x)) }})
			}
		}
	}
	return implication{}, false
}
