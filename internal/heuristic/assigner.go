package heuristic

import (
	"math"
	"slices"

	"github.com/cumulus-solver/cumulus/internal/problem"
)

// An assigner selects the assignees with which an option starts first. It only proposes them: the
// start that it returns is the profile's for that assignment.
type assigner struct {
	*decoder
	shortlist
	matcher matcher
	// setupWeight is the delay, per step of added setup, that an option accepts to avoid that setup.
	setupWeight float64
	// noise is the range of a random addition to each candidate's penalty.
	noise float64
	// priceAssignee, if set, adds to the penalty.
	priceAssignee func(q *problem.Requirement, assignee int32, start int64) float64
	// cursor is the index of the last candidate that selectSingle has tried.
	cursor int
	// changes is the undo log of the active assignment.
	changes []slotChange
	// candidates and earliestStarts are scratch memory.
	candidates     []candidate
	earliestStarts []int64
}

// setupWeights lists the values of [assigner.setupWeight] that the searches try.
var setupWeights = [...]float64{0, 1, 0.5, 2}

// A slotChange holds the previous assignee of a slot.
type slotChange struct{ slot, assignee int32 }

// A candidate is an assignee for the requirement with the given index in its option.
type candidate struct {
	assignee, requirement int32
	// start is the earliest start with this assignee if isExact is set, and otherwise a lower bound.
	start   int64
	isExact bool
	// penalty ranks the candidates that are free at the same time.
	penalty float64
}

func newAssigner(d *decoder) assigner {
	n := len(d.source.Assignees)
	return assigner{decoder: d, shortlist: shortlist{isListed: make([]bool, n)}, matcher: newMatcher(n)}
}

func (a *assigner) setSlot(slot, assignee int32) {
	if previous := a.assigned[slot]; previous != assignee {
		a.changes, a.assigned[slot] = append(a.changes, slotChange{slot, previous}), assignee
	}
}

func (a *assigner) commitChanges() { a.changes = a.changes[:0] }

// undoChanges reverts all but the first keptCount changes.
func (a *assigner) undoChanges(keptCount int) {
	for _, c := range slices.Backward(a.changes[keptCount:]) {
		a.assigned[c.slot] = c.assignee
	}
	a.changes = a.changes[:keptCount]
}

// improveAssignment is selectAssignees, but keeps valid assignees unless others start earlier.
func (a *assigner) improveAssignment(p profile, k int32, ready, latest int64) int64 {
	o := &a.options[k]
	if a.hasBudgetParts || o.source.Pauses || !a.isAssigned(o, a.capacities) {
		return a.selectAssignees(p, k, ready, latest)
	}
	current, changeCount := p.findStartBy(k, ready, latest), len(a.changes)
	if current == ready {
		return current
	}
	if start := a.selectAssignees(p, k, ready, min(latest, current-1)); start < current {
		return start
	}
	a.undoChanges(changeCount)
	return current
}

// selectAssignees is [profile.findStartBy] for a task that is not placed, and assigns option k. If
// latest is infinite and no assignment is valid, it returns a start that misses the deadline.
func (a *assigner) selectAssignees(wrapped profile, k int32, ready, latest int64) int64 {
	p, o := wrapped.(*poolProfile), &a.options[k]
	requirements, limit := o.source.Requirements, latest
	if o.source.Pauses {
		limit = min(latest, a.computeLatestStart(o))
	}
	a.listCandidates(p, o)
	var found bool
	if len(requirements) == 1 && requirements[0].Count == 1 {
		found = a.selectSingle(p, k, ready, limit)
	} else {
		found = a.selectByMatching(p, k, ready, limit)
	}
	switch {
	case found && a.isAssigned(o, a.capacities):
		if start := p.findStartBy(k, ready, latest); start <= limit || start > latest {
			return start
		}
	case !found && latest < infinity/2:
		return max(ready, latest+1)
	}
	for i := range requirements {
		for slot, q := int32(0), &requirements[i]; slot < q.Count && !q.IsShared; slot++ {
			a.setSlot(q.Slot+slot, problem.Unassigned)
		}
	}
	return p.findStart(k, max(ready, o.deadline-o.duration+1))
}

// listCandidates leaves a requirement its current assignees if a placed task may share its slots.
func (a *assigner) listCandidates(p *poolProfile, o *option) {
	a.candidates = a.candidates[:0]
	for i := range o.source.Requirements {
		q := &o.source.Requirements[i]
		isLocked := q.IsShared && (profile(p) != a.profile || p.userCounts[q.Slot] > 0)
		assignees := q.SelectSlots(a.assigned)
		if !isLocked {
			assignees = a.samplePool(q)
		}
		for _, assignee := range assignees {
			if (!isLocked || a.isInPool(q.Pool, assignee)) && (p.consumed == nil || a.fitsBudgets(p, q, assignee)) {
				a.candidates = append(a.candidates, candidate{assignee: assignee, requirement: int32(i), start: -infinity})
			}
		}
	}
	a.workBudget.Consume(moveTicks + arcTicks*len(a.candidates))
}

func (a *assigner) fitsBudgets(p *poolProfile, q *problem.Requirement, assignee int32) bool {
	return !slices.ContainsFunc(a.source.Assignees[assignee].Parts, func(part problem.Part) bool {
		return part.IsBudget && p.consumed[part.Index]+q.Amounts[part.Dimension] > a.budgets.remaining[part.Index]
	})
}

// findOwnStart returns the earliest start that the demands of option k allow without its assignees.
func (a *assigner) findOwnStart(p *poolProfile, k int32, ready, latest int64) int64 {
	o := &a.options[k]
	if o.source.Pauses || len(o.source.Demands)+len(o.source.Changes) == 0 {
		return ready
	}
	p.bindDemands(k, o.source.Demands)
	return p.profile.findStartBy(k, ready, latest)
}

// selectSingle is the common case of one assignee, for which a delay can pay for a shorter setup.
func (a *assigner) selectSingle(p *poolProfile, k int32, ready, latest int64) bool {
	o := &a.options[k]
	q := &o.source.Requirements[0]
	ready = a.findOwnStart(p, k, ready, latest)
	best, minCost, minPenalty := int32(problem.Unassigned), int64(infinity), math.Inf(1)
	const maxUndelayed = 16 // the search ends after this many candidates without delay, and the next one resumes there
	for i, undelayedCount := 0, 0; i < len(a.candidates) && undelayedCount < maxUndelayed; i++ {
		a.cursor++
		if a.cursor >= len(a.candidates) {
			a.cursor = 0
		}
		c := &a.candidates[a.cursor]
		start, pause := a.findAssigneeStart(p, k, q, c.assignee, ready, min(latest, minCost))
		if start > min(latest, minCost) || start == infinity {
			continue
		}
		setup := a.computeAddedSetup(p, o, c.assignee, start)
		cost := start + pause + int64(a.setupWeight*float64(setup))
		if cost > minCost {
			continue
		}
		if cost == ready {
			undelayedCount++
		}
		if penalty := a.computePenalty(p, q, c.assignee, start, setup); cost < minCost || penalty < minPenalty {
			best, minCost, minPenalty = c.assignee, cost, penalty
		}
	}
	if best != problem.Unassigned {
		a.setSlot(q.Slot, best)
	}
	return best != problem.Unassigned
}

// selectByMatching advances the start until the free candidates can meet all requirements.
func (a *assigner) selectByMatching(p *poolProfile, k int32, start, latest int64) bool {
	for start <= latest && start < infinity {
		start = a.findOwnStart(p, k, start, latest)
		next := a.updateCandidates(p, k, start, latest)
		if next == start && start <= latest {
			if a.matchCandidates(p, k, start) {
				return true
			}
			next = infinity
			for _, c := range a.candidates {
				if c.start > start {
					next = min(next, c.start)
				}
			}
		}
		start = next
	}
	return false
}

// updateCandidates raises the candidates' starts to ready or later. It returns a time before which
// some requirement has too few free candidates, or ready if each has enough then.
func (a *assigner) updateCandidates(p *poolProfile, k int32, ready, latest int64) int64 {
	requirements, remaining := a.options[k].source.Requirements, a.candidates
	for i := range requirements {
		q := &requirements[i]
		// earliest holds the Count earliest starts so far. Its last one bounds the searches.
		earliest := a.earliestStarts[:0]
		for range max(q.Count, 1) {
			earliest = append(earliest, infinity)
		}
		a.earliestStarts = earliest
		last := len(earliest) - 1
		for ; len(remaining) > 0 && remaining[0].requirement == int32(i); remaining = remaining[1:] {
			c, bound := &remaining[0], min(latest, earliest[last])
			if c.start < ready || (!c.isExact && c.start <= bound) {
				c.start, _ = a.findAssigneeStart(p, k, q, c.assignee, max(ready, c.start), bound)
				c.isExact = c.start <= bound
			}
			n := last
			for ; n > 0 && earliest[n-1] > c.start; n-- {
				earliest[n] = earliest[n-1]
			}
			earliest[n] = min(earliest[n], c.start)
		}
		if q.Count > 0 && earliest[last] > ready {
			return earliest[last]
		}
	}
	return ready
}

// matchCandidates assigns option k from the candidates that are free at start, if that is possible.
func (a *assigner) matchCandidates(p *poolProfile, k int32, start int64) bool {
	o, m := &a.options[k], &a.matcher
	m.edges = m.edges[:0]
	for _, c := range a.candidates {
		if q := &o.source.Requirements[c.requirement]; c.start == start {
			var delay int64
			if o.source.Pauses || o.hasSetups {
				_, delay = a.findAssigneeStart(p, k, q, c.assignee, start, start)
				delay += a.computeAddedSetup(p, o, c.assignee, start)
			}
			c.penalty = a.computePenalty(p, q, c.assignee, start, delay)
			m.edges = append(m.edges, c)
		}
	}
	a.workBudget.Consume(2*moveTicks + 2*lookupTicks*len(m.edges))
	if !m.match(o.source.Requirements) {
		return false
	}
	for i := range o.source.Requirements {
		q := &o.source.Requirements[i]
		for n, assignee := range m.listMatched(int32(i)) {
			a.setSlot(q.Slot+int32(n), assignee)
		}
	}
	return true
}
