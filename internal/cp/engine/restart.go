package engine

// restartIfDue restarts on schedule, or to delete learnt clauses, and reports whether it
// did. Propagation must be at a fixed point.
func (e *Engine) restartIfDue() bool {
	switch {
	case e.isDeletionDue():
		e.Restart()
		e.deleteClauses()
	case e.conflictCount-e.conflictsAtRestart >= e.limits.Restarts.ComputeInterval(e.restartCount):
		e.backtrack(len(e.assumptions))
		e.restartCount, e.conflictsAtRestart = e.restartCount+1, e.conflictCount
	default:
		return false
	}
	e.lookAhead.choices = e.lookAhead.choices[:0]
	copy(e.brancher.phases, e.brancher.targetPhases)
	return true
}

// RestartCount returns the number of scheduled restarts.
func (e *Engine) RestartCount() int64 { return e.restartCount }
