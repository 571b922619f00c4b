package encode_test

import (
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cumulus-solver/cumulus/encode"
	"github.com/cumulus-solver/cumulus/model"
)

// solveLazily refines until the assignment is a solution, or returns nil if there is none.
func solveLazily(t *testing.T, m *model.Model) (solution model.Assignment, stats encode.Stats, iterationCount int) {
	t.Helper()
	s := newSolver()
	encoding, err := encode.New(t.Context(), s, m, encode.Options{Decomposition: encode.Lazy})
	require.NoError(t, err)
	for ; isSatisfiable(t, s); iterationCount++ {
		overloaded, err := encoding.Refine(t.Context(), s.Value)
		require.NoError(t, err)
		if !overloaded {
			solution = encoding.Decode(s.Value)
			require.NoError(t, m.Check(solution))
			break
		}
	}
	return solution, encoding.Stats(), iterationCount
}

func TestLazyNeedsFewIterationsOnATightModel(t *testing.T) {
	solution, _, iterationCount := solveLazily(t, newProjectModel(24, 60, 20))
	assert.NotNil(t, solution)
	assert.LessOrEqual(t, iterationCount, 6)
}

func TestLazyEncodesOnlyTheTimesThatFail(t *testing.T) {
	var m model.Model
	var tasks []model.Task
	for range 9 {
		tasks = append(tasks, model.Task{Origin: m.Int("", 0, 1000), Duration: m.Const(3), Height: m.Const(2)})
	}
	m.AddCumulative("", m.Const(7), tasks...)
	solution, stats, iterationCount := solveLazily(t, &m)
	assert.NotNil(t, solution)
	assert.Positive(t, iterationCount)
	assert.Less(t, stats.Clauses, measureEncoding(t, &m, encode.Options{}).Clauses/3)
}

// Scaling all times keeps the feasibility, and replaces the encoded times by covers.
func TestLazyAgreesOnShortAndLongHorizons(t *testing.T) {
	feasibleCount, modelCount := 0, 40
	for seed := range uint64(modelCount) {
		isFeasible := func(scale int64) bool {
			rng := rand.New(rand.NewPCG(seed, 5))
			var m model.Model
			var tasks []model.Task
			for range 5 {
				duration := 1 + rng.Int64N(3)
				tasks = append(tasks, model.Task{
					Origin: m.Int("", 0, scale*(5-duration)), Duration: m.Const(scale * duration), Height: m.Const(1 + rng.Int64N(4)),
				})
			}
			m.AddCumulative("", m.Const(5), tasks...)
			solution, _, _ := solveLazily(t, &m)
			return solution != nil
		}
		expected := isFeasible(1)
		require.Equal(t, expected, isFeasible(4096), "seed %d", seed)
		if expected {
			feasibleCount++
		}
	}
	assert.Positive(t, feasibleCount)
	assert.Less(t, feasibleCount, modelCount)
}
