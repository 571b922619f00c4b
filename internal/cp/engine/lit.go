package engine

import "fmt"

// A View is a variable or its negation: variable n is view 2n, and its negation is view 2n+1. An
// upper bound is stored as the lower bound of the negation.
type View uint32

// Zero is the variable 0, which is fixed at 0.
const Zero View = 0

// MaxVariables is the number of variables that a [Lit] can address.
const MaxVariables = 1<<(64-valueBits-1) - 1

// Neg returns the view with the opposite sign.
func (v View) Neg() View { return v ^ 1 }

// Variable returns the index of the view's variable.
func (v View) Variable() int { return int(v >> 1) }

// IsNegated reports whether the view is the negation of its variable.
func (v View) IsNegated() bool { return v&1 != 0 }

// A Lit states that a view is at least a value. The view is in the high bits and the biased value
// in the low bits, so the greater of two literals of a view is the stronger.
type Lit uint64

const (
	valueBits = 40
	valueMask = 1<<valueBits - 1
	// With this bias, flipping the value bits and the sign bit of the view negates a literal.
	valueBias = 1<<(valueBits-1) - 1
)

// True always holds, and False never does.
const (
	True  Lit = 0
	False Lit = 1<<(valueBits+1) - 1
)

// AtLeast returns the literal v ≥ value. A value outside the representable range saturates to a
// literal that is always true or always false.
func (v View) AtLeast(value int64) Lit {
	return Lit(v)<<valueBits | Lit(min(max(value, -valueBias), valueBias+1)+valueBias)
}

// AtMost returns the literal v ≤ value.
func (v View) AtMost(value int64) Lit { return v.Neg().AtLeast(-value) }

// View returns the view that l bounds from below.
func (l Lit) View() View { return View(l >> valueBits) }

// Value returns the lower bound that l imposes on its view.
func (l Lit) Value() int64 { return int64(l&valueMask) - valueBias }

// Not returns the negation of l.
func (l Lit) Not() Lit { return l ^ False }

// toLowerBound returns l or its negation, whichever is a lower bound of the variable.
func (l Lit) toLowerBound() Lit { return l ^ False*(l>>valueBits&1) }

// String formats l as a bound of a variable, such as x3≤7.
func (l Lit) String() string {
	if l.View().IsNegated() {
		return fmt.Sprintf("x%d≤%d", l.View().Variable(), -l.Value())
	}
	return fmt.Sprintf("x%d≥%d", l.View().Variable(), l.Value())
}
