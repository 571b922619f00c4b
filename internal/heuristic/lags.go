package heuristic

// lagState is the scratch memory of [decoder.runUnschedulingPass].
type lagState struct {
	placed []bool
	// ready is the earliest start of a task, or its actual start once it is placed.
	ready []int64
	// list is the pass's own copy of the task list, and position is its inverse.
	list, position []int32
	queue          []int32
	// next is an index in list before which every task is placed.
	next int32
}

func newLagState(taskCount int) *lagState {
	return &lagState{placed: make([]bool, taskCount), ready: make([]int64, taskCount), list: make([]int32, taskCount), position: make([]int32, taskCount)}
}

// runUnschedulingPass is the serial scheme for a network with cycles. If a task starts too late for
// a maximum lag, the tasks at the other end of that lag are unscheduled and placed again later.
// This may not terminate, so the pass fails after a fixed number of placements.
func (d *decoder) runUnschedulingPass(sol *solution, list []int32, anchor int64) bool {
	const attemptsBeforePromotion, maxAttempts = 3, 20 // per task
	s := d.lags
	for i, j := range list {
		s.placed[j], s.list[i], s.position[j] = false, j, int32(i)
		s.ready[j] = d.options[sol.choice[j]].earliestStart(sol.dir, anchor)
	}
	s.next = 0
	for attempts := 0; int(s.next) < len(list); {
		j := s.list[s.next]
		s.next++
		if s.placed[j] {
			continue
		}
		attempts++
		if attempts > maxAttempts*len(list) || !d.workBudget.Consume(d.placeTicks) {
			return false
		}
		start := s.ready[j]
		if d.options[sol.choice[j]].hasRequirements {
			start = d.reviewAssignment(sol.choice[j], start, sol.dir, attempts > len(list))
		}
		start = d.profile.placeTask(sol.choice[j], start)
		s.placed[j], s.ready[j], sol.finish[j] = true, start, d.computeFinish(&d.options[sol.choice[j]], start)
		if !d.propagateLags(sol, j) {
			return false
		}
		if attempts > attemptsBeforePromotion*len(list) && s.next < s.position[j] {
			s.promoteTask(j)
		}
	}
	return true
}

// promoteTask moves task before those that it unscheduled, so that the same order does not fail
// repeatedly.
func (s *lagState) promoteTask(task int32) {
	for i := s.position[task]; i > s.next; i-- {
		s.list[i] = s.list[i-1]
		s.position[s.list[i]] = i
	}
	s.list[s.next], s.position[task] = task, s.next
}

// propagateLags follows the arcs from a newly placed task, and unschedules the tasks that start too
// early. It reports false if task itself does, which means a positive cycle.
func (d *decoder) propagateLags(sol *solution, task int32) bool {
	s := d.lags
	s.queue = append(s.queue[:0], task)
	for i := 0; i < len(s.queue); i++ {
		from := s.queue[i]
		o := &d.options[sol.choice[from]]
		for _, arcs := range [2][]arc{d.after[sol.dir].Of(from), d.back[sol.dir].Of(from)} {
			d.workBudget.Consume(taskTicks/2 + arcTicks*len(arcs))
			for _, a := range arcs {
				to := a.other
				bound := d.computeFinish(o, s.ready[from]) + a.computeGap(o, &d.options[sol.choice[to]])
				if bound <= s.ready[to] {
					continue
				}
				if to == task {
					return false
				}
				if s.placed[to] {
					d.profile.removeTask(sol.choice[to], s.ready[to])
					s.placed[to], s.next = false, min(s.next, s.position[to])
					s.queue = append(s.queue, to)
				}
				s.ready[to] = bound
			}
		}
	}
	return true
}

// violatesLags reports whether sol violates a back arc.
func (d *decoder) violatesLags(sol *solution) bool {
	d.workBudget.Consume(arcTicks * (d.taskCount() + d.arcCount/2))
	for j, k := range sol.choice {
		for _, a := range d.back[sol.dir].Of(int32(j)) {
			o := &d.options[sol.choice[a.other]]
			if sol.finish[j]+a.computeGap(&d.options[k], o) > d.computeStart(o, sol.finish[a.other]) {
				return true
			}
		}
	}
	return false
}
