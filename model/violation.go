package model

import "cmp"

// A Violation is an error that describes a constraint or domain that an assignment violates.
type Violation struct { //nolint:errname // Violation is the standard term.
	Kind ViolationKind
	// Index is the index of the violated element in the model's Domains, Cumulatives, Linears,
	// Clauses, Calendars or SoftCumulatives, depending on Kind. The check methods of [Cumulative] leave it 0.
	Index int
	// Name is the name of that element or else of its [Group], if any.
	Name string
	// Time is the first time of an overload.
	Time int64
	// Load is the total height at Time, or the sum of a linear constraint. Limit is its upper
	// bound.
	Load, Limit int64
	// Tasks holds the indexes of the involved tasks in the cumulative.
	Tasks []int

	// label identifies the element, if Kind, Name and Index do not.
	label  string
	detail string
}

// A ViolationKind classifies a [Violation].
type ViolationKind uint8

// The kinds of violation.
const (
	// OutOfDomain is a variable with a value outside its domain.
	OutOfDomain ViolationKind = iota
	// BrokenTask is a present task with origin + duration ≠ end, or with a negative duration.
	BrokenTask
	// Overload is a cumulative whose load exceeds its limit.
	Overload
	// BrokenLinear is an enforced sum above its bound.
	BrokenLinear
	// BrokenClause is a clause with no true literal.
	BrokenClause
	// BrokenCalendar is a calendar whose origin, duration and end do not match its work and breaks.
	BrokenCalendar
	// BrokenSoftCumulative is a soft cumulative with a broken task, a load above its limit, or a cost above
	// its budget. Load and Limit hold the two values.
	BrokenSoftCumulative
)

// Error names the violated element and describes the violation.
func (v *Violation) Error() string {
	return cmp.Or(v.label, formatLabel(v.Kind.elementName(), v.Name, v.Index)) + ": " + v.detail
}

func (k ViolationKind) elementName() string {
	switch k {
	case OutOfDomain:
		return "variable"
	case BrokenLinear:
		return "linear"
	case BrokenClause:
		return "clause"
	case BrokenCalendar:
		return "calendar"
	case BrokenSoftCumulative:
		return "soft cumulative"
	default:
		return "cumulative"
	}
}
