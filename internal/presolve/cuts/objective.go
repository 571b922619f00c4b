package cuts

import (
	"math"

	"github.com/cumulus-solver/cumulus/internal/algo/arith"
	"github.com/cumulus-solver/cumulus/model"
)

// computeObjectiveGain returns a lower bound on the objective minus its minimum over the domains.
//
// The weight of each variable is split among its jobs and a remainder. Any split gives a bound: the
// sum of the bounds of the resources. That sum is concave in the split, with the delays as its
// supergradient, so a few rounds of multiplicative updates come close to the best split.
func computeObjectiveGain(m *model.Model) int64 {
	d := newWeightSplit(m)
	if d.jobCount == 0 {
		return 0
	}
	// The budget counts job visits, and takes some tens of milliseconds.
	const budget, maxRounds = 100_000, 60
	var best float64
	for round := range min(maxRounds, 2+budget/d.jobCount) {
		best = max(best, d.computeBound(1))
		d.updateScores(4 / math.Sqrt(float64(round+1)))
	}
	// Without a remainder, the bound of one machine without releases is exact (Smith's rule).
	return max(roundUp(max(best, d.computeBound(0))), d.boundByShortestFirst())
}

// boundByShortestFirst gives all jobs of a resource their least weight. That is exact for equal
// weights on identical machines without releases.
func (d *weightSplit) boundByShortestFirst() (gain int64) {
	const maxWeight, maxGain = 1 << 52, 1 << 61
	for _, r := range d.resources {
		minWeight, jobCounts := float64(maxWeight), map[model.Var]float64{}
		for _, j := range r.jobs {
			jobCounts[j.variable]++
			minWeight = min(minWeight, d.weights[j.variable]/jobCounts[j.variable])
		}
		gain = max(gain, min(arith.AddProduct(0, int64(minWeight), r.boundByShortestFirst()), maxGain))
	}
	return gain
}

// A weightSplit distributes the weights of the objective among jobs.
type weightSplit struct {
	// weights and scoreSums are indexed by variable.
	weights, scoreSums []float64
	resources          []resource
	// scores and delays are indexed by resource and job. A job gets score/(remainderScore + scoreSums[v])
	// of the weight of its variable v.
	scores, delays [][]float64
	jobWeights     []float64
	jobCount       int
}

func newWeightSplit(m *model.Model) *weightSplit {
	d := &weightSplit{weights: make([]float64, len(m.Domains)+1), scoreSums: make([]float64, len(m.Domains)+1)}
	for _, term := range m.Objective {
		d.weights[term.Var] = float64(term.Coefficient)
	}
	d.resources = buildResources(m, func(task model.Task) model.Var {
		for _, v := range [...]model.Var{task.End, task.Origin} {
			if d.weights[v] > 0 {
				return v
			}
		}
		return 0
	})
	for _, r := range d.resources {
		scores := make([]float64, len(r.jobs))
		for i := range scores {
			scores[i] = 1
		}
		d.scores, d.delays = append(d.scores, scores), append(d.delays, make([]float64, len(r.jobs)))
		d.jobCount += len(r.jobs)
	}
	return d
}

func (d *weightSplit) computeBound(remainderScore float64) float64 {
	clear(d.scoreSums)
	for k, r := range d.resources {
		for i, j := range r.jobs {
			d.scoreSums[j.variable] += d.scores[k][i]
		}
	}
	var sum float64
	for k, r := range d.resources {
		d.jobWeights = d.jobWeights[:0]
		for i, j := range r.jobs {
			d.jobWeights = append(d.jobWeights, d.weights[j.variable]*d.scores[k][i]/(remainderScore+d.scoreSums[j.variable]))
		}
		sum += max(0, r.boundByMeanBusyTime(d.jobWeights, d.delays[k]))
	}
	return sum
}

// updateScores multiplies each score by up to e^step, according to its job's delay.
func (d *weightSplit) updateScores(step float64) {
	maxDelay := 1.0
	for _, delays := range d.delays {
		for _, delay := range delays {
			maxDelay = max(maxDelay, math.Abs(delay))
		}
	}
	for k, scores := range d.scores {
		for i := range scores {
			scores[i] *= math.Exp(step * d.delays[k][i] / maxDelay)
		}
	}
}
