package heuristic

import "math"

// A ruinEnergy is a stand-in for the objective that is a sum over the tasks, so that a move is
// evaluated on its own tasks alone. It adds two terms to each task's own cost. A small price on the
// finish rewards moves that only free capacity. Terms such as the makespan, which most moves do not
// change, become a price on delaying large tasks, and a barrier at the projected end of the schedule.
type ruinEnergy struct {
	*instance
	// unit is the cost of delaying a typical task by its duration.
	unit float64
	// sharedWeight is the cost of one step in the shared terms.
	sharedWeight float64
	// sizes holds each task's resource use, relative to the mean.
	sizes []float64
	// maxOverrun is the greatest overrun at the beginning of the sweep; see [ruinEnergy.computeOverrun].
	maxOverrun float64
}

func newRuinEnergy(d *decoder) ruinEnergy {
	e := ruinEnergy{instance: d.instance, sizes: make([]float64, d.taskCount())}
	var slopeSum, chargeCount, priceSum, sizeSum float64
	for _, term := range d.source.Terms {
		for _, c := range term.Charges {
			slope := float64(term.Weight) * float64(c.Slope) * float64(d.unit)
			if c.Step {
				slope = float64(term.Weight) / d.meanDuration
			}
			slopeSum, chargeCount = slopeSum+slope, chargeCount+1
		}
	}
	for _, term := range d.sharedTerms {
		e.sharedWeight += float64(term.Weight) * float64(term.Charges[0].Slope) * float64(d.unit)
	}
	for j := range int32(d.taskCount()) {
		o := &d.options[d.defaultOption(j)]
		priceSum += math.Abs(float64(d.optionsOf(j)[0].source.Price - d.optionsOf(j)[len(d.optionsOf(j))-1].source.Price))
		for _, demand := range d.sampleDemands(d.defaultOption(j)) {
			e.sizes[j] += float64(o.duration) * float64(demand.Quantity) / float64(max(d.capacities[demand.Index], 1))
		}
		sizeSum += e.sizes[j]
	}
	const baseSize = 0.2 // so that a task without resources counts too
	for j := range e.sizes {
		e.sizes[j] = baseSize + e.sizes[j]*float64(len(e.sizes))/max(sizeSum, math.SmallestNonzeroFloat64)
	}
	const priceFraction = 0.2 // most moves exchange tasks of similar prices
	e.unit = max(slopeSum/max(chargeCount, 1)*d.meanDuration, priceFraction*priceSum/float64(d.taskCount()), 1)
	return e
}

// prepare adapts the energy to a forward solution.
func (e *ruinEnergy) prepare(sol *solution) {
	e.maxOverrun = math.Inf(-1)
	for j, finish := range sol.finish {
		e.maxOverrun = max(e.maxOverrun, e.computeOverrun(int32(j), finish))
	}
}

// computeOverrun returns by how much a finish, followed by the task's successors, exceeds their due steps.
func (e *ruinEnergy) computeOverrun(task int32, finish int64) float64 {
	return float64(finish - e.options[e.defaultOption(task)].duration - e.latestStart[task])
}

func (e *ruinEnergy) evaluate(task, choice int32, finish int64) float64 {
	const finishPrice = 0.02 // in units
	o := &e.options[choice]
	energy := e.computeEnergy(task, o, finish)
	if o.absent {
		return energy
	}
	energy += finishPrice * e.unit * float64(finish-o.release) / e.meanDuration
	if e.sharedWeight > 0 {
		const sizePrice, barrierSlope, barrierWidth, maxExcess = 0.2, 10, 0.1, 30 // the width is in mean durations
		width := barrierWidth * e.meanDuration
		excess := min((e.computeOverrun(task, finish)-e.maxOverrun)/width, maxExcess)
		energy += e.sharedWeight * (sizePrice*e.sizes[task]*float64(finish) + barrierSlope*width*math.Exp(excess))
	}
	return energy
}
