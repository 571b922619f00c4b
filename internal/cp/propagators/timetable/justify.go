package timetable

import (
	"slices"

	"github.com/cumulus-solver/cumulus/internal/cp/engine"
)

func (p *packedTimetable) Justify(l engine.Lit, data uint32, _ int) engine.Justification {
	time := p.conflictTime
	loads := p.profile[time]
	if l != engine.False {
		payload := p.engine.Payload(data &^ absenceFlag)
		time, loads = int(uint32(payload[0])), payload[1]
	}
	maxLane, _ := p.findMaxExcessLane(loads)
	from := int64(time) + p.timeOffset
	return engine.Justification{ConstraintID: p.constraintIDs[maxLane.shift], From: from, To: from + 1}
}

func (s *sweepTimetable) Justify(l engine.Lit, data uint32, _ int) engine.Justification {
	o := s.loadOverload(l, data)
	return engine.Justification{ConstraintID: s.ConstraintID, From: o.from, To: o.to}
}

// proveClause logs the clause of a forbidden set, which ends with its order literals.
func (f *forbiddenSets) proveClause(tasks []interval, clause []engine.Lit) {
	r := f.engine.Recorder()
	if r == nil || slices.ContainsFunc(clause, f.engine.IsTrue) {
		return
	}
	s := engine.Separation{Clause: clause}
	for _, a := range tasks {
		s.Tasks = append(s.Tasks, engine.Interval{Origin: a.origin.View, End: a.end.View, Offset: a.end.Offset})
	}
	for _, l := range clause[len(clause)-len(tasks)*len(tasks):] {
		s.Overlaps = append(s.Overlaps, f.negationIDs[l])
	}
	f.engine.SetSourceConstraint(r.DeriveSeparation(s))
}

// defineOrder returns the proof constraints of a new order literal and of its negation.
func (f *forbiddenSets) defineOrder(d engine.Difference) (trueID, falseID engine.ConstraintID) {
	if r := f.engine.Recorder(); r != nil {
		trueID, falseID = r.DefineGuard(d)
		f.negationIDs[d.Guard] = falseID
	}
	return trueID, falseID
}
