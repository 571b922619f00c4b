package cdcl

// phases holds the preferred literal of each variable.
type phases struct {
	// saved is the last assigned literal, initially the negative one.
	saved []lit
	// target is the literal on the longest conflict-free trail, or noLit.
	target []lit
	// targetLength is the length of that trail. It is reset on entering stable mode.
	targetLength int
	// impliesNext is true for variable v if there is an original clause ¬v ∨ v+1. A sequence of such
	// variables is the order encoding of an integer.
	impliesNext []bool
}

func (p *phases) addVariable(v variable) {
	p.saved, p.target = append(p.saved, v.positive().not()), append(p.target, noLit)
	p.impliesNext = append(p.impliesNext, false)
}

// detectOrderClause sets impliesNext if clause has that form.
func (p *phases) detectOrderClause(clause []lit) {
	if len(clause) == 2 {
		if l := min(clause[0], clause[1]); l.isNegated() && max(clause[0], clause[1]) == (l.variable()+1).positive() {
			p.impliesNext[l.variable()] = true
		}
	}
}

// pickPhase returns the literal of v to decide. Stable mode prefers the target phase, which finds
// models sooner (Biere and Fleury). Focused mode takes the smaller part of an integer's domain, which
// fails sooner and gives shorter clauses.
func (s *Solver) pickPhase(v variable) lit {
	if l := s.phases.target[v]; s.restarts.stable && l != noLit {
		s.stats.targetPhases++
		return l
	}
	if balance := s.compareDomainParts(v); !s.restarts.stable && balance != 0 {
		s.stats.failFirstPhases++
		if balance < 0 {
			return v.positive()
		}
		return v.positive().not()
	}
	return s.phases.saved[v]
}

// compareDomainParts treats v as an order literal x ≤ c. It returns a negative number if x has fewer
// remaining values up to c than above c, a positive one if it has more, and otherwise 0.
func (s *Solver) compareDomainParts(v variable) int {
	impliesNext := s.phases.impliesNext
	for below, above := v, v; ; below, above = below-1, above+1 {
		hasBelow := impliesNext[below-1] && s.isUnassigned((below - 1).positive())
		hasAbove := impliesNext[above] && s.isUnassigned((above + 1).positive())
		switch {
		case hasBelow && hasAbove:
		case hasBelow:
			return 1
		case hasAbove:
			return -1
		default:
			return 0
		}
	}
}

// updateTargetPhases saves the trail below the conflict level as the target if it is the longest so
// far.
func (s *Solver) updateTargetPhases() {
	consistent := s.trail[:s.levelStarts[s.level()-1]]
	if p := &s.phases; s.restarts.stable && len(consistent) > p.targetLength {
		p.targetLength = len(consistent)
		for _, l := range consistent {
			p.target[l.variable()] = l
		}
	}
}
