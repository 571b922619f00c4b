package project_test

import (
	"maps"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cumulus-solver/cumulus/internal/testkit/oracle"
	"github.com/cumulus-solver/cumulus/project"
)

func buildSiteSchedule() *project.Schedule {
	return buildSite().Complete(&project.Schedule{Tasks: []project.Placement{{Name: "pour", Mode: 2, Start: 3}, {Name: "dig"}}})
}

func TestCompleteFillsInMissingValues(t *testing.T) {
	assert.Equal(t, &project.Schedule{
		Tasks: []project.Placement{
			{Name: "dig", Duration: 3, End: 3, Demand: map[string]int64{"crew": 2, "power": 1, "cash": 20}},
			{Name: "pour", Mode: 2, Start: 3, Duration: 5, End: 8, Demand: map[string]int64{"crew": 1, "cash": 20}},
		},
		Resources: []project.Usage{{Name: "crew", Capacity: 4, Peak: 2}, {Name: "power", Capacity: 1, Peak: 1}, {Name: "cash", Capacity: 70, Peak: 40}},
	}, buildSiteSchedule())
}

func TestCheckNamesEachViolation(t *testing.T) {
	type S = project.Schedule
	move := func(p *project.Placement, delta int64) { p.Start, p.End = p.Start+delta, p.End+delta }
	fast := project.Placement{Name: "pour", Mode: 1, Start: 2, Duration: 2, End: 4}
	require.NoError(t, buildSite().Check(buildSiteSchedule()))
	for expected, mutate := range map[string]func(*S){
		`task "dig" is missing from the schedule`:                         func(s *S) { s.Tasks = s.Tasks[1:] },
		`task "dig" is listed twice`:                                      func(s *S) { s.Tasks = append(s.Tasks, s.Tasks[0]) },
		`task "cure" is not in the project`:                               func(s *S) { s.Tasks[1].Name = "cure" },
		`task "dig" is in mode 1, but has no modes`:                       func(s *S) { s.Tasks[0].Mode = 1 },
		`task "pour" is in mode 3, but its modes are 1 to 2`:              func(s *S) { s.Tasks[1].Mode = 3 },
		`task "dig" starts at 0 and lasts 3, but ends at 2`:               func(s *S) { s.Tasks[0].End = 2 },
		`task "dig" lasts 2, but its duration must be 3`:                  func(s *S) { s.Tasks[0].Duration = 2 },
		`task "dig" starts at -1, but its start must be in [0, 10]`:       func(s *S) { move(&s.Tasks[0], -1) },
		`task "pour" starts at -1, before time 0`:                         func(s *S) { move(&s.Tasks[1], -4) },
		`task "pour" ends at 21, but its end must be in [0, 20]`:          func(s *S) { move(&s.Tasks[1], 13) },
		"past the limit of ±500000000000":                                 func(s *S) { move(&s.Tasks[1], math.MaxInt64-4) },
		`task "pour" takes 1 of resource "oil", but its demand must be 0`: func(s *S) { s.Tasks[1].Demand["oil"] = 1 },
		`resource "oil" is not in the project`:                            func(s *S) { s.Resources[0].Name = "oil" },
		`resource "crew" has capacity 5, but its capacity must be 4`:      func(s *S) { s.Resources[0].Capacity = 5 },
		"the precedence between them needs a lag of at most 4":            func(s *S) { move(&s.Tasks[1], 7) },

		`task "dig" ends at 3 and task "pour" starts at 2, but the precedence between them needs a lag of at least 0`: func(s *S) { s.Tasks[1] = fast },
		`resource "crew" is overloaded at time 2: the load 6 is above its capacity 4 (tasks "dig", "pour")`:           func(s *S) { s.Tasks[1] = fast },
		`resource "cash" is overspent: 80 is used in all, above its capacity 70 (tasks "dig", "pour")`:                func(s *S) { s.Tasks[1] = fast },
		`resource "crew" is overloaded at time 8: the load 1 is above its capacity 0 (task "pour")`:                   func(s *S) { move(&s.Tasks[1], 1) },
		`resource "power" is overloaded at time 0: the load 1 is above its capacity 0`:                                func(s *S) { s.Resources[1].Capacity = 0 },
	} {
		p, s := buildSite(), buildSiteSchedule()
		mutate(s)
		assert.ErrorContains(t, p.Check(s), expected)
		assert.ErrorContains(t, p.Check(p.Complete(s)), expected)
		c, err := p.Compile()
		require.NoError(t, err)
		assert.Len(t, c.Assignment(s), len(c.Model.Domains)+1)
	}
}

func TestViolationDescribesOverload(t *testing.T) {
	p, s := buildSite(), buildSiteSchedule()
	p.Resources[0].Calendar[0].From = 7
	var v *project.Violation
	require.ErrorAs(t, p.Check(s), &v)
	assert.Equal(t, []string{"pour"}, v.Tasks)
	assert.Equal(t, "crew", v.Resource)
	assert.Equal(t, []int64{7, 1, 0}, []int64{v.Time, v.Load, v.Capacity})
}

func TestCheckCountsOverloadsBeyondAHundred(t *testing.T) {
	p, s := buildChain(300, 1, 1), &project.Schedule{}
	p.Precedences = nil
	for i, task := range p.Tasks {
		s.Tasks = append(s.Tasks, project.Placement{Name: task.Name, Start: int64(i / 2 * 2)})
	}
	lines := strings.Split(p.Check(p.Complete(s)).Error(), "\n")
	assert.Equal(t, []string{`resource "r" is overloaded 50 more times`}, lines[100:])
}

func TestCheckAgreesWithBruteForceOnPerturbedSchedules(t *testing.T) {
	for seed := range uint64(400) {
		rng := newRNG(seed)
		p := oracle.RandomProject(rng)
		schedules, valid := oracle.ListSchedules(p), map[string]bool{}
		for _, s := range schedules {
			valid[oracle.FormatDecisions(s)] = true
		}
		for attempt := 0; attempt < 30 && len(schedules) > 0 && len(p.Tasks) > 0; attempt++ {
			s := p.Complete(schedules[rng.IntN(len(schedules))])
			placement, delta := &s.Tasks[rng.IntN(len(s.Tasks))], rng.Int64N(5)-2
			switch names := slices.Sorted(maps.Keys(placement.Demand)); rng.IntN(4) {
			case 0:
				placement.Start, placement.End = placement.Start+delta, placement.End+delta
			case 1:
				placement.Duration, placement.End = placement.Duration+delta, placement.End+delta
			case 2:
				s.Resources[0].Capacity += delta
			default:
				for _, name := range names[:min(1, len(names))] {
					placement.Demand[name] += delta
				}
			}
			require.Equal(t, valid[oracle.FormatDecisions(s)], p.Check(s) == nil, "seed %d: %v", seed, s)
		}
	}
}
