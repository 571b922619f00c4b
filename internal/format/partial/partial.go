// Package partial builds a schedule from the partial placements in a file. A file may omit
// what the project fixes, such as a duration. The JSON reader and the table reader share it.
package partial

import (
	"fmt"
	"math"
	"slices"

	"github.com/cumulus-solver/cumulus/project"
)

// maxTime keeps the sum and the difference of two times from overflowing.
const maxTime = 1 << 61

// A Placement is what a file states about a task. A nil field, or the Mode 0, is omitted.
type Placement struct {
	Name                 string
	Mode                 int64
	Start, Duration, End *int64
	Demand               map[string]int64
	Absent               bool
	AssignedResources    [][]string
}

// A Builder collects placements. It keeps values that violate the project, for [project.Project.Check] to report.
type Builder struct {
	project.Schedule
	project     *project.Project
	tasksByName map[string]*project.Task
	// pausableIndexes are the placements whose derived durations do not include pauses yet.
	pausableIndexes []int
}

// NewBuilder returns a builder of a schedule for p.
func NewBuilder(p *project.Project) *Builder {
	b := &Builder{project: p, tasksByName: make(map[string]*project.Task, len(p.Tasks))}
	for i := range p.Tasks {
		b.tasksByName[p.Tasks[i].Name] = &p.Tasks[i]
	}
	return b
}

func (p Placement) validate() error {
	switch {
	case p.Absent && p.Start != nil:
		return fmt.Errorf("task %q is absent, but has a start", p.Name)
	case !p.Absent && p.Start == nil:
		return fmt.Errorf("task %q has no start", p.Name)
	case p.Mode < 0 || p.Mode > math.MaxInt32:
		return fmt.Errorf("task %q has the mode %d; expected the index of a mode, from 1", p.Name, p.Mode)
	}
	for _, time := range []*int64{p.Start, p.Duration, p.End} {
		if time != nil && (*time < -maxTime || *time > maxTime) {
			return fmt.Errorf("task %q: the time %d is past the limit of ±2^61", p.Name, *time)
		}
	}
	return nil
}

// AddPlacement appends a placement, and derives its omitted times.
func (b *Builder) AddPlacement(given Placement) (err error) {
	if err := given.validate(); err != nil {
		return err
	}
	if given.Absent {
		b.Tasks = append(b.Tasks, project.Placement{Name: given.Name, Absent: true})
		return nil
	}
	placement := project.Placement{Name: given.Name, Mode: int(given.Mode), Start: *given.Start, Demand: given.Demand, AssignedResources: given.AssignedResources}
	task := b.tasksByName[given.Name]
	if task != nil && len(task.Modes) == 1 {
		placement.Mode = max(placement.Mode, 1)
	}
	switch {
	case given.Duration != nil:
		placement.Duration = *given.Duration
	case given.End != nil:
		placement.Duration = *given.End - placement.Start
	case task != nil:
		placement.Duration, err = deriveDuration(task, placement)
		if task.Pauses && task.End != project.Fixed(placement.Start+placement.Duration) {
			b.pausableIndexes = append(b.pausableIndexes, len(b.Tasks))
		}
	}
	placement.End = placement.Start + placement.Duration
	if given.End != nil {
		placement.End = *given.End
	}
	b.Tasks = append(b.Tasks, placement)
	return err
}

func deriveDuration(task *project.Task, placement project.Placement) (int64, error) {
	if placement.Mode > max(len(task.Modes), 1) || placement.Mode == 0 && len(task.Modes) > 0 {
		return 0, nil // Check reports the invalid mode
	}
	duration := task.Duration
	if len(task.Modes) > 0 {
		duration = task.Modes[placement.Mode-1].Duration
	}
	switch {
	case !duration.IsZero() && duration.IsFixed():
		return duration.Min(), nil
	case !task.End.IsZero() && task.End.IsFixed():
		return task.End.Min() - placement.Start, nil
	}
	return 0, fmt.Errorf("task %q needs a duration or an end, since the project does not fix them", task.Name)
}

// Build returns the schedule, after deriving the ends that depend on the project's calendars.
func (b *Builder) Build() *project.Schedule {
	if len(b.pausableIndexes) == 0 {
		return new(b.Schedule)
	}
	var startsOnly project.Schedule
	for _, i := range b.pausableIndexes {
		placement := b.Tasks[i]
		placement.Duration, placement.End = 0, 0
		startsOnly.Tasks = append(startsOnly.Tasks, placement)
	}
	ends := map[string]int64{}
	for _, placement := range slices.Backward(b.project.Complete(&startsOnly).Tasks) {
		ends[placement.Name] = placement.End
	}
	for _, i := range b.pausableIndexes {
		placement := &b.Tasks[i]
		placement.End, placement.Duration = ends[placement.Name], ends[placement.Name]-placement.Start
	}
	return new(b.Schedule)
}
