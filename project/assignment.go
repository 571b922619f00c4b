package project

// The lowering of resource requirements: a variable for each requirement and each class that fits it.

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/cumulus-solver/cumulus/model"
)

// requirementVars holds the decisions for one requirement of one mode.
type requirementVars struct {
	*ResourceRequirement
	alternative
	// allocations is sorted by assignee. Its counts sum to the requirement's if the task is in the mode,
	// and are 0 otherwise.
	allocations []allocation
}

// An allocation is the number of members of a class, which candidate represents, that a requirement takes.
type allocation struct {
	candidate
	count model.Var
	// minCount is the lower bound of count if the task is in mode.
	minCount int64
	mode     int
}

// An occupancy says that a task takes some member of a class, with these demands, if literal holds.
type occupancy struct {
	demands []resourceDemand
	literal model.Lit
}

// addRequirements adds the variables of a task's requirements, and its load on each class.
func (c *compiler) addRequirements(task int) (occupancies []occupancy) {
	vars := &c.tasks[task]
	var allocations []allocation
	for _, option := range vars.alternatives {
		if option.mode == absent {
			continue
		}
		mode := c.Tasks[task].modeAt(option.mode)
		for k := range mode.ResourceRequirements {
			requirement := requirementVars{ResourceRequirement: &mode.ResourceRequirements[k], alternative: option}
			requirement.allocations = c.addAllocations(task, requirement, c.lookUpPool(requirement.ResourceRequirement, mode.Duration.lo))
			vars.requirements, allocations = append(vars.requirements, requirement), append(allocations, requirement.allocations...)
		}
	}
	slices.SortStableFunc(allocations, func(a, b allocation) int { return cmp.Compare(a.assignee, b.assignee) })
	for len(allocations) > 0 {
		end := 1
		for end < len(allocations) && allocations[end].assignee == allocations[0].assignee {
			end++
		}
		occupancies, allocations = append(occupancies, c.addClassLoad(task, allocations[:end])...), allocations[end:]
	}
	return occupancies
}

func (c *compiler) addAllocations(task int, q requirementVars, p *pool) (allocations []allocation) {
	count, surplus := q.count(), int64(len(p.candidates))-q.count()
	if surplus < 0 {
		c.addClause(q.literal.Not())
	}
	if surplus < 0 || count == 0 {
		return nil
	}
	for _, candidate := range p.candidates {
		memberCount := int64(len(c.classes.members[candidate.assignee]))
		if memberCount == 0 {
			continue
		}
		values := interval{max(0, memberCount-surplus), min(memberCount, count)}
		s := allocation{candidate: candidate, minCount: values.lo, mode: q.mode}
		if !c.isEntailed(q.literal) {
			if values.lo == 1 && count == 1 && !q.literal.Upper {
				s.count = q.literal.Var
				return []allocation{s}
			}
			values.lo = 0
		}
		s.count = c.addVariable(c.Tasks[task].Name, c.formatAllocationRole(task, q, candidate.assignee), values)
		allocations = append(allocations, s)
	}
	c.addAllocationSum(allocations, count, q.literal)
	return allocations
}

func (c *compiler) formatAllocationRole(task int, q requirementVars, assignee int32) string {
	role := q.Skill + " assigned " + c.formatClass(assignee)
	if len(c.Tasks[task].Modes) > 1 {
		return fmt.Sprintf("mode%d.%s", q.mode+1, role)
	}
	return role
}

func (c *compiler) formatClass(assignee int32) string {
	return formatClassName(c.original.Resources[assignee].Name, int64(len(c.classes.members[assignee])))
}

// addAllocationSum makes the allocations sum to count if condition holds, and to 0 otherwise.
func (c *compiler) addAllocationSum(allocations []allocation, count int64, condition model.Lit) {
	literals, terms, negatedTerms := make([]model.Lit, len(allocations)), make([]model.Term, len(allocations)), make([]model.Term, len(allocations))
	for k, s := range allocations {
		literals[k], terms[k], negatedTerms[k] = s.count.AtLeast(1), s.count.Times(1), s.count.Times(-1)
		c.addClause(condition, literals[k].Not())
	}
	if count == 1 {
		c.addAtMostOne(literals)
		c.addClause(slices.Concat(literals, []model.Lit{condition.Not()})...)
	} else if lo, hi := c.Model.Range(terms); lo != count || hi != count {
		c.Model.AddLinear(count, terms...)
		c.Model.AddLinearIf(condition, -count, negatedTerms...)
	}
}

// addClassLoad adds a task's allocations of one class to its resources. Allocations with equal demands make
// one entry of a cumulative.
func (c *compiler) addClassLoad(task int, allocations []allocation) (occupancies []occupancy) {
	memberCount := int64(len(c.classes.members[allocations[0].assignee]))
	var totals []model.Term
	for len(allocations) > 0 {
		demands := allocations[0].demands
		var equal, others []allocation
		for _, s := range allocations {
			if memberCount > 1 || slices.Equal(s.demands, demands) {
				equal = append(equal, s)
			} else {
				others = append(others, s)
			}
		}
		total := c.addAllocationTotal(task, equal, memberCount)
		c.addAssignedLoad(task, equal, total, memberCount)
		occupancies, totals, allocations = append(occupancies, occupancy{demands, total.AtLeast(1)}), append(totals, total.Times(1)), others
	}
	if len(totals) > 1 {
		c.Model.AddLinear(memberCount, totals...)
	}
	return occupancies
}

// addAllocationTotal returns a variable for the sum of the allocations. Its upper bound of memberCount makes
// the task's resources distinct.
func (c *compiler) addAllocationTotal(task int, allocations []allocation, memberCount int64) model.Var {
	if len(allocations) == 1 {
		return allocations[0].count
	}
	byMode, terms := map[int]interval{}, make([]model.Term, len(allocations), len(allocations)+1)
	for k, s := range allocations {
		byMode[s.mode], terms[k] = interval{byMode[s.mode].lo + s.minCount, byMode[s.mode].hi + c.Model.Domain(s.count).Max}, s.count.Times(1)
	}
	values := interval{infinity, 0}
	for _, option := range c.tasks[task].alternatives {
		values = values.hull(byMode[option.mode])
	}
	total := c.addVariable(c.Tasks[task].Name, "is assigned "+c.formatClass(allocations[0].assignee), interval{min(values.lo, memberCount), min(values.hi, memberCount)})
	c.addDerivation(total, func(a model.Assignment) (sum int64) {
		for _, s := range allocations {
			sum += a[s.count]
		}
		return sum
	})
	terms = append(terms, total.Times(-1))
	c.Model.AddLinear(0, terms...)
	for k := range terms {
		terms[k].Coefficient *= -1
	}
	c.Model.AddLinear(0, terms...)
	return total
}

func (c *compiler) addAssignedLoad(task int, allocations []allocation, total model.Var, memberCount int64) {
	entry := c.buildEntry(task)
	isBoolean := c.Model.Domain(total).Max == 1
	if isBoolean && !c.isEntailed(total.AtLeast(1)) {
		entry.Presence = total.AtLeast(1)
		// The entry is present only in the modes of the allocations, which may fix its duration.
		durations := interval{infinity, 0}
		for _, s := range allocations {
			durations = durations.hull(c.Tasks[task].modeAt(s.mode).durations())
		}
		if durations.isFixed() && c.breakVariants[task] == nil {
			entry.Duration, entry.End = c.addConstant(durations.lo), 0
		}
	}
	for _, demand := range allocations[0].demands {
		r := demand.resource
		switch {
		case c.Resources[r].NonRenewable:
			c.assignedCosts[r] = append(c.assignedCosts[r], total.Times(demand.amount))
			continue
		case c.Model.Domain(entry.Duration).Max == 0:
			continue
		case memberCount == 1:
			entry.Height = c.addConstant(demand.amount)
		case isBoolean:
			entry.Height = c.addConstant(1)
		default:
			entry.Height = total
		}
		c.resourceTasks[r] = append(c.resourceTasks[r], entry)
	}
}

// addAssignmentConstraints adds the constraints between the requirements of different tasks.
func (c *compiler) addAssignmentConstraints() {
	for i := 0; i < len(c.Tasks) && c.ctx.Err() == nil && c.hasRequirements; i++ {
		c.addSameAs(i)
	}
	for k := 0; k < len(c.aggregates) && c.ctx.Err() == nil; k++ {
		c.addAggregate(c.aggregates[k])
	}
}

// addSameAs equates the allocations of each requirement that has a SameAs with those that it refers to.
func (c *compiler) addSameAs(task int) {
	for _, q := range c.tasks[task].requirements {
		other, found := c.taskIndex[q.SameAs]
		if !found {
			continue
		}
		lastMode := absent
		for _, target := range c.tasks[other].requirements {
			// Only the first requirement for the skill in each mode is a target.
			if target.Skill == q.Skill && target.mode != lastMode {
				lastMode = target.mode
				c.addSubset(q, target)
				c.addSubset(target, q)
			}
		}
	}
}

// addSubset assigns each resource of subset to superset too, if that is in its mode.
func (c *compiler) addSubset(subset, superset requirementVars) {
	for _, s := range subset.allocations {
		isInSuperset := trueLiteral.Not()
		if k, found := slices.BinarySearchFunc(superset.allocations, s.assignee, func(t allocation, r int32) int { return cmp.Compare(t.assignee, r) }); found {
			isInSuperset = superset.allocations[k].count.AtLeast(1)
		}
		c.addClause(s.count.AtMost(0), superset.literal.Not(), isInSuperset)
	}
}

// readAssignedResources fills in the assigned resources of the placements, which have their times
// and modes from a. It takes the first free members of each class, in order of start.
func (c *Compiled) readAssignedResources(a model.Assignment, placements []Placement) {
	var order []int
	for i := range c.tasks {
		if len(c.tasks[i].requirements) > 0 && !placements[i].Absent {
			order = append(order, i)
		}
	}
	slices.SortStableFunc(order, func(i, j int) int { return cmp.Compare(placements[i].Start, placements[j].Start) })
	picker := memberPicker{
		freeTimes: slices.Repeat([]int64{-infinity}, len(c.original.Resources)), lastUsers: make([]*Placement, len(c.original.Resources)),
	}
	for _, i := range order {
		placement := &placements[i]
		for _, q := range c.tasks[i].requirements {
			if q.mode != max(0, placement.Mode-1) {
				continue
			}
			var assignees []int32
			for _, s := range q.allocations {
				assignees = picker.appendMembers(assignees, c.classes.members[s.assignee], a[s.count], placement)
			}
			slices.Sort(assignees)
			names := make([]string, len(assignees))
			for k, r := range assignees {
				names[k] = c.original.Resources[r].Name
			}
			placement.AssignedResources = append(placement.AssignedResources, names)
		}
	}
}

// A memberPicker holds, by assignee, the end of its last task, and the last placement that it was picked for.
type memberPicker struct {
	freeTimes []int64
	lastUsers []*Placement
}

func (p memberPicker) appendMembers(assignees, members []int32, count int64, user *Placement) []int32 {
	for k := 0; k < len(members) && count > 0; k++ {
		r := members[k]
		if len(members) > 1 && (p.lastUsers[r] == user || p.freeTimes[r] > user.Start && user.Duration > 0) {
			continue
		}
		p.freeTimes[r], p.lastUsers[r] = max(p.freeTimes[r], user.End), user
		assignees, count = append(assignees, r), count-1
	}
	return assignees
}

// assignResources sets the allocations of a task in the zero-based mode from a placement's assigned resources.
func (c *Compiled) assignResources(a boundedAssignment, task, mode int, placement *Placement) {
	k := 0
	for _, q := range c.tasks[task].requirements {
		if q.mode != mode {
			continue
		}
		counts := map[int32]int64{}
		for _, name := range placement.assignedTo(k) {
			if r, found := c.assigneesByName[name]; found {
				counts[c.classes.representatives[r]]++
			}
		}
		if len(q.allocations) == 1 {
			counts[q.allocations[0].assignee] = q.count()
		}
		for _, s := range q.allocations {
			a.set(s.count, counts[s.assignee])
		}
		k++
	}
}
