package assignment

import (
	"math"

	"github.com/cumulus-solver/cumulus/internal/cp/engine"
	"github.com/cumulus-solver/cumulus/internal/cp/loader"
	"github.com/cumulus-solver/cumulus/internal/cp/propagators/linear"
	"github.com/cumulus-solver/cumulus/model"
)

// A brancher makes decisions from the solution of the linear relaxation.
type brancher struct {
	*engine.Engine
	lp         linear.Program
	candidates []candidate
}

// A candidate is a column of the linear relaxation.
type candidate struct {
	view engine.View
	// literal is the option, or True for an integer.
	literal engine.Lit
	// weight estimates the effect of a decision on the rows.
	weight float64
}

func (r *Relaxation) postLinearRelaxation(solver *loader.Solver) {
	// A maximum makes a degenerate objective. The assumed bound on it has the same effect, and makes
	// the rows that link it to single items redundant.
	isMaximum := len(r.cost.terms) == 1 && r.columns[r.cost.terms[0].column].item == noItem
	b, sums := &brancher{Engine: solver.Engine}, linear.NewSystem(solver.Engine)
	if cost, _ := r.toLinear(r.cost); isMaximum {
		b.lp = sums.PostEmptyRelaxation(nil)
		b.lp.SkipRoot()
	} else {
		sums.PostObjectiveBound(loader.Terms(solver.SubtractObjective(cost.Terms)), cost.Bound, engine.True)
		b.lp = sums.PostEmptyRelaxation(loader.Terms(cost.Terms))
	}
	weights := r.computeColumnWeights()
	for _, item := range r.listUsedItems() {
		atMostOne, atLeastOne := newConstant(-1), newConstant(1)
		for i := item.first; i < item.end; i++ {
			atMostOne.addOption(i, 1)
			atLeastOne.addOption(i, -1)
			b.candidates = append(b.candidates, candidate{loader.View(r.columns[i].variable), loader.Lit(r.columns[i].literal), weights[i]})
		}
		r.addToProgram(b, atMostOne)
		r.addToProgram(b, atLeastOne)
	}
	for _, row := range r.rows {
		if itemCount, _ := r.countOperands(row); !isMaximum || itemCount != 1 {
			r.addToProgram(b, row)
		}
	}
	for i, c := range r.columns {
		if c.item == noItem && weights[i] > 0 && !isMaximum {
			b.candidates = append(b.candidates, candidate{loader.View(c.variable), engine.True, weights[i]})
		}
	}
	if r.HasCircuit() {
		b.lp.SetSeparator((&subtourSeparator{Relaxation: r, brancher: b}).separate)
		solver.SetDecisionCallback((&edgeBrancher{r, b, weights, make([]bool, len(r.edges))}).decide)
	} else {
		solver.SetDecisionCallback(b.decide)
	}
}

func (r *Relaxation) addToProgram(b *brancher, row expression) {
	if l, fits := r.toLinear(row); fits && len(l.Terms) > 0 {
		b.lp.AddRow(loader.Terms(l.Terms), l.Bound)
	} else if fits && l.Bound < 0 {
		b.AddClause()
	}
}

// computeColumnWeights returns, by column, the sum of its coefficients relative to their rows.
func (r *Relaxation) computeColumnWeights() []float64 {
	const integerFactor = 1e6 // an integer, such as a maximum, bounds many options at once
	weights := make([]float64, len(r.columns))
	for _, row := range append([]expression{r.cost}, r.rows...) {
		var total float64
		for _, t := range row.terms {
			total += math.Abs(float64(t.coefficient))
		}
		for _, t := range row.terms {
			weight := math.Abs(float64(t.coefficient)) / total
			if r.columns[t.column].item == noItem {
				weight *= integerFactor
			}
			weights[t.column] += weight
		}
	}
	return weights
}

// listUsedItems returns the items that occur in a row or in the cost.
func (r *Relaxation) listUsedItems() (used []item) {
	isUsed := make([]bool, len(r.items))
	for _, row := range append([]expression{r.cost}, r.rows...) {
		for index := range r.groupTerms(row) {
			if index != noItem {
				isUsed[index] = true
			}
		}
	}
	for index, item := range r.items {
		if isUsed[index] {
			used = append(used, item)
		}
	}
	return used
}

// getValue returns the value of an option in the solution of the relaxation.
func (b *brancher) getValue(option model.Lit) float64 {
	l := loader.Lit(option)
	value, isColumn := b.lp.GetValue(l.View())
	if !isColumn {
		return 0
	}
	return value - float64(l.Value()-1)
}

// decide rounds the most significant fractional column. If there is none, it selects the options
// of the solution, and then leaves the decisions to the engine.
func (b *brancher) decide(int) engine.Lit {
	const tolerance = 1e-3 // as in the relaxation's test for optimality
	decision, maxScore := engine.True, 0.0
	b.AddTicks(4 * len(b.candidates))
	for _, c := range b.candidates {
		if b.IsFixed(c.view) {
			continue
		}
		value, isColumn := b.lp.GetValue(c.view)
		nearest := math.Round(value)
		l := c.view.AtMost(int64(nearest))
		if nearest > value || int64(nearest) == b.Max(c.view) {
			l = c.view.AtLeast(int64(nearest))
		}
		switch distance := math.Abs(value - nearest); {
		case !isColumn || b.IsTrue(l) || b.IsFalse(l):
		case distance > tolerance && distance*c.weight >= maxScore:
			decision, maxScore = l, distance*c.weight
		case decision == engine.True && l == c.literal:
			decision = l
		}
	}
	return decision
}
