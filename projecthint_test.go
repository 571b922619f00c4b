package cumulus

import (
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cumulus-solver/cumulus/project"
)

func TestHintWithoutAssignedResourcesKeepsItsTimes(t *testing.T) {
	p := &project.Project{Resources: []project.Resource{
		{Name: "ann", Capacity: project.Fixed(1), Skills: []string{"wiring", "piping"}},
		{Name: "bob", Capacity: project.Fixed(1), Skills: []string{"wiring"}},
	}}
	hint := &project.Schedule{}
	for i, skill := range []string{"wiring", "piping", "wiring", "wiring"} {
		name := string(rune('a' + i))
		p.Tasks = append(p.Tasks, project.Task{Name: name, Duration: project.Fixed(2), ResourceRequirements: []project.ResourceRequirement{{Skill: skill}}})
		hint.Tasks = append(hint.Tasks, project.Placement{Name: name, Start: int64(5 - i)})
	}
	compiled, err := p.Compile()
	require.NoError(t, err)
	solution := Options{}.convertHint(t.Context(), p, compiled, p.Complete(hint))
	require.NoError(t, compiled.Model.Check(solution))
	assert.EqualValues(t, 7, solution.Sum(compiled.Model.Objective))
	for i, placement := range compiled.Schedule(solution).Tasks {
		assert.Equal(t, hint.Tasks[i].Start, placement.Start)
		assert.Equal(t, [][]string{{[]string{"bob", "ann"}[i%2]}}, placement.AssignedResources)
	}
}

func TestHintWarningIsTruncated(t *testing.T) {
	warning := formatHintWarning(errors.Join(slices.Repeat([]error{errors.New("violation")}, 1000)...))
	assert.Equal(t, 20, strings.Count(warning, "\n"))
	assert.Contains(t, warning, "and 980 more violations")
}
