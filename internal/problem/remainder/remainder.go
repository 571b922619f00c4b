// Package remainder removes finished tasks from a project, so that they cost the search nothing.
//
// A task is settled if it has started and has a single placement. The frontier is the earliest start of
// the other tasks. A settled task that ends by the frontier is removed, unless it can still affect a
// constraint or a maximum in the objective. The removed tasks then add a constant to each priority level.
package remainder

import (
	"maps"
	"math"
	"slices"

	"github.com/cumulus-solver/cumulus/internal/algo/arith"
	"github.com/cumulus-solver/cumulus/project"
)

// A Remainder is a project without its finished tasks.
type Remainder struct {
	Project *project.Project
	// Offsets holds the original's objective minus that of Project, by priority level.
	Offsets []int64

	// settled is a schedule of the original in which the tasks that are not settled are absent.
	settled   *project.Schedule
	isRemoved map[string]bool
}

// Extract returns the remainder of a valid project, or nil if it can remove no task.
func Extract(p *project.Project) *Remainder {
	settled, frontier := placeSettledTasks(p)
	r := &Remainder{Project: new(*p), settled: settled, isRemoved: map[string]bool{}}
	for _, placement := range settled.Tasks {
		if !placement.Absent && placement.End <= frontier {
			r.isRemoved[placement.Name] = true
		}
	}
	// A stock's initial level must be in range from the first start, which a removal may delay.
	if len(r.isRemoved) == 0 || slices.ContainsFunc(p.Stocks, func(s project.Stock) bool { return s.Initial < s.Min || s.Max != nil && s.Initial > *s.Max }) {
		return nil
	}
	r.keepLinkedTasks(p)
	r.keepExtremeTasks(p, frontier)
	isRemoved := func(t project.Task) bool { return r.isRemoved[t.Name] }
	removed := &project.Project{Resources: p.Resources, Deadline: p.Deadline}
	removed.Tasks = slices.DeleteFunc(slices.Clone(p.Tasks), func(t project.Task) bool { return !isRemoved(t) })
	removedSchedule := &project.Schedule{Tasks: slices.DeleteFunc(slices.Clone(settled.Tasks), func(t project.Placement) bool { return !r.isRemoved[t.Name] })}
	if len(r.isRemoved) == 0 || removed.Check(removedSchedule) != nil {
		return nil
	}
	r.Project.Tasks = slices.DeleteFunc(slices.Clone(p.Tasks), isRemoved)
	r.Project.Precedences = slices.DeleteFunc(slices.Clone(p.Precedences), func(l project.Precedence) bool { return r.isRemoved[l.From] || r.isRemoved[l.To] })
	r.Offsets = p.Values(settled)
	for level, value := range r.Project.Values(r.ReduceSchedule(settled)) {
		if max(r.Offsets[level], -r.Offsets[level], value, -value) > maxOffset {
			return nil
		}
		r.Offsets[level] -= value
	}
	return r
}

// maxOffset leaves a project whose objective may overflow to the checks of the solver.
const maxOffset = 1 << 58

func placeSettledTasks(p *project.Project) (settled *project.Schedule, frontier int64) {
	settled, frontier = &project.Schedule{Tasks: make([]project.Placement, len(p.Tasks))}, math.MaxInt64
	for i := range p.Tasks {
		if t := &p.Tasks[i]; isSettled(t) {
			settled.Tasks[i] = project.Placement{Name: t.Name, Start: t.Baseline.Start, Mode: t.Baseline.Mode, AssignedResources: t.Baseline.AssignedResources}
		} else {
			settled.Tasks[i], frontier = project.Placement{Name: t.Name, Absent: true}, min(frontier, p.StartRange(t).Min())
		}
	}
	return p.Complete(settled), frontier
}

func isSettled(t *project.Task) bool {
	if !t.HasStarted() || t.Baseline.Mode == 0 && len(t.Modes) > 1 {
		return false
	}
	mode := t.ListModes()[max(t.Baseline.Mode-1, 0)]
	for _, demand := range mode.Demand {
		if !demand.IsFixed() {
			return false
		}
	}
	return !mode.Duration.IsZero() && mode.Duration.IsFixed() && len(mode.ResourceRequirements) == len(t.Baseline.AssignedResources)
}

// keepLinkedTasks keeps the tasks that change a stock, or that a constraint between tasks needs.
func (r *Remainder) keepLinkedTasks(p *project.Project) {
	keep := func(names ...string) {
		for _, name := range names {
			delete(r.isRemoved, name)
		}
	}
	index := make(map[string]int, len(p.Tasks))
	for i := range p.Tasks {
		t := &p.Tasks[i]
		index[t.Name] = i
		references := slices.Clone(t.Requires)
		for _, mode := range t.ListModes() {
			for _, q := range mode.ResourceRequirements {
				if q.SameAs != "" {
					references = append(references, q.SameAs)
				}
			}
			if len(references)+len(mode.Takes)+len(mode.Gives) > 0 {
				keep(append(references, t.Name)...)
			}
		}
	}
	for _, choice := range p.Choices {
		keep(choice.Tasks...)
	}
	for _, l := range p.Precedences {
		// The end is a safe bound for either point of the first task, and the start for the second.
		if to := &p.Tasks[index[l.To]]; !to.HasStarted() && (l.Max != nil || r.settled.Tasks[index[l.From]].End+l.Min > p.StartRange(to).Min()) {
			keep(l.From)
		}
	}
}

// keepExtremeTasks keeps the removable tasks with the latest end and the largest weighted tardiness, and the last
// task before frontier on each resource with setups. It also keeps the users of a resource whose capacity
// matters before frontier.
func (r *Remainder) keepExtremeTasks(p *project.Project, frontier int64) {
	expanded, settled := p.ExpandRequirements(r.settled)
	resources := make(map[string]*project.Resource, len(expanded.Resources))
	for k := range expanded.Resources {
		resources[expanded.Resources[k].Name] = &expanded.Resources[k]
	}
	lastUsers, latest, tardiest, maxTardiness := map[string]*project.Placement{}, &project.Placement{End: math.MinInt64}, "", int64(0)
	for i := range settled.Tasks {
		t, placement := &p.Tasks[i], &settled.Tasks[i]
		for name, amount := range placement.Demand {
			switch resource, last := resources[name], lastUsers[name]; {
			case resource == nil || resource.NonRenewable || resource.Overload != nil && !resource.Capacity.IsFixed():
				delete(r.isRemoved, t.Name)
			case len(resource.Setups) == 0 || amount == 0 || placement.Duration == 0 || placement.Start >= frontier:
			case last == nil || slices.Compare([]int64{last.Start, last.End}, []int64{placement.Start, placement.End}) <= 0:
				lastUsers[name] = placement
			}
		}
		if !r.isRemoved[t.Name] {
			continue
		}
		if placement.End > latest.End {
			latest = placement
		}
		if tardiness := computeTardiness(t, placement.End); tardiness > maxTardiness {
			tardiest, maxTardiness = t.Name, tardiness
		}
	}
	delete(r.isRemoved, latest.Name)
	delete(r.isRemoved, tardiest)
	for _, last := range lastUsers {
		delete(r.isRemoved, last.Name)
	}
}

func computeTardiness(t *project.Task, end int64) int64 {
	switch {
	case t.Due == nil:
		return 0
	case t.Weight == nil:
		return end - *t.Due
	}
	return arith.AddProduct(0, *t.Weight, end-*t.Due)
}

// ReduceSchedule returns s, which may be nil, without the removed tasks.
func (r *Remainder) ReduceSchedule(s *project.Schedule) *project.Schedule {
	if s == nil {
		return nil
	}
	return &project.Schedule{Tasks: slices.DeleteFunc(slices.Clone(s.Tasks), func(t project.Placement) bool { return r.isRemoved[t.Name] }), Resources: s.Resources}
}

// ExpandValues converts the objectives of a schedule of the remainder, or nil, to those of the original.
func (r *Remainder) ExpandValues(values []int64) []int64 {
	values = slices.Clone(values)
	for level := range values {
		values[level] += r.Offsets[level]
	}
	return values
}

// ExpandSchedule converts a complete schedule of the remainder, or nil, to one of the original.
func (r *Remainder) ExpandSchedule(s *project.Schedule) *project.Schedule {
	if s == nil {
		return nil
	}
	expanded, next := &project.Schedule{Tasks: slices.Clone(r.settled.Tasks), Resources: slices.Clone(s.Resources)}, 0
	for i := range expanded.Tasks {
		if next < len(s.Tasks) && expanded.Tasks[i].Name == s.Tasks[next].Name {
			expanded.Tasks[i], next = s.Tasks[next], next+1
		}
	}
	for k, past := range r.settled.Resources {
		usage := &expanded.Resources[k]
		usage.Peak = max(usage.Peak, past.Peak)
		if past.Dimensions != nil {
			usage.Dimensions = &project.DimensionUsage{Capacity: usage.Dimensions.Capacity, Peak: maps.Clone(usage.Dimensions.Peak), Order: usage.Dimensions.Order}
			for dimension, peak := range past.Dimensions.Peak {
				usage.Dimensions.Peak[dimension] = max(usage.Dimensions.Peak[dimension], peak)
			}
		}
	}
	return expanded
}
