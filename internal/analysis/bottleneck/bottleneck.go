package bottleneck

import (
	"context"
	"slices"
	"time"

	"github.com/cumulus-solver/cumulus/explanation"
	"github.com/cumulus-solver/cumulus/internal/analysis/slack"
	"github.com/cumulus-solver/cumulus/project"
)

// A Solver solves p from a hint, which may be invalid. It need not set Objectives. If ctx ends, it
// returns its best schedule or nil, and no error.
type Solver func(ctx context.Context, p *project.Project, hint *project.Schedule) (explanation.Solution, error)

const (
	// defaultTimeout applies if the context has no deadline.
	defaultTimeout = 5 * time.Second
	// Of sliceCount equal time slices, the project gets baseSliceCount and each change one. The last
	// is left for the report.
	sliceCount, baseSliceCount = 16, 5

	maxTrialCount, maxImprovementCount, maxLinkCount = 24, 5, 2
)

// An analysis builds the report on a project.
type analysis struct {
	explanation.Report
	project   *project.Project
	solver    Solver
	timeSlice time.Duration
}

// Analyze optimises p from a valid schedule, and tries the changes that its chains suggest. If ctx
// ends or the solver fails, the report has the results so far; it is nil if there are none.
func Analyze(ctx context.Context, p *project.Project, initial *project.Schedule, solver Solver) (*explanation.Report, error) {
	timeout := defaultTimeout
	if deadline, hasDeadline := ctx.Deadline(); hasDeadline {
		timeout = time.Until(deadline)
	}
	a := analysis{Report: explanation.Report{Criteria: p.Criteria()}, project: p, solver: solver, timeSlice: timeout / sliceCount}
	ctx, cancel := context.WithTimeout(ctx, timeout-a.timeSlice)
	defer cancel()
	var err error
	if a.Solution, err = a.solve(ctx, p, initial, baseSliceCount); a.Schedule == nil {
		return nil, err
	}
	schedule, candidates := a.Schedule, a.listCandidates(a.explainSchedule())
	for k := 0; k < len(candidates) && a.TrialCount < maxTrialCount && err == nil; k++ {
		err = a.tryChanges(ctx, candidates[k].changes)
	}
	if err == nil && ctx.Err() == nil && slices.ContainsFunc(a.Improvements, func(c explanation.Improvement) bool { return a.mayReach(c.Solution) }) {
		err = a.solveUnchanged(ctx, a.Schedule, sliceCount) // the remaining time may prove or refute a gain
	}
	if a.Schedule != schedule {
		a.explainSchedule()
	}
	a.selectImprovements()
	return &a.Report, err
}

// solve runs the solver for some time slices. It shifts the hint left, which in a large project gains
// more from a change than a short search does.
func (a *analysis) solve(ctx context.Context, p *project.Project, hint *project.Schedule, timeSliceCount int) (explanation.Solution, error) {
	ctx, cancel := context.WithTimeout(ctx, time.Duration(timeSliceCount)*a.timeSlice)
	defer cancel()
	if hint = transferSchedule(p, hint); p.Check(hint) == nil {
		hint = shiftLeft(p, hint)
	}
	solution, err := a.solver(ctx, p, hint)
	if err != nil || solution.Schedule == nil {
		return explanation.Solution{}, err
	}
	solution.Schedule = shiftLeft(p, solution.Schedule)
	solution.Objectives = p.Values(solution.Schedule)
	solution.Optimal = solution.Optimal || len(solution.Objectives) == 1 && solution.Objectives[0] == solution.Bound
	return solution, nil
}

// transferSchedule converts a schedule to a project with other capacities.
func transferSchedule(p *project.Project, s *project.Schedule) *project.Schedule {
	transferred := &project.Schedule{Tasks: s.Tasks}
	for r := range min(len(p.Resources), len(s.Resources)) {
		if capacity := p.Resources[r].Capacity; capacity.IsRange() || capacity.IsZero() {
			transferred.Resources = append(transferred.Resources, s.Resources[r])
		}
	}
	return p.Complete(transferred)
}

// shiftLeft starts each task of a valid schedule as early as possible, unless that makes it worse.
func shiftLeft(p *project.Project, s *project.Schedule) *project.Schedule {
	if shifted := slack.ShiftLeft(p, s); p.Check(shifted) == nil && slices.Compare(p.Values(shifted), p.Values(s)) <= 0 {
		return shifted
	}
	return s
}

// tryChanges records the first of the changes that improves the objective.
func (a *analysis) tryChanges(ctx context.Context, changes []explanation.Change) error {
	for _, change := range changes {
		if a.TimedOut = ctx.Err() != nil; a.TimedOut {
			break
		}
		changed := change.Apply(a.project)
		if changed.Validate() != nil {
			break
		}
		a.TrialCount++
		solution, err := a.solve(ctx, changed, a.Schedule, 1)
		if err != nil {
			return err
		} else if !a.isImprovedBy(solution) {
			continue
		}
		if a.mayReach(solution) {
			// The gain may come from the further search, so the unchanged project gets that schedule too.
			// The solver keeps a valid hint even if ctx has ended.
			if err := a.solveUnchanged(ctx, solution.Schedule, 1); err != nil {
				return err
			}
		}
		narrowDate(&change, solution.Schedule)
		a.Improvements = append(a.Improvements, explanation.Improvement{Change: change, Solution: solution})
		break
	}
	return nil
}

// solveUnchanged searches the project itself again, and keeps the better schedule and the better bound.
func (a *analysis) solveUnchanged(ctx context.Context, hint *project.Schedule, timeSliceCount int) error {
	solution, err := a.solve(ctx, a.project, hint, timeSliceCount)
	if solution.Schedule == nil {
		return err
	}
	bound := max(a.Bound, solution.Bound)
	if a.isImprovedBy(solution) || solution.Optimal {
		a.Solution = solution
	}
	a.Bound, a.Optimal = bound, a.Optimal || len(a.Objectives) == 1 && a.Objectives[0] == bound
	return nil
}

func (a *analysis) isImprovedBy(s explanation.Solution) bool {
	return s.Schedule != nil && slices.Compare(s.Objectives, a.Objectives) < 0
}

// mayReach reports whether the unchanged project might have a schedule as good as the better solution s.
func (a *analysis) mayReach(s explanation.Solution) bool {
	return !a.Optimal && s.Objectives[0] >= a.Bound
}

// selectImprovements limits the links, as every link of a chain would otherwise be listed.
func (a *analysis) selectImprovements() {
	all, linkCount := a.Improvements, 0
	slices.SortStableFunc(all, func(a, b explanation.Improvement) int { return slices.Compare(a.Objectives, b.Objectives) })
	a.Improvements = nil
	for _, improvement := range all {
		if improvement.Link != nil {
			linkCount++
		}
		if a.isImprovedBy(improvement.Solution) && len(a.Improvements) < maxImprovementCount && (improvement.Link == nil || linkCount <= maxLinkCount) {
			improvement.Proven = !a.mayReach(improvement.Solution)
			a.Improvements = append(a.Improvements, improvement)
		}
	}
}
