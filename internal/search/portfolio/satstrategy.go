package portfolio

import (
	"cmp"
	"context"
	"errors"
	"sync"
	"sync/atomic"
	"time"

	"github.com/cumulus-solver/cumulus/encode"
	"github.com/cumulus-solver/cumulus/internal/cp/engine"
	"github.com/cumulus-solver/cumulus/internal/search/satsearch"
)

// A satGroup is the SAT solvers of one search.
type satGroup struct {
	satsearch.Group
	shared *sharedState
	// size is the size of the first solver's encoding.
	size encode.Size
	// maxExtraSolvers is the number of solvers that may run beside the first. Only built-in solvers
	// qualify, and their clauses together must stay within the size limit.
	maxExtraSolvers atomic.Int64
}

// A satStrategy runs one solver of a [satGroup].
type satStrategy struct {
	group  *satGroup
	rank   int
	side   satsearch.Side
	search *satsearch.Search
	// reported holds the counts already added to the shared state.
	reported engine.Counters
	// estimatedTicks is the work charged for the last call of an external solver.
	estimatedTicks int64
}

func (st *satStrategy) selectPolicy(s snapshot) *policy {
	const stalledTicks = 600e6 // after a probe of this length, the next is unlikely to finish
	switch {
	case st.rank == 0:
		return satPolicy
	case int64(st.rank) > st.group.maxExtraSolvers.Load() || (st.side == satsearch.FromBelow && s.Best == nil):
		return disabledPolicy
	case !s.hasHeuristic || (st.side == satsearch.FromBelow && s.probeTicks <= stalledTicks):
		return preferredSATPolicy
	default:
		return extraSATPolicy
	}
}

func (st *satStrategy) runSlice(ctx context.Context, budget int64) int64 {
	// An interruption discards the solver's trail, so it runs several slices at once.
	const sliceCount = 4
	var ticks int64
	var err error
	if st.search == nil {
		ticks, err = st.openSolver(ctx)
	} else {
		ticks, err = st.runQuery(ctx, sliceCount*budget)
	}
	if shared := st.group.shared; err != nil && !errors.Is(err, ctx.Err()) {
		shared.mutex.Lock()
		defer shared.mutex.Unlock()
		shared.recordError(err)
	}
	return ticks
}

func (st *satStrategy) openSolver(ctx context.Context) (ticks int64, err error) {
	const ticksPerClause = 200 // to encode a clause and store it in the solver
	g := st.group
	st.search, err = g.NewSearch(ctx, st.side, st.rank)
	if err != nil {
		return 0, err
	}
	size := st.search.Size()
	if st.rank == 0 {
		g.size = size
		if st.search.SupportsBudget() {
			g.maxExtraSolvers.Store(cmp.Or(g.Options.MaxClauses, encode.DefaultMaxClauses)/max(size.Clauses, 1) - 1)
		}
	}
	return ticksPerClause * size.Clauses, nil
}

// runQuery calls the solver once and submits the result.
func (st *satStrategy) runQuery(ctx context.Context, budget int64) (ticks int64, err error) {
	shared, state := st.group.shared, st.group.shared.readState()
	minObjective, maxObjective := st.group.Model.Range(st.group.Model.Objective)
	gap := satsearch.Gap{Bound: max(minObjective, state.Bound), Cutoff: maxObjective + 1}
	if state.Best != nil {
		gap.Cutoff = min(gap.Cutoff, state.Objective)
	}
	step := satsearch.StepResult{Bound: gap.Bound}
	if gap.Bound < gap.Cutoff {
		step, err = st.solveGap(ctx, gap, time.Duration(budget))
	}
	switch {
	case err != nil:
	case step.Solution != nil:
		shared.submitPresolvedSolution(step.Solution)
	case step.Bound >= gap.Cutoff:
		shared.markComplete()
	default:
		shared.raiseBound(step.Bound)
	}
	return st.recordStep(step), err
}

// solveGap cancels the call of an external solver as soon as another strategy improves the
// incumbent.
func (st *satStrategy) solveGap(ctx context.Context, gap satsearch.Gap, budget time.Duration) (satsearch.StepResult, error) {
	if st.search.SupportsBudget() {
		return st.search.Step(ctx, gap, budget)
	}
	const pollInterval = 20 * time.Millisecond
	callCtx, cancel := context.WithCancel(ctx)
	var watcher sync.WaitGroup
	defer watcher.Wait()
	defer cancel()
	watcher.Go(func() {
		for ticks := time.Tick(pollInterval); callCtx.Err() == nil; {
			select {
			case <-callCtx.Done():
			case <-ticks:
				if state := st.group.shared.readState(); state.Best != nil && state.Objective < gap.Cutoff {
					cancel()
				}
			}
		}
	})
	step, err := st.search.Step(callCtx, gap, budget)
	if ctx.Err() == nil && errors.Is(err, context.Canceled) && callCtx.Err() != nil {
		err = nil
	}
	return step, err
}

// recordStep updates the statistics and returns the ticks of step.
func (st *satStrategy) recordStep(step satsearch.StepResult) int64 {
	shared, counters := st.group.shared, engine.Counters{Conflicts: st.search.Conflicts()}
	counters.Decisions, counters.Propagations, counters.Restarts = st.search.SearchCounts()
	shared.addCounters(counters.Sub(st.reported))
	st.reported = counters
	if st.rank == 0 {
		st.group.size = st.search.Size()
	}
	if st.side == satsearch.FromBelow {
		shared.probeTicks.Store(max(shared.probeTicks.Load(), int64(st.search.TargetWork())))
	}
	if st.search.SupportsBudget() {
		return max(int64(step.Work), ticksPerMicrosecond)
	}
	// Wall-clock time would make runs irreproducible. Calls get harder, so the charge doubles each
	// time.
	const minTicks, maxTicks = 20e6, 640e6
	st.estimatedTicks = min(max(2*st.estimatedTicks, minTicks), maxTicks)
	return st.estimatedTicks
}
