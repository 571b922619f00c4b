package lp

import (
	"math"
	"slices"
)

// driftCheckInterval is the number of pivots in which the error of the inverse grows about tenfold.
const driftCheckInterval = 64

// needsRefactoring reports whether rounding errors in the inverse keep a basic row from being tight.
// Further pivots would mistake those errors for coefficients. It limits refactoring to a third of all pivots.
func (p *Problem) needsRefactoring() bool {
	const tolerance = 1e-12
	hasDrifted, generalCount := false, 0
	for _, i := range p.basis {
		r := &p.rows[i]
		if r.opposite != noRow {
			continue
		}
		residual, magnitude := -r.limit, 1.0
		for _, a := range r.entries {
			term := a.Value * p.columns[a.Index].value
			residual, magnitude = residual+term, magnitude+math.Abs(term)
		}
		hasDrifted, generalCount = hasDrifted || math.Abs(residual) > tolerance*magnitude, generalCount+1
	}
	return hasDrifted && p.pivotCount-p.refactoredAt >= 2*generalCount
}

// refactor recomputes the inverse of the basis, by elimination with partial pivoting. It resets a
// basis that has become singular.
func (p *Problem) refactor() {
	const minPivot = 1e-9
	basis, duals, pivotCount := slices.Clone(p.basis), make([]float64, len(p.rows)), p.pivotCount
	for slot, i := range basis {
		duals[i] = p.duals[slot]
	}
	p.resetBasis()
	isFinal := make([]bool, len(basis))
	for _, i := range basis {
		if r := &p.rows[i]; r.opposite != noRow {
			j := r.entries[0].Index
			p.rows[p.basis[j]].basic = false
			p.basis[j], r.basic, p.columns[j].inverse[0].Value, isFinal[j] = i, true, r.entries[0].Value, true
		}
	}
	for _, i := range basis {
		if p.rows[i].opposite != noRow {
			continue
		}
		p.expressInBasis(p.rows[i].entries)
		leaving := Entry{-1, minPivot}
		for _, a := range p.combination {
			if !isFinal[a.Index] && math.Abs(a.Value) > math.Abs(leaving.Value) {
				leaving = a
			}
		}
		if leaving.Index < 0 {
			p.resetBasis()
			return
		}
		p.pivot(i, leaving, 0)
		isFinal[leaving.Index] = true
	}
	for slot, i := range p.basis {
		p.duals[slot], p.isFixed[slot] = duals[i], p.fixesColumn(i)
	}
	p.pivotCount, p.refactoredAt = pivotCount, pivotCount
}
