package packing

// The balancing knapsack.
//
// Rule: inside the area, the load is always at least limit − slack. So at any time, the total
// heights of the starting and of the ending tasks differ by at most the slack; at the area's first
// time, the starting heights sum to at least limit − slack. Subset sums determine which tasks can
// or must start or end at a time. In particular, a task with height > slack starts only at the
// area's first time or where another task can end.
//
// Explanation: the bounds of the area and, for each other task, the weakest bounds that force or
// prevent its start or end at that time.
//
// Cost: O(n² · limit / 64), and only while slack < limit.
//
// Source: Beldiceanu, Carlsson and Poder, as in longesthole.go.

import (
	"slices"

	"github.com/cumulus-solver/cumulus/internal/cp/engine"
	"github.com/cumulus-solver/cumulus/internal/cp/resource"
)

// An eventSet is a bit set of the events that a task can have at one time.
type eventSet uint8

const (
	eventStart eventSet = 1 << iota
	eventEnd
	eventNone
)

var allEvents = [...]eventSet{eventStart, eventEnd, eventNone}

func (b *rectangle) possibleEvents(time int64) (r eventSet) {
	if b.earliest <= time && time <= b.latest {
		r |= eventStart
	}
	if b.earliest <= time-b.duration && time-b.duration <= b.latest {
		r |= eventEnd
	}
	if r == 0 || b.earliest < b.latest {
		r |= eventNone
	}
	return r
}

// loadDelta returns the change in load caused by the single event r.
func (b *rectangle) loadDelta(r eventSet) int64 {
	switch r {
	case eventStart:
		return b.height
	case eventEnd:
		return -b.height
	default:
		return 0
	}
}

type knapsack struct {
	area
	times []int64
	// candidates lists the tasks that can start or end at the current time.
	candidates []int
	// Load changes are stored with an offset of limit. viable[k] holds the changes that
	// candidates[k:] can complete to a balanced total.
	viable        []sumSet
	reached, next sumSet
}

// PostKnapsack adds the balancing knapsack to a resource that is time-tabled.
func PostKnapsack(e *engine.Engine, r resource.Resource, budget resource.Budget) {
	for _, side := range [2]resource.Resource{r, r.Mirror()} {
		a, ok := newArea(e, side)
		if !ok {
			return
		}
		n, words := len(a.rectangles), 2*e.Max(r.Limit)/64+1
		k := &knapsack{area: a, times: make([]int64, 0, n), candidates: make([]int, 0, n), reached: make(sumSet, words), next: make(sumSet, words)}
		for range n + 1 {
			k.viable = append(k.viable, make(sumSet, words))
		}
		k.id = resource.Throttle(e, k, engine.LowestPriority, budget)
		k.subscribeToBounds()
	}
}

func (k *knapsack) Rule() string { return "knapsack" }

func (k *knapsack) Propagate() bool {
	if !k.readBounds() {
		return k.failOverload()
	}
	if k.slack >= k.limit || k.engine.IsConvergingSlowly() {
		return true
	}
	position := k.engine.TrailLength()
	k.times = k.times[:0]
	for i := range k.rectangles {
		switch b := &k.rectangles[i]; {
		case b.earliest == b.latest:
			k.times = append(k.times, b.earliest+b.duration)
		case !k.pushToNextEnd(i):
			return false
		default:
			k.times = append(k.times, b.earliest)
		}
	}
	slices.Sort(k.times)
	for _, time := range slices.Compact(k.times) {
		if k.engine.TrailLength() > position {
			break // run the cheaper propagators first
		}
		if time < k.to && !k.filterEvents(time) {
			return false
		}
	}
	return true
}

// pushToNextEnd moves task i, if its height exceeds the slack, to the next time at which another
// task can end.
func (k *knapsack) pushToNextEnd(i int) bool {
	task := &k.rectangles[i]
	if task.height <= k.slack || task.earliest == k.from {
		return true
	}
	k.engine.AddTicks(2 * len(k.rectangles))
	next := k.to
	for j := range k.rectangles {
		if b := &k.rectangles[j]; j != i && b.latest+b.duration >= task.earliest {
			next = min(next, b.earliest+b.duration)
		}
	}
	if next <= task.earliest {
		return true
	}
	k.beginReason()
	lowerBound := k.from + 1
	for j := range k.rectangles {
		if b := &k.rectangles[j]; j != i && b.latest+b.duration < task.earliest {
			lowerBound = max(lowerBound, b.latest+b.duration+1)
		}
	}
	for j := range k.rectangles {
		switch b := &k.rectangles[j]; {
		case j == i:
			k.appendReason(b.origin.AtLeast(lowerBound))
		case b.latest+b.duration < lowerBound:
			k.appendReason(b.origin.AtMost(lowerBound - 1 - b.duration))
		default:
			k.appendReason(b.origin.AtLeast(next - b.duration))
		}
	}
	return k.engine.InferWithReason(task.origin.AtLeast(next), k.id, k.reason)
}

// filterEvents removes the events at time that have no balanced combination. time must precede the
// area's end.
func (k *knapsack) filterEvents(time int64) bool {
	k.candidates = k.candidates[:0]
	for i := range k.rectangles {
		if k.rectangles[i].possibleEvents(time) != eventNone {
			k.candidates = append(k.candidates, i)
		}
	}
	k.engine.AddTicks(4*len(k.rectangles) + 2*int(k.slack) + 30*len(k.reached)*len(k.candidates))
	k.computeViable(time)
	clear(k.reached)
	k.reached.add(k.limit)
	if !k.viable[0].intersectsShifted(k.reached, 0) {
		k.explainEvents(time, -1)
		return k.engine.Fail(k.id, k.reason)
	}
	for index, i := range k.candidates {
		b, supported := &k.rectangles[i], eventSet(0)
		possible := b.possibleEvents(time)
		clear(k.next)
		for _, r := range allEvents {
			if possible&r != 0 && k.viable[index+1].intersectsShifted(k.reached, b.loadDelta(r)) {
				supported |= r
				k.next.unionShifted(k.reached, b.loadDelta(r))
			}
		}
		if supported != possible && !k.restrictOrigin(i, time, supported) {
			return false
		}
		k.reached, k.next = k.next, k.reached
	}
	return true
}

func (k *knapsack) computeViable(time int64) {
	minDelta, maxDelta := -k.slack, k.slack
	if time == k.from {
		minDelta, maxDelta = k.limit-k.slack, k.limit
	}
	balanced := k.viable[len(k.candidates)]
	clear(balanced)
	for delta := minDelta; delta <= maxDelta; delta++ {
		balanced.add(k.limit + delta)
	}
	for index, i := range slices.Backward(k.candidates) {
		b := &k.rectangles[i]
		clear(k.viable[index])
		for _, r := range allEvents {
			if b.possibleEvents(time)&r != 0 {
				k.viable[index].unionShifted(k.viable[index+1], -b.loadDelta(r))
			}
		}
	}
}

// restrictOrigin narrows the origin of task i to its supported events at time.
func (k *knapsack) restrictOrigin(i int, time int64, supported eventSet) bool {
	e, b := k.engine, &k.rectangles[i]
	origin := time
	switch {
	case supported == eventEnd:
		origin -= b.duration
		fallthrough
	case supported == eventStart:
		k.explainEvents(time, i)
		k.explainTaskEvents(b, time)
		return e.InferWithReason(b.origin.AtLeast(origin), k.id, k.reason) && e.InferWithReason(b.origin.AtMost(origin), k.id, k.reason)
	case supported&eventStart == 0 && b.earliest == time, supported&eventEnd == 0 && b.earliest+b.duration == time:
		k.explainEvents(time, i)
		return e.InferWithReason(b.origin.AtLeast(b.earliest+1), k.id, k.appendReason(b.origin.AtLeast(b.earliest)))
	}
	return true
}

// explainEvents sets k.reason to the possible events at time of all tasks other than except.
func (k *knapsack) explainEvents(time int64, except int) {
	k.beginReason()
	for i := range k.rectangles {
		if i != except {
			k.explainTaskEvents(&k.rectangles[i], time)
		}
	}
}

func (k *knapsack) explainTaskEvents(b *rectangle, time int64) {
	if b.possibleEvents(time)&eventNone == 0 {
		k.reason = append(k.reason, b.origin.AtLeast(b.earliest), b.origin.AtMost(b.latest))
		return
	}
	for _, origin := range [2]int64{time, time - b.duration} {
		if b.earliest > origin {
			k.appendReason(b.origin.AtLeast(origin + 1))
		} else if b.latest < origin {
			k.appendReason(b.origin.AtMost(origin - 1))
		}
	}
}
