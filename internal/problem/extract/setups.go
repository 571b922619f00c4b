package extract

import (
	"slices"

	"github.com/cumulus-solver/cumulus/internal/problem"
	"github.com/cumulus-solver/cumulus/model"
)

// addSetup handles a linear constraint whose condition is a search decision: the gap between two
// tasks on a machine, which applies if they run in that order.
func (r *reader) addSetup(s splitLinear) {
	if r.roles[s.condition.Var].kind != unknown {
		return
	}
	s.condition = model.Lit{}
	arc, ok := r.buildArc(s, true, false)
	if !ok {
		return
	}
	if options := r.tasks[arc.From].Options; !arc.FromEnd {
		arc.Lag -= options[0].Duration
	}
	if arc.Lag > 0 && !arc.ToEnd && r.markSharedMachines(arc.From, arc.To) {
		r.setups = append(r.setups, problem.Setup{From: arc.From, To: arc.To, Time: arc.Lag})
	}
}

// markSharedMachines records the resources of capacity 1 that both tasks use, and reports whether there are any.
func (r *reader) markSharedMachines(a, b int32) (found bool) {
	for _, u := range r.tasks[a].uses {
		isSame := func(other resourceUse) bool { return other.resource == u.resource }
		if u.resource != noResource && r.Resources[u.resource].MaxCapacity == 1 && slices.ContainsFunc(r.tasks[b].uses, isSame) {
			r.machines[u.resource], found = true, true
		}
	}
	return found
}

// areOrderLiterals reports whether group holds the positions of an optional task on a machine. The
// schedule determines those, so they are not options.
func (r *reader) areOrderLiterals(group []model.Lit) bool {
	isSize := func(l model.Lit) bool { return r.roles[l.Var].kind == size }
	guards := func(l model.Lit) bool { return !isSize(l) && len(r.root.guarded.Of(int32(l.Var))) > 0 }
	return slices.ContainsFunc(group, isSize) && slices.ContainsFunc(group, guards)
}
