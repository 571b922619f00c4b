package timetable

import (
	"github.com/cumulus-solver/cumulus/internal/cp/engine"
	"github.com/cumulus-solver/cumulus/internal/cp/resource"
)

const rule = "timetable"

// Post enforces the resources. The engine must be at the root.
func Post(e *engine.Engine, resources []resource.Resource) {
	var group []resource.Resource
	usedBits, forbidden := 0, newForbiddenSets(e)
	for _, r := range resources {
		postHeightLimits(e, r)
	}
	for _, r := range resources {
		if !isPackable(e, r) {
			postSweep(e, r, forbidden)
			continue
		}
		width := laneWidth(e.Min(r.Limit))
		if usedBits+width > wordBits || (len(group) > 0 && !fitsPackedHorizon(e, append(group, r))) {
			postPacked(e, group, forbidden)
			group, usedBits = nil, 0
		}
		group, usedBits = append(group, r), usedBits+width
	}
	if len(group) > 0 {
		postPacked(e, group, forbidden)
	}
}

// postHeightLimits requires height ≤ limit for each task that is present and has a positive
// duration.
func postHeightLimits(e *engine.Engine, r resource.Resource) {
	e.SetSourceConstraint(r.ConstraintID)
	for _, t := range r.Tasks {
		if e.Max(t.Height) <= e.Min(r.Limit) {
			continue
		}
		isActive := t.Duration.AtLeast(1)
		switch {
		case e.IsTrue(isActive):
			isActive = t.Presence
		case !e.IsTrue(t.Presence) && e.IsLoggingProof():
			continue // the profile detects the overload once the task is fixed
		case !e.IsTrue(t.Presence):
			both := e.NewBool()
			e.AddClause(isActive.Not(), t.Presence.Not(), both)
			isActive = both
		}
		e.AddDifference(t.Height, 0, r.Limit, isActive)
	}
}

// A witness is a candidate task for an explanation.
type witness struct {
	// origin and end are the literals that make the task cover the time.
	origin, end engine.Lit
	height      int64
	cost        int64
	task        int
}

// dropCostlyWitnesses removes the most costly witnesses whose heights fit in slack. It returns the
// remaining witnesses and slack.
func dropCostlyWitnesses(witnesses []witness, slack int64) ([]witness, int64) {
	for {
		costliest, maxCost := -1, int64(0)
		for i := range witnesses {
			if w := &witnesses[i]; w.height <= slack && w.cost > maxCost {
				costliest, maxCost = i, w.cost
			}
		}
		if costliest < 0 {
			return witnesses, slack
		}
		slack -= witnesses[costliest].height
		witnesses[costliest] = witnesses[len(witnesses)-1]
		witnesses = witnesses[:len(witnesses)-1]
	}
}
