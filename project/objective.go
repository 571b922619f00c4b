package project

import (
	"slices"

	"github.com/cumulus-solver/cumulus/internal/algo/arith"
	"github.com/cumulus-solver/cumulus/model"
)

// addObjective creates variables that bound each part of the objective from above, and so equal it
// at an optimum.
func (c *compiler) addObjective() {
	if coefficient := c.weightOf(Makespan); coefficient > 0 {
		c.addMakespan(coefficient)
	}
	for r := range c.Resources {
		c.addTerm(c.capacities[r], c.priceCapacity(&c.Resources[r]))
	}
	for i := range c.Tasks {
		t := &c.Tasks[i]
		if coefficient := c.weightOf(Completion) * valueOrOne(t.Weight); coefficient > 0 {
			c.addCompletion(i, coefficient)
		}
		if t.Due != nil {
			c.addTardiness(i, c.weightOf(Tardiness)*valueOrOne(t.Weight))
			c.addEarliness(i, c.weightOf(Earliness)*valueOrOne(t.Weight))
			c.addLate(i, c.weightOf(Late)*valueOrOne(t.Weight))
		}
	}
	c.addBaselineTerms()
	for _, total := range c.setupTimes {
		c.addTerm(total, c.weightOf(SetupTime))
	}
	if coefficient := c.weightOf(MaxTardiness); coefficient > 0 {
		c.addMaxTardiness(coefficient)
	}
	if coefficient := c.weightOf(Cost); coefficient > 0 {
		c.addCosts(coefficient)
	}
}

func (c *compiler) addTerm(v model.Var, coefficient int64) {
	if coefficient != 0 {
		c.Model.Objective = append(c.Model.Objective, v.Times(coefficient))
	}
}

// addTaskTerm creates the variable for one task's term of the objective, which is 0 if the task is
// absent.
func (c *compiler) addTaskTerm(task int, role string, values interval, coefficient int64, computeTerm func(end int64) int64) model.Var {
	end, present := c.endOf(task), c.Presence(task)
	if present != trueLiteral {
		values = values.hull(interval{})
	}
	v := c.Model.Int(c.Tasks[task].Name+"."+role, values.lo, values.hi)
	c.addClause(present, v.AtLeast(0))
	c.addTerm(v, coefficient)
	c.addDerivation(v, func(a model.Assignment) int64 {
		if !a.Holds(present) {
			return 0
		}
		return computeTerm(end.evaluate(a))
	})
	return v
}

func (c *compiler) addCompletion(i int, coefficient int64) {
	end := c.endOf(i)
	if c.Tasks[i].Optional {
		completion := c.addTaskTerm(i, "completion", c.bounds[i].end, coefficient, func(end int64) int64 { return end })
		c.addPrecedence(c.Presence(i), end, 0, timeExpr{base: completion})
		return
	}
	c.addTerm(end.base, coefficient)
	if end.offset != 0 {
		c.addTerm(c.addConstant(end.offset), coefficient)
	}
}

func (c *compiler) addTardiness(i int, coefficient int64) {
	if due, ends := *c.Tasks[i].Due, c.bounds[i].end; coefficient > 0 && ends.hi > due {
		tardiness := c.addTaskTerm(i, "tardiness", interval{max(0, ends.lo-due), ends.hi - due}, coefficient, func(end int64) int64 { return end - due })
		c.addPrecedence(c.Presence(i), c.endOf(i), -due, timeExpr{base: tardiness})
	}
}

func (c *compiler) addEarliness(i int, coefficient int64) {
	if due, ends := *c.Tasks[i].Due, c.bounds[i].end; coefficient > 0 && ends.lo < due {
		earliness := c.addTaskTerm(i, "earliness", interval{max(0, due-ends.hi), due - ends.lo}, coefficient, func(end int64) int64 { return due - end })
		end := c.endOf(i)
		c.Model.AddLinearIf(c.Presence(i), end.offset-due, end.base.Times(-1), earliness.Times(-1))
	}
}

func (c *compiler) addLate(i int, coefficient int64) {
	if due := *c.Tasks[i].Due; coefficient > 0 && c.bounds[i].end.hi > due {
		late, end := c.addTaskTerm(i, "late", interval{0, 1}, coefficient, func(end int64) int64 { return end - due }), c.endOf(i)
		c.addClause(c.Presence(i).Not(), end.base.AtMost(due-end.offset), late.AtLeast(1))
	}
}

func (c *compiler) addMakespan(coefficient int64) {
	domain := c.computeMakespanRange()
	c.makespan = c.Model.Int("makespan", domain.lo, domain.hi)
	c.addTerm(c.makespan, coefficient)

	followed := c.findFollowedTasks()
	ends, presences := make([]timeExpr, len(c.Tasks)), make([]model.Lit, len(c.Tasks))
	for i := range c.Tasks {
		ends[i], presences[i] = c.endOf(i), c.Presence(i)
		if !followed[i] {
			c.addPrecedence(presences[i], ends[i], 0, timeExpr{base: c.makespan})
		}
	}
	c.addClause(append(slices.Clip(presences), c.makespan.AtLeast(0))...)
	c.addDerivation(c.makespan, func(a model.Assignment) int64 {
		var last int64 = -infinity
		for i, end := range ends {
			if a.Holds(presences[i]) {
				last = max(last, end.evaluate(a))
			}
		}
		if last == -infinity {
			return 0
		}
		return last
	})
}

// computeMakespanRange returns the domain of the makespan, which is 0 if no task is present.
func (bp *boundedProject) computeMakespanRange() interval {
	var lowerBound int64 = -infinity
	ends := interval{infinity, -infinity}
	for i := range bp.bounds {
		ends = ends.hull(bp.bounds[i].end)
		if !bp.Tasks[i].Optional {
			lowerBound = max(lowerBound, bp.bounds[i].end.lo)
		}
	}
	if lowerBound == -infinity {
		return ends.hull(interval{})
	}
	return interval{lowerBound, ends.hi}
}

func (c *compiler) addMaxTardiness(coefficient int64) {
	var upperBound int64
	var tardyTasks []int
	for i := range c.Tasks {
		if t := &c.Tasks[i]; t.Due != nil && valueOrOne(t.Weight) > 0 && c.bounds[i].end.hi > *t.Due {
			upperBound, tardyTasks = max(upperBound, arith.AddProduct(0, valueOrOne(t.Weight), c.bounds[i].end.hi-*t.Due)), append(tardyTasks, i)
		}
	}
	maxTardiness := c.Model.Int("max-tardiness", 0, upperBound)
	c.addTerm(maxTardiness, coefficient)
	for _, i := range tardyTasks {
		w, due, end, present := valueOrOne(c.Tasks[i].Weight), *c.Tasks[i].Due, c.endOf(i), c.Presence(i)
		c.Model.AddLinearIf(present, arith.AddProduct(0, w, due-end.offset), end.base.Times(w), maxTardiness.Times(-1))
		c.addDerivation(maxTardiness, func(a model.Assignment) int64 {
			if !a.Holds(present) {
				return a[maxTardiness]
			}
			return max(a[maxTardiness], w*(end.evaluate(a)-due))
		})
	}
}

// addCosts adds each task's minimum cost as a constant, and each alternative's additional cost as a
// term.
func (c *compiler) addCosts(coefficient int64) {
	var constantCost int64
	loadCosts := c.addLoadCosts(coefficient)
	for i := range c.Tasks {
		t, alternatives := &c.Tasks[i], c.tasks[i].alternatives
		costs := make([]int64, len(alternatives))
		for k, option := range alternatives {
			costs[k] = t.Penalty
			if option.mode != absent {
				costs[k] = arith.AddProduct(t.modeAt(option.mode).Cost, 1, loadCosts[[2]int{i, option.mode}])
			}
		}
		minCost := slices.Min(costs)
		constantCost = arith.AddProduct(constantCost, 1, minCost)
		for k, option := range alternatives {
			if extra := costs[k] - minCost; option.literal.Upper {
				c.addTerm(option.literal.Var, arith.AddProduct(0, -coefficient, extra))
				constantCost = arith.AddProduct(constantCost, 1, extra)
			} else {
				c.addTerm(option.literal.Var, arith.AddProduct(0, coefficient, extra))
			}
		}
	}
	if constantCost != 0 {
		c.addTerm(c.addConstant(1), arith.AddProduct(0, coefficient, constantCost))
	}
}

// findFollowedTasks marks the tasks that end before another, and so cannot determine the makespan.
// Only later tasks in the list count, so that a cycle does not mark all its tasks.
func (bp *boundedProject) findFollowedTasks() []bool {
	followed := make([]bool, len(bp.Tasks))
	for _, l := range bp.lags {
		if l.from.end && l.gap >= 0 && l.from.task < l.to.task && bp.isImpliedBySource(l) {
			followed[l.from.task] = true
		}
	}
	return followed
}
