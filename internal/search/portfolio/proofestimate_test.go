package portfolio

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestProofEstimateFollowsProbeGrowth(t *testing.T) {
	estimateFrom := func(fastProbeBound int64) float64 {
		return snapshot{State: State{Objective: 100, Bound: 94}, probeTicks: 64 * fastProbeTicks, fastProbeBound: fastProbeBound}.estimateProofTicks()
	}
	assert.InEpsilon(t, float64(64*fastProbeTicks<<15), estimateFrom(93), 1e-9, "three doublings a percent")
	assert.InEpsilon(t, float64(64*fastProbeTicks<<5), estimateFrom(70), 1e-9, "at least one")
	narrow := snapshot{State: State{Objective: 200, Bound: 189}, probeTicks: 4 * fastProbeTicks, fastProbeBound: 189}
	assert.InEpsilon(t, float64(4*fastProbeTicks<<10), narrow.estimateProofTicks(), 1e-9, "one probe of half a percent counts as a whole")
}

func TestTreeEstimateClampsProbeEstimate(t *testing.T) {
	const byProbes = 1e9
	for name, c := range map[string]struct {
		snapshot
		expected float64
	}{
		"no tree yet":             {snapshot{hasHeuristic: true}, byProbes},
		"shallow":                 {snapshot{treeTicks: 1e8}, 1e8},
		"somewhat deep":           {snapshot{treeTicks: 1e12, hasHeuristic: true}, byProbes},
		"very deep":               {snapshot{treeTicks: 1e15, hasHeuristic: true}, 1e11},
		"very deep, in a shop":    {snapshot{treeTicks: 1e15, hasHeuristic: true, isShopActive: true}, byProbes},
		"very deep, long probed":  {snapshot{treeTicks: 1e15, hasHeuristic: true, fastProbeBound: -2}, byProbes},
		"very deep, no heuristic": {snapshot{treeTicks: 1e15}, byProbes},
	} {
		c.State, c.probeTicks = State{Objective: 100, Bound: 99}, byProbes
		c.fastProbeBound += c.Bound
		assert.InEpsilon(t, c.expected, c.estimateProofTicks(), 1e-9, name)
	}
}

func TestTreeEstimateDoublesPerLevelUntilDiscarded(t *testing.T) {
	var g treeEstimator
	assert.Zero(t, g.updateEstimate(100, 1000, 10), "too few conflicts")
	assert.EqualValues(t, 10*8<<10, g.updateEstimate(1000, 10_000, 10))
	assert.EqualValues(t, 10*8<<20, g.updateEstimate(1e6, 1e7, 20))
	assert.EqualValues(t, 10*8<<6, g.updateEstimate(1e6+100, 1e7+1000, 6), "the end of a long proof")
	assert.EqualValues(t, 10*8<<6, g.updateEstimate(10, 50, 30), "a new engine has too few conflicts")
	assert.Positive(t, g.updateEstimate(1000, 10_000, 5000), "no overflow")
	assert.Zero(t, g.updateEstimate(10_000, 100_000, 3), "the tree should have ended long ago")
}
