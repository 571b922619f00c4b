package normal_test

import (
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cumulus-solver/cumulus/internal/presolve/normal"
	"github.com/cumulus-solver/cumulus/internal/testkit/oracle"
)

func TestFormIsIdempotentAndKeepsEverySolution(t *testing.T) {
	for seed := range uint64(500) {
		m := oracle.RandomModel(rand.New(rand.NewPCG(seed, 0)))
		n := normal.Form(m)
		require.Equal(t, n, normal.Form(n), seed)
		for _, solution := range oracle.ListSolutions(m) {
			require.NoError(t, n.Check(normal.ExtendSolution(n, solution)), seed)
		}
	}
}
