package cumulus

// The steps around the search of a project with baselines.

import (
	"context"
	"errors"
	"slices"
	"sync"
	"time"

	"github.com/cumulus-solver/cumulus/internal/algo/arith"
	"github.com/cumulus-solver/cumulus/internal/problem/remainder"
	"github.com/cumulus-solver/cumulus/internal/problem/timescale"
	"github.com/cumulus-solver/cumulus/project"
)

// solveRemainder is [Solve] for a project with baselines. It searches without the finished tasks.
func solveRemainder(ctx context.Context, p *project.Project, options Options, startTime time.Time) (*Result, error) {
	if err := p.Validate(); err != nil {
		return nil, err
	}
	r := remainder.Extract(p)
	if r == nil {
		return solveNearBaseline(ctx, p, options, startTime)
	}
	options.Hint = r.ReduceSchedule(options.Hint)
	for _, limit := range []**int64{&options.TargetObjective, &options.InitialBound} {
		if *limit != nil {
			*limit = new(arith.AddProduct(**limit, -1, r.Offsets[0]))
		}
	}
	if onProgress := options.Progress; onProgress != nil {
		var reduced, expanded *project.Schedule
		options.Progress = func(progress Progress) {
			if progress.Schedule != reduced {
				reduced, expanded = progress.Schedule, r.ExpandSchedule(progress.Schedule)
			}
			progress.Objective, progress.Bound = progress.Objective+r.Offsets[0], progress.Bound+r.Offsets[0]
			progress.Schedule, progress.Objectives = expanded, r.ExpandValues(progress.Objectives)
			onProgress(progress)
		}
	}
	result, err := solveNearBaseline(ctx, r.Project, options, startTime)
	if result == nil {
		return nil, err
	}
	result.Bound += r.Offsets[0]
	if result.Schedule != nil {
		result.Schedule, result.Objective, result.Objectives = r.ExpandSchedule(result.Schedule), result.Objective+r.Offsets[0], r.ExpandValues(result.Objectives)
		if checkErr := verifySchedule(p, result.Schedule); checkErr != nil {
			return nil, errors.Join(err, checkErr)
		}
	}
	return result, err
}

// solveNearBaseline undoes the changes that the objective does not need, unless it already counts them. For
// that it keeps back a part of the time limit, once there is a schedule.
func solveNearBaseline(ctx context.Context, p *project.Project, options Options, startTime time.Time) (*Result, error) {
	const reserveDivisor, maxReserve = 8, 2 * time.Second
	if options.skipsRestoration || slices.ContainsFunc(p.Criteria(), func(c project.Criterion) bool { return c.Weight(project.Rescheduled) > 0 }) ||
		!slices.ContainsFunc(p.Tasks, func(t project.Task) bool { return t.Baseline != nil && !t.HasStarted() }) {
		return solveLevels(ctx, p, options, startTime)
	}
	searchCtx, cancel := context.WithCancel(ctx)
	defer cancel()
	searchOptions := options
	if deadline, hasDeadline := ctx.Deadline(); hasDeadline {
		reserveCtx, cancelReserve := context.WithDeadline(searchCtx, deadline.Add(-min(time.Until(deadline)/reserveDivisor, maxReserve)))
		defer cancelReserve()
		cancelAtReserve := sync.OnceFunc(func() { context.AfterFunc(reserveCtx, cancel) })
		searchOptions.Progress = func(progress Progress) {
			if progress.Found {
				cancelAtReserve()
			}
			if options.Progress != nil {
				options.Progress(progress)
			}
		}
	}
	result, err := solveLevels(searchCtx, p, searchOptions, startTime)
	if err == nil && result.Schedule != nil && ctx.Err() == nil {
		restoreBaseline(ctx, p, result, options, startTime)
		result.Stats.Elapsed = time.Since(startTime)
		result.Stats.SolveTime = result.Stats.Elapsed
	}
	return result, err
}

// restoreBaseline updates result by short searches of two more priority levels: the changed tasks, and
// their shifts. They use the default method, whose work can be limited.
func restoreBaseline(ctx context.Context, p *project.Project, result *Result, options Options, startTime time.Time) {
	const maxTicksPerLevel = 400_000_000
	if len(p.ListChanges(result.Schedule)) == 0 {
		return
	}
	extended, levelCount := new(*p), len(p.Criteria())
	extended.TieBreakers = append(slices.Clip(p.TieBreakers), project.Criterion{Objective: project.Rescheduled}, project.Criterion{Objective: project.StartDeviation})
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	run := &lexicographicRun{
		project: extended, scale: timescale.Scale{Reduced: extended, TimeFactor: 1, ObjectiveFactor: 1},
		options: Options{Workers: options.Workers, Seed: options.Seed}, startTime: startTime, cancel: cancel, result: *result,
	}
	trimValues := func(values []int64) []int64 {
		if p.TieBreakers == nil {
			return nil
		}
		return values[:levelCount]
	}
	if options.Progress != nil {
		run.options.Progress = func(progress Progress) {
			progress.Objectives = trimValues(progress.Objectives)
			options.Progress(progress)
		}
	}
	run.result.Objectives = extended.Values(result.Schedule)
	if result.Status == Optimal {
		run.provenCount = levelCount
	}
	run.runPass(ctx, levelCount, maxTicksPerLevel)
	if run.err != nil {
		result.Warnings = append(result.Warnings, "some tasks may differ from their baselines without need: "+run.err.Error())
		return
	}
	result.Schedule, result.Objective, result.Objectives = run.result.Schedule, run.result.Objective, trimValues(run.result.Objectives)
	if levelCount == 1 && result.Objective == result.Bound {
		result.Status = Optimal
	}
}
