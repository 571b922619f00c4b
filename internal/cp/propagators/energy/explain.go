package energy

// Explanation: the window would be overloaded if the inference did not hold. Each task contributes
// the weakest bounds that force its overlap. Energy in excess of a minimal overload is used first
// to omit tasks, the most costly for the nogood first, and then to shorten overlaps.
//
// Source: Schutt, Feydy and Stuckey, "Explaining time-table-edge-finding propagation for the
// cumulative resource constraint".

import (
	"slices"

	"github.com/cumulus-solver/cumulus/internal/cp/engine"
)

// A witness is a task that overlaps the window.
type witness struct {
	task            int
	height, overlap int64
	// rootOverlap is the part of overlap that holds at the root and needs no literal.
	rootOverlap int64
	cost        int
}

func (x *windowChecker) Explain(l engine.Lit, data uint32, position int, reason []engine.Lit) []engine.Lit {
	e, payload := x.engine, x.engine.Payload(data)
	field, pruned, w := prunedField(payload[0]), int(payload[1]), window{int64(payload[2]), int64(payload[3])}
	limit := l.Value() - 1
	if field != fieldLimit {
		limit = e.MaxAt(x.Limit, position)
		if limit < e.RootMax(x.Limit) {
			reason = append(reason, x.Limit.AtMost(limit))
		}
	}
	excess := -limit*w.length() - 1
	x.witnesses = x.witnesses[:0]
	for i := range x.Tasks {
		negatedField := fieldLimit
		if i == pruned {
			negatedField = field
		}
		if entry := x.buildWitness(i, w, negatedField, l, position); entry.overlap > 0 && entry.height > 0 {
			x.witnesses, excess = append(x.witnesses, entry), excess+entry.height*entry.overlap
		}
	}
	e.AddTicks(10*len(x.Tasks) + 50*len(x.witnesses))
	x.relaxWitnesses(excess)
	for _, entry := range x.witnesses {
		if entry.overlap == 0 {
			continue
		}
		t, isPrunedTask := &x.Tasks[entry.task], entry.task == pruned
		if !isPrunedTask || field != fieldOrigin {
			reason = append(reason, t.Origin.AtMost(w.to-entry.overlap))
		}
		if !isPrunedTask || field != fieldEnd {
			reason = append(reason, t.End.AtLeast(w.from+entry.overlap))
		}
		if x.isFixedSize[entry.task] {
			continue
		}
		reason = append(reason, t.Duration.AtLeast(entry.overlap))
		if entry.height > e.RootMin(t.Height) {
			reason = append(reason, t.Height.AtLeast(entry.height))
		}
		if !isPrunedTask || field != fieldPresence {
			reason = append(reason, t.Presence)
		}
	}
	return reason
}

func (x *windowChecker) Justify(_ engine.Lit, data uint32, _ int) engine.Justification {
	payload := x.engine.Payload(data)
	return engine.Justification{ConstraintID: x.ConstraintID, From: int64(payload[2]), To: int64(payload[3])}
}

// buildWitness computes the overlap of task i with w at a trail position. Unless negatedField is
// fieldLimit, l bounds that field of the task and is assumed false.
func (x *windowChecker) buildWitness(i int, w window, negatedField prunedField, l engine.Lit, position int) witness {
	e, t := x.engine, &x.Tasks[i]
	if negatedField == fieldLimit && (t.Origin.Max(e) >= w.to || t.End.Min(e) <= w.from || !e.WasTrueAt(t.Presence, position)) {
		return witness{}
	}
	latestOrigin, earliestEnd := e.MaxAt(t.Origin.View, position)+t.Origin.Offset, e.MinAt(t.End.View, position)+t.End.Offset
	switch negatedField {
	case fieldOrigin:
		latestOrigin = l.Value() - 1 + t.Origin.Offset
	case fieldEnd:
		earliestEnd = l.Not().Value() + t.End.Offset
	case fieldPresence, fieldLimit:
	}
	entry := witness{task: i, height: e.MinAt(t.Height, position)}
	entry.overlap = w.minOverlap(latestOrigin, earliestEnd, e.MinAt(t.Duration, position))
	if x.isFixedSize[i] {
		rootOverlap := w.minOverlap(e.RootMax(t.Origin.View)+t.Origin.Offset, e.RootMin(t.End.View)+t.End.Offset, e.Min(t.Duration))
		entry.rootOverlap = min(rootOverlap, entry.overlap)
	}
	if entry.overlap > entry.rootOverlap && negatedField == fieldLimit {
		entry.cost = e.ReasonCost(t.Origin.AtMost(w.to-entry.overlap)) + e.ReasonCost(t.End.AtLeast(w.from+entry.overlap)) + e.ReasonCost(t.Presence)
	}
	return entry
}

// relaxWitnesses removes at most excess energy, from the most costly witnesses first.
func (x *windowChecker) relaxWitnesses(excess int64) {
	witnesses := x.witnesses
	slices.SortStableFunc(witnesses, func(a, b witness) int { return b.cost - a.cost })
	for i := range witnesses {
		if w := &witnesses[i]; w.cost > 0 && (w.overlap-w.rootOverlap)*w.height <= excess {
			excess -= (w.overlap - w.rootOverlap) * w.height
			w.overlap = w.rootOverlap
		}
	}
	for i := range witnesses {
		if w := &witnesses[i]; w.height <= excess {
			cut := min(excess/w.height, w.overlap-w.rootOverlap)
			w.overlap, excess = w.overlap-cut, excess-cut*w.height
		}
	}
}
