package checker

// Branch and bound for a set of tasks that can run together and exceeds a weight limit. Two integer
// bounds prune the search: the knapsack optimum on each single resource, and the fractional
// knapsack optimum on a surrogate (a weighted sum) of the resources.

import (
	"cmp"
	"context"
	"math/bits"
	"slices"
)

type packing struct {
	*Checker
	// items are sorted by descending ratio of weight to surrogate size.
	items     []*item
	knapsacks []*knapsack
	// surrogateResidual is the surrogate capacity that the chosen items leave.
	surrogateResidual int64
	remainingNodes    int
	// stack holds the candidates at each depth of the search.
	stack []*item
}

type item struct {
	interval
	weight, size int64
	loads        []load
	rank         int
	// isOrdered marks, by rank, the later items that precede or follow this one. It is computed
	// lazily.
	isOrdered []bool
}

type load struct {
	*knapsack
	height int64
}

// A knapsack is a resource of the model.
type knapsack struct {
	// residual is the part of limit that the chosen items leave.
	limit, residual int64
	// maxWeights[rank][residual>>shift] is an upper bound on the weight of the items from rank on.
	maxWeights [][]int64
	shift      int
	// multiplier is the weight of this resource in the surrogate.
	multiplier float64
}

// newPacking collects the tasks of k that can run in zone z.
func (c *Checker) newPacking(k *cumulative, z Zone) *packing {
	p := &packing{Checker: c}
	items, knapsacks := map[interval]*item{}, map[*cumulative]*knapsack{}
	for _, t := range k.tasks {
		if c.min(t.origin) >= z.To || t.latestEnd(&c.bounds) <= z.From || c.holds(t.presence.not()) {
			continue
		}
		if existing := items[t.interval]; existing != nil {
			existing.weight = min(existing.weight+t.height.constant, MaxWeight+1)
			continue
		}
		it := &item{interval: t.interval, weight: t.height.constant}
		for _, u := range c.uses[t.interval] {
			if knapsacks[u.cumulative] == nil {
				knapsacks[u.cumulative] = &knapsack{limit: u.limit.max(&c.bounds), residual: u.limit.max(&c.bounds), multiplier: 1}
				p.knapsacks = append(p.knapsacks, knapsacks[u.cumulative])
			}
			// The uses of one resource are adjacent.
			if s, last := knapsacks[u.cumulative], len(it.loads)-1; last >= 0 && it.loads[last].knapsack == s {
				it.loads[last].height = min(it.loads[last].height+c.min(u.height), s.limit+1)
			} else if c.min(u.height) > 0 {
				it.loads = append(it.loads, load{s, c.min(u.height)})
			}
		}
		items[t.interval] = it
		if it.fits() {
			p.items = append(p.items, it)
		}
	}
	p.tuneMultipliers()
	for rank, it := range p.items {
		it.rank = rank
	}
	for _, s := range p.knapsacks {
		s.buildTable(p.items)
	}
	return p
}

func (it *item) fits() bool {
	for _, l := range it.loads {
		if l.height > l.residual {
			return false
		}
	}
	return true
}

// tuneMultipliers raises the multipliers of the resources that the best items use most. They affect
// only the speed.
func (p *packing) tuneMultipliers() {
	const rounds = 12
	for range rounds {
		p.computeSizes()
		demand, remainingSize := map[*knapsack]float64{}, 3*p.surrogateResidual
		for i := 0; i < len(p.items) && remainingSize > 0; i++ {
			remainingSize -= p.items[i].size
			for _, l := range p.items[i].loads {
				demand[l.knapsack] += float64(l.height) / float64(3*l.limit)
			}
		}
		for _, s := range p.knapsacks {
			s.multiplier *= (1 + min(demand[s], 2)) / 2
		}
	}
	p.computeSizes()
}

// computeSizes sets the surrogate sizes, and sorts the items. Sizes are rounded down, so items that
// fit on every resource also fit in the surrogate.
func (p *packing) computeSizes() {
	const surrogateScale = 1 << 20 // Small enough that products with heights and weights cannot overflow.
	var total float64
	for _, s := range p.knapsacks {
		total += s.multiplier
	}
	scaledCapacity := func(s *knapsack) int64 { return int64(surrogateScale * s.multiplier / total) }
	p.surrogateResidual = 0
	for _, s := range p.knapsacks {
		p.surrogateResidual += scaledCapacity(s)
	}
	for _, it := range p.items {
		it.size = 0
		for _, l := range it.loads {
			it.size += scaledCapacity(l.knapsack) * l.height / l.limit
		}
	}
	slices.SortStableFunc(p.items, func(a, b *item) int {
		return cmp.Or(cmp.Compare(b.weight*a.size, a.weight*b.size), cmp.Compare(b.weight, a.weight))
	})
}

// buildTable solves the knapsack for each suffix of items. Heights and capacity are scaled down by
// a shift, which keeps every feasible set feasible.
func (s *knapsack) buildTable(items []*item) {
	const residualBits = 8
	s.shift = max(0, bits.Len64(uint64(s.limit))-residualBits)
	s.maxWeights = make([][]int64, len(items)+1)
	s.maxWeights[len(items)] = make([]int64, s.limit>>s.shift+1)
	for rank, it := range slices.Backward(items) {
		height := 0
		if i := slices.IndexFunc(it.loads, func(l load) bool { return l.knapsack == s }); i >= 0 {
			height = int(it.loads[i].height >> s.shift)
		}
		nextRow := s.maxWeights[rank+1]
		s.maxWeights[rank] = slices.Clone(nextRow)
		for residual := height; residual < len(nextRow); residual++ {
			s.maxWeights[rank][residual] = max(nextRow[residual], it.weight+nextRow[residual-height])
		}
	}
}

// isWithinLimit reports whether every subset of candidates that can run together, in the residual
// capacities, weighs at most limit.
func (p *packing) isWithinLimit(ctx context.Context, candidates []*item, limit int64) bool {
	const nodesPerContextCheck = 1 << 12
	p.remainingNodes--
	if limit < 0 || p.remainingNodes < 0 || (p.remainingNodes%nodesPerContextCheck == 0 && ctx.Err() != nil) {
		return false
	}
	for ; len(candidates) > 0 && p.mayExceed(candidates, limit); candidates = candidates[1:] {
		first, start := candidates[0], len(p.stack)
		p.updateResiduals(first, 1)
		isOrdered := p.findOrderedItems(first)
		for _, it := range candidates[1:] {
			if !isOrdered[it.rank] && it.fits() {
				p.stack = append(p.stack, it)
			}
		}
		if !p.isWithinLimit(ctx, p.stack[start:], limit-first.weight) {
			return false
		}
		p.updateResiduals(first, -1)
		p.stack = p.stack[:start]
	}
	return true
}

func (p *packing) updateResiduals(it *item, sign int64) {
	p.surrogateResidual -= sign * it.size
	for _, l := range it.loads {
		l.residual -= sign * l.height
	}
}

func (p *packing) mayExceed(candidates []*item, limit int64) bool {
	for _, s := range p.knapsacks {
		if s.maxWeights[candidates[0].rank][s.residual>>s.shift] <= limit {
			return false
		}
	}
	surrogateResidual := p.surrogateResidual
	for _, it := range candidates {
		if it.size > surrogateResidual {
			return it.weight*surrogateResidual/it.size > limit
		}
		surrogateResidual, limit = surrogateResidual-it.size, limit-it.weight
	}
	return limit < 0
}

func (p *packing) findOrderedItems(it *item) []bool {
	if it.isOrdered == nil {
		it.isOrdered = make([]bool, len(p.items))
		for _, other := range p.items[it.rank+1:] {
			it.isOrdered[other.rank] = p.precedes(it.interval, other.interval) || p.precedes(other.interval, it.interval)
		}
	}
	return it.isOrdered
}
