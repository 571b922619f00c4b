package refute

import (
	"context"
	"fmt"

	"github.com/cumulus-solver/cumulus/internal/cp/engine"
	"github.com/cumulus-solver/cumulus/internal/cp/loader"
	"github.com/cumulus-solver/cumulus/internal/presolve"
	"github.com/cumulus-solver/cumulus/internal/proof/checker"
	"github.com/cumulus-solver/cumulus/internal/proof/record"
	"github.com/cumulus-solver/cumulus/model"
)

// A round is a presolve with an effort in microseconds, followed by a search with a budget in
// ticks.
type round struct{ effort, ticks int64 }

// Each round searches for about as long as the next presolve takes. The last presolve starts late,
// as it seldom finds more.
var rounds = [...]round{{0, 5e6}, {5_000, 100e6}, {100_000, 500e6}, {500_000, 30e9}, {5_000_000, engine.Unlimited}}

// An attempt tries to prove one claim. It can be stopped and resumed.
type attempt struct {
	// Proof is nil before the first run.
	*record.Proof
	claim  checker.Claim
	search *boundSearch
	// conflicts counts the conflicts that are not yet in the search's total.
	conflicts int64
	// round is the index of the current round. It ends when the solver's work reaches tickLimit,
	// which is 0 until the round's presolve is done.
	round     int
	tickLimit int64
	solver    *loader.Solver
	inferred  []record.InferredResource
	cuts      []cut
}

// run returns when the proof is complete, when ctx ends, or with a solution that contradicts the
// claim.
func (a *attempt) run(ctx context.Context) (model.Assignment, error) {
	const ticksPerSlice = 100e6 // between checks for a recording error
	if a.Proof == nil {
		a.Proof = record.New(a.search.model, a.claim, a.search.TempDirectory)
	}
	for !a.IsComplete() && ctx.Err() == nil && a.Err() == nil {
		if a.tickLimit > 0 && a.solver.ElapsedTicks() >= a.tickLimit {
			a.round, a.tickLimit = a.round+1, 0
		}
		if a.tickLimit == 0 {
			a.beginRound(ctx)
			continue
		}
		previousConflicts := a.solver.ConflictCount()
		outcome := a.solver.Solve(ctx, nil, min(a.tickLimit-a.solver.ElapsedTicks(), ticksPerSlice))
		a.conflicts += a.solver.ConflictCount() - previousConflicts
		if outcome == engine.Satisfied {
			solution := a.solver.Assignment()[:len(a.search.model.Domains)+1]
			return solution, presolve.VerifySolution(a.search.model, solution)
		}
	}
	if a.Err() != nil {
		return nil, fmt.Errorf("recording the proof: %w", a.Err())
	}
	return nil, nil
}

func (a *attempt) close() {
	if a.Proof != nil {
		a.Close()
	}
}

func (a *attempt) beginRound(ctx context.Context) {
	const maxReloadTicks = 10e9 // Beyond this work, the engine's nogoods are worth more than new resources.
	r := rounds[a.round]
	// Most inferences from another objective bound also hold under this one.
	hints := a.search.hintsByRound[a.round]
	if hints == nil || !a.proveInferences(ctx, hints, r) {
		hints = collectHints(ctx, a.BuildModel(), r.effort)
		a.proveInferences(ctx, hints, r)
		if ctx.Err() == nil && !hints.refuted {
			a.search.hintsByRound[a.round] = hints
		}
	}
	if r.effort > 0 && !a.IsComplete() {
		a.addRelaxationCut(ctx)
	}
	if a.IsComplete() || ctx.Err() != nil {
		return
	}
	if a.solver == nil || a.solver.ElapsedTicks() < maxReloadTicks {
		a.loadSolver()
	}
	a.tickLimit = engine.Unlimited
	if a.round+1 < len(rounds) && (r.effort == 0 || hints.isIncomplete) {
		a.tickLimit = a.solver.ElapsedTicks() + r.ticks
	}
}

// proveInferences proves as many results of presolve as it can, and reports whether it proved all.
func (a *attempt) proveInferences(ctx context.Context, hints *presolveHints, r round) (provedAll bool) {
	maxNodes := int(100_000 + 10*r.effort) // Checking a resource may take about as long as the presolve.
	provedAll = replayInferences(ctx, a.Proof, hints.inferences, maxNodes, a.search.Limits)
	if a.IsComplete() || hints.refuted {
		return a.IsComplete()
	}
	a.inferred = a.inferred[:0]
	for _, resource := range hints.resources {
		inferred, isAccepted := a.InferResource(ctx, resource, maxNodes)
		provedAll = provedAll && isAccepted
		if isAccepted {
			a.inferred = append(a.inferred, inferred)
		}
	}
	return provedAll
}

func (a *attempt) loadSolver() {
	m := a.BuildModel()
	m.Objective = nil
	options := loader.Options{Limits: a.search.Limits, Proof: a.NewRecorder().LoaderOptions()}
	for _, r := range a.inferred {
		if c := r.BuildCumulative(m.Const); m.Domain(c.Limit).Max == 1 {
			options.Exclusive = append(options.Exclusive, c)
		} else {
			options.Lifted = append(options.Lifted, c)
		}
	}
	a.solver = loader.ModelForProbing(m, options)
	a.solver.SetFailFirst(true)
	a.solver.SetLookAheadBranching(true)
	for _, c := range a.cuts {
		c.post(a.solver.Engine)
	}
}
