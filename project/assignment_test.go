package project_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cumulus-solver/cumulus/internal/testkit/oracle"
	"github.com/cumulus-solver/cumulus/model"
	"github.com/cumulus-solver/cumulus/project"
)

func hasClass(m *model.Model) bool {
	return slices.ContainsFunc(m.Cumulatives, func(c model.Cumulative) bool { return strings.Contains(c.Name, " like ") })
}

func TestEachAssignedScheduleIsASolutionWithItsValue(t *testing.T) {
	var feasibleCount, classCount int
	for seed := range uint64(500) {
		p := oracle.RandomAssignmentProject(newRNG(seed))
		schedules := oracle.ListSchedules(p)
		if len(schedules) == 0 {
			continue
		}
		require.Empty(t, p.Obstacle(), seed)
		exact, err := p.CompileBounded()
		require.NoError(t, err, seed)
		indexed, err := p.Index()
		require.NoError(t, err, seed)
		require.Empty(t, indexed.DiagnoseWork(), seed)
		merged, _, err := indexed.Lower(t.Context())
		require.NoError(t, err, seed)
		for k := 0; k < len(schedules); k += 1 + len(schedules)/12 {
			s := schedules[k]
			require.NoError(t, p.Check(s), seed)
			require.Equal(t, oracle.ComputeObjective(p, s), p.Value(s), seed)
			require.LessOrEqual(t, indexed.LowerBound(), p.Value(s), seed)
			a := exact.Assignment(s)
			require.NoError(t, exact.Model.Check(a), seed)
			require.Equal(t, oracle.FormatDecisions(s), oracle.FormatDecisions(exact.Schedule(a)), seed)
			require.Equal(t, p.Value(s), a.Sum(exact.Model.Objective), seed)

			if isWithinHorizon(merged, s) {
				a = merged.Assignment(s)
				renamed := merged.Schedule(a)
				require.Equal(t, p.Value(s), p.Value(renamed), seed)
				require.NoError(t, merged.Model.Check(a), seed)
				require.NoError(t, p.Check(renamed), seed)
				require.Equal(t, a, merged.Assignment(renamed), seed)
			}
		}
		feasibleCount++
		if hasClass(merged.Model) {
			classCount++
		}
	}
	assert.Greater(t, feasibleCount, 150)
	assert.Greater(t, classCount, 30)
}

func isWithinHorizon(c *project.Compiled, s *project.Schedule) bool {
	for i, placement := range s.Tasks {
		if !placement.Absent && placement.End > c.Model.Domain(c.Start(i)).Max+c.Model.Domain(c.Duration(i)).Min {
			return false
		}
	}
	return true
}

func TestCheckAgreesWithBruteForceOnAssignments(t *testing.T) {
	rejectedCount := 0
	for seed := range uint64(300) {
		rng := newRNG(seed)
		p := oracle.RandomAssignmentProject(rng)
		schedules, valid := oracle.ListSchedules(p), map[string]bool{}
		for _, s := range schedules {
			valid[oracle.FormatDecisions(s)] = true
		}
		for range min(len(schedules), 20) * min(len(p.Tasks), 1) {
			s := perturbSchedule(rng, schedules)
			if placement := &s.Tasks[rng.IntN(len(s.Tasks))]; len(placement.AssignedResources) > 0 && rng.IntN(2) == 0 {
				placement.AssignedResources = slices.Clone(placement.AssignedResources)
				placement.AssignedResources[0] = []string{p.Resources[rng.IntN(len(p.Resources))].Name}
			}
			if !valid[oracle.FormatDecisions(s)] {
				rejectedCount++
			}
			require.Equal(t, valid[oracle.FormatDecisions(s)], p.Check(s) == nil, "seed %d: %v", seed, s)
		}
	}
	assert.Greater(t, rejectedCount, 500)
}

// buildPoolProject returns tasks of duration 2 that each require one of the resources.
func buildPoolProject(taskCount, resourceCount int, capacity int64) *project.Project {
	p := &project.Project{}
	for r := range resourceCount {
		p.Resources = append(p.Resources, project.Resource{Name: fmt.Sprint("r", r), Capacity: project.Fixed(capacity), Skills: []string{"any"}})
	}
	for i := range taskCount {
		p.Tasks = append(p.Tasks, project.Task{Name: fmt.Sprint("t", i), Duration: project.Fixed(2), ResourceRequirements: []project.ResourceRequirement{{Skill: "any"}}})
	}
	return p
}

func TestInterchangeableResourcesAreOneCumulative(t *testing.T) {
	p := buildPoolProject(600, 200, 1)
	c, err := p.Compile()
	require.NoError(t, err)
	require.Len(t, c.Model.Cumulatives, 1)
	assert.Less(t, len(c.Model.Domains), 610)
	s := &project.Schedule{}
	for i, task := range p.Tasks {
		s.Tasks = append(s.Tasks, project.Placement{Name: task.Name, Start: int64(i / 100)})
	}
	a := c.Assignment(s)
	require.NoError(t, c.Model.Check(a))
	assert.NoError(t, p.Check(c.Schedule(a)))
}

func TestModelSizeAndBoundOfSharedResources(t *testing.T) {
	indexed, err := buildPoolProject(10_000, 200, 2).Index()
	require.NoError(t, err)
	modelSize, _ := indexed.ModelSize()
	assert.Greater(t, modelSize, int64(project.MaxModelSize))
	assert.EqualValues(t, 50, indexed.LowerBound())

	indexed, err = buildPoolProject(30, 1, 2).Index()
	require.NoError(t, err)
	assert.EqualValues(t, 30, indexed.LowerBound())
}

func TestObstacleNamesTheShortSkills(t *testing.T) {
	for _, c := range []struct{ old, replacement, expected string }{
		{`{"skill": "wiring"}`, `{"skill": "wiring", "count": 3}`, `task "install" needs 3 of the resources with the skill "wiring", but the project has 2`},
		{`{"skill": "wiring"}`, `{"skill": "wiring", "count": 2}`, `task "install" needs 3 of the resources with the skill "wiring" or "piping", but the project has 2`},
		{`{"cpu": 3}`, `3`, `task "backup" needs 1 of the resources with the skill "host", but the project has 0 whose capacity fits the amount: ` +
			`resource "node" has dimensions, while the amount has none`},
		{`{"cpu": 3}`, `{"cpu": 7}`, `task "backup" needs 1 of the resources with the skill "host", but the project has 0 whose capacity fits the amount`},
	} {
		assert.Equal(t, c.expected, parseProject(t, strings.Replace(fittersJSON, c.old, c.replacement, 1)).Obstacle())
	}
}
