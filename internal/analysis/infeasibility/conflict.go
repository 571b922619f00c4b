package infeasibility

import (
	"context"
	"maps"
	"slices"

	"github.com/cumulus-solver/cumulus/project"
)

// A partStatus says whether a part of the project (a task, a resource, and so on) belongs to the
// conflict.
type partStatus uint8

const (
	untested partStatus = iota
	required
	dropped
)

// A conflict is an infeasible subset of a project's parts.
type conflict struct {
	original                      *project.Project
	resources, tasks, precedences []partStatus
	stocks, choices               []partStatus
	// skills has one status for each element of skillList.
	skills    []partStatus
	skillList []skill
	// windows has one status for the start and end ranges of each task. deadline and statusTime
	// have length 1.
	windows, deadline, statusTime []partStatus
	// precedenceTasks holds the two task indices of each precedence.
	precedenceTasks [][2]int
	// path lists the tasks in order while the conflict is a simple path of precedences that is not yet minimal.
	path []int
}

func newConflict(p *project.Project) *conflict {
	c := &conflict{
		original:  p,
		resources: make([]partStatus, len(p.Resources)), tasks: make([]partStatus, len(p.Tasks)),
		precedences: make([]partStatus, len(p.Precedences)), windows: make([]partStatus, len(p.Tasks)), deadline: []partStatus{untested},
		stocks: make([]partStatus, len(p.Stocks)), choices: make([]partStatus, len(p.Choices)),
	}
	c.skillList = listSkills(p)
	c.skills = make([]partStatus, len(c.skillList))
	if p.Deadline == nil {
		c.deadline[0] = dropped
	}
	if c.statusTime = []partStatus{untested}; p.StatusTime == nil {
		c.statusTime[0] = dropped
	}
	index := make(map[string]int, len(p.Tasks))
	for i, t := range p.Tasks {
		index[t.Name] = i
		switch {
		case t.Start.IsZero() && t.End.IsZero():
			c.windows[i] = dropped
		case slices.ContainsFunc(t.ListModes(), func(m project.Mode) bool { return m.Duration.IsZero() }):
			// A task without a duration is defined by its windows, so they cannot be dropped.
			c.windows[i] = required
		}
	}
	for _, precedence := range p.Precedences {
		c.precedenceTasks = append(c.precedenceTasks, [2]int{index[precedence.From], index[precedence.To]})
	}
	return c
}

// minimize drops parts until the conflict is minimal. It can be resumed after an error. Windows and
// the deadline are tested last, so the other parts are required even when all windows apply.
func (c *conflict) minimize(ctx context.Context, test feasibilityTest) error {
	if err := c.minimizePath(ctx, test); err != nil {
		return err
	}
	if err := c.minimizeParts(ctx, test); err != nil {
		return err
	}
	if err := c.minimizeList(ctx, c.windows, test); err != nil {
		return err
	}
	if err := c.minimizeList(ctx, c.statusTime, test); err != nil {
		return err
	}
	return c.minimizeList(ctx, c.deadline, test)
}

// getPartLists returns the statuses of all parts except windows and the deadline, in test order.
func (c *conflict) getPartLists() [][]partStatus {
	return [][]partStatus{c.stocks, c.skills, c.resources, c.choices, c.tasks, c.precedences}
}

func (c *conflict) minimizeParts(ctx context.Context, test feasibilityTest) error {
	for _, statuses := range c.getPartLists() {
		if err := c.minimizeList(ctx, statuses, test); err != nil {
			return err
		}
	}
	return nil
}

// minimizeList marks each untested part of a list as required or dropped.
func (c *conflict) minimizeList(ctx context.Context, statuses []partStatus, test feasibilityTest) (err error) {
	c.dropOrphans()
	var candidates []int
	for i, r := range statuses {
		if r == untested {
			candidates = append(candidates, i)
		}
	}
	for blockSize := max(1, len(candidates)/2); len(candidates) > 0 && err == nil; blockSize = 1 {
		candidates, err = c.dropPrefix(ctx, statuses, candidates, blockSize, test)
	}
	return err
}

// dropPrefix drops candidates up to the first required one, and returns those after it. The block
// size doubles after a success and halves after a failure, so the number of tests is logarithmic.
func (c *conflict) dropPrefix(ctx context.Context, statuses []partStatus, candidates []int, blockSize int, test feasibilityTest) ([]int, error) {
	for len(candidates) > 0 {
		block := candidates[:min(blockSize, len(candidates))]
		setStatuses(statuses, block, dropped)
		isFeasible, err := test(ctx, c.buildRelaxation(c.windows, c.deadline[0]))
		switch {
		case err != nil:
			setStatuses(statuses, block, untested)
			return nil, err
		case !isFeasible:
			candidates, blockSize = candidates[len(block):], 2*len(block)
		case len(block) == 1:
			setStatuses(statuses, block, required)
			return candidates[1:], nil
		default:
			setStatuses(statuses, block, untested)
			blockSize = len(block) / 2
		}
	}
	return nil, nil
}

func setStatuses(statuses []partStatus, parts []int, r partStatus) {
	for _, i := range parts {
		statuses[i] = r
	}
}

// dropOrphans drops the windows and precedences of dropped tasks.
func (c *conflict) dropOrphans() {
	for i, r := range c.tasks {
		if r == dropped {
			c.windows[i] = dropped
		}
	}
	for k := range c.precedences {
		if !c.keepsPrecedence(k) {
			c.precedences[k] = dropped
		}
	}
}

func (c *conflict) keepsPrecedence(k int) bool {
	return c.precedences[k] != dropped && c.tasks[c.precedenceTasks[k][0]] != dropped && c.tasks[c.precedenceTasks[k][1]] != dropped
}

// resetRequired marks the required parts as untested, for a second pass with an exact test.
func (c *conflict) resetRequired() {
	for _, statuses := range c.getPartLists() {
		for i, r := range statuses {
			if r == required {
				statuses[i] = untested
			}
		}
	}
}

// buildRelaxation returns the project of the parts that are not dropped. It is feasible if the
// original is.
func (c *conflict) buildRelaxation(windows []partStatus, deadline partStatus) *project.Project {
	p, droppedTasks := c.buildSubproject(windows, deadline), slices.Concat(c.listDroppedTasks(), c.listDroppedRequirements())
	droppedTasks = removeEarlierStarted(droppedTasks, p)
	for r, resource := range p.Resources {
		if len(resource.Setups) > 0 {
			p.Resources[r].Setups = relaxSetups(resource, droppedTasks)
		}
	}
	breakLengths := c.measureDroppedBreaks()
	for k, t := range filterKept(c.original.Tasks, c.tasks) {
		if t.Pauses {
			t = relaxDuration(t, breakLengths)
			p.Tasks[k].Duration = t.Duration
			for m := range t.Modes {
				p.Tasks[k].Modes[m].Duration = t.Modes[m].Duration
			}
		}
	}
	return p
}

func filterKept[T any](parts []T, statuses []partStatus) (rest []T) {
	for k, part := range parts {
		if statuses[k] != dropped {
			rest = append(rest, part)
		}
	}
	return rest
}

// buildSubproject is [conflict.buildRelaxation] with the original durations and setups. Its
// schedules are a subset of the relaxation's.
func (c *conflict) buildSubproject(windows []partStatus, deadline partStatus) *project.Project {
	p := &project.Project{Resources: filterKept(c.original.Resources, c.computeResourceStatuses()), Unit: c.original.Unit}
	if deadline != dropped {
		p.Deadline = c.original.Deadline
	}
	if c.statusTime[0] != dropped {
		p.StatusTime = c.original.StatusTime
	}
	droppedTasks := c.listDroppedTasks()
	isDropped, resources, stocks, droppedSkills := map[string]bool{}, map[string]bool{}, map[string]bool{}, c.listDroppedSkills()
	for _, t := range droppedTasks {
		isDropped[t.Name] = true
	}
	for _, resource := range p.Resources {
		for dimension := range listCapacities(resource) {
			resources[qualifyName(resource.Name, dimension)] = true
		}
	}
	for _, stock := range filterKept(c.original.Stocks, c.stocks) {
		stock = relaxStock(stock, droppedTasks)
		if stock.Min >= -project.MaxAmount {
			p.Stocks, stocks[stock.Name] = append(p.Stocks, stock), true
		}
	}
	for _, choice := range filterKept(c.original.Choices, c.choices) {
		choice = relaxChoice(choice, isDropped)
		if len(choice.Tasks) > 0 {
			p.Choices = append(p.Choices, choice)
		}
	}
	for i, t := range c.original.Tasks {
		if c.tasks[i] == dropped {
			continue
		}
		if windows[i] == dropped {
			t = removeWindows(t)
		}
		t.Baseline = restrictBaseline(t, p.Resources, droppedSkills)
		t.Requires = slices.DeleteFunc(slices.Clone(t.Requires), func(name string) bool { return isDropped[name] })
		p.Tasks = append(p.Tasks, restrictTask(t, resources, stocks, droppedSkills, isDropped))
	}
	for k, precedence := range c.original.Precedences {
		if c.keepsPrecedence(k) {
			p.Precedences = append(p.Precedences, precedence)
		}
	}
	return p
}

// removeWindows returns t without start and end ranges. A negative earliest start is kept, as the
// default of 0 would be tighter.
func removeWindows(t project.Task) project.Task {
	earliestStart := t.Start.Min()
	t.Start, t.End = project.Range{}, project.Range{}
	if earliestStart < 0 {
		t.Start = project.AtLeast(earliestStart)
	}
	return t
}

// restrictTask returns t with only its demands on the given resources and stocks, and with
// the result of restrictRequirements.
func restrictTask(t project.Task, resources, stocks, droppedSkills, droppedTasks map[string]bool) project.Task {
	t.ResourceRequirements = restrictRequirements(t.ResourceRequirements, droppedSkills, droppedTasks)
	t.Demand, t.Takes, t.Gives = filterKeys(t.Demand, resources), filterKeys(t.Takes, stocks), filterKeys(t.Gives, stocks)
	t.Modes = slices.Clone(t.Modes)
	for k := range t.Modes {
		m := &t.Modes[k]
		m.ResourceRequirements = restrictRequirements(m.ResourceRequirements, droppedSkills, droppedTasks)
		m.Demand, m.Takes, m.Gives = filterKeys(m.Demand, resources), filterKeys(m.Takes, stocks), filterKeys(m.Gives, stocks)
	}
	return t
}

func filterKeys[V any](byName map[string]V, names map[string]bool) map[string]V {
	byName = maps.Clone(byName)
	maps.DeleteFunc(byName, func(name string, _ V) bool { return !names[name] })
	if len(byName) == 0 {
		return nil
	}
	return byName
}

func (c *conflict) fillReport(report *Report) {
	c.dropOrphans()
	report.Conflict = c.buildSubproject(make([]partStatus, len(c.windows)), untested)
	report.NeedsDeadline = c.deadline[0] != dropped
	for i, r := range c.windows {
		if r != dropped {
			report.Windows = append(report.Windows, c.original.Tasks[i].Name)
		}
	}
	// Prefer a reason that uses only the required windows, as it matches the listed parts.
	report.SimpleReason = findSimpleReason(c.buildSubproject(c.windows, c.deadline[0]))
	if report.SimpleReason == "" {
		report.SimpleReason = findSimpleReason(report.Conflict)
	}
}

// FoldDeadline returns an equivalent project whose deadline is part of each task's end range. It
// returns p if those ranges would be invalid.
func FoldDeadline(p *project.Project) *project.Project {
	if p.Deadline == nil {
		return p
	}
	folded := *p
	folded.Deadline, folded.Tasks = nil, slices.Clone(p.Tasks)
	for i, t := range folded.Tasks {
		if t.End.IsZero() {
			folded.Tasks[i].End = project.Between(min(p.StartRange(&t).Min(), *p.Deadline), *p.Deadline)
		} else if t.End.Max() > *p.Deadline {
			folded.Tasks[i].End = project.Between(t.End.Min(), *p.Deadline)
		}
	}
	if folded.Validate() != nil {
		return p
	}
	return &folded
}
