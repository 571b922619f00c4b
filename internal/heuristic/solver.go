package heuristic

// A solver divides the work on one choice of capacities between the genetic search, the
// annealing of task lists, and ruin and recreate.
type solver struct {
	*geneticSearch
	// annealing is nil until it starts.
	annealing *annealing
	// elapsedTicks is the work so far. The annealing starts after geneticOnlyTicks.
	elapsedTicks, geneticOnlyTicks int64
	// annealingCredit is the work owed to the annealing. isGeneticBest is set if the genetic search
	// found the best solution.
	annealingCredit int64
	isGeneticBest   bool
	// ruin anneals by [ruinSearch], and is nil until it starts. ruinCredit is the work owed to it.
	ruin       *annealing
	ruinCredit int64
	// isRuinBehind is set if another search found the best solution after ruin started.
	isRuinBehind bool
	// isRefinement is passed to the annealing.
	isRefinement bool
}

// newSolver starts with the genetic search, which is faster on easy problems.
func newSolver(d *decoder) *solver {
	const geneticOnlyTicksPerTask = 20_000 // a few hundred solutions
	return &solver{geneticSearch: newGeneticSearch(d), geneticOnlyTicks: geneticOnlyTicksPerTask * int64(d.taskCount())}
}

// estimateSweepTicks returns the work of one sweep of the list annealing, which is quadratic.
func (in *instance) estimateSweepTicks() int64 {
	const ticksPerTaskPair = 1000
	return ticksPerTaskPair * int64(in.taskCount()) * int64(in.taskCount())
}

func (s *solver) runStep() {
	const leaderRatio = 8 // to 1, for the search that improved last
	if s.ruin == nil && s.drawCount >= s.countInitialDraws() && s.suitsRuin && !s.isRefinement && s.best.score != failedScore {
		s.ruin = newRefinement(s.geneticSearch, newRuinSearch(s.decoder))
		s.ruinCredit = s.estimateSweepTicks() // so that such a sweep does not come first
	}
	if s.ruin == nil {
		s.runListStep()
		return
	}
	before, best := s.workBudget.UsedSteps(), s.best.score
	runsRuin := s.ruinCredit >= 0
	if runsRuin {
		s.ruin.runStep()
	} else {
		s.runListStep()
	}
	ticks := s.workBudget.UsedSteps() - before
	if s.best.less(best) {
		s.isRuinBehind = !runsRuin
	}
	switch {
	case runsRuin && s.isRuinBehind:
		s.ruinCredit -= leaderRatio * ticks
	case runsRuin:
		s.ruinCredit -= ticks
	case s.isRuinBehind:
		s.ruinCredit += ticks
	default:
		s.ruinCredit += leaderRatio * ticks
	}
}

// runListStep advances the genetic search or the annealing of task lists.
func (s *solver) runListStep() {
	before, best := s.workBudget.UsedSteps(), s.best.score
	runsAnnealing := s.isAnnealingDue()
	if runsAnnealing {
		s.annealing.runStep()
	} else {
		s.geneticSearch.runStep()
	}
	elapsedTicks := s.workBudget.UsedSteps() - before
	s.elapsedTicks += elapsedTicks
	if s.best.less(best) && s.annealing != nil {
		s.isGeneticBest = !runsAnnealing
	}
	if s.elapsedTicks > s.geneticOnlyTicks {
		s.updateCredit(runsAnnealing, elapsedTicks)
	}
}

func (s *solver) isAnnealingDue() bool {
	if s.elapsedTicks < s.geneticOnlyTicks || s.taskCount() < 2 || s.best.score == failedScore {
		return false
	}
	if s.source.HasRequirements() && s.drawCount < s.countInitialDraws() {
		return false // each draw searches all pools, so the draws alone may exceed geneticOnlyTicks
	}
	if s.annealing == nil {
		s.annealing = newAnnealing(s.geneticSearch, s.isRefinement)
	}
	return s.annealingCredit >= 0
}

// updateCredit accounts for one step. The annealing is far better where only the task order
// determines the span. Elsewhere each search wins on some problems, so the one that improved last
// gets more work.
func (s *solver) updateCredit(annealed bool, elapsedTicks int64) {
	annealingWeight, geneticWeight := int64(3), int64(1)
	switch {
	case s.bySpan && !s.cyclic && len(s.source.Budgets) == 0:
		annealingWeight = 15
	case s.isGeneticBest:
		annealingWeight, geneticWeight = geneticWeight, annealingWeight
	}
	if annealed {
		s.annealingCredit -= geneticWeight * elapsedTicks
	} else {
		s.annealingCredit += annealingWeight * elapsedTicks
	}
}
