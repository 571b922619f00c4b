package report

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/cumulus-solver/cumulus/internal/bench/results"
)

// A Criterion selects the common instances: those on which all compared runs meet it.
type Criterion string

// The zero value is equivalent to AllRan.
const (
	AllRan    Criterion = "run"
	AllSolved Criterion = "solved"
	AllProved Criterion = "proven"
)

func (c Criterion) isMetBy(row results.Row) bool {
	return (c != AllSolved || isSolved(row)) && (c != AllProved || isProven(row))
}

// TableOptions select the lines and columns of a table.
type TableOptions struct {
	// ColumnKeys are elements of [ListColumnKeys]. Without keys, the table has the informative default columns.
	ColumnKeys []string
	// ByInstance gives a line for each instance instead of each set.
	ByInstance bool
	// Common selects the instances that means and totals cover, and that a table by instance lists.
	Common Criterion
}

// A Table has one line for each set or instance, and configuration.
type Table struct {
	columns []column
	// nameColumnCount is the number of columns before the statistics.
	nameColumnCount int
	// hasRanges is true if the statistics are aggregated over seeds.
	hasRanges bool
	lines     []tableLine
}

type tableLine struct {
	// startsGroup is true for the first line of a set or instance.
	startsGroup bool
	names       []string
	// seedSeries has one series, or with aggregation one for each seed.
	seedSeries []series
	cells      []cell
}

// A cell has the formatted median and range of a statistic over the seeds for which it is defined. All are empty if there
// is no such seed.
type cell struct{ median, minimum, maximum string }

func (l tableLine) formatCells() []string {
	texts := slices.Clone(l.names)
	for _, c := range l.cells {
		if c.minimum == c.maximum {
			texts = append(texts, c.median)
		} else {
			texts = append(texts, fmt.Sprintf("%s [%s, %s]", c.median, c.minimum, c.maximum))
		}
	}
	return texts
}

// BuildTable summarizes the runs. If a table by set has several sets, the last lines cover all of them.
func (r *Report) BuildTable(options TableOptions) (*Table, error) {
	t := &Table{hasRanges: r.aggregatesSeeds}
	nameKeys := []string{"set", "configuration"}
	if options.ByInstance {
		nameKeys, t.lines = []string{"set", "instance", "configuration", "status"}, r.buildInstanceLines(options.Common)
	} else {
		t.lines = r.buildSetLines(options.Common)
	}
	if r.aggregatesSeeds {
		nameKeys = append(nameKeys, "seeds")
		for i, line := range t.lines {
			t.lines[i].names = append(t.lines[i].names, strconv.Itoa(len(line.seedSeries)))
		}
	}
	t.nameColumnCount = len(nameKeys)
	for _, key := range nameKeys {
		t.columns = append(t.columns, column{Key: key, Title: key})
	}
	keys := options.ColumnKeys
	if len(keys) == 0 {
		keys = t.selectDefaultKeys(options)
	}
	for _, key := range keys {
		index := slices.Index(ListColumnKeys(), key)
		if index < 0 {
			return nil, fmt.Errorf("unknown column %q: expected one of %v", key, ListColumnKeys())
		}
		t.addColumn(listStatistics()[index])
	}
	return t, nil
}

// selectDefaultKeys omits the statistics that are undefined in all lines, and those meant for the other kind of table.
func (t *Table) selectDefaultKeys(options TableOptions) (keys []string) {
	omittedKeys := []string{"objective", "bound", "seconds", "cpu_seconds"}
	if options.ByInstance {
		omittedKeys = []string{"runs", "proven", "solved", "failed", "common", "cpu_seconds", "mean_time", "total_time", "over_critical_path"}
	}
	for _, c := range listStatistics() {
		isInformative := func(s series) bool {
			_, isDefined := c.compute(s)
			return isDefined && (c.Key != "common" || len(s.commonRows) < len(s.rows))
		}
		if !slices.Contains(omittedKeys, c.Key) &&
			slices.ContainsFunc(t.lines, func(l tableLine) bool { return slices.ContainsFunc(l.seedSeries, isInformative) }) {
			keys = append(keys, c.Key)
		}
	}
	return keys
}

func (t *Table) addColumn(c column) {
	t.columns = append(t.columns, c)
	for i, line := range t.lines {
		t.lines[i].cells = append(t.lines[i].cells, c.computeCell(line.seedSeries))
	}
}

func (c column) computeCell(seedSeries []series) cell {
	var values []float64
	for _, s := range seedSeries {
		if value, ok := c.compute(s); ok {
			values = append(values, value)
		}
	}
	count := len(values)
	if count == 0 {
		return cell{}
	}
	slices.Sort(values)
	return cell{c.formatValue((values[(count-1)/2] + values[count/2]) / 2), c.formatValue(values[0]), c.formatValue(values[count-1])}
}

func (c column) formatValue(value float64) string {
	if c.decimals == upToTwoDecimals {
		return strings.TrimSuffix(strings.TrimRight(strconv.FormatFloat(value, 'f', 2, 64), "0"), ".")
	}
	return strconv.FormatFloat(value, 'f', c.decimals, 64)
}

// buildLines returns a line for each configuration in compared, whose names start with groupNames.
func buildLines(compared []series, criterion Criterion, groupNames ...string) (lines []tableLine) {
	compared = slices.Clone(compared)
	selectCommonRows(compared, criterion)
	for i, seedSeries := range groupByName(compared) {
		names := append(slices.Clone(groupNames), seedSeries[0].name)
		lines = append(lines, tableLine{startsGroup: i == 0, names: names, seedSeries: seedSeries})
	}
	return lines
}

// buildSetLines compares, in each set, only the series that have rows in it.
func (r *Report) buildSetLines(criterion Criterion) (lines []tableLine) {
	seriesBySet := partitionSeries(r.series, func(row results.Row) string { return row.Set })
	for _, set := range slices.SortedFunc(maps.Keys(seriesBySet), compareNames) {
		lines = append(lines, buildLines(seriesBySet[set], criterion, set)...)
	}
	if len(seriesBySet) > 1 {
		lines = append(lines, buildLines(r.series, criterion, "all")...)
	}
	return lines
}

func (r *Report) buildInstanceLines(criterion Criterion) (lines []tableLine) {
	seriesByInstance := partitionSeries(r.series, getInstanceKey)
	for _, key := range slices.SortedFunc(maps.Keys(seriesByInstance), compareInstances) {
		for _, line := range buildLines(seriesByInstance[key], criterion, key.Set, key.Instance) {
			if len(line.seedSeries[0].commonRows) > 0 {
				line.names = append(line.names, formatStatuses(line.seedSeries))
				lines = append(lines, line)
			}
		}
	}
	return lines
}

// formatStatuses returns the status of single-row series, or if they differ, the count of each: "2 optimal, 1 feasible".
func formatStatuses(seedSeries []series) string {
	counts := map[results.Status]int{}
	for _, s := range seedSeries {
		counts[s.rows[0].Status]++
	}
	if len(counts) == 1 {
		return string(seedSeries[0].rows[0].Status)
	}
	var texts []string
	for _, status := range slices.SortedFunc(maps.Keys(counts), func(a, b results.Status) int { return cmp.Or(counts[b]-counts[a], cmp.Compare(a, b)) }) {
		texts = append(texts, fmt.Sprintf("%d %s", counts[status], status))
	}
	return strings.Join(texts, ", ")
}
