package pb

import (
	"cmp"
	"slices"

	"github.com/cumulus-solver/cumulus/internal/sat/cnf"
)

// A Method is an encoding of a pseudo-Boolean constraint.
type Method int

// The methods. Each falls back to Adder if the sum exceeds its budget.
const (
	Auto Method = iota // Diagram, with a smaller budget
	Diagram
	Totalizer
	Sequential
	Adder
	Custom // calls [Encoder.EncodeCustom], without a budget
)

// Budgets limit the work for one sum, roughly in clauses.
const (
	autoBudget     = 50_000
	explicitBudget = 1_000_000
	budgetPerStep  = 64
	// maxAllowance caps the extra budget beyond one unit per step, because even an aborted encoding
	// is held in memory.
	maxAllowance = 3_000_000
)

// An Encoder writes integers and constraints to a builder.
type Encoder struct {
	*cnf.Builder
	// Native, if set, receives sums of three or more terms under method Auto, instead of their
	// clauses being generated.
	Native func(steps []Step, bound int64)
	// EncodeCustom adds the clauses of guard → sum of steps ≤ bound under method Custom.
	EncodeCustom func(guard int, steps []Step, bound int64)

	diagram diagram
}

// AtMost adds the constraint guard → sum ≤ bound, and invalidates sum.
func (e *Encoder) AtMost(method Method, guard int, sum *Sum, bound int64) {
	bound -= sum.Constant
	if guard == cnf.False || e.Err() != nil {
		return
	}
	if bound < 0 {
		e.Add(-guard)
		return
	}
	e.forbidHeavySteps(guard, sum, bound)
	terms := sum.terms
	if computeMaxSum(terms) <= bound {
		return
	}
	bound /= divideByGCD(terms)
	if method == Custom {
		e.EncodeCustom(guard, sum.Flatten(), bound)
		return
	}
	if e.Native != nil && method == Auto && len(terms) > 2 && countSteps(terms) <= 8*len(terms) {
		e.AddCounts(0, e.Scale)
		e.Native(AppendGuard(sum.Flatten(), bound, guard))
		return
	}
	slices.SortStableFunc(terms, func(a, b term) int { return cmp.Compare(b.max(), a.max()) })
	if !e.tryMethod(method, guard, terms, bound) {
		e.Add(-guard, e.encodeBitsAtMost(e.encodeAdder(terms), bound))
	}
}

// computeBudget returns the work above which method falls back to Adder for a sum of terms.
func computeBudget(method Method, terms []term) int {
	steps := countSteps(terms)
	allowance := min(budgetPerStep*steps, steps+maxAllowance)
	if method == Auto {
		return autoBudget + allowance
	}
	return explicitBudget + allowance
}

// tryMethod adds nothing and returns false if method would exceed its budget.
func (e *Encoder) tryMethod(method Method, guard int, terms []term, bound int64) bool {
	budget := computeBudget(method, terms)
	switch method {
	case Auto, Diagram:
		return e.diagram.encodeConstraint(e.Builder, guard, terms, bound, budget)
	case Totalizer:
		return e.encodeTotalizer(guard, terms, bound, budget)
	case Sequential:
		return e.encodeSequential(guard, terms, bound, budget)
	default:
		return false
	}
}

// forbidHeavySteps forbids and removes the steps whose weight alone exceeds bound.
func (e *Encoder) forbidHeavySteps(guard int, sum *Sum, bound int64) {
	kept := sum.terms[:0]
	for _, t := range sum.terms {
		lightCount := len(t.steps)
		for lightCount > 0 && t.steps[lightCount-1].Weight > bound {
			lightCount--
		}
		for _, step := range t.steps[lightCount:] {
			e.Add(-guard, -step.Literal)
			if t.orderEncoded {
				break
			}
		}
		if lightCount > 0 {
			kept = append(kept, term{t.steps[:lightCount], t.orderEncoded || lightCount == 1})
		}
	}
	sum.terms = kept
}

// AppendGuard converts guard → sum of steps ≤ bound to an unconditional constraint. The guard gets a
// big-M weight, which makes the constraint trivial if the guard is false. The total weight of steps
// must exceed bound.
func AppendGuard(steps []Step, bound int64, guard int) (guardedSteps []Step, guardedBound int64) {
	if guard == cnf.True {
		return steps, bound
	}
	var total int64
	for _, step := range steps {
		total += step.Weight
	}
	return append(steps, Step{total - bound, guard}), total
}

// encodeOrder returns t in order encoding: steps of distinct weights, each implied by the later
// steps and by the steps of t with that weight.
func (e *Encoder) encodeOrder(t term) []Step {
	if t.orderEncoded {
		return t.steps
	}
	var orderSteps []Step
	for _, step := range t.steps {
		if len(orderSteps) == 0 || orderSteps[len(orderSteps)-1].Weight < step.Weight {
			orderSteps = append(orderSteps, Step{step.Weight, e.NewVar()})
		}
		e.Add(-step.Literal, orderSteps[len(orderSteps)-1].Literal)
	}
	for k := 1; k < len(orderSteps); k++ {
		e.Add(-orderSteps[k].Literal, orderSteps[k-1].Literal)
	}
	return orderSteps
}
