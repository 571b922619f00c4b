package loader_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cumulus-solver/cumulus/instances"
	"github.com/cumulus-solver/cumulus/internal/cp/engine"
	"github.com/cumulus-solver/cumulus/internal/cp/loader"
	"github.com/cumulus-solver/cumulus/internal/presolve"
	"github.com/cumulus-solver/cumulus/internal/presolve/normal"
)

// One operation is one conflict of a hard refutation. The search loop allocates only to grow its
// slices, far less than once per conflict.
func BenchmarkConflict(b *testing.B) {
	parameters := instances.DefaultParameters()
	parameters.Tasks, parameters.ResourceFactor, parameters.ResourceStrength = 90, 0.75, 0.2
	p, err := instances.Generate(parameters)
	require.NoError(b, err)
	compiled, err := p.Compile()
	require.NoError(b, err)
	m := normal.Form(compiled.Model)
	upper := presolve.Run(b.Context(), m, presolve.Options{}).Bound * 109 / 100
	s := loader.Model(presolve.Run(b.Context(), m, presolve.Options{Upper: &upper}).Model, loader.Options{})
	require.Equal(b, engine.Stopped, s.Solve(b.Context(), nil, 500e6))
	b.ReportAllocs()
	for target := s.ConflictCount() + 1; b.Loop(); target++ {
		for s.ConflictCount() < target {
			if s.Solve(b.Context(), nil, 10_000) != engine.Stopped {
				b.Fatal("the instance is too easy")
			}
		}
	}
}
