package extract

// An entry of a cumulative that lasts from a time until after all others, or from before all others
// until a time, represents a change of a stock at that time.

import (
	"github.com/cumulus-solver/cumulus/internal/problem"
	"github.com/cumulus-solver/cumulus/model"
)

// A stockEntry is an entry that represents an increase or a decrease of the load at a time.
type stockEntry struct {
	resourceUse
	time       model.Var
	isIncrease bool
}

// computeTimeSpan returns the earliest and the latest time of the entries of c.
func (r *reader) computeTimeSpan(c *model.Cumulative) interval {
	result := interval{model.MaxValue, -model.MaxValue}
	for _, t := range c.Tasks {
		origin, end := r.root.domains[t.Origin], r.root.domains[t.End].hi
		if t.End == 0 {
			end = origin.hi + r.root.domains[t.Duration].hi
		}
		result = interval{min(result.lo, origin.lo), max(result.hi, end)}
	}
	return result
}

// readStockEntry reports whether u is a stock entry, and stores it until its time has a task.
func (r *reader) readStockEntry(u resourceUse, timeSpan interval) bool {
	origin, duration, end := r.root.domains[u.Origin], r.root.domains[u.Duration], r.root.domains[u.End]
	const endEquationLinears = 2
	isUnconstrained := len(r.root.linears.Of(int32(u.Duration))) == endEquationLinears && len(r.root.clauses.Of(int32(u.Duration))) == 0
	if u.End == 0 || !isUnconstrained || !r.root.holds(u.Presence) || duration.lo > max(0, end.lo-origin.hi) || duration.hi < end.hi-origin.lo {
		return false
	}
	switch {
	case end.isFixed() && end.lo == timeSpan.hi && origin.hi < end.lo:
		r.stockEntries = append(r.stockEntries, stockEntry{u, u.Origin, true})
	case origin.isFixed() && origin.lo == timeSpan.lo:
		r.stockEntries = append(r.stockEntries, stockEntry{u, u.End, false})
	default:
		return false
	}
	r.roles[u.Duration].kind = stockDuration
	return true
}

// markStockEntries assigns roles to the times and variable amounts of the stock entries.
func (r *reader) markStockEntries() {
	for _, e := range r.stockEntries {
		switch owner := r.roles[e.time]; {
		case owner.kind == unknown:
			r.roles[e.time].kind = unassignedTime
		case owner.kind == point && r.roles[e.Height].kind == unknown && !r.root.domains[e.Height].isFixed():
			r.roles[e.Height] = role{kind: size, task: owner.task}
		}
	}
}

// readChanges adds the stock changes to each option.
func (r *reader) readChanges() bool {
	for _, e := range r.stockEntries {
		role, resource := r.roles[e.time], &r.Resources[e.resource]
		if role.kind != point {
			continue
		}
		resource.Stock = true
		if !e.isIncrease {
			resource.Initial += r.root.domains[e.Height].lo
		}
		for k := range r.tasks[role.task].Options {
			o := &r.tasks[role.task].Options[k]
			quantity := r.domainIn(o, e.Height).lo
			if !e.isIncrease {
				quantity = -r.root.domains[e.Height].lo
			}
			o.Changes = append(o.Changes, problem.Change{Amount: problem.Amount{Index: e.resource, Quantity: quantity}, AtEnd: role.atEnd, Offset: role.offset})
		}
	}
	return true
}
