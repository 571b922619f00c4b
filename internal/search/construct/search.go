package construct

import (
	"cmp"
	"context"
	"slices"

	"github.com/cumulus-solver/cumulus/internal/cp/engine"
	"github.com/cumulus-solver/cumulus/internal/cp/filter"
	"github.com/cumulus-solver/cumulus/internal/cp/loader"
	"github.com/cumulus-solver/cumulus/internal/search/taskgroup"
	"github.com/cumulus-solver/cumulus/model"
)

// A Search is one construction. It can be resumed until it is finished.
type Search struct {
	*loader.Solver
	index *taskgroup.Index
	rule  Rule
	hint  model.Assignment
	// ratedCount is the number of groups whose priority is known.
	ratedCount int
	groups     []*group
	// order starts with the placed groups. startLevels holds the decision level before each.
	order       []*group
	startLevels []int
	// remainingBacktracks is the number of failed placements that are still allowed.
	remainingBacktracks int
	// completionDeadline is the work at which the search for the remaining variables stops. It is 0
	// before that search.
	completionDeadline int64
}

// New returns a construction by rule. If hint is not nil, it must assign every variable of the
// model, and takes precedence over rule.
func New(ctx context.Context, index *taskgroup.Index, rule Rule, hint model.Assignment) *Search {
	s := &Search{Solver: loader.Model(index.Model, loader.Options{Filters: filter.Timetable}), index: index, rule: rule, hint: hint}
	if hint != nil {
		s.SetSolutionHint(hint)
	}
	weights := expandObjective(index)
	for v, weight := range weights {
		if view := toMinimizedView(model.Var(v), weight); weight != 0 {
			s.SetPhase(view, s.Min(view))
		}
	}
	if s.Propagate(ctx) {
		for i := range index.Groups {
			s.groups = append(s.groups, newGroup(s.Engine, &index.Groups[i], weights))
		}
	}
	s.order, s.remainingBacktracks = slices.Clone(s.groups), 16+len(s.groups)
	return s
}

// Run continues for about budget ticks. A finished search returns its solution, or nil if it found
// none, which proves nothing.
func (s *Search) Run(ctx context.Context, budget int64) (solution model.Assignment, isFinished bool) {
	for deadline := s.ElapsedTicks() + budget; s.ElapsedTicks() < deadline && ctx.Err() == nil; {
		switch {
		case s.ratedCount < len(s.groups):
			s.rateNextGroup(ctx)
		case len(s.startLevels) < len(s.order) && s.remainingBacktracks > 0:
			s.placeNextGroup(ctx)
		default:
			return s.completeSolution(ctx, deadline)
		}
	}
	return nil, false
}

// completeSolution lets the engine assign the remaining variables. It may undo placements.
func (s *Search) completeSolution(ctx context.Context, deadline int64) (solution model.Assignment, isFinished bool) {
	const minCompletionTicks = 20_000_000
	s.completionDeadline = cmp.Or(s.completionDeadline, 2*s.ElapsedTicks()+minCompletionTicks)
	status := s.Solve(ctx, nil, deadline-s.ElapsedTicks())
	if status == engine.Satisfied {
		return s.Assignment(), true
	}
	return nil, status == engine.Refuted || s.ElapsedTicks() >= s.completionDeadline
}

func (s *Search) placeNextGroup(ctx context.Context) {
	position, level, trailLength := len(s.startLevels), s.Level(), s.TrailLength()
	g := s.order[position]
	isPlaced := s.hint != nil && g.assumeHint(ctx, s.hint) && g.place(ctx)
	if !isPlaced {
		s.UndoDecisions(level)
		if s.hint != nil && !g.isDeferred {
			// The groups that can keep their hinted values go first.
			g.isDeferred = true
			s.moveGroup(position, len(s.order)-1)
			return
		}
		if !g.place(ctx) && (!g.assumeAbsence(ctx) || !g.place(ctx)) {
			s.UndoDecisions(level)
			s.backtrack(g)
			return
		}
		if predecessors := s.findPredecessors(g, trailLength); len(predecessors) > 0 {
			s.UndoDecisions(level)
			s.prependGroups(predecessors)
			return
		}
	}
	g.isPlaced, s.startLevels = true, append(s.startLevels, level)
}

// backtrack undoes the most recent placements, and moves failed before them. Their number doubles
// with each failure of that group.
func (s *Search) backtrack(failed *group) {
	position := len(s.startLevels)
	s.remainingBacktracks--
	if position == 0 {
		s.remainingBacktracks = 0
		return
	}
	failed.backtrackDistance = min(2*failed.backtrackDistance+2, position)
	target := position - failed.backtrackDistance
	for _, g := range s.order[target:position] {
		g.isPlaced = false
	}
	s.UndoDecisions(s.startLevels[target])
	s.startLevels = s.startLevels[:target]
	s.moveGroup(position, target)
}

func (s *Search) moveGroup(from, to int) {
	g := s.order[from]
	s.order = slices.Insert(slices.Delete(s.order, from, from+1), to, g)
}

// findPredecessors returns the unplaced groups that the events from trailLength on force to start
// before g. They might not fit if g were placed first. It reports them only once for each g.
func (s *Search) findPredecessors(g *group, trailLength int) (predecessors []*group) {
	if g.hasYielded {
		return nil
	}
	end := g.computeMinEnd()
	for position := trailLength; position < s.TrailLength(); position++ {
		v := s.ViewAt(position).Variable()
		if v >= len(s.index.GroupOf) || s.index.GroupOf[v] == taskgroup.None {
			continue
		}
		other := s.groups[s.index.GroupOf[v]]
		if other != g && !other.isPlaced && other.computeLatestStart() < end && !slices.Contains(predecessors, other) {
			predecessors = append(predecessors, other)
		}
	}
	g.hasYielded = len(predecessors) > 0
	slices.SortStableFunc(predecessors, func(a, b *group) int { return cmp.Compare(a.computeLatestStart(), b.computeLatestStart()) })
	return predecessors
}

// prependGroups makes groups the next ones to place.
func (s *Search) prependGroups(groups []*group) {
	for _, g := range slices.Backward(groups) {
		s.moveGroup(slices.Index(s.order, g), len(s.startLevels))
	}
}
