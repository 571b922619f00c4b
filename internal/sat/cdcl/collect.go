package cdcl

import (
	"math"
	"slices"
)

// collectorState is the state of garbage collection.
type collectorState struct {
	// nextConflict is the conflict count that triggers the next collection.
	nextConflict, count int64
	// simplifiedUnits is the number of root literals already removed from the clauses.
	simplifiedUnits int
	// packedSize is the length of shortClauses.words after the last packing.
	packedSize int
}

// collectGarbage reduces the learnt clauses, removes root literals from all clauses and compacts
// the storage. It runs at level 0 after propagation, so no clause is needed as a reason.
func (s *Solver) collectGarbage() {
	c := &s.collector
	c.count++
	c.nextConflict = s.stats.conflicts + int64(float64(s.params.collectInterval)*math.Sqrt(float64(c.count)))
	s.reduceLearntClauses()
	fixed := s.trail[c.simplifiedUnits:]
	c.simplifiedUnits = len(s.trail)
	// Log the units before their reasons are deleted from the proof.
	for _, l := range fixed {
		s.proof.addLemma(l)
	}
	if len(fixed) > 0 {
		s.simplifyTernaries(fixed)
		s.simplifyLongClauses()
	}
	if len(fixed) > 0 || len(s.short.words) > c.packedSize+c.packedSize/4 {
		s.ticks += int64(len(s.short.words)) / 8
		s.short.packLists(s.isUnassigned)
		c.packedSize = len(s.short.words)
	}
	s.proof.deleteGarbage(s.arena)
	s.arena.compactClauses()
	s.rebuildWatches()
	s.ticks += int64(len(s.watches)+len(s.arena)) / 4
}

// simplifyTernaries adds a binary clause for each ternary clause with one false and two unassigned
// literals.
func (s *Solver) simplifyTernaries(fixed []lit) {
	for _, l := range fixed {
		for others := range slices.Chunk(s.short.ternaries(l.not()), 2) {
			if s.isUnassigned(others[0]) && s.isUnassigned(others[1]) {
				s.proof.addLemma(others...)
				s.attachClause(others, irredundant)
				s.stats.simplified++
			}
		}
	}
}

// simplifyLongClauses replaces each long clause that has an assigned literal by its simplified
// form.
func (s *Solver) simplifyLongClauses() {
	for old := range s.arena.all() {
		literals := s.arena.literals(old)
		if !slices.ContainsFunc(literals, func(l lit) bool { return !s.isUnassigned(l) }) {
			continue
		}
		c := clauseRef(len(s.arena))
		s.scratch = append(s.scratch[:0], literals...)
		s.addAtRoot(s.scratch, s.arena.glue(old))
		if int(c) < len(s.arena) {
			s.arena[c+lastUsedOffset] = s.arena[old+lastUsedOffset]
		}
		s.arena.markGarbage(old)
		s.stats.simplified++
	}
}

func (c *clauseDatabase) rebuildWatches() {
	for l := range c.watches {
		c.watches[l], c.short.spans[l].watched = c.watches[l][:0], false
	}
	for clause := range c.arena.all() {
		c.watchClause(clause)
	}
}
