package portfolio

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"

	"github.com/cumulus-solver/cumulus/internal/algo/restart"
	"github.com/cumulus-solver/cumulus/internal/cp/engine"
	"github.com/cumulus-solver/cumulus/internal/cp/filter"
	"github.com/cumulus-solver/cumulus/internal/cp/loader"
	"github.com/cumulus-solver/cumulus/internal/presolve/normal"
	"github.com/cumulus-solver/cumulus/internal/problem"
	"github.com/cumulus-solver/cumulus/internal/search/branching"
	"github.com/cumulus-solver/cumulus/model"
)

// ErrContradiction means that a reported bound or proof was false.
var ErrContradiction = errors.New("contradicts what was proven")

// A Config holds the search parameters. Every field is optional.
type Config struct {
	Filters filter.Set
	Workers int
	Seed    uint64
	// NoPresolve limits presolve to the critical path, and the heuristic to its first solution.
	NoPresolve bool
	Strategies StrategySet
	Decisions  DecisionRule
	Restarts   restart.Schedule
	// InitialBound is an unverified upper bound on the optimum; see [runWithCutoff].
	InitialBound *int64
	// Hint is the first incumbent if it is a solution, and is repaired otherwise.
	Hint model.Assignment
	// Scheduling is the problem that the model was lowered from. If nil, it is extracted from the model.
	Scheduling *Scheduling
	// Machines restates the setups of the model as sequence constraints.
	Machines []problem.Machine
	// Branching is the search order that the model prescribes.
	Branching branching.Strategy
	// IsCustomModel is set unless the model states just a project. The heuristic may then miss
	// part of the problem even if its schedules are solutions.
	IsCustomModel bool
	// Report is called with each better solution or bound, never concurrently.
	Report func(State)
	// OnWork receives the ticks of each slice, from the worker that ran it.
	OnWork func(ticks int64)
	// shortLiterals, limits and heuristic are set by tests only.
	shortLiterals int
	limits        engine.Limits
	heuristic     func(seed uint64) Heuristic
}

// A State is the progress of a search.
type State struct {
	// Best is the best solution or nil, and Objective its value.
	Best      model.Assignment
	Objective int64
	// Bound is a proven lower bound on the objective.
	Bound int64
	// Complete is set if Best is optimal or, if Best is nil, the model is infeasible.
	Complete bool
	engine.Counters
}

// Minimize searches a valid model until the search is complete or ctx ends, which is not an error.
// Every reported solution has passed the model's checker.
func Minimize(ctx context.Context, m *model.Model, config Config) (State, error) {
	if err := loader.CheckSize(m); err != nil {
		return State{}, err
	}
	return runWithCutoff(ctx, m, config, func(ctx context.Context, shared *sharedState) {
		first := shared.initialize(ctx)
		if ctx.Err() == nil && (config.NoPresolve || !shared.searchComponents(ctx)) {
			newPortfolio(shared, first).run(ctx, max(config.Workers, 1), math.MaxInt64)
		}
	})
}

// initialize runs the cheap presolve, submits the hint and finds a first solution. It returns the
// heuristic if that should continue, and otherwise nil.
func (ss *sharedState) initialize(ctx context.Context) Heuristic {
	form := normal.Native(ss.model)
	ss.updatePresolved(ctx, form, filter.Timetable, 0)
	if ss.scheduling == nil {
		ss.scheduling = extractScheduling(ctx, form)
	}
	if hint := ss.config.Hint; hint != nil && ss.model.Check(hint) == nil {
		ss.submitSolution(hint)
	}
	if ctx.Err() != nil {
		return nil
	}
	h := ss.newHeuristic(ctx, 0)
	if h != nil {
		ss.submitSolution(h.First(ctx))
	}
	if !ss.config.UsesHeuristics() {
		return nil
	}
	return h
}

func newRandom(seed uint64, stream int) *rand.Rand {
	return rand.New(rand.NewPCG(seed, uint64(stream)))
}
