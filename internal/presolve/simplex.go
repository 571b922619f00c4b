package presolve

// The master LP of the preemptive relaxation, solved by the revised simplex method with a dense
// inverse. Columns are added between solves and only the duals are needed, which no pure-Go library
// supports. Accuracy is not critical: the duals are only candidate weights, and are verified in
// integers.

import (
	"slices"

	"github.com/cumulus-solver/cumulus/internal/algo/work"
)

// tolerance is the magnitude below which a reduced cost or a pivot element is treated as 0.
const tolerance = 1e-7

// A column is an LP variable with the same coefficient in each of its rows.
type column struct {
	rows              []int
	coefficient, cost float64
}

// A simplex minimises the cost of the columns, subject to sum ≥ demand in the first rows and sum
// ≤ supply in the others.
type simplex struct {
	budget *work.Budget
	// columns begins with one slack column per row, which is never deleted.
	columns []column
	// inverse is the basis inverse, in column-major order.
	inverse [][]float64
	// values holds the values of the basic variables.
	values, duals []float64
	direction     []float64
	cost          float64
}

// newSimplex starts from the basis that covers each demand by a singleton column of cost 1.
func newSimplex(budget *work.Budget, demands, supplies []float64) *simplex {
	s := &simplex{budget: budget, values: slices.Concat(demands, supplies)}
	size := len(s.values)
	s.duals, s.direction = make([]float64, size), make([]float64, size)
	for row := range size {
		s.inverse = append(s.inverse, make([]float64, size))
		s.inverse[row][row] = 1
		// Distinct perturbations prevent stalling on degenerate pivots.
		perturbation := 1e-6 * (1 + float64(row*row%97)/97)
		slack := column{rows: []int{row}, coefficient: 1}
		if row < len(demands) {
			slack.coefficient, perturbation, s.duals[row] = -1, -perturbation, 1
			s.cost += demands[row] + perturbation
		}
		s.values[row] += perturbation
		s.columns = append(s.columns, slack)
	}
	return s
}

func (s *simplex) addColumn(rows []int, cost float64) {
	s.columns = append(s.columns, column{rows: rows, coefficient: 1, cost: cost})
}

func (s *simplex) reducedCost(c *column) float64 {
	var sum float64
	for _, row := range c.rows {
		sum += s.duals[row]
	}
	return c.cost - c.coefficient*sum
}

// solve pivots until no reduced cost is negative or a limit is reached, and reports whether it
// pivoted.
func (s *simplex) solve() bool {
	pivotCount := 0
	for ; pivotCount < 2*len(s.values) && s.budget.Consume(3*len(s.columns)); pivotCount++ {
		entering, gain := -1, -tolerance
		for c := range s.columns {
			if reduced := s.reducedCost(&s.columns[c]); reduced < gain {
				entering, gain = c, reduced
			}
		}
		if entering < 0 || !s.pivot(&s.columns[entering], gain) {
			break
		}
	}
	s.pruneColumns()
	return pivotCount > 0
}

// pivot brings c into the basis, and returns false if no row can leave.
func (s *simplex) pivot(c *column, reduced float64) bool {
	clear(s.direction)
	for _, row := range c.rows {
		addScaled(s.direction, c.coefficient, s.inverse[row])
	}
	leaving := -1
	for row, rate := range s.direction {
		if rate > tolerance && (leaving < 0 || s.values[row]*s.direction[leaving] < s.values[leaving]*rate) {
			leaving = row
		}
	}
	if leaving < 0 {
		return false
	}
	rate := s.direction[leaving]
	step := max(0, s.values[leaving]/rate)
	s.cost += step * reduced
	addScaled(s.values, -step, s.direction)
	s.values[leaving] = step
	touched := len(c.rows) + 4
	for row, entries := range s.inverse {
		if factor := entries[leaving] / rate; factor > 1e-12 || factor < -1e-12 {
			addScaled(entries, -factor, s.direction)
			entries[leaving] = factor
			s.duals[row] += reduced * factor
			touched++
		}
	}
	s.budget.Consume(touched * len(s.values) / 4)
	return true
}

// pruneColumns deletes the columns with the highest reduced costs, about half, once there are six
// per row, since every pivot scans them all.
func (s *simplex) pruneColumns() {
	size := len(s.values)
	pool := s.columns[size:]
	if len(pool) <= 6*size {
		return
	}
	costs := make([]float64, len(pool))
	for c := range pool {
		costs[c] = s.reducedCost(&pool[c])
	}
	slices.Sort(costs)
	worst := max(tolerance, costs[3*size])
	s.budget.Consume(40 * len(pool))
	pool = slices.DeleteFunc(pool, func(c column) bool { return s.reducedCost(&c) > worst })
	s.columns = s.columns[:size+len(pool)]
}

func addScaled(sum []float64, factor float64, terms []float64) {
	for len(sum) >= 4 && len(terms) >= 4 {
		sum[0] += factor * terms[0]
		sum[1] += factor * terms[1]
		sum[2] += factor * terms[2]
		sum[3] += factor * terms[3]
		sum, terms = sum[4:], terms[4:]
	}
	for i := range sum {
		sum[i] += factor * terms[i]
	}
}
