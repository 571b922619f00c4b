package spreadsheet_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cumulus-solver/cumulus"
	"github.com/cumulus-solver/cumulus/internal/format/spreadsheet"
	"github.com/cumulus-solver/cumulus/internal/sys/input"
)

// solvePlan returns an optimal, justified schedule, or nil for an infeasible plan.
func solvePlan(t *testing.T, text string) *spreadsheet.ScheduledPlan {
	t.Helper()
	plan, err := spreadsheet.ReadCSV(text, spreadsheet.Options{})
	require.NoError(t, err, text)
	result, err := cumulus.Solve(t.Context(), plan.Project, cumulus.Options{Workers: 1})
	require.NoError(t, err, text)
	if result.Status == cumulus.Infeasible {
		return nil
	}
	schedule := plan.Justify(result.Schedule)
	require.NoError(t, plan.Project.Check(schedule), text)
	return plan.WithSchedule(schedule)
}

// A testRow is a task, or a summary of the tasks from firstTask to lastTask.
type testRow struct {
	firstTask, lastTask, level int
	duration, demand           int64
	// predecessor is a row index, or -1.
	predecessor int
	linkType    string
	lag         int64
}

const testCapacity, testHorizon = 3, 9

// generateRows returns two summaries of two tasks each, and a fifth task.
func generateRows(rng *rand.Rand) []testRow {
	rows := []testRow{
		{lastTask: 1}, {level: 1}, {firstTask: 1, lastTask: 1, level: 1},
		{firstTask: 2, lastTask: 3}, {firstTask: 2, lastTask: 2, level: 1}, {firstTask: 3, lastTask: 3, level: 1},
		{firstTask: 4, lastTask: 4},
	}
	for i := range rows {
		row, other := &rows[i], rng.IntN(len(rows))
		row.duration, row.demand, row.predecessor = rng.Int64N(4), rng.Int64N(int64(2+row.level)), -1
		if rng.IntN(2) == 0 && (rows[other].lastTask < row.firstTask || row.lastTask < rows[other].firstTask) {
			row.predecessor, row.linkType, row.lag = other, []string{"FS", "SS", "FF", "SF"}[rng.IntN(4)], rng.Int64N(4)-1
		}
	}
	return rows
}

func formatRows(rows []testRow) string {
	text := fmt.Sprintf("id,duration,predecessors,Outline Level,crew\ncapacity,,,,%d\n", testCapacity)
	for i, row := range rows {
		link := ""
		if row.predecessor >= 0 {
			link = fmt.Sprintf("%d%s%+d", row.predecessor+1, row.linkType, row.lag)
		}
		text += fmt.Sprintf("%d,%d,%s,%d,%d\n", i+1, row.duration, link, row.level, row.demand) //nolint:perfsprint // seven rows
	}
	return text
}

// evaluateStarts returns the makespan for the tasks' starts, and whether they satisfy the definition of summaries.
func evaluateStarts(rows []testRow, starts [5]int64) (makespan int64, isValid bool) {
	taskRows := [...]int{1, 2, 4, 5, 6}
	var points [7][2]int64
	var loads [4 * testHorizon]int64
	for i, row := range rows {
		start, end := starts[row.firstTask], int64(0)
		for task := row.firstTask; task <= row.lastTask; task++ {
			start, end = min(start, starts[task]), max(end, starts[task]+rows[taskRows[task]].duration)
		}
		points[i], makespan = [2]int64{start, end}, max(makespan, end)
		for time := start; time < end; time++ {
			loads[time] += row.demand
		}
	}
	for i, row := range rows {
		getPoint := func(index, letter int) int64 { return points[index][strings.IndexByte("SF", row.linkType[letter])] }
		if row.predecessor >= 0 && getPoint(i, 1) < getPoint(row.predecessor, 0)+row.lag {
			return 0, false
		}
	}
	return makespan, slices.Max(loads[:]) <= testCapacity
}

// enumerateMinMakespan returns testHorizon if no schedule is shorter.
func enumerateMinMakespan(rows []testRow) int64 {
	best := int64(testHorizon)
	var starts [5]int64
	var enumerate func(task int)
	enumerate = func(task int) {
		if task < len(starts) {
			for starts[task] = 0; starts[task] < best; starts[task]++ {
				enumerate(task + 1)
			}
		} else if makespan, isValid := evaluateStarts(rows, starts); isValid {
			best = min(best, makespan)
		}
	}
	enumerate(0)
	return best
}

func TestSummariesMatchEnumeration(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for range 200 {
		rows := generateRows(rng)
		text, expected := formatRows(rows), enumerateMinMakespan(rows)
		scheduled := solvePlan(t, text)
		if scheduled == nil {
			require.EqualValues(t, testHorizon, expected, text)
			continue
		}
		var starts [5]int64
		for task := range starts {
			starts[task] = scheduled.Schedule.Tasks[task].Start
		}
		makespan, isValid := evaluateStarts(rows, starts)
		require.True(t, isValid, text)
		require.Equal(t, expected, min(makespan, testHorizon), text)

		restricted, err := cumulus.Solve(t.Context(), scheduled.RestrictProject(), cumulus.Options{Workers: 1})
		require.NoError(t, err, text)
		if restricted.Schedule != nil {
			require.NoError(t, scheduled.Project.Check(scheduled.RestoreSchedule(restricted.Schedule)), text)
		}

		var written strings.Builder
		require.NoError(t, scheduled.BuildResult().WriteCSV(&written, input.TextFormat{}))
		schedule, err := scheduled.ReadScheduleCSV(written.String())
		require.NoError(t, err, text)
		require.NoError(t, scheduled.Project.Check(scheduled.Project.Complete(schedule)), text)
	}
}

func TestJustifiedStartsAndSlack(t *testing.T) {
	for text, expected := range map[string]string{
		// The summary holds the crane, and slips as a whole.
		"name,duration,after,Resources\nS,,,Crane\n  A,2,,\n  B,1,A,\nC,9,,\n": "A 0+6, B 2+6, C 0+0",
		// Either task can be the one that starts the summary.
		"name,duration,after\nS,,\n  A,2,\n  B,3,\nC,9,S SS\n":                                  "A 0+7, B 0+6, C 0+0",
		"name,duration,after,Constraint Type\nA,2,,As Late As Possible\nB,1,A,\nC,1,,\nD,9,,\n": "A 6+0, B 8+0, C 0+8, D 0+0",
	} {
		var actual []string
		for _, entry := range solvePlan(t, text).Entries {
			if entry.Kind == spreadsheet.Task {
				actual = append(actual, fmt.Sprintf("%s %d+%d", entry.Name, entry.Start, entry.Slack))
			}
		}
		assert.Equal(t, expected, strings.Join(actual, ", "), text)
	}
}

func TestConsecutiveSpansShiftTogether(t *testing.T) {
	const summaryCount = 40
	var text strings.Builder
	text.WriteString("name,duration,Resources\nlong,100,\n")
	for i := range summaryCount {
		fmt.Fprintf(&text, "S%d,,Crane\n  T%d,1,\n", i, i)
	}
	for _, entry := range solvePlan(t, text.String()).Entries[1:] {
		assert.Less(t, entry.Start, int64(summaryCount), entry.Name)
		assert.EqualValues(t, 100-summaryCount, entry.Slack, entry.Name)
	}
}
