package linear

import (
	"cmp"
	"slices"

	"github.com/cumulus-solver/cumulus/internal/algo/arith"
	"github.com/cumulus-solver/cumulus/internal/cp/engine"
)

// A sumPropagator propagates one row. The data of an inference is the index of the bounded term, or
// len(terms) for the guard.
type sumPropagator struct {
	row
	engine       *engine.Engine
	id           engine.PropagatorID
	constraintID engine.ConstraintID
	// A long sum has an incremental total, and byWidth lists its terms by descending root width.
	total   engine.RunningSum
	byWidth []termWidth
}

type termWidth struct {
	width int64
	term  int
}

// minLongSumTerms is the number of terms from which an incremental total is faster than summing.
const minLongSumTerms = 6

func newSumPropagator(e *engine.Engine, r row) *sumPropagator {
	s := &sumPropagator{row: r, engine: e, constraintID: e.SourceConstraint()}
	s.id = e.RegisterPropagator(s, engine.HighPriority)
	for _, t := range s.terms {
		e.Subscribe(s.id, t.View)
	}
	e.Subscribe(s.id, s.guard.View())
	if len(s.terms) >= minLongSumTerms {
		s.total = e.NewSum()
		for i, t := range s.terms {
			e.AddTerm(s.total, t.Coefficient, t.View)
			s.byWidth = append(s.byWidth, termWidth{t.width(e), i})
		}
		slices.SortStableFunc(s.byWidth, func(a, b termWidth) int { return cmp.Compare(b.width, a.width) })
	}
	return s
}

func (s *sumPropagator) Rule() string { return "linear" }

func (s *sumPropagator) Propagate() bool {
	e := s.engine
	if e.IsFalse(s.guard) {
		return true
	}
	var slack int64
	e.AddTicks(15)
	if s.byWidth != nil {
		slack = s.bound - e.SumValue(s.total)
	} else {
		slack = s.computeSlack(e)
		e.AddTicks(4 * len(s.terms))
	}
	switch {
	case slack < 0:
		return e.Infer(s.guard.Not(), s.id, uint32(len(s.terms)))
	case !e.IsTrue(s.guard) || e.IsConvergingSlowly():
	case s.byWidth == nil:
		for i := range s.terms {
			s.tightenTerm(i, slack)
		}
	default:
		k := 0
		for ; k < len(s.byWidth) && s.byWidth[k].width > slack; k++ {
			s.tightenTerm(s.byWidth[k].term, slack)
		}
		e.AddTicks(3 * k)
	}
	return true
}

func (s *sumPropagator) tightenTerm(i int, slack int64) {
	if t := s.terms[i]; t.width(s.engine) > slack {
		s.engine.Infer(t.upperBoundLiteral(s.engine, slack), s.id, uint32(i))
	}
}

func (s *sumPropagator) Explain(l engine.Lit, data uint32, position int, reason []engine.Lit) []engine.Lit {
	if int(data) < len(s.terms) {
		reason = append(reason, s.guard)
	}
	return s.explain(s.engine, l, int(data), position, reason)
}

func (s *sumPropagator) Justify(engine.Lit, uint32, int) engine.Justification {
	return engine.Justification{ConstraintID: s.constraintID}
}

// FindAffineStep expresses an inference as a linear function of the term whose bound changed last.
func (s *sumPropagator) FindAffineStep(data uint32, position int, conditions []engine.Lit) (engine.AffineStep, []engine.Lit) {
	e, target := s.engine, int(data)
	from, latest := -1, -1
	for i, t := range s.terms {
		if at := e.LastEventBefore(t.View, position); i != target && at > latest {
			from, latest = i, at
		}
	}
	if from < 0 || target == len(s.terms) {
		return engine.AffineStep{}, conditions
	}
	for i, t := range s.terms {
		if i != target && i != from {
			conditions = append(conditions, t.View.AtLeast(e.MinAt(t.View, position)))
		}
	}
	rise, run := s.terms[from].Coefficient, s.terms[target].Coefficient
	common := arith.GCD(rise, run)
	return engine.AffineStep{From: s.terms[from].View, TargetDelta: rise / common, SourceDelta: run / common}, append(conditions, s.guard)
}
