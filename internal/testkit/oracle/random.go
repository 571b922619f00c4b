package oracle

import (
	"math/rand/v2"

	"github.com/cumulus-solver/cumulus/model"
)

// RandomModel returns a valid model with at most 600 assignments that mixes all constraint types. It may
// be infeasible.
func RandomModel(rng *rand.Rand) *model.Model { return RandomModelWithin(rng, 600) }

// RandomModelWithin is [RandomModel] with at most maxAssignments assignments.
func RandomModelWithin(rng *rand.Rand, maxAssignments int64) *model.Model {
	g := &modelGenerator{randomSource: randomSource{rng}, assignmentBudget: maxAssignments}
	if g.drawOneIn(3) {
		g.timeOffset = g.drawBetween(-6, 3)
	}
	tasks := make([]model.Task, g.drawBetween(1, 4))
	for i := range tasks {
		tasks[i] = g.generateTaskTimes(string(rune('a' + i)))
	}
	for range g.drawBetween(1, 2) {
		g.addCumulative(tasks)
	}
	for range g.drawBetween(-1, 2) {
		g.addLinear()
	}
	for range g.drawBetween(-2, 2) {
		g.addClause()
	}
	if !g.drawOneIn(5) {
		g.m.Objective = g.generateTerms()
	}
	return &g.m
}

// RandomPacking returns a tight model of three to six tasks, most of fixed size, that minimises the
// makespan. It has at most maxAssignments assignments, and exercises energetic and ordering rules.
func RandomPacking(rng *rand.Rand, maxAssignments int64) *model.Model {
	g := &modelGenerator{randomSource: randomSource{rng}, assignmentBudget: maxAssignments / 4}
	limit := g.drawBetween(1, 4)
	tasks := make([]model.Task, g.drawBetween(3, 6))
	var energy int64
	for i := range tasks {
		duration, height := g.drawBetween(1, 4), g.drawBetween(1, limit)
		energy += duration * height
		tasks[i] = model.Task{Name: string(rune('a' + i)), Duration: g.addSize("", duration, 12), Height: g.addSize("", height, 12)}
		if g.drawOneIn(12) {
			tasks[i].Presence = g.addVariable("presence", 0, 1).AtLeast(1)
		}
	}
	horizon := max(4, (energy+limit-1)/limit+g.drawBetween(0, 2))
	makespan := g.m.Int("makespan", horizon-2, horizon+1)
	for i := range tasks {
		t := &tasks[i]
		latest := horizon - g.m.Domain(t.Duration).Min
		earliest := g.drawBetween(0, latest) * g.drawBetween(0, 1)
		t.Origin = g.addVariable(t.Name, earliest, g.drawBetween((earliest+latest+1)/2, latest))
		g.m.AddLinearIf(t.Presence, 0, t.Origin.Times(1), t.Duration.Times(1), makespan.Times(-1))
	}
	g.m.AddCumulative("r", g.addSize("limit", limit, 6), tasks...)
	g.m.Minimize(makespan.Times(1))
	return &g.m
}

type randomSource struct{ *rand.Rand }

func (d randomSource) drawBetween(lo, hi int64) int64 { return lo + d.Int64N(hi-lo+1) }

func (d randomSource) drawOneIn(n int) bool { return d.IntN(n) == 0 }

type modelGenerator struct {
	randomSource
	m model.Model
	// assignmentBudget is the factor by which the number of assignments may still grow.
	assignmentBudget int64
	timeOffset       int64
}

// addVariable adds a variable, and narrows its domain to fit assignmentBudget.
func (g *modelGenerator) addVariable(name string, lo, hi int64) model.Var {
	valueCount := max(1, min(hi-lo+1, g.assignmentBudget))
	g.assignmentBudget /= valueCount
	return g.m.Int(name, lo, lo+valueCount-1)
}

// addSize returns a variable with probability 1/odds, and otherwise a constant.
func (g *modelGenerator) addSize(name string, lo int64, odds int) model.Var {
	if g.drawOneIn(odds) {
		return g.addVariable(name, lo, lo+g.drawBetween(1, 2))
	}
	return g.m.Int(name, lo, lo)
}

// pickVariable returns a random variable, preferably one that is not fixed.
func (g *modelGenerator) pickVariable() (v model.Var) {
	for range 4 {
		v = model.Var(1 + g.IntN(len(g.m.Domains)))
		if !g.m.Domain(v).Fixed() {
			break
		}
	}
	return v
}

func (g *modelGenerator) addTime(name string, offset int64) model.Var {
	if len(g.m.Domains) > 0 && g.drawOneIn(12) {
		return g.pickVariable()
	}
	lo := g.timeOffset + offset + g.drawBetween(0, 2)
	return g.addVariable(name, lo, lo+g.drawBetween(0, 4))
}

func (g *modelGenerator) addAmount(name string, lo int64, odds int) model.Var {
	if len(g.m.Domains) > 0 && g.drawOneIn(10) {
		if v := g.pickVariable(); g.m.Domain(v).Min >= 0 {
			return v
		}
	}
	return g.addSize(name, lo, odds)
}

func (g *modelGenerator) generateTaskTimes(name string) model.Task {
	t := model.Task{Name: name}
	const noOrigin, noDuration, allThree = 0, 1, 2
	variant, length := g.IntN(8), g.drawBetween(0, 3)
	if variant != noOrigin {
		t.Origin = g.addTime(name+".origin", 0)
	}
	if variant != noDuration {
		t.Duration = g.addAmount(name+".duration", length, 4)
	}
	if variant <= allThree {
		t.End = g.addTime(name+".end", length)
	}
	switch g.IntN(12) {
	case 0, 1:
		t.Presence = g.addVariable(name+".presence", 0, 1).AtLeast(1)
	case 2:
		t.Presence = g.generateLiteral()
	}
	return t
}

func (g *modelGenerator) addCumulative(tasks []model.Task) {
	limit := g.drawBetween(0, 4)
	c := model.Cumulative{Name: string(rune('r' + len(g.m.Cumulatives))), Limit: g.addAmount("limit", limit, 3)}
	for _, t := range tasks {
		if g.drawOneIn(8) {
			continue
		}
		height := g.drawBetween(min(1, limit), limit)
		if g.drawOneIn(8) {
			height = g.drawBetween(0, limit+2)
		}
		if g.drawOneIn(16) {
			t.Presence = g.generateLiteral()
		}
		t.Height = g.addAmount(t.Name+".height", height, 4)
		c.Tasks = append(c.Tasks, t)
		if g.drawOneIn(40) {
			c.Tasks = append(c.Tasks, t)
		}
	}
	g.m.Cumulatives = append(g.m.Cumulatives, c)
}

// generateLiteral returns a random literal. Some are constants, or are decided by the variable's domain.
func (g *modelGenerator) generateLiteral() model.Lit {
	var l model.Lit
	if !g.drawOneIn(20) {
		v := g.pickVariable()
		d := g.m.Domain(v)
		l = v.AtLeast(g.drawBetween(min(d.Min+1, d.Max), d.Max))
		if g.drawOneIn(8) {
			l.Value = g.drawBetween(d.Min-1, d.Max+2)
		}
	}
	if g.drawOneIn(2) {
		return l.Not()
	}
	return l
}

func (g *modelGenerator) generateTerms() []model.Term {
	terms := make([]model.Term, g.drawBetween(1, 4))
	for i := range terms {
		terms[i] = g.pickVariable().Times(g.drawBetween(-3, 3))
	}
	return terms
}

func (g *modelGenerator) addLinear() {
	var l model.Linear
	switch {
	case g.drawOneIn(2):
		l.Terms = []model.Term{g.pickVariable().Times(1), g.pickVariable().Times(-1)}
	case !g.drawOneIn(20):
		l.Terms = g.generateTerms()
	}
	lo, hi := g.m.Range(l.Terms)
	l.Bound = g.drawBetween(lo, hi)
	if g.drawOneIn(3) {
		l.If = g.generateLiteral()
	}
	if g.drawOneIn(12) {
		l.Bound--
	}
	g.m.Linears = append(g.m.Linears, l)
}

func (g *modelGenerator) addClause() {
	clause := make(model.Clause, g.drawBetween(1, 3))
	for i := range clause {
		clause[i] = g.generateLiteral()
	}
	if g.drawOneIn(100) {
		clause = nil
	}
	g.m.Clauses = append(g.m.Clauses, clause)
}
