package timetable

import (
	"github.com/cumulus-solver/cumulus/internal/cp/engine"
	"github.com/cumulus-solver/cumulus/internal/cp/resource"
)

// An overload records that task does not fit the profile during [from, to). These conditions
// therefore cannot all hold: origin < to, end > from, duration > 0, the task is present, its height
// exceeds the residual capacity, and the limit is at most its upper bound. An inference negates the
// condition named by prunedField; the others are its reason.
type overload struct {
	prunedField prunedField
	task        int
	from, to    int64
}

type prunedField uint8

const (
	fieldOrigin prunedField = iota
	fieldEnd
	fieldDuration
	fieldPresence
	fieldHeight
	// fieldLimit refers to the resource, not to a task.
	fieldLimit
)

func (s *sweepTimetable) infer(l engine.Lit, o overload) bool {
	e := s.engine
	return e.IsTrue(l) || e.Infer(l, s.id, e.StorePayload(uint64(o.prunedField), uint64(o.task), uint64(o.from), uint64(o.to)))
}

// loadOverload returns the overload stored for an inference, narrowed to the interval that l needs.
func (s *sweepTimetable) loadOverload(l engine.Lit, data uint32) overload {
	payload := s.engine.Payload(data)
	o := overload{prunedField(payload[0]), int(payload[1]), int64(payload[2]), int64(payload[3])}
	switch o.prunedField {
	case fieldOrigin:
		o.to = max(l.Value()+s.Tasks[o.task].Origin.Offset, o.from+1)
	case fieldEnd:
		o.from = min(s.Tasks[o.task].End.Offset-l.Value(), o.to-1)
	default:
	}
	return o
}

func (s *sweepTimetable) Explain(l engine.Lit, data uint32, position int, reason []engine.Lit) []engine.Lit {
	e, o := s.engine, s.loadOverload(l, data)
	if o.prunedField == fieldLimit {
		reason, _ = s.explainLoad(o, l.Value()-1, position, reason)
		s.reportForbiddenSet(o, 0)
		return reason
	}
	t := &s.Tasks[o.task]
	height, limit := e.MinAt(t.Height, position), e.MaxAt(s.Limit, position)
	if o.prunedField == fieldHeight {
		height = l.Not().Value()
	}
	reason, slack := s.explainLoad(o, limit-height, position, reason)
	s.reportForbiddenSet(o, height)
	if o.prunedField != fieldHeight {
		reduction := min(slack, height-max(e.RootMin(t.Height), 1))
		reason, slack = append(reason, t.Height.AtLeast(height-max(reduction, 0))), slack-max(reduction, 0)
	}
	if o.prunedField != fieldOrigin {
		reason = append(reason, t.Origin.AtMost(o.to-1))
	}
	if o.prunedField != fieldEnd {
		reason = append(reason, t.End.AtLeast(o.from+1))
	}
	if o.prunedField != fieldDuration && o.to > o.from+1 {
		reason = append(reason, t.Duration.AtLeast(1))
	}
	if o.prunedField != fieldPresence {
		reason = append(reason, t.Presence)
	}
	return append(reason, s.Limit.AtMost(limit+slack))
}

// explainLoad appends bounds under which the other tasks use more than amount throughout [o.from,
// o.to). It also returns the slack: their load minus amount minus 1.
func (s *sweepTimetable) explainLoad(o overload, amount int64, position int, reason []engine.Lit) ([]engine.Lit, int64) {
	e := s.engine
	witnesses, slack := s.witnesses[:0], -amount-1
	for i := range s.Tasks {
		t := &s.Tasks[i]
		if i == o.task || t.Origin.Max(e) > o.from || t.End.Min(e) < o.to {
			continue
		}
		w := witness{origin: t.Origin.AtMost(o.from), end: t.End.AtLeast(o.to), height: e.MinAt(t.Height, position), task: i}
		if w.height > 0 && e.WasTrueAt(w.origin, position) && e.WasTrueAt(w.end, position) && e.WasTrueAt(t.Presence, position) {
			w.cost = int64(e.ReasonCost(w.origin) + e.ReasonCost(w.end) + e.ReasonCost(t.Presence) + e.ReasonCost(t.Height.AtLeast(w.height)))
			witnesses, slack = append(witnesses, w), slack+w.height
		}
	}
	e.AddTicks(3*len(s.Tasks) + 40*len(witnesses))
	witnesses, slack = dropCostlyWitnesses(witnesses, slack)
	s.witnesses = witnesses
	for _, w := range witnesses {
		reason = append(reason, w.origin, w.end)
		if s.isFixedSize[w.task] {
			continue
		}
		// If slack allows, omit the height bound, so that the nogood holds for every mode of the
		// task.
		t := &s.Tasks[w.task]
		reason = append(reason, t.Presence)
		if heightBound, increase := t.Height.AtLeast(w.height), w.height-e.RootMin(t.Height); increase <= slack && e.ReasonCost(heightBound) > 0 {
			slack -= increase
		} else {
			reason = append(reason, heightBound)
		}
	}
	return reason, slack
}

// reportForbiddenSet passes the witnesses of o, and o.task with height, to the forbidden set
// detector.
func (s *sweepTimetable) reportForbiddenSet(o overload, height int64) {
	if s.forbidden == nil {
		return
	}
	s.forbidden.beginSet()
	var load int64
	add := func(t *resource.Task, height int64) {
		s.forbidden.addTask(t.Origin, t.End, t.Presence, t.Height.AtLeast(height))
		load += height
	}
	for _, w := range s.witnesses {
		add(&s.Tasks[w.task], w.height)
	}
	if o.prunedField != fieldLimit {
		add(&s.Tasks[o.task], height)
	}
	s.forbidden.recordOverload(o.from, s.Limit.AtMost(load-1))
}
