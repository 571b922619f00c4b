package project

// The lowering of overloads and cost rates.

import (
	"fmt"
	"slices"

	"github.com/cumulus-solver/cumulus/internal/algo/arith"
	"github.com/cumulus-solver/cumulus/internal/algo/sliceutil"
	"github.com/cumulus-solver/cumulus/model"
)

// addLoadLimit returns a variable for the largest load that resource allows with the given capacity.
func (c *compiler) addLoadLimit(resource *Resource, capacity model.Var) model.Var {
	limits := resource.includeOverload().Capacity.intervalOr(interval{})
	limit := c.addVariable(resource.Name, "load limit", limits)
	if !limits.isFixed() {
		c.addPrecedence(trueLiteral, timeExpr{base: limit}, -resource.Overload.Max, timeExpr{base: capacity})
		c.addPrecedence(capacity.AtLeast(1), timeExpr{base: capacity}, resource.Overload.Max, timeExpr{base: limit})
		c.addClause(capacity.AtLeast(1), limit.AtMost(0))
		c.addDerivation(limit, func(a model.Assignment) int64 { return resource.addMaxOverload(a[capacity]) })
	}
	return limit
}

// A load is the use of a resource with cost rates by one demand or assignment of one mode.
type load struct {
	model.Task
	task, mode int
	// work is the time for which the load is charged, or -1 if the mode does not determine it.
	work int64
	// isDemand is set if the load is present whenever its task is in the mode.
	isDemand bool
}

// addLoadCosts adds the cost rates to the objective. It returns those that a mode determines, by task and
// mode, for the caller to add.
func (c *compiler) addLoadCosts(coefficient int64) (modeCosts map[[2]int]int64) {
	if c.minCostRates == nil {
		return nil
	}
	loads, modeCosts := make([][]load, len(c.Resources)), map[[2]int]int64{}
	for i := range c.Tasks {
		c.appendLoads(loads, i)
	}
	for r := range c.Resources {
		if len(loads[r]) == 0 || !c.Resources[r].hasCostRates() {
			continue
		}
		// Only started tasks that do not pause are charged during the breaks.
		breaks, started := c.breakTable.resourceBreaks[c.Resources[r].Name], []load{}
		isInBreak := func(p model.Period) bool { return len(breaks.Within(p.From, p.To)) > 0 }
		for _, l := range loads[r] {
			if t := &c.Tasks[l.task]; t.HasStarted() && !t.Pauses {
				started = append(started, l)
			}
		}
		closed := slices.DeleteFunc(c.listLoadPeriods(r, started), func(p model.Period) bool { return !isInBreak(p) })
		c.addSoftCumulative(r, started, closed, coefficient)
		open := slices.DeleteFunc(c.listLoadPeriods(r, loads[r]), isInBreak)
		if len(closed) == 0 {
			c.extractConstantRate(loads[r], open, coefficient, modeCosts)
		}
		c.addSoftCumulative(r, loads[r], open, coefficient)
	}
	return modeCosts
}

// appendLoads adds the loads of a task to loads, which is indexed by resource. Each mode has its own, so
// that the bounds know which duration goes with which demand.
func (c *compiler) appendLoads(loads [][]load, task int) {
	vars := &c.tasks[task]
	addLoad := func(r int, option alternative, q *ResourceRequirement, height model.Var, presence model.Lit) {
		mode := c.Tasks[task].modeAt(option.mode)
		l := load{Task: c.buildEntry(task), task: task, mode: option.mode, work: -1, isDemand: presence == option.literal}
		l.Height, l.Presence = height, presence
		if durations := mode.durations(); durations.isFixed() && c.breakVariants[task] == nil {
			l.Duration, l.work = c.addConstant(durations.lo), durations.lo
		} else if durations.isFixed() && !c.hasOtherBreaks(mode, r, q) {
			l.work = durations.lo
		}
		if c.Model.Domain(l.Duration).Max > 0 && c.Model.Domain(height).Max > 0 {
			loads[r] = append(loads[r], l)
		}
	}
	for _, r := range c.listUsedResources(task) {
		for _, option := range vars.alternatives {
			if option.mode != absent && c.Resources[r].hasCostRates() {
				addLoad(r, option, nil, c.findDemand(task, option.mode, c.Resources[r].Name), option.literal)
			}
		}
	}
	for _, q := range vars.requirements {
		for _, s := range q.allocations {
			for _, demand := range s.demands {
				if r := int(demand.resource); c.Model.Domain(s.count).Max > 1 { // a class, whose amounts are 1
					addLoad(r, q.alternative, q.ResourceRequirement, s.count, q.literal)
				} else {
					addLoad(r, q.alternative, q.ResourceRequirement, c.addConstant(demand.amount), s.count.AtLeast(1))
				}
			}
		}
	}
}

// findDemand returns a variable that equals the demand on a resource if task is in the zero-based mode.
func (c *compiler) findDemand(task, mode int, resource string) model.Var {
	if amounts := c.Tasks[task].modeAt(mode).Demand[resource].intervalOr(interval{}); amounts.isFixed() {
		return c.addConstant(amounts.lo)
	}
	demands := c.tasks[task].demands
	return demands[slices.IndexFunc(demands, func(d demandVar) bool { return d.resource == resource })].amount
}

// hasOtherBreaks reports whether mode may pause at a time when resource r is open. It uses r by the
// requirement q or, if that is nil, by a demand.
func (c *compiler) hasOtherBreaks(mode Mode, r int, q *ResourceRequirement) bool {
	own, hasBreaks := c.breakTable.listIndex[c.Resources[r].Name]
	isOther := func(listID int) bool { return !hasBreaks || listID != own }
	for name := range mode.Demand {
		if listID, found := c.breakTable.listIndex[name]; found && isOther(listID) {
			return true
		}
	}
	for other, p := range c.iteratePools(mode) {
		if (other != q || q.count() > 1) && slices.ContainsFunc(p.breakLists, isOther) {
			return true
		}
	}
	return false
}

// listLoadPeriods returns the periods of resource r, or of its class, in which the loads may run.
func (c *compiler) listLoadPeriods(r int, loads []load) []model.Period {
	resource := &c.Resources[r]
	if assignee, found := c.assigneeIndex[resource.Name]; found && len(c.classes.members[assignee]) > 1 {
		resource = resource.buildClassResource(int64(len(c.classes.members[assignee])))
	}
	span, startedLoad := interval{infinity, -infinity}, int64(0)
	for _, l := range loads {
		span = span.hull(interval{c.bounds[l.task].start.lo, c.bounds[l.task].end.hi})
		if c.Tasks[l.task].HasStarted() {
			startedLoad += c.Model.Domain(l.Height).Max
		}
	}
	return resource.listCostPeriods(span, startedLoad)
}

// listCostPeriods partitions span. The periods omit a variable capacity, and tolerate a further overload
// of startedLoad.
func (r *Resource) listCostPeriods(span interval, startedLoad int64) []model.Period {
	var overload Overload
	if r.Overload != nil {
		overload = *r.Overload
	}
	return sliceutil.Map(r.listPeriods(r.Capacity.hi, span.lo, span.hi), func(p period) model.Period {
		maxOverload := min(r.addMaxOverload(p.capacity)-p.capacity+startedLoad, model.MaxValue)
		if !r.Capacity.IsFixed() {
			p.capacity = 0
		}
		return model.Period{From: p.from, To: p.to, Capacity: p.capacity, MaxOverload: maxOverload, Rate: p.costRate, OverloadRate: overload.CostRate}
	})
}

// extractConstantRate moves the rate from the periods to linear terms or to modeCosts, if it is the same in
// all, and each load has a constant work.
func (c *compiler) extractConstantRate(loads []load, periods []model.Period, coefficient int64, modeCosts map[[2]int]int64) {
	if len(periods) == 0 || slices.ContainsFunc(periods, func(p model.Period) bool { return p.Rate != periods[0].Rate }) ||
		slices.ContainsFunc(loads, func(l load) bool {
			return l.work < 0 || !c.Model.Domain(l.Height).Fixed() && !c.isEntailed(l.Presence)
		}) {
		return
	}
	for _, l := range loads {
		unitCost, heights, key := arith.AddProduct(0, periods[0].Rate, l.work), c.Model.Domain(l.Height), [2]int{l.task, l.mode}
		switch {
		case !heights.Fixed():
			c.addTerm(l.Height, arith.AddProduct(0, coefficient, unitCost))
		case l.isDemand:
			modeCosts[key] = arith.AddProduct(modeCosts[key], heights.Min, unitCost)
		default:
			c.addTerm(l.Presence.Var, arith.AddProduct(0, coefficient, arith.AddProduct(0, heights.Min, unitCost)))
		}
	}
	for k := range periods {
		periods[k].Rate = 0
	}
}

// addSoftCumulative adds the cost of the loads on resource r during the periods to the objective.
func (c *compiler) addSoftCumulative(r int, loads []load, periods []model.Period, coefficient int64) {
	var unit int64
	for _, p := range periods {
		unit = arith.GCD(arith.GCD(unit, p.Rate), p.OverloadRate)
	}
	if unit == 0 {
		return
	}
	name := c.Resources[r].Name
	soft := model.SoftCumulative{Name: name, Tasks: sliceutil.Map(loads, func(l load) model.Task { return l.Task }), Capacity: c.capacities[r], Periods: periods}
	if c.Resources[r].Capacity.IsFixed() {
		soft.Capacity = c.addConstant(0)
	}
	// A cost beyond the range of a variable has a second digit.
	maxUnits := c.Model.MaxCost(soft) / unit
	base := maxUnits/model.MaxValue + 1
	if name += ".cost"; unit > 1 || base > 1 {
		name += fmt.Sprint(" / ", arith.AddProduct(0, unit, base))
	}
	high := c.Model.Int(name, 0, maxUnits/base)
	soft.Budget = []model.Term{high.Times(arith.AddProduct(0, unit, base))}
	c.addDerivation(high, func(a model.Assignment) int64 { return soft.Cost(a) / unit / base })
	if base > 1 {
		low := c.Model.Int(name+" remainder", 0, base-1)
		soft.Budget = append(soft.Budget, low.Times(unit))
		c.addDerivation(low, func(a model.Assignment) int64 { return soft.Cost(a) / unit % base })
	}
	for _, term := range soft.Budget {
		c.addTerm(term.Var, arith.AddProduct(0, coefficient, term.Coefficient))
	}
	c.Model.SoftCumulatives = append(c.Model.SoftCumulatives, soft)
}
