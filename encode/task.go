package encode

import "github.com/cumulus-solver/cumulus/internal/sat/cnf"

// decomposeByTask enforces the limit of each resource at the origin of each task that is present
// and has a positive duration. Tasks with equal origins are included in each other's load. A task
// of duration zero is included in no load.
func (e *encoder) decomposeByTask() {
	e.setCategory(categoryResources)
	resourcesByInterval := make([][]int, len(e.intervals))
	for r, resource := range e.resources {
		for _, u := range resource.usages {
			if indices := resourcesByInterval[u.interval]; len(indices) == 0 || indices[len(indices)-1] != r {
				resourcesByInterval[u.interval] = append(indices, r)
			}
		}
	}
	point := &originCheckpoint{encoder: e, runningLiterals: make([]int, len(e.intervals))}
	for j := range e.sampleIndices(int64(len(e.intervals)), resourceSampleCount) {
		point.moveTo(int(j))
		span := e.intervals[j]
		active := e.ImpliedByAll(e.encodeLiteral(span.presence), e.encodeLiteral(span.hasDuration))
		for _, r := range resourcesByInterval[j] {
			point.collectUsages(e.resources[r])
			e.addCapacityConstraint(point, active, e.resources[r])
		}
	}
}

// An originCheckpoint is the checkpoint at the origin of one interval. All resources share its
// literals.
type originCheckpoint struct {
	*encoder
	intervalIndex   int
	runningLiterals []int // indexed by interval; 0 until defined
}

// moveTo selects an interval, and separates it from each interval of lower index with which it is
// excludedByCapacity.
func (point *originCheckpoint) moveTo(intervalIndex int) {
	point.intervalIndex = intervalIndex
	clear(point.runningLiterals)
	point.runningLiterals[intervalIndex] = cnf.True
	for i := range intervalIndex {
		if point.exclusions.get(i, intervalIndex) == excludedByCapacity {
			point.separateIntervals(i, intervalIndex)
		}
	}
}

func (point *originCheckpoint) collectUsages(r resource) {
	point.load.usages = point.load.usages[:0]
	origin := point.intervals[point.intervalIndex].origin
	for _, u := range r.usages {
		span := &point.intervals[u.interval]
		mayCover := point.minTime(span.origin) <= point.maxTime(origin) && point.minTime(origin) < point.maxTime(span.end)
		if mayCover && point.exclusions.get(u.interval, point.intervalIndex) == notExcluded {
			point.load.usages = append(point.load.usages, u)
		}
	}
}

func (point *originCheckpoint) getRunningLiteral(interval int) int {
	if point.runningLiterals[interval] == 0 {
		span, origin := &point.intervals[interval], point.intervals[point.intervalIndex].origin
		point.runningLiterals[interval] = point.defineRunningLiteral(point.encodeLiteral(span.presence), point.getOrderLiteral(span.origin, origin), -point.getOrderLiteral(span.end, origin))
	}
	return point.runningLiterals[interval]
}

// addExclusion does nothing, because moveTo has already separated each such pair.
func (*originCheckpoint) addExclusion(_, _ int) {}
