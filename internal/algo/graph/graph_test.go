package graph_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cumulus-solver/cumulus/internal/algo/graph"
	"github.com/cumulus-solver/cumulus/internal/algo/work"
)

// runFloydWarshall returns the all-pairs longest paths, which are valid unless hasPositiveCycle.
func runFloydWarshall(n int32, arcs []graph.Arc) (longest [][]int64, hasPositiveCycle bool) {
	for v := range n {
		longest = append(longest, slices.Repeat([]int64{graph.NoPath}, int(n)))
		longest[v][v] = 0
	}
	for _, a := range arcs {
		longest[a.From][a.To] = max(longest[a.From][a.To], a.Lag)
	}
	for via := range n {
		for i := range n * n {
			if from, to := i/n, i%n; longest[from][via] != graph.NoPath && longest[via][to] != graph.NoPath {
				longest[from][to] = max(longest[from][to], longest[from][via]+longest[via][to])
				hasPositiveCycle = hasPositiveCycle || from == to && longest[from][to] > 0
			}
		}
	}
	return longest, hasPositiveCycle
}

func computePathLength(t *testing.T, path []int32, arcs []graph.Arc) (sum int64) {
	t.Helper()
	for k := 1; k < len(path); k++ {
		var lags []int64
		for _, a := range arcs {
			if a.From == path[k-1] && a.To == path[k] {
				lags = append(lags, a.Lag)
			}
		}
		require.NotEmpty(t, lags)
		sum += slices.Max(lags)
	}
	return sum
}

func TestAgainstFloydWarshall(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for range 3000 {
		n := 1 + rng.Int32N(7)
		arcs := make([]graph.Arc, rng.Int32N(2*n))
		for k := range arcs {
			arcs[k] = graph.Arc{From: rng.Int32N(n), To: rng.Int32N(n), Lag: rng.Int64N(11) - 6}
		}
		longest, hasPositiveCycle := runFloydWarshall(n, arcs)
		g, labels := graph.New(int(n), arcs, work.NewBudget(t.Context())), make([]int64, n)
		for i := range n * n {
			u, v := i/n, i%n
			reaches, reachesBack := longest[u][v] != graph.NoPath, longest[v][u] != graph.NoPath
			require.Equal(t, reaches && reachesBack, g.Component(u) == g.Component(v))
			require.True(t, !reaches || reachesBack || slices.Index(g.Order(), u) < slices.Index(g.Order(), v))
		}
		require.Equal(t, !hasPositiveCycle, g.ComputeLongestPaths(make([]int64, n), graph.Backward))
		paths := g.TraceLongestPaths(labels)
		if hasPositiveCycle {
			require.Positive(t, computePathLength(t, append(paths.Cycle, paths.Cycle[0]), arcs))
			continue
		}
		for v := range n {
			require.Equal(t, labels[v], computePathLength(t, paths.PathTo(v), arcs))
			distances := slices.Repeat([]int64{graph.NoPath}, int(n))
			distances[v] = 0
			require.True(t, g.ComputeLongestPaths(distances, graph.Forward))
			require.Equal(t, longest[v], distances)
		}
	}
}
