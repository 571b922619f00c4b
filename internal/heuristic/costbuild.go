package heuristic

// The schedules from which a [costSearch] starts.

import (
	"cmp"
	"math"
	"slices"

	"github.com/cumulus-solver/cumulus/internal/problem"
)

// A buildPlan describes a pass that first keeps the tasks that fit as in a reference, and then inserts the others.
type buildPlan struct {
	// reference returns nil for a task that is not kept. A kept task may start up to maxDelay later.
	reference func(task int32) *problem.Baseline
	maxDelay  int64
	// keys orders the tasks. insertionKeys, if set, places their insertions in the same order.
	keys, insertionKeys []int64
	delayPrice          float64
	calendar            []capacityChange
}

// build replaces the schedule, and reports whether it has placed all tasks.
func (c *costSearch) build(plan buildPlan) bool {
	const maxPasses = 20 // maximum lags remove tasks that are earlier in the list
	c.removeAll(plan.calendar)
	c.insertionPolicy = insertionPolicy{allowsLateness: true, delayPrice: plan.delayPrice}
	copy(c.list, c.order)
	slices.SortStableFunc(c.list, func(a, b int32) int { return cmp.Compare(plan.keys[a], plan.keys[b]) })
	c.repairList(forward, c.list)
	for _, j := range c.list {
		c.solution.choice[j], c.targets[j] = c.defaultOption(j), 0
	}
	c.budgets.recompute(c.solution.choice)
	c.workBudget.Consume(4 * moveTicks * len(c.list))
	c.keepTasks(plan)
	for pass := 0; pass < maxPasses && slices.Contains(c.states, removed); pass++ {
		for _, j := range c.list {
			if c.states[j] == removed && (!c.insertTask(j) || !c.workBudget.HasRemaining()) {
				return false
			}
		}
	}
	isComplete := !slices.Contains(c.states, removed)
	c.endMove()
	clear(c.states)
	return isComplete
}

func (c *costSearch) keepTasks(plan buildPlan) {
	// A task may need a stock that a task later in the list frees, so only the complete schedule is checked.
	limits := slices.Clone(c.stocks.limits)
	for i := 0; i < len(limits) && plan.maxDelay == 0; i++ {
		c.stocks.limits[i] = infinity
	}
	var deferred []int32
	if plan.insertionKeys != nil {
		deferred = slices.Clone(c.list)
		slices.SortStableFunc(deferred, func(a, b int32) int { return cmp.Compare(plan.insertionKeys[a], plan.insertionKeys[b]) })
	}
	for _, j := range c.list {
		for ; len(deferred) > 0 && plan.insertionKeys[deferred[0]] < plan.keys[j] && plan.keys[j] < infinity/4; deferred = deferred[1:] {
			if c.states[deferred[0]] == removed {
				c.insertTask(deferred[0])
			}
		}
		if b := plan.reference(j); b != nil && c.states[j] == removed {
			c.targets[j] = b.Start - c.origin
			c.keepTask(j, b, plan.maxDelay)
		} else if c.states[j] == removed && plan.maxDelay > 0 && plan.keys[j] < infinity/4 {
			c.insertTask(j)
		}
	}
	copy(c.stocks.limits, limits)
}

// planDelays keeps each task at its baseline or, with its assignees, up to maxDelay later. Without a
// limit, each task moves by little. noise, in mean durations, perturbs the order.
func (c *costSearch) planDelays(maxDelay int64, noise float64) buildPlan {
	keys := slices.Repeat([]int64{infinity}, c.taskCount())
	for _, j := range slices.Backward(c.order) {
		if b := c.baselineOf(j); b != nil {
			keys[j] = b.Start + int64(noise*c.meanDuration*c.rng.Float64())
			continue
		}
		// A new task comes last, unless that would delay a task with a baseline.
		keys[j] = infinity/2 + c.latestStart[j]
		for _, a := range c.after[forward].Of(j) {
			if maxDelay > 0 && keys[a.other] < infinity/4 {
				keys[j] = min(keys[j], keys[a.other]-c.options[c.defaultOption(j)].duration)
			}
		}
	}
	return buildPlan{reference: c.baselineOf, maxDelay: maxDelay, keys: keys, calendar: c.calendar}
}

// planDeferrals inserts a task that does not fit at its baseline just in time for the baselines of its
// successors. The tasks that it displaces are deferred in turn, so few move even if the resources are
// full. Tasks with slack come up to slackWeight mean durations later in the order, and so are displaced first.
func (c *costSearch) planDeferrals(slackWeight, noise float64) buildPlan {
	plan, maxShift := c.planDelays(0, noise), slackWeight*c.meanDuration
	plan.insertionKeys = make([]int64, c.taskCount())
	for _, j := range slices.Backward(c.order) {
		o := &c.options[c.defaultOption(j)]
		latest := c.origin + c.latestFinishes[j] - o.duration
		for _, a := range c.after[forward].Of(j) {
			next := plan.insertionKeys[a.other]
			if b := c.baselineOf(a.other); b != nil {
				next = b.Start
			}
			latest = min(latest, next-a.computeGap(o, &c.options[c.defaultOption(a.other)])-o.duration)
		}
		if b := c.baselineOf(j); b != nil {
			slack := float64(max(latest-b.Start, 0))
			plan.keys[j] += int64(slack * maxShift / (slack + max(maxShift, 1)))
			latest = max(latest, plan.keys[j])
		}
		plan.insertionKeys[j] = latest
	}
	return plan
}

// buildFromSchedule keeps the valid part of s, and no priced capacity grows beyond its peak in s.
func (c *costSearch) buildFromSchedule(s problem.Schedule) bool {
	var b problem.Baseline
	reference := func(task int32) *problem.Baseline {
		b = problem.Baseline{Start: s.Start[task], Option: s.Option[task], Assigned: b.Assigned[:0]}
		for _, q := range c.source.Tasks[task].Options[b.Option].Requirements {
			b.Assigned = append(b.Assigned, q.SelectSlots(s.Assigned))
		}
		return &b
	}
	calendar := c.calendar
	for r, peak := range c.computePeaks(s) {
		if excess := c.capacities[r] - peak; excess > 0 && c.source.Resources[r].Price > 0 && !c.isSequenced(r) {
			// The limit ends, so that every option fits somewhere.
			calendar = slices.Concat([]capacityChange{{0, -excess, int32(r)}}, calendar, []capacityChange{{infinity / 4, excess, int32(r)}})
		}
	}
	return c.build(buildPlan{reference: reference, keys: s.Start, calendar: calendar})
}

// computePeaks returns nil unless a capacity has a price.
func (c *costSearch) computePeaks(s problem.Schedule) []int64 {
	if !slices.ContainsFunc(c.source.Resources, func(r problem.Resource) bool { return r.Price > 0 }) {
		return nil
	}
	c.workBudget.Consume(4 * moveTicks * len(s.Start))
	return c.source.ComputePeaks(s)
}

// buildRandom repairs the baseline with a limit on the delays. Without a baseline it inserts all tasks,
// in the order of a rule or of the best schedule, with a price on delay. Successive calls spread
// the limit and the price evenly over their ranges.
func (c *costSearch) buildRandom() bool {
	const maxNoise = 2 // mean durations
	_, fraction := math.Modf(float64(c.buildCount) * math.Phi)
	c.buildCount++
	switch noise := maxNoise * math.Pow(c.rng.Float64(), 3); {
	case c.source.Baselines != nil && c.buildCount%2 == 0:
		return c.build(c.planDelays(int64(math.Pow(2, 3-8*fraction)*c.meanDuration), noise))
	case c.source.Baselines != nil:
		return c.build(c.planDeferrals(math.Pow(2, 5*fraction), noise))
	}
	keys := c.bestSchedule.Start
	if rule := (c.buildCount - 1) % (len(c.rules) + 1); rule < len(c.rules) || keys == nil {
		keys = c.rules[rule%len(c.rules)]
	}
	meanCost := float64(max(c.bestScore.value-c.regularValue, 1)) / float64(c.taskCount())
	return c.build(buildPlan{reference: c.baselineOf, keys: keys, delayPrice: math.Pow(2, 12*fraction-10) * meanCost / c.meanDuration, calendar: c.calendar})
}
