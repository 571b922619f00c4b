package extract

import (
	"slices"

	"github.com/cumulus-solver/cumulus/model"
)

// findExactlyOneGroups returns the sets of mutually exclusive Booleans of which a clause or a sum
// requires one.
func (p *prober) findExactlyOneGroups() (groups [][]model.Lit) {
	addGroup := func(literals []model.Lit) {
		literals = slices.DeleteFunc(slices.Clone(literals), func(l model.Lit) bool { return p.root.holds(l.Not()) })
		if len(literals) < 2 || len(literals) > maxLiterals || !p.canProbe() || p.areOrderLiterals(literals) {
			return
		}
		for k, l := range literals {
			if !p.root.isBoolean(l.Var) || p.groupIDs[l.Var] != 0 || (k > 0 && !p.areExclusive(literals[0], l)) {
				return
			}
		}
		groups = append(groups, literals)
		for _, l := range literals {
			p.groupIDs[l.Var] = int32(len(groups))
		}
	}
	for _, clause := range p.model.Clauses {
		if !slices.ContainsFunc(clause, func(l model.Lit) bool { d := p.root.domains[l.Var]; return d.hi-d.lo > 1 }) {
			addGroup(clause)
		}
	}
	for i := range p.model.Linears {
		if l := &p.model.Linears[i]; p.isCardinalityOne(l, -1) {
			literals := make([]model.Lit, len(l.Terms))
			for k, term := range l.Terms {
				literals[k] = term.Var.AtLeast(1)
			}
			addGroup(literals)
		}
	}
	return groups
}

// isCardinalityOne reports whether l requires that at most one (sign 1) or at least one (sign -1)
// of its variables is true.
func (p *prober) isCardinalityOne(l *model.Linear, sign int64) bool {
	return l.Bound == sign && p.root.holds(l.If) &&
		!slices.ContainsFunc(l.Terms, func(term model.Term) bool { return term.Coefficient != sign })
}

func (p *prober) areExclusive(a, b model.Lit) bool {
	// Scan the shorter list: a task that all others require occurs in a clause with each of them.
	clauses := p.root.clauses.Of(int32(a.Var))
	if others := p.root.clauses.Of(int32(b.Var)); len(others) < len(clauses) {
		clauses = others
	}
	p.root.steps += len(clauses) + len(p.root.linears.Of(int32(b.Var)))
	for _, i := range clauses {
		if clause := p.model.Clauses[i]; len(clause) == 2 && slices.Contains(clause, a.Not()) && slices.Contains(clause, b.Not()) {
			return true
		}
	}
	return !a.Upper && !b.Upper && slices.ContainsFunc(p.root.linears.Of(int32(b.Var)), func(i int32) bool {
		_, shared := slices.BinarySearch(p.root.linears.Of(int32(a.Var)), i)
		return shared && p.isCardinalityOne(&p.model.Linears[i], 1)
	})
}

// areAlternatives reports whether the tasks are the modes of one task: no two are present together,
// and they have the same predecessors and successors.
func (p *prober) areAlternatives(tasks []int32, outcomes []*outcome) bool {
	for _, outcome := range outcomes {
		o, presentCount := &modelOption{outcome: outcome}, 0
		for _, task := range tasks {
			if slices.ContainsFunc(p.tasks[task].uses, func(u resourceUse) bool { return !p.refutes(o, u.Presence) }) {
				presentCount++
			}
		}
		if presentCount > 1 {
			return false
		}
	}
	first := p.listNeighbours(tasks[0])
	return !slices.ContainsFunc(tasks[1:], func(task int32) bool { return !slices.Equal(first, p.listNeighbours(task)) })
}

// listNeighbours returns sorted keys for the times that share a linear constraint with task, and
// their signs. All tasks of an exactly-one group have one key.
func (p *prober) listNeighbours(task int32) (keys []int64) {
	u := p.tasks[task].uses[0]
	for _, i := range slices.Concat(p.root.linears.Of(int32(u.Origin)), p.root.linears.Of(int32(u.End))) {
		for _, term := range p.model.Linears[i].Terms {
			role, key := p.roles[term.Var], int64(term.Var)
			if !p.isTime(term.Var) || (role.kind == point && role.task == task) {
				continue
			}
			if role.kind == point {
				if group := p.groupIDs[p.tasks[role.task].uses[0].Presence.Var]; group != 0 {
					key = -int64(group)
				}
			}
			keys = append(keys, 2*key+min(max(term.Coefficient, 0), 1))
		}
	}
	slices.Sort(keys)
	return slices.Compact(keys)
}

// dropMerged removes the tasks that have become options of others.
func (p *prober) dropMerged() {
	if len(p.mergedInto) == 0 {
		return
	}
	newIndices, kept := make([]int32, len(p.tasks)), p.tasks[:0]
	for task, t := range p.tasks {
		if _, isMerged := p.mergedInto[int32(task)]; !isMerged {
			newIndices[task], kept = int32(len(kept)), append(kept, t)
		}
	}
	for task, target := range p.mergedInto {
		newIndices[task] = newIndices[target]
	}
	p.tasks = kept
	for v := range p.roles {
		p.roles[v].task = newIndices[p.roles[v].task]
	}
}
