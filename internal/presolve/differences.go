package presolve

import (
	"slices"

	"github.com/cumulus-solver/cumulus/internal/algo/arith"
	"github.com/cumulus-solver/cumulus/internal/algo/graph"
	"github.com/cumulus-solver/cumulus/internal/algo/sliceutil"
	"github.com/cumulus-solver/cumulus/model"
)

const (
	// maxDifference is the maximum difference between the values of two variables.
	maxDifference = 2 * model.MaxValue
	noPath        = graph.NoPath
)

// isDifference reports whether the sum of terms is a multiple of x − y.
func isDifference(terms []model.Term) bool {
	return len(terms) == 2 && terms[0].Coefficient == -terms[1].Coefficient
}

// propagateDifferences tightens all domains by longest paths.
func (p *presolver) propagateDifferences() {
	if p.shouldStop() {
		return
	}
	p.graph = graph.New(len(p.Domains), p.collectArcs(), p.budget)
	labels := sliceutil.Map(p.Domains, func(d model.Domain) int64 { return d.Min })
	if !p.graph.ComputeLongestPaths(labels, graph.Forward) {
		p.failed = true
		return
	}
	for i, d := range p.Domains {
		p.enforceLiteral(model.Var(i + 1).AtLeast(labels[i]))
		labels[i] = -d.Max
	}
	if !p.graph.ComputeLongestPaths(labels, graph.Backward) {
		p.failed = true
		return
	}
	for i := range p.Domains {
		p.enforceLiteral(model.Var(i + 1).AtMost(-labels[i]))
	}
}

// collectArcs returns the differences implied by the linear constraints whose conditions are true.
// Variable v is node v-1.
func (p *presolver) collectArcs() []graph.Arc {
	arcs := make([]graph.Arc, 0, len(p.Linears))
	for _, linear := range p.Linears {
		if !p.budget.Consume(10) {
			return nil
		}
		terms := linear.Terms
		if !p.isEntailed(linear.If) {
			continue
		}
		switch len(terms) {
		case 2:
			arcs = appendArc(arcs, terms[0], terms[1], linear.Bound)
		case 3:
			// With one term at its minimum, origin + duration ≤ end is also a difference.
			for i := range terms {
				a, b := terms[(i+1)%3], terms[(i+2)%3]
				if !p.isBetterOffset(a.Var, terms[i].Var) && !p.isBetterOffset(b.Var, terms[i].Var) {
					minValue, _ := p.Range(terms[i : i+1])
					arcs = appendArc(arcs, a, b, linear.Bound-minValue)
				}
			}
		}
	}
	return arcs
}

// isBetterOffset reports whether v should be the offset rather than other. Arcs through a shared
// constant would connect unrelated tasks in one large cycle.
func (p *presolver) isBetterOffset(v, other model.Var) bool {
	return p.Domain(v).Fixed() && !p.Domain(other).Fixed()
}

// appendArc appends the arc for a + b ≤ bound, if that is a difference that is not trivially
// true.
func appendArc(arcs []graph.Arc, a, b model.Term, bound int64) []graph.Arc {
	if a.Coefficient != -b.Coefficient {
		return arcs
	}
	if a.Coefficient < 0 {
		a, b = b, a
	}
	lag := -bound
	if a.Coefficient != 1 {
		lag = arith.CeilDiv(lag, a.Coefficient)
	}
	if lag < -maxDifference {
		return arcs
	}
	return append(arcs, graph.Arc{From: int32(a.Var - 1), To: int32(b.Var - 1), Lag: min(lag, maxDifference+1)})
}

// computeDistances returns, for each variable v, a lower bound on v − source (Forward) or on
// source − v (Backward), or noPath.
func (p *presolver) computeDistances(source model.Var, direction graph.Direction) []int64 {
	labels := slices.Repeat([]int64{noPath}, len(p.Domains)+1)
	labels[source] = 0
	if !p.graph.ComputeLongestPaths(labels[1:], direction) {
		p.failed = true
	}
	return labels
}
