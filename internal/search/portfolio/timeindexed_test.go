package portfolio

import (
	"context"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cumulus-solver/cumulus/internal/testkit/oracle"
	"github.com/cumulus-solver/cumulus/model"
)

// buildIdenticalMachines returns four tasks on two machines, with a makespan or a weighted sum of origins.
func buildIdenticalMachines(rng *rand.Rand, hasSum bool) *model.Model {
	const horizon = 7
	m := &model.Model{}
	tasks := make([]model.Task, 4)
	for i := range tasks {
		tasks[i] = model.Task{Origin: m.Int("", rng.Int64N(3)/2, 4), Duration: m.Const(1 + rng.Int64N(3)), Height: m.Const(1)}
		m.Objective = append(m.Objective, tasks[i].Origin.Times(1+rng.Int64N(4)))
	}
	m.AddCumulative("", m.Const(2), tasks...)
	m.AddPrecedence(tasks[0].Origin, rng.Int64N(7)-4, tasks[1].Origin)
	if !hasSum {
		makespan := m.Int("makespan", 0, horizon)
		for _, task := range tasks {
			m.AddPrecedence(task.Origin, m.Domain(task.Duration).Min, makespan)
		}
		m.Minimize(makespan.Times(1))
	}
	return m
}

func TestTimeIndexedSearchAloneFindsAndProvesTheOptimum(t *testing.T) {
	for seed := range uint64(120) {
		m := buildIdenticalMachines(rand.New(rand.NewPCG(seed, 0)), seed%2 == 0)
		solutions := oracle.ListSolutions(m)
		optimum, _ := oracle.FindOptimum(m)
		ctx, cancel := context.WithCancel(t.Context())
		shared := newSharedState(m, Config{}, cancel)
		shared.submitSolution(solutions[len(solutions)-1])
		newTimeIndexedSearch(shared).runSlice(ctx, 1e9)
		cancel()
		state, err := shared.readResult()
		require.NoError(t, err, "seed %d", seed)
		assert.Equal(t, [2]int64{optimum, optimum}, [2]int64{state.Objective, state.Bound}, "seed %d", seed)
	}
}
