package engine

import "slices"

// conflictAnalysis is the state of conflict analysis. The nogood under construction is a set of
// true literals that cannot all hold, with at most one literal per view.
type conflictAnalysis struct {
	// nogood is indexed by view. touchedViews lists the entries that resetNogood must clear.
	nogood       []nogoodEntry
	touchedViews []View
	// currentLevelCount is the number of nogood literals at or after the trail position levelStart.
	currentLevelCount int
	levelStart        int32

	reason []Lit
	// positions lists the trail positions of the final nogood, without its UIP.
	positions []int32
	clause    []Lit
	// levelStamps holds, by decision level, the last conflict whose nogood had a literal on it.
	levelStamps     []int64
	redundancyCache []redundancyEntry
	cachedPositions []int32
}

// A nogoodEntry is the nogood's literal for one view, or True if it has none.
type nogoodEntry struct {
	lit       Lit
	position  int32
	isTouched bool
	// isPinned is set if the removal of another literal depends on this one.
	isPinned bool
}

// ReasonCost rates a true literal as part of a reason. It is 0 if the root bounds or the current
// nogood imply l, and otherwise grows with l's trail position.
func (e *Engine) ReasonCost(l Lit) int {
	if v := l.View(); e.rootBounds[v] >= l || e.analysis.nogood[v].lit >= l {
		return 0
	}
	return int(e.findEvent(l)) + 1
}

// addToNogood adds true literals, and keeps the strongest one of each view.
func (e *Engine) addToNogood(literals []Lit) {
	a := &e.analysis
	e.ticks += int64(ticksPerLiteral * len(literals))
	for _, l := range literals {
		v := l.View()
		n := &a.nogood[v]
		if n.lit >= l || e.rootBounds[v] >= l {
			continue
		}
		if !n.isTouched {
			n.isTouched = true
			a.touchedViews = append(a.touchedViews, v)
		} else if n.lit != True && n.position >= a.levelStart {
			a.currentLevelCount--
		}
		n.lit, n.position = l, e.findEvent(l)
		if n.position >= a.levelStart {
			a.currentLevelCount++
		}
	}
}

func (a *conflictAnalysis) resetNogood() {
	for _, v := range a.touchedViews {
		a.nogood[v] = nogoodEntry{}
	}
	a.touchedViews, a.currentLevelCount = a.touchedViews[:0], 0
}

// resolveConflict learns a clause from the conflict, backjumps to the level at which the clause is
// unit, and asserts it. A conflict at the root refutes the problem. If the context is canceled, it
// restarts without learning and returns false.
func (e *Engine) resolveConflict() (completed bool) {
	const averagingWindow = 2000 // conflicts, about four restarts
	e.conflictCount++
	e.conflictDepth += (float64(len(e.levels)) - e.conflictDepth) / float64(min(e.conflictCount, averagingWindow))
	e.ticks += ticksPerConflict
	e.scheduler.countUse(e.conflictCause)
	// The conflict level may be below the current one, as a propagator need not run on every level.
	lastPosition := int32(noEvent)
	for _, l := range e.conflict {
		lastPosition = max(lastPosition, e.findEvent(l))
	}
	if lastPosition == noEvent || e.trail[lastPosition].level == 0 {
		e.markRefuted()
		return true
	}
	uipPosition := e.resolveToFirstUIP(lastPosition)
	if uipPosition == noEvent {
		e.analysis.resetNogood()
		if e.proof != nil {
			e.proof.clearInferences()
		}
		e.Restart()
		return false
	}
	e.minimizeNogood(uipPosition)
	e.learnClause(uipPosition)
	e.brancher.decayActivities()
	e.clauses.decayActivities()
	if e.conflictCount%occurrenceHalfLife == 0 {
		e.lookAhead.halveOccurrences()
	}
	return true
}

// resolveToFirstUIP replaces the literals of the conflict level by their reasons, in reverse trail
// order, until only the first unique implication point (UIP) is left. It returns the trail position
// of the UIP, or noEvent if the context is canceled.
func (e *Engine) resolveToFirstUIP(lastPosition int32) int32 {
	a := &e.analysis
	a.levelStart = e.levels[e.trail[lastPosition].level-1].trailLength
	e.addToNogood(e.conflict)
	for position := lastPosition; ; position-- {
		ev := &e.trail[position]
		n := &a.nogood[ev.lit.View()]
		if n.position != position || n.lit == True {
			continue
		}
		if a.currentLevelCount == 1 {
			return position
		}
		if e.isCanceled() {
			return noEvent
		}
		l := n.lit
		n.lit = True
		a.currentLevelCount--
		e.bumpActivity(l)
		if ev.cause == byClause {
			e.clauses.bumpActivity(clauseRef(ev.data))
		}
		e.scheduler.countUse(ev.cause)
		a.reason = e.appendReason(l, ev.cause, ev.data, int(position), a.reason[:0])
		if e.proof != nil {
			e.proof.appendInference(&e.proof.resolved, l, position, a.reason)
		}
		e.addToNogood(a.reason)
	}
}

// learnClause negates the nogood, backjumps, and asserts the resulting clause.
func (e *Engine) learnClause(uipPosition int32) {
	a := &e.analysis
	a.clause = append(a.clause[:0], a.nogood[e.ViewAt(int(uipPosition))].lit.Not())
	depth := 0
	for i := len(a.positions) - 1; i >= 0; i-- {
		ev := &e.trail[a.positions[i]]
		a.clause = append(a.clause, a.nogood[ev.lit.View()].lit.Not())
		depth = max(depth, int(ev.level))
	}
	a.resetNogood()
	if e.proof != nil {
		e.recordNogood(a.clause)
	}
	if e.Hooks.OnLearn != nil {
		e.Hooks.OnLearn(a.clause)
	}
	e.backtrack(depth)
	if len(a.clause) == 1 {
		e.pushEvent(a.clause[0], byDecision, 0)
	} else {
		e.pushEvent(a.clause[0], byClause, uint32(e.attachClause(a.clause, true)))
	}
}

// UnsatCore returns a subset of the assumptions that cannot all hold, after [Engine.Solve] has
// returned Refuted. It is empty if the constraints alone have no solution.
func (e *Engine) UnsatCore() []Lit {
	if e.isRefuted {
		return nil
	}
	a := &e.analysis
	failedAssumption := e.assumptions[len(e.levels)]
	core := []Lit{failedAssumption}
	e.addToNogood([]Lit{failedAssumption.Not()})
	for position := len(e.trail) - 1; position >= 0; position-- {
		ev := &e.trail[position]
		n := &a.nogood[ev.lit.View()]
		if int(n.position) != position || n.lit == True {
			continue
		}
		l := n.lit
		n.lit = True
		if ev.cause == byDecision {
			core = append(core, ev.lit)
			continue
		}
		if e.isCanceled() {
			core = slices.Clone(e.assumptions[:len(e.levels)+1]) // valid, but not reduced
			break
		}
		a.reason = e.appendReason(l, ev.cause, ev.data, position, a.reason[:0])
		e.addToNogood(a.reason)
	}
	a.resetNogood()
	return core
}
