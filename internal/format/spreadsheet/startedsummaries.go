package spreadsheet

// A started summary holds its resources from the status time on. Progress can make that impossible: other started
// work may use them, or a predecessor may still need them. Such a summary is interrupted. It holds them for its tasks in
// progress, which may overload them, and again from the first of its other tasks.

import (
	"cmp"
	"maps"
	"slices"

	"github.com/cumulus-solver/cumulus/project"
)

// interruptSummaries requires the people of the started tasks.
func (r *reader) interruptSummaries() {
	p := r.Plan.Project
	// running are the tasks that use resources at the status time, and awaited those that an uninterrupted summary waits for.
	var summaries, running, awaited []int
	for i := range r.items {
		if it := &r.items[i]; it.Task != none && it.hasStarted() {
			if it.Kind == Summary {
				summaries = append(summaries, i)
			}
			if it.end > *p.StatusTime {
				running = append(running, it.Task)
			}
		}
	}
	if summaries == nil {
		return
	}
	var names []string
	listAwaited := r.indexAwaitedTasks()
	for _, summary := range summaries {
		it := &r.items[summary]
		extended := append(slices.Clip(awaited), listAwaited(summary)...)
		if !r.canRunWith(it.Task, running...) || slices.ContainsFunc(extended, func(task int) bool { return !r.canRunWith(it.Task, task) }) {
			r.interruptSummary(summary)
			names = append(names, it.Name)
			continue
		}
		if awaited = slices.Compact(slices.Sorted(slices.Values(extended))); it.end <= *p.StatusTime {
			running = append(running, it.Task)
		}
	}
	r.addListNote("other work needs the resources of these started summaries first, so their tasks that have not started wait for them", names)
}

// indexAwaitedTasks returns a function that lists the tasks which a summary waits for, directly or through links,
// with the span tasks that cover them. It omits started tasks.
func (r *reader) indexAwaitedTasks() func(summary int) []int {
	p := r.Plan.Project
	itemsByName, predecessors := map[string]int{}, map[string][]string{}
	for i := range r.items {
		if it := &r.items[i]; it.Task != none {
			itemsByName[p.Tasks[it.Task].Name] = i
		}
	}
	for _, precedence := range p.Precedences {
		predecessors[precedence.To] = append(predecessors[precedence.To], precedence.From)
	}
	return func(summary int) (tasks []int) {
		isVisited := map[string]bool{}
		var visit func(name string)
		visit = func(name string) {
			index, hasItem := itemsByName[name]
			if isVisited[name] || hasItem && (r.items[index].Kind == Summary || r.items[index].hasStarted()) {
				return
			}
			isVisited[name] = true
			for ; hasItem && index != none; index = r.items[index].Parent {
				if task := r.items[index].Task; task != none {
					tasks = append(tasks, task)
				}
			}
			for _, predecessor := range predecessors[name] {
				visit(predecessor)
			}
		}
		for _, task := range r.listTasks(summary) {
			visit(p.Tasks[task].Name)
		}
		return tasks
	}
}

// canRunWith reports whether the other tasks leave enough resources for span. It assigns people greedily, so it may miss a solution.
func (r *reader) canRunWith(span int, others ...int) bool {
	p, loads := r.Plan.Project, map[string]int64{}
	for _, other := range others {
		if other != span && p.Tasks[other].Duration.Max() > 0 {
			addLoad(loads, p.Resources, &p.Tasks[other])
		}
	}
	return addLoad(loads, p.Resources, &p.Tasks[span])
}

// addLoad adds the demands and the requirements of task to loads, and reports whether they fit the capacities.
func addLoad(loads map[string]int64, resources []project.Resource, task *project.Task) bool {
	fits := true
	for i := 0; i < len(resources) && task.Demand != nil; i++ {
		if demand, isUsed := task.Demand[resources[i].Name]; isUsed {
			loads[resources[i].Name] += demand.Min()
			fits = fits && loads[resources[i].Name] <= resources[i].Capacity.Min()
		}
	}
	for k, q := range task.ResourceRequirements {
		amount, missingCount := *cmp.Or(q.Amount, new(int64(1))), *q.Count
		for i := 0; i < len(resources) && missingCount > 0; i++ {
			name := resources[i].Name
			isSelected := canMeet(&resources[i], &q) && loads[name]+amount <= resources[i].Capacity.Min()
			if task.HasStarted() && task.Baseline.AssignedResources != nil {
				isSelected = slices.Contains(task.Baseline.AssignedResources[k], name)
			}
			if isSelected {
				loads[name] += amount
				missingCount--
			}
		}
		fits = fits && missingCount == 0
	}
	return fits
}

// interruptSummary restricts the summary's span task to the tasks that have not started, and covers the others with a started task.
func (r *reader) interruptSummary(summary int) {
	p, it := r.Plan.Project, &r.items[summary]
	span := &p.Tasks[it.Task]
	auxiliary := &r.Plan.auxiliaryTasks[it.Task-r.Plan.auxiliaryTasks[0].index]
	startedPart := project.Task{Name: "work in progress", Demand: maps.Clone(span.Demand),
		Duration: project.Fixed(it.end - *p.StatusTime), Baseline: &project.Baseline{Start: *p.StatusTime, Started: true}}
	span.Start, auxiliary.firstTasks = project.Range{}, removeDominated(r.listOpenTasks(endpoint{item: summary}), r.startDominators)
	if len(auxiliary.firstTasks) == 0 {
		span.Duration, span.Baseline, *auxiliary = startedPart.Duration, startedPart.Baseline, auxiliaryTask{index: it.Task}
		return
	}
	for _, task := range auxiliary.firstTasks {
		r.addPrecedence(it.Task, task, project.Precedence{Type: project.StartStart}, it.row)
	}
	if it.end > *p.StatusTime && startedPart.Demand != nil {
		r.addAuxiliaryTask(summary, startedPart, auxiliaryTask{})
	}
}
