package portfolio

// A policy is one row of the policy table. Each strategy selects its row from its private state,
// and the search's [phase] selects the column.
type policy struct {
	// weights holds the strategy's work relative to the other strategies. 0 disables it.
	weights phaseWeights
	// startTicks is the total work before which the strategy does not run.
	startTicks int64
	flags      policyFlags
}

type phaseWeights [phaseCount]int64

type policyFlags uint8

const (
	// skipHuge disables the strategy on a huge model, to save memory.
	skipHuge policyFlags = 1 << iota
	// perProver multiplies the weight in phaseProof by the number of provers, up to four.
	perProver
	// decaying lowers the weight in phaseProof with the work since the last better solution.
	decaying
	// lateIfUnassisted delays the strategy on a large model without a heuristic. Its engine takes
	// long to load, and the first solutions need that time.
	lateIfUnassisted
)

// The policy table. The columns are the phases:
//
//	no solution, large, wide gap, narrow gap, improving, stable, proof
//
// "Extra" rows are for a strategy's copies on further workers. "Unassisted" rows apply without a
// heuristic whose schedules satisfy the model. The searches for shops have high weights because the
// engines find few of a shop's best schedules, and their ticks take longer there.
var (
	heuristicPolicy      = &policy{phaseWeights{12, 192, 192, 96, 24, 3, 18}, 0, perProver | decaying}
	extraHeuristicPolicy = &policy{phaseWeights{1, 24, 24, 24, 1, 1, 1}, warmUpTicks, skipHuge}
	recentShopPolicy     = &policy{phaseWeights{384, 384, 384, 384, 384, 384, 96}, 0, 0}
	improvingShopPolicy  = &policy{phaseWeights{48, 384, 384, 384, 48, 48, 48}, 0, 0}
	stalledShopPolicy    = &policy{phaseWeights{12, 144, 144, 144, 12, 12, 12}, 0, 0}

	proverPolicy      = &policy{phaseWeights{48, 1, 3, 3, 48, 48, 48}, 0, 0}
	extraProverPolicy = &policy{phaseWeights{48, 0, 0, 0, 12, 24, 48}, 2 * warmUpTicks, skipHuge}

	proberPolicy     = &policy{phaseWeights{0, 3, 48, 48, 3, 3, 6}, warmUpTicks, skipHuge | perProver | lateIfUnassisted}
	cheapProbePolicy = &policy{phaseWeights{0, 3, 192, 192, 192, 192, 192}, warmUpTicks, skipHuge | lateIfUnassisted}
	lnsPolicy        = &policy{phaseWeights{0, 3, 24, 24, 3, 3, 1}, 4 * warmUpTicks, skipHuge}
	stalledLNSPolicy = &policy{phaseWeights{0, 3, 3, 3, 3, 3, 1}, 4 * warmUpTicks, skipHuge}

	plateauPolicy        = &policy{phaseWeights{0, 3, 12, 12, 6, 3, 10}, 4 * warmUpTicks, skipHuge | perProver | decaying}
	stalledPlateauPolicy = &policy{phaseWeights{0, 3, 3, 6, 6, 3, 10}, 4 * warmUpTicks, skipHuge | perProver | decaying}

	unassistedLNSPolicy        = &policy{phaseWeights{0, 96, 96, 96, 48, 48, 48}, 4 * warmUpTicks, 0}
	stalledUnassistedLNSPolicy = &policy{phaseWeights{0, 24, 24, 24, 24, 24, 24}, 4 * warmUpTicks, 0}

	lpPolicy          = &policy{repeatWeight(48), warmUpTicks, skipHuge | lateIfUnassisted}
	assignmentPolicy  = &policy{repeatWeight(1536), warmUpTicks, skipHuge}
	timeIndexedPolicy = &policy{repeatWeight(1536), warmUpTicks, skipHuge}
	preferredLPPolicy = &policy{repeatWeight(192), warmUpTicks, skipHuge | lateIfUnassisted}

	constructivePolicy        = &policy{phaseWeights{48, 24, 24, 24, 12, 12, 12}, 0, 0}
	stalledConstructivePolicy = &policy{phaseWeights{12, 3, 3, 3, 3, 3, 3}, 0, 0}

	annotatedPolicy        = &policy{phaseWeights{48, 24, 24, 24, 24, 24, 24}, 0, 0}
	stalledAnnotatedPolicy = &policy{phaseWeights{48, 6, 6, 6, 3, 3, 3}, 0, 0}

	satPolicy          = &policy{phaseWeights{192, 48, 48, 48, 96, 96, 96}, 0, 0}
	extraSATPolicy     = &policy{phaseWeights{24, 3, 3, 3, 24, 24, 24}, 10 * warmUpTicks, 0}
	preferredSATPolicy = &policy{repeatWeight(24), 10 * warmUpTicks, 0}

	// These rows are independent of the phase.
	disabledPolicy   = &policy{}
	backgroundPolicy = &policy{repeatWeight(1), warmUpTicks, skipHuge}
	lowPolicy        = &policy{repeatWeight(3), warmUpTicks, skipHuge}
	mediumPolicy     = &policy{repeatWeight(12), 0, 0}
	urgentPolicy     = &policy{repeatWeight(1 << 20), 0, 0}
)

func repeatWeight(weight int64) (weights phaseWeights) {
	for i := range weights {
		weights[i] = weight
	}
	return weights
}

func (p *policy) computeWeight(s snapshot, workers int) int64 {
	if s.work < p.startTicks || (p.flags&skipHuge != 0 && s.isHuge()) {
		return 0
	}
	const delayLoads = 20 // the delay, as a multiple of the work of loading an engine
	if p.flags&lateIfUnassisted != 0 && s.isLarge() && !s.hasHeuristic && s.work < delayLoads*ticksPerSizeUnit*int64(s.size) {
		return 0
	}
	phase := s.classifyPhase()
	weight := p.weights[phase]
	if phase != phaseProof {
		return weight
	}
	if p.flags&decaying != 0 {
		// The heuristic finds the last units sooner than the provers do, but the longer it
		// finds none, the likelier the incumbent is optimal.
		const halvingTicks, minWeight = 5e8, 2
		weight = max(minWeight, int64(float64(weight)*halvingTicks/(halvingTicks+float64(s.work-s.improvedAt))))
	}
	if p.flags&perProver != 0 {
		weight *= int64(min(max(workers, 1), 4))
	}
	return weight
}
