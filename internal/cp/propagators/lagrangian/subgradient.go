package lagrangian

import "math"

// unitPrice is the initial multiplier per unit of weight, if there are no costs.
const unitPrice = 1 << 20

// A stepSchedule holds the parameters of one optimisation.
type stepSchedule struct {
	stepCount int
	// maxStalledSteps is the number of steps without a better bound after which their length halves.
	maxStalledSteps int
	// deflection is the weight of the previous direction in the next.
	deflection float64
}

var (
	nodeSchedule       = stepSchedule{12, 3, 0.5}
	firstLevelSchedule = stepSchedule{200, 13, 0.5}
	// Equal bins all pack the same items, so only an average of many steps is a useful direction.
	symmetricSchedule = stepSchedule{600, 28, 0.9}
)

// optimizeMultipliers raises the bound by deflected subgradient steps toward a value above the
// slack, and returns the best bound. The multipliers and profits are then those of that bound.
func (p *Propagator) optimizeMultipliers() (bestBound int64) {
	const maxTicks = 4_000_000
	schedule, deadline := nodeSchedule, p.engine.ElapsedTicks()+maxTicks
	if p.engine.Level() == 1 {
		schedule = firstLevelSchedule
		if p.areBinsSymmetric() {
			schedule, deadline = symmetricSchedule, deadline+2*maxTicks
		}
		p.resetMultipliers()
	}
	bestBound = math.MinInt64
	stepFactor, stalledCount := 1.0, 0
	for step := 0; step < schedule.stepCount && p.engine.ElapsedTicks() < deadline; step++ {
		bound := p.computeBound()
		stalledCount++
		if bound > bestBound {
			bestBound, stalledCount = bound, 0
			for _, it := range p.unassigned {
				it.bestMultiplier = it.multiplier
			}
		}
		if stalledCount > schedule.maxStalledSteps {
			stepFactor, stalledCount = stepFactor/2, 0
		}
		if bound > p.slack || !p.takeStep(step, stepFactor, schedule.deflection, bound) {
			break
		}
	}
	for _, it := range p.unassigned {
		p.setMultiplier(it, it.bestMultiplier)
	}
	return bestBound
}

// areBinsSymmetric reports whether most bins that have options equal their predecessor.
func (p *Propagator) areBinsSymmetric() bool {
	balance := 0
	for _, bin := range p.bins {
		switch {
		case len(bin.options) == 0:
		case bin.equalsPrevious:
			balance++
		default:
			balance--
		}
	}
	return balance > 0
}

// resetMultipliers values each item at its cheapest option, with a price per unit of weight. That
// gives at least the load bound. With costs, the price is the cost of opening the bin.
func (p *Propagator) resetMultipliers() {
	prices := make([]float64, len(p.bins))
	for _, it := range p.unassigned {
		for _, o := range it.unassigned {
			switch {
			case o.Bin == NoBin:
			case p.costScale == 0:
				prices[o.Bin] = unitPrice
			case it.fallback != nil && o.Weight >= p.bins[o.Bin].capacity:
				prices[o.Bin] = float64((it.fallback.Cost-o.Cost)*p.costScale) / float64(o.Weight)
			}
		}
	}
	for _, it := range p.unassigned {
		value := float64(maxMultiplier)
		for _, o := range it.unassigned {
			if o.Bin != NoBin {
				value = min(value, float64(o.Cost*p.costScale)+prices[o.Bin]*float64(o.Weight))
			}
		}
		it.multiplier = int64(max(value, 0))
	}
}

// setMultiplier keeps the profits of the options without a bin at most 0, as the bound requires.
func (p *Propagator) setMultiplier(it *item, value int64) {
	it.multiplier = min(max(value, 0), maxMultiplier)
	if it.fallback != nil {
		it.multiplier = min(it.multiplier, it.fallback.Cost*p.costScale)
		if len(it.unassigned) == 2 {
			it.multiplier = it.fallback.Cost * p.costScale // optimal for a single bin
		}
	}
	for _, o := range it.unassigned {
		o.profit = it.multiplier - o.Cost*p.costScale
	}
}

func (p *Propagator) computeBound() (bound int64) {
	for _, it := range p.unassigned {
		p.setMultiplier(it, it.multiplier)
		bound += it.multiplier
		p.engine.AddTicks(20 + 8*len(it.unassigned))
	}
	var profit int64
	for i := range p.bins {
		if bin := &p.bins[i]; bin.equalsPrevious {
			for k, o := range bin.options {
				o.isPacked = p.bins[i-1].options[k].isPacked
			}
		} else {
			profit = p.solver.solve(bin)
		}
		bound -= profit
	}
	return bound
}

// takeStep raises the multipliers of the items that no bin packs, and lowers those of the items that
// several bins pack. It returns false if every item is packed once, so that the bound is exact.
func (p *Propagator) takeStep(step int, stepFactor, deflection float64, bound int64) bool {
	const minRate, feasibilityMargin = 0.1, 0.3
	var squaredNorm, total, totalDirection float64
	isExact := true
	for _, it := range p.unassigned {
		gradient := it.computeGradient()
		if step == 0 {
			it.direction = 0
		}
		it.direction = gradient + deflection*it.direction
		isExact, total, totalDirection = isExact && gradient == 0, total+float64(it.multiplier), totalDirection+it.direction
	}
	rate := max(minRate, 1/float64(step+1))
	if isExact {
		rate = 1
	}
	// Without costs the bound is homogeneous, so the sum of the multipliers must not shrink.
	count, meanDirection := float64(len(p.unassigned)), 0.0
	margin := max(float64(p.costScale), feasibilityMargin*total/count)
	if p.costScale == 0 {
		meanDirection = totalDirection / count
	}
	for _, it := range p.unassigned {
		it.updateUsages(rate)
		squaredNorm += (it.direction - meanDirection) * (it.direction - meanDirection)
	}
	length := stepFactor * (float64(p.slack-bound) + margin) / max(squaredNorm, 1)
	for _, it := range p.unassigned {
		it.multiplier += int64(min(max(length*(it.direction-meanDirection), -maxMultiplier), maxMultiplier))
	}
	return !isExact
}

// computeGradient returns 1 minus the number of options of the item that the relaxation selects.
func (it *item) computeGradient() float64 {
	gradient := 1.0
	for _, o := range it.unassigned {
		if o.Bin == NoBin {
			o.isPacked = false
		} else if o.isPacked {
			gradient--
		}
	}
	if gradient > 0 && it.fallback != nil && it.fallback.profit == 0 {
		it.fallback.isPacked = true
		return 0
	}
	return gradient
}

func (it *item) updateUsages(rate float64) {
	for _, o := range it.unassigned {
		o.usage *= 1 - rate
		if o.isPacked {
			o.usage += rate
		}
	}
}
