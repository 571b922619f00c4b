package portfolio

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cumulus-solver/cumulus/model"
)

// buildJobShop is a square job shop as a user of the library would write it.
func buildJobShop(size int) (m *model.Model, origins []model.Var) {
	m, rng := &model.Model{}, rand.New(rand.NewPCG(1, 0))
	horizon := int64(50 * size * size)
	makespan, one := m.Int("makespan", 0, horizon), m.Const(1)
	machines := make([][]model.Task, size)
	for range size {
		next := makespan
		for _, machine := range rng.Perm(size) {
			origin, duration := m.Int("", 0, horizon), 1+rng.Int64N(50)
			m.AddPrecedence(origin, duration, next)
			machines[machine] = append(machines[machine], model.Task{Origin: origin, Duration: m.Const(duration), Height: one})
			next, origins = origin, append(origins, origin)
		}
	}
	for _, tasks := range machines {
		m.AddCumulative("", one, tasks...)
	}
	m.Objective = []model.Term{makespan.Times(1)}
	return m, origins
}

func TestAHandWrittenShopGetsTheTabuSearch(t *testing.T) {
	m, _ := buildJobShop(6)
	exact, err := Minimize(t.Context(), m, Config{})
	require.NoError(t, err)

	shared := newSharedState(m, Config{}, func() {})
	h := shared.initialize(t.Context())
	require.Greater(t, shared.readState().Objective, exact.Objective)
	shared.submitSolution(h.Run(t.Context(), 20_000, math.MinInt64))
	assert.True(t, shared.isShopActive.Load())
	assert.Equal(t, exact.Objective, shared.readState().Objective)
}

func TestTabuSearchStopsOnUnmodelledConstraint(t *testing.T) {
	m, origins := buildJobShop(6)
	m.Clauses = append(m.Clauses, model.Clause{origins[0].AtLeast(1000), origins[6].AtLeast(1000)})
	shared := newSharedState(m, Config{}, func() {})
	h := shared.initialize(t.Context())
	assert.Nil(t, h.Run(t.Context(), 1000, math.MinInt64))
	assert.NotNil(t, shared.repairTarget.Load())
	assert.False(t, shared.isShopActive.Load())
}
