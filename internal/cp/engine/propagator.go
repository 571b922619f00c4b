package engine

// A Propagator enforces a constraint by tightening bounds.
type Propagator interface {
	// Rule returns the name by which users select the propagation rule.
	Rule() string
	// Propagate makes inferences, and returns false on the first conflict. It runs once at the
	// root, and again after the lower bound of a subscribed view rises, even by its own inference.
	// It must not tighten bounds while [Engine.IsConvergingSlowly].
	Propagate() bool
	// Explain appends literals that were true before the trail position and that imply l. The
	// inference that was made with data may be stronger than l.
	Explain(l Lit, data uint32, position int, reason []Lit) []Lit
}

// EagerPropagator is embedded by a propagator that calls only [Engine.InferWithReason] and
// [Engine.Fail], and therefore needs no Explain method.
type EagerPropagator struct{}

// Explain is never called.
func (EagerPropagator) Explain(Lit, uint32, int, []Lit) []Lit {
	panic("engine: an eager inference has no reason")
}

// A StatefulPropagator keeps incremental state along a branch.
type StatefulPropagator interface {
	// Backtrack is called after the trail is truncated to position, which was a fixed point.
	Backtrack(position int)
	// CommitRoot is called after the current bounds become permanent and the trail is cleared.
	CommitRoot()
}

// A PropagatorID identifies a registered propagator.
type PropagatorID uint32

// A Priority orders propagators: one runs only when the queues of all higher priorities are empty.
type Priority uint8

// The priorities, from highest to lowest. Expensive propagators should have a low one.
const (
	HighPriority Priority = iota
	NormalPriority
	LowPriority
	LowestPriority
	priorityCount
)

// The scheduler holds the propagators, and queues those that must run.
type scheduler struct {
	entries  []propagatorEntry
	stateful []StatefulPropagator
	// globalSubscribers lists the propagators that run in every propagation.
	globalSubscribers []PropagatorID
	queues            [priorityCount]propagatorQueue
}

type propagatorEntry struct {
	Propagator
	priority Priority
	isQueued bool
	// next is the successor of this entry in its queue.
	next PropagatorID
	// useCount is the number of times that conflict analysis has used the propagator.
	useCount int64
}

type propagatorQueue struct {
	first, last PropagatorID
	length      int
}

func (a *scheduler) enqueue(id PropagatorID) {
	entry := &a.entries[id]
	if entry.isQueued {
		return
	}
	entry.isQueued = true
	q := &a.queues[entry.priority]
	if q.length == 0 {
		q.first = id
	} else {
		a.entries[q.last].next = id
	}
	q.last = id
	q.length++
}

// dequeue returns the next propagator to run, or nil.
func (a *scheduler) dequeue() Propagator {
	for i := range a.queues {
		if q := &a.queues[i]; q.length > 0 {
			entry := &a.entries[q.first]
			entry.isQueued, q.first = false, entry.next
			q.length--
			return entry.Propagator
		}
	}
	return nil
}

func (a *scheduler) clearQueues() {
	for a.dequeue() != nil {
		continue
	}
}

// countUse counts a use of a cause in conflict analysis.
func (a *scheduler) countUse(source cause) {
	source &^= eagerFlag
	if source >= firstPropagator {
		a.entries[source-firstPropagator].useCount++
	}
}

// RegisterPropagator adds a propagator.
func (e *Engine) RegisterPropagator(p Propagator, priority Priority) PropagatorID {
	e.Restart()
	p = e.disableUnjustified(p)
	id := PropagatorID(len(e.scheduler.entries))
	e.scheduler.entries = append(e.scheduler.entries, propagatorEntry{Propagator: p, priority: priority})
	if stateful, ok := p.(StatefulPropagator); ok {
		e.scheduler.stateful = append(e.scheduler.stateful, stateful)
	}
	e.scheduler.enqueue(id)
	return id
}

// Subscribe runs a propagator whenever the lower bound of one of the views rises.
func (e *Engine) Subscribe(id PropagatorID, views ...View) {
	for _, v := range views {
		if e.IsFixed(v) {
			continue
		}
		if deps := e.ensureDependents(v); len(deps.subscribers) == 0 || deps.subscribers[len(deps.subscribers)-1] != id {
			deps.subscribers = append(deps.subscribers, id)
		}
	}
}

// SubscribeToAll runs a propagator in every propagation, whichever bounds have changed.
func (e *Engine) SubscribeToAll(id PropagatorID) {
	e.scheduler.globalSubscribers = append(e.scheduler.globalSubscribers, id)
}

// Yield enqueues a propagator that has unfinished work. Before it runs again, the search may return
// to a caller whose budget is exhausted.
func (e *Engine) Yield(id PropagatorID) {
	e.scheduler.enqueue(id)
	e.hasYielded, e.nextPollTicks = true, 0
}

// ConflictUseCount returns how often conflict analysis has used a conflict or an inference of a
// propagator. It measures the usefulness of that propagator.
func (e *Engine) ConflictUseCount(id PropagatorID) int64 { return e.scheduler.entries[id].useCount }

// Infer makes l true, and passes data to [Propagator.Explain] if the reason is needed. It returns
// false on a conflict.
func (e *Engine) Infer(l Lit, id PropagatorID, data uint32) bool {
	return e.IsTrue(l) || e.assignOrFail(l, firstPropagator+cause(id), data)
}

// InferWithReason makes l true, given true literals that imply it. It copies reason, and returns
// false on a conflict.
func (e *Engine) InferWithReason(l Lit, id PropagatorID, reason []Lit) bool {
	switch {
	case e.IsTrue(l):
		return true
	case e.IsFalse(l):
		e.Fail(id, reason)
		e.conflict = append(e.conflict, l.Not())
		return false
	}
	e.pushEvent(l, (firstPropagator+cause(id))|eagerFlag, uint32(len(e.eagerReasons)))
	e.eagerReasons = append(append(e.eagerReasons, Lit(len(reason))), reason...)
	return true
}

// Fail reports true literals that cannot all hold, and returns false.
func (e *Engine) Fail(id PropagatorID, reason []Lit) bool {
	e.conflict, e.conflictCause = append(e.conflict[:0], reason...), firstPropagator+cause(id)
	e.failedLit = False
	return false
}

// StorePayload stores words until the next inference is undone, and returns their offset for
// [Engine.Payload]. Consecutive payloads are contiguous.
func (e *Engine) StorePayload(words ...uint64) uint32 {
	data := uint32(len(e.payloads))
	e.payloads = append(e.payloads, words...)
	return data
}

// Payload returns all stored words from the offset data on.
func (e *Engine) Payload(data uint32) []uint64 { return e.payloads[data:] }
