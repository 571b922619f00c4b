package lp_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cumulus-solver/cumulus/internal/lp"
)

const tolerance = 1e-4

// A fixture is a Problem with a dense copy of its data, bound rows included.
type fixture struct {
	lp.Problem

	costs, limits []float64
	rows          [][]float64
}

// newFixture returns a problem whose columns range over -bound..bound.
func newFixture(costs []float64, bound float64) *fixture {
	f := &fixture{costs: costs}
	for j, cost := range costs {
		f.AddColumn(cost)
		for _, sign := range []float64{1, -1} {
			row := make([]float64, len(costs))
			row[j] = sign
			f.rows, f.limits = append(f.rows, row), append(f.limits, 0)
			f.setLimit(len(f.rows)-1, bound)
		}
	}
	return f
}

func (f *fixture) addRow(limit float64, coefficients ...float64) {
	var entries []lp.Entry
	for j, value := range coefficients {
		if value != 0 {
			entries = append(entries, lp.Entry{Index: j, Value: value})
		}
	}
	f.AddRow(entries)
	f.rows, f.limits = append(f.rows, coefficients), append(f.limits, 0)
	f.setLimit(len(f.rows)-1, limit)
}

func (f *fixture) setLimit(row int, limit float64) {
	f.limits[row] = limit
	f.SetLimit(row, limit)
}

func (f *fixture) readSolution() []float64 {
	point := make([]float64, len(f.costs))
	for j := range point {
		point[j] = f.Value(j)
	}
	return point
}

func (f *fixture) isFeasible(point []float64) bool {
	for i, row := range f.rows {
		if dotProduct(row, point) > f.limits[i]+tolerance {
			return false
		}
	}
	return true
}

// requireCertificate checks that the multipliers prove status by weak duality or Farkas' lemma.
func (f *fixture) requireCertificate(t *testing.T, status lp.Status) {
	t.Helper()
	combination, limit := make([]float64, len(f.costs)), 0.0
	for i, weight := range f.Multipliers {
		require.Positive(t, weight)
		limit += weight * f.limits[i]
		for j, value := range f.rows[i] {
			combination[j] += weight * value
		}
	}
	if status == lp.Infeasible {
		require.InDeltaSlice(t, make([]float64, len(f.costs)), combination, 1e-8)
		require.Less(t, limit, -1e-8)
		return
	}
	require.Equal(t, lp.Optimal, status)
	point := f.readSolution()
	require.True(t, f.isFeasible(point))
	for j, cost := range f.costs {
		require.InDelta(t, -cost, combination[j], tolerance)
	}
	require.InDelta(t, -limit, dotProduct(f.costs, point), tolerance)
}

// minimizeOverVertices solves a problem of two columns by intersecting every pair of rows. It
// returns +Inf if the problem is infeasible.
func (f *fixture) minimizeOverVertices() float64 {
	optimum := math.Inf(1)
	for i, a := range f.rows {
		for k, b := range f.rows[:i] {
			determinant := a[0]*b[1] - a[1]*b[0]
			if determinant == 0 {
				continue
			}
			vertex := []float64{(f.limits[i]*b[1] - a[1]*f.limits[k]) / determinant, (a[0]*f.limits[k] - f.limits[i]*b[0]) / determinant}
			if f.isFeasible(vertex) {
				optimum = min(optimum, dotProduct(f.costs, vertex))
			}
		}
	}
	return optimum
}

func dotProduct(a, b []float64) (sum float64) {
	for j := range a {
		sum += a[j] * b[j]
	}
	return sum
}

// generateVector returns small integers, of which at least one is nonzero.
func generateVector(rng *rand.Rand, length int) []float64 {
	vector := make([]float64, length)
	for dotProduct(vector, vector) == 0 {
		for j := range vector {
			vector[j] = float64(rng.IntN(2) * (rng.IntN(9) - 4))
		}
	}
	return vector
}

func TestOptimumEqualsBestVertex(t *testing.T) {
	statusCounts := map[lp.Status]int{}
	for seed := range uint64(2000) {
		rng := rand.New(rand.NewPCG(seed, 0))
		f := newFixture(generateVector(rng, 2), 10)
		for range rng.IntN(7) {
			f.addRow(float64(rng.IntN(25)-10), generateVector(rng, 2)...)
		}
		expected := f.minimizeOverVertices()
		status, _ := f.Solve(math.MaxInt)
		statusCounts[status]++
		require.Equal(t, math.IsInf(expected, 1), status == lp.Infeasible, "seed %d", seed)
		if status == lp.Optimal {
			require.InDelta(t, expected, dotProduct(f.costs, f.readSolution()), tolerance, "seed %d", seed)
		}
	}
	assert.Greater(t, min(statusCounts[lp.Optimal], statusCounts[lp.Infeasible]), 200)
}

func TestMultipliersProveEveryWarmStartedResult(t *testing.T) {
	statusCounts := map[lp.Status]int{}
	for seed := range uint64(100) {
		rng := rand.New(rand.NewPCG(seed, 1))
		columnCount := 1 + rng.IntN(12)
		f := newFixture(generateVector(rng, columnCount), 10)
		for range 60 {
			if limit := float64(rng.IntN(20) - 6); rng.IntN(3) == 0 {
				f.addRow(limit, generateVector(rng, columnCount)...)
			} else {
				f.setLimit(rng.IntN(len(f.rows)), limit)
			}
			status, _ := f.Solve(math.MaxInt)
			statusCounts[status]++
			f.requireCertificate(t, status)
		}
	}
	assert.Greater(t, min(statusCounts[lp.Optimal], statusCounts[lp.Infeasible]), 500)
}

// The fractional vertex cover of a cycle of five nodes has the value 1/2 at every node.
func TestSolveResumesAfterBudgetRunsOut(t *testing.T) {
	const nodeCount = 5
	f := newFixture([]float64{1, 1, 1, 1, 1}, 10)
	for node := range nodeCount {
		edge := make([]float64, nodeCount)
		edge[node], edge[(node+1)%nodeCount] = -1, -1
		f.addRow(-1, edge...)
	}
	status, callCount := lp.Unfinished, 0
	for ; status == lp.Unfinished && callCount < 100; callCount++ {
		var ticks int
		status, ticks = f.Solve(1)
		require.Positive(t, ticks)
	}
	f.requireCertificate(t, status)
	assert.Greater(t, callCount, nodeCount)
	assert.InDeltaSlice(t, []float64{0.5, 0.5, 0.5, 0.5, 0.5}, f.readSolution(), tolerance)
}

func TestRowsOfDifferentMagnitudes(t *testing.T) {
	f := newFixture([]float64{-3, -5}, 1e6)
	f.addRow(4e9, 1e9, 0)
	f.addRow(12e-6, 0, 2e-6)
	f.addRow(18e3, 3e3, 2e3)
	status, _ := f.Solve(math.MaxInt)
	f.requireCertificate(t, status)
	assert.InDeltaSlice(t, []float64{2, 6}, f.readSolution(), tolerance)
}
