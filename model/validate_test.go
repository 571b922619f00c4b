package model_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/cumulus-solver/cumulus/model"
)

func TestValidateNamesTheError(t *testing.T) {
	const one, signed, huge, long model.Var = 1, 2, 3, 4
	task := func(task model.Task) func(*model.Model) {
		return func(m *model.Model) { m.AddCumulative("r", one, task) }
	}
	for _, c := range []struct {
		corrupt  func(*model.Model)
		expected string
	}{
		{func(m *model.Model) { m.Int("x", 1, 0) }, `variable "x": the domain [1, 0] is empty`},
		{func(m *model.Model) { m.Const(math.MinInt64) }, "exceeds the limit of ±500000000000"},
		{func(m *model.Model) { m.AddCumulative("r", 0) }, `cumulative "r": the limit is not given`},
		{func(m *model.Model) { m.AddCumulative("r", signed) }, `the limit must be >= 0, but variable "signed" reaches -1`},
		{task(model.Task{Name: "a", Origin: one, Height: one}), `task "a": two of origin, duration and end must be given`},
		{task(model.Task{Origin: one, End: one}), "task 1: the height is not given"},
		{task(model.Task{Origin: one, Duration: signed, Height: one}), "the duration must be >= 0"},
		{task(model.Task{Origin: one, Duration: one, Height: signed}), "the height must be >= 0"},
		{task(model.Task{Origin: 9, Duration: one, Height: one}), "variable 9 is not in this model"},
		{task(model.Task{Origin: one, End: one, Height: one, Presence: model.Lit{Var: -1}}), "variable -1 is not in this model"},
		{task(model.Task{Origin: huge, Duration: long, Height: one}), "the end could reach 1000000000000, beyond the limit"},
		{task(model.Task{End: huge, Duration: one, Height: one}), "the origin could reach -500000000001"},
		{task(model.Task{Origin: signed, End: huge, Height: one}), "the duration could reach 500000000001"},
		{func(m *model.Model) { m.AddLinear(0, model.Term{Coefficient: 1}) }, "linear 1: a term has no variable"},
		{func(m *model.Model) { m.AddLinear(math.MinInt64) }, "linear 1: the sum could reach 2^62"},
		{func(m *model.Model) { m.AddLinear(0, huge.Times(5e6), huge.Times(-5e6)) }, "the sum could reach 2^62"},
		{func(m *model.Model) { m.Minimize(huge.Times(math.MinInt64)) }, "objective: the sum could reach 2^62"},
		{func(m *model.Model) { m.AddClause(one.AtMost(math.MaxInt64)) }, "clause 1: a literal's bound"},
	} {
		var m model.Model
		m.Const(1)
		m.Int("signed", -1, 1)
		m.Int("huge", -model.MaxValue, model.MaxValue)
		m.Int("long", 0, model.MaxValue)
		m.AddCumulative("valid", one, model.Task{Origin: huge, Duration: one, Height: one})
		m.Minimize(huge.Times(5e6))
		assert.NoError(t, m.Validate())
		c.corrupt(&m)
		assert.ErrorContains(t, m.Validate(), c.expected)
	}
}
