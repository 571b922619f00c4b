package export_test

import (
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cumulus-solver/cumulus/internal/format/export"
	"github.com/cumulus-solver/cumulus/internal/search/portfolio"
	"github.com/cumulus-solver/cumulus/internal/testkit/oracle"
)

func TestThePreparedModelKeepsTheOptimum(t *testing.T) {
	narrowed := 0
	for seed := range uint64(150) {
		p := oracle.RandomProjectOfEitherKind(rand.New(rand.NewPCG(seed, 0)))
		optimum, feasible := oracle.FindProjectOptimum(p)
		prepared, err := export.Prepare(t.Context(), p, export.Options{NoPresolve: seed%3 == 0})
		require.NoError(t, err)
		state, err := portfolio.Minimize(t.Context(), prepared.Model, portfolio.Config{})
		require.NoError(t, err)
		require.Equal(t, feasible, state.Best != nil, "seed %d", seed)
		if !feasible {
			continue
		}
		require.False(t, prepared.Infeasible, "seed %d", seed)
		require.Equal(t, optimum, state.Objective, "seed %d", seed)
		require.LessOrEqual(t, prepared.Bound, optimum, "seed %d", seed)
		if prepared.Incumbent != nil {
			narrowed++
		}
	}
	assert.Greater(t, narrowed, 5)
}
