package portfolio

import (
	"context"

	"github.com/cumulus-solver/cumulus/internal/cp/engine"
	"github.com/cumulus-solver/cumulus/internal/cp/loader"
	"github.com/cumulus-solver/cumulus/internal/presolve"
	"github.com/cumulus-solver/cumulus/internal/presolve/normal"
	"github.com/cumulus-solver/cumulus/internal/search/incremental"
	"github.com/cumulus-solver/cumulus/model"
)

// Follow is [Minimize] by branch and bound alone, in the order of config.Branching.
func Follow(ctx context.Context, m *model.Model, config Config) (State, error) {
	if err := loader.CheckSize(m); err != nil {
		return State{}, err
	}
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	shared := newSharedState(m, config, cancel)
	shared.updatePresolved(ctx, normal.Native(m), config.Filters, presolveRounds[0].effort)
	if ctx.Err() != nil {
		return shared.readResult()
	}
	presolved := shared.presolved.Load()
	search := newBranchAndBound(shared, presolved.Model, loader.Model(presolved.Model, presolved.loaderOptions()))
	search.SetDecisionCallback(config.Branching.NewBrancher(search.Engine, newRandom(config.Seed, 0)).Decide)
	if search.minimize(ctx, engine.Unlimited-search.ElapsedTicks()) {
		shared.markComplete()
	}
	return shared.readResult()
}

// FollowAll calls yield with solutions of a valid model, in the order of config.Branching, until
// yield returns false. No two solutions agree on all of the distinct variables. Only Complete and
// Counters are set in the returned state.
func FollowAll(ctx context.Context, m *model.Model, config Config, distinct []model.Var, yield func(model.Assignment) bool) (State, error) {
	s, err := incremental.NewSolver(ctx, m, config.Filters)
	if err != nil {
		return State{}, err
	}
	s.SetDecisionCallback(config.Branching.NewBrancher(s.Engine, newRandom(config.Seed, 0)).Decide)
	for {
		outcome := s.Solve(ctx, nil, engine.Unlimited)
		state := State{Counters: s.Counters(), Complete: outcome == engine.Refuted}
		if outcome != engine.Satisfied {
			return state, nil
		}
		solution := s.Assignment()[:len(m.Domains)+1]
		if err := presolve.VerifySolution(m, solution); err != nil || !yield(solution) || ctx.Err() != nil {
			return state, err
		}
		var literals []engine.Lit
		for _, l := range makeBlockingClause(solution, distinct) {
			literals = append(literals, loader.Lit(l))
		}
		s.AddClause(literals...)
	}
}

// makeBlockingClause returns the clause that at least one of the variables differs from its value in
// solution.
func makeBlockingClause(solution model.Assignment, variables []model.Var) (clause model.Clause) {
	for _, v := range variables {
		clause = append(clause, v.AtMost(solution[v]-1), v.AtLeast(solution[v]+1))
	}
	return clause
}
