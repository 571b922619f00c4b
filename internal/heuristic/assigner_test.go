package heuristic

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cumulus-solver/cumulus/internal/problem"
	"github.com/cumulus-solver/cumulus/internal/testkit/oracle"
	"github.com/cumulus-solver/cumulus/project"
)

// A crewGenerator draws feasible projects with requirements. Each other feature occurs in some of them.
type crewGenerator struct {
	*rand.Rand
	*project.Project
	hasCalendars, hasSetups, hasPauses, hasNodes, hasBudgets bool
	hasModes, hasAbsence, hasMaxLags, hasSameAs, hasStocks   bool
}

var crewSkills = []string{"wiring", "piping", "joinery"}

func generateCrewProject(seed uint64) *project.Project {
	const taskCount = 24
	g := &crewGenerator{Rand: rand.New(rand.NewPCG(seed, 2)), Project: &project.Project{}}
	for _, feature := range []*bool{
		&g.hasCalendars, &g.hasSetups, &g.hasPauses, &g.hasNodes, &g.hasBudgets, &g.hasModes, &g.hasAbsence, &g.hasMaxLags, &g.hasSameAs, &g.hasStocks,
	} {
		*feature = g.IntN(3) == 0
	}
	g.hasCalendars = g.hasCalendars || g.hasPauses
	g.Objective = []project.Objective{project.Makespan, project.Makespan, project.Tardiness, project.Weighted, project.Peak}[g.IntN(5)]
	if g.Objective == project.Weighted {
		g.Weights = map[project.Objective]int64{project.Completion: 1, project.Cost: 5, project.Earliness: g.Int64N(2)}
	}
	g.addResources()
	for j := range taskCount {
		g.addTask(j)
	}
	return g.Project
}

func (g *crewGenerator) addResources() {
	for r := range 9 {
		person := project.Resource{Name: fmt.Sprint("p", r), Capacity: project.Fixed(1), Skills: []string{crewSkills[r%3], crewSkills[g.IntN(3)]}}
		for w := int64(0); g.hasCalendars && w < 3; w++ {
			from := 12*w + g.Int64N(6)
			person.Calendar = append(person.Calendar, project.Window{From: from, To: from + 1 + g.Int64N(5)})
		}
		if g.hasSetups && g.IntN(4) > 0 {
			person.Setups = []project.Setup{{From: "f0", To: "f1", Time: g.Int64N(9)}, {From: "f1", To: "f0", Time: 2}, {From: "f2", To: "f2", Time: 1}}
		}
		g.Resources = append(g.Resources, person)
	}
	for r := range 3 {
		dimensions := map[string]project.Range{"cpu": project.Between(0, int64(4<<r)), "ram": project.Fixed(int64(16 >> r))}
		g.Resources = append(g.Resources, project.Resource{Name: fmt.Sprint("n", r), Dimensions: dimensions, Skills: []string{"node"}},
			project.Resource{Name: fmt.Sprint("b", r), Capacity: project.Fixed(int64(4 + 12*r)), NonRenewable: true, Skills: []string{"fund"}})
	}
	g.Resources = append(g.Resources, project.Resource{Name: "power", Capacity: project.Fixed(5)})
	if g.hasStocks {
		g.Stocks = []project.Stock{{Name: "parts", Initial: 2}}
	}
}

func (g *crewGenerator) generateMode() project.Mode {
	m := project.Mode{Duration: project.Fixed(g.Int64N(7)), Demand: map[string]project.Range{"power": project.Fixed(g.Int64N(3))}, Cost: g.Int64N(3)}
	if g.IntN(8) == 0 {
		m.Demand[fmt.Sprint("p", g.IntN(9))] = project.Fixed(1)
	}
	for _, skill := range g.Perm(3)[:g.IntN(3)] {
		m.ResourceRequirements = append(m.ResourceRequirements, project.ResourceRequirement{Skill: crewSkills[skill], Count: new(1 + g.Int64N(2))})
	}
	if g.hasNodes && g.IntN(2) == 0 {
		amounts := map[string]int64{"cpu": g.Int64N(9), "ram": g.Int64N(9)}
		m.ResourceRequirements = append(m.ResourceRequirements, project.ResourceRequirement{Skill: "node", Dimensions: amounts})
	}
	if g.hasBudgets {
		m.ResourceRequirements = append(m.ResourceRequirements, project.ResourceRequirement{Skill: "fund"})
	}
	return m
}

func (g *crewGenerator) addTask(j int) {
	task := project.Task{
		Name: fmt.Sprint("t", j), Due: new(g.Int64N(25)), Family: fmt.Sprint("f", g.IntN(3)), Pauses: g.hasPauses && g.IntN(3) > 0,
		Modes: []project.Mode{g.generateMode()},
	}
	if g.hasModes {
		task.Modes = append(task.Modes, g.generateMode())
	}
	if g.hasSameAs && j%4 >= 2 {
		for k := range task.Modes {
			task.Modes[k].Demand = nil
			task.Modes[k].ResourceRequirements = []project.ResourceRequirement{{Skill: "wiring", SameAs: fmt.Sprint("t", j-j%2)}, {Skill: "piping"}}
		}
	}
	if g.hasStocks && j%6 == 0 {
		for k := range task.Modes {
			task.Modes[k].Takes, task.Modes[k].Gives = map[string]int64{"parts": 1}, map[string]int64{"parts": 2}
		}
	}
	if g.hasAbsence && g.IntN(3) == 0 {
		task.Optional, task.Penalty, task.Start = true, g.Int64N(20), project.Between(0, g.Int64N(20))
	}
	g.Tasks = append(g.Tasks, task)
	if j > 0 && g.IntN(2) == 0 {
		precedence := project.Precedence{From: g.Tasks[g.IntN(j)].Name, To: task.Name}
		if g.hasMaxLags && g.IntN(3) == 0 {
			precedence.Max = new(int64(40))
		}
		g.Precedences = append(g.Precedences, precedence)
	}
}

func TestAssignmentsPassTheChecker(t *testing.T) {
	const projectCount = 40
	improvedCount := 0
	for seed := range uint64(projectCount) {
		values, err := collectImprovements(t, generateCrewProject(seed), 5, 800)
		require.NoError(t, err, "seed %d", seed)
		require.NotEmpty(t, values, "seed %d", seed)
		require.True(t, slices.IsSortedFunc(values, func(a, b int64) int { return int(b - a) }), "seed %d: %v", seed, values)
		improvedCount += min(len(values)-1, 1)
	}
	require.Greater(t, improvedCount, projectCount/2)
}

// Each sweeper runs directly, since the solver gives it little work on most of these projects.
func TestSweepsKeepAssignmentsValid(t *testing.T) {
	sweepCounts := map[string]int{}
	for seed := range uint64(60) {
		s := newTestSearch(t, generateCrewProject(seed), seed)
		if _, found := s.First(); !found {
			continue
		}
		annealings := []*annealing{newAnnealing(s.main.geneticSearch, true)}
		if s.suitsRuin {
			annealings = append(annealings, newRefinement(s.main.geneticSearch, newRuinSearch(s.main.decoder)))
		}
		for _, a := range annealings {
			for range 4 {
				a.runStep()
				if a.current.isValid() {
					_, err := s.checkSchedule(s.merged.Expand(s.exportSchedule(a.current)))
					require.NoError(t, err, "seed %d, %T", seed, a.sweeper)
					sweepCounts[fmt.Sprintf("%T", a.sweeper)]++
				}
			}
		}
	}
	require.Len(t, sweepCounts, 3)
}

func TestRepairKeepsValidAssignments(t *testing.T) {
	p := &project.Project{}
	hint := &project.Schedule{}
	for r := range 4 {
		p.Resources = append(p.Resources, project.Resource{Name: fmt.Sprint("p", r), Capacity: project.Fixed(1), Skills: []string{"wiring"}})
		p.Tasks = append(p.Tasks, project.Task{Name: fmt.Sprint("t", r), Duration: project.Fixed(2), ResourceRequirements: []project.ResourceRequirement{{Skill: "wiring"}}})
		hint.Tasks = append(hint.Tasks, project.Placement{Name: fmt.Sprint("t", r), AssignedResources: [][]string{{fmt.Sprint("p", 3-r/2)}}})
	}
	hint.Tasks[3].AssignedResources = [][]string{{"unknown"}}
	s := newTestSearch(t, p, 1)
	s.Repair(s.indexed.IndexSchedule(hint))
	schedule, found := s.First()
	require.True(t, found)
	repaired := s.indexed.NameSchedule(schedule)
	require.NoError(t, p.Check(repaired))
	for j := range 3 {
		require.Equal(t, hint.Tasks[j].AssignedResources, repaired.Tasks[j].AssignedResources, "task %d", j)
	}
}

func TestTinyAssignmentsAgainstBruteForce(t *testing.T) {
	compareWithBruteForce(t, oracle.RandomAssignmentProject, 400)
}

func TestShopsWithPoolsUseTheTabuSearch(t *testing.T) {
	p, rng := &project.Project{}, rand.New(rand.NewPCG(1, 3))
	for m := range 6 {
		p.Resources = append(p.Resources, project.Resource{Name: fmt.Sprint("m", m), Capacity: project.Fixed(1), Skills: []string{crewSkills[m%3], crewSkills[m/2]}})
	}
	for j := range 36 {
		requirements := []project.ResourceRequirement{{Skill: crewSkills[rng.IntN(3)]}}
		p.Tasks = append(p.Tasks, project.Task{Name: fmt.Sprint("t", j), Duration: project.Fixed(1 + rng.Int64N(99)), ResourceRequirements: requirements})
		if j%4 > 0 {
			p.Precedences = append(p.Precedences, project.Precedence{From: p.Tasks[j-1].Name, To: p.Tasks[j].Name})
		}
	}
	s := newTestSearch(t, p, 1)
	first, _ := s.First()
	improved, found := s.Run(2000, noBound)
	require.True(t, found && s.SequencesMachines())
	firstValue, _ := s.checkSchedule(first)
	value, err := s.checkSchedule(improved)
	require.NoError(t, err)
	require.Less(t, value, firstValue)
}

// The least versatile assignee suits the first task, but then the second cannot start at time 1.
func TestNegotiationKeepsTheStarts(t *testing.T) {
	p := &project.Project{Resources: []project.Resource{
		{Name: "ann", Capacity: project.Fixed(1), Skills: []string{"wiring", "piping"}},
		{Name: "bob", Capacity: project.Fixed(1), Skills: []string{"wiring", "joinery"}},
	}}
	for j, skill := range crewSkills {
		duration := project.Fixed([]int64{2, 1, 9}[j])
		p.Tasks = append(p.Tasks, project.Task{Name: skill, Duration: duration, ResourceRequirements: []project.ResourceRequirement{{Skill: skill}}})
	}
	s := newTestSearch(t, p, 1)
	schedule := problem.Schedule{Start: []int64{0, 1, 2}, Option: make([]int32, 3)}
	schedule.Assigned = s.main.assignAtStarts(schedule)
	_, err := s.checkSchedule(schedule)
	require.NoError(t, err)
}
