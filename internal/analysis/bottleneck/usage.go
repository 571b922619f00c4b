package bottleneck

import (
	"cmp"
	"slices"
	"sort"

	"github.com/cumulus-solver/cumulus/explanation"
	"github.com/cumulus-solver/cumulus/internal/analysis/windows"
	"github.com/cumulus-solver/cumulus/project"
)

// A scheduleIndex is a valid schedule with its project, in which assigned resources are demands.
type scheduleIndex struct {
	*project.Project
	placements               []project.Placement
	usages                   []project.Usage
	taskIndex, resourceIndex map[string]int
	tasksByStart, tasksByEnd map[int64][]int
	// links holds the precedences that apply to each task, in both directions.
	links [][]*project.Precedence
	// users holds the tasks that occupy each renewable resource, by end. usedResources is its inverse.
	users, usedResources      [][]int
	loads, capacities, levels [][]project.Step
	hasCostTerm               bool
}

func newScheduleIndex(p *project.Project, s *project.Schedule) *scheduleIndex {
	p, s = p.ExpandRequirements(s)
	x := &scheduleIndex{
		Project: p, placements: s.Tasks, usages: s.Resources, loads: p.Loads(s), levels: p.Levels(s),
		taskIndex: map[string]int{}, resourceIndex: map[string]int{}, tasksByStart: map[int64][]int{}, tasksByEnd: map[int64][]int{},
		links: make([][]*project.Precedence, len(p.Tasks)), users: make([][]int, len(p.Resources)), usedResources: make([][]int, len(p.Tasks)),
		hasCostTerm: slices.ContainsFunc(p.Criteria(), func(c project.Criterion) bool { return c.Weight(project.Cost) > 0 }),
	}
	for r := range p.Resources {
		x.resourceIndex[p.Resources[r].Name] = r
		x.capacities = append(x.capacities, listCapacitySteps(p.Resources[r].Calendar, s.Resources[r].Capacity))
	}
	for i := range s.Tasks {
		x.addTask(i)
	}
	for _, users := range x.users {
		slices.SortStableFunc(users, func(i, j int) int { return cmp.Compare(s.Tasks[i].End, s.Tasks[j].End) })
	}
	isInMode := func(i, mode int) bool { return !s.Tasks[i].Absent && (mode == 0 || mode == s.Tasks[i].Mode) }
	for k, link := range p.Precedences {
		if from, to := x.taskIndex[link.From], x.taskIndex[link.To]; from != to && isInMode(from, link.FromMode) && isInMode(to, link.ToMode) && !p.Tasks[to].HasStarted() {
			x.links[from], x.links[to] = append(x.links[from], &p.Precedences[k]), append(x.links[to], &p.Precedences[k])
		}
	}
	return x
}

func (x *scheduleIndex) addTask(i int) {
	placement := &x.placements[i]
	x.taskIndex[placement.Name] = i
	if placement.Absent {
		return
	}
	x.tasksByStart[placement.Start], x.tasksByEnd[placement.End] = append(x.tasksByStart[placement.Start], i), append(x.tasksByEnd[placement.End], i)
	for name, amount := range placement.Demand {
		if r := x.resourceIndex[name]; amount > 0 && placement.Duration > 0 && !x.Resources[r].NonRenewable {
			x.users[r], x.usedResources[i] = append(x.users[r], i), append(x.usedResources[i], r)
		}
	}
	slices.Sort(x.usedResources[i])
}

func (x *scheduleIndex) getMode(i int) project.Mode {
	return x.Tasks[i].ListModes()[max(x.placements[i].Mode, 1)-1]
}

// listCapacitySteps returns a step for each end of each window. Of steps at one time, the last holds.
func listCapacitySteps(calendar []project.Window, capacity int64) (steps []project.Step) {
	steps = append(steps, project.Step{Time: -windows.Infinity, Amount: capacity})
	for _, w := range slices.SortedFunc(slices.Values(calendar), func(a, b project.Window) int { return cmp.Compare(a.From, b.From) }) {
		steps = append(steps, project.Step{Time: w.From, Amount: w.Capacity}, project.Step{Time: w.To, Amount: capacity})
	}
	return steps
}

// findWindow returns the step that holds at time. Before the first step, the amount is initial.
func findWindow(steps []project.Step, time, initial int64) project.Window {
	w := project.Window{From: -windows.Infinity, To: windows.Infinity, Capacity: initial}
	next := sort.Search(len(steps), func(k int) bool { return steps[k].Time > time })
	if next > 0 {
		w.From, w.Capacity = steps[next-1].Time, steps[next-1].Amount
	}
	if next < len(steps) {
		w.To = steps[next].Time
	}
	return w
}

// listResourceCauses returns the tasks that keep task i from its resources at the given times, and a
// calendar window that does so without another task.
func (x *scheduleIndex) listResourceCauses(i int, times [2]int64) (steps []explanation.Step, blocker *explanation.Break) {
	for _, r := range x.usedResources[i] {
		name, users := x.Resources[r].Name, x.users[r]
		users = users[:sort.Search(len(users), func(k int) bool { return x.placements[users[k]].End > x.placements[i].Start })]
		for _, setup := range x.Resources[r].Setups {
			if j := len(users) - 1; j >= 0 && setup.Time > 0 && setup.To == x.Tasks[i].Family && setup.From == x.Tasks[users[j]].Family &&
				times[windows.Start] < x.placements[users[j]].End+setup.Time {
				steps = append(steps, explanation.Step{Cause: explanation.SetupCause, After: x.Tasks[users[j]].Name, Resource: name, Time: setup.Time})
			}
		}
		time, shortfall := x.findShortfall(i, r, times)
		if shortfall == 0 {
			continue
		}
		stepCount, load := len(steps), findWindow(x.loads[r], time, 0).Capacity
		for k := len(users) - 1; k >= 0 && x.placements[users[k]].End > time && shortfall <= load; k-- {
			if other := &x.placements[users[k]]; other.Start <= time {
				steps = append(steps, explanation.Step{Cause: explanation.ResourceCause, After: other.Name, Resource: name, Shortfall: shortfall})
			}
		}
		if len(steps) == stepCount {
			blocker = &explanation.Break{Resource: name, Window: findWindow(x.capacities[r], time, 0)}
		}
	}
	return steps, blocker
}

// findShortfall returns the last of the given times, before its own start, at which task i does not
// fit on resource r, and the missing capacity. That is 0 if the task fits.
func (x *scheduleIndex) findShortfall(i, r int, times [2]int64) (time, shortfall int64) {
	placement, overload := &x.placements[i], x.Resources[r].Overload
	var maxOverload int64
	// A task that avoids a priced overload waits for the resource too.
	if overload != nil && (!x.hasCostTerm || overload.CostRate == 0 ||
		findWindow(x.loads[r], placement.Start, 0).Capacity > findWindow(x.capacities[r], placement.Start, 0).Capacity) {
		maxOverload = overload.Max
	}
	for time = min(times[windows.End], placement.Start) - 1; time >= times[windows.Start]; {
		load, capacity := findWindow(x.loads[r], time, 0), findWindow(x.capacities[r], time, 0)
		if capacity.Capacity > 0 {
			capacity.Capacity += maxOverload
		}
		isPaused := capacity.Capacity == 0 && x.Tasks[i].Pauses && capacity.From > times[windows.Start]
		if shortfall = load.Capacity + placement.Demand[x.Resources[r].Name] - capacity.Capacity; shortfall > 0 && !isPaused {
			return time, shortfall
		}
		time = max(load.From, capacity.From) - 1
	}
	return 0, 0
}

// listStockCauses returns the tasks that give what task i takes, or take so that it can give.
func (x *scheduleIndex) listStockCauses(i int, times [2]int64) (steps []explanation.Step) {
	placement, mode := &x.placements[i], x.getMode(i)
	for k, stock := range x.Stocks {
		for _, time := range slices.Compact([]int64{placement.Start, placement.End}) {
			level := findWindow(x.levels[k], time-1, stock.Initial).Capacity
			if times[windows.Start] < time && time <= placement.Start {
				level -= mode.Takes[stock.Name]
			}
			if times[windows.End] < time {
				level += mode.Gives[stock.Name]
			}
			step, others := explanation.Step{Cause: explanation.StockCause, Resource: stock.Name, Shortfall: max(0, stock.Min-level)}, x.tasksByEnd[time]
			if stock.Max != nil && level > *stock.Max {
				others = x.tasksByStart[time]
			} else if step.Shortfall == 0 {
				continue
			}
			for _, j := range others {
				if other := x.getMode(j); j != i && (step.Shortfall > 0 && other.Gives[stock.Name] > 0 || step.Shortfall == 0 && other.Takes[stock.Name] > 0) {
					step.After = x.Tasks[j].Name
					steps = append(steps, step)
				}
			}
		}
	}
	return steps
}
