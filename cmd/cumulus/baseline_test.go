package main

import (
	"bytes"
	"context"
	"encoding/json"
	"io"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const overrunProject = `{"resources": [{"name": "crew", "capacity": 1}], "deadline": 9, "tasks": [
	{"name": "dig", "duration": 5, "demand": {"crew": 1}},
	{"name": "pour", "duration": 2, "demand": {"crew": 1}},
	{"name": "order", "duration": 1}]}`

func TestBaselineFlags(t *testing.T) {
	path := writeTempFile(t, "project.json", overrunProject)
	for name, text := range map[string]string{
		"earlier.json": `{"tasks": [{"name": "dig", "start": 0, "end": 3}, {"name": "gone", "start": 1}, {"name": "pour", "start": 3}, {"name": "order", "start": 4}]}`,
		"earlier.csv":  "name,start,end\ndig,0,3\ngone,1,2\npour,3,5\norder,4,5\n",
	} {
		run := func(args ...string) string {
			return runSuccessfully(t, append(args, "--baseline", writeTempFile(t, name, text), "--status-time", "2")...)
		}
		chartPath, resultPath := filepath.Join(t.TempDir(), "chart.svg"), filepath.Join(t.TempDir(), "result.json")
		assert.Regexp(t, `changed task +baseline +start +shift\npour +3 +5 +\+2\n\n`, run("solve", path, "--chart", chartPath, "-o", resultPath))
		var result struct{ Changes json.RawMessage }
		require.NoError(t, json.Unmarshal([]byte(run("solve", path, "--json")), &result))
		assert.JSONEq(t, `[{"name": "pour", "baseline": {"start": 3}, "shift": 2}]`, string(result.Changes))
		chart, err := os.ReadFile(chartPath)
		require.NoError(t, err)
		assert.Contains(t, string(chart), `<rect class="baseline"`)
		assert.Contains(t, string(chart), "status time 2")
		assert.Equal(t, "valid, makespan 7\n", run("check", path, resultPath))
		assert.Equal(t, "21\n", run("count", path), "3 starts of pour and 7 of order")
		assert.Contains(t, run("convert", path), `"baseline": {"start": 0, "started": true}`)
	}
}

func TestBaselineOfAnotherProjectIsRejected(t *testing.T) {
	baseline := writeTempFile(t, "earlier.json", `{"tasks": [{"name": "other", "start": 0}]}`)
	assert.Contains(t, runCommand(t, "solve", writeTempFile(t, "project.json", overrunProject), "--baseline", baseline).stderr, "the baseline names no task")
}

func TestRenamedTaskGetsANote(t *testing.T) {
	baseline := writeTempFile(t, "earlier.csv", "name,start,end\nexcavate,0,3\npour,3,5\norder,4,5\n")
	assert.Contains(t, runCommand(t, "count", writeTempFile(t, "project.json", overrunProject), "--baseline", baseline).stderr,
		`the baseline lacks 1 task, such as "dig", and the project lacks 1 task, such as "excavate"`)
}

// A cancelingWriter cancels a context at the first line of progress that has a schedule.
type cancelingWriter struct{ cancel context.CancelFunc }

func (w cancelingWriter) Write(line []byte) (int, error) {
	if bytes.Contains(line, []byte("makespan")) {
		w.cancel()
	}
	return len(line), nil
}

func TestUnfinishedRunKeepsTheEarlierSchedule(t *testing.T) {
	const earlier = `{"tasks": [{"name": "dig", "start": 0}, {"name": "pour", "start": 3}, {"name": "order", "start": 4}]}`
	path := writeTempFile(t, "project.json", overrunProject)
	for _, flag := range []string{"--baseline", "--hint"} {
		earlierPath := writeTempFile(t, "earlier.json", earlier)
		args := []string{"solve", path, flag, earlierPath, "-o", earlierPath}
		assert.Equal(t, exitInfeasible, runCommand(t, append(args, "--deadline", "6")...).status)
		ctx, cancel := context.WithCancel(t.Context())
		runCommandLine(ctx, append(args, "--progress=lines"), nil, io.Discard, cancelingWriter{cancel})
		cancel()
		actual, err := os.ReadFile(earlierPath)
		require.NoError(t, err)
		assert.JSONEq(t, earlier, string(actual), flag)
		runSuccessfully(t, "check", path, filepath.Join(filepath.Dir(earlierPath), "interrupted-earlier.json"))

		runSuccessfully(t, args...)
		assert.Equal(t, "valid, makespan 7\n", runSuccessfully(t, "check", path, earlierPath))
	}
	baseline := writeTempFile(t, "schedule.json", earlier)
	assert.Contains(t, runCommand(t, "certify", path, "--baseline", baseline, "-o", filepath.Dir(baseline)).stderr, "it is the input")
}
