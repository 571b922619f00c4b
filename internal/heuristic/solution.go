package heuristic

import (
	"math"
	"slices"

	"github.com/cumulus-solver/cumulus/internal/algo/arith"
	"github.com/cumulus-solver/cumulus/internal/problem"
)

// A score ranks solutions: first by constraint violation, then by objective.
type score struct {
	excess, value int64
}

var (
	// failedScore is the score of a solution whose pass did not finish.
	failedScore = score{excess: math.MaxInt64}
	// unplacedScore is the score of a backward solution that cannot be shifted to time 0 because of a
	// calendar.
	unplacedScore = score{excess: math.MaxInt64 - 1}
)

func (s score) less(t score) bool {
	return s.excess < t.excess || (s.excess == t.excess && s.value < t.value)
}

func (s score) isValid() bool { return s.excess == 0 }

// A solution is the result of a pass: an option and a finish for each task.
type solution struct {
	score
	// dir is the direction of the pass, in which finish and span are measured.
	dir    direction
	choice []int32
	finish []int64
	// assigned is as in [problem.Schedule]. Options that are not chosen keep their last assignees.
	assigned []int32
	// span is the latest finish plus tail. In a backward solution the releases act as tails.
	span int64
}

func (in *instance) newSolution() *solution {
	return &solution{
		score: failedScore, choice: make([]int32, in.taskCount()), finish: make([]int64, in.taskCount()),
		assigned: slices.Repeat([]int32{problem.Unassigned}, int(in.source.SlotCount)),
	}
}

func (s *solution) copyFrom(other *solution) {
	s.score, s.dir, s.span = other.score, other.dir, other.span
	copy(s.choice, other.choice)
	copy(s.finish, other.finish)
	copy(s.assigned, other.assigned)
}

// forwardFinish returns the finish of task in forward time.
func (in *instance) forwardFinish(sol *solution, task int) int64 {
	if sol.dir == backward {
		return sol.span - sol.finish[task] + in.options[sol.choice[task]].duration
	}
	return sol.finish[task]
}

// computeScore sets the score of a solution whose span is set. A backward solution was placed
// against the calendars of a schedule that ends at anchor.
func (d *decoder) computeScore(sol *solution, anchor int64) {
	if sol.dir == backward && !d.isCalendarFree(max(anchor, sol.span)) {
		sol.score = unplacedScore
		return
	}
	sol.score = score{excess: d.budgets.excess, value: sol.span}
	if d.source.HasRequirements() {
		sol.excess += d.countAssignmentViolations(sol)
	}
	if sol.span > d.spanLimit {
		for j, k := range sol.choice {
			sol.excess += max(0, d.forwardFinish(sol, j)-d.options[k].deadline)
		}
		d.workBudget.Consume(len(sol.choice))
	}
	if !d.bySpan {
		sol.value = d.computeCost(sol)
		d.workBudget.Consume(taskTicks * len(sol.choice))
	}
}

// exportSchedule converts sol to the source problem's times and option indices.
func (in *instance) exportSchedule(sol *solution) problem.Schedule {
	s := problem.Schedule{Start: make([]int64, in.taskCount()), Option: make([]int32, in.taskCount())}
	if in.source.HasRequirements() {
		in.assigned, s.Assigned = sol.assigned, slices.Clone(sol.assigned)
	}
	for j, k := range sol.choice {
		s.Start[j] = arith.AddProduct(in.origin, in.unit, in.computeStart(&in.options[k], in.forwardFinish(sol, j)))
		s.Option[j] = k - in.firstOption[j]
	}
	return s
}
