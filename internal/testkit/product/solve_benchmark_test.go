package product

import (
	"context"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/cumulus-solver/cumulus"
	"github.com/cumulus-solver/cumulus/instances"
)

// BenchmarkTypical is the workload for profile-guided optimisation.
func BenchmarkTypical(b *testing.B) {
	for b.Loop() {
		for seed := range uint64(24) {
			parameters := instances.DefaultParameters()
			parameters.Seed, parameters.Tasks = seed, []int{30, 45, 60, 120}[seed%4]
			parameters.ResourceFactor, parameters.ResourceStrength = []float64{0.4, 0.7, 1}[seed%3], 0.2
			p, err := instances.Generate(parameters)
			require.NoError(b, err)
			options := cumulus.Options{Workers: 1}
			if seed >= 22 {
				options.Method = cumulus.Time
			}
			ctx, cancel := context.WithTimeout(b.Context(), time.Second)
			_, err = cumulus.Solve(ctx, p, options)
			cancel()
			require.NoError(b, err)
		}
	}
}
