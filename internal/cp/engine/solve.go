package engine

import (
	"context"
	"math"
)

// A Status is the result of a search.
type Status uint8

const (
	// Stopped means that the budget is exhausted or the context is canceled. The search can resume.
	Stopped Status = iota
	// Satisfied means that every variable is fixed, and the constraints hold.
	Satisfied
	// Refuted means that there is no solution under the assumptions.
	Refuted
)

// Unlimited is a budget that is never exhausted.
const Unlimited = math.MaxInt64

// ticksPerPoll makes the cost of polling the context negligible.
const ticksPerPoll = 200_000

// Solve searches for a solution that satisfies the assumptions, for about budget ticks. It resumes
// the previous search below the common prefix of their assumptions.
func (e *Engine) Solve(ctx context.Context, assumptions []Lit, budget int64) Status {
	e.ctx = ctx
	e.setAssumptions(assumptions)
	tickLimit := e.ticks + min(budget, Unlimited-e.ticks)
	for !e.isRefuted {
		switch e.propagateAndCommit(tickLimit) {
		case Stopped:
			return Stopped
		case Refuted:
			if !e.resolveConflict() {
				return Stopped
			}
			continue
		case Satisfied:
		}
		if e.ticks >= tickLimit {
			return Stopped
		}
		if e.runDeferred() || e.restartIfDue() {
			continue
		}
		if status := e.openNextLevel(); status != Stopped {
			return status
		}
	}
	return Refuted
}

// Propagate restarts and propagates at the root. It returns false if there is no solution.
func (e *Engine) Propagate(ctx context.Context) bool {
	e.ctx = ctx
	e.Restart()
	if e.isRefuted && e.Hooks.OnInference != nil {
		e.reportInferences(false) // the inferences made before a constraint failed while it was added
	}
	if !e.isRefuted && e.propagateAndCommit(Unlimited) == Refuted {
		e.markRefuted()
	}
	return !e.isRefuted
}

// setAssumptions backtracks to the common prefix of the old and new assumptions.
func (e *Engine) setAssumptions(assumptions []Lit) {
	prefixLength := 0
	for prefixLength < min(len(assumptions), len(e.assumptions)) && assumptions[prefixLength] == e.assumptions[prefixLength] {
		prefixLength++
	}
	if prefixLength < max(len(assumptions), len(e.assumptions)) {
		e.backtrack(prefixLength)
		e.assumptions = append(e.assumptions[:prefixLength], assumptions[prefixLength:]...)
	}
}

// DeferToRoot schedules a callback that runs at the root, where it may add to the model.
func (e *Engine) DeferToRoot(callback func()) { e.deferred = append(e.deferred, callback) }

func (e *Engine) runDeferred() bool {
	if len(e.deferred) == 0 || e.conflictCount == e.conflictsAtDeferred {
		return false // requiring a new conflict guarantees termination
	}
	e.Restart()
	for _, callback := range e.deferred {
		callback()
	}
	e.deferred, e.conflictsAtDeferred = nil, e.conflictCount
	return true
}

// openNextLevel decides the next assumption or branching literal, and returns Stopped. It returns
// Refuted if an assumption is false, and Satisfied if all variables are fixed.
func (e *Engine) openNextLevel() Status {
	var l Lit
	if depth := len(e.levels); depth < len(e.assumptions) {
		l = e.assumptions[depth]
		if e.IsFalse(l) {
			return Refuted
		}
	} else {
		l = e.pickDecision()
		if l == True {
			return Satisfied
		}
		e.decisionCount++
	}
	e.openLevel()
	if !e.IsTrue(l) {
		e.pushEvent(l, byDecision, 0)
	}
	return Stopped
}

// propagateAndCommit returns Satisfied at a fixed point and Refuted on a conflict. It returns
// Stopped on cancellation, or if a long propagation has exceeded tickLimit.
func (e *Engine) propagateAndCommit(tickLimit int64) Status {
	status := e.runToFixedPoint(tickLimit)
	if e.Hooks.OnInference != nil {
		e.reportInferences(status == Refuted)
	}
	if status == Satisfied {
		if len(e.levels) == 0 {
			e.commitRoot()
		}
		e.propagation = propagationStats{startPosition: len(e.trail)}
	}
	return status
}

// runToFixedPoint propagates the differences and then the clauses of each event, and then runs the
// propagators by priority. Propagating all differences before any clause gives worse nogoods.
func (e *Engine) runToFixedPoint(tickLimit int64) Status {
	start, nextCheckPosition := len(e.trail), len(e.trail)+e.limits.CycleCheckEvents
	for _, id := range e.scheduler.globalSubscribers {
		e.scheduler.enqueue(id)
	}
	for {
		for e.propagationHead < len(e.trail) && len(e.trail) <= nextCheckPosition {
			if e.isCanceled() {
				return Stopped
			}
			ev := &e.trail[e.propagationHead]
			e.propagationHead++
			e.propagationCount++
			deps := e.dependents[ev.lit.View()]
			if (deps != nil && !e.propagateDependents(ev, deps)) || !e.propagateClauses(ev.oldBound, ev.lit) {
				return Refuted
			}
		}
		if len(e.trail) > nextCheckPosition {
			if status := e.checkLongPropagation(tickLimit); status != Satisfied {
				return status
			}
			nextCheckPosition = len(e.trail) + max(len(e.trail)-start, 0)/2
			continue
		}
		if e.mustStop(tickLimit) {
			return Stopped
		}
		p := e.scheduler.dequeue()
		if p == nil {
			return Satisfied
		}
		e.propagation.callCount++
		if !p.Propagate() {
			return Refuted
		}
	}
}

// isCanceled polls the context, at most once per ticksPerPoll until it is canceled.
func (e *Engine) isCanceled() bool { return e.ticks >= e.nextPollTicks && e.pollContext() }

func (e *Engine) pollContext() (canceled bool) {
	if e.ctx.Err() != nil {
		return true
	}
	e.nextPollTicks = e.ticks + ticksPerPoll
	return false
}

// mustStop checks the context, and also tickLimit if a propagator has yielded.
func (e *Engine) mustStop(tickLimit int64) bool {
	if e.isCanceled() {
		return true
	}
	hasYielded := e.hasYielded
	e.hasYielded = false
	return hasYielded && e.ticks >= tickLimit
}
