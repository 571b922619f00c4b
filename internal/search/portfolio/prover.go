package portfolio

import (
	"cmp"
	"context"

	"github.com/cumulus-solver/cumulus/internal/cp/engine"
	"github.com/cumulus-solver/cumulus/internal/cp/loader"
)

// A prover runs branch and bound on the full model.
type prover struct {
	shared *sharedState
	// rank is 0 for the first prover. The others differ in initial activities, and in the restarts
	// at which they branch fail-first.
	rank int
	// An [lpSearch] sets one of these: relaxed for the linear relaxation of the model, projected
	// for its projection on the choice variables.
	relaxed, projected bool
	// linearizeTicks is the work of computing that projection.
	linearizeTicks int64
	search         *branchAndBound
	presolved      *presolvedModel
	// clauseScope identifies the engine's variable numbering in the nogood pools. It equals
	// presolved unless the model is projected.
	clauseScope *presolvedModel
	// importCursor and proverImportCursor are the read positions in the two nogood pools.
	importCursor, proverImportCursor int
	tree                             treeEstimator
}

func (p *prover) selectPolicy(s snapshot) *policy {
	switch {
	case p.rank > 0 && s.isLarge() && (s.Best != nil || p.rank%2 == 0):
		return disabledPolicy // to save memory
	case p.rank > 0:
		return extraProverPolicy
	case s.isHuge() && s.Best != nil && (s.hasHeuristic || s.work < 100*int64(s.size)*ticksPerSizeUnit):
		return disabledPolicy
	default:
		return proverPolicy
	}
}

func (p *prover) runSlice(ctx context.Context, budget int64) (ticks int64) {
	shared := p.shared
	if presolved := shared.proofModel.Load(); p.presolved != presolved {
		ticks += p.buildEngine(ctx, presolved)
	}
	search := p.search
	if state := shared.readState(); state.Best != nil && state.Objective <= search.upperBound {
		search.tightenUpperBound(state.Objective - 1)
		search.guideToward(state.Best)
	}
	p.importCursor = shared.nogoods.importInto(search.Engine, p.clauseScope, p.importCursor, maxSharedClauses)
	if p.hasPeers() {
		const maxImports = 1000 // twice what a prover learns in one slice
		p.proverImportCursor = shared.proverNogoods.importInto(search.Engine, p.clauseScope, p.proverImportCursor, maxImports)
	}
	// Without a heuristic, the first prover stays solution-guided, since it must find the
	// solutions.
	isAssisted := !p.relaxed && !p.projected && shared.scheduling != nil && shared.repairTarget.Load() == nil
	if shared.config.Decisions == AutoDecisions && (p.rank > 0 || isAssisted) {
		const guidedInterval = 4 // restarts
		search.SetFailFirst((search.RestartCount()+int64(p.rank))%guidedInterval != 0)
		search.SetLookAheadBranching(true)
	}
	ticks -= search.ElapsedTicks()
	if search.minimize(ctx, budget) {
		shared.markComplete()
	}
	shared.raiseBound(search.Bound())
	if p.rank == 0 && !p.relaxed && !p.projected {
		shared.treeTicks.Store(p.tree.updateEstimate(search.ConflictCount(), search.ElapsedTicks(), search.ConflictDepth()))
	}
	return ticks + search.ElapsedTicks()
}

// hasPeers reports whether other provers work on the same proof.
func (p *prover) hasPeers() bool { return p.shared.config.Workers > 1 && !p.relaxed && !p.projected }

// buildEngine loads presolved into a new engine, and returns the ticks used.
func (p *prover) buildEngine(ctx context.Context, presolved *presolvedModel) int64 {
	shared := p.shared
	options := presolved.loaderOptions()
	options.Relaxation = p.relaxed
	if p.hasPeers() {
		const clauseLimit = 4000 // raised to hold the imported clauses too
		options.Limits.InitialClauseLimit = cmp.Or(options.Limits.InitialClauseLimit, clauseLimit)
	}
	m := presolved.Model
	p.clauseScope = presolved
	if p.projected {
		r := presolved.Linearize(ctx, linearizeEffort)
		m, options.Rows, p.linearizeTicks, p.clauseScope = r.Model, r.Rows, r.UsedEffort*ticksPerMicrosecond, &presolvedModel{}
	}
	solver := loader.Model(m, options)
	if shared.config.Decisions == SGSDecisions && !p.relaxed && !p.projected {
		solver.SetDecisionCallback(func(int) engine.Lit { return solver.PickEarliestOrigin() })
	}
	loadedVarCount := solver.VariableCount()
	solver.Hooks.OnLearn = func(clause []engine.Lit) {
		switch size := len(clause); {
		case size == 0:
		case size <= cmp.Or(shared.config.shortLiterals, maxShortLiterals):
			shared.nogoods.addClause(solver.Engine, p.clauseScope, clause, len(shared.model.Domains), loadedVarCount)
		case size <= maxSharedLiterals && p.hasPeers():
			shared.proverNogoods.addClause(solver.Engine, p.clauseScope, clause, len(shared.model.Domains), loadedVarCount)
		}
	}
	p.search, p.presolved, p.importCursor, p.proverImportCursor = newBranchAndBound(shared, presolved.Model, solver), presolved, 0, 0
	if shared.config.Hint != nil {
		p.search.guideToward(shared.config.Hint)
	}
	if p.rank > 0 || shared.config.Seed != 0 {
		solver.RandomizeActivities(newRandom(shared.config.Seed, p.rank))
	}
	return p.linearizeTicks + estimateLoadTicks(m)
}
