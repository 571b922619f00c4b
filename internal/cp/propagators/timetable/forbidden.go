package timetable

import (
	"math/bits"
	"slices"

	"github.com/cumulus-solver/cumulus/internal/cp/engine"
	"github.com/cumulus-solver/cumulus/internal/cp/resource"
)

// Forbidden sets.
//
// Rule: pairwise overlapping intervals share a time point. So in a set of tasks whose heights
// exceed the limit, some task ends by the origin of some task (itself, if its duration is 0).
//
// Explanation: that disjunction is a clause over order literals, each of which reifies a difference
// constraint. Unlike a time-tabling nogood it refers to no time point, so a search that branches on
// these literals refutes the overload once for the entire horizon.
//
// Cost: k² literals for k tasks. A set gets them only on slow convergence: after it has been
// overloaded at a series of slightly earlier or later times.
//
// Source: Igelmund and Radermacher; Laborie, "Complete MCS-based search".

const (
	// maxHistories is the number of tracked sets at which the table is cleared. Slowly converging
	// sets recur much sooner.
	maxHistories = 1 << 12
	// maxOrders bounds the number of order literals, and thus their memory to a few MB.
	maxOrders = 20_000
)

type forbiddenSets struct {
	engine *engine.Engine
	// histories is keyed by the hash of a set.
	histories map[uint64]overloadHistory
	// maxSlowStep is the largest shift in time that counts as slow convergence. Larger shifts soon
	// cross the horizon.
	maxSlowStep int64
	orders      map[order]engine.Lit
	// negationIDs maps an order literal to the proof constraint that its negation enforces.
	negationIDs map[engine.Lit]engine.ConstraintID
	// posted holds the hashes of the added clauses.
	posted map[uint64]bool

	// The set under construction: its tasks cannot all overlap while conditions hold.
	tasks      []interval
	conditions []engine.Lit
	hash       uint64
}

type interval struct{ origin, end resource.Point }

// An order is the precedence end ≤ origin.
type order struct{ end, origin resource.Point }

// An overloadHistory is the range of times at which one set was overloaded.
type overloadHistory struct {
	minTime, maxTime int64
	// extensionCount counts the overloads that extended the range by at most maxSlowStep, and
	// missCount the other overloads since the last extension.
	extensionCount, missCount int
}

func newForbiddenSets(e *engine.Engine) *forbiddenSets {
	return &forbiddenSets{
		engine: e, histories: map[uint64]overloadHistory{}, orders: map[order]engine.Lit{}, negationIDs: map[engine.Lit]engine.ConstraintID{}, posted: map[uint64]bool{},
	}
}

// enableForHorizon returns f, or nil if the horizon [from, to) is too short for slow convergence to
// matter.
func (f *forbiddenSets) enableForHorizon(from, to int64) *forbiddenSets {
	steps := int64(f.engine.SlowConvergenceSteps())
	if to-from <= steps*steps {
		return nil
	}
	f.maxSlowStep = max(f.maxSlowStep, (to-from)/steps)
	return f
}

func (f *forbiddenSets) beginSet() { f.tasks, f.conditions, f.hash = f.tasks[:0], f.conditions[:0], 0 }

// addTask adds a task to the current set. Under conditions, its height is large enough for the
// overload.
func (f *forbiddenSets) addTask(origin, end resource.Point, conditions ...engine.Lit) {
	f.tasks, f.conditions = append(f.tasks, interval{origin, end}), append(f.conditions, conditions...)
	f.hash += mixHash(uint64(origin.View)<<40 + uint64(end.Offset))
}

// mixHash is a bit mixer, so that sums of hashes identify sets.
func mixHash(x uint64) uint64 {
	const golden = 0x9e3779b97f4a7c15 // 2⁶⁴ divided by the golden ratio
	hi, lo := bits.Mul64(x+golden, x^golden)
	return hi ^ lo
}

// recordOverload records that the current set is overloaded at time, under the additional
// conditions.
func (f *forbiddenSets) recordOverload(time int64, conditions ...engine.Lit) {
	if len(f.histories) == maxHistories {
		clear(f.histories)
	}
	t, known := f.histories[f.hash]
	switch step, threshold := max(t.minTime-time, time-t.maxTime), f.engine.SlowConvergenceSteps(); {
	case !known || t.missCount > threshold:
		t = overloadHistory{minTime: time, maxTime: time}
	case step <= 0 || step > f.maxSlowStep:
		t.missCount++
	case t.extensionCount+1 < threshold:
		t = overloadHistory{minTime: min(t.minTime, time), maxTime: max(t.maxTime, time), extensionCount: t.extensionCount + 1}
	default:
		t = overloadHistory{minTime: time, maxTime: time}
		tasks, all := slices.Clone(f.tasks), slices.Concat(f.conditions, conditions)
		f.engine.DeferToRoot(func() { f.postClause(tasks, all) })
	}
	f.histories[f.hash] = t
}

// postClause adds the clause of a set if it is new, and prioritises its literals for branching.
func (f *forbiddenSets) postClause(tasks []interval, conditions []engine.Lit) {
	e := f.engine
	var clause []engine.Lit
	for _, l := range conditions {
		clause = append(clause, l.Not())
	}
	for _, a := range tasks {
		for _, b := range tasks {
			l, exists := f.getOrderLiteral(order{a.end, b.origin})
			if !exists {
				return
			}
			clause = append(clause, l)
		}
	}
	var hash uint64
	for _, l := range clause {
		e.BoostActivity(l)
		hash += mixHash(uint64(l))
	}
	e.AddTicks(100 * len(clause))
	if !f.posted[hash] {
		f.posted[hash] = true
		f.proveClause(tasks, clause)
		e.AddClause(clause...)
	}
}

// getOrderLiteral returns a literal equivalent to o. exists is false if that would exceed
// maxOrders.
func (f *forbiddenSets) getOrderLiteral(o order) (l engine.Lit, exists bool) {
	e, lag := f.engine, o.end.Offset-o.origin.Offset
	switch known, found := f.orders[o]; {
	case found:
		return known, true
	case o.end.View == o.origin.View:
		return engine.Zero.AtLeast(lag), true
	case e.IsFixed(o.end.View) || o.end.Max(e) <= o.origin.Min(e):
		return o.origin.AtLeast(o.end.Max(e)), true
	case e.IsFixed(o.origin.View) || o.end.Min(e) > o.origin.Max(e):
		return o.end.AtMost(o.origin.Max(e)), true
	case len(f.orders) == maxOrders:
		return engine.True, false
	}
	l = e.NewBool()
	trueID, falseID := f.defineOrder(engine.Difference{From: o.end.View, To: o.origin.View, Lag: lag, Guard: l})
	e.SetSourceConstraint(trueID)
	e.AddDifference(o.end.View, lag, o.origin.View, l)
	e.SetSourceConstraint(falseID)
	e.AddDifference(o.origin.View, 1-lag, o.end.View, l.Not())
	f.orders[o] = l
	return l, true
}
