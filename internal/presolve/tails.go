package presolve

import (
	"context"

	"github.com/cumulus-solver/cumulus/internal/algo/graph"
	"github.com/cumulus-solver/cumulus/model"
)

// A TailFunc returns the minimum time from the end of a present task to a variable, if the
// precedences imply one.
type TailFunc func(model.Task) (tail int64, found bool)

// FindTails returns the tails to makespan in m, which must be in normal form.
func FindTails(ctx context.Context, m *model.Model, makespan model.Var) TailFunc {
	z := &linearizer{prober: &prober{presolver: newPresolver(ctx, m)}, guarded: groupByGuard(m.Linears)}
	computeTail := z.buildTailFunc(makespan)
	return func(t model.Task) (int64, bool) {
		tail := computeTail(t)
		return tail, tail != noPath
	}
}

// FindDistances returns a function that gives, for each variable of m, a lower bound on its value
// minus that of source, or [graph.NoPath]. m must be in normal form.
func FindDistances(ctx context.Context, m *model.Model) func(source model.Var) []int64 {
	p := newPresolver(ctx, m)
	p.graph = graph.New(len(p.Domains), p.collectArcs(), p.budget)
	return func(source model.Var) []int64 { return p.computeDistances(source, graph.Forward) }
}

// groupByGuard maps each literal to the constraints on two or more variables that it enforces.
func groupByGuard(linears []model.Linear) map[model.Lit][]model.Linear {
	guarded := map[model.Lit][]model.Linear{}
	for _, l := range linears {
		if l.If.Var != 0 && len(l.Terms) > 1 {
			guarded[l.If] = append(guarded[l.If], l)
		}
	}
	return guarded
}
