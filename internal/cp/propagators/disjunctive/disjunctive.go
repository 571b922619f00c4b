package disjunctive

import (
	"slices"

	"github.com/cumulus-solver/cumulus/internal/cp/engine"
	"github.com/cumulus-solver/cumulus/internal/cp/propagators/energy"
	"github.com/cumulus-solver/cumulus/internal/cp/resource"
)

const rule = "disjunctive"

// Orders holds the order literals of an engine. Sets that share a pair of tasks
// share its literals.
type Orders struct {
	engine *engine.Engine
	// before[{a, b}] is the literal that a precedes b.
	before map[[2]interval]engine.Lit
	// remainingPairs is the number of pairs that may still get literals.
	remainingPairs int
	posted         [][]interval
	// maxVariable is the highest variable of an order literal.
	maxVariable int
	// constraintIDs maps an order literal to the proof constraint of the difference that it guards.
	constraintIDs map[engine.Lit]engine.ConstraintID
}

// An interval is a task without its height.
type interval struct {
	origin, end resource.Point
	duration    engine.View
	presence    engine.Lit
}

// NewOrders returns an empty store that creates literals for at most maxPairs pairs.
func NewOrders(e *engine.Engine, maxPairs int) *Orders {
	return &Orders{engine: e, before: map[[2]interval]engine.Lit{}, remainingPairs: maxPairs, constraintIDs: map[engine.Lit]engine.ConstraintID{}}
}

// IsDisjunctive reports whether r is equivalent to a no-overlap constraint: each task fits alone,
// and no two fit together.
func IsDisjunctive(e *engine.Engine, r resource.Resource) bool {
	minHeight, secondMinHeight := e.Max(r.Limit)+1, e.Max(r.Limit)+1
	for _, t := range r.Tasks {
		height := e.Min(t.Height)
		if height == 0 || e.Max(t.Height) > e.Min(r.Limit) {
			return false
		}
		minHeight, secondMinHeight = min(minHeight, height), min(secondMinHeight, max(minHeight, height))
	}
	return minHeight+secondMinHeight > e.Max(r.Limit)
}

// Reserve preallocates the literals for resources, which saves a quarter of the loading time.
func (o *Orders) Reserve(resources []resource.Resource) {
	pairs, literals := 0, 0
	for _, r := range resources {
		n := len(r.Tasks)
		if addedPairs := n * (n - 1) / 2; pairs+addedPairs <= o.remainingPairs && IsDisjunctive(o.engine, r) {
			pairs, literals = pairs+addedPairs, literals+addedPairs
			if !r.Tasks[0].IsMandatoryFixedSize(o.engine) {
				literals += addedPairs
			}
		}
	}
	o.engine.ReserveOrderLiterals(literals)
	if len(o.before) == 0 {
		o.before = make(map[[2]interval]engine.Lit, 2*pairs)
	}
}

// Post adds the propagators for r, which must satisfy [IsDisjunctive], and reports whether they
// enforce it. If r has too many pairs, it gets only edge finding and still needs time-tabling.
func (o *Orders) Post(r resource.Resource, budget resource.Budget) bool {
	e, n := o.engine, len(r.Tasks)
	intervals := make([]interval, n)
	for i, t := range r.Tasks {
		intervals[i] = interval{t.Origin, t.End, t.Duration, t.Presence}
	}
	if slices.ContainsFunc(o.posted, func(set []interval) bool { return slices.Equal(set, intervals) }) {
		return true
	}
	if n > 2 {
		if recorder := e.Recorder(); recorder != nil {
			r.ConstraintID = recorder.DeriveDisjunctive(r.ConstraintID)
		}
		energy.PostEdgeDetection(e, o.toUnitResource(r), rule, budget)
	}
	pairs := n * (n - 1) / 2
	if pairs > o.remainingPairs {
		return false
	}
	o.remainingPairs, o.posted = o.remainingPairs-pairs, append(o.posted, intervals)
	// before[i][j] means that j precedes i, and after[i][j] that j follows i.
	before, after := make([][]engine.Lit, n), make([][]engine.Lit, n)
	for i := range n {
		before[i], after[i] = slices.Repeat([]engine.Lit{engine.False}, n), slices.Repeat([]engine.Lit{engine.False}, n)
		for j := range i {
			first, second := o.getOrderLiterals(intervals[j], intervals[i])
			before[i][j], after[j][i], before[j][i], after[i][j] = first, first, second, second
		}
	}
	if n > 2 {
		o.postPrecedences(r, before, budget)
		o.postPrecedences(r.Mirror(), after, budget)
	}
	return true
}

// toUnitResource returns r with its limit and all heights set to 1.
func (o *Orders) toUnitResource(r resource.Resource) resource.Resource {
	r.Limit, r.Tasks = o.engine.NewInt(1, 1), slices.Clone(r.Tasks)
	for i := range r.Tasks {
		r.Tasks[i].Height = r.Limit
	}
	return r
}

// getOrderLiterals returns the literals for "a before b" and "b before a", and creates them if
// needed. If both tasks are present with positive durations, each is the negation of the other.
func (o *Orders) getOrderLiterals(a, b interval) (first, second engine.Lit) {
	e := o.engine
	if known, found := o.before[[2]interval{a, b}]; found {
		return known, o.before[[2]interval{b, a}]
	}
	exemptions := []engine.Lit{a.presence.Not(), b.presence.Not(), a.duration.AtMost(0), b.duration.AtMost(0)}
	first = e.NewBool()
	second = first.Not()
	exemptions = slices.DeleteFunc(exemptions, e.IsFalse)
	if len(exemptions) > 0 {
		second = e.NewBool()
	}
	constraintIDs := o.proveOrders(a, b, first, second, exemptions)
	if len(exemptions) > 0 {
		e.SetSourceConstraint(constraintIDs.either)
		e.AddClause(append(exemptions, first, second)...)
	}
	e.SetSourceConstraint(constraintIDs.first)
	e.AddDifference(a.end.View, a.end.Offset-b.origin.Offset, b.origin.View, first)
	e.SetSourceConstraint(constraintIDs.second)
	e.AddDifference(b.end.View, b.end.Offset-a.origin.Offset, a.origin.View, second)
	o.before[[2]interval{a, b}], o.before[[2]interval{b, a}] = first, second
	o.maxVariable = e.VariableCount()
	return first, second
}

// LookUpOrder returns the points of the precedence end ≤ origin that l enforces, if l is an order
// literal. It takes time linear in the number of pairs.
func (o *Orders) LookUpOrder(l engine.Lit) (end, origin resource.Point, found bool) {
	for pair, before := range o.before {
		if before == l {
			return pair[0].end, pair[1].origin, true
		}
	}
	return end, origin, false
}

// ExtendSolution appends to values, which is indexed by variable, the values of the order literals.
// Other auxiliary variables get their lower bounds.
func (o *Orders) ExtendSolution(values []int64) []int64 {
	if len(o.before) == 0 {
		return values
	}
	e, knownCount := o.engine, len(values)
	values = slices.Clip(values)
	for v := knownCount; v <= o.maxVariable; v++ {
		values = append(values, e.RootMin(engine.View(2*v)))
	}
	timeOf := func(p resource.Point) int64 { return values[p.View.Variable()] + p.Offset }
	for pair, l := range o.before {
		if v := l.View(); v.Variable() >= knownCount && !v.IsNegated() && timeOf(pair[0].origin) < timeOf(pair[1].origin) {
			values[v.Variable()] = 1
		}
	}
	e.AddTicks(20 * len(o.before))
	return values
}
