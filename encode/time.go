package encode

import (
	"iter"
	"slices"

	"github.com/cumulus-solver/cumulus/internal/algo/sliceutil"
	"github.com/cumulus-solver/cumulus/internal/sat/cnf"
	"github.com/cumulus-solver/cumulus/model"
)

// enforceLimits enforces the limit of each resource at those points at which one of its tasks can
// start. The load increases at no other time, so long durations add no checkpoints.
func (e *encoder) enforceLimits(points iter.Seq[*timeCheckpoint]) {
	e.setCategory(categoryResources)
	if e.useForbiddenSets {
		e.addForbiddenSets(points)
		return
	}
	sweeps := sliceutil.Map(e.resources, func(r resource) *sweep { return newSweep(e.problem, r) })
	for point := range points {
		for i, r := range e.resources {
			if point.collectUsages(sweeps[i]) {
				e.addCapacityConstraint(point, cnf.True, r)
			}
		}
	}
}

// iterateCheckpoints yields, in increasing order, the times at which a task can start.
func (e *encoder) iterateCheckpoints() iter.Seq[*timeCheckpoint] {
	return func(yield func(*timeCheckpoint) bool) {
		ranges := e.mergeOriginDomains(e.intervals)
		var skippedCount int64
		point := &timeCheckpoint{encoder: e, runningLiterals: make([]int, len(e.intervals)), excludedPairs: map[[2]int]bool{}}
		for k := range e.sampleIndices(countAllValues(ranges), resourceSampleCount) {
			for k >= skippedCount+countValues(ranges[0]) {
				skippedCount, ranges = skippedCount+countValues(ranges[0]), ranges[1:]
			}
			point.moveTo(ranges[0].Min + k - skippedCount)
			if !yield(point) {
				return
			}
		}
	}
}

// mergeOriginDomains returns the union of the origin domains, as sorted disjoint ranges.
func (p *problem) mergeOriginDomains(intervals []interval) []model.Domain {
	return mergeRanges(sliceutil.Map(intervals, func(span interval) model.Domain { return p.model.Domain(span.origin.variable) }))
}

// A timeCheckpoint is the checkpoint at one fixed time. All resources share its literals.
type timeCheckpoint struct {
	*encoder
	time            int64
	runningLiterals []int // indexed by interval; 0 until defined
	excludedPairs   map[[2]int]bool
}

func (point *timeCheckpoint) moveTo(time int64) {
	point.time = time
	clear(point.runningLiterals)
	clear(point.excludedPairs)
}

// collectUsages stores the usages that can be running in the load buffer, and reports whether one
// of them can start.
func (point *timeCheckpoint) collectUsages(s *sweep) (canStart bool) {
	s.advanceTo(point.time)
	point.load.usages = s.appendUsages(point.load.usages[:0])
	return slices.ContainsFunc(point.load.usages, func(u usage) bool {
		return point.time <= point.maxTime(point.intervals[u.interval].origin)
	})
}

func (point *timeCheckpoint) getRunningLiteral(interval int) int {
	if point.runningLiterals[interval] == 0 {
		span := &point.intervals[interval]
		point.runningLiterals[interval] = point.defineRunningLiteral(point.encodeLiteral(span.presence), point.getReachedLiteral(span.origin), -point.getReachedLiteral(span.end))
	}
	return point.runningLiterals[interval]
}

func (point *timeCheckpoint) getReachedLiteral(t timePoint) int {
	return point.Bound(point.integers[t.variable], point.time-t.offset)
}

func (point *timeCheckpoint) addExclusion(i, j int) {
	if pair := [2]int{min(i, j), max(i, j)}; !point.excludedPairs[pair] {
		point.excludedPairs[pair] = true
		previous := point.setCategory(categoryExclusions)
		point.Add(-point.getRunningLiteral(i), -point.getRunningLiteral(j))
		point.setCategory(previous)
	}
}
