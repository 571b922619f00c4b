// Package merge joins the tasks of a problem that a heuristic should move as one.
//
//   - Tasks tied by exact lags, as in a no-wait shop, become one task whose demand varies over time.
//   - Optional tasks of which exactly one is present, and which have the same precedences and
//     objective terms, become the options of one task.
//   - An option that another option of its task dominates is replaced by that one.
//
// Every schedule of the merged problem expands to a schedule of the original with the same objective.
package merge

import (
	"slices"

	"github.com/cumulus-solver/cumulus/internal/problem"
)

// A Merged is a problem with the mapping to the one that it was merged from.
type Merged struct {
	Problem  *problem.Problem
	original *problem.Problem
	// members is indexed by original task. It is nil if nothing was merged.
	members []member
}

// A member locates an original task in the merged problem.
type member struct {
	kind memberKind
	task int32
	// offset is the time from the start of the merged task to the member's start.
	offset int64
	// toMerged and toOriginal convert the option indices, unless they are nil. The absence of an alternative maps to -1.
	toMerged, toOriginal []int32
}

type memberKind uint8

const (
	single memberKind = iota
	blockPart
	firstAlternative
	laterAlternative
)

// Merge returns p itself as the merged problem if it has nothing to merge. It does not change p.
func Merge(p *problem.Problem) *Merged {
	blocks, choices, dominators := findBlocks(p), findChoices(p), findDominators(p)
	if len(blocks)+len(choices)+len(dominators) == 0 {
		return &Merged{Problem: p, original: p}
	}
	m := &Merged{original: p, members: make([]member, len(p.Tasks))}
	m.Problem = &problem.Problem{
		Resources: slices.Clone(p.Resources), Budgets: slices.Clone(p.Budgets), Constant: p.Constant,
		Assignees: p.Assignees, Pools: p.Pools, SlotCount: p.SlotCount, Unions: p.Unions,
	}
	for _, block := range blocks {
		m.addBlock(block)
	}
	for _, c := range choices {
		m.addChoice(c)
	}
	for j := range int32(len(p.Tasks)) {
		if m.members[j].kind == single {
			m.addTask(j, dominators[j])
		}
	}
	m.addArcs()
	m.addTerms()
	m.Problem.RemoveRedundantBudgets()
	return m
}

func (m *Merged) appendTask(options []problem.Option) int32 {
	for k := range options {
		options[k].Costs = slices.Clone(options[k].Costs)
	}
	m.Problem.Tasks = append(m.Problem.Tasks, problem.Task{Options: options})
	return int32(len(m.Problem.Tasks) - 1)
}

// locateInBlock returns the time from the start of a block to the start or end of one of its parts,
// and the block's duration.
func (m *Merged) locateInBlock(part int32, atEnd bool) (offset, duration int64) {
	offset = m.members[part].offset
	if atEnd {
		offset += m.original.Tasks[part].Options[0].Duration
	}
	return offset, m.Problem.Tasks[m.members[part].task].Options[0].Duration
}

func (m *Merged) addArcs() {
	added := map[problem.Arc]bool{}
	for _, a := range m.original.Arcs {
		from, to := m.members[a.From], m.members[a.To]
		if from.kind == blockPart {
			offset, duration := m.locateInBlock(a.From, a.FromEnd)
			a.FromEnd, a.Lag = true, a.Lag+offset-duration
		}
		if to.kind == blockPart {
			offset, _ := m.locateInBlock(a.To, a.ToEnd)
			a.ToEnd, a.Lag = false, a.Lag-offset
		}
		a.From, a.FromPresent = from.task, a.FromPresent && from.kind == single
		a.To, a.ToPresent = to.task, a.ToPresent && to.kind == single
		if a.From != a.To && !added[a] {
			added[a], m.Problem.Arcs = true, append(m.Problem.Arcs, a)
		}
	}
}

func (m *Merged) addTerms() {
	for _, term := range m.original.Terms {
		if len(term.Charges) == 1 && m.members[term.Charges[0].Task].kind == laterAlternative {
			continue // the first alternative has an equal term
		}
		term.Charges = slices.Clone(term.Charges)
		for i := range term.Charges {
			c := &term.Charges[i]
			if m.members[c.Task].kind == blockPart {
				offset, duration := m.locateInBlock(c.Task, c.AtEnd)
				c.AtEnd, c.Offset = true, c.Offset+c.Slope*(offset-duration)
			}
			c.Task = m.members[c.Task].task
		}
		m.Problem.Terms = append(m.Problem.Terms, term)
	}
}

// Expand converts a schedule of the merged problem to one of the original.
func (m *Merged) Expand(s problem.Schedule) problem.Schedule {
	if m.members == nil || s.Start == nil {
		return s
	}
	expanded := problem.NewSchedule(len(m.members))
	expanded.Assigned = s.Assigned
	for j, member := range m.members {
		option := s.Option[member.task]
		if member.toOriginal != nil {
			option = member.toOriginal[option]
		}
		expanded.Start[j], expanded.Option[j] = s.Start[member.task]+member.offset, option
	}
	return expanded
}

// Reduce is the inverse of [Merged.Expand].
func (m *Merged) Reduce(s problem.Schedule) problem.Schedule {
	if m.members == nil {
		return s
	}
	reduced := problem.NewSchedule(len(m.Problem.Tasks))
	reduced.Assigned = s.Assigned
	for j, member := range m.members {
		option := s.Option[j]
		if member.toMerged != nil {
			option = member.toMerged[option]
		}
		if option >= 0 {
			reduced.Start[member.task], reduced.Option[member.task] = s.Start[j]-member.offset, option
		}
	}
	return reduced
}
