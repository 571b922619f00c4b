package heuristic

import (
	"cmp"
	"slices"
	"sort"

	"github.com/cumulus-solver/cumulus/internal/algo/graph"
	"github.com/cumulus-solver/cumulus/internal/problem"
)

// A costState is a partial schedule whose objective, with the placement costs, is updated as tasks
// are added and removed. The placed tasks always satisfy the capacities and the arcs among them.
// Its unit of time is 1.
type costState struct {
	*decoder
	solution *solution
	starts   []int64
	states   []moveState
	// arcs holds the arcs into each task at index forward, and those out of it at index backward.
	arcs [2]graph.Lists[problem.Arc]
	// users lists the movable tasks on each resource, by start. It omits further dimensions, and is
	// empty unless hasUsers is set.
	hasUsers  bool
	isMovable []bool
	users     [][]resourceUser
	tariffs   []tariffProfile
	// These are parts of the profile, and nil if it lacks the feature.
	pools      *poolProfile
	sequences  []sequence
	stockLoads []stockLoad

	// smoothing, unless it is 0, spreads the onset of an overload's price over that fraction of the
	// capacity. A load near the capacity then pays for what it denies to other tasks.
	smoothing float64
	// value is the objective of the placed tasks without the shared terms. bias sums the effect of
	// smoothing, and the penalties of each [sharedLimit]. excess sums the missed deadlines and setups.
	value, excess int64
	bias          float64
	sharedLimits  []sharedLimit
	sharedCharges graph.Lists[sharedCharge]

	// boundDemands and boundLoads are the results of bindOption.
	boundDemands, boundLoads []problem.Amount
}

type resourceUser struct {
	start int64
	task  int32
}

// findUser returns the index of u in users, or the one at which to insert it.
func findUser(users []resourceUser, u resourceUser) int {
	return sort.Search(len(users), func(i int) bool {
		return users[i].start > u.start || (users[i].start == u.start && users[i].task >= u.task)
	})
}

// A sharedLimit replaces a term such as the makespan, which most moves do not change, by a sum over
// its charges. Each pays the term's weight above limit, and targetPrice above target.
type sharedLimit struct {
	limit, target       int64
	weight, targetPrice float64
}

type sharedCharge struct {
	*problem.Charge
	*sharedLimit
}

func newCostState(d *decoder) costState {
	n, source := d.taskCount(), d.source
	s := costState{
		decoder: d, solution: d.newSolution(), starts: make([]int64, n), states: make([]moveState, n),
		users: make([][]resourceUser, len(source.Resources)), sharedLimits: make([]sharedLimit, len(d.sharedTerms)),
	}
	s.arcs[forward] = graph.NewLists(n, source.Arcs, func(a problem.Arc) (int32, problem.Arc) { return a.To, a })
	s.arcs[backward] = graph.NewLists(n, source.Arcs, func(a problem.Arc) (int32, problem.Arc) { return a.From, a })
	for i := range source.Tariffs {
		s.tariffs = append(s.tariffs, newTariffProfile(&source.Tariffs[i], d.origin))
	}
	for j := range int32(n) {
		o, hasChoice := &d.optionsOf(j)[0], func(q problem.Requirement) bool { return int(q.Count) < len(source.Pools[q.Pool]) }
		s.isMovable = append(s.isMovable, d.isFlexible(j) || o.release < d.computeLatestStart(o) || slices.ContainsFunc(o.source.Requirements, hasChoice))
	}
	var charges []sharedCharge
	for t, term := range d.sharedTerms {
		s.sharedLimits[t] = sharedLimit{limit: infinity, target: infinity, weight: float64(term.Weight)}
		for i := range term.Charges {
			charges = append(charges, sharedCharge{&term.Charges[i], &s.sharedLimits[t]})
		}
	}
	s.sharedCharges = graph.NewLists(n, charges, func(c sharedCharge) (int32, sharedCharge) { return c.Task, c })
	inner := d.profile
	if p, isPool := inner.(*poolProfile); isPool {
		s.pools, inner = p, p.profile
	}
	if p, isSetup := inner.(*setupProfile); isSetup {
		s.sequences, inner = p.sequences, p.profile
	}
	if p, isExtended := inner.(*extendedProfile); isExtended {
		s.stockLoads = p.loads
	}
	return s
}

// removeAll empties the schedule, and applies calendar.
func (s *costState) removeAll(calendar []capacityChange) {
	clearSlots(s.solution.assigned)
	s.activateAssignment(s.solution)
	s.profile.reset(forward, calendar)
	for r := range s.users {
		s.users[r] = s.users[r][:0]
	}
	for i := range s.tariffs {
		s.tariffs[i].reset()
		s.workBudget.Consume(len(s.tariffs[i].initialSteps))
	}
	for j := range s.states {
		s.states[j] = removed
	}
	s.value, s.excess, s.bias, s.hasUsers = 0, 0, 0, false
}

func (s *costState) optionOf(task int32) *option { return &s.options[s.solution.choice[task]] }

// listUsers returns the users of a resource that may overlap [from, to). It can miss very long ones.
func (s *costState) listUsers(resource int32, from, to int64) []resourceUser {
	const maxDuration = 4 // mean durations
	users := s.users[resource]
	s.workBudget.Consume(4 * min(lookupTicks, len(users)))
	users = users[:findUser(users, resourceUser{start: to})]
	return users[max(findUser(users, resourceUser{start: from - int64(maxDuration*s.meanDuration)})-1, 0):]
}

// isFurtherDimension reports whether demand i is on the same assignee as the one before it.
func (s *costState) isFurtherDimension(demands []problem.Amount, i int) bool {
	owner := s.ownerOf(int(demands[i].Index))
	return i > 0 && owner != problem.Unassigned && owner == s.ownerOf(int(demands[i-1].Index))
}

// bindOption lists the demands and the loads of o, whose assignment must be valid.
func (s *costState) bindOption(o *option) {
	s.boundDemands = s.source.AppendAllDemands(s.boundDemands[:0], o.source, s.assigned)
	if s.tariffs != nil {
		s.boundLoads = s.source.AppendLoads(s.boundLoads[:0], o.source, s.assigned)
	}
}

// addTask places task, whose choice the budgets must already hold.
func (s *costState) addTask(task, choice int32, start int64) {
	s.solution.choice[task], s.starts[task], s.solution.finish[task] = choice, start, s.computeFinish(&s.options[choice], start)
	s.updateTotals(task, 1)
	s.profile.addTask(choice, start)
}

func (s *costState) removeTask(task int32) {
	s.profile.removeTask(s.solution.choice[task], s.starts[task])
	s.updateTotals(task, -1)
}

// updateTotals adds a task that is not in the profile to the totals, the tariffs and the users, or
// removes it if sign is -1.
func (s *costState) updateTotals(task int32, sign int64) {
	o, start, finish := s.optionOf(task), s.starts[task], s.solution.finish[task]
	s.bindOption(o)
	setupTime, missingTime := s.computeAddedSetups(o, start, finish)
	cost := s.computeOwnCost(task, o, start, finish, s.hasBaselineChoice(task, s.solution.choice[task])) + s.source.SetupPrice*setupTime
	for i, load := range s.boundLoads {
		if sign < 0 {
			s.workBudget.Consume(s.tariffs[load.Index].addLoad(start, finish, -load.Quantity, o.pauses()))
		}
		loadCost := s.computeLoadCost(s.boundLoads[i:i+1], o, start, finish, 0)
		if cost += loadCost; s.smoothing > 0 {
			s.bias += float64(sign * (s.computeLoadCost(s.boundLoads[i:i+1], o, start, finish, s.smoothing) - loadCost))
		}
		if sign > 0 {
			s.workBudget.Consume(s.tariffs[load.Index].addLoad(start, finish, load.Quantity, o.pauses()))
		}
	}
	s.value, s.excess = s.value+sign*cost, s.excess+sign*(missingTime+s.computeLateness(o, start, finish))
	s.bias += float64(sign) * s.computeSharedPenalty(task, o, finish)
	if s.hasUsers {
		s.updateUsers(task, sign)
	}
	s.workBudget.Consume(2 * moveTicks)
}

// indexUsers fills users from the complete schedule. Updating them during a build would take quadratic time.
func (s *costState) indexUsers() {
	list := slices.Clone(s.order)
	slices.SortFunc(list, func(a, b int32) int { return cmp.Or(cmp.Compare(s.starts[a], s.starts[b]), int(a-b)) })
	for _, j := range list {
		s.bindOption(s.optionOf(j))
		s.updateUsers(j, 1)
	}
	s.hasUsers = true
}

// updateUsers adds a task whose option is bound, or removes it if sign is -1.
func (s *costState) updateUsers(task int32, sign int64) {
	for i := 0; i < len(s.boundDemands) && s.isMovable[task]; i++ {
		if s.isFurtherDimension(s.boundDemands, i) {
			continue
		}
		users, user := &s.users[s.boundDemands[i].Index], resourceUser{s.starts[task], task}
		index := findUser(*users, user)
		if sign > 0 {
			*users = slices.Insert(*users, index, user)
		} else {
			*users = slices.Delete(*users, index, index+1)
		}
		s.workBudget.Consume(2*lookupTicks + (len(*users)-index)/2)
	}
}

func (o *option) pauses() bool { return o.source.Pauses || len(o.source.Breaks) > 0 }

func (s *costState) baselineOf(task int32) *problem.Baseline {
	if s.source.Baselines == nil {
		return nil
	}
	return s.source.Baselines[task]
}

// hasBaselineChoice reports whether option k, with its active assignees, is as in the task's baseline.
func (s *costState) hasBaselineChoice(task, k int32) bool {
	b, o := s.baselineOf(task), s.options[k].source
	return b != nil && b.MatchesOption(k-s.firstOption[task], o) && b.MatchesAssignees(o, s.assigned)
}

func (s *costState) isAtBaseline(task int32) bool {
	return s.hasBaselineChoice(task, s.solution.choice[task]) && s.origin+s.starts[task] == s.baselineOf(task).Start
}

// computeOwnCost is [instance.computeTaskCost] plus the prices of the baseline.
func (s *costState) computeOwnCost(task int32, o *option, start, finish int64, hasBaselineChoice bool) int64 {
	cost := s.computeTaskCost(task, o, finish)
	if b := s.baselineOf(task); b != nil {
		shift := s.origin + start - b.Start
		if shift != 0 || !hasBaselineChoice {
			cost += b.ChangePrice
		}
		if !o.absent {
			cost += b.ShiftPrice * max(shift, -shift)
		}
	}
	return cost
}

func (s *costState) computeLoadCost(loads []problem.Amount, o *option, start, finish int64, smoothing float64) (cost int64) {
	for _, load := range loads {
		cursor := s.tariffs[load.Index].newCursor(start, load.Quantity, o.pauses(), smoothing)
		s.workBudget.Consume(2*lookupTicks + 3*stepTicks*cursor.advanceTo(finish))
		cost += cursor.cost
	}
	return cost
}

func (s *costState) computeLateness(o *option, start, finish int64) int64 {
	return max(0, finish-o.deadline, start-s.computeLatestStart(o))
}

func (s *costState) computeSharedPenalty(task int32, o *option, finish int64) (penalty float64) {
	for _, c := range s.sharedCharges.Of(task) {
		charge := s.evaluateCharge(c.Charge, o, finish)
		penalty += c.weight*float64(max(charge-c.limit, 0)) + c.targetPrice*float64(max(charge-c.target, 0))
	}
	return penalty
}

// computeAddedSetups returns by how much the bound option o raises the total setup time, and the
// part of it for which the gaps are too short. Removing a task can lengthen a setup.
func (s *costState) computeAddedSetups(o *option, start, finish int64) (setupTime, missingTime int64) {
	for n := 0; o.hasSetups && n < len(s.boundDemands); n++ {
		r := s.boundDemands[n].Index
		setups := s.source.Resources[r].Setups
		if setups == nil {
			continue
		}
		addPair := func(earlier, later sequenceEntry, sign int64) {
			time := setups.Time(earlier.family, later.family)
			setupTime, missingTime = setupTime+sign*time, missingTime+sign*max(0, earlier.finish+time-later.start)
		}
		entries, entry := s.sequences[r], sequenceEntry{start, finish, o.source.Family}
		i := entries.findFirstFrom(start)
		if i > 0 {
			addPair(entries[i-1], entry, 1)
		}
		if i < len(entries) {
			addPair(entry, entries[i], 1)
		}
		if i > 0 && i < len(entries) {
			addPair(entries[i-1], entries[i], -1)
		}
		s.workBudget.Consume(2 * lookupTicks)
	}
	return setupTime, missingTime
}

// computeExcess sums all violations. Removing a task can leave a stock short.
func (s *costState) computeExcess() int64 {
	excess := s.excess + s.budgets.excess
	for i, load := range s.stockLoads {
		for _, step := range load[1:] {
			excess += max(0, step.load-s.stocks.limits[i])
		}
		s.workBudget.Consume(len(load))
	}
	for b := 0; s.hasBudgetParts && b < len(s.pools.consumed); b++ {
		excess += max(0, s.pools.consumed[b]-max(0, s.budgets.remaining[b]))
	}
	return excess
}

// readPoint returns the start or the finish of a placed task.
func (s *costState) readPoint(task int32, atEnd bool) int64 {
	if atEnd {
		return s.solution.finish[task]
	}
	return s.starts[task]
}

// isArcActive reports whether a applies to these options of its tasks.
func isArcActive(a *problem.Arc, from, to *option) bool {
	return (!a.FromPresent || !from.absent) && (!a.ToPresent || !to.absent) &&
		(a.FromOption == 0 || a.FromOption == from.number) && (a.ToOption == 0 || a.ToOption == to.number)
}
