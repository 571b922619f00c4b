package project

import (
	"slices"
	"strconv"

	"github.com/cumulus-solver/cumulus/model"
)

// maxPairwiseModes is the maximum number of modes for encodings of quadratic size.
const maxPairwiseModes = 16

// addTask creates one duration variable, and one demand variable per resource, for all of a task's
// modes, so that bounds common to the remaining modes propagate before one is chosen.
func (c *compiler) addTask(i int) {
	t, e, vars := &c.Tasks[i], &c.bounds[i], &c.tasks[i]
	if t.Optional {
		vars.present = c.Model.Bool(t.Name + ".present")
	}
	if e.infeasible {
		c.addClause(vars.present.Not())
	}
	vars.alternatives = c.addAlternatives(t.Name, c.modesOf(i), vars.present)
	pauses := c.breakVariants[i] != nil
	if pauses {
		vars.duration = c.addVariable(t.Name, "duration", e.duration)
	} else {
		vars.duration = c.addModeVariable(i, "duration", e.duration, Mode.durations)
	}
	if !e.duration.isFixed() || pauses {
		vars.end = c.Model.Int(t.Name+".end", e.end.lo, e.end.hi)
	}
	// A cumulative or calendar constraint already enforces start + duration = end, unless it omits a started task.
	onCumulative, occupancies := c.addDemands(i), c.addRequirements(i)
	if pauses {
		c.addPauses(i, c.expandVariants(i, occupancies))
	} else if vars.end != 0 && (!onCumulative || t.HasStarted()) {
		c.addEndEquation(i)
	}
}

// addEndEquation requires start + duration = end.
func (c *compiler) addEndEquation(task int) {
	vars := &c.tasks[task]
	for _, sign := range [...]int64{1, -1} {
		c.Model.AddLinearIf(vars.present, 0, c.Start(task).Times(sign), vars.duration.Times(sign), vars.end.Times(-sign))
	}
}

// addAlternatives creates a literal for each mode. Exactly one holds if the task is present.
func (c *compiler) addAlternatives(name string, modes []int, present model.Lit) []alternative {
	switch optional := present != trueLiteral; {
	case len(modes) == 1 && optional:
		return []alternative{{modes[0], present}, {absent, present.Not()}}
	case len(modes) == 1 && modes[0] == 0:
		return singleAlternative
	case len(modes) == 1:
		return []alternative{{mode: modes[0]}}
	case len(modes) == 2 && !optional:
		second := c.addModeLiteral(name, modes[1])
		return []alternative{{modes[0], second.Not()}, {modes[1], second}}
	}
	alternatives, literals := make([]alternative, 0, len(modes)+1), make([]model.Lit, 0, len(modes)+1)
	for _, mode := range modes {
		chosen := c.addModeLiteral(name, mode)
		alternatives, literals = append(alternatives, alternative{mode, chosen}), append(literals, chosen)
	}
	if present != trueLiteral {
		alternatives, literals = append(alternatives, alternative{absent, present.Not()}), append(literals, present.Not())
	}
	c.Model.AddClause(literals...)
	c.addAtMostOne(literals)
	return alternatives
}

// findModeLiteral returns the literal that holds if task is present in the zero-based mode.
func (c *compiler) findModeLiteral(task, mode int) model.Lit {
	for _, option := range c.tasks[task].alternatives {
		if option.mode == mode {
			return option.literal
		}
	}
	return trueLiteral.Not()
}

func (c *compiler) addModeLiteral(task string, mode int) model.Lit {
	return c.Model.Bool(task + ".mode" + strconv.Itoa(mode+1))
}

func (c *compiler) addDemands(i int) (onCumulative bool) {
	t, vars := &c.Tasks[i], &c.tasks[i]
	for _, r := range c.listUsedResources(i) {
		resource := &c.Resources[r]
		amounts := func(m Mode) interval { return m.Demand[resource.Name].intervalOr(interval{}) }
		values := c.computeModeHull(i, amounts)
		if resource.NonRenewable && t.Optional {
			values.lo = 0
		}
		height := c.addModeVariable(i, resource.Name, values, amounts)
		if !values.isFixed() {
			vars.demands = append(vars.demands, demandVar{resource.Name, height})
		}
		if resource.NonRenewable || c.bounds[i].duration.hi > 0 {
			entry := c.buildEntry(i)
			entry.Height = height
			c.resourceTasks[r] = append(c.resourceTasks[r], entry)
			onCumulative = onCumulative || !resource.NonRenewable
		}
	}
	return onCumulative
}

// buildEntry returns task as an entry of a cumulative, without a height.
func (c *compiler) buildEntry(task int) model.Task {
	vars := &c.tasks[task]
	return model.Task{Name: c.Tasks[task].Name, Origin: c.Start(task), Duration: vars.duration, End: vars.end, Presence: vars.present}
}

// listUsedResources returns the sorted indices of the resources that some mode of task may use.
func (c *compiler) listUsedResources(task int) []int {
	c.resourceBuffer = c.resourceBuffer[:0]
	for _, k := range c.modesOf(task) {
		for name, demand := range c.Tasks[task].modeAt(k).Demand {
			if demand.hi > 0 {
				c.resourceBuffer = append(c.resourceBuffer, c.resourceIndex[name])
			}
		}
	}
	slices.Sort(c.resourceBuffer)
	return slices.Compact(c.resourceBuffer)
}

// computeModeHull returns the smallest interval that contains the values of all modes of task.
func (bp *boundedProject) computeModeHull(task int, values func(Mode) interval) interval {
	result := interval{infinity, 0}
	for _, k := range bp.modesOf(task) {
		result = result.hull(values(bp.Tasks[task].modeAt(k)))
	}
	return result
}

// addModeVariable creates a variable that lies within the values of the task's chosen mode, and is
// at its minimum if the task is absent.
func (c *compiler) addModeVariable(task int, role string, domain interval, values func(Mode) interval) model.Var {
	t, alternatives := &c.Tasks[task], c.tasks[task].alternatives
	v := c.addVariable(t.Name, role, domain)
	if len(alternatives) == 1 {
		return v
	}
	lower, upper := make([]model.Lit, len(alternatives)), make([]model.Lit, len(alternatives))
	d := c.Model.Domain(v)
	for k, option := range alternatives {
		allowed := interval{domain.lo, domain.lo}
		if option.mode != absent {
			allowed = values(t.modeAt(option.mode))
		}
		if allowed.lo > d.Min {
			lower[k] = v.AtLeast(allowed.lo)
		}
		if allowed.hi < d.Max {
			upper[k] = v.AtMost(allowed.hi)
		}
	}
	c.channelBounds(alternatives, lower)
	c.channelBounds(alternatives, upper)
	return v
}

// channelBounds makes each alternative imply its bound, unless that is the zero literal. It also
// makes a bound hold once all alternatives with a weaker bound are false.
func (c *compiler) channelBounds(alternatives []alternative, bounds []model.Lit) {
	for k, bound := range bounds {
		if bound.Var == 0 {
			continue
		}
		c.Model.AddClause(alternatives[k].literal.Not(), bound)
		if len(alternatives) == 2 || len(alternatives) > maxPairwiseModes || slices.Contains(bounds[:k], bound) {
			continue
		}
		clause := model.Clause{bound}
		for j, other := range bounds {
			if other.Var == 0 || other != bound && (other.Value > bound.Value) == bound.Upper {
				clause = append(clause, alternatives[j].literal)
			}
		}
		c.Model.Clauses = append(c.Model.Clauses, clause)
	}
}
