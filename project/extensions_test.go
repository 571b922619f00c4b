package project_test

import (
	"encoding/json"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cumulus-solver/cumulus/internal/testkit/oracle"
	"github.com/cumulus-solver/cumulus/project"
)

func TestCheckAndValuesAgreeWithBruteForceOnExtensions(t *testing.T) {
	validCount, invalidCount := 0, 0
	for seed := range uint64(600) {
		rng := newRNG(seed)
		p := oracle.AllExtensions.RandomProject(rng)
		schedules, isValid := oracle.ListSchedules(p), map[string]bool{}
		for _, s := range schedules {
			isValid[oracle.FormatDecisions(s)] = true
		}
		for k := 0; k < len(schedules) && len(p.Tasks) > 0; k += 1 + len(schedules)/40 {
			s := schedules[k]
			require.NoError(t, p.Check(s), "seed %d", seed)
			require.Equal(t, oracle.ComputeObjectives(p, s), p.Values(s), "seed %d", seed)
			if task, shift := &s.Tasks[rng.IntN(len(s.Tasks))], rng.Int64N(5)-2; !task.Absent {
				task.Start, task.End = task.Start+shift, task.End+shift
			}
			expected := isValid[oracle.FormatDecisions(s)]
			require.Equal(t, expected, p.Check(s) == nil, "seed %d: %v", seed, s)
			if expected {
				validCount++
			} else {
				invalidCount++
			}
		}
	}
	assert.Greater(t, min(validCount, invalidCount), 1000)
}

func TestExtensionsSurviveJSON(t *testing.T) {
	for seed := range uint64(200) {
		p := oracle.AllExtensions.RandomProject(newRNG(seed))
		text, err := json.Marshal(p)
		require.NoError(t, err)
		var decoded project.Project
		require.NoError(t, json.Unmarshal(text, &decoded), string(text))
		schedules := oracle.ListSchedules(p)
		require.Equal(t, schedules, oracle.ListSchedules(&decoded), string(text))
		for _, s := range schedules[:min(len(schedules), 20)] {
			require.Equal(t, p.Values(s), decoded.Values(s), string(text))
		}
	}
}

func TestInvalidExtensionsAreRejected(t *testing.T) {
	withResource := func(fields string) string {
		return `{"resources": [{"name": "r", "capacity": 1, ` + fields + `}], "tasks": []}`
	}
	withBaseline := func(baseline string) string {
		return `{"tasks": [{"name": "a", "duration": 1, "baseline": ` + baseline + `}]}`
	}
	for text, expected := range map[string]string{
		withResource(`"cost_rate": -1`):                                                                         `resource "r": the cost rate -1 is negative`,
		withResource(`"renewable": false, "cost_rate": 1`):                                                      "a non-renewable resource cannot have a cost rate",
		withResource(`"overload": {"cost_rate": 1}`):                                                            `an overload needs the key "max"`,
		withResource(`"overload": {"max": -1}`):                                                                 "overload: the max -1 is negative",
		withResource(`"overload": {"max": 1}, "setups": [{"from": "x", "to": "y", "time": 1}]`):                 "without an overload",
		withResource(`"calendar": [{"from": 0, "to": 2}]`):                                                      `"capacity" or "cost_rate"`,
		withResource(`"calendar": [{"from": 0, "to": 2, "capacity": 0}, {"from": 1, "to": 3, "cost_rate": 1}]`): "[0, 2) and [1, 3) overlap",
		withResource(`"calendar": [{"from": 0, "to": 2, "cost_rate": -3}]`):                                     "the cost rate -3 is negative",
		withBaseline(`{"started": true}`):                                                                       `a baseline needs the key "start"`,
		withBaseline(`{"start": 0, "mode": 2, "started": true}`):                                                `task "a": its baseline has mode 2, but it has 0 modes`,
		withBaseline(`{"start": 0, "assigned_resources": [["x"]], "started": true}`):                            `its baseline is assigned "x", but there is no such resource`,
		withBaseline(`{"start": 0, "end": 1}`):                                                                  `unknown key "end"`,
		`{"tasks": [], "objective": []}`:                                                                        "expected at least one objective",
		`{"tasks": [], "objective": ["cost", ["late"]]}`:                                                        "/objective/1: unknown value",
		`{"tasks": [], "objective": ["cost", {"late": -1}]}`:                                                    `priority level 2: objective "late": the weight -1 is negative`,
	} {
		var p project.Project
		err := json.Unmarshal([]byte(text), &p)
		if err == nil {
			err = p.Validate()
		}
		assert.ErrorContains(t, err, expected, text)
	}
}
