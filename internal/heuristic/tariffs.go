package heuristic

import (
	"slices"
	"sort"

	"github.com/cumulus-solver/cumulus/internal/problem"
)

// A tariffProfile is a [problem.Tariff] with the load of the placed tasks, as a step function.
type tariffProfile struct {
	// steps starts at -infinity and ends with a sentinel at infinity. initialSteps has no load.
	steps, initialSteps        []tariffStep
	overloadPrice, maxCapacity int64
}

// A tariffStep holds until the next one. slack is the capacity minus the load.
type tariffStep struct {
	time, slack, price int64
	isBreak            bool
}

func newTariffProfile(tariff *problem.Tariff, origin int64) tariffProfile {
	t := tariffProfile{overloadPrice: tariff.OverloadPrice}
	for _, p := range tariff.Periods {
		t.steps = append(t.steps, tariffStep{p.From - origin, p.Capacity, p.Price, p.IsBreak})
		t.maxCapacity = max(t.maxCapacity, p.Capacity)
	}
	t.steps[0].time = -infinity
	t.steps = append(t.steps, tariffStep{time: infinity})
	if t.overloadPrice > 0 {
		t.initialSteps = slices.Clone(t.steps)
	}
	return t
}

func (t *tariffProfile) reset() {
	if t.overloadPrice > 0 {
		t.steps = append(t.steps[:0], t.initialSteps...)
	}
}

// findStep returns the index of the step that covers time.
func (t *tariffProfile) findStep(time int64) int {
	return sort.Search(len(t.steps)-1, func(i int) bool { return t.steps[i].time > time }) - 1
}

// addLoad adds amount, which may be negative, to the load during [start, finish). It returns its work.
func (t *tariffProfile) addLoad(start, finish, amount int64, pauses bool) (ticks int) {
	if t.overloadPrice == 0 || start == finish {
		return 0
	}
	var bounds [2]int
	for n, time := range [2]int64{start, finish} {
		i := t.findStep(time)
		if t.steps[i].time < time {
			t.steps, i = slices.Insert(t.steps, i+1, t.steps[i]), i+1
			t.steps[i].time = time
		}
		bounds[n] = i
	}
	for i := bounds[0]; i < bounds[1]; i++ {
		if !pauses || !t.steps[i].isBreak {
			t.steps[i].slack -= amount
		}
	}
	for _, i := range slices.Backward(bounds[:]) {
		previous := t.steps[i-1]
		if previous.time = t.steps[i].time; previous == t.steps[i] {
			t.steps = slices.Delete(t.steps, i, i+1)
		}
	}
	return 6*lookupTicks + len(t.steps) - bounds[0]
}

// A tariffCursor sums the cost of a further load while it moves forward in time.
type tariffCursor struct {
	// steps begins with the step that covers time.
	steps                             []tariffStep
	time, cost, amount, overloadPrice int64
	pauses                            bool
	// rampWidth, if it exceeds amount, is the range of loads around the capacity over which the price of
	// an overload sets in.
	rampWidth float64
}

// newCursor takes the width of the ramp as a fraction of the capacity. With 0, the cost is exact.
func (t *tariffProfile) newCursor(time, amount int64, pauses bool, smoothing float64) tariffCursor {
	return tariffCursor{
		steps: t.steps[t.findStep(time):], time: time, amount: amount, overloadPrice: t.overloadPrice, pauses: pauses,
		rampWidth: smoothing * float64(t.maxCapacity),
	}
}

// advanceTo returns the number of steps that it has passed.
func (c *tariffCursor) advanceTo(time int64) (stepCount int) {
	for c.time < time {
		step, until := &c.steps[0], min(time, c.steps[1].time)
		overloadCost := c.overloadPrice * min(max(c.amount-step.slack, 0), c.amount)
		if amount := float64(c.amount); c.rampWidth > amount {
			overloadCost = int64(float64(c.overloadPrice) * amount * min(max(0.5+(amount/2-float64(step.slack))/c.rampWidth, 0), 1))
		}
		if !c.pauses || !step.isBreak {
			c.cost += (until - c.time) * (c.amount*step.price + overloadCost)
		}
		if c.time = until; until == c.steps[1].time {
			c.steps, stepCount = c.steps[1:], stepCount+1
		}
	}
	return stepCount
}
