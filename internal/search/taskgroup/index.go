package taskgroup

import "github.com/cumulus-solver/cumulus/model"

// An Index lists the groups of a model, and the constraints of each variable. It is read-only.
type Index struct {
	Model  *model.Model
	Groups []Group
	// GroupOf holds, by variable, the index of the group that lists it in Variables, or [None].
	GroupOf []int
	// Components holds the connected sets of auxiliary variables that depend on several groups.
	Components [][]model.Var
	// Global lists the unfixed variables that depend on no group or on most, such as a makespan.
	Global []model.Var
	// ConstraintsOf is indexed by variable. It omits the fixed variables.
	ConstraintsOf [][]Constraint
}

// None is the group index of a variable without a group.
const None = -1

// A Group is a set of cumulative entries that share variables or are alternatives.
type Group struct {
	Entries []Entry
	// Variables lists the unfixed variables of Entries, and the auxiliary variables that depend on
	// this group only.
	Variables []model.Var
	// Components holds indexes into [Index.Components].
	Components []int
}

// An Entry is a task of the cumulative with the index Resource.
type Entry struct {
	model.Task
	Resource int
}

// A Constraint identifies a constraint by its kind and its index in the model's list of that kind.
type Constraint struct {
	Kind  Kind
	Index int32
}

// A Kind is a type of constraint.
type Kind uint8

// The kinds.
const (
	Clause Kind = iota
	Linear
	Calendar
	Cumulative
	SoftCumulative
)

// NewIndex indexes m, which must be in normal form.
func NewIndex(m *model.Model) *Index {
	b := newBuilder(m)
	for i, clause := range m.Clauses {
		variables := make([]model.Var, len(clause))
		for k, l := range clause {
			variables[k] = l.Var
		}
		b.addConstraint(Constraint{Clause, int32(i)}, variables)
	}
	for i, l := range m.Linears {
		variables := append(make([]model.Var, 0, len(l.Terms)+1), l.If.Var)
		for _, term := range l.Terms {
			variables = append(variables, term.Var)
		}
		b.addConstraint(Constraint{Linear, int32(i)}, variables)
	}
	for i, c := range m.Calendars {
		b.addConstraint(Constraint{Calendar, int32(i)}, []model.Var{c.Origin, c.Duration, c.End, c.Work, c.If.Var})
	}
	for i, c := range m.Cumulatives {
		b.addConstraint(Constraint{Cumulative, int32(i)}, listVariables(c.Limit, c.Tasks))
	}
	for i, c := range m.SoftCumulatives {
		variables := listVariables(c.Capacity, c.Tasks)
		for _, term := range c.Budget {
			variables = append(variables, term.Var)
		}
		b.addConstraint(Constraint{SoftCumulative, int32(i)}, variables)
	}
	b.buildGroups()
	b.assignAuxiliaryVariables()
	return b.Index
}

func listVariables(limit model.Var, tasks []model.Task) []model.Var {
	variables := []model.Var{limit}
	for _, t := range tasks {
		fields := ListFields(t)
		variables = append(variables, fields[:]...)
	}
	return variables
}

// ListFields returns the variables of t, with 0 for an omitted one.
func ListFields(t model.Task) [5]model.Var {
	return [...]model.Var{t.Origin, t.Duration, t.End, t.Height, t.Presence.Var}
}

// IsActive reports whether t uses its resource in solution.
func IsActive(t model.Task, solution model.Assignment) bool {
	return solution.Holds(t.Presence) && solution[t.Duration] > 0 && solution[t.Height] > 0
}
