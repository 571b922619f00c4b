package portfolio

import (
	"context"

	"github.com/cumulus-solver/cumulus/model"
)

// runWithCutoff calls search with a new shared state. With [Config.InitialBound], a first call
// covers only the objective values up to that cutoff. Its refutation proves only a lower bound, so
// a second call then continues without the cutoff.
func runWithCutoff(ctx context.Context, m *model.Model, config Config, search func(context.Context, *sharedState)) (State, error) {
	minObjective, maxObjective := m.Range(m.Objective)
	runFrom := func(state State, cutoff *int64) (State, error) {
		ctx, cancel := context.WithCancel(ctx)
		defer cancel()
		shared := newSharedState(m, config, cancel)
		shared.state, shared.counters, shared.cutoff = state, state.Counters, cutoff
		shared.runRecovering(func() { search(ctx, shared) })
		return shared.readResult()
	}
	state := State{Bound: minObjective}
	if cutoff := config.InitialBound; cutoff != nil && minObjective <= *cutoff && *cutoff < maxObjective {
		var err error
		state, err = runFrom(state, cutoff)
		if err != nil || state.Complete || ctx.Err() != nil || state.Bound <= *cutoff {
			return state, err
		}
	}
	return runFrom(state, nil)
}

// readUpperBound returns the greatest objective that remains to be searched, or nil.
func (ss *sharedState) readUpperBound() *int64 {
	if state := ss.readState(); state.Best != nil && (ss.cutoff == nil || state.Objective <= *ss.cutoff) {
		return new(state.Objective - 1)
	}
	return ss.cutoff
}
