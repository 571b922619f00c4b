package model

// MaxValue is the largest magnitude that a variable may take.
const MaxValue = 500_000_000_000

// A Var is the 1-based index of an integer variable in one [Model]. The zero Var means "not set".
//
// Use a Var only with the model that created it, or with a copy of that model. In any other model
// it silently denotes the variable with the same index.
type Var int32

// A Domain is the inclusive range [Min, Max] of a variable. Name is used in messages.
type Domain struct {
	Name string `json:"Name"`
	Min  int64  `json:"Min"`
	Max  int64  `json:"Max"`
}

// Fixed reports whether the domain holds one value.
func (d Domain) Fixed() bool { return d.Min == d.Max }

// A Lit is a bound on a variable: Var ≥ Value, or Var ≤ Value if Upper is set.
// The zero Lit is always true, and its negation always false.
type Lit struct {
	Var   Var   `json:"Var"`
	Upper bool  `json:"Upper"`
	Value int64 `json:"Value"`
}

// AtLeast returns the literal v ≥ value.
func (v Var) AtLeast(value int64) Lit { return Lit{Var: v, Value: value} }

// AtMost returns the literal v ≤ value.
func (v Var) AtMost(value int64) Lit { return Lit{Var: v, Upper: true, Value: value} }

// Not returns the negation of l.
func (l Lit) Not() Lit {
	if l.Upper {
		return l.Var.AtLeast(l.Value + 1)
	}
	return l.Var.AtMost(l.Value - 1)
}

// An Assignment holds the value of each variable, indexed by [Var]. Element 0 is unused and must be
// 0.
type Assignment []int64

// Holds reports whether the literal is true.
func (a Assignment) Holds(l Lit) bool {
	if l.Upper {
		return a[l.Var] <= l.Value
	}
	return a[l.Var] >= l.Value
}

// Sum returns the value of a weighted sum.
func (a Assignment) Sum(terms []Term) int64 {
	var sum int64
	for _, term := range terms {
		sum += term.Coefficient * a[term.Var]
	}
	return sum
}
