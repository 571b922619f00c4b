package main

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cumulus-solver/cumulus"
	"github.com/cumulus-solver/cumulus/internal/bench/results"
)

func TestSearchFlagsRejectInvalidValues(t *testing.T) {
	for commandLine, expected := range map[string]string{
		"solve --strategies lns,dive":               `unknown strategy "dive"`,
		"solve --branching random":                  `unknown branching "random"`,
		"solve --restarts luby:0":                   `got "luby:0"`,
		"solve --initial-bound known":               `expected an integer, got "known"`,
		"solve --stall-timeout -1s":                 "expected a duration >= 0",
		"solve --method time --strategies lns":      "requires branch-and-bound",
		"solve --backend gophersat --restarts none": "require --backend builtin",
		"bench --backend gophersat --branching sgs": "require --backend builtin",
		"bench --method lcg,task --strategies lp":   "requires branch-and-bound",
		"bench --initial-bound known":               "requires --bounds",
	} {
		actual := runCommand(t, append(strings.Fields(commandLine), "example:house")...)
		assert.Equal(t, exitUsage, actual.status, commandLine)
		assert.Contains(t, actual.stderr, expected, commandLine)
	}
}

func TestTargetObjectiveStopsBeforeTheProof(t *testing.T) {
	result := parseResult(t, runSuccessfully(t, "solve", "example:refit", "--json", "--workers=1", "--target-objective=1000"))
	assert.Equal(t, cumulus.Feasible, result.Status)
	assert.Less(t, result.Bound, result.Objective)
}

func TestBenchPassesTheSearchFlags(t *testing.T) {
	directory := t.TempDir()
	instance, output := filepath.Join(directory, "refit.json"), filepath.Join(directory, "rows.jsonl")
	runSuccessfully(t, "convert", "example:refit", "-o", instance)
	optimum := parseResult(t, runSuccessfully(t, "solve", instance, "--json")).Objective
	bounds := writeTempFile(t, "bounds.csv", fmt.Sprintf("instance,lower,upper\nrefit.json,,%d\n", optimum))
	runSuccessfully(t, "bench", instance, "-o", output, "--bounds", bounds, "--no-presolve", "--time-limit=1m",
		"--strategies=branch-and-bound+lns", "--branching=sgs", "--restarts=none,luby:1", "--initial-bound=auto,known")
	rows, _, err := results.MergeFiles([]string{output})
	require.NoError(t, err)
	require.Len(t, rows, 4)
	decisionCounts := map[int64]bool{}
	for _, row := range rows {
		assert.Equal(t, &optimum, row.Objective, row.Config)
		assert.Equal(t, "branch-and-bound,lns", row.Config.Strategies)
		assert.Equal(t, row.Config.Restarts == "none", row.Restarts == 0, row.Config)
		assert.Positive(t, row.Propagations, row.Config)
		assert.Positive(t, row.SolveSeconds, row.Config)
		decisionCounts[row.Decisions] = true
	}
	assert.Len(t, decisionCounts, 4, "each option must change the search")
}
