package taskgroup_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cumulus-solver/cumulus/internal/search/taskgroup"
	"github.com/cumulus-solver/cumulus/model"
)

func TestVariablesAreAssignedToTheirTasks(t *testing.T) {
	const jobCount = 20
	m := &model.Model{}
	one, makespan := m.Const(1), m.Int("makespan", 0, 99)
	var tasks []model.Task
	var expected [][]model.Var
	for range jobCount {
		first := model.Task{Origin: m.Int("", 0, 99), Duration: one, Height: one, Presence: m.Bool("")}
		second := model.Task{Origin: m.Int("", 0, 99), Duration: one, Height: one, Presence: m.Bool("")}
		m.AddClause(first.Presence, second.Presence)
		end, tardiness := m.Int("", 0, 99), m.Int("", 0, 99)
		m.AddPrecedence(first.Origin, 1, end)
		m.AddPrecedence(end, -5, tardiness)
		m.AddPrecedence(end, 0, makespan)
		tasks = append(tasks, first, second)
		expected = append(expected, []model.Var{first.Origin, first.Presence.Var, second.Origin, second.Presence.Var, end, tardiness})
	}
	m.AddCumulative("", one, tasks...)
	order := m.Bool("order")
	m.AddLinearIf(order, -1, tasks[0].Origin.Times(1), tasks[2].Origin.Times(-1))

	index := taskgroup.NewIndex(m)
	require.Len(t, index.Groups, jobCount)
	for i, group := range index.Groups {
		assert.ElementsMatch(t, expected[i], group.Variables)
		assert.Equal(t, i < 2, len(group.Components) == 1)
	}
	assert.Equal(t, [][]model.Var{{order.Var}}, index.Components)
	assert.Equal(t, []model.Var{makespan}, index.Global)
}
