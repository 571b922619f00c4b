package adapter_test

import (
	"context"
	"errors"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cumulus-solver/cumulus/internal/sat/adapter"
)

const variableCount = 4

func isSatisfied(clauses [][]int, isTrue func(literal int) bool) bool {
	return !slices.ContainsFunc(clauses, func(clause []int) bool { return !slices.ContainsFunc(clause, isTrue) })
}

// findModel enumerates all assignments, and returns nil if none satisfies clauses.
func findModel(clauses [][]int) adapter.Model {
	for bits := range 1 << variableCount {
		model := make(adapter.Model, variableCount+1)
		for v := range variableCount {
			model[v+1] = bits>>v&1 == 1
		}
		if isSatisfied(clauses, model.Value) {
			return model
		}
	}
	return nil
}

func appendUnits(clauses [][]int, literals []int) [][]int {
	return slices.AppendSeq(slices.Clone(clauses), slices.Chunk(literals, 1))
}

// newCheckingSearch returns a brute-force search that also checks the preconditions of SearchFunc.
func newCheckingSearch(t *testing.T) adapter.SearchFunc {
	t.Helper()
	return func(_ context.Context, f adapter.Formula, assumptions []int) (adapter.Model, error) {
		var clauses [][]int
		for _, literals := range f.ClausesFrom(0) {
			var clause []int
			for _, literal := range literals {
				clause = append(clause, int(literal))
			}
			require.NotEmpty(t, clause)
			clauses = append(clauses, clause)
		}
		for _, literals := range append(slices.Clone(clauses), assumptions) {
			for i, literal := range literals {
				require.LessOrEqual(t, adapter.Variable(literal), f.Variables)
				require.False(t, slices.Contains(literals[:i], literal) || slices.Contains(literals[:i], -literal), literals)
			}
		}
		return findModel(appendUnits(clauses, assumptions)), nil
	}
}

func generateLiterals(rng *rand.Rand, count int) []int {
	literals := make([]int, count)
	for i := range literals {
		literals[i] = (1 + rng.IntN(variableCount)) * (1 - 2*rng.IntN(2))
	}
	return literals
}

func TestIncrementalSolvingAgreesWithBruteForce(t *testing.T) {
	resultCounts := map[bool]int{}
	for seed := range uint64(200) {
		rng := rand.New(rand.NewPCG(seed, 0))
		solver := adapter.New("mock", newCheckingSearch(t))
		var clauses [][]int
		for range 15 {
			clause := generateLiterals(rng, (19+rng.IntN(60))/20)
			clauses = append(clauses, clause)
			solver.AddClause(clause...)
			assumptions := generateLiterals(rng, rng.IntN(3))
			constraints := appendUnits(clauses, assumptions)
			satisfiable, err := solver.Solve(t.Context(), assumptions...)
			require.NoError(t, err)
			require.Equal(t, findModel(constraints) != nil, satisfiable, "seed %d", seed)
			require.True(t, !satisfiable || isSatisfied(constraints, solver.Value), "seed %d", seed)
			resultCounts[satisfiable]++
		}
	}
	assert.Greater(t, min(resultCounts[true], resultCounts[false]), 500)
}

func TestSolveReportsInvalidInputAndWrongModels(t *testing.T) {
	returnAllTrue := func(context.Context, adapter.Formula, []int) (adapter.Model, error) {
		return adapter.Model{false, true, true}, nil
	}
	for expectedError, c := range map[string]struct{ clause, assumptions []int }{
		"mock: invalid clause: expected a literal with a variable in 1..1073741823, got 0": {clause: []int{1, 0}},
		"mock: invalid assumption":     {clause: []int{1}, assumptions: []int{-1 << 30}},
		"that violates clause [-1 -2]": {clause: []int{-2, -1}},
		"that violates assumption -2":  {clause: []int{1}, assumptions: []int{-2}},
	} {
		solver := adapter.New("mock", returnAllTrue)
		solver.AddClause(c.clause...)
		satisfiable, err := solver.Solve(t.Context(), c.assumptions...)
		require.ErrorContains(t, err, expectedError)
		assert.False(t, satisfiable)
	}
}

func TestCancellationOverridesSearchError(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	errKilled := errors.New("killed")
	solver := adapter.New("mock", func(context.Context, adapter.Formula, []int) (adapter.Model, error) {
		cancel()
		return nil, errKilled
	})
	_, err := solver.Solve(ctx)
	require.ErrorIs(t, err, context.Canceled)
	_, err = solver.Solve(t.Context())
	require.ErrorIs(t, err, errKilled)
}
