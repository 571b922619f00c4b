package engine

// A RunningSum is a weighted sum of lower bounds, which the engine updates in constant time per
// event.
type RunningSum uint32

// A summand is a term of a [RunningSum], stored with its view.
type summand struct {
	sum         RunningSum
	coefficient int64
}

// NewSum adds a sum without terms.
func (e *Engine) NewSum() RunningSum {
	e.sumValues = append(e.sumValues, 0)
	return RunningSum(len(e.sumValues) - 1)
}

// AddTerm adds coefficient × v to a sum.
func (e *Engine) AddTerm(s RunningSum, coefficient int64, v View) {
	e.Restart()
	deps := e.ensureDependents(v)
	deps.summands = append(deps.summands, summand{s, coefficient})
	e.sumValues[s] += coefficient * e.MinAt(v, e.propagationHead)
}

// SumValue returns the value that s had when the current propagator was called.
func (e *Engine) SumValue(s RunningSum) int64 { return e.sumValues[s] }

func (e *Engine) updateSums(deps *dependents, increase int64) {
	for _, s := range deps.summands {
		e.sumValues[s.sum] += s.coefficient * increase
	}
}

// revertSums subtracts the propagated events at or after a trail position from the sums.
func (e *Engine) revertSums(from int) {
	if len(e.sumValues) == 0 {
		return
	}
	for _, ev := range e.trail[from:e.propagationHead] {
		if deps := e.dependents[ev.lit.View()]; deps != nil {
			e.updateSums(deps, -int64(ev.lit-ev.oldBound))
		}
	}
}
