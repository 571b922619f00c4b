package portfolio

import "math"

// estimateProofTicks extrapolates the work of a proof from the probes, and clamps it by the
// prover's tree estimate. Without a heuristic the tree estimate does not raise the result, because
// the prover is then also the source of solutions. Nor does it once the probes have covered twice the
// remaining gap, which makes their growth the better guide.
func (s snapshot) estimateProofTicks() float64 {
	// The maximum factors by which the tree estimate is too high. A shop's tree is deep and sparse.
	const overestimate, shopOverestimate = 1e4, 1e8
	work, tree := s.extrapolateProbeTicks(), float64(s.treeTicks)
	switch {
	case s.Bound-s.fastProbeBound >= 2*(s.Objective-s.Bound):
	case s.isShopActive:
		work = max(work, tree/shopOverestimate)
	case s.hasHeuristic:
		work = max(work, tree/overestimate)
	}
	if tree > 0 {
		work = min(work, tree)
	}
	return work
}

// extrapolateProbeTicks assumes that the work of a probe keeps its growth rate per percent of the
// gap, and at least doubles. Growth over less than one percent is mostly noise.
func (s snapshot) extrapolateProbeTicks() float64 {
	sizeFactor := float64(1 + s.size/largeSize)
	minTicks := fastProbeTicks * sizeFactor * sizeFactor // a lower limit for any probe
	probeTicks := max(float64(s.probeTicks), minTicks)
	doublings := math.Log2(probeTicks/minTicks) / max(s.toPercent(float64(s.Bound-s.fastProbeBound)+1), 1)
	return probeTicks * math.Exp2(max(doublings, 1)*s.computeGapPercent())
}

// A treeEstimator estimates the ticks of a prover's proof from the depth of its conflicts.
type treeEstimator struct {
	ticks, conflicts int64
	// exploredTrees is the number of conflicts so far, in units of the estimated tree size.
	exploredTrees float64
}

// updateEstimate takes the engine's counters and returns the estimate, or 0 if there is none.
func (t *treeEstimator) updateEstimate(conflicts, work int64, depth float64) int64 {
	const (
		minConflicts = 500 // the mean depth is unreliable before this
		// Measured on PSPLIB: the conflicts of a refutation per leaf of a complete tree of its mean
		// depth.
		conflictsPerLeaf = 8
		// Beyond this the estimate is discarded, as happens when bounds converge slowly.
		maxTrees = 16
	)
	if conflicts >= minConflicts {
		size := conflictsPerLeaf * math.Exp2(depth)
		t.exploredTrees += float64(max(conflicts-t.conflicts, 0)) / size
		t.ticks = int64(min(size*float64(work)/float64(conflicts), math.MaxInt64/2))
	}
	t.conflicts = conflicts
	if t.exploredTrees > maxTrees {
		return 0
	}
	return t.ticks
}
