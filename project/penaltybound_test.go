package project_test

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cumulus-solver/cumulus/project"
)

// Two rooms hold 10 of the 14 bookings, so the four cheapest are absent.
func TestLowerBoundCountsThePenaltiesOfExcessWork(t *testing.T) {
	p := &project.Project{Objective: project.Cost, Deadline: new(int64(10))}
	for r := range 2 {
		p.Resources = append(p.Resources, project.Resource{Name: fmt.Sprint("r", r), Capacity: project.Fixed(1), Skills: []string{"room"}})
	}
	for j := range int64(14) {
		p.Tasks = append(p.Tasks, project.Task{
			Name: fmt.Sprint("b", j), Duration: project.Fixed(2), Optional: true, Penalty: j + 1, ResourceRequirements: []project.ResourceRequirement{{Skill: "room"}},
		})
	}
	indexed, err := p.Index()
	require.NoError(t, err)
	require.EqualValues(t, 1+2+3+4, indexed.LowerBound())
}
