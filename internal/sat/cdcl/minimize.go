package cdcl

import "slices"

// maxMinimizeDepth bounds the recursion depth of clause minimization.
const maxMinimizeDepth = 200

// minimizeClause removes each literal of the learnt clause that the other literals imply through
// reasons on the trail (Sörensson and Biere).
func (s *Solver) minimizeClause() {
	a := &s.analysis
	s.computeGlue(a.learnt)
	kept := slices.DeleteFunc(a.learnt[1:], func(l lit) bool { return s.isRedundant(l.variable(), 0) })
	s.stats.minimized += int64(len(a.learnt) - 1 - len(kept))
	a.learnt = a.learnt[:1+len(kept)]
}

// isImplied reports whether the value of v, assigned below the conflict level, is implied by the
// negation of the learnt clause.
func (s *Solver) isImplied(v variable, depth int) bool {
	return s.analysis.marks[v]&seen != 0 || s.variables[v].level == 0 || s.isRedundant(v, depth)
}

// isRedundant reports whether isImplied holds for every antecedent of v.
func (s *Solver) isRedundant(v variable, depth int) bool {
	a, o := &s.analysis, &s.variables[v]
	if known := a.marks[v]; known&(redundant|poisoned) != 0 {
		return known&redundant != 0
	}
	// Every reason contains a literal of its own level, so v can be redundant only if the clause
	// has an earlier literal on that level.
	use := a.levels[o.level]
	if use.stamp != a.stamp || o.position <= use.minPosition || depth > maxMinimizeDepth {
		return false
	}
	for _, l := range s.antecedents(&o.reason) {
		if !s.isImplied(l.variable(), depth+1) {
			a.setMark(v, poisoned)
			return false
		}
	}
	a.setMark(v, redundant)
	return true
}
