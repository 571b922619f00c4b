package jobs

import (
	"math"
	"slices"
)

// orderAnnealing moves and swaps the jobs of an order, in cooling runs of growing length. Each run
// starts from the best order.
type orderAnnealing struct {
	*orderDecoder
	order, best           []int32
	orderScore, bestScore score
	// prefixes holds the states of order, and trials those of a move.
	prefixes, trials []prefix
	// sharedRate is the part of the cost rate that comes from terms with several charges.
	costRate, sharedRate float64
	// The current run has made moveCount of runLength moves.
	moveCount, runLength int
	temperature          float64
}

func newOrderAnnealing(d *orderDecoder) *orderAnnealing {
	a := &orderAnnealing{
		orderDecoder: d, bestScore: failedScore, costRate: d.computeCostRate(),
		prefixes: d.newPrefixes(d.jobCount() + 1), trials: d.newPrefixes(d.jobCount() + 1),
	}
	for _, term := range d.sharedTerms {
		a.sharedRate += float64(term.Weight) * float64(term.Charges[0].Slope)
	}
	a.considerOrder(d.sortJobs(func(job int32) float64 {
		weight := math.SmallestNonzeroFloat32
		for _, c := range d.charges[job] {
			weight += float64(c.term.Weight)
		}
		return d.computeWork(job) / weight
	}))
	a.considerOrder(d.sortJobs(d.computeSlope))
	return a
}

// computeSlope is lowest for a job whose work comes late, which makes it a good first job (Palmer).
func (in *instance) computeSlope(job int32) (slope float64) {
	operations := in.operations[in.firstOperation[job]:in.firstOperation[job+1]]
	for i, op := range operations {
		slope += float64(len(operations)-1-2*i) * float64(op.options[0].Duration)
	}
	return slope
}

func (a *orderAnnealing) importSolution(placements []placement) {
	a.considerOrder(a.readOrder(placements))
}

// considerOrder continues from order if it is the best so far.
func (a *orderAnnealing) considerOrder(order []int32) {
	if total := a.decodeOrder(order, a.trials); total.less(a.bestScore) {
		a.order, a.orderScore, a.prefixes, a.trials = order, total, a.trials, a.prefixes
		a.best, a.bestScore = slices.Clone(order), total
	}
}

// updateTemperature starts a new run if the last has ended. A short run is cooler, since it could
// not recover from much disorder.
func (a *orderAnnealing) updateTemperature() {
	const minMovesPerJob, movesPerPairAtFullHeat, temperatureFactor, finalHeat = 50, 50, 0.13, 0.1
	n := float64(len(a.order))
	if a.moveCount >= a.runLength {
		a.moveCount, a.runLength = 0, max(minMovesPerJob*len(a.order), a.runLength+a.runLength/2)
		copy(a.order, a.best)
		a.orderScore = a.decodeOrder(a.order, a.prefixes)
	}
	heat := min(1, math.Sqrt(float64(a.runLength)/(n*n*movesPerPairAtFullHeat)))
	a.temperature = temperatureFactor * heat * a.meanDuration * a.costRate * math.Pow(finalHeat, float64(a.moveCount)/float64(a.runLength))
}

func (a *orderAnnealing) runStep() {
	const coolingInterval, nearDistance = 64, 8
	if a.moveCount%coolingInterval == 0 {
		a.updateTemperature()
	}
	a.moveCount++
	// Near moves are accepted more often, and are cheaper to evaluate.
	n := len(a.order)
	distance := 1 + a.rng.IntN(1+a.rng.IntN(n-1))
	if a.rng.IntN(2) == 0 {
		distance = 1 + a.rng.IntN(min(n-1, nearDistance))
	}
	first := a.rng.IntN(n - distance)
	segment, kind := a.order[first:first+distance+1], moveKind(a.rng.IntN(int(moveKindCount)))
	kind.apply(segment)
	if !a.respectsLinks() || !a.tryMove(first, first+distance) {
		kind.invert().apply(segment)
	}
}

// A moveKind is a change to a segment of an order.
type moveKind int

const (
	firstToLast moveKind = iota
	swapEnds
	lastToFirst
	moveKindCount
)

func (k moveKind) invert() moveKind { return lastToFirst - k }

func (k moveKind) apply(segment []int32) {
	last := len(segment) - 1
	firstJob, lastJob := segment[0], segment[last]
	switch k {
	case firstToLast:
		copy(segment, segment[1:])
		segment[last] = firstJob
	case lastToFirst:
		copy(segment[1:], segment)
		segment[0] = lastJob
	default:
		segment[0], segment[last] = lastJob, firstJob
	}
}

func (a *orderAnnealing) respectsLinks() bool {
	if len(a.jobLinks) == 0 {
		return true
	}
	for i, job := range a.order {
		a.positions[job] = int32(i)
	}
	a.ticks += slotTicks * (len(a.order) + len(a.jobLinks))
	for _, link := range a.jobLinks {
		if a.positions[link.From] > a.positions[link.To] {
			return false
		}
	}
	return true
}

// tryMove evaluates the order, which has changed from index first to last, and reports whether it is accepted.
func (a *orderAnnealing) tryMove(first, last int) bool {
	n, tolerance := len(a.order), a.drawTolerance(a.temperature)
	before := &a.prefixes[first]
	for i := first; i < n; i++ {
		trial := &a.trials[i+1]
		a.appendJob(a.order[i], before, trial)
		if trial.excess > a.orderScore.excess || (i > last && a.orderScore.excess == 0 && a.predictIncrease(i+1) > tolerance) {
			return false
		}
		before = trial
	}
	total := a.computeTotal(before)
	if !isAcceptable(total, a.orderScore, tolerance) {
		return false
	}
	for i := first + 1; i <= n; i++ {
		a.prefixes[i], a.trials[i] = a.trials[i], a.prefixes[i]
	}
	a.orderScore = total
	if total.less(a.bestScore) {
		a.best, a.bestScore = append(a.best[:0], a.order...), total
	}
	if a.improvesBest(total) {
		a.decodeOrder(a.order, a.prefixes)
	}
	return true
}

// predictIncrease estimates the increase of the objective from the state after count jobs. It
// assumes that the later jobs shift by the mean delay of the machines, less a margin.
func (a *orderAnnealing) predictIncrease(count int) float64 {
	const marginFactor = 0.06
	trial, old := &a.trials[count], &a.prefixes[count]
	var totalDelay int64
	for machine, time := range trial.times[:len(a.Setups)] {
		if min(time, old.times[machine]) > minusInfinity {
			totalDelay += time - old.times[machine]
		}
	}
	a.ticks += slotTicks * len(a.Setups)
	rate := a.sharedRate + float64(a.prefixes[len(a.order)].costRate-old.costRate)
	return float64(trial.value-old.value) + rate*(float64(totalDelay)/float64(len(a.Setups))-marginFactor*a.meanDuration)
}
