package problem

import (
	"slices"

	"github.com/cumulus-solver/cumulus/model"
)

// Unassigned is the value of a slot that holds no assignee.
const Unassigned = -1

// A Requirement is assigned Count assignees of a pool. All assignees of one option are distinct.
type Requirement struct {
	Pool, Count int32
	// Slot is the first of its Count entries in [Schedule.Assigned].
	Slot int32
	// IsShared is set if other requirements have the same slots, and so the same assignees.
	IsShared bool
	// Amounts is the demand on each assignee, by dimension.
	Amounts []int64
}

// SelectSlots returns the requirement's part of [Schedule.Assigned].
func (q *Requirement) SelectSlots(assigned []int32) []int32 { return assigned[q.Slot : q.Slot+q.Count] }

// An Assignee is a person or a machine that a requirement can be assigned.
type Assignee struct {
	// Parts is empty for an assignee that is in no pool.
	Parts []Part
	// Breaks pause the options that have [Option.Pauses] set and a demand on the assignee.
	Breaks model.Breaks
	// Tariffs lists, as parts, the tariffs that price each dimension.
	Tariffs []Part
}

// A Part is the resource or budget with the given index, as one dimension of an assignee.
type Part struct {
	Dimension, Index int32
	IsBudget         bool
	// IsBreak marks a resource that is closed during the breaks. Options that pause do not use it.
	IsBreak bool
}

// HasRequirements reports whether some option has requirements.
func (p *Problem) HasRequirements() bool { return len(p.Pools) > 0 }

// AppendDemands appends the demands on resources that result from assigning assignee to the
// requirement q of o.
func (p *Problem) AppendDemands(demands []Amount, o *Option, q *Requirement, assignee int32) []Amount {
	if assignee == Unassigned || o.Duration == 0 {
		return demands
	}
	for _, part := range p.Assignees[assignee].Parts {
		if amount := q.Amounts[part.Dimension]; amount > 0 && !part.IsBudget && (!part.IsBreak || !o.Pauses) {
			demands = append(demands, Amount{part.Index, amount})
		}
	}
	return demands
}

// AppendAllDemands appends the option's own demands, and those on its assignees. A resource may
// occur twice.
func (p *Problem) AppendAllDemands(demands []Amount, o *Option, assigned []int32) []Amount {
	demands = append(demands, o.Demands...)
	for i := range o.Requirements {
		for _, assignee := range o.Requirements[i].SelectSlots(assigned) {
			demands = p.AppendDemands(demands, o, &o.Requirements[i], assignee)
		}
	}
	return demands
}

// unmarkParts clears the marks of the assignees' budgets, or of their resources.
func (p *Problem) unmarkParts(marks []bool, isBudget bool) []bool {
	for _, assignee := range p.Assignees {
		for _, part := range assignee.Parts {
			if part.IsBudget == isBudget {
				marks[part.Index] = false
			}
		}
	}
	return marks
}

// renumberParts replaces the assignees, which another problem may share, by renumbered copies.
func (p *Problem) renumberParts(indices []int32, isBudget bool) {
	p.Assignees = slices.Clone(p.Assignees)
	for a := range p.Assignees {
		parts := slices.Clone(p.Assignees[a].Parts)
		for i := range parts {
			if parts[i].IsBudget == isBudget {
				parts[i].Index = indices[parts[i].Index]
			}
		}
		p.Assignees[a].Parts = parts
	}
}
