package heuristic

import (
	"slices"

	"github.com/cumulus-solver/cumulus/internal/problem"
)

// An expansion is a problem with an option for each assignee in place of a requirement. It lets the
// tabu search solve shops whose tasks require any machine of a pool.
type expansion struct {
	original, expanded *problem.Problem
	// origins is indexed by task and expanded option. It is nil if the original has no requirements.
	origins [][]optionOrigin
}

type optionOrigin struct{ option, assignee int32 }

// expandRequirements leaves the problem as it is, unless it is small and may be a shop.
func (in *instance) expandRequirements() *expansion {
	e := &expansion{original: in.source, expanded: in.source}
	if !in.suitsExpansion() {
		return e
	}
	p := *in.source
	p.Tasks, p.Assignees, p.Pools, p.Unions, p.SlotCount = make([]problem.Task, len(p.Tasks)), nil, nil, nil, 0
	e.expanded, e.origins = &p, make([][]optionOrigin, len(p.Tasks))
	for j, t := range in.source.Tasks {
		for k, o := range t.Options {
			assignees := []int32{problem.Unassigned}
			if len(o.Requirements) > 0 {
				assignees = in.source.Pools[o.Requirements[0].Pool]
			}
			for _, assignee := range assignees {
				variant := o
				if assignee != problem.Unassigned {
					variant.Requirements, variant.Demands = nil, in.source.AppendDemands(nil, &o, &o.Requirements[0], assignee)
				}
				p.Tasks[j].Options, e.origins[j] = append(p.Tasks[j].Options, variant), append(e.origins[j], optionOrigin{int32(k), assignee})
			}
		}
	}
	return e
}

func (in *instance) suitsExpansion() bool {
	const maxOptions = 50_000
	if !in.source.HasRequirements() || !in.bySpan || in.hasBudgetParts || in.source.HasSetups() ||
		slices.ContainsFunc(in.source.Arcs, func(a problem.Arc) bool { return a.FromOption|a.ToOption != 0 }) {
		return false
	}
	optionCount := 0
	for _, o := range in.options {
		for i, q := range o.source.Requirements {
			if i > 0 || q.Count != 1 || q.IsShared || len(o.source.Demands) > 0 {
				return false
			}
			optionCount += len(in.source.Pools[q.Pool])
		}
	}
	return optionCount <= maxOptions
}

// convertToOriginal returns a copy of a schedule of the expanded problem as one of the original.
func (e *expansion) convertToOriginal(s problem.Schedule) problem.Schedule {
	converted := problem.Schedule{Start: slices.Clone(s.Start), Option: slices.Clone(s.Option)}
	if e.origins != nil {
		converted.Assigned = slices.Repeat([]int32{problem.Unassigned}, int(e.original.SlotCount))
	}
	for j, origins := range e.origins {
		origin := origins[s.Option[j]]
		converted.Option[j] = origin.option
		for _, q := range e.original.Tasks[j].Options[origin.option].Requirements {
			converted.Assigned[q.Slot] = origin.assignee
		}
	}
	return converted
}

// convertToExpanded is the inverse of convertToOriginal.
func (e *expansion) convertToExpanded(s problem.Schedule) problem.Schedule {
	if e.origins == nil {
		return s
	}
	converted := problem.Schedule{Start: s.Start, Option: make([]int32, len(s.Option))}
	for j, origins := range e.origins {
		origin := optionOrigin{s.Option[j], problem.Unassigned}
		for _, q := range e.original.Tasks[j].Options[origin.option].Requirements {
			origin.assignee = s.Assigned[q.Slot]
		}
		converted.Option[j] = int32(max(slices.Index(origins, origin), 0))
	}
	return converted
}
