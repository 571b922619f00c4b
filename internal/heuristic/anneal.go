package heuristic

import "slices"

// A sweeper passes once over a solution's task list and accepts moves by the Metropolis rule. heat
// falls from 1 to 0 during a cooling run. The result has its span set, and satisfies all arcs
// except the back arcs.
type sweeper interface {
	// sweep returns the anchor of the result, if that is a backward solution.
	sweep(p *solution, list []int32, heat float64, best *solution) (anchor int64)
	// reset discards the state of the previous cooling run.
	reset()
}

// annealingParams configures the cooling runs and the elite pool.
type annealingParams struct {
	// A cooling run lasts 1/lengthDivisor of all earlier work.
	lengthDivisor int64
	// eliteSize is the size of the pool, and keyRange the distance between its members; see
	// [geneticSearch.insertChild].
	eliteSize   int
	minDistance float64
	// crossoverHeat is the initial heat of a run that starts from a crossover.
	crossoverHeat float64
}

// A makespan depends on the entire schedule, so it needs long runs. A sum benefits from each good
// segment inherited from a parent, so it uses many short runs at low heat.
var (
	spanParams = annealingParams{lengthDivisor: 12, eliteSize: 4, minDistance: 0.5, crossoverHeat: 0.7}
	sumParams  = annealingParams{lengthDivisor: 60, eliteSize: 8, minDistance: 0.15, crossoverHeat: 0.45}
)

// annealing is simulated annealing in repeated cooling runs of growing length. It keeps the best
// results in an elite pool, and starts most runs from a crossover of two of them.
type annealing struct {
	*geneticSearch
	annealingParams
	sweeper sweeper
	elite   population
	// current is the solution being cooled, and runBest its best state in this run. Each has its task list.
	current, runBest         *solution
	currentList, runBestList []int32
	// elapsedTicks is the work so far. The current run starts at runStart with initialHeat, and
	// lasts runLength.
	elapsedTicks, runStart, runLength int64
	initialHeat                       float64
	// isRefinement makes each run start from the best solution instead.
	isRefinement bool
}

func newAnnealing(g *geneticSearch, isRefinement bool) *annealing {
	a := newRefinement(g, nil)
	a.isRefinement = isRefinement
	if g.bySpan {
		a.sweeper, a.annealingParams = newWindow(g.decoder), spanParams
	} else {
		a.sweeper = newReinserter(g.decoder)
	}
	return a
}

// newRefinement returns an annealing whose runs all start from the best solution.
func newRefinement(g *geneticSearch, s sweeper) *annealing {
	return &annealing{
		geneticSearch: g, annealingParams: sumParams, sweeper: s, elite: population{workBudget: g.workBudget},
		current: g.newSolution(), runBest: g.newSolution(), isRefinement: true,
	}
}

// endCooling submits the run's best solution to the elite pool.
func (a *annealing) endCooling() {
	if a.runBest.score == failedScore || a.isRefinement {
		return
	}
	a.child.copyFrom(a.runBest)
	copy(a.list, a.runBestList)
	a.listDirection, a.runBest.score = a.child.dir, failedScore
	a.insertChild(&a.elite, a.eliteSize, a.minDistance)
}

func (a *annealing) startCooling() {
	const (
		minTicksPerTask     = 50_000 // about fifty sweeps
		randomStartInterval = 10     // runs start from a random list, for diversity
		refinementHeat      = 0.5    // the order is already nearly right
	)
	minLength := int64(a.taskCount()) * minTicksPerTask
	a.runStart, a.runLength = a.elapsedTicks, max(minLength, a.elapsedTicks/a.lengthDivisor)
	a.sweeper.reset()
	switch {
	case a.isRefinement:
		a.initialHeat, a.runLength = refinementHeat, minLength+a.elapsedTicks
		a.restoreBest()
		return
	case len(a.elite.members) < a.eliteSize || a.rng.IntN(randomStartInterval) == 0:
		a.initialHeat = 1
		a.drawSolution()
	default:
		a.initialHeat = a.crossoverHeat
		a.breedChild(a.elite.members)
	}
	a.currentList = append(a.currentList[:0], a.list...)
	if a.listDirection == backward {
		slices.Reverse(a.currentList)
	}
	a.current.copyFrom(a.child)
	if a.budgets.excess > 0 {
		copy(a.current.choice, a.best.choice)
	}
	a.decodeCurrent()
}

// restoreBest resets the current solution to the best one's order and options.
func (a *annealing) restoreBest() {
	for j := range a.keys {
		a.keys[j] = a.options[a.best.choice[j]].duration - a.forwardFinish(a.best, j)
	}
	a.currentList = append(a.currentList[:0], a.order...)
	slices.Reverse(a.currentList)
	a.sorter.sortDescending(a.currentList, a.keys)
	a.repairList(forward, a.currentList)
	copy(a.current.choice, a.best.choice)
	copy(a.current.assigned, a.best.assigned)
	a.budgets.recompute(a.current.choice)
	a.runFixedPass(a.current, a.currentList)
}

func (a *annealing) decodeCurrent() {
	a.budgets.recompute(a.current.choice)
	a.runPass(a.current, a.currentList, forward, 0)
}

func (a *annealing) runStep() {
	before := a.workBudget.UsedSteps()
	switch {
	case a.elapsedTicks >= a.runStart+a.runLength:
		a.endCooling()
		a.startCooling()
	case a.current.score == failedScore:
		a.restoreBest()
	default:
		a.sweep(a.initialHeat * (1 - float64(a.elapsedTicks-a.runStart)/float64(a.runLength)))
	}
	a.updateBest(a.current)
	if a.current.less(a.runBest.score) {
		a.runBest.copyFrom(a.current)
		a.runBestList = append(a.runBestList[:0], a.currentList...)
	}
	a.elapsedTicks += a.workBudget.UsedSteps() - before
}

func (a *annealing) sweep(heat float64) {
	sol := a.current
	a.activateAssignment(sol)
	a.budgets.recompute(sol.choice)
	anchor := a.sweeper.sweep(sol, a.currentList, heat, a.best)
	if sol.score == failedScore {
		return
	}
	if a.cyclic && a.violatesLags(sol) {
		a.runPass(sol, a.currentList, sol.dir, anchor)
	} else {
		a.computeScore(sol, anchor)
	}
}
