package timeindexed

import (
	"math"
	"slices"
)

// An ascent maximises a concave function by Shor's r-algorithm. After each line search it contracts
// the space along the change of the subgradient, which stops the zigzag of plain subgradient steps.
type ascent struct {
	point []float64
	// metric is a square matrix, by rows, that maps the contracted space to the original one.
	metric [][]float64
	// direction is that of the current line search, which began at the subgradient initial.
	direction, initial []float64
	stepLength         float64
	stepCount          int
}

// advance moves the point, given the subgradient there. gap estimates how much the function can rise.
// It reports false if the subgradient vanishes.
func (a *ascent) advance(subgradient []float64, gap float64) bool {
	const growthFactor, decayFactor, stepsPerGrowth = 1.2, 0.9, 2
	switch {
	case a.metric == nil:
		for k := range a.point {
			a.metric = append(a.metric, make([]float64, len(a.point)))
			a.metric[k][k] = 1
		}
		a.stepLength = gap / max(math.Sqrt(computeDotProduct(subgradient, subgradient)), 1)
	case computeDotProduct(subgradient, a.direction) > 0:
		if a.stepCount%stepsPerGrowth == 0 {
			a.stepLength *= growthFactor
		}
		a.takeStep()
		return true
	default:
		if a.stepCount == 1 {
			a.stepLength *= decayFactor
		}
		addScaled(a.initial, -1, subgradient)
		a.contractSpace(a.initial)
	}
	unit := a.toUnitVector(subgradient)
	a.direction, a.initial, a.stepCount = a.direction[:0], slices.Clone(subgradient), 0
	for _, row := range a.metric {
		a.direction = append(a.direction, computeDotProduct(row, unit))
	}
	a.takeStep()
	return computeDotProduct(unit, unit) > 0
}

func (a *ascent) takeStep() {
	a.stepCount++
	addScaled(a.point, a.stepLength, a.direction)
}

func (a *ascent) contractSpace(change []float64) {
	const contraction = 0.4
	unit := a.toUnitVector(change)
	for _, row := range a.metric {
		addScaled(row, (contraction-1)*computeDotProduct(row, unit), unit)
	}
}

// toUnitVector returns the direction of a subgradient in the contracted space, or zeros.
func (a *ascent) toUnitVector(subgradient []float64) []float64 {
	const minNorm = 1e-100
	contracted, unit := make([]float64, len(a.point)), make([]float64, len(a.point))
	for k, row := range a.metric {
		addScaled(contracted, subgradient[k], row)
	}
	if norm := math.Sqrt(computeDotProduct(contracted, contracted)); norm > minNorm {
		addScaled(unit, 1/norm, contracted)
	}
	return unit
}

func computeDotProduct(x, y []float64) (sum float64) {
	for k := range x {
		sum += float64(x[k] * y[k])
	}
	return sum
}

func addScaled(sum []float64, factor float64, x []float64) {
	for k := range sum {
		sum[k] += float64(factor * x[k])
	}
}
