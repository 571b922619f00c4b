package portfolio

import (
	"context"

	"github.com/cumulus-solver/cumulus/internal/cp/engine"
	"github.com/cumulus-solver/cumulus/internal/cp/filter"
	"github.com/cumulus-solver/cumulus/internal/cp/loader"
	"github.com/cumulus-solver/cumulus/internal/presolve"
	"github.com/cumulus-solver/cumulus/internal/presolve/normal"
	"github.com/cumulus-solver/cumulus/internal/search/timeindexed"
)

// A timeIndexedSearch solves a model's relaxation to one resource, and completes its schedules with
// an engine. It keeps its weight while those completions have the predicted objective. An objective
// that is not a sum, such as a makespan, is bisected: each target gives the tasks deadlines.
type timeIndexedSearch struct {
	stallDetector
	shared *sharedState
	hasSum bool
	// search is nil before each extraction.
	search     *timeindexed.Search
	relaxation *timeindexed.Relaxation
	// target is the greatest objective that the windows of the relaxation allow, unless hasSum is set.
	target                int64
	isInexact, isFinished bool
}

// newTimeIndexedSearch returns nil if the model is large, or has neither a sum nor identical machines.
func newTimeIndexedSearch(shared *sharedState) *timeIndexedSearch {
	const graceTicks = 20e6
	m := shared.model
	hasSum := timeindexed.HasSum(m)
	if measureSize(m) > 5*largeSize || !hasSum && !timeindexed.HasIdenticalMachines(m) {
		return nil
	}
	return &timeIndexedSearch{shared: shared, hasSum: hasSum, stallDetector: stallDetector{graceTicks: graceTicks}}
}

func (t *timeIndexedSearch) selectPolicy(s snapshot) *policy {
	const maxStalledTicks = 1e9
	switch {
	case s.Best == nil || t.isFinished:
		return disabledPolicy
	case t.isPreferred():
		return timeIndexedPolicy
	case t.isCostly() && s.work < 4*t.relaxation.EstimateTicks():
		return disabledPolicy // the heuristic has priority
	case !t.isInexact && t.hasSum && !t.isStalled(maxStalledTicks):
		return lpPolicy
	case !t.isInexact || !t.isStalled(0):
		return lowPolicy
	default:
		return backgroundPolicy
	}
}

// isPreferred reports whether the search is likely to finish soon. It then runs alone, before the other
// strategies load their engines.
func (t *timeIndexedSearch) isPreferred() bool {
	const sumTicks, targetTicks = 200e6, 50e6
	return !t.isInexact && !t.isCostly() && (t.elapsedTicks < targetTicks || t.hasSum && t.elapsedTicks < sumTicks)
}

func (t *timeIndexedSearch) isCostly() bool {
	const maxTicks = 80e6 // about 120 jobs with a horizon of 1,800
	return t.relaxation != nil && t.relaxation.EstimateTicks() > maxTicks
}

func (t *timeIndexedSearch) runSlice(ctx context.Context, budget int64) (ticks int64) {
	for isDue := true; isDue && !t.isFinished && ctx.Err() == nil; isDue = t.isPreferred() || ticks < budget && !t.isCostly() {
		before, stepTicks := t.shared.readState(), 3*estimateLoadTicks(t.shared.model)
		if t.search == nil {
			t.extractRelaxation(ctx)
		} else {
			stepTicks = t.runStep(ctx)
		}
		ticks += stepTicks
		t.recordSlice(stepTicks, t.shared.readState().Bound > before.Bound)
	}
	return ticks
}

// extractRelaxation starts from the original model, since a symmetry-breaking order would add lags.
func (t *timeIndexedSearch) extractRelaxation(ctx context.Context) {
	extract, options := timeindexed.Extract, presolve.Options{}
	if !t.hasSum {
		state := t.shared.readState()
		t.target = state.Bound + (state.Objective-1-state.Bound)/2
		extract, options.Upper = timeindexed.ExtractWindows, &t.target
	}
	presolved := presolve.Run(ctx, normal.Native(t.shared.model), options)
	if presolved.Infeasible && !t.hasSum {
		t.shared.raiseBound(t.target + 1)
	} else if t.relaxation = extract(ctx, presolved.Model); t.relaxation != nil {
		t.search = t.relaxation.NewSearch(ctx)
	} else {
		t.isFinished = true
	}
}

func (t *timeIndexedSearch) runStep(ctx context.Context) (ticks int64) {
	shared, search := t.shared, t.search
	state, cutoff := shared.readState(), int64(1)
	if t.hasSum {
		cutoff = state.Objective
	}
	ticks = -search.ElapsedTicks()
	if schedule := search.Step(cutoff, state.Best); schedule != nil {
		ticks += t.completeSchedule(ctx, schedule)
	}
	if t.hasSum {
		shared.raiseBound(search.Bound())
	} else if search.Bound() > 0 {
		shared.raiseBound(t.target + 1)
	}
	if state = shared.readState(); !t.hasSum && (t.target < state.Bound || t.target >= state.Objective) {
		t.search = nil
	} else if search.IsFinished() {
		t.search, t.isFinished = nil, true
	}
	return ticks + search.ElapsedTicks()
}

// completeSchedule submits a solution in which the tasks start as soon after their times in schedule
// as the other constraints allow.
func (t *timeIndexedSearch) completeSchedule(ctx context.Context, schedule *timeindexed.Schedule) (ticks int64) {
	const minTicks, loadCount = 2_000_000, 10
	m := t.relaxation.Model
	e := loader.Model(m, loader.Options{Filters: filter.Timetable})
	for _, origin := range schedule.Origins {
		e.AddClause(loader.Lit(origin))
	}
	t.isInexact = true
	if e.Solve(ctx, nil, minTicks+loadCount*estimateLoadTicks(m)) == engine.Satisfied {
		objective := t.shared.submitPresolvedSolution(e.Assignment()).Sum(t.shared.model.Objective)
		t.isInexact = t.hasSum && objective > schedule.Objective
	}
	return e.ElapsedTicks() + estimateLoadTicks(m)
}
