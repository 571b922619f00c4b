package components

// Variable locks. A variable that the constraints bound in only one direction does not connect
// components.

import "github.com/cumulus-solver/cumulus/model"

// A lock records whether increasing or decreasing a variable can violate a constraint.
type lock struct{ up, down bool }

func computeLocks(m *model.Model) []lock {
	locks := make([]lock, len(m.Domains)+1)
	addLock := func(v model.Var, up bool) { locks[v] = lock{locks[v].up || up, locks[v].down || !up} }
	for _, c := range m.Cumulatives {
		addLock(c.Limit, false)
		for _, t := range c.Tasks {
			for _, v := range listTaskVariables(t) {
				locks[v] = lock{true, true}
			}
		}
	}
	for _, l := range m.Linears {
		addLock(l.If.Var, !l.If.Upper)
		for _, t := range l.Terms {
			addLock(t.Var, t.Coefficient > 0)
		}
	}
	for _, clause := range m.Clauses {
		for _, l := range clause {
			addLock(l.Var, l.Upper)
		}
	}
	return locks
}

// applyLocks fixes each variable of m whose minimum is optimal (dual fixing), such as a start
// milestone. It returns the variables that each component can copy, taking the maximum of the
// copies afterwards: they have no up-lock, and have no cost or are the entire objective.
func applyLocks(m *model.Model) (shared []bool) {
	costs := make([]int64, len(m.Domains)+1)
	for _, t := range m.Objective {
		costs[t.Var] = t.Coefficient
	}
	shared = make([]bool, len(costs))
	for v, locked := range computeLocks(m) {
		switch {
		case v == 0 || costs[v] < 0:
		case !locked.down:
			m.Domains[v-1].Max = m.Domains[v-1].Min
		case !locked.up:
			shared[v] = costs[v] == 0 || len(m.Objective) == 1
		}
	}
	return shared
}
