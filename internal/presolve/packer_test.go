package presolve

import (
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"
)

// findMaxWeightByEnumeration tries every set that extends chosen by activities from next on.
func findMaxWeightByEnumeration(r *reasoner, weights []int64, chosen []int, next int) int64 {
	for _, res := range r.original {
		var load int64
		for _, s := range res.demands {
			for _, i := range chosen {
				if i == s.activity {
					load += s.height
				}
			}
		}
		if load > res.limit {
			return noPath
		}
	}
	var best int64
	for i := next; i < len(weights); i++ {
		isCompatible := weights[i] > 0
		for _, j := range chosen {
			isCompatible = isCompatible && i != j && !r.relations.excludes[i].has(j)
		}
		if isCompatible {
			best = max(best, weights[i]+findMaxWeightByEnumeration(r, weights, append(chosen, i), i+1))
		}
	}
	return best
}

func TestSetPackerAgreesWithEnumeration(t *testing.T) {
	for seed := range uint64(200) {
		rng := rand.New(rand.NewPCG(seed, 4))
		tasks, resources := 4+rng.IntN(10), 1+rng.IntN(3)
		if seed%50 == 0 {
			tasks, resources = 80, 12
		}
		r := newReasoner(newPropagatedPresolver(t, generateProject(rng, tasks, resources, 9, 3+rng.Int64N(20))))
		r.computeRelations()
		n := len(r.activities)
		if n == 0 {
			continue
		}
		weights := make([]int64, n)
		for i := range weights {
			weights[i] = rng.Int64N([]int64{4, maxWeight}[seed/2%2])
		}
		k := r.newSetPacker()
		k.setWeights(weights)
		q, chosen := query{allowed: newFullBitset(n), concurrentWith: -1, nodeLimit: maxNodes}, []int(nil)
		if seed%2 == 1 {
			q.concurrentWith = rng.IntN(n)
			chosen = []int{q.concurrentWith}
		}
		expected := findMaxWeightByEnumeration(r, weights, chosen, 0)
		actual, exact := k.findMaxWeight(q)
		require.True(t, exact, "seed %d", seed)
		require.Equal(t, expected, actual, "seed %d", seed)
		q.nodeLimit = 2
		actual, _ = k.findMaxWeight(q)
		require.GreaterOrEqual(t, actual, expected, "seed %d: a truncated search must return an upper bound", seed)
	}
}

func newPropagatedPresolver(t *testing.T, s *builder) *presolver {
	t.Helper()
	p := newPresolver(t.Context(), &s.Model)
	p.propagate()
	require.False(t, p.failed)
	return p
}
