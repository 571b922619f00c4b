package timeindexed

import (
	"slices"

	"github.com/cumulus-solver/cumulus/internal/algo/arith"
)

const (
	// infinity is the value of a node without a path.
	infinity = 1 << 62
	// noJob follows the last node of a path.
	noJob = -1
)

// A lagrangian relaxes that each job runs exactly once, and the precedences. Its values are costs
// times scale.
type lagrangian struct {
	*timeGraph
	scale, maxMultiplier int64
	// precedences holds the relaxed precedences, each with the duration of its first job.
	precedences []lag
	// The point of ascent has a multiplier for each job, and then for each precedence. The latter are per
	// timeUnit steps, so that all subgradients have a similar magnitude.
	ascent          ascent
	bestMultipliers []float64
	timeUnit        float64
	bestValue       int64

	// A node's reduced cost is its scaled cost − rewards[job] + slopes[job] × end. A job that has
	// yet to run adds its credit to the bound.
	rewards, slopes, credits []int64
	// values holds, by node, the least reduced cost of a path from that node on, and nextJobs the
	// second job of that path. rootValue and firstJob are the same for a whole machine.
	values    []int64
	nextJobs  []int8
	rootValue int64
	firstJob  int
}

// computeMaxCutoff returns the greatest scaled cutoff for which no path value overflows.
func (p *problem) computeMaxCutoff() int64 {
	minDuration := slices.MinFunc(p.jobs, compareDurations).duration
	return 1 << 56 / int64(p.machineCount*p.computeHorizon()/minDuration+len(p.jobs))
}

// newLagrangian requires 0 < cutoff ≤ computeMaxCutoff. hint holds the starts of a good schedule.
func newLagrangian(g *timeGraph, cutoff int64, hint []int) *lagrangian {
	const maxScale = 1 << 20
	const maxPrecedenceCount = 2 * maxJobs // a step of the ascent takes quadratic time
	n := len(g.jobs)
	l := &lagrangian{
		timeGraph: g, scale: min(g.computeMaxCutoff()/cutoff, maxScale), timeUnit: float64(g.horizon+4) / 4, bestValue: -infinity,
		rewards: make([]int64, n), slopes: make([]int64, n), credits: make([]int64, n),
		values: make([]int64, len(g.costs)), nextJobs: make([]int8, len(g.costs)),
	}
	l.maxMultiplier = 4 * l.scale * cutoff
	for i, first := range g.jobs {
		for j := range g.getSuccessors(i).all {
			if first.successors.intersect(g.jobs[j].predecessors).isEmpty() && len(l.precedences) < maxPrecedenceCount {
				l.precedences = append(l.precedences, lag{i, j, first.duration})
			}
		}
	}
	l.ascent.point = make([]float64, n+len(l.precedences))
	l.estimateMultipliers(hint)
	return l
}

// estimateMultipliers sets each job's multiplier to the cost that its removal from hint would save.
func (l *lagrangian) estimateMultipliers(hint []int) {
	sequences := make([][]int, l.machineCount)
	l.appendJobs(sortJobs(l.allJobs, func(j int) int { return hint[j] }), make([]int, l.machineCount), func(j, machine, _ int) {
		sequences[machine] = append(sequences[machine], j)
	})
	for _, sequence := range sequences {
		computeCostWithout := func(omitted int) (cost float64) {
			time := 0
			for _, j := range sequence {
				if j != omitted {
					time = l.computeEnd(time, j)
					cost += float64(l.jobs[j].computeCost(time))
				}
			}
			return cost
		}
		total := computeCostWithout(noJob)
		for _, j := range sequence {
			l.ascent.point[j] = float64(l.scale) * (total - computeCostWithout(j))
		}
	}
	for j := range l.deferrable.all {
		l.ascent.point[j] = float64(l.scale * l.deferralCosts[j])
	}
}

// getRange returns the limits of multiplier k.
func (l *lagrangian) getRange(k int) (lo, hi int64) {
	switch {
	case k >= len(l.jobs):
		return 0, l.maxMultiplier / 4 / int64(len(l.precedences))
	case l.deferrable.has(k):
		return -l.maxMultiplier, l.scale * l.deferralCosts[k]
	default:
		return -l.maxMultiplier, l.maxMultiplier
	}
}

// roundMultipliers projects the multipliers on their ranges, and converts them to integers.
func (l *lagrangian) roundMultipliers(multipliers []float64) {
	for k, multiplier := range multipliers {
		lo, hi := l.getRange(k)
		multipliers[k] = min(max(multiplier, float64(lo)), float64(hi))
		if k < len(l.jobs) {
			l.rewards[k] = min(int64(multipliers[k]), hi)
			l.credits[k], l.slopes[k] = l.rewards[k], 0
			continue
		}
		precedence, slope := l.precedences[k-len(l.jobs)], int64(multipliers[k]/l.timeUnit)
		l.slopes[precedence.from] += slope
		l.slopes[precedence.to] -= slope
		l.credits[precedence.to] += slope * int64(l.jobs[precedence.to].duration)
	}
}

func (l *lagrangian) computeReducedCost(end, j int) int64 {
	return l.scale*l.getCost(end, j) - l.rewards[j] + l.slopes[j]*int64(end)
}

// sumCredits returns the part of the bound that no path includes.
func (l *lagrangian) sumCredits() (sum int64) {
	for _, credit := range l.credits {
		sum += credit
	}
	return sum
}

// evaluate computes the shortest paths, and returns the scaled bound. If the budget is cancelled, it
// returns -infinity.
func (l *lagrangian) evaluate(multipliers []float64) int64 {
	l.roundMultipliers(multipliers)
	var nextValues [maxJobs]int64
	for time := l.horizon; time >= 0; time-- {
		if time > 0 && l.nodes[time].isEmpty() {
			continue
		}
		next, bestJob := l.readNextValues(time, &nextValues)
		steps := 4 * len(l.jobs)
		for i := range l.nodes[time].all {
			node := l.indexNode(time, i)
			arcs := l.arcs[node].intersect(next)
			if arcs.has(bestJob) {
				arcs = newSingleton(bestJob)
			}
			value, nextJob := l.selectNextJob(time, arcs, &nextValues)
			if value == infinity {
				l.nodes[time].remove(i)
				continue
			}
			l.values[node], l.nextJobs[node] = value+l.computeReducedCost(time, i), int8(nextJob)
			steps += 15 + 2*arcs.count()
		}
		if time == 0 {
			l.rootValue, l.firstJob = l.selectNextJob(0, next, &nextValues)
		}
		if !l.budget.Consume(steps) {
			return -infinity
		}
	}
	if l.rootValue == infinity {
		return infinity
	}
	return l.sumCredits() + int64(l.machineCount)*l.rootValue
}

// readNextValues returns the jobs that can run next at time, and the best of them. It stores their values.
func (l *lagrangian) readNextValues(time int, nextValues *[maxJobs]int64) (next jobSet, bestJob int) {
	bestValue := int64(infinity)
	for j := range l.jobs {
		if end := l.computeEnd(time, j); end <= l.horizon && l.nodes[end].has(j) {
			next.add(j)
			nextValues[j] = l.values[l.indexNode(end, j)]
			if nextValues[j] < bestValue {
				bestValue, bestJob = nextValues[j], j
			}
		}
	}
	return next, bestJob
}

func (l *lagrangian) selectNextJob(time int, arcs jobSet, nextValues *[maxJobs]int64) (value int64, nextJob int) {
	value, nextJob = infinity, noJob
	if time >= l.minEnd {
		value = 0
	}
	for j := range arcs.all {
		if nextValues[j] < value {
			value, nextJob = nextValues[j], j
		}
	}
	return value, nextJob
}

// getBound returns the best lower bound on the cost so far.
func (l *lagrangian) getBound() int64 { return arith.CeilDiv(l.bestValue, l.scale) }

// optimize takes up to stepCount steps that raise the bound toward cutoff, and then evaluates the best multipliers.
func (l *lagrangian) optimize(stepCount int, cutoff int64) {
	for range stepCount {
		value := l.evaluate(l.ascent.point)
		if value > l.bestValue {
			l.bestValue, l.bestMultipliers = value, append(l.bestMultipliers[:0], l.ascent.point...)
		}
		if !l.budget.Consume(3*len(l.ascent.point)*len(l.ascent.point)) || l.getBound() >= cutoff {
			return
		}
		if !l.ascent.advance(l.computeSubgradient(), float64(cutoff*l.scale-value)) {
			break
		}
	}
	l.evaluate(l.bestMultipliers)
}

// computeSubgradient omits the components that lead out of a multiplier's range.
func (l *lagrangian) computeSubgradient() []float64 {
	subgradient, endSums := make([]float64, len(l.ascent.point)), make([]int, len(l.jobs))
	for j := range l.jobs {
		subgradient[j] = 1
	}
	for time, j := 0, l.firstJob; j != noJob; j = int(l.nextJobs[l.indexNode(time, j)]) {
		time = l.computeEnd(time, j)
		subgradient[j] -= float64(l.machineCount)
		endSums[j] += time
	}
	for k, precedence := range l.precedences {
		subgradient[len(l.jobs)+k] = float64(endSums[precedence.from]-endSums[precedence.to]+l.jobs[precedence.to].duration) / l.timeUnit
	}
	for k, component := range subgradient {
		if lo, hi := l.getRange(k); l.ascent.point[k] >= float64(hi) {
			subgradient[k] = min(component, 0)
		} else if l.ascent.point[k] <= float64(lo) {
			subgradient[k] = max(component, 0)
		}
	}
	return subgradient
}

// removeCostlyNodes removes the nodes and arcs on which every schedule costs at least cutoff, by the
// last evaluation.
func (l *lagrangian) removeCostlyNodes(cutoff int64) {
	maxValue := (cutoff-1)*l.scale - l.sumCredits() - int64(l.machineCount-1)*l.rootValue
	// prefixes holds, by node, the least reduced cost of a path before it.
	prefixes := slices.Repeat([]int64{infinity}, len(l.values))
	var nextValues [maxJobs]int64
	extendPaths := func(time int, value int64, arcs jobSet) jobSet {
		l.budget.Consume(10 + 5*arcs.count())
		for j := range arcs.all {
			if value+nextValues[j] > maxValue {
				arcs.remove(j)
			} else {
				node := l.indexNode(l.computeEnd(time, j), j)
				prefixes[node] = min(prefixes[node], value)
			}
		}
		return arcs
	}
	for time := 0; time <= l.horizon && l.budget.Consume(6*len(l.jobs)); time++ {
		next, _ := l.readNextValues(time, &nextValues)
		if time == 0 {
			extendPaths(0, 0, next)
		}
		for i := range l.nodes[time].all {
			if node := l.indexNode(time, i); prefixes[node] == infinity {
				l.nodes[time].remove(i)
			} else {
				l.arcs[node] = extendPaths(time, prefixes[node]+l.computeReducedCost(time, i), l.arcs[node].intersect(next))
			}
		}
	}
}
