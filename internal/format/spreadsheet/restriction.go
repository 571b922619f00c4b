package spreadsheet

// Package slack and the solver's heuristics assume fixed durations, so they work on a project without span tasks.
// There, each resource that a summary holds is a stock, and each span task is two events that take and return its demand.

import (
	"maps"
	"slices"

	"github.com/cumulus-solver/cumulus/project"
)

// splitSpanTasks returns an equivalent project without span tasks. One event of each span takes the span's index, and
// the other is prepended to the tasks: the start event with prependStart, and otherwise the end event.
func (p *Plan) splitSpanTasks(prependStart bool) *project.Project {
	split := &project.Project{Resources: p.Project.Resources, Precedences: slices.Clone(p.Project.Precedences), Deadline: p.Project.Deadline, StatusTime: p.Project.StatusTime}
	tasks, stockNames := slices.Clone(p.Project.Tasks), map[string]string{}
	for _, a := range p.auxiliaryTasks {
		for resource := range tasks[a.index].Demand {
			stockNames[resource] = resource + " (stock)"
		}
	}
	for _, resource := range split.Resources {
		if name, ok := stockNames[resource.Name]; ok {
			split.Stocks = append(split.Stocks, project.Stock{Name: name, Initial: resource.Capacity.Min()})
		}
	}
	for i := range tasks {
		moveDemandsToStocks(&tasks[i], stockNames)
	}
	endEventNames := map[string]string{}
	for _, a := range p.auxiliaryTasks {
		if !a.isSpan() {
			continue
		}
		span := tasks[a.index]
		endEventNames[span.Name] = span.Name + " (end)"
		events := []project.Task{
			{Name: span.Name, Start: span.Start, Duration: project.Fixed(0), Takes: span.Takes},
			{Name: endEventNames[span.Name], Start: project.AtLeast(span.Start.Min()), Duration: project.Fixed(0), Gives: span.Gives},
		}
		if !prependStart {
			slices.Reverse(events)
		}
		split.Tasks, tasks[a.index] = append(split.Tasks, events[0]), events[1]
	}
	for i, precedence := range split.Precedences {
		if name, ok := endEventNames[precedence.To]; ok {
			split.Precedences[i].To = name
		}
	}
	split.Tasks = append(split.Tasks, tasks...)
	return split
}

func moveDemandsToStocks(task *project.Task, stockNames map[string]string) {
	amounts := map[string]int64{}
	task.Demand = maps.Clone(task.Demand)
	for resource, demand := range task.Demand {
		if name, ok := stockNames[resource]; ok {
			amounts[name] = demand.Min()
			delete(task.Demand, resource)
		}
	}
	if task.Duration.Max() > 0 {
		task.Takes, task.Gives = amounts, amounts
	}
}

// splitSchedule converts the project and s for shifting. The events that free a resource as they move are
// prepended, so that they move before the tasks which wait for it.
func (p *Plan) splitSchedule(s *project.Schedule, toLatest bool) (*project.Project, *project.Schedule) {
	if !slices.ContainsFunc(p.auxiliaryTasks, auxiliaryTask.isSpan) {
		return p.Project, s
	}
	var events []project.Placement
	placements := slices.Clone(s.Tasks)
	for _, a := range p.auxiliaryTasks {
		if span := &placements[a.index]; a.isSpan() {
			times := []int64{span.Start, span.End}
			if !toLatest {
				slices.Reverse(times)
			}
			events, *span = append(events, project.Placement{Start: times[0]}), project.Placement{Start: times[1]}
		}
	}
	split, placements := p.splitSpanTasks(toLatest), append(events, placements...)
	for i := range placements {
		placements[i].Name, placements[i].Demand = split.Tasks[i].Name, nil
	}
	return split, split.Complete(&project.Schedule{Tasks: placements})
}

// RestrictProject returns a project that the solver's heuristics support: it has no span tasks, and each event task has
// its first mode. [Plan.RestoreSchedule] converts its schedules, which may be longer than optimal.
func (p *Plan) RestrictProject() *project.Project {
	restricted := p.splitSpanTasks(true)
	for i := range restricted.Tasks {
		if task := &restricted.Tasks[i]; len(task.Modes) > 0 {
			task.Modes, task.Duration = nil, project.Fixed(0)
		}
	}
	restricted.Precedences = slices.DeleteFunc(restricted.Precedences, func(precedence project.Precedence) bool {
		return precedence.FromMode > 1 || precedence.ToMode > 1
	})
	for i := range restricted.Precedences {
		restricted.Precedences[i].FromMode, restricted.Precedences[i].ToMode = 0, 0
	}
	return restricted
}

// RestoreSchedule converts a schedule of a project without span tasks to a complete schedule of the plan's project.
func (p *Plan) RestoreSchedule(s *project.Schedule) *project.Schedule {
	placements := make([]project.Placement, len(p.Project.Tasks))
	for i, placement := range s.Tasks[len(s.Tasks)-len(placements):] {
		placements[i] = project.Placement{Name: p.Project.Tasks[i].Name, Start: placement.Start, End: placement.End, AssignedResources: placement.AssignedResources}
	}
	p.alignAuxiliaryTasks(placements, false)
	return p.Project.Complete(&project.Schedule{Tasks: placements})
}
