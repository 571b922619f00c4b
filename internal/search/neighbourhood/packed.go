package neighbourhood

import (
	"cmp"
	"context"
	"math/rand/v2"
	"slices"

	"github.com/cumulus-solver/cumulus/internal/cp/engine"
	"github.com/cumulus-solver/cumulus/internal/cp/loader"
	"github.com/cumulus-solver/cumulus/internal/search/taskgroup"
	"github.com/cumulus-solver/cumulus/model"
)

// A timedOrigin is the origin of an active task, with its interval in a solution.
type timedOrigin struct {
	origin model.Var
	interval
}

// PackAroundWindow frees about fraction of the tasks of solution, at consecutive times. It fixes the
// earlier tasks as early as possible and the later ones as late as possible, so that the free tasks
// get all the slack that the objective's bound leaves. solver must be loaded with m and have that
// bound. The result is false if the fixed tasks already conflict.
func PackAroundWindow(ctx context.Context, solver *loader.Solver, m *model.Model, solution model.Assignment, fraction float64, rng *rand.Rand) bool {
	prefix, suffix := splitAtWindow(listTimedOrigins(m, solution), fraction, rng)
	isFixed := make([]bool, len(solution))
	for _, t := range slices.Concat(prefix, suffix) {
		isFixed[t.origin] = true
	}
	for _, c := range m.Cumulatives {
		for _, t := range c.Tasks {
			if isFixed[t.Origin] {
				fixTaskSize(solver, t, solution)
			}
		}
	}
	for _, t := range prefix {
		fixAtLowerBound(ctx, solver, loader.View(t.origin))
	}
	for _, t := range slices.Backward(suffix) {
		fixAtLowerBound(ctx, solver, loader.View(t.origin).Neg())
	}
	return solver.Propagate(ctx)
}

func listTimedOrigins(m *model.Model, solution model.Assignment) (origins []timedOrigin) {
	isListed := make([]bool, len(solution))
	for _, c := range m.Cumulatives {
		for _, t := range c.Tasks {
			if !isListed[t.Origin] && !m.Domain(t.Origin).Fixed() && taskgroup.IsActive(t, solution) {
				start := solution[t.Origin]
				origins, isListed[t.Origin] = append(origins, timedOrigin{t.Origin, interval{start, start + solution[t.Duration]}}), true
			}
		}
	}
	return origins
}

// splitAtWindow returns the tasks before a random window by ascending start, and those after it by
// ascending end. In these orders each task can move outward without displacing another.
func splitAtWindow(origins []timedOrigin, fraction float64, rng *rand.Rand) (prefix, suffix []timedOrigin) {
	freeCount := min(max(int(fraction*float64(len(origins))), 2), len(origins))
	slices.SortFunc(origins, func(a, b timedOrigin) int { return cmp.Compare(a.from, b.from) })
	prefixCount := drawRangeStart(len(origins), freeCount, rng)
	rest := origins[prefixCount:]
	slices.SortFunc(rest, func(a, b timedOrigin) int { return cmp.Compare(a.to, b.to) })
	return origins[:prefixCount], rest[freeCount:]
}

// fixTaskSize fixes the presence, duration and height of t at their values in solution.
func fixTaskSize(solver *loader.Solver, t model.Task, solution model.Assignment) {
	if !solution.Holds(t.Presence) {
		solver.AddClause(loader.Lit(t.Presence.Not()))
		return
	}
	solver.AddClause(loader.Lit(t.Presence))
	for _, v := range [...]model.Var{t.Duration, t.Height} {
		solver.AddClause(loader.View(v).AtLeast(solution[v]))
		solver.AddClause(loader.View(v).AtMost(solution[v]))
	}
}

func fixAtLowerBound(ctx context.Context, solver *loader.Solver, v engine.View) {
	if solver.Propagate(ctx) {
		solver.AddClause(v.AtMost(solver.Min(v)))
	}
}
