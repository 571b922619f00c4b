package project_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cumulus-solver/cumulus/project"
)

type demand = map[string]project.Range

// buildSite returns a small project with most features, in which "dig" precedes "pour".
func buildSite() *project.Project {
	return &project.Project{
		Resources: []project.Resource{
			{Name: "crew", Capacity: project.Fixed(4), Calendar: []project.Window{{From: 8, To: 10, Capacity: 0}}},
			{Name: "power", Capacity: project.Between(0, 9)},
			{Name: "cash", Capacity: project.Fixed(70), NonRenewable: true},
		},
		Tasks: []project.Task{
			{
				Name: "dig", Start: project.Between(0, 10), Duration: project.Fixed(3),
				Demand: demand{"crew": project.Fixed(2), "power": project.Between(1, 3), "cash": project.Fixed(20)},
			},
			{Name: "pour", End: project.Between(0, 20), Modes: []project.Mode{
				{Duration: project.Fixed(2), Demand: demand{"crew": project.Fixed(4), "cash": project.Fixed(60)}},
				{Duration: project.Fixed(5), Demand: demand{"crew": project.Fixed(1), "cash": project.Fixed(20)}},
			}},
		},
		Precedences: []project.Precedence{{From: "dig", To: "pour", Max: new(int64(4))}},
	}
}

func TestValidateReportsLocationAndCause(t *testing.T) {
	type P = project.Project
	require.NoError(t, buildSite().Validate())
	for expected, mutate := range map[string]func(*P){
		"there is no objective 99":                                         func(p *P) { p.Objective = 99 },
		"the deadline 9223372036854775807 passes the limit":                func(p *P) { p.Deadline = new(int64(math.MaxInt64)) },
		"resource 2: the name is missing":                                  func(p *P) { p.Resources[1].Name = "" },
		`resource "crew": the name is used twice`:                          func(p *P) { p.Resources[2].Name = "crew" },
		`resource "cash": the capacity is missing`:                         func(p *P) { p.Resources[2].Capacity = project.Range{} },
		"the capacity 2000000001 passes the limit of 2000000000":           func(p *P) { p.Resources[2].Capacity = project.Fixed(2e9 + 1) },
		"a calendar needs a fixed capacity":                                func(p *P) { p.Resources[0].Capacity = project.Between(1, 2) },
		"a non-renewable resource cannot have a calendar":                  func(p *P) { p.Resources[0].NonRenewable = true },
		"the calendar window [8, 8) is empty":                              func(p *P) { p.Resources[0].Calendar[0].To = 8 },
		"calendar window [8, 10): the capacity -1 is negative":             func(p *P) { p.Resources[0].Calendar[0].Capacity = -1 },
		"the calendar windows [0, 9) and [8, 10) overlap":                  func(p *P) { p.Resources[0].Calendar = append(p.Resources[0].Calendar, project.Window{To: 9}) },
		`task "dig": the name is used twice`:                               func(p *P) { p.Tasks[1].Name = "dig" },
		`task "dig": the duration -1 is negative`:                          func(p *P) { p.Tasks[0].Duration = project.Between(-1, 3) },
		`task "dig": the start [3, 1] is an empty range`:                   func(p *P) { p.Tasks[0].Start = project.Between(3, 1) },
		"the start -100000000001 passes the limit of -100000000000":        func(p *P) { p.Tasks[0].Start = project.AtLeast(-1e11 - 1) },
		"it needs a duration, or both a start and an end":                  func(p *P) { p.Tasks[0].Duration = project.Range{} },
		"it needs a duration, or a last time for its end":                  func(p *P) { p.Tasks[0].Duration, p.Tasks[0].End = project.Range{}, project.AtLeast(1) },
		`task "dig": there is no resource "a"`:                             func(p *P) { p.Tasks[0].Demand = demand{"c": {}, "a": {}, "b": {}} },
		`task "pour": mode 2: resource "cash": the demand -2 is negative`:  func(p *P) { p.Tasks[1].Modes[1].Demand["cash"] = project.Fixed(-2) },
		"with modes, the duration and the demand belong in each mode":      func(p *P) { p.Tasks[1].Duration = project.Fixed(1) },
		`task "pour": the weight -1 is negative`:                           func(p *P) { p.Tasks[1].Weight = new(int64(-1)) },
		`precedence from "dig" to "cure": there is no task "cure"`:         func(p *P) { p.Precedences[0].To = "cure" },
		`precedence from "plan" to "pour": there is no task "plan"`:        func(p *P) { p.Precedences[0].From = "plan" },
		"there is no type 4":                                               func(p *P) { p.Precedences[0].Type = 4 },
		"the maximum lag 4 is below the minimum lag 5":                     func(p *P) { p.Precedences[0].Min = 5 },
		"the minimum lag -9223372036854775808 passes the limit of -100000": func(p *P) { p.Precedences[0].Min = math.MinInt64 },
	} {
		p := buildSite()
		mutate(p)
		assert.ErrorContains(t, p.Validate(), expected)
		_, err := p.Compile()
		assert.ErrorContains(t, err, expected)
		assert.ErrorContains(t, p.Check(&project.Schedule{}), expected)
		assert.Empty(t, p.Obstacle())
	}
}

func TestInvalidErrorLocatesThePart(t *testing.T) {
	p := buildSite()
	p.Tasks[1].Due = new(int64(2e11))
	var invalid *project.InvalidError
	require.ErrorAs(t, p.Validate(), &invalid)
	assert.Equal(t, project.InTasks, invalid.Part)
	assert.Equal(t, 1, invalid.Index)
}

// buildChain returns a project of identical tasks in sequence.
func buildChain(taskCount int, duration, height int64) *project.Project {
	p := &project.Project{Resources: []project.Resource{{Name: "r", Capacity: project.Fixed(height)}}}
	demands := demand{"r": project.Fixed(height)}
	for i := range taskCount {
		p.Tasks = append(p.Tasks, project.Task{Name: fmt.Sprint("t", i), Duration: project.Fixed(duration), Demand: demands})
		if i > 0 {
			p.Precedences = append(p.Precedences, project.Precedence{From: p.Tasks[i-1].Name, To: p.Tasks[i].Name})
		}
	}
	return p
}

func TestNumbersAtTheLimits(t *testing.T) {
	p := buildChain(5, project.MaxTime, project.MaxAmount)
	c, err := p.Compile()
	require.NoError(t, err)
	s := &project.Schedule{}
	for i, task := range p.Tasks {
		s.Tasks = append(s.Tasks, project.Placement{Name: task.Name, Start: int64(i) * project.MaxTime})
	}
	s = p.Complete(s)
	require.NoError(t, p.Check(s))
	require.NoError(t, c.Model.Check(c.Assignment(s)))
	assert.Equal(t, int64(5*project.MaxTime), p.Value(s))

	p.Objective, p.Tasks[4].Weight = project.Completion, new(int64(project.MaxWeight))
	_, err = p.Compile()
	require.ErrorContains(t, err, "too large together: objective: the sum could reach 2^62")
	assert.Equal(t, int64(math.MaxInt64), p.Value(s))

	_, err = buildChain(6, project.MaxTime, 1).Compile()
	assert.ErrorContains(t, err, "could last until time 600000000000, past the limit")
}
