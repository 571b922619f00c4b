package engine

import "slices"

// A redundancyEntry caches the results of minimisation for the literals of one event.
type redundancyEntry struct {
	// strongestImplied is known to follow from the nogood, and no derivation was found for
	// weakestFailed. True means that there is no such literal.
	strongestImplied, weakestFailed Lit
}

// maxDerivationDepth bounds the recursion, because deeper derivations rarely succeed.
const maxDerivationDepth = 20

// minimizeNogood lists the sorted trail positions of the nogood, without the UIP and without the
// literals that the others imply.
//
// Literals are tested in trail order. A derivation may use a later literal, if that is a stronger
// bound than it needs. That literal is then pinned, to prevent circular derivations.
func (e *Engine) minimizeNogood(uipPosition int32) {
	a := &e.analysis
	a.redundancyCache = append(a.redundancyCache, make([]redundancyEntry, max(0, len(e.trail)-len(a.redundancyCache)))...)
	a.levelStamps = append(a.levelStamps, make([]int64, max(0, len(e.levels)+1-len(a.levelStamps)))...)
	a.positions = a.positions[:0]
	for _, v := range a.touchedViews {
		if n := &a.nogood[v]; n.lit != True {
			e.bumpActivity(n.lit)
			if n.position != uipPosition {
				a.positions = append(a.positions, n.position)
				a.levelStamps[e.trail[n.position].level] = e.conflictCount
			}
		}
	}
	slices.Sort(a.positions)
	a.reason = a.reason[:0]
	kept := a.positions[:0]
	for _, position := range a.positions {
		if n := &a.nogood[e.ViewAt(int(position))]; n.isPinned || !e.isReasonImplied(n.lit, position, position, 0) {
			kept = append(kept, position)
		}
	}
	a.positions = kept
	for _, position := range a.cachedPositions {
		a.redundancyCache[position] = redundancyEntry{}
	}
	a.cachedPositions = a.cachedPositions[:0]
}

// isReasonImplied reports whether the reason for l, which became true at position, follows from the
// nogood without its literal at candidatePosition.
func (e *Engine) isReasonImplied(l Lit, position, candidatePosition int32, depth int) bool {
	a := &e.analysis
	ev := &e.trail[position]
	if ev.cause == byDecision || depth > maxDerivationDepth || e.isCanceled() {
		return false
	}
	start := len(a.reason)
	a.reason = e.appendReason(l, ev.cause, ev.data, int(position), a.reason)
	end := len(a.reason)
	e.ticks += int64(ticksPerLiteral * (end - start))
	isImplied := true
	for i := start; i < end && isImplied; i++ {
		isImplied = e.isLiteralImplied(a.reason[i], candidatePosition, depth)
	}
	if isImplied && e.proof != nil {
		e.proof.appendInference(&e.proof.minimized, l, position, a.reason[start:end])
	}
	a.reason = a.reason[:start]
	return isImplied
}

func (e *Engine) isLiteralImplied(l Lit, candidatePosition int32, depth int) bool {
	a := &e.analysis
	v := l.View()
	if e.rootBounds[v] >= l {
		return true
	}
	if n := &a.nogood[v]; n.lit >= l && n.position != candidatePosition {
		n.isPinned = n.isPinned || n.position > candidatePosition
		return true
	}
	position := e.findEvent(l)
	cached := &a.redundancyCache[position]
	switch {
	case cached.strongestImplied >= l:
		return true
	case cached.weakestFailed != True && cached.weakestFailed <= l, a.levelStamps[e.trail[position].level] != e.conflictCount:
		return false
	}
	a.cachedPositions = append(a.cachedPositions, position)
	if e.isReasonImplied(l, position, candidatePosition, depth+1) {
		cached.strongestImplied = l
		return true
	}
	cached.weakestFailed = l
	return false
}
