package construct

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/cumulus-solver/cumulus/internal/cp/engine"
	"github.com/cumulus-solver/cumulus/internal/cp/loader"
	"github.com/cumulus-solver/cumulus/internal/search/taskgroup"
	"github.com/cumulus-solver/cumulus/model"
)

// A group is a task group on an engine.
type group struct {
	engine  *engine.Engine
	entries []taskgroup.Entry
	// terms is the group's part of the objective, by descending weight.
	terms []weightedView
	// views lists the variables in branching order, each with its preferred value lowest. A
	// placement compares the values of the first optionCount, and takes the first feasible value of
	// the others.
	views       []engine.View
	optionCount int

	priority priority
	// isDeferred is set once the hinted values have failed, and hasYielded once the predecessors
	// were moved before the group.
	isPlaced, isDeferred, hasYielded bool
	// backtrackDistance is the number of placements that the group's last failure undid.
	backtrackDistance int
}

type weightedView struct {
	view   engine.View
	weight float64
}

func toMinimizedView(v model.Var, weight float64) engine.View {
	if weight < 0 {
		return loader.View(v).Neg()
	}
	return loader.View(v)
}

func newGroup(e *engine.Engine, source *taskgroup.Group, weights []float64) *group {
	g := &group{engine: e, entries: slices.Clone(source.Entries)}
	slices.SortStableFunc(g.entries, func(a, b taskgroup.Entry) int {
		return cmp.Compare(e.Min(loader.View(a.Origin)), e.Min(loader.View(b.Origin)))
	})
	for _, v := range source.Variables {
		if weights[v] != 0 {
			g.terms = append(g.terms, weightedView{toMinimizedView(v, weights[v]), math.Abs(weights[v])})
		}
	}
	slices.SortStableFunc(g.terms, func(a, b weightedView) int { return cmp.Compare(b.weight, a.weight) })
	isPending := map[int]bool{}
	for _, v := range source.Variables {
		isPending[int(v)] = true
	}
	addView := func(view engine.View) {
		if isPending[view.Variable()] {
			g.views, isPending[view.Variable()] = append(g.views, view), false
		}
	}
	for _, term := range g.terms {
		if e.Max(term.view)-e.Min(term.view) == 1 {
			addView(term.view)
		}
	}
	for _, entry := range g.entries {
		addView(loader.Lit(entry.Presence).View().Neg())
		addView(toMinimizedView(entry.Duration, weights[entry.Duration]))
		addView(toMinimizedView(entry.Height, weights[entry.Height]))
	}
	g.optionCount = len(g.views)
	for _, term := range g.terms {
		addView(term.view)
	}
	for _, entry := range g.entries {
		addView(loader.View(entry.Origin))
	}
	for _, v := range source.Variables {
		addView(loader.View(v))
	}
	return g
}

func (g *group) computeMinCost() (cost float64) {
	for _, term := range g.terms {
		cost += term.weight * float64(g.engine.Min(term.view))
	}
	return cost
}

func (g *group) isActive(entry taskgroup.Entry) bool {
	e := g.engine
	return e.IsTrue(loader.Lit(entry.Presence)) && e.Min(loader.View(entry.Duration)) > 0 && e.Min(loader.View(entry.Height)) > 0
}

// computeMinEnd returns a lower bound on the last end of the active entries.
func (g *group) computeMinEnd() int64 {
	end := int64(math.MinInt64)
	for _, entry := range g.entries {
		if g.isActive(entry) {
			end = max(end, g.engine.Min(loader.View(entry.Origin))+g.engine.Min(loader.View(entry.Duration)))
		}
	}
	return end
}

// computeLatestStart returns an upper bound on the first origin of the entries that may be present.
func (g *group) computeLatestStart() int64 {
	start := int64(math.MaxInt64)
	for _, entry := range g.entries {
		if !g.engine.IsFalse(loader.Lit(entry.Presence)) {
			start = min(start, g.engine.Max(loader.View(entry.Origin)))
		}
	}
	return start
}

// assumeAbsence decides that no entry uses its resource. On failure, the caller must backtrack.
func (g *group) assumeAbsence(ctx context.Context) bool {
	e := g.engine
	for _, entry := range g.entries {
		conditions := []engine.Lit{loader.Lit(entry.Presence).Not(), loader.View(entry.Height).AtMost(0), loader.View(entry.Duration).AtMost(0)}
		if !slices.ContainsFunc(conditions, e.IsTrue) && !slices.ContainsFunc(conditions, func(l engine.Lit) bool { return e.TryDecision(ctx, l) }) {
			return false
		}
	}
	return true
}

// assumeHint decides the presences and origins of hint, and its sizes where they are feasible. On
// failure, the caller must backtrack.
func (g *group) assumeHint(ctx context.Context, hint model.Assignment) bool {
	for _, entry := range g.entries {
		presence := loader.Lit(entry.Presence)
		if !hint.Holds(entry.Presence) {
			presence = presence.Not()
		}
		if !g.engine.TryDecision(ctx, presence) || hint.Holds(entry.Presence) && !g.assumeValue(ctx, loader.View(entry.Origin), hint[entry.Origin]) {
			return false
		}
	}
	for _, entry := range g.entries {
		g.assumeValue(ctx, loader.View(entry.Duration), hint[entry.Duration])
		g.assumeValue(ctx, loader.View(entry.Height), hint[entry.Height])
	}
	return true
}

func (g *group) assumeValue(ctx context.Context, view engine.View, value int64) bool {
	return g.engine.TryDecision(ctx, view.AtLeast(value)) && g.engine.TryDecision(ctx, view.AtMost(value))
}

// A placement is a branch and bound search on the variables of one group. It minimises their cost,
// and then their end.
type placement struct {
	*group
	remainingNodes int
	// bestDecisions is nil until a leaf is reached.
	decisions, bestDecisions []engine.Lit
	bestCost                 float64
	bestEnd                  int64
}

// place fixes the variables of g. On failure, the decision level is unchanged.
func (g *group) place(ctx context.Context) bool {
	const baseNodes, nodesPerVariable = 64, 4
	p := &placement{group: g, remainingNodes: baseNodes + nodesPerVariable*len(g.views), bestCost: math.Inf(1)}
	level := g.engine.Level()
	p.searchSubtree(ctx, 0, 0)
	if p.bestDecisions != nil && !slices.ContainsFunc(p.bestDecisions, func(l engine.Lit) bool { return !g.engine.TryDecision(ctx, l) }) {
		return true
	}
	g.engine.UndoDecisions(level)
	return false
}

// searchSubtree branches on the views from index on, and reports whether it reached a better leaf.
// The first branch covers the lowest width+1 values. The width doubles after each failure, so that
// a wide infeasible range costs few nodes.
func (p *placement) searchSubtree(ctx context.Context, index int, width int64) (hasImproved bool) {
	e := p.engine
	e.AddTicks(50 + 20*len(p.entries))
	cost, end := p.computeMinCost(), p.computeMinEnd()
	if cost > p.bestCost || cost == p.bestCost && end >= p.bestEnd {
		return false
	}
	for index < len(p.views) && e.IsFixed(p.views[index]) {
		index, width = index+1, 0
	}
	if index == len(p.views) {
		p.bestDecisions, p.bestCost, p.bestEnd = append([]engine.Lit{}, p.decisions...), cost, end
		return true
	}
	view := p.views[index]
	lowValues := view.AtMost(min(e.Min(view)+width, e.Max(view)-1))
	hasImproved = p.searchBranch(ctx, lowValues, index, 0)
	if hasImproved && index >= p.optionCount {
		return true
	}
	return p.searchBranch(ctx, lowValues.Not(), index, 2*width+1) || hasImproved
}

func (p *placement) searchBranch(ctx context.Context, decision engine.Lit, index int, width int64) (hasImproved bool) {
	level := p.engine.Level()
	p.remainingNodes--
	if p.remainingNodes < 0 || !p.engine.TryDecision(ctx, decision) {
		return false
	}
	p.decisions = append(p.decisions, decision)
	hasImproved = p.searchSubtree(ctx, index, width)
	p.decisions = p.decisions[:len(p.decisions)-1]
	p.engine.UndoDecisions(level)
	return hasImproved
}
