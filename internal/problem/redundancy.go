package problem

import (
	"math"
	"slices"
)

// RemoveRedundantBudgets removes the budgets that no choice of options exceeds. Like
// [Problem.RemoveRedundantResources], it is for the builder, before the problem is shared.
func (p *Problem) RemoveRedundantBudgets() {
	indices := removeMarked(&p.Budgets, p.unmarkParts(p.findRedundantBudgets(), true))
	p.renumberParts(indices, true)
	for _, t := range p.Tasks {
		for k := range t.Options {
			t.Options[k].Costs = renumberAmounts(t.Options[k].Costs, indices)
		}
	}
}

// RemoveRedundantResources removes the resources that are unused or implied by another one.
func (p *Problem) RemoveRedundantResources() {
	indices := removeMarked(&p.Resources, p.unmarkParts(p.findRedundantResources(), false))
	p.renumberParts(indices, false)
	for _, t := range p.Tasks {
		for k := range t.Options {
			o := &t.Options[k]
			o.Demands = renumberAmounts(o.Demands, indices)
			for i := range o.Changes {
				o.Changes[i].Index = indices[o.Changes[i].Index]
			}
		}
	}
}

// removeMarked returns the new index of each item, or -1 for a removed one.
func removeMarked[T any](items *[]T, marked []bool) []int32 {
	indices, kept := make([]int32, len(marked)), (*items)[:0]
	for i, item := range *items {
		indices[i] = -1
		if !marked[i] {
			indices[i], kept = int32(len(kept)), append(kept, item)
		}
	}
	*items = kept
	return indices
}

func renumberAmounts(amounts []Amount, indices []int32) []Amount {
	kept := amounts[:0]
	for _, a := range amounts {
		if indices[a.Index] >= 0 {
			kept = append(kept, Amount{indices[a.Index], a.Quantity})
		}
	}
	return kept
}

func (p *Problem) findRedundantBudgets() []bool {
	maxTotals, maxCosts := make([]int64, len(p.Budgets)), make([]int64, len(p.Budgets))
	for _, t := range p.Tasks {
		for _, o := range t.Options {
			for _, c := range o.Costs {
				maxCosts[c.Index] = max(maxCosts[c.Index], c.Quantity)
			}
		}
		for _, o := range t.Options {
			for _, c := range o.Costs {
				maxTotals[c.Index], maxCosts[c.Index] = maxTotals[c.Index]+maxCosts[c.Index], 0
			}
		}
	}
	redundant := make([]bool, len(p.Budgets))
	for b, budget := range p.Budgets {
		redundant[b] = maxTotals[b] <= budget
	}
	return redundant
}

// findRedundantResources marks a resource if every option that uses it takes at least the same
// fraction of one other resource.
func (p *Problem) findRedundantResources() []bool {
	// candidates lists the resources that may still imply each one. It is nil for an unused resource.
	candidates := make([][]int32, len(p.Resources))
	for _, t := range p.Tasks {
		for _, o := range t.Options {
			for _, demand := range o.Demands {
				candidates[demand.Index] = p.filterDominating(candidates[demand.Index], demand, o.Demands)
			}
		}
	}
	redundant := make([]bool, len(p.Resources))
	for r, resource := range p.Resources {
		isSimple := len(resource.Calendar) == 0 && resource.Setups == nil && resource.MinCapacity == resource.MaxCapacity
		isImplied := slices.ContainsFunc(candidates[r], func(other int32) bool { return !redundant[other] })
		redundant[r] = !resource.Stock && resource.Price == 0 && (candidates[r] == nil || (isSimple && isImplied))
	}
	return redundant
}

// filterDominating keeps the candidates of which demands takes at least the fraction that demand is of its
// own resource. Nil stands for all resources.
func (p *Problem) filterDominating(candidates []int32, demand Amount, demands []Amount) []int32 {
	const maxCandidates = 16 // keeps the time linear for an option with many demands
	isDominating := func(other Amount) bool {
		own, capacity := p.Resources[demand.Index].MaxCapacity, p.Resources[other.Index].MaxCapacity
		return other.Index != demand.Index && max(own, capacity) <= math.MaxInt32 && other.Quantity*own >= demand.Quantity*capacity
	}
	if candidates == nil {
		candidates = []int32{}
		for _, other := range demands[:min(len(demands), maxCandidates)] {
			candidates = append(candidates, other.Index)
		}
	}
	return slices.DeleteFunc(candidates, func(r int32) bool {
		i, found := slices.BinarySearchFunc(demands, r, func(a Amount, r int32) int { return int(a.Index - r) })
		return !found || !isDominating(demands[i])
	})
}
