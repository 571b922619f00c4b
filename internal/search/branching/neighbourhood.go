package branching

import (
	"cmp"
	"math/rand/v2"
	"slices"

	"github.com/cumulus-solver/cumulus/internal/cp/engine"
	"github.com/cumulus-solver/cumulus/internal/cp/loader"
	"github.com/cumulus-solver/cumulus/model"
)

// A Neighbourhood selects the variables of a strategy that large neighbourhood search relaxes. The
// strategy's variables are the model's decisions, and determine the others.
type Neighbourhood uint8

// The neighbourhoods.
const (
	// Scattered relaxes each variable independently at random.
	Scattered Neighbourhood = iota
	// Adjacent relaxes the same two index ranges in each phase, as the phases' arrays often have
	// corresponding indices.
	Adjacent
	// SimilarValue relaxes two groups of variables with close values, such as times, machines or
	// bins.
	SimilarValue
	NeighbourhoodCount
)

// FixVariables returns the bounds that fix the variables to their values in solution, except for
// about fraction of them.
func (s Strategy) FixVariables(n Neighbourhood, solution model.Assignment, fraction float64, rng *rand.Rand) (bounds []engine.Lit) {
	rangeStarts := [2]float64{rng.Float64(), rng.Float64()}
	isRelaxed := func(relativeIndex float64) bool {
		if n == Scattered {
			return rng.Float64() < fraction
		}
		// The ranges wrap around, so that every position is relaxed with equal probability.
		isInRange := func(from float64) bool {
			return from <= relativeIndex && relativeIndex < from+fraction/2 || relativeIndex+1 < from+fraction/2
		}
		return isInRange(rangeStarts[0]) || isInRange(rangeStarts[1])
	}
	for _, phase := range s {
		views := phase.Views
		if n == SimilarValue {
			views = slices.Clone(views)
			value := func(x View) int64 { return x.Scale*solution[x.Var] + x.Offset }
			slices.SortStableFunc(views, func(x, y View) int { return cmp.Compare(value(x), value(y)) })
		}
		for i, x := range views {
			if v := loader.View(x.Var); !isRelaxed((float64(i) + rng.Float64()) / float64(len(views))) {
				bounds = append(bounds, v.AtLeast(solution[x.Var]), v.AtMost(solution[x.Var]))
			}
		}
	}
	return bounds
}
