package engine

import (
	"math/rand/v2"
)

// The brancher decides the literal with the highest activity in recent conflicts (VSIDS). When all
// active literals are assigned, it fixes the remaining variables in order.
type brancher struct {
	activityHeap
	// activityIncrement is added per conflict. Raising it decays all earlier activity.
	activityIncrement float64
	// phases holds, by variable, the preferred value of decisions.
	phases []int64
	// targetPhases is copied to phases at each restart.
	targetPhases []int64
	// isFailFirst is set by [Engine.SetFailFirst].
	isFailFirst bool
	// origins are fixed before the other variables, lowest lower bound first.
	origins []View
	// firstUnfixed is a variable index below which all variables are fixed.
	firstUnfixed int32
	// decisionCallback, if not nil, takes precedence over all other rules.
	decisionCallback func(level int) Lit
}

func (b *brancher) addVariable(phase int64, bucketCount int) {
	b.phases = append(b.phases, phase)
	for range bucketCount {
		b.buckets = append(b.buckets, bucket{heapIndex: inactive})
	}
}

// SetOrigins sets the variables to fix at their lower bounds when no active literal is unassigned.
// With start times, this builds a schedule in chronological order.
func (e *Engine) SetOrigins(origins []View) { e.brancher.origins = origins }

// SetDecisionCallback delegates decisions. The callback receives the decision level, and returns an
// unassigned literal, or True to let the engine decide.
func (e *Engine) SetDecisionCallback(callback func(level int) Lit) {
	e.brancher.decisionCallback = callback
}

// SetFailFirst makes each decision take the branch with fewer values, instead of the saved phase.
// This gives shorter nogoods but finds fewer solutions.
func (e *Engine) SetFailFirst(isEnabled bool) { e.brancher.isFailFirst = isEnabled }

// SetPhase sets the value of v that the search tries first.
func (e *Engine) SetPhase(v View, value int64) {
	if v.IsNegated() {
		value = -value
	}
	e.brancher.phases[v.Variable()] = value
	if v.Variable() < len(e.brancher.targetPhases) {
		e.brancher.targetPhases[v.Variable()] = value
	}
}

// RandomizeActivities gives a small random activity to one random bound of each origin.
func (e *Engine) RandomizeActivities(rng *rand.Rand) {
	for _, v := range e.brancher.origins {
		if lo, hi := e.Min(v), e.Max(v); lo < hi {
			weight := rng.Float64() / 1000
			e.bumpActivityBy(v.AtLeast(lo+1+rng.Int64N(hi-lo)), weight)
		}
	}
}

// RandomizePhases sets the phase of each origin to a random value of its domain.
func (e *Engine) RandomizePhases(rng *rand.Rand) {
	for _, v := range e.brancher.origins {
		e.SetPhase(v, e.Min(v)+rng.Int64N(e.Max(v)-e.Min(v)+1))
	}
}

// SetTargetPhases sets the phases, indexed by variable, now and after every restart.
func (e *Engine) SetTargetPhases(values []int64) {
	e.Restart()
	e.brancher.targetPhases = append(e.brancher.targetPhases[:0], values...)
	copy(e.brancher.phases, values)
}

// savePhase moves the phase of l's variable to the nearest value that satisfies l.
func (b *brancher) savePhase(l Lit) {
	phase := &b.phases[l.View().Variable()]
	if l.View().IsNegated() {
		*phase = min(*phase, -l.Value())
	} else {
		*phase = max(*phase, l.Value())
	}
}

// bumpActivity raises the activity of a literal that occurred in a conflict.
func (e *Engine) bumpActivity(l Lit) { e.bumpActivityBy(l, 1) }

// findBucket returns the index of the bucket shared by l and its negation.
func (e *Engine) findBucket(l Lit) int32 {
	l = l.toLowerBound()
	g := &e.bucketLayouts[l.View()]
	return int32(g.firstList/2) + int32((l-g.firstLit)>>(g.widthShift&63))
}

// bumpActivityBy raises the activity of l by the equivalent of weight conflicts.
func (e *Engine) bumpActivityBy(l Lit, weight float64) {
	b, index := &e.brancher, e.findBucket(l)
	if occurrences := e.lookAhead.occurrences; int(index) < len(occurrences) {
		occurrences[index][l.View()&1]++
	}
	c := &b.buckets[index]
	c.lit = l.toLowerBound()
	c.activity += weight * b.activityIncrement
	switch c.heapIndex {
	case suspended:
	case inactive:
		b.insertBucket(index)
	default:
		b.siftUp(int(c.heapIndex), heapEntry{c.activity, index})
	}
}

// BoostActivity makes the search decide an unassigned literal first, for about 100 conflicts.
func (e *Engine) BoostActivity(l Lit) {
	const weight = 1000 // conflicts
	if !e.IsTrue(l) && !e.IsFalse(l) {
		e.bumpActivityBy(l, weight)
	}
}

func (b *brancher) decayActivities() {
	// An activity halves in ten conflicts. Rescaling at maxIncrement prevents float64 overflow.
	const growthFactor, maxIncrement = 1 / 0.93, 1e100
	b.activityIncrement *= growthFactor
	if b.activityIncrement > maxIncrement {
		b.scaleActivities(1 / maxIncrement)
		b.activityIncrement /= maxIncrement
	}
}

// restoreBuckets returns to the heap the buckets whose literals were assigned on undone levels.
func (b *brancher) restoreBuckets(undoneLevels []decisionLevel) {
	b.firstUnfixed = undoneLevels[0].firstUnfixed
	for _, l := range undoneLevels {
		for c := l.firstSuspended; c != noBucket; c = b.buckets[c].next {
			b.insertBucket(c)
		}
	}
}

// pickDecision returns an unassigned literal, or True if every variable is fixed.
func (e *Engine) pickDecision() Lit {
	b := &e.brancher
	if b.decisionCallback != nil {
		if l := b.decisionCallback(len(e.levels)); l != True {
			return l
		}
	}
	if l := e.pickByLookAhead(); l != True {
		return l
	}
	for len(b.heap) > 0 {
		index := b.heap[0].bucketIndex
		c := &b.buckets[index]
		l := c.lit
		switch {
		case e.IsFalse(l):
			l = l.Not()
		case e.IsTrue(l):
		default:
			return e.pickPolarity(l)
		}
		b.removeTop()
		e.ticks += ticksPerHeapUpdate
		c.heapIndex = inactive
		if position := e.findEvent(l); position != noEvent {
			assignmentLevel := &e.levels[e.trail[position].level-1]
			c.heapIndex, c.next, assignmentLevel.firstSuspended = suspended, assignmentLevel.firstSuspended, index
		}
	}
	if l := e.PickEarliestOrigin(); l != True {
		return l
	}
	return e.pickUnfixed()
}

// pickPolarity returns l or its negation. l is an unassigned lower bound of a variable.
func (e *Engine) pickPolarity(l Lit) Lit {
	v := l.View()
	takeLowerBound := e.brancher.phases[v.Variable()] >= l.Value()
	if e.brancher.isFailFirst && e.RootMax(v)-e.RootMin(v) > 1 {
		takeLowerBound = l.Value()-e.Min(v) > e.Max(v)-l.Value()+1
	}
	if takeLowerBound {
		return l
	}
	return l.Not()
}

// PickEarliestOrigin returns the decision that fixes the unfixed origin with the lowest lower bound
// at that bound, or True.
func (e *Engine) PickEarliestOrigin() Lit {
	best := Zero
	for _, v := range e.brancher.origins {
		if e.IsFixed(v) {
			continue
		}
		if best == Zero || e.Min(v) < e.Min(best) || (e.Min(v) == e.Min(best) && e.Max(v) < e.Max(best)) {
			best = v
		}
	}
	e.ticks += int64(2 * len(e.brancher.origins))
	if best == Zero {
		return True
	}
	return best.AtMost(e.Min(best))
}

// pickUnfixed returns a decision that moves the first unfixed variable toward its phase, or True.
func (e *Engine) pickUnfixed() Lit {
	b := &e.brancher
	for ; int(b.firstUnfixed) < len(b.phases); b.firstUnfixed++ {
		v := View(2 * b.firstUnfixed)
		e.ticks++
		if e.IsFixed(v) {
			continue
		}
		value := min(max(b.phases[b.firstUnfixed], e.Min(v)), e.Max(v))
		if value < e.Max(v) {
			return v.AtMost(value)
		}
		return v.AtLeast(value)
	}
	return True
}
