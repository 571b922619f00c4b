package checker

import "github.com/cumulus-solver/cumulus/model"

// A calendar requires, under its guard, that work is the time in [origin, end) outside the breaks.
// Unless origin = end, the first and the last time unit must be outside the breaks.
type calendar struct {
	guard             literal
	origin, end, work view
	breaks            model.Breaks
}

func (k *calendar) isViolated(b *bounds) bool {
	// workBetween returns the working time in [from, to), which is ≤ 0 for an empty interval.
	workBetween := k.breaks.Work
	minOrigin, maxOrigin, minEnd, maxEnd := b.min(k.origin), b.max(k.origin), b.min(k.end), b.max(k.end)
	switch {
	case !b.holds(k.guard):
		return false
	case maxEnd < minOrigin || workBetween(minOrigin, maxEnd) < b.min(k.work):
		return true
	case maxOrigin < minEnd && 1+max(workBetween(maxOrigin+1, minEnd), workBetween(maxOrigin, minEnd-1)) > b.max(k.work):
		return true
	default:
		return b.min(k.work) > 0 && (workBetween(minOrigin, maxOrigin+1) == 0 || workBetween(minEnd-1, maxEnd) == 0)
	}
}
