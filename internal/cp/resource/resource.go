package resource

import "github.com/cumulus-solver/cumulus/internal/cp/engine"

// A Point is a time: a view plus a constant.
type Point struct {
	View   engine.View
	Offset int64
}

// Min is the earliest value of the point.
func (p Point) Min(e *engine.Engine) int64 { return e.Min(p.View) + p.Offset }

// Max is the latest value of the point.
func (p Point) Max(e *engine.Engine) int64 { return e.Max(p.View) + p.Offset }

// AtLeast is the literal p ≥ time.
func (p Point) AtLeast(time int64) engine.Lit { return p.View.AtLeast(time - p.Offset) }

// AtMost is the literal p ≤ time.
func (p Point) AtMost(time int64) engine.Lit { return p.View.AtMost(time - p.Offset) }

// Neg is the point with time reversed.
func (p Point) Neg() Point { return Point{p.View.Neg(), -p.Offset} }

// A Task uses Height units during [Origin, End) if Presence is true. Other constraints enforce
// origin + duration = end. With a fixed duration, Origin and End share one view.
type Task struct {
	Origin, End      Point
	Duration, Height engine.View
	Presence         engine.Lit
}

// IsMandatoryFixedSize reports whether the task is present and has a fixed duration and height.
func (t *Task) IsMandatoryFixedSize(e *engine.Engine) bool {
	return e.IsTrue(t.Presence) && t.HasFixedSize(e)
}

// HasFixedSize reports whether the duration and the height are constants.
func (t *Task) HasFixedSize(e *engine.Engine) bool {
	return e.IsFixed(t.Duration) && e.IsFixed(t.Height) && t.End == Point{t.Origin.View, t.Origin.Offset + e.Min(t.Duration)}
}

// A Resource is a cumulative constraint.
type Resource struct {
	Tasks []Task
	Limit engine.View
	// ConstraintID identifies the resource in a proof.
	ConstraintID engine.ConstraintID
}

// Subscribe wakes propagator id when a bound of a task or the limit tightens.
func (r Resource) Subscribe(e *engine.Engine, id engine.PropagatorID) {
	e.Subscribe(id, r.Limit.Neg())
	for _, t := range r.Tasks {
		e.Subscribe(id, t.Origin.View, t.Origin.View.Neg(), t.End.View, t.End.View.Neg(), t.Duration, t.Height, t.Presence.View())
	}
}

// Mirror returns the resource with time reversed. A rule that filters earliest origins on the
// mirror filters latest ends on r.
func (r Resource) Mirror() Resource {
	tasks := make([]Task, len(r.Tasks))
	for i, t := range r.Tasks {
		t.Origin, t.End = t.End.Neg(), t.Origin.Neg()
		tasks[i] = t
	}
	r.Tasks = tasks
	return r
}
