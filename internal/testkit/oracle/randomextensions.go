package oracle

import (
	"math/rand/v2"
	"slices"

	"github.com/cumulus-solver/cumulus/project"
)

// Extensions is a set of features that a generator mixes with all the others.
type Extensions uint8

// The extensions. If several are selected, each occurs in two thirds of the projects.
const (
	// Baselines adds a status time, started tasks, and the terms for changes.
	Baselines Extensions = 1 << iota
	// CostRates adds cost rates, tariffs and overloads.
	CostRates
	// SetupTimes adds setups, and the term for them.
	SetupTimes
	// TieBreakers makes the objective lexicographic.
	TieBreakers

	AllExtensions = Baselines | CostRates | SetupTimes | TieBreakers
)

// RandomProject returns a [RandomProject], [RandomRichProject] or [RandomAssignmentProject] with the extensions.
func (e Extensions) RandomProject(rng *rand.Rand) *project.Project {
	return generateProject(e.newGenerator(rng), 4)
}

// RandomOpenProject is [Extensions.RandomProject] with the windows of [RandomOpenProject].
func (e Extensions) RandomOpenProject(rng *rand.Rand) *project.Project {
	g := e.newGenerator(rng)
	g.hasOpenWindows = true
	return generateProject(g, 3)
}

func (e Extensions) newGenerator(rng *rand.Rand) projectGenerator {
	kind := rng.IntN(3)
	return projectGenerator{randomSource: randomSource{rng}, hasAllFeatures: kind > 0, hasRequirements: kind > 1, extensions: e}
}

func (g *projectGenerator) addExtensions() {
	if g.extensions == 0 || len(g.p.Tasks) == 0 {
		return
	}
	selects := func(e Extensions) bool { return g.extensions == e || g.extensions&e != 0 && !g.drawOneIn(3) }
	var terms []project.Objective
	if selects(SetupTimes) {
		if !slices.ContainsFunc(g.p.Resources, func(r project.Resource) bool { return r.Name == "m" }) {
			g.addSetups()
		}
		terms = append(terms, project.SetupTime)
	}
	if selects(CostRates) {
		g.addCostRates()
		terms = append(terms, project.Cost)
	}
	if selects(Baselines) {
		g.addBaselines()
		terms = append(terms, project.Rescheduled, project.StartDeviation)
	}
	first := g.generateCriterion(terms)
	g.p.Objective, g.p.Weights = first.Objective, first.Weights
	if selects(TieBreakers) {
		for range g.drawBetween(1, 2) {
			g.p.TieBreakers = append(g.p.TieBreakers, g.generateCriterion(terms))
		}
	}
}

// generateCriterion draws half of its terms from preferred.
func (g *projectGenerator) generateCriterion(preferred []project.Objective) project.Criterion {
	drawTerm := func() project.Objective {
		if len(preferred) > 0 && g.drawOneIn(2) {
			return preferred[g.IntN(len(preferred))]
		}
		return project.Objective(g.IntN(int(project.Weighted)))
	}
	if g.drawOneIn(2) {
		return project.Criterion{Objective: drawTerm()}
	}
	c := project.Criterion{Objective: project.Weighted, Weights: map[project.Objective]int64{}}
	for range 3 {
		c.Weights[drawTerm()] = g.drawBetween(1, 3)
	}
	delete(c.Weights, project.None)
	return c
}

func (g *projectGenerator) addCostRates() {
	for k := range g.p.Resources {
		r := &g.p.Resources[k]
		if r.NonRenewable || g.drawOneIn(4) {
			continue
		}
		r.CostRate = g.drawBetween(0, 3)
		from := g.timeOffset + g.drawBetween(-1, 3)
		for range g.drawBetween(0, 2) {
			tariff := project.Tariff{From: from, To: from + g.drawBetween(1, 3), CostRate: g.drawBetween(0, 5)}
			r.Tariffs, from = append(r.Tariffs, tariff), tariff.To+g.drawBetween(0, 1)
		}
		if len(r.Setups) > 0 || g.drawOneIn(3) {
			continue
		}
		r.Overload = &project.Overload{Max: g.drawBetween(0, 3), CostRate: g.drawBetween(0, 4)}
		if r.Dimensions == nil && !r.Capacity.IsRange() && g.drawOneIn(2) {
			r.Capacity = project.Fixed(1)
		}
	}
}

func (g *projectGenerator) addBaselines() {
	statusTime := g.timeOffset + g.drawBetween(0, 3)
	if !g.drawOneIn(4) {
		g.p.StatusTime = &statusTime
	}
	for i := range g.p.Tasks {
		t := &g.p.Tasks[i]
		if g.drawOneIn(5) {
			continue
		}
		b := &project.Baseline{Start: g.timeOffset + g.drawBetween(-1, 5)}
		b.Started = b.Start < statusTime != g.drawOneIn(8)
		modes := listModes(*t)
		k := g.IntN(len(modes))
		if !g.drawOneIn(3) {
			b.Mode = min(k+1, len(t.Modes))
		}
		if choices := listResourceChoices(&g.p, modes[k]); len(choices) > 0 && !g.drawOneIn(3) {
			b.AssignedResources = choices[g.IntN(len(choices))].assigned
		}
		t.Baseline = b
	}
}
