package engine

import "slices"

// An event is one increase of a view's lower bound.
type event struct {
	lit, oldBound Lit
	// previous is the trail position of the view's preceding event, or noEvent.
	previous int32
	level    int32
	cause    cause
	// data is the argument with which the cause explains the event.
	data uint32
}

const noEvent = -1

// A cause is one of the built-in kinds below, or firstPropagator plus a [PropagatorID].
type cause uint32

const (
	byDecision cause = iota
	byClause
	byDifference
	// byFailedGuard makes a guard false because its difference cannot hold.
	byFailedGuard
	firstPropagator

	// eagerFlag marks a propagator's event whose reason is stored in eagerReasons.
	eagerFlag cause = 1 << 31
)

// A decisionLevel records the stack sizes at a decision.
type decisionLevel struct {
	trailLength, reasonsLength, payloadsLength int32
	// firstUnfixed is the brancher's value at the decision.
	firstUnfixed int32
	// firstSuspended heads the list of buckets that return to the heap when the level is undone.
	firstSuspended int32
}

// pushEvent makes l true. l must be unassigned.
func (e *Engine) pushEvent(l Lit, source cause, data uint32) {
	v := l.View()
	e.trail = append(e.trail, event{l, e.bounds[v], e.lastEvent[v], int32(len(e.levels)), source, data})
	e.bounds[v] = l
	e.lastEvent[v] = int32(len(e.trail) - 1)
}

// assignOrFail makes l true, or records the conflict if l is false. l must not be true already.
func (e *Engine) assignOrFail(l Lit, source cause, data uint32) bool {
	if e.IsFalse(l) {
		opposite := e.bounds[l.View().Neg()]
		e.conflict = append(e.appendReason(opposite.Not(), source, data, e.TrailLength(), e.conflict[:0]), opposite)
		e.conflictCause, e.failedLit, e.failedData = source, opposite.Not(), data
		return false
	}
	e.pushEvent(l, source, data)
	return true
}

// appendReason appends the reason for l, which source inferred at a trail position.
func (e *Engine) appendReason(l Lit, source cause, data uint32, position int, reason []Lit) []Lit {
	switch {
	case source == byClause:
		for _, other := range e.clauses.literals(clauseRef(data)) {
			if other.View() != l.View() {
				reason = append(reason, other.Not())
			}
		}
		return reason
	case source == byDifference:
		return e.differences[data].appendReason(l, reason)
	case source == byFailedGuard:
		return e.explainFailedGuard(data, position, reason)
	case source&eagerFlag != 0:
		return append(reason, e.eagerReasons[data+1:][:e.eagerReasons[data]]...)
	default:
		return e.scheduler.entries[source-firstPropagator].Explain(l, data, position, reason)
	}
}

// TrailLength returns the number of events, which is also the position of the next one.
func (e *Engine) TrailLength() int { return len(e.trail) }

// ViewAt returns the view whose bound changed at a trail position.
func (e *Engine) ViewAt(position int) View { return e.trail[position].lit.View() }

func (e *Engine) openLevel() {
	e.levels = append(e.levels, decisionLevel{
		trailLength: int32(len(e.trail)), reasonsLength: int32(len(e.eagerReasons)), payloadsLength: int32(len(e.payloads)),
		firstUnfixed: e.brancher.firstUnfixed, firstSuspended: noBucket,
	})
}

// Restart undoes every decision.
func (e *Engine) Restart() { e.backtrack(0) }

// backtrack undoes the decision levels above depth, and saves their phases.
func (e *Engine) backtrack(depth int) {
	if len(e.levels) <= depth {
		return
	}
	for _, ev := range slices.Backward(e.trail[e.levels[depth].trailLength:]) {
		e.brancher.savePhase(ev.lit)
	}
	e.undoLevels(depth)
}

// undoLevels is [Engine.backtrack] without phase saving. depth must be below the current level.
func (e *Engine) undoLevels(depth int) {
	firstUndone := e.levels[depth]
	trailLength := int(firstUndone.trailLength)
	e.revertSums(trailLength)
	e.propagation = propagationStats{startPosition: trailLength}
	for i := len(e.trail) - 1; i >= trailLength; i-- {
		ev := &e.trail[i]
		v := ev.lit.View()
		e.bounds[v], e.lastEvent[v] = ev.oldBound, ev.previous
	}
	e.brancher.restoreBuckets(e.levels[depth:])
	e.trail, e.levels = e.trail[:trailLength], e.levels[:depth]
	e.eagerReasons, e.payloads = e.eagerReasons[:firstUndone.reasonsLength], e.payloads[:firstUndone.payloadsLength]
	e.propagationHead, e.reportHead = trailLength, trailLength
	if len(e.eventIndex) > 0 {
		e.truncateEventIndex(trailLength)
	}
	e.scheduler.clearQueues()
	for _, stateful := range e.scheduler.stateful {
		stateful.Backtrack(trailLength)
	}
}

// commitRoot makes the root bounds permanent and clears the trail. Propagation must be at a fixed
// point.
func (e *Engine) commitRoot() {
	if e.proof != nil {
		e.flushRootBounds()
	}
	for _, ev := range e.trail {
		v := ev.lit.View()
		e.rootBounds[v], e.lastEvent[v] = e.bounds[v], noEvent
		e.clauses.hasNewRootBounds = true
	}
	e.clearTrail()
}

func (e *Engine) clearTrail() {
	e.trail, e.eagerReasons, e.payloads = e.trail[:0], e.eagerReasons[:0], e.payloads[:0]
	e.propagationHead, e.reportHead = 0, 0
	clear(e.eventIndex)
	for _, stateful := range e.scheduler.stateful {
		stateful.CommitRoot()
	}
}
