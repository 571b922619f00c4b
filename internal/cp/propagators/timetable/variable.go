package timetable

// isFullyInProfile reports whether task i is fixed and equal to its compulsory part.
func (s *sweepTimetable) isFullyInProfile(i int) bool {
	e, t, part := s.engine, &s.Tasks[i], s.compulsoryParts[i]
	return part.load == e.Max(t.Height) && part.from == t.Origin.Min(e) && part.to == t.End.Max(e)
}

// filterVariableTask filters a task that is optional, or has a variable size.
func (s *sweepTimetable) filterVariableTask(i int) bool {
	e, t := s.engine, &s.Tasks[i]
	if !s.filterCompulsoryOverlap(i) {
		return false
	}
	if !e.IsTrue(t.Presence) {
		return true
	}
	// The proof format has no rule for filterDuration, which spans several segments.
	return s.pushOrigin(i) && s.pushEnd(i) && (e.IsFixed(t.Duration) || e.IsLoggingProof() || s.filterDuration(i))
}

// filterCompulsoryOverlap checks the segments that task i overlaps whenever it runs. It bounds the
// height by their residual capacity; if the height cannot fit, the task is absent or has duration
// 0.
func (s *sweepTimetable) filterCompulsoryOverlap(i int) bool {
	e, t := s.engine, &s.Tasks[i]
	latestOrigin, earliestEnd := t.Origin.Max(e), t.End.Min(e)
	for k := s.findSegmentAfter(latestOrigin); k < len(s.profile) && s.profile[k].from < earliestEnd; k++ {
		seg := s.profile[k]
		residual := s.computeResidual(i, seg)
		if e.Max(t.Height) <= residual {
			continue
		}
		from := min(seg.to, earliestEnd) - 1
		to := max(from, latestOrigin) + 1
		present, overlaps, exceedsResidual := e.IsTrue(t.Presence), to == from+1 || e.Min(t.Duration) > 0, e.Min(t.Height) > residual
		consistent := true
		switch {
		case present && overlaps:
			consistent = s.infer(t.Height.AtMost(residual), overload{fieldHeight, i, from, to})
		case overlaps && exceedsResidual:
			consistent = s.infer(t.Presence.Not(), overload{fieldPresence, i, from, to})
		case present && exceedsResidual:
			consistent = s.infer(t.Duration.AtMost(0), overload{fieldDuration, i, from, to})
		}
		if !consistent {
			return false
		}
	}
	return true
}

// filterDuration bounds the duration of a present task by the longest interval of its window in
// which its height fits.
func (s *sweepTimetable) filterDuration(i int) bool {
	e, t := s.engine, &s.Tasks[i]
	from, to, height := t.Origin.Min(e), t.End.Max(e), e.Min(t.Height)
	first := s.findSegmentAfter(from)
	last, maxGap, gapStart := first, int64(0), from
	for ; last < len(s.profile) && s.profile[last].from < to && maxGap < e.Max(t.Duration); last++ {
		if seg := s.profile[last]; height > s.computeResidual(i, seg) {
			maxGap, gapStart = max(maxGap, seg.from-gapStart), seg.to
		}
	}
	maxGap = max(maxGap, to-gapStart)
	if maxGap >= e.Max(t.Duration) || gapStart == from {
		return true
	}
	s.reason = append(s.reason[:0], t.Presence, t.Origin.AtLeast(from), t.End.AtMost(to),
		t.Height.AtLeast(height), s.Limit.AtMost(e.Max(s.Limit)))
	for _, seg := range s.profile[first:last] {
		if height > s.computeResidual(i, seg) {
			o := overload{fieldDuration, i, max(seg.from, from), min(seg.to, to)}
			s.reason, _ = s.explainLoad(o, e.Max(s.Limit)-height, e.TrailLength(), s.reason)
		}
	}
	return e.InferWithReason(t.Duration.AtMost(maxGap), s.id, s.reason)
}
