package lagrangian

import (
	"slices"

	"github.com/cumulus-solver/cumulus/internal/cp/engine"
)

// A knapsack is the state of a bin.
type knapsack struct {
	limits []Limit
	// options holds the unassigned options of the unassigned items, and capacity the space for them.
	options  []*option
	capacity int64
	// equalsPrevious is set if the solution of the preceding bin applies to this one.
	equalsPrevious bool
}

func (k *knapsack) isEquivalent(other *knapsack) bool {
	return k.capacity == other.capacity && slices.EqualFunc(k.options, other.options, func(a, b *option) bool {
		return a.item == b.item && a.Weight == b.Weight && a.Cost == b.Cost
	})
}

// A knapsackSolver solves one knapsack at a time, by dynamic programming.
type knapsackSolver struct {
	engine *engine.Engine
	// candidates holds the options with a positive profit that fit.
	candidates []*option
	// table[k*width+c] is the maximum profit of the first k candidates within the capacity c.
	table []int64
	width int
	// suffix is the same for the last candidates.
	suffix []int64
}

// solve returns the maximum profit, and sets isPacked for the options.
func (s *knapsackSolver) solve(k *knapsack) int64 {
	s.candidates = s.candidates[:0]
	var totalWeight int64
	for _, o := range k.options {
		o.isPacked = false
		if o.profit > 0 && o.Weight <= k.capacity {
			s.candidates, totalWeight = append(s.candidates, o), totalWeight+o.Weight
		}
	}
	s.width = int(min(k.capacity, totalWeight)) + 1
	if size := (len(s.candidates) + 1) * s.width; len(s.table) < size {
		s.table = make([]int64, 2*size)
	}
	clear(s.getRow(0))
	for i, o := range s.candidates {
		previous, next := s.getRow(i), s.getRow(i+1)
		copy(next, previous[:o.Weight])
		without, rest, profit := previous[o.Weight:], next[o.Weight:], o.profit
		previous, rest = previous[:len(without)], rest[:len(without)]
		for c, value := range without {
			rest[c] = max(value, previous[c]+profit)
		}
	}
	for i, c := len(s.candidates)-1, s.width-1; i >= 0; i-- {
		if o := s.candidates[i]; s.table[(i+1)*s.width+c] > s.table[i*s.width+c] {
			o.isPacked, c = true, c-int(o.Weight)
		}
	}
	s.engine.AddTicks(20 + 5*len(k.options) + len(s.candidates)*(10+s.width/2))
	return s.getRow(len(s.candidates))[s.width-1]
}

func (s *knapsackSolver) getRow(count int) []int64 { return s.table[count*s.width:][:s.width] }

// computeLosses solves k, and sets the profit that is lost by including or excluding each option.
func (s *knapsackSolver) computeLosses(k *knapsack) {
	optimum := s.solve(k)
	for _, o := range k.options {
		o.inclusionLoss, o.exclusionLoss = infiniteLoss, 0
		if o.Weight <= k.capacity {
			o.inclusionLoss = optimum - o.profit - s.getRow(len(s.candidates))[min(int(k.capacity-o.Weight), s.width-1)]
		}
	}
	s.suffix = append(s.suffix[:0], make([]int64, s.width)...)
	for i := len(s.candidates) - 1; i >= 0; i-- {
		o := s.candidates[i]
		weight := int(o.Weight)
		if o.isPacked {
			o.inclusionLoss, o.exclusionLoss = 0, optimum-s.combineProfits(i, s.width-1)
		} else {
			o.inclusionLoss = optimum - o.profit - s.combineProfits(i, s.width-1-weight)
		}
		for c := s.width - 1; c >= weight; c-- {
			s.suffix[c] = max(s.suffix[c], s.suffix[c-weight]+o.profit)
		}
	}
	s.engine.AddTicks(len(s.candidates) * s.width)
}

// combineProfits returns the maximum profit of the first count candidates and the suffix.
func (s *knapsackSolver) combineProfits(count, capacity int) (maxProfit int64) {
	for c, profit := range s.getRow(count)[:capacity+1] {
		maxProfit = max(maxProfit, profit+s.suffix[capacity-c])
	}
	return maxProfit
}
