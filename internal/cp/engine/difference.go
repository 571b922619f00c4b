package engine

import "math"

// A Difference requires From + Lag ≤ To if Guard holds. Each is stored at an even index, and its
// mirror image, which propagates upper bounds, at the next index.
type Difference struct {
	From, To View
	Lag      int64
	Guard    Lit
}

// An edge is a difference in the adjacency list of its From view.
type edge struct {
	to    View
	index uint32
	lag   int64
	guard Lit
}

// AddDifference requires from + lag ≤ to whenever guard holds.
func (e *Engine) AddDifference(from View, lag int64, to View, guard Lit) {
	e.Restart()
	switch {
	case e.IsFalse(guard) || lag <= e.Min(to)-e.Max(from):
		return
	case from == to:
		if lag > 0 {
			e.AddClause(guard.Not())
		}
		return
	case lag > e.Max(to)-e.Min(from):
		e.AddClause(guard.Not())
		return
	case e.IsTrue(guard):
		guard = True
	}
	if e.proof != nil {
		e.proof.differenceIDs = append(e.proof.differenceIDs, e.proof.sourceID)
	}
	for _, d := range [2]Difference{{from, to, lag, guard}, {to.Neg(), from.Neg(), lag, guard}} {
		index := uint32(len(e.differences))
		e.differences = append(e.differences, d)
		source := e.ensureDependents(d.From)
		if guard == True {
			source.edges = append(source.edges, edge{d.To, index, lag, guard})
		} else {
			source.guardedEdges = append(source.guardedEdges, edge{d.To, index, lag, guard})
			e.ensureDependents(guard.View()).guardedIndices = append(e.ensureDependents(guard.View()).guardedIndices, index)
		}
	}
	for index := len(e.differences) - 2; guard == True && index < len(e.differences); index++ {
		if !e.enforceDifference(uint32(index)) {
			e.markRefuted()
		}
	}
}

func (d *Difference) appendReason(l Lit, reason []Lit) []Lit {
	reason = append(reason, d.From.AtLeast(l.Value()-d.Lag))
	if d.Guard != True {
		reason = append(reason, d.Guard)
	}
	return reason
}

// explainFailedGuard explains why a difference cannot hold. It weakens the bound of From, which
// changed last.
func (e *Engine) explainFailedGuard(index uint32, position int, reason []Lit) []Lit {
	d := &e.differences[index]
	upperBound := e.MaxAt(d.To, position)
	return append(reason, d.From.AtLeast(upperBound+1-d.Lag), d.To.AtMost(upperBound))
}

func (e *Engine) enforceDifference(index uint32) bool {
	d := &e.differences[index]
	impliedMin := e.Min(d.From) + d.Lag
	return impliedMin <= e.Min(d.To) || e.assignOrFail(d.To.AtLeast(impliedMin), byDifference, index)
}

// propagateDependents propagates the differences that an event affects, and enqueues the
// propagators that subscribe to its view.
func (e *Engine) propagateDependents(ev *event, deps *dependents) bool {
	oldBound, newBound := ev.oldBound, ev.lit
	e.updateSums(deps, int64(newBound-oldBound))
	for _, index := range deps.guardedIndices {
		if guard := e.differences[index].Guard; oldBound < guard && guard <= newBound && !e.enforceDifference(index) {
			return false
		}
	}
	bounds := e.bounds
	if bounds[newBound.View()] != newBound {
		return true // a later event of this view propagates the stronger bound
	}
	for _, id := range deps.subscribers {
		e.scheduler.enqueue(id)
	}
	e.ticks += int64(ticksPerEdge * (len(deps.edges) + len(deps.guardedEdges)))
	value := newBound.Value()
	for i := range deps.edges {
		d := &deps.edges[i]
		impliedMin := value + d.lag
		if impliedMin > bounds[d.to].Value() && !e.assignOrFail(d.to.AtLeast(impliedMin), byDifference, d.index) {
			return false
		}
	}
	return len(deps.guardedEdges) == 0 || e.propagateGuardedEdges(value, deps.guardedEdges)
}

// propagateGuardedEdges propagates guarded edges from a view whose lower bound is now value.
func (e *Engine) propagateGuardedEdges(value int64, edges []edge) bool {
	bounds := e.bounds
	for i := range edges {
		d := &edges[i]
		// Few edges propagate, and unpredictably, so all other cases share one comparison with
		// threshold.
		guardBound, negatedGuardBound := bounds[d.guard>>valueBits], bounds[d.guard>>valueBits^1]
		targetMin, threshold := bounds[d.to].Value(), -bounds[d.to^1].Value()
		if guardBound >= d.guard {
			threshold = targetMin
		}
		if negatedGuardBound >= d.guard.Not() {
			threshold = math.MaxInt64
		}
		switch impliedMin := value + d.lag; {
		case impliedMin <= threshold:
		case guardBound < d.guard:
			e.pushEvent(d.guard.Not(), byFailedGuard, d.index)
		case !e.assignOrFail(d.to.AtLeast(impliedMin), byDifference, d.index):
			return false
		}
	}
	return true
}

// DifferenceCount returns the number of stored differences.
func (e *Engine) DifferenceCount() int { return len(e.differences) / 2 }

// Difference returns the i-th stored difference, in insertion order.
func (e *Engine) Difference(i int) Difference { return e.differences[2*i] }

// MarkSuccessors sets isSuccessor, indexed by variable, for each variable that unguarded
// differences keep at least lag after from. It follows only paths whose first edge has that lag.
func (e *Engine) MarkSuccessors(from View, lag int64, isSuccessor []bool) {
	if e.dependents[from] == nil {
		return
	}
	for _, d := range e.dependents[from].edges {
		if d.lag >= lag && !d.to.IsNegated() && !isSuccessor[d.to.Variable()] {
			isSuccessor[d.to.Variable()] = true
			e.MarkSuccessors(d.to, 0, isSuccessor)
		}
	}
}
