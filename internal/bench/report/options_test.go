package report

import (
	"io"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cumulus-solver/cumulus/internal/algo/sliceutil"
	"github.com/cumulus-solver/cumulus/internal/bench/results"
)

func formatReport(t *testing.T, rows []results.Row, options Options, tableOptions TableOptions, write func(*Table, io.Writer) error) string {
	t.Helper()
	r, err := New(rows, options)
	require.NoError(t, err)
	table, err := r.BuildTable(tableOptions)
	require.NoError(t, err)
	var out strings.Builder
	require.NoError(t, write(table, &out))
	return out.String()
}

// buildSeedRows returns runs of one method on the instances a and b, with three seeds.
func buildSeedRows() (rows []results.Row) {
	for seed, seconds := range [][2]float64{{4, 2}, {1, 10}, {7, 1}} {
		for i, instance := range []string{"a", "b"} {
			row := newRow("j30", instance, "lcg", results.Optimal, seconds[i], 60, 60)
			if seconds[i] == row.Config.TimeLimit {
				row = newRow("j30", instance, "lcg", results.Feasible, seconds[i], 50, 66)
			}
			row.Config.Seed = uint64(seed)
			rows = append(rows, row)
		}
	}
	return rows
}

func TestUnreportedCountersAreBlank(t *testing.T) {
	rows := buildRows()[1:]
	rows[0].Conflicts, rows[0].Decisions, rows[0].Propagations, rows[0].SolveSeconds = 10, 30, 500, 1.5
	rows[1].SolveSeconds = 0.5
	rows[2].Conflicts = 7 // a row of a build without the other counters, next to a failed run
	assert.Equal(t, "set,configuration,conflicts,decisions,propagations,restarts,solve_seconds\nj30,lcg,5,15,250,0,1.0000\nj30,time,7,,,,\n",
		formatTable(t, rows, (*Table).WriteCSV, "conflicts", "decisions", "propagations", "restarts", "solve_seconds"))
}

func TestAggregationGivesMedianAndRange(t *testing.T) {
	options, tableOptions := Options{AggregateSeeds: true}, TableOptions{ColumnKeys: []string{"runs", "mean_time"}}
	assert.Equal(t, "set  configuration  seeds  runs                mean s\nj30  lcg            3         2  4.000 [3.000, 5.500]\n",
		formatReport(t, buildSeedRows(), options, tableOptions, (*Table).WriteText))
	tableOptions.ColumnKeys = []string{"proven"}
	assert.Equal(t, "set,configuration,seeds,proven,proven_min,proven_max\nj30,lcg,2,1.5,1,2\n",
		formatReport(t, buildSeedRows()[:4], options, tableOptions, (*Table).WriteCSV))
}

func TestPlotsUseTheMedianRun(t *testing.T) {
	r, err := New(buildSeedRows(), Options{AggregateSeeds: true})
	require.NoError(t, err)
	merged := mergeSeeds(r.series)
	require.Len(t, merged, 1)
	assert.Equal(t, []float64{4, 2}, sliceutil.Map(merged[0].commonRows, getPenalizedSeconds))
}

func TestCommonCriterionSelectsInstances(t *testing.T) {
	rows := buildRows()[1:]
	rows = append(rows, newRow("j30", "c", "lcg", results.Optimal, 6, 60, 60), newRow("j30", "c", "time", results.Feasible, 10, 50, 60))
	for criterion, expected := range map[Criterion]string{
		AllRan:    "j30,lcg,2,3,6.000\nj30,time,1,3,8.000\n",
		AllSolved: "j30,lcg,2,2,4.000\nj30,time,1,2,7.000\n",
		AllProved: "j30,lcg,2,1,2.000\nj30,time,1,1,4.000\n",
	} {
		tableOptions := TableOptions{ColumnKeys: []string{"proven", "common", "mean_time"}, Common: criterion}
		assert.Equal(t, "set,configuration,proven,common,mean_time\n"+expected, formatReport(t, rows, Options{}, tableOptions, (*Table).WriteCSV))
	}
}

func TestTableByInstance(t *testing.T) {
	tableOptions := TableOptions{ByInstance: true, ColumnKeys: []string{"objective", "seconds"}}
	const provenLines = "set,instance,configuration,status,objective,seconds\nj30,a,lcg,optimal,60,2.000\nj30,a,time,optimal,60,4.000\n"
	assert.Equal(t, provenLines+"j30,b,lcg,feasible,66,10.050\nj30,b,time,error,,0.500\nj120,c,lcg,infeasible,,3.000\n",
		formatReport(t, buildRows(), Options{}, tableOptions, (*Table).WriteCSV))
	assert.Contains(t, formatReport(t, buildSeedRows(), Options{AggregateSeeds: true}, tableOptions, (*Table).WriteCSV),
		"j30,b,lcg,\"2 optimal, 1 feasible\",3,60,60,66,2.000,1.000,10.000\n")
	tableOptions.Common = AllSolved
	assert.Equal(t, provenLines, formatReport(t, buildRows(), Options{}, tableOptions, (*Table).WriteCSV))
}

func TestNamesAreOrderedByTheirNumbers(t *testing.T) {
	expected := []string{"j30", "j301_2.sm", "j301_10.sm", "j302_1.sm", "j3010_1.sm", "ja"}
	actual := slices.Clone(expected)
	slices.Reverse(actual)
	slices.SortFunc(actual, compareNames)
	assert.Equal(t, expected, actual)
}

func buildConfigurationRows() (rows []results.Row) {
	for _, config := range []results.Config{{Method: "lcg"}, {Method: "task"}, {Method: "time", PB: "bdd"}, {Method: "time", PB: "adder"}} {
		config.NoPresolve = true
		rows = append(rows, results.Row{Key: results.Key{Config: config}})
	}
	return rows
}

func TestLabelsRenameAndOrderConfigurations(t *testing.T) {
	for expected, labels := range map[string][]Label{
		"T pb=adder|T pb=bdd|G|task no-presolve": {{"T", "time"}, {"G", "lcg"}},
		"T|B|lcg no-presolve|task no-presolve":   {{"T", "time"}, {"B", "pb=bdd time"}},
	} {
		r, err := New(buildConfigurationRows(), Options{Labels: labels})
		require.NoError(t, err)
		assert.Equal(t, expected, sliceutil.Join(r.series, func(s series) string { return s.name }, "|"))
	}
}

func TestInvalidLabelsAreRejected(t *testing.T) {
	for expected, labels := range map[string][]Label{
		`"flow" selects none of the configurations ["lcg no-presolve"`: {{"F", "flow"}},
		`both have the label "X"`:                                      {{"X", "lcg"}, {"X", "task"}},
		`the labels "T" and "B" both select`:                           {{"T", "time"}, {"B", "pb=bdd"}},
	} {
		_, err := New(buildConfigurationRows(), Options{Labels: labels})
		assert.ErrorContains(t, err, expected)
	}
}

func TestTracePlotFollowsObjectiveAndBound(t *testing.T) {
	rows := buildRows()
	rows[2].Trace = []results.TracePoint{{Seconds: 1, Bound: new(int64(25))}, {Seconds: 2, Objective: new(int64(80))}}
	rows[4].Trace = rows[2].Trace // a failed run
	r, err := New(rows, Options{TracedInstance: "j30/b"})
	require.NoError(t, err)
	f := r.buildTracePlot(*r.tracedInstance)
	require.Len(t, f.curves, 2)
	assert.Equal(t, []point{{2, 80}, {10.05, 80}, {10.05, 66}}, f.curves[0].points)
	assert.Equal(t, []point{{1, 25}, {2, 25}, {10.05, 25}, {10.05, 30}}, f.curves[1].points)
	assert.Equal(t, [2]float64{20, 90}, [2]float64{f.y.min(), f.y.max()})
}

func TestTracedInstanceMustBeUniqueAndHaveValues(t *testing.T) {
	rows := append(buildRows(), newRow("j60", "a", "lcg", results.Optimal, 1, 5, 5))
	for instance, expected := range map[string]string{
		"z": `no row has the instance "z"`, "a": `specify one, such as "j30/a"`, "c": `no run on instance "c" has an objective or a bound`, "j60/a": "",
	} {
		r, err := New(rows, Options{TracedInstance: instance})
		if err == nil {
			_, err = r.DrawPlots()
		}
		if expected == "" {
			assert.NoError(t, err)
		} else {
			assert.ErrorContains(t, err, expected)
		}
	}
}
