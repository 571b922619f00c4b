package pb

import (
	"slices"
	"sort"

	"github.com/cumulus-solver/cumulus/internal/sat/cnf"
)

// An Integer is an encoded integer variable. In the order encoding, order literal k means that it
// is at most its kth value. In the binary encoding, its value is Min plus the weights of the true
// bits.
type Integer struct {
	Min, Max int64

	literalCount  int
	values        []int64 // the domain, or nil if that is Min..Max
	literals      []int   // the order literals; in a dry run nil, and consecutive from firstVariable
	firstVariable int

	bits          []Step
	boundLiterals map[int64]int // caches the literal of x ≤ v by v
}

// NewOrder order-encodes the range lo..hi.
func (e *Encoder) NewOrder(lo, hi int64) *Integer {
	return e.addOrderLiterals(&Integer{Min: lo, Max: hi}, hi-lo)
}

// NewSparse order-encodes the ascending values, and retains the slice.
func (e *Encoder) NewSparse(values []int64) *Integer {
	last := len(values) - 1
	return e.addOrderLiterals(&Integer{Min: values[0], Max: values[last], values: values}, int64(last))
}

func (e *Encoder) addOrderLiterals(x *Integer, literalCount int64) *Integer {
	x.literalCount = int(literalCount)
	if e.IsDryRun() {
		x.firstVariable = e.AddCounts(literalCount, max(0, literalCount-1))
		return x
	}
	x.literals = make([]int, x.literalCount)
	for k := range x.literals {
		x.literals[k] = e.NewVar()
	}
	return x
}

// AddOrderClauses adds the clauses by which each order literal of x implies the next. Every integer
// needs them. A dry run has already counted them.
func (e *Encoder) AddOrderClauses(x *Integer) {
	for k := 1; k < len(x.literals); k++ {
		e.Add(-x.literals[k-1], x.literals[k])
	}
}

// FirstVariable returns the first SAT variable of x, or 0 if x is constant.
func (x *Integer) FirstVariable() int {
	switch {
	case x.bits != nil:
		return x.bits[0].Literal
	case x.literalCount > 0:
		return x.orderLiteral(0)
	}
	return 0
}

// NewBinary encodes the range lo..hi in bits. The last weight is reduced so that the weights sum to
// hi − lo.
func (e *Encoder) NewBinary(lo, hi int64) *Integer {
	x := &Integer{Min: lo, Max: hi, boundLiterals: map[int64]int{}}
	for weight, remaining := int64(1), hi-lo; remaining > 0; weight, remaining = 2*weight, remaining-weight {
		x.bits = append(x.bits, Step{min(weight, remaining), e.NewVar()})
	}
	return x
}

func (x *Integer) valueAt(k int) int64 {
	if x.values != nil {
		return x.values[k]
	}
	return x.Min + int64(k)
}

func (x *Integer) orderLiteral(k int) int {
	if x.literals != nil {
		return x.literals[k]
	}
	return x.firstVariable + k
}

// Bits returns the weighted bits of a binary integer, and nil for any other.
func (x *Integer) Bits() []Step { return x.bits }

// OrderLiteralCount returns the number of order literals of x.
func (x *Integer) OrderLiteralCount() int { return x.literalCount }

// StepAbove returns the value with index k+1 and the literal x ≥ that value.
func (x *Integer) StepAbove(k int) Step { return Step{x.valueAt(k + 1), -x.orderLiteral(k)} }

// Value decodes x from a model, given as isTrue.
func (x *Integer) Value(isTrue func(literal int) bool) int64 {
	value := x.valueAt(sort.Search(x.literalCount, func(k int) bool { return isTrue(x.orderLiteral(k)) }))
	for _, bit := range x.bits {
		if isTrue(bit.Literal) {
			value += bit.Weight
		}
	}
	return value
}

// Bound returns a literal that is equivalent to x ≤ value.
func (e *Encoder) Bound(x *Integer, value int64) int {
	switch {
	case value < x.Min:
		return cnf.False
	case value >= x.Max:
		return cnf.True
	case x.bits != nil:
		return e.encodeBinaryBound(x, value)
	case x.values != nil:
		above, _ := slices.BinarySearch(x.values, value+1)
		return x.orderLiteral(above - 1)
	}
	return x.orderLiteral(int(value - x.Min))
}

func (e *Encoder) encodeBinaryBound(x *Integer, value int64) int {
	literal, known := x.boundLiterals[value]
	if !known {
		literal = e.NewVar()
		x.boundLiterals[value] = literal
		var up, down Sum
		up.AddInteger(1, x)
		e.AtMost(Diagram, literal, &up, value)
		down.AddInteger(-1, x)
		e.AtMost(Diagram, -literal, &down, -value-1)
	}
	return literal
}
