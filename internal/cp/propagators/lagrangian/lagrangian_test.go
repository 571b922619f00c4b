package lagrangian

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/cumulus-solver/cumulus/internal/cp/engine"
	"github.com/cumulus-solver/cumulus/internal/cp/propagators/linear"
)

// A testCase is a random problem in an engine. One variable extends all capacities, and another
// bounds the cost.
type testCase struct {
	Problem
	engine           *engine.Engine
	extension, total engine.View
}

const maxExtension, maxTotal = 2, 40

func generateCase(rng *rand.Rand) testCase {
	e := engine.New(2, engine.Limits{})
	c := testCase{engine: e, extension: e.NewInt(0, maxExtension), total: e.NewInt(0, maxTotal)}
	c.MaxCost = Limit{Terms: []linear.Term{{Coefficient: 1, View: c.total.Neg()}}}
	for range 2 + rng.IntN(2) {
		c.Bins = append(c.Bins, []Limit{{Bound: 5 + rng.Int64N(6)}, {[]linear.Term{{Coefficient: 2, View: c.extension.Neg()}}, 3 + rng.Int64N(4)}})
	}
	maxCost := 9 * rng.Int64N(2)
	for range 3 + rng.IntN(3) {
		var options []Option
		var literals []engine.Lit
		for _, bin := range rng.Perm(len(c.Bins) + 1)[:2+rng.IntN(len(c.Bins))] {
			o := Option{Literal: e.NewBool(), Bin: bin - 1, Weight: 1 + rng.Int64N(6), Cost: rng.Int64N(maxCost + 1)}
			for _, other := range literals {
				e.AddClause(other.Not(), o.Literal.Not())
			}
			options, literals = append(options, o), append(literals, o.Literal)
		}
		e.AddClause(literals...)
		c.Items = append(c.Items, options)
	}
	return c
}

// hasSolution reports whether some solution satisfies the literals, given the options of the first
// items.
func (c testCase) hasSolution(literals []engine.Lit, selected []Option) bool {
	if len(selected) < len(c.Items) {
		options := c.Items[len(selected)]
		return slices.ContainsFunc(options, func(o Option) bool {
			contradicts := func(other Option) bool { return other != o && slices.Contains(literals, other.Literal) }
			return !slices.Contains(literals, o.Literal.Not()) && !slices.ContainsFunc(options, contradicts) && c.hasSolution(literals, append(selected, o))
		})
	}
	maxValues := map[engine.View]int64{c.extension.Neg(): c.engine.RootMax(c.extension), c.total.Neg(): c.engine.RootMax(c.total)}
	for _, l := range literals {
		maxValues[l.View()] = min(maxValues[l.View()], -l.Value())
	}
	loads, cost := make([]int64, len(c.Bins)+1), int64(0)
	for _, o := range selected {
		loads[o.Bin+1], cost = loads[o.Bin+1]+o.Weight, cost+o.Cost
	}
	for bin, limits := range c.Bins {
		if loads[bin+1] > min(limits[0].Bound, limits[1].Bound+2*maxValues[c.extension.Neg()]) {
			return false
		}
	}
	return cost <= maxValues[c.total.Neg()]
}

func TestExplanationsAgreeWithBruteForce(t *testing.T) {
	inferenceCount, conflictCount := 0, 0
	for seed := range uint64(1500) {
		rng := rand.New(rand.NewPCG(seed, 0))
		c := generateCase(rng)
		e := c.engine
		Post(e, c.Problem)
		e.Hooks.OnInference = func(in engine.Inference) {
			if in.Rule != Rule {
				return
			}
			nogood := in.Explain(in.Lit)
			if slices.ContainsFunc(nogood, func(l engine.Lit) bool { return !e.WasTrueAt(l, in.Position) }) {
				t.Fatalf("seed %d: the reason %v of %v was not true", seed, nogood, in.Lit)
			}
			if in.Lit == engine.False {
				conflictCount++
			} else {
				nogood, inferenceCount = append(nogood, in.Lit.Not()), inferenceCount+1
			}
			if c.hasSolution(nogood, nil) {
				t.Fatalf("seed %d: a solution of %+v satisfies the nogood %v", seed, c.Problem, nogood)
			}
		}
		e.Propagate(t.Context())
		e.TryDecision(t.Context(), c.total.AtMost(8+rng.Int64N(maxTotal-8)))
		e.TryDecision(t.Context(), c.extension.AtMost(rng.Int64N(maxExtension+1)))
		for range 6 {
			options := c.Items[rng.IntN(len(c.Items))]
			l := options[rng.IntN(len(options))].Literal
			e.TryDecision(t.Context(), []engine.Lit{l, l.Not()}[rng.IntN(2)])
		}
	}
	assert.Greater(t, inferenceCount, 1000)
	assert.Greater(t, conflictCount, 50)
}
