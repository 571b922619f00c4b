package problem

// Placement costs: the parts of the objective that an earlier start can raise, or that depend on
// the assignees or on the neighbouring tasks.

import "slices"

// A Baseline is a task's placement in an earlier schedule.
type Baseline struct {
	Start int64
	// Option is an index into the task's options, AnyOption or NoOption.
	Option int32
	// Assigned lists the assignees of each requirement. Nil matches any.
	Assigned [][]int32
	// ChangePrice is the cost of any difference, and ShiftPrice that of each unit of time by which a
	// present task's start differs.
	ChangePrice, ShiftPrice int64
}

// The special values of [Baseline.Option].
const (
	// AnyOption matches each option in which the task is present.
	AnyOption = -1
	// NoOption stands for a mode that the task can no longer use.
	NoOption = -2
)

// MatchesOption reports whether o, which has the given index in its task, is an option of the baseline.
func (b *Baseline) MatchesOption(index int32, o *Option) bool {
	return b.Option == index || (b.Option == AnyOption && !o.Absent)
}

// MatchesAssignees reports whether o has the assignees of the baseline in assigned.
func (b *Baseline) MatchesAssignees(o *Option, assigned []int32) bool {
	return b.Assigned == nil || slices.EqualFunc(o.Requirements, b.Assigned, func(q Requirement, expected []int32) bool {
		isUnexpected := func(assignee int32) bool { return !slices.Contains(expected, assignee) }
		return int(q.Count) == len(expected) && !slices.ContainsFunc(q.SelectSlots(assigned), isUnexpected)
	})
}

// A Tariff prices the load of a resource, for each unit of load and of time.
type Tariff struct {
	// Periods is sorted by time. The first one applies to all earlier times too.
	Periods []Period
	// OverloadPrice is added for the load above a period's Capacity.
	OverloadPrice int64
}

// A Period lasts until the next one. If it is a break, the options that pause have no load in it.
type Period struct {
	From, Capacity, Price int64
	IsBreak               bool
}

// AppendLoads appends the loads of o, with its assignees, on [Problem.Tariffs]. A tariff may occur twice.
func (p *Problem) AppendLoads(loads []Amount, o *Option, assigned []int32) []Amount {
	loads = append(loads, o.Loads...)
	for _, q := range o.Requirements {
		for _, assignee := range q.SelectSlots(assigned) {
			loads = p.AppendAssigneeLoads(loads, &q, assignee)
		}
	}
	return loads
}

// AppendAssigneeLoads appends the loads that result from assigning assignee to q.
func (p *Problem) AppendAssigneeLoads(loads []Amount, q *Requirement, assignee int32) []Amount {
	for _, part := range p.Assignees[assignee].Tariffs {
		if amount := q.Amounts[part.Dimension]; amount > 0 {
			loads = append(loads, Amount{part.Index, amount})
		}
	}
	return loads
}

// HasPlacementCosts reports whether a baseline, a tariff or the setups add to the objective.
func (p *Problem) HasPlacementCosts() bool {
	return len(p.Tariffs) > 0 || p.SetupPrice > 0 ||
		slices.ContainsFunc(p.Baselines, func(b *Baseline) bool { return b != nil && b.ChangePrice+b.ShiftPrice > 0 })
}
