package translate

import "github.com/cumulus-solver/cumulus/model"

// A variableMapping maps each variable of a problem to its variable in the model, or to 0 if
// unused.
type variableMapping []model.Var

// visitVariables visits every occurrence of a variable in the constraints and the objective.
func visitVariables(m *model.Model, visit func(*model.Var)) {
	visitResource := func(limit *model.Var, tasks []model.Task) {
		visit(limit)
		for j := range tasks {
			t := &tasks[j]
			for _, v := range [...]*model.Var{&t.Origin, &t.Duration, &t.End, &t.Height, &t.Presence.Var} {
				visit(v)
			}
		}
	}
	for i := range m.Cumulatives {
		visitResource(&m.Cumulatives[i].Limit, m.Cumulatives[i].Tasks)
	}
	for i := range m.SoftCumulatives {
		visitResource(&m.SoftCumulatives[i].Capacity, m.SoftCumulatives[i].Tasks)
		visit(&m.SoftCumulatives[i].Budget[0].Var)
	}
	for i := range m.Linears {
		visit(&m.Linears[i].If.Var)
		for j := range m.Linears[i].Terms {
			visit(&m.Linears[i].Terms[j].Var)
		}
	}
	for _, clause := range m.Clauses {
		for j := range clause {
			visit(&clause[j].Var)
		}
	}
	for i := range m.Objective {
		visit(&m.Objective[i].Var)
	}
}

// countUses counts the occurrences of each variable in the model and in kept.
func (b *builder) countUses(kept []view) []int32 {
	uses := make([]int32, len(b.variables))
	visitVariables(&b.model, func(v *model.Var) { uses[*v]++ })
	for _, x := range kept {
		uses[x.v]++
	}
	return uses
}

// compactModel declares the variables that the model uses, and posts the gaps of their domains as
// clauses. The variables of leading come first, because the engine initially branches in variable
// order.
func (b *builder) compactModel(kept, leading []view) variableMapping {
	uses, mapping := b.countUses(kept), make(variableMapping, len(b.variables))
	declareVariable := func(v model.Var) {
		if v == 0 || uses[v] == 0 || mapping[v] != 0 {
			return
		}
		domain := b.variables[v].domain
		mapping[v] = b.model.Int(b.variables[v].name, domain.hull().lo, domain.hull().hi)
		for i, next := range domain[1:] {
			b.model.AddClause(v.AtMost(domain[i].hi), v.AtLeast(next.lo))
		}
	}
	for _, x := range leading {
		declareVariable(x.v)
	}
	for v := range b.variables {
		declareVariable(model.Var(v))
	}
	visitVariables(&b.model, func(v *model.Var) { *v = mapping[*v] })
	return mapping
}
