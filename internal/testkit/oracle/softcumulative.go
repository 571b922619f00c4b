package oracle

import (
	"math/rand/v2"

	"github.com/cumulus-solver/cumulus/model"
)

func softCumulativeHolds(a model.Assignment, c model.SoftCumulative) bool {
	intervals, isValid := listIntervals(a, c.Tasks)
	var cost int64
	for _, p := range c.Periods {
		for time := p.From; time < p.To; time++ {
			load := sumHeights(intervals, time)
			overload := max(0, load-a[c.Capacity]-p.Capacity)
			cost, isValid = cost+p.Rate*load+p.OverloadRate*overload, isValid && overload <= p.MaxOverload
		}
	}
	return isValid && cost <= sumTerms(a, c.Budget)
}

// RandomSoftCumulative returns a tiny model with one soft cumulative, whose budget is its objective.
func RandomSoftCumulative(rng *rand.Rand) *model.Model {
	const maxAssignments = 2000
	source, m, assignmentCount := randomSource{rng}, &model.Model{}, int64(1)
	addVariable := func(lo, width int64) model.Var {
		width = min(width, max(0, maxAssignments/assignmentCount-1))
		assignmentCount *= width + 1
		return m.Int("", lo, lo+width)
	}
	addAmount := func(lo, hi int64) model.Var {
		return addVariable(source.drawBetween(lo, hi), max(0, source.drawBetween(-5, 2)))
	}
	c := model.SoftCumulative{Capacity: addAmount(0, 1)}
	for from := source.drawBetween(-2, 0); from < 8; from += max(0, source.drawBetween(-5, 1)) {
		p := model.Period{From: from, To: from + source.drawBetween(1, 5), Capacity: source.drawBetween(0, 3), MaxOverload: source.drawBetween(0, 6)}
		p.Rate, p.OverloadRate = max(0, source.drawBetween(-2, 3)), source.drawBetween(0, 4)
		c.Periods, from = append(c.Periods, p), p.To
	}
	c.Budget = []model.Term{addVariable(source.drawBetween(-1, 6), 3).Times(source.drawBetween(1, 5))}
	if source.drawOneIn(4) {
		c.Budget = append(c.Budget, addVariable(0, 1).Times(source.drawBetween(-3, 3)))
	}
	for range source.drawBetween(2, 4) {
		origin, end, presences := addVariable(source.drawBetween(-1, 2), source.drawBetween(0, 5)), model.Var(0), []model.Lit{{}}
		if source.drawOneIn(4) {
			end = addVariable(source.drawBetween(2, 4), 2)
		}
		switch source.IntN(8) {
		case 0:
			presences = []model.Lit{addVariable(0, 1).AtLeast(1)}
		case 1:
			second := addVariable(0, 1).AtLeast(1)
			presences = []model.Lit{second.Not(), second}
		case 2:
			presences = []model.Lit{addVariable(0, 1).AtLeast(1), addVariable(0, 1).AtLeast(1), addVariable(0, 1).AtMost(0)}
			m.AddClause(presences[:source.drawBetween(2, 3)]...)
			presences = presences[:source.drawBetween(2, 3)]
		}
		for _, presence := range presences {
			t := model.Task{Origin: origin, End: end, Height: addAmount(0, 3), Presence: presence}
			// The normal form adds a variable for a missing time, which is free if the task is absent.
			if duration := source.drawBetween(0, 3); presence != (model.Lit{}) && end == 0 {
				t.Duration = m.Const(duration)
			} else if presence != (model.Lit{}) || end == 0 || source.drawOneIn(2) {
				t.Duration = addAmount(0, 3)
			}
			c.Tasks = append(c.Tasks, t)
		}
	}
	m.SoftCumulatives, m.Objective = []model.SoftCumulative{c}, c.Budget
	return m
}
