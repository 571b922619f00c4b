package construct

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/cumulus-solver/cumulus/internal/cp/loader"
	"github.com/cumulus-solver/cumulus/internal/search/taskgroup"
	"github.com/cumulus-solver/cumulus/model"
)

// A Rule orders the groups. Every rule places the mandatory groups before the optional ones.
type Rule int

const (
	// ByDueDate orders mandatory groups by the latest start that costs nothing, and optional groups
	// by the cost of their absence per unit of size.
	ByDueDate Rule = iota
	// ByCostRate orders mandatory groups by the cost of a delay per unit of size, and optional
	// groups as ByDueDate does.
	ByCostRate
	// ByEarliestStart orders mandatory groups by their earliest start, and optional groups by the
	// cost of their absence.
	ByEarliestStart
	// RuleCount is the number of rules.
	RuleCount
)

// A priority is compared lexicographically, and the lowest is placed first.
type priority [3]float64

// rateNextGroup computes the priority of one group, and sorts the order after the last.
func (s *Search) rateNextGroup(ctx context.Context) {
	g := s.groups[s.ratedCount]
	if s.hint == nil {
		g.priority = s.probePriority(ctx, g)
	} else {
		g.priority = priority{float64(s.hint[g.entries[0].Origin])}
	}
	s.ratedCount++
	if s.ratedCount == len(s.groups) {
		slices.SortStableFunc(s.order, func(a, b *group) int { return slices.Compare(a.priority[:], b.priority[:]) })
	}
}

// probePriority measures the effects of absence and of delay on the cost of g, at the root.
func (s *Search) probePriority(ctx context.Context, g *group) priority {
	defer s.UndoDecisions(0)
	minCost, size := g.computeMinCost(), s.computeSize(g)
	if g.assumeAbsence(ctx) {
		if s.rule == ByEarliestStart {
			size = 1
		}
		return priority{1, (minCost - g.computeMinCost()) / size}
	}
	s.UndoDecisions(0)
	origin := loader.View(g.entries[0].Origin)
	earliest, latest := s.Min(origin), s.Max(origin)
	for _, term := range g.terms {
		s.TryDecision(ctx, term.view.AtMost(s.Min(term.view)))
	}
	dueDate := s.Max(origin)
	switch s.UndoDecisions(0); s.rule {
	case ByCostRate:
		delay := (latest - dueDate + 1) / 2
		s.TryDecision(ctx, origin.AtLeast(dueDate+delay))
		return priority{0, (minCost - g.computeMinCost()) / float64(max(delay, 1)) / size, float64(dueDate)}
	case ByEarliestStart:
		return priority{0, float64(earliest), float64(dueDate)}
	default:
		return priority{0, float64(dueDate), -size}
	}
}

// computeSize returns the energy of the entries of g, each relative to its resource's limit.
func (s *Search) computeSize(g *group) (size float64) {
	m := s.index.Model
	getTypicalValue := func(v model.Var) float64 { return float64(cmp.Or(m.Domain(v).Min, m.Domain(v).Max)) }
	for _, entry := range g.entries {
		limit := m.Domain(m.Cumulatives[entry.Resource].Limit).Max
		size += getTypicalValue(entry.Duration) * getTypicalValue(entry.Height) / float64(max(limit, 1))
	}
	return cmp.Or(size, 1)
}

// expandObjective returns the objective coefficient of each variable. It replaces a global variable
// by the sum that defines it, since a FlatZinc objective is always a single variable.
func expandObjective(index *taskgroup.Index) []float64 {
	weights, isExpanded := make([]float64, len(index.GroupOf)), make([]bool, len(index.GroupOf))
	pending := slices.Clone(index.Model.Objective)
	for _, term := range pending {
		weights[term.Var] = float64(term.Coefficient)
	}
	for ; len(pending) > 0; pending = pending[1:] {
		v := pending[0].Var
		if index.GroupOf[v] != taskgroup.None || weights[v] == 0 {
			continue
		}
		definition, coefficient := findDefinition(index, v, weights[v], isExpanded)
		factor := math.Abs(weights[v] / float64(coefficient))
		for _, term := range definition {
			weights[term.Var] += factor * float64(term.Coefficient)
		}
		if definition != nil {
			weights[v], isExpanded[v], pending = 0, true, append(pending, definition...)
		}
	}
	return weights
}

// findDefinition returns the terms of the only sum that keeps v from lowering the objective, and
// the coefficient of v in it. It returns nil if there are several such sums, as for a maximum.
func findDefinition(index *taskgroup.Index, v model.Var, weight float64, isExpanded []bool) (definition []model.Term, coefficient int64) {
	for _, c := range index.ConstraintsOf[v] {
		if c.Kind != taskgroup.Linear {
			continue
		}
		l := index.Model.Linears[c.Index]
		position := slices.IndexFunc(l.Terms, func(t model.Term) bool { return t.Var == v && float64(t.Coefficient)*weight < 0 })
		if position < 0 || slices.ContainsFunc(l.Terms, func(t model.Term) bool { return isExpanded[t.Var] }) {
			continue
		}
		if definition != nil || l.If != (model.Lit{}) {
			return nil, 0
		}
		definition, coefficient = l.Terms, l.Terms[position].Coefficient
	}
	return definition, coefficient
}
