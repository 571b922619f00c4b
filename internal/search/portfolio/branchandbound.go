package portfolio

import (
	"context"

	"github.com/cumulus-solver/cumulus/internal/cp/engine"
	"github.com/cumulus-solver/cumulus/internal/cp/loader"
	"github.com/cumulus-solver/cumulus/model"
)

// branchAndBound minimises on one engine. While solutions are easy to find it doubles the required
// improvement, so that a wide objective range does not converge in unit steps.
type branchAndBound struct {
	*loader.Solver
	shared *sharedState
	// upperBound is the greatest objective that the engine still allows.
	upperBound int64
	// stride is the distance below upperBound that the next solution should reach. It is imposed as
	// an assumption, which is dropped when the engine reaches conflictLimit.
	stride        int64
	assumptions   []engine.Lit
	conflictLimit int64
	// best is the last solution that this search found.
	best model.Assignment
}

func newBranchAndBound(shared *sharedState, m *model.Model, solver *loader.Solver) *branchAndBound {
	_, upperBound := m.Range(m.Objective)
	return &branchAndBound{Solver: solver, shared: shared, upperBound: upperBound}
}

// tightenUpperBound excludes the objective values above upperBound.
func (b *branchAndBound) tightenUpperBound(upperBound int64) {
	if upperBound < b.upperBound {
		b.upperBound, b.assumptions = upperBound, nil
		b.AddClause(b.ObjectiveAtMost(upperBound))
	}
}

// guideToward sets the engine's preferred values to those of solution, except for the objective.
func (b *branchAndBound) guideToward(solution model.Assignment) {
	b.SetSolutionHint(solution)
	b.PreferMinObjective()
}

// minimize runs for about budget ticks, and reports whether it proved that no solution remains at or
// below upperBound.
func (b *branchAndBound) minimize(ctx context.Context, budget int64) (exhausted bool) {
	const ticksPerCheck = 1_000_000 // between two checks of the stride and the trail length
	deadline, counters := b.ElapsedTicks()+budget, b.Counters()
	defer func() { b.shared.addCounters(b.Counters().Sub(counters)) }()
	for b.ElapsedTicks() < deadline && ctx.Err() == nil {
		switch outcome := b.Solve(ctx, b.assumptions, min(deadline-b.ElapsedTicks(), ticksPerCheck)); {
		case outcome == engine.Satisfied:
			b.acceptSolution()
		case outcome == engine.Refuted && b.assumptions == nil:
			return true
		case outcome == engine.Refuted || (b.assumptions != nil && b.ConflictCount() > b.conflictLimit):
			b.stride /= 4
			b.assumeStride()
		case b.isTrailTooLong():
			b.Restart()
		}
	}
	return false
}

// improveIncumbent searches below the shared incumbent for about budget ticks, and publishes its
// bound. It returns the ticks used.
func (b *branchAndBound) improveIncumbent(ctx context.Context, budget int64) (ticks int64) {
	startTicks := b.ElapsedTicks()
	if upperBound := b.shared.readUpperBound(); upperBound != nil {
		b.tightenUpperBound(*upperBound)
	}
	if b.minimize(ctx, budget) {
		b.shared.markComplete()
	}
	b.shared.raiseBound(b.Bound())
	return b.ElapsedTicks() - startTicks
}

// isTrailTooLong reports whether the search should restart to bound its memory. Each decision may
// move every later task, so a trail can be quadratic in the task count. The limit grows with the
// work done, which keeps the search complete.
func (b *branchAndBound) isTrailTooLong() bool {
	const baseEventLimit, ticksPerEvent = 1 << 19, 100_000 // 16 MB of trail at first, growing by 320 kB per second
	return int64(b.TrailLength()) > baseEventLimit+4*int64(b.VariableCount())+b.ElapsedTicks()/ticksPerEvent && b.shared.readState().Best != nil
}

func (b *branchAndBound) acceptSolution() {
	b.AddTicks(100 * b.VariableCount())
	b.best = b.shared.submitPresolvedSolution(b.Assignment())
	b.tightenUpperBound(b.best.Sum(b.shared.model.Objective) - 1)
	b.guideToward(b.best)
	b.stride = min(2*b.stride+1, (b.upperBound-b.Bound())/2)
	b.assumeStride()
}

func (b *branchAndBound) assumeStride() {
	const maxConflicts = 50 // beyond this, the improvement is not an easy one
	const minStride = 3     // a smaller stride is not worth an assumption in each nogood
	b.assumptions, b.conflictLimit = nil, b.ConflictCount()+maxConflicts
	if b.stride >= minStride {
		b.assumptions = []engine.Lit{b.ObjectiveAtMost(b.upperBound - b.stride)}
	}
}
