package oracle_test

import (
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cumulus-solver/cumulus/internal/testkit/oracle"
	"github.com/cumulus-solver/cumulus/model"
)

func TestSolutionsOfTwoTasksOnOneMachine(t *testing.T) {
	var m model.Model
	a, b, one := m.Int("a", 0, 2), m.Int("b", 0, 1), m.Const(1)
	m.AddCumulative("machine", one,
		model.Task{Origin: a, Duration: one, Height: one}, model.Task{Origin: b, Duration: one, Height: one})
	m.Minimize(a.Times(-2), b.Times(1))

	assert.Equal(t, []model.Assignment{{0, 0, 1, 1}, {0, 1, 0, 1}, {0, 2, 0, 1}, {0, 2, 1, 1}}, oracle.ListSolutions(&m))
	optimum, feasible := oracle.FindOptimum(&m)
	assert.True(t, feasible)
	assert.EqualValues(t, -4, optimum)
}

func TestRandomModelsAreValidAndOfBothOutcomes(t *testing.T) {
	generators := map[string]func(*rand.Rand, int64) *model.Model{"mixed": oracle.RandomModelWithin, "packing": oracle.RandomPacking}
	for name, generate := range generators {
		const modelCount, maxAssignments = 1000, 2000
		feasibleCount := 0
		for seed := range uint64(modelCount) {
			m := generate(rand.New(rand.NewPCG(seed, 0)), maxAssignments)
			require.NoError(t, m.Validate(), "%s, seed %d", name, seed)
			solutionCount := len(oracle.ListSolutions(m))
			require.LessOrEqual(t, solutionCount, maxAssignments)
			feasibleCount += min(1, solutionCount)
		}
		t.Log(name, feasibleCount)
		assert.InDelta(t, modelCount/2, feasibleCount, modelCount/3, name)
	}
}
