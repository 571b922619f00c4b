package portfolio

import (
	"context"
	"math"
	"sync"

	"github.com/cumulus-solver/cumulus/backends"
	"github.com/cumulus-solver/cumulus/encode"
	"github.com/cumulus-solver/cumulus/internal/presolve"
	"github.com/cumulus-solver/cumulus/internal/presolve/normal"
	"github.com/cumulus-solver/cumulus/internal/search/satsearch"
	"github.com/cumulus-solver/cumulus/model"
)

// initialHeuristicWork is the heuristic's work, in microseconds, before the model is encoded. The
// size of an encoding grows with the horizon, which a good first solution shortens.
const initialHeuristicWork = 5_000

// Delegate is [Minimize] with SAT solvers instead of the engines. It also returns the size of the
// encoding.
func Delegate(ctx context.Context, m *model.Model, config Config, backend backends.Factory, options encode.Options,
) (State, encode.Size, error) {
	var group *satGroup
	state, err := runWithCutoff(ctx, m, config, func(ctx context.Context, shared *sharedState) {
		group = &satGroup{shared: shared, Group: satsearch.Group{
			Backend: backend, Options: options, Restarts: config.Restarts, UsesSGS: config.Decisions == SGSDecisions,
		}}
		first := shared.initialize(ctx)
		if first != nil && ctx.Err() == nil {
			shared.submitSolution(first.Run(ctx, initialHeuristicWork, shared.readState().Bound))
		}
		if ctx.Err() == nil {
			group.Model = shared.presolveForEncoding(ctx)
		}
		if ctx.Err() == nil {
			group.buildPortfolio(first).run(ctx, max(config.Workers, 1), math.MaxInt64)
		}
	})
	return state, group.size, err
}

// presolveForEncoding returns the model to encode, or nil if presolve completes the search.
func (ss *sharedState) presolveForEncoding(ctx context.Context) *model.Model {
	form, upperBound := normal.Form(ss.model), ss.readUpperBound()
	var tightened *model.Model
	var bound int64
	if ss.config.NoPresolve {
		tightened, bound = presolve.CriticalPath(ctx, form, upperBound).ModelAndBound()
	} else {
		tightened, bound = presolve.ForEncoding(ctx, form, ss.config.Filters, upperBound)
	}
	if tightened == nil {
		ss.markComplete()
	} else {
		ss.raiseBound(bound)
	}
	return tightened
}

// buildPortfolio combines the strategies that need no engine with one SAT solver per worker, and at
// least two. The second solver raises the bound; the others search for better solutions.
func (g *satGroup) buildPortfolio(first Heuristic) *portfolio {
	shared := g.shared
	p := &portfolio{shared: shared, snapshot: snapshot{size: measureSize(shared.model), hasHeuristic: first != nil}}
	p.changed = sync.NewCond(&p.mutex)
	workers := max(shared.config.Workers, 1)
	for rank := range max(workers, 2) {
		if rank == 1 && shared.config.Strategies.Includes(Probing) {
			p.addStrategy(Probing, &satStrategy{group: g, rank: rank, side: satsearch.FromBelow})
		} else if rank < workers {
			p.addStrategy(BranchAndBound, &satStrategy{group: g, rank: rank})
		}
	}
	// The SAT solvers get at least half of the workers, since the user chose an encoding.
	for rank := range (workers + 1) / 2 {
		if first != nil && rank == 0 {
			p.addStrategy(Heuristics, &heuristicRunner{shared: shared, heuristic: first})
		} else if first != nil {
			p.addStrategy(Heuristics, &heuristicRunner{shared: shared, rank: rank})
		}
	}
	if !shared.config.NoPresolve {
		// The first round ran before the encoding. Later rounds may still raise the bound.
		p.addStrategy(0, delayedPresolver{&presolver{shared: shared, round: 1}})
	}
	return p
}

// A delayedPresolver postpones its rounds while there is no solution. A round then helps only if it
// proves infeasibility, because the encoding keeps the domains of the first round.
type delayedPresolver struct{ *presolver }

func (p delayedPresolver) selectPolicy(s snapshot) *policy {
	const delayFactor = 4
	if s.Best == nil {
		s.work /= delayFactor
	}
	return p.presolver.selectPolicy(s)
}
