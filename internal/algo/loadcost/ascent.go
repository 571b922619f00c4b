package loadcost

// An Ascent improves the multipliers by the volume algorithm of Barahona and Anbil: it steps from the best
// multipliers along the excess of a moving average of the relaxed loads.
type Ascent struct {
	// Multipliers holds the best multiplier of each cell. They have the type of an engine's payload.
	Multipliers []uint64

	relaxation    *Relaxation
	candidate     []uint64
	maxMultiplier int64
	// averageLoads and directions are indexed by cell.
	averageLoads, directions []float64
}

// NewAscent starts from zero multipliers.
func NewAscent(r *Relaxation) *Ascent {
	n := len(r.cells)
	a := &Ascent{Multipliers: make([]uint64, n), relaxation: r, candidate: make([]uint64, n), averageLoads: make([]float64, n), directions: make([]float64, n)}
	for _, cell := range r.cells {
		a.maxMultiplier = max(a.maxMultiplier, 2*(cell.Rate+cell.OverloadRate))
	}
	return a
}

// Run tries to raise the bound above target within both limits. It returns the result of
// [Relaxation.Evaluate] for the best multipliers, which is the last call that it makes.
func (a *Ascent) Run(target int64, maxIterations, maxSteps int) (bound int64) {
	const minWeight, initialStepFactor, maxStepFactor, growthFactor, shrinkFactor = 0.1, 0.3, 2, 1.2, 0.75
	r := a.relaxation
	maxSteps += r.StepCount
	bound = r.Evaluate(a.Multipliers)
	stepFactor, isAtBest := initialStepFactor, true
	for k := 0; k < maxIterations && bound <= target && r.StepCount < maxSteps; k++ {
		a.updateLoads(max(minWeight, 1/float64(k+1)))
		if !a.moveCandidate(stepFactor, float64(target-bound+r.Scale)) {
			break
		}
		value := r.Evaluate(a.candidate)
		if isAtBest = value > bound; isAtBest {
			bound, a.Multipliers, a.candidate, stepFactor = value, a.candidate, a.Multipliers, min(stepFactor*growthFactor, maxStepFactor)
		} else {
			stepFactor *= shrinkFactor
		}
	}
	if !isAtBest {
		r.Evaluate(a.Multipliers)
	}
	return bound
}

// updateLoads gives weight to the loads of the last evaluation.
func (a *Ascent) updateLoads(weight float64) {
	r := a.relaxation
	for k := range a.averageLoads {
		a.averageLoads[k] *= 1 - weight
	}
	for _, g := range r.Groups {
		for i := g.From; i < g.To; i++ {
			j := &r.Jobs[i]
			if !j.IsPresent && j != g.Cheapest {
				continue
			}
			start, end := j.cheapestStart, j.End(j.cheapestStart)
			for k := r.Segments[r.FindSegment(start)].cellIndex; k < len(r.cells) && r.cells[k].From < end; k++ {
				cell := &r.cells[k]
				a.averageLoads[k] += weight * float64(j.Height) * float64(min(end, cell.To)-max(start, cell.From)) / float64(cell.To-cell.From)
				r.StepCount++
			}
		}
	}
}

// moveCandidate takes a fraction of the step that would close the duality gap of the average loads, or gain
// maxGain, if the bound were linear. It reports false if those loads are optimal for the multipliers.
func (a *Ascent) moveCandidate(fraction, maxGain float64) bool {
	r := a.relaxation
	var norm, gap float64
	for k := range r.cells {
		cell, multiplier := &r.cells[k], int64(a.Multipliers[k])
		excess := a.averageLoads[k] - float64(r.Capacity+cell.Capacity)
		length, limitExcess := float64(cell.To-cell.From), excess-float64(cell.MaxOverload)
		gap += length * (float64(cell.OverloadRate)*max(0, excess) - float64(multiplier)*excess +
			float64(a.maxMultiplier)*max(0, limitExcess) + float64(max(0, multiplier-cell.OverloadRate))*float64(cell.MaxOverload))
		switch {
		case multiplier == 0 && excess < 0:
			excess = 0
		case multiplier > cell.OverloadRate:
			excess = limitExcess
		case multiplier == cell.OverloadRate && excess > 0:
			excess = max(0, limitExcess)
		}
		a.directions[k], norm = excess, norm+excess*excess*length
	}
	for k := 0; k < len(r.cells) && norm > 0; k++ {
		// The slope changes at the overload rate, so a step ends there.
		multiplier, rate, lo, hi := int64(a.Multipliers[k]), r.cells[k].OverloadRate, int64(0), a.maxMultiplier
		if multiplier < rate {
			hi = rate
		} else if multiplier > rate {
			lo = rate
		}
		a.candidate[k] = uint64(min(max(float64(multiplier)+fraction*min(gap, maxGain)/norm*a.directions[k]+0.5, float64(lo)), float64(hi)))
	}
	r.StepCount += 3 * len(r.cells)
	return norm > 0
}
