package heuristic

import (
	"math/rand/v2"

	"github.com/cumulus-solver/cumulus/internal/algo/work"
)

// A decoder turns task lists into solutions, under one choice of capacities.
type decoder struct {
	*instance
	capacityConfig
	workBudget *work.Budget
	rng        *rand.Rand
	profile    profile
	sorter     sorter
	budgets    budgetTracker
	assigner   assigner
	scratch    []int32
	// moving is all false outside of [decoder.moveWithDependents].
	moving          []bool
	scratchSolution *solution
	// listDirection is the direction of the last pass, and so of the list that it read.
	listDirection direction
	// reselectPercent is the probability with which a pass reselects a task's option.
	reselectPercent int
	// justifiesFixed makes [decoder.decodeAndJustify] set it to 0 after the first pass.
	justifiesFixed bool
	// lags is set if the network is cyclic.
	lags *lagState
	// shift is allocated on first use.
	shift *rightShiftState
}

const defaultReselectPercent = 30

// newDecoder returns nil if the capacities are too small.
func newDecoder(in *instance, capacities []int64, workBudget *work.Budget, rng *rand.Rand) *decoder {
	cfg, ok := newCapacityConfig(in, capacities, workBudget)
	if !ok {
		return nil
	}
	n := in.taskCount()
	d := &decoder{
		instance: in, capacityConfig: cfg, workBudget: workBudget, rng: rng, profile: cfg.newProfile(),
		sorter: newSorter(n, workBudget), budgets: newBudgetTracker(in), scratch: make([]int32, n), moving: make([]bool, n),
		scratchSolution: in.newSolution(), reselectPercent: defaultReselectPercent,
	}
	d.assigner = newAssigner(d)
	if in.cyclic {
		d.lags = newLagState(n)
	}
	return d
}

// decodeAndJustify schedules list in direction dir with the options in sol. A backward pass assumes a
// schedule that ends at anchor. For a span objective, it then alternates directions, each pass
// taking the tasks in the order of the previous result, and ends with a forward pass. It leaves the
// best solution in sol, and in list the order of the last pass.
func (d *decoder) decodeAndJustify(sol *solution, list []int32, dir direction, anchor int64) {
	d.budgets.recompute(sol.choice)
	d.runPass(sol, list, dir, anchor)
	if sol.score == failedScore {
		return
	}
	if d.justifiesFixed {
		d.reselectPercent = 0
	}
	if !d.bySpan {
		d.scratchSolution.copyFrom(sol)
		d.shiftRight(d.scratchSolution, list)
		d.runPass(d.scratchSolution, list, forward, 0)
		if !sol.less(d.scratchSolution.score) {
			sol.copyFrom(d.scratchSolution)
		}
		return
	}
	justified := d.scratchSolution
	justified.copyFrom(sol)
	for {
		dir = dir.opposite()
		d.reverseList(justified, list)
		d.runPass(justified, list, dir, justified.span)
		if justified.score == failedScore {
			return
		}
		if !sol.less(justified.score) {
			sol.copyFrom(justified)
		}
		if dir == forward {
			return
		}
	}
}

// reverseList converts the list that produced sol into one for the opposite direction.
func (d *decoder) reverseList(sol *solution, list []int32) {
	d.sorter.sortDescendingWithin(list, sol.finish, 0, sol.span)
	if !d.timeOrdered {
		d.repairList(sol.dir.opposite(), list)
	}
}

func (d *decoder) repairList(dir direction, list []int32) {
	d.repairOrder(dir, list, d.scratch)
	d.workBudget.Consume(taskTicks*len(list) + arcTicks*d.arcCount)
}

// runPass decodes list into sol and scores it.
func (d *decoder) runPass(sol *solution, list []int32, dir direction, anchor int64) {
	sol.dir, sol.score, d.listDirection = dir, failedScore, dir
	d.activateAssignment(sol)
	d.profile.reset(dir, d.orientCalendar(dir, anchor))
	if d.stocks.effects != nil {
		d.orderForStocks(list, sol.choice)
	}
	var finished bool
	if d.cyclic {
		finished = d.runUnschedulingPass(sol, list, anchor)
	} else {
		finished = d.runSerialPass(sol, list, anchor)
	}
	if finished {
		d.computeSpan(sol)
		d.computeScore(sol, anchor)
	}
}

// runFixedPass is a forward pass that changes an option or an assignment only to meet a deadline.
func (d *decoder) runFixedPass(sol *solution, list []int32) {
	d.reselectPercent = 0
	d.runPass(sol, list, forward, 0)
	d.reselectPercent = defaultReselectPercent
}

// computeSpan sets sol.span.
func (in *instance) computeSpan(sol *solution) {
	sol.span = 0
	for j, k := range sol.choice {
		if o := &in.options[k]; sol.dir == forward {
			sol.span = max(sol.span, sol.finish[j]+o.tail)
		} else {
			sol.span = max(sol.span, sol.finish[j]+o.release)
		}
	}
}

// runSerialPass places each task of list at its earliest start, and reports false if it was
// cancelled.
func (d *decoder) runSerialPass(sol *solution, list []int32, anchor int64) bool {
	const batch = 256 // tasks between two checks of the work budget
	flexible := len(d.flexible) > 0
	for i, j := range list {
		if i%batch == batch-1 && !d.workBudget.Consume(0) {
			return false
		}
		isReviewed := flexible && d.isFlexible(j) && d.reselectOption(sol, j, anchor)
		k := sol.choice[j]
		o := &d.options[k]
		ready := d.computeReady(sol, j, o, o.earliestStart(sol.dir, anchor))
		if o.hasRequirements && (!isReviewed || o.hasSharedSlots || !d.isAssigned(o, d.capacities)) {
			ready = d.reviewAssignment(k, ready, sol.dir, false)
		}
		sol.finish[j] = d.computeFinish(o, d.profile.placeTask(k, ready))
	}
	d.workBudget.Consume(d.placeTicks*len(list) + arcTicks*d.arcCount)
	return true
}

// computeReady returns the earliest start at or after ready that the predecessors of task allow for
// option o.
func (in *instance) computeReady(sol *solution, task int32, o *option, ready int64) int64 {
	arcs := in.predecessors(sol.dir, task)
	if in.uniform {
		for _, a := range arcs {
			ready = max(ready, sol.finish[a.other]+a.lag)
		}
		return ready
	}
	for _, a := range arcs {
		// The arc is stored at the later task, so the options are passed in reverse order.
		ready = max(ready, sol.finish[a.other]+a.computeGap(o, &in.options[sol.choice[a.other]]))
	}
	return ready
}

// reselectOption may switch task to the option that finishes first within the budgets. Ties go to
// the longest option, which is usually the cheapest. It always searches if the current option
// misses its deadline. It reports whether it has reviewed the chosen option's assignment.
func (d *decoder) reselectOption(sol *solution, task int32, anchor int64) bool {
	drawn := d.rng.IntN(100) < d.reselectPercent
	if !drawn && (sol.dir == backward || !d.hasAbsence) {
		return false
	}
	findFinish := func(k int32, latestFinish int64) int64 {
		o := &d.options[k]
		d.workBudget.Consume(d.placeTicks)
		ready := d.computeReady(sol, task, o, o.earliestStart(sol.dir, anchor))
		switch {
		case !o.hasRequirements:
			return d.computeFinish(o, d.profile.findStartBy(k, ready, latestFinish-o.duration))
		case k == sol.choice[task]:
			return d.computeFinish(o, d.profile.findStart(k, d.reviewAssignment(k, ready, sol.dir, false)))
		}
		return d.computeFinish(o, d.assigner.improveAssignment(d.profile, k, ready, latestFinish-o.duration))
	}
	isLate := func(k int32, finish int64) bool { return sol.dir == forward && finish > d.options[k].deadline }
	finish := findFinish(sol.choice[task], 2*infinity)
	if !drawn && !isLate(sol.choice[task], finish) {
		return true
	}
	for k := d.firstOption[task]; k < d.firstOption[task+1]; k++ {
		current := sol.choice[task]
		late := isLate(current, finish)
		d.workBudget.Consume(exchangeTicks)
		if k == current || (!late && d.options[k].source.Price > d.options[current].source.Price) || !d.budgets.tryExchange(current, k) {
			continue
		}
		cheaper := d.options[k].source.Price < d.options[current].source.Price
		latestFinish := finish
		if late || cheaper {
			latestFinish = 2 * infinity
		}
		candidateFinish := findFinish(k, latestFinish)
		if !isLate(k, candidateFinish) && (late || cheaper || candidateFinish < finish || (candidateFinish == finish && k > current)) {
			sol.choice[task], finish = k, candidateFinish
		} else {
			d.budgets.exchangeOption(k, current)
		}
	}
	return true
}
