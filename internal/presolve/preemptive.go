package presolve

// The preemptive bound (Mingozzi, Maniezzo, Ricciardelli and Bianco; with windows, Brucker and
// Knust). A preemptive schedule assigns a duration to each set of tasks that can run concurrently.
// The shortest one is a linear program, solved here by column generation. Its duals are weights
// under which no feasible set exceeds 1: the heights of a redundant cumulative. The bound depends
// only on the weights, rounded to integers, and on the set packer's limits for them.

import "math"

const (
	// unitWeight is the integer weight of a dual of 1.
	unitWeight = maxWeight
	// initialNodeLimit is the first node limit for pricing. It doubles when pricing finds few
	// columns.
	initialNodeLimit = 30
)

// A preemptiveRelaxation is the column generation state for a timeline.
type preemptiveRelaxation struct {
	timeline
	packer        *setPacker
	simplex       *simplex
	allActivities bitset
	// weights are the current duals of the activities.
	weights   []int64
	nodeLimit int
	// provenBound is the best bound so far, derived from provenWeights and provenLimits.
	provenBound                 int64
	provenWeights, provenLimits []int64
}

func newPreemptiveRelaxation(t timeline, k *setPacker) *preemptiveRelaxation {
	n := len(t.durations)
	demands, supplies := make([]float64, n), make([]float64, len(t.zones))
	for i, duration := range t.durations {
		demands[i] = float64(duration)
	}
	for z, zone := range t.zones {
		supplies[z] = float64(zone.length)
	}
	return &preemptiveRelaxation{
		timeline: t, packer: k, simplex: newSimplex(k.budget, demands, supplies),
		allActivities: newFullBitset(n), weights: make([]int64, n), nodeLimit: initialNodeLimit, provenBound: noPath,
	}
}

// solve generates columns until the LP value is proven, or is at most knownBound, or the budget
// runs out.
func (x *preemptiveRelaxation) solve(knownBound int64) {
	for x.packer.budget.HasRemaining() {
		length := x.fixedLength + int64(math.Ceil(x.simplex.cost))
		if length <= max(knownBound, x.provenBound) || x.simplex.cost < tolerance {
			return
		}
		columnCount, exact := x.priceColumns(x.computePricingTolerance())
		if improved := x.simplex.solve(); !improved && exact {
			return
		}
		if columnCount < len(x.weights)/8+1 && !exact {
			x.nodeLimit = min(2*x.nodeLimit, maxNodes)
		}
	}
}

// maxNodes limits the time between two budget checks to a few milliseconds.
const maxNodes = 1 << 19

// computePricingTolerance returns the factor by which a set may exceed its dual limit while the
// duals still prove the rounded-up LP value.
func (x *preemptiveRelaxation) computePricingTolerance() float64 {
	energy := 1.0
	for i, duration := range x.durations {
		energy += max(0, x.simplex.duals[i]) * float64(duration)
	}
	fraction := x.simplex.cost - math.Ceil(x.simplex.cost) + 1
	return 1 + max(tolerance, 0.9*fraction/energy)
}

// priceColumns adds the sets that violate the dual constraints, and records the bound that the
// duals prove. It returns the number of sets added, and whether the search was complete.
func (x *preemptiveRelaxation) priceColumns(toleranceFactor float64) (columnCount int, exact bool) {
	n := len(x.weights)
	for i := range x.weights {
		x.weights[i] = toWeight(min(x.simplex.duals[i], 1))
	}
	x.packer.setWeights(x.weights)
	limits := make([]int64, len(x.zones)+1)
	exact = true
	for z := range limits {
		q := query{allowed: x.allActivities, concurrentWith: -1, cutoff: toWeight(toleranceFactor), nodeLimit: x.nodeLimit}
		q.onFound = func(set []int) {
			columnCount++
			if z < len(x.zones) {
				x.simplex.addColumn(append(set, n+z), 0)
			} else {
				x.simplex.addColumn(set, 1)
			}
		}
		if z < len(x.zones) {
			q.allowed, q.cutoff = x.zones[z].allowed, toWeight(-x.simplex.duals[n+z]*toleranceFactor)
		}
		limit, complete := x.packer.findMaxWeight(q)
		limits[z], exact = limit, exact && complete
	}
	if bound := x.computeBound(x.weights, limits); bound > x.provenBound {
		x.provenBound, x.provenWeights, x.provenLimits = bound, append(x.provenWeights[:0], x.weights...), limits
	}
	return columnCount, exact
}

// toWeight converts a dual to an integer weight. It clamps the dual to 0..2, in case of numerical
// errors.
func toWeight(dual float64) int64 {
	if dual > 0 {
		return int64(min(dual, 2)*unitWeight + 0.5)
	}
	return 0
}
