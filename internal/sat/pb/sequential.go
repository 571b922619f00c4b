package pb

import "github.com/cumulus-solver/cumulus/internal/sat/cnf"

// A register holds a partial sum in unary: literal k means sum ≥ minTotal + k. Smaller sums
// cannot exceed the bound, so they have no literal.
type register struct {
	minTotal int64
	literals []int
}

func (r register) atLeast(total int64) int {
	switch {
	case total <= 0:
		return cnf.True
	case total-r.minTotal >= int64(len(r.literals)):
		return cnf.False
	}
	return r.literals[total-r.minTotal]
}

// encodeSequential encodes a sequential weight counter (Hölldobler, Manthey and Steinke), with a
// register after each term.
func (e *Encoder) encodeSequential(guard int, terms []term, bound int64, budget int) bool {
	if bound > int64(budget/(countSteps(terms)+len(terms))) {
		return false
	}
	before := register{minTotal: 1}
	prefixMax, suffixMax := int64(0), computeMaxSum(terms)
	for _, t := range terms {
		prefixMax, suffixMax = prefixMax+t.max(), suffixMax-t.max()
		after := register{minTotal: max(1, bound+1-suffixMax)}
		for total := after.minTotal; total <= min(prefixMax, bound); total++ {
			reached := e.NewVar()
			after.literals = append(after.literals, reached)
			e.Add(-before.atLeast(total), reached)
			for _, step := range t.steps {
				e.Add(-step.Literal, -before.atLeast(total-step.Weight), reached)
			}
		}
		for _, step := range t.steps {
			e.Add(-guard, -step.Literal, -before.atLeast(bound+1-step.Weight))
		}
		before = after
	}
	return true
}
