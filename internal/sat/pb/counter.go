package pb

import (
	"slices"
	"sort"

	"github.com/cumulus-solver/cumulus/internal/sat/cnf"
)

// A Counter is a sum that is encoded once and can be compared with many bounds.
type Counter struct {
	constant, divisor, maxSum int64
	// Either orderSteps holds the outputs of a totalizer or, if that is too large, bits holds those
	// of an adder.
	orderSteps []Step
	bits       []int
}

// NewCounter encodes sum and invalidates it. The counter does not alias the memory of sum.
func (e *Encoder) NewCounter(method Method, sum *Sum) *Counter {
	c := &Counter{constant: sum.Constant, divisor: divideByGCD(sum.terms), maxSum: computeMaxSum(sum.terms)}
	if len(sum.terms) == 0 {
		return c
	}
	budget := computeBudget(method, sum.terms)
	root := buildTotalizerTree(sum.terms, c.maxSum, &budget)
	switch {
	case len(sum.terms) == 1:
		c.orderSteps = slices.Clone(e.encodeOrder(sum.terms[0]))
	case root != nil && method != Adder:
		c.orderSteps = e.encodeTotals(root, cnf.True, c.maxSum)
		for k := 1; k < len(c.orderSteps); k++ {
			e.Add(-c.orderSteps[k].Literal, c.orderSteps[k-1].Literal)
		}
	default:
		c.bits = e.encodeAdder(sum.terms)
	}
	return c
}

// CounterAtMost returns a literal that implies sum ≤ bound, and can be true whenever that holds.
func (e *Encoder) CounterAtMost(c *Counter, bound int64) int {
	if bound < c.constant {
		return cnf.False
	}
	if bound >= c.constant+c.maxSum*c.divisor {
		return cnf.True
	}
	bound = (bound - c.constant) / c.divisor
	if c.bits != nil {
		return e.encodeBitsAtMost(c.bits, bound)
	}
	return -c.orderSteps[sort.Search(len(c.orderSteps), func(k int) bool { return c.orderSteps[k].Weight > bound })].Literal
}
