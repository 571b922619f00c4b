package model

import (
	"slices"

	"github.com/cumulus-solver/cumulus/internal/algo/sliceutil"
)

// A Model is a set of variables and constraints, with a linear objective. The zero Model is
// empty and ready to use. The methods that build it return no errors: [Model.Validate] reports
// them, and every solver calls it.
//
// The JSON keys of a Model and its parts are the format of model.json in a certificate.
type Model struct {
	// Domains holds the domain of variable v at index v-1.
	Domains []Domain `json:"Domains"`
	// Cumulatives, Linears, Clauses and Calendars hold the primitive constraints.
	Cumulatives []Cumulative `json:"Cumulatives"`
	Linears     []Linear     `json:"Linears"`
	Clauses     []Clause     `json:"Clauses"`
	Calendars   []Calendar   `json:"Calendars,omitempty"`
	// SoftCumulatives bound the costs of loads.
	SoftCumulatives []SoftCumulative `json:"SoftCumulatives,omitempty"`
	// Objective is minimised. If it is empty, every solution is optimal, with the value 0.
	Objective []Term `json:"Objective"`
	// IsMaximization is set by [Model.Maximize]. Objective then holds the negated terms, and
	// solvers negate the values that they report.
	IsMaximization bool `json:"IsMaximization,omitempty"`
	// Groups names constraints in errors.
	Groups []Group `json:"Groups,omitempty"`
}

// Int adds a variable that ranges from lo to hi inclusive.
func (m *Model) Int(name string, lo, hi int64) Var {
	m.Domains = append(m.Domains, Domain{Name: name, Min: lo, Max: hi})
	return Var(len(m.Domains))
}

// Const adds a variable with a single value.
func (m *Model) Const(value int64) Var { return m.Int("", value, value) }

// Consts calls [Model.Const] for each value.
func (m *Model) Consts(values ...int64) []Var { return sliceutil.Map(values, m.Const) }

// Bool adds a variable with the domain [0, 1], and returns the literal "variable ≥ 1".
func (m *Model) Bool(name string) Lit { return m.Int(name, 0, 1).AtLeast(1) }

// Domain returns the domain of v. The zero Var is fixed at 0.
func (m *Model) Domain(v Var) Domain {
	if v == 0 {
		return Domain{}
	}
	return m.Domains[v-1]
}

// Range returns the minimum and maximum of a sum over the variables' domains.
func (m *Model) Range(terms []Term) (lo, hi int64) {
	for _, term := range terms {
		d := m.Domain(term.Var)
		lo += min(term.Coefficient*d.Min, term.Coefficient*d.Max)
		hi += max(term.Coefficient*d.Min, term.Coefficient*d.Max)
	}
	return lo, hi
}

// AddCumulative adds a [Cumulative] constraint on a copy of tasks.
func (m *Model) AddCumulative(name string, limit Var, tasks ...Task) {
	m.Cumulatives = append(m.Cumulatives, Cumulative{Name: name, Tasks: slices.Clone(tasks), Limit: limit})
}

// AddLinear requires that the terms add up to at most bound.
func (m *Model) AddLinear(bound int64, terms ...Term) { m.AddLinearIf(Lit{}, bound, terms...) }

// AddLinearIf requires that the terms add up to at most bound if condition holds.
func (m *Model) AddLinearIf(condition Lit, bound int64, terms ...Term) {
	m.Linears = append(m.Linears, Linear{Terms: slices.Clone(terms), Bound: bound, If: condition})
}

// AddPrecedence requires before + lag ≤ after.
func (m *Model) AddPrecedence(before Var, lag int64, after Var) {
	m.AddLinear(-lag, before.Times(1), after.Times(-1))
}

// AddClause requires that at least one of the literals holds.
func (m *Model) AddClause(literals ...Lit) { m.Clauses = append(m.Clauses, slices.Clone(literals)) }

// Minimize replaces the objective by a sum to minimise.
func (m *Model) Minimize(terms ...Term) { m.Objective, m.IsMaximization = slices.Clone(terms), false }

// Maximize replaces the objective by a sum to maximise. Results report the value of this sum, and
// their bound is an upper bound.
func (m *Model) Maximize(terms ...Term) { m.Objective, m.IsMaximization = negateTerms(terms), true }

// ObjectiveSign returns -1 after [Model.Maximize], and otherwise 1. It is the factor between the
// sum of m.Objective and the reported objective value.
func (m *Model) ObjectiveSign() int64 {
	if m.IsMaximization {
		return -1
	}
	return 1
}

func negateTerms(terms []Term) []Term {
	return sliceutil.Map(terms, func(term Term) Term { return term.Var.Times(-term.Coefficient) })
}

// Fork returns a shallow copy with its own domains. Tightening its domains or adding constraints
// does not change m. The existing constraints are shared, and must not be modified in place.
func (m *Model) Fork() *Model {
	c := *m
	c.Domains, c.Objective = slices.Clone(m.Domains), slices.Clip(m.Objective)
	c.Cumulatives, c.Linears, c.Clauses = slices.Clip(m.Cumulatives), slices.Clip(m.Linears), slices.Clip(m.Clauses)
	c.Calendars, c.SoftCumulatives, c.Groups = slices.Clip(m.Calendars), slices.Clip(m.SoftCumulatives), slices.Clip(m.Groups)
	return &c
}

// Clone returns a copy that shares no memory with m, except for the breaks of calendars.
func (m *Model) Clone() *Model {
	c := m.Fork()
	c.Objective, c.Calendars, c.Groups = slices.Clone(m.Objective), slices.Clone(m.Calendars), slices.Clone(m.Groups)
	c.Cumulatives, c.Linears, c.Clauses = slices.Clone(m.Cumulatives), slices.Clone(m.Linears), slices.Clone(m.Clauses)
	for i := range c.Cumulatives {
		c.Cumulatives[i].Tasks = slices.Clone(c.Cumulatives[i].Tasks)
	}
	c.SoftCumulatives = slices.Clone(m.SoftCumulatives)
	for i := range c.SoftCumulatives {
		soft := &c.SoftCumulatives[i]
		soft.Tasks, soft.Periods, soft.Budget = slices.Clone(soft.Tasks), slices.Clone(soft.Periods), slices.Clone(soft.Budget)
	}
	for i := range c.Linears {
		c.Linears[i].Terms = slices.Clone(c.Linears[i].Terms)
	}
	for i := range c.Clauses {
		c.Clauses[i] = slices.Clone(c.Clauses[i])
	}
	return c
}
