package portfolio

import (
	"context"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cumulus-solver/cumulus/internal/search/construct"
	"github.com/cumulus-solver/cumulus/internal/testkit/oracle"
	"github.com/cumulus-solver/cumulus/model"
)

func TestConstructiveSearchRepairsHeuristicSchedule(t *testing.T) {
	const tasks = 20
	m := &model.Model{}
	end, two := m.Int("end", 0, 2*tasks), m.Const(2)
	var all []model.Task
	for range tasks {
		all = append(all, model.Task{Origin: m.Int("", 0, 2*tasks), Duration: two, Height: two})
		m.AddPrecedence(all[len(all)-1].Origin, 2, end)
	}
	m.AddCumulative("", m.Const(4), all...)
	// The heuristic does not know this constraint, and its schedules all end too soon for it.
	m.AddClause(all[3].Origin.AtLeast(tasks+1), all[4].Origin.AtLeast(tasks+1))
	m.Minimize(end.Times(1))

	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	shared := newSharedState(m, Config{}, cancel)
	require.NotNil(t, shared.initialize(ctx))
	require.Nil(t, shared.readState().Best)
	require.NotNil(t, shared.repairTarget.Load())
	r := newConstructiveSearch(shared)
	r.nextRule = construct.RuleCount
	require.Positive(t, r.selectPolicy(snapshot{}).computeWeight(snapshot{}, 1))
	r.runSlice(ctx, 20_000_000)
	require.NotNil(t, shared.readState().Best)
	assert.EqualValues(t, tasks+3, shared.readState().Objective)
}

// The heuristic may miss the solutions of an arbitrary model, but must never fail on one.
func TestTheHeuristicAloneOnRandomModels(t *testing.T) {
	var feasible, solved int
	for seed := range uint64(1500) {
		m := generateRandomModel(rand.New(rand.NewPCG(seed, 0)))
		optimum, ok := oracle.FindOptimum(m)
		found := Quick(t.Context(), m, 300)
		if ok {
			feasible++
		}
		if found != nil {
			solved++
			require.NoError(t, m.Check(found), "seed %d", seed)
			require.GreaterOrEqual(t, found.Sum(m.Objective), optimum, "seed %d", seed)
		}
	}
	t.Logf("%d of %d solved", solved, feasible)
	assert.Greater(t, solved, feasible/3)
}
