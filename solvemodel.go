package cumulus

import (
	"context"
	"errors"
	"time"

	"github.com/cumulus-solver/cumulus/backends"
	"github.com/cumulus-solver/cumulus/backends/builtin"
	"github.com/cumulus-solver/cumulus/encode"
	"github.com/cumulus-solver/cumulus/internal/algo/arith"
	"github.com/cumulus-solver/cumulus/internal/cp/filter"
	"github.com/cumulus-solver/cumulus/internal/search/portfolio"
	"github.com/cumulus-solver/cumulus/model"
)

var errNoModel = errors.New("the model is nil")

// SolveModel finds a solution of m with the best objective, or proves that m is infeasible. It
// treats cancellation and errors as [Solve] does.
func SolveModel(ctx context.Context, m *model.Model, options Options) (*ModelResult, error) {
	startTime := time.Now()
	if err := validateModel(m, options.omitSupportedPropagators()); err != nil {
		return nil, err
	}
	ctx, cancel := options.applyStopConditions(ctx, m.ObjectiveSign())
	defer cancel()
	config := options.portfolioConfig()
	if options.InitialBound != nil {
		config.InitialBound = new(arith.AddProduct(0, *options.InitialBound, m.ObjectiveSign()))
	}
	config.IsCustomModel = true
	hint, hintWarnings, err := options.resolveHint(ctx, m)
	if err != nil {
		return nil, err
	}
	config.Hint = hint
	warnings := append(options.methodWarnings(), hintWarnings...)
	if options.Progress != nil {
		config.Report = func(s portfolio.State) {
			options.Progress(Progress{
				Found: s.Best != nil, Objective: m.ObjectiveSign() * s.Objective, Bound: m.ObjectiveSign() * s.Bound, Elapsed: time.Since(startTime),
				Assignment: s.Best, Warnings: warnings,
			})
		}
	}
	state, stats, err := options.runSearch(ctx, m, config)
	if invalidatesResult(err, state.Best != nil) {
		return nil, err
	}
	stats.Elapsed = time.Since(startTime)
	stats.SolveTime = stats.Elapsed
	return &ModelResult{
		Status: deriveStatus(state.Best != nil, state.Complete), Objective: m.ObjectiveSign() * state.Objective, Bound: m.ObjectiveSign() * state.Bound,
		Assignment: state.Best, Warnings: warnings, Stats: stats,
	}, err
}

// invalidatesResult reports whether err leaves no result to return: there is no solution, or a
// reported bound was false.
func invalidatesResult(err error, found bool) bool {
	return err != nil && (!found || errors.Is(err, portfolio.ErrContradiction))
}

func validateModel(m *model.Model, options Options) error {
	if m == nil {
		return errNoModel
	}
	if err := options.validate(); err != nil {
		return err
	}
	return m.Validate()
}

func deriveStatus(found, complete bool) Status {
	switch {
	case found && complete:
		return Optimal
	case found:
		return Feasible
	case complete:
		return Infeasible
	default:
		return Unknown
	}
}

func (o Options) portfolioConfig() portfolio.Config {
	return portfolio.Config{
		Filters: filter.Set(o.Filters), Workers: o.workerCount(), Seed: o.Seed, NoPresolve: o.NoPresolve, OnWork: o.onWork,
		Strategies: portfolio.StrategySet(o.Strategies), Decisions: portfolio.DecisionRule(o.Branching), Restarts: o.Restarts.schedule,
	}
}

func (o Options) backendFactory() backends.Factory {
	if o.Backend == nil {
		return builtin.New
	}
	return o.Backend
}

func (o Options) encodingOptions() encode.Options {
	decompositions := []encode.Decomposition{Time: encode.Time, Task: encode.Task, Lazy: encode.Lazy}
	return encode.Options{Decomposition: decompositions[o.effectiveMethod()], PB: o.PB, MaxClauses: o.MaxClauses}
}

// runSearch minimises the objective of a valid model with the selected method.
func (o Options) runSearch(ctx context.Context, m *model.Model, config portfolio.Config) (portfolio.State, Stats, error) {
	if len(o.Propagators) > 0 {
		state, err := o.searchWithPropagators(ctx, m, config)
		return state, buildStats(state, encode.Size{}), err
	}
	if o.effectiveMethod() == LCG {
		state, err := portfolio.Minimize(ctx, m, config)
		return state, buildStats(state, encode.Size{}), err
	}
	state, size, err := portfolio.Delegate(ctx, m, config, o.backendFactory(), o.encodingOptions())
	return state, buildStats(state, size), err
}

func buildStats(s portfolio.State, size encode.Size) Stats {
	return Stats{
		Conflicts: s.Conflicts, Decisions: s.Decisions, Propagations: s.Propagations, Restarts: s.Restarts,
		Variables: size.Variables, Clauses: size.Clauses,
	}
}
