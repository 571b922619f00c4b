package infeasibility

import (
	"context"
	"fmt"
	"maps"
	"slices"

	"github.com/cumulus-solver/cumulus/project"
)

// A Repair is a single change that may make the whole project feasible.
type Repair struct {
	// Resource names the resource whose capacity rises by Value, and Skill the skill that gets Value
	// more resources. If both are empty, Value is the new deadline.
	Resource, Skill string
	Value           int64
	// Feasible is true if the changed project has a schedule.
	Feasible bool
	// Proven is true if Value is minimal or, when Feasible is false, if no value suffices.
	Proven bool
}

// findRepairs returns a repair for the deadline, each resource and each skill. A part outside the conflict
// needs no search: changing it leaves the conflict intact.
func (c *conflict) findRepairs(ctx context.Context, solve Solver, addWarning func(error)) (repairs []Repair) {
	addRepair := func(resource, skill string, r partStatus, findRepair func() (Repair, error)) {
		repair := Repair{Proven: true}
		if r != dropped {
			var err error
			repair, err = findRepair()
			addWarning(err)
		}
		repair.Resource, repair.Skill = resource, skill
		repairs = append(repairs, repair)
	}
	if c.original.Deadline != nil {
		addRepair("", "", c.deadline[0], func() (Repair, error) { return findEarliestDeadline(ctx, *c.original, solve) })
	}
	statuses, listedSkills := c.computeResourceStatuses(), map[string]bool{}
	for r, resource := range c.original.Resources {
		for _, name := range resource.Skills {
			listedSkills[name] = true
		}
		// Setups require a capacity of 1. A resource with skills is covered by their repairs.
		if len(resource.Setups)+len(resource.Dimensions) == 0 && (len(resource.Skills) == 0 || isNamedByTask(c.original, resource.Name)) {
			addRepair(resource.Name, "", statuses[r], func() (Repair, error) { return findMinExtraCapacity(ctx, c.original, r, solve) })
		}
	}
	for k, s := range c.skillList {
		if listedSkills[s.name] || len(c.original.Resources[s.holders[0]].Dimensions) > 0 {
			addRepair("", s.name, c.skills[k], func() (Repair, error) { return findMinExtraHolders(ctx, c.original, s, solve) })
		}
	}
	return repairs
}

// isNamedByTask reports whether a demand or a requirement has the name of the resource.
func isNamedByTask(p *project.Project, resource string) bool {
	return slices.ContainsFunc(p.Tasks, func(t project.Task) bool {
		return slices.ContainsFunc(t.ListModes(), func(mode project.Mode) bool { return mayUse(mode, project.Resource{Name: resource}) })
	})
}

func findEarliestDeadline(ctx context.Context, p project.Project, solve Solver) (Repair, error) {
	oldDeadline := *p.Deadline
	p.Deadline = nil
	result, err := solve.solveWithObjective(ctx, &p, project.Makespan)
	return Repair{Value: result.Objective, Feasible: result.Found, Proven: result.Proven || result.Found && result.Objective == oldDeadline+1}, err
}

// findMinExtraCapacity first tests whether any extra capacity suffices. It then searches upward
// from 1, as the minimum is usually small.
func findMinExtraCapacity(ctx context.Context, p *project.Project, r int, solve Solver) (Repair, error) {
	if ctx.Err() != nil {
		// computeExtraLimits scans all tasks, and there may be thousands of resources.
		return Repair{}, errStopped
	}
	sufficientExtra, maxExtra := computeExtraLimits(p, r)
	if sufficientExtra <= 0 {
		return Repair{Proven: true}, nil
	}
	feasibleExtra := min(sufficientExtra, maxExtra)
	if isFeasible, err := solve.isFeasible(ctx, AddCapacity(*p, r, feasibleExtra, false)); !isFeasible {
		if err == nil && feasibleExtra < sufficientExtra {
			err = checkInfeasibleWithoutResource(ctx, p, r, solve)
		}
		return Repair{Proven: err == nil}, err
	}
	return findMinFeasibleValue(0, feasibleExtra, func(extra int64) (bool, error) { return solve.isFeasible(ctx, AddCapacity(*p, r, extra, false)) })
}

// findMinFeasibleValue searches between two values, upward from the first.
func findMinFeasibleValue(infeasibleExtra, feasibleExtra int64, isFeasibleWith func(extra int64) (bool, error)) (Repair, error) {
	for infeasibleExtra+1 < feasibleExtra {
		extra := min(max(1, 2*infeasibleExtra), (infeasibleExtra+feasibleExtra)/2)
		switch isFeasible, err := isFeasibleWith(extra); {
		case err != nil:
			return Repair{Value: feasibleExtra, Feasible: true}, err
		case isFeasible:
			feasibleExtra = extra
		default:
			infeasibleExtra = extra
		}
	}
	return Repair{Value: feasibleExtra, Feasible: true, Proven: true}, nil
}

// checkInfeasibleWithoutResource returns nil only if p is infeasible even without resource r. That
// covers the capacities above [project.MaxAmount].
func checkInfeasibleWithoutResource(ctx context.Context, p *project.Project, r int, solve Solver) error {
	c := newConflict(p)
	c.resources[r] = dropped
	for k, s := range c.skillList {
		if slices.Contains(s.holders, r) {
			c.skills[k] = dropped
		}
	}
	isFeasible, err := solve.isFeasible(ctx, c.buildRelaxation(c.windows, c.deadline[0]))
	if isFeasible {
		return fmt.Errorf("more of resource %q would help, but only beyond the capacity limit of %d", p.Resources[r].Name, project.MaxAmount)
	}
	return err
}

// computeExtraLimits returns the extra capacity with which all tasks fit at once, and the maximum
// that [project.MaxAmount] allows.
func computeExtraLimits(p *project.Project, r int) (sufficientExtra, maxExtra int64) {
	resource := p.Resources[r]
	var totalDemand int64
	for _, t := range p.Tasks {
		var maxDemand int64
		for _, mode := range t.ListModes() {
			// A task that pauses may need a demand of 1, so that the resource's breaks apply to it.
			demand := mode.Demand[resource.Name]
			minDemand := demand.Min()
			if t.Pauses {
				minDemand = max(minDemand, min(1, demand.Max()))
			}
			maxDemand = max(maxDemand, minDemand)
			for _, q := range mode.ResourceRequirements {
				if hasSkill(resource, q.Skill) {
					maxDemand = max(maxDemand, minDemand+listAmounts(q)[""])
				}
			}
		}
		totalDemand += maxDemand
	}
	minCapacity, maxCapacity := resource.Capacity.Max(), resource.Capacity.Max()
	for _, w := range resource.Calendar {
		minCapacity, maxCapacity = min(minCapacity, w.Capacity), max(maxCapacity, w.Capacity)
	}
	if resource.Overload != nil {
		maxCapacity += resource.Overload.Max
	}
	return totalDemand - minCapacity, project.MaxAmount - maxCapacity
}

// AddCapacity raises the maximum capacity of resource r, in each dimension and calendar window, by extra.
// With keepsStructure, a range keeps its minimum, and a capacity of 0 stays 0. Breaks also stay if any
// task pauses, as the task's end depends on them.
func AddCapacity(p project.Project, r int, extra int64, keepsStructure bool) *project.Project {
	p.Resources = slices.Clone(p.Resources)
	resource := &p.Resources[r]
	raise := func(capacity project.Range) project.Range {
		switch maxCapacity := capacity.Max() + extra; {
		case capacity.IsZero() || capacity.Max() == 0 && keepsStructure:
			return capacity
		case !capacity.IsRange() || !keepsStructure:
			return project.Fixed(maxCapacity)
		case len(resource.Calendar) > 0: // it needs a single value, which still counts towards the peak
			return project.Between(maxCapacity, maxCapacity)
		default:
			return project.Between(capacity.Min(), maxCapacity)
		}
	}
	resource.Capacity, resource.Dimensions, resource.Calendar = raise(resource.Capacity), maps.Clone(resource.Dimensions), slices.Clone(resource.Calendar)
	for dimension, capacity := range resource.Dimensions {
		resource.Dimensions[dimension] = raise(capacity)
	}
	keepsBreaks := keepsStructure || slices.ContainsFunc(p.Tasks, func(t project.Task) bool { return t.Pauses })
	for k, w := range resource.Calendar {
		if w.Capacity > 0 || !keepsBreaks {
			resource.Calendar[k].Capacity += extra
		}
	}
	return &p
}
