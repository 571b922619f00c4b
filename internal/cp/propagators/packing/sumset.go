package packing

// A sumSet is a bit set of small non-negative integers.
type sumSet []uint64

func (s sumSet) add(n int64) { s[n/64] |= 1 << (n % 64) }

// shiftedWord returns word i of the set {x + shift : x in s}.
func (s sumSet) shiftedWord(i int, shift int64) (w uint64) {
	wordIndex, bitShift := i-int(shift>>6), uint(shift&63)
	if uint(wordIndex) < uint(len(s)) {
		w = s[wordIndex] << bitShift
	}
	if uint(wordIndex-1) < uint(len(s)) {
		w |= s[wordIndex-1] >> (64 - bitShift)
	}
	return w
}

// unionShifted adds x + shift for each x in other, if that is within the capacity of s.
func (s sumSet) unionShifted(other sumSet, shift int64) {
	for i := range s {
		s[i] |= other.shiftedWord(i, shift)
	}
}

// intersectsShifted reports whether s contains x + shift for some x in other.
func (s sumSet) intersectsShifted(other sumSet, shift int64) bool {
	for i := range s {
		if s[i]&other.shiftedWord(i, shift) != 0 {
			return true
		}
	}
	return false
}
