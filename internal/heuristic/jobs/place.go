package jobs

import (
	"math"

	"github.com/cumulus-solver/cumulus/internal/heuristic/shop"
)

// failedExcess is the excess of a job whose waits cannot be met.
const failedExcess = 1 << 40

// placeJob appends a job to the state before, and writes the machines and slots of the result to
// after. It returns the time by which the job misses its deadlines.
func (d *orderDecoder) placeJob(dir int, job int32, before, after *prefix) (excess int64) {
	steps, times, hasSetups := d.steps[dir][job], after.times, d.HasSetups
	copy(times, before.times)
	if hasSetups {
		copy(after.families, before.families)
	}
	d.ticks += d.operationTicks*len(steps) + slotTicks*len(times)
	var end int64
	for i := range steps {
		s := &steps[i]
		o, start, minEnd := s.option, end+s.minWait, int64(minusInfinity)
		if !s.isPlain {
			start, minEnd = s.readInputs(times, start)
			o = d.selectOption(dir, s, after, start, minEnd)
		}
		start = max(start, o.Release)
		if hasSetups {
			start = max(start, d.computeFreeTime(dir, after, o))
		} else if o.Machine != shop.NoMachine {
			start = max(start, times[o.Machine])
		}
		end = start + o.Duration
		if o.Calendar != nil || minEnd > end {
			start, end = o.Fit(start, minEnd)
		}
		s.placement.start, s.placement.end = start, end
		if !d.hasMaxWaits {
			excess += s.recordEnd(after)
		}
	}
	if !d.hasMaxWaits {
		return min(excess, failedExcess)
	}
	if !d.enforceMaxWaits(steps) {
		excess = failedExcess
	}
	for i := range steps {
		excess += steps[i].recordEnd(after)
	}
	return min(excess, failedExcess)
}

func (s *step) readInputs(times []int64, ready int64) (minStart, minEnd int64) {
	minStart, minEnd = ready, minusInfinity
	for _, input := range s.inputs {
		if input.atEnd {
			minEnd = max(minEnd, times[input.slot]+input.lag)
		} else {
			minStart = max(minStart, times[input.slot]+input.lag)
		}
	}
	return minStart, minEnd
}

// recordEnd updates the machine and the slots of a placed step, and returns its excess.
func (s *step) recordEnd(p *prefix) int64 {
	if machine := s.option.Machine; machine != shop.NoMachine {
		p.times[machine] = s.placement.end
		if p.families != nil {
			p.families[machine] = s.option.Family
		}
	}
	for _, output := range s.outputs {
		p.times[output.slot] = max(p.times[output.slot], s.placement.selectTime(output.atEnd)+output.lag)
	}
	return max(s.placement.end-s.option.Deadline, 0)
}

// computeFreeTime returns the time from which the machine of o is set up for it.
func (d *orderDecoder) computeFreeTime(dir int, p *prefix, o *shop.Option) int64 {
	switch {
	case o.Machine == shop.NoMachine:
		return minusInfinity
	case p.families == nil:
		return p.times[o.Machine]
	}
	return p.times[o.Machine] + d.findSetup(dir, o.Machine, p.families[o.Machine], o.Family)
}

// selectOption chooses an option that ends early, and leaves little idle time on its machine.
func (d *orderDecoder) selectOption(dir int, s *step, p *prefix, minStart, minEnd int64) *shop.Option {
	const endWeight, idleWeight = 16, 3
	options, times, isTimed := s.options, p.times, d.HasSetups || d.HasCalendars
	best, bestCost := 0, int64(math.MaxInt64)
	for k := range options {
		o := &options[k]
		start := max(minStart, o.Release)
		end, freeTime := start+o.Duration, start
		if o.Machine != shop.NoMachine {
			freeTime = max(times[o.Machine], d.origin)
			end = max(start, freeTime) + o.Duration
		}
		if isTimed {
			_, end = o.Fit(max(start, d.computeFreeTime(dir, p, o)), minEnd)
		}
		if cost := endWeight*end + idleWeight*(end-freeTime); cost < bestCost {
			best, bestCost = k, cost
		}
	}
	s.option, s.placement.option = &options[best], int32(best)
	return s.option
}

// enforceMaxWaits delays or extends the operations after which the job waits too long. A calendar
// may then delay the later ones again. It reports false if that does not end within a few rounds.
func (d *orderDecoder) enforceMaxWaits(steps []step) bool {
	const maxRounds = 32
	for range maxRounds {
		isStable := true
		for i := len(steps) - 1; i > 0; i-- {
			s, previous := &steps[i], steps[i-1].placement
			if minEnd := s.placement.start - s.maxWait; minEnd > previous.end {
				previous.start, previous.end = steps[i-1].option.Fit(previous.start, minEnd)
				isStable = isStable && previous.end+s.minWait <= s.placement.start
			}
		}
		if isStable {
			return true
		}
		for i := 1; i < len(steps); i++ {
			s, p := &steps[i], steps[i].placement
			p.start, p.end = s.option.Fit(max(p.start, steps[i-1].placement.end+s.minWait), p.end)
		}
		d.ticks += d.operationTicks * len(steps)
	}
	return false
}

// appendJob is placeJob in forward time, and also updates the score.
func (d *orderDecoder) appendJob(job int32, before, after *prefix) {
	after.excess = before.excess + d.placeJob(forward, job, before, after)
	after.value, after.costRate = before.value, before.costRate
	copy(after.levels, before.levels)
	charges := d.charges[job]
	for i := range charges {
		c := &charges[i]
		p := &d.placements[forward][c.Task]
		amount := c.Evaluate(p.start, p.end)
		if c.sharedIndex >= 0 {
			after.levels[c.sharedIndex] = max(after.levels[c.sharedIndex], amount)
			continue
		}
		after.value += c.term.Weight * max(amount, c.term.Floor)
		if amount > c.term.Floor && !c.Step {
			after.costRate += c.term.Weight * c.Slope
		}
	}
	d.ticks += chargeTicks * (len(charges) + 1)
}

// computeTotal returns the score of a state that includes every job.
func (d *orderDecoder) computeTotal(p *prefix) score {
	total := p.score
	for i, term := range d.sharedTerms {
		total.value += term.Weight * p.levels[i]
	}
	return total
}

// decodeOrder sets prefixes[i] to the state after i jobs, and all placements. It stores the
// schedule if it is the best, and returns its score.
func (d *orderDecoder) decodeOrder(order []int32, prefixes []prefix) score {
	for i, job := range order {
		d.appendJob(job, &prefixes[i], &prefixes[i+1])
	}
	total := d.computeTotal(&prefixes[len(order)])
	if d.improvesBest(total) {
		d.storeBest(d.placements[forward], total.value)
	}
	return total
}

// readOrder returns the jobs by the mean start of their operations.
func (d *orderDecoder) readOrder(placements []placement) []int32 {
	return d.sortJobs(func(job int32) (mean float64) {
		own := placements[d.firstOperation[job]:d.firstOperation[job+1]]
		for _, p := range own {
			mean += float64(p.start) / float64(len(own))
		}
		return mean
	})
}

// computeWork returns the total of the shortest durations of a job.
func (in *instance) computeWork(job int32) (total float64) {
	for _, op := range in.operations[in.firstOperation[job]:in.firstOperation[job+1]] {
		total += float64(op.options[0].Duration)
	}
	return total
}
