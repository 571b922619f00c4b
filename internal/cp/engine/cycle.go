package engine

import "github.com/cumulus-solver/cumulus/internal/algo/arith"

// An AffinePropagator is a propagator whose inferences can be part of a positive cycle.
type AffinePropagator interface {
	// FindAffineStep selects one source view from the reason of an inference, and appends the
	// remaining literals of the reason to conditions.
	FindAffineStep(data uint32, position int, conditions []Lit) (AffineStep, []Lit)
}

// An AffineStep states that an inferred bound changes by exactly TargetDelta whenever the lower
// bound of From changes by SourceDelta. From is [Zero] if no view has this property.
type AffineStep struct {
	From                     View
	TargetDelta, SourceDelta int64
}

// findCycle searches for a positive cycle that leads to one of the latest events, and records it as
// the conflict. Propagation would otherwise repeat the cycle until a domain is empty. Such a cycle
// causes nearly all recent events, so few attempts suffice.
func (e *Engine) findCycle() bool {
	const maxAttempts = 16 // events
	for last := len(e.trail) - 1; last >= max(0, len(e.trail)-maxAttempts); last-- {
		if e.traceCycle(last) {
			e.conflictCause = byDifference
			return true
		}
	}
	return false
}

// traceCycle follows affine steps backward from a trail position, until a view has raised its own
// bound by a period: an increase that every step passes on without rounding. That increase repeats
// from any value while the conditions of the steps hold. Brent's algorithm detects the repetition
// in constant memory.
func (e *Engine) traceCycle(position int) bool {
	const maxShift = 1 << 20 // prevents overflow; a longer period would not fit on the trail
	if e.proof != nil {
		return e.traceDifferences(position)
	}
	var anchor Lit
	// Changing the current event by shift changes the anchor by period.
	var shift, period int64
	for steps, stepLimit := 0, 0; position >= 0; {
		ev := &e.trail[position]
		if ev.lit.View() == anchor.View() && shift == period && int64(anchor-ev.lit) >= period {
			return true
		}
		steps++
		if steps > stepLimit {
			anchor, steps, stepLimit, shift, period = ev.lit, 0, 2*stepLimit+1, 1, 1
			e.conflict = e.conflict[:0]
		}
		t := e.findAffineStep(ev, position)
		if t.From == Zero || max(t.TargetDelta, t.SourceDelta, shift, period) > maxShift || e.ctx.Err() != nil {
			return false
		}
		divisor := arith.GCD(shift, t.TargetDelta)
		shift, period = shift/divisor*t.SourceDelta, period*(t.TargetDelta/divisor)
		position = e.LastEventBefore(t.From, position)
	}
	return false
}

// findAffineStep returns the step that caused an event, and appends its conditions to the conflict.
func (e *Engine) findAffineStep(ev *event, position int) (t AffineStep) {
	switch {
	case ev.cause == byDifference:
		d := &e.differences[ev.data]
		t, e.conflict = AffineStep{d.From, 1, 1}, append(e.conflict, d.Guard)
	case ev.cause >= firstPropagator && ev.cause&eagerFlag == 0:
		if affine, ok := e.scheduler.entries[ev.cause-firstPropagator].Propagator.(AffinePropagator); ok {
			t, e.conflict = affine.FindAffineStep(ev.data, position, e.conflict)
		}
	}
	return t
}
