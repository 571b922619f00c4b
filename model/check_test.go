package model_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cumulus-solver/cumulus/internal/testkit/oracle"
	"github.com/cumulus-solver/cumulus/model"
)

// newCatalogExample is the example of the Global Constraint Catalog, whose peak is 7.
func newCatalogExample(limit int64) (*model.Model, model.Assignment) {
	var m model.Model
	var tasks []model.Task
	for i, t := range [][3]int64{{1, 3, 1}, {2, 9, 2}, {3, 10, 1}, {6, 6, 1}, {7, 2, 3}} {
		tasks = append(tasks, model.Task{
			Name: string(rune('a' + i)), Origin: m.Const(t[0]), Duration: m.Const(t[1]), Height: m.Const(t[2]),
		})
	}
	m.AddCumulative("r", m.Const(limit), tasks...)
	a := model.Assignment{0}
	for _, d := range m.Domains {
		a = append(a, d.Min)
	}
	return &m, a
}

func TestProfile(t *testing.T) {
	m, a := newCatalogExample(8)
	require.NoError(t, m.Check(a))
	assert.Equal(t, []model.Stretch{
		{1, 2, 1}, {2, 3, 3}, {3, 4, 4}, {4, 6, 3}, {6, 7, 4}, {7, 9, 7}, {9, 11, 4}, {11, 12, 2}, {12, 13, 1},
	}, m.Cumulatives[0].Profile(a))
}

func TestOverloadNamesTheTimeTheLoadAndTheTasks(t *testing.T) {
	m, a := newCatalogExample(6)
	var v *model.Violation
	require.ErrorAs(t, m.Check(a), &v)
	assert.Equal(t, model.Overload, v.Kind)
	assert.Equal(t, []int64{7, 7, 6}, []int64{v.Time, v.Load, v.Limit})
	assert.Equal(t, []int{1, 2, 3, 4}, v.Tasks)
	assert.EqualError(t, v, `cumulative "r": at time 7 the load 7 is above the limit 6 (task "b", task "c", task "d", task "e")`)
}

func TestCheckNamesEachKindOfViolation(t *testing.T) {
	var m model.Model
	x, y, z := m.Int("x", 0, 9), m.Int("y", 0, 9), m.Int("z", 0, 9)
	m.AddCumulative("", z, model.Task{Origin: x, End: y, Height: z}, model.Task{Origin: x, Duration: z, End: y, Height: x})
	m.AddLinear(5, y.Times(1))
	m.AddClause(y.AtLeast(2))
	for expected, a := range map[string]model.Assignment{
		"the assignment has 2 elements, but the model needs 4":            {0, 0},
		"element 0 of the assignment is 1, but must be 0":                 {1, 0, 0, 0},
		`variable "y": 10 is outside [0, 9]`:                              {0, 0, 10, 0},
		"cumulative 1: task 1 ends at 1, before its origin 2":             {0, 2, 1, 0},
		"cumulative 1: task 2 has origin 0 and duration 1, but ends at 3": {0, 0, 3, 1},
		`linear 1: the sum 6 is above the bound 5 ("y" is 6)`:             {0, 0, 6, 6},
		`clause 1: no literal holds ("y" is 1)`:                           {0, 0, 1, 1},
	} {
		assert.EqualError(t, m.Check(a), expected)
	}
}

func TestCheckersAgreeWithEachOtherAndWithBruteForce(t *testing.T) {
	for seed := range uint64(2000) {
		rng := rand.New(rand.NewPCG(seed, 0))
		m := oracle.RandomModel(rng)
		solutions := oracle.ListSolutions(m)
		for range 20 {
			a := model.Assignment{0}
			for _, d := range m.Domains {
				a = append(a, d.Min+rng.Int64N(d.Max-d.Min+1))
			}
			_, isSolution := slices.BinarySearchFunc(solutions, a, slices.Compare)
			require.Equal(t, isSolution, m.Check(a) == nil, "seed %d: %v", seed, a)
			for _, c := range m.Cumulatives {
				require.Equal(t, c.CheckGraph(a), c.CheckAutomaton(a), "seed %d: %v", seed, a)
			}
		}
	}
}

func TestCloneSharesNothing(t *testing.T) {
	build := func() *model.Model {
		m, _ := newCatalogExample(8)
		m.AddPrecedence(1, 1, 4)
		m.AddClause(m.Bool("b"))
		m.Minimize(model.Var(1).Times(1))
		return m
	}
	m := build()
	c := m.Clone()
	require.Equal(t, m, c)
	c.Domains[0].Max++
	c.Cumulatives[0].Tasks[0].Height++
	c.Linears[0].Terms[0].Var++
	c.Clauses[0][0].Value++
	c.Objective[0].Var++
	assert.Equal(t, build(), m)
}
