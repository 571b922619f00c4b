package portfolio

import "context"

const ticksPerMicrosecond = 1000

// A heuristicRunner is the strategy that runs a [Heuristic].
type heuristicRunner struct {
	shared *sharedState
	rank   int
	// heuristic is created in the first slice, unless rank is 0.
	heuristic Heuristic
	// knownObjective is the best objective that the heuristic has seen, or nil.
	knownObjective *int64
}

func (r *heuristicRunner) selectPolicy(s snapshot) *policy {
	switch {
	case r.rank > 0 && !s.hasHeuristic:
		return backgroundPolicy
	case r.rank > 0:
		return extraHeuristicPolicy
	case !s.hasHeuristic:
		return mediumPolicy
	case !s.isShopActive:
		return heuristicPolicy
	case s.work < 2*s.improvedAt:
		return recentShopPolicy
	case s.isImproving():
		return improvingShopPolicy
	default:
		return stalledShopPolicy
	}
}

func (r *heuristicRunner) runSlice(ctx context.Context, budget int64) int64 {
	shared := r.shared
	if r.heuristic == nil {
		r.heuristic = shared.newHeuristic(ctx, r.rank)
		if r.heuristic == nil {
			return budget
		}
	}
	state := shared.readState()
	if state.Best != nil && (r.knownObjective == nil || state.Objective < *r.knownObjective) {
		r.heuristic.Import(state.Best)
		r.knownObjective = &state.Objective
	}
	if found := r.heuristic.Run(ctx, budget/ticksPerMicrosecond, state.Bound); found != nil {
		r.knownObjective = new(found.Sum(shared.model.Objective))
		shared.submitSolution(found)
	}
	return budget
}
