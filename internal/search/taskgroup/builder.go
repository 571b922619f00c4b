package taskgroup

import (
	"slices"

	"github.com/cumulus-solver/cumulus/model"
)

const (
	// maxLocalScope is the variable count above which a constraint, such as a budget, does not
	// connect its variables.
	maxLocalScope = 12
	// maxGroupSize limits the task variables that sharing or alternatives merge into one group.
	maxGroupSize = 64
)

type builder struct {
	*Index
	// localScopes holds the unfixed variables of each constraint within maxLocalScope.
	localScopes [][]model.Var
	// parent and setSize are a union-find structure on the variables.
	parent  []model.Var
	setSize []int
}

func newBuilder(m *model.Model) *builder {
	count := len(m.Domains) + 1
	b := &builder{
		Index:  &Index{Model: m, GroupOf: slices.Repeat([]int{None}, count), ConstraintsOf: make([][]Constraint, count)},
		parent: make([]model.Var, count), setSize: slices.Repeat([]int{1}, count),
	}
	for v := range b.parent {
		b.parent[v] = model.Var(v)
	}
	return b
}

func (b *builder) isFixed(v model.Var) bool { return b.Model.Domain(v).Fixed() }

func (b *builder) addConstraint(c Constraint, variables []model.Var) {
	slices.Sort(variables)
	variables = slices.DeleteFunc(slices.Compact(variables), b.isFixed)
	for _, v := range variables {
		b.ConstraintsOf[v] = append(b.ConstraintsOf[v], c)
	}
	if c.Kind != Cumulative && c.Kind != SoftCumulative && len(variables) <= maxLocalScope {
		b.localScopes = append(b.localScopes, variables)
	}
}

func (b *builder) findRoot(v model.Var) model.Var {
	for b.parent[v] != v {
		b.parent[v] = b.parent[b.parent[v]]
		v = b.parent[v]
	}
	return v
}

// mergeSets merges the sets of variables, except where the result would exceed maxSize.
func (b *builder) mergeSets(variables []model.Var, maxSize int) {
	for _, v := range variables {
		if first, other := b.findRoot(variables[0]), b.findRoot(v); first != other && b.setSize[first]+b.setSize[other] <= maxSize {
			b.parent[other] = first
			b.setSize[first] += b.setSize[other]
		}
	}
}

func (b *builder) buildGroups() {
	entries, scopes := b.collectEntries()
	isPresence := map[model.Lit]bool{}
	for i, entry := range entries {
		b.mergeSets(scopes[i], maxGroupSize)
		isPresence[entry.Presence] = slices.Contains(scopes[i], entry.Presence.Var)
	}
	b.mergeAlternatives(isPresence)
	groupByRoot := map[model.Var]int{}
	for i, entry := range entries {
		root := b.findRoot(scopes[i][0])
		if _, exists := groupByRoot[root]; !exists {
			groupByRoot[root], b.Groups = len(b.Groups), append(b.Groups, Group{})
		}
		group := groupByRoot[root]
		b.Groups[group].Entries = append(b.Groups[group].Entries, entry)
		for _, v := range scopes[i] {
			if b.GroupOf[v] == None {
				b.addVariables(group, v)
			}
		}
	}
}

// collectEntries returns the entries that have unfixed variables, and those variables. It omits a
// variable that tasks with many different origins share, such as a common end.
func (b *builder) collectEntries() (entries []Entry, scopes [][]model.Var) {
	origins := make([][]model.Var, len(b.parent))
	for _, c := range b.Model.Cumulatives {
		for _, t := range c.Tasks {
			for _, v := range ListFields(t) {
				if len(origins[v]) < maxGroupSize/2 && !slices.Contains(origins[v], t.Origin) {
					origins[v] = append(origins[v], t.Origin)
				}
			}
		}
	}
	for resource, c := range b.Model.Cumulatives {
		for _, t := range c.Tasks {
			fields := ListFields(t)
			scope := slices.DeleteFunc(fields[:], func(v model.Var) bool { return b.isFixed(v) || len(origins[v]) == maxGroupSize/2 })
			if len(scope) > 0 {
				entries, scopes = append(entries, Entry{t, resource}), append(scopes, scope)
			}
		}
	}
	return entries, scopes
}

// mergeAlternatives merges the optional tasks of which a clause or a sum requires at least one.
func (b *builder) mergeAlternatives(isPresence map[model.Lit]bool) {
	var alternatives []model.Var
	for _, clause := range b.Model.Clauses {
		alternatives = alternatives[:0]
		for _, l := range clause {
			if isPresence[l] {
				alternatives = append(alternatives, l.Var)
			}
		}
		b.mergeSets(alternatives, maxGroupSize)
	}
	for _, l := range b.Model.Linears {
		alternatives = alternatives[:0]
		for _, term := range l.Terms {
			if term.Coefficient == -1 && l.Bound >= -1 && len(l.Terms) <= maxLocalScope && isPresence[term.Var.AtLeast(1)] {
				alternatives = append(alternatives, term.Var)
			}
		}
		b.mergeSets(alternatives, maxGroupSize)
	}
}

func (b *builder) addVariables(group int, variables ...model.Var) {
	b.Groups[group].Variables = append(b.Groups[group].Variables, variables...)
	for _, v := range variables {
		b.GroupOf[v] = group
	}
}

// assignAuxiliaryVariables splits the remaining variables into the components that local
// constraints connect, and assigns each component to the groups that it shares a constraint with.
func (b *builder) assignAuxiliaryVariables() {
	b.Global = b.findHighDegreeVariables()
	isAuxiliary := make([]bool, len(b.parent))
	for v := range isAuxiliary {
		_, isGlobal := slices.BinarySearch(b.Global, model.Var(v))
		isAuxiliary[v] = b.GroupOf[v] == None && !b.isFixed(model.Var(v)) && !isGlobal
	}
	adjacentGroups := b.connectComponents(isAuxiliary)
	members := make([][]model.Var, len(b.parent))
	for v := range model.Var(len(b.parent)) {
		if isAuxiliary[v] {
			members[b.findRoot(v)] = append(members[b.findRoot(v)], v)
		}
	}
	for root, variables := range members {
		slices.Sort(adjacentGroups[root])
		switch groups := slices.Compact(adjacentGroups[root]); len(groups) {
		case 0:
			b.Global = append(b.Global, variables...)
		case 1:
			b.addVariables(groups[0], variables...)
		default:
			for _, group := range groups {
				b.Groups[group].Components = append(b.Groups[group].Components, len(b.Components))
			}
			b.Components = append(b.Components, variables)
		}
	}
}

// connectComponents merges the auxiliary variables of each local constraint. It returns, by root
// variable, the groups in the constraints of that component, with duplicates.
func (b *builder) connectComponents(isAuxiliary []bool) (adjacentGroups [][]int) {
	var auxiliary []model.Var
	for _, scope := range b.localScopes {
		auxiliary = slices.DeleteFunc(append(auxiliary[:0], scope...), func(v model.Var) bool { return !isAuxiliary[v] })
		b.mergeSets(auxiliary, len(b.parent))
	}
	adjacentGroups = make([][]int, len(b.parent))
	for _, scope := range b.localScopes {
		first := slices.IndexFunc(scope, func(v model.Var) bool { return isAuxiliary[v] })
		if first < 0 {
			continue
		}
		root := b.findRoot(scope[first])
		for _, v := range scope {
			if b.GroupOf[v] != None {
				adjacentGroups[root] = append(adjacentGroups[root], b.GroupOf[v])
			}
		}
	}
	return adjacentGroups
}

// findHighDegreeVariables returns the variables that would connect most groups, in ascending order.
// If there are about as many as groups, each belongs to one task, and it returns none.
func (b *builder) findHighDegreeVariables() (variables []model.Var) {
	minDegree := max(16, len(b.Groups)/4)
	for v, constraints := range b.ConstraintsOf {
		if b.GroupOf[v] == None && len(constraints) >= minDegree {
			variables = append(variables, model.Var(v))
		}
	}
	if 2*len(variables) >= len(b.Groups) {
		return nil
	}
	return variables
}
