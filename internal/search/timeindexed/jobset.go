package timeindexed

import (
	"cmp"
	"math/bits"
)

// maxJobs is the capacity of a jobSet.
const maxJobs = 128

// A jobSet is a set of job indices.
type jobSet struct{ low, high uint64 }

// newSingleton relies on shifts of 64 bits or more giving 0.
func newSingleton(j int) jobSet { return jobSet{1 << uint(j), 1 << uint(j-64)} }

func (s jobSet) isEmpty() bool                 { return s.low|s.high == 0 }
func (s jobSet) has(j int) bool                { return !s.intersect(newSingleton(j)).isEmpty() }
func (s jobSet) count() int                    { return bits.OnesCount64(s.low) + bits.OnesCount64(s.high) }
func (s jobSet) unite(other jobSet) jobSet     { return jobSet{s.low | other.low, s.high | other.high} }
func (s jobSet) intersect(other jobSet) jobSet { return jobSet{s.low & other.low, s.high & other.high} }
func (s jobSet) subtract(other jobSet) jobSet {
	return jobSet{s.low &^ other.low, s.high &^ other.high}
}
func (s *jobSet) add(j int)    { *s = s.unite(newSingleton(j)) }
func (s *jobSet) remove(j int) { *s = s.subtract(newSingleton(j)) }

func (s jobSet) compare(other jobSet) int {
	if s.high != other.high {
		return cmp.Compare(s.high, other.high)
	}
	return cmp.Compare(s.low, other.low)
}

// first returns the lowest index, or maxJobs if s is empty.
func (s jobSet) first() int {
	if s.low != 0 {
		return bits.TrailingZeros64(s.low)
	}
	return 64 + bits.TrailingZeros64(s.high)
}

// all yields the indices in ascending order.
func (s jobSet) all(yield func(int) bool) {
	for word, offset := s.low, 0; offset < maxJobs; word, offset = s.high, offset+64 {
		for ; word != 0; word &= word - 1 {
			if !yield(offset + bits.TrailingZeros64(word)) {
				return
			}
		}
	}
}
