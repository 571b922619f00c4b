package packing

import (
	"slices"

	"github.com/cumulus-solver/cumulus/internal/cp/engine"
	"github.com/cumulus-solver/cumulus/internal/cp/propagators/energy"
	"github.com/cumulus-solver/cumulus/internal/cp/resource"
)

// The propagators use tables indexed by height, and take at least quadratic time.
const maxLimit, maxTasks = 512, 128

// An area holds the present fixed-size tasks of a resource, and their slack under the current
// bounds.
type area struct {
	engine.EagerPropagator
	engine     *engine.Engine
	id         engine.PropagatorID
	limitView  engine.View
	rectangles []rectangle
	energy     int64

	from, to, limit, slack int64
	reason                 []engine.Lit
}

// A rectangle is a fixed-size task, with the bounds of its origin at the last readBounds.
type rectangle struct {
	origin           resource.Point
	duration, height int64
	earliest, latest int64
}

// newArea returns false if the resource is too small or too large for the rules.
func newArea(e *engine.Engine, r resource.Resource) (area, bool) {
	r.Tasks = slices.DeleteFunc(slices.Clone(r.Tasks), func(t resource.Task) bool {
		return !t.IsMandatoryFixedSize(e) || e.Min(t.Duration) == 0 || e.Min(t.Height) == 0
	})
	if len(r.Tasks) < 2 || len(r.Tasks) > maxTasks || e.Max(r.Limit) > maxLimit || !energy.IsOverflowSafe(e, r) {
		return area{}, false
	}
	a := area{engine: e, limitView: r.Limit}
	for _, t := range r.Tasks {
		a.rectangles = append(a.rectangles, rectangle{origin: t.Origin, duration: e.Min(t.Duration), height: e.Min(t.Height)})
		a.energy += e.Min(t.Duration) * e.Min(t.Height)
	}
	return a, true
}

// ComputeSlack returns the slack of r, or false if the propagators do not apply to it.
func ComputeSlack(e *engine.Engine, r resource.Resource) (int64, bool) {
	a, ok := newArea(e, r)
	if ok {
		a.readBounds()
	}
	return a.slack, ok
}

func (a *area) subscribeToBounds() {
	a.engine.Subscribe(a.id, a.limitView.Neg())
	for _, b := range a.rectangles {
		a.engine.Subscribe(a.id, b.origin.View, b.origin.View.Neg())
	}
}

// readBounds updates the bounds and the slack, and reports whether the slack is non-negative.
func (a *area) readBounds() bool {
	e := a.engine
	e.AddTicks(20 + 5*len(a.rectangles))
	a.from, a.to = a.rectangles[0].origin.Min(e), a.rectangles[0].origin.Max(e)
	for i := range a.rectangles {
		b := &a.rectangles[i]
		b.earliest, b.latest = b.origin.Min(e), b.origin.Max(e)
		a.from, a.to = min(a.from, b.earliest), max(a.to, b.latest+b.duration)
	}
	a.limit = e.Max(a.limitView)
	a.slack = a.limit*(a.to-a.from) - a.energy
	return a.slack >= 0
}

// beginReason resets a.reason to the bounds that determine the slack.
func (a *area) beginReason() {
	e := a.engine
	e.AddTicks(10 * len(a.rectangles))
	a.reason = append(a.reason[:0], a.limitView.AtMost(a.limit))
	for _, b := range a.rectangles {
		if e.RootMin(b.origin.View)+b.origin.Offset < a.from {
			a.reason = append(a.reason, b.origin.AtLeast(a.from))
		}
		if e.RootMax(b.origin.View)+b.origin.Offset > a.to-b.duration {
			a.reason = append(a.reason, b.origin.AtMost(a.to-b.duration))
		}
	}
}

// failOverload reports the conflict of a negative slack.
func (a *area) failOverload() bool {
	a.beginReason()
	return a.engine.Fail(a.id, a.reason)
}

// appendReason appends l to a.reason, and returns it.
func (a *area) appendReason(l engine.Lit) []engine.Lit {
	a.reason = append(a.reason, l)
	return a.reason
}
