package oracle

import (
	"math/rand/v2"

	"github.com/cumulus-solver/cumulus/project"
)

// RandomRichProject is [RandomProject] with optional tasks, pauses, setups, stocks, mode-dependent
// lags and every objective. Each feature occurs in about half of the projects.
func RandomRichProject(rng *rand.Rand) *project.Project {
	return generateProject(projectGenerator{randomSource: randomSource{rng}, hasAllFeatures: true}, 4)
}

// RandomRichOpenProject combines [RandomRichProject] and [RandomOpenProject].
func RandomRichOpenProject(rng *rand.Rand) *project.Project {
	return generateProject(projectGenerator{randomSource: randomSource{rng}, hasOpenWindows: true, hasAllFeatures: true}, 3)
}

func (g *projectGenerator) addAdvancedFeatures() {
	for _, add := range []func(){g.addSetups, g.addPauses, g.addOptionalTasks, g.addStock, g.addCosts} {
		if len(g.p.Tasks) > 0 && g.drawOneIn(2) {
			add()
		}
	}
	for k := range g.p.Precedences {
		link := &g.p.Precedences[k]
		link.FromMode, link.ToMode = g.pickMode(link.From), g.pickMode(link.To)
	}
	g.p.Objective = project.Objective(g.IntN(int(project.Weighted)))
	if g.drawOneIn(2) {
		g.p.Objective, g.p.Weights = project.Weighted, map[project.Objective]int64{}
		for term := range project.Weighted {
			if term != project.None && g.drawOneIn(3) {
				g.p.Weights[term] = g.drawBetween(0, 3)
			}
		}
	}
}

func (g *projectGenerator) pickMode(task string) int {
	return g.IntN(2) * g.IntN(1+len(g.p.Tasks[task[0]-'a'].Modes))
}

// updateModes applies update to each mode of each task. For a task without modes, it updates the
// task's own fields.
func (g *projectGenerator) updateModes(update func(*project.Mode)) {
	for i := range g.p.Tasks {
		t := &g.p.Tasks[i]
		modes := listModes(*t)
		for k := range modes {
			update(&modes[k])
		}
		if singleMode := modes[0]; len(t.Modes) == 0 {
			t.Demand, t.Takes, t.Gives, t.Cost = singleMode.Demand, singleMode.Takes, singleMode.Gives, singleMode.Cost
			t.ResourceRequirements = singleMode.ResourceRequirements
		}
	}
}

func (g *projectGenerator) addSetups() {
	families := []string{"x", "y", "z"}
	machine := project.Resource{Name: "m", Capacity: project.Fixed(1)}
	for _, from := range families {
		for _, to := range families {
			if g.drawOneIn(2) {
				machine.Setups = append(machine.Setups, project.Setup{From: from, To: to, Time: g.drawBetween(0, 3)})
			}
		}
	}
	g.p.Resources = append(g.p.Resources, machine)
	for i := range g.p.Tasks {
		g.p.Tasks[i].Family = append(families, "")[g.IntN(4)]
	}
	g.updateModes(func(m *project.Mode) {
		if m.Demand == nil {
			m.Demand = map[string]project.Range{}
		}
		m.Demand["m"] = [...]project.Range{project.Fixed(0), project.Between(0, 1), project.Fixed(1)}[min(g.IntN(8), 2)]
	})
}

func (g *projectGenerator) addPauses() {
	for k := range g.p.Resources {
		r := &g.p.Resources[k]
		if r.NonRenewable || !r.Capacity.IsFixed() || g.drawOneIn(4) {
			continue
		}
		r.Calendar = nil
		from := g.timeOffset + g.drawBetween(0, 3)
		for range g.drawBetween(1, 3) {
			w := project.Window{From: from, To: from + g.drawBetween(1, 2), Capacity: g.drawBetween(0, 4) / 4}
			r.Calendar, from = append(r.Calendar, w), w.To+g.drawBetween(0, 2)
		}
	}
	for i := range g.p.Tasks {
		g.p.Tasks[i].Pauses = !g.drawOneIn(4)
	}
}

func (g *projectGenerator) addOptionalTasks() {
	var choice project.Choice
	for i := range g.p.Tasks {
		t := &g.p.Tasks[i]
		t.Optional = !g.drawOneIn(3)
		if t.Optional {
			t.Penalty = g.drawBetween(0, 5)
		}
		if t.Optional && !g.drawOneIn(4) {
			choice.Tasks = append(choice.Tasks, t.Name)
		}
		if g.drawOneIn(4) {
			t.Requires = []string{g.p.Tasks[g.IntN(len(g.p.Tasks))].Name}
		}
	}
	if len(choice.Tasks) > 0 && g.drawOneIn(2) {
		choice.Min = g.drawOptional(2, 0, 2)
		choice.Max = new(valueOrOne(choice.Min) + g.drawBetween(0, 1))
		g.p.Choices = append(g.p.Choices, choice)
	}
}

func (g *projectGenerator) addStock() {
	stock := project.Stock{Name: "s", Initial: g.drawBetween(0, 4), Min: g.drawBetween(-2, 3) / 2}
	stock.Max = g.drawOptional(2, max(stock.Min, stock.Initial-1), 6)
	g.p.Stocks = append(g.p.Stocks, stock)
	g.updateModes(func(m *project.Mode) {
		if g.drawOneIn(2) {
			m.Takes = map[string]int64{"s": g.drawBetween(0, 3)}
		}
		if g.drawOneIn(2) {
			m.Gives = map[string]int64{"s": g.drawBetween(0, 3)}
		}
	})
}

func (g *projectGenerator) addCosts() {
	g.updateModes(func(m *project.Mode) { m.Cost = g.drawBetween(0, 4) })
}

// RandomProjectOfEitherKind returns a [RandomProject] or a [RandomRichProject] with equal
// probability. A quarter of the latter have resource requirements.
func RandomProjectOfEitherKind(rng *rand.Rand) *project.Project {
	kind := rng.IntN(8)
	return generateProject(projectGenerator{randomSource: randomSource{rng}, hasAllFeatures: kind%2 == 0, hasRequirements: kind == 0}, 4)
}
