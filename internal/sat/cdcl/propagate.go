package cdcl

// A conflict is a falsified clause, stored as one literal and the reason formed by the others.
type conflict struct {
	literal       lit
	otherLiterals reason
}

// propagate runs unit propagation. On a conflict it sets s.analysis.conflict and returns false.
//
// Binary clauses are propagated first, over the entire trail. They are cheapest, give the shortest
// reasons, and satisfy the blockers of longer clauses.
func (s *Solver) propagate() bool {
	values, spans, words := s.values, s.short.spans, s.short.words
	for s.head < len(s.trail) {
		if s.binaryHead < len(s.trail) && !s.propagateBinaries() {
			return false
		}
		falsified := s.trail[s.head].not()
		s.head++
		list := &spans[falsified]
		ternaries := words[list.middle:list.end]
		s.ticks += 2 + int64(len(ternaries)>>3)
		for i := 1; i < len(ternaries); i += 2 {
			// A single test skips a clause that is satisfied or has two unassigned literals.
			a, b := ternaries[i-1], ternaries[i]
			if values[a]+values[b] >= 0 {
				continue
			}
			if values[a] == isFalse {
				a, b = b, a
			}
			if values[a] == isFalse {
				return s.setConflict(a, reason{falsified, b})
			}
			s.assign(a, reason{falsified, b})
		}
		if list.inSum && !s.propagateSums(falsified) || list.watched && !s.propagateLongClauses(falsified) {
			return false
		}
	}
	return true
}

func (s *Solver) setConflict(l lit, otherLiterals reason) bool {
	s.analysis.conflict = conflict{l, otherLiterals}
	return false
}

// propagateBinaries is the hottest loop. To avoid an unpredictable branch, it assigns an implied
// literal even if that is already true. In that case the trail does not grow, and the variableInfo
// is written to the unused variable 0.
func (s *Solver) propagateBinaries() bool {
	values, variables, level := s.values, s.variables, s.level()
	trail, end := s.trail[:cap(s.trail)], len(s.trail)
	for head := s.binaryHead; head < end; head++ {
		falsified := trail[head].not()
		for _, l := range s.short.binaries(falsified) {
			value := values[l]
			if value == isFalse {
				s.trail = s.trail[:end]
				return s.setConflict(l, reason{falsified})
			}
			values[l], values[l.not()] = isTrue, isFalse
			variables[l.variable()&variable(value-isTrue)] = variableInfo{reason{falsified}, level, int32(end)}
			trail[end] = l
			end += int(isTrue - value)
		}
	}
	s.trail, s.binaryHead = s.trail[:end], end
	return true
}

// propagateLongClauses visits the long clauses that watch falsified.
func (s *Solver) propagateLongClauses(falsified lit) bool {
	values, watches := s.values, s.watches[falsified]
	s.ticks += 1 + int64(len(watches)>>1)
	kept := 0
	for i, w := range watches {
		if values[w.blocker] == isTrue {
			watches[kept] = w
			kept++
			continue
		}
		s.ticks += 2
		clause := s.arena[w.clause:]
		literals := clause[headerSize:][:clause[sizeOffset]]
		other := literals[0] ^ literals[1] ^ falsified
		if values[other] == isTrue {
			watches[kept] = watch{other, w.clause}
			kept++
			continue
		}
		if k := findReplacementWatch(values, literals, int(clause[resumeOffset])); k > 0 {
			l := literals[k]
			clause[resumeOffset] = lit(k)
			if values[l] == isTrue {
				watches[kept] = watch{l, w.clause}
				kept++
				continue
			}
			literals[0], literals[1], literals[k] = other, l, falsified
			s.addWatch(l, watch{other, w.clause})
			continue
		}
		literals[0], literals[1] = other, falsified
		watches[kept] = watch{other, w.clause}
		kept++
		if values[other] == isFalse {
			kept += copy(watches[kept:], watches[i+1:])
			s.watches[falsified] = s.watches[falsified][:kept]
			return s.setConflict(other, reason{lit(w.clause), inArena})
		}
		s.assign(other, reason{lit(w.clause), inArena})
	}
	s.watches[falsified] = s.watches[falsified][:kept]
	return true
}

// findReplacementWatch returns the index of an unwatched literal that is not false, or 0. It starts
// at resume, where the previous search ended, as earlier literals tend to be false.
func findReplacementWatch(values []truthValue, literals []lit, resume int) int {
	for k := resume; k < len(literals); k++ {
		if values[literals[k]] != isFalse {
			return k
		}
	}
	for k := 2; k < resume; k++ {
		if values[literals[k]] != isFalse {
			return k
		}
	}
	return 0
}
