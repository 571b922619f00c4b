package assignment

// Local search with row weights (Morris, "The breakout method"). Each step takes a violated row, and
// applies the best change of one column, or swap of two items, that concerns it. If none lowers the
// weighted violation, the weight of the row rises.

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/cumulus-solver/cumulus/internal/algo/arith"
	"github.com/cumulus-solver/cumulus/internal/cp/engine"
	"github.com/cumulus-solver/cumulus/internal/cp/loader"
)

// maxSampleSize bounds the items that one step examines, and their partners in swaps.
const maxSampleSize = 64

// A LocalSearch looks for options that satisfy the rows of a relaxation and a bound on its cost.
type LocalSearch struct {
	*Relaxation
	rng       *rand.Rand
	usedItems []item
	// states starts with the row of the cost.
	states []rowState
	// violatedRows contains every violated row, and may contain satisfied ones.
	violatedRows []int
	cells        []cell
	// selected holds the column of each item.
	selected []int
	maxCost  int64
	// optionsByBin is a scratch buffer for swaps, indexed by row.
	optionsByBin []int
	best         move
	ticks        int64
}

type rowState struct {
	// excess is the value of the row, which is violated if that is positive.
	excess int64
	// unit is the reciprocal of the mean coefficient, by which weight rises.
	weight, unit float64
	isListed     bool
	terms        []term
}

// A cell is the state of a column.
type cell struct {
	value, lo, hi int64
	entries       []entry
	// bin is the row that identifies the same option in other items, or 0.
	bin int
}

type entry struct {
	row         int
	coefficient int64
}

// A move adds the coefficient of each change to the value of its column.
type move struct {
	changes     [4]term
	changeCount int
	delta       float64
	// tieCount is the number of evaluated moves with this delta.
	tieCount int
}

// NewLocalSearch returns a search that needs [LocalSearch.SetTarget] before it runs.
func (r *Relaxation) NewLocalSearch(rng *rand.Rand) *LocalSearch {
	s := &LocalSearch{
		Relaxation: r, rng: rng, usedItems: r.listUsedItems(), cells: make([]cell, len(r.columns)), selected: make([]int, len(r.items)),
		optionsByBin: slices.Repeat([]int{noColumn}, len(r.rows)+1),
	}
	for index, row := range append([]expression{r.cost}, r.rows...) {
		total := 1.0
		for _, t := range row.terms {
			total += math.Abs(float64(t.coefficient))
			s.cells[t.column].entries = append(s.cells[t.column].entries, entry{index, t.coefficient})
		}
		s.states = append(s.states, rowState{excess: row.constant, unit: float64(1+len(row.terms)) / total, terms: row.terms})
		for item, terms := range r.groupTerms(row) {
			c := &s.cells[terms[0].column]
			if item != noItem && len(terms) == 1 && (c.bin == 0 || len(row.terms) > len(s.states[c.bin].terms)) {
				c.bin = index
			}
		}
	}
	for index, item := range r.items {
		s.selected[index] = item.first + rng.IntN(item.end-item.first)
		s.applyChange(term{s.selected[index], 1})
	}
	return s
}

const noColumn = -1

// SetTarget requires a cost of at most maxCost, and restricts the columns to the bounds of e, which
// must have loaded the relaxation's model and be at a fixed point. It resets the weights.
func (s *LocalSearch) SetTarget(e *engine.Engine, maxCost int64) {
	s.states[0].excess, s.maxCost = s.states[0].excess+s.maxCost-maxCost, maxCost
	for i, c := range s.columns {
		cell := &s.cells[i]
		switch view := loader.View(c.variable); {
		case c.item == noItem:
			cell.lo, cell.hi = e.Min(view), e.Max(view)
			s.applyChange(term{i, min(max(cell.value, cell.lo), cell.hi) - cell.value})
		case e.IsFalse(loader.Lit(c.literal)):
			cell.hi = 0
		default:
			cell.hi = 1
		}
	}
	for index, column := range s.selected {
		if s.cells[column].hi == 0 {
			s.selectRandomOption(index)
		}
	}
	for i := range s.states {
		s.states[i].weight = s.states[i].unit
		s.listIfViolated(i)
	}
}

// Perturb changes the options of a few items, to leave an assignment that has no completion.
func (s *LocalSearch) Perturb() {
	for range 1 + len(s.usedItems)/8 {
		s.selectRandomOption(s.columns[s.usedItems[s.rng.IntN(len(s.usedItems))].first].item)
	}
}

func (s *LocalSearch) selectRandomOption(index int) {
	item := s.items[index]
	for offset := range s.sampleIndices(item.end-item.first, maxOptionCount) {
		if column := item.first + offset; s.cells[column].hi > 0 {
			s.applyChanges(term{s.selected[index], -1}, term{column, 1})
			return
		}
	}
}

// sampleIndices yields at most maxCount consecutive indices below count, cyclically from a random one.
func (s *LocalSearch) sampleIndices(count, maxCount int) func(yield func(int) bool) {
	return func(yield func(int) bool) {
		if count == 0 {
			return
		}
		index := s.rng.IntN(count)
		for range min(count, maxCount) {
			if !yield(index) {
				return
			}
			index++
			if index == count {
				index = 0
			}
		}
	}
}

// Run searches for about budget ticks. It returns the literals of the options if they satisfy all
// rows, or else nil, and the ticks used.
func (s *LocalSearch) Run(budget int64) (options []engine.Lit, ticks int64) {
	for s.ticks = 0; s.ticks < budget; s.ticks += 50 {
		if len(s.violatedRows) == 0 {
			for _, item := range s.usedItems {
				options = append(options, loader.Lit(s.columns[s.selected[s.columns[item.first].item]].literal))
			}
			return options, s.ticks
		}
		index := s.rng.IntN(len(s.violatedRows))
		if row := &s.states[s.violatedRows[index]]; row.excess > 0 {
			s.repairRow(row)
			continue
		}
		last := len(s.violatedRows) - 1
		s.states[s.violatedRows[index]].isListed = false
		s.violatedRows[index], s.violatedRows = s.violatedRows[last], s.violatedRows[:last]
	}
	return nil, s.ticks
}

func (s *LocalSearch) repairRow(row *rowState) {
	s.best = move{}
	remainingCount := maxSampleSize
	for index := range s.sampleIndices(len(row.terms), len(row.terms)) {
		t := row.terms[index]
		switch c, item := &s.cells[t.column], s.columns[t.column].item; {
		case item == noItem:
			step := -arith.CeilDiv(row.excess, max(t.coefficient, -t.coefficient))
			if t.coefficient < 0 {
				step = -step
			}
			s.evaluateMove(term{t.column, min(max(c.value+step, c.lo), c.hi) - c.value})
		case remainingCount == 0:
		case t.coefficient > 0 && c.value == 1:
			s.evaluateItemMoves(item)
			remainingCount--
		case t.coefficient < 0 && c.value == 0 && c.hi == 1:
			s.evaluateMove(term{s.selected[item], -1}, term{t.column, 1})
			remainingCount--
		case t.coefficient < 0 && c.value == 1:
			s.evaluateItemMoves(item) // a swap can bring in a heavier item
		}
	}
	s.ticks += int64(4 * len(row.terms))
	if s.best.delta >= 0 {
		row.weight += row.unit
	}
	s.applyChanges(s.best.changes[:s.best.changeCount]...)
}

// evaluateItemMoves evaluates the other options of an item, alone and with another item that takes
// its bin in exchange.
func (s *LocalSearch) evaluateItemMoves(index int) {
	item, current := s.items[index], s.selected[index]
	for column := item.first; column < item.end; column++ {
		if column != current && s.cells[column].hi > 0 {
			s.evaluateMove(term{current, -1}, term{column, 1})
			s.optionsByBin[s.cells[column].bin] = column
		}
	}
	s.optionsByBin[0] = noColumn
	if bin := s.cells[current].bin; bin != 0 {
		terms := s.states[bin].terms
		for i := range s.sampleIndices(len(terms), maxSampleSize) {
			entering := terms[i].column
			partner := s.columns[entering].item
			if partner == noItem || partner == index || s.cells[entering].hi == 0 || s.selected[partner] == entering {
				continue
			}
			if column := s.optionsByBin[s.cells[s.selected[partner]].bin]; column != noColumn {
				s.evaluateMove(term{current, -1}, term{column, 1}, term{s.selected[partner], -1}, term{entering, 1})
			}
		}
	}
	for column := item.first; column < item.end; column++ {
		s.optionsByBin[s.cells[column].bin] = noColumn
	}
}

// evaluateMove makes a move the best one if it lowers the weighted violation the most, with random
// ties. A move that leaves the violation unchanged is accepted.
func (s *LocalSearch) evaluateMove(changes ...term) {
	const tolerance = 1e-9
	var delta float64
	for _, change := range changes {
		entries := s.cells[change.column].entries
		for _, e := range entries {
			row := &s.states[e.row]
			excess := row.excess + e.coefficient*change.coefficient
			delta += row.weight * float64(max(excess, 0)-max(row.excess, 0))
			row.excess = excess
		}
		s.ticks += int64(8 + 6*len(entries))
	}
	for _, change := range changes {
		for _, e := range s.cells[change.column].entries {
			s.states[e.row].excess -= e.coefficient * change.coefficient
		}
	}
	switch best := &s.best; {
	case delta > best.delta+tolerance:
		return
	case delta < best.delta-tolerance:
		best.delta, best.tieCount = delta, 0
	}
	s.best.tieCount++
	if s.rng.IntN(s.best.tieCount) == 0 {
		s.best.changeCount = copy(s.best.changes[:], changes)
	}
}

func (s *LocalSearch) applyChanges(changes ...term) {
	for _, change := range changes {
		s.applyChange(change)
	}
}

func (s *LocalSearch) applyChange(change term) {
	c := &s.cells[change.column]
	c.value += change.coefficient
	if item := s.columns[change.column].item; item != noItem && change.coefficient > 0 {
		s.selected[item] = change.column
	}
	for _, e := range c.entries {
		s.states[e.row].excess += e.coefficient * change.coefficient
		s.listIfViolated(e.row)
	}
}

func (s *LocalSearch) listIfViolated(index int) {
	if row := &s.states[index]; row.excess > 0 && !row.isListed {
		row.isListed, s.violatedRows = true, append(s.violatedRows, index)
	}
}
