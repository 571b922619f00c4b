package spreadsheet

// A project has no summaries, so auxiliary tasks model what precedences between the plan's tasks cannot:
//
//   - An event task has zero duration and represents the start or the end of a summary in links. A link from
//     the start, or to the end, needs only one of the summary's tasks to satisfy it. The event's mode selects that task.
//   - A span task has a variable duration, covers the summary's tasks, and holds the summary's resources.
//   - A started task holds them while the tasks in progress of an interrupted summary finish.

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/cumulus-solver/cumulus/project"
)

// An endpoint is one end of a link: the start or the end of an item.
type endpoint struct {
	item            int
	isSource, atEnd bool
}

// isDisjunctive reports whether one task of a summary, rather than all, must satisfy the link.
func (e endpoint) isDisjunctive() bool { return e.isSource != e.atEnd }

// An auxiliaryTask is an event task, a span task or a started task.
type auxiliaryTask struct {
	// index is in the project's tasks.
	index int
	// firstTasks and lastTasks determine the summary's start and end. An event task has only one of the two lists, and a started task none.
	firstTasks, lastTasks []int
}

func (a auxiliaryTask) isSpan() bool { return a.firstTasks != nil && a.lastTasks != nil }

// HasAuxiliaryTasks reports whether the project has tasks that model summaries.
func (p *Plan) HasAuxiliaryTasks() bool { return len(p.auxiliaryTasks) > 0 }

// indexDominators records for each task the linked tasks that never start later, and those that never end earlier.
// At a distance of 0 only one direction is recorded, so that two tasks cannot dominate each other.
func (r *reader) indexDominators() {
	tasks := r.Plan.Project.Tasks
	r.startDominators, r.endDominators = map[int][]int{}, map[int][]int{}
	for _, l := range r.links {
		if r.items[l.From].Kind != Task || r.items[l.To].Kind != Task || r.items[l.From].Parent == none {
			continue
		}
		// A started task need not follow its predecessor, and a pause changes the distances that depend on a duration.
		if r.items[l.To].hasStarted() || r.absences != nil && (l.Type != project.EndStart || l.Lag < 0) {
			continue
		}
		from, to := r.items[l.From].Task, r.items[l.To].Task
		startDistance := l.Lag
		if isFromEnd(l.Type) {
			startDistance += tasks[from].Duration.Min()
		}
		if isToEnd(l.Type) {
			startDistance -= tasks[to].Duration.Min()
		}
		if startDistance > 0 || startDistance == 0 && from < to {
			r.startDominators[to] = append(r.startDominators[to], from)
		}
		endDistance := startDistance + tasks[to].Duration.Min() - tasks[from].Duration.Min()
		if endDistance > 0 || endDistance == 0 && from < to {
			r.endDominators[from] = append(r.endDominators[from], to)
		}
	}
}

// removeDominated returns the tasks that no other of them dominates.
func removeDominated(tasks []int, dominators map[int][]int) []int {
	included := make(map[int]bool, len(tasks))
	for _, task := range tasks {
		included[task] = true
	}
	remaining := slices.DeleteFunc(slices.Clone(tasks), func(task int) bool {
		return slices.ContainsFunc(dominators[task], func(other int) bool { return included[other] })
	})
	if len(remaining) == 0 { // a positive cycle, which the solver reports
		return tasks
	}
	return remaining
}

// listOpenTasks returns the tasks that can determine the endpoint. An event task cannot precede the status time, so
// a start or an end in the past is the task that has it.
func (r *reader) listOpenTasks(e endpoint) []int {
	it, tasks, projectTasks := &r.items[e.item], r.listTasks(e.item), r.Plan.Project.Tasks
	switch {
	case it.Kind == Task || !it.hasStarted() || e.isSource && e.atEnd && it.state != finished:
		return tasks
	case !e.isSource:
		return slices.DeleteFunc(slices.Clone(tasks), func(task int) bool { return projectTasks[task].HasStarted() })
	}
	index := slices.IndexFunc(tasks, func(t int) bool {
		task := &projectTasks[t]
		return task.HasStarted() && (!e.atEnd && task.Baseline.Start == it.start || e.atEnd && task.Baseline.Start+task.Duration.Min() == it.end)
	})
	return tasks[index : index+1]
}

// resolveEndpoint returns the tasks that get a precedence for the endpoint.
func (r *reader) resolveEndpoint(e endpoint, useEvents bool) []int {
	const minEventTaskCount = 5 // for fewer tasks, an event saves few precedences
	tasks := r.listOpenTasks(e)
	if len(tasks) <= 1 || !e.isDisjunctive() && (!useEvents || len(tasks) < minEventTaskCount) {
		return tasks
	}
	if cached, ok := r.endpointTasks[e]; ok {
		return cached
	}
	switch {
	case e.isDisjunctive() && e.atEnd:
		tasks = removeDominated(tasks, r.endDominators)
	case e.isDisjunctive():
		tasks = removeDominated(tasks, r.startDominators)
	}
	if len(tasks) > 1 {
		tasks = []int{r.addEventTask(e, tasks)}
	}
	r.endpointTasks[e] = tasks
	return tasks
}

func (r *reader) addEventTask(e endpoint, tasks []int) int {
	event := auxiliaryTask{firstTasks: tasks}
	if e.atEnd {
		event = auxiliaryTask{lastTasks: tasks}
	}
	task := project.Task{Duration: project.Fixed(0)}
	if e.isDisjunctive() {
		task = project.Task{Modes: slices.Repeat([]project.Mode{{Duration: project.Fixed(0)}}, len(tasks))}
	}
	task.Name = map[endpoint]string{
		{}: "before the starts", {atEnd: true}: "before the last end",
		{isSource: true}: "after the first start", {isSource: true, atEnd: true}: "after the ends",
	}[endpoint{isSource: e.isSource, atEnd: e.atEnd}]
	index, row := r.addAuxiliaryTask(e.item, task, event), r.items[e.item].row
	for i, taskIndex := range tasks {
		mode := 0
		if e.isDisjunctive() {
			mode = i + 1
		}
		if e.isSource {
			r.addPrecedence(taskIndex, index, project.Precedence{Type: getLinkType(e.atEnd, false), ToMode: mode}, row)
		} else {
			r.addPrecedence(index, taskIndex, project.Precedence{Type: getLinkType(true, e.atEnd), FromMode: mode}, row)
		}
	}
	return index
}

// addSpanTask adds the task that holds a summary's resources. It may exceed the summary, which never shortens a schedule.
func (r *reader) addSpanTask(summary int) {
	tasks, row := r.listTasks(summary), r.items[summary].row
	span := auxiliaryTask{firstTasks: removeDominated(tasks, r.startDominators), lastTasks: removeDominated(tasks, r.endDominators)}
	var minDuration int64
	for _, task := range tasks {
		if !r.Plan.Project.Tasks[task].HasStarted() {
			minDuration = max(minDuration, r.Plan.Project.Tasks[task].Duration.Min())
		}
	}
	index := r.addAuxiliaryTask(summary, project.Task{Name: "span", Duration: project.Between(minDuration, r.maxMakespan())}, span)
	if it, statusTime := &r.items[summary], r.Plan.Project.StatusTime; it.hasStarted() { // it covers only the remaining work
		r.Plan.Project.Tasks[index].Start = project.Between(*statusTime, max(*statusTime, it.start))
	}
	for _, task := range span.firstTasks {
		r.addPrecedence(index, task, project.Precedence{Type: project.StartStart}, row)
	}
	for _, task := range span.lastTasks {
		r.addPrecedence(task, index, project.Precedence{Type: project.EndEnd}, row)
	}
	r.items[summary].Task = index
}

// computeMaxMakespan bounds the length of a schedule without needless idle time: the range of the
// release times, plus all durations and lags.
func (r *reader) computeMaxMakespan() int64 {
	var minRelease, total int64
	maxRelease := max(r.findLastAbsenceEnd(), *cmp.Or(r.Plan.Project.StatusTime, new(int64)))
	for _, task := range r.Plan.Project.Tasks[:len(r.Plan.Project.Tasks)-len(r.Plan.auxiliaryTasks)] {
		minRelease, maxRelease = min(minRelease, task.Start.Min()), max(maxRelease, task.Start.Min())
		total += task.Duration.Min()
	}
	for _, l := range r.Plan.links {
		total += max(l.Lag, -l.Lag)
	}
	return min(maxRelease-minRelease+total, project.MaxTime)
}

// addAuxiliaryTask appends the summary's name to that of task, and returns the task's index.
func (r *reader) addAuxiliaryTask(summary int, task project.Task, auxiliary auxiliaryTask) int {
	p, it := r.Plan.Project, &r.items[summary]
	task.Name += fmt.Sprintf(" of %s (row %d)", it.Name, it.rowNumber)
	for _, taskIndex := range r.listTasks(summary) {
		if release := p.Tasks[taskIndex].Start.Min(); release < task.Start.Min() {
			task.Start = project.AtLeast(release)
		}
	}
	auxiliary.index = len(p.Tasks)
	p.Tasks, r.taskRows = append(p.Tasks, task), append(r.taskRows, it.row)
	r.Plan.auxiliaryTasks = append(r.Plan.auxiliaryTasks, auxiliary)
	return auxiliary.index
}

// alignAuxiliaryTasks moves each auxiliary task exactly to its summary's start and end, which keeps a schedule valid.
// The placements are in the project's order. Where tasks tie, an event selects the first, or the last with preferLast.
func (p *Plan) alignAuxiliaryTasks(placements []project.Placement, preferLast bool) {
	findMin := func(tasks []int, key func(*project.Placement) int64) (best int) {
		for i, task := range tasks {
			difference := key(&placements[task]) - key(&placements[tasks[best]])
			if difference < 0 || difference == 0 && preferLast {
				best = i
			}
		}
		return best
	}
	for _, a := range p.auxiliaryTasks {
		first := findMin(a.firstTasks, func(t *project.Placement) int64 { return t.Start })
		last := findMin(a.lastTasks, func(t *project.Placement) int64 { return -t.End })
		placement := &placements[a.index]
		switch task := &p.Project.Tasks[a.index]; {
		case task.HasStarted():
			placement.Start, placement.End = task.Baseline.Start, task.Baseline.Start+task.Duration.Min()
		case a.isSpan():
			placement.Start, placement.End = placements[a.firstTasks[first]].Start, placements[a.lastTasks[last]].End
			if statusTime := p.Project.StatusTime; statusTime != nil {
				placement.Start = max(placement.Start, *statusTime)
			}
		case a.firstTasks != nil:
			placement.Start = placements[a.firstTasks[first]].Start
			placement.End = placement.Start
		default:
			placement.End = placements[a.lastTasks[last]].End
			placement.Start = placement.End
		}
		placement.Duration = placement.End - placement.Start
		if len(p.Project.Tasks[a.index].Modes) > 0 {
			placement.Mode = max(first, last) + 1
		}
	}
}
