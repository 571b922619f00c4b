package lp

import (
	"math"
	"slices"
	"sort"
)

// computePrimal computes the vertex at which the basic rows are tight.
func (p *Problem) computePrimal() {
	for j := range p.columns {
		c := &p.columns[j]
		c.value = 0
		for _, a := range c.inverse {
			c.value += a.Value * p.rows[p.basis[a.Index]].limit
		}
	}
	p.primalStale, p.ticks = false, p.ticks+3*p.inverseEntries
}

// fixesColumn reports whether row i is a bound of a column whose bounds are equal.
func (p *Problem) fixesColumn(i int) bool {
	r := &p.rows[i]
	return r.opposite != noRow && r.limit == -p.rows[r.opposite].limit
}

// restoreDualFeasibility updates isFixed. If a column is no longer fixed and its basic bound has a
// negative dual, the opposite bound replaces it.
func (p *Problem) restoreDualFeasibility() {
	hasFlipped := false
	for slot, i := range p.basis {
		p.isFixed[slot] = p.fixesColumn(i)
		if opposite := p.rows[i].opposite; p.duals[slot] < 0 && !p.isFixed[slot] {
			p.rows[i].basic, p.rows[opposite].basic, p.basis[slot] = false, true, opposite
			p.duals[slot], p.dense[slot], hasFlipped = -p.duals[slot], 1, true
		}
	}
	p.ticks += 3 * len(p.basis)
	if !hasFlipped {
		return
	}
	for _, c := range p.columns {
		for k, a := range c.inverse {
			if p.dense[a.Index] != 0 {
				c.inverse[k].Value = -a.Value
			}
		}
	}
	clear(p.dense)
	p.primalStale, p.ticks = true, p.ticks+2*p.inverseEntries
}

// findMaxViolationRow returns the row with the largest scaled violation and that violation, or -1
// if all rows hold.
func (p *Problem) findMaxViolationRow() (worstRow int, violation float64) {
	// A violation below these tolerances may be rounding error.
	const absoluteTolerance, relativeTolerance = 1e-6, 1e-14
	worstRow = -1
	for i := range p.rows {
		r := &p.rows[i]
		if r.basic {
			continue
		}
		residual, magnitude := -r.limit, 0.0
		for _, a := range r.entries {
			term := a.Value * p.columns[a.Index].value
			residual, magnitude = residual+term, magnitude+math.Abs(term)
		}
		if residual > violation && residual > absoluteTolerance*r.scale+relativeTolerance*magnitude {
			worstRow, violation = i, residual
		}
		p.ticks += 3 + 2*len(r.entries)
	}
	return worstRow, violation
}

// expressInBasis sets p.combination to the coefficients that express entries as a linear
// combination of the basic rows.
func (p *Problem) expressInBasis(entries []Entry) {
	touched := p.touched[:0]
	for _, a := range entries {
		inverse := p.columns[a.Index].inverse
		for _, b := range inverse {
			if p.dense[b.Index] == 0 {
				touched = append(touched, b.Index)
			}
			p.dense[b.Index] += a.Value * b.Value
		}
		p.ticks += 3 * len(inverse)
	}
	slices.Sort(touched)
	p.combination = p.combination[:0]
	for _, slot := range touched {
		if math.Abs(p.dense[slot]) > zeroTolerance {
			p.combination = append(p.combination, Entry{slot, p.dense[slot]})
		}
		p.dense[slot] = 0
	}
	p.touched, p.ticks = touched, p.ticks+20*len(touched)
}

// runRatioTest returns the entry of p.combination whose dual reaches 0 first. Its Index is -1 if
// there is none.
func (p *Problem) runRatioTest() Entry {
	leaving, minRatio := Entry{Index: -1}, math.Inf(1)
	for _, a := range p.combination {
		if ratio := p.duals[a.Index] / a.Value; a.Value > 0 && ratio < minRatio && !p.isFixed[a.Index] {
			leaving, minRatio = a, ratio
		}
	}
	return leaving
}

// pivot replaces the basic row at leaving.Index by the row entering, which p.combination must
// express.
func (p *Problem) pivot(entering int, leaving Entry, violation float64) {
	slot := leaving.Index
	step := p.duals[slot] / leaving.Value
	for _, a := range p.combination {
		p.duals[a.Index] -= step * a.Value
		if !p.isFixed[a.Index] {
			p.duals[a.Index] = max(0, p.duals[a.Index])
		}
	}
	p.duals[slot], p.isFixed[slot] = step, p.fixesColumn(entering)
	p.rows[p.basis[slot]].basic, p.rows[entering].basic, p.basis[slot] = false, true, entering
	for j := range p.columns {
		c := &p.columns[j]
		if k, found := findEntry(c.inverse, slot); found {
			factor := c.inverse[k].Value / leaving.Value
			c.value -= factor * violation
			p.updateInverse(c, factor, slot)
		}
	}
	p.ticks += 6 * len(p.columns)
}

func findEntry(entries []Entry, index int) (int, bool) {
	k := sort.Search(len(entries), func(k int) bool { return entries[k].Index >= index })
	return k, k < len(entries) && entries[k].Index == index
}

// updateInverse subtracts factor·p.combination from c.inverse, and sets the entry at slot to
// factor.
func (p *Problem) updateInverse(c *column, factor float64, slot int) {
	merged, remaining := p.merged[:0], c.inverse
	for _, a := range p.combination {
		for len(remaining) > 0 && remaining[0].Index < a.Index {
			merged, remaining = append(merged, remaining[0]), remaining[1:]
		}
		value := -factor * a.Value
		if len(remaining) > 0 && remaining[0].Index == a.Index {
			value, remaining = value+remaining[0].Value, remaining[1:]
		}
		if a.Index == slot {
			value = factor
		}
		if math.Abs(value) > zeroTolerance*math.Abs(factor) {
			merged = append(merged, Entry{a.Index, value})
		}
	}
	merged = append(merged, remaining...)
	p.inverseEntries, p.ticks = p.inverseEntries+len(merged)-len(c.inverse), p.ticks+3*(len(c.inverse)+len(p.combination))
	c.inverse, p.merged = append(c.inverse[:0], merged...), merged
}
