package refute

// Rule: the energy of the tasks that lie within a window is at most the window's energy. This is
// presolve's energy bound as a failure test.
//
// Explanation: the bounds that keep those tasks within the window. Cost: O(n) for each distinct
// latest end.

import (
	"cmp"
	"slices"

	"github.com/cumulus-solver/cumulus/internal/cp/engine"
	"github.com/cumulus-solver/cumulus/internal/cp/propagators/energy"
	"github.com/cumulus-solver/cumulus/internal/cp/resource"
	"github.com/cumulus-solver/cumulus/internal/proof/checker"
)

// An overloadPropagator checks one resource at a time, or none.
type overloadPropagator struct {
	engine.EagerPropagator
	resource.Resource
	zones         []checker.Zone
	engine        *engine.Engine
	id            engine.PropagatorID
	windows       []taskWindow
	justification engine.Justification
}

// A taskWindow is a task with its time window, and the resource's prefix energy at both ends of the
// window.
type taskWindow struct {
	*resource.Task
	from, to, prefixAtFrom, prefixAtTo, energy int64
}

func postOverloadPropagator(e *engine.Engine) *overloadPropagator {
	o := &overloadPropagator{engine: e}
	o.id = e.RegisterPropagator(o, engine.LowestPriority)
	e.SubscribeToAll(o.id)
	return o
}

func (o *overloadPropagator) setResource(resources []resource.Resource, zones []checker.Zone) {
	o.Resource, o.zones = resource.Resource{}, zones
	if len(resources) > 0 && energy.IsOverflowSafe(o.engine, resources[0]) {
		o.Resource = resources[0]
	}
}

func (*overloadPropagator) Rule() string { return "energy" }

func (o *overloadPropagator) Justify(engine.Lit, uint32, int) engine.Justification {
	return o.justification
}

// prefixEnergy returns the available energy up to time, relative to an arbitrary origin.
func (o *overloadPropagator) prefixEnergy(time int64) int64 {
	limit := o.engine.Max(o.Limit)
	available := limit * time
	for _, z := range o.zones {
		available -= (limit - z.Limit) * max(0, min(time, z.To)-z.From)
	}
	return available
}

func (o *overloadPropagator) Propagate() bool {
	e := o.engine
	o.windows = o.windows[:0]
	for i := range o.Tasks {
		t := &o.Tasks[i]
		if from, to, minEnergy := t.Origin.Min(e), t.End.Max(e), e.Min(t.Duration)*e.Min(t.Height); minEnergy > 0 && e.IsTrue(t.Presence) {
			o.windows = append(o.windows, taskWindow{t, from, to, o.prefixEnergy(from), o.prefixEnergy(to), minEnergy})
		}
	}
	slices.SortFunc(o.windows, func(a, b taskWindow) int { return cmp.Compare(b.from, a.from) })
	isTested := map[int64]bool{}
	for _, lastWindow := range o.windows {
		if isTested[lastWindow.to] {
			continue
		}
		isTested[lastWindow.to] = true
		var total int64
		for i := range o.windows {
			if firstWindow := &o.windows[i]; firstWindow.to <= lastWindow.to {
				total += firstWindow.energy
				if total > lastWindow.prefixAtTo-firstWindow.prefixAtFrom {
					return o.reportOverload(firstWindow.from, lastWindow.to)
				}
			}
		}
	}
	return true
}

func (o *overloadPropagator) reportOverload(from, to int64) bool {
	e := o.engine
	reason := []engine.Lit{o.Limit.AtMost(e.Max(o.Limit))}
	for _, b := range o.windows {
		if b.from >= from && b.to <= to {
			reason = append(reason, b.Origin.AtLeast(from), b.End.AtMost(to), b.Presence,
				b.Duration.AtLeast(e.Min(b.Duration)), b.Height.AtLeast(e.Min(b.Height)))
		}
	}
	o.justification = engine.Justification{ConstraintID: o.ConstraintID, From: from, To: to}
	return e.Fail(o.id, reason)
}
