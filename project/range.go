package project

import (
	"fmt"
	"math"
)

// Unbounded is the upper end of a [Range] made by [AtLeast].
const Unbounded = math.MaxInt64

// A Range is an inclusive range of integers. The zero Range means "not given",
// and its ends read as 0.
type Range struct {
	lo, hi         int64
	given, isRange bool
}

// Fixed is the range of a single value.
func Fixed(value int64) Range { return Range{lo: value, hi: value, given: true} }

// Between is the range from lo to hi inclusive.
func Between(lo, hi int64) Range { return Range{lo: lo, hi: hi, given: true, isRange: true} }

// AtLeast is the range from lo upwards, for a start or an end without an upper bound.
func AtLeast(lo int64) Range { return Between(lo, Unbounded) }

// Min is the minimum of the range.
func (r Range) Min() int64 { return r.lo }

// Max is the maximum of the range, or [Unbounded].
func (r Range) Max() int64 { return r.hi }

// IsZero reports whether the range was not given.
func (r Range) IsZero() bool { return !r.given }

// IsFixed reports whether the range has no more than one value.
func (r Range) IsFixed() bool { return r.lo == r.hi }

// IsRange reports whether the range was given by its two ends, even equal ones,
// and not by [Fixed]. Such a capacity counts towards [Peak].
func (r Range) IsRange() bool { return r.isRange }

// String writes the range as 3, [1, 3] or [1, ∞).
func (r Range) String() string {
	switch {
	case r.hi == Unbounded:
		return fmt.Sprintf("[%d, ∞)", r.lo)
	case r.IsFixed():
		return fmt.Sprint(r.lo)
	}
	return fmt.Sprintf("[%d, %d]", r.lo, r.hi)
}

func (r Range) contains(value int64) bool { return r.lo <= value && value <= r.hi }

// infinity represents a missing bound. It exceeds every time, and is small enough to add to without
// overflow.
const infinity = 1 << 60

// An interval is an inclusive range for arithmetic. It is empty if lo > hi.
type interval struct{ lo, hi int64 }

// intervalOr returns the range as an interval, or fallback if it was not given.
func (r Range) intervalOr(fallback interval) interval {
	if !r.given {
		return fallback
	}
	return interval{r.lo, min(r.hi, infinity)}
}

func (i interval) isEmpty() bool { return i.lo > i.hi }

func (i interval) isFixed() bool { return i.lo == i.hi }

func (i interval) isBounded() bool { return i.hi < infinity/2 }

func (i interval) intersect(lo, hi int64) interval { return interval{max(i.lo, lo), min(i.hi, hi)} }

func (i interval) hull(j interval) interval { return interval{min(i.lo, j.lo), max(i.hi, j.hi)} }

func (i interval) clamp(value int64) int64 { return max(i.lo, min(value, i.hi)) }
