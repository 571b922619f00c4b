package project

// Classes of interchangeable resources.
//
// Let each assignment occupy a resource exclusively, and let n such resources have the same calendar
// and fit the same requirements. Tasks are intervals, so if at most n of these resources are in use
// at any time, assigning free ones in order of start never fails. The class is then one cumulative
// of capacity n, and a requirement only decides how many of its members it takes.

import (
	"fmt"
	"slices"
)

// resourceClasses partitions the assignees. The first member of a class represents it.
type resourceClasses struct {
	representatives []int32
	// members is nil for an assignee that is not a representative.
	members [][]int32
}

// findClasses returns the coarsest classes or, with keepAll, one class for each assignee.
func (bp *boundedProject) findClasses(keepAll bool) resourceClasses {
	type classKey struct {
		poolSetID int
		capacity  int64
		calendar  string
		costRates string
	}
	assigneeCount := len(bp.source.Resources)
	classes := resourceClasses{make([]int32, assigneeCount), make([][]int32, assigneeCount)}
	isDistinguished, poolSetIDs, firstMembers := bp.findDistinguishedAssignees(), bp.numberPoolSets(), map[classKey]int32{}
	for r := range int32(assigneeCount) {
		first := r
		if resource := &bp.source.Resources[r]; !keepAll && !isDistinguished[r] && poolSetIDs[r] != 0 {
			key := classKey{poolSetIDs[r], resource.Capacity.lo, fmt.Sprint(resource.sortedCalendar()), bp.formatCostRates(resource)}
			if _, found := firstMembers[key]; !found {
				firstMembers[key] = r
			}
			first = firstMembers[key]
		}
		classes.representatives[r], classes.members[first] = first, append(classes.members[first], r)
	}
	return classes
}

// formatCostRates returns equal strings for resources on which a load adds the same to the objective.
func (p *Project) formatCostRates(r *Resource) string {
	if !p.usesTerm(Cost) || !r.hasCostRates() {
		return ""
	}
	return fmt.Sprint(r.CostRate, r.Tariffs)
}

// numberPoolSets returns equal numbers for assignees that are in the same pools, and 0 for those in none.
func (bp *boundedProject) numberPoolSets() []int {
	ids, lastID := make([]int, len(bp.source.Resources)), 0
	for _, p := range bp.poolList {
		refinedIDs := map[int]int{}
		for _, c := range p.candidates {
			if refinedIDs[ids[c.assignee]] == 0 {
				lastID++
				refinedIDs[ids[c.assignee]] = lastID
			}
			ids[c.assignee] = refinedIDs[ids[c.assignee]]
		}
	}
	return ids
}

// findDistinguishedAssignees marks the assignees that cannot be in a class with others: those that
// tasks can share, and those that a demand, a SameAs or a baseline identifies.
func (bp *boundedProject) findDistinguishedAssignees() []bool {
	isDistinguished := make([]bool, len(bp.source.Resources))
	if !bp.hasRequirements {
		return isDistinguished
	}
	isDemanded, sameAsSkills := bp.findIdentifyingNames()
	for r := range bp.source.Resources {
		resource := &bp.source.Resources[r]
		// The load of a class counts its members, which determines the cost only if each amount is 1.
		costDependsOnAmount := bp.formatCostRates(resource) != "" && resource.maxCapacity() > 1
		isDistinguished[r] = isDemanded[resource.Name] || !resource.hasBinaryAvailability() || resource.Overload != nil || costDependsOnAmount
	}
	for _, p := range bp.poolList {
		for _, c := range p.candidates {
			isDistinguished[c.assignee] = isDistinguished[c.assignee] || sameAsSkills[p.skill] || p.hasStartedUser || !bp.isExclusive(c)
		}
	}
	return isDistinguished
}

func (p *Project) findIdentifyingNames() (isDemanded, sameAsSkills map[string]bool) {
	isDemanded, sameAsSkills = map[string]bool{}, map[string]bool{}
	for i := range p.Tasks {
		if b := p.Tasks[i].Baseline; b != nil {
			for _, name := range slices.Concat(b.AssignedResources...) {
				isDemanded[name] = true
			}
		}
		for k := range p.Tasks[i].modeCount() {
			mode := p.Tasks[i].modeAt(k)
			for name, demand := range mode.Demand {
				isDemanded[name] = isDemanded[name] || demand.hi > 0
			}
			for _, q := range mode.ResourceRequirements {
				if q.SameAs != "" {
					sameAsSkills[q.Skill] = true
				}
			}
		}
	}
	return isDemanded, sameAsSkills
}

// hasBinaryAvailability reports whether r is at all times either closed or at one fixed capacity,
// whatever ran on it before.
func (r *Resource) hasBinaryAvailability() bool {
	maxCapacity := r.maxCapacity()
	isPartial := func(capacity int64) bool { return capacity != 0 && capacity != maxCapacity }
	return len(r.Dimensions) == 0 && !r.NonRenewable && len(r.Setups) == 0 && r.Capacity.IsFixed() && !isPartial(r.Capacity.lo) &&
		!slices.ContainsFunc(r.Calendar, func(w Window) bool { return isPartial(w.Capacity) })
}

// isExclusive reports whether the assignment fits its resource, and takes more than half of it.
func (bp *boundedProject) isExclusive(c candidate) bool {
	if len(c.demands) != 1 {
		return false
	}
	amount, capacity := c.demands[0].amount, bp.maxCapacities[c.demands[0].resource]
	return amount <= capacity && capacity < 2*amount
}

// buildClassResource returns the resource whose capacity counts the available members of a class
// that r represents.
func (r *Resource) buildClassResource(memberCount int64) *Resource {
	class := &Resource{
		Name: formatClassName(r.Name, memberCount), Capacity: Fixed(min(r.Capacity.lo, 1) * memberCount), Calendar: slices.Clone(r.Calendar),
		CostRate: r.CostRate, Tariffs: r.Tariffs,
	}
	for k, w := range class.Calendar {
		class.Calendar[k].Capacity = min(w.Capacity, 1) * memberCount
	}
	return class
}

func formatClassName(representative string, memberCount int64) string {
	if memberCount == 1 {
		return representative
	}
	return fmt.Sprintf("the %d like %s", memberCount, representative)
}
