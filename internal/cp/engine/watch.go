package engine

// A watch triggers a visit to a clause when a watched literal becomes false. It is stored in the
// list of the bucket that contains the negation of that literal.
type watch struct {
	// blocker is another literal of the clause. If it is true, the visit is skipped.
	blocker Lit
	clause  clauseRef
	// offset is the index, within the bucket, of the literal that triggers the visit.
	offset uint32
}

// binaryFlag marks the watch of a binary clause, whose blocker is the other literal.
const binaryFlag clauseRef = 1 << 31

func (e *Engine) addWatch(l, blocker Lit, c clauseRef) {
	trigger := l.Not()
	g := &e.bucketLayouts[trigger.View()]
	offset := uint64(trigger - g.firstLit)
	list := &e.watches[uint64(g.firstList)+offset>>(g.widthShift&63)]
	*list = append(*list, watch{blocker, c, uint32(offset & (1<<(g.widthShift&63) - 1))})
}

// propagateClauses visits the clauses whose watched literals became false when a bound rose from
// oldBound to newBound.
func (e *Engine) propagateClauses(oldBound, newBound Lit) bool {
	g := e.bucketLayouts[newBound.View()]
	shift := g.widthShift & 63
	from, to := uint64(oldBound+1-g.firstLit), uint64(newBound-g.firstLit)
	lists := e.watches[uint64(g.firstList)+from>>shift : uint64(g.firstList)+to>>shift+1]
	e.ticks += int64(ticksPerEvent + ticksPerBucket*len(lists))
	for i := range lists {
		if len(lists[i]) == 0 {
			continue
		}
		start := (from>>shift + uint64(i)) << shift
		lo, hi := max(from, start)-start, min(to-start, 1<<shift-1)
		if !e.visitWatches(&lists[i], newBound.View().Neg(), uint32(lo), uint32(hi-lo)) {
			return false
		}
	}
	return true
}

// visitWatches processes the watches in list with offsets from firstOffset to firstOffset+span.
// Their clauses have a false literal of falsifiedView.
func (e *Engine) visitWatches(list *[]watch, falsifiedView View, firstOffset, span uint32) bool {
	watches, bounds, arena := *list, e.bounds, e.clauses.arena
	keptCount, visitCount := 0, 0
	isConsistent := true
next:
	for i, w := range watches {
		if bounds[w.blocker>>valueBits] >= w.blocker || w.offset-firstOffset > span {
			watches[keptCount] = w
			keptCount++
			continue
		}
		if w.clause&binaryFlag == 0 {
			visitCount++
			literals := arena[w.clause+headerWords:][:uint32(arena[w.clause])]
			other, falseLit := literals[0], literals[1]
			if other.View() == falsifiedView {
				other, falseLit = falseLit, other
			}
			w.blocker = other
			if bounds[other>>valueBits] >= other {
				watches[keptCount] = w
				keptCount++
				continue
			}
			for k := 2; k < len(literals); k++ {
				l := literals[k]
				if negation := l.Not(); bounds[negation>>valueBits] < negation {
					literals[0], literals[1], literals[k] = other, l, falseLit
					e.addWatch(l, other, w.clause)
					continue next
				}
			}
		}
		watches[keptCount] = w
		keptCount++
		if e.IsFalse(w.blocker) {
			e.setClauseConflict(w.clause &^ binaryFlag)
			keptCount += copy(watches[keptCount:], watches[i+1:])
			isConsistent = false
			break
		}
		e.pushEvent(w.blocker, byClause, uint32(w.clause&^binaryFlag))
	}
	*list = (*list)[:keptCount]
	e.ticks += int64(ticksPerWatch*len(watches) + ticksPerVisit*visitCount)
	return isConsistent
}

func (e *Engine) setClauseConflict(c clauseRef) {
	e.conflict, e.conflictCause = e.conflict[:0], byClause
	for _, l := range e.clauses.literals(c) {
		e.conflict = append(e.conflict, l.Not())
	}
	e.clauses.bumpActivity(c)
}
