package extract

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cumulus-solver/cumulus/internal/problem"
	"github.com/cumulus-solver/cumulus/model"
)

func TestSoftCumulativeBecomesATariff(t *testing.T) {
	m := &model.Model{}
	a, b, overload := m.Int("a", 0, horizon), m.Int("b", 0, horizon), m.Int("overload", 0, 50)
	fixed := newEntry(m, m.Const(3), 2, model.Lit{})
	m.AddSoftCumulative("", m.Const(1), m.Const(3), overload, newEntry(m, a, 3, model.Lit{}), newEntry(m, b, 4, model.Lit{}), fixed)
	m.Objective = []model.Term{overload.Times(5)}
	e := mustExtract(t, m)
	require.Len(t, e.Tariffs, 1)
	assert.EqualValues(t, 5, e.Tariffs[0].OverloadPrice)
	require.Len(t, e.Tasks, 3)
	for _, task := range e.Tasks {
		assert.Equal(t, []problem.Amount{{Quantity: 1}}, task.Options[0].Loads)
	}
	// Task b overlaps a during [1, 3), and the fixed task during [3, 5).
	assert.EqualValues(t, 20, requireSolution(t, m, e, problem.Schedule{Start: []int64{0, 1, 3}, Option: make([]int32, 3)}))
	assert.Zero(t, requireSolution(t, m, e, problem.Schedule{Start: []int64{0, 5, 3}, Option: make([]int32, 3)}))
}

func TestDistanceAndDifferenceBecomeABaseline(t *testing.T) {
	m := &model.Model{}
	start, distance, isUnchanged := m.Int("start", 0, horizon), m.Int("distance", 0, horizon), m.Bool("unchanged")
	m.AddCumulative("", m.Const(1), newEntry(m, start, 3, model.Lit{}))
	m.AddLinear(7, start.Times(1), distance.Times(-1))
	m.AddLinear(-7, start.Times(-1), distance.Times(-1))
	addEquality(m, isUnchanged, 7, start.Times(1))
	m.Objective = []model.Term{distance.Times(2), isUnchanged.Var.Times(-10)}
	e := mustExtract(t, m)
	assert.Equal(t, []*problem.Baseline{{Start: 7, Option: problem.AnyOption, ChangePrice: 10, ShiftPrice: 2}}, e.Baselines)
	assert.Empty(t, e.Terms)
	assert.EqualValues(t, -10, e.Constant)
	assert.EqualValues(t, -10, requireSolution(t, m, e, problem.Schedule{Start: []int64{7}, Option: []int32{0}}))
	assert.EqualValues(t, 6, requireSolution(t, m, e, problem.Schedule{Start: []int64{4}, Option: []int32{0}}))
}
