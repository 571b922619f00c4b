package calendar

import (
	"github.com/cumulus-solver/cumulus/internal/cp/engine"
	"github.com/cumulus-solver/cumulus/model"
)

// Rule is the name of the propagator's inferences.
const Rule = "calendar"

// ticksPerCall is the work of the binary searches of one call.
const ticksPerCall = 120

// A Task does its Work between Origin and End, outside the Breaks, whenever If holds.
type Task struct {
	Origin, Duration, End, Work engine.View
	Breaks                      model.Breaks
	If                          engine.Lit
}

// Post enforces the calendar of t, except for the link to its duration.
func Post(e *engine.Engine, t Task) {
	p := &propagator{Task: t, engine: e, constraintID: e.SourceConstraint()}
	steps := int64(e.SlowConvergenceSteps())
	p.boundsDuration = e.Max(t.Origin)-e.Min(t.Origin) > steps*steps && !e.IsLoggingProof()
	p.id = e.RegisterPropagator(p, engine.HighPriority)
	e.Subscribe(p.id, t.Origin, t.Origin.Neg(), t.End, t.End.Neg(), t.Work, t.Work.Neg(), t.If.View())
}

type propagator struct {
	Task
	engine.EagerPropagator
	engine       *engine.Engine
	id           engine.PropagatorID
	constraintID engine.ConstraintID
	// boundsDuration is set if the origin's domain is wide enough for slow convergence. The proof
	// checker has no rule for these inferences.
	boundsDuration bool
	reason         []engine.Lit
}

func (p *propagator) Rule() string { return Rule }

func (p *propagator) Justify(engine.Lit, uint32, int) engine.Justification {
	return engine.Justification{ConstraintID: p.constraintID}
}

func (p *propagator) Propagate() bool {
	if p.engine.IsFalse(p.If) {
		return true
	}
	p.engine.AddTicks(ticksPerCall)
	return p.filterBreaks() && p.filterDuration() && p.filterMinWork() && p.filterMaxWork()
}

// infer propagates premises ∧ If → l. While If is unassigned, it can only infer that If
// is false.
func (p *propagator) infer(l engine.Lit, premises ...engine.Lit) bool {
	e := p.engine
	switch {
	case e.IsTrue(l) || e.IsConvergingSlowly() && (!e.IsFalse(l) || !e.IsTrue(p.If)):
		return true
	case e.IsTrue(p.If):
		p.reason = append(append(p.reason[:0], premises...), p.If)
		return e.InferWithReason(l, p.id, p.reason)
	case e.IsFalse(l):
		p.reason = append(append(p.reason[:0], premises...), l.Not())
		return e.InferWithReason(p.If.Not(), p.id, p.reason)
	}
	return true
}

// filterBreaks moves the first and the last unit of work out of the breaks.
func (p *propagator) filterBreaks() bool {
	return p.engine.Min(p.Work) == 0 || p.excludeBreaks(p.Origin, 0) && p.excludeBreaks(p.End, 1)
}

// excludeBreaks keeps the bounds of time − offset outside the breaks.
func (p *propagator) excludeBreaks(time engine.View, offset int64) bool {
	e, hasWork := p.engine, p.Work.AtLeast(1)
	if b, inside := p.Breaks.At(e.Min(time) - offset); inside && !p.infer(time.AtLeast(b.To+offset), time.AtLeast(b.From+offset), hasWork) {
		return false
	}
	b, inside := p.Breaks.At(e.Max(time) - offset)
	return !inside || p.infer(time.AtMost(b.From+offset-1), time.AtMost(b.To+offset-1), hasWork)
}

// filterDuration bounds the duration by the work plus the breaks that the task must or can span.
// The reasons name only the limits of breaks, so they hold for all times between two breaks.
func (p *propagator) filterDuration() bool {
	e, b := p.engine, p.Breaks
	if !p.boundsDuration {
		return true
	}
	minWork, maxWork := p.Work.AtLeast(e.Min(p.Work)), p.Work.AtMost(e.Max(p.Work))
	from, to, length := e.RootMax(p.Origin), e.RootMin(p.End), int64(0)
	if spanned := b.Within(e.Max(p.Origin), e.Min(p.End)); len(spanned) > 0 && e.Min(p.Work) > 0 {
		// A task with work that overlaps a break spans all of it.
		first, last := spanned[0], spanned[len(spanned)-1]
		from, to, length = first.To-1, last.From+1, last.Before+last.To-last.From-first.Before
	}
	if !p.infer(p.Duration.AtLeast(e.Min(p.Work)+length), p.Origin.AtMost(from), p.End.AtLeast(to), minWork) {
		return false
	}
	from, to = e.RootMin(p.Origin), e.RootMax(p.End)
	if earlier := b.Within(from, e.Min(p.Origin)); len(earlier) > 0 {
		from = min(earlier[len(earlier)-1].To, e.Min(p.Origin))
	}
	if later := b.Within(e.Max(p.End), to); len(later) > 0 {
		to = max(later[0].From, e.Max(p.End))
	}
	length = max(to-from-b.Work(from, to), 0)
	return p.infer(p.Duration.AtMost(e.Max(p.Work)+length), p.Origin.AtLeast(from), p.End.AtMost(to), maxWork)
}

// filterMinWork keeps the origin and the end far enough apart for the minimum work.
func (p *propagator) filterMinWork() bool {
	e, b := p.engine, p.Breaks
	minWork := e.Min(p.Work)
	if end := min(b.End(e.Min(p.Origin), minWork), e.Max(p.End)+1); end > e.Min(p.End) &&
		!p.infer(p.End.AtLeast(end), p.Origin.AtLeast(max(b.Origin(end-1, minWork)+1, e.RootMin(p.Origin))), p.Work.AtLeast(minWork)) {
		return false
	}
	if origin := max(b.Origin(e.Max(p.End), minWork), e.Min(p.Origin)-1); origin < e.Max(p.Origin) &&
		!p.infer(p.Origin.AtMost(origin), p.End.AtMost(min(b.End(origin+1, minWork)-1, e.RootMax(p.End))), p.Work.AtLeast(minWork)) {
		return false
	}
	from, to := e.Min(p.Origin), e.Max(p.End)
	return e.IsFixed(p.Work) || p.infer(p.Work.AtMost(max(-1, min(b.Work(from, to), e.Max(p.Work)))), p.Origin.AtLeast(from), p.End.AtMost(to))
}

// filterMaxWork keeps the origin and the end no further apart than the maximum work needs.
func (p *propagator) filterMaxWork() bool {
	e, b := p.engine, p.Breaks
	maxWork := e.Max(p.Work)
	if end := max(b.End(e.Max(p.Origin), maxWork), e.Min(p.End)-1); end < e.Max(p.End) &&
		!p.infer(p.End.AtMost(end), p.Origin.AtMost(e.Max(p.Origin)), p.Work.AtMost(maxWork)) {
		return false
	}
	if origin := min(b.Origin(e.Min(p.End), maxWork), e.Max(p.Origin)+1); origin > e.Min(p.Origin) &&
		!p.infer(p.Origin.AtLeast(origin), p.End.AtLeast(e.Min(p.End)), p.Work.AtMost(maxWork)) {
		return false
	}
	from, to := e.Max(p.Origin), e.Min(p.End)
	return e.IsFixed(p.Work) || p.infer(p.Work.AtLeast(max(0, min(b.Work(from, to), maxWork+1))), p.Origin.AtMost(from), p.End.AtLeast(to))
}
