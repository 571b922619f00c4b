package presolve

// Dual feasible functions (Carlier and Néron). Such a function maps every set of heights that fits
// one limit to a set that fits another limit. The image of a resource is therefore a redundant
// resource, whose load may be higher. Each image takes linear time.

import (
	"slices"

	"github.com/cumulus-solver/cumulus/internal/algo/arith"
)

const (
	// maxParts is the largest parameter k of the rounding functions. Larger values give images
	// close to the original resource.
	maxParts = 5
	// maxThresholds is the number of thresholds tried per resource, at one pass each.
	maxThresholds = 8
)

// computeDualImages returns the images of res under several dual feasible functions.
func (r *reasoner) computeDualImages(res resource) []resource {
	var images []resource
	add := func(limit int64, f func(height int64) int64) {
		if !r.budget.Consume(15 * len(res.demands)) {
			return
		}
		image := resource{name: res.name, rule: Lifting, limit: limit, demands: make([]demand, 0, len(res.demands))}
		for _, s := range res.demands {
			if height := f(s.height); height > 0 {
				image.demands = append(image.demands, demand{s.activity, height})
			}
		}
		images = append(images, divideByGCD(image))
	}
	for k := int64(1); k <= maxParts; k++ {
		add(k, func(height int64) int64 { return countExceededParts(height, res.limit, k) })
		add(k*(k+1), func(height int64) int64 { return applyFeketeSchepers(height, res.limit, k) })
	}
	for _, threshold := range selectThresholds(res) {
		add(res.limit, func(height int64) int64 { return applyThreshold(height, res.limit, threshold) })
	}
	return images
}

// countExceededParts returns the number of multiples of limit/(k+1) that height exceeds. The new
// limit is k: this is an extended cover inequality on k+1 tasks.
func countExceededParts(height, limit, k int64) int64 { return (height*(k+1) - 1) / limit }

// applyFeketeSchepers keeps a height that is a multiple of 1/(k+1) of the limit. It rounds any
// other height down to such a multiple, and scales it by (k+1)/k. The new limit is k(k+1).
func applyFeketeSchepers(height, limit, k int64) int64 {
	parts := height * (k + 1) / limit
	if height*(k+1)%limit == 0 {
		return parts * k
	}
	return parts * (k + 1)
}

// applyThreshold maps heights below threshold to 0, and heights above limit − threshold to limit.
// threshold must be at most limit/2.
func applyThreshold(height, limit, threshold int64) int64 {
	switch {
	case height < threshold:
		return 0
	case height > limit-threshold:
		return limit
	}
	return height
}

// selectThresholds samples evenly the thresholds at which applyThreshold raises one more height.
func selectThresholds(res resource) []int64 {
	var all []int64
	for _, s := range res.demands {
		if threshold := res.limit - s.height + 1; threshold > 1 && 2*threshold <= res.limit {
			all = append(all, threshold)
		}
	}
	slices.Sort(all)
	all = slices.Compact(all)
	sampled := make([]int64, min(len(all), maxThresholds))
	for k := range sampled {
		sampled[k] = all[k*len(all)/len(sampled)]
	}
	return sampled
}

// divideByGCD divides the heights, in place, and the limit by the greatest common divisor of the
// heights.
func divideByGCD(res resource) resource {
	var divisor int64
	for _, s := range res.demands {
		divisor = arith.GCD(divisor, s.height)
	}
	if divisor > 1 {
		for k := range res.demands {
			res.demands[k].height /= divisor
		}
		res.limit /= divisor
	}
	return res
}
