package project

import (
	"math"

	"github.com/cumulus-solver/cumulus/internal/algo/arith"
	"github.com/cumulus-solver/cumulus/internal/algo/graph"
)

// LowerBound returns a lower bound on the objective, from the precedences and the resources'
// total work and setups. It needs no model.
func (x *Indexed) LowerBound() int64 { return x.bounded.withModelObjective().computeLowerBound() }

func (bp *boundedProject) computeLowerBound() (bound int64) {
	starts := make([]int64, len(bp.Tasks))
	for i := range starts {
		starts[i] = bp.bounds[i].start.lo
	}
	// The labels are valid bounds even if the computation stops early.
	bp.buildNetwork(bp.isUnconditional).ComputeLongestPaths(starts, graph.Forward)
	var terms termValues
	terms[Makespan] = bp.computeMakespanRange().lo
	for i := range bp.Tasks {
		t, e := &bp.Tasks[i], &bp.bounds[i]
		end := e.end.clamp(starts[i] + e.duration.lo)
		minCost := bp.computeMinCost(i)
		bp.addBaselineBounds(&terms, i, starts[i])
		if t.Optional {
			terms[Cost] += min(minCost, t.Penalty)
			terms[Completion] = arith.AddProduct(terms[Completion], valueOrOne(t.Weight), min(end, 0))
			continue
		}
		terms[Makespan] = max(terms[Makespan], end)
		cost := terms[Cost] + minCost
		t.addTerms(&terms, &Placement{End: end})
		terms[Cost] = cost
	}
	workBound, _ := bp.boundMakespanByWork(starts)
	terms[Earliness], terms[Makespan] = 0, max(terms[Makespan], min(workBound, bp.computeMakespanRange().hi), bp.boundMakespanBySetups(starts))
	terms[Cost] = arith.AddProduct(terms[Cost]+bp.boundPenaltiesByWork(), 1, bp.boundLoadCosts(starts))
	terms[SetupTime] = bp.boundSetupTime()
	for r := range bp.Resources {
		bound = arith.AddProduct(bound, bp.priceCapacity(&bp.Resources[r]), bp.Resources[r].Capacity.lo)
	}
	for term, amount := range terms {
		bound = arith.AddProduct(bound, bp.weightOf(Objective(term)), amount)
	}
	return bound
}

func (bp *boundedProject) computeMinCost(task int) int64 {
	minCost := int64(math.MaxInt64)
	for _, k := range bp.modesOf(task) {
		mode := bp.Tasks[task].modeAt(k)
		minCost = min(minCost, mode.Cost+bp.computeMinLoadCost(&bp.Tasks[task], mode))
	}
	return minCost
}
