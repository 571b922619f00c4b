package project_test

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cumulus-solver/cumulus/project"
)

// Each of two machines runs two jobs. A cleaning task that occupies both machines avoids both setups,
// so the optimum is 3. If it occupies one machine, the other needs its setup.
func TestLowerBoundLetsOneTaskReplaceSetupsOnSeveralMachines(t *testing.T) {
	anyPress := project.ResourceRequirement{Skill: "press"}
	bothPresses := project.ResourceRequirement{Skill: "press", Count: new(int64(2))}
	for name, c := range map[string]struct {
		cleaning project.Task
		expected int64
	}{
		"two demands":      {project.Task{Demand: map[string]project.Range{"m0": project.Fixed(1), "m1": project.Fixed(1)}}, 3},
		"two requirements": {project.Task{ResourceRequirements: []project.ResourceRequirement{{Skill: "m0"}, anyPress}}, 3},
		"count of two":     {project.Task{ResourceRequirements: []project.ResourceRequirement{bothPresses}}, 3},
		"one machine":      {project.Task{ResourceRequirements: []project.ResourceRequirement{anyPress}}, (5 + 100 + 1) / 2},
	} {
		c.cleaning.Name, c.cleaning.Duration = "cleaning", project.Fixed(1)
		p := &project.Project{Tasks: []project.Task{c.cleaning}}
		for r := range 2 {
			p.Resources = append(p.Resources, project.Resource{
				Name: fmt.Sprint("m", r), Capacity: project.Fixed(1), Skills: []string{"press"}, Setups: []project.Setup{{From: "a", To: "a", Time: 100}},
			})
		}
		for j := range 4 {
			p.Tasks = append(p.Tasks, project.Task{
				Name: fmt.Sprint("job", j), Duration: project.Fixed(1), Family: "a", ResourceRequirements: []project.ResourceRequirement{anyPress},
			})
		}
		indexed, err := p.Index()
		require.NoError(t, err, name)
		assert.Equal(t, c.expected, indexed.LowerBound(), name)
	}
}
