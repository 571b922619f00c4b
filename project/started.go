package project

// The status time and the started tasks, as bounds, modes and pools of a boundedProject.

import (
	"fmt"
	"math/big"
	"slices"
)

// applyStatus returns rp with a project in which each started task is mandatory and has its start as
// its window, and each other window begins at the status time or later. It returns rp itself if there
// is nothing to apply.
func (rp *resolvedProject) applyStatus() *resolvedProject {
	if rp.StatusTime == nil && !rp.hasStartedTasks() {
		return rp
	}
	applied := *rp
	applied.Project = new(*rp.Project)
	applied.Tasks = slices.Clone(rp.Tasks)
	for i := range applied.Tasks {
		t := &applied.Tasks[i]
		t.Start = rp.StartRange(t)
		if t.HasStarted() {
			t.Optional, t.Penalty = false, 0
			// Tasks may share their requirements, and the address of one identifies its pool.
			t.ResourceRequirements, t.Modes = slices.Clone(t.ResourceRequirements), slices.Clone(t.Modes)
			for k := range t.Modes {
				t.Modes[k].ResourceRequirements = slices.Clone(t.Modes[k].ResourceRequirements)
			}
		}
	}
	return &applied
}

// hasPinnedResources reports whether the task has started with stated resources.
func (t *Task) hasPinnedResources() bool {
	return t.HasStarted() && t.Baseline.AssignedResources != nil
}

// allowsBaseline reports whether the zero-based mode k of t can equal its baseline in all but the start.
func (rp *resolvedProject) allowsBaseline(t *Task, k int) bool {
	b := t.Baseline
	if b.Mode != 0 && b.Mode != min(k+1, len(t.Modes)) {
		return false
	}
	if b.AssignedResources == nil {
		return true
	}
	all := slices.Concat(b.AssignedResources...)
	slices.Sort(all)
	return len(slices.Compact(all)) == len(all) &&
		slices.EqualFunc(t.modeAt(k).ResourceRequirements, b.AssignedResources, func(q ResourceRequirement, names []string) bool {
			return int64(len(names)) == q.count() && !slices.ContainsFunc(names, func(name string) bool { return rp.describeMismatch(&q, name) != "" })
		})
}

// listBaselineModes returns the zero-based modes in which t can equal its baseline.
func (rp *resolvedProject) listBaselineModes(t *Task) (modes []int) {
	for k := range t.modeCount() {
		if rp.allowsBaseline(t, k) {
			modes = append(modes, k)
		}
	}
	return modes
}

// findStartedPools fills the cache of lookUpPool for the started tasks. They may exceed any renewable
// capacity, and have only the resources that their baselines state.
func (bp *boundedProject) findStartedPools() {
	type subsetKey struct {
		superset *pool
		names    string
	}
	subsets := map[subsetKey]*pool{}
	for i := range bp.Tasks {
		t := &bp.Tasks[i]
		for k := 0; k < t.modeCount() && t.HasStarted(); k++ {
			requirements, isPinned := t.modeAt(k).ResourceRequirements, t.hasPinnedResources() && bp.allowsBaseline(t, k)
			for n := range requirements {
				q := &requirements[n]
				p := bp.lookUpPool(q, 0)
				if isPinned {
					key := subsetKey{p, fmt.Sprintf("%q", t.Baseline.AssignedResources[n])}
					if subsets[key] == nil {
						subsets[key] = bp.addSubpool(p, t.Baseline.AssignedResources[n])
					}
					p = subsets[key]
				}
				p.hasStartedUser = true
				bp.poolsByRequirement[requirementKey{q, false}], bp.poolsByRequirement[requirementKey{q, true}] = p, p
			}
		}
	}
}

// addSubpool returns a new pool with the candidates of superset that have one of the names.
func (bp *boundedProject) addSubpool(superset *pool, names []string) *pool {
	subset := &pool{assignees: new(big.Int), skill: superset.skill}
	for _, c := range superset.candidates {
		if slices.Contains(names, bp.source.Resources[c.assignee].Name) {
			subset.candidates = append(subset.candidates, c)
			subset.assignees.SetBit(subset.assignees, int(c.assignee), 1)
		}
	}
	bp.poolList = append(bp.poolList, subset)
	return subset
}

// addPinnedDemands returns a mode of a started task with the resources of its baseline as further demands.
func (t *Task) addPinnedDemands(mode Mode) Mode {
	if t.hasPinnedResources() && len(mode.ResourceRequirements) > 0 {
		mode.Demand = addToRanges(mode.Demand, mode.addAssignedDemands(nil, t.Baseline.AssignedResources))
	}
	return mode
}

// restrictStartedBounds computes the duration of a started task whose breaks are known, and marks the
// bounds as infeasible if no mode can equal the baseline.
func (bp *boundedProject) restrictStartedBounds(task int, e *taskBounds) {
	t := &bp.Tasks[task]
	e.infeasible = !bp.allowsBaseline(t, bp.modesOf(task)[0])
	if variants := bp.breakVariants[task]; len(variants) == 1 && (t.hasPinnedResources() || !bp.hasAssignedBreaks(task)) {
		breaks, start := bp.breakTable.findBreaks(t.addPinnedDemands(t.modeAt(variants[0].mode)).minDemands()), e.start.lo
		e.duration = interval{breaks.End(start, e.work.lo) - start, breaks.End(start, e.work.hi) - start}
		if _, isPaused := breaks.At(start); isPaused && e.work.lo > 0 {
			e.infeasible = true
		}
	}
}

// diagnoseStarted returns why a started task cannot equal its baseline whatever its end, or "".
func (bp *boundedProject) diagnoseStarted(task int) string {
	switch t := &bp.Tasks[task]; {
	case !t.HasStarted():
	case !bp.allowsBaseline(t, bp.modesOf(task)[0]):
		return t.describeUnsuitableBaseline()
	case bp.computeInitialBounds(task).infeasible:
		return fmt.Sprintf("task %q pauses, but has started at %d, in a break of its resources", t.Name, t.Baseline.Start)
	}
	return ""
}

func (t *Task) describeUnsuitableBaseline() string {
	return fmt.Sprintf("task %q has started with the resources %q, which do not meet its resource requirements", t.Name, t.Baseline.AssignedResources)
}

// findFrontier sets bp.frontier, and removes the lags from started tasks that the windows imply.
func (bp *boundedProject) findFrontier() {
	bp.frontier = infinity
	for i := range bp.Tasks {
		if !bp.Tasks[i].HasStarted() {
			bp.frontier = min(bp.frontier, bp.bounds[i].start.lo)
		}
	}
	if bp.hasStartedTasks() {
		bp.lags = slices.DeleteFunc(bp.lags, func(l lag) bool {
			from, to := &bp.bounds[l.from.task], &bp.bounds[l.to.task]
			return bp.Tasks[l.from.task].HasStarted() && from.start.hi+from.offsetOf(l.from).hi+l.gap <= to.start.lo+to.offsetOf(l.to).lo
		})
	}
}

// isFinished reports whether task has started, and ends before any task that has not started can start.
func (bp *boundedProject) isFinished(task int) bool {
	return bp.Tasks[task].HasStarted() && bp.bounds[task].end.hi <= bp.frontier
}

// hasInterleavedStart reports whether some started task may start after one that has not started.
func (bp *boundedProject) hasInterleavedStart() bool {
	for i := range bp.Tasks {
		if bp.Tasks[i].HasStarted() && bp.bounds[i].start.lo > bp.frontier {
			return true
		}
	}
	return false
}
