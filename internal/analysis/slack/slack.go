package slack

import (
	"cmp"
	"slices"

	"github.com/cumulus-solver/cumulus/project"
)

// Compute returns the slack of each task. s must be valid, with its tasks in project order.
func Compute(p *project.Project, s *project.Schedule) []int64 {
	b := newShifter(p, s, later)
	slack := make([]int64, len(b.tasks))
	// A task that shifts first may block another, so each task is also shifted alone.
	for t := range b.tasks {
		slack[t] = b.findLatestSpan(t).start - b.tasks[t].start
	}
	b.shiftAll()
	for t := range b.tasks {
		slack[t] = max(slack[t], b.tasks[t].start-s.Tasks[t].Start)
	}
	return slack
}

// ShiftLeft returns s with each task shifted as early as possible, but never away from its baseline start.
func ShiftLeft(p *project.Project, s *project.Schedule) *project.Schedule {
	return shiftSchedule(p, s, earlier)
}

// ShiftRight returns s with each task shifted as late as its makespan allows, but never away from its
// baseline start.
func ShiftRight(p *project.Project, s *project.Schedule) *project.Schedule {
	return shiftSchedule(p, s, later)
}

func shiftSchedule(p *project.Project, s *project.Schedule, d direction) *project.Schedule {
	b := newShifter(p, s, d)
	b.stopAtBaselines(p, d)
	b.shiftAll()
	shifted := &project.Schedule{Tasks: slices.Clone(s.Tasks), Resources: s.Resources}
	for t, task := range b.tasks {
		unmirrored := d.newSpan(task.start, task.end)
		shifted.Tasks[t].Start, shifted.Tasks[t].End, shifted.Tasks[t].Duration = unmirrored.start, unmirrored.end, unmirrored.end-unmirrored.start
	}
	shifted.Resources = p.Complete(shifted).Resources
	return shifted
}

// stopAtBaselines lets each task with a baseline shift only toward its baseline start.
func (b *shifter) stopAtBaselines(p *project.Project, d direction) {
	for t := range b.tasks {
		if baseline, task := p.Tasks[t].Baseline, &b.tasks[t]; baseline != nil {
			isMirrored := d == earlier // the start is then the end
			task.latest.capEndpoint(isMirrored, max(task.getEndpoint(isMirrored), d.newSpan(baseline.Start, baseline.Start).start))
		}
	}
}

// maxRounds limits the passes over tasks that block each other through maximum lags. Each pass
// gains only the range of those lags, so the pass count could otherwise grow with the horizon.
const maxRounds = 16

func (b *shifter) shiftAll() {
	order := b.sortForShifting()
	for round, hasMoved := 0, true; hasMoved && round < maxRounds; round++ {
		hasMoved = false
		for _, t := range order {
			if to := b.findLatestSpan(t); to.start > b.tasks[t].start {
				b.moveTask(t, to)
				hasMoved = true
			}
		}
	}
}

// sortForShifting returns the task indices by descending end, with each task after its successors.
func (b *shifter) sortForShifting() []int {
	byEnd := make([]int, len(b.tasks))
	for t := range byEnd {
		byEnd[t] = t
	}
	slices.SortStableFunc(byEnd, func(s, t int) int { return cmp.Compare(b.tasks[t].end, b.tasks[s].end) })
	order, seen := make([]int, 0, len(byEnd)), make([]bool, len(byEnd))
	var visit func(t int)
	visit = func(t int) {
		if seen[t] {
			return
		}
		seen[t] = true
		for _, a := range b.tasks[t].arcs {
			visit(a.to)
		}
		order = append(order, t)
	}
	for _, t := range byEnd {
		visit(t)
	}
	return order
}
