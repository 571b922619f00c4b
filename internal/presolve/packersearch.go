package presolve

import (
	"math/bits"
	"slices"
)

// stepsPerNode is the number of budget steps for one branch-and-bound node.
const stepsPerNode = 14

// A searchState is the state of the set packer's branch and bound.
type searchState struct {
	// candidates[d] holds the items that can extend chosen[:d].
	candidates []bitset
	chosen     []int
	residual   [maxKnapsacks]uint8
	// best is the heaviest set found, and bestWeight its weight or the weight to exceed.
	best       []int
	bestWeight int64
	// remainingNodes is the number of nodes that may still be visited.
	remainingNodes int
}

// A query asks for the maximum-weight feasible subset of the activities in allowed.
type query struct {
	allowed bitset
	// concurrentWith, unless negative, is an activity that must fit together with the set.
	concurrentWith int
	// Sets whose weight is at most cutoff are ignored.
	cutoff int64
	// nodeLimit limits the subtree of each first item.
	nodeLimit int
	// onFound, if set, receives the best set above cutoff for each first item.
	onFound func(activities []int)
}

// findMaxWeight returns an upper bound, at least q.cutoff, on the weight of a feasible set. exact
// is false if a limit truncated the search.
func (k *setPacker) findMaxWeight(q query) (weight int64, exact bool) {
	roots := k.initSearch(q)
	weight, exact = q.cutoff, true
	k.bestWeight = q.cutoff
	for first := range roots.all() {
		if q.onFound != nil {
			k.bestWeight = q.cutoff
		}
		upperBound := k.computeUpperBound(roots, k.size)
		if upperBound <= k.bestWeight {
			break
		}
		if !k.budget.HasRemaining() {
			return max(weight, upperBound), false
		}
		roots[first>>6] &^= 1 << (first & 63)
		k.remainingNodes, k.best = q.nodeLimit, k.best[:0]
		k.branchOnItem(first, 0, k.size)
		k.budget.Consume(stepsPerNode * (q.nodeLimit - k.remainingNodes))
		weight = max(weight, k.bestWeight)
		if k.remainingNodes <= 0 {
			weight, exact = max(weight, upperBound), false
		}
		if q.onFound != nil && len(k.best) > 0 {
			q.onFound(slices.Clone(k.best))
		}
	}
	return weight, exact
}

// initSearch sets the residual capacities and returns the candidates for the empty set.
func (k *setPacker) initSearch(q query) bitset {
	roots := k.candidates[0]
	clear(roots)
	for a := range k.items {
		i := k.items[a].activity
		if q.allowed.has(i) && (q.concurrentWith < 0 || (i != q.concurrentWith && !k.excludes[q.concurrentWith].has(i))) {
			roots.add(a)
		}
	}
	for r, ks := range k.knapsacks {
		k.residual[r] = uint8(ks.limit)
		if q.concurrentWith >= 0 {
			k.residual[r] -= uint8(ks.heights[q.concurrentWith])
		}
		roots.intersect(ks.fits[k.residual[r]])
	}
	k.budget.Consume(10 + len(k.items))
	return roots
}

// branchOnItem adds item a to the chosen set, which has the given weight and residualSize, and
// searches its extensions by later items.
func (k *setPacker) branchOnItem(a int, weight, residualSize int64) {
	it, depth, residual := &k.items[a], len(k.chosen), k.residual
	weight, residualSize = weight+it.weight, residualSize-it.size
	k.chosen = append(k.chosen, it.activity)
	k.remainingNodes--
	if weight > k.bestWeight {
		k.bestWeight, k.best = weight, append(k.best[:0], k.chosen...)
	}
	next := k.candidates[depth+1]
	for w, word := range k.candidates[depth] {
		next[w] = word & k.compatible[a][w]
	}
	for r := range k.knapsacks {
		k.residual[r] -= it.heights[r]
		next.intersect(k.knapsacks[r].fits[k.residual[r]])
	}
	for w := range next {
		for next[w] != 0 && k.remainingNodes > 0 && weight+k.computeUpperBound(next, residualSize) > k.bestWeight {
			b := w<<6 + bits.TrailingZeros64(next[w])
			next[w] &= next[w] - 1
			k.branchOnItem(b, weight, residualSize)
		}
	}
	k.chosen, k.residual = k.chosen[:depth], residual
}

// computeUpperBound returns the optimum of the fractional knapsack over candidates with capacity
// residualSize.
func (k *setPacker) computeUpperBound(candidates bitset, residualSize int64) int64 {
	var weight int64
	for w, word := range candidates {
		for ; word != 0; word &= word - 1 {
			it := &k.items[w<<6+bits.TrailingZeros64(word)]
			if it.size > residualSize {
				return weight + it.weight*residualSize/it.size
			}
			weight, residualSize = weight+it.weight, residualSize-it.size
		}
	}
	return weight
}
