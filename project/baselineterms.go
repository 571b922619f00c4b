package project

// The lowering and the lower bounds of the terms Rescheduled and StartDeviation.

import (
	"slices"

	"github.com/cumulus-solver/cumulus/internal/algo/arith"
	"github.com/cumulus-solver/cumulus/model"
)

func (c *compiler) addBaselineTerms() {
	for i := range c.Tasks {
		t := &c.Tasks[i]
		if t.Baseline == nil || t.HasStarted() {
			continue
		}
		if coefficient := c.weightOf(Rescheduled) * valueOrOne(t.Weight); coefficient > 0 {
			c.addRescheduled(i, coefficient)
		}
		if coefficient := c.weightOf(StartDeviation) * valueOrOne(t.Weight); coefficient > 0 {
			c.addStartDeviation(i, coefficient)
		}
	}
}

func (c *compiler) addRescheduled(task int, coefficient int64) {
	clauses, isRescheduled := c.listBaselineClauses(task), c.Model.Bool(c.Tasks[task].Name+".rescheduled")
	for _, clause := range clauses {
		c.addClause(append(clause, isRescheduled)...)
	}
	c.addTerm(isRescheduled.Var, coefficient)
	c.derivations = append(c.derivations, func(a boundedAssignment) {
		a.setLiteral(isRescheduled, slices.ContainsFunc(clauses, func(clause []model.Lit) bool { return !slices.ContainsFunc(clause, a.values.Holds) }))
	})
}

// listBaselineClauses returns clauses that all hold exactly if task equals its baseline.
func (c *compiler) listBaselineClauses(task int) [][]model.Lit {
	t, vars := &c.Tasks[task], &c.tasks[task]
	clauses := [][]model.Lit{{c.Start(task).AtLeast(t.Baseline.Start)}, {c.Start(task).AtMost(t.Baseline.Start)}}
	for _, option := range vars.alternatives {
		if option.mode == absent || !c.allowsBaseline(t, option.mode) {
			clauses = append(clauses, []model.Lit{option.literal.Not()})
			continue
		}
		requirements := slices.DeleteFunc(slices.Clone(vars.requirements), func(q requirementVars) bool { return q.mode != option.mode })
		for k, names := range t.Baseline.AssignedResources {
			for _, name := range names {
				clause, allocations := []model.Lit{option.literal.Not()}, requirements[k].allocations
				if n := slices.IndexFunc(allocations, func(s allocation) bool { return int(s.assignee) == c.assigneeIndex[name] }); n >= 0 {
					clause = append(clause, allocations[n].count.AtLeast(1))
				}
				clauses = append(clauses, clause)
			}
		}
	}
	return clauses
}

func (c *compiler) addStartDeviation(task int, coefficient int64) {
	baseline, start, present := c.Tasks[task].Baseline.Start, c.Start(task), c.Presence(task)
	starts := c.bounds[task].start
	values := interval{starts.computeDistance(baseline), max(starts.hi-baseline, baseline-starts.lo)}
	if present != trueLiteral {
		values.lo = 0
	}
	deviation := c.Model.Int(c.Tasks[task].Name+".deviation", values.lo, values.hi)
	c.addPrecedence(present, timeExpr{base: start}, -baseline, timeExpr{base: deviation})
	if starts.lo < baseline {
		c.Model.AddLinearIf(present, -baseline, start.Times(-1), deviation.Times(-1))
	}
	c.addTerm(deviation, coefficient)
	c.addDerivation(deviation, func(a model.Assignment) int64 {
		if !a.Holds(present) {
			return 0
		}
		return max(a[start]-baseline, baseline-a[start])
	})
}

// computeDistance returns the distance from value to the nearest value of the interval.
func (i interval) computeDistance(value int64) int64 { return max(0, i.lo-value, value-i.hi) }

// addBaselineBounds adds the terms of a task that cannot equal its baseline, given its earliest start.
func (bp *boundedProject) addBaselineBounds(terms *termValues, task int, earliestStart int64) {
	t, starts := &bp.Tasks[task], bp.bounds[task].start
	if t.Baseline == nil || t.HasStarted() {
		return
	}
	starts.lo = starts.clamp(earliestStart)
	distance := starts.computeDistance(t.Baseline.Start)
	if distance > 0 || !slices.ContainsFunc(bp.modesOf(task), func(k int) bool { return bp.allowsBaseline(t, k) }) {
		terms[Rescheduled] += valueOrOne(t.Weight)
	}
	if !t.Optional {
		terms[StartDeviation] = arith.AddProduct(terms[StartDeviation], valueOrOne(t.Weight), distance)
	}
}
