package soak

import (
	"encoding/csv"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cumulus-solver/cumulus"
	"github.com/cumulus-solver/cumulus/instances"
	"github.com/cumulus-solver/cumulus/internal/testkit/oracle"
	"github.com/cumulus-solver/cumulus/project"
)

var methods = []cumulus.Method{cumulus.LCG, cumulus.Time, cumulus.Task, cumulus.Lazy}

// assertResults requires from every method the schedule count, followed by the optimum or
// "infeasible".
func assertResults(t *testing.T, p *project.Project, expected string) {
	t.Helper()
	for _, method := range methods {
		options := cumulus.Options{Method: method}
		scheduleCount := 0
		for _, err := range cumulus.Schedules(t.Context(), p, options) {
			require.NoError(t, err, method)
			scheduleCount++
		}
		result, err := cumulus.Solve(t.Context(), p, options)
		require.NoError(t, err, method)
		actual := result.Status.String()
		if result.Status == cumulus.Optimal {
			actual = fmt.Sprint(result.Objective)
		}
		assert.Equal(t, expected, fmt.Sprint(scheduleCount, " ", actual), method)
	}
}

func TestPublishedCases(t *testing.T) {
	data := os.Getenv("CUMULUS_DATA")
	if data == "" {
		t.Skip("CUMULUS_DATA is not set")
	}
	directory := filepath.Join(data, "..", "cases")
	table, err := os.ReadFile(filepath.Join(directory, "expected.csv"))
	if os.IsNotExist(err) {
		t.Skip("there are no cases beside CUMULUS_DATA")
	}
	require.NoError(t, err)
	rows, err := csv.NewReader(strings.NewReader(string(table))).ReadAll()
	require.NoError(t, err)
	require.Greater(t, len(rows), 1)
	for _, row := range rows[1:] {
		t.Run(row[0], func(t *testing.T) {
			p, err := instances.Load(filepath.Join(directory, row[0]))
			require.NoError(t, err)
			assertResults(t, p, row[1]+" "+row[2])
		})
	}
}

// An edgeCase is a project with one resource "r", and its expected schedule count and optimum.
type edgeCase struct{ name, resource, tasks, extraFields, expected string }

var edgeCases = []edgeCase{
	{"no tasks", `"capacity": [1, 3]`, ``, ``, "3 0"},
	{"adjacent tasks", `"capacity": 2`,
		`"start": 1, "duration": 3, "demand": {"r": 2}; "start": [3, 4], "duration": 1, "demand": {"r": 2}`, ``, "1 5"},
	{"equal starts", `"capacity": 4`,
		`"start": 0, "duration": 2, "demand": {"r": 2}; "start": 0, "duration": 1, "demand": {"r": 2}; "start": [0, 2], "duration": 1, "demand": {"r": 1}`, ``, "2 2"},
	{"demand above the capacity", `"capacity": [0, 2]`, `"start": [0, 5], "duration": 1, "demand": {"r": 3}`, ``, "0 infeasible"},
	{"demand above the capacity with zero duration", `"capacity": 1`, `"start": [2, 4], "duration": [0, 3], "demand": {"r": 2}`, ``, "3 2"},
	{"zero duration inside another task", `"capacity": 1`,
		`"start": 0, "duration": 3, "demand": {"r": 1}; "start": [1, 2], "duration": 0, "demand": {"r": 7}`, ``, "2 3"},
	{"no capacity", `"capacity": 0`, `"start": [0, 1], "duration": [0, 1], "demand": {"r": [0, 1]}`, ``, "6 0"},
	{"negative times", `"capacity": 1`,
		`"start": [-9, -7], "duration": 2, "demand": {"r": 1}; "start": [-8, -6], "duration": 1, "demand": {"r": 1}`, ``, "4 -6"},
	{"minimum peak", `"capacity": [0, 6], "weight": 3`,
		`"start": 0, "duration": 2, "demand": {"r": 2}; "start": [1, 2], "duration": 1, "demand": {"r": 3}`, `, "objective": "peak"`, "6 9"},
	{"heights whose sum exceeds 32 bits", `"capacity": 2000000000`,
		strings.Repeat(`"start": [0, 2], "duration": 1, "demand": {"r": 1999999999};`, 3), ``, "6 3"},
	{"start and end without a duration", `"capacity": 1`, `"start": [0, 2], "end": [1, 2], "demand": {"r": 1}`, ``, "5 1"},
	{"end without a start", `"capacity": 1`, `"end": [-2, 4], "duration": 3`, ``, "2 3"},
	{"a maximum lag forces an overlap", `"capacity": 1`,
		strings.Repeat(`"start": [0, 6], "duration": 2, "demand": {"r": 1};`, 2),
		`, "precedences": [{"from": "a", "to": "b", "type": "end-end", "min": -1, "max": 1}]`, "0 infeasible"},
	{"a cycle of length zero", `"capacity": 2`,
		strings.Repeat(`"start": [1, 4], "duration": [0, 1], "demand": {"r": 1};`, 2),
		`, "precedences": [{"from": "a", "to": "b"}, {"from": "b", "to": "a"}]`, "4 1"},
	{"a calendar above and below the capacity", `"capacity": 1, "calendar": [{"from": 0, "to": 1, "capacity": 0}, {"from": 3, "to": 6, "capacity": 2}]`,
		`"start": [0, 6], "duration": 2, "demand": {"r": 2}`, ``, "2 5"},
	{"modes under a budget", `"capacity": 4, "renewable": false`,
		strings.Repeat(`"start": 0, "modes": [{"duration": 1, "demand": {"r": 3}}, {"duration": 4, "demand": {"r": 1}}];`, 2), ``, "3 4"},
	{"budget exceeded with zero duration", `"capacity": 1, "renewable": false`, `"start": 0, "duration": 0, "demand": {"r": 2}`, ``, "0 infeasible"},
	{"weighted completion", `"capacity": 1`,
		`"end": [0, 4], "duration": 1, "demand": {"r": 1}; "end": [0, 4], "duration": 3, "demand": {"r": 1}, "weight": 5`,
		`, "objective": "completion"`, "2 19"},
	{"weighted tardiness", `"capacity": 1`,
		`"end": [0, 4], "duration": 2, "demand": {"r": 1}, "due": 1; "end": [0, 4], "duration": 2, "demand": {"r": 1}, "due": 3, "weight": 4`,
		`, "objective": "tardiness"`, "2 3"},
}

// formatJSON returns the project as JSON. Semicolons separate the tasks, which are named "a", "b" and so
// on.
func (e edgeCase) formatJSON() string {
	var tasks []string
	for i, fields := range strings.FieldsFunc(e.tasks, func(r rune) bool { return r == ';' }) {
		tasks = append(tasks, fmt.Sprintf(`{"name": "%c", %s}`, 'a'+i, fields))
	}
	return fmt.Sprintf(`{"resources": [{"name": "r", %s}], "tasks": [%s]%s}`, e.resource, strings.Join(tasks, ", "), e.extraFields)
}

func TestEdgeCases(t *testing.T) {
	for _, e := range edgeCases {
		t.Run(e.name, func(t *testing.T) {
			p, err := instances.Read(strings.NewReader(e.formatJSON()), "edge.json")
			require.NoError(t, err)
			bruteForceResult := "0 infeasible"
			if optimum, feasible := oracle.FindProjectOptimum(p); feasible {
				bruteForceResult = fmt.Sprint(len(oracle.ListSchedules(p)), " ", optimum)
			}
			require.Equal(t, e.expected, bruteForceResult)
			assertResults(t, p, e.expected)
		})
	}
}
