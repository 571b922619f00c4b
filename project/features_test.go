package project_test

import (
	"encoding/json"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cumulus-solver/cumulus/internal/testkit/oracle"
	"github.com/cumulus-solver/cumulus/project"
)

func parseProject(t *testing.T, text string) *project.Project {
	t.Helper()
	var p project.Project
	require.NoError(t, json.Unmarshal([]byte(text), &p))
	return &p
}

func TestEachScheduleOfARichProjectIsASolutionWithItsValue(t *testing.T) {
	for seed := range uint64(600) {
		p := oracle.RandomRichProject(newRNG(seed))
		c, err := p.CompileBounded()
		require.NoError(t, err, seed)
		schedules := oracle.ListSchedules(p)
		if len(schedules) > 0 {
			require.Empty(t, p.Obstacle(), seed)
		}
		for k := 0; k < len(schedules); k += 1 + len(schedules)/12 {
			s := schedules[k]
			a := c.Assignment(s)
			require.NoError(t, p.Check(s), seed)
			require.NoError(t, c.Model.Check(a), seed)
			require.Equal(t, oracle.FormatDecisions(s), oracle.FormatDecisions(c.Schedule(a)), seed)
			require.Equal(t, oracle.ComputeObjective(p, s), p.Value(s), seed)
			require.Equal(t, p.Value(s), a.Sum(c.Model.Objective), seed)
		}
	}
}

func TestCheckAgreesWithBruteForceOnRichProjects(t *testing.T) {
	rejectedCount := 0
	for seed := range uint64(400) {
		rng := newRNG(seed)
		p := oracle.RandomRichProject(rng)
		schedules, valid := oracle.ListSchedules(p), map[string]bool{}
		for _, s := range schedules {
			valid[oracle.FormatDecisions(s)] = true
		}
		for range min(len(schedules), 20) * min(len(p.Tasks), 1) {
			s := perturbSchedule(rng, schedules)
			if !valid[oracle.FormatDecisions(s)] {
				rejectedCount++
			}
			require.Equal(t, valid[oracle.FormatDecisions(s)], p.Check(s) == nil, "seed %d: %v", seed, s)
		}
	}
	assert.Greater(t, rejectedCount, 500)
}

// perturbSchedule picks a schedule and makes one task absent, moves it, or copies it from another
// schedule.
func perturbSchedule(rng *rand.Rand, schedules []*project.Schedule) *project.Schedule {
	s := *schedules[rng.IntN(len(schedules))]
	s.Tasks = slices.Clone(s.Tasks)
	i := rng.IntN(len(s.Tasks))
	placement := &s.Tasks[i]
	switch listID := rng.IntN(5); {
	case listID == 0:
		*placement = project.Placement{Name: placement.Name, Absent: true}
	case listID == 1 || placement.Absent:
		*placement = schedules[rng.IntN(len(schedules))].Tasks[i]
	default:
		placement.Start, placement.End = placement.Start+rng.Int64N(3)-1, placement.End+rng.Int64N(3)-1
		placement.Duration = placement.End - placement.Start
	}
	return &s
}

func TestValidateRejectsInvalidFeatureFields(t *testing.T) {
	const task = `{"name": "a", "duration": 1`
	setups := func(resource, list string) string {
		return `{"resources": [{"name": "m", ` + resource + `, "setups": [` + list + `]}]}`
	}
	const xy = `{"from": "x", "to": "y", "time": 1}`
	for _, c := range [][2]string{
		{setups(`"capacity": 2`, xy), `resource "m": setups need a capacity of 1, not 2`},
		{setups(`"capacity": [0, 1]`, xy), "setups need a capacity of 1, not [0, 1]"},
		{setups(`"capacity": 1, "calendar": [{"from": 0, "to": 1, "capacity": 3}]`, xy), "setups need a capacity of 1, not 3"},
		{setups(`"capacity": 1, "renewable": false`, xy), "a non-renewable resource cannot have setups"},
		{setups(`"capacity": 1`, xy+","+xy), `setup from "x" to "y": it is listed twice`},
		{setups(`"capacity": 1`, `{"from": "x", "to": "y", "time": -1}`), "the time -1 is negative"},
		{`{"tasks": [` + task + `}], "choices": [{"tasks": ["a"]}]}`, `choice 1: task "a" is not optional`},
		{`{"choices": [{"tasks": ["b"]}]}`, `choice 1: there is no task "b"`},
		{`{"tasks": [` + task + `, "optional": true}], "choices": [{"tasks": ["a"], "min": 2}]}`, "the min 2 is above the max 1"},
		{`{"tasks": [` + task + `, "takes": {"ink": 1}}]}`, `task "a": there is no stock "ink"`},
		{`{"stocks": [{"name": "ink"}], "tasks": [` + task + `, "gives": {"ink": -1}}]}`, `stock "ink": the amount -1 is negative`},
		{`{"stocks": [{"name": "ink", "min": 2, "max": 1}]}`, `stock "ink": the min 2 is above the max 1`},
		{`{"tasks": [` + task + `, "penalty": 1}]}`, "a penalty for being absent, but is not optional"},
		{`{"tasks": [` + task + `, "requires": ["b"]}]}`, `it requires "b", but there is no such task`},
		{`{"tasks": [{"name": "a", "cost": 1, "modes": [{"duration": 1}]}]}`, "belong in each mode"},
		{`{"tasks": [` + task + `}], "precedences": [{"from": "a", "to": "a", "to-mode": 1}]}`, `task "a" has no mode 1`},
		{`{"objective": {"cost": -1}}`, `objective "cost": the weight -1 is negative`},
		{`{"objective": {"none": 1}}`, `"none" cannot be a term`},
	} {
		assert.ErrorContains(t, parseProject(t, c[0]).Validate(), c[1])
	}
}

func TestCheckReportsFeatureViolations(t *testing.T) {
	p := parseProject(t, `{"resources": [{"name": "m", "capacity": 1, "calendar": [{"from": 2, "to": 4, "capacity": 0}],
		"setups": [{"from": "x", "to": "y", "time": 2}]}], "stocks": [{"name": "ink"}], "choices": [{"tasks": ["b"]}], "tasks": [
		{"name": "a", "duration": 3, "demand": {"m": 1}, "pauses": true, "family": "x", "gives": {"ink": 1}, "requires": ["b"]},
		{"name": "b", "duration": 1, "demand": {"m": 1}, "optional": true, "family": "y", "takes": {"ink": 1}}]}`)
	schedule := func(a, b project.Placement) *project.Schedule {
		a.Name, b.Name = "a", "b"
		return p.Complete(&project.Schedule{Tasks: []project.Placement{a, b}})
	}
	type at = project.Placement
	validSchedule := schedule(at{}, at{Start: 7})
	require.NoError(t, p.Check(validSchedule))
	assert.Equal(t, [][]project.Window{{{From: 2, To: 4}}, nil}, p.Pauses(validSchedule))
	assert.Equal(t, [][]project.Step{{{5, 1}, {7, 0}}}, p.Levels(validSchedule))
	assert.Equal(t, [][]project.Step{{{0, 1}, {2, 0}, {4, 1}, {5, 0}, {7, 1}, {8, 0}}}, p.Loads(validSchedule))
	for expected, s := range map[string]*project.Schedule{
		`resource "m" takes 2 to change from "x" to "y"`:   schedule(at{}, at{Start: 6}),
		`stock "ink" stands at -1 at time 0`:               schedule(at{Start: 4}, at{}),
		`task "a" starts at 3, in the break from 2 to 4`:   schedule(at{Start: 3}, at{Start: 9}),
		`task "a" works for 4 between 0 and 6`:             schedule(at{End: 6}, at{Start: 9}),
		`task "a" is absent, but is not optional`:          schedule(at{Absent: true}, at{}),
		`task "a" requires task "b", which is absent`:      schedule(at{}, at{Absent: true}),
		`the number present of task "b" is 0, but must be`: schedule(at{}, at{Absent: true}),
	} {
		assert.ErrorContains(t, p.Check(s), expected)
	}
}

func TestModelSizeIsIndependentOfBreakCount(t *testing.T) {
	size := func(days int64) int {
		p := buildChain(100, 700, 900)
		for day := range days {
			p.Resources[0].Calendar = append(p.Resources[0].Calendar, project.Window{From: 1440*day + 480, To: 1440 * (day + 1)})
		}
		for i := range p.Tasks {
			p.Tasks[i].Pauses, p.Tasks[i].Demand = true, demand{"r": project.Fixed(1)}
		}
		c, err := p.Compile()
		require.NoError(t, err)
		return len(c.Model.Domains) + len(c.Model.Linears) + len(c.Model.Clauses) + len(c.Model.Cumulatives[0].Tasks)
	}
	assert.Equal(t, size(5), size(365))
}
