package assignment

import (
	"cmp"
	"slices"

	"github.com/cumulus-solver/cumulus/internal/cp/loader"
	"github.com/cumulus-solver/cumulus/internal/cp/propagators/lagrangian"
	"github.com/cumulus-solver/cumulus/model"
)

// PostBounds makes solver, which must have loaded r.Model, bound the relaxation at every node and
// branch on its solution. Disjoint knapsack rows get the Lagrangian bound, which is stronger and
// faster than the linear relaxation. Searches must assume a bound on the objective.
func (r *Relaxation) PostBounds(solver *loader.Solver) {
	if problem, isApplicable := r.toBins(solver); isApplicable && !r.HasCircuit() {
		solver.SetDecisionCallback(lagrangian.Post(solver.Engine, problem).Decide)
	} else {
		r.postLinearRelaxation(solver)
	}
}

// toBins converts the rows that link three or more items to bins. It returns false if that would
// omit an upper limit or the effect of an integer, or if all weights are 1.
func (r *Relaxation) toBins(solver *loader.Solver) (problem lagrangian.Problem, isApplicable bool) {
	costTerms, costIntegers := r.splitTerms(r.cost)
	if len(costIntegers) > 1 {
		return problem, false
	}
	if len(costTerms) > 0 && len(costIntegers) > 0 {
		problem.Tradeoff = loader.Terms(costIntegers)[0].View
	}
	options := make([]lagrangian.Option, len(r.columns))
	for i, c := range r.columns {
		options[i] = lagrangian.Option{Literal: loader.Lit(c.literal), Bin: lagrangian.NoBin, Cost: r.cost.findCoefficient(i)}
	}
	var binTerms [][]term
	for _, row := range r.rows {
		terms, integers := r.splitTerms(row)
		itemCount, _ := r.countOperands(row)
		isLowerLimit := len(integers) == 0 && !slices.ContainsFunc(terms, func(t term) bool { return t.coefficient > 0 })
		if itemCount < minItemCount || isLowerLimit {
			continue
		}
		bin := options[terms[0].column].Bin
		if bin == lagrangian.NoBin {
			bin, binTerms, problem.Bins = len(binTerms), append(binTerms, terms), append(problem.Bins, nil)
		}
		if itemCount < len(terms) || !slices.Equal(binTerms[bin], terms) || !assignBin(options, terms, bin) {
			return problem, false
		}
		problem.Bins[bin] = append(problem.Bins[bin], lagrangian.Limit{Terms: loader.Terms(integers), Bound: -row.constant})
	}
	costOffset, totalCost := r.cost.constant, 0.0
	for _, item := range r.listUsedItems() {
		itemOptions := options[item.first:item.end]
		minCost := slices.MinFunc(itemOptions, func(a, b lagrangian.Option) int { return cmp.Compare(a.Cost, b.Cost) }).Cost
		for i := range itemOptions {
			itemOptions[i].Cost -= minCost
			totalCost += float64(itemOptions[i].Cost)
		}
		problem.Items, costOffset = append(problem.Items, itemOptions), costOffset+minCost
	}
	problem.MaxCost = lagrangian.Limit{Terms: loader.Terms(solver.SubtractObjective(costIntegers)), Bound: -costOffset}
	return problem, totalCost <= lagrangian.MaxTotalCost && len(problem.Items) <= lagrangian.MaxItemCount && suitsDynamicProgramming(problem, binTerms)
}

// splitTerms returns the terms of the options, and those of the integers as model terms.
func (r *Relaxation) splitTerms(e expression) (optionTerms []term, integers []model.Term) {
	_, integerTerms := r.countOperands(e)
	for _, t := range integerTerms {
		integers = append(integers, r.columns[t.column].variable.Times(t.coefficient))
	}
	return e.terms[:len(e.terms)-len(integerTerms)], integers
}

// assignBin gives options the weights of terms. It returns false if one is negative or in another bin.
func assignBin(options []lagrangian.Option, terms []term, bin int) bool {
	for _, t := range terms {
		o := &options[t.column]
		if t.coefficient < 0 || o.Bin != lagrangian.NoBin && o.Bin != bin {
			return false
		}
		o.Bin, o.Weight = bin, t.coefficient
	}
	return true
}

// suitsDynamicProgramming reports whether the weights in some bin differ, and the capacities are
// within range. A variable capacity is estimated as twice the mean load.
func suitsDynamicProgramming(problem lagrangian.Problem, binTerms [][]term) bool {
	var totalWeight float64
	for _, options := range problem.Items {
		totalWeight += float64(slices.MaxFunc(options, func(a, b lagrangian.Option) int { return cmp.Compare(a.Weight, b.Weight) }).Weight)
	}
	hasDistinctWeights := false
	for bin, terms := range binTerms {
		hasDistinctWeights = hasDistinctWeights || slices.ContainsFunc(terms, func(t term) bool { return t.coefficient != terms[0].coefficient })
		if !slices.ContainsFunc(problem.Bins[bin], func(limit lagrangian.Limit) bool {
			if len(limit.Terms) > 0 {
				return 2*totalWeight/float64(len(binTerms)) <= lagrangian.MaxCapacity
			}
			return limit.Bound <= lagrangian.MaxCapacity
		}) {
			return false
		}
	}
	return hasDistinctWeights
}
