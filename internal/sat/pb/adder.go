package pb

import (
	"math/bits"

	"github.com/cumulus-solver/cumulus/internal/sat/cnf"
)

// encodeAdder returns the bits, least significant first, of a number that is at least the sum of
// terms and can equal it. It builds a network of full adders (Warners; Eén and Sörensson), which
// is small for any weights but propagates weakly.
func (e *Encoder) encodeAdder(terms []term) []int {
	columns := make([][]int, bits.Len64(uint64(computeMaxSum(terms)))+1)
	for _, t := range terms {
		if e.Err() != nil {
			return nil
		}
		for position, bit := range e.encodeTermBits(t) {
			if bit != cnf.False {
				columns[position] = append(columns[position], bit)
			}
		}
	}
	var total []int
	for position := 0; position < len(columns); position++ {
		column := columns[position]
		for len(column) > 1 && e.Err() == nil {
			addends := [3]int{cnf.False, cnf.False, cnf.False}
			column = column[copy(addends[:], column):]
			sum, carry := e.encodeFullAdder(addends[0], addends[1], addends[2])
			column = append(column, sum)
			if position+1 == len(columns) {
				columns = append(columns, nil) //nolint:makezero // a carry out of the last column adds a column
			}
			columns[position+1] = append(columns[position+1], carry)
		}
		total = append(total, append(column, cnf.False)[0])
	}
	return total
}

// encodeTermBits returns bits that are true at least where the binary value of t has a 1.
func (e *Encoder) encodeTermBits(t term) []int {
	orderSteps := e.encodeOrder(t)
	number := make([]int, bits.Len64(uint64(t.max())))
	for position := range number {
		number[position] = cnf.False
		// One clause covers consecutive steps whose weights all have this bit set.
		for from := 0; from < len(orderSteps); from++ {
			to := from
			for to < len(orderSteps) && orderSteps[to].Weight>>position&1 == 1 {
				to++
			}
			if to > from {
				number[position] = e.encodeBitRange(number[position], orderSteps, from, to)
				from = to
			}
		}
	}
	return number
}

// encodeBitRange forces bit to be true if the highest true step is in orderSteps[from:to], and
// returns it. It creates the bit if that is False.
func (e *Encoder) encodeBitRange(bit int, orderSteps []Step, from, to int) int {
	above := cnf.False
	if to < len(orderSteps) {
		above = orderSteps[to].Literal
	}
	if bit == cnf.False {
		if above == cnf.False {
			return orderSteps[from].Literal
		}
		bit = e.NewVar()
	}
	e.Add(-orderSteps[from].Literal, above, bit)
	return bit
}

func (e *Encoder) encodeFullAdder(a, b, c int) (sum, carry int) {
	sum, carry = e.NewVar(), e.NewVar()
	for _, sign := range [2]int{1, -1} {
		a, b, c, sum, carry := sign*a, sign*b, sign*c, sign*sum, sign*carry
		e.Add(-a, -b, carry)
		e.Add(-a, -c, carry)
		e.Add(-b, -c, carry)
		e.Add(-a, -b, -c, sum)
		e.Add(-a, b, c, sum)
		e.Add(a, -b, c, sum)
		e.Add(a, b, -c, sum)
	}
	return sum, carry
}

// encodeBitsAtMost returns a literal that implies number ≤ bound. bound must be non-negative and
// have no more bits than number.
func (e *Encoder) encodeBitsAtMost(number []int, bound int64) int {
	exceeds := cnf.False // number > bound, on the bits processed so far
	for position, bit := range number {
		if bound>>position&1 == 1 {
			exceeds = e.ImpliedByAll(bit, exceeds)
		} else {
			exceeds = -e.And(-bit, -exceeds)
		}
	}
	return -exceeds
}
