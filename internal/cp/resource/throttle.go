package resource

import "github.com/cumulus-solver/cumulus/internal/cp/engine"

// A Budget limits the work of a throttled propagator. The zero Budget means no limit.
type Budget struct {
	// BaseFraction is the fraction of the search's work that the propagator gets unconditionally.
	BaseFraction float64
	// Reward is the extra work per use in conflict analysis, as a fraction of the mean work per
	// conflict.
	Reward float64
}

const (
	initialTokens = 100_000   // ticks for the first calls, at the root
	maxTokens     = 5_000_000 // ticks; limits how long past success keeps a useless propagator running
)

// A throttledPropagator has a token bucket, in ticks, and is skipped while that is empty.
type throttledPropagator struct {
	engine.Propagator
	Budget
	engine *engine.Engine
	id     engine.PropagatorID
	tokens int64
	// lastWork and lastUses are the engine's counters at the last refill.
	lastWork, lastUses int64
}

// Throttle registers a redundant propagator, which runs as often as its budget allows.
func Throttle(e *engine.Engine, p engine.Propagator, priority engine.Priority, budget Budget) engine.PropagatorID {
	if budget == (Budget{}) {
		return e.RegisterPropagator(p, priority)
	}
	t := &throttledPropagator{Propagator: p, Budget: budget, engine: e, tokens: initialTokens, lastWork: e.ElapsedTicks()}
	t.id = e.RegisterPropagator(t, priority)
	return t.id
}

func (t *throttledPropagator) Propagate() bool {
	e := t.engine
	work, uses := e.ElapsedTicks(), e.ConflictUseCount(t.id)
	refill := int64(t.BaseFraction * float64(work-t.lastWork))
	if uses > t.lastUses {
		refill += int64(t.Reward * float64(uses-t.lastUses) * float64(work/max(e.ConflictCount(), 1)))
	}
	if t.tokens+refill < 0 {
		return true
	}
	consistent := t.Propagator.Propagate()
	t.tokens = min(t.tokens+refill, maxTokens) - (e.ElapsedTicks() - work)
	t.lastWork, t.lastUses = e.ElapsedTicks(), uses
	return consistent
}

// Unwrap returns the wrapped propagator, so that the engine can find its proof interface.
func (t *throttledPropagator) Unwrap() engine.Propagator { return t.Propagator }
