package infeasibility

// Dropping a part must never make a feasible project infeasible. But a task can produce or consume
// stock, satisfy a choice, or shorten a setup between two other tasks, and a resource's breaks can
// lengthen a task so that it reaches its end range. These functions relax the remaining parts by
// the maximum effect of the dropped ones.

import (
	"slices"

	"github.com/cumulus-solver/cumulus/project"
)

func (c *conflict) listDroppedTasks() (droppedTasks []project.Task) {
	for i, t := range c.original.Tasks {
		if c.tasks[i] == dropped {
			droppedTasks = append(droppedTasks, t)
		}
	}
	return droppedTasks
}

// listDroppedRequirements returns each kept task that requires a dropped skill, with only those
// requirements. Like a dropped task, it might have been on a machine between two others.
func (c *conflict) listDroppedRequirements() (tasks []project.Task) {
	droppedSkills := c.listDroppedSkills()
	if len(droppedSkills) == 0 {
		return nil
	}
	for _, t := range filterKept(c.original.Tasks, c.tasks) {
		remainder := project.Task{Family: t.Family, Baseline: t.Baseline}
		for _, mode := range t.ListModes() {
			requirements := slices.DeleteFunc(slices.Clone(mode.ResourceRequirements), func(q project.ResourceRequirement) bool { return !droppedSkills[q.Skill] })
			remainder.Modes = append(remainder.Modes, project.Mode{Duration: mode.Duration, ResourceRequirements: requirements})
		}
		tasks = append(tasks, remainder)
	}
	return tasks
}

// relaxStock raises the initial level by the maximum production of the dropped tasks, and the
// maximum level by their production and consumption.
func relaxStock(s project.Stock, droppedTasks []project.Task) project.Stock {
	var totalProduced, totalConsumed int64
	for _, t := range droppedTasks {
		var maxProduced, maxConsumed int64
		for _, mode := range t.ListModes() {
			maxProduced, maxConsumed = max(maxProduced, mode.Gives[s.Name]), max(maxConsumed, mode.Takes[s.Name])
		}
		totalProduced, totalConsumed = totalProduced+maxProduced, totalConsumed+maxConsumed
	}
	s.Initial += totalProduced
	if s.Max != nil {
		s.Max = new(*s.Max + totalProduced + totalConsumed)
		if *s.Max > project.MaxAmount {
			s.Max = nil
		}
	}
	if excess := s.Initial - project.MaxAmount; excess > 0 {
		// Shift all levels into the valid range: only their differences matter.
		s.Initial, s.Min = project.MaxAmount, s.Min-excess
		if s.Max != nil {
			s.Max = new(*s.Max - excess)
		}
	}
	return s
}

// relaxChoice assumes that the dropped tasks are present.
func relaxChoice(choice project.Choice, isDropped map[string]bool) project.Choice {
	keptTasks := slices.DeleteFunc(slices.Clone(choice.Tasks), func(name string) bool { return isDropped[name] })
	if droppedCount := int64(len(choice.Tasks) - len(keptTasks)); droppedCount > 0 {
		choice.Tasks, choice.Min = keptTasks, new(max(0, defaultToOne(choice.Min)-droppedCount))
	}
	return choice
}

func defaultToOne(count *int64) int64 {
	if count == nil {
		return 1
	}
	return *count
}

// relaxSetups lowers each setup time to the shortest path through dropped tasks.
func relaxSetups(r project.Resource, droppedTasks []project.Task) []project.Setup {
	minDurations := map[string]int64{}
	for _, t := range droppedTasks {
		for _, mode := range t.ListModes() {
			if t.HasStarted() && mayUse(mode, r) {
				return nil // it needs no setup, and may overlap the task before it
			}
			duration := max(1, mode.Duration.Min())
			if minDuration, ok := minDurations[t.Family]; (!ok || duration < minDuration) && mayUse(mode, r) {
				minDurations[t.Family] = duration
			}
		}
	}
	// An unlisted pair has a setup time of 0, so only listed pairs can decrease.
	setups, setupTimes := slices.Clone(r.Setups), map[[2]string]int64{}
	for _, s := range setups {
		setupTimes[[2]string{s.From, s.To}] = s.Time
	}
	for viaFamily, duration := range minDurations {
		for k, s := range setups {
			setups[k].Time = min(s.Time, setupTimes[[2]string{s.From, viaFamily}]+duration+setupTimes[[2]string{viaFamily, s.To}])
			setupTimes[[2]string{s.From, s.To}] = setups[k].Time
		}
	}
	return setups
}

// droppedBreaks holds the total length of the breaks of each dropped resource, and of the holders
// of each dropped skill, by name.
type droppedBreaks struct{ resources, skills map[string]int64 }

func (c *conflict) measureDroppedBreaks() droppedBreaks {
	lengths := droppedBreaks{map[string]int64{}, map[string]int64{}}
	for r, status := range c.computeResourceStatuses() {
		if resource := c.original.Resources[r]; status == dropped {
			for dimension := range listCapacities(resource) {
				lengths.resources[qualifyName(resource.Name, dimension)] = sumBreakLengths(resource)
			}
		}
	}
	for k, s := range c.skillList {
		for j := 0; j < len(s.holders) && c.skills[k] == dropped; j++ {
			lengths.skills[s.name] += sumBreakLengths(c.original.Resources[s.holders[j]])
		}
	}
	return lengths
}

// relaxDuration raises the maximum duration of a task that pauses by the breaks of dropped
// resources and skills.
func relaxDuration(t project.Task, breakLengths droppedBreaks) project.Task {
	extendRange := func(mode project.Mode) project.Range {
		duration := mode.Duration
		maxDuration := duration.Max()
		for name, amount := range mode.Demand {
			if amount.Max() > 0 {
				maxDuration += breakLengths.resources[name]
			}
		}
		for _, q := range mode.ResourceRequirements {
			maxDuration = min(maxDuration+breakLengths.skills[q.Skill], project.MaxTime)
		}
		if !t.Pauses || duration.Max() == 0 || maxDuration == duration.Max() {
			return duration
		}
		return project.Between(duration.Min(), min(maxDuration, project.MaxTime))
	}
	t.Duration, t.Modes = extendRange(project.Mode{Duration: t.Duration, Demand: t.Demand, ResourceRequirements: t.ResourceRequirements}), slices.Clone(t.Modes)
	for k, mode := range t.Modes {
		t.Modes[k].Duration = extendRange(mode)
	}
	return t
}

func sumBreakLengths(r project.Resource) (length int64) {
	for _, w := range r.Calendar {
		if w.Capacity == 0 {
			length += w.To - w.From
		}
	}
	return length
}
