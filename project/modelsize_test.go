package project_test

import (
	"context"
	"strconv"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cumulus-solver/cumulus/project"
)

// buildPress returns tasks on one resource, on which a task of family "2" can shorten the only setup.
func buildPress(taskCount, familyCount int) *project.Project {
	p := &project.Project{Resources: []project.Resource{
		{Name: "press", Capacity: project.Fixed(1), Setups: []project.Setup{{From: "0", To: "1", Time: 9}}},
	}}
	for i := range taskCount {
		p.Tasks = append(p.Tasks, project.Task{
			Name: strconv.Itoa(i), Duration: project.Fixed(1), Family: strconv.Itoa(i % familyCount),
			Demand: map[string]project.Range{"press": project.Fixed(1)},
		})
	}
	return p
}

func TestCompileRejectsModelAboveSizeLimit(t *testing.T) {
	for taskCount, familyCount := range map[int]int{1300: 3, 2400: 2} {
		_, err := buildPress(taskCount, familyCount).Compile()
		assert.ErrorIs(t, err, project.ErrModelTooLarge)
		assert.ErrorContains(t, err, "limit of 8000000")
	}
}

func TestModelSizeEstimateIsCloseToModel(t *testing.T) {
	withModes := buildPress(40, 1)
	withModes.Resources = nil
	for r := range 20 {
		name := "m" + strconv.Itoa(r)
		withModes.Resources = append(withModes.Resources, project.Resource{Name: name, Capacity: project.Fixed(1)})
		for i := range withModes.Tasks {
			task := &withModes.Tasks[i]
			task.Duration, task.Demand = project.Range{}, nil
			task.Modes = append(task.Modes, project.Mode{Duration: project.Fixed(int64(1 + r)), Demand: map[string]project.Range{name: project.Fixed(1)}})
		}
	}
	for _, p := range []*project.Project{buildPress(100, 2), withModes} {
		indexed, err := p.Index()
		require.NoError(t, err)
		compiled, _, err := indexed.Lower(t.Context())
		require.NoError(t, err)
		actual := float64(len(compiled.Model.Domains) + len(compiled.Model.Linears) + len(compiled.Model.Clauses))
		estimate, _ := indexed.ModelSize()
		assert.InEpsilon(t, float64(estimate), actual, 0.55)
	}
}

func TestLowerStopsWithContext(t *testing.T) {
	indexed, err := buildPress(1000, 2).Index()
	require.NoError(t, err)
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	_, _, err = indexed.Lower(ctx)
	assert.ErrorIs(t, err, context.Canceled)
}
