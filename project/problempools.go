package project

// The requirements, assignees and pools of a project's scheduling problem.

import (
	"encoding/binary"
	"iter"
	"maps"
	"slices"

	"github.com/cumulus-solver/cumulus/internal/problem"
)

// A poolTable numbers the distinct sets of assignees.
type poolTable struct {
	sets    [][]int32
	indices map[string]int32
	// dimensions numbers the dimensions from 1. An amount without dimensions has the number 0.
	dimensions map[string]int32
	// templates holds a requirement without count and slots for each pool of the project.
	templates map[*pool]problem.Requirement
}

func (bp *boundedProject) newPoolTable() *poolTable {
	t := &poolTable{indices: map[string]int32{}, dimensions: map[string]int32{}, templates: map[*pool]problem.Requirement{}}
	for i, name := range slices.Sorted(maps.Keys(bp.dimensions)) {
		t.dimensions[name] = int32(i + 1)
	}
	return t
}

func (t *poolTable) addSet(assignees []int32) int32 {
	var key []byte
	for _, assignee := range assignees {
		key = binary.AppendUvarint(key, uint64(assignee))
	}
	index, found := t.indices[string(key)]
	if !found {
		index, t.sets = int32(len(t.sets)), append(t.sets, assignees)
		t.indices[string(key)] = index
	}
	return index
}

// convertRequirement returns q, whose pool is candidates, without slots. It limits the count to one
// more than the pool can meet.
func (t *poolTable) convertRequirement(q *ResourceRequirement, candidates *pool) problem.Requirement {
	result, found := t.templates[candidates]
	if !found {
		assignees := make([]int32, len(candidates.candidates))
		for i, c := range candidates.candidates {
			assignees[i] = c.assignee
		}
		result = problem.Requirement{Pool: t.addSet(assignees), Amounts: make([]int64, len(t.dimensions)+1)}
		if q.Dimensions == nil {
			result.Amounts[0] = valueOrOne(q.Amount)
		}
		for name, amount := range q.Dimensions {
			result.Amounts[t.dimensions[name]] = amount
		}
		t.templates[candidates] = result
	}
	result.Count = int32(min(q.count(), int64(len(candidates.candidates)+1)))
	return result
}

// iterateParts yields the dimension numbers of an assignee, with their indices in bp.Resources.
func (t *poolTable) iterateParts(bp *boundedProject, assignee int32) iter.Seq2[int32, int] {
	return func(yield func(int32, int) bool) {
		resource := &bp.source.Resources[assignee]
		if len(resource.Dimensions) == 0 {
			yield(0, bp.resourceIndex[resource.Name])
		}
		for _, name := range slices.Sorted(maps.Keys(resource.Dimensions)) {
			if !yield(t.dimensions[name], bp.resourceIndex[formatDimensionName(resource.Name, name)]) {
				return
			}
		}
	}
}

// addRequirements gives each requirement of mode slots of its own. It reports false if a pool is too small.
func (b *problemBuilder) addRequirements(o *problem.Option, mode Mode, pauses bool) bool {
	for i := range mode.ResourceRequirements {
		source := &mode.ResourceRequirements[i]
		q := b.poolTable.convertRequirement(source, b.lookUpPool(source, o.Duration))
		if int(q.Count) > len(b.poolTable.sets[q.Pool]) {
			return false
		}
		q.Slot, b.result.SlotCount = b.result.SlotCount, b.result.SlotCount+q.Count
		o.Requirements = append(o.Requirements, q)
		o.Pauses = o.Pauses || (pauses && o.Duration > 0 && slices.ContainsFunc(b.poolTable.sets[q.Pool], b.hasBreaks))
	}
	return true
}

func (b *problemBuilder) hasBreaks(assignee int32) bool {
	return b.result.Assignees[assignee].Breaks != nil
}

// addAssignees lists the parts of each resource of the source project.
func (b *problemBuilder) addAssignees() {
	b.poolTable, b.result.Assignees = b.newPoolTable(), make([]problem.Assignee, len(b.source.Resources))
	for a := range b.result.Assignees {
		assignee := &b.result.Assignees[a]
		for dimension, r := range b.poolTable.iterateParts(b.boundedProject, int32(a)) {
			ref := b.resourceRefs[r]
			assignee.Parts = append(assignee.Parts, problem.Part{Dimension: dimension, Index: ref.index, IsBudget: b.Resources[r].NonRenewable})
			for _, tariff := range ref.tariffs {
				assignee.Tariffs = append(assignee.Tariffs, problem.Part{Dimension: dimension, Index: tariff})
			}
			if ref.breakIndex != 0 {
				assignee.Parts = append(assignee.Parts, problem.Part{Dimension: dimension, Index: ref.breakIndex, IsBreak: true})
				assignee.Breaks = b.breaks.resourceBreaks[b.Resources[r].Name]
			}
		}
	}
}

// addPools completes the requirements, once all tasks exist.
func (b *problemBuilder) addPools() {
	b.shareSlots()
	b.result.Pools = b.poolTable.sets
	isPooled := make([]bool, len(b.result.Assignees))
	for _, set := range b.result.Pools {
		for _, assignee := range set {
			isPooled[assignee] = true
		}
	}
	for a := range b.result.Assignees {
		if !isPooled[a] {
			b.result.Assignees[a] = problem.Assignee{}
		}
	}
	for _, g := range b.aggregates {
		var union []int32
		for a := 0; a < len(isPooled) && g.dimension == ""; a++ {
			if isPooled[a] && g.assignees.Bit(a) == 1 {
				union = append(union, int32(a))
			}
		}
		if len(union) > 1 {
			b.result.Unions = append(b.result.Unions, union)
		}
	}
}

// shareSlots gives the requirements that SameAs links the same slots, and the assignees that suit
// them all. That restricts the problem where a link is void, because a task is absent or in another mode.
func (b *problemBuilder) shareSlots() {
	linked, order := b.linkRequirements()
	for _, first := range order {
		if first.IsShared {
			continue
		}
		group, common := []*problem.Requirement{first}, slices.Clone(b.poolTable.sets[first.Pool])
		first.IsShared = true
		for i := 0; i < len(group); i++ {
			for _, q := range linked[group[i]] {
				if !q.IsShared {
					q.IsShared, q.Slot, group = true, first.Slot, append(group, q)
					common = slices.DeleteFunc(common, func(assignee int32) bool {
						_, found := slices.BinarySearch(b.poolTable.sets[q.Pool], assignee)
						return !found
					})
				}
			}
		}
		if len(common) >= int(first.Count) {
			pool := b.poolTable.addSet(common)
			for _, q := range group {
				q.Pool = pool
			}
		}
	}
}

// linkRequirements returns the links of SameAs in both directions, and the requirements that state
// them. It omits a link between different counts, which the checker then enforces.
func (b *problemBuilder) linkRequirements() (linked map[*problem.Requirement][]*problem.Requirement, order []*problem.Requirement) {
	linked = map[*problem.Requirement][]*problem.Requirement{}
	for i := range b.Tasks {
		for o, mode := range b.indexed.iterateOptions(b.result, i) {
			for k, source := range mode.ResourceRequirements {
				if source.SameAs == "" {
					continue
				}
				q := &o.Requirements[k]
				for other, otherMode := range b.indexed.iterateOptions(b.result, b.taskIndex[source.SameAs]) {
					n := otherMode.findRequirement(source.Skill)
					if n >= 0 && q.Count > 0 && other.Requirements[n].Count == q.Count && (source.SameAs != b.Tasks[i].Name || other == o) {
						partner := &other.Requirements[n]
						linked[q], linked[partner], order = append(linked[q], partner), append(linked[partner], q), append(order, q)
					}
				}
			}
		}
	}
	return linked, order
}

// iterateOptions yields the options in p in which a task is present, with their modes.
func (x *Indexed) iterateOptions(p *problem.Problem, task int) iter.Seq2[*problem.Option, Mode] {
	return func(yield func(*problem.Option, Mode) bool) {
		index := x.refs[task].start
		for k, mode := range x.optionModes[index] {
			if mode != absent && !yield(&p.Tasks[index].Options[k], x.bounded.Tasks[task].modeAt(mode)) {
				return
			}
		}
	}
}

// nameAssignees returns the assigned resources of a task, or nil if its option has no requirements.
func (x *Indexed) nameAssignees(s problem.Schedule, task int) (names [][]string) {
	index := x.refs[task].start
	for _, q := range x.Problem.Tasks[index].Options[s.Option[index]].Requirements {
		list := make([]string, 0, q.Count)
		for _, assignee := range slices.Sorted(slices.Values(q.SelectSlots(s.Assigned))) {
			if assignee != problem.Unassigned {
				list = append(list, x.bounded.source.Resources[assignee].Name)
			}
		}
		names = append(names, list)
	}
	return names
}

// writeAssignees copies the known resources of a placement to the slots of its task's option in s.
func (x *Indexed) writeAssignees(s problem.Schedule, task int, placement *Placement) {
	index := x.refs[task].start
	for k, q := range x.Problem.Tasks[index].Options[s.Option[index]].Requirements {
		slots, names := q.SelectSlots(s.Assigned), placement.assignedTo(k)
		for n, name := range names[:min(len(names), len(slots))] {
			if assignee, found := x.bounded.assigneeIndex[name]; found {
				slots[n] = int32(assignee)
			}
		}
	}
}
