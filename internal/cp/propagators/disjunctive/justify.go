package disjunctive

import "github.com/cumulus-solver/cumulus/internal/cp/engine"

// orderConstraintIDs identifies the proof constraints of a pair of tasks.
type orderConstraintIDs struct{ first, second, either engine.ConstraintID }

// proveOrders defines the order literals of a and b in the proof, and derives that one of them or
// one of exemptions holds.
func (o *Orders) proveOrders(a, b interval, first, second engine.Lit, exemptions []engine.Lit) (constraintIDs orderConstraintIDs) {
	r := o.engine.Recorder()
	if r == nil {
		return constraintIDs
	}
	s := engine.Separation{Clause: []engine.Lit{first}, Tasks: []engine.Interval{a.toEngineInterval(), b.toEngineInterval()}, Overlaps: make([]engine.ConstraintID, 4)}
	constraintIDs.first, s.Overlaps[1] = r.DefineGuard(a.toDifference(b, first))
	if len(exemptions) == 0 {
		s.Alternative = new(b.toDifference(a, second))
		constraintIDs.second = r.DeriveSeparation(s)
	} else {
		constraintIDs.second, s.Overlaps[2] = r.DefineGuard(b.toDifference(a, second))
		s.Clause = append(append(s.Clause, second), exemptions...)
		constraintIDs.either = r.DeriveSeparation(s)
	}
	o.constraintIDs[first], o.constraintIDs[second] = constraintIDs.first, constraintIDs.second
	return constraintIDs
}

func (a interval) toEngineInterval() engine.Interval {
	return engine.Interval{Origin: a.origin.View, End: a.end.View, Offset: a.end.Offset}
}

func (a interval) toDifference(b interval, guard engine.Lit) engine.Difference {
	return engine.Difference{From: a.end.View, To: b.origin.View, Lag: a.end.Offset - b.origin.Offset, Guard: guard}
}

// Justify derives the explanation as a lemma: with an earlier origin, the predecessors would
// overload the interval before it.
func (p *precedences) Justify(l engine.Lit, data uint32, position int) engine.Justification {
	clause := p.Explain(l, data, position, nil)
	for i := range clause {
		clause[i] = clause[i].Not()
	}
	current := int(p.engine.Payload(data)[0])
	target := l.Value() + p.tasks[current].Origin.Offset
	from, to := target, target-1
	var steps []engine.Step
	for j, duration := range p.durations {
		if duration > 0 {
			steps = append(steps, engine.Step{Lit: p.tasks[j].End.AtMost(to), Justification: engine.Justification{ConstraintID: p.constraintIDs[p.before[current][j]]}})
			from -= duration
		}
	}
	if p.tasks[current].Origin.View.IsNegated() {
		from, to = -to, -from
	}
	steps = append(steps, engine.Step{Lit: engine.False, Justification: engine.Justification{ConstraintID: p.resourceID, From: from, To: to}})
	return engine.Justification{ConstraintID: p.engine.DeriveLemma(append(clause, l), steps)}
}
