package loadcost

import (
	"slices"

	"github.com/cumulus-solver/cumulus/internal/algo/arith"
)

// A Curve is the cost of a job as a piecewise linear function of its start. It lists the breakpoints.
type Curve []point

type point struct{ start, cost int64 }

// TraceCost returns the price of j for the starts from first to last. withPenalty adds the penalties on top of
// the other jobs' compulsory parts. The result is valid until the next call.
func (r *Relaxation) TraceCost(j *Job, first, last int64, withPenalty bool) Curve {
	segments, weights := r.Segments[r.FindSegment(first):], r.weights[:0]
	ownFrom, ownTo := j.CompulsoryPart()
	for k, lastEnd := 0, j.End(last); segments[k].From <= lastEnd; k++ {
		s := &segments[k]
		weight := j.Height * s.price
		if withPenalty && (s.From < ownFrom || s.From >= ownTo) {
			weight += s.ComputePenalty(j.Height)
		}
		weights = append(weights, weight)
	}
	// startIndex and endIndex are the segments that contain start and end.
	start, end, cost, startIndex, endIndex := first, j.End(first), int64(0), 0, 0
	for ; segments[endIndex+1].From <= end; endIndex++ {
		cost += weights[endIndex] * (segments[endIndex+1].From - max(start, segments[endIndex].From))
	}
	cost += weights[endIndex] * (end - max(start, segments[endIndex].From))
	curve := r.curve[:0]
	curve = append(curve, point{start, cost})
	for start < last {
		step, slope := min(last, segments[startIndex+1].From)-start, -weights[startIndex]
		if start+j.Duration < end {
			step = min(step, end-j.Duration-start)
		} else {
			step = min(step, segments[endIndex+1].From-end)
			slope, end = slope+weights[endIndex], end+step
		}
		start, cost = start+step, cost+slope*step
		if start == segments[startIndex+1].From {
			startIndex++
		}
		if end == segments[endIndex+1].From {
			endIndex++
		}
		curve = append(curve, point{start, cost})
	}
	r.curve, r.weights, r.StepCount = curve, weights, r.StepCount+8+len(weights)+len(curve)
	return curve
}

// FindMin returns the first start with the minimum cost.
func (c Curve) FindMin() (start, cost int64) {
	best := c[0]
	for _, p := range c {
		if p.cost < best.cost {
			best = p
		}
	}
	return best.start, best.cost
}

// FindAffordable returns the first start ≥ from and the last start ≤ to that cost at most limit. If there is
// none, the result is just outside the curve. It invalidates c.
func (c Curve) FindAffordable(from, to, limit int64) (first, last int64) {
	first = c.findFirstAffordable(from, limit)
	slices.Reverse(c)
	for k := range c {
		c[k].start = -c[k].start
	}
	return first, -c.findFirstAffordable(-to, limit)
}

func (c Curve) findFirstAffordable(from, limit int64) int64 {
	for k, p := range c {
		if p.start == from && p.cost <= limit {
			return from
		}
		if k == 0 || p.start <= from || min(p.cost, c[k-1].cost) > limit {
			continue
		}
		previous := c[k-1]
		slope, start := (p.cost-previous.cost)/(p.start-previous.start), max(from, previous.start)
		if excess := previous.cost + slope*(start-previous.start) - limit; excess <= 0 {
			return start
		} else if p.cost <= limit {
			return start + arith.CeilDiv(excess, -slope)
		}
	}
	return c[len(c)-1].start + 1
}
