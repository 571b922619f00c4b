package heuristic

import (
	"slices"

	"github.com/cumulus-solver/cumulus/internal/problem"
)

// A load is a constant demand for a duration, which is what a packed or step profile places.
type load struct {
	duration int64
	demands  []problem.Amount
}

// A segment is one load of an option whose demand varies over time.
type segment struct {
	load int32
	// offsets holds the time from the start of the option to that of the load, by direction.
	offsets [2]int64
}

// listLoads returns a load for each option, by the option's index, and then those of all segments.
// It omits the resources that a [setupProfile] handles alone. segments is nil if there are none.
func (in *instance) listLoads() (loads []load, segments [][]segment) {
	loads = make([]load, len(in.options))
	var segmentLoads []load
	for k, o := range in.options {
		loads[k] = load{o.duration, in.omitSequenced(o.source.Demands)}
		if o.source.Segments == nil {
			continue
		}
		if segments == nil {
			segments = make([][]segment, len(in.options))
		}
		loads[k] = load{}
		for _, s := range o.source.Segments {
			offset, duration := s.Offset/in.unit, s.Duration/in.unit
			segments[k] = append(segments[k], segment{int32(len(loads) + len(segmentLoads)), [2]int64{offset, o.duration - offset - duration}})
			segmentLoads = append(segmentLoads, load{duration, s.Demands})
		}
	}
	return slices.Concat(loads, segmentLoads), segments
}

// A segmentProfile adds options whose demand varies over time to another profile.
type segmentProfile struct {
	profile
	// segments is indexed by option, and nil for an option of constant demand.
	segments [][]segment
	dir      direction
}

func (p *segmentProfile) reset(dir direction, calendar []capacityChange) {
	p.dir = dir
	p.profile.reset(dir, calendar)
}

func (p *segmentProfile) findStart(option int32, ready int64) int64 {
	return p.findStartBy(option, ready, infinity)
}

func (p *segmentProfile) findStartBy(option int32, ready, latest int64) int64 {
	segments := p.segments[option]
	if segments == nil {
		return p.profile.findStartBy(option, ready, latest)
	}
	for i, fittingCount := 0, 0; fittingCount < len(segments) && ready <= latest; i = (i + 1) % len(segments) {
		offset := segments[i].offsets[p.dir]
		if start := p.profile.findStartBy(segments[i].load, ready+offset, latest+offset) - offset; start > ready {
			ready, fittingCount = start, 0
		}
		fittingCount++
	}
	return ready
}

func (p *segmentProfile) placeTask(option int32, ready int64) int64 {
	if p.segments[option] == nil {
		return p.profile.placeTask(option, ready)
	}
	start := p.findStart(option, ready)
	p.addTask(option, start)
	return start
}

func (p *segmentProfile) addTask(option int32, start int64) {
	p.profile.addTask(option, start)
	for _, s := range p.segments[option] {
		p.profile.addTask(s.load, start+s.offsets[p.dir])
	}
}

func (p *segmentProfile) removeTask(option int32, start int64) {
	p.profile.removeTask(option, start)
	for _, s := range p.segments[option] {
		p.profile.removeTask(s.load, start+s.offsets[p.dir])
	}
}

func (p *segmentProfile) copyFrom(other profile, from int64) {
	p.profile.copyFrom(other.(*segmentProfile).profile, from)
}

func (p *segmentProfile) findJoinSpan(suffix profile, length, minSpan, maxSpan int64) (int64, bool) {
	return p.profile.findJoinSpan(suffix.(*segmentProfile).profile, length, minSpan, maxSpan)
}
