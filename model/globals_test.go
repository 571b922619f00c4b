package model_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cumulus-solver/cumulus"
	"github.com/cumulus-solver/cumulus/internal/algo/sliceutil"
	"github.com/cumulus-solver/cumulus/model"
)

var allMethods = []cumulus.Method{cumulus.LCG, cumulus.Time, cumulus.Task, cumulus.Lazy}

// A randomCase holds random arguments for a constraint. Variables may repeat.
type randomCase struct {
	*model.Model
	result, index model.Var
	operands      []model.Var
	literals      []model.Lit
	terms         []model.Term
	condition     model.Lit
	value         int64
}

func newRandomCase(seed uint64) randomCase {
	rng, c := rand.New(rand.NewPCG(seed, 0)), randomCase{Model: &model.Model{}}
	const variableCount = 4
	for i := range variableCount {
		lo := rng.Int64N(4) - 2
		hi := lo + rng.Int64N(4)
		if seed%4 == 3 { // A wide domain selects other decompositions.
			hi = min(hi, lo+1)
			if i == 0 {
				lo, hi = -16, 17
			}
		}
		c.Int(fmt.Sprint("x", i), lo, hi)
	}
	drawVariable := func() model.Var { return model.Var(1 + rng.IntN(variableCount)) }
	drawLiteral := func() model.Lit {
		return model.Lit{Var: model.Var(rng.IntN(variableCount + 1)), Upper: rng.IntN(2) == 0, Value: rng.Int64N(4) - 1}
	}
	c.result, c.index, c.condition, c.value = 1, drawVariable(), drawLiteral(), rng.Int64N(5)-2
	for range rng.IntN(5) {
		c.operands, c.literals = append(c.operands, drawVariable()), append(c.literals, drawLiteral())
		c.terms = append(c.terms, drawVariable().Times(rng.Int64N(5)-2))
	}
	if seed%5 == 0 { // A long list of literals becomes a sum.
		c.literals = append(c.literals, slices.Repeat([]model.Lit{c.index.AtLeast(3)}, 17)...)
	}
	return c
}

func (c randomCase) countTrueLiterals(a model.Assignment) int {
	return len(slices.DeleteFunc(slices.Clone(c.literals), func(l model.Lit) bool { return !a.Holds(l) }))
}

func (c randomCase) sortValues(a model.Assignment) []int64 {
	return slices.Sorted(slices.Values(sliceutil.Map(c.operands, func(v model.Var) int64 { return a[v] })))
}

// requireEquivalent makes l observable in the variables of the case.
func (c randomCase) requireEquivalent(l model.Lit) {
	c.AddClause(l, c.condition.Not())
	c.AddClause(l.Not(), c.condition)
}

var constraintDefinitions = map[string]struct {
	add   func(randomCase)
	holds func(randomCase, model.Assignment) bool
}{
	"AddEquality": {
		func(c randomCase) { c.AddEquality("", c.value, c.terms...) },
		func(c randomCase, a model.Assignment) bool { return a.Sum(c.terms) == c.value },
	},
	"AddEqualityIf": {
		func(c randomCase) { c.AddEqualityIf("", c.condition, c.value, c.terms...) },
		func(c randomCase, a model.Assignment) bool { return !a.Holds(c.condition) || a.Sum(c.terms) == c.value },
	},
	"AddAtMostOne": {
		func(c randomCase) { c.AddAtMostOne("", c.literals...) },
		func(c randomCase, a model.Assignment) bool { return c.countTrueLiterals(a) <= 1 },
	},
	"AddExactlyOne": {
		func(c randomCase) { c.AddExactlyOne("", c.literals...) },
		func(c randomCase, a model.Assignment) bool { return c.countTrueLiterals(a) == 1 },
	},
	"AddMaximum": {
		func(c randomCase) { c.AddMaximum("", c.result, c.operands...) },
		func(c randomCase, a model.Assignment) bool {
			return len(c.operands) > 0 && a[c.result] == slices.Max(c.sortValues(a))
		},
	},
	"AddMinimum": {
		func(c randomCase) { c.AddMinimum("", c.result, c.operands...) },
		func(c randomCase, a model.Assignment) bool {
			return len(c.operands) > 0 && a[c.result] == slices.Min(c.sortValues(a))
		},
	},
	"AddElement": {
		func(c randomCase) { c.AddElement("", c.result, c.index, c.operands...) },
		func(c randomCase, a model.Assignment) bool {
			return 0 <= a[c.index] && a[c.index] < int64(len(c.operands)) && a[c.result] == a[c.operands[a[c.index]]]
		},
	},
	"AddElement of constants": {
		func(c randomCase) { c.AddElement("", c.result, c.index, c.Consts(1, c.value, 0, -9)...) },
		func(c randomCase, a model.Assignment) bool {
			return 0 <= a[c.index] && a[c.index] < 4 && a[c.result] == []int64{1, c.value, 0, -9}[a[c.index]]
		},
	},
	"AddElement of many constants": {
		func(c randomCase) {
			c.AddElement("", c.index, c.result, c.Consts(slices.Repeat([]int64{1, c.value, 0}, 6)...)...)
		},
		func(c randomCase, a model.Assignment) bool {
			return a[c.result] >= 0 && a[c.index] == []int64{1, c.value, 0}[a[c.result]%3]
		},
	},
	"AddMaximum with a constant": {
		func(c randomCase) { c.AddMaximum("", c.result, c.index, c.Const(c.value)) },
		func(c randomCase, a model.Assignment) bool { return a[c.result] == max(a[c.index], c.value) },
	},
	"AddAllDifferent": {
		func(c randomCase) { c.AddAllDifferent("", c.operands...) },
		func(c randomCase, a model.Assignment) bool {
			return len(slices.Compact(c.sortValues(a))) == len(c.operands)
		},
	},
	"ReifyLinear": {
		func(c randomCase) { c.requireEquivalent(c.ReifyLinear("", c.value, c.terms...)) },
		func(c randomCase, a model.Assignment) bool {
			return a.Holds(c.condition) == (a.Sum(c.terms) <= c.value)
		},
	},
	"ReifyEquality": {
		func(c randomCase) { c.requireEquivalent(c.ReifyEquality("", c.value, c.terms...)) },
		func(c randomCase, a model.Assignment) bool {
			return a.Holds(c.condition) == (a.Sum(c.terms) == c.value)
		},
	},
	"ReifyAnd": {
		func(c randomCase) { c.requireEquivalent(c.ReifyAnd("", c.literals...)) },
		func(c randomCase, a model.Assignment) bool {
			return a.Holds(c.condition) == (c.countTrueLiterals(a) == len(c.literals))
		},
	},
	"ReifyOr": {
		func(c randomCase) { c.requireEquivalent(c.ReifyOr("", c.literals...)) },
		func(c randomCase, a model.Assignment) bool {
			return a.Holds(c.condition) == (c.countTrueLiterals(a) > 0)
		},
	},
	"Indicator": {
		func(c randomCase) { c.AddEquality("", 0, c.Indicator(c.condition).Times(1), c.result.Times(-1)) },
		func(c randomCase, a model.Assignment) bool {
			return a[c.result] == 1 && a.Holds(c.condition) || a[c.result] == 0 && !a.Holds(c.condition)
		},
	},
}

// listAssignments returns the product of the domains, in lexicographic order.
func listAssignments(domains []model.Domain) []model.Assignment {
	assignments := []model.Assignment{{0}}
	for _, d := range domains {
		var extended []model.Assignment
		for _, a := range assignments {
			for value := d.Min; value <= d.Max; value++ {
				extended = append(extended, append(slices.Clip(a), value))
			}
		}
		assignments = extended
	}
	return assignments
}

// The enumeration is not projected, so an undetermined auxiliary variable appears as a duplicate.
func TestConstraintsAgreeWithBruteForce(t *testing.T) {
	for name, definition := range constraintDefinitions {
		t.Run(name, func(t *testing.T) {
			feasibleCount := 0
			for seed := range uint64(40) {
				c := newRandomCase(seed)
				length := len(c.Domains) + 1
				expected := slices.DeleteFunc(listAssignments(c.Domains), func(a model.Assignment) bool { return !definition.holds(c, a) })
				feasibleCount += min(len(expected), 1)
				definition.add(c)
				for _, method := range allMethods {
					actual := []model.Assignment{}
					for a, err := range cumulus.Solutions(t.Context(), c.Model, cumulus.Options{Method: method}) {
						require.NoError(t, err)
						actual = append(actual, a[:length])
					}
					slices.SortFunc(actual, slices.Compare)
					require.Equal(t, expected, actual, "seed %d, method %v", seed, method)
				}
			}
			assert.GreaterOrEqual(t, feasibleCount, 10)
		})
	}
}

func TestMaximizeReportsTheUsersSign(t *testing.T) {
	var m model.Model
	x, y := m.Int("x", 0, 9), m.Int("y", 0, 9)
	m.AddAllDifferent("", x, y)
	m.Maximize(x.Times(2), y.Times(1))
	for _, method := range allMethods {
		var last cumulus.Progress
		result, err := cumulus.SolveModel(t.Context(), &m, cumulus.Options{Method: method, Progress: func(p cumulus.Progress) {
			assert.GreaterOrEqual(t, p.Bound, int64(26))
			last = p
		}})
		require.NoError(t, err)
		assert.Equal(t, []int64{26, 26, 26}, []int64{result.Objective, result.Bound, last.Objective})
	}
	m.Minimize(x.Times(2), y.Times(1))
	result, err := cumulus.SolveModel(t.Context(), &m, cumulus.Options{})
	require.NoError(t, err)
	assert.EqualValues(t, 1, result.Objective)
}

func TestErrorsNameTheUsersConstraint(t *testing.T) {
	const x, y = model.Var(1), model.Var(2)
	for expected, addConstraint := range map[string]func(*model.Model){
		`equality "total": the sum 6 is above the bound 5 ("x" is 3, "y" is 3)`: func(m *model.Model) { m.AddEquality("total", 5, x.Times(1), y.Times(1)) },
		`at-most-one "room": no literal holds ("x" is 3, "y" is 3)`:             func(m *model.Model) { m.AddAtMostOne("room", x.AtLeast(1), y.AtLeast(1)) },
		`constraint "cancelled": no literal holds ("x" is 3)`: func(m *model.Model) {
			m.AddNamed("cancelled", func() { m.AddExactlyOne("", x.AtMost(0)) })
		},
		`exactly-one "inner": no literal holds ("x" is 3)`: func(m *model.Model) {
			m.AddNamed("outer", func() { m.AddExactlyOne("inner", x.AtMost(0)) })
		},
		`exactly-one 2: no literal holds ("y" is 3)`: func(m *model.Model) {
			m.AddExactlyOne("", x.AtLeast(1), y.AtMost(0))
			m.AddExactlyOne("", y.AtMost(0))
		},
		`all-different "slots": at time 3 the load 2 is above the limit 1 (task "x", task "y")`: func(m *model.Model) { m.AddAllDifferent("slots", x, y) },
		`maximum "end": variable 9 is not in this model`:                                        func(m *model.Model) { m.AddMaximum("end", x, 9) },
		`element "cost": a term has no variable`:                                                func(m *model.Model) { m.AddElement("cost", x, 0, y) },
	} {
		m := &model.Model{Domains: []model.Domain{{Name: "x", Max: 99}, {Name: "y", Max: 99}}}
		addConstraint(m)
		err := m.Validate()
		if err == nil {
			err = m.Check(model.Assignment{0, 3, 3, 1})
		}
		assert.EqualError(t, err, expected)
	}
}
