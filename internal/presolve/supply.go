package presolve

import (
	"cmp"
	"slices"
	"sort"

	"github.com/cumulus-solver/cumulus/internal/algo/arith"
)

// A block makes height units of a resource unavailable during [from, to).
type block struct{ from, to, height int64 }

// A supply converts between a time and the energy that a resource has offered until then.
type supply struct {
	limit int64
	// segments lists the times at which the rate changes. Before the first, the energy is time × limit.
	segments []supplySegment
}

type supplySegment struct{ from, energy, rate int64 }

func newSupply(limit int64, blocks []block) supply {
	type event struct{ time, change int64 }
	events := make([]event, 0, 2*len(blocks))
	for _, b := range blocks {
		events = append(events, event{b.from, b.height}, event{b.to, -b.height})
	}
	slices.SortFunc(events, func(a, b event) int { return cmp.Compare(a.time, b.time) })
	s, previous := supply{limit: limit}, supplySegment{rate: limit}
	var load int64
	for _, e := range events {
		load += e.change
		previous = supplySegment{e.time, previous.computeEnergy(e.time), max(limit-load, 0)}
		s.segments = append(s.segments, previous)
	}
	return s
}

func (s supplySegment) computeEnergy(time int64) int64 { return s.energy + (time-s.from)*s.rate }

// findSegment returns the last segment before the first one that isLater accepts.
func (s *supply) findSegment(isLater func(supplySegment) bool) supplySegment {
	if k := sort.Search(len(s.segments), func(k int) bool { return isLater(s.segments[k]) }); k > 0 {
		return s.segments[k-1]
	}
	return supplySegment{rate: s.limit}
}

func (s *supply) toEnergy(time int64) int64 {
	return s.findSegment(func(segment supplySegment) bool { return segment.from > time }).computeEnergy(time)
}

// toTime returns the earliest time by which the resource has offered energy.
func (s *supply) toTime(energy int64) int64 {
	segment := s.findSegment(func(segment supplySegment) bool { return segment.energy >= energy })
	return segment.from + arith.CeilDiv(energy-segment.energy, segment.rate)
}
