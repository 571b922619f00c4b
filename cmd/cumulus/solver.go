package main

import (
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/cumulus-solver/cumulus"
	"github.com/cumulus-solver/cumulus/encode"
	"github.com/cumulus-solver/cumulus/lcg"
)

const (
	noPresolveUsage = "use only critical-path windows, and no heuristic after the first schedule"
	strategyNames   = "branch-and-bound, probing, heuristics, lns and lp"
	restartsUsage   = "restart schedule: auto, none, luby:N or geometric:N, with N conflicts before the first restart"
)

var errBackendWithLCG = usageErrorf("--backend requires --method time, task or lazy, got lcg")

// solverFlags holds the search flags that several commands share.
type solverFlags struct{ cumulus.Options }

func (f *solverFlags) register(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.Var(newParsedFlag(&f.Method, "NAME", "lcg", cumulus.ParseMethod), "method", "lcg, or an encoding for a SAT solver: time, task or lazy")
	flags.Var(newParsedFlag(&f.Backend, "NAME", "builtin", parseBackend), "backend", backendNames+"; without --method, it selects time")
	flags.Var(newParsedFlag(&f.PB, "NAME", "auto", encode.ParsePB), "pb", "pseudo-Boolean encoding: auto, diagram, totalizer, sequential or adder")
	flags.Var(newParsedFlag(&f.Filters, "LIST", "auto", lcg.ParseFilter), "filter", "comma-separated filtering rules")
	flags.Var(newParsedFlag(&f.MaxClauses, "N", "", parsePositive[int64]), "max-clauses", "maximum clause count of an encoding")
	flags.Uint64Var(&f.Seed, "seed", 0, "random seed `N`")
	cmd.PersistentPreRunE = func(cmd *cobra.Command, _ []string) error { return f.selectMethod(cmd) }
}

// selectMethod makes --backend without --method select the method time, because lcg uses no backend.
func (f *solverFlags) selectMethod(cmd *cobra.Command) error {
	if f.Backend == nil || f.Method != cumulus.LCG {
		return nil
	}
	if cmd.Flags().Changed("method") {
		return errBackendWithLCG
	}
	f.Method = cumulus.Time
	return nil
}

func (f *solverFlags) registerWorkers(cmd *cobra.Command) {
	cmd.Flags().Var(newParsedFlag(&f.Workers, "N", "", parseWorkers), "workers", "number of search threads (default: one per core)")
}

// registerSearch adds the flags that select the search and its stop conditions.
func (f *solverFlags) registerSearch(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.BoolVar(&f.NoPresolve, "no-presolve", false, noPresolveUsage)
	flags.Var(newParsedFlag(&f.Strategies, "LIST", "auto", cumulus.ParseStrategies), "strategies", "any of "+strategyNames)
	flags.Var(newParsedFlag(&f.Branching, "NAME", "auto", cumulus.ParseBranching), "branching", "decisions of branch-and-bound: auto, activity or sgs")
	flags.Var(newParsedFlag(&f.Restarts, "NAME", "auto", cumulus.ParseRestarts), "restarts", restartsUsage)
	flags.Var(newParsedFlag(&f.InitialBound, "N", "", parseObjectiveValue), "initial-bound", "search objectives <= N first, and the others only if that fails")
	flags.Var(newParsedFlag(&f.TargetObjective, "N", "", parseObjectiveValue), "target-objective", "stop at a schedule with an objective <= N")
	flags.Var((*timeLimit)(&f.StallTimeout), "stall-timeout", "stop after this duration without a better schedule; 0 means no limit")
}

// checkSearch rejects the search flags that the method or the backend does not support.
func (f *solverFlags) checkSearch(cmd *cobra.Command) error {
	return checkSearchSupport(f.Method.String(), cmd.Flag("backend").Value.String(), f.Strategies.String(), f.Branching.String(), f.Restarts.String())
}

// checkSearchSupport takes canonical flag values, of which "" is the default.
func checkSearchSupport(method, backend, strategies, branching, restarts string) error {
	isAuto := func(value string) bool { return value == "" || value == "auto" }
	switch {
	case method != cumulus.LCG.String() && !isAuto(strategies) && !strings.Contains(strategies, cumulus.BranchAndBound.String()):
		return usageErrorf("--method %s requires branch-and-bound in --strategies, got %s", method, strategies)
	case backend != "" && backend != "builtin" && (!isAuto(branching) || !isAuto(restarts)):
		return usageErrorf("--branching and --restarts require --backend builtin, got %s", backend)
	}
	return nil
}

func parseObjectiveValue(text string) (*int64, error) {
	value, err := strconv.ParseInt(text, 10, 64)
	return &value, err
}

// warnAboutUnusedFlags warns about encoding flags that the selected method ignores.
func (f *solverFlags) warnAboutUnusedFlags(cmd *cobra.Command) {
	if f.Method == cumulus.LCG {
		warnAboutEncodingFlags(cmd)
	}
}

func warnAboutEncodingFlags(cmd *cobra.Command) {
	for _, name := range []string{"pb", "max-clauses"} {
		if flag := cmd.Flag(name); flag != nil && flag.Changed && flag.Value.String() != flag.DefValue {
			printWarning(cmd, "--"+name+" has no effect without --method time, task or lazy")
		}
	}
}

// wrapSearchError adds the project's path to err and, if the encoding is too large, the flags that
// avoid that.
func wrapSearchError(path string, err error) error {
	if _, tooLarge := errors.AsType[*encode.TooLargeError](err); tooLarge {
		err = fmt.Errorf("%w: use --method lcg, or raise --max-clauses", err)
	}
	return fmt.Errorf("%s: %w", displayName(path), err)
}

func parseWorkers(text string) (int, error) {
	if text == "0" {
		return 0, nil
	}
	return parsePositive[int](text)
}

func parsePositive[T int | int64](text string) (T, error) {
	n, err := strconv.ParseInt(text, 10, 64)
	if err != nil || n < 1 || int64(T(n)) != n {
		return 0, fmt.Errorf("expected an integer >= 1, got %q", text)
	}
	return T(n), nil
}
