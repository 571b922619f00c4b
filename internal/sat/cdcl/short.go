package cdcl

import (
	"math"
	"slices"
)

// shortClauses stores the binary and ternary clauses, which form most of an encoding. Each clause
// is stored inline in the list of each of its literals, so propagation reads sequentially and moves
// no watches. Learnt short clauses are never deleted.
//
// All lists share the array words, in which noLit marks a free word.
type shortClauses struct {
	words []lit
	spans []span // indexed by literal
}

// sentinel marks a word that belongs to no list and is not free.
const sentinel = noLit + 1

// A span locates the list of one literal. words[start:middle] holds the other literal of each
// binary clause, and words[middle:end] the other two of each ternary clause. It grows at both ends.
type span struct {
	start, middle, end uint32
	// watched is true if the literal may be watched in a long clause, and inSum if it occurs in a
	// sum. Storing them here avoids cache misses in propagation.
	watched, inSum bool
}

// addVariable adds the two empty lists of a variable. The first and last words are sentinels, so no
// list grows out of bounds.
func (c *shortClauses) addVariable() {
	if c.words == nil {
		c.words = []lit{sentinel, sentinel}
	}
	c.spans = append(c.spans, span{start: 1, middle: 1, end: 1}, span{start: 1, middle: 1, end: 1})
}

func (c *shortClauses) hasCapacity() bool { return len(c.words) <= math.MaxInt32 }

func (c *shortClauses) binaries(l lit) []lit { return c.words[c.spans[l].start:c.spans[l].middle] }

// ternaries returns two words per clause.
func (c *shortClauses) ternaries(l lit) []lit { return c.words[c.spans[l].middle:c.spans[l].end] }

func (c *shortClauses) addBinary(l, other lit) {
	list := &c.spans[l]
	if c.words[list.start-1] != noLit {
		c.relocateList(list)
	}
	list.start--
	c.words[list.start] = other
}

func (c *shortClauses) addTernary(l, a, b lit) {
	list := &c.spans[l]
	if c.words[list.end] != noLit || c.words[list.end+1] != noLit {
		c.relocateList(list)
	}
	c.words[list.end], c.words[list.end+1] = a, b
	list.end += 2
}

// relocateList moves list to the end of words, with capacity to double at each end.
func (c *shortClauses) relocateList(list *span) {
	old := *list
	before, after := old.middle-old.start+2, old.end-old.middle+4
	list.start = uint32(len(c.words)) + before
	list.middle, list.end = list.start+old.middle-old.start, list.start+old.end-old.start
	c.words = append(append(c.words, make([]lit, before+old.end-old.start+after)...), sentinel)
	copy(c.words[list.start:], c.words[old.start:old.end])
	clear(c.words[old.start:old.end])
}

// packLists keeps the clauses whose literals all satisfy keep. It stores the lists in literal
// order, so propagation along an order encoding reads memory sequentially.
func (c *shortClauses) packLists(keep func(lit) bool) {
	used := 0
	for _, list := range c.spans {
		used += int(list.end - list.start)
	}
	words := append(make([]lit, 0, used+used/4+2), sentinel)
	for l := range lit(len(c.spans)) {
		binaries, ternaries, list := c.binaries(l), c.ternaries(l), &c.spans[l]
		if !keep(l) {
			binaries, ternaries = nil, nil
		}
		list.start = uint32(len(words))
		for _, other := range binaries {
			if keep(other) {
				words = append(words, other)
			}
		}
		list.middle = uint32(len(words))
		for others := range slices.Chunk(ternaries, 2) {
			if keep(others[0]) && keep(others[1]) {
				words = append(words, others...)
			}
		}
		list.end = uint32(len(words))
	}
	words = append(words, sentinel)
	c.words = words
}
