package sequencing

import (
	"math"
	"slices"

	"github.com/cumulus-solver/cumulus/internal/algo/arith"
)

// MaxTime limits the setups, and the span of the time windows. It prevents overflow.
const MaxTime = 1 << 27

// timeScale is the number of units of a multiplier in one unit of time.
const timeScale = 256

// A Group is the jobs of one family.
type Group struct {
	Family int
	Count  int64
	// Head is the least time before a sequence that starts with the group, and Tail the least time
	// after one that ends with it. Neither exceeds 2·MaxTime.
	Head, Tail int64
}

// A PathBound bounds the head, the setups and the tail of any sequence of jobs from below.
//
// The arcs into the first job of each family form an arborescence, and each other job has some
// predecessor. Lagrangian multipliers price the constraint that each job has one successor. This is
// the bound of Held and Karp, by family. It holds for any multipliers, and without the triangle
// inequality. One iteration is quadratic in the number of groups.
type PathBound struct {
	// Setups holds the times by pair of families.
	Setups [][]int64
	Groups []Group
	// ExtraMachineCount is the number of further machines. The bound is then on the sum over all.
	ExtraMachineCount int64
	// Steps counts the inner-loop steps of all calls.
	Steps int64

	tree arborescence
	// prices and gradient have an entry for each group, and then one for the start of the sequence.
	prices, gradient []int64
	// firstBounds holds the scaled bound for the sequences that start with each group.
	firstBounds []int64
}

// Compute returns the best bound of iterationCount iterations, or the first one above limit.
// multipliers has an entry for each family and one more. It gives the initial values, and receives
// the best.
func (b *PathBound) Compute(multipliers []int64, limit int64, iterationCount int) int64 {
	const maxGapDivisor, maxPrice = 8, 4 * MaxTime * timeScale
	n := len(b.Groups)
	limit = min(limit, math.MaxInt64/(2*timeScale))
	b.prices, b.gradient, b.firstBounds = b.prices[:0], slices.Grow(b.gradient[:0], n+1)[:n+1], slices.Grow(b.firstBounds[:0], n)[:n]
	for _, g := range b.Groups {
		b.prices = append(b.prices, multipliers[g.Family])
	}
	b.prices = append(b.prices, multipliers[len(b.Setups)])
	best, stepFactor, stallCount := int64(math.MinInt64), 1.5, 0
	for range iterationCount {
		bound := b.evaluate()
		if stallCount++; bound > best {
			best, stallCount, multipliers[len(b.Setups)] = bound, 0, b.prices[n]
			for k, g := range b.Groups {
				multipliers[g.Family], b.firstBounds[k] = b.prices[k], bound+b.tree.computeRootExcess(k)
			}
		} else if stallCount > iterationCount/32 {
			stepFactor, stallCount = stepFactor*0.6, 0
		}
		var norm int64
		for _, g := range b.gradient {
			norm += g * g
		}
		if norm == 0 || best > limit*timeScale {
			break
		}
		target := min((limit+1)*timeScale, best+max(best, 0)/maxGapDivisor+timeScale)
		step := stepFactor * float64(target-bound) / float64(norm)
		for k, g := range b.gradient {
			b.prices[k] = int64(min(max(float64(b.prices[k])+step*float64(g), -maxPrice), maxPrice))
		}
	}
	return arith.CeilDiv(best, timeScale)
}

// getFirstBound returns the bound of the last [PathBound.Compute] if the given group is first.
func (b *PathBound) getFirstBound(group int) int64 {
	return arith.CeilDiv(b.firstBounds[group], timeScale)
}

// evaluate returns the scaled bound for the current prices, and sets the gradient.
func (b *PathBound) evaluate() (bound int64) {
	n := len(b.Groups)
	b.Steps += int64(3*(n+2)*(n+2) + 40)
	b.tree.resize(n)
	machineCount := 1 + b.ExtraMachineCount
	bound, b.gradient[n] = -machineCount*b.prices[n], -machineCount
	last := 0
	for k, g := range b.Groups {
		bound, b.gradient[k] = bound-g.Count*b.prices[k], -g.Count
		if g.Tail*timeScale+b.prices[k] < b.Groups[last].Tail*timeScale+b.prices[last] {
			last = k
		}
		row := b.Setups[g.Family]
		for to := range b.Groups {
			b.tree.components[to].incoming[k] = arc{row[b.Groups[to].Family]*timeScale + b.prices[k], to}
		}
		b.tree.components[k].incoming[n] = arc{g.Head*timeScale + b.prices[n], k}
	}
	endCost := b.Groups[last].Tail*timeScale + b.prices[last]
	bound += endCost
	b.gradient[last]++
	if b.prices[n] < endCost { // the further machines stay empty
		last, endCost = n, b.prices[n]
	}
	bound += b.ExtraMachineCount * endCost
	b.gradient[last] += b.ExtraMachineCount
	for k, g := range b.Groups {
		if g.Count == 1 {
			continue
		}
		// On a further machine, a second job of the family can be first.
		incoming, source := b.tree.components[k].incoming[:n+int(min(b.ExtraMachineCount, 1))], k
		for u, in := range incoming {
			if in.cost < incoming[source].cost {
				source = u
			}
		}
		bound += (g.Count - 1) * incoming[source].cost
		b.gradient[source] += g.Count - 1
	}
	return bound + b.tree.solve(b.gradient)
}
