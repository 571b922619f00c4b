package translate

import (
	"iter"
	"slices"
	"sort"

	"github.com/cumulus-solver/cumulus/internal/algo/arith"
)

// An interval is an inclusive range. Either bound may be infinite.
type interval struct{ lo, hi int64 }

var allIntegers = interval{-infinity, infinity}

func singleton(value int64) interval { return interval{value, value} }

func (s interval) isFinite() bool { return isFinite(s.lo) && isFinite(s.hi) }

func (s interval) magnitude() int64 { return max(-s.lo, s.hi) }

func (s interval) hull(t interval) interval { return interval{min(s.lo, t.lo), max(s.hi, t.hi)} }

func (s interval) intersect(t interval) interval { return interval{max(s.lo, t.lo), min(s.hi, t.hi)} }

func (s interval) plus(t interval) interval {
	sum := allIntegers
	if isFinite(s.lo) && isFinite(t.lo) && isFinite(s.lo+t.lo) {
		sum.lo = s.lo + t.lo
	}
	if isFinite(s.hi) && isFinite(t.hi) && isFinite(s.hi+t.hi) {
		sum.hi = s.hi + t.hi
	}
	return sum
}

func (s interval) times(t interval) interval {
	a, b := multiplySaturated(s.lo, t.lo), multiplySaturated(s.lo, t.hi)
	c, d := multiplySaturated(s.hi, t.lo), multiplySaturated(s.hi, t.hi)
	// Adding 0 replaces an overflowed bound by the infinity on its own side.
	return interval{min(a, b, c, d), max(a, b, c, d)}.plus(interval{})
}

// A set of integers is a sorted list of disjoint, non-adjacent intervals. It is immutable once
// built.
type set []interval

var (
	zeroOrOne   = set{{0, 1}}
	nonNegative = set{{0, infinity}}
	nonZero     = set{{-infinity, -1}, {1, infinity}}
)

func newSet(values []int64) (s set) {
	for _, value := range slices.Sorted(slices.Values(values)) {
		s = s.appendInterval(singleton(value))
	}
	return s
}

// appendInterval adds an interval whose lower bound is at least that of all others.
func (s set) appendInterval(next interval) set {
	switch last := len(s) - 1; {
	case next.lo > next.hi:
	case last >= 0 && next.lo <= s[last].hi+1:
		s[last].hi = max(s[last].hi, next.hi)
	default:
		s = append(s, next)
	}
	return s
}

func (s interval) toSet() set { return set(nil).appendInterval(s) }

// hull returns the smallest enclosing interval. The set must not be empty.
func (s set) hull() interval { return interval{s[0].lo, s[len(s)-1].hi} }

// size returns the number of members, saturated at infinity.
func (s set) size() (size int64) {
	for _, part := range s {
		if !part.isFinite() || !isFinite(part.hi-part.lo) {
			return infinity
		}
		size = saturate(size + part.hi - part.lo + 1)
	}
	return size
}

// findCeiling returns the smallest member that is at least value.
func (s set) findCeiling(value int64) (member int64, found bool) {
	i := sort.Search(len(s), func(i int) bool { return s[i].hi >= value })
	if i == len(s) {
		return 0, false
	}
	return max(s[i].lo, value), true
}

func (s set) contains(value int64) bool {
	member, found := s.findCeiling(value)
	return found && member == value
}

func (s set) values() iter.Seq[int64] {
	return func(yield func(int64) bool) {
		for _, part := range s {
			for value := part.lo; value <= part.hi; value++ {
				if !yield(value) {
					return
				}
			}
		}
	}
}

func (s set) intersect(t set) (common set) {
	for len(s) > 0 && len(t) > 0 {
		common = common.appendInterval(s[0].intersect(t[0]))
		if s[0].hi < t[0].hi {
			s = s[1:]
		} else {
			t = t[1:]
		}
	}
	return common
}

func (s set) complement() (rest set) {
	next := int64(-infinity)
	for _, part := range s {
		rest, next = rest.appendInterval(interval{next, part.lo - 1}), part.hi+1
	}
	return rest.appendInterval(interval{next, infinity})
}

// preimage returns the values of x's variable for which x is in s.
func (s set) preimage(x view) (values set) {
	if x.scale < 0 {
		mirrored := make(set, len(s))
		for i, part := range s {
			mirrored[len(s)-1-i] = interval{-part.hi, -part.lo}
		}
		return mirrored.preimage(x.negated())
	}
	for _, part := range s {
		if isFinite(part.lo) {
			part.lo = saturate(arith.CeilDiv(part.lo-x.offset, x.scale))
		}
		if isFinite(part.hi) {
			part.hi = saturate(arith.FloorDiv(part.hi-x.offset, x.scale))
		}
		values = values.appendInterval(part)
	}
	return values
}
