package model

import (
	"errors"
	"fmt"
	"math/bits"

	"github.com/cumulus-solver/cumulus/internal/algo/arith"
)

// maxSum bounds every sum, so that solvers can add two without overflow.
const maxSum = 1 << 62

// Validate returns the first error in the model: an empty domain; a value beyond [MaxValue],
// including a task's implied origin, duration or end; a variable index that is out of range; a task
// with a missing field; a duration, height or limit that can be negative; or a sum that can reach
// 2^62. An infeasible model is valid.
//
// Validate cannot detect a [Var] of another model whose index is in range.
func (m *Model) Validate() error {
	for i, d := range m.Domains {
		if err := d.validate(); err != nil {
			return fmt.Errorf("%s: %w", formatLabel("variable", d.Name, i), err)
		}
	}
	for i, c := range m.Cumulatives {
		if err := m.validateCumulative(c); err != nil {
			return m.labelError("cumulative", c.Name, i, err)
		}
	}
	for i, c := range m.SoftCumulatives {
		if err := m.validateSoftCumulative(c); err != nil {
			return fmt.Errorf("%s: %w", formatLabel("soft cumulative", c.Name, i), err)
		}
	}
	for i, l := range m.Linears {
		if err := m.validateLinear(l); err != nil {
			return m.labelError("linear", l.Name, i, err)
		}
	}
	for i, clause := range m.Clauses {
		for _, l := range clause {
			if err := m.validateLit(l); err != nil {
				return m.labelError("clause", "", i, err)
			}
		}
	}
	if err := m.validateSum(m.Objective, 0); err != nil {
		return fmt.Errorf("objective: %w", err)
	}
	return m.validateCalendars()
}

// formatLabel identifies a variable or constraint by its name or, without one, by its 1-based
// index.
func formatLabel(kind, name string, index int) string {
	if name == "" {
		return fmt.Sprintf("%s %d", kind, index+1)
	}
	return fmt.Sprintf("%s %q", kind, name)
}

func (d Domain) validate() error {
	switch {
	case d.Min > d.Max:
		return fmt.Errorf("the domain [%d, %d] is empty", d.Min, d.Max)
	case d.Min < -MaxValue || d.Max > MaxValue:
		return fmt.Errorf("the domain [%d, %d] exceeds the limit of ±%d", d.Min, d.Max, int64(MaxValue))
	}
	return nil
}

func (m *Model) validateCumulative(c Cumulative) error {
	if c.Limit == 0 {
		return errors.New("the limit is not given")
	}
	if err := m.validateNonNegative("limit", c.Limit); err != nil {
		return err
	}
	var load int64
	for i, task := range c.Tasks {
		if err := m.validateTask(task); err != nil {
			return fmt.Errorf("%s: %w", formatLabel("task", task.Name, i), err)
		}
		load += m.Domain(task.Height).Max
		if load >= maxSum {
			return errors.New("the sum of the heights could reach 2^62")
		}
	}
	return nil
}

func (m *Model) validateTask(t Task) error {
	setCount := 0
	for _, v := range [...]Var{t.Origin, t.Duration, t.End} {
		if err := m.validateVar(v); err != nil {
			return err
		}
		if v != 0 {
			setCount++
		}
	}
	if setCount < 2 {
		return errors.New("two of origin, duration and end must be given")
	}
	if t.Height == 0 {
		return errors.New("the height is not given")
	}
	if err := m.validateNonNegative("duration", t.Duration); err != nil {
		return err
	}
	if err := m.validateNonNegative("height", t.Height); err != nil {
		return err
	}
	if err := m.validateImpliedTime(t); err != nil {
		return err
	}
	return m.validateLit(t.Presence)
}

// validateImpliedTime checks the range of the variable that a solver creates for the omitted one of
// origin, duration and end. An end with a fixed duration needs no variable.
func (m *Model) validateImpliedTime(t Task) error {
	origin, duration, end := m.Domain(t.Origin), m.Domain(t.Duration), m.Domain(t.End)
	var fieldName string
	var extremeValue int64
	switch {
	case t.Origin == 0:
		fieldName, extremeValue = "origin", end.Min-duration.Max
	case t.Duration == 0:
		fieldName, extremeValue = "duration", max(0, end.Max-origin.Min)
	case t.End == 0 && !duration.Fixed():
		fieldName, extremeValue = "end", origin.Max+duration.Max
	}
	if arith.Abs(extremeValue) > MaxValue {
		return fmt.Errorf("the %s could reach %d, beyond the limit of ±%d: give it as a variable", fieldName, extremeValue, int64(MaxValue))
	}
	return nil
}

func (m *Model) validateNonNegative(fieldName string, v Var) error {
	if err := m.validateVar(v); err != nil {
		return err
	}
	if d := m.Domain(v); d.Min < 0 {
		return fmt.Errorf("the %s must be >= 0, but %s reaches %d", fieldName, formatLabel("variable", d.Name, int(v)-1), d.Min)
	}
	return nil
}

func (m *Model) validateVar(v Var) error {
	if v < 0 || int(v) > len(m.Domains) {
		return fmt.Errorf("variable %d is not in this model", v)
	}
	return nil
}

func (m *Model) validateLit(l Lit) error {
	// Negating a bound at MaxValue gives MaxValue + 1.
	if arith.Abs(l.Value) > MaxValue+1 {
		return fmt.Errorf("a literal's bound %d exceeds the limit of ±%d", l.Value, int64(MaxValue))
	}
	return m.validateVar(l.Var)
}

func (m *Model) validateLinear(l Linear) error {
	if err := m.validateLit(l.If); err != nil {
		return err
	}
	return m.validateSum(l.Terms, l.Bound)
}

func (m *Model) validateSum(terms []Term, constant int64) error {
	total := arith.Abs(constant)
	for _, term := range terms {
		if term.Var == 0 {
			return errors.New("a term has no variable")
		}
		if err := m.validateVar(term.Var); err != nil {
			return err
		}
		d := m.Domain(term.Var)
		overflow, size := bits.Mul64(arith.Abs(term.Coefficient), max(1, arith.Abs(d.Min), arith.Abs(d.Max)))
		if overflow != 0 {
			size = maxSum
		}
		total = min(total, maxSum) + min(size, maxSum)
	}
	if total >= maxSum {
		return errors.New("the sum could reach 2^62")
	}
	return nil
}
