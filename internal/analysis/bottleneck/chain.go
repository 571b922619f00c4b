package bottleneck

// A task's causes are the constraints that it would violate if it alone started one time step
// earlier. If that is only a calendar, the test is repeated before the calendar's window.

import (
	"slices"

	"github.com/cumulus-solver/cumulus/explanation"
	"github.com/cumulus-solver/cumulus/internal/analysis/slack"
	"github.com/cumulus-solver/cumulus/internal/analysis/windows"
	"github.com/cumulus-solver/cumulus/model"
	"github.com/cumulus-solver/cumulus/project"
)

// findChain returns a chain from one of the tasks to a fixed time or, if there is none, the chain of
// the first causes.
func (x *scheduleIndex) findChain(tasks ...int) (chain []explanation.Step) {
	var path []explanation.Step
	isVisited := map[int]bool{}
	var visit func(i int, entry windows.Endpoint) bool
	visit = func(i int, entry windows.Endpoint) bool {
		isVisited[i] = true
		for _, step := range x.listCauses(i, entry) {
			path = append(path, step)
			next := x.taskIndex[step.After]
			if step.After == "" && (step.Cause != explanation.NoCause || chain == nil) {
				chain = slices.Clone(path)
			}
			if _, nextEntry := getEndpoints(step); step.After == "" && step.Cause != explanation.NoCause || step.After != "" && !isVisited[next] && visit(next, nextEntry) {
				return true
			}
			path = path[:len(path)-1]
		}
		return false
	}
	for _, i := range tasks {
		if !isVisited[i] && visit(i, windows.End) {
			break
		}
	}
	return chain
}

// findEarlyChain returns a chain that leads back to task i.
func (x *scheduleIndex) findEarlyChain(i int) []explanation.Step {
	successors := map[string]explanation.Step{}
	for j := range x.Tasks {
		if !x.placements[j].Absent && x.placements[j].Start >= x.placements[i].Start {
			for _, step := range slices.Backward(x.listCauses(j, windows.Start)) {
				if j != i && step.After != "" && successors[step.After].Cause != explanation.LinkCause {
					successors[step.After] = step
				}
			}
		}
	}
	chain := []explanation.Step{{Task: x.Tasks[i].Name, Start: x.placements[i].Start, End: x.placements[i].End, Cause: explanation.EarlyCause}}
	for isVisited := map[string]bool{"": true}; ; {
		step := successors[chain[len(chain)-1].Task]
		if isVisited[step.Task] {
			slices.Reverse(chain)
			return chain
		}
		chain, isVisited[step.Task] = append(chain, step), true
	}
}

// getEndpoints returns the endpoint that the step bounds, and that of the next task.
func getEndpoints(s explanation.Step) (own, next windows.Endpoint) {
	switch s.Cause {
	case explanation.LinkCause:
		next, own = windows.GetEndpoints(*s.Link)
		return own, next
	case explanation.MaxLagCause:
		return windows.GetEndpoints(*s.Link)
	case explanation.EndCause:
		return windows.End, windows.End
	default:
		return windows.Start, windows.End
	}
}

// listCauses returns the possible steps of task i in order of preference. The last has NoCause. entry
// is the endpoint at which the chain reaches the task.
func (x *scheduleIndex) listCauses(i int, entry windows.Endpoint) (steps []explanation.Step) {
	task, placement := &x.Tasks[i], &x.placements[i]
	pauses, breaks := x.listPauses(i)
	work := pauses.Work(placement.Start, placement.End)
	if task.HasStarted() {
		steps = []explanation.Step{{Cause: explanation.StartedCause, Time: placement.Start}}
	}
	for start := placement.Start - 1; len(steps) == 0; {
		times := [2]int64{start, pauses.End(start, work)}
		loadTimes := times
		if _, isInBreak := pauses.At(start); isInBreak {
			times[windows.End], loadTimes[windows.End] = placement.End-1, start+1
		}
		resourceSteps, blocker := x.listResourceCauses(i, loadTimes)
		steps = slices.Concat(x.listTimeCauses(i, times), x.listLinkCauses(i, times), resourceSteps, x.listStockCauses(i, times))
		if len(steps) > 0 || blocker == nil {
			break
		}
		breaks = slices.Insert(breaks, 0, *blocker)
		if _, isInBreak := pauses.At(blocker.From); isInBreak && blocker.Capacity == 0 {
			start = min(start, blocker.From) - 1
		} else {
			start = min(start-1, pauses.Origin(blocker.From, work))
		}
	}
	isAtOtherEndpoint := func(s explanation.Step) bool { own, _ := getEndpoints(s); return own != entry }
	if atEntry := slices.DeleteFunc(slices.Clone(steps), isAtOtherEndpoint); len(atEntry) > 0 && !x.getMode(i).Duration.IsFixed() {
		steps = atEntry // the endpoints of a task with a variable duration move independently
	}
	steps = append(steps, explanation.Step{Cause: explanation.NoCause})
	for k := range steps {
		steps[k].Task, steps[k].Start, steps[k].End, steps[k].Breaks = task.Name, placement.Start, placement.End, breaks
	}
	return steps
}

// listPauses returns the breaks of a task that pauses, and those of them that interrupt it.
func (x *scheduleIndex) listPauses(i int) (all model.Breaks, interrupting []explanation.Break) {
	var resources []*project.Resource
	for k := 0; k < len(x.usedResources[i]) && x.Tasks[i].Pauses; k++ {
		resource := &x.Resources[x.usedResources[i][k]]
		resources = append(resources, resource)
		for _, w := range resource.Calendar {
			if w.Capacity == 0 && x.placements[i].Start < w.To && w.From < x.placements[i].End {
				interrupting = append(interrupting, explanation.Break{Resource: resource.Name, Window: w})
			}
		}
	}
	return slack.MergeBreaks(resources...), interrupting
}

func (x *scheduleIndex) listTimeCauses(i int, times [2]int64) (steps []explanation.Step) {
	task := &x.Tasks[i]
	switch earliest := task.Start.Min(); {
	case x.StatusTime != nil && *x.StatusTime >= earliest && times[windows.Start] < *x.StatusTime:
		steps = append(steps, explanation.Step{Cause: explanation.StatusCause, Time: *x.StatusTime})
	case times[windows.Start] >= earliest:
	case earliest == 0:
		steps = append(steps, explanation.Step{Cause: explanation.OriginCause})
	default:
		steps = append(steps, explanation.Step{Cause: explanation.StartCause, Time: earliest})
	}
	if !task.End.IsZero() && times[windows.End] < task.End.Min() {
		steps = append(steps, explanation.Step{Cause: explanation.EndCause, Time: task.End.Min()})
	}
	return steps
}

func (x *scheduleIndex) listLinkCauses(i int, times [2]int64) (steps []explanation.Step) {
	getTime := func(name string, endpoint windows.Endpoint) int64 {
		placement := &x.placements[x.taskIndex[name]]
		return [2]int64{placement.Start, placement.End}[endpoint]
	}
	for _, link := range x.links[i] {
		from, to := windows.GetEndpoints(*link)
		if isTarget := link.To == x.Tasks[i].Name; isTarget && times[to] < getTime(link.From, from)+link.Min {
			steps = append(steps, explanation.Step{Cause: explanation.LinkCause, After: link.From, Link: link})
		} else if !isTarget && link.Max != nil && times[from] < getTime(link.To, to)-*link.Max {
			steps = append(steps, explanation.Step{Cause: explanation.MaxLagCause, After: link.To, Link: link})
		}
	}
	return steps
}
