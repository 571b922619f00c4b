package lp

import "math"

// An Entry is a nonzero element of a sparse vector.
type Entry struct {
	Index int
	Value float64
}

// A Status is the result of [Problem.Solve].
type Status uint8

// The statuses. Unfinished means that the budget ran out.
const (
	Unfinished Status = iota
	Optimal
	Infeasible
)

const (
	// zeroTolerance is the magnitude below which a coefficient is treated as 0.
	zeroTolerance = 1e-10
	// perturbation scales the distinct offsets that are added to the costs to prevent cycling.
	perturbation = 1e-7
	// maxInverseEntries limits the basis inverse to 32 MB.
	maxInverseEntries = 1 << 21
)

// A Problem is a linear program with bounded columns. The zero Problem is empty. Rows, including
// the bound rows of columns, are numbered in order of addition.
type Problem struct {
	rows    []row
	columns []column
	// basis[slot] is a basic row and duals[slot] its multiplier. There is one slot per column.
	basis []int
	duals []float64
	// isFixed[slot] is true if the basic row bounds a column with one value. That row stays in the
	// basis, so its dual may become negative.
	isFixed []bool
	// inverseEntries counts the nonzeros of the inverse, and pivotCount the pivots since the last
	// reset.
	inverseEntries, pivotCount int
	// refactoredAt is pivotCount at the last call of refactor.
	refactoredAt int
	// primalStale is true if the limit of a basic row changed since computePrimal.
	primalStale bool
	// infeasibleRow is the row that contradicts the basis, or -1 after an optimal solve.
	infeasibleRow int

	// combination is a row expressed in the basis, indexed by slot. merged, dense and touched are
	// scratch buffers.
	combination, merged []Entry
	dense               []float64
	touched             []int
	ticks               int
}

const noRow = -1

type row struct {
	entries []Entry
	limit   float64
	// scale is the factor that normalised entries to a norm of about 1; limit is scaled too. It is
	// a power of two, so scaling is exact.
	scale float64
	basic bool
	// opposite is the row of the other bound of the same column, or noRow.
	opposite int
}

type column struct {
	cost, value float64
	// upperBoundRow is the row of the upper bound. The next row is the lower bound.
	upperBoundRow int
	// inverse expresses value as a combination of the limits of the basic rows, indexed by slot.
	inverse []Entry
}

// AddColumn adds a variable x with the given cost, and returns its index. It also adds the rows x
// and −x, whose limits are the bounds of x.
func (p *Problem) AddColumn(cost float64) int {
	j := len(p.columns)
	p.columns = append(p.columns, column{cost: cost, upperBoundRow: len(p.rows)})
	p.AddRow([]Entry{{j, 1}})
	p.AddRow([]Entry{{j, -1}})
	upper := p.columns[j].upperBoundRow
	p.rows[upper].opposite, p.rows[upper+1].opposite, p.isFixed = upper+1, upper, append(p.isFixed, false)
	p.basis, p.duals, p.dense = append(p.basis, 0), append(p.duals, 0), append(p.dense, 0)
	p.makeBoundBasic(j)
	return j
}

// AddRow adds the constraint Σ entries ≤ limit, with limit 0 until SetLimit. It retains and
// rescales entries.
func (p *Problem) AddRow(entries []Entry) {
	var squares float64
	for _, a := range entries {
		squares += a.Value * a.Value
	}
	scale := math.Ldexp(1, -math.Ilogb(math.Sqrt(squares)))
	for k := range entries {
		entries[k].Value *= scale
	}
	p.rows = append(p.rows, row{entries: entries, scale: scale, opposite: noRow})
}

// SetLimit sets the right-hand side of row i to limit, which must be finite.
func (p *Problem) SetLimit(i int, limit float64) {
	if r := &p.rows[i]; r.limit != limit*r.scale {
		r.limit, p.primalStale = limit*r.scale, p.primalStale || r.basic
	}
}

// Value returns the value of column j at the current basis.
func (p *Problem) Value(j int) float64 { return p.columns[j].value }

// makeBoundBasic puts the bound of column j that minimises its cost into slot j.
func (p *Problem) makeBoundBasic(j int) {
	c := &p.columns[j]
	i, sign := c.upperBoundRow+1, -1.0
	if c.cost < 0 {
		i, sign = c.upperBoundRow, 1
	}
	_, offset := math.Modf(float64(j) * math.Phi)
	p.basis[j], p.duals[j], p.rows[i].basic = i, math.Abs(c.cost)+perturbation*(1+offset), true
	c.inverse, p.inverseEntries, p.primalStale, p.isFixed[j] = []Entry{{j, sign}}, p.inverseEntries+1, true, p.fixesColumn(i)
}

// resetBasis returns to the initial basis, which discards accumulated rounding error and fill-in.
func (p *Problem) resetBasis() {
	for _, i := range p.basis {
		p.rows[i].basic = false
	}
	p.inverseEntries, p.pivotCount, p.refactoredAt = 0, 0, 0
	for j := range p.columns {
		p.makeBoundBasic(j)
	}
}

// Solve pivots until it finishes or has used budget ticks, of about a nanosecond each. It also
// returns the ticks used.
func (p *Problem) Solve(budget int) (Status, int) {
	const pivotsPerRow = 50 // the reset interval, which spans many solves
	p.ticks = 0
	p.restoreDualFeasibility()
	for startTicks := p.ticks; p.ticks-startTicks < budget; p.pivotCount++ {
		if p.inverseEntries > maxInverseEntries || p.pivotCount > pivotsPerRow*len(p.rows) {
			p.resetBasis()
		}
		if p.primalStale {
			p.computePrimal()
		}
		entering, violation := p.findMaxViolationRow()
		if entering < 0 {
			p.infeasibleRow = -1
			return Optimal, p.ticks
		}
		p.expressInBasis(p.rows[entering].entries)
		leaving := p.runRatioTest()
		if leaving.Index < 0 {
			p.infeasibleRow = entering
			return Infeasible, p.ticks
		}
		p.pivot(entering, leaving, violation)
		if (p.pivotCount+1)%driftCheckInterval == 0 && p.needsRefactoring() {
			p.refactor()
		}
	}
	return Unfinished, p.ticks
}

// Multipliers yields rows with positive weights, after Solve has returned Optimal or Infeasible.
// After Infeasible, the weighted rows sum to 0 ≤ a negative limit (a Farkas certificate). After
// Optimal, they sum to the negated objective, and their limits to the negated optimum.
func (p *Problem) Multipliers(yield func(row int, weight float64) bool) {
	if p.infeasibleRow < 0 {
		var objective []Entry
		for j, c := range p.columns {
			if c.cost != 0 {
				objective = append(objective, Entry{j, c.cost})
			}
		}
		p.expressInBasis(objective)
	} else if !yield(p.infeasibleRow, p.rows[p.infeasibleRow].scale) {
		return
	}
	for _, a := range p.combination {
		i, weight := p.basis[a.Index], -a.Value
		if weight < 0 && p.isFixed[a.Index] {
			i, weight = p.rows[i].opposite, -weight
		}
		if weight > 0 && !yield(i, weight*p.rows[i].scale) {
			return
		}
	}
}
