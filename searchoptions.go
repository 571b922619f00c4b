package cumulus

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/cumulus-solver/cumulus/internal/algo/restart"
	"github.com/cumulus-solver/cumulus/internal/search/portfolio"
)

// Strategies is a set of search strategies, combined with |. The zero value selects all. Presolve
// and the first schedule of the heuristic are independent of it. Without [BranchAndBound], a search
// may end without a proof, or run until its context ends.
type Strategies uint8

// The strategies. The methods other than [LCG] have the first three, and require BranchAndBound.
const (
	// BranchAndBound searches for a better solution until it proves that there is none.
	BranchAndBound = Strategies(portfolio.BranchAndBound)
	// Probing raises the lower bound by refuting the objective values just above it.
	Probing = Strategies(portfolio.Probing)
	// Heuristics are the priority rules and local searches. They prove nothing.
	Heuristics = Strategies(portfolio.Heuristics)
	// LNS is large neighbourhood search. It proves nothing.
	LNS = Strategies(portfolio.LNS)
	// LP is branch and bound with a linear relaxation. It runs only on models with sums or modes.
	LP = Strategies(portfolio.LP)
)

// strategyNames is indexed by bit position.
var strategyNames = []string{"branch-and-bound", "probing", "heuristics", "lns", "lp"}

// String returns the text that [ParseStrategies] reads.
func (s Strategies) String() string {
	if s == 0 {
		return "auto"
	}
	var names []string
	for index, name := range strategyNames {
		if s&(1<<index) != 0 {
			names = append(names, name)
		}
	}
	return strings.Join(names, ",")
}

// ParseStrategies parses "auto", or a comma-separated list of "branch-and-bound", "probing",
// "heuristics", "lns" and "lp", ignoring case.
func ParseStrategies(list string) (Strategies, error) {
	var set Strategies
	if strings.EqualFold(list, "auto") {
		return set, nil
	}
	for name := range strings.SplitSeq(list, ",") {
		index := slices.Index(strategyNames, strings.ToLower(strings.TrimSpace(name)))
		if index < 0 {
			return 0, fmt.Errorf("unknown strategy %q: expected auto, or any of %s", name, strings.Join(strategyNames, ", "))
		}
		set |= 1 << index
	}
	return set, nil
}

// A Branching is the decision heuristic of [BranchAndBound].
type Branching uint8

const (
	// AutoBranching is ActivityBranching, with fail-first and look-ahead decisions under [LCG].
	AutoBranching = Branching(portfolio.AutoDecisions)
	// ActivityBranching decides the literal that was most active in recent conflicts (VSIDS).
	ActivityBranching = Branching(portfolio.ActivityDecisions)
	// SGSBranching starts the task with the lowest earliest start at that time, like a schedule
	// generation scheme.
	SGSBranching = Branching(portfolio.SGSDecisions)
)

var branchingNames = []string{AutoBranching: "auto", ActivityBranching: "activity", SGSBranching: "sgs"}

// String returns the name that [ParseBranching] reads.
func (b Branching) String() string {
	if int(b) >= len(branchingNames) {
		return fmt.Sprintf("Branching(%d)", uint8(b))
	}
	return branchingNames[b]
}

// ParseBranching parses "auto", "activity" or "sgs", ignoring case.
func ParseBranching(name string) (Branching, error) {
	index := slices.Index(branchingNames, strings.ToLower(name))
	if index < 0 {
		return AutoBranching, fmt.Errorf("unknown branching %q: expected one of %s", name, strings.Join(branchingNames, ", "))
	}
	return Branching(index), nil
}

// Restarts is a restart schedule from [ParseRestarts]. The zero value is the solver's own schedule.
type Restarts struct{ schedule restart.Schedule }

// String returns the text that [ParseRestarts] reads.
func (r Restarts) String() string { return r.schedule.String() }

// ParseRestarts parses "auto", "none", "luby:N" or "geometric:N". N is the number of conflicts
// before the first restart, by default 100. A geometric schedule doubles it after each restart.
func ParseRestarts(text string) (Restarts, error) {
	schedule, err := restart.Parse(text)
	return Restarts{schedule}, err
}

func (o Options) validateSearch() error {
	switch {
	case o.Strategies>>len(strategyNames) != 0:
		return fmt.Errorf("unknown strategies %#x", uint8(o.Strategies))
	case o.effectiveMethod() != LCG && !portfolio.StrategySet(o.Strategies).Includes(portfolio.BranchAndBound):
		return fmt.Errorf("the method %s requires the strategy branch-and-bound, got %s", o.effectiveMethod(), o.Strategies)
	case int(o.Branching) >= len(branchingNames):
		return fmt.Errorf("unknown branching %d", o.Branching)
	case o.StallTimeout < 0:
		return fmt.Errorf("expected a stall timeout >= 0, got %s", o.StallTimeout)
	}
	return nil
}

// applyStopConditions returns a context that TargetObjective and StallTimeout cancel, and wraps
// o.Progress to check them. sign is -1 for a maximisation, and otherwise 1.
func (o *Options) applyStopConditions(ctx context.Context, sign int64) (context.Context, context.CancelFunc) {
	ctx, cancel := context.WithCancel(ctx)
	target, timeout, onProgress := o.TargetObjective, o.StallTimeout, o.Progress
	if target == nil && timeout == 0 {
		return ctx, cancel
	}
	var timer *time.Timer
	if timeout > 0 {
		timer = time.AfterFunc(timeout, cancel)
		context.AfterFunc(ctx, func() { timer.Stop() })
	}
	var previous Progress
	o.Progress = func(p Progress) {
		if timer != nil && p.Found && (!previous.Found || p.Objective != previous.Objective) {
			timer.Reset(timeout)
		}
		if target != nil && p.Found && (p.Objective == *target || (p.Objective < *target) == (sign > 0)) {
			cancel()
		}
		previous = p
		if onProgress != nil {
			onProgress(p)
		}
	}
	return ctx, cancel
}

// requireProof returns o without the options that can end a search before its proof.
func (o Options) requireProof() Options {
	o.TargetObjective, o.StallTimeout = nil, 0
	if o.Strategies != 0 {
		o.Strategies |= BranchAndBound
	}
	return o
}
