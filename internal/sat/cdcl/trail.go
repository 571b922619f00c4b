package cdcl

import "slices"

// A reason is the clause that implied a literal. For a binary or ternary clause it holds the other
// literals inline, so analysis does not access the arena.
//
//	{noLit, noLit}        a decision, or a unit clause
//	{a, noLit}            a binary clause
//	{a, b}                a ternary clause
//	{clauseRef, inArena}  a long clause, which begins with the implied literal
//	{index, sumTag | l}   the sum with that index, which implied l
type reason [2]lit

// inArena tags the reason of a long clause. It is the negative literal of variable 0.
const inArena lit = 1

// sumTag tags the reason of a sum. It is above every literal.
const sumTag lit = 1 << 31

// A variableInfo records when and why a variable was assigned.
type variableInfo struct {
	reason reason
	level  int32
	// position is the index on the trail.
	position int32
}

func (o *variableInfo) hasNoReason() bool { return o.reason == reason{} }

// An assignment is the current partial assignment with its trail.
type assignment struct {
	values    []truthValue   // indexed by literal
	variables []variableInfo // indexed by variable
	// trail has capacity for all variables plus one.
	trail []lit
	// levelStarts[k] is the trail position at which level k+1 begins.
	levelStarts []int32
	// binaryHead and head are the next trail positions to propagate over binary and over longer
	// clauses.
	binaryHead, head int
}

func (a *assignment) addVariable() {
	a.values = append(a.values, unassigned, unassigned)
	a.variables = append(a.variables, variableInfo{})
	a.trail = slices.Grow(a.trail, len(a.variables)-len(a.trail))
}

func (a *assignment) level() int32 { return int32(len(a.levelStarts)) }

func (a *assignment) isUnassigned(l lit) bool { return a.values[l] == unassigned }

func (a *assignment) infoOf(l lit) *variableInfo { return &a.variables[l.variable()] }

func (a *assignment) assign(l lit, r reason) {
	a.values[l], a.values[l.not()] = isTrue, isFalse
	a.variables[l.variable()] = variableInfo{r, int32(len(a.levelStarts)), int32(len(a.trail))}
	a.trail = a.trail[:len(a.trail)+1]
	a.trail[len(a.trail)-1] = l
}

func (a *assignment) openLevel() { a.levelStarts = append(a.levelStarts, int32(len(a.trail))) }

func (a *assignment) decide(l lit) {
	a.openLevel()
	a.assign(l, reason{})
}

// backjump unassigns the literals above level, saves their phases and reinserts their variables
// into the heap.
func (s *Solver) backjump(level int32) {
	if level >= s.level() {
		return
	}
	values, saved, heapIndex := s.values, s.phases.saved, s.order.heapIndex
	end := int(s.levelStarts[level])
	s.stats.unassignments += int64(len(s.trail) - end)
	for _, l := range s.trail[end:] {
		v := l.variable()
		values[l], values[l.not()], saved[v] = unassigned, unassigned, l
		if heapIndex[v] == notInHeap {
			s.order.insertVariable(v)
		}
	}
	s.restoreSlacks()
	s.trail, s.levelStarts, s.binaryHead, s.head = s.trail[:end], s.levelStarts[:level], end, end
}

// antecedents returns the false literals of r. The slice aliases r, the arena or a buffer.
func (s *Solver) antecedents(r *reason) []lit {
	switch {
	case r[1] == noLit:
		return r[:1]
	case r[1] == inArena:
		return s.arena.literals(clauseRef(r[0]))[1:]
	case r[1] >= sumTag:
		return s.explainSum(&s.sums[r[0]], r[1]-sumTag)
	}
	return r[:]
}
