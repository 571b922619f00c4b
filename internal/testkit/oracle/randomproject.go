package oracle

import (
	"math/rand/v2"

	"github.com/cumulus-solver/cumulus/model"
	"github.com/cumulus-solver/cumulus/project"
)

// RandomProject returns a valid project of up to four tasks with bounded windows, modes, calendars
// and lags. It may be infeasible.
func RandomProject(rng *rand.Rand) *project.Project {
	return generateProject(projectGenerator{randomSource: randomSource{rng}}, 4)
}

// RandomOpenProject is [RandomProject] with up to three tasks. Most have no upper time bound, so
// the solver must derive a horizon.
func RandomOpenProject(rng *rand.Rand) *project.Project {
	return generateProject(projectGenerator{randomSource: randomSource{rng}, hasOpenWindows: true}, 3)
}

func generateProject(template projectGenerator, maxTaskCount int64) *project.Project {
	const maxCombinations = 1500
	for {
		g := template
		g.addBasicFeatures(maxTaskCount)
		if g.hasAllFeatures {
			g.addAdvancedFeatures()
		}
		if g.hasRequirements && len(g.p.Tasks) > 0 {
			g.addRequirements()
		}
		g.addExtensions()
		combinationCount := 1
		for _, t := range g.p.Tasks {
			combinationCount *= max(1, len(listPlacements(&g.p, t, 4)))
		}
		if combinationCount <= maxCombinations {
			return &g.p
		}
	}
}

type projectGenerator struct {
	randomSource
	p                                               project.Project
	timeOffset                                      int64
	hasOpenWindows, hasAllFeatures, hasRequirements bool
	extensions                                      Extensions
}

func (g *projectGenerator) addBasicFeatures(maxTaskCount int64) {
	g.p.Objective = project.Objective(g.IntN(int(project.None) + 1))
	if g.drawOneIn(4) {
		g.timeOffset = g.drawBetween(-7, 2)
	}
	if !g.hasOpenWindows && g.drawOneIn(3) {
		g.p.Deadline = new(max(0, g.timeOffset) + g.drawBetween(3, 7))
	}
	for r := range g.drawBetween(1, 2) + g.drawBetween(0, 1) {
		g.p.Resources = append(g.p.Resources, g.generateResource(string(rune('r'+r))))
	}
	if g.drawOneIn(100) {
		return
	}
	for i := range max(g.drawBetween(1, maxTaskCount), g.drawBetween(1, maxTaskCount)) {
		g.p.Tasks = append(g.p.Tasks, g.generateTask(string(rune('a'+i))))
	}
	for range g.drawBetween(0, int64(len(g.p.Tasks))-1) + g.drawBetween(0, 4)/4 {
		g.p.Precedences = append(g.p.Precedences, g.generatePrecedence())
	}
}

// drawOptional returns a value in [lo, hi] with probability 1/odds, and otherwise nil.
func (g *projectGenerator) drawOptional(odds int, lo, hi int64) *int64 {
	if g.drawOneIn(odds) {
		return new(g.drawBetween(lo, hi))
	}
	return nil
}

// drawRange returns a range around value with probability 1/odds, and otherwise value itself.
func (g *projectGenerator) drawRange(value int64, odds int) project.Range {
	if g.drawOneIn(odds) {
		return project.Between(max(0, value-g.drawBetween(0, 1)), value+g.drawBetween(0, 1))
	}
	return project.Fixed(value)
}

func (g *projectGenerator) generateResource(name string) project.Resource {
	r := project.Resource{Name: name, Weight: g.drawOptional(2, 0, 3), Capacity: g.drawRange(g.drawBetween(2, 4), 3)}
	switch g.IntN(12) {
	case 0, 1, 2:
		r.NonRenewable, r.Capacity = true, g.drawRange(g.drawBetween(2, 7), 3)
	case 3, 4, 5:
		r.Capacity = project.Fixed(g.drawBetween(1, 3))
		from := g.timeOffset + g.drawBetween(-1, 3)
		for range g.drawBetween(1, 2) {
			w := project.Window{From: from, To: from + g.drawBetween(1, 3), Capacity: g.drawBetween(0, 4)}
			r.Calendar = append([]project.Window{w}, r.Calendar...)
			from = w.To + g.drawBetween(0, 2)
		}
	case 6:
		r.Capacity = project.Between(0, g.drawBetween(0, 4))
	}
	return r
}

func (g *projectGenerator) generateWindow(offset int64) project.Range {
	lo := g.timeOffset + offset + g.drawBetween(0, 2)
	return project.Between(lo, lo+g.drawBetween(0, 5))
}

func (g *projectGenerator) generateTask(name string) project.Task {
	t := project.Task{Name: name, Weight: g.drawOptional(2, 0, 3), Due: g.drawOptional(1+g.IntN(2), g.timeOffset, g.timeOffset+5)}
	switch variant := g.IntN(8); {
	case variant == 0:
		t.Start, t.End = g.generateWindow(0), g.generateWindow(2)
	case variant == 1:
		t.End = g.generateWindow(2 - g.timeOffset)
	case !g.hasOpenWindows && g.p.Deadline == nil || variant == 2:
		t.Start = g.generateWindow(0)
	case variant == 3:
		t.Start = project.AtLeast(g.generateWindow(0).Min())
	case variant == 4:
		t.End = project.AtLeast(g.generateWindow(2).Min())
	}
	generateMode := func() project.Mode { return g.generateMode(!t.Start.IsZero() && !t.End.IsZero()) }
	if g.drawOneIn(4) {
		for range g.drawBetween(1, 4) {
			t.Modes = append(t.Modes, generateMode())
		}
	} else {
		singleMode := generateMode()
		t.Duration, t.Demand = singleMode.Duration, singleMode.Demand
	}
	return t
}

func (g *projectGenerator) generateMode(mayOmitDuration bool) (mode project.Mode) {
	if !mayOmitDuration || g.drawOneIn(2) {
		mode.Duration = g.drawRange(g.drawBetween(0, 3), 5)
	}
	for _, r := range g.p.Resources {
		if g.drawOneIn(4) {
			continue
		}
		if mode.Demand == nil {
			mode.Demand = map[string]project.Range{}
		}
		mode.Demand[r.Name] = g.drawRange(g.drawBetween(1, 2), 8)
		if g.drawOneIn(10) {
			mode.Demand[r.Name] = g.drawRange(g.drawBetween(0, 4), 4)
		}
	}
	return mode
}

func (g *projectGenerator) generatePrecedence() project.Precedence {
	order := g.Perm(len(g.p.Tasks))
	p := project.Precedence{From: g.p.Tasks[order[0]].Name, To: g.p.Tasks[order[len(order)-1]].Name}
	if g.drawOneIn(20) {
		p.To = p.From
	}
	if g.drawOneIn(2) {
		p.Type, p.Min = project.PrecedenceType(g.IntN(4)), g.drawBetween(-4, 3)
	}
	p.Max = g.drawOptional(4, p.Min, p.Min+3)
	return p
}

// RandomCompiledProject returns the model of a [RandomProject].
func RandomCompiledProject(rng *rand.Rand) *model.Model {
	c, err := RandomProject(rng).Compile()
	if err != nil {
		panic(err)
	}
	return c.Model
}
