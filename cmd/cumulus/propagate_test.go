package main

import (
	"encoding/json"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cumulus-solver/cumulus"
)

const sharedCraneProject = `{"resources": [{"name": "crane", "capacity": 1}], "tasks": [
	{"name": "lift", "start": [0, 1], "duration": 4, "demand": {"crane": 1}},
	{"name": "lower", "duration": 2, "demand": {"crane": 1}}]}`

func TestPropagateShowsWindowsRulesAndReasons(t *testing.T) {
	out := runSuccessfully(t, "propagate", writeTempFile(t, "p.json", sharedCraneProject), "--deadline", "9", "--filter", "timetable")
	assert.Contains(t, out, "bound: 6")
	assert.Regexp(t, `lower +0\.\.7 +4\.\.7 +timetable +-`, out)
	assert.Regexp(t, `lower.start ≥ 4 +timetable +crane has no room for lift and lower at once`, out)
}

func TestPropagateAsJSON(t *testing.T) {
	var actual cumulus.Propagation
	out := runSuccessfully(t, "propagate", writeTempFile(t, "p.json", sharedCraneProject), "--deadline", "9", "--json")
	require.NoError(t, json.Unmarshal([]byte(out), &actual))
	assert.EqualValues(t, 6, actual.Bound)
	assert.Equal(t, [2]int64{4, 7}, actual.Tasks[1].After)
}

func TestPropagateDerivesAContradiction(t *testing.T) {
	out := runSuccessfully(t, "propagate", writeTempFile(t, "p.json", sharedCraneProject), "--deadline", "5")
	assert.Contains(t, out, "infeasible")
	assert.Regexp(t, `no schedule .*crane`, out)
}

func TestPropagateRejectsAnUnknownFilter(t *testing.T) {
	actual := runCommand(t, "propagate", "example:house", "--filter", "magic")
	assert.Equal(t, exitUsage, actual.status)
	assert.Contains(t, actual.stderr, "magic")
}

func TestPropagateShowsNoWindowForAnAbsentTask(t *testing.T) {
	path := writeTempFile(t, "p.json", `{"tasks": [{"name": "survey", "duration": 9, "optional": true}, {"name": "dig", "duration": 2}],
		"precedences": [{"from": "dig", "to": "survey"}]}`)
	assert.Regexp(t, `survey +\S+ +absent`, runSuccessfully(t, "propagate", path, "--deadline", "10"))
}
