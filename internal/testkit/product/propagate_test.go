package product

import (
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cumulus-solver/cumulus"
	"github.com/cumulus-solver/cumulus/instances"
	"github.com/cumulus-solver/cumulus/internal/testkit/oracle"
	"github.com/cumulus-solver/cumulus/lcg"
	"github.com/cumulus-solver/cumulus/project"
)

func TestPropagateKeepsEverySchedule(t *testing.T) {
	tightenedCount, infeasibleCount := 0, 0
	for seed := range uint64(1200) {
		p := oracle.RandomProjectOfEitherKind(rand.New(rand.NewPCG(seed, 5)))
		actual, err := cumulus.Propagate(t.Context(), p, []lcg.Filter{lcg.Auto, lcg.Timetable, lcg.Lifting | lcg.TTEF}[seed%3])
		require.NoError(t, err, "seed %d", seed)
		for _, d := range actual.Deductions {
			require.True(t, d.Claim != "" && d.Rule != "" && d.Reason != "", "seed %d: %v", seed, d)
		}
		schedules := oracle.ListSchedules(p)
		if actual.Infeasible {
			infeasibleCount++
			require.Empty(t, schedules, "seed %d", seed)
			require.Equal(t, "no schedule", actual.Deductions[len(actual.Deductions)-1].Claim)
			continue
		}
		require.Nil(t, actual.Horizon, "seed %d", seed)
		for i, task := range actual.Tasks {
			require.Equal(t, task.After[0] > task.Before[0], task.Earliest != nil, "seed %d", seed)
			require.Equal(t, task.After[1] < task.Before[1], task.Latest != nil, "seed %d", seed)
			if task.After != task.Before {
				tightenedCount++
			}
			for _, s := range schedules {
				start := s.Tasks[i].Start
				require.True(t, s.Tasks[i].Absent || !task.Absent && task.After[0] <= start && start <= task.After[1], "seed %d", seed)
				require.LessOrEqual(t, actual.Bound, oracle.ComputeObjective(p, s), "seed %d", seed)
			}
		}
	}
	assert.Greater(t, tightenedCount, 100)
	assert.Greater(t, infeasibleCount, 100)
}

func TestPropagateKeepsAnOptimumWithinItsHorizon(t *testing.T) {
	p, err := instances.Read(strings.NewReader(`{"tasks": [{"name": "a", "duration": 3}, {"name": "b", "duration": 4}],
		"precedences": [{"from": "a", "to": "b"}]}`), "test")
	require.NoError(t, err)
	actual, err := cumulus.Propagate(t.Context(), p, lcg.Auto)
	require.NoError(t, err)
	assert.Equal(t, new(int64(7)), actual.Horizon)
	assert.EqualValues(t, 7, actual.Bound)
	assert.Equal(t, [2]int64{3, 3}, actual.Tasks[1].After)
}

func TestPropagateGivesReasonsInTheProjectsNames(t *testing.T) {
	const disjointTasks = `"resources": [{"name": "van", "capacity": 9}, {"name": "crew", "capacity": 3}], "tasks": [
		{"name": "a", "duration": 4, "demand": {"van": 1, "crew": 2}}, {"name": "b", "duration": 3, "demand": {"van": 1, "crew": 2}}`
	const drivers = `"resources": [{"name": "van", "capacity": 1, "skills": ["driver"]}, {"name": "ann", "capacity": 1, "skills": ["driver"]}], "tasks": [
		{"name": "a", "start": 0, "duration": 2, "resource_requirements": [{"skill": "driver"}]},
		{"name": "b", "duration": 1, "resource_requirements": [{"skill": "driver", "same_as": "a"}]},
		{"name": "c", "start": 0, "duration": 1, "demand": {"van": 1}}]`
	for _, test := range []struct {
		project  string
		filters  lcg.Filter
		expected cumulus.Deduction
	}{
		{disjointTasks + `]`, lcg.Disjunctive, cumulus.Deduction{
			Claim: "makespan ≥ 7", Rule: "disjunctive", Reason: "no two of a and b fit on crew at once",
		}},
		{disjointTasks + `, {"name": "c", "start": 2, "duration": 1, "demand": {"van": 1, "crew": 2}}]`, lcg.Timetable, cumulus.Deduction{
			Claim: "a.start ≥ 3", Rule: "timetable", Reason: "crew has no room for a and c at once",
		}},
		{disjointTasks + `], "precedences": [{"from": "a", "to": "b", "min": 2}]`, lcg.Auto, cumulus.Deduction{
			Claim: "b.start ≥ 6", Rule: "precedence", Reason: "a.start + 6 ≤ b.start, given a.start ≥ 0",
		}},
		{disjointTasks + `], "precedences": [{"from": "a", "to": "b", "type": "start-start", "min": -1}]`, lcg.Cliques, cumulus.Deduction{
			Claim: "b.start ≥ 4", Rule: "order", Reason: "a and b cannot overlap, and b cannot come first",
		}},
		{`"resources": [{"name": "crew", "capacity": 3, "calendar": [{"from": 1, "to": 2, "capacity": 1}]}],
			"tasks": [{"name": "a", "duration": 4, "demand": {"crew": 2}}]`, lcg.Auto, cumulus.Deduction{
			Claim: "a.start ≥ 2", Rule: "timetable", Reason: "the calendar of crew has no room for a",
		}},
		{`"resources": [{"name": "van", "capacity": 5}, {"name": "crew", "capacity": 2}], "tasks": [
			{"name": "a", "duration": 2, "start": [0, 2], "demand": {"van": 2, "crew": 2}},
			{"name": "b", "duration": 2, "start": [0, 2], "demand": {"van": 2, "crew": 2}},
			{"name": "c", "duration": 3, "demand": {"van": 2, "crew": 1}}]`, lcg.TTEF, cumulus.Deduction{
			Claim: "c.start ≥ 4", Rule: "ttef", Reason: "crew would be too small for the work of a, b and c",
		}},
		{`"resources": [{"name": "cash", "capacity": 9, "renewable": false}], "tasks": [
			{"name": "a", "duration": 1, "demand": {"cash": [1, 9]}}, {"name": "b", "duration": 1, "demand": {"cash": [4, 9]}}]`,
			lcg.Auto, cumulus.Deduction{Claim: "a.cash ≤ 5", Rule: "linear", Reason: "the demands on cash add up to at most its capacity"}},
		{drivers, lcg.Timetable, cumulus.Deduction{Claim: "b.driver assigned ann ≥ 1", Rule: "assignment", Reason: "each requirement"}},
		{drivers, lcg.Timetable, cumulus.Deduction{Claim: "b.start ≥ 2", Rule: "timetable", Reason: "ann has no room for a and b at once"}},
	} {
		p, err := instances.Read(strings.NewReader("{"+test.project+"}"), "test")
		require.NoError(t, err)
		p.Deadline = new(int64(50))
		actual, err := cumulus.Propagate(t.Context(), p, test.filters)
		require.NoError(t, err)
		byClaim := map[string]cumulus.Deduction{}
		for _, d := range actual.Deductions {
			byClaim[d.Claim] = d
		}
		assert.Equal(t, test.expected.Rule, byClaim[test.expected.Claim].Rule, "%s in %v", test.expected.Claim, actual.Deductions)
		assert.Contains(t, byClaim[test.expected.Claim].Reason, test.expected.Reason)
		assert.NotContains(t, strings.ReplaceAll(byClaim[test.expected.Claim].Reason, "assigned van", ""), "van", "a resource that has room")
	}
}

func TestPropagateRejectsInvalidProject(t *testing.T) {
	_, err := cumulus.Propagate(t.Context(), &project.Project{Tasks: []project.Task{{Name: "a", Duration: project.Fixed(-1)}}}, lcg.Auto)
	assert.ErrorContains(t, err, `"a"`)
}

func TestPropagateRejectsNilProjectAndUnknownFilter(t *testing.T) {
	_, err := cumulus.Propagate(t.Context(), nil, lcg.Auto)
	require.ErrorContains(t, err, "nil")
	_, err = cumulus.Propagate(t.Context(), &project.Project{}, ^lcg.Filter(0))
	assert.ErrorContains(t, err, "filter")
}
