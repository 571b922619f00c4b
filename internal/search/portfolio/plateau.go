package portfolio

import (
	"context"
	"math/rand/v2"

	"github.com/cumulus-solver/cumulus/internal/algo/arith"
	"github.com/cumulus-solver/cumulus/internal/cp/filter"
	"github.com/cumulus-solver/cumulus/internal/cp/loader"
	"github.com/cumulus-solver/cumulus/internal/presolve"
	"github.com/cumulus-solver/cumulus/internal/presolve/normal"
	"github.com/cumulus-solver/cumulus/internal/search/neighbourhood"
	"github.com/cumulus-solver/cumulus/model"
)

// A plateauSearch looks for the last units of an objective that is one variable, such as a makespan.
// It solves one window of its current solution at a time, alternately for a lower objective and for a
// random solution of the same objective. When it stalls, it accepts a slightly worse one.
type plateauSearch struct {
	stallDetector
	shared *sharedState
	rng    *rand.Rand
	// presolved contains the solutions up to perturbedValue. bestValue is the incumbent's objective.
	presolved                 *model.Model
	bestValue, perturbedValue int64
	current                   model.Assignment
	// fraction is the part of the tasks that a window frees.
	fraction float64
	// stepCount counts the windows since the current solution last improved or was perturbed.
	stepCount int
}

func newPlateauSearch(shared *sharedState) *plateauSearch {
	const graceTicks, maxFraction, initialSize = 200e6, 0.4, 100
	return &plateauSearch{
		stallDetector: stallDetector{graceTicks: graceTicks}, shared: shared, rng: newRandom(shared.config.Seed, 3000),
		fraction: min(maxFraction, initialSize/float64(measureSize(shared.model)+1)),
	}
}

// usesPlateauSearch reports whether the [plateauSearch] replaces the [neighbourhoodSearch].
func (ss *sharedState) usesPlateauSearch(s snapshot) bool {
	return s.hasHeuristic && !ss.config.IsCustomModel && len(ss.model.Objective) == 1 && !s.hasLoadCosts
}

func (p *plateauSearch) selectPolicy(s snapshot) *policy {
	switch {
	case !p.shared.usesPlateauSearch(s):
		return disabledPolicy
	case s.isShopActive:
		return stalledLNSPolicy
	case p.isStalled(0):
		return stalledPlateauPolicy
	default:
		return plateauPolicy
	}
}

func (p *plateauSearch) runSlice(ctx context.Context, budget int64) (ticks int64) {
	const perturbationDivisor = 100 // a perturbation worsens the objective by at most 1%, or by one unit
	m := p.shared.model
	if state := p.shared.readState(); p.current == nil || state.Objective < p.bestValue {
		p.current, p.bestValue, p.stepCount = state.Best, state.Objective, 0
		p.perturbedValue = p.bestValue + int64(max(arith.Abs(m.Objective[0].Coefficient), arith.Abs(p.bestValue)/perturbationDivisor))
		p.presolved = presolve.Run(ctx, normal.Native(m), presolve.Options{Upper: new(p.perturbedValue)}).Model
	}
	for ticks < budget && ctx.Err() == nil && p.current.Sum(m.Objective) >= p.bestValue {
		ticks += p.runStep(ctx)
	}
	p.recordSlice(ticks, p.current.Sum(m.Objective) < p.bestValue)
	return ticks
}

// runStep searches one window, and adapts its size so that about half of the searches for a lower
// objective finish.
func (p *plateauSearch) runStep(ctx context.Context) (ticks int64) {
	const stallSteps, perturbationSteps, adaptationFactor = 30, 4, 1.05
	value := p.current.Sum(p.shared.model.Objective)
	p.stepCount = (p.stepCount + 1) % (stallSteps + perturbationSteps)
	switch {
	case p.stepCount >= stallSteps:
		_, ticks = p.searchWindow(ctx, p.perturbedValue, false)
	case p.stepCount%2 == 0:
		_, ticks = p.searchWindow(ctx, value, false)
	default:
		var isFinished bool
		isFinished, ticks = p.searchWindow(ctx, value-1, true)
		if isFinished {
			p.fraction = min(p.fraction*adaptationFactor, 1)
		} else {
			p.fraction /= adaptationFactor
		}
		if p.current.Sum(p.shared.model.Objective) < value {
			p.stepCount = 0
		}
	}
	return ticks
}

// searchWindow replaces the current solution by one of at most target, if it finds one.
func (p *plateauSearch) searchWindow(ctx context.Context, target int64, isFailFirst bool) (isFinished bool, ticks int64) {
	const ticksPerSearch = 2_000_000 // about a hundred conflicts
	m, loadTicks := p.presolved, estimateLoadTicks(p.presolved)
	search := newBranchAndBound(p.shared, m, loader.Model(m, loader.Options{Filters: filter.Timetable}))
	search.tightenUpperBound(target)
	isFinished = !neighbourhood.PackAroundWindow(ctx, search.Solver, m, normal.ExtendSolution(m, p.current), p.fraction, p.rng)
	if !isFinished {
		search.RandomizeActivities(p.rng)
		search.RandomizePhases(p.rng)
		search.SetFailFirst(isFailFirst)
		isFinished = search.minimize(ctx, ticksPerSearch+2*loadTicks)
	}
	if search.best != nil {
		p.current = search.best
	}
	return isFinished, loadTicks + search.ElapsedTicks()
}
