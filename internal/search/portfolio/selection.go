package portfolio

import "slices"

// A StrategySet selects kinds of strategies. The empty set selects all.
type StrategySet uint8

// The kinds of strategies. Presolve and the repair of a hint have the kind 0, which every set includes.
const (
	BranchAndBound StrategySet = 1 << iota
	Probing
	Heuristics
	LNS
	LP
)

// Includes reports whether s selects the strategies of a kind.
func (s StrategySet) Includes(kind StrategySet) bool { return s == 0 || s&kind == kind }

// A DecisionRule selects the decisions of the [BranchAndBound] strategies.
type DecisionRule uint8

const (
	// AutoDecisions adds fail-first and look-ahead decisions to ActivityDecisions.
	AutoDecisions DecisionRule = iota
	// ActivityDecisions decides the literal with the highest activity (VSIDS).
	ActivityDecisions
	// SGSDecisions fixes the origin with the lowest lower bound at that bound.
	SGSDecisions
)

// UsesHeuristics reports whether the heuristics continue after their first solution.
func (c Config) UsesHeuristics() bool { return !c.NoPresolve && c.Strategies.Includes(Heuristics) }

func (p *portfolio) addStrategy(kind StrategySet, st strategy) {
	if p.shared.config.Strategies.Includes(kind) {
		p.slots = append(p.slots, slot{strategy: st, kind: kind})
	}
}

// selectFallbackSlot returns a strategy to run although its weight is 0, or nil. The policy table
// assumes the full portfolio, so it may disable every strategy of a subset.
func (p *portfolio) selectFallbackSlot() *slot {
	if p.shared.config.Strategies == 0 || slices.ContainsFunc(p.slots, func(s slot) bool { return s.busy }) {
		return nil
	}
	var chosen *slot
	for i := range p.slots {
		if s := &p.slots[i]; s.isRunnable(p.snapshot.Best != nil) && (chosen == nil || s.kind < chosen.kind) {
			chosen = s
		}
	}
	return chosen
}

// isRunnable reports whether a slice of the strategy can make progress, regardless of its weight.
func (s *slot) isRunnable(hasSolution bool) bool {
	switch s.strategy.(type) {
	case *prover, *lpSearch:
		return true
	case *prober, *neighbourhoodSearch:
		return hasSolution
	default:
		return false
	}
}
