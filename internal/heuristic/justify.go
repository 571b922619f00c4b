package heuristic

// rightShiftState is the scratch memory of [decoder.shiftRight].
type rightShiftState struct {
	reversed *solution
	latest   []int64
	profile  profile
}

// shiftRight moves each task of a forward solution as late as possible without raising the
// objective, and sorts list by the new starts. A forward pass then gives the freed capacity to the
// tasks that benefit. sol keeps the shifted times, which may violate arcs and deadlines. With pauses,
// the shift ignores those, the setups and the calendars, so only list is meaningful.
func (d *decoder) shiftRight(sol *solution, list []int32) {
	const maxOverhang = 2 // mean durations by which cost-free tasks may exceed the span
	if d.stocks.effects != nil {
		return // an order that ignores stocks is useless
	}
	if d.shift == nil {
		d.shift = &rightShiftState{d.newSolution(), make([]int64, d.taskCount()), d.profile}
		if d.forwardOnly {
			loads, _ := d.listLoads()
			steps := newStepLayout(d.instance, loads, d.capacities, d.workBudget).newProfile()
			d.shift.profile = d.wrapWithPools(steps, steps, d.capacities)
		}
	}
	d.activateAssignment(sol)
	reversed, latest, anchor := d.shift.reversed, d.shift.latest, sol.span+int64(maxOverhang*d.meanDuration)
	d.computeLatestFinishes(sol, latest)
	d.reverseList(sol, list)
	reversed.dir = backward
	copy(reversed.choice, sol.choice)
	var calendar []capacityChange
	if !d.forwardOnly {
		calendar = d.orientCalendar(backward, anchor)
	}
	d.shift.profile.reset(backward, calendar)
	for _, j := range list {
		o := &d.options[sol.choice[j]]
		reversed.finish[j] = d.shift.profile.placeTask(sol.choice[j], d.computeReady(reversed, j, o, max(anchor-latest[j], 0))) + o.duration
	}
	d.computeSpan(reversed)
	d.reverseList(reversed, list)
	for j, finish := range reversed.finish {
		sol.finish[j] = anchor - finish + d.options[sol.choice[j]].duration
	}
	d.workBudget.Consume((d.placeTicks+2*taskTicks)*len(list) + arcTicks*d.arcCount)
}
