package heuristic

// The insertion of a task at the option, assignees and start of least cost. The cost is piecewise
// linear in the start, so only its breakpoints and the feasible starts next to them are evaluated.

import (
	"math"
	"slices"

	"github.com/cumulus-solver/cumulus/internal/algo/arith"
	"github.com/cumulus-solver/cumulus/internal/problem"
)

// An insertionPolicy holds the parameters of the insertions in one move or pass.
type insertionPolicy struct {
	// dir is the direction in which a task may displace the tasks that an arc links it to. With
	// avoidsDisplacing it does so as little as possible.
	dir              direction
	avoidsDisplacing bool
	// allowsLateness permits a missed deadline as a last resort.
	allowsLateness bool
	// prefersTarget breaks ties toward the task's target, and not toward its baseline or release.
	prefersTarget bool
	// ignoresTies saves the search for an insertion that wins only a tie.
	ignoresTies bool
	// delayPrice, the cost of each step of a finish, is positive in a pass that has no targets.
	delayPrice float64
}

// An insertionRank orders the insertions of a task lexicographically.
type insertionRank struct {
	violation, cost float64
	distance        int64
}

func (a *insertionRank) less(b *insertionRank) bool {
	return a.violation < b.violation || (a.violation == b.violation && (a.cost < b.cost || (a.cost == b.cost && a.distance < b.distance)))
}

type rankedStart struct {
	start int64
	insertionRank
}

// A startRange is inclusive.
type startRange struct{ from, to int64 }

func (r startRange) clamp(time int64) int64 { return min(max(time, r.from), r.to) }

// An insertionQuery is a task with one option and its active assignees.
type insertionQuery struct {
	task, choice int32
	option       *option
	// allowed holds the permitted starts, and preferred those that displace no task.
	allowed, preferred startRange
	// anchor is the start that wins ties.
	anchor, budgetExcess int64
	hasBaselineChoice    bool
}

// An inserter finds the best insertion of a removed task.
type inserter struct {
	costState
	insertionPolicy
	// targets holds, by task, the time around which it is inserted again.
	targets []int64
	// latestFinishes holds the finishes after which a successor misses its deadline.
	latestFinishes []int64
	query          insertionQuery
	// best is the best insertion so far, with its option and the changes to the assignment.
	best        rankedStart
	bestChoice  int32
	bestChanges []slotChange
	// rankedStarts, cursors and assigneeLoads are scratch memory.
	rankedStarts  []rankedStart
	cursors       [][2]tariffCursor
	assigneeLoads []problem.Amount
}

// findInsertion sets best and bestChoice, activates their assignees, and reports whether task fits anywhere.
func (n *inserter) findInsertion(task int32) bool {
	n.best.violation = math.Inf(1)
	first, count := n.firstOption[task], int32(len(n.optionsOf(task)))
	for i := range count {
		// The current option comes first, as it usually gives a tight bound for the others.
		n.tryOption(task, first+(n.solution.choice[task]-first+i)%count)
	}
	if math.IsInf(n.best.violation, 1) {
		return false
	}
	for _, c := range n.bestChanges {
		n.assigner.setSlot(c.slot, c.assignee)
	}
	return true
}

// tryOption tries the last assignees of option k, those of the baseline, and those that are free first
// from its earliest start and from its target on.
func (n *inserter) tryOption(task, k int32) {
	o, changeCount := &n.options[k], len(n.assigner.changes)
	n.beginQuery(task, k)
	if n.isAssigned(o, n.capacities) {
		n.tryStarts(changeCount)
	}
	if !o.hasRequirements {
		return
	}
	tryChanged := func(isValid bool) {
		if isValid && len(n.assigner.changes) > changeCount {
			if o.source.Pauses {
				n.beginQuery(task, k)
			}
			n.tryStarts(changeCount)
		}
		n.assigner.undoChanges(changeCount)
	}
	q, b := &n.query, n.baselineOf(task)
	if b != nil && b.MatchesOption(k-n.firstOption[task], o.source) {
		tryChanged(n.assignListed(o, b.Assigned))
	}
	earliest := q.allowed.clamp(q.preferred.from)
	for i, ready := range [2]int64{earliest, q.allowed.clamp(n.targets[task])} {
		// Without the assignees, the breakpoints bound the rank.
		n.boundDemands, n.boundLoads, q.hasBaselineChoice = n.boundDemands[:0], n.boundLoads[:0], b != nil && b.Assigned == nil
		latest := min(q.allowed.to, q.preferred.to+int64(min(n.best.violation, infinity)))
		if ready <= latest && ready >= q.allowed.from && (i == 0 || ready != earliest) && n.listBreakpoints() {
			tryChanged(n.assigner.selectAssignees(n.profile, k, ready, latest) <= latest && n.isAssigned(o, n.capacities))
		}
	}
}

// isLocked reports whether a placed task shares the slots of q.
func (n *inserter) isLocked(q *problem.Requirement) bool {
	return q.IsShared && n.pools.userCounts[q.Slot] > 0
}

// assignListed gives the requirements of o the listed assignees, and reports whether they are valid.
// If not, the caller must undo the changes.
func (n *inserter) assignListed(o *option, lists [][]int32) bool {
	requirements := o.source.Requirements
	if !slices.EqualFunc(requirements, lists, func(q problem.Requirement, list []int32) bool { return int(q.Count) == len(list) }) {
		return false
	}
	for i, list := range lists {
		for slot := 0; slot < len(list) && !n.isLocked(&requirements[i]); slot++ {
			n.assigner.setSlot(requirements[i].Slot+int32(slot), list[slot])
		}
	}
	return n.verifyAssignment(o, n.capacities)
}

// beginQuery derives the starts of option k from its window and the placed tasks.
func (n *inserter) beginQuery(task, k int32) {
	o, q := &n.options[k], &n.query
	*q = insertionQuery{task: task, choice: k, option: o, anchor: o.release}
	if b := n.baselineOf(task); n.prefersTarget {
		q.anchor = n.targets[task]
	} else if b != nil {
		q.anchor = b.Start - n.origin
	}
	n.budgets.exchangeOption(n.solution.choice[task], k)
	q.budgetExcess = n.budgets.excess
	n.budgets.exchangeOption(k, n.solution.choice[task])
	if o.absent {
		q.allowed, q.preferred = startRange{o.release, o.release}, startRange{o.release, o.release}
		return
	}
	linked := n.findLinkedRange(task, o)
	q.allowed = startRange{o.release, min(n.computeLatestStart(o), n.computeStart(o, o.deadline))}
	q.preferred = startRange{linked.from, min(q.allowed.to, n.computeStart(o, n.latestFinishes[task]))}
	if n.avoidsDisplacing {
		q.preferred.to = min(q.preferred.to, linked.to)
	}
	if n.allowsLateness {
		q.allowed.to = infinity
	}
	if n.dir == forward {
		q.allowed.from = linked.from
	} else {
		q.allowed.to = min(q.allowed.to, linked.to)
	}
}

// findLinkedRange returns the starts of option o that satisfy the arcs between task and the placed tasks.
func (n *inserter) findLinkedRange(task int32, o *option) startRange {
	linked := startRange{o.release, infinity}
	for _, a := range n.arcs[forward].Of(task) {
		if n.states[a.From] != removed && isArcActive(&a, n.optionOf(a.From), o) {
			bound := n.readPoint(a.From, a.FromEnd) + a.Lag
			if a.ToEnd {
				bound = n.computeStart(o, bound-1) + 1
			}
			linked.from = max(linked.from, bound)
		}
	}
	for _, a := range n.arcs[backward].Of(task) {
		if n.states[a.To] != removed && isArcActive(&a, o, n.optionOf(a.To)) {
			bound := n.readPoint(a.To, a.ToEnd) - a.Lag
			if a.FromEnd {
				bound = n.computeStart(o, bound)
			}
			linked.to = min(linked.to, bound)
		}
	}
	n.workBudget.Consume(moveTicks + taskTicks*(len(n.arcs[forward].Of(task))+len(n.arcs[backward].Of(task))))
	return linked
}

// tryStarts updates best with the query's best start. It tests the breakpoints by ascending rank, and
// replaces one that does not fit by the nearest starts that do.
func (n *inserter) tryStarts(changeCount int) {
	const maxProbes = 6
	q := &n.query
	if q.allowed.from > q.allowed.to {
		return
	}
	n.bindOption(q.option)
	q.hasBaselineChoice = n.hasBaselineChoice(q.task, q.choice)
	n.listBreakpoints()
	submit := func(s rankedStart) {
		if s.less(&n.best.insertionRank) {
			n.best, n.bestChoice, n.bestChanges = s, q.choice, n.bestChanges[:0]
			if n.ignoresTies {
				n.best.distance = 0
			}
			for _, c := range n.assigner.changes[changeCount:] {
				n.bestChanges = append(n.bestChanges, slotChange{c.slot, n.assigned[c.slot]})
			}
		}
	}
	for probe := 0; probe < maxProbes && len(n.rankedStarts) > 0; probe++ {
		first := n.rankedStarts[0]
		for i := range n.rankedStarts {
			if n.rankedStarts[i].less(&first.insertionRank) {
				first = n.rankedStarts[i]
			}
		}
		previous, next := first.start-1, n.profile.findStartBy(q.choice, first.start, q.allowed.to)
		if next == first.start {
			submit(first)
			return
		}
		if next <= q.allowed.to {
			submit(n.rankStart(next))
		}
		if before := n.rankStart(previous); previous >= q.allowed.from && before.less(&n.best.insertionRank) {
			if previous = n.findLastStart(previous); previous >= q.allowed.from {
				submit(n.rankStart(previous))
			}
		}
		n.rankedStarts = slices.DeleteFunc(n.rankedStarts, func(s rankedStart) bool {
			return (s.start > previous && s.start < next) || !s.less(&n.best.insertionRank)
		})
	}
}

// findLastStart returns the query's last feasible start up to limit, or a time before the allowed ones.
// It searches backward with doubling strides, and then bisects.
func (n *inserter) findLastStart(limit int64) int64 {
	q := &n.query
	last := q.allowed.from - 1
	for stride := q.option.duration/2 + 1; last < limit; stride = min(2*stride, infinity) {
		from := max(limit-stride+1, last+1)
		if last >= q.allowed.from {
			from = last + (limit-last+1)/2
		}
		if start := n.profile.findStartBy(q.choice, from, limit); start <= limit {
			last = start
		} else {
			limit = from - 1
		}
	}
	return last
}

// listBreakpoints sets rankedStarts to the starts at which the slope of the query's cost changes, and
// whose rank is better than best. It reports whether there is one.
func (n *inserter) listBreakpoints() bool {
	q, o := &n.query, n.query.option
	n.rankedStarts = n.rankedStarts[:0]
	add := func(start int64) {
		if start = q.allowed.clamp(start); !slices.ContainsFunc(n.rankedStarts, func(s rankedStart) bool { return s.start == start }) {
			n.appendIfBetter(n.rankStart(start))
		}
	}
	addCharge := func(c *problem.Charge, level int64) {
		if level > problem.NoFloor && level < infinity {
			add(n.computeStart(o, arith.FloorDiv(level-c.Offset, c.Slope)-n.origin))
		}
	}
	add(q.preferred.from)
	add(q.preferred.to)
	add(q.anchor)
	if b := n.baselineOf(q.task); b != nil {
		add(b.Start - n.origin)
	}
	for _, term := range n.taskTerms.Of(q.task) {
		addCharge(&term.Charges[0], term.Floor)
	}
	for _, c := range n.sharedCharges.Of(q.task) {
		addCharge(c.Charge, c.limit)
		addCharge(c.Charge, c.target)
	}
	scanned := startRange{q.allowed.clamp(q.preferred.from), q.allowed.clamp(q.preferred.to)}
	if len(n.boundLoads) > 0 {
		n.addTariffBreakpoints(scanned)
	}
	for i := 0; n.source.SetupPrice > 0 && o.hasSetups && i < len(n.boundDemands); i++ {
		n.addGapStarts(n.sequences[n.boundDemands[i].Index], scanned)
	}
	return len(n.rankedStarts) > 0
}

func (n *inserter) appendIfBetter(s rankedStart) {
	if s.less(&n.best.insertionRank) {
		n.rankedStarts = append(n.rankedStarts, s)
	}
}

// computeScanRadius returns the number of steps or gaps, on each side of a task's target, that an insertion scans.
func (n *inserter) computeScanRadius() int {
	const minRadius, stepsPerPass = 48, 2_000_000
	if n.delayPrice > 0 {
		return max(minRadius, stepsPerPass/n.taskCount())
	}
	return minRadius
}

// addGapStarts ranks the start of each gap near the target that is long enough without its setups.
func (n *inserter) addGapStarts(entries sequence, scanned startRange) {
	center := entries.findFirstFrom(scanned.clamp(n.targets[n.query.task]))
	radius := n.computeScanRadius()
	for i := max(center-radius, 0); i < min(center+radius, len(entries)); i++ {
		if start := entries[i].finish; start == scanned.clamp(start) && (i+1 == len(entries) || start+n.query.option.duration <= entries[i+1].start) {
			n.appendIfBetter(n.rankStart(start))
		}
	}
	n.workBudget.Consume(2 * stepTicks * min(2*radius, len(entries)))
}

// addTariffBreakpoints ranks the starts near the target at which the start or the finish meets a step of a tariff.
func (n *inserter) addTariffBreakpoints(scanned startRange) {
	o, target := n.query.option, scanned.clamp(n.targets[n.query.task])
	radius := n.computeScanRadius()
	for _, load := range n.boundLoads {
		t := &n.tariffs[load.Index]
		i := t.findStep(target)
		scanned = startRange{max(scanned.from, t.steps[max(i-radius, 0)].time), min(scanned.to, t.steps[min(i+radius, len(t.steps)-1)].time)}
	}
	n.cursors = n.cursors[:0]
	for _, load := range n.boundLoads {
		cursor := n.tariffs[load.Index].newCursor(scanned.from, load.Quantity, o.pauses(), n.smoothing)
		n.cursors = append(n.cursors, [2]tariffCursor{cursor, cursor})
	}
	for start, count := scanned.from, 0; start <= scanned.to && count < 8*radius; count++ {
		finish, nextStart, nextFinish := n.computeFinish(o, start), int64(infinity), int64(infinity)
		var cost int64
		for i := range n.cursors {
			atStart, atFinish := &n.cursors[i][0], &n.cursors[i][1]
			n.workBudget.Consume(taskTicks + 3*stepTicks*(atStart.advanceTo(start)+atFinish.advanceTo(finish)))
			cost, nextStart, nextFinish = cost+atFinish.cost-atStart.cost, min(nextStart, atStart.steps[1].time), min(nextFinish, atFinish.steps[1].time)
		}
		if n.best.violation > 0 || float64(cost) <= n.best.cost {
			n.appendIfBetter(n.rankWithLoadCost(start, finish, cost))
		}
		if cost == 0 && n.delayPrice > 0 {
			return
		}
		start = max(start+1, min(nextStart, n.computeStart(o, nextFinish)))
	}
}

func (n *inserter) rankStart(start int64) rankedStart {
	finish := n.computeFinish(n.query.option, start)
	return n.rankWithLoadCost(start, finish, n.computeLoadCost(n.boundLoads, n.query.option, start, finish, n.smoothing))
}

func (n *inserter) rankWithLoadCost(start, finish, cost int64) rankedStart {
	const excessWeight = 1e9 // relative to displacing a task by one step
	q, o := &n.query, n.query.option
	cost += n.computeOwnCost(q.task, o, start, finish, q.hasBaselineChoice)
	if n.source.SetupPrice > 0 {
		setupTime, _ := n.computeAddedSetups(o, start, finish)
		cost += n.source.SetupPrice * setupTime
	}
	n.workBudget.Consume(lookupTicks)
	return rankedStart{start, insertionRank{
		violation: excessWeight*float64(q.budgetExcess+n.computeLateness(o, start, finish)) + float64(max(0, q.preferred.from-start)+max(0, start-q.preferred.to)),
		cost:      float64(cost) + n.computeSharedPenalty(q.task, o, finish) + n.delayPrice*float64(finish-o.release),
		distance:  max(start-q.anchor, q.anchor-start) + finish - start,
	}}
}

// priceAssignee returns the cost of the query's loads on one assignee, for the assigner.
func (n *inserter) priceAssignee(q *problem.Requirement, assignee int32, start int64) float64 {
	n.assigneeLoads = n.source.AppendAssigneeLoads(n.assigneeLoads[:0], q, assignee)
	return float64(n.computeLoadCost(n.assigneeLoads, n.query.option, start, start+n.query.option.duration, n.smoothing))
}
