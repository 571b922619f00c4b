package project_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/cumulus-solver/cumulus/project"
)

func TestObstacleNamesTheTasks(t *testing.T) {
	type P = project.Project
	assert.Empty(t, buildSite().Obstacle())
	for expected, mutate := range map[string]func(*P){
		`task "dig" needs 5 of resource "crew", whose capacity is at most 4`: func(p *P) {
			p.Tasks[0].Demand["crew"] = project.Fixed(5)
		},
		`no mode of task "pour" fits the resources: mode 1 needs 4 of resource "crew", whose capacity is at most 2`: func(p *P) {
			p.Resources[0].Capacity, p.Tasks[1].Modes[1].Demand["crew"] = project.Fixed(2), project.Fixed(3)
		},
		`resource "cash" has 39 in all, but at least 40 is needed (tasks "dig", "pour")`: func(p *P) {
			p.Resources[2].Capacity = project.Fixed(39)
		},
		`task "dig" cannot start before 0 and lasts at least 3, but must end by 2`: func(p *P) { p.Deadline = new(int64(2)) },
		`task "dig" must start by 10 and lasts at most 3, but cannot end before 14`: func(p *P) {
			p.Tasks[0].End = project.AtLeast(14)
		},
		`task "dig" cannot end before 9, which is after the deadline 8`: func(p *P) {
			p.Tasks[0].End, p.Deadline = project.AtLeast(9), new(int64(8))
		},
		`task "pour" must start by 2, but cannot start before 3 because of the precedences "dig" → "pour"`: func(p *P) {
			p.Deadline = new(int64(4))
		},
		`the precedences form a cycle that no schedule can keep: "dig" → "pour" → "dig"`: func(p *P) {
			p.Precedences = append(p.Precedences, project.Precedence{From: "pour", To: "dig"})
		},
	} {
		p := buildSite()
		mutate(p)
		assert.Equal(t, expected, p.Obstacle())
	}
}

func TestObstacleFindsALongCycle(t *testing.T) {
	p := buildChain(100_000, 1, 1)
	p.Precedences = append(p.Precedences, project.Precedence{From: "t0", To: "t99999", Max: new(int64(99_997))})
	assert.Contains(t, p.Obstacle(), `"t15" → (99981 more) → "t99997" → "t99998" → "t99999" → "t0"`)
}
