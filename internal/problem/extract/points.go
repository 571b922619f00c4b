package extract

import (
	"slices"

	"github.com/cumulus-solver/cumulus/internal/problem"
	"github.com/cumulus-solver/cumulus/model"
)

// readPoints classifies the unassigned times. A time that equals a point of a task becomes that
// point, one that only bounds the objective is ignored, and any other becomes a task of zero
// duration.
func (r *reader) readPoints() bool {
	r.leaves = r.expandObjective(r.model.Objective)
	for _, leaf := range r.leaves {
		if r.roles[leaf.Var].kind == unassignedTime && leaf.Coefficient > 0 && !r.precedesOthers(leaf.Var, nil) {
			r.roles[leaf.Var].kind = unknown
		}
	}
	// Each round may reveal further equalities. Those that remain after maxRounds become cycles of
	// arcs.
	const maxRounds = 5
	for range maxRounds {
		if !r.findAliases() {
			break
		}
	}
	for v := range r.roles {
		// A task without resources may give to a stock at its end, an alias of a start that this
		// loop has just assigned.
		if r.roles[v].kind == unassignedTime && (len(r.stockEntries) == 0 || !r.findAlias(model.Var(v))) {
			task, d := r.findOrAddTask(model.Var(v)), r.root.domains[v]
			r.tasks[task].Options = []modelOption{{Option: problem.Option{Earliest: d.lo, Latest: d.hi}, origin: model.Var(v)}}
		}
	}
	for v, role := range r.roles {
		if role.kind == point && (role.atEnd || role.offset != 0 || r.tasks[role.task].Options[0].origin != model.Var(v)) {
			r.applyDomain(model.Var(v))
		}
	}
	return len(r.tasks) > 0
}

// precedesOthers reports whether v bounds from below any time other than those in ignored.
func (r *reader) precedesOthers(v model.Var, ignored []model.Term) bool {
	isOther := func(term model.Term) bool {
		return term.Coefficient < 0 && r.isTime(term.Var) && !slices.Contains(ignored, term.Var.Times(1))
	}
	return slices.ContainsFunc(r.root.linears.Of(int32(v)), func(i int32) bool {
		l := &r.model.Linears[i]
		return findCoefficient(l, v) > 0 && (r.root.holds(l.If) || r.roles[l.If.Var].kind == attribute) && slices.ContainsFunc(l.Terms, isOther)
	})
}

func findCoefficient(l *model.Linear, v model.Var) int64 {
	return l.Terms[slices.IndexFunc(l.Terms, func(term model.Term) bool { return term.Var == v })].Coefficient
}

// findAliases converts each unassigned time at a fixed distance from a point to a point, and
// reports whether there was any.
func (r *reader) findAliases() (found bool) {
	for v := range r.roles {
		if r.roles[v].kind == unassignedTime && r.findAlias(model.Var(v)) {
			found = true
		}
	}
	return found
}

func (r *reader) findAlias(v model.Var) bool {
	// Treating v as a temporary task turns its linear constraints into arcs.
	task := r.findOrAddTask(v)
	r.tasks[task].Options = []modelOption{{origin: v}}
	alias, ok := r.findEqualPoint(v, task)
	r.tasks, r.roles[v] = r.tasks[:task], (role{kind: unassignedTime})
	if ok {
		r.roles[v] = alias
	}
	return ok
}

// findEqualPoint returns the unique start, or else end, of a task that is at a fixed distance from
// v in all options.
func (r *reader) findEqualPoint(v model.Var, task int32) (role, bool) {
	const maxPairs = 1 << 16 // A time with more pairs of arcs is a milestone, not an alias.
	for _, atEnd := range [2]bool{false, true} {
		incoming, outgoing := r.listArcs(v, task, atEnd)
		if len(incoming)*len(outgoing) > maxPairs {
			break
		}
		var aliases []role
		for _, in := range incoming {
			isReverseArc := func(out problem.Arc) bool { return out.To == in.From && out.ToEnd == in.FromEnd && out.Lag == -in.Lag }
			if (len(aliases) == 0 || aliases[0].task == in.From) && slices.ContainsFunc(outgoing, isReverseArc) {
				aliases = append(aliases, role{kind: point, task: in.From, atEnd: in.FromEnd, offset: in.Lag})
			}
		}
		if len(slices.Compact(aliases)) == 1 {
			return aliases[0], true
		}
	}
	return role{}, false
}

// listArcs converts the linear constraints on v, the only variable of task, to arcs. atEnd applies
// to both ends of each arc.
func (r *reader) listArcs(v model.Var, task int32, atEnd bool) (incoming, outgoing []problem.Arc) {
	for _, i := range r.root.linears.Of(int32(v)) {
		s, ok := r.splitByRole(&r.model.Linears[i], 0)
		if !ok {
			continue
		}
		if arc, ok := r.buildArc(s, atEnd, atEnd); ok && arc.To == task {
			incoming = append(incoming, arc)
		} else if ok {
			outgoing = append(outgoing, arc)
		}
	}
	return incoming, outgoing
}

// applyDomain tightens a task's windows to the domain of its point v.
func (r *reader) applyDomain(v model.Var) {
	role := r.roles[v]
	for k := range r.tasks[role.task].Options {
		o := &r.tasks[role.task].Options[k]
		if o.Absent || !r.isActivePoint(o, v) {
			continue
		}
		d, shift := r.domainIn(o, v), role.offset
		first := d.lo - shift
		if role.atEnd {
			first, shift = o.EarliestStartFor(first), shift+o.Duration
		}
		o.Earliest, o.Latest = max(o.Earliest, first), min(o.Latest, d.hi-shift)
	}
}

// isActivePoint reports whether point v applies in option o. The times of one alternative do not
// apply when the task runs in another.
func (r *reader) isActivePoint(o *modelOption, v model.Var) bool {
	if o.outcome == nil || o.Absent {
		return true
	}
	isUsed := false
	for _, u := range r.tasks[r.roles[v].task].uses {
		if u.Origin == v || u.End == v {
			isUsed = true
			if !r.refutes(o, u.Presence) {
				return true
			}
		}
	}
	return !isUsed
}
