package oracle

import (
	"math/rand/v2"

	"github.com/cumulus-solver/cumulus/model"
)

// RandomAssignment returns a tiny model in which items choose among three or four bins, with random
// constraints on the bins and a random objective.
func RandomAssignment(rng *rand.Rand) *model.Model {
	m, itemCount, binCount := &model.Model{}, 3+rng.IntN(3), 3+rng.Int64N(2)
	bins, loads := make([]model.Var, itemCount), make([][]model.Term, binCount)
	var costs []model.Term
	maxWeight := []int64{1, 5, 5, 5}[rng.IntN(4)]
	for i := range bins {
		bins[i] = m.Int("", 0, binCount-1)
		for bin := range binCount {
			isInBin := m.ReifyAnd("", bins[i].AtLeast(bin), bins[i].AtMost(bin)).Var
			loads[bin] = append(loads[bin], isInBin.Times(1+rng.Int64N(maxWeight)))
			costs = append(costs, isInBin.Times(rng.Int64N(12)-2))
		}
	}
	capacity := (maxWeight+1)*int64(itemCount)/(2*binCount) + rng.Int64N(3)
	switch rng.IntN(6) {
	case 0:
		m.AddAllDifferent("", bins[:min(len(bins), int(binCount))]...)
		m.Minimize(costs...)
	case 1:
		items, limit := make([]model.Item, itemCount), m.Int("", 0, capacity+2)
		for i, bin := range bins {
			items[i] = model.Item{Bin: bin, Size: m.Const(1 + rng.Int64N(maxWeight))}
		}
		m.AddBinPacking("", limit, items...)
		m.Minimize(limit.Times(1))
	default:
		m.Minimize(costs...)
		addRandomLoads(rng, m, loads, capacity)
	}
	if rng.IntN(3) == 0 {
		m.AddClause(bins[0].AtMost(rng.Int64N(binCount)), bins[1].AtLeast(rng.Int64N(binCount)), bins[2].AtMost(0))
	}
	return m
}

// addRandomLoads limits the sums in loads, and may replace or extend the objective.
func addRandomLoads(rng *rand.Rand, m *model.Model, loads [][]model.Term, capacity int64) {
	kind, maxLoad := rng.IntN(5), m.Int("", capacity-2, capacity)
	if kind == 0 || rng.IntN(4) == 0 {
		m.Minimize(maxLoad.Times(2))
	}
	for _, terms := range loads {
		switch kind {
		case 0:
			m.AddLinear(0, append(terms, maxLoad.Times(-1))...)
		case 1:
			load := m.Int("", rng.Int64N(2), capacity+1)
			m.AddEquality("", 0, append(terms, load.Times(-1))...)
			m.AddPrecedence(load, 0, maxLoad)
		case 2:
			isUsed := m.Bool("")
			m.AddLinear(capacity+2, terms...)
			m.AddLinearIf(isUsed.Not(), 0, terms...)
			m.Objective = append(m.Objective, isUsed.Var.Times(1+rng.Int64N(9)))
		default:
			m.AddLinear(capacity-rng.Int64N(2), terms...)
		}
	}
}
