package engine

import (
	"cmp"
	"slices"
)

// deletedRef is the forwarding offset of a clause that compaction removes.
const deletedRef = 1<<32 - 1

// isDeletionDue reports whether there are too many learnt clauses. The clause limit grows by a
// sixth of its initial value per deletion. A fixed limit on literals bounds the memory.
func (e *Engine) isDeletionDue() bool {
	const literalsPerClause = 140 // about 3 MB with the default limit
	s, initialLimit := &e.clauses, e.limits.InitialClauseLimit
	clauseLimit, literalLimit := initialLimit+s.deletionCount*initialLimit/6, literalsPerClause*initialLimit
	return len(s.learnt) >= clauseLimit || (len(s.learnt) >= initialLimit && s.learntLiteralCount >= literalLimit)
}

// deleteClauses deletes the lower-scoring half of the learnt clauses, and simplifies the rest with
// the root bounds. The root must be committed, so that no clause is a reason.
func (e *Engine) deleteClauses() {
	s := &e.clauses
	from := s.learnt[0]
	if s.hasNewRootBounds {
		from, s.hasNewRootBounds = 0, false
	}
	slices.SortFunc(s.learnt, func(a, b clauseRef) int { return cmp.Compare(s.computeScore(a), s.computeScore(b)) })
	for _, c := range s.learnt[:len(s.learnt)/2] {
		s.setForwardRef(c, deletedRef)
	}
	e.ticks += int64(100*len(s.learnt) + 4*(len(s.arena)-int(from)) + 2*len(e.watches))
	e.assignForwardRefs(from)
	e.redirectWatches(from)
	e.compactArena(from)
	s.deletionCount++
}

// computeScore weighs activity against size. The literal block distance (LBD) is a poor measure
// here, because a few decisions on start times imply hundreds of bounds.
func (s *clauseStore) computeScore(c clauseRef) float32 {
	size := float32(s.size(c))
	return s.activity(c) / (size * size)
}

func (s *clauseStore) forwardRef(c clauseRef) clauseRef { return clauseRef(s.arena[c+1] >> 32) }

func (s *clauseStore) setForwardRef(c, forwardRef clauseRef) {
	s.arena[c+1] = Lit(uint32(s.arena[c+1])) | Lit(forwardRef)<<32
}

// assignForwardRefs computes the offset after compaction of each clause at or after from.
func (e *Engine) assignForwardRefs(from clauseRef) {
	s := &e.clauses
	next := from
	for c := from; int(c) < len(s.arena); c += headerWords + s.size(c) {
		literals := s.literals(c)
		if s.forwardRef(c) == deletedRef || slices.ContainsFunc(literals, e.IsTrue) {
			s.setForwardRef(c, deletedRef)
			if e.proof != nil {
				e.proof.removeClause(literals)
			}
			continue
		}
		s.setForwardRef(c, next)
		next += headerWords
		for _, l := range literals {
			if !e.IsFalse(l) {
				next++
			}
		}
	}
}

func (e *Engine) redirectWatches(from clauseRef) {
	for i, list := range e.watches {
		kept := list[:0]
		for _, w := range list {
			if c := w.clause &^ binaryFlag; c >= from {
				forwardRef := e.clauses.forwardRef(c)
				if forwardRef == deletedRef {
					continue
				}
				w.clause = forwardRef | w.clause&binaryFlag
			}
			kept = append(kept, w)
		}
		// Release the memory of a list that has shrunk.
		if cap(kept) > 3*len(kept)+4 {
			kept = append([]watch(nil), kept...)
		}
		e.watches[i] = kept
	}
}

// compactArena moves each clause to its forwarding offset, and removes its false literals. A
// watched literal is never false here, because its clause would be satisfied and deleted.
func (e *Engine) compactArena(from clauseRef) {
	s := &e.clauses
	s.learnt, s.learntLiteralCount = s.learnt[:0], 0
	end := from
	for c := from; int(c) < len(s.arena); {
		size, isLearnt, activity, forwardRef := s.size(c), s.isLearnt(c), s.activity(c), s.forwardRef(c)
		if forwardRef != deletedRef {
			s.scratch = slices.DeleteFunc(append(s.scratch[:0], s.literals(c)...), e.IsFalse)
			if len(s.scratch) < int(size) && e.proof != nil {
				e.proof.addClause(s.scratch, e.proof.removeClause(s.literals(c)))
			}
			s.arena[forwardRef] = packHeader(len(s.scratch), isLearnt)
			s.setActivity(forwardRef, activity)
			end = forwardRef + headerWords + clauseRef(copy(s.arena[forwardRef+headerWords:], s.scratch))
			if isLearnt {
				s.learnt, s.learntLiteralCount = append(s.learnt, forwardRef), s.learntLiteralCount+len(s.scratch)
			}
		}
		c += headerWords + size
	}
	s.arena = s.arena[:end]
}
