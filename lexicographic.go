package cumulus

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/cumulus-solver/cumulus/internal/problem/timescale"
	"github.com/cumulus-solver/cumulus/internal/search/portfolio"
	"github.com/cumulus-solver/cumulus/project"
)

// A lexicographicRun minimises the priority levels of a project in turn. Each level starts from the
// lexicographically best schedule so far, whose values limit the earlier levels.
type lexicographicRun struct {
	project *project.Project
	// scale applies to the later levels. The first is solved like a single objective.
	scale     timescale.Scale
	options   Options
	startTime time.Time
	cancel    context.CancelFunc

	// mutex guards the remaining fields, since the workers of a suspended level may still report.
	mutex  sync.Mutex
	result Result
	// provenCount is the number of leading levels at which the schedule is optimal.
	provenCount int
	err         error
	// isInvalid is set if err leaves no result to return.
	isInvalid bool
}

func solveLexicographic(ctx context.Context, p *project.Project, options Options, startTime time.Time) (*Result, error) {
	if err := p.Validate(); err != nil {
		return nil, err
	}
	// The target ends the whole search, and a stall only its level.
	stop := Options{TargetObjective: options.TargetObjective, Progress: options.Progress}
	ctx, cancel := stop.applyStopConditions(ctx, 1)
	defer cancel()
	options.TargetObjective, options.Progress = nil, stop.Progress
	r := &lexicographicRun{project: p, scale: timescale.ReduceLevels(p, options.Hint), options: options, startTime: startTime, cancel: cancel}
	isExpired := r.runPass(ctx, 0, 0)
	for isExpired && ctx.Err() == nil { // the later levels have left time for an unproven one
		isExpired = r.runPass(ctx, r.provenCount, 0)
	}
	if r.isInvalid {
		return nil, r.err
	}
	result := r.result
	result.Status = deriveStatus(result.Schedule != nil, result.Status == Infeasible || r.provenCount > len(p.TieBreakers))
	result.Stats.Elapsed = time.Since(startTime)
	result.Stats.SolveTime = result.Stats.Elapsed
	return &result, r.err
}

// runPass runs each level from first on, for at most maxTicks unless that is 0. It reports whether
// one of them used up its part of the time limit.
func (r *lexicographicRun) runPass(ctx context.Context, first int, maxTicks int64) (isExpired bool) {
	for level := first; level <= len(r.project.TieBreakers); level++ {
		if best, _ := r.readState(); level > 0 && (best.Schedule == nil || ctx.Err() != nil) {
			break
		}
		isExpired = r.runLevel(ctx, level, maxTicks) || isExpired
	}
	return isExpired
}

func (r *lexicographicRun) readState() (best Result, provenCount int) {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	return r.result, r.provenCount
}

// runLevel gives a level other than the last two thirds of the remaining time, or the time to find a
// first schedule if that is longer.
func (r *lexicographicRun) runLevel(ctx context.Context, level int, maxTicks int64) bool {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	var isExpired atomic.Bool
	stopIfExpired := func() {
		if best, _ := r.readState(); isExpired.Load() && best.Schedule != nil {
			cancel()
		}
	}
	options := r.options
	deadline, hasDeadline := ctx.Deadline()
	switch {
	case maxTicks > 0:
		options.onWork = newWorkTrigger(maxTicks, func(int64) { cancel() })
	case level == len(r.project.TieBreakers):
	case hasDeadline:
		defer time.AfterFunc(time.Until(cmp.Or(options.deadline, deadline))/3*2, func() { isExpired.Store(true); stopIfExpired() }).Stop()
	case options.StallTimeout == 0:
		// The level may never end, so it is suspended for short passes over the later ones.
		const firstTicksPerWorker, passDivisor = 2e9, 8
		options.onWork = newWorkTrigger(firstTicksPerWorker*int64(options.workerCount()), func(ticks int64) { r.runPass(ctx, level+1, ticks/passDivisor) })
	}
	var previous *project.Schedule
	options.Progress = func(progress Progress) {
		if progress.Schedule == previous {
			progress.Schedule = nil
		}
		previous = cmp.Or(progress.Schedule, previous)
		r.recordProgress(level, progress)
		stopIfExpired()
	}
	best, provenCount := r.readState()
	result, err := r.solveLevel(ctx, level, best.Schedule, provenCount, options)
	r.recordResult(level, level == provenCount, result, err)
	return isExpired.Load() && err == nil && result.Status == Feasible
}

// newWorkTrigger returns a counter of ticks that calls action at threshold, and then whenever the total
// has doubled. Other callers block meanwhile.
func newWorkTrigger(threshold int64, action func(totalTicks int64)) func(ticks int64) {
	var mutex sync.Mutex
	var totalTicks int64
	return func(ticks int64) {
		mutex.Lock()
		defer mutex.Unlock()
		if totalTicks += ticks; totalTicks >= threshold {
			threshold = 2 * totalTicks
			action(totalTicks)
		}
	}
}

// solveLevel searches from best, which may be nil at the first level.
func (r *lexicographicRun) solveLevel(ctx context.Context, level int, best *project.Schedule, provenCount int, options Options) (*Result, error) {
	if best != nil {
		options.Hint, options.InitialBound = best, nil
	}
	if level == 0 {
		return solveLevels(ctx, r.project.WithObjective(r.project.Criteria()[0]), options, time.Now())
	}
	p := r.scale.Reduced
	options.Hint = r.scale.ReduceSchedule(best)
	indexed, err := p.IndexLevel(p.Values(options.Hint)[:level+1], min(provenCount, level))
	if err != nil {
		return nil, err
	}
	p = p.WithObjective(*indexed.Objective)
	return solveIndexed(ctx, p, indexed, timescale.Scale{Reduced: p, TimeFactor: 1, ObjectiveFactor: 1}, options, time.Now())
}

// recordProgress adopts a lexicographically better schedule, and the bound of the first level.
func (r *lexicographicRun) recordProgress(level int, progress Progress) {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	best, schedule := &r.result, progress.Schedule
	isImproved := level == 0 && (best.Schedule == nil || progress.Bound > best.Bound)
	if isImproved {
		best.Bound = progress.Bound
	}
	r.addWarnings(progress.Warnings)
	if schedule != nil && level > 0 && r.scale.TimeFactor > 1 {
		schedule = r.scale.ExpandSchedule(schedule)
		r.recordError(verifySchedule(r.project, schedule), true)
	}
	if schedule != nil {
		if values := r.project.Values(schedule); best.Schedule == nil || slices.Compare(values, best.Objectives) < 0 {
			if values[0] < best.Bound || !slices.Equal(values[:r.provenCount], best.Objectives[:r.provenCount]) {
				r.recordError(fmt.Errorf("internal error: a schedule of objectives %d %w", values, portfolio.ErrContradiction), true)
			}
			best.Schedule, best.Objective, best.Objectives, isImproved = schedule, values[0], values, true
		}
	}
	if isImproved && r.err == nil && r.options.Progress != nil {
		r.options.Progress(Progress{
			Found: best.Schedule != nil, Objective: best.Objective, Objectives: best.Objectives, Bound: best.Bound,
			Elapsed: time.Since(r.startTime), Schedule: best.Schedule, Warnings: best.Warnings,
		})
	}
}

// recordResult ends the run of a level. isExact is set if all earlier levels were proven at its start.
func (r *lexicographicRun) recordResult(level int, isExact bool, result *Result, err error) {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	if r.recordError(err, result == nil); result == nil {
		return
	}
	best := &r.result
	best.Stats = best.Stats.add(result.Stats)
	r.addWarnings(result.Warnings)
	if level == 0 && result.Schedule == nil {
		best.Status, best.Reason, best.Bound = result.Status, result.Reason, result.Bound
	}
	if isExact && result.Status == Optimal {
		r.provenCount = max(r.provenCount, level+1)
	} else if best.Schedule != nil && best.Objective == best.Bound {
		r.provenCount = max(r.provenCount, 1)
	}
}

func (r *lexicographicRun) recordError(err error, isInvalid bool) {
	if err != nil {
		r.err, r.isInvalid = errors.Join(r.err, err), r.isInvalid || isInvalid
		r.cancel()
	}
}

func (r *lexicographicRun) addWarnings(warnings []string) {
	for _, warning := range warnings {
		if !slices.Contains(r.result.Warnings, warning) {
			r.result.Warnings = append(r.result.Warnings, warning)
		}
	}
}
