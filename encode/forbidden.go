package encode

import (
	"cmp"
	"iter"
	"slices"

	"github.com/cumulus-solver/cumulus/model"
)

// A forbiddenSet is a minimal set of intervals that overload a resource if they all overlap. The
// overlap can start at a time in [from, to).
//
// If few tasks fit in parallel, there are few such sets, and one clause per set and time replaces
// the sums of all resources. These clauses need no auxiliary variables, so the solver learns
// clauses directly over the tasks.
type forbiddenSet struct {
	intervals []int
	from, to  int64
}

// infiniteTime is greater than any valid time.
const infiniteTime = 4 * model.MaxValue

// The search for forbidden sets is exponential. These limits on the numbers of intervals and of
// visited nodes abort it within milliseconds.
const (
	maxForbiddenIntervals = 256
	maxForbiddenNodes     = 200_000
)

// A forbiddenSearch enumerates forbidden sets by a depth-first search over the sets of intervals
// that can overlap.
type forbiddenSearch struct {
	*problem
	heights          [][]int64 // indexed by interval and resource
	residualCapacity []int64   // indexed by resource
	selected         []int
	sets             []forbiddenSet
	nodeCount        int
}

// findForbiddenSets returns all forbidden sets, sorted by from. It returns false if a height or a
// limit is variable, or if the search exceeds its limits.
func findForbiddenSets(p *problem) (sets []forbiddenSet, ok bool) {
	if len(p.intervals) > maxForbiddenIntervals {
		return nil, false
	}
	s := &forbiddenSearch{problem: p, heights: make([][]int64, len(p.intervals))}
	candidates := make([]int, len(p.intervals))
	for i := range s.heights {
		s.heights[i], candidates[i] = make([]int64, len(p.resources)), i
	}
	for r, resource := range p.resources {
		limit := p.model.Domain(resource.limit)
		if !limit.Fixed() {
			return nil, false
		}
		s.residualCapacity = append(s.residualCapacity, limit.Min)
		for _, u := range resource.usages {
			height := p.model.Domain(u.height)
			if !height.Fixed() {
				return nil, false
			}
			s.heights[u.interval][r] += height.Min
		}
	}
	s.extendSet(candidates, -infiniteTime, infiniteTime)
	if s.nodeCount > maxForbiddenNodes {
		return nil, false
	}
	slices.SortStableFunc(s.sets, func(a, b forbiddenSet) int { return cmp.Compare(a.from, b.from) })
	return s.sets, true
}

// extendSet tries to add each candidate to the selected intervals, which can all run during [from,
// to).
func (s *forbiddenSearch) extendSet(candidates []int, from, to int64) {
	var feasibleCandidates []int
	for _, i := range candidates {
		from, to := s.intersectWindow(i, from, to)
		s.nodeCount++
		if from >= to || len(s.selected) > 0 && s.exclusions.get(i, s.selected[len(s.selected)-1]) == excludedByPrecedence {
			continue
		}
		s.pushInterval(i)
		if s.fitsWithout(-1) {
			feasibleCandidates = append(feasibleCandidates, i)
		} else if s.isMinimal() {
			s.sets = append(s.sets, forbiddenSet{slices.Clone(s.selected), from, min(to, s.findLatestOrigin()+1)})
		}
		s.popInterval(i)
	}
	for k := 0; k+1 < len(feasibleCandidates) && s.nodeCount <= maxForbiddenNodes; k++ {
		from, to := s.intersectWindow(feasibleCandidates[k], from, to)
		s.pushInterval(feasibleCandidates[k])
		s.extendSet(feasibleCandidates[k+1:], from, to)
		s.popInterval(feasibleCandidates[k])
	}
}

func (s *forbiddenSearch) intersectWindow(i int, from, to int64) (int64, int64) {
	return max(from, s.minTime(s.intervals[i].origin)), min(to, s.maxTime(s.intervals[i].end))
}

func (s *forbiddenSearch) findLatestOrigin() int64 {
	latestOrigin := int64(-infiniteTime)
	for _, i := range s.selected {
		latestOrigin = max(latestOrigin, s.maxTime(s.intervals[i].origin))
	}
	return latestOrigin
}

func (s *forbiddenSearch) pushInterval(i int) {
	s.selected = append(s.selected, i)
	for r, height := range s.heights[i] {
		s.residualCapacity[r] -= height
	}
}

func (s *forbiddenSearch) popInterval(i int) {
	s.selected = s.selected[:len(s.selected)-1]
	for r, height := range s.heights[i] {
		s.residualCapacity[r] += height
	}
}

func (s *forbiddenSearch) isMinimal() bool {
	return !slices.ContainsFunc(s.selected, func(i int) bool { return !s.fitsWithout(i) })
}

// fitsWithout reports whether the selected intervals, excluding interval i, fit all resources. A
// negative i excludes none.
func (s *forbiddenSearch) fitsWithout(i int) bool {
	for r, residualCapacity := range s.residualCapacity {
		if residualCapacity < 0 && (i < 0 || residualCapacity+s.heights[i][r] < 0) {
			return false
		}
	}
	return true
}

// addForbiddenSets is the variant of [encoder.enforceLimits] that adds one clause per forbidden
// set and time.
func (e *encoder) addForbiddenSets(points iter.Seq[*timeCheckpoint]) {
	pending := e.forbiddenSets
	var active []forbiddenSet
	var clause []int
	for point := range points {
		for ; len(pending) > 0 && pending[0].from <= point.time; pending = pending[1:] {
			active = append(active, pending[0])
		}
		active = slices.DeleteFunc(active, func(set forbiddenSet) bool { return set.to <= point.time })
		for _, set := range active {
			clause = clause[:0]
			for _, i := range set.intervals {
				clause = append(clause, -point.getRunningLiteral(i))
			}
			e.Add(clause...)
		}
	}
}
