package heuristic

import (
	"cmp"
	"math"
	"slices"
)

// A shape summarises an option's resource use, for comparing options in the annealing.
type shape struct {
	// weight is the option's relative resource use; the mean is meanWeight.
	weight int64
	// heights are the demands on the busiest resources, as fractions of their capacities.
	heights  [4]float32
	duration float32
}

// newShapes gives the most weight to the options that use most of the busiest resources.
func newShapes(d *decoder) []shape {
	computeFraction := func(resource int32, quantity int64) float64 {
		return float64(quantity) / float64(max(d.capacities[resource], 1))
	}
	loads, busiest := make([]float64, len(d.capacities)), make([]int32, len(d.capacities))
	for k, o := range d.options {
		for _, demand := range d.sampleDemands(int32(k)) {
			loads[demand.Index] += float64(o.duration) * computeFraction(demand.Index, demand.Quantity)
		}
	}
	for r := range busiest {
		busiest[r] = int32(r)
	}
	slices.SortStableFunc(busiest, func(a, b int32) int { return cmp.Compare(loads[b], loads[a]) })
	shapes, weights := make([]shape, len(d.options)), make([]float64, len(d.options))
	busiest = busiest[:min(len(busiest), len(shapes[0].heights))]
	sum := math.SmallestNonzeroFloat64
	for k, o := range d.options {
		shapes[k].duration = float32(o.duration)
		for _, demand := range d.sampleDemands(int32(k)) {
			load, height := loads[demand.Index], computeFraction(demand.Index, demand.Quantity)
			weights[k] += load * load * load * float64(o.duration) * height
			if rank := slices.Index(busiest, demand.Index); rank >= 0 {
				shapes[k].heights[rank] = float32(height)
			}
		}
		sum += weights[k]
	}
	for k, weight := range weights {
		shapes[k].weight = int64(weight / sum * meanWeight * float64(len(weights)))
	}
	return shapes
}

// computeDistance returns the area of the symmetric difference of two options that start together.
func (s *shape) computeDistance(other *shape) (area float32) {
	shorter := minNonNegative(s.duration, other.duration)
	for r, a := range s.heights {
		b := other.heights[r]
		area += a*s.duration + b*other.duration - 2*minNonNegative(a, b)*shorter
	}
	return area
}

// minNonNegative is a faster min for values that are neither negative nor NaN.
func minNonNegative(a, b float32) float32 {
	return math.Float32frombits(min(math.Float32bits(a), math.Float32bits(b)))
}
