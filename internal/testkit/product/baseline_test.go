package product

import (
	"bytes"
	"encoding/json"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cumulus-solver/cumulus"
	"github.com/cumulus-solver/cumulus/instances"
	"github.com/cumulus-solver/cumulus/internal/algo/sliceutil"
	"github.com/cumulus-solver/cumulus/internal/analysis/slack"
	"github.com/cumulus-solver/cumulus/internal/analysis/windows"
	"github.com/cumulus-solver/cumulus/internal/format/export"
	"github.com/cumulus-solver/cumulus/internal/testkit/dratcheck"
	"github.com/cumulus-solver/cumulus/internal/testkit/oracle"
	"github.com/cumulus-solver/cumulus/lcg"
	"github.com/cumulus-solver/cumulus/project"
)

func TestAnalysesOfBaselineProjects(t *testing.T) { checkAnalyses(t, oracle.Baselines, 500) }

func checkAnalyses(t *testing.T, extensions oracle.Extensions, projectCount uint64) {
	t.Helper()
	for seed := range projectCount {
		rng := rand.New(rand.NewPCG(seed, 11))
		p := extensions.RandomProject(rng)
		schedules := oracle.ListSchedules(p)
		if len(schedules) == 0 {
			continue
		}
		s := p.Complete(schedules[rng.IntN(len(schedules))])
		require.Empty(t, p.Obstacle(), seed)
		require.Nil(t, windows.FindInfeasibleChain(p), seed)
		taskWindows, _ := windows.Compute(p)
		propagation, err := cumulus.Propagate(t.Context(), p, lcg.Auto)
		require.NoError(t, err, seed)
		require.False(t, propagation.Infeasible, seed)
		require.LessOrEqual(t, propagation.Bound, p.Value(s), seed)
		for i, delay := range slack.Compute(p, s) {
			task, w, after := s.Tasks[i], taskWindows[i], propagation.Tasks[i].After
			if task.Absent {
				continue
			}
			require.True(t, slices.IsSorted([]int64{w.Earliest[windows.Start], task.Start, task.Start + delay, w.Latest[windows.Start]}), seed)
			require.True(t, slices.IsSorted([]int64{after[0], task.Start, task.Start + delay, after[1]}), seed)
		}
		expanded, expandedSchedule := p.ExpandRequirements(s)
		require.NoError(t, expanded.Check(expandedSchedule), seed)
		require.Equal(t, p.Value(s), expanded.Value(expandedSchedule), seed)
		requireShiftTowardBaseline(t, p, s, slack.ShiftRight(p, s), seed)
		requireShiftTowardBaseline(t, p, s, slack.ShiftLeft(p, s), seed)
	}
}

func requireShiftTowardBaseline(t *testing.T, p *project.Project, s, shifted *project.Schedule, seed uint64) {
	t.Helper()
	require.NoError(t, p.Check(shifted), seed)
	require.LessOrEqual(t, len(p.ListChanges(shifted)), len(p.ListChanges(s)), seed)
}

func TestProofsOfBaselineProjects(t *testing.T) { checkProofs(t, oracle.Baselines, 100) }

func checkProofs(t *testing.T, extensions oracle.Extensions, projectCount uint64) {
	t.Helper()
	for seed := range projectCount {
		p, options := extensions.RandomProject(rand.New(rand.NewPCG(seed, 12))), cumulus.Options{Workers: 1}
		optimum, isFeasible := oracle.FindProjectOptimum(p)
		var formula, refutation, model, proof bytes.Buffer
		_, err := cumulus.Certify(t.Context(), p, &formula, &refutation, options)
		require.NoError(t, err, seed)
		require.NoError(t, dratcheck.Check(&formula, &refutation), seed)
		result, err := cumulus.CertifySearch(t.Context(), p, cumulus.SearchCertificate{Model: &model, Proof: &proof, Scratch: t.TempDir()}, options)
		require.NoError(t, err, seed)
		resultJSON, err := json.Marshal(result)
		require.NoError(t, err, seed)
		verified, err := cumulus.Verify(t.Context(), p, fstest.MapFS{
			"model.json": {Data: model.Bytes()}, "bound.proof": {Data: proof.Bytes()}, "schedule.json": {Data: resultJSON},
		})
		require.NoError(t, err, seed)
		if !isFeasible {
			require.Equal(t, cumulus.Infeasible, verified.Status, seed)
			continue
		}
		require.Equal(t, cumulus.Verification{Status: cumulus.Optimal, Objective: optimum, Bound: optimum}, *verified, seed)
		prepared, err := export.Prepare(t.Context(), p, export.Options{})
		require.NoError(t, err, seed)
		exported, err := cumulus.SolveModel(t.Context(), prepared.Model, options)
		require.NoError(t, err, seed)
		require.Equal(t, optimum, p.Value(prepared.Compiled.Schedule(exported.Assignment)), seed)
	}
}

func TestExplanationsOfBaselineProjects(t *testing.T) {
	for seed := range uint64(200) {
		p := oracle.Baselines.RandomProject(rand.New(rand.NewPCG(seed, 13)))
		if oracle.IsFeasible(p) {
			continue
		}
		e, err := cumulus.Explain(t.Context(), p, cumulus.Options{Workers: 1})
		require.NoError(t, err, seed)
		require.Equal(t, cumulus.Infeasible, e.Status, seed)
		require.True(t, e.Minimal, seed)
		require.Empty(t, e.Warnings, seed)
		require.False(t, oracle.IsFeasible(e.Conflict), seed)
	}
}

func TestNoTaskLeavesItsBaselineWithoutNeed(t *testing.T) {
	for seed := range uint64(250) {
		p := oracle.Baselines.RandomProject(rand.New(rand.NewPCG(seed, 14)))
		p.Objective, p.Weights = project.Makespan, nil
		result, err := cumulus.Solve(t.Context(), p, cumulus.Options{Workers: 1})
		require.NoError(t, err, seed)
		require.Empty(t, result.Warnings, seed)
		if result.Schedule == nil {
			continue
		}
		p.TieBreakers = []project.Criterion{{Objective: project.Rescheduled}, {Objective: project.StartDeviation}}
		require.Equal(t, oracle.FindProjectOptima(p), oracle.ComputeObjectives(p, result.Schedule), seed)
	}
}

func TestFinishedTasksAddToEveryReportedValue(t *testing.T) {
	p := &project.Project{Objective: project.Completion, StatusTime: new(int64(10))}
	for i := range int64(5) {
		p.Tasks = append(p.Tasks, project.Task{Name: string(rune('a' + i)), Duration: project.Fixed(2), Baseline: &project.Baseline{Start: 2 * i, Started: i < 4}})
	}
	var last cumulus.Progress
	result, err := cumulus.Solve(t.Context(), p, cumulus.Options{Workers: 1, Progress: func(progress cumulus.Progress) { last = progress }})
	require.NoError(t, err)
	const expected = 2 + 4 + 6 + 8 + 12
	assert.Equal(t, []int64{expected, expected, expected, expected}, []int64{result.Objective, result.Bound, last.Objective, last.Bound})
	assert.Equal(t, result.Schedule, last.Schedule)
}

func TestSetBaseline(t *testing.T) {
	p, err := instances.Read(strings.NewReader(`{"resources": [{"name": "ann", "capacity": 1, "skills": ["wiring"]}], "tasks": [
		{"name": "a", "duration": 5, "resource_requirements": [{"skill": "wiring"}]},
		{"name": "b", "duration": 2, "resource_requirements": [{"skill": "wiring"}]},
		{"name": "c", "duration": 1, "optional": true, "baseline": {"start": 9}},
		{"name": "new", "duration": 1}]}`), "test")
	require.NoError(t, err)
	earlier := &project.Schedule{Tasks: []project.Placement{
		{Name: "removed"}, {Name: "c", Absent: true},
		{Name: "b", Start: 3, AssignedResources: [][]string{{"bob"}}}, {Name: "a", Mode: 1, AssignedResources: [][]string{{"ann"}}},
	}}
	require.ErrorContains(t, p.SetBaseline(earlier, new(int64(4))), `task "b": it has started, and its baseline is assigned "bob", but there is no such resource`)
	require.Nil(t, p.Tasks[0].Baseline)
	require.NoError(t, p.SetBaseline(earlier, new(int64(3))))
	assert.Equal(t, &project.Baseline{AssignedResources: [][]string{{"ann"}}, Started: true}, p.Tasks[0].Baseline)
	assert.Nil(t, p.Tasks[2].Baseline)

	result, err := cumulus.Solve(t.Context(), p, cumulus.Options{Workers: 1})
	require.NoError(t, err)
	expected := project.Change{Name: "b", Baseline: *p.Tasks[1].Baseline, Shift: 2, AssignedResources: [][]string{{"ann"}}}
	assert.Equal(t, []project.Change{expected}, p.ListChanges(result.Schedule))

	earlier.Tasks[0].Name = "a"
	require.ErrorContains(t, p.SetBaseline(earlier, nil), `task "a" is listed twice`)
}

// Random projects rarely have these combinations.
func TestStartedTasksInBreaksAndOverloads(t *testing.T) {
	const machine = `{"name": "m", "capacity": 1, "calendar": [{"from": 2, "to": 4, "capacity": 0}],
		"setups": [{"from": "x", "to": "y", "time": 3}, {"from": "y", "to": "y", "time": 1}]}`
	for name, text := range map[string]string{
		"a started task within a pause": `{"resources": [` + machine + `], "deadline": 9, "tasks": [
			{"name": "a", "duration": 1, "demand": {"m": 1}, "family": "x", "baseline": {"start": 2, "started": true}},
			{"name": "b", "duration": 2, "demand": {"m": 1}, "family": "y", "pauses": true},
			{"name": "c", "duration": 1, "demand": {"m": 1}, "family": "y"}]}`,
		"equal starts, ordered by their ends": `{"resources": [` + machine + `], "deadline": 8, "tasks": [
			{"name": "a", "duration": [1, 3], "demand": {"m": 1}, "family": "x", "baseline": {"start": 0, "started": true}},
			{"name": "b", "duration": [1, 3], "demand": {"m": 1}, "resource_requirements": [{"skill": "m"}], "family": "y", "baseline": {"start": 0, "started": true}},
			{"name": "c", "duration": 1, "demand": {"m": 1}, "family": "y"}]}`,
		"free ends, demands and capacity": `{"resources": [{"name": "r", "capacity": [1, 3]}], "deadline": 4, "tasks": [
			{"name": "a", "duration": [1, 3], "demand": {"r": [1, 2]}, "baseline": {"start": 0, "started": true}},
			{"name": "b", "duration": [1, 2], "demand": {"r": 2}, "baseline": {"start": 1, "started": true}},
			{"name": "c", "duration": 1, "demand": {"r": 1}}]}`,
	} {
		p, err := instances.Read(strings.NewReader(text), name)
		require.NoError(t, err, name)
		var actual []string
		for s, err := range cumulus.Schedules(t.Context(), p, cumulus.Options{}) {
			require.NoError(t, err, name)
			actual = append(actual, oracle.FormatDecisions(s))
		}
		require.NotEmpty(t, actual, name)
		assert.ElementsMatch(t, sliceutil.Map(oracle.ListSchedules(p), oracle.FormatDecisions), actual, name)
	}
}
