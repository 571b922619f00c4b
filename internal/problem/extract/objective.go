package extract

import (
	"slices"

	"github.com/cumulus-solver/cumulus/internal/algo/arith"
	"github.com/cumulus-solver/cumulus/internal/problem"
	"github.com/cumulus-solver/cumulus/model"
)

// expandObjective replaces each variable that is defined by a sum with the terms of that sum.
func (r *reader) expandObjective(objective []model.Term) (leaves []model.Term) {
	pending, expanded := slices.Clone(objective), map[model.Var]bool{}
	for i := 0; i < len(pending); i++ {
		term := pending[i]
		l := r.findDefinition(term)
		if l == nil || expanded[term.Var] {
			leaves = append(leaves, term)
			continue
		}
		expanded[term.Var] = true
		weight := max(term.Coefficient, -term.Coefficient)
		r.Constant = arith.AddProduct(r.Constant, -weight, l.Bound)
		for _, part := range l.Terms {
			if part.Var != term.Var {
				pending = append(pending, part.Var.Times(arith.AddProduct(0, weight, part.Coefficient)))
			}
		}
		if r.roles[term.Var].kind == unassignedTime {
			r.roles[term.Var].kind = unknown
		}
	}
	return leaves
}

// findDefinition returns the only linear constraint that limits the improvement of term. It returns
// nil if there are several, or if the constraint only bounds the time of a task.
func (r *reader) findDefinition(term model.Term) (definition *model.Linear) {
	if r.roles[term.Var].kind > unassignedTime || r.root.isBoolean(term.Var) {
		return nil
	}
	for _, i := range r.root.linears.Of(int32(term.Var)) {
		if l := &r.model.Linears[i]; (findCoefficient(l, term.Var) < 0) == (term.Coefficient > 0) {
			if definition != nil || !r.root.holds(l.If) || arith.Abs(findCoefficient(l, term.Var)) != 1 {
				return nil
			}
			definition = l
		}
	}
	if definition == nil || (r.isTime(term.Var) && r.precedesOthers(term.Var, definition.Terms)) {
		return nil
	}
	// A tardiness is at least a time minus a due date, and has its own lower bound.
	minSum, _ := r.model.Range(definition.Terms)
	domain := r.root.domains[term.Var]
	timeCount := 0
	for _, part := range definition.Terms {
		if part.Var != term.Var && r.isTime(part.Var) {
			timeCount++
		}
	}
	if timeCount == 1 && minSum+(domain.hi-domain.lo) < definition.Bound {
		return nil
	}
	return definition
}

// readObjective converts each leaf to a constant, a price or a term.
func (r *reader) readObjective() bool {
	limits := map[model.Var]int{}
	for k, resource := range r.Resources {
		if resource.MinCapacity < resource.MaxCapacity {
			limits[r.limits[k]] = k
		}
	}
	for _, leaf := range r.leaves {
		role, d := r.roles[leaf.Var], r.root.domains[leaf.Var]
		resource, isLimit := limits[leaf.Var]
		switch {
		case role.kind == loadCost && leaf.Coefficient > 0:
		case isLimit && leaf.Coefficient > 0:
			r.Resources[resource].Price += leaf.Coefficient
		case role.kind == attribute:
			for k := range r.tasks[role.task].Options {
				o := &r.tasks[role.task].Options[k]
				o.Price += r.domainIn(o, leaf.Var).minProduct(leaf.Coefficient)
			}
		case role.kind == point:
			charge := problem.Charge{Task: role.task, AtEnd: role.atEnd, Slope: leaf.Coefficient, Offset: leaf.Coefficient * role.offset}
			r.Terms = append(r.Terms, problem.Term{Weight: 1, Floor: problem.NoFloor, Charges: []problem.Charge{charge}})
		default:
			if term := r.buildTerm(leaf); len(term.Charges) > 0 {
				r.Terms, r.Constant = append(r.Terms, term), r.Constant+min(leaf.Coefficient, 0)
			} else {
				r.Constant += d.minProduct(leaf.Coefficient)
			}
		}
	}
	return true
}

// buildTerm collects the constraints by which task times bound the leaf's variable from below. For a
// Boolean that is maximised, the term is the loss if it is false.
func (r *reader) buildTerm(leaf model.Term) problem.Term {
	v := leaf.Var
	term := problem.Term{Weight: leaf.Coefficient, Floor: r.root.domains[v].lo}
	relaxation := v.AtLeast(1)
	if leaf.Coefficient < 0 && r.root.isBoolean(v) {
		term.Weight, relaxation = -leaf.Coefficient, relaxation.Not()
	}
	if term.Weight <= 0 || r.root.domains[v].isFixed() {
		return term
	}
	addCharge := func(l *model.Linear, excluded model.Var, step bool) {
		if c, ok := r.buildCharge(l, excluded); ok {
			c.Step = step
			term.Charges = append(term.Charges, c)
		}
	}
	for _, i := range r.root.linears.Of(int32(v)) {
		if l := &r.model.Linears[i]; leaf.Coefficient > 0 && findCoefficient(l, v) == -1 {
			addCharge(l, v, false)
		}
	}
	if !r.root.isBoolean(v) {
		return term
	}
	// A Boolean that relaxes a bound on a time is charged as soon as the bound is violated.
	for _, i := range r.root.guarded.Of(int32(v)) {
		if l := r.model.Linears[i]; l.If == relaxation.Not() {
			l.If = model.Lit{}
			addCharge(&l, 0, true)
		}
	}
	for _, i := range r.root.clauses.Of(int32(v)) {
		if l, ok := r.readRelaxedBound(r.model.Clauses[i], relaxation); ok {
			addCharge(&l, 0, true)
		}
	}
	return term
}

// buildCharge converts a linear constraint on one task to the amount by which it is violated.
func (r *reader) buildCharge(l *model.Linear, excluded model.Var) (problem.Charge, bool) {
	s, ok := r.splitByRole(l, excluded)
	if !ok || s.pointCount != 1 || s.isRelaxed {
		return problem.Charge{}, false
	}
	term, ok := r.buildTaskTerm(&s, s.points[0], true)
	if !ok || term.attributeCount != len(s.attributes) || !r.entails(term.sampleOption, s.condition) {
		return problem.Charge{}, false
	}
	return problem.Charge{
		Task: term.task, AtEnd: term.atEnd, Present: term.needsPresence, Slope: s.points[0].Coefficient, Offset: term.offset - s.bound,
	}, true
}

// readRelaxedBound converts a clause of relaxation, a bound on a point and at most one more literal
// to the linear constraint that holds if relaxation is false.
func (r *reader) readRelaxedBound(clause model.Clause, relaxation model.Lit) (l model.Linear, ok bool) {
	for _, literal := range clause {
		isPoint := r.roles[literal.Var].kind == point
		switch {
		case literal == relaxation:
			ok = true
		case isPoint && l.Terms == nil && literal.Upper:
			l.Terms, l.Bound = []model.Term{literal.Var.Times(1)}, literal.Value
		case isPoint && l.Terms == nil:
			l.Terms, l.Bound = []model.Term{literal.Var.Times(-1)}, -literal.Value
		case l.If.Var == 0:
			l.If = literal.Not()
		default:
			return l, false
		}
	}
	return l, ok
}
