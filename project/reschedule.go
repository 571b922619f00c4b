package project

// Baselines from an earlier schedule, and the changes of a later one.

import (
	"fmt"
	"slices"
)

// SetBaseline prepares p for rescheduling. Each task that is in earlier, by name, gets its placement
// as its [Baseline], or none if it is absent. A task that has already started keeps its baseline. Tasks
// that only one of p and earlier has are ignored, and earlier may be nil.
//
// Unless statusTime is nil, it becomes the StatusTime, and each task whose baseline starts before it
// has started. It is an error if such a task can no longer have its mode or its resources. After an
// error, p is unchanged.
func (p *Project) SetBaseline(earlier *Schedule, statusTime *int64) error {
	updated := *p
	updated.Tasks = slices.Clone(p.Tasks)
	if earlier != nil {
		if err := updated.copyPlacements(earlier); err != nil {
			return err
		}
	}
	if statusTime != nil {
		updated.StatusTime = new(*statusTime)
		for i := range updated.Tasks {
			if t := &updated.Tasks[i]; t.Baseline != nil && t.Baseline.Start < *statusTime {
				t.Baseline = new(*t.Baseline)
				t.Baseline.Started = true
			}
		}
	}
	rp, err := updated.resolveNames()
	if err != nil {
		return err
	}
	for i := range updated.Tasks {
		if t := &updated.Tasks[i]; t.HasStarted() && !p.Tasks[i].HasStarted() && rp.listBaselineModes(t) == nil {
			return &InvalidError{InTasks, i, t.describeUnsuitableBaseline()}
		}
	}
	*p = updated
	return nil
}

func (p *Project) copyPlacements(earlier *Schedule) error {
	placements, unmatched := p.matchPlacements(earlier)
	isUnmatched := make(map[string]bool, len(unmatched))
	for _, placement := range unmatched {
		isUnmatched[placement.Name] = true
	}
	for i, placement := range placements {
		switch t := &p.Tasks[i]; {
		case isUnmatched[t.Name] && placement != nil:
			return fmt.Errorf("task %q is listed twice in the baseline", t.Name)
		case placement == nil || t.HasStarted():
		case placement.Absent:
			t.Baseline = nil
		default:
			t.Baseline = &Baseline{Start: placement.Start, Mode: placement.Mode}
			if placement.Mode == 1 && len(t.Modes) == 0 {
				t.Baseline.Mode = 0 // the task's own fields are its only mode
			}
			// A completed schedule has empty lists for the resources that it does not state.
			if len(slices.Concat(placement.AssignedResources...)) > 0 {
				for _, names := range placement.AssignedResources {
					t.Baseline.AssignedResources = append(t.Baseline.AssignedResources, append([]string{}, names...))
				}
			}
		}
	}
	return nil
}

// StartRange returns the starts that t may have in p: the start of its baseline if it has started, and
// otherwise its own range from the status time on. The range is empty if that is too late for t.
func (p *Project) StartRange(t *Task) Range {
	switch {
	case t.HasStarted():
		return Fixed(t.Baseline.Start)
	case p.StatusTime == nil:
		return t.Start
	case t.Start.IsZero():
		return AtLeast(max(0, *p.StatusTime))
	}
	return Between(max(t.Start.lo, *p.StatusTime), t.Start.hi)
}

// A Change describes a task whose placement differs from its [Baseline].
type Change struct {
	Name     string   `json:"name"`
	Baseline Baseline `json:"baseline"`
	// Shift is the task's start minus that of its baseline, or 0 if the task is absent.
	Shift  int64 `json:"shift"`
	Absent bool  `json:"absent,omitzero"`
	// Mode and AssignedResources are those of the placement, if the baseline states others.
	Mode              int        `json:"mode,omitzero"`
	AssignedResources [][]string `json:"assigned_resources,omitzero"`
}

// ListChanges returns the tasks that the term [Rescheduled] counts for s, in the project's order. It
// returns nil only if no task has a baseline.
func (p *Project) ListChanges(s *Schedule) (changes []Change) {
	placements, _ := p.matchPlacements(s)
	for i, placement := range placements {
		b := p.Tasks[i].Baseline
		if b != nil && changes == nil {
			changes = []Change{}
		}
		if b == nil || placement == nil || b.Matches(placement) {
			continue
		}
		change := Change{Name: placement.Name, Baseline: *b, Absent: placement.Absent}
		if !placement.Absent {
			change.Shift = placement.Start - b.Start
			if b.Mode != 0 && b.Mode != placement.Mode {
				change.Mode = placement.Mode
			}
			if !b.matchesResources(placement) {
				change.AssignedResources = append([][]string{}, placement.AssignedResources...)
			}
		}
		changes = append(changes, change)
	}
	return changes
}
