package main

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
)

// The order white, black, white is on time. Printing both whites together would save a setup.
const lexicographicProject = `{
	"resources": [{"name": "press", "capacity": 1, "setups": [{"from": "black", "to": "white", "time": 3}, {"from": "white", "to": "black", "time": 1}]}],
	"tasks": [
		{"name": "cards", "duration": 2, "demand": {"press": 1}, "family": "white", "due": 2},
		{"name": "posters", "duration": 2, "demand": {"press": 1}, "family": "black", "due": 5},
		{"name": "flyers", "duration": 2, "demand": {"press": 1}, "family": "white"}],
	"objective": ["tardiness", "setup-time", "makespan"]}`

func TestCommandsReportEveryLevel(t *testing.T) {
	path := writeTempFile(t, "levels.json", lexicographicProject)
	assert.Contains(t, runSuccessfully(t, "solve", path), "objective  0 (tardiness)\nbound      0\nlevel 2    4 (setup-time)\nlevel 3    10 (makespan)\n")
	result := runSuccessfully(t, "solve", path, "--json")
	assert.Equal(t, "valid, tardiness 0, then setup-time 4, then makespan 10\n", runCommandWithInput(t, result, "check", path, "-").stdout)

	tasks := `"tasks": [{"name": "cards", "start": 0}, {"name": "posters", "start": 3}, {"name": "flyers", "start": 8}]}`
	for _, claimed := range []string{"[0,4,9]", "[0,4]", `"0"`} {
		actual := runCommandWithInput(t, `{"objectives": `+claimed+", "+tasks, "check", path, "-")
		assert.Equal(t, exitError, actual.status)
		assert.Contains(t, actual.stdout, "states the objectives "+claimed+", but the schedule has the objectives [0 4 10]")
	}

	assert.JSONEq(t, `{"status": "optimal", "objective": 0, "objectives": [0, 4, 10], "bound": 0}`, runSuccessfully(t, "verify", path, certifyBySearch(t, path), "--json"))
	single := writeTempFile(t, "single.json", strings.Replace(lexicographicProject, `, "setup-time", "makespan"`, "", 1))
	assert.Contains(t, runSuccessfully(t, "verify", single, certifyBySearch(t, single)), "optimal, objective 0, objectives [0]")
}

func TestCommandsWithOneObjectiveRejectSeveralLevels(t *testing.T) {
	path := writeTempFile(t, "levels.json", lexicographicProject)
	for _, args := range [][]string{{"encode", path, "--format", "wcnf"}, {"split", path, "--deadline", "20", "-o", filepath.Join(t.TempDir(), "parts")}} {
		actual := runCommand(t, args...)
		assert.Equal(t, exitError, actual.status)
		assert.Contains(t, actual.stderr, "several priority levels")
	}
	assert.Contains(t, runSuccessfully(t, "encode", path), "p cnf")
	assert.Contains(t, runSuccessfully(t, "propagate", path), "bound: 0")
}
