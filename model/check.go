package model

import (
	"errors"
	"fmt"
	"slices"

	"github.com/cumulus-solver/cumulus/internal/algo/sliceutil"
)

// Check returns nil if a is a solution of m, and otherwise the first [*Violation]. The model must
// be valid. An assignment that is too short gives an error of another type; extra elements are
// ignored.
func (m *Model) Check(a Assignment) error {
	if len(a) <= len(m.Domains) {
		return fmt.Errorf("the assignment has %d elements, but the model needs %d", len(a), len(m.Domains)+1)
	}
	if a[0] != 0 {
		return fmt.Errorf("element 0 of the assignment is %d, but must be 0", a[0])
	}
	for i, d := range m.Domains {
		if value := a[i+1]; value < d.Min || value > d.Max {
			return &Violation{
				Kind: OutOfDomain, Index: i, Name: d.Name,
				detail: fmt.Sprintf("%d is outside [%d, %d]", value, d.Min, d.Max),
			}
		}
	}
	if v := m.findPrimitiveViolation(a); v != nil {
		v.label, v.Name = m.identifyConstraint(v.Kind.elementName(), v.Name, v.Index)
		return v
	}
	for i, c := range m.SoftCumulatives {
		if err := c.check(a, i); err != nil {
			return err
		}
	}
	for i, c := range m.Calendars {
		if err := c.check(a, i); err != nil {
			return err
		}
	}
	return nil
}

// findPrimitiveViolation returns the first violation of a constraint that can be in a [Group], or nil.
func (m *Model) findPrimitiveViolation(a Assignment) *Violation {
	for i, c := range m.Cumulatives {
		if v, isViolated := errors.AsType[*Violation](c.check(a, i, c.findOverloadByAutomaton)); isViolated {
			return v
		}
	}
	for i, l := range m.Linears {
		if sum := a.Sum(l.Terms); sum > l.Bound && a.Holds(l.If) {
			values := m.formatValues(a, sliceutil.Map(l.Terms, func(term Term) Var { return term.Var }))
			return &Violation{
				Kind: BrokenLinear, Index: i, Name: l.Name, Load: sum, Limit: l.Bound,
				detail: fmt.Sprintf("the sum %d is above the bound %d%s", sum, l.Bound, values),
			}
		}
	}
	for i, clause := range m.Clauses {
		if !slices.ContainsFunc(clause, a.Holds) {
			variables := slices.Compact(sliceutil.Map(clause, func(l Lit) Var { return l.Var }))
			return &Violation{Kind: BrokenClause, Index: i, detail: "no literal holds" + m.formatValues(a, variables)}
		}
	}
	return nil
}
