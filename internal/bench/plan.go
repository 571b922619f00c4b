package bench

import (
	"bytes"
	"cmp"
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/cumulus-solver/cumulus/internal/algo/sliceutil"
	"github.com/cumulus-solver/cumulus/internal/bench/results"
)

// KnownBound is the initial bound that selects each instance's best known upper bound, if it has one.
const KnownBound = "known"

// A Matrix lists the values of each setting. An experiment runs their Cartesian product.
type Matrix struct {
	Methods, Backends, PBs, Filters, Peers          []string
	Strategies, Branchings, Restarts, InitialBounds []string
	Seeds                                           []uint64
	// NoPresolve applies to all methods, but not to peers.
	NoPresolve bool
	// BaseConfig has the worker count and the limits.
	BaseConfig results.Config
}

// ListConfigs returns the Cartesian product without duplicates. The method lcg ignores Backends and
// PBs, and peers vary only by seed.
func (m Matrix) ListConfigs() []results.Config {
	type config = results.Config
	baseConfigs := []config{m.BaseConfig}
	var methodConfigs, peerConfigs []config
	if len(m.Methods) > 0 {
		methodConfigs = combineWith(baseConfigs, m.Methods, func(c *config, method string) { c.Method, c.NoPresolve = method, m.NoPresolve })
		methodConfigs = combineWith(methodConfigs, m.Backends, func(c *config, backend string) { c.Backend = selectEncodingOption(c, backend, "builtin") })
		methodConfigs = combineWith(methodConfigs, m.PBs, func(c *config, pb string) { c.PB = selectEncodingOption(c, pb, "auto") })
		methodConfigs = combineWith(methodConfigs, m.Filters, func(c *config, filter string) { c.Filter = omitDefault(filter, "auto") })
		methodConfigs = combineWith(methodConfigs, m.Strategies, func(c *config, set string) { c.Strategies = omitDefault(set, "auto") })
		methodConfigs = combineWith(methodConfigs, m.Branchings, func(c *config, rule string) { c.Branching = omitDefault(rule, "auto") })
		methodConfigs = combineWith(methodConfigs, m.Restarts, func(c *config, schedule string) { c.Restarts = omitDefault(schedule, "auto") })
		methodConfigs = combineWith(methodConfigs, m.InitialBounds, func(c *config, bound string) { c.InitialBound = omitDefault(bound, "auto") })
	}
	if len(m.Peers) > 0 {
		peerConfigs = combineWith(baseConfigs, m.Peers, func(c *config, peer string) { c.Peer = peer })
	}
	return combineWith(append(methodConfigs, peerConfigs...), m.Seeds, func(c *config, seed uint64) { c.Seed = seed })
}

// combineWith returns the product of configs and values, or configs if values is empty.
func combineWith[T any](configs []results.Config, values []T, setValue func(*results.Config, T)) []results.Config {
	if len(values) == 0 {
		return configs
	}
	var combined []results.Config
	for _, config := range configs {
		for _, value := range values {
			setValue(&config, value)
			if !slices.Contains(combined, config) {
				combined = append(combined, config)
			}
		}
	}
	return combined
}

func selectEncodingOption(c *results.Config, value, defaultValue string) string {
	if c.Method == "lcg" {
		return ""
	}
	return omitDefault(value, defaultValue)
}

// omitDefault returns "" for defaultValue, so that an explicit default and an omitted option give
// equal configurations.
func omitDefault(value, defaultValue string) string {
	if value == defaultValue {
		return ""
	}
	return value
}

// A Run is one configuration on one instance.
type Run struct {
	*Instance
	Config results.Config
}

// Key identifies the run's row.
func (r Run) Key() results.Key {
	return results.Key{Instance: r.Name, Set: r.Set, Hash: r.Hash, Config: r.Config}
}

// PlanRuns lists the runs grouped by instance, so that an interrupted experiment has results of all
// configurations on the same instances.
func PlanRuns(instances []*Instance, configs []results.Config) []Run {
	var runs []Run
	for _, instance := range instances {
		for _, config := range configs {
			runs = append(runs, Run{instance, config})
		}
	}
	return runs
}

// A Shard is part Index of Count parts of an experiment, numbered from 1. The zero Shard selects
// all runs.
type Shard struct{ Index, Count int }

// ParseShard parses "i/n".
func ParseShard(text string) (Shard, error) {
	index, count, _ := strings.Cut(text, "/")
	i, errIndex := strconv.Atoi(index)
	n, errCount := strconv.Atoi(count)
	if cmp.Or(errIndex, errCount) != nil || i < 1 || i > n {
		return Shard{}, fmt.Errorf("expected i/n with 1 <= i <= n, such as 2/8, got %q", text)
	}
	return Shard{i, n}, nil
}

// SelectRuns assigns the runs to shards round-robin, in the order of their key hashes. Shard sizes
// differ by at most one, hard instances are spread evenly, and the result is independent of the
// machine and the order of runs.
func (s Shard) SelectRuns(runs []Run) []Run {
	if s.Count == 0 {
		return runs
	}
	hashes := make([][sha256.Size]byte, len(runs))
	order := make([]int, len(runs))
	for i, run := range runs {
		key, _ := json.Marshal(run.Key()) // cannot fail for strings and finite numbers
		hashes[i], order[i] = sha256.Sum256(key), i
	}
	slices.SortFunc(order, func(a, b int) int { return bytes.Compare(hashes[a][:], hashes[b][:]) })
	var selectedIndexes []int
	for rank, i := range order {
		if rank%s.Count == s.Index-1 {
			selectedIndexes = append(selectedIndexes, i)
		}
	}
	slices.Sort(selectedIndexes)
	return sliceutil.Map(selectedIndexes, func(i int) Run { return runs[i] })
}
