package portfolio

import (
	"context"

	"github.com/cumulus-solver/cumulus/internal/presolve/normal"
	"github.com/cumulus-solver/cumulus/internal/search/construct"
	"github.com/cumulus-solver/cumulus/model"
)

// constructiveSearch builds solutions through propagation, for constraints that the heuristic does
// not know. It repairs an invalid hint first. Then it applies each priority rule once, and repairs
// each invalid schedule of the heuristic.
type constructiveSearch struct {
	stallDetector
	shared *sharedState
	// search is nil between two constructions.
	search        *construct.Search
	finishedCount int
	// pendingHint is the invalid hint, until its repair is finished.
	pendingHint model.Assignment
	nextRule    construct.Rule
	// lastTarget is the last [sharedState.repairTarget] that was used.
	lastTarget *model.Assignment
}

func newConstructiveSearch(shared *sharedState) *constructiveSearch {
	const graceTicks = 200e6
	c := &constructiveSearch{stallDetector: stallDetector{graceTicks: graceTicks}, shared: shared}
	if hint := shared.config.Hint; len(hint) == len(shared.model.Domains)+1 && shared.model.Check(hint) != nil {
		c.pendingHint = hint
	}
	return c
}

func (c *constructiveSearch) selectPolicy(s snapshot) *policy {
	hasWork := c.search != nil || c.nextRule < construct.RuleCount || c.shared.repairTarget.Load() != c.lastTarget
	switch {
	case s.isHuge() && s.Best != nil:
		return disabledPolicy
	case c.pendingHint == nil && (!hasWork || !c.shared.config.UsesHeuristics() || s.hasHeuristic && !c.shared.config.IsCustomModel):
		return disabledPolicy
	case c.pendingHint == nil && s.hasHeuristic && !s.isLarge() && s.work < warmUpTicks:
		return disabledPolicy // the other strategies solve an easy model sooner
	case c.elapsedTicks == 0:
		return urgentPolicy
	case c.isStalled(0):
		return stalledConstructivePolicy
	default:
		return constructivePolicy
	}
}

func (c *constructiveSearch) runSlice(ctx context.Context, budget int64) (ticks int64) {
	shared := c.shared
	if c.elapsedTicks == 0 {
		// The first construction usually fits in this slice, before the other strategies load.
		const loadCount = 5
		budget = max(budget, loadCount*estimateLoadTicks(shared.model))
	}
	if c.search == nil {
		index := shared.getGroupIndex()
		if len(index.Groups) == 0 && c.pendingHint == nil {
			c.nextRule, c.lastTarget = construct.RuleCount, shared.repairTarget.Load()
			return 0
		}
		rule, hint := c.selectNextInput()
		if hint != nil {
			hint = normal.ExtendSolution(index.Model, hint[:len(shared.model.Domains)+1])
		}
		c.search, ticks = construct.New(ctx, index, rule, hint), estimateLoadTicks(index.Model)
	}
	ticks -= c.search.ElapsedTicks()
	solution, isFinished := c.search.Run(ctx, budget)
	ticks += c.search.ElapsedTicks()
	before := shared.readState()
	if solution != nil {
		solution = shared.submitPresolvedSolution(solution)
	}
	c.recordSlice(ticks, solution != nil && (before.Best == nil || solution.Sum(shared.model.Objective) < before.Objective))
	if isFinished {
		c.search, c.pendingHint, c.finishedCount = nil, nil, c.finishedCount+1
	}
	return ticks
}

// selectNextInput returns the rule or the hint of the next construction. Rules alternate with the
// heuristic's schedules.
func (c *constructiveSearch) selectNextInput() (construct.Rule, model.Assignment) {
	target := c.shared.repairTarget.Load()
	switch {
	case c.pendingHint != nil:
		return 0, c.pendingHint
	case target != c.lastTarget && (c.nextRule == construct.RuleCount || c.finishedCount%2 == 1):
		c.lastTarget = target
		return 0, *target
	default:
		c.nextRule++
		return c.nextRule - 1, nil
	}
}
