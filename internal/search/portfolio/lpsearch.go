package portfolio

import (
	"context"
	"slices"

	"github.com/cumulus-solver/cumulus/internal/algo/arith"
	"github.com/cumulus-solver/cumulus/internal/presolve"
	"github.com/cumulus-solver/cumulus/model"
)

// An lpSearch is a prover that solves the linear relaxation at every node and branches toward its
// solution. That is effective where sums dominate, as with earliness and tardiness costs. Elsewhere
// it only slows the search, so it keeps its weight only while it makes progress.
type lpSearch struct {
	prover
	stallDetector
	// isPureLinear is set if the relaxation omits nothing but integrality.
	isPureLinear bool
}

// newLPSearch returns nil unless the objective is a sum or is bounded by one, or the model has sums
// and no cumulative.
func newLPSearch(shared *sharedState) *lpSearch {
	const (
		minGraceTicks, maxGraceTicks = 10e6, 1e9 // ticks
		graceTicksPerSize            = 50_000    // a few pivots for each row of a small model
		noTasksFactor                = 20        // no heuristic competes for the time
	)
	m := shared.model
	inObjective := func(t model.Term) bool { return len(m.Objective) == 1 && t.Var == m.Objective[0].Var }
	isRelevantSum := func(l model.Linear) bool {
		isSum := len(l.Terms) > 2 || (len(l.Terms) == 2 && arith.Abs(l.Terms[0].Coefficient) != arith.Abs(l.Terms[1].Coefficient))
		return isSum && (len(m.Cumulatives) == 0 || slices.ContainsFunc(l.Terms, inObjective))
	}
	if len(m.Objective) <= 1 && !slices.ContainsFunc(m.Linears, isRelevantSum) {
		return nil
	}
	graceTicks := minGraceTicks + graceTicksPerSize*int64(measureSize(m))
	if len(m.Cumulatives) == 0 {
		graceTicks *= noTasksFactor
	}
	guarded := func(l model.Linear) bool { return l.If != model.Lit{} }
	return &lpSearch{
		prover: prover{shared: shared, relaxed: true}, stallDetector: stallDetector{graceTicks: min(graceTicks, maxGraceTicks)},
		isPureLinear: len(m.Cumulatives)+len(m.SoftCumulatives)+len(m.Clauses) == 0 && !slices.ContainsFunc(m.Linears, guarded),
	}
}

const (
	// linearizeEffort, in microseconds, suffices for the cuts of some hundreds of tasks.
	linearizeEffort = 200_000
	// maxLinearizedSize is the size of about 600 multi-mode tasks, which use all of that effort.
	maxLinearizedSize = 5_000
)

// newProjectedLPSearch returns an [lpSearch] for modes under budgets, and for optional tasks that
// compete for capacity. It returns nil if the model has no such choices or is too large.
func newProjectedLPSearch(shared *sharedState) *lpSearch {
	const graceTicks = 20e6 // ticks: enough to bound a small model, and negligible beside its proof
	if measureSize(shared.model) > maxLinearizedSize || !presolve.HasChoices(shared.model) {
		return nil
	}
	return &lpSearch{prover: prover{shared: shared, projected: true}, stallDetector: stallDetector{graceTicks: graceTicks}}
}

func (lp *lpSearch) selectPolicy(s snapshot) *policy {
	const passCount = 5 // the engine solves the relaxation again, and then has to reach a solution
	isTooCostly := lp.linearizeTicks >= linearizeEffort*ticksPerMicrosecond && lp.improvedAt == 0
	switch {
	case lp.shared.isAssignmentPreferred.Load():
		return disabledPolicy
	case s.Best == nil && s.isLarge() && !lp.isPureLinear:
		return disabledPolicy // a first solution has priority
	case isTooCostly || lp.isStalled(passCount*lp.linearizeTicks):
		return backgroundPolicy
	case lp.projected || lp.isPureLinear:
		return preferredLPPolicy
	default:
		return lpPolicy
	}
}

func (lp *lpSearch) runSlice(ctx context.Context, budget int64) int64 {
	before := lp.shared.readState()
	ticks := lp.prover.runSlice(ctx, budget)
	lp.recordSlice(ticks, lp.search.Bound() > before.Bound || lp.search.hasImproved(before))
	return ticks
}
