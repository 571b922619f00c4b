package lp

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"
)

// generateProblem returns a feasible problem with columns in 0..5.
func generateProblem(rng *rand.Rand, columnCount int) *Problem {
	p := &Problem{}
	for j := range columnCount {
		p.AddColumn(float64(rng.IntN(20) - 15))
		p.SetLimit(2*j, 5)
	}
	for range columnCount {
		var entries []Entry
		for j := range columnCount {
			entries = append(entries, Entry{j, float64(1 + rng.IntN(9))})
		}
		p.AddRow(entries)
		p.SetLimit(len(p.rows)-1, float64(20+rng.IntN(20)))
	}
	return p
}

func TestRefactorRemovesTheErrorOfTheInverse(t *testing.T) {
	for seed := range uint64(100) {
		p := generateProblem(rand.New(rand.NewPCG(seed, 2)), 12)
		status, _ := p.Solve(math.MaxInt)
		require.Equal(t, Optimal, status)
		p.pivotCount = driftCheckInterval
		require.False(t, p.needsRefactoring(), "seed %d", seed)
		var expected []float64
		for j, c := range p.columns {
			expected = append(expected, p.Value(j))
			for k := range c.inverse {
				c.inverse[k].Value *= 1.001
			}
		}
		p.computePrimal()
		require.True(t, p.needsRefactoring(), "seed %d", seed)
		p.refactor()
		status, _ = p.Solve(math.MaxInt)
		require.Equal(t, Optimal, status)
		require.Equal(t, driftCheckInterval, p.pivotCount, "seed %d: the basis is no longer optimal", seed)
		for j, value := range expected {
			require.InDelta(t, value, p.Value(j), 1e-9, "seed %d", seed)
		}
	}
}
