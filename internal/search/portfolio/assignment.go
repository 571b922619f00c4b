package portfolio

import (
	"context"

	"github.com/cumulus-solver/cumulus/internal/cp/engine"
	"github.com/cumulus-solver/cumulus/internal/cp/filter"
	"github.com/cumulus-solver/cumulus/internal/cp/loader"
	"github.com/cumulus-solver/cumulus/internal/presolve"
	"github.com/cumulus-solver/cumulus/internal/presolve/normal"
	"github.com/cumulus-solver/cumulus/internal/search/assignment"
)

// An assignmentSearch solves the assignment problem within a model. It alternates between branch and
// bound on the linear relaxation, and a local search whose assignments an engine completes. It keeps
// its weight while those completions succeed, that is, while the assignment is the hard part.
type assignmentSearch struct {
	stallDetector
	shared *sharedState
	// isExtracted is set after the first slice. prover is then nil if there is no assignment problem.
	isExtracted       bool
	prover, completer *branchAndBound
	local             *assignment.LocalSearch
	// proverTicks and localTicks are the work of the two parts.
	proverTicks, localTicks int64
	// boundTarget is the objective that boundAssumptions impose, and boundStride its distance from the
	// bound. The prover's own assumptions belong to [branchAndBound.minimize], and impose another value.
	boundTarget, boundStride int64
	boundAssumptions         []engine.Lit
	// lastConflictCount is the length of the last refutation, and refutedAt the total at its end.
	lastConflictCount, refutedAt int64
	// target is the objective that the local search must reach, if hasTarget.
	target    int64
	hasTarget bool
	// stride is the distance of the next target below the incumbent's objective minus 1.
	stride int64
	// failureCount is the number of failed completions since the last successful one.
	failureCount int
	// hasPrecedences is set if the relaxation is known to omit essential constraints.
	hasPrecedences bool
	// hasCircuit is set if the options are arcs. The local search would only find subtours.
	hasCircuit bool
}

// newAssignmentSearch returns nil if the model is too large or has no choices.
func newAssignmentSearch(shared *sharedState) *assignmentSearch {
	const maxSize = 25_000 // an all-different constraint with costs on about 100 variables
	const graceTicks = 20e6
	if measureSize(shared.model) > maxSize || !assignment.MayApply(shared.model) {
		return nil
	}
	return &assignmentSearch{shared: shared, hasPrecedences: assignment.HasPrecedences(shared.model), stallDetector: stallDetector{graceTicks: graceTicks}}
}

// maxCompletionFailures is the number of consecutive failures that shows that the relaxation omits
// essential constraints.
const maxCompletionFailures = 3

func (a *assignmentSearch) selectPolicy(s snapshot) *policy {
	selected := a.findPolicy(s)
	a.shared.isAssignmentPreferred.Store(selected == assignmentPolicy || !a.isExtracted && !a.hasPrecedences)
	return selected
}

func (a *assignmentSearch) findPolicy(s snapshot) *policy {
	// The work without an improvement, in ticks, after which the weight falls.
	const preferredTicks, proofTicks = 100e6, 1e9
	loadTicks := ticksPerSizeUnit * int64(s.size)
	switch isExact := a.failureCount < maxCompletionFailures && !a.hasPrecedences; {
	case a.isExtracted && a.prover == nil:
		return disabledPolicy
	case a.hasPrecedences && s.work < minEstimateTicks+50*loadTicks:
		return disabledPolicy // the other strategies solve an easy model sooner
	case !a.isExtracted && s.isLarge() && len(a.shared.model.Cumulatives) > 0 && s.work < 10*loadTicks:
		return disabledPolicy // the first schedules have priority
	case a.hasCircuit && isExact && a.elapsedTicks < proofTicks && !a.isStalled(3*preferredTicks) && (s.Best != nil || a.elapsedTicks < 3*preferredTicks):
		return assignmentPolicy // if there is still no solution, other constraints are the hard part
	case !a.hasCircuit && isExact && !a.isStalled(preferredTicks):
		return assignmentPolicy
	case isExact && !a.isStalled(proofTicks), !a.isStalled(0):
		return lpPolicy
	case isExact:
		return mediumPolicy
	default:
		return backgroundPolicy
	}
}

func (a *assignmentSearch) runSlice(ctx context.Context, budget int64) (ticks int64) {
	const proverShare = 2 // ticks for each tick of the local search
	if !a.isExtracted {
		return a.loadRelaxation(ctx)
	}
	before := a.shared.readState()
	switch {
	case a.hasCircuit && a.prover.best == nil: // the relaxation leads to a good tour
		ticks = a.prover.improveIncumbent(ctx, budget)
	case a.hasCircuit || a.proverTicks <= proverShare*a.localTicks || a.failureCount >= 4*maxCompletionFailures:
		ticks = a.runProver(ctx, budget)
		a.proverTicks += ticks
	default:
		ticks = a.runLocalSearch(ctx, budget)
		a.localTicks += ticks
	}
	a.recordSlice(ticks, a.shared.readState().Bound > before.Bound || a.prover.hasImproved(before) || a.completer.hasImproved(before))
	return ticks
}

// loadRelaxation starts from the original model, since the local search does not respect the
// symmetry-breaking order of the presolved one.
func (a *assignmentSearch) loadRelaxation(ctx context.Context) (ticks int64) {
	shared := a.shared
	a.isExtracted = true
	presolved := presolve.Run(ctx, normal.Native(shared.model), presolve.Options{})
	relaxation, ticks := assignment.Extract(ctx, presolved.Model)
	if relaxation == nil {
		return ticks + estimateLoadTicks(shared.model)
	}
	m, options := relaxation.Model, loader.Options{Filters: filter.Timetable, Limits: shared.presolved.Load().limits}
	a.prover, a.completer = newBranchAndBound(shared, m, loader.Model(m, options)), newBranchAndBound(shared, m, loader.Model(m, options))
	relaxation.PostBounds(a.prover.Solver)
	a.local, a.hasCircuit = relaxation.NewLocalSearch(newRandom(shared.config.Seed, 2000)), relaxation.HasCircuit()
	if a.hasCircuit {
		relaxation.PostGreedyTour(a.completer.Solver)
		ticks += a.findGreedyTour(ctx)
	}
	return ticks + 3*estimateLoadTicks(m)
}

// findGreedyTour submits a first solution of a circuit, unless other constraints make that hard. The
// prover can take many seconds to reach one on a large circuit.
func (a *assignmentSearch) findGreedyTour(ctx context.Context) (ticks int64) {
	const minTicks, loadCount = 1_000_000, 10
	e := a.completer
	if e.Solve(ctx, nil, minTicks+loadCount*estimateLoadTicks(a.shared.model)) == engine.Satisfied {
		e.best = a.shared.submitPresolvedSolution(e.Assignment())
	}
	return e.ElapsedTicks()
}

// runProver refutes objective values from the lower bound upward, as the bounds prune most under a
// tight limit. The number of values per refutation doubles unless the conflicts grow faster.
func (a *assignmentSearch) runProver(ctx context.Context, budget int64) (ticks int64) {
	const maxTrivialConflicts, maxStride = 10, 1 << 60
	e, counters := a.prover, a.prover.Counters()
	startTicks := e.ElapsedTicks()
	for e.ElapsedTicks() < startTicks+budget && ctx.Err() == nil {
		state := a.shared.readState()
		target := min(state.Bound+a.boundStride, e.upperBound)
		if gap := state.Objective - 1 - state.Bound; state.Best != nil && a.lastConflictCount <= maxTrivialConflicts {
			target = min(target, state.Bound+gap/2)
		} else if state.Best != nil {
			target = min(target, state.Bound+gap)
		}
		if a.boundAssumptions == nil || target != a.boundTarget {
			a.boundAssumptions, a.boundTarget = []engine.Lit{e.ObjectiveAtMost(target)}, target
		}
		switch e.Solve(ctx, a.boundAssumptions, startTicks+budget-e.ElapsedTicks()) {
		case engine.Satisfied:
			e.best = a.shared.submitPresolvedSolution(e.Assignment())
			e.AddTicks(100 * e.VariableCount())
		case engine.Refuted:
			a.refuteTarget(target)
			conflictCount := e.ConflictCount() - a.refutedAt
			a.boundStride = target - state.Bound
			if conflictCount <= max(maxTrivialConflicts, 2*a.lastConflictCount) {
				a.boundStride = 2*min(a.boundStride, maxStride) + 1
			}
			a.lastConflictCount, a.refutedAt = conflictCount, e.ConflictCount()
		case engine.Stopped:
		}
		a.shared.raiseBound(e.Bound())
	}
	a.shared.addCounters(e.Counters().Sub(counters))
	return e.ElapsedTicks() - startTicks
}

// refuteTarget records that no solution has an objective of at most target.
func (a *assignmentSearch) refuteTarget(target int64) {
	if target >= a.prover.upperBound {
		a.shared.markComplete()
	} else {
		a.shared.raiseBound(target + 1)
	}
}

// runLocalSearch halves the gap with each target while that succeeds.
func (a *assignmentSearch) runLocalSearch(ctx context.Context, budget int64) (ticks int64) {
	for ticks < budget && ctx.Err() == nil {
		ticks -= a.completer.ElapsedTicks()
		if a.updateTarget(ctx) {
			options, searchTicks := a.local.Run(budget - ticks - a.completer.ElapsedTicks())
			ticks += searchTicks
			if options != nil {
				a.completeAssignment(ctx, options)
			} else {
				a.stride /= 4
			}
		}
		a.completer.AddTicks(10 * a.completer.VariableCount())
		ticks += a.completer.ElapsedTicks()
	}
	return ticks
}

// updateTarget passes the current target to the local search. It returns false if propagation
// refutes that target.
func (a *assignmentSearch) updateTarget(ctx context.Context) bool {
	state, e := a.shared.readState(), a.completer
	target := e.upperBound
	if state.Best != nil {
		target = max(state.Bound, state.Objective-1-a.stride)
	}
	if a.hasTarget && target == a.target {
		return true
	}
	bound := e.ObjectiveAtMost(target)
	if !e.Propagate(ctx) || !e.TryDecision(ctx, bound) {
		if ctx.Err() == nil {
			a.refuteTarget(target)
		}
		return false
	}
	a.local.SetTarget(e.Engine, target)
	e.UndoDecisions(0)
	a.target, a.hasTarget = target, true
	return true
}

func (a *assignmentSearch) completeAssignment(ctx context.Context, options []engine.Lit) {
	const minTicks, loadCount = 1_000_000, 4
	e := a.completer
	assumptions := append([]engine.Lit{e.ObjectiveAtMost(a.target)}, options...)
	e.PreferMinObjective()
	if e.Solve(ctx, assumptions, minTicks+loadCount*estimateLoadTicks(a.shared.model)) == engine.Satisfied {
		e.best, a.failureCount = a.shared.submitPresolvedSolution(e.Assignment()), 0
		state := a.shared.readState()
		a.stride = (state.Objective - state.Bound) / 2
	} else {
		a.local.Perturb()
		a.failureCount++
		a.stride /= 4
	}
	// An empty list of assumptions lets the next target be decided at the root.
	e.Solve(ctx, nil, 0)
}
