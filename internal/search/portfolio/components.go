package portfolio

// A model with independent components gets one portfolio for each. A single search would have to
// refute every distribution of the objective over the components.

import (
	"cmp"
	"context"
	"math"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/cumulus-solver/cumulus/internal/cp/engine"
	"github.com/cumulus-solver/cumulus/internal/presolve/components"
	"github.com/cumulus-solver/cumulus/internal/presolve/normal"
	"github.com/cumulus-solver/cumulus/internal/problem"
	"github.com/cumulus-solver/cumulus/model"
)

const (
	// The ticks per component and round. They double from the minimum, so that every component
	// improves early, up to the maximum, so that joined results are reported regularly.
	minRoundTicks, maxRoundTicks = 2_000_000, 50_000_000
	// maxOpenComponents limits the engines kept between rounds to some tens of megabytes. While
	// more components are pending, each restarts from its incumbent in every round.
	maxOpenComponents = 100
	// maxJoinsPerPass limits the joins in one pass over all components, since each join checks the
	// full model.
	maxJoinsPerPass = 16
)

// A componentSearch is the search of one component. It resumes in each round.
type componentSearch struct {
	components.Part
	State
	machines []problem.Machine
	// ticks is the length of the next round.
	ticks int64
	// portfolio is nil before the first round and after [componentSearch.release].
	portfolio *portfolio
	// ctx is cancelled when the component is complete.
	ctx context.Context
}

// searchComponents searches the independent components of the model, and reports false if there are
// none. It first tries the relaxed decomposition, whose solutions may conflict.
func (ss *sharedState) searchComponents(ctx context.Context) bool {
	if len(ss.config.Branching) > 0 { // it refers to the variables of the full model
		return false
	}
	if !ss.config.Strategies.Includes(BranchAndBound) { // a round needs a strategy that always runs
		return false
	}
	fullModel := ss.presolved.Load().Model
	for _, relaxed := range []bool{true, false} {
		split := components.SplitModel(fullModel, relaxed)
		if split == nil {
			break
		}
		if ss.searchDecomposition(ctx, fullModel, split) {
			return true
		}
	}
	return false
}

// searchDecomposition reports false as soon as the components' solutions conflict.
func (ss *sharedState) searchDecomposition(ctx context.Context, fullModel *model.Model, split *components.Split) bool {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	hint := ss.readState().Best
	if hint == nil {
		hint = ss.config.Hint
	}
	if hint != nil {
		hint = normal.ExtendSolution(fullModel, hint)
	}
	searches := make([]*componentSearch, len(split.Parts))
	for k, part := range split.Parts {
		searches[k] = &componentSearch{Part: part, ticks: minRoundTicks}
		if !split.Relaxed { // a relaxed part may violate a sequence constraint
			searches[k].machines = problem.RestrictMachines(ss.config.Machines, part.Variables)
		}
		searches[k].Bound, _ = part.Model.Range(part.Model.Objective)
		if restricted := part.Restrict(hint); part.Model.Check(restricted) == nil {
			searches[k].Best, searches[k].Objective = restricted, restricted.Sum(part.Model.Objective)
		}
	}
	workers := max(ss.config.Workers, 1)
	for ctx.Err() == nil {
		pending := selectPending(searches, split.ObjectiveIsMax, ss.readState().Bound)
		tooManyOpen := len(pending) > maxOpenComponents
		slices.SortStableFunc(pending, func(a, ss *componentSearch) int { return cmp.Compare(a.ticks, ss.ticks) })
		pending = pending[:min(len(pending), max(maxOpenComponents, len(searches)/maxJoinsPerPass))]
		// A round should cost more than the join that follows it.
		maxTicks := max(maxRoundTicks, estimateLoadTicks(fullModel)/int64(len(pending)+1))
		var group errgroup.Group
		group.SetLimit(workers)
		for _, s := range pending {
			group.Go(func() (err error) {
				ss.runRecovering(func() { err = s.runRound(ctx, ss, hint, (workers+len(pending)-1)/len(pending)) })
				s.ticks *= 2
				if tooManyOpen || s.Complete {
					s.release()
				} else {
					s.ticks = min(s.ticks, maxTicks)
				}
				return err
			})
		}
		if err := group.Wait(); err != nil {
			ss.recordError(err)
			break
		}
		if !ss.joinComponents(split, searches) {
			return ctx.Err() != nil
		}
	}
	return true
}

// selectPending returns the components that limit the joined result: those without a solution, or
// else the incomplete ones. If isMaximum is set, only those in the top quarter of the gap qualify.
func selectPending(searches []*componentSearch, isMaximum bool, bound int64) []*componentSearch {
	worst, solved := int64(math.MinInt64), true
	for _, s := range searches {
		worst, solved = max(worst, s.Objective), solved && s.Best != nil
	}
	return slices.DeleteFunc(slices.Clone(searches), func(s *componentSearch) bool {
		if !solved {
			return s.Best != nil
		}
		return s.Complete || isMaximum && s.Objective < worst-(worst-bound)/4
	})
}

// runRound searches the component for one round.
func (s *componentSearch) runRound(ctx context.Context, parent *sharedState, hint model.Assignment, workers int) error {
	if ctx.Err() != nil {
		return nil
	}
	if s.portfolio == nil {
		c := parent.config
		config := Config{Filters: c.Filters, Workers: c.Workers, Seed: c.Seed, Hint: s.Restrict(hint), IsCustomModel: c.IsCustomModel, limits: c.limits}
		config.Strategies, config.Decisions, config.Restarts, config.Machines = c.Strategies, c.Decisions, c.Restarts, s.machines
		config.OnWork = c.OnWork
		if s.Best != nil {
			config.Hint = s.Best
		}
		var stop context.CancelFunc
		s.ctx, stop = context.WithCancel(ctx)
		shared := newSharedState(s.Model, config, stop)
		s.portfolio = newPortfolio(shared, shared.initialize(s.ctx))
	}
	s.portfolio.run(s.ctx, workers, s.ticks*int64(workers))
	state, err := s.portfolio.shared.readResult()
	parent.addCounters(state.Sub(s.Counters))
	s.State = state
	return err
}

// release frees the component's engines.
func (s *componentSearch) release() {
	if s.portfolio != nil {
		s.portfolio.shared.stop()
	}
	s.portfolio, s.Counters = nil, engine.Counters{}
}

// joinComponents submits the joined solution and bound. It reports false if the solutions conflict.
func (ss *sharedState) joinComponents(split *components.Split, searches []*componentSearch) (compatible bool) {
	var solutions []model.Assignment
	var bound int64
	maxBound := int64(math.MinInt64)
	for _, s := range searches {
		if s.Best != nil {
			solutions = append(solutions, s.Best)
		} else if s.Complete {
			ss.markComplete()
			return true
		}
		bound, maxBound = bound+s.Bound, max(maxBound, s.Bound)
	}
	compatible = true
	if len(solutions) == len(searches) {
		joined := split.Join(solutions)
		compatible = !split.Relaxed || ss.model.Check(joined) == nil
		if compatible {
			ss.submitPresolvedSolution(joined)
		}
	}
	if split.ObjectiveIsMax {
		bound = maxBound
	}
	ss.raiseBound(bound)
	return compatible
}
