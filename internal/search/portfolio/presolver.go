package portfolio

import (
	"context"

	"github.com/cumulus-solver/cumulus/internal/cp/filter"
	"github.com/cumulus-solver/cumulus/internal/presolve/normal"
	"github.com/cumulus-solver/cumulus/internal/presolve/symmetry"
	"github.com/cumulus-solver/cumulus/model"
)

// A presolver reruns presolve, with an effort proportional to the work done so far.
type presolver struct {
	shared *sharedState
	round  int
	// ordered is the model with identical tasks in a fixed order, which breaks their symmetry.
	// Engines of different rounds exchange nogoods, so every round must use the same order.
	ordered *model.Model
}

// presolveRounds gives the ticks after which each round is due, and its effort in microseconds. No
// round takes more than half of the work before it.
var presolveRounds = []struct{ dueTicks, effort int64 }{{warmUpTicks, 5_000}, {400e6, 100_000}, {2e9, 500_000}, {60e9, 5_000_000}}

func (p *presolver) selectPolicy(s snapshot) *policy {
	const maxDelayFactor = 8
	if p.round == len(presolveRounds) || (s.isHuge() && s.Best != nil) {
		return disabledPolicy
	}
	round := presolveRounds[p.round]
	switch {
	case s.classifyPhase() == phaseProof && p.shared.presolved.Load().Bound < s.Bound && s.work < maxDelayFactor*round.dueTicks:
		return disabledPolicy // the probes have the higher bound, so presolve is unlikely to help the provers
	case s.work >= round.dueTicks, p.round == 0 && p.shared.config.Filters != filter.Auto:
		return urgentPolicy
	case s.Best == nil && s.work >= round.effort*ticksPerMicrosecond:
		return urgentPolicy // the model may be infeasible
	default:
		return disabledPolicy
	}
}

func (p *presolver) runSlice(ctx context.Context, _ int64) int64 {
	shared, effort := p.shared, presolveRounds[p.round].effort
	if p.ordered == nil {
		p.ordered = symmetry.OrderIdenticalTasks(ctx, normal.Native(shared.model))
	}
	shared.updatePresolved(ctx, p.ordered, shared.config.Filters, effort)
	p.round++
	return effort * ticksPerMicrosecond / 4 // most rounds finish well within their effort
}
