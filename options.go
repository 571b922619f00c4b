package cumulus

import (
	"cmp"
	"fmt"
	"runtime"
	"slices"
	"strings"
	"time"

	"github.com/cumulus-solver/cumulus/backends"
	"github.com/cumulus-solver/cumulus/encode"
	"github.com/cumulus-solver/cumulus/internal/cp/filter"
	"github.com/cumulus-solver/cumulus/lcg"
	"github.com/cumulus-solver/cumulus/model"
	"github.com/cumulus-solver/cumulus/project"
)

// Options configures a search. The zero value selects the defaults. Set a time limit through the
// context.
type Options struct {
	Method Method
	// Backend creates the SAT solver for the methods other than [LCG]. Nil selects the built-in
	// solver. If Backend is set and Method is LCG, its zero value, the method [Time] runs and the
	// result has a warning.
	Backend backends.Factory
	// PB and MaxClauses are passed to [encode.Options] by the methods other than [LCG].
	PB         encode.PB
	MaxClauses int64
	// Filters selects the filtering rules for resources. The methods other than [LCG] apply them in
	// presolve only.
	Filters lcg.Filter
	// NoPresolve limits presolve to critical-path time windows, and stops the heuristic after its
	// first schedule. Use it to compare methods.
	NoPresolve bool
	// Strategies, Branching and Restarts select one plain search, to compare methods. [SGSBranching]
	// and Restarts require [LCG] or the built-in backend.
	Strategies Strategies
	Branching  Branching
	Restarts   Restarts
	// InitialBound, if not nil, is an objective value that some solution is expected to reach. Only
	// values at least as good are searched. If there is no such solution, the search continues
	// without the bound, so the result is correct in either case.
	InitialBound *int64
	// TargetObjective, if not nil, stops the search at a solution that is at least as good.
	// StallTimeout, if not 0, stops it after that long without a better solution, or without a first
	// one. Neither is an error. [Certify] and [Explain] ignore both, and always use [BranchAndBound].
	// InitialBound and TargetObjective refer to the first priority level. A stall ends only the current level.
	TargetObjective *int64
	StallTimeout    time.Duration
	// Workers is the number of search goroutines, at most 1024; 0 means GOMAXPROCS. With one worker
	// and the same Seed, runs that finish are identical.
	Workers int
	Seed    uint64
	// Hint is an initial schedule for [Solve], and ModelHint an initial assignment for
	// [SolveModel]. An invalid hint gives a warning and is repaired. A hint in the
	// other function's field gives a warning and is ignored.
	Hint      *project.Schedule
	ModelHint model.Assignment
	// PartialHint is an alternative to ModelHint that gives the values of some variables. A short
	// search completes it to the first solution. Values that conflict change, with a warning.
	PartialHint map[model.Var]int64
	// Progress is called after each improvement of the solution or the bound. Calls are never
	// concurrent, and block the search.
	Progress func(Progress)
	// Propagators are custom constraints for [SolveModel] with the method [LCG]; other functions and
	// methods return an error. They select one [lcg.Solver] instead of the portfolio, whose
	// heuristics, symmetry breaking and decomposition need the complete model. NoPresolve, Strategies,
	// Branching, Restarts, InitialBound, Workers and Seed then do not apply, and a completion of
	// PartialHint that violates a propagator only guides the search.
	Propagators []lcg.Propagator
	// Distinct, if not nil, projects [Solutions] onto these variables: it yields one solution for
	// each feasible combination of their values.
	Distinct []model.Var

	// onWork receives the ticks of each slice of the search.
	onWork func(ticks int64)
	// deadline, unless it is zero, replaces that of the context in dividing the time among priority levels.
	deadline time.Time
	// skipsRestoration omits the search that returns tasks to their baselines.
	skipsRestoration bool
}

// Progress is the state of a search after an improvement.
type Progress struct {
	// Found reports whether there is a solution. Objective is valid only then.
	Found bool
	// Objective is the value of the best solution, and Bound a proven lower bound, or an upper
	// bound after [model.Model.Maximize].
	Objective, Bound int64
	// Objectives is as in [Result].
	Objectives []int64
	// Elapsed is the time since the call began.
	Elapsed time.Duration
	// Schedule is the best solution in [Solve], and Assignment in [SolveModel]. The callback may
	// retain them, but must not modify them.
	Schedule   *project.Schedule
	Assignment model.Assignment
	// Warnings holds the warnings that the result will contain.
	Warnings []string
}

const maxWorkers = 1024

func (o Options) validate() error {
	switch {
	case int(o.Method) >= len(methodNames):
		return fmt.Errorf("unknown method %d", o.Method)
	case len(o.Propagators) > 0:
		return errUnsupportedPropagators
	case o.Workers < 0 || o.Workers > maxWorkers:
		return fmt.Errorf("expected 1 to %d workers, or 0 for one per core, got %d", maxWorkers, o.Workers)
	}
	return cmp.Or(o.validateSearch(), filter.Set(o.Filters).Validate())
}

// effectiveMethod returns the method to run. [LCG] is the zero Method and uses no backend, so a Backend selects [Time].
func (o Options) effectiveMethod() Method {
	if o.Method == LCG && o.Backend != nil {
		return Time
	}
	return o.Method
}

// methodWarnings reports that the method to run differs from the Method field.
func (o Options) methodWarnings() []string {
	if o.effectiveMethod() == o.Method {
		return nil
	}
	return []string{"Options.Backend is set and the method LCG uses no backend, so the method Time was used: set Options.Method"}
}

func (o Options) workerCount() int {
	if o.Workers == 0 {
		return runtime.GOMAXPROCS(0)
	}
	return o.Workers
}

// A Method selects how the cumulative constraint is enforced.
type Method uint8

const (
	// LCG is lazy clause generation: propagators explain their inferences during the search. It is
	// usually the fastest method, and its memory does not depend on the horizon.
	LCG Method = iota
	// Time is the time decomposition: clauses enforce the limit at each time point.
	Time
	// Task is the task decomposition: clauses enforce the limit at each task's origin.
	Task
	// Lazy adds clauses on demand, against each overload in a model of the SAT solver.
	Lazy
)

var methodNames = []string{LCG: "lcg", Time: "time", Task: "task", Lazy: "lazy"}

// String returns the name that [ParseMethod] reads.
func (m Method) String() string {
	if int(m) >= len(methodNames) {
		return fmt.Sprintf("Method(%d)", uint8(m))
	}
	return methodNames[m]
}

// ParseMethod parses "lcg", "time", "task" or "lazy", ignoring case.
func ParseMethod(name string) (Method, error) {
	index := slices.Index(methodNames, strings.ToLower(name))
	if index < 0 {
		return LCG, fmt.Errorf("unknown method %q: expected one of %s", name, strings.Join(methodNames, ", "))
	}
	return Method(index), nil
}
