package engine

// Counters are the event counts of a search. Propagations counts the propagated bound changes.
type Counters struct{ Conflicts, Decisions, Propagations, Restarts int64 }

// Add returns the sum of c and other.
func (c Counters) Add(other Counters) Counters {
	return Counters{c.Conflicts + other.Conflicts, c.Decisions + other.Decisions, c.Propagations + other.Propagations, c.Restarts + other.Restarts}
}

// Sub returns the difference of c and other.
func (c Counters) Sub(other Counters) Counters {
	return c.Add(Counters{-other.Conflicts, -other.Decisions, -other.Propagations, -other.Restarts})
}

// Counters returns the counts so far.
func (e *Engine) Counters() Counters {
	return Counters{e.conflictCount, e.decisionCount, e.propagationCount, e.restartCount}
}
