package infeasibility

import (
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cumulus-solver/cumulus/internal/testkit/oracle"
	"github.com/cumulus-solver/cumulus/project"
)

func TestDroppingSkillsKeepsAProjectFeasible(t *testing.T) {
	for seed := range uint64(400) {
		rng := rand.New(rand.NewPCG(seed, 3))
		if p := oracle.RandomAssignmentProject(rng); oracle.IsFeasible(p) {
			requireFeasibleRelaxation(t, p, rng, seed)
		}
	}
}

// newFitterProject returns tasks of duration 2 with the given skills, which must end by 3.
func newFitterProject(skills ...string) *project.Project {
	p := &project.Project{Deadline: new(int64(3)), Resources: []project.Resource{
		{Name: "ann", Capacity: project.Fixed(1), Skills: []string{"wiring", "piping"}},
		{Name: "bob", Capacity: project.Fixed(1), Skills: []string{"piping", "joinery"}},
		{Name: "cy", Capacity: project.Fixed(1), Skills: []string{"paint"}},
	}}
	for i, skill := range skills {
		p.Tasks = append(p.Tasks, project.Task{
			Name: string(rune('a' + i)), Duration: project.Fixed(2), ResourceRequirements: []project.ResourceRequirement{{Skill: skill}},
		})
	}
	return p
}

func TestExplanationNamesTheShortSkill(t *testing.T) {
	report, err := Explain(t.Context(), newFitterProject("paint", "wiring", "wiring", "wiring"), solveByBruteForce)
	require.NoError(t, err)
	assert.Equal(t, `tasks "c" and "d" need 4 units of wiring-time between time 0 and time 3, where the skill "wiring" has 3`, report.Summary())
	assert.Equal(t, []Repair{
		{Value: 6, Feasible: true, Proven: true}, {Skill: "paint", Proven: true}, {Skill: "wiring", Value: 2, Feasible: true, Proven: true},
	}, report.Repairs)
	assert.Equal(t, `2 more resources with the skill "wiring", the least that would do`, report.Repairs[2].String())
	assert.Equal(t, []string{
		`resource "ann" has 1, and is skilled in "wiring" and "piping"`,
		`task "c" lasts 2 with 1 resource skilled in "wiring"`, `task "d" lasts 2 with 1 resource skilled in "wiring"`,
	}, DescribeParts(report.Conflict, nil, false))
}

func TestExplanationNamesSkillsThatAreShortTogether(t *testing.T) {
	report, err := Explain(t.Context(), newFitterProject("paint", "wiring", "piping", "joinery"), solveByBruteForce)
	require.NoError(t, err)
	assert.Equal(t, `tasks "b", "c" and "d" cannot be scheduled by time 3 under 2 resources, given the resources for "wiring", "piping" and "joinery"`, report.Summary())
}
