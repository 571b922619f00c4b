package main

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/docker/go-units"
	"github.com/spf13/cobra"

	"github.com/cumulus-solver/cumulus"
	"github.com/cumulus-solver/cumulus/encode"
	"github.com/cumulus-solver/cumulus/internal/bench"
	"github.com/cumulus-solver/cumulus/internal/bench/results"
	"github.com/cumulus-solver/cumulus/lcg"
)

// matrixFlags are the flags whose Cartesian product bench runs.
type matrixFlags struct {
	bench.Matrix
	timeLimit timeLimit
}

func (f *matrixFlags) register(cmd *cobra.Command) {
	f.BaseConfig, f.timeLimit = results.Config{Workers: 1, MemoryLimit: 4 << 30}, timeLimit(10*time.Second)
	flags := cmd.Flags()
	flags.Var(newListFlag(&f.Methods, parseBenchMethod), "method", "any of lcg, time, task and lazy, or none to run peers alone (default lcg)")
	flags.Var(newListFlag(&f.Backends, parseBenchBackend), "backend", "SAT solvers for the encodings: builtin, gophersat, gini, exec:COMMAND")
	flags.Var(newListFlag(&f.PBs, canonicalizeWith(encode.ParsePB)), "pb", "any of auto, diagram, totalizer, sequential and adder")
	flags.Var(newListFlag(&f.Filters, canonicalizeSetWith(lcg.ParseFilter)), "filter", "filters to compare; join those of one configuration with +")
	flags.Var(newListFlag(&f.Strategies, canonicalizeSetWith(cumulus.ParseStrategies)), "strategies", "auto, or any of "+strategyNames+", joined with +")
	flags.Var(newListFlag(&f.Branchings, canonicalizeWith(cumulus.ParseBranching)), "branching", "any of auto, activity and sgs")
	flags.Var(newListFlag(&f.Restarts, canonicalizeWith(cumulus.ParseRestarts)), "restarts", restartsUsage)
	flags.Var(newListFlag(&f.InitialBounds, parseBenchBound), "initial-bound", "any of auto, an integer, and known: the upper bound from --bounds")
	flags.Var(newListFlag(&f.Seeds, parseSeed), "seed", "seeds (default 0)")
	flags.Var(newListFlag(&f.Peers, func(peer string) (string, error) { return peer, nil }), "peer", "MiniZinc solvers to run as well, each with any flags")
	flags.BoolVar(&f.NoPresolve, "no-presolve", false, noPresolveUsage)
	flags.Var(&f.timeLimit, "time-limit", "the limit of each run")
	flags.Var(newParsedFlag(&f.BaseConfig.Workers, "N", "1", parsePositive[int]), "workers", "the threads of each run")
	flags.Var(newParsedFlag(&f.BaseConfig.MemoryLimit, "SIZE", "4GiB", parseMemory), "memory-limit", "the memory of each run; 0 means no limit")
}

const noMethod = "none"

// buildConfigs returns the configurations, after checking that each peer runs.
func (f *matrixFlags) buildConfigs(cmd *cobra.Command) ([]results.Config, error) {
	if f.timeLimit == 0 {
		return nil, usageErrorf("bench requires --time-limit > 0")
	}
	f.BaseConfig.TimeLimit = time.Duration(f.timeLimit).Seconds()
	if len(f.Methods) == 0 && len(f.Backends) > 0 {
		f.Methods = []string{cumulus.Time.String()}
	} else if len(f.Methods) == 0 {
		f.Methods = []string{cumulus.LCG.String()}
	}
	f.Methods = slices.DeleteFunc(f.Methods, func(method string) bool { return method == noMethod })
	usesEncoding := slices.ContainsFunc(f.Methods, func(method string) bool { return method != cumulus.LCG.String() })
	configs := f.ListConfigs()
	switch {
	case len(configs) == 0:
		return nil, usageErrorf("--method none requires --peer")
	case !usesEncoding && len(f.Backends) > 0:
		return nil, errBackendWithLCG
	case !usesEncoding && len(f.PBs) > 1:
		return nil, usageErrorf("several values of --pb require --method time, task or lazy")
	case !usesEncoding:
		warnAboutEncodingFlags(cmd)
	}
	if slices.Contains(f.InitialBounds, bench.KnownBound) && !cmd.Flags().Changed("bounds") {
		return nil, usageErrorf("--initial-bound known requires --bounds")
	}
	for _, config := range configs {
		if err := checkSearchSupport(config.Method, config.Backend, config.Strategies, config.Branching, config.Restarts); err != nil {
			return nil, err
		}
		if config.Peer != "" && config.Seed == configs[0].Seed {
			if err := bench.CheckPeer(cmd.Context(), config); err != nil {
				return nil, err
			}
		}
	}
	return configs, nil
}

// canonicalizeWith returns a parser that yields the canonical name of a value, so that equal
// configurations have equal keys.
func canonicalizeWith[T fmt.Stringer](parse func(string) (T, error)) func(string) (string, error) {
	return func(text string) (string, error) {
		value, err := parse(text)
		return value.String(), err
	}
}

func parseBenchMethod(text string) (string, error) {
	if text == noMethod {
		return text, nil
	}
	return canonicalizeWith(cumulus.ParseMethod)(text)
}

func parseBenchBackend(text string) (string, error) {
	_, err := parseBackend(text)
	return text, err
}

// canonicalizeSetWith is [canonicalizeWith] for a set whose elements are joined with +.
func canonicalizeSetWith[T fmt.Stringer](parse func(string) (T, error)) func(string) (string, error) {
	return func(text string) (string, error) { return canonicalizeWith(parse)(strings.ReplaceAll(text, "+", ",")) }
}

func parseBenchBound(text string) (string, error) {
	if text == "auto" || text == bench.KnownBound {
		return text, nil
	}
	value, err := strconv.ParseInt(text, 10, 64)
	if err != nil {
		return "", fmt.Errorf("expected auto, known or an integer, got %q", text)
	}
	return strconv.FormatInt(value, 10), nil
}

func parseSeed(text string) (uint64, error) { return strconv.ParseUint(text, 10, 64) }

func parseMemory(text string) (int64, error) {
	size, err := units.RAMInBytes(text)
	if err != nil || size != 0 && size < 1<<20 {
		return 0, fmt.Errorf("expected 0 or a size >= 1MiB, such as 500MiB or 4GiB, got %q", text)
	}
	return size, nil
}
