package cdcl

import (
	"iter"
	"math"
)

// An arena stores the clauses of four or more literals contiguously, each preceded by a header.
type arena []lit

// A clauseRef is the arena index of a clause's header.
type clauseRef uint32

// The offsets of the header fields.
const (
	sizeOffset     = iota
	resumeOffset   // the index at which the last search for a new watch ended
	glueOffset     // the glue (LBD), or irredundant, or garbage
	lastUsedOffset // the conflict count at the last use, modulo 2³²
	headerSize
)

const (
	// irredundant is the glue of an original clause, which is never deleted.
	irredundant = 0
	// garbage is the glue of a clause that the next garbage collection frees.
	garbage = math.MaxInt32
)

func (a arena) hasCapacity(literalCount int) bool {
	return uint64(len(a))+headerSize+uint64(literalCount) <= math.MaxInt32
}

func (a *arena) addClause(literals []lit, glue int) clauseRef {
	c := clauseRef(len(*a))
	*a = append(append(*a, lit(len(literals)), 2, lit(glue), 0), literals...)
	return c
}

func (a arena) size(c clauseRef) int { return int(a[c+sizeOffset]) }

func (a arena) literals(c clauseRef) []lit { return a[c+headerSize:][:a[c+sizeOffset]] }

func (a arena) next(c clauseRef) clauseRef { return c + headerSize + clauseRef(a.size(c)) }

func (a arena) glue(c clauseRef) int { return int(a[c+glueOffset]) }

func (a arena) setGlue(c clauseRef, glue int) { a[c+glueOffset] = lit(glue) }

func (a arena) markGarbage(c clauseRef) { a.setGlue(c, garbage) }

func (a arena) markUsed(c clauseRef, conflicts int64) { a[c+lastUsedOffset] = lit(conflicts) }

// conflictsSinceUse returns the number of conflicts since markUsed was last called for c.
func (a arena) conflictsSinceUse(c clauseRef, conflicts int64) int64 {
	return int64(lit(conflicts) - a[c+lastUsedOffset])
}

// all yields the clauses that are not garbage. The caller may move the yielded clause to a lower
// index.
func (a arena) all() iter.Seq[clauseRef] {
	return func(yield func(clauseRef) bool) {
		for c := clauseRef(0); int(c) < len(a); {
			next := a.next(c)
			if a.glue(c) != garbage && !yield(c) {
				return
			}
			c = next
		}
	}
}

// compactClauses removes the garbage clauses. It invalidates every clauseRef.
func (a *arena) compactClauses() {
	end := 0
	for c := range a.all() {
		end += copy((*a)[end:], (*a)[c:][:headerSize+a.size(c)])
	}
	*a = (*a)[:end]
}
