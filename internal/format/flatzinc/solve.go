package flatzinc

import (
	"cmp"
	"context"
	"errors"
	"io"
	"sync/atomic"
	"time"

	"github.com/sourcegraph/conc/panics"

	"github.com/cumulus-solver/cumulus"
	"github.com/cumulus-solver/cumulus/internal/cp/filter"
	"github.com/cumulus-solver/cumulus/internal/format/flatzinc/syntax"
	"github.com/cumulus-solver/cumulus/internal/format/flatzinc/translate"
	"github.com/cumulus-solver/cumulus/internal/search/portfolio"
	"github.com/cumulus-solver/cumulus/model"
)

// Options holds the standard flags of a FlatZinc solver, and the options of the search.
type Options struct {
	cumulus.Options
	// PrintAll prints every solution of a satisfaction problem. Both it and PrintIntermediate print
	// every improving solution of an optimisation problem.
	PrintAll, PrintIntermediate bool
	// MaxSolutions limits the solutions of a satisfaction problem, unless it is 0.
	MaxSolutions int
	// FreeSearch allows the search to deviate from the annotations.
	FreeSearch      bool
	PrintStatistics bool
	// Warn receives the reason why a finished search proves nothing for the file.
	Warn func(string)
	// Log, if not nil, receives progress messages.
	Log io.Writer
}

// Solve reads a FlatZinc file, and writes its solutions and the final status. Cancellation of ctx
// is not an error.
func Solve(ctx context.Context, in io.Reader, out io.Writer, options Options) error {
	startTime := time.Now()
	isEnumeration := options.PrintAll || options.MaxSolutions > 1
	t, err := translate.Read(ctx, in, translate.Options{AllSolutions: isEnumeration, ExactSearch: !options.FreeSearch})
	if err != nil && ctx.Err() != nil {
		_, err = io.WriteString(out, unknownLine)
		return err
	} else if err != nil {
		return err
	}
	r := &solverRun{
		Options: options, translation: t, printer: printer{out: out, translation: t},
		startTime: startTime, translationEndTime: time.Now(),
	}
	r.logSize()
	var summary searchSummary
	switch isLCG := options.Method == cumulus.LCG; {
	case t.Goal == syntax.Satisfy && isEnumeration && isLCG:
		summary, err = summarizeState(portfolio.FollowAll(ctx, t.Model, r.makeConfig(), t.OutputVariables, r.handleSolution))
	case t.Goal == syntax.Satisfy && isEnumeration:
		summary, err = r.enumerateWithSAT(ctx)
	case isLCG && !options.FreeSearch && len(t.Strategy) > 0:
		summary, err = r.followAnnotations(ctx)
	default:
		summary, err = r.optimizeThrottled(ctx)
	}
	err = errors.Join(err, r.printer.flush())
	if err != nil {
		return err
	}
	// The first solution of a satisfaction problem is not proven to be the only one.
	isFirstSolutionOnly := t.Goal == syntax.Satisfy && !isEnumeration && r.printer.printedCount > 0
	summary.isComplete = summary.isComplete && !isFirstSolutionOnly && r.printer.isSearchExhaustive(options.Warn)
	if options.PrintStatistics {
		r.printStatistics(summary)
	}
	return r.printer.printStatus(summary.isComplete)
}

type solverRun struct {
	Options
	translation                   *translate.Translation
	printer                       printer
	startTime, translationEndTime time.Time
}

// A searchSummary holds the results of a search other than its solutions.
type searchSummary struct {
	// isComplete is set if no further solution, or no better one, exists in the model.
	isComplete           bool
	bound, conflictCount int64
}

func summarizeState(state portfolio.State, err error) (searchSummary, error) {
	return searchSummary{state.Complete, state.Bound, state.Conflicts}, err
}

func (r *solverRun) makeConfig() portfolio.Config {
	return portfolio.Config{Filters: filter.Set(r.Filters), Workers: r.Workers, Seed: r.Seed, Branching: r.translation.Strategy, IsCustomModel: true}
}

// handleSolution prints or stores a solution of the model, and reports whether the search should
// continue.
func (r *solverRun) handleSolution(a model.Assignment) bool {
	r.logSolution(a)
	r.printer.pending = a
	if r.translation.Goal != syntax.Satisfy {
		return !r.PrintAll && !r.PrintIntermediate || r.printer.flush() == nil
	}
	return r.printer.flush() == nil && (r.printer.printedCount < int64(r.MaxSolutions) || r.MaxSolutions == 0 && r.PrintAll)
}

func (r *solverRun) followAnnotations(ctx context.Context) (searchSummary, error) {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	config, onProgress := r.makeConfig(), filterImprovements(func(a model.Assignment) {
		if !r.handleSolution(a) {
			cancel()
		}
	})
	config.Report = func(s portfolio.State) { onProgress(s.Best, s.Objective) }
	return summarizeState(portfolio.Follow(ctx, r.translation.Model, config))
}

// filterImprovements returns a progress callback that passes only strictly better solutions to
// onImprovement.
func filterImprovements(onImprovement func(model.Assignment)) func(best model.Assignment, objective int64) {
	var bestObjective *int64
	return func(best model.Assignment, objective int64) {
		if best != nil && (bestObjective == nil || objective < *bestObjective) {
			bestObjective = &objective
			onImprovement(best)
		}
	}
}

// enumerateWithSAT lists the solutions with an incremental SAT solver, which reports no conflict
// count.
func (r *solverRun) enumerateWithSAT(ctx context.Context) (searchSummary, error) {
	options := r.Options.Options
	options.Distinct = append([]model.Var{}, r.translation.OutputVariables...) // nil would select all variables
	for solution, err := range cumulus.Solutions(ctx, r.translation.Model, options) {
		if err != nil && ctx.Err() == nil {
			return searchSummary{}, err
		}
		if err != nil || !r.handleSolution(solution) {
			return searchSummary{}, nil
		}
	}
	return searchSummary{isComplete: true}, nil
}

// optimizeThrottled runs the portfolio or a SAT solver. They may improve faster than MiniZinc can
// read, so it samples the latest solution at intervals. After cancellation it waits only for
// gracePeriod, because MiniZinc kills a solver one second after its time limit.
func (r *solverRun) optimizeThrottled(ctx context.Context) (searchSummary, error) {
	const minInterval, gracePeriod = 20 * time.Millisecond, 200 * time.Millisecond
	const intervalFactor = 20 // limits checking and printing to 5% of the time
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	var latest atomic.Pointer[model.Assignment]
	handleLatest := func() {
		if a := latest.Swap(nil); a != nil && !r.handleSolution(*a) {
			cancel()
		}
	}
	defer handleLatest()
	var summary searchSummary
	done := make(chan error, 1)
	go func() {
		var err error
		recovered := panics.Try(func() { summary, err = r.runOptimizer(ctx, func(a model.Assignment) { latest.Store(&a) }) })
		done <- cmp.Or(recovered.AsError(), err)
	}()
	for interval := minInterval; ctx.Err() == nil; {
		select {
		case err := <-done:
			return summary, err
		case <-ctx.Done():
		case <-time.After(interval):
		}
		startTime := time.Now()
		handleLatest()
		interval = max(minInterval, intervalFactor*time.Since(startTime))
	}
	select {
	case err := <-done:
		return summary, err
	case <-time.After(gracePeriod):
		lowerBound, _ := r.translation.Model.Range(r.translation.Model.Objective)
		return searchSummary{bound: lowerBound}, nil
	}
}

// runOptimizer calls onImprovement for each better solution, never concurrently.
func (r *solverRun) runOptimizer(ctx context.Context, onImprovement func(model.Assignment)) (searchSummary, error) {
	m, onProgress := r.translation.Model, filterImprovements(onImprovement)
	if r.Method == cumulus.LCG {
		config := r.makeConfig()
		config.Report = func(s portfolio.State) { onProgress(s.Best, s.Objective) }
		return summarizeState(portfolio.Minimize(ctx, m, config))
	}
	options := r.Options.Options
	options.Progress = func(p cumulus.Progress) { onProgress(p.Assignment, p.Objective) }
	result, err := cumulus.SolveModel(ctx, m, options)
	if err != nil {
		return searchSummary{}, err
	}
	return searchSummary{result.Status == cumulus.Optimal || result.Status == cumulus.Infeasible, result.Bound, result.Stats.Conflicts}, nil
}
