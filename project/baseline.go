package project

// Baselines: their validation, their check, and their terms of the objective.

import (
	"fmt"
	"slices"

	"github.com/cumulus-solver/cumulus/internal/algo/arith"
)

// HasStarted reports whether the task has a [Baseline] that has started.
func (t *Task) HasStarted() bool { return t.Baseline != nil && t.Baseline.Started }

func (p *Project) hasStartedTasks() bool {
	for i := range p.Tasks {
		if p.Tasks[i].HasStarted() {
			return true
		}
	}
	return false
}

func (rp *resolvedProject) validateBaseline(t *Task) error {
	b := t.Baseline
	if b == nil {
		return nil
	}
	// A task that has not started merely differs from a baseline whose mode or resource is gone.
	if b.Mode < 0 || b.Started && b.Mode > len(t.Modes) {
		return fmt.Errorf("its baseline has mode %d, but it has %d modes", b.Mode, len(t.Modes))
	}
	for _, names := range b.AssignedResources {
		for _, name := range names {
			if _, found := rp.assigneeIndex[name]; b.Started && !found {
				return fmt.Errorf("it has started, and its baseline is assigned %q, but there is no such resource", name)
			}
		}
	}
	return timeLimits.validateNumber("baseline start", b.Start)
}

// Matches reports whether the placement is present, and equals the baseline in all that it states.
func (b *Baseline) Matches(placement *Placement) bool {
	return !placement.Absent && placement.Start == b.Start && (b.Mode == 0 || placement.Mode == b.Mode) && b.matchesResources(placement)
}

func (b *Baseline) matchesResources(placement *Placement) bool {
	return b.AssignedResources == nil || slices.EqualFunc(b.AssignedResources, placement.AssignedResources, hasSameNames)
}

// removeResources returns the baseline of a task that has the resources of placement as demands. It
// matches the placement without them exactly if b matches the placement.
func (b *Baseline) removeResources(placement *Placement) *Baseline {
	if b == nil || placement == nil {
		return b
	}
	result := *b
	result.AssignedResources = nil
	if !b.matchesResources(placement) {
		result.AssignedResources = [][]string{{}}
	}
	return &result
}

func hasSameNames(a, b []string) bool {
	return slices.Equal(a, b) || slices.Equal(slices.Sorted(slices.Values(a)), slices.Sorted(slices.Values(b)))
}

func (c *checker) checkStarted(t *Task, placement *Placement) {
	switch b := t.Baseline; {
	case !t.HasStarted() || b.Matches(placement):
	case placement.Absent:
		c.addTaskViolation(t.Name, "is absent, but has started")
	case placement.Start != b.Start:
		c.addTaskViolation(t.Name, "starts at %d, but has started at %d", placement.Start, b.Start)
	case b.Mode != 0 && placement.Mode != b.Mode:
		c.addTaskViolation(t.Name, "is in mode %d, but has started in mode %d", placement.Mode, b.Mode)
	default:
		c.addTaskViolation(t.Name, "is assigned %q, but has started with %q", placement.AssignedResources, b.AssignedResources)
	}
}

func (t *Task) addBaselineTerms(terms *termValues, placement *Placement) {
	if t.Baseline == nil || t.Baseline.Matches(placement) {
		return
	}
	w, shift := valueOrOne(t.Weight), placement.Start-t.Baseline.Start
	terms[Rescheduled] += w
	if !placement.Absent {
		terms[StartDeviation] = arith.AddProduct(terms[StartDeviation], w, max(shift, -shift))
	}
}
