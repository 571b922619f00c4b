package components

import "github.com/cumulus-solver/cumulus/model"

// A renumbering gives a submodel its own consecutive variables.
type renumbering struct {
	original *model.Model
	part     Part
	// local maps each original variable to the part's variable, or 0.
	local []model.Var
}

// buildPart copies the constraints of submodel, and renumbers their variables.
func (r *renumbering) buildPart(submodel *model.Model) Part {
	m := submodel.Clone()
	r.part = Part{Model: m, Variables: []model.Var{0}}
	for k := range m.Cumulatives {
		c := &m.Cumulatives[k]
		for i := range c.Tasks {
			t := &c.Tasks[i]
			r.renumberVariables(&t.Origin, &t.Duration, &t.End, &t.Height, &t.Presence.Var)
		}
		r.renumberVariables(&c.Limit)
	}
	for k := range m.Linears {
		r.renumberTerms(m.Linears[k].Terms)
		r.renumberVariables(&m.Linears[k].If.Var)
	}
	for _, clause := range m.Clauses {
		for i := range clause {
			r.renumberVariables(&clause[i].Var)
		}
	}
	r.renumberTerms(m.Objective)
	for _, v := range r.part.Variables {
		r.local[v] = 0
	}
	return r.part
}

func (r *renumbering) renumberTerms(terms []model.Term) {
	for i := range terms {
		r.renumberVariables(&terms[i].Var)
	}
}

func (r *renumbering) renumberVariables(variables ...*model.Var) {
	for _, v := range variables {
		if *v != 0 && r.local[*v] == 0 {
			d := r.original.Domain(*v)
			r.local[*v], r.part.Variables = r.part.Model.Int(d.Name, d.Min, d.Max), append(r.part.Variables, *v)
		}
		*v = r.local[*v]
	}
}
