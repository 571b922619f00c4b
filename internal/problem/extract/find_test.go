package extract

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cumulus-solver/cumulus/internal/presolve/normal"
	"github.com/cumulus-solver/cumulus/internal/problem"
	"github.com/cumulus-solver/cumulus/model"
)

const horizon = 100

func mustExtract(t *testing.T, m *model.Model) *Extraction {
	t.Helper()
	require.NoError(t, m.Validate())
	e := Find(t.Context(), normal.Form(m))
	require.NotNil(t, e)
	return e
}

// requireSolution completes a schedule, and returns its objective.
func requireSolution(t *testing.T, m *model.Model, e *Extraction, s problem.Schedule) int64 {
	t.Helper()
	a := e.CompleteSchedule(s)
	require.NoError(t, m.Check(a))
	assert.Equal(t, s, e.ReadSchedule(a))
	return a.Sum(m.Objective)
}

func addEquality(m *model.Model, condition model.Lit, constant int64, terms ...model.Term) {
	m.AddLinearIf(condition, constant, terms...)
	for i := range terms {
		terms[i].Coefficient = -terms[i].Coefficient
	}
	m.AddLinearIf(condition, -constant, terms...)
}

func newEntry(m *model.Model, origin model.Var, duration int64, presence model.Lit) model.Task {
	return model.Task{Origin: origin, Duration: m.Const(duration), Height: m.Const(1), Presence: presence}
}

func listDurations(task problem.Task) (result []int64) {
	for _, o := range task.Options {
		result = append(result, o.Duration)
	}
	return result
}

// In each formulation a task of duration 3 precedes one of duration 4, whose end is minimised.
func TestPrecedenceFormulations(t *testing.T) {
	for name, formulate := range map[string]func(m *model.Model, a, b, last model.Var){
		"between origins": func(m *model.Model, a, b, last model.Var) {
			m.AddPrecedence(a, 3, b)
			m.AddPrecedence(b, 4, last)
		},
		"with constant durations": func(m *model.Model, a, b, last model.Var) {
			m.AddLinear(0, a.Times(1), m.Const(3).Times(1), b.Times(-1))
			m.AddLinear(0, b.Times(1), m.Const(4).Times(1), last.Times(-1))
		},
		"through variables for the ends": func(m *model.Model, a, b, last model.Var) {
			aEnd, bEnd := m.Int("", 0, horizon), m.Int("", 0, horizon)
			addEquality(m, model.Lit{}, 3, aEnd.Times(1), a.Times(-1))
			addEquality(m, model.Lit{}, 4, bEnd.Times(1), b.Times(-1))
			m.AddPrecedence(aEnd, 0, b)
			m.AddPrecedence(bEnd, 0, last)
		},
		"with the objective as a copy": func(m *model.Model, a, b, last model.Var) {
			makespan := m.Int("", 0, horizon)
			m.AddPrecedence(a, 3, b)
			m.AddPrecedence(b, 4, makespan)
			addEquality(m, model.Lit{}, 0, last.Times(1), makespan.Times(-1))
		},
	} {
		t.Run(name, func(t *testing.T) {
			m := &model.Model{}
			a, b, last := m.Int("a", 0, horizon), m.Int("b", 0, horizon), m.Int("last", 0, horizon)
			m.AddCumulative("", m.Const(1), newEntry(m, a, 3, model.Lit{}), newEntry(m, b, 4, model.Lit{}))
			formulate(m, a, b, last)
			m.Minimize(last.Times(1))
			e := mustExtract(t, m)
			require.Len(t, e.Tasks, 2)
			assert.Equal(t, []problem.Arc{{From: 0, To: 1, FromEnd: true}}, e.Arcs)
			require.Len(t, e.Terms, 1)
			assert.EqualValues(t, 9, requireSolution(t, m, e, problem.Schedule{Start: []int64{0, 5}, Option: []int32{0, 0}}))
		})
	}
}

// In each formulation a task runs on one of three machines, for 2, 3 or 4, before a second task.
func TestModeFormulations(t *testing.T) {
	for name, originOf := range map[string]func(m *model.Model, start, next model.Var, chosen model.Lit, duration int64) model.Var{
		"one origin": func(m *model.Model, start, next model.Var, chosen model.Lit, duration int64) model.Var {
			m.AddLinearIf(chosen, -duration, start.Times(1), next.Times(-1))
			return start
		},
		"an origin for each": func(m *model.Model, _, next model.Var, chosen model.Lit, duration int64) model.Var {
			task := m.Int("", 0, horizon)
			m.AddLinearIf(chosen, -duration, task.Times(1), next.Times(-1))
			return task
		},
		"origins tied to a common one": func(m *model.Model, start, next model.Var, chosen model.Lit, duration int64) model.Var {
			task := m.Int("", 0, horizon)
			addEquality(m, chosen, 0, task.Times(1), start.Times(-1))
			m.AddLinearIf(chosen, -duration, start.Times(1), next.Times(-1))
			return task
		},
	} {
		t.Run(name, func(t *testing.T) {
			m := &model.Model{}
			start, next := m.Int("start", 0, horizon), m.Int("next", 0, horizon)
			var count []model.Term
			for duration := int64(4); duration >= 2; duration-- {
				chosen := m.Bool("")
				count = append(count, chosen.Var.Times(1))
				m.AddCumulative("", m.Const(1), newEntry(m, originOf(m, start, next, chosen, duration), duration, chosen))
			}
			addEquality(m, model.Lit{}, 1, count...)
			m.AddCumulative("", m.Const(1), newEntry(m, next, 1, model.Lit{}))
			m.Minimize(next.Times(1))
			e := mustExtract(t, m)
			require.Len(t, e.Tasks, 2)
			assert.Equal(t, []int64{2, 3, 4}, listDurations(e.Tasks[0]))
			assert.Equal(t, []problem.Amount{{Index: 2, Quantity: 1}}, e.Tasks[0].Options[0].Demands)
			assert.Equal(t, []problem.Arc{{From: 0, To: 1, FromEnd: true}}, e.Arcs)
			assert.Empty(t, e.Budgets)
			assert.EqualValues(t, 8, requireSolution(t, m, e, problem.Schedule{Start: []int64{5, 8}, Option: []int32{1, 0}}))
		})
	}
}

func TestOptionalTasksWithBudgetAndCalendar(t *testing.T) {
	m := &model.Model{}
	a, b := m.Bool("a"), m.Bool("b")
	m.AddCumulative("", m.Const(2),
		newEntry(m, m.Int("", 0, horizon), 3, a), newEntry(m, m.Int("", 0, horizon), 4, b), newEntry(m, m.Const(10), 5, model.Lit{}))
	m.AddLinear(8, a.Var.Times(5), b.Var.Times(6))
	m.Minimize(a.Var.Times(-1), b.Var.Times(-2))
	e := mustExtract(t, m)
	assert.Equal(t, []problem.Block{{From: 10, To: 15, Height: 1}}, e.Resources[0].Calendar)
	assert.Equal(t, []int64{8}, e.Budgets)
	absent, present := e.Tasks[1].Options[0], e.Tasks[1].Options[1]
	assert.True(t, absent.Absent)
	assert.Equal(t, []problem.Amount{{Index: 0, Quantity: 6}}, present.Costs)
	assert.EqualValues(t, -2, present.Price)
	assert.EqualValues(t, -2, requireSolution(t, m, e, problem.Schedule{Start: []int64{0, 7}, Option: []int32{0, 1}}))
}

func TestObjectiveSumIsExpanded(t *testing.T) {
	m := &model.Model{}
	origin, limit := m.Int("origin", 0, horizon), m.Int("limit", 0, 9)
	tardiness, late, total := m.Int("tardiness", 0, horizon), m.Bool("late"), m.Int("total", 0, 1000)
	m.AddCumulative("", limit, newEntry(m, origin, 3, model.Lit{}))
	m.AddPrecedence(origin, 3-10, tardiness)
	m.AddClause(late, origin.AtMost(7))
	addEquality(m, model.Lit{}, 0, tardiness.Times(2), late.Var.Times(50), limit.Times(7), total.Times(-1))
	m.Minimize(total.Times(1))
	e := mustExtract(t, m)
	assert.EqualValues(t, 7, e.Resources[0].Price)
	assert.Equal(t, []problem.Term{
		{Weight: 2, Charges: []problem.Charge{{AtEnd: true, Slope: 1, Offset: -10}}},
		{Weight: 50, Charges: []problem.Charge{{AtEnd: true, Step: true, Slope: 1, Offset: -10}}},
	}, e.Terms)
	assert.EqualValues(t, 7, requireSolution(t, m, e, problem.Schedule{Start: []int64{7}, Option: []int32{0}}))
	assert.EqualValues(t, 2*2+50+7, requireSolution(t, m, e, problem.Schedule{Start: []int64{9}, Option: []int32{0}}))
}

func TestDisjunctionIsNotAnArc(t *testing.T) {
	m := &model.Model{}
	a, b, aFirst := m.Int("a", 0, horizon), m.Int("b", 0, horizon), m.Bool("")
	m.AddCumulative("", m.Const(2), newEntry(m, a, 3, model.Lit{}), newEntry(m, b, 4, model.Lit{}))
	m.AddLinearIf(aFirst, -3, a.Times(1), b.Times(-1))
	m.AddLinearIf(aFirst.Not(), -4, b.Times(1), a.Times(-1))
	e := mustExtract(t, m)
	assert.Empty(t, e.Arcs)
	requireSolution(t, m, e, problem.Schedule{Start: []int64{0, 3}, Option: []int32{0, 0}})
	hint := e.CompleteSchedule(problem.Schedule{Start: []int64{1, 2}, Option: []int32{0, 0}})
	assert.Error(t, m.Check(hint))
	assert.Equal(t, []int64{1, 2}, []int64{hint[a], hint[b]})
}
