package cdcl

import "slices"

// shrinkClause replaces the learnt clause's literals on each level by their unique implication
// point, if that adds no literal of another level (Fleury and Biere). It sorts the literals by
// descending trail position.
func (s *Solver) shrinkClause() {
	a := &s.analysis
	remaining, shrunk := a.learnt[1:], a.learnt[:1]
	slices.SortFunc(remaining, func(x, y lit) int { return int(s.infoOf(y).position - s.infoOf(x).position) })
	for len(remaining) > 0 {
		size := 1
		for size < len(remaining) && s.infoOf(remaining[size]).level == s.infoOf(remaining[0]).level {
			size++
		}
		if uip := s.findBlockUIP(remaining[:size]); uip != noLit {
			shrunk = append(shrunk, uip)
			s.stats.shrunk += int64(size - 1)
		} else {
			shrunk = append(shrunk, remaining[:size]...)
		}
		remaining = remaining[size:]
	}
	a.learnt = shrunk
}

// findBlockUIP resolves block, the false literals of one level, in reverse trail order until one
// remains. It returns noLit if that needs a literal of another level that the clause does not
// imply.
func (s *Solver) findBlockUIP(block []lit) lit {
	if len(block) == 1 {
		return block[0]
	}
	a, latest := &s.analysis, s.infoOf(block[0])
	for _, l := range block {
		a.setMark(l.variable(), inBlock)
	}
	for position, pendingCount := latest.position, len(block); ; position-- {
		l := s.trail[position]
		if a.marks[l.variable()]&inBlock == 0 {
			continue
		}
		pendingCount--
		if pendingCount == 0 {
			return l.not()
		}
		for _, antecedent := range s.antecedents(&s.infoOf(l).reason) {
			switch v := antecedent.variable(); {
			case s.variables[v].level != latest.level:
				if !s.isImplied(v, 1) {
					return noLit
				}
			case a.marks[v]&inBlock == 0:
				a.setMark(v, inBlock)
				pendingCount++
			}
		}
	}
}
