package extract

import (
	"context"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cumulus-solver/cumulus/model"
)

func TestProbingIsLinearWhereEachBooleanDecidesAllOthers(t *testing.T) {
	const booleans = 3000
	m := &model.Model{}
	m.AddCumulative("", m.Const(1), model.Task{Origin: m.Int("", 0, 9), Duration: m.Const(2), Height: m.Const(1)})
	for previous, i := m.Bool(""), 0; i < booleans; i++ {
		next := m.Bool("")
		m.AddClause(previous.Not(), next)
		previous = next
	}
	e := Find(t.Context(), m)
	require.NotNil(t, e)
	assert.Less(t, e.root.steps, 2*baseStepLimit)
}

// buildStarModel returns optional tasks that all require the first.
func buildStarModel(taskCount int) *model.Model {
	m := &model.Model{}
	var entries []model.Task
	for j := range taskCount {
		entries = append(entries, newEntry(m, m.Int("", 0, horizon), 1, m.Bool("")))
		if j > 0 {
			m.AddClause(entries[j].Presence.Not(), entries[0].Presence)
		}
	}
	m.AddCumulative("", m.Const(int64(taskCount)), entries...)
	return m
}

func TestGroupsAreFoundInLinearTimeAroundATaskThatAllRequire(t *testing.T) {
	const tasks = 2000
	r := newReader(t.Context(), buildStarModel(tasks))
	c := &prober{reader: r, groupIDs: make([]int32, len(r.roles)), stepLimit: baseStepLimit}
	assert.Empty(t, c.findExactlyOneGroups())
	assert.InDelta(t, tasks, r.root.steps, tasks/2)
}

func TestProbingEndsWithTheContext(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	r := newReader(ctx, buildStarModel(10))
	require.True(t, r.root.propagateRoot() && r.readUses())
	cancel()
	before := r.root.steps
	r.readOptions()
	assert.Equal(t, before, r.root.steps)
}
