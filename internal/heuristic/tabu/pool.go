package tabu

import (
	"cmp"
	"math/rand/v2"
	"slices"

	"github.com/cumulus-solver/cumulus/internal/problem"
)

const (
	// A small pool converges within a second, and a large one converges to better schedules.
	initialCapacity, maxCapacity = 4, 32
	// similarityPercent is the maximum distance between similar schedules, in percent of the task
	// count.
	similarityPercent = 30
	// The pool has converged after rejectionsPerElite consecutive rejections per unit of capacity.
	rejectionsPerElite = 2
)

// An elite is the best schedule of one tabu search.
type elite struct {
	problem.Schedule
	position []int32
	length   int64
}

func newElite(taskCount int) *elite {
	return &elite{Schedule: problem.NewSchedule(taskCount), position: make([]int32, taskCount)}
}

func (e *elite) copyFrom(g *graph) {
	g.saveSchedule(e.Schedule)
	copy(e.position, g.position)
	e.length = g.length
}

// computeDistance sums the tasks' displacements in their sequences. A different option counts as 2.
func (e *elite) computeDistance(other *elite) (distance int64) {
	for j, position := range e.position {
		if e.Option[j] == other.Option[j] {
			distance += int64(max(position-other.position[j], other.position[j]-position))
		} else {
			distance += 2
		}
	}
	return distance
}

// A pool holds good, diverse schedules, and generates initial schedules from them. On convergence
// it keeps only its best schedule and doubles its capacity.
type pool struct {
	*instance
	rng *rand.Rand
	// elites is sorted by ascending length.
	elites   []*elite
	capacity int
	// rejectionCount counts the consecutive schedules that were rejected.
	rejectionCount int
}

// addElite submits e to the pool, and returns an elite that the caller may overwrite.
func (p *pool) addElite(e *elite) (reusable *elite) {
	minDistance := int64(len(p.options)) * similarityPercent / 100
	// e competes with the nearest elite if that is similar, and otherwise with the worst.
	replacedIndex := -1
	if len(p.elites) == p.capacity {
		replacedIndex = p.capacity - 1
	}
	for i, other := range p.elites {
		if distance := e.computeDistance(other); distance <= minDistance {
			replacedIndex, minDistance = i, distance
		}
	}
	switch {
	case replacedIndex < 0:
		reusable, p.elites = newElite(len(p.options)), append(p.elites, e)
	case e.length < p.elites[replacedIndex].length:
		reusable, p.elites[replacedIndex], p.rejectionCount = p.elites[replacedIndex], e, 0
	default:
		reusable = e
		p.rejectionCount++
	}
	slices.SortStableFunc(p.elites, func(a, b *elite) int { return cmp.Compare(a.length, b.length) })
	if p.rejectionCount > rejectionsPerElite*p.capacity {
		p.elites, p.capacity, p.rejectionCount = p.elites[:1], min(2*p.capacity, maxCapacity), 0
	}
	return reusable
}

// generateInitial writes the options and priorities for the next tabu search to s.
func (p *pool) generateInitial(s problem.Schedule) {
	if len(p.elites) < p.capacity {
		p.generateRandom(s)
		return
	}
	first := p.rng.IntN(p.capacity)
	a, b := p.elites[first], p.elites[(first+1+p.rng.IntN(p.capacity-1))%p.capacity]
	// A weighted mean of the starts preserves every order that the parents share.
	const totalWeight, minWeight = 64, 20 // a child closer to a parent would converge back to it
	weight := minWeight + p.rng.Int64N(totalWeight-2*minWeight+1)
	for j := range s.Start {
		s.Start[j], s.Option[j] = weight*a.Start[j]+(totalWeight-weight)*b.Start[j], b.Option[j]
		if p.rng.Int64N(totalWeight) < weight {
			s.Option[j] = a.Option[j]
		}
	}
}

// generateRandom favours short options, and delays each task by up to twice its duration.
func (p *pool) generateRandom(s problem.Schedule) {
	for _, j := range p.topologicalOrder {
		options := p.options[j]
		s.Option[j] = int32(min(p.rng.IntN(len(options)), p.rng.IntN(len(options))))
		o := &options[s.Option[j]]
		start := o.release
		for _, l := range p.links[forward][j] {
			start = max(start, s.Start[l.other]+p.computeMinDistance(j, l))
		}
		s.Start[j] = start + p.rng.Int64N(2*o.duration+1)
	}
}
