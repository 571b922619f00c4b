package spreadsheet

import (
	"math"
	"slices"

	"github.com/cumulus-solver/cumulus/internal/analysis/slack"
	"github.com/cumulus-solver/cumulus/project"
)

// Justify shifts each task of a valid schedule to its earliest start, or to its latest if it has the constraint
// "as late as possible". A task with a baseline shifts only toward it. The makespan does not grow. The plan must come from a table.
func (p *Plan) Justify(s *project.Schedule) *project.Schedule {
	if HasAssignments(s) {
		expanded, expandedSchedule := p.expandRequirements(s)
		justified := expanded.Justify(expandedSchedule)
		for i := range justified.Tasks {
			justified.Tasks[i].AssignedResources = s.Tasks[i].AssignedResources
		}
		return p.RestoreSchedule(justified)
	}
	s = p.justifyLeft(s)
	if len(p.lateTasks) > 0 || slices.ContainsFunc(p.Project.ListChanges(s), func(c project.Change) bool { return c.Shift < 0 }) {
		s = p.shiftTasks(s, true)
		pinned := *p
		pinned.Project = new(*p.Project)
		pinned.Project.Tasks = slices.Clone(p.Project.Tasks)
		for _, task := range p.lateTasks {
			pinned.Project.Tasks[task].Start = project.AtLeast(s.Tasks[task].Start)
		}
		s = pinned.justifyLeft(s)
	}
	return s
}

// expandRequirements returns the plan in which each task demands the resources that s assigns to it.
func (p *Plan) expandRequirements(s *project.Schedule) (*Plan, *project.Schedule) {
	expanded := *p
	expanded.Project, s = p.Project.ExpandRequirements(s)
	return &expanded, s
}

// justifyLeft repeats the shift while it changes which task starts a summary.
func (p *Plan) justifyLeft(s *project.Schedule) *project.Schedule {
	const maxRounds = 16
	for range maxRounds {
		previous := s
		s = p.shiftTasks(s, false)
		if slices.EqualFunc(s.Tasks, previous.Tasks, func(a, b project.Placement) bool { return a.Mode == b.Mode }) {
			break
		}
	}
	return s
}

// shiftTasks returns a copy of s with all tasks at their earliest or their latest times.
func (p *Plan) shiftTasks(s *project.Schedule, toLatest bool) *project.Schedule {
	shift := slack.ShiftLeft
	if toLatest {
		shift = slack.ShiftRight
	}
	shifted := shift(p.splitSchedule(s, toLatest))
	return p.RestoreSchedule(shifted)
}

// computeSlack returns the slack of each task. Where two tasks start or end a linked summary together,
// either may slip, so both choices are tried.
func (p *Plan) computeSlack(s *project.Schedule) []int64 {
	p, s = p.expandRequirements(s)
	if !p.HasAuxiliaryTasks() {
		return slack.Compute(p.Project, s)
	}
	slacks := make([]int64, len(s.Tasks))
	for _, preferLast := range []bool{false, true} {
		aligned := &project.Schedule{Tasks: slices.Clone(s.Tasks), Resources: s.Resources}
		p.alignAuxiliaryTasks(aligned.Tasks, preferLast)
		values := slack.Compute(p.splitSchedule(aligned, true))
		for i, value := range values[len(values)-len(slacks):] {
			slacks[i] = max(slacks[i], value)
		}
	}
	return slacks
}

// inferMissingTimes completes a schedule that was read from a table. It adds the auxiliary tasks, which have no
// rows. It also delays the milestones in latestTimes, whose dates leave a range of times, as far as their links require.
func (p *Plan) inferMissingTimes(s *project.Schedule, latestTimes map[string]int64) {
	if len(latestTimes) == 0 && !p.HasAuxiliaryTasks() {
		return
	}
	tasks := p.Project.Tasks
	placements, indexes := make([]project.Placement, len(tasks)), make(map[string]int, len(tasks))
	for i, task := range tasks {
		placements[i].Name, indexes[task.Name] = task.Name, i
	}
	for _, placement := range s.Tasks {
		if i, ok := indexes[placement.Name]; ok {
			placements[i] = placement
			if latest, isMovable := latestTimes[placement.Name]; isMovable {
				placements[i].End = latest
			}
		}
	}
	p.alignAuxiliaryTasks(placements, true) // selects the modes
	for _, a := range p.auxiliaryTasks {
		placements[a.index].Start = tasks[a.index].Start.Min()
		if !a.isSpan() {
			latestTimes[tasks[a.index].Name] = math.MaxInt64
		}
	}
	for name, latest := range latestTimes {
		if i, ok := indexes[name]; ok {
			placements[i].Start = max(placements[i].Start, min(tasks[i].Start.Min(), latest))
			placements[i].End = placements[i].Start
		}
	}
	p.delaySpanMilestones(placements, indexes, latestTimes)
	for round, changed := 0, true; changed && round <= len(latestTimes); round++ {
		changed = false
		for _, precedence := range p.Project.Precedences {
			changed = delayTarget(precedence, &placements[indexes[precedence.From]], &placements[indexes[precedence.To]], latestTimes) || changed
		}
	}
	p.alignAuxiliaryTasks(placements, false)
	for i, placement := range s.Tasks {
		if _, isMovable := latestTimes[placement.Name]; isMovable && placements[indexes[placement.Name]].Name == placement.Name {
			s.Tasks[i] = placements[indexes[placement.Name]]
		}
	}
	s.Tasks = append(s.Tasks, placements[len(tasks)-len(p.auxiliaryTasks):]...)
}

// delaySpanMilestones moves each milestone that may start a span task as late on its date as its successors allow.
// Otherwise the summary would hold its resources for one more day. A milestone at its release time stays there.
func (p *Plan) delaySpanMilestones(placements []project.Placement, indexes map[string]int, latestTimes map[string]int64) {
	limits := map[int]int64{}
	for _, a := range p.auxiliaryTasks {
		// The span of a summary that has started, and is not interrupted, begins at the status time anyway.
		if !a.isSpan() || slices.ContainsFunc(a.firstTasks, func(index int) bool { return p.Project.Tasks[index].HasStarted() }) {
			continue
		}
		for _, index := range a.firstTasks {
			task := &p.Project.Tasks[index]
			if latest, isMovable := latestTimes[task.Name]; isMovable && placements[index].Start > task.Start.Min() {
				limits[index] = latest
			}
		}
	}
	for _, precedence := range p.Project.Precedences {
		from, to := indexes[precedence.From], indexes[precedence.To]
		if limit, found := limits[from]; found && to < len(placements)-len(p.auxiliaryTasks) && !p.Project.Tasks[to].HasStarted() {
			targetTime := placements[to].Start
			if isToEnd(precedence.Type) {
				targetTime = placements[to].End
			}
			limits[from] = min(limit, max(targetTime, latestTimes[precedence.To])-precedence.Min)
		}
	}
	for index, limit := range limits {
		placements[index].Start = max(placements[index].Start, limit)
		placements[index].End = placements[index].Start
	}
}

// delayTarget moves a zero-duration target toward satisfying the precedence, and reports whether it moved.
func delayTarget(precedence project.Precedence, source, target *project.Placement, latestTimes map[string]int64) bool {
	latest, isMovable := latestTimes[target.Name]
	applies := func(mode int, placement *project.Placement) bool { return mode == 0 || mode == placement.Mode }
	required := source.Start + precedence.Min
	if isFromEnd(precedence.Type) {
		required = source.End + precedence.Min
	}
	required = min(required, latest)
	if !isMovable || required <= target.Start || !applies(precedence.FromMode, source) || !applies(precedence.ToMode, target) {
		return false
	}
	target.Start, target.End = required, required
	return true
}
