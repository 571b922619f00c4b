package heuristic

import (
	"slices"

	"github.com/cumulus-solver/cumulus/internal/problem"
)

// A shortlist holds the assignees of one move of ruin and recreate. Only they have new gaps, so the
// move tries few others, and its cost is independent of the size of the pools.
type shortlist struct {
	isActive bool
	listed   []int32
	// isListed is indexed by assignee.
	isListed []bool
	// sample is scratch memory.
	sample []int32
}

// beginShortlist starts a move, with an empty shortlist and random preferences.
func (a *assigner) beginShortlist() {
	const maxNoise = 0.5
	a.endShortlist()
	a.isActive, a.noise, a.setupWeight = true, maxNoise*a.rng.Float64(), setupWeights[a.rng.IntN(len(setupWeights))]
}

func (a *assigner) endShortlist() {
	for _, assignee := range a.listed {
		a.isListed[assignee] = false
	}
	a.isActive, a.noise, a.listed = false, 0, a.listed[:0]
}

func (s *shortlist) addAssignee(assignee int32) {
	if assignee != problem.Unassigned && !s.isListed[assignee] {
		s.isListed[assignee], s.listed = true, append(s.listed, assignee)
	}
}

// shortlistRandom adds a random assignee that o can use.
func (a *assigner) shortlistRandom(o *option) {
	if requirements := o.source.Requirements; o.hasRequirements {
		if pool := a.source.Pools[requirements[a.rng.IntN(len(requirements))].Pool]; len(pool) > 0 {
			a.addAssignee(pool[a.rng.IntN(len(pool))])
		}
	}
}

func (a *assigner) shortlistAssigned(o *option) {
	for i := range o.source.Requirements {
		for _, assignee := range o.source.Requirements[i].SelectSlots(a.assigned) {
			a.addAssignee(assignee)
		}
	}
}

// isShortlisted reports whether one of the assignees of o is listed.
func (a *assigner) isShortlisted(o *option) bool {
	for i := range o.source.Requirements {
		for _, assignee := range o.source.Requirements[i].SelectSlots(a.assigned) {
			if assignee != problem.Unassigned && a.isListed[assignee] {
				return true
			}
		}
	}
	return false
}

// samplePool returns the assignees to try for q: its whole pool or, during a move, those that are
// listed and a few more. The next call reuses the slice.
func (a *assigner) samplePool(q *problem.Requirement) []int32 {
	const extraCount = 3
	pool := a.source.Pools[q.Pool]
	if !a.isActive || len(pool) <= len(a.listed)+int(q.Count)+extraCount {
		return pool
	}
	a.sample = a.sample[:0]
	for _, assignee := range a.listed {
		if _, found := slices.BinarySearch(pool, assignee); found {
			a.sample = append(a.sample, assignee)
		}
	}
	size := max(len(a.sample), int(q.Count)) + extraCount
	for i := a.rng.IntN(len(pool)); len(a.sample) < size; i = (i + 1) % len(pool) {
		if !a.isListed[pool[i]] {
			a.sample = append(a.sample, pool[i])
		}
	}
	a.workBudget.Consume(taskTicks * len(a.listed))
	return a.sample
}
