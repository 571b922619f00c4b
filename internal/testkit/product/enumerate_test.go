package product

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cumulus-solver/cumulus"
	"github.com/cumulus-solver/cumulus/model"
)

// A chain of n variables with one unit of slack has n+1 solutions. Above 256 variables it is enumerated in stages.
func TestLargeModelYieldsEachSolutionOnce(t *testing.T) {
	for _, variableCount := range []int64{256, 257, 1100} {
		var m model.Model
		for i := range variableCount {
			if v := m.Int(fmt.Sprint("x", i), 2*i, 2*i+1); i > 0 {
				m.AddPrecedence(v-1, 2, v)
			}
		}
		solutions := map[string]bool{}
		for solution, err := range cumulus.Solutions(t.Context(), &m, cumulus.Options{}) {
			require.NoError(t, err)
			key := fmt.Sprint(solution)
			require.False(t, solutions[key], "duplicate solution with %d variables", variableCount)
			solutions[key] = true
		}
		require.Len(t, solutions, int(variableCount)+1)

		m.AddPrecedence(1, 2*variableCount, model.Var(variableCount))
		for _, err := range cumulus.Solutions(t.Context(), &m, cumulus.Options{}) {
			require.Fail(t, "expected no solution and no error", "error: %v", err)
		}
	}
}
