package portfolio

import (
	"context"
	"math/rand/v2"

	"github.com/cumulus-solver/cumulus/internal/cp/engine"
	"github.com/cumulus-solver/cumulus/internal/cp/loader"
	"github.com/cumulus-solver/cumulus/internal/search/branching"
)

// annotatedSearch runs branch and bound in the order that the model prescribes. It alternates that
// order with the engine's own branching.
type annotatedSearch struct {
	stallDetector
	shared *sharedState
	rng    *rand.Rand
	search *branchAndBound
	order  *branching.Brancher
	// usesOrder is set while order makes the decisions of the current branch.
	usesOrder bool
	// importCursor is the read position in the nogood pool.
	importCursor int
}

func newAnnotatedSearch(shared *sharedState) *annotatedSearch {
	return &annotatedSearch{stallDetector: stallDetector{graceTicks: 5 * warmUpTicks}, shared: shared, rng: newRandom(shared.config.Seed, 2000)}
}

func (a *annotatedSearch) selectPolicy(s snapshot) *policy {
	switch {
	case s.Best != nil && s.isHuge() && s.hasHeuristic:
		return disabledPolicy
	case a.isStalled(0):
		return stalledAnnotatedPolicy
	default:
		return annotatedPolicy
	}
}

func (a *annotatedSearch) runSlice(ctx context.Context, budget int64) (ticks int64) {
	shared := a.shared
	if a.search == nil {
		presolved := shared.presolved.Load()
		a.search = newBranchAndBound(shared, presolved.Model, loader.Model(presolved.Model, presolved.loaderOptions()))
		a.search.SetDecisionCallback(a.selectDecision)
		ticks += estimateLoadTicks(presolved.Model)
	}
	search, state := a.search, shared.readState()
	if state.Best != nil && state.Objective <= search.upperBound {
		search.tightenUpperBound(state.Objective - 1)
		search.guideToward(state.Best)
	}
	a.importCursor = shared.nogoods.importInto(search.Engine, nil, a.importCursor, maxSharedClauses)
	ticks -= search.ElapsedTicks()
	if search.minimize(ctx, budget) {
		shared.markComplete()
	}
	ticks += search.ElapsedTicks()
	a.recordSlice(ticks, search.hasImproved(state))
	shared.raiseBound(search.Bound())
	return ticks
}

func (a *annotatedSearch) selectDecision(level int) engine.Lit {
	if a.order == nil || level == 0 {
		a.order, a.usesOrder = a.shared.config.Branching.NewBrancher(a.search.Engine, a.rng), a.search.RestartCount()%2 == 0
	}
	if !a.usesOrder {
		return engine.True
	}
	return a.order.Decide(level)
}
