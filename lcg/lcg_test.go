package lcg_test

import (
	"context"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cumulus-solver/cumulus/internal/testkit/oracle"
	"github.com/cumulus-solver/cumulus/lcg"
	"github.com/cumulus-solver/cumulus/model"
)

func allHold(a model.Assignment, literals []model.Lit) bool {
	return !slices.ContainsFunc(literals, func(l model.Lit) bool { return !a.Holds(l) })
}

func randomAssumptions(m *model.Model, rng *rand.Rand) []model.Lit {
	assumptions := make([]model.Lit, rng.IntN(4))
	for i := range assumptions {
		v := model.Var(1 + rng.IntN(len(m.Domains)))
		d := m.Domain(v)
		assumptions[i] = v.AtLeast(d.Min + rng.Int64N(d.Max-d.Min+2))
		if rng.IntN(2) == 0 {
			assumptions[i] = assumptions[i].Not()
		}
	}
	return assumptions
}

func TestSolveAndCoreMatchBruteForce(t *testing.T) {
	var satisfiableCount, coreCount int
	for seed := range uint64(500) {
		rng := rand.New(rand.NewPCG(seed, 0))
		m := oracle.RandomModel(rng)
		solutions := oracle.ListSolutions(m)
		isSatisfiable := func(literals []model.Lit) bool {
			return slices.ContainsFunc(solutions, func(a model.Assignment) bool { return allHold(a, literals) })
		}
		solver, err := lcg.New(t.Context(), m, []lcg.Filter{lcg.Auto, lcg.Timetable, lcg.TTEF | lcg.Disjunctive}[seed%3])
		require.NoError(t, err)
		for range 8 {
			assumptions := randomAssumptions(m, rng)
			solution, err := solver.Solve(t.Context(), assumptions...)
			require.NoError(t, err)
			require.Equal(t, isSatisfiable(assumptions), solution != nil, "seed %d", seed)
			if solution != nil {
				require.Contains(t, solutions, solution, "seed %d", seed)
				require.True(t, allHold(solution, assumptions), "seed %d", seed)
				satisfiableCount++
				continue
			}
			require.Subset(t, assumptions, solver.Core(), "seed %d", seed)
			require.False(t, isSatisfiable(solver.Core()), "seed %d", seed)
			coreCount += min(len(solver.Core()), 1)
		}
	}
	assert.Greater(t, min(satisfiableCount, coreCount), 200)
}

func TestSolverIsUsableAfterCancellation(t *testing.T) {
	var m model.Model
	x := m.Int("x", 0, 9)
	solver, err := lcg.New(t.Context(), &m, lcg.Auto)
	require.NoError(t, err)
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	_, err = solver.Solve(cancelled)
	require.ErrorIs(t, err, context.Canceled)
	solution, err := solver.Solve(t.Context(), x.AtLeast(9))
	require.NoError(t, err)
	assert.Equal(t, int64(9), solution[x])
}

func TestBadInputIsAnError(t *testing.T) {
	_, err := lcg.New(t.Context(), nil, lcg.Auto)
	require.ErrorContains(t, err, "nil")
	var m model.Model
	m.Int("x", 0, 9)
	_, err = lcg.New(t.Context(), &m, 1<<30)
	require.ErrorContains(t, err, "unknown filters")
	solver, err := lcg.New(t.Context(), &m, lcg.Auto)
	require.NoError(t, err)
	_, err = solver.Solve(t.Context(), model.Var(7).AtLeast(1))
	require.ErrorContains(t, err, "no variable 7")
}
