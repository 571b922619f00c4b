package presolve

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cumulus-solver/cumulus/internal/presolve/normal"
	"github.com/cumulus-solver/cumulus/internal/testkit/oracle"
	"github.com/cumulus-solver/cumulus/model"
)

func TestEveryRowHoldsInEverySolution(t *testing.T) {
	generators := []func(*rand.Rand) *model.Model{oracle.RandomJobs, oracle.RandomModel, oracle.RandomCompiledProject}
	rows, booleans := 0, 0
	for seed := range uint64(1500) {
		rng := rand.New(rand.NewPCG(seed, 0))
		r := Run(t.Context(), normal.Form(generators[seed%3](rng)), Options{Auto: seed%2 == 0})
		if r.Infeasible {
			continue
		}
		// Small efforts interrupt Linearize at each of its stages.
		relaxed := r.Linearize(t.Context(), []int64{1, 2, 4, 1000, 1000, 1000, 1000}[seed%7])
		solutions := oracle.ListSolutions(relaxed.Model)
		if len(relaxed.Model.Domains) > len(r.Model.Domains) {
			booleans++
			require.Len(t, solutions, len(oracle.ListSolutions(r.Model)), seed)
		}
		for _, row := range relaxed.Rows {
			rows++
			for _, a := range solutions {
				if a.Sum(row.Terms) > row.Bound {
					t.Fatalf("seed %d: %v excludes %v", seed, row, a)
				}
			}
		}
	}
	assert.Greater(t, rows, 500)
	assert.Greater(t, booleans, 20)
}

// buildOptionalTasks returns a model in which two of three tasks fit, and a solution. The last task
// has a later release.
func buildOptionalTasks(timeOffset, duration, height int64) (m *model.Model, solution model.Assignment) {
	m, solution = &model.Model{}, model.Assignment{0}
	var tasks []model.Task
	for i := range int64(3) {
		t := model.Task{Origin: m.Int("", timeOffset+i/2, timeOffset+duration), Duration: m.Const(duration), Height: m.Const(height), Presence: m.Bool("")}
		m.Objective, tasks = append(m.Objective, t.Presence.Var.Times(-1)), append(tasks, t)
		solution = append(solution, timeOffset+min(i, 1)*duration, duration, height, 1-i/2)
	}
	m.AddCumulative("", m.Const(height), tasks...)
	return m, append(solution, height)
}

func TestEnergyRowsDoNotOverflow(t *testing.T) {
	for _, duration := range []int64{2, 1000, 1e8, 1e11} {
		for _, height := range []int64{1, 1e6, 2e9, model.MaxValue} {
			for _, timeOffset := range []int64{0, -model.MaxValue, model.MaxValue - 2*duration} {
				m, solution := buildOptionalTasks(timeOffset, duration, height)
				relaxed := Result{Model: m}.Linearize(t.Context(), 1000)
				m.Linears = relaxed.Rows
				require.NoError(t, m.Validate())
				require.NoError(t, m.Check(solution))
				assert.True(t, height > 1 || len(relaxed.Rows) > 0)
			}
		}
	}
}

func TestAbsentTasksDoNotDelayTheMakespan(t *testing.T) {
	m, solution := buildOptionalTasks(50, 2, 1)
	makespan := m.Int("", 0, 100)
	for _, task := range m.Cumulatives[0].Tasks {
		m.AddLinearIf(task.Presence, -2, task.Origin.Times(1), makespan.Times(-1))
		solution[task.Presence.Var] = 0
	}
	m.Minimize(makespan.Times(1))
	m.Linears = Result{Model: m}.Linearize(t.Context(), 1000).Rows
	assert.NotEmpty(t, m.Linears)
	assert.NoError(t, m.Check(append(solution, 0)))
}

// The memory of a choice is quadratic in its literals.
func TestLargeChoicesRespectEffort(t *testing.T) {
	const effort = 100
	for _, width := range []int{maxChoiceLiterals, 3000} {
		m := &model.Model{}
		var atLeastOne model.Clause
		var count []model.Term
		for range width {
			l := m.Bool("")
			atLeastOne, count = append(atLeastOne, l), append(count, l.Var.Times(1))
		}
		m.AddClause(atLeastOne...)
		m.AddLinear(1, count...)
		p := newPresolver(t.Context(), m)
		z := newLinearizer(p, effort)
		assert.False(t, slices.ContainsFunc(z.choices, func(c *choice) bool { return len(c.literals) > 2 }), width)
		assert.Less(t, p.budget.UsedSteps(), int64(effort*stepsPerUnit+40*maxChoiceLiterals*maxChoiceLiterals), width)
	}
}
