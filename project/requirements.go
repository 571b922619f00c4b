package project

// Resource requirements: their validation, the demands that an assignment implies, and its check.

import (
	"cmp"
	"errors"
	"fmt"
	"iter"
	"maps"
	"slices"
)

func (q *ResourceRequirement) count() int64 { return valueOrOne(q.Count) }

// iterateDemands yields the positive demands that result from assigning resource to q, by the
// names of splitDimensions and in no particular order.
func (q *ResourceRequirement) iterateDemands(resource string) iter.Seq2[string, int64] {
	return func(yield func(string, int64) bool) {
		if amount := valueOrOne(q.Amount); q.Dimensions == nil && amount > 0 {
			yield(resource, amount)
		}
		for dimension, amount := range q.Dimensions {
			if amount > 0 && !yield(formatDimensionName(resource, dimension), amount) {
				return
			}
		}
	}
}

// findRequirement returns the index of the mode's first requirement for skill, which is the one
// that SameAs refers to, or -1.
func (m Mode) findRequirement(skill string) int {
	return slices.IndexFunc(m.ResourceRequirements, func(q ResourceRequirement) bool { return q.Skill == skill })
}

func (rp *resolvedProject) validateRequirements(requirements []ResourceRequirement) error {
	for k := range requirements {
		rp.hasRequirements = true
		if err := rp.validateRequirement(&requirements[k]); err != nil {
			return fmt.Errorf("resource requirement %d: %w", k+1, err)
		}
	}
	return nil
}

func (rp *resolvedProject) validateRequirement(q *ResourceRequirement) error {
	switch {
	case q.Skill == "":
		return errors.New("the skill is missing")
	case rp.skills[q.Skill] == nil:
		return fmt.Errorf("no resource has the skill %q", q.Skill)
	case q.Amount != nil && q.Dimensions != nil:
		return errors.New("expected one of Amount and Dimensions, got both")
	}
	return cmp.Or(amountLimits.validateOptional("count", q.Count), amountLimits.validateOptional("amount", q.Amount),
		findFirstError(q.Dimensions, rp.validateDimensionAmount))
}

func (rp *resolvedProject) validateDimensionAmount(dimension string, amount int64) error {
	if !rp.dimensions[dimension] {
		return fmt.Errorf("no resource has the dimension %q", dimension)
	}
	if err := amountLimits.validateNumber("amount", amount); err != nil {
		return fmt.Errorf("dimension %q: %w", dimension, err)
	}
	return nil
}

func (rp *resolvedProject) validateSameAs() error {
	for i := 0; i < len(rp.Tasks) && rp.hasRequirements; i++ {
		t := &rp.Tasks[i]
		for k := range t.modeCount() {
			for _, q := range t.modeAt(k).ResourceRequirements {
				if _, found := rp.taskIndex[q.SameAs]; !found && q.SameAs != "" {
					return &InvalidError{InTasks, i, fmt.Sprintf("task %q: its skill %q is the same as in %q, but there is no such task", t.Name, q.Skill, q.SameAs)}
				}
			}
		}
	}
	return nil
}

// addAssignedDemands returns demand plus the demands on the assigned resources. It changes neither.
func (m Mode) addAssignedDemands(demand map[string]int64, assigned [][]string) map[string]int64 {
	if len(assigned) == 0 {
		return demand
	}
	total := make(map[string]int64, len(demand)+len(assigned))
	maps.Copy(total, demand)
	for k, names := range assigned[:min(len(assigned), len(m.ResourceRequirements))] {
		for _, name := range names {
			for resource, amount := range m.ResourceRequirements[k].iterateDemands(name) {
				total[resource] += amount
			}
		}
	}
	return total
}

// expandPlacements returns the placements with their assigned resources as demands. It returns its
// argument if there are none.
func (p *Project) expandPlacements(placements []Placement) []Placement {
	if !slices.ContainsFunc(placements, func(placement Placement) bool { return len(placement.AssignedResources) > 0 }) {
		return placements
	}
	expanded := &Schedule{Tasks: slices.Clone(placements)}
	matched, _ := p.matchPlacements(expanded)
	for i, placement := range matched {
		if placement != nil {
			mode, _ := p.Tasks[i].lookUpMode(placement.Mode)
			placement.Demand, placement.AssignedResources = mode.addAssignedDemands(placement.Demand, placement.AssignedResources), nil
		}
	}
	return expanded.Tasks
}

// ExpandRequirements returns an equivalent of s and its project that has no resource requirements
// and no dimensions. Each assigned resource becomes a demand of its task's mode, and each dimension
// a resource with a name such as "node/cpu". The requirements of other modes and of absent tasks
// are dropped. The schedule is completed as by [Project.Complete]. The results share memory with p.
// If p has neither requirements nor dimensions, they are p and s themselves.
func (p *Project) ExpandRequirements(s *Schedule) (*Project, *Schedule) {
	split := p.splitDimensions()
	if split == p && !slices.ContainsFunc(p.Tasks, hasRequirements) {
		return p, s
	}
	expanded, completed := *split, p.Complete(s)
	expanded.Tasks = slices.Clone(p.Tasks)
	placements, _ := p.matchPlacements(completed)
	for i, placement := range placements {
		t := &expanded.Tasks[i]
		var assigned map[string]int64
		if placement.isPresentInMode(0) {
			mode, _ := t.lookUpMode(placement.Mode)
			assigned = mode.addAssignedDemands(nil, placement.AssignedResources)
		}
		t.Modes, t.ResourceRequirements, t.Baseline = slices.Clone(t.Modes), nil, t.Baseline.removeResources(placement)
		for k := range t.Modes {
			t.Modes[k].ResourceRequirements = nil
		}
		switch {
		case len(assigned) == 0:
		case len(t.Modes) == 0:
			t.Demand = addToRanges(t.Demand, assigned)
		default:
			t.Modes[placement.Mode-1].Demand = addToRanges(t.Modes[placement.Mode-1].Demand, assigned)
		}
	}
	return &expanded, &Schedule{Tasks: p.expandPlacements(completed.Tasks), Resources: splitUsages(completed.Resources)}
}

func hasRequirements(t Task) bool {
	return len(t.ResourceRequirements) > 0 || slices.ContainsFunc(t.Modes, func(m Mode) bool { return len(m.ResourceRequirements) > 0 })
}

func addToRanges(ranges map[string]Range, amounts map[string]int64) map[string]Range {
	total := make(map[string]Range, len(ranges)+len(amounts))
	maps.Copy(total, ranges)
	for name, amount := range amounts {
		r := total[name]
		total[name] = Range{lo: r.lo + amount, hi: r.hi + amount, given: true, isRange: r.isRange}
	}
	return total
}

// checkAssignment checks the skills, the counts and the distinctness of a task's assigned resources.
func (c *checker) checkAssignment(mode Mode, placement *Placement) {
	assigned := placement.AssignedResources
	if len(assigned) > len(mode.ResourceRequirements) {
		c.addTaskViolation(placement.Name, "has %d lists of assigned resources, but %d resource requirements", len(assigned), len(mode.ResourceRequirements))
	}
	for k := range mode.ResourceRequirements {
		q, names := &mode.ResourceRequirements[k], placement.assignedTo(k)
		if int64(len(names)) != q.count() {
			c.addTaskViolation(placement.Name, "is assigned %d resources for the skill %q, but requires %d", len(names), q.Skill, q.count())
		}
		for _, name := range names {
			if cause := c.describeMismatch(q, name); cause != "" {
				c.addViolation(Violation{Tasks: []string{placement.Name}, Resource: name}, "task %q is assigned resource %q, which %s", placement.Name, name, cause)
			}
		}
	}
	all := slices.Concat(assigned...)
	slices.Sort(all)
	for k := 1; k < len(all); k++ {
		if all[k] == all[k-1] && (k == 1 || all[k] != all[k-2]) {
			c.addViolation(Violation{Tasks: []string{placement.Name}, Resource: all[k]}, "task %q is assigned resource %q more than once", placement.Name, all[k])
		}
	}
}

// assignedTo returns the resources for the requirement with the index k, or nil.
func (p *Placement) assignedTo(k int) []string {
	if k >= len(p.AssignedResources) {
		return nil
	}
	return p.AssignedResources[k]
}

// describeMismatch returns why a resource cannot be assigned to q at any load, or "".
func (rp *resolvedProject) describeMismatch(q *ResourceRequirement, name string) string {
	r, found := rp.assigneeIndex[name]
	if !found {
		return "is not in the project"
	}
	if _, hasSkill := slices.BinarySearch(rp.skills[q.Skill], int32(r)); !hasSkill {
		return fmt.Sprintf("lacks the skill %q", q.Skill)
	}
	dimensions := rp.source.Resources[r].Dimensions
	if q.Dimensions == nil && len(dimensions) > 0 && valueOrOne(q.Amount) > 0 {
		return "has dimensions, while the amount has none"
	}
	var missing string
	for dimension, amount := range q.Dimensions {
		if _, listed := dimensions[dimension]; !listed && amount > 0 && (missing == "" || dimension < missing) {
			missing = dimension
		}
	}
	if missing != "" {
		return fmt.Sprintf("lacks the dimension %q", missing)
	}
	return ""
}

func (c *checker) checkSameAs(placements []*Placement) {
	for i, placement := range placements {
		if !c.hasRequirements || !placement.isPresentInMode(0) {
			continue
		}
		mode, _ := c.Tasks[i].lookUpMode(placement.Mode)
		for k, q := range mode.ResourceRequirements {
			j, found := c.taskIndex[q.SameAs]
			if !found || !placements[j].isPresentInMode(0) {
				continue
			}
			otherMode, _ := c.Tasks[j].lookUpMode(placements[j].Mode)
			other := otherMode.findRequirement(q.Skill)
			if other < 0 {
				continue
			}
			actual, expected := slices.Sorted(slices.Values(placement.assignedTo(k))), slices.Sorted(slices.Values(placements[j].assignedTo(other)))
			if !slices.Equal(actual, expected) {
				c.addViolation(Violation{Tasks: []string{placement.Name, q.SameAs}}, "task %q is assigned [%s] for the skill %q, but must have the same as task %q, [%s]",
					placement.Name, joinNames(actual, ", "), q.Skill, q.SameAs, joinNames(expected, ", "))
			}
		}
	}
}
