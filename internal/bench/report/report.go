package report

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/docker/go-units"

	"github.com/cumulus-solver/cumulus/internal/algo/sliceutil"
	"github.com/cumulus-solver/cumulus/internal/bench/results"
)

// A Report is a set of rows, grouped by configuration and build.
type Report struct {
	// Series with the same name are adjacent.
	series          []series
	aggregatesSeeds bool
	// tracedInstance is the instance of the trace plot, or nil.
	tracedInstance *results.Key
	// SplitSummaries has one line for each split project and build.
	SplitSummaries []string
}

// Options select how a report groups and names its rows.
type Options struct {
	// AggregateSeeds merges the configurations that differ only in their seed.
	AggregateSeeds bool
	Labels         []Label
	// TracedInstance adds a plot of objective and bound for the instance with this file name or "set/name".
	TracedInstance string
}

// A seriesKey identifies the rows that may be aggregated.
type seriesKey struct {
	config results.Config
	build  results.Build
}

// A series has the rows of one configuration and build.
type series struct {
	seriesKey
	name string
	rows []results.Row
	// commonRows are the rows whose instances all of the compared series ran.
	commonRows []results.Row
	// counterTotals covers all sets and instances, also in a series that partitionSeries returns.
	counterTotals results.Row
}

// New groups rows, which may be in any order.
func New(rows []results.Row, options Options) (*Report, error) {
	rows = slices.SortedFunc(slices.Values(rows), func(a, b results.Row) int { return compareInstances(a.Key, b.Key) })
	r := &Report{aggregatesSeeds: options.AggregateSeeds}
	rowsByKey, rowsByBuild := map[seriesKey][]results.Row{}, map[string][]results.Row{}
	for _, row := range rows {
		key := seriesKey{row.Config, row.Build}
		rowsByKey[key] = append(rowsByKey[key], row)
		rowsByBuild[row.Build.String()] = append(rowsByBuild[row.Build.String()], row)
	}
	for _, build := range slices.Sorted(maps.Keys(rowsByBuild)) {
		for _, split := range results.FindSplits(rowsByBuild[build]) {
			summary := split.Summarize()
			if len(rowsByBuild) > 1 {
				summary += " (build " + build + ")"
			}
			r.SplitSummaries = append(r.SplitSummaries, removeControlCharacters(summary))
		}
	}
	r.addSeries(rowsByKey)
	if options.TracedInstance != "" {
		key, err := r.findInstance(options.TracedInstance)
		if err != nil {
			return nil, err
		}
		r.tracedInstance = &key
	}
	return r, r.applyLabels(options.Labels)
}

func (r *Report) addSeries(rowsByKey map[seriesKey][]results.Row) {
	toNameKey := func(key seriesKey) seriesKey {
		if r.aggregatesSeeds {
			key.config.Seed = 0
		}
		return key
	}
	nameKeys := sliceutil.Map(slices.Collect(maps.Keys(rowsByKey)), toNameKey)
	for key, rows := range rowsByKey {
		r.series = append(r.series, series{seriesKey: key, name: formatSeriesName(toNameKey(key), nameKeys), rows: rows, counterTotals: sumCounters(rows)})
	}
	slices.SortFunc(r.series, func(a, b series) int {
		return cmp.Or(cmp.Compare(a.config.Peer, b.config.Peer), compareNames(a.name, b.name))
	})
	selectCommonRows(r.series, AllRan)
}

// selectCommonRows sets commonRows in each of the compared series.
func selectCommonRows(compared []series, criterion Criterion) {
	runCounts := map[results.Key]int{}
	for _, s := range compared {
		for _, row := range s.rows {
			if criterion.isMetBy(row) {
				runCounts[getInstanceKey(row)]++
			}
		}
	}
	for i, s := range compared {
		compared[i].commonRows = slices.DeleteFunc(slices.Clone(s.rows), func(row results.Row) bool {
			return runCounts[getInstanceKey(row)] < len(compared)
		})
	}
}

// partitionSeries splits each series by a key of its rows. The parts keep the order of allSeries, and have no commonRows.
func partitionSeries[K comparable](allSeries []series, getKey func(results.Row) K) map[K][]series {
	parts := map[K][]series{}
	for _, s := range allSeries {
		rowsByKey := map[K][]results.Row{}
		for _, row := range s.rows {
			rowsByKey[getKey(row)] = append(rowsByKey[getKey(row)], row)
		}
		for key, rows := range rowsByKey {
			s.rows, s.commonRows = rows, nil
			parts[key] = append(parts[key], s)
		}
	}
	return parts
}

// groupByName groups adjacent series that have the same name. These differ only in their seed.
func groupByName(allSeries []series) (groups [][]series) {
	for i, s := range allSeries {
		if i == 0 || s.name != allSeries[i-1].name {
			groups = append(groups, nil)
		}
		groups[len(groups)-1] = append(groups[len(groups)-1], s)
	}
	return groups
}

// mergeSeeds returns one series for each name, with the median run on each instance.
func mergeSeeds(allSeries []series) (merged []series) {
	for _, seedSeries := range groupByName(allSeries) {
		s := seedSeries[0]
		s.rows = nil
		seriesByInstance := partitionSeries(seedSeries, getInstanceKey)
		for _, key := range slices.SortedFunc(maps.Keys(seriesByInstance), compareInstances) {
			runs := sliceutil.Map(seriesByInstance[key], func(part series) results.Row { return part.rows[0] })
			s.rows = append(s.rows, selectMedianRun(runs))
		}
		merged = append(merged, s)
	}
	selectCommonRows(merged, AllRan)
	return merged
}

func compareInstances(a, b results.Key) int {
	return cmp.Or(compareNames(a.Set, b.Set), compareNames(a.Instance, b.Instance), cmp.Compare(a.Hash, b.Hash))
}

// getInstanceKey returns the key of a row without its configuration.
func getInstanceKey(row results.Row) results.Key {
	return results.Key{Instance: row.Instance, Set: row.Set, Hash: row.Hash}
}

// compareNames orders numbers by value: j30 before j120, and j301_2 before j301_10.
func compareNames(a, b string) int {
	countDigits := func(text string) int { return len(text) - len(strings.TrimLeft(text, "0123456789")) }
	for i := range min(len(a), len(b)) {
		if lengthA, lengthB := countDigits(a[i:]), countDigits(b[i:]); lengthA > 0 && lengthB > 0 && lengthA != lengthB {
			return cmp.Compare(lengthA, lengthB)
		}
		if a[i] != b[i] {
			return cmp.Compare(a[i], b[i])
		}
	}
	return cmp.Compare(len(a), len(b))
}

// formatSeriesName returns the name of the solver, followed by the settings that vary among allKeys.
func formatSeriesName(key seriesKey, allKeys []seriesKey) string {
	listSettings := func(k seriesKey) []string {
		return []string{
			fmt.Sprintf("workers=%d", k.config.Workers),
			fmt.Sprintf("limit=%gs", k.config.TimeLimit),
			"memory=" + units.BytesSize(float64(k.config.MemoryLimit)),
			fmt.Sprintf("seed=%d", k.config.Seed),
			"build=" + k.build.String(),
		}
	}
	name := key.config.SolverName()
	for i, setting := range listSettings(key) {
		if slices.ContainsFunc(allKeys, func(other seriesKey) bool { return listSettings(other)[i] != setting }) {
			name += " " + setting
		}
	}
	return name
}

// getPenalizedSeconds returns the time of a run that ended with a proof, and otherwise its time limit.
func getPenalizedSeconds(row results.Row) float64 {
	if row.Status.IsProven() {
		return row.Seconds
	}
	return row.Config.TimeLimit
}

// describeEnvironments returns one line for each combination of limits, build and machine.
func (r *Report) describeEnvironments() []string {
	lines := map[string]bool{}
	for _, s := range r.series {
		for _, row := range s.rows {
			config, machine := row.Config, row.Machine
			lines[fmt.Sprintf("Each run: time %g s, memory %s, workers %d. Cumulus %s on %s, %d cores, %s/%s.",
				config.TimeLimit, units.BytesSize(float64(config.MemoryLimit)), config.Workers, row.Build,
				machine.CPU, machine.Cores, machine.OS, machine.Arch)] = true
		}
	}
	return slices.Sorted(maps.Keys(lines))
}
