package engine

// Hooks observe a search. Each may be nil, and must not retain its slice arguments.
type Hooks struct {
	// OnLearn receives each learnt clause. A refutation ends with the empty clause.
	OnLearn func(clause []Lit)
	// OnInference receives each inference and each conflict, in order.
	OnInference func(Inference)
}

// The names of the built-in propagation rules.
const (
	RuleClause     = "clause"
	RuleDifference = "precedence"
)

// An Inference is one propagation step. It is valid only during the call of the hook.
type Inference struct {
	// Lit is the new bound, or False for a conflict. OldBound is the previous bound.
	Lit, OldBound Lit
	Rule          string
	// Position is the trail position of the inference.
	Position int
	// Explain returns the reason for Lit, or for a literal between OldBound and Lit.
	Explain func(Lit) []Lit
}

// reportInferences passes the unreported events, and then any conflict, to [Hooks.OnInference].
func (e *Engine) reportInferences(hasConflict bool) {
	for ; e.reportHead < len(e.trail); e.reportHead++ {
		position := e.reportHead
		if ev := e.trail[position]; ev.cause != byDecision {
			explain := func(l Lit) []Lit { return e.appendReason(l, ev.cause, ev.data, position, nil) }
			e.Hooks.OnInference(Inference{ev.lit, ev.oldBound, e.ruleName(ev.cause), position, explain})
		}
	}
	if hasConflict {
		explain := func(Lit) []Lit { return append([]Lit(nil), e.conflict...) }
		e.Hooks.OnInference(Inference{False, False - 1, e.ruleName(e.conflictCause), len(e.trail), explain})
	}
}

func (e *Engine) ruleName(source cause) string {
	source &^= eagerFlag
	switch source {
	case byClause:
		return RuleClause
	case byDifference, byFailedGuard:
		return RuleDifference
	default:
		return e.scheduler.entries[source-firstPropagator].Rule()
	}
}
