package portfolio

import (
	"context"
	"slices"

	"github.com/cumulus-solver/cumulus/internal/cp/filter"
	"github.com/cumulus-solver/cumulus/internal/cp/loader"
	"github.com/cumulus-solver/cumulus/internal/cp/propagators/sequence"
	"github.com/cumulus-solver/cumulus/internal/presolve/normal"
	"github.com/cumulus-solver/cumulus/internal/problem"
)

// A sequenceSearch is branch and bound with a sequence constraint for each machine with setups. One
// propagation can solve a machine, but may take exponential time, so the provers do without it.
type sequenceSearch struct {
	stallDetector
	shared   *sharedState
	machines []problem.Machine
	// search and brancher are nil before the first slice.
	search   *branchAndBound
	brancher *sequence.Brancher
}

// newSequenceSearch returns nil unless the model has a few small machines with setups.
func newSequenceSearch(shared *sharedState) *sequenceSearch {
	const maxMachineCount = 4 // with more, no single machine decides the objective
	machines := slices.DeleteFunc(slices.Clone(shared.config.Machines), func(m problem.Machine) bool { return !loader.CanSequence(m) })
	if len(machines) == 0 || len(machines) > maxMachineCount {
		return nil
	}
	return &sequenceSearch{shared: shared, machines: machines}
}

func (q *sequenceSearch) selectPolicy(snapshot) *policy {
	// The work, in ticks, after which the weight falls.
	const preferredTicks, proofTicks = 600e6, 3e9
	switch {
	case q.brancher != nil && q.brancher.IsAbandoned():
		return disabledPolicy
	case q.elapsedTicks < preferredTicks/int64(len(q.machines)):
		return assignmentPolicy
	case len(q.machines) == 1 && q.machines[0].SetupTime != 0 && !q.isStalled(2*proofTicks):
		return preferredLPPolicy // local searches seldom reorder whole families under tight windows
	case !q.isStalled(proofTicks / int64(len(q.machines))):
		return lpPolicy
	default:
		return lowPolicy
	}
}

func (q *sequenceSearch) runSlice(ctx context.Context, budget int64) (ticks int64) {
	shared := q.shared
	if q.search == nil {
		// The order that presolve gives to identical tasks would hinder the dominance rules.
		m := normal.Native(shared.model)
		q.search = newBranchAndBound(shared, m, loader.Model(m, loader.Options{Filters: filter.Timetable, Limits: shared.presolved.Load().limits}))
		q.brancher, ticks = q.search.PostSequences(m, q.machines), estimateLoadTicks(m)
	}
	before := shared.readState()
	ticks += q.search.improveIncumbent(ctx, budget)
	q.recordSlice(ticks, q.search.hasImproved(before))
	return ticks
}
