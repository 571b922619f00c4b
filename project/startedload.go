package project

// The lowering of overloads by started tasks alone, which are tolerated.
//
// Call the started tasks and the calendar's blocks the anchored entries of a cumulative. Their origins are
// fixed, so between two successive origins their load never increases, and the time in which it exceeds the
// limit is a prefix of that segment. The other entries must avoid the prefixes, and the limit holds elsewhere.

import (
	"maps"
	"slices"

	"github.com/cumulus-solver/cumulus/model"
)

// isStartedEntry reports whether an entry of a cumulative is a started task.
func (c *compiler) isStartedEntry(entry model.Task) bool {
	return int(entry.Origin) <= len(c.Tasks) && c.Tasks[entry.Origin-1].HasStarted()
}

// listUnfinishedUsers returns the entries of a renewable resource that may overlap a task that has not started.
func (c *compiler) listUnfinishedUsers(r int) []model.Task {
	users, isFinished := c.resourceTasks[r], func(entry model.Task) bool { return c.isFinished(int(entry.Origin - 1)) }
	if c.Resources[r].NonRenewable || !slices.ContainsFunc(users, isFinished) {
		return users
	}
	return slices.DeleteFunc(slices.Clone(users), isFinished)
}

// widenBreaks returns withoutBreaks with further capacity for the started users that start in a break of
// resource, where paused tasks still count as load.
func (c *compiler) widenBreaks(resource, withoutBreaks *Resource, users []model.Task) *Resource {
	widened := *withoutBreaks
	widened.Calendar = slices.Clone(withoutBreaks.Calendar)
	breaks := c.breakTable.resourceBreaks[resource.Name]
	for _, user := range users {
		if b, isInBreak := breaks.At(c.bounds[user.Origin-1].start.lo); isInBreak && c.isStartedEntry(user) && b.To > c.frontier {
			for k, w := range widened.Calendar {
				if b.From <= w.From && w.To <= b.To {
					widened.Calendar[k].Capacity += c.Model.Domain(user.Height).Max
				}
			}
		}
	}
	return &widened
}

// addCumulative adds the cumulative of a renewable resource, whose entries are tasks and calendar blocks.
func (c *compiler) addCumulative(name string, entries []model.Task, limit model.Var) {
	if !slices.ContainsFunc(entries, c.isStartedEntry) {
		c.Model.Cumulatives = append(c.Model.Cumulatives, model.Cumulative{Name: name, Tasks: entries, Limit: limit})
		return
	}
	var anchored, others []model.Task
	var changes []Step
	span, isConstant := interval{infinity, -infinity}, c.Model.Domain(limit).Fixed()
	for _, entry := range entries {
		if int(entry.Origin) <= len(c.Tasks) && !c.isStartedEntry(entry) {
			e := &c.bounds[entry.Origin-1]
			others, span = append(others, entry), span.hull(interval{e.start.lo, e.end.hi})
			continue
		}
		end, heights := c.findEntryEnd(entry), c.Model.Domain(entry.Height)
		anchored = append(anchored, entry)
		changes = append(changes, Step{c.Model.Domain(entry.Origin).Min, heights.Max}, Step{c.Model.Domain(end.base).Max + end.offset, -heights.Max})
		isConstant = isConstant && heights.Fixed() && c.Model.Domain(end.base).Fixed() && c.isEntailed(entry.Presence)
	}
	maxLoad, minLimit := accumulateChanges(changes), c.Model.Domain(limit).Min
	switch {
	case len(others) == 0:
	case maxLoad.peak() <= minLimit:
		c.Model.Cumulatives = append(c.Model.Cumulatives, model.Cumulative{Name: name, Tasks: entries, Limit: limit})
	case isConstant:
		for _, b := range maxLoad.clipBlocks(span, minLimit) {
			others = append(others, c.buildBlock(c.addConstant(b.From), c.addConstant(b.To), b.Height))
		}
		c.Model.Cumulatives = append(c.Model.Cumulatives, model.Cumulative{Name: name, Tasks: others, Limit: limit})
	default:
		c.addTolerantCumulatives(model.Cumulative{Name: name, Tasks: others, Limit: limit}, anchored, maxLoad, span)
	}
}

func (c *compiler) findEntryEnd(entry model.Task) timeExpr {
	if entry.End != 0 {
		return timeExpr{base: entry.End}
	}
	return timeExpr{entry.Origin, c.Model.Domain(entry.Duration).Min}
}

func (c *compiler) buildBlock(from, to model.Var, height int64) model.Task {
	block := model.Task{Name: "started tasks", Origin: from, End: to, Height: c.addConstant(height)}
	if origins, ends := c.Model.Domain(from), c.Model.Domain(to); origins.Fixed() && ends.Fixed() {
		block.Duration, block.End = c.addConstant(ends.Min-origins.Min), 0
	}
	return block
}

// addTolerantCumulatives blocks the overloaded prefixes in unstarted, which covers span. A second cumulative
// has all entries and a higher limit, whose surplus a filler takes outside the prefixes. maxLoad bounds the
// anchored load.
func (c *compiler) addTolerantCumulatives(unstarted model.Cumulative, anchored []model.Task, maxLoad loadProfile, span interval) {
	limit, limits := unstarted.Limit, c.Model.Domain(unstarted.Limit)
	surplus := maxLoad.peak() - limits.Min
	all := model.Cumulative{Name: unstarted.Name, Tasks: slices.Concat(unstarted.Tasks, anchored), Limit: c.addShifted(limit, surplus)}
	isBoundary := map[int64]bool{span.lo: true, span.hi: true}
	for _, entry := range anchored {
		isBoundary[span.clamp(c.Model.Domain(entry.Origin).Min)] = true
	}
	boundaries, fillerStart := slices.Sorted(maps.Keys(isBoundary)), c.addConstant(span.lo)
	for k, from := range boundaries[:len(boundaries)-1] {
		if maxLoad.findAmount(from) <= limits.Min {
			continue
		}
		running := slices.DeleteFunc(slices.Clone(anchored), func(entry model.Task) bool {
			end := c.findEntryEnd(entry)
			return c.Model.Domain(entry.Origin).Min > from || c.Model.Domain(end.base).Max+end.offset <= from
		})
		prefixEnd := c.addOverloadEnd(unstarted.Name, interval{from, boundaries[k+1]}, running, limit)
		unstarted.Tasks = append(unstarted.Tasks, c.buildBlock(c.addConstant(from), prefixEnd, limits.Max))
		all.Tasks, fillerStart = append(all.Tasks, c.buildBlock(fillerStart, c.addConstant(from), surplus)), prefixEnd
	}
	all.Tasks, unstarted.Limit = append(all.Tasks, c.buildBlock(fillerStart, c.addConstant(span.hi), surplus)), c.addConstant(limits.Max)
	c.Model.Cumulatives = append(c.Model.Cumulatives, all, unstarted)
}

// addShifted returns a variable that equals v + offset.
func (c *compiler) addShifted(v model.Var, offset int64) model.Var {
	d, sum := c.Model.Domain(v), timeExpr{v, offset}
	shifted := c.addVariable(d.Name, "raised", interval{d.Min + offset, d.Max + offset})
	c.addEquation(trueLiteral, sum, timeExpr{base: shifted})
	c.addDerivation(shifted, sum.evaluate)
	return shifted
}

func (c *compiler) addEquation(condition model.Lit, a, b timeExpr) {
	c.addPrecedence(condition, a, 0, b)
	c.addPrecedence(condition, b, 0, a)
}

// addOverloadEnd returns a variable in segment, just before which the entries exceed limit, unless it is
// segment.lo. The entries start by segment.lo.
func (c *compiler) addOverloadEnd(resource string, segment interval, entries []model.Task, limit model.Var) model.Var {
	overloadEnd, ends := c.Model.Int(resource+".overload end", segment.lo, segment.hi), make([]timeExpr, len(entries))
	for k, entry := range entries {
		ends[k] = c.findEntryEnd(entry)
	}
	c.addDerivation(overloadEnd, func(a model.Assignment) int64 {
		var changes []Step
		for k, entry := range entries {
			if a.Holds(entry.Presence) {
				changes = append(changes, Step{segment.lo, a[entry.Height]}, Step{max(segment.lo, ends[k].evaluate(a)), -a[entry.Height]})
			}
		}
		for _, step := range accumulateChanges(changes) {
			if step.Amount <= a[limit] {
				return step.Time
			}
		}
		return segment.lo
	})
	terms := []model.Term{limit.Times(1)}
	for k, entry := range entries {
		name := entry.Name + " overloads " + resource
		lasts := c.Model.Bool(name)
		c.addPrecedence(lasts, timeExpr{base: overloadEnd}, 0, ends[k])
		c.addPrecedence(lasts.Not(), ends[k], 1, timeExpr{base: overloadEnd})
		c.derivations = append(c.derivations, func(a boundedAssignment) { a.setLiteral(lasts, a.values[overloadEnd] <= ends[k].evaluate(a.values)) })
		isRunning, load := c.addConjunction(lasts, entry.Presence), c.Model.Int(name+" by", 0, c.Model.Domain(entry.Height).Max)
		c.addClause(isRunning, load.AtMost(0))
		c.addEquation(isRunning, timeExpr{base: load}, timeExpr{base: entry.Height})
		c.addDerivation(load, func(a model.Assignment) int64 {
			if a.Holds(isRunning) {
				return a[entry.Height]
			}
			return 0
		})
		terms = append(terms, load.Times(-1))
	}
	c.Model.AddLinearIf(overloadEnd.AtLeast(segment.lo+1), -1, terms...)
	return overloadEnd
}
