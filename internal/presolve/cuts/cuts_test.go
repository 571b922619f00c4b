package cuts_test

import (
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cumulus-solver/cumulus/internal/presolve/cuts"
	"github.com/cumulus-solver/cumulus/internal/presolve/normal"
	"github.com/cumulus-solver/cumulus/internal/testkit/oracle"
	"github.com/cumulus-solver/cumulus/model"
)

// setTimeObjective makes the objective a random weighted sum of origins and ends.
func setTimeObjective(rng *rand.Rand, m *model.Model) {
	m.Objective = nil
	for _, c := range m.Cumulatives {
		for _, task := range c.Tasks {
			for _, v := range []model.Var{task.Origin, task.End} {
				if v != 0 {
					m.Objective = append(m.Objective, v.Times(rng.Int64N(7)-1))
				}
			}
		}
	}
}

// generateCongestedModel returns four tasks of fixed and variable size on one tight resource.
func generateCongestedModel(rng *rand.Rand) *model.Model {
	m := new(model.Model)
	limit := 1 + rng.Int64N(5)
	tasks := make([]model.Task, 4)
	for i := range tasks {
		release, duration := rng.Int64N(3)-1, 1+rng.Int64N(2)
		tasks[i] = model.Task{Duration: m.Const(duration), Height: m.Const(1 + rng.Int64N(limit))}
		if i == 0 {
			tasks[i].End = m.Int("", release+duration, release+duration+4)
			tasks[i].Duration = m.Int("", duration, duration+rng.Int64N(2))
		} else {
			tasks[i].Origin = m.Int("", release, release+4)
		}
	}
	m.AddCumulative("", m.Const(limit), tasks...)
	return m
}

func TestCutsHoldInEverySolution(t *testing.T) {
	generators := []func(*rand.Rand) *model.Model{
		oracle.RandomModel, generateCongestedModel, func(rng *rand.Rand) *model.Model { return oracle.RandomPacking(rng, 3000) },
	}
	var checkedCount, tightCount int
	for seed := range 1200 {
		rng := rand.New(rand.NewPCG(uint64(seed), 0))
		m := generators[seed%len(generators)](rng)
		setTimeObjective(rng, m)
		m = normal.Form(m)
		found, bound := cuts.Generate(m), cuts.BoundObjective(m)
		if minValue, _ := m.Range(m.Objective); len(found) == 0 {
			require.Equal(t, minValue, bound, "seed %d", seed)
			continue
		}
		for _, solution := range oracle.ListSolutions(m) {
			require.LessOrEqual(t, bound, solution.Sum(m.Objective), "seed %d", seed)
			for _, cut := range found {
				require.LessOrEqual(t, solution.Sum(cut.Terms), cut.Bound, "seed %d", seed)
				checkedCount++
				if solution.Sum(cut.Terms) == cut.Bound {
					tightCount++
				}
			}
		}
	}
	assert.Greater(t, checkedCount, 10_000)
	assert.Greater(t, tightCount, 100)
}

// buildCompletionModel minimises the weighted origins of tasks given as {duration, height, weight}.
func buildCompletionModel(limit, horizon int64, sizes ...[3]int64) *model.Model {
	m := new(model.Model)
	var tasks []model.Task
	for _, size := range sizes {
		task := model.Task{Origin: m.Int("", 0, horizon), Duration: m.Const(size[0]), Height: m.Const(size[1])}
		tasks, m.Objective = append(tasks, task), append(m.Objective, task.Origin.Times(size[2]))
	}
	m.AddCumulative("", m.Const(limit), tasks...)
	return m
}

// No task has a compulsory part here, so time-tabling deduces nothing.
func TestEqualTasksGiveTheFacet(t *testing.T) {
	task := [3]int64{4, 2, 0}
	m := buildCompletionModel(5, 100, task, task, task, task, task)
	found := cuts.Generate(normal.Form(m))
	require.Len(t, found, 1)
	assert.Len(t, found[0].Terms, 5)
	assert.EqualValues(t, -(0 + 0 + 4 + 4 + 8), found[0].Bound)
}

func TestBoundIsExactOnOneMachine(t *testing.T) {
	m := buildCompletionModel(3, 100, [3]int64{3, 2, 1}, [3]int64{1, 3, 4}, [3]int64{2, 2, 3})
	assert.EqualValues(t, 4*0+3*1+1*3, cuts.BoundObjective(m))
}

func TestHugeNumbersGiveValidCuts(t *testing.T) {
	const long = model.MaxValue / 4
	for _, height := range []int64{1, model.MaxValue} {
		task := [3]int64{long, height, 2_500_000}
		m := buildCompletionModel(height, model.MaxValue, task, task, task)
		require.NoError(t, m.Validate())
		const optimum = 2_500_000 * (0 + long + 2*long)
		assert.LessOrEqual(t, cuts.BoundObjective(m), int64(optimum))
		assert.Greater(t, cuts.BoundObjective(m), int64(optimum*0.99))
		m.Linears = cuts.Generate(m)
		require.NoError(t, m.Validate())
		assert.NoError(t, m.Check(model.Assignment{0, 0, long, height, long, long, height, 2 * long, long, height, height}))
	}
}

func BenchmarkGenerate(b *testing.B) {
	rng := rand.New(rand.NewPCG(1, 0))
	sizes := make([][3]int64, 120)
	for i := range sizes {
		sizes[i] = [3]int64{1 + rng.Int64N(10), 1 + rng.Int64N(10), 1 + rng.Int64N(5)}
	}
	m := buildCompletionModel(15, 1000, sizes...)
	for b.Loop() {
		cuts.Generate(m)
	}
}
