package portfolio

import (
	"context"

	"github.com/cumulus-solver/cumulus/internal/cp/filter"
	"github.com/cumulus-solver/cumulus/internal/cp/loader"
	"github.com/cumulus-solver/cumulus/internal/presolve"
	"github.com/cumulus-solver/cumulus/internal/presolve/normal"
	"github.com/cumulus-solver/cumulus/internal/search/branching"
	"github.com/cumulus-solver/cumulus/internal/search/neighbourhood"
)

func (n *neighbourhoodSearch) ensurePresolved(ctx context.Context) (ticks int64) {
	if n.presolved != nil {
		return 0
	}
	n.presolved = presolve.Run(ctx, normal.Native(n.shared.model), presolve.Options{Upper: new(n.value)}).Model
	return estimateLoadTicks(n.presolved)
}

func (n *neighbourhoodSearch) searchPartialOrder(ctx context.Context, selection neighbourhood.Selection, fraction float64) (isExhausted bool, ticks int64) {
	const ticksPerSearch = 5_000_000 // many short searches beat a few long ones
	ticks = n.ensurePresolved(ctx)
	solution := normal.ExtendSolution(n.presolved, n.current[:len(n.shared.model.Domains)+1])
	restricted := neighbourhood.KeepPartialOrder(n.presolved, solution, selection, fraction, n.rng)
	search := newBranchAndBound(n.shared, restricted, loader.Model(restricted, loader.Options{Filters: filter.Timetable}))
	search.tightenUpperBound(n.value)
	search.RandomizeActivities(n.rng)
	isExhausted = search.minimize(ctx, ticksPerSearch+4*estimateLoadTicks(restricted))
	if search.best != nil {
		n.current, n.value = search.best, search.best.Sum(n.shared.model.Objective)
	}
	return isExhausted, ticks + search.ElapsedTicks() + estimateLoadTicks(restricted)
}

func (n *neighbourhoodSearch) searchLocal(ctx context.Context, local neighbourhood.Local, size float64) (isExhausted bool, ticks int64) {
	const ticksPerSearch = 700_000
	index := n.shared.getGroupIndex()
	n.current = normal.ExtendSolution(index.Model, n.current)
	subproblem := local.Build(index, n.current, max(int(size+n.rng.Float64()), 1), n.rng)
	m := subproblem.Model
	value := subproblem.Restrict(n.current).Sum(m.Objective)
	// The subproblem has its own variables and objective, so it needs its own incumbent.
	state := newSharedState(m, Config{}, func() {})
	search := newBranchAndBound(state, m, loader.Model(m, loader.Options{Filters: filter.Timetable}))
	search.tightenUpperBound(value)
	if n.rng.IntN(2) == 0 {
		// Half of the searches look near the current values, and so must improve on them.
		search.tightenUpperBound(value - 1)
		search.guideToward(subproblem.Restrict(n.current))
	}
	search.RandomizeActivities(n.rng)
	isExhausted = search.minimize(ctx, ticksPerSearch+estimateLoadTicks(m))
	if search.best != nil {
		n.current, n.value = subproblem.Merge(n.current, search.best), n.value+search.best.Sum(m.Objective)-value
	}
	n.shared.addCounters(search.Counters())
	return isExhausted, subproblem.Ticks + search.ElapsedTicks() + estimateLoadTicks(m)
}

// searchBranching fixes most variables of the model's search order, which determine the others.
func (n *neighbourhoodSearch) searchBranching(ctx context.Context, relaxation branching.Neighbourhood, fixesAllPhases bool, fraction float64) (isExhausted bool, ticks int64) {
	const ticksPerSearch = 2_000_000
	ticks = n.ensurePresolved(ctx)
	phases := n.shared.config.Branching
	if !fixesAllPhases {
		// Later phases usually contain variables that the earlier phases determine.
		phases = phases[:1+n.rng.IntN(max(len(phases)-1, 1))]
	}
	restricted := n.presolved.Fork()
	for _, l := range phases.FixVariables(relaxation, n.current, fraction, n.rng) {
		if v := loader.ModelLit(l).Var; v != 0 {
			d := &restricted.Domains[v-1]
			d.Min, d.Max = max(d.Min, n.current[v]), min(d.Max, n.current[v])
		}
	}
	search := newBranchAndBound(n.shared, restricted, loader.Model(restricted, loader.Options{Filters: filter.Timetable}))
	search.tightenUpperBound(n.value - 1)
	search.guideToward(n.current[:len(n.shared.model.Domains)+1])
	if n.rng.IntN(2) == 0 {
		search.SetDecisionCallback(n.shared.config.Branching.NewBrancher(search.Engine, n.rng).Decide)
	}
	isExhausted = search.minimize(ctx, ticksPerSearch+2*estimateLoadTicks(restricted))
	if search.best != nil {
		n.current, n.value = search.best, search.best.Sum(n.shared.model.Objective)
	}
	return isExhausted, ticks + search.ElapsedTicks() + estimateLoadTicks(restricted)
}
