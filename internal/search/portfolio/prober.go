package portfolio

import (
	"context"

	"github.com/cumulus-solver/cumulus/internal/cp/loader"
)

// A prober raises the lower bound by refuting an objective just above it. Each probe has its own
// engine, in which the target is a constraint. An assumption would lengthen every nogood.
type prober struct {
	shared    *sharedState
	probe     *branchAndBound
	presolved *presolvedModel
	// stride is the number of objective values that one probe tries to refute.
	stride int64
	// totalTicks is the work of all finished probes, and lastTicks that of the most recent one.
	totalTicks, lastTicks int64
}

func (p *prober) selectPolicy(s snapshot) *policy {
	// After a probe of stalledTicks, the next is unlikely to finish. One under cheapTicks costs
	// the run almost nothing, and improves the estimate that selects the phase.
	stalledTicks, cheapTicks := max(600e6, s.work/4), s.work/32
	switch {
	case s.Best == nil || s.Bound+1 >= s.Objective:
		return disabledPolicy
	case !s.isLarge() && s.work > minEstimateTicks/2 && s.probeTicks < cheapTicks && s.estimateProofTicks() > minProofTicks/4:
		return cheapProbePolicy
	case s.classifyPhase() == phaseProof && s.estimateProofTicks() < minProofTicks && s.work < minProofTicks/4:
		return backgroundPolicy
	case s.probeTicks > stalledTicks:
		return lowPolicy
	default:
		return proberPolicy
	}
}

func (p *prober) runSlice(ctx context.Context, budget int64) (ticks int64) {
	shared := p.shared
	state := shared.readState()
	if p.probe == nil || p.probe.upperBound < state.Bound || p.presolved != shared.presolved.Load() {
		p.startProbe(state)
	} else {
		ticks = -p.probe.ElapsedTicks()
	}
	search := p.probe
	search.tightenUpperBound(state.Objective - 1)
	exhausted := search.minimize(ctx, budget)
	switch {
	case exhausted:
		shared.raiseBound(search.upperBound + 1)
		if search.ElapsedTicks() < p.totalTicks/4+fastProbeTicks {
			p.stride *= 2
		} else {
			p.stride = max(p.stride/2, 1)
		}
		p.totalTicks, p.lastTicks, p.probe = p.totalTicks+search.ElapsedTicks(), search.ElapsedTicks(), nil
	case p.stride > 1 && search.ElapsedTicks() > p.totalTicks+4*fastProbeTicks:
		p.stride = max(p.stride/4, 1)
		p.totalTicks += search.ElapsedTicks()
		search.tightenUpperBound(state.Bound + p.stride - 1)
	default:
		shared.raiseBound(min(search.Bound(), search.upperBound+1))
	}
	shared.probeTicks.Store(max(p.lastTicks, search.ElapsedTicks()))
	return ticks + search.ElapsedTicks()
}

// fastProbeTicks is the work under which a probe could have used a larger stride.
const fastProbeTicks = 5_000_000

func (p *prober) startProbe(state State) {
	presolved := p.shared.presolved.Load()
	if p.lastTicks < fastProbeTicks+estimateLoadTicks(presolved.Model) {
		p.shared.fastProbeBound.Store(state.Bound)
	}
	p.stride = max(min(p.stride, (state.Objective-state.Bound)/2), 1)
	p.presolved, p.probe = presolved, newBranchAndBound(p.shared, presolved.Model, loader.ModelForProbing(presolved.Model, presolved.loaderOptions()))
	p.probe.AddTicks(int(estimateLoadTicks(presolved.Model)))
	p.probe.tightenUpperBound(state.Bound + p.stride - 1)
	p.probe.guideToward(state.Best)
	p.shared.nogoods.importInto(p.probe.Engine, nil, 0, maxSharedClauses)
	p.probe.SetFailFirst(true)
	p.probe.SetLookAheadBranching(true)
}
