package cdcl

import (
	"cmp"
	"slices"
)

// recordClauseUse marks a long clause as used in conflict analysis, and updates its glue if that
// decreased.
func (s *Solver) recordClauseUse(c clauseRef) {
	if glue := s.arena.glue(c); glue > s.params.tier1Glue {
		s.arena.markUsed(c, s.stats.conflicts)
		s.arena.setGlue(c, min(glue, s.computeGlue(s.arena.literals(c))))
	}
}

// reduceLearntClauses deletes the less recently used half of the learnt clauses that are not
// protected by their glue tier (Oh).
func (s *Solver) reduceLearntClauses() {
	var candidates []clauseRef
	a, now := s.arena, s.stats.conflicts
	for c := range a.all() {
		glue := a.glue(c)
		if glue > s.params.tier1Glue && (glue > s.params.tier2Glue || a.conflictsSinceUse(c, now) > s.params.tier2MaxAge) {
			candidates = append(candidates, c)
		}
	}
	slices.SortStableFunc(candidates, func(c, d clauseRef) int { return cmp.Compare(a.conflictsSinceUse(d, now), a.conflictsSinceUse(c, now)) })
	for _, c := range candidates[:(len(candidates)+1)/2] {
		a.markGarbage(c)
		s.stats.reduced++
	}
}
