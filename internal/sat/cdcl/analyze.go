package cdcl

// analysis holds the buffers of conflict analysis. All marks are cleared between conflicts.
type analysis struct {
	conflict conflict
	// marks is indexed by variable; marked lists the variables whose mark is nonzero.
	marks  []mark
	marked []variable
	// learnt is the clause being derived.
	learnt []lit
	// levels is indexed by decision level. An entry is valid only if its stamp is current.
	levels []levelUse
	stamp  int64
	// explanations holds the antecedents that sums have given, and falseTerms the candidates for one.
	explanations []lit
	falseTerms   []term
}

type mark uint8

const (
	seen      mark = 1 << iota // visited during resolution
	redundant                  // implied by the other literals of the learnt clause
	poisoned                   // known not to be redundant
	inBlock                    // in the block that is being shrunk
)

// A levelUse records that a clause has literals on a decision level.
type levelUse struct {
	stamp int64
	// minPosition is the smallest trail position of those literals.
	minPosition int32
}

func (a *analysis) setMark(v variable, m mark) {
	if a.marks[v] == 0 {
		a.marked = append(a.marked, v)
	}
	a.marks[v] |= m
}

func (a *analysis) clearMarks() {
	for _, v := range a.marked {
		a.marks[v] = 0
	}
	a.marked, a.explanations = a.marked[:0], a.explanations[:0]
}

// learnFromConflict derives a clause from a conflict above level 0, backjumps to its assertion
// level and assigns its first literal.
func (s *Solver) learnFromConflict() {
	a := &s.analysis
	s.stats.conflicts++
	s.resolveToFirstUIP()
	for _, v := range a.marked {
		s.order.bumpActivity(v)
	}
	s.minimizeClause()
	s.shrinkClause()
	s.bumpReasons()
	s.order.decayActivities(s.params.rescaleLimit)
	s.ticks += 6 * int64(len(a.marked))
	a.clearMarks()

	glue := s.computeGlue(a.learnt)
	s.updateGlueAverages(glue)
	s.updateTargetPhases()
	s.proof.addLemma(a.learnt...)
	if len(a.learnt) == 1 {
		s.backjump(0)
		s.assign(a.learnt[0], reason{})
		return
	}
	s.sharing.exportClause(a.learnt, glue)
	s.backjump(s.infoOf(a.learnt[1]).level)
	s.assign(a.learnt[0], s.attachClause(a.learnt, glue))
}

// resolveToFirstUIP resolves the conflict with reasons in reverse trail order until one literal of
// the current level remains. That literal becomes learnt[0].
func (s *Solver) resolveToFirstUIP() {
	a := &s.analysis
	a.learnt = append(a.learnt[:0], noLit)
	pendingCount := s.analyzeLiteral(a.conflict.literal) + s.analyzeReason(&a.conflict.otherLiterals)
	for position := len(s.trail) - 1; ; position-- {
		l := s.trail[position]
		if a.marks[l.variable()] == 0 {
			continue
		}
		pendingCount--
		if pendingCount == 0 {
			a.learnt[0] = l.not()
			return
		}
		pendingCount += s.analyzeReason(&s.infoOf(l).reason)
	}
}

func (s *Solver) analyzeReason(r *reason) (pendingCount int) {
	if r[1] == inArena {
		s.recordClauseUse(clauseRef(r[0]))
	}
	for _, l := range s.antecedents(r) {
		pendingCount += s.analyzeLiteral(l)
	}
	return pendingCount
}

// analyzeLiteral adds the false literal l to the resolvent. It returns 1 if l is unseen and on the
// current level. An unseen literal of a lower level is appended to the learnt clause.
func (s *Solver) analyzeLiteral(l lit) (pendingCount int) {
	a, level := &s.analysis, s.infoOf(l).level
	if level == 0 || a.marks[l.variable()] != 0 {
		return 0
	}
	a.setMark(l.variable(), seen)
	if level == s.level() {
		return 1
	}
	a.learnt = append(a.learnt, l)
	return 0
}

// bumpReasons bumps the variables in the reasons of the learnt clause's literals (reason-side
// bumping; Liang, Ganesh, Poupart and Czarnecki).
func (s *Solver) bumpReasons() {
	a := &s.analysis
	for _, l := range a.learnt {
		o := s.infoOf(l)
		if o.hasNoReason() {
			continue
		}
		for _, antecedent := range s.antecedents(&o.reason) {
			if v := antecedent.variable(); a.marks[v]&seen == 0 && s.variables[v].level > 0 {
				a.setMark(v, seen)
				s.order.bumpActivity(v)
			}
		}
	}
}

// computeGlue returns the number of distinct decision levels (LBD) of the assigned literals, and
// records those levels in analysis.levels.
func (s *Solver) computeGlue(literals []lit) int {
	a := &s.analysis
	for len(a.levels) <= len(s.levelStarts) {
		a.levels = append(a.levels, levelUse{})
	}
	a.stamp++
	glue := 0
	for _, l := range literals {
		o := s.infoOf(l)
		if use := &a.levels[o.level]; use.stamp != a.stamp {
			*use = levelUse{a.stamp, o.position}
			glue++
		} else {
			use.minPosition = min(use.minPosition, o.position)
		}
	}
	return glue
}
