package cumulus

import (
	"context"
	"errors"

	"github.com/sourcegraph/conc/panics"

	"github.com/cumulus-solver/cumulus/internal/cp/engine"
	"github.com/cumulus-solver/cumulus/internal/search/portfolio"
	"github.com/cumulus-solver/cumulus/lcg"
	"github.com/cumulus-solver/cumulus/model"
)

var errUnsupportedPropagators = errors.New("only SolveModel with the method LCG and no Backend supports Options.Propagators")

// omitSupportedPropagators returns the options that [SolveModel] validates. Validation rejects
// propagators, so that no other function can ignore them.
func (o Options) omitSupportedPropagators() Options {
	if o.effectiveMethod() == LCG {
		o.Propagators = nil
	}
	return o
}

// checkSolution returns the first violation of m or of a propagator's constraint.
func (o Options) checkSolution(m *model.Model, values model.Assignment) error {
	err := m.Check(values)
	for _, p := range o.Propagators {
		if err == nil && p != nil {
			err = p.Check(values)
		}
	}
	return err
}

// searchWithPropagators is [portfolio.Minimize] by one [lcg.Solver]. After an error, the state is
// empty.
func (o Options) searchWithPropagators(ctx context.Context, m *model.Model, config portfolio.Config) (portfolio.State, error) {
	solver, err := lcg.New(ctx, m, o.Filters)
	if err != nil {
		return portfolio.State{}, err
	}
	for _, p := range o.Propagators {
		if err := solver.AddPropagator(p); err != nil {
			return portfolio.State{}, err
		}
	}
	convertResult := func(r lcg.Result) portfolio.State {
		return portfolio.State{
			Best: r.Best, Objective: m.ObjectiveSign() * r.Objective, Bound: m.ObjectiveSign() * r.Bound,
			Complete: r.Best != nil && r.Objective == r.Bound, Counters: engine.Counters(solver.Stats()),
		}
	}
	options := lcg.MinimizeOptions{Hint: config.Hint}
	if config.Report != nil {
		options.Progress = func(r lcg.Result) { config.Report(convertResult(r)) }
	}
	var result lcg.Result
	if panicErr := panics.Try(func() { result, err = solver.Minimize(ctx, options) }).AsError(); panicErr != nil {
		return portfolio.State{}, panicErr
	}
	if errors.Is(err, lcg.ErrInvalidPropagator) || err != nil && !errors.Is(err, ctx.Err()) {
		return portfolio.State{}, err
	}
	state := convertResult(result)
	state.Complete = err == nil
	return state, nil
}
