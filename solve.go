package cumulus

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"
	"time"

	"github.com/sourcegraph/conc/panics"

	"github.com/cumulus-solver/cumulus/internal/algo/arith"
	"github.com/cumulus-solver/cumulus/internal/heuristic"
	"github.com/cumulus-solver/cumulus/internal/problem/timescale"
	"github.com/cumulus-solver/cumulus/internal/search/direct"
	"github.com/cumulus-solver/cumulus/internal/search/portfolio"
	"github.com/cumulus-solver/cumulus/project"
)

var errNoProject = errors.New("the project is nil")

// Solve finds a schedule of p with the minimum objective, or proves that p is infeasible.
//
// With TieBreakers, it minimises one priority level after the other. If ctx has a deadline, each level
// but the last gets two thirds of the remaining time.
//
// With baselines, a short last search returns tasks to them where that costs nothing, unless the
// objective has the term [project.Rescheduled].
//
// Cancellation of ctx is not an error: the result then holds the best schedule and bound so far. If
// a backend fails or the search panics after a schedule was found, Solve returns that result
// together with the error. With any other error, the result is nil.
func Solve(ctx context.Context, p *project.Project, options Options) (*Result, error) {
	startTime := time.Now()
	if p == nil {
		return nil, errNoProject
	}
	if err := options.validate(); err != nil {
		return nil, err
	}
	solve := solveLevels
	if slices.ContainsFunc(p.Tasks, func(t project.Task) bool { return t.Baseline != nil }) {
		solve = solveRemainder
	}
	result, err := solve(ctx, p, options, startTime)
	// The model of a level rejects an overflow, but a stopped search may not have built it.
	if result != nil && slices.ContainsFunc(append([]int64{result.Objective}, result.Objectives...), func(value int64) bool { return arith.Abs(value) == math.MaxInt64 }) {
		return nil, errors.New("the project's numbers are too large together: the objective exceeds 2^63")
	}
	return result, err
}

// solveLevels minimises the priority levels of p, of which there may be just one.
func solveLevels(ctx context.Context, p *project.Project, options Options, startTime time.Time) (*Result, error) {
	if p.TieBreakers != nil {
		return solveLexicographic(ctx, p, options, startTime)
	}
	indexed, err := p.Index()
	if err != nil {
		return nil, err
	}
	// Without a Problem the objective may overflow, which a reduced project would hide.
	scale := timescale.Scale{Reduced: p, TimeFactor: 1, ObjectiveFactor: 1}
	if indexed.Problem != nil {
		scale = timescale.Reduce(p)
	}
	if scale.TimeFactor > 1 {
		indexed, err = scale.Reduced.Index()
		if err != nil {
			return nil, err
		}
	}
	return solveIndexed(ctx, p, indexed, scale, options, startTime)
}

// solveIndexed minimises the single objective of p. indexed is the index of scale.Reduced.
func solveIndexed(ctx context.Context, p *project.Project, indexed *project.Indexed, scale timescale.Scale, options Options, startTime time.Time,
) (_ *Result, err error) {
	ctx, cancel := options.applyStopConditions(ctx, 1)
	defer cancel()
	best := &incumbent{
		project: p, indexed: indexed, scale: scale, startTime: startTime, onProgress: options.Progress, cancel: cancel,
		warnings: options.methodWarnings(), bound: arith.AddProduct(0, indexed.LowerBound(), scale.ObjectiveFactor),
	}
	if options.ModelHint != nil && options.Hint == nil {
		best.warnings = append(best.warnings, "Solve ignores Options.ModelHint: set Options.Hint")
	}
	if len(options.PartialHint) > 0 {
		best.warnings = append(best.warnings, "Solve ignores Options.PartialHint: set Options.Hint")
	}
	run := &projectRun{incumbent: best, options: options}
	if panicErr := panics.Try(func() { err = run.solve(ctx) }).AsError(); panicErr != nil {
		err = panicErr
	}
	found := best.schedule != nil
	err = errors.Join(err, best.err)
	if invalidatesResult(err, found) {
		return nil, err
	}
	result := &Result{
		Status:   deriveStatus(found, run.complete || best.isOptimal()),
		Schedule: best.schedule, Objective: best.objective, Bound: best.bound, Warnings: best.warnings, Stats: run.stats,
	}
	if result.Status == Infeasible {
		result.Reason = cmp.Or(p.Obstacle(), run.reason)
	}
	result.Stats.Elapsed = time.Since(best.startTime)
	result.Stats.SolveTime = result.Stats.Elapsed
	return result, err
}

// A projectRun is one call of [Solve]: first the heuristics alone, and then the search of the model.
type projectRun struct {
	*incumbent
	options Options
	// search is nil if the project evidently has no schedule.
	search *heuristic.Search
	// hint is the reduced form of [Options.Hint].
	hint     *project.Schedule
	complete bool
	stats    Stats
	// reason is set if the total work proves infeasibility.
	reason string
	// modelSize and inputSize are the results of [project.Indexed.ModelSize].
	modelSize, inputSize int64
}

func (r *projectRun) solve(ctx context.Context) error {
	const largeModelSize = 400_000 // a smaller model finds an excess of work soon enough
	r.modelSize, r.inputSize = r.indexed.ModelSize()
	if r.modelSize > largeModelSize {
		if r.reason = r.indexed.DiagnoseWork(); r.reason != "" {
			r.complete = true
			return nil
		}
	}
	if r.indexed.Problem != nil && ctx.Err() == nil {
		r.search = heuristic.New(ctx, r.indexed.Problem, r.options.Seed)
	}
	if r.options.Hint != nil {
		r.importHint()
	}
	if r.usesHeuristics() {
		if err := direct.Search(ctx, r.indexed.Problem, r.search, r.buildDirectConfig()); err != nil || r.isOptimal() {
			return err
		}
	}
	if ctx.Err() != nil {
		return nil
	}
	return r.searchModel(ctx)
}

func (r *projectRun) importHint() {
	hint := r.project.Complete(r.options.Hint)
	r.hint = r.scale.ReduceSchedule(hint)
	if err := r.project.Check(r.options.Hint); err != nil {
		r.warnings = append(r.warnings, formatHintWarning(err))
	} else {
		r.storeSchedule(hint)
	}
	if r.search != nil {
		r.search.Repair(r.indexed.IndexSchedule(r.hint))
	}
	if r.search != nil && r.schedule != nil && r.isLaterLevel() { // the repair may exceed the limits
		r.search.Import(r.indexed.IndexSchedule(r.hint), r.objective+r.indexed.Offset)
	}
}

func (r *projectRun) isLaterLevel() bool { return r.indexed.Objective != nil }

func (r *projectRun) usesHeuristics() bool {
	return r.search != nil && r.options.portfolioConfig().UsesHeuristics()
}

// buildDirectConfig limits the heuristics to a first schedule. If the model would be much larger than
// the project, they continue for a time that grows with the excess, or until they stall.
func (r *projectRun) buildDirectConfig() direct.Config {
	const (
		// A model of baseSize plus sizeRatio times the input, up to maxInputSize, is lowered at once.
		baseSize, sizeRatio, maxInputSize = 40_000, 4, 500_000
		// A model with a greater excess takes much memory, and is lowered only after a stall.
		maxExcess = 400_000
		// The minimum stall is excess²/stallDivisor microseconds: 4 s at maxExcess.
		stallDivisor = 40_000
		// In microseconds: for each unit of excess, to find a first schedule, and between submissions.
		workPerExcess, maxWorkToFirst, minSliceWork = 100, 1_000_000, 10_000
		// In a large shop, presolve takes longer than the moves of whole jobs that close most of the gap.
		minJobInputSize, workPerJobInput = 5_000, 15
		// With placement costs, the first schedule of a large project is far from those that follow it.
		minCostInputSize, workPerCostInput, stallPerCostInput = 2_000, 100, 10
	)
	config := direct.Config{
		Workers: 1, Seed: r.options.Seed, Bound: r.bound/r.scale.ObjectiveFactor + r.indexed.Offset, Submit: r.submitHeuristic,
		MaxWorkToFirst: maxWorkToFirst, SliceWork: minSliceWork + 2*r.inputSize, OnWork: r.options.onWork,
	}
	if excess := r.modelSize - baseSize - sizeRatio*min(r.inputSize, maxInputSize); excess > 0 && r.options.effectiveMethod() == LCG {
		config.Workers, config.MaxWork = r.options.workerCount(), workPerExcess*excess
		config.MinStallWork = arith.AddProduct(0, excess, excess/stallDivisor)
		if excess > maxExcess {
			config.MaxWork = math.MaxInt64
		}
	} else if r.inputSize > minJobInputSize && r.options.effectiveMethod() == LCG && r.search.MovesJobs() {
		config.Workers, config.MaxWork, config.MinStallWork = r.options.workerCount(), workPerJobInput*r.inputSize, workPerJobInput*r.inputSize
	}
	if r.inputSize > minCostInputSize && r.options.effectiveMethod() == LCG && r.indexed.Problem.HasPlacementCosts() {
		config.Workers, config.MaxWork = r.options.workerCount(), max(config.MaxWork, workPerCostInput*r.inputSize)
		config.MinStallWork = max(config.MinStallWork, stallPerCostInput*r.inputSize)
	}
	return config
}

// searchWithoutModel runs the heuristics until ctx ends. They cannot prove infeasibility, so without
// a schedule the result warns of loweringErr.
func (r *projectRun) searchWithoutModel(ctx context.Context, loweringErr error) error {
	config := r.buildDirectConfig()
	config.Workers, config.MaxWork = r.options.workerCount(), math.MaxInt64
	config.MaxWorkToFirst, config.MinStallWork = math.MaxInt64, math.MaxInt64
	err := direct.Search(ctx, r.indexed.Problem, r.search, config)
	if r.schedule == nil {
		r.warnings = append(r.warnings, loweringErr.Error())
	}
	return err
}

func (r *projectRun) searchModel(ctx context.Context) error {
	compiled, mapping, err := r.indexed.Lower(ctx)
	_, hasTimeLimit := ctx.Deadline()
	switch {
	case ctx.Err() != nil:
		return nil
	case errors.Is(err, project.ErrModelTooLarge) && r.project.Obstacle() != "":
		r.complete = true
		return nil
	case errors.Is(err, project.ErrModelTooLarge) && (r.schedule != nil || hasTimeLimit) && r.usesHeuristics() && r.options.effectiveMethod() == LCG:
		return r.searchWithoutModel(ctx, err)
	case err != nil:
		r.schedule = nil // its objective may have overflowed
		return err
	}
	config := r.options.portfolioConfig()
	if bound := r.options.InitialBound; bound != nil {
		config.InitialBound = new(arith.FloorDiv(*bound, r.scale.ObjectiveFactor))
	}
	config.Machines, config.IsCustomModel = r.indexed.ListMachines(compiled), r.isLaterLevel()
	config.Report = func(s portfolio.State) { r.updateFromSearch(compiled, s) }
	if r.indexed.Problem != nil {
		config.Scheduling = &portfolio.Scheduling{Problem: r.indexed.Problem, Mapping: mapping, Search: r.search, Offset: r.indexed.Offset}
	}
	if r.hint != nil {
		config.Hint = r.options.convertHint(ctx, r.scale.Reduced, compiled, r.hint)
	}
	state, stats, err := r.options.runSearch(ctx, compiled.Model, config)
	if err == nil { // after an error, state may be empty, and its bound of 0 unproven
		r.updateFromSearch(compiled, state)
	}
	r.complete, r.stats = state.Complete, stats
	if r.schedule != nil && state.Complete && (state.Best == nil || r.objective > r.bound) {
		r.recordContradiction()
	}
	return err
}
