package timetable

// Rule, explanation and source: see the package documentation.
//
// Cost: O(n) to rebuild a profile that changed little, plus the segments that each task overlaps.

import (
	"sort"

	"github.com/cumulus-solver/cumulus/internal/cp/engine"
	"github.com/cumulus-solver/cumulus/internal/cp/resource"
)

// sweepTimetable propagates any resource. Its cost does not depend on the horizon.
type sweepTimetable struct {
	resource.Resource
	engine      *engine.Engine
	id          engine.PropagatorID
	isFixedSize []bool
	// compulsoryParts is indexed by task. An empty part has load 0.
	compulsoryParts []segment
	// byFrom and byTo stay nearly sorted from one call to the next.
	byFrom, byTo resource.Ranking
	// profile lists the segments of constant, positive load in time order.
	profile   []segment
	witnesses []witness
	reason    []engine.Lit
	// forbidden is nil if the horizon is too short for slow convergence.
	forbidden *forbiddenSets
}

type segment struct{ from, to, load int64 }

// postSweep enforces a resource whose tasks each fit the limit alone.
func postSweep(e *engine.Engine, r resource.Resource, forbidden *forbiddenSets) {
	n := len(r.Tasks)
	s := &sweepTimetable{Resource: r, engine: e, compulsoryParts: make([]segment, n), byFrom: resource.NewRanking(n), byTo: resource.NewRanking(n)}
	s.forbidden = forbidden.enableForHorizon(computeHorizon(e, []resource.Resource{r}))
	s.id = e.RegisterPropagator(s, engine.NormalPriority)
	r.Subscribe(e, s.id)
	for _, t := range r.Tasks {
		s.isFixedSize = append(s.isFixedSize, t.IsMandatoryFixedSize(e))
	}
}

func (s *sweepTimetable) Rule() string { return rule }

func (s *sweepTimetable) Propagate() bool {
	e := s.engine
	e.AddTicks(30 + 25*len(s.Tasks))
	peak := s.buildProfile()
	if peak.load > e.Min(s.Limit) {
		middle := peak.from + (peak.to-peak.from-1)/2
		if !s.infer(s.Limit.AtLeast(peak.load), overload{fieldLimit, -1, middle, middle + 1}) {
			return false
		}
	}
	if e.IsConvergingSlowly() {
		return true
	}
	residual := e.Max(s.Limit) - peak.load
	for i := range s.Tasks {
		t := &s.Tasks[i]
		switch {
		case e.Max(t.Height) <= residual || e.IsFalse(t.Presence):
		case s.isFixedSize[i]:
			if !e.IsFixed(t.Origin.View) && (!s.pushOrigin(i) || !s.pushEnd(i)) {
				return false
			}
		case s.isFullyInProfile(i):
		case !s.filterVariableTask(i):
			return false
		}
	}
	return true
}

// buildProfile sums the compulsory parts, and returns the segment with the highest load.
func (s *sweepTimetable) buildProfile() (peak segment) {
	e := s.engine
	for i := range s.Tasks {
		t := &s.Tasks[i]
		part := segment{from: t.Origin.Max(e), to: t.End.Min(e)}
		if part.from < part.to && e.IsTrue(t.Presence) {
			part.load = e.Min(t.Height)
		}
		s.compulsoryParts[i] = part
	}
	s.byFrom.Update(func(i int) int64 { return s.compulsoryParts[i].from })
	s.byTo.Update(func(i int) int64 { return s.compulsoryParts[i].to })

	s.profile = s.profile[:0]
	var current segment
	advance := func(time, change int64) {
		if change == 0 {
			return
		}
		current.to = time
		if current.load > 0 && current.from < time {
			s.profile = append(s.profile, current)
			if current.load > peak.load {
				peak = current
			}
		}
		current.from, current.load = time, current.load+change
	}
	next := 0
	for _, end := range s.byTo {
		for ; next < len(s.byFrom) && s.byFrom[next].Time < end.Time; next++ {
			advance(s.byFrom[next].Time, s.compulsoryParts[s.byFrom[next].Task].load)
		}
		advance(end.Time, -s.compulsoryParts[end.Task].load)
	}
	return peak
}

// findSegmentAfter returns the index of the first segment that ends after time.
func (s *sweepTimetable) findSegmentAfter(time int64) int {
	return sort.Search(len(s.profile), func(k int) bool { return s.profile[k].to > time })
}

// computeResidual returns the capacity that the other tasks leave for task i in seg.
func (s *sweepTimetable) computeResidual(i int, seg segment) int64 {
	residual := s.engine.Max(s.Limit) - seg.load
	if ownPart := s.compulsoryParts[i]; ownPart.from <= seg.from && seg.to <= ownPart.to {
		residual += ownPart.load
	}
	return residual
}

// A task skips a segment in one inference if the segment is more than maxPointwiseSteps times its
// duration.
const maxPointwiseSteps = 8

// pushOrigin moves the earliest origin of a present task past the segments in which it does not
// fit.
func (s *sweepTimetable) pushOrigin(i int) bool {
	e, t := s.engine, &s.Tasks[i]
	for k := s.findSegmentAfter(t.Origin.Min(e)); k < len(s.profile) && s.profile[k].from < t.End.Min(e); k++ {
		seg := s.profile[k]
		if e.Min(t.Height) <= s.computeResidual(i, seg) {
			continue
		}
		for t.Origin.Min(e) < min(seg.to, t.End.Min(e)) {
			from := min(seg.to, t.End.Min(e)) - 1
			to := from + 1
			if duration := e.Min(t.Duration); duration > 0 && (seg.to-from > maxPointwiseSteps*duration || !s.isFixedSize[i]) {
				to = seg.to
			}
			if !s.infer(t.Origin.AtLeast(to), overload{fieldOrigin, i, from, to}) {
				return false
			}
		}
	}
	return true
}

// pushEnd is the mirror image of pushOrigin.
func (s *sweepTimetable) pushEnd(i int) bool {
	e, t := s.engine, &s.Tasks[i]
	for k := min(s.findSegmentAfter(t.End.Max(e)-1), len(s.profile)-1); k >= 0 && s.profile[k].to > t.Origin.Max(e); k-- {
		seg := s.profile[k]
		if e.Min(t.Height) <= s.computeResidual(i, seg) {
			continue
		}
		for t.End.Max(e) > max(seg.from, t.Origin.Max(e)) {
			to := max(seg.from, t.Origin.Max(e)) + 1
			from := to - 1
			if duration := e.Min(t.Duration); duration > 0 && (to-seg.from > maxPointwiseSteps*duration || !s.isFixedSize[i]) {
				from = seg.from
			}
			if !s.infer(t.End.AtMost(from), overload{fieldEnd, i, from, to}) {
				return false
			}
		}
	}
	return true
}
