package presolve

// The set packer finds the maximum-weight set of activities that can run concurrently: no two are
// exclusive, and they fit on every resource. It is a branch and bound over bit sets, bounded by a
// fractional knapsack on a weighted sum of the resources (the surrogate resource). All pruning uses
// integers; floating point only chooses the multipliers.

import (
	"cmp"
	"math/bits"
	"slices"

	"github.com/cumulus-solver/cumulus/internal/algo/work"
)

const (
	// maxWeight, maxCapacity, maxKnapsacks and maxMultiplier keep every product within int64.
	maxWeight     = 1 << 28
	maxCapacity   = 255
	maxKnapsacks  = 12
	maxMultiplier = 1 << 16
)

// A knapsack is a resource scaled to a limit of at most maxCapacity.
type knapsack struct {
	heights []int64
	limit   int64
	// multiplier is the weight of this knapsack's limit in the surrogate resource.
	multiplier float64
	// fits[c] holds the items whose height is at most c.
	fits []bitset
}

// An item is an activity of positive weight. size is its height on the surrogate resource.
type item struct {
	activity     int
	weight, size int64
	heights      [maxKnapsacks]uint8
}

// A setPacker finds maximum-weight sets under the weights last passed to setWeights.
type setPacker struct {
	budget    *work.Budget
	excludes  []bitset
	knapsacks []knapsack
	// items is sorted by descending weight/size. The bit sets of compatible, fits and candidates
	// hold indices into it.
	items []item
	// compatible[k] holds the items after k that are not exclusive with item k.
	compatible []bitset
	// size is the limit of the surrogate resource.
	size int64
	searchState
}

func (r *reasoner) newSetPacker() *setPacker {
	n := len(r.activities)
	k := &setPacker{budget: r.budget, excludes: r.relations.excludes, compatible: newBitsets(n, n)}
	k.candidates = newBitsets(n+2, n)
	for _, res := range r.sortByLoad(r.original) {
		if len(k.knapsacks) == maxKnapsacks || len(r.findDisjunctiveSubset(res)) == len(res.demands) {
			continue
		}
		// Rounding heights and limit down keeps every feasible set feasible.
		shift := max(0, bits.Len64(uint64(res.limit))-bits.Len(maxCapacity))
		heights, limit := r.toDenseHeights(res), res.limit>>shift
		for i := range heights {
			heights[i] >>= shift
		}
		k.knapsacks = append(k.knapsacks, knapsack{heights, limit, 1, newBitsets(int(limit)+1, n)})
	}
	return k
}

// setWeights sets the weights, indexed by activity. Each is at most maxWeight.
func (k *setPacker) setWeights(weights []int64) {
	k.items = k.items[:0]
	for i, weight := range weights {
		if weight > 0 {
			it := item{activity: i, weight: weight}
			for r := range k.knapsacks {
				it.heights[r] = uint8(k.knapsacks[r].heights[i])
			}
			k.items = append(k.items, it)
		}
	}
	const adjustments = 2 // the multipliers persist between calls, so few adjustments suffice
	for range adjustments {
		k.sortItems()
		k.adjustMultipliers()
	}
	k.sortItems()
	k.buildItemSets()
	k.budget.Consume(len(k.items) * (100 + len(k.items)/2))
}

func (k *setPacker) sortItems() {
	var multipliers [maxKnapsacks]int64
	k.size = 0
	for r, ks := range k.knapsacks {
		multipliers[r] = int64(ks.multiplier * maxMultiplier / float64(ks.limit))
		k.size += multipliers[r] * ks.limit
	}
	for i := range k.items {
		it := &k.items[i]
		it.size = 0
		for r := range k.knapsacks {
			it.size += multipliers[r] * int64(it.heights[r])
		}
	}
	slices.SortFunc(k.items, func(a, b item) int {
		if order := cmp.Compare(b.weight*a.size, a.weight*b.size); order != 0 {
			return order
		}
		return cmp.Or(cmp.Compare(b.weight, a.weight), a.activity-b.activity)
	})
}

// adjustMultipliers increases the multipliers of the resources that the items of highest
// weight/size use most.
func (k *setPacker) adjustMultipliers() {
	const (
		depth         = 3     // the sampled items fill the surrogate resource this many times
		step          = 0.5   // the maximum relative change of a multiplier
		minMultiplier = 0.005 // relative to the largest, so that a multiplier can recover
	)
	var used [maxKnapsacks]float64
	residual := depth * k.size
	for i := 0; i < len(k.items) && residual > 0; i++ {
		residual -= k.items[i].size
		for r, ks := range k.knapsacks {
			used[r] += float64(k.items[i].heights[r]) / float64(depth*ks.limit)
		}
	}
	var largest float64
	for r := range k.knapsacks {
		k.knapsacks[r].multiplier *= 1 + step*(min(used[r], 2)-1)
		largest = max(largest, k.knapsacks[r].multiplier)
	}
	for r := range k.knapsacks {
		k.knapsacks[r].multiplier = max(minMultiplier, k.knapsacks[r].multiplier/largest)
	}
}

// buildItemSets fills compatible and fits for the current order of the items.
func (k *setPacker) buildItemSets() {
	for a := range k.items {
		clear(k.compatible[a])
		excluded := k.excludes[k.items[a].activity]
		for b := a + 1; b < len(k.items); b++ {
			i := k.items[b].activity
			k.compatible[a][b>>6] |= (^excluded[i>>6] >> (i & 63) & 1) << (b & 63)
		}
	}
	for r, ks := range k.knapsacks {
		for _, set := range ks.fits {
			clear(set)
		}
		for a := range k.items {
			ks.fits[k.items[a].heights[r]].add(a)
		}
		for residual := 1; residual < len(ks.fits); residual++ {
			for w, word := range ks.fits[residual-1] {
				ks.fits[residual][w] |= word
			}
		}
		k.budget.Consume(4 * len(ks.fits))
	}
}
