package pb

import (
	"slices"

	"github.com/cumulus-solver/cumulus/internal/algo/sliceutil"
	"github.com/cumulus-solver/cumulus/internal/sat/cnf"
)

// A totalizerNode is a node of a generalised totalizer (Joshi, Martins and Manquinho): a balanced
// tree over the terms, in which each node has a literal for every reachable sum of its leaves.
type totalizerNode struct {
	totals      []int64 // positive, ascending, and at most the bound
	left, right *totalizerNode
	leaf        term
}

// buildTotalizerTree returns nil if it exhausts *budget.
func buildTotalizerTree(terms []term, bound int64, budget *int) *totalizerNode {
	if len(terms) == 1 {
		t := &totalizerNode{leaf: terms[0]}
		for _, step := range t.leaf.steps {
			t.totals = append(t.totals, step.Weight)
		}
		t.totals = slices.Compact(t.totals)
		return t
	}
	t := &totalizerNode{left: buildTotalizerTree(terms[:len(terms)/2], bound, budget), right: buildTotalizerTree(terms[len(terms)/2:], bound, budget)}
	if t.left == nil || t.right == nil {
		return nil
	}
	*budget -= (len(t.left.totals) + 1) * (len(t.right.totals) + 1)
	if *budget < 0 {
		return nil
	}
	t.totals = slices.Concat(t.left.totals, t.right.totals)
	for _, a := range t.left.totals {
		for _, b := range t.right.totals {
			if a+b <= bound {
				t.totals = append(t.totals, a+b)
			}
		}
	}
	slices.Sort(t.totals)
	t.totals = slices.Compact(t.totals)
	return t
}

func (e *Encoder) encodeTotalizer(guard int, terms []term, bound int64, budget int) bool {
	root := buildTotalizerTree(terms, bound, &budget)
	if root == nil {
		return false
	}
	root.totals = nil // the root needs no outputs, only the clauses that forbid overflow
	e.encodeTotals(root, guard, bound)
	return true
}

// encodeTotals returns one step per total of t, and forces the step of the actual total to be true.
// If guard is true, totals above bound are forbidden.
func (e *Encoder) encodeTotals(t *totalizerNode, guard int, bound int64) []Step {
	if t.left == nil {
		if len(t.totals) < len(t.leaf.steps) {
			return e.encodeOrder(t.leaf)
		}
		return t.leaf.steps
	}
	zeroStep := []Step{{0, cnf.True}}
	left := slices.Concat(zeroStep, e.encodeTotals(t.left, guard, bound))
	right := slices.Concat(zeroStep, e.encodeTotals(t.right, guard, bound))
	outputs := sliceutil.Map(t.totals, func(total int64) Step { return Step{total, e.NewVar()} })
	for _, a := range left {
		for _, b := range right {
			if total := a.Weight + b.Weight; total > bound {
				e.Add(-guard, -a.Literal, -b.Literal)
			} else if k, found := slices.BinarySearch(t.totals, total); found {
				e.Add(-a.Literal, -b.Literal, outputs[k].Literal)
			}
		}
	}
	return outputs
}
