package encode

import (
	"github.com/cumulus-solver/cumulus/internal/sat/cnf"
	"github.com/cumulus-solver/cumulus/internal/sat/pb"
	"github.com/cumulus-solver/cumulus/model"
)

// A difference is the constraint x - y ≤ bound.
type difference struct {
	x, y  model.Var
	bound int64
}

// newDifference returns the constraint a ≤ b.
func newDifference(a, b timePoint) difference {
	return difference{a.variable, b.variable, b.offset - a.offset}
}

func (d difference) negate() difference { return difference{d.y, d.x, -d.bound - 1} }

// addDifference adds the constraint guard → d.
func (e *encoder) addDifference(guard int, d difference) {
	e.AtMost(pb.Diagram, guard, e.buildSum([]model.Term{d.x.Times(1), d.y.Times(-1)}), d.bound)
}

// findOrderLiteral returns the constant or existing literal that is equivalent to a ≤ b, or 0.
func (e *encoder) findOrderLiteral(a, b timePoint) int {
	d := newDifference(a, b)
	switch {
	case e.maxTime(a) <= e.minTime(b), d.x == d.y && d.bound >= 0:
		return cnf.True
	case e.minTime(a) > e.maxTime(b), d.x == d.y:
		return cnf.False
	}
	return e.orderLiterals[d]
}

// getOrderLiteral returns a literal that is true if and only if a ≤ b, and defines it on first
// use.
func (e *encoder) getOrderLiteral(a, b timePoint) int {
	literal := e.findOrderLiteral(a, b)
	if literal == 0 {
		defer e.enterCategory(categoryOrder)()
		d := newDifference(a, b)
		literal = e.NewVar()
		e.orderLiterals[d] = literal
		e.addDifference(literal, d)
		e.addDifference(-literal, d.negate())
	}
	return literal
}

// isMandatory reports whether span is always present and has a positive duration.
func (p *problem) isMandatory(span interval) bool {
	return span.presence == model.Lit{} && p.computeMinDuration(span) > 0
}

// separateIntervals adds the constraint that intervals i and j do not overlap. If both are mandatory,
// exactly one precedes the other, so a single literal represents both orders.
func (e *encoder) separateIntervals(i, j int) {
	a, b := e.intervals[i], e.intervals[j]
	forward, backward := e.findOrderLiteral(a.end, b.origin), e.findOrderLiteral(b.end, a.origin)
	switch {
	case forward == 0 && backward == 0 && i != j && e.isMandatory(a) && e.isMandatory(b):
		defer e.enterCategory(categoryOrder)()
		literal, aFirst, bFirst := e.NewVar(), newDifference(a.end, b.origin), newDifference(b.end, a.origin)
		e.orderLiterals[aFirst], e.orderLiterals[bFirst] = literal, -literal
		e.addDifference(literal, aFirst)
		e.addDifference(-literal, bFirst)
	case forward == 0 || forward != -backward:
		defer e.enterCategory(categoryExclusions)()
		e.Add(e.buildNoOverlapClause(i, j)...)
	}
}

// addPairOrders defines the order literals of e.orderedPairs, until poll returns an error. They are
// redundant, but a learnt clause about an order holds at all times, which shortens refutations.
func (e *encoder) addPairOrders(poll func() error) {
	for _, pair := range e.orderedPairs {
		if poll() == nil {
			e.separateIntervals(pair[0], pair[1])
		}
	}
}

// buildNoOverlapClause returns a clause stating that the intervals have no common time. Intervals
// that overlap pairwise have a common time, so it suffices that one interval is absent, is empty,
// or ends before another starts.
func (e *encoder) buildNoOverlapClause(intervals ...int) []int {
	var clause []int
	for _, i := range intervals {
		span := e.intervals[i]
		clause = append(clause, -e.encodeLiteral(span.presence), -e.encodeLiteral(span.hasDuration))
		for _, j := range intervals {
			if j != i {
				clause = append(clause, e.getOrderLiteral(span.end, e.intervals[j].origin))
			}
		}
	}
	return clause
}
