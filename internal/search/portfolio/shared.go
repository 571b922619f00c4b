package portfolio

import (
	"cmp"
	"context"
	"fmt"
	"sync"
	"sync/atomic"

	"github.com/sourcegraph/conc/panics"

	"github.com/cumulus-solver/cumulus/internal/cp/engine"
	"github.com/cumulus-solver/cumulus/internal/cp/filter"
	"github.com/cumulus-solver/cumulus/internal/presolve"
	"github.com/cumulus-solver/cumulus/internal/presolve/normal"
	"github.com/cumulus-solver/cumulus/internal/search/taskgroup"
	"github.com/cumulus-solver/cumulus/model"
)

// sharedState holds the incumbent, the bound and the nogoods that all strategies share.
type sharedState struct {
	model  *model.Model
	config Config
	// stop cancels the search.
	stop context.CancelFunc
	// cutoff, if not nil, is the greatest objective that the proofs of this search cover.
	cutoff *int64
	// These feed the [snapshot] fields of the same names.
	probeTicks, fastProbeBound, treeTicks atomic.Int64
	// presolved is the latest presolve result. proofModel is the latest one that raised the
	// presolve bound or changed the filters: only then is it worth discarding the provers' nogoods.
	proofModel, presolved atomic.Pointer[presolvedModel]
	// nogoods holds short clauses for all strategies, and proverNogoods longer ones for the
	// provers.
	nogoods, proverNogoods nogoodPool
	// scheduling is nil if the model has no tasks. repairTarget is the heuristic's last assignment
	// that violated the model.
	scheduling   *Scheduling
	repairTarget atomic.Pointer[model.Assignment]
	// isShopActive feeds [snapshot.isShopActive].
	isShopActive atomic.Bool
	// isAssignmentPreferred is set while the [assignmentSearch] replaces the LP searches.
	isAssignmentPreferred atomic.Bool
	// getGroupIndex indexes the normal form of the model on its first call.
	getGroupIndex func() *taskgroup.Index

	mutex    sync.Mutex
	state    State
	counters engine.Counters
	err      error
}

func newSharedState(m *model.Model, config Config, stop context.CancelFunc) *sharedState {
	shared := &sharedState{model: m, config: config, scheduling: config.Scheduling, stop: stop}
	shared.getGroupIndex = sync.OnceValue(func() *taskgroup.Index { return taskgroup.NewIndex(normal.Native(m)) })
	shared.state.Bound, _ = m.Range(m.Objective)
	return shared
}

func (ss *sharedState) readState() State {
	ss.mutex.Lock()
	defer ss.mutex.Unlock()
	return ss.state
}

func (ss *sharedState) readResult() (State, error) {
	ss.mutex.Lock()
	defer ss.mutex.Unlock()
	state := ss.state
	state.Counters = ss.counters
	return state, ss.err
}

func (ss *sharedState) addCounters(counters engine.Counters) {
	ss.mutex.Lock()
	defer ss.mutex.Unlock()
	ss.counters = ss.counters.Add(counters)
}

// submitPresolvedSolution submits a solution of a presolved model, and returns it restricted to the
// original variables.
func (ss *sharedState) submitPresolvedSolution(a model.Assignment) model.Assignment {
	a = ss.tightenObjective(a[:len(ss.model.Domains)+1])
	ss.submitSolution(a)
	return a
}

// submitSolution verifies a and makes it the incumbent if it is better. It ignores nil.
func (ss *sharedState) submitSolution(a model.Assignment) {
	if a == nil {
		return
	}
	value := a.Sum(ss.model.Objective)
	if state := ss.readState(); state.Best != nil && value >= state.Objective {
		return
	}
	err := presolve.VerifySolution(ss.model, a)
	ss.mutex.Lock()
	defer ss.mutex.Unlock()
	switch s := &ss.state; {
	case s.Best != nil && value >= s.Objective:
	case err != nil:
		ss.recordError(err)
	case value < s.Bound || s.Complete:
		ss.recordError(fmt.Errorf("internal error: a solution of objective %d %w", value, ErrContradiction))
	default:
		s.Best, s.Objective = a, value
		ss.reportState()
	}
}

// raiseBound records a lower bound that holds for all solutions better than the incumbent and
// within the cutoff.
func (ss *sharedState) raiseBound(bound int64) {
	if ss.cutoff != nil {
		bound = min(bound, *ss.cutoff+1)
	}
	ss.mutex.Lock()
	defer ss.mutex.Unlock()
	if ss.state.Best != nil {
		bound = min(bound, ss.state.Objective)
	}
	if bound > ss.state.Bound && !ss.state.Complete {
		ss.state.Bound = bound
		ss.reportState()
	}
}

// markComplete records that no solution within the cutoff is better than the incumbent.
func (ss *sharedState) markComplete() {
	if ss.cutoff != nil {
		ss.raiseBound(*ss.cutoff + 1)
		return
	}
	ss.mutex.Lock()
	defer ss.mutex.Unlock()
	if ss.state.Complete {
		return
	}
	ss.state.Complete = true
	if ss.state.Best != nil {
		ss.state.Bound = ss.state.Objective
	}
	ss.reportState()
}

func (ss *sharedState) reportState() {
	s := &ss.state
	s.Complete = s.Complete || (s.Best != nil && s.Bound >= s.Objective)
	if s.Complete || (ss.cutoff != nil && s.Bound > *ss.cutoff) {
		ss.stop()
	}
	if ss.config.Report != nil {
		ss.config.Report(*s)
	}
}

func (ss *sharedState) recordError(err error) {
	if ss.err == nil {
		ss.err = err
	}
	ss.stop()
}

// runRecovering calls run. A panic in it stops the search with an error, and keeps the incumbent.
func (ss *sharedState) runRecovering(run func()) {
	if err := panics.Try(run).AsError(); err != nil {
		ss.mutex.Lock()
		defer ss.mutex.Unlock()
		ss.recordError(err)
	}
}

// updatePresolved presolves m, which is in normal form, and publishes the result.
func (ss *sharedState) updatePresolved(ctx context.Context, m *model.Model, filters filter.Set, effort int64) {
	presolved := &presolvedModel{ss.runPresolve(ctx, m, filters, effort), filters, ss.config.limits}
	presolved.limits.Restarts = cmp.Or(ss.config.Restarts, presolved.limits.Restarts)
	if presolved.Infeasible {
		ss.markComplete()
		return
	}
	if old := ss.presolved.Swap(presolved); old == nil || old.filters != filters || presolved.Bound > old.Bound {
		ss.proofModel.Store(presolved)
	}
	ss.raiseBound(presolved.Bound)
}

func (ss *sharedState) runPresolve(ctx context.Context, m *model.Model, filters filter.Set, effort int64) presolve.Result {
	if ss.config.NoPresolve {
		return presolve.CriticalPath(ctx, normal.Native(ss.model), ss.readUpperBound())
	}
	return presolve.WithFilters(ctx, m, filters, effort, ss.readUpperBound())
}
