package components

import (
	"cmp"
	"slices"

	"github.com/cumulus-solver/cumulus/internal/presolve/normal"
	"github.com/cumulus-solver/cumulus/model"
)

// A Part is an independent subproblem.
type Part struct {
	Model *model.Model
	// Variables maps each variable of the part to the original variable.
	Variables []model.Var
}

// A Split is a decomposition of a model. Unless it is Relaxed, any solutions of its parts combine
// to a solution of the model.
type Split struct {
	Parts []Part
	// ObjectiveIsMax is true if the model's objective is the maximum of the parts' objectives
	// instead of their sum.
	ObjectiveIsMax bool
	// Relaxed is true if the parts only bound the model, and their solutions may conflict.
	Relaxed  bool
	original *model.Model
}

// SplitModel decomposes m, which must be in normal form. It returns nil unless at least two parts
// have more than one variable. If speculative, it also separates tasks that can overlap only if
// some task is delayed unnecessarily.
func SplitModel(m *model.Model, speculative bool) *Split {
	if len(m.Calendars)+len(m.SoftCumulatives) > 0 {
		return nil // the dependencies that these constraints create are not tracked
	}
	s := &splitter{Model: m.Fork(), speculative: speculative, parent: make([]model.Var, len(m.Domains)+1)}
	s.shared = applyLocks(s.Model)
	for v := range s.parent {
		s.parent[v] = model.Var(v)
	}
	noSubmodel := func(model.Var) *model.Model { return nil }
	s.distributeConstraints(noSubmodel)
	for _, c := range m.Cumulatives {
		s.clusters = append(s.clusters, s.splitCumulative(c)...)
	}
	for _, c := range s.clusters {
		s.unionCumulative(c, noSubmodel)
	}
	partOf, count := s.numberParts()
	if count < 3 {
		return nil
	}
	// The submodels use the variables of m until they are renumbered.
	submodels := make([]model.Model, count)
	s.distributeConstraints(func(v model.Var) *model.Model { return &submodels[partOf[s.findRoot(v)]] })
	for _, term := range m.Objective {
		submodel := &submodels[partOf[s.findRoot(term.Var)]]
		submodel.Objective = append(submodel.Objective, term)
	}
	split := &Split{ObjectiveIsMax: len(m.Objective) == 1 && s.shared[m.Objective[0].Var], Relaxed: s.relaxed, original: m}
	r := renumbering{original: s.Model, local: make([]model.Var, len(s.parent))}
	for _, submodel := range submodels {
		if split.ObjectiveIsMax {
			submodel.Objective = m.Objective
		}
		split.Parts = append(split.Parts, r.buildPart(&submodel))
	}
	return split
}

// Restrict projects an assignment of the original model onto p, and returns nil for nil. The
// projection of a solution is a solution of p.
func (p Part) Restrict(original model.Assignment) (projected model.Assignment) {
	if original != nil {
		for local, v := range p.Variables {
			projected = append(projected, min(original[v], p.Model.Domain(model.Var(local)).Max))
		}
	}
	return projected
}

// Join combines one solution of each part into an assignment of the original model.
func (s *Split) Join(solutions []model.Assignment) model.Assignment {
	original := make(model.Assignment, len(s.original.Domains)+1)
	for i, d := range s.original.Domains {
		original[i+1] = d.Min
	}
	for k, part := range s.Parts {
		for local, v := range part.Variables {
			original[v] = max(original[v], solutions[k][local])
		}
	}
	return original
}

func listTaskVariables(t model.Task) []model.Var {
	return []model.Var{t.Origin, t.Duration, t.End, t.Height, t.Presence.Var}
}

type splitter struct {
	*model.Model
	speculative, relaxed bool
	// shared marks the variables that every part gets a copy of.
	shared   []bool
	clusters []model.Cumulative
	// parent is a union-find forest over the variables.
	parent []model.Var
}

func (s *splitter) isLinking(v model.Var) bool { return !s.shared[v] && !s.Domain(v).Fixed() }

func (s *splitter) findRoot(v model.Var) model.Var {
	for s.parent[v] != v {
		s.parent[v] = s.parent[s.parent[v]]
		v = s.parent[v]
	}
	return v
}

// union merges v, if it is linking, into the set of root, which may be 0. It returns the root of
// the result.
func (s *splitter) union(root, v model.Var) model.Var {
	if !s.isLinking(v) {
		return root
	}
	v = s.findRoot(v)
	s.parent[v] = cmp.Or(root, v)
	return s.parent[v]
}

// distributeConstraints merges the variables of each constraint that is not entailed, and adds the
// constraint to submodelOf(root), unless that is nil.
func (s *splitter) distributeConstraints(submodelOf func(root model.Var) *model.Model) {
	entailed := func(l model.Lit) bool { return normal.Entails(s.Model, l) }
	for _, c := range s.clusters {
		if submodel := s.unionCumulative(c, submodelOf); submodel != nil {
			submodel.Cumulatives = append(submodel.Cumulatives, c)
		}
	}
	for _, l := range s.Linears {
		if _, maxValue := s.Range(l.Terms); maxValue <= l.Bound || entailed(l.If.Not()) {
			continue
		}
		root := s.union(0, l.If.Var)
		for _, t := range l.Terms {
			root = s.union(root, t.Var)
		}
		if submodel := submodelOf(root); submodel != nil {
			submodel.Linears = append(submodel.Linears, l)
		}
	}
	for _, clause := range s.Clauses {
		if slices.ContainsFunc(clause, entailed) {
			continue
		}
		var root model.Var
		for _, l := range clause {
			root = s.union(root, l.Var)
		}
		if submodel := submodelOf(root); submodel != nil {
			submodel.Clauses = append(submodel.Clauses, clause)
		}
	}
}

func (s *splitter) unionCumulative(c model.Cumulative, submodelOf func(model.Var) *model.Model) *model.Model {
	var load int64
	for _, t := range c.Tasks {
		load += s.Domain(t.Height).Max
	}
	if load <= s.Domain(c.Limit).Min {
		return nil
	}
	root := s.union(0, c.Limit)
	for _, t := range c.Tasks {
		for _, v := range listTaskVariables(t) {
			root = s.union(root, v)
		}
	}
	return submodelOf(root)
}

// numberParts assigns a part index to each root. Part 0 collects the isolated variables, which need
// no search.
func (s *splitter) numberParts() (partOf []int, count int) {
	partOf = make([]int, len(s.parent))
	for v := range model.Var(len(s.parent)) {
		if root := s.findRoot(v); root != v && partOf[root] == 0 {
			count++
			partOf[root] = count
		}
	}
	return partOf, 1 + count
}
