package checker

import "math/bits"

// A cumulative requires that the total height of the running tasks never exceeds limit.
type cumulative struct {
	tasks []task
	limit amount
	// zones are sorted, disjoint intervals in which an inferred resource has a lower limit.
	zones []Zone
}

// A Zone lowers a limit during [From, To).
type Zone struct{ From, To, Limit int64 }

// An amount is a view plus a constant. It is never negative.
type amount struct {
	view     view
	constant int64
}

func (a amount) min(b *bounds) int64 { return b.min(a.view) + a.constant }

func (a amount) max(b *bounds) int64 { return b.max(a.view) + a.constant }

type task struct {
	interval
	height amount
}

// An interval holds the time variables of a task. If it is present, origin + duration = end. With a
// fixed duration, end may be 0 for none.
type interval struct {
	origin, duration, end view
	presence              literal
}

// endsAfter reports whether a present task must end after time, by the bounds alone or with one
// inequality.
func (t *interval) endsAfter(b *bounds, time view, premise *inequality) bool {
	cannotEndBy := func(end ...term) bool {
		endsBy := weightedInequality{1, &inequality{terms: append(end, term{1, time.neg()})}}
		return isContradiction(b, endsBy) || isContradiction(b, endsBy, weightedInequality{1, premise})
	}
	return cannotEndBy(term{1, t.origin}, term{1, t.duration}) || (t.end != 0 && cannotEndBy(term{1, t.end}))
}

// minOverlap returns the minimum time for which the task runs in [from, to).
func (t *interval) minOverlap(b *bounds, from, to int64) int64 {
	latestOrigin, duration := b.max(t.origin), b.min(t.duration)
	earliestEnd := b.min(t.origin) + duration
	if t.end != 0 {
		latestOrigin, earliestEnd = min(latestOrigin, b.max(t.end)-duration), max(earliestEnd, b.min(t.end))
		duration = max(duration, earliestEnd-latestOrigin)
	}
	if !b.holds(t.presence) {
		return 0
	}
	return max(0, min(to-from, duration, earliestEnd-from, to-latestOrigin))
}

func (k *cumulative) isViolated(b *bounds) bool { return k.isOverloaded(b, -maxNumber, maxNumber) }

// isOverloaded reports whether the tasks cannot fit in [from, to). Either their minimum energy
// exceeds the window's, or the tasks that cover the whole window leave too little capacity for one
// that overlaps it.
func (k *cumulative) isOverloaded(b *bounds, from, to int64) bool {
	limit := k.limit.max(b)
	var energy, availableEnergy uint128
	var coveringHeight, maxPartialHeight int64
	for i := range k.tasks {
		t := &k.tasks[i]
		if t.end != 0 && b.min(t.origin)+b.min(t.duration) > b.max(t.end) && b.holds(t.presence) {
			return true
		}
		overlap := t.minOverlap(b, from, to)
		if overlap == 0 {
			continue
		}
		height := t.height.min(b)
		energy.addProduct(height, overlap)
		if overlap == to-from {
			coveringHeight += height
		} else {
			maxPartialHeight = max(maxPartialHeight, height)
		}
		if coveringHeight+maxPartialHeight > limit {
			return true
		}
	}
	for _, z := range k.zones {
		energy.addProduct(limit-z.Limit, max(0, min(to, z.To)-max(from, z.From)))
	}
	availableEnergy.addProduct(limit, to-from)
	return energy.high > availableEnergy.high || (energy.high == availableEnergy.high && energy.low > availableEnergy.low)
}

// A uint128 is an unsigned 128-bit integer.
type uint128 struct{ high, low uint64 }

// addProduct adds a*b, where both are non-negative.
func (w *uint128) addProduct(a, b int64) {
	high, low := bits.Mul64(uint64(a), uint64(b))
	low, carry := bits.Add64(w.low, low, 0)
	w.high, w.low = w.high+high+carry, low
}
