package encode

import (
	"cmp"
	"slices"
)

// A sweep tracks the usages of a resource that can be running as time increases. Its cost is
// proportional to the number of usages plus the size of the output, whereas scanning all usages at
// each time would be quadratic.
type sweep struct {
	problem *problem
	usages  []usage
	// entering and leaving hold the indices of the usages whose windows have not yet started or
	// ended, sorted by that time.
	entering, leaving []int
	// entered holds the usages that can be running, and those that have left since the last
	// appendUsages.
	entered []int
	time    int64
	// maxLoad is the sum of the maximum heights of the usages that can be running.
	maxLoad int64
}

func newSweep(p *problem, r resource) *sweep {
	s := &sweep{problem: p, usages: r.usages}
	for i := range r.usages {
		if s.windowStart(i) < s.windowEnd(i) {
			s.entering = append(s.entering, i)
		}
	}
	s.leaving = slices.Clone(s.entering)
	slices.SortFunc(s.entering, func(i, j int) int { return cmp.Compare(s.windowStart(i), s.windowStart(j)) })
	slices.SortFunc(s.leaving, func(i, j int) int { return cmp.Compare(s.windowEnd(i), s.windowEnd(j)) })
	return s
}

func (s *sweep) windowStart(i int) int64 {
	return s.problem.minTime(s.problem.intervals[s.usages[i].interval].origin)
}

func (s *sweep) windowEnd(i int) int64 {
	return s.problem.maxTime(s.problem.intervals[s.usages[i].interval].end)
}

func (s *sweep) maxHeight(i int) int64 { return s.problem.model.Domain(s.usages[i].height).Max }

// advanceTo moves the sweep to time, which must not be less than s.time.
func (s *sweep) advanceTo(time int64) {
	s.time = time
	for ; len(s.entering) > 0 && s.windowStart(s.entering[0]) <= time; s.entering = s.entering[1:] {
		s.entered, s.maxLoad = append(s.entered, s.entering[0]), s.maxLoad+s.maxHeight(s.entering[0])
	}
	for ; len(s.leaving) > 0 && s.windowEnd(s.leaving[0]) <= time; s.leaving = s.leaving[1:] {
		s.maxLoad -= s.maxHeight(s.leaving[0])
	}
}

// appendUsages appends the usages that can be running to list, in the order of the resource.
func (s *sweep) appendUsages(list []usage) []usage {
	s.entered = slices.DeleteFunc(s.entered, func(i int) bool { return s.windowEnd(i) <= s.time })
	slices.Sort(s.entered)
	for _, i := range s.entered {
		list = append(list, s.usages[i])
	}
	return list
}
