package energy

// Rule: a task overlaps a window by at least the minimum of its duration, the window's length,
// earliest end − window start, and window end − latest origin. The sum of overlap × height
// must not exceed limit × length. The slack bounds the overlap of each task, which moves it to one
// side of the window or makes it absent.
//
// Explanation: see explain.go.
//
// Cost: O(n) per window.
//
// Source: Erschler and Lopez.

import (
	"github.com/cumulus-solver/cumulus/internal/algo/arith"
	"github.com/cumulus-solver/cumulus/internal/cp/engine"
	"github.com/cumulus-solver/cumulus/internal/cp/resource"
)

// A window is the time interval [from, to).
type window struct{ from, to int64 }

func (w window) length() int64 { return w.to - w.from }

// minOverlap returns the minimum time that a task with these bounds runs in w.
func (w window) minOverlap(latestOrigin, earliestEnd, duration int64) int64 {
	return max(0, min(w.length(), duration, earliestEnd-w.from, w.to-latestOrigin))
}

// A prunedField identifies the variable that an inference bounds.
type prunedField uint8

const (
	fieldOrigin prunedField = iota
	fieldEnd
	fieldPresence
	fieldLimit
)

// A windowChecker makes and explains the inferences of a given window.
type windowChecker struct {
	resource.Resource
	engine      *engine.Engine
	id          engine.PropagatorID
	isFixedSize []bool
	// energies[i] is the minimum energy of task i in the current window.
	energies  []int64
	witnesses []witness
}

func newWindowChecker(e *engine.Engine, r resource.Resource) windowChecker {
	taskCount := len(r.Tasks)
	x := windowChecker{Resource: r, engine: e, isFixedSize: make([]bool, taskCount), energies: make([]int64, taskCount), witnesses: make([]witness, 0, taskCount)}
	for i := range r.Tasks {
		x.isFixedSize[i] = r.Tasks[i].IsMandatoryFixedSize(e)
	}
	return x
}

func (x *windowChecker) examineWindow(w window) bool {
	e := x.engine
	e.AddTicks(20 + 16*len(x.Tasks))
	var total int64
	for i := range x.Tasks {
		x.energies[i] = 0
		if t := &x.Tasks[i]; e.IsTrue(t.Presence) {
			x.energies[i] = e.Min(t.Height) * w.minOverlap(t.Origin.Max(e), t.End.Min(e), e.Min(t.Duration))
			total += x.energies[i]
		}
	}
	if !x.infer(x.Limit.AtLeast(arith.CeilDiv(total, w.length())), fieldLimit, 0, w) {
		return false
	}
	slack := e.Max(x.Limit)*w.length() - total
	for i := range x.Tasks {
		if !x.limitTaskEnergy(i, w, slack+x.energies[i]) {
			return false
		}
	}
	return true
}

// limitTaskEnergy prunes task i so that it uses at most energy in w.
func (x *windowChecker) limitTaskEnergy(i int, w window, energy int64) bool {
	e, t := x.engine, &x.Tasks[i]
	height, duration := e.Min(t.Height), e.Min(t.Duration)
	if height*min(duration, w.length()) <= energy || energy < 0 {
		return true // energy < 0 arises if a task shares a variable with the limit; the next call fails
	}
	maxOverlap := energy / height
	early, late := t.Origin.Max(e) < w.to-maxOverlap, t.End.Min(e) > w.from+maxOverlap
	switch {
	case !e.IsTrue(t.Presence):
		return !early || !late || x.infer(t.Presence.Not(), fieldPresence, i, w)
	case late:
		return x.infer(t.Origin.AtLeast(w.to-maxOverlap), fieldOrigin, i, w)
	case early:
		return x.infer(t.End.AtMost(w.from+maxOverlap), fieldEnd, i, w)
	}
	return true
}

func (x *windowChecker) infer(l engine.Lit, field prunedField, task int, w window) bool {
	e := x.engine
	return e.IsTrue(l) || e.Infer(l, x.id, e.StorePayload(uint64(field), uint64(task), uint64(w.from), uint64(w.to)))
}
