package cdcl

import (
	"errors"
	"slices"
)

var errClauseMemoryLimit = errors.New("builtin: the clause database exceeds 8 GB")

// A watch refers to a long clause. If its blocker literal is true, the clause need not be visited.
type watch struct {
	blocker lit
	clause  clauseRef
}

// clauseDatabase stores the clauses, indexed by the literals whose falsification they watch.
type clauseDatabase struct {
	short   shortClauses
	watches [][]watch
	arena   arena
}

func (c *clauseDatabase) addVariable() {
	c.short.addVariable()
	c.watches = append(c.watches, nil, nil)
}

// attachClause stores a clause of two or more literals and watches the first two. It returns the
// clause as a reason for clause[0].
func (s *Solver) attachClause(clause []lit, glue int) reason {
	if !s.arena.hasCapacity(len(clause)) || !s.short.hasCapacity() {
		s.inputError, s.unsatisfiable = errClauseMemoryLimit, true
		return reason{}
	}
	a, b := clause[0], clause[1]
	switch len(clause) {
	case 2:
		s.short.addBinary(a, b)
		s.short.addBinary(b, a)
		return reason{b, noLit}
	case 3:
		c := clause[2]
		s.short.addTernary(a, b, c)
		s.short.addTernary(b, a, c)
		s.short.addTernary(c, a, b)
		return reason{b, c}
	}
	c := s.arena.addClause(clause, glue)
	s.arena.markUsed(c, s.stats.conflicts)
	s.watchClause(c)
	return reason{lit(c), inArena}
}

func (c *clauseDatabase) watchClause(clause clauseRef) {
	literals := c.arena.literals(clause)
	a, b := literals[0], literals[1]
	c.addWatch(a, watch{b, clause})
	c.addWatch(b, watch{a, clause})
}

func (c *clauseDatabase) addWatch(l lit, w watch) {
	c.watches[l], c.short.spans[l].watched = append(c.watches[l], w), true
}

// addAtRoot adds a clause that the proof already contains, without its duplicate and false
// literals. It may reorder clause. A unit is assigned but not propagated.
func (s *Solver) addAtRoot(clause []lit, glue int) {
	if s.unsatisfiable {
		return
	}
	slices.Sort(clause)
	remaining := clause[:0]
	previous := noLit
	for _, l := range clause {
		if s.values[l] == isTrue || l == previous.not() {
			return
		}
		if s.values[l] == unassigned && l != previous {
			remaining = append(remaining, l)
		}
		previous = l
	}
	if len(remaining) < len(clause) {
		s.proof.addLemma(remaining...)
	}
	switch len(remaining) {
	case 0:
		s.markUnsatisfiable()
	case 1:
		s.assign(remaining[0], reason{})
	default:
		s.attachClause(remaining, glue)
	}
}

func (s *Solver) markUnsatisfiable() {
	s.unsatisfiable = true
	s.proof.addLemma()
}
