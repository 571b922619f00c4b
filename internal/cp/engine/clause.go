package engine

import (
	"math"
	"slices"
)

// A clauseRef is the offset of a clause in the arena.
type clauseRef uint32

// A clause occupies two header words of the arena, followed by its literals. The first two literals
// are watched, and no two literals have the same view.
//
// Word 0 holds the size in its low half, and learntFlag. Word 1 holds the activity in its low half,
// and the forwarding offset in its high half during compaction.
const headerWords = 2

const learntFlag = 1 << 32

func packHeader(size int, isLearnt bool) Lit {
	if isLearnt {
		return Lit(size) | learntFlag
	}
	return Lit(size)
}

type clauseStore struct {
	arena []Lit
	// learnt lists the deletable clauses, oldest first.
	learnt             []clauseRef
	learntLiteralCount int
	// activityIncrement is added per use. Raising it decays all earlier activity.
	activityIncrement float32
	// hasNewRootBounds is set if a root bound has changed since the last simplification.
	hasNewRootBounds bool
	deletionCount    int
	scratch          []Lit
}

func (s *clauseStore) size(c clauseRef) clauseRef { return clauseRef(uint32(s.arena[c])) }

func (s *clauseStore) isLearnt(c clauseRef) bool { return s.arena[c]&learntFlag != 0 }

func (s *clauseStore) literals(c clauseRef) []Lit { return s.arena[c+headerWords:][:s.size(c)] }

func (s *clauseStore) activity(c clauseRef) float32 {
	return math.Float32frombits(uint32(s.arena[c+1]))
}

func (s *clauseStore) setActivity(c clauseRef, activity float32) {
	s.arena[c+1] = Lit(math.Float32bits(activity))
}

func (s *clauseStore) bumpActivity(c clauseRef) { s.setActivity(c, s.activity(c)+s.activityIncrement) }

func (s *clauseStore) decayActivities() {
	// An activity halves in 700 conflicts. Rescaling at maxIncrement prevents float32 overflow.
	const growthFactor, maxIncrement = 1 / 0.999, 1e20
	s.activityIncrement *= growthFactor
	if s.activityIncrement > maxIncrement {
		for _, c := range s.learnt {
			s.setActivity(c, s.activity(c)/maxIncrement)
		}
		s.activityIncrement /= maxIncrement
	}
}

// AddClause requires that at least one of the literals holds. It does not retain the slice.
func (e *Engine) AddClause(literals ...Lit) { e.addClause(literals, false) }

// ImportClause adds a clause that the constraints imply. It may be deleted like a learnt clause.
func (e *Engine) ImportClause(literals []Lit) { e.addClause(literals, true) }

func (e *Engine) addClause(literals []Lit, isLearnt bool) {
	e.Restart()
	unassigned := e.clauses.scratch[:0]
	for _, l := range literals {
		if e.IsTrue(l) {
			return
		}
		if !e.IsFalse(l) {
			unassigned = append(unassigned, l)
		}
	}
	e.clauses.scratch = unassigned
	// After sorting, the weakest literal of each view comes first, and opposite views are adjacent.
	slices.Sort(unassigned)
	unassigned = slices.CompactFunc(unassigned, func(a, b Lit) bool { return a.View() == b.View() })
	for i := 1; i < len(unassigned); i++ {
		if opposite := unassigned[i-1].Not(); opposite.View() == unassigned[i].View() && opposite >= unassigned[i] {
			return
		}
	}
	if e.proof != nil {
		e.recordAddedClause(unassigned)
	}
	switch len(unassigned) {
	case 0:
		e.markRefuted()
	case 1:
		e.pushEvent(unassigned[0], byDecision, 0)
	default:
		e.attachClause(unassigned, isLearnt)
	}
}

// attachClause stores a clause and watches its first two literals.
func (e *Engine) attachClause(literals []Lit, isLearnt bool) clauseRef {
	s := &e.clauses
	c := clauseRef(len(s.arena))
	s.arena = append(append(s.arena, packHeader(len(literals), isLearnt), 0), literals...)
	if isLearnt {
		s.learnt, s.learntLiteralCount = append(s.learnt, c), s.learntLiteralCount+len(literals)
		s.bumpActivity(c)
	}
	taggedRef := c
	if len(literals) == 2 {
		taggedRef |= binaryFlag
	}
	e.addWatch(literals[0], literals[1], taggedRef)
	e.addWatch(literals[1], literals[0], taggedRef)
	return c
}
