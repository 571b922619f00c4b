package heuristic

import (
	"slices"

	"github.com/cumulus-solver/cumulus/internal/problem"
)

// A poolTable holds what the searches derive from the requirements.
type poolTable struct {
	// assigned is the active assignment: that of the solution whose tasks the profiles place.
	assigned []int32
	breaks   *problem.BreakCache
	// owners holds the assignee of each resource, or Unassigned. It is nil without requirements.
	owners []int32
	// machines holds each assignee's resource with setups, or -1.
	machines []int32
	// maxPoolSetups holds the longest setup in each pool.
	maxPoolSetups []int64
	// versatilities holds, from 0 to 1, how much work each assignee is eligible for.
	versatilities  []float64
	hasBudgetParts bool
	// marks is all false between calls, and demands is scratch memory.
	marks   []bool
	demands []problem.Amount
}

func (in *instance) readPools() {
	source := in.source
	in.breaks = problem.NewBreakCache(source)
	if !source.HasRequirements() {
		return
	}
	in.owners = slices.Repeat([]int32{problem.Unassigned}, len(source.Resources))
	in.machines, in.marks = slices.Repeat([]int32{-1}, len(source.Assignees)), make([]bool, len(source.Assignees))
	maxSetups := make([]int64, len(source.Assignees))
	for a, assignee := range source.Assignees {
		for _, part := range assignee.Parts {
			if part.IsBudget {
				in.hasBudgetParts = true
				continue
			}
			in.owners[part.Index] = int32(a)
			if setups := source.Resources[part.Index].Setups; setups != nil {
				in.machines[a], maxSetups[a] = part.Index, max(maxSetups[a], setups.MaxTime())
			}
		}
	}
	in.maxPoolSetups = make([]int64, len(source.Pools))
	for p, pool := range source.Pools {
		for _, a := range pool {
			in.maxPoolSetups[p] = max(in.maxPoolSetups[p], maxSetups[a])
		}
	}
	for k := range in.options {
		o := &in.options[k]
		for _, q := range o.source.Requirements {
			o.hasRequirements, o.hasSharedSlots = true, o.hasSharedSlots || q.IsShared
			o.hasSetups = o.hasSetups || in.maxPoolSetups[q.Pool] > 0
		}
	}
	in.computeVersatilities()
}

// computeVersatilities divides the work of each pool equally among its assignees.
func (in *instance) computeVersatilities() {
	loads := make([]float64, len(in.source.Pools))
	for _, o := range in.options {
		for _, q := range o.source.Requirements {
			loads[q.Pool] += float64(q.Count) * float64(o.duration)
		}
	}
	in.versatilities = make([]float64, len(in.source.Assignees))
	for p, pool := range in.source.Pools {
		for _, a := range pool {
			in.versatilities[a] += loads[p] / float64(len(pool))
		}
	}
	maxLoad := 1.0
	for _, load := range in.versatilities {
		maxLoad = max(maxLoad, load)
	}
	for a := range in.versatilities {
		in.versatilities[a] /= maxLoad
	}
}

func (t *poolTable) ownerOf(resource int) int32 {
	if t.owners == nil {
		return problem.Unassigned
	}
	return t.owners[resource]
}

func (in *instance) isInPool(pool, assignee int32) bool {
	_, found := slices.BinarySearch(in.source.Pools[pool], assignee)
	return found
}

// sampleDemands returns the demands of option k with arbitrary assignees, for estimates of its size.
func (in *instance) sampleDemands(k int32) []problem.Amount {
	o := in.options[k].source
	demands := slices.Clip(o.Demands)
	for i := range o.Requirements {
		q := &o.Requirements[i]
		pool := in.source.Pools[q.Pool]
		for n := range int(q.Count) {
			demands = in.source.AppendDemands(demands, o, q, pool[(int(k)+n)%len(pool)])
		}
	}
	return demands
}

// listSharers returns, by the first slot of each shared requirement, the tasks that have it.
func (in *instance) listSharers() map[int32][]int32 {
	sharers := map[int32][]int32{}
	for j := range int32(in.taskCount()) {
		for _, o := range in.optionsOf(j) {
			for _, q := range o.source.Requirements {
				if tasks := sharers[q.Slot]; q.IsShared && (len(tasks) == 0 || tasks[len(tasks)-1] != j) {
					sharers[q.Slot] = append(tasks, j)
				}
			}
		}
	}
	return sharers
}

// isAssigned reports whether the active assignment of o is valid. An option's own slots are either
// valid or unassigned, but another option may have filled its shared slots.
func (in *instance) isAssigned(o *option, capacities []int64) bool {
	if o.hasSharedSlots {
		return in.verifyAssignment(o, capacities)
	}
	for i := range o.source.Requirements {
		if q := &o.source.Requirements[i]; q.Count > 0 {
			return in.assigned[q.Slot] != problem.Unassigned
		}
	}
	return true
}

// verifyAssignment reports whether the assignees of o are distinct, in their pools, and large enough.
func (in *instance) verifyAssignment(o *option, capacities []int64) bool {
	isValid := true
	for i := range o.source.Requirements {
		q := &o.source.Requirements[i]
		for _, a := range q.SelectSlots(in.assigned) {
			isValid = isValid && in.isInPool(q.Pool, a) && !in.marks[a] && in.loadDemands(o, q, a, capacities)
			if a != problem.Unassigned {
				in.marks[a] = true
			}
		}
	}
	for i := range o.source.Requirements {
		for _, a := range o.source.Requirements[i].SelectSlots(in.assigned) {
			if a != problem.Unassigned {
				in.marks[a] = false
			}
		}
	}
	return isValid
}

// loadDemands sets demands to the total demands of o on an assignee of q, and reports whether they
// are within the capacities.
func (in *instance) loadDemands(o *option, q *problem.Requirement, assignee int32, capacities []int64) bool {
	in.demands = in.source.AppendDemands(in.demands[:0], o.source, q, assignee)
	for i := range in.demands {
		demand := &in.demands[i]
		for _, own := range o.source.Demands {
			if own.Index == demand.Index {
				demand.Quantity += own.Quantity
			}
		}
		if demand.Quantity > capacities[demand.Index] {
			return false
		}
	}
	return true
}

// addConsumption adds sign times what the active assignees of o take from the budgets.
func (in *instance) addConsumption(consumed []int64, o *option, sign int64) {
	for i := range o.source.Requirements {
		q := &o.source.Requirements[i]
		for _, a := range q.SelectSlots(in.assigned) {
			for n := 0; a != problem.Unassigned && n < len(in.source.Assignees[a].Parts); n++ {
				if part := in.source.Assignees[a].Parts[n]; part.IsBudget {
					consumed[part.Index] += sign * q.Amounts[part.Dimension]
				}
			}
		}
	}
}

func clearSlots(slots []int32) {
	for i := range slots {
		slots[i] = problem.Unassigned
	}
}

// activateAssignment makes the profiles and the assigner work on the assignees of sol.
func (d *decoder) activateAssignment(sol *solution) {
	d.assigned = sol.assigned
	d.assigner.commitChanges()
}

// copyAssignment copies the assignees of the option that from has chosen for task.
func (in *instance) copyAssignment(to, from *solution, task int32) {
	requirements := in.options[from.choice[task]].source.Requirements
	for i := range requirements {
		copy(requirements[i].SelectSlots(to.assigned), requirements[i].SelectSlots(from.assigned))
	}
}

// importAssignment gives the chosen options of sol their assignees in assigned, where these are valid.
func (d *decoder) importAssignment(sol *solution, assigned []int32) {
	clearSlots(sol.assigned)
	d.assigned = assigned
	from := &solution{choice: sol.choice, assigned: assigned}
	for j := 0; j < len(sol.choice) && len(assigned) > 0; j++ {
		if d.verifyAssignment(&d.options[sol.choice[j]], d.capacities) {
			d.copyAssignment(sol, from, int32(j))
		}
	}
	d.activateAssignment(sol)
}

// countAssignmentViolations counts the tasks of sol, whose assignment is active, that have invalid
// assignees or start too late, and adds the amounts by which the assignees exceed budgets.
func (d *decoder) countAssignmentViolations(sol *solution) (count int64) {
	var consumed []int64
	if d.hasBudgetParts {
		consumed = make([]int64, len(d.budgets.remaining))
	}
	for j, k := range sol.choice {
		o := &d.options[k]
		if o.hasRequirements && (!d.isAssigned(o, d.capacities) || (o.source.Pauses && d.computeStart(o, sol.finish[j]) > d.computeLatestStart(o))) {
			count++
		}
		if consumed != nil {
			d.addConsumption(consumed, o, 1)
		}
	}
	for b, amount := range consumed {
		count += max(0, amount-max(0, d.budgets.remaining[b]))
	}
	d.workBudget.Consume(taskTicks * len(sol.choice))
	return count
}

// computeLatestStart returns the latest start at which o can meet its window.
func (in *instance) computeLatestStart(o *option) int64 {
	if o.source.Pauses {
		return min(in.toStep(o.source.LatestStart), o.deadline-o.duration)
	}
	return o.deadline - o.duration
}

// reviewAssignment prepares option k for a pass, and returns a time from which to search its start.
// A fixed pass keeps the assignees, unless they are invalid, miss the deadline, or force is set.
func (d *decoder) reviewAssignment(k int32, ready int64, dir direction, force bool) int64 {
	o := &d.options[k]
	if !force && d.reselectPercent == 0 && d.isAssigned(o, d.capacities) {
		if dir == backward {
			return ready
		}
		if start := d.profile.findStart(k, ready); start <= d.computeLatestStart(o) && d.computeFinish(o, start) <= o.deadline {
			return start
		}
	}
	return d.assigner.improveAssignment(d.profile, k, ready, infinity)
}
