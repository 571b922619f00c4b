package construct_test

import (
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cumulus-solver/cumulus/internal/presolve/normal"
	"github.com/cumulus-solver/cumulus/internal/search/construct"
	"github.com/cumulus-solver/cumulus/internal/search/taskgroup"
	"github.com/cumulus-solver/cumulus/internal/testkit/oracle"
	"github.com/cumulus-solver/cumulus/model"
)

// constructSolution runs a construction in short slices, and checks its solution.
func constructSolution(t *testing.T, m *model.Model, rule construct.Rule, hint model.Assignment) (solution model.Assignment, conflictCount int64) {
	t.Helper()
	search := construct.New(t.Context(), taskgroup.NewIndex(normal.Native(m)), rule, hint)
	for isFinished := false; !isFinished; {
		solution, isFinished = search.Run(t.Context(), 1000)
	}
	if solution != nil {
		solution = solution[:len(m.Domains)+1]
		require.NoError(t, m.Check(solution))
	}
	return solution, search.ConflictCount()
}

func TestConstructionSolvesTinyFeasibleModels(t *testing.T) {
	for seed := range uint64(600) {
		m := oracle.RandomModel(rand.New(rand.NewPCG(seed, 0)))
		_, isFeasible := oracle.FindOptimum(m)
		solution, _ := constructSolution(t, m, construct.Rule(seed)%construct.RuleCount, nil)
		require.Equal(t, isFeasible, solution != nil, "seed %d", seed)
	}
}

func TestOptionalTasksAreOrderedByGainPerSize(t *testing.T) {
	for _, hasObjectiveVariable := range []bool{false, true} {
		m := &model.Model{}
		var tasks []model.Task
		for _, item := range []struct{ duration, gain int64 }{{10, 30}, {5, 20}, {5, 5}, {5, 25}} {
			task := model.Task{Origin: m.Int("", 0, 10-item.duration), Duration: m.Const(item.duration), Height: m.Const(1), Presence: m.Bool("")}
			tasks, m.Objective = append(tasks, task), append(m.Objective, task.Presence.Var.Times(-item.gain))
		}
		m.AddCumulative("", m.Const(1), tasks...)
		if hasObjectiveVariable {
			total := m.Int("total", -80, 0)
			m.AddLinear(0, append(m.Objective, total.Times(-1))...)
			m.Minimize(total.Times(1))
		}
		solution, _ := constructSolution(t, m, construct.ByDueDate, nil)
		assert.EqualValues(t, -45, solution.Sum(m.Objective))
	}
}

// newSingleMachine returns a model of taskCount tasks of duration 2, whose origins are the first
// variables.
func newSingleMachine(taskCount int, maxOrigin int64) *model.Model {
	m := &model.Model{}
	tasks := make([]model.Task, taskCount)
	for i := range tasks {
		tasks[i].Origin = m.Int("", 0, maxOrigin)
	}
	one, two := m.Const(1), m.Const(2)
	for i := range tasks {
		tasks[i].Duration, tasks[i].Height = two, one
	}
	m.AddCumulative("", one, tasks...)
	return m
}

func TestInvalidHintIsRepairedWithOneChange(t *testing.T) {
	const taskCount = 30
	m := newSingleMachine(taskCount, 200)
	hint := model.Assignment{0}
	for i := range int64(taskCount) {
		hint = append(hint, 100-3*i)
	}
	hint = append(hint, 1, 2)
	m.AddClause(model.Var(7).AtMost(hint[7] - 2))
	solution, _ := constructSolution(t, m, construct.ByDueDate, hint)
	hint[7] = 0
	assert.Equal(t, hint, solution)
}

func TestFailedPlacementMovesEarlier(t *testing.T) {
	m := newSingleMachine(6, 100)
	// The last task starts by time 4, where the rule places other tasks first. Propagation does not
	// see that its domain is this narrow.
	isEarly := m.Bool("")
	m.AddClause(isEarly.Not(), model.Var(6).AtMost(2))
	m.AddClause(isEarly, model.Var(6).AtMost(4))
	solution, conflictCount := constructSolution(t, m, construct.ByEarliestStart, nil)
	assert.NotNil(t, solution)
	assert.Zero(t, conflictCount, "the engine had to undo placements")
}
