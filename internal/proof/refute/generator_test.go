package refute_test

import (
	"fmt"
	"math/rand/v2"

	"github.com/cumulus-solver/cumulus/project"
)

// A projectGenerator builds projects that are too large for brute force, and that require search.
type projectGenerator struct {
	*rand.Rand
	project.Project
	// timeScale multiplies the times and demandScale the demands, to test large numbers.
	timeScale, demandScale int64
}

func generateTightProject(rng *rand.Rand) *project.Project {
	g := &projectGenerator{Rand: rng, timeScale: []int64{1, 1, 1, 150, 1_000_000}[rng.IntN(5)], demandScale: []int64{1, 1, 1, 1_000_003}[rng.IntN(4)]}
	g.Objective = []project.Objective{project.Makespan, project.Objective(g.IntN(int(project.Weighted)))}[g.IntN(2)]
	for _, name := range []string{"r", "s"} {
		r := project.Resource{Name: name, Capacity: project.Fixed(g.randomInRange(4, 7) * g.demandScale)}
		if g.Objective == project.Peak {
			r.Capacity, g.Deadline = project.Between(0, 20*g.demandScale), new(g.randomInRange(9, 16)*g.timeScale)
		} else if from := g.randomInRange(2, 9); g.randomOneIn(3) {
			r.Calendar = []project.Window{{From: from * g.timeScale, To: (from + g.randomInRange(1, 3)) * g.timeScale, Capacity: g.randomInRange(0, 1) * 2 * g.demandScale}}
		}
		g.Resources = append(g.Resources, r)
	}
	machine := project.Resource{Name: "m", Capacity: project.Fixed(1)}
	if g.randomOneIn(4) {
		machine.Setups = []project.Setup{{From: "x", To: "y", Time: 3 * g.timeScale}, {From: "y", To: "x", Time: g.timeScale}}
	}
	g.Resources = append(g.Resources, machine)
	if g.randomOneIn(4) {
		g.Stocks = []project.Stock{{Name: "k", Initial: 3, Max: new(int64(6))}}
	}
	tasks, hasVariants := g.randomInRange(5, 6), g.randomOneIn(2)
	if g.Objective == project.Makespan && g.timeScale == 1 {
		tasks += 3
	}
	for i := range tasks {
		g.addTask(i, hasVariants)
	}
	return &g.Project
}

func (g *projectGenerator) randomInRange(lo, hi int64) int64 { return lo + g.Int64N(hi-lo+1) }

func (g *projectGenerator) randomOneIn(n int) bool { return g.IntN(n) == 0 }

func (g *projectGenerator) generateMode(hasVariants bool) project.Mode {
	m := project.Mode{Duration: project.Fixed(g.randomInRange(1, 5) * g.timeScale), Demand: map[string]project.Range{}, Cost: g.randomInRange(0, 4)}
	if hasVariants && g.randomOneIn(6) {
		m.Duration = project.Between(g.randomInRange(0, 1)*g.timeScale, 4*g.timeScale)
	}
	for _, name := range []string{"r", "s"} {
		m.Demand[name] = project.Fixed(g.randomInRange(0, 4) * g.demandScale)
	}
	if g.randomOneIn(2) {
		m.Demand["m"] = project.Fixed(1)
	}
	if len(g.Stocks) > 0 {
		m.Takes, m.Gives = map[string]int64{"k": g.randomInRange(0, 2)}, map[string]int64{"k": g.randomInRange(0, 2)}
	}
	return m
}

func (g *projectGenerator) addTask(i int64, hasVariants bool) {
	t := project.Task{Name: fmt.Sprint(i), Due: new(g.randomInRange(2, 10) * g.timeScale), Weight: new(g.randomInRange(1, 3)), Family: []string{"x", "y"}[g.IntN(2)]}
	if m := g.generateMode(hasVariants); hasVariants && g.randomOneIn(2) {
		t.Modes = []project.Mode{m, g.generateMode(hasVariants)}
	} else {
		t.Duration, t.Demand, t.Takes, t.Gives, t.Cost = m.Duration, m.Demand, m.Takes, m.Gives, m.Cost
	}
	t.Pauses = hasVariants && g.randomOneIn(3)
	if hasVariants && i == 1 {
		t.Optional, t.Penalty, g.Tasks[0].Optional = true, 3, true
		g.Choices = []project.Choice{{Tasks: []string{"0", "1"}}}
	}
	if i > 0 && g.randomOneIn(2) {
		precedence := project.Precedence{From: fmt.Sprint(g.Int64N(i)), To: t.Name, Type: project.PrecedenceType(g.IntN(2) * g.IntN(4))}
		if g.randomOneIn(3) {
			precedence.Min, precedence.Max = g.randomInRange(-2, 1)*g.timeScale, new(g.randomInRange(1, 4)*g.timeScale)
		}
		g.Precedences = append(g.Precedences, precedence)
	}
	g.Tasks = append(g.Tasks, t)
}
