package model

import (
	"fmt"
	"strings"

	"github.com/cumulus-solver/cumulus/internal/algo/sliceutil"
)

// A Group records the primitive constraints that one call added, such as [Model.AddAllDifferent]
// or [Model.AddNamed], so that errors can name that call. It does not affect the solutions.
type Group struct {
	// Kind is the type of the constraint, such as "all-different", and Name the caller's name for it.
	Kind string `json:"Kind"`
	Name string `json:"Name"`
	// Cumulatives, Linears and Clauses are half-open index ranges in the model's fields of the same
	// names.
	Cumulatives [2]int `json:"Cumulatives"`
	Linears     [2]int `json:"Linears"`
	Clauses     [2]int `json:"Clauses"`
}

// AddNamed calls addConstraints, and gives name to the unnamed cumulatives, linear constraints and
// clauses that it adds to m. A [Violation] of one of them then reports that name.
func (m *Model) AddNamed(name string, addConstraints func()) {
	m.addGroup("constraint", name, func(builder) { addConstraints() })
}

func (m *Model) addGroup(kind, name string, addConstraints func(builder)) {
	g := Group{Kind: kind, Name: name}
	g.Cumulatives[0], g.Linears[0], g.Clauses[0] = len(m.Cumulatives), len(m.Linears), len(m.Clauses)
	addConstraints(builder{m})
	g.Cumulatives[1], g.Linears[1], g.Clauses[1] = len(m.Cumulatives), len(m.Linears), len(m.Clauses)
	m.Groups = append(m.Groups, g)
}

// identifyConstraint returns the label and the name by which the user knows a "cumulative", "linear"
// or "clause": its own name, or else that of the innermost named group, or else its outermost group.
func (m *Model) identifyConstraint(kind, ownName string, index int) (label, name string) {
	label, name = formatLabel(kind, ownName, index), ownName
	countByKind := map[string]int{}
	for _, g := range m.Groups {
		indexRange := g.Clauses
		switch kind {
		case "cumulative":
			indexRange = g.Cumulatives
		case "linear":
			indexRange = g.Linears
		}
		if name == "" && indexRange[0] <= index && index < indexRange[1] {
			label, name = formatLabel(g.Kind, g.Name, countByKind[g.Kind]), g.Name
		}
		countByKind[g.Kind]++
	}
	return label, name
}

// labelError prefixes err with the label of a constraint.
func (m *Model) labelError(kind, name string, index int, err error) error {
	label, _ := m.identifyConstraint(kind, name, index)
	return fmt.Errorf("%s: %w", label, err)
}

// getName returns the name of v or, if it has none, its number.
func (m *Model) getName(v Var) string {
	if name := m.domainOrZero(v).Name; name != "" {
		return name
	}
	return fmt.Sprint("variable ", v)
}

func (m *Model) formatLiteral(l Lit) string {
	if l.Upper {
		return fmt.Sprintf("%s <= %d", m.getName(l.Var), l.Value)
	}
	return fmt.Sprintf("%s >= %d", m.getName(l.Var), l.Value)
}

// formatValues returns the values of the first few variables, in parentheses after a space.
func (m *Model) formatValues(a Assignment, variables []Var) string {
	const maxCount = 10
	if len(variables) == 0 {
		return ""
	}
	values := sliceutil.Map(variables[:min(len(variables), maxCount)], func(v Var) string {
		return fmt.Sprintf("%q is %d", m.getName(v), a[v])
	})
	if len(variables) > maxCount {
		values = append(values, fmt.Sprintf("and %d more", len(variables)-maxCount))
	}
	return " (" + strings.Join(values, ", ") + ")"
}
