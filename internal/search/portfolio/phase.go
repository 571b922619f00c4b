package portfolio

// A snapshot is the state of a search, from which the strategies' weights are chosen.
type snapshot struct {
	State
	// work is the total ticks so far, and improvedAt the total at the last better solution.
	work, improvedAt int64
	// probeTicks is the work of the current probe, or of the previous one if that was more.
	probeTicks int64
	// fastProbeBound is the bound that presolve and the fast probes have reached.
	fastProbeBound int64
	// treeTicks is the first prover's [treeEstimator] result, or 0.
	treeTicks int64
	// size is the [measureSize] of the model.
	size int
	// hasHeuristic is set if there is a heuristic whose schedules satisfy the model.
	hasHeuristic bool
	// isShopActive is set while that heuristic is the tabu search, or another search for shops.
	isShopActive bool
	// hasLoadCosts is set if the model has soft cumulatives.
	hasLoadCosts bool
}

// A phase classifies a [snapshot]. It selects a column of the policy table.
type phase int

const (
	// phaseNoSolution lasts until the first solution.
	phaseNoSolution phase = iota
	// phaseLarge, phaseWideGap and phaseNarrowGap apply while a proof is out of reach: in a
	// large model, or else with a gap above or below wideGapPercent.
	phaseLarge
	phaseWideGap
	phaseNarrowGap
	// phaseImproving and phaseStable apply while a proof is possible, with and without a recent
	// better solution.
	phaseImproving
	phaseStable
	// phaseProof applies once the probes confirm that a proof is in reach, and a heuristic
	// supplies the solutions.
	phaseProof
	phaseCount
)

const (
	// warmUpTicks suffices to solve easy models. No costly strategy starts earlier.
	warmUpTicks = 10_000_000
	// minEstimateTicks is the work before which the probes give no estimate of a proof.
	minEstimateTicks = 200_000_000
	// minProofTicks is the estimated work up to which a proof is always attempted.
	minProofTicks = 5_000_000_000
	// Above largeSize, one conflict costs as much as one schedule of the heuristic.
	largeSize = 1_000
	// Above hugeSize, the engines would take most of the memory.
	hugeSize = 40_000
	// Above wideGapPercent, raising the bound is of little use. Sums often have such gaps.
	wideGapPercent = 10
)

func (s snapshot) classifyPhase() phase {
	outOfReach := s.isProofOutOfReach()
	switch {
	case s.Best == nil:
		return phaseNoSolution
	case outOfReach && s.isLarge():
		return phaseLarge
	case outOfReach && s.computeGapPercent() > wideGapPercent:
		return phaseWideGap
	case outOfReach:
		return phaseNarrowGap
	case s.hasHeuristic && !s.isLarge() && s.work >= minEstimateTicks:
		return phaseProof
	case s.isImproving():
		return phaseImproving
	default:
		return phaseStable
	}
}

func (s snapshot) isLarge() bool { return s.size > largeSize }

func (s snapshot) isHuge() bool { return s.size > hugeSize }

// isImproving reports whether a better solution was found in the last three quarters of the run.
func (s snapshot) isImproving() bool { return s.work < 4*s.improvedAt+warmUpTicks }

// computeGapPercent returns the objective values that a proof has yet to refute, as a percentage.
func (s snapshot) computeGapPercent() float64 {
	return s.toPercent(float64(s.Objective) - float64(s.Bound) - 1)
}

func (s snapshot) toPercent(units float64) float64 {
	return 100 * units / float64(max(s.Objective, -s.Objective, 1))
}

// isProofOutOfReach reports whether a proof is estimated to need much more work than the run
// has had. A longer proof is accepted once the heuristic has stopped improving.
func (s snapshot) isProofOutOfReach() bool {
	if s.Best == nil {
		return false
	}
	if s.work < minEstimateTicks {
		return s.isLarge() && s.work > warmUpTicks
	}
	if s.hasLoadCosts && s.hasHeuristic && s.isLarge() && s.isImproving() {
		return true // the root bound leaves a small gap, but one that probes hardly narrow
	}
	acceptedTicks := s.work / 2
	if s.hasHeuristic && !s.isLarge() && !s.isImproving() {
		acceptedTicks = 4 * s.work
	}
	return s.estimateProofTicks() > float64(max(minProofTicks, acceptedTicks))
}
