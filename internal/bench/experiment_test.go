//go:build unix

package bench

import (
	"context"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cumulus-solver/cumulus/instances"
	"github.com/cumulus-solver/cumulus/internal/bench/bestknown"
	"github.com/cumulus-solver/cumulus/internal/bench/results"
)

const twoTaskProject = `{"resources": [{"name": "r", "capacity": 1}], "tasks": [
	{"name": "a", "duration": 2, "demand": {"r": 1}}, {"name": "b", "duration": 3, "demand": {"r": 1}}]}`

// fakeSolverScript replaces the solve command. Its --method selects the behavior.
const fakeSolverScript = `#!/bin/sh
print_result() {
	echo '{"status": "'$1'", "objective": '$2', "bound": 5, "stats": {"seconds": 0.1, "conflicts": 7}, "tasks": [
		{"name": "a", "start": 0, "duration": 2, "end": 2, "demand": {"r": 1}},
		{"name": "b", "start": '$3', "duration": 3, "end": '$(($3 + 3))', "demand": {"r": 1}}]}'
}
case "$*" in
*valid) echo '{"seconds": 500, "objective": 5, "bound": 3}' >&2; print_result optimal 5 2 ;;
*overlap) print_result optimal 4 1 ;;
*wrong-objective) print_result optimal 5 3 ;;
*crash) echo "panic: oh no" >&2; kill -SEGV $$ ;;
*silent) ;;
*infeasible) echo '{"status": "infeasible"}'; exit 3 ;;
esac
`

type recordingObserver struct {
	pendingCount   int
	contradictions []string
	onRow          func()
}

func (r *recordingObserver) OnStart(pendingCount, _, _ int) { r.pendingCount = pendingCount }
func (r *recordingObserver) OnContradiction(text string) {
	r.contradictions = append(r.contradictions, text)
}
func (r *recordingObserver) OnRow(results.Row) {
	if r.onRow != nil {
		r.onRow()
	}
}

func setUpExperiment(t *testing.T) string {
	t.Helper()
	return writeFiles(t, map[string]string{"set/p.json": twoTaskProject, "cumulus": fakeSolverScript})
}

func runExperiment(ctx context.Context, t *testing.T, root string, known bestknown.Bounds, observer *recordingObserver, methods ...string) []results.Row {
	t.Helper()
	instances, err := CollectInstances([]string{filepath.Join(root, "set")})
	require.NoError(t, err)
	instances[0].Known = known
	e := Experiment{
		Runs:       PlanRuns(instances, Matrix{Methods: methods, BaseConfig: results.Config{TimeLimit: 10}}.ListConfigs()),
		OutputPath: filepath.Join(root, "out.jsonl"), JobCount: 1, Executable: filepath.Join(root, "cumulus"), Observer: observer,
	}
	rows, err := e.Run(ctx)
	require.NoError(t, err)
	return rows
}

func TestEachSolverFailureIsOneRow(t *testing.T) {
	var observer recordingObserver
	rows := runExperiment(t.Context(), t, setUpExperiment(t), bestknown.Bounds{}, &observer, "crash", "silent", "overlap", "wrong-objective", "valid")
	require.Len(t, rows, 5)
	for i, expected := range []struct {
		status results.Status
		cause  string
	}{
		{results.Failed, "segmentation fault.*: panic: oh no"},
		{results.Failed, "no result"},
		{results.Wrong, `invalid schedule: .*"r"`},
		{results.Wrong, "objective is 5, but the schedule has 6"},
	} {
		assert.Equal(t, expected.status, rows[i].Status)
		assert.Regexp(t, expected.cause, rows[i].Error)
		assert.Nil(t, rows[i].Objective)
	}
	assert.Len(t, observer.contradictions, 2)

	validRow := rows[4]
	assert.Equal(t, results.Optimal, validRow.Status)
	require.Len(t, validRow.Trace, 1)
	assert.Equal(t, []int64{5, 3}, []int64{*validRow.Trace[0].Objective, *validRow.Trace[0].Bound})
	assert.Positive(t, validRow.Trace[0].Seconds)
	assert.Less(t, validRow.Trace[0].Seconds, 500.0, "the trace uses the runner's clock instead of the solver's")
	assert.Equal(t, []int64{5, 5, 3, 7}, []int64{*validRow.Objective, *validRow.Bound, *validRow.CriticalPath, validRow.Conflicts})
}

func TestAContradictionIsFoundAgainOnResuming(t *testing.T) {
	root := setUpExperiment(t)
	for _, pending := range []int{2, 0} {
		var observer recordingObserver
		runExperiment(t.Context(), t, root, bestknown.Bounds{}, &observer, "valid", "infeasible")
		assert.Equal(t, pending, observer.pendingCount)
		assert.Equal(t, []string{"set/p.json: infeasible seed=0 says infeasible, but valid seed=0 has a schedule of 5"}, observer.contradictions)
	}
}

func TestRowsOfAnotherBuildAreNotResumed(t *testing.T) {
	root := setUpExperiment(t)
	oldRow := runExperiment(t.Context(), t, root, bestknown.Bounds{}, &recordingObserver{}, "valid")[0]
	require.NoError(t, os.WriteFile(filepath.Join(root, "cumulus"), []byte(fakeSolverScript+"# modified\n"), 0o700))
	var observer recordingObserver
	newRow := runExperiment(t.Context(), t, root, bestknown.Bounds{}, &observer, "valid")[0]
	assert.Equal(t, 1, observer.pendingCount)
	rows, _, err := results.MergeFiles([]string{filepath.Join(root, "out.jsonl")})
	require.NoError(t, err)
	assert.Equal(t, []results.Row{oldRow, newRow}, rows)
}

func TestOnlyAnUnidentifiedVersionGetsAnExecutableHash(t *testing.T) {
	executable := filepath.Join(setUpExperiment(t), "cumulus")
	for version, expectedLength := range map[string]int{"v1.2.0": 0, "v1.2.0+dirty": 12, "(devel)": 12} {
		build, err := identifyBuild(executable, version)
		require.NoError(t, err)
		assert.Len(t, build.ExecutableHash, expectedLength, version)
	}
}

func TestScheduleOfARecordIsSaved(t *testing.T) {
	root := setUpExperiment(t)
	row := runExperiment(t.Context(), t, root, bestknown.Bounds{Upper: new(int64(6))}, &recordingObserver{}, "valid")[0]
	require.Equal(t, filepath.Join(root, "out.records", "set-p.json-5.json"), row.RecordPath)
	p, err := instances.Load(filepath.Join(root, "set", "p.json"))
	require.NoError(t, err)
	schedule, err := instances.LoadSchedule(row.RecordPath, p)
	require.NoError(t, err)
	require.NoError(t, p.Check(schedule))
	assert.EqualValues(t, 5, p.Value(schedule))
}

func TestAnInterruptedRunLeavesNoRow(t *testing.T) {
	root := setUpExperiment(t)
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	assert.Len(t, runExperiment(ctx, t, root, bestknown.Bounds{}, &recordingObserver{onRow: cancel}, "valid", "also valid"), 1)
	var observer recordingObserver
	assert.Len(t, runExperiment(t.Context(), t, root, bestknown.Bounds{}, &observer, "valid", "also valid"), 2)
	assert.Equal(t, 1, observer.pendingCount)
}

func TestLongTraceIsSubsampledAndKeepsItsLastPoint(t *testing.T) {
	var a execution
	for i := range 100_000 {
		a.addTracePoint(results.TracePoint{Seconds: float64(i + 1)})
	}
	assert.Less(t, len(a.Trace), 1000)
	assert.InDelta(t, 100_000, a.Trace[len(a.Trace)-1].Seconds, 0)
}
