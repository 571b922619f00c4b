package engine

// propagationStats measures one propagation, from a decision to its fixed point. Bounds may
// converge in tiny steps, at a cost proportional to the domain width. If the steps form a positive
// cycle, that cycle is a conflict (cycle.go). Otherwise the propagators stop pruning, and the
// search continues by branching.
type propagationStats struct {
	// startPosition is the trail position of the first event. It is negative after
	// compactRootTrail.
	startPosition int
	// callCount is the number of propagator calls.
	callCount int
}

// IsConvergingSlowly reports whether the current propagation is far longer than the model size
// warrants. A propagator must then only detect conflicts, and not tighten bounds.
func (e *Engine) IsConvergingSlowly() bool {
	// By default: over 72 calls, and over 576 events plus 6 per view.
	steps := e.limits.SlowConvergenceSteps
	return e.propagation.callCount > 3*steps && len(e.trail)-e.propagation.startPosition > steps*(steps+len(e.bounds)/4)
}

// SlowConvergenceSteps returns the effective [Limits.SlowConvergenceSteps].
func (e *Engine) SlowConvergenceSteps() int { return e.limits.SlowConvergenceSteps }

// checkLongPropagation looks for a positive cycle and for a reason to stop. It returns Satisfied if
// propagation should continue.
func (e *Engine) checkLongPropagation(tickLimit int64) Status {
	const maxRootEvents = 1 << 16 // 2 MB of trail
	switch {
	case e.findCycle():
		return Refuted
	case e.ctx.Err() != nil:
		return Stopped
	case len(e.levels) == 0 && len(e.trail) > maxRootEvents+2*len(e.bounds):
		e.compactRootTrail()
		if e.ticks >= tickLimit {
			return Stopped
		}
	}
	return Satisfied
}

// compactRootTrail replaces the root trail by one unpropagated event per changed view. Root events
// need no reasons, so no information is lost.
func (e *Engine) compactRootTrail() {
	if e.proof != nil {
		e.flushRootBounds()
	}
	if e.Hooks.OnInference != nil {
		e.reportInferences(false)
	}
	e.propagation.startPosition -= len(e.trail)
	e.revertSums(0)
	e.clearTrail()
	for v, bound := range e.bounds {
		if e.lastEvent[v] != noEvent {
			e.bounds[v], e.lastEvent[v] = e.rootBounds[v], noEvent
			e.pushEvent(bound, byDecision, 0)
		}
	}
}
