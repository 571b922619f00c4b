package timescale

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cumulus-solver/cumulus/internal/testkit/oracle"
	"github.com/cumulus-solver/cumulus/project"
)

func TestReduceLevelsKeepsALexicographicOptimum(t *testing.T) {
	reducedCount := 0
	for seed := range uint64(1000) {
		p := mapTimes(oracle.AllExtensions.RandomProject(rand.New(rand.NewPCG(seed, 3))), func(time int64, _ bool) int64 { return 2 * time })
		scale := ReduceLevels(p, nil)
		if scale.TimeFactor == 1 || p.TieBreakers == nil || len(p.Tasks) > 3 {
			continue
		}
		schedules := oracle.ListSchedules(scale.Reduced)
		if len(schedules) == 0 {
			continue
		}
		reducedCount++
		best := slices.MinFunc(schedules, func(a, b *project.Schedule) int {
			return slices.Compare(scale.Reduced.Values(a), scale.Reduced.Values(b))
		})
		require.Equal(t, oracle.FindProjectOptima(p), p.Values(scale.ExpandSchedule(best)), "seed %d", seed)
	}
	assert.Greater(t, reducedCount, 30)
}
