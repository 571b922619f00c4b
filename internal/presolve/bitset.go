package presolve

import (
	"iter"
	"math/bits"
)

// A bitset is a set of small non-negative integers. The set packer accesses its words directly.
type bitset []uint64

func newBitset(size int) bitset { return make(bitset, (size+63)/64) }

// newBitsets returns count empty sets in one allocation.
func newBitsets(count, size int) []bitset {
	words := (size + 63) / 64
	block, sets := make(bitset, count*words), make([]bitset, count)
	for i := range sets {
		sets[i] = block[i*words : (i+1)*words : (i+1)*words]
	}
	return sets
}

func (s bitset) has(i int) bool { return s[i>>6]>>(i&63)&1 != 0 }
func (s bitset) add(i int)      { s[i>>6] |= 1 << (i & 63) }

func (s bitset) intersect(other bitset) {
	for w := range s {
		s[w] &= other[w]
	}
}

func (s bitset) all() iter.Seq[int] {
	return func(yield func(int) bool) {
		for w, word := range s {
			for ; word != 0; word &= word - 1 {
				if !yield(w<<6 + bits.TrailingZeros64(word)) {
					return
				}
			}
		}
	}
}

// newFullBitset returns the set of 0 to size − 1.
func newFullBitset(size int) bitset {
	s := newBitset(size)
	for i := range size {
		s.add(i)
	}
	return s
}
