package report

import (
	"encoding/xml"
	"io"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cumulus-solver/cumulus/internal/bench/bestknown"
	"github.com/cumulus-solver/cumulus/internal/bench/results"
)

// newRow returns a row for an instance with critical path 40 and known bounds [50, 60].
func newRow(set, instance, method string, status results.Status, seconds float64, bound, objective int64) results.Row {
	row := results.Row{
		Key:    results.Key{Set: set, Instance: instance, Config: results.Config{Method: method, TimeLimit: 10}},
		Status: status, Seconds: seconds,
		CriticalPath: new(int64(40)), Known: bestknown.Bounds{Lower: new(int64(50)), Upper: new(int64(60))},
	}
	if objective > 0 {
		row.Bound, row.Objective = &bound, &objective
	}
	return row
}

func buildRows() []results.Row {
	encoded := newRow("j30", "a", "time", results.Optimal, 4, 60, 60)
	encoded.Variables, encoded.Clauses = 100, 700
	return []results.Row{
		newRow("j120", "c", "lcg", results.Infeasible, 3, 0, 0),
		newRow("j30", "a", "lcg", results.Optimal, 2, 60, 60),
		newRow("j30", "b", "lcg", results.Feasible, 10.05, 30, 66),
		encoded,
		newRow("j30", "b", "time", results.Failed, 0.5, 0, 0),
	}
}

func newReport(t *testing.T, rows []results.Row) *Report {
	t.Helper()
	r, err := New(rows, Options{})
	require.NoError(t, err)
	return r
}

func formatTable(t *testing.T, rows []results.Row, write func(*Table, io.Writer) error, columns ...string) string {
	t.Helper()
	table, err := newReport(t, rows).BuildTable(TableOptions{ColumnKeys: columns})
	require.NoError(t, err)
	var out strings.Builder
	require.NoError(t, write(table, &out))
	return out.String()
}

func TestTableStatistics(t *testing.T) {
	const expected = `set,configuration,runs,proven,solved,failed,common,mean_time,total_time,over_critical_path,over_upper,under_lower,variables,clauses
j30,lcg,2,1,2,0,2,6.000,12.0,57.50,5.000,10.000,,
j30,time,2,1,1,1,2,7.000,14.0,50.00,0.000,-20.000,100,700
j120,lcg,1,1,0,0,1,3.000,3.0,,,,,
all,lcg,3,2,2,0,2,6.000,12.0,57.50,5.000,10.000,,
all,time,2,1,1,1,2,7.000,14.0,50.00,0.000,-20.000,100,700
`
	rows := buildRows()
	assert.Equal(t, expected, formatTable(t, rows, (*Table).WriteCSV))
	slices.Reverse(rows)
	assert.Equal(t, expected, formatTable(t, rows, (*Table).WriteCSV))

	_, err := newReport(t, rows).BuildTable(TableOptions{ColumnKeys: []string{"speed"}})
	assert.ErrorContains(t, err, `unknown column "speed"`)
}

func TestMeansCoverOnlyCommonInstances(t *testing.T) {
	rows := []results.Row{
		newRow("j30", "a", "lcg", results.Optimal, 2, 60, 60), newRow("j30", "a", "time", results.Optimal, 4, 60, 60),
		newRow("j30", "b", "lcg", results.Feasible, 10, 30, 66),
	}
	assert.Equal(t, "set,configuration,runs,common,mean_time,total_time,over_upper\nj30,lcg,2,1,2.000,2.0,0.000\nj30,time,1,1,4.000,4.0,0.000\n",
		formatTable(t, rows, (*Table).WriteCSV, "runs", "common", "mean_time", "total_time", "over_upper"))
	r := newReport(t, rows)
	gap := r.buildGapPlot(r.buildTimeAxis()).curves[0].points
	assert.Zero(t, gap[len(gap)-1].y)
	assert.NotContains(t, formatTable(t, rows[:2], (*Table).WriteCSV), "common")

	plots, err := newReport(t, rows[1:]).DrawPlots()
	require.NoError(t, err)
	assert.Empty(t, plots, "no instance is common")
}

func TestEachBuildHasItsOwnLine(t *testing.T) {
	rows := []results.Row{newRow("j30", "a", "lcg", results.Optimal, 2, 60, 60), newRow("j30", "a", "lcg", results.Optimal, 4, 60, 60)}
	rows[0].Build, rows[1].Build = results.Build{Version: "(devel)", ExecutableHash: "0a"}, results.Build{Version: "v1.0.0"}
	assert.Equal(t, "set,configuration,mean_time\nj30,lcg build=(devel)/0a,2.000\nj30,lcg build=v1.0.0,4.000\n",
		formatTable(t, rows, (*Table).WriteCSV, "mean_time"))
}

func TestAbbreviationKeepsTheDifference(t *testing.T) {
	padding := strings.Repeat("x", 50)
	for _, c := range []struct{ name, otherName, expected string }{
		{"lcg", padding, "lcg"},
		{padding + "old" + padding, padding + "new" + padding, "…" + padding[:13] + "old" + padding[:14] + "…"},
		{padding + " -q", padding, "…" + padding[:27] + " -q"},
		{padding, padding + " -q", "…" + padding[:30]},
		{"a" + padding + "b", "c" + padding + "d", "a" + padding[:14] + "…" + padding[:14] + "b"},
	} {
		assert.Equal(t, c.expected, abbreviateName(c.name, c.otherName))
	}
}

func TestTablesEscapeNames(t *testing.T) {
	rows := []results.Row{newRow(`=a_b|\x`, "a", "lcg", results.Unknown, 10, 0, 0)}
	assert.Equal(t, `set      configuration  over UB %
=a_b|\x  lcg                    -
`, formatTable(t, rows, (*Table).WriteText, "over_upper"))
	assert.Equal(t, `| set        | configuration | runs |
|------------|---------------|-----:|
| =a\_b\|\\x | lcg           |    1 |
`, formatTable(t, rows, (*Table).WriteMarkdown, "runs"))
	assert.Equal(t, `\begin{tabular}{llr}
\hline
set                              & configuration & over UB \% \\
\hline
=a\_b\textbar{}\textbackslash{}x & lcg           &          - \\
\hline
\end{tabular}
`, formatTable(t, rows, (*Table).WriteLaTeX, "over_upper"))
	assert.Equal(t, "set,configuration,runs\n'=a_b|\\x,lcg,1\n", formatTable(t, rows, (*Table).WriteCSV, "runs"))
}

func TestNamesShowTheSettingsThatDiffer(t *testing.T) {
	a := results.Config{Method: "time", Backend: "gophersat", PB: "bdd", Seed: 1, Workers: 1, TimeLimit: 10}
	b := results.Config{Peer: "gecode", Seed: 2, Workers: 1, TimeLimit: 10}
	assert.Equal(t, "time gophersat pb=bdd", formatSeriesName(seriesKey{config: a}, []seriesKey{{config: a}}))
	assert.Equal(t, "gecode seed=2", formatSeriesName(seriesKey{config: b}, []seriesKey{{config: a}, {config: b}}))
}

func TestGapFollowsTheTrace(t *testing.T) {
	row := newRow("j30", "a", "lcg", results.Optimal, 5, 50, 50)
	row.Trace = []results.TracePoint{
		{Seconds: 1, Objective: new(int64(80))}, {Seconds: 2, Objective: new(int64(60)), Bound: new(int64(45))},
		{Seconds: 4, Objective: new(int64(50)), Bound: new(int64(50))},
	}
	for seconds, expected := range map[float64]float64{0.5: 1, 1: 0.5, 3: 0.25, 4.5: 0.25, 5: 0} {
		assert.InDelta(t, expected, computeGap(row, seconds), 1e-9, "at %g s", seconds)
	}
}

func TestCactusCountsProofsInOrderOfTime(t *testing.T) {
	r := newReport(t, append(buildRows(), newRow("j120", "c", "time", results.Unknown, 10, 0, 0), newRow("j120", "only lcg", "lcg", results.Optimal, 1, 60, 60)))
	assert.Equal(t, []point{{0, 0}, {2, 0}, {2, 1}, {3, 1}, {3, 2}, {10, 2}}, r.buildCactusPlot(r.buildTimeAxis()).curves[0].points)
}

func TestPlotsEscapeNames(t *testing.T) {
	const name = "</svg><script>&\x01"
	r := newReport(t, append(buildRows(), newRow("j30", name, name, results.Optimal, 0, 1, 1), newRow("j30", name, "lcg", results.Unknown, 10, 0, 0),
		newRow("j30", "a", name, results.Optimal, 0, 1, 1)))
	plots, err := r.DrawPlots()
	require.NoError(t, err)
	markerCounts := map[string]int{}
	for _, plot := range plots {
		var parsed struct {
			Dots []string `xml:"circle>title"`
		}
		require.NoError(t, xml.Unmarshal([]byte(plot.SVG), &parsed), plot.Name)
		markerCounts[plot.Name] = len(parsed.Dots)
	}
	assert.Equal(t, map[string]int{"cactus": 0, "gap": 0, "scatter-1-2": 2, "scatter-1-3": 1, "scatter-2-3": 2}, markerCounts)

	table, err := r.BuildTable(TableOptions{})
	require.NoError(t, err)
	var page strings.Builder
	require.NoError(t, r.WriteHTML(&page, table, []string{name}))
	assert.NotContains(t, page.String(), "<script")
}
