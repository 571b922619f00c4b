package project

import (
	"cmp"
	"fmt"
	"slices"
)

// Obstacle returns the reason why the project is infeasible, if one can be found without search: a
// window too short for its task, a demand above a capacity, an exceeded budget or stock, a cycle of
// precedences, or a chain of them that ends too late. It returns "" otherwise, and for an invalid
// project.
func (p *Project) Obstacle() string {
	bp, err := p.computeBounds()
	if err != nil {
		return ""
	}
	for _, diagnose := range []func() string{bp.diagnoseTasks, bp.diagnoseBudgets, bp.diagnoseStocks, bp.diagnosePrecedences} {
		if reason := diagnose(); reason != "" {
			return reason
		}
	}
	return ""
}

func (bp *boundedProject) diagnoseTasks() string {
	for i := range bp.Tasks {
		t := &bp.Tasks[i]
		if t.Optional {
			continue
		}
		if bp.bounds[i].infeasible {
			return cmp.Or(bp.diagnoseStarted(i), bp.diagnoseWindow(i))
		}
		minDuration := bp.bounds[i].duration.lo
		if t.HasStarted() || slices.ContainsFunc(bp.modesOf(i), func(k int) bool { return bp.findExcessDemand(t.modeAt(k), minDuration) == nil }) {
			continue
		}
		if len(t.Modes) > 1 {
			return fmt.Sprintf("no mode of task %q fits the resources: mode 1 needs %v", t.Name, bp.findExcessDemand(t.modeAt(0), minDuration))
		}
		return fmt.Sprintf("task %q needs %v", t.Name, bp.findExcessDemand(t.modeAt(0), minDuration))
	}
	return ""
}

func (bp *boundedProject) diagnoseWindow(task int) string {
	switch name, e := bp.Tasks[task].Name, bp.computeInitialBounds(task); {
	case e.start.isEmpty():
		return fmt.Sprintf("task %q must start by %d, but has not started at the status time %d", name, e.start.hi, e.start.lo)
	case e.end.isEmpty():
		return fmt.Sprintf("task %q cannot end before %d, which is after the deadline %d", name, e.end.lo, e.end.hi)
	case e.start.lo+e.duration.lo > e.end.hi:
		return fmt.Sprintf("task %q cannot start before %d and lasts at least %d, but must end by %d", name, e.start.lo, e.duration.lo, e.end.hi)
	default:
		return fmt.Sprintf("task %q must start by %d and lasts at most %d, but cannot end before %d", name, e.start.hi, e.duration.hi, e.end.lo)
	}
}

func (bp *boundedProject) diagnoseBudgets() string {
	if !slices.ContainsFunc(bp.Resources, func(r Resource) bool { return r.NonRenewable }) {
		return ""
	}
	totals, users := make([]int64, len(bp.Resources)), make([][]string, len(bp.Resources))
	for i := range bp.Tasks {
		t, modes := &bp.Tasks[i], bp.modesOf(i)
		for name := range t.modeAt(modes[0]).Demand {
			var minDemand int64 = infinity
			for _, k := range modes {
				minDemand = min(minDemand, t.modeAt(k).Demand[name].lo)
			}
			if r := bp.resourceIndex[name]; minDemand > 0 && bp.Resources[r].NonRenewable && !t.Optional {
				totals[r], users[r] = totals[r]+minDemand, append(users[r], t.Name)
			}
		}
	}
	for r, total := range totals {
		if total > bp.maxCapacities[r] {
			return fmt.Sprintf("resource %q has %d in all, but at least %d is needed (%s)", bp.Resources[r].Name, bp.maxCapacities[r], total, formatTaskList(users[r]))
		}
	}
	return ""
}

func (bp *boundedProject) diagnosePrecedences() string {
	earliest := make([]int64, len(bp.Tasks))
	for i := range earliest {
		earliest[i] = bp.bounds[i].start.lo
	}
	paths := bp.buildNetwork(bp.isUnconditional).TraceLongestPaths(earliest)
	if cycle := paths.Cycle; cycle != nil {
		first := slices.Index(cycle, slices.Min(cycle))
		return "the precedences form a cycle that no schedule can keep: " + bp.formatPath(slices.Concat(cycle[first:], cycle[:first+1]))
	}
	for i, start := range earliest {
		if e := &bp.bounds[i]; start > e.start.hi {
			return fmt.Sprintf("task %q must start by %d, but cannot start before %d because of the precedences %s",
				bp.Tasks[i].Name, e.start.hi, start, bp.formatPath(paths.PathTo(int32(i))))
		}
	}
	return ""
}

func (bp *boundedProject) formatPath(tasks []int32) string {
	names := make([]string, len(tasks))
	for k, i := range tasks {
		names[k] = bp.Tasks[i].Name
	}
	return joinNames(names, " → ")
}
