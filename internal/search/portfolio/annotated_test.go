package portfolio

import (
	"context"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cumulus-solver/cumulus/internal/search/branching"
	"github.com/cumulus-solver/cumulus/model"
)

func TestAnnotatedSearchSolvesKnapsack(t *testing.T) {
	const items, capacity = 16, 150
	for seed := range uint64(6) {
		rng, m := newRandom(seed, 0), &model.Model{}
		var weights []model.Term
		phases := branching.Strategy{{Selection: branching.LargestDomain, Choice: branching.Random}, {Choice: branching.UpperHalf}}
		// minObjective holds, by capacity, the minimum objective of the items so far.
		minObjective := make([]int64, capacity+1)
		for i := range items {
			v, weight, price := m.Int("", 0, 1), 5+rng.Int64N(30), -5-rng.Int64N(30)
			weights, m.Objective = append(weights, v.Times(weight)), append(m.Objective, v.Times(price))
			phases[i%2].Views = append(phases[i%2].Views, branching.View{Var: v, Scale: -1})
			for used := int64(capacity); used >= weight; used-- {
				minObjective[used] = min(minObjective[used], minObjective[used-weight]+price)
			}
		}
		m.AddLinear(capacity, weights...)

		ctx, cancel := context.WithCancel(t.Context())
		shared := newSharedState(m, Config{Seed: seed, Branching: phases}, cancel)
		shared.updatePresolved(ctx, m, 0, 0)
		f := newAnnotatedSearch(shared)
		for steps := 0; ctx.Err() == nil && steps < 100_000; steps++ {
			f.runSlice(ctx, 2_000)
		}
		state, err := shared.readResult()
		require.NoError(t, err)
		assert.True(t, state.Complete)
		assert.Equal(t, minObjective[capacity], state.Objective)
	}
}
