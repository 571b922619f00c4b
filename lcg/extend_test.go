package lcg_test

import (
	"context"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cumulus-solver/cumulus/internal/algo/sliceutil"
	"github.com/cumulus-solver/cumulus/internal/testkit/oracle"
	"github.com/cumulus-solver/cumulus/lcg"
	"github.com/cumulus-solver/cumulus/model"
)

// requireOptimum compares Minimize with the best of solutions under random assumptions.
func requireOptimum(t *testing.T, solver *lcg.Solver, m *model.Model, solutions []model.Assignment, rng *rand.Rand) {
	t.Helper()
	options := lcg.MinimizeOptions{Assumptions: randomAssumptions(m, rng)}
	if len(solutions) > 0 && rng.IntN(2) == 0 {
		options.Hint = solutions[rng.IntN(len(solutions))]
	}
	feasible := slices.DeleteFunc(slices.Clone(solutions), func(a model.Assignment) bool { return !allHold(a, options.Assumptions) })
	result, err := solver.Minimize(t.Context(), options)
	require.NoError(t, err)
	if len(feasible) == 0 {
		require.Nil(t, result.Best)
		require.False(t, slices.ContainsFunc(solutions, func(a model.Assignment) bool { return allHold(a, solver.Core()) }))
		return
	}
	optimum := slices.Min(sliceutil.Map(feasible, func(a model.Assignment) int64 { return a.Sum(m.Objective) }))
	require.Contains(t, feasible, result.Best)
	require.Equal(t, optimum, result.Best.Sum(m.Objective))
	require.Equal(t, m.ObjectiveSign()*optimum, result.Objective)
	require.Equal(t, result.Objective, result.Bound)
}

// enumerateSolutions lists the solutions by adding a blocking clause after each.
func enumerateSolutions(t *testing.T, solver *lcg.Solver) (solutions []model.Assignment) {
	t.Helper()
	for {
		solution, err := solver.Solve(t.Context())
		require.NoError(t, err)
		if solution == nil {
			return solutions
		}
		solutions = append(solutions, solution)
		var differs []model.Lit
		for v, value := range solution {
			differs = append(differs, model.Var(v).AtMost(value-1), model.Var(v).AtLeast(value+1))
		}
		require.NoError(t, solver.Extend(func(m *model.Model) { m.AddClause(differs...) }))
	}
}

func TestExtendAndMinimizeMatchBruteForce(t *testing.T) {
	solutionCount := 0
	for seed := range uint64(600) {
		rng := rand.New(rand.NewPCG(seed, 1))
		complete := oracle.RandomModelWithin(rng, 150)
		// The objective of the first variable adds an auxiliary variable before all later ones.
		m := &model.Model{Domains: complete.Domains[:1:1]}
		solver, err := lcg.New(t.Context(), m, []lcg.Filter{lcg.Auto, lcg.Timetable, lcg.TTEF | lcg.Disjunctive}[seed%3])
		require.NoError(t, err)
		for _, build := range []func(*model.Model){
			func(m *model.Model) {
				m.Domains = append(m.Domains, complete.Domains[1:min(2, len(complete.Domains))]...)
			},
			func(m *model.Model) { m.Maximize(model.Var(1).Times(2), model.Var(len(m.Domains)).Times(-3)) },
			func(m *model.Model) { m.Domains = append(m.Domains, complete.Domains[len(m.Domains):]...) },
			func(m *model.Model) { m.Linears = append(m.Linears, complete.Linears...) },
			func(m *model.Model) { m.Cumulatives = append(m.Cumulatives, complete.Cumulatives...) },
			func(m *model.Model) { m.Minimize(complete.Objective...) },
			func(m *model.Model) { m.Clauses, m.Calendars = complete.Clauses, complete.Calendars },
		} {
			build(m)
			require.NoError(t, solver.Extend(build), "seed %d", seed)
			requireOptimum(t, solver, m, oracle.ListSolutions(m), rng)
		}
		expected := oracle.ListSolutions(complete)
		require.ElementsMatch(t, expected, enumerateSolutions(t, solver), "seed %d", seed)
		solutionCount += len(expected)
	}
	assert.Greater(t, solutionCount, 1000)
}

func TestExtendDiscardsInvalidAdditions(t *testing.T) {
	var m model.Model
	x := m.Int("x", 0, 1)
	solver, err := lcg.New(t.Context(), &m, lcg.Auto)
	require.NoError(t, err)
	require.ErrorContains(t, solver.Extend(func(m *model.Model) { m.Domains[0].Max = 5 }), "expected only additions")
	require.ErrorContains(t, solver.Extend(func(m *model.Model) {
		m.AddClause(x.AtLeast(1))
		m.Int("empty", 1, 0)
	}), "empty")
	assert.Len(t, enumerateSolutions(t, solver), 2)
}

func TestMinimizeReturnsTheIncumbentAfterCancellation(t *testing.T) {
	var m model.Model
	x, y := m.Int("x", 0, model.MaxValue), m.Int("y", 0, model.MaxValue)
	m.AddClause(x.AtLeast(1000), y.AtLeast(2000))
	m.Minimize(x.Times(1), y.Times(1))
	solver, err := lcg.New(t.Context(), &m, lcg.Auto)
	require.NoError(t, err)
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	hint := model.Assignment{0, model.MaxValue, model.MaxValue}
	result, err := solver.Minimize(ctx, lcg.MinimizeOptions{Hint: hint})
	require.ErrorIs(t, err, context.Canceled)
	assert.NotNil(t, result.Best)
	assert.Less(t, result.Bound, result.Objective)

	result, err = solver.Minimize(t.Context(), lcg.MinimizeOptions{Hint: hint})
	require.NoError(t, err)
	assert.Equal(t, lcg.Result{Best: model.Assignment{0, 1000, 0}, Objective: 1000, Bound: 1000}, result)
}
