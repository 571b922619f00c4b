package engine

import "context"

// Level returns the current decision level.
func (e *Engine) Level() int { return len(e.levels) }

// TryDecision decides l and propagates it, for a caller that does its own depth-first search. On a
// conflict or cancellation it undoes the decision, learns no clause, and returns false. Propagation
// must be at a fixed point, without assumptions. [Engine.Solve] resumes below these decisions.
func (e *Engine) TryDecision(ctx context.Context, l Lit) bool {
	if e.IsTrue(l) || e.IsFalse(l) {
		return e.IsTrue(l)
	}
	e.ctx = ctx
	e.openLevel()
	e.pushEvent(l, byDecision, 0)
	if e.propagateAndCommit(Unlimited) != Satisfied {
		e.undoLevels(len(e.levels) - 1)
		return false
	}
	return true
}

// UndoDecisions backtracks to level, without saving phases.
func (e *Engine) UndoDecisions(level int) {
	if level < len(e.levels) {
		e.undoLevels(level)
	}
}
