package main

import (
	"context"
	"time"

	"github.com/cumulus-solver/cumulus"
	"github.com/cumulus-solver/cumulus/internal/format/spreadsheet"
	"github.com/cumulus-solver/cumulus/project"
)

// findInitialSchedule returns a hint for a large plan with auxiliary tasks, or nil. The solver's heuristics
// do not support those tasks, and without heuristics the first schedule of a large plan takes too long.
func findInitialSchedule(ctx context.Context, plan *spreadsheet.Plan) *project.Schedule {
	const minTaskCount, maxTimeout = 500, 20 * time.Second
	if !plan.HasAuxiliaryTasks() || len(plan.Project.Tasks) < minTaskCount {
		return nil
	}
	timeout := maxTimeout
	if deadline, ok := ctx.Deadline(); ok {
		timeout = min(timeout, time.Until(deadline)/2)
	}
	ctx, cancel := context.WithTimeout(ctx, timeout)
	defer cancel()
	stopAtFirstSchedule := func(progress cumulus.Progress) {
		if progress.Found {
			cancel()
		}
	}
	result, err := cumulus.Solve(ctx, plan.RestrictProject(), cumulus.Options{Workers: 1, Progress: stopAtFirstSchedule})
	if err != nil || result.Schedule == nil {
		return nil
	}
	schedule := plan.RestoreSchedule(result.Schedule)
	if plan.Project.Check(schedule) != nil { // a span can exceed its maximum duration
		return nil
	}
	return schedule
}
