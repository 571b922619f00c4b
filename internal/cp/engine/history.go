package engine

import (
	"slices"
	"sort"
)

// The events of a view form a linked list through the trail, newest first. A lookup of an
// earlier bound follows that list for up to maxListSteps events. Beyond that it uses binary
// search, or else the analysis of a slowly converging propagation would take quadratic time.
const maxListSteps = 64

// MinAt returns the lower bound that v had just before a trail position.
func (e *Engine) MinAt(v View, position int) int64 {
	bound := e.bounds[v]
	for i, steps := e.lastEvent[v], 0; int(i) >= position; i, steps = e.trail[i].previous, steps+1 {
		if steps == maxListSteps {
			return e.trail[e.searchByPosition(v, position)].oldBound.Value()
		}
		bound = e.trail[i].oldBound
	}
	return bound.Value()
}

// MaxAt returns the upper bound that v had just before a trail position.
func (e *Engine) MaxAt(v View, position int) int64 { return -e.MinAt(v.Neg(), position) }

// WasTrueAt reports whether l was true just before a trail position.
func (e *Engine) WasTrueAt(l Lit, position int) bool {
	return e.IsTrue(l) && int(e.findEvent(l)) < position
}

// LastEventBefore returns the position of the last event of v before a trail position, or -1.
func (e *Engine) LastEventBefore(v View, position int) int {
	i := e.lastEvent[v]
	for steps := 0; int(i) >= position; steps++ {
		if steps == maxListSteps {
			i = e.searchByPosition(v, position)
		}
		i = e.trail[i].previous
	}
	return int(i)
}

// findEvent returns the position of the event that made l true, or noEvent.
func (e *Engine) findEvent(l Lit) int32 {
	i := e.lastEvent[l.View()]
	for steps := 0; i >= 0 && e.trail[i].oldBound >= l; steps++ {
		if steps == maxListSteps {
			i = e.searchByOldBound(l)
		}
		i = e.trail[i].previous
	}
	return i
}

// searchByPosition returns the first event of v at or after a trail position. One must exist.
func (e *Engine) searchByPosition(v View, position int) int32 {
	events := e.indexEvents(v)
	i, _ := slices.BinarySearch(events, int32(position))
	return events[i]
}

// searchByOldBound returns the first event of l's view before which l was true. One must exist.
func (e *Engine) searchByOldBound(l Lit) int32 {
	events := e.indexEvents(l.View())
	return events[sort.Search(len(events), func(i int) bool { return e.trail[events[i]].oldBound >= l })]
}

// indexEvents updates and returns the positions of all events of v, in ascending order.
func (e *Engine) indexEvents(v View) []int32 {
	events, lastIndexed := e.eventIndex[v], int32(noEvent)
	oldCount := len(events)
	if oldCount > 0 {
		lastIndexed = events[oldCount-1]
	}
	for i := e.lastEvent[v]; i != lastIndexed; i = e.trail[i].previous {
		events = append(events, i)
	}
	slices.Reverse(events[oldCount:])
	e.eventIndex[v] = events
	return events
}

// truncateEventIndex removes the positions at or after trailLength.
func (e *Engine) truncateEventIndex(trailLength int) {
	for v, events := range e.eventIndex {
		if count, _ := slices.BinarySearch(events, int32(trailLength)); count > 0 {
			e.eventIndex[v] = events[:count]
		} else {
			delete(e.eventIndex, v)
		}
	}
}
