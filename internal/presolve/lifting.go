package presolve

// Redundant cumulatives (Carlier and Néron; Sidorov). Any heights are valid if the limit is the
// maximum weight of a set that can run concurrently. The initial heights come from covers, dual
// feasible functions and the duals of the preemptive bound. Sequential lifting then raises each
// activity's height to the limit minus the maximum weight of a set that can run with it.

import (
	"math"
	"slices"
)

const (
	// maxPackerActivities is the maximum number of activities for the set packer, as a simplex pivot takes
	// quadratic time.
	maxPackerActivities = 400
	// maxLiftedImages is the maximum number of dual feasible images to lift, at one search per activity
	// each.
	maxLiftedImages = 8
	// liftingNodeLimit is the node limit per first item during lifting. A truncated search only lifts
	// less.
	liftingNodeLimit = 300
	// maxDenominator is the largest denominator tried when duals are rounded to integers.
	maxDenominator = 60
)

// selectBestImages returns the dual feasible images with the highest loads.
func (r *reasoner) selectBestImages() []resource {
	var best []resource
	for _, res := range r.original {
		best = r.sortByLoad(append(best, r.computeDualImages(res)...))
		best = best[:min(len(best), maxLiftedImages)]
	}
	return best
}

// liftResource raises the heights of res as far as its limit allows, longest activity first.
func (r *reasoner) liftResource(k *setPacker, res resource) resource {
	if res.limit > maxWeight {
		return res
	}
	heights, allActivities := r.toDenseHeights(res), newFullBitset(len(r.activities))
	k.setWeights(heights)
	for _, i := range r.sortByDuration() {
		if !r.canContinue() {
			break
		}
		concurrentWeight, _ := k.findMaxWeight(query{allowed: allActivities, concurrentWith: i, nodeLimit: liftingNodeLimit})
		if res.limit-concurrentWeight > heights[i] {
			heights[i], res.name = res.limit-concurrentWeight, ""
			k.setWeights(heights)
		}
	}
	res.demands = toDemands(heights)
	return divideByGCD(res)
}

// applyPreemptiveBound bounds the makespan by the preemptive relaxation, and returns its duals as
// weights.
func (r *reasoner) applyPreemptiveBound(k *setPacker) []int64 {
	makespan, ok := r.makespanVariable()
	if !ok {
		return nil
	}
	knownBound := r.Domain(makespan).Min
	t, ok := r.newTimeline(knownBound)
	if !ok {
		return nil
	}
	x := newPreemptiveRelaxation(t, k)
	x.solve(knownBound)
	r.inferBound(makespan.AtLeast(x.provenBound), Preemptive, func() Inference {
		inference := r.justifyBySubproblem(resource{demands: toDemands(x.weights)}, r.fullProblem)()
		inference.Support = r.buildZonedSupport(x)
		return inference
	})
	return x.weights
}

// findMaxLoadWeights returns the weights that maximise the load of all activities, ignoring their
// windows, or nil if that load is at most minLoad.
func (r *reasoner) findMaxLoadWeights(k *setPacker, minLoad float64) []int64 {
	t := timeline{durations: make([]int64, len(r.activities))}
	for i, a := range r.activities {
		t.durations[i] = a.duration
	}
	x := newPreemptiveRelaxation(t, k)
	x.solve(int64(minLoad))
	if x.provenBound <= int64(minLoad) {
		return nil
	}
	return x.weights
}

// roundWeights converts weights to a resource with small integer heights and nearly the same load.
func (r *reasoner) roundWeights(k *setPacker, weights []int64) (resource, bool) {
	heights := make([]int64, len(weights))
	scale := r.findDenominator(weights)
	for i, weight := range weights {
		heights[i] = (weight*scale + unitWeight/8) / unitWeight
	}
	k.setWeights(heights)
	limit, exact := k.findMaxWeight(query{allowed: newFullBitset(len(weights)), concurrentWith: -1, nodeLimit: maxNodes})
	if !exact || limit == 0 {
		return resource{}, false
	}
	return r.liftResource(k, resource{rule: Lifting, demands: toDemands(heights), limit: limit}), true
}

// findDenominator returns the smallest scale at which all weights are close to integers.
func (r *reasoner) findDenominator(weights []int64) int64 {
	// fallbackScale keeps three digits. maxError is the accepted distance from an integer.
	const fallbackScale, maxError = 1000, 0.02
	for scale := int64(1); scale <= maxDenominator; scale++ {
		if !slices.ContainsFunc(weights, func(weight int64) bool {
			scaled := float64(weight*scale) / unitWeight
			return math.Abs(scaled-math.Round(scaled)) > maxError
		}) {
			return scale
		}
	}
	return fallbackScale
}
