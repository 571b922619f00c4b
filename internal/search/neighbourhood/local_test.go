package neighbourhood_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cumulus-solver/cumulus/internal/presolve/normal"
	"github.com/cumulus-solver/cumulus/internal/search/neighbourhood"
	"github.com/cumulus-solver/cumulus/internal/search/taskgroup"
	"github.com/cumulus-solver/cumulus/internal/testkit/oracle"
	"github.com/cumulus-solver/cumulus/model"
)

// Each solution of a subproblem must give a solution of the model, with the same change of the
// objective. Without a time window, the converse must hold too.
func TestSubproblemsAgreeWithBruteForce(t *testing.T) {
	alternativeCount := 0
	for seed := range uint64(600) {
		rng := rand.New(rand.NewPCG(seed, 0))
		original := oracle.RandomModel(rng)
		if seed%2 == 0 {
			original = oracle.RandomPacking(rng, 600)
		}
		m := normal.Native(original)
		index, solutions := taskgroup.NewIndex(m), oracle.ListSolutions(original)
		if len(solutions) == 0 || len(index.Groups) == 0 {
			continue
		}
		solution := normal.ExtendSolution(m, solutions[rng.IntN(len(solutions))])
		kind := neighbourhood.LocalKinds[rng.IntN(len(neighbourhood.LocalKinds))]
		p := kind.Build(index, solution, 1+rng.IntN(2), rng)
		current := p.Restrict(solution)
		require.NoError(t, p.Model.Check(current), "seed %d", seed)
		for _, values := range oracle.ListSolutions(p.Model) {
			merged := p.Merge(solution, values)
			require.NoError(t, m.Check(merged), "seed %d", seed)
			require.Equal(t, values.Sum(p.Model.Objective)-current.Sum(p.Model.Objective), merged.Sum(m.Objective)-solution.Sum(m.Objective), "seed %d", seed)
			alternativeCount++
		}
		for _, other := range solutions {
			other = normal.ExtendSolution(m, other)
			if values := p.Restrict(other); kind.Selection != neighbourhood.Window && slices.Equal(other, p.Merge(solution, values)) {
				require.NoError(t, p.Model.Check(values), "seed %d", seed)
			}
		}
	}
	assert.Greater(t, alternativeCount, 1000)
}

func TestSubproblemSizeIsIndependentOfModelSize(t *testing.T) {
	const taskCount = 2000
	m, solution := &model.Model{}, model.Assignment{0, 1}
	one := m.Const(1)
	var tasks []model.Task
	for i := range int64(taskCount) {
		origin, tardiness := m.Int("", 0, taskCount), m.Int("", 0, taskCount)
		m.AddLinear(i, origin.Times(1), tardiness.Times(-1))
		m.Objective = append(m.Objective, tardiness.Times(1))
		tasks, solution = append(tasks, model.Task{Origin: origin, Duration: one, Height: one}), append(solution, i, 0)
	}
	m.AddCumulative("", one, tasks...)
	p := neighbourhood.Local{Selection: neighbourhood.Window}.Build(taskgroup.NewIndex(m), solution, 8, rand.New(rand.NewPCG(1, 0)))
	assert.Len(t, p.Variables, 16)
	assert.Less(t, len(p.Model.Cumulatives[0].Tasks), 16)
}
