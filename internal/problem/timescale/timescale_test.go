package timescale

import (
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cumulus-solver/cumulus/internal/testkit/oracle"
)

func TestReducedProjectHasSameOptimum(t *testing.T) {
	reducedCount := 0
	for seed := range uint64(6000) {
		rng := rand.New(rand.NewPCG(seed, 0))
		original := oracle.RandomProjectOfEitherKind(rng)
		if seed%3 == 0 {
			original = oracle.CostRates.RandomProject(rng)
		}
		if len(original.Tasks) > 3 {
			continue
		}
		p := mapTimes(original, func(time int64, _ bool) int64 { return 2 * time })
		if p.Deadline != nil {
			*p.Deadline += rng.Int64N(2)
		}
		scale := Reduce(p)
		if scale.TimeFactor == 1 {
			continue
		}
		require.NoError(t, scale.Reduced.Validate(), seed)
		expected, feasible := oracle.FindProjectOptimum(p)
		actual, reducedFeasible := oracle.FindProjectOptimum(scale.Reduced)
		require.Equal(t, feasible, reducedFeasible, seed)
		if !feasible {
			continue
		}
		reducedCount++
		require.Equal(t, expected, actual*scale.ObjectiveFactor, seed)
		reduced := oracle.ListSchedules(scale.Reduced)[0]
		expanded := scale.ExpandSchedule(reduced)
		require.NoError(t, p.Check(expanded), seed)
		require.Equal(t, reduced, scale.ReduceSchedule(expanded), seed)
	}
	assert.Greater(t, reducedCount, 200)
}
