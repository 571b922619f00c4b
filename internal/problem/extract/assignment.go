package extract

import (
	"slices"

	"github.com/cumulus-solver/cumulus/internal/presolve/normal"
	"github.com/cumulus-solver/cumulus/internal/problem"
	"github.com/cumulus-solver/cumulus/model"
)

// ReadSchedule implements [problem.Mapping]. a may omit the variables that the normal form added.
func (e *Extraction) ReadSchedule(a model.Assignment) problem.Schedule {
	a = normal.ExtendSolution(e.root.model, a)
	s := problem.NewSchedule(len(e.tasks))
	isChosen := func(o modelOption) bool {
		return o.outcome == nil || !slices.ContainsFunc(o.literals, func(l model.Lit) bool { return !a.Holds(l) })
	}
	for j, t := range e.tasks {
		k := max(0, slices.IndexFunc(t.Options, isChosen))
		s.Option[j], s.Start[j] = int32(k), a[t.Options[k].origin]
	}
	return s
}

// A completer propagates a schedule through the model.
type completer struct {
	extraction *Extraction
	*propagator
}

// CompleteSchedule implements [problem.Mapping].
func (e *Extraction) CompleteSchedule(s problem.Schedule) model.Assignment {
	e.mutex.Lock()
	defer e.mutex.Unlock()
	if e.completer == nil {
		e.completer = &completer{e, e.root.clone()}
	}
	return e.completer.completeSchedule(s)
}

// completeSchedule assigns the task variables from s, the objective variables their best remaining
// value, and the others any consistent value. It does not search, so the result may violate
// constraints that the problem omits. The caller must check it.
func (c *completer) completeSchedule(s problem.Schedule) model.Assignment {
	defer c.undo(0)
	if c.assignTasks(s) && c.propagate() && c.assignBudgets() {
		for _, leaf := range c.extraction.leaves {
			c.fixAtBound(leaf.Var, leaf.Coefficient < 0)
		}
		for _, term := range c.model.Objective {
			c.fixAtBound(term.Var, term.Coefficient < 0)
		}
		for v := range c.domains {
			c.fixAtBound(model.Var(v), false)
		}
	}
	return c.readLowerBounds()
}

func (c *completer) readLowerBounds() model.Assignment {
	a := make(model.Assignment, len(c.domains))
	for v, d := range c.domains {
		a[v] = d.lo
	}
	return a
}

// assignTasks fixes the variables that s determines, and reports whether all values are in their
// domains.
func (c *completer) assignTasks(s problem.Schedule) bool {
	e, ok := c.extraction, true
	for j, t := range e.tasks {
		o := &t.Options[s.Option[j]]
		if o.outcome != nil {
			for _, l := range o.literals {
				ok = c.assume(l) && ok
			}
		}
		if o.Absent || o.origin == 0 {
			continue
		}
		ok = c.fixVariable(o.origin, s.Start[j]) && ok
		for _, u := range t.uses {
			if !e.refutes(o, u.Presence) {
				duration := e.computeMinDuration(o, u)
				if len(t.calendars) > 0 {
					duration = o.End(s.Start[j]) - s.Start[j]
				}
				ok = c.fixVariable(u.Origin, s.Start[j]) && c.fixVariable(u.Duration, duration) && c.fixVariable(u.Height, e.domainIn(o, u.Height).lo) && ok
			}
		}
	}
	for k, peak := range e.ComputePeaks(s) {
		ok = c.assume(e.limits[k].AtLeast(peak)) && ok
	}
	return ok
}

// fixAtBound fixes v at the preferred bound of its domain or, on a conflict, at the other.
func (c *completer) fixAtBound(v model.Var, preferMax bool) {
	d, mark := c.domains[v], len(c.trail)
	if d.isFixed() {
		return
	}
	if preferMax {
		d.lo, d.hi = d.hi, d.lo
	}
	for _, value := range [2]int64{d.lo, d.hi} {
		if c.fixVariable(v, value) && c.propagate() {
			return
		}
		c.undo(mark)
	}
}
