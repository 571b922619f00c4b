package heuristic

// The cooling runs of a [costSearch]. They grow in length.

import (
	"math"
	"slices"

	"github.com/cumulus-solver/cumulus/internal/problem"
)

// A coolingState describes the current run, and what the next one needs to know of the earlier ones.
type coolingState struct {
	// initialHeat is relative to [mover.typicalIncrease]. levelShift is the argument of [costSearch.setLimits].
	initialHeat, initialSmoothing, levelShift float64
	hasOverloadPrice                          bool
	// The run lasts from runStart for runLength, in elapsedTicks. buildTicks is the work of all buildCount builds.
	elapsedTicks, runStart, runLength, buildTicks int64
	// stallCount is the number of runs since the last one that improved.
	stallCount, buildCount int
	// The run has led from firstScore to lastScore. previousBest was the best score before it.
	firstScore, lastScore, previousBest score

	// alternative is an earlier best schedule with much lower placement costs, or a descendant of it. Some
	// runs start from it, since a proposal often wins only until that schedule has been improved.
	alternative                           problem.Schedule
	alternativeScore                      score
	isOnAlternative, isAlternativeStalled bool
}

func newCoolingState(p *problem.Problem) coolingState {
	hasOverloadPrice := slices.ContainsFunc(p.Tariffs, func(t problem.Tariff) bool { return t.OverloadPrice > 0 })
	return coolingState{initialHeat: 1, initialSmoothing: 1, levelShift: -0.1, hasOverloadPrice: hasOverloadPrice, previousBest: failedScore}
}

func (c *coolingState) isRunOver() bool { return c.elapsedTicks >= c.runStart+c.runLength }

// adaptParams moves the heat toward the highest from which a run recovers. The other parameters are
// random, and stay while the runs improve.
func (c *costSearch) adaptParams() {
	const minHeat, maxHeat = 1.0 / 16, 32
	if c.firstScore.less(c.lastScore) {
		c.initialHeat = max(c.initialHeat/2, minHeat)
	} else if c.runLength > 0 {
		c.initialHeat = min(c.initialHeat*2, maxHeat)
	}
	if c.bestScore.less(c.previousBest) {
		c.stallCount = 0
		return
	}
	c.stallCount++
	c.initialSmoothing = float64(c.rng.IntN(2)) * math.Pow(2, 1-6*c.rng.Float64())
	c.levelShift = [...]float64{-1, -1, -1, -1, 0, 0, 1}[c.rng.IntN(7)] * math.Pow(2, -5*c.rng.Float64())
}

// runBuilds gives the random builds their share of the work. It reports whether the run starts from the last one.
func (c *costSearch) runBuilds() (isBuilt bool) {
	const workDivisor, minBuilds, minStallCount = 12, 2, 4
	for t := range c.sharedLimits {
		c.sharedLimits[t].limit, c.sharedLimits[t].targetPrice = infinity, 0
	}
	for (workDivisor*c.buildTicks <= c.elapsedTicks || c.buildCount < minBuilds) && c.workBudget.HasRemaining() {
		before := c.workBudget.UsedSteps()
		isComplete := c.buildRandom()
		if isComplete && c.updateBest() {
			isBuilt = true // and free, so that builds continue while they improve
			continue
		}
		isBuilt, c.buildTicks = isComplete && c.stallCount >= minStallCount && c.rng.IntN(2) == 0, c.buildTicks+c.workBudget.UsedSteps()-before
	}
	return isBuilt
}

// startRun starts from the best schedule or, for diversity, from a new one or the alternative.
func (c *costSearch) startRun() {
	const ticksPerSeed, ticksPerTask, lengthDivisor = 50_000, 5_000, 4
	c.adaptParams()
	isBuilt, origin := c.runBuilds(), &c.bestSchedule
	c.isOnAlternative = c.alternative.Start != nil && !isBuilt && c.rng.IntN(2) == 0 && (!c.isAlternativeStalled || c.rng.IntN(3) == 0)
	if c.isOnAlternative {
		origin, c.isAlternativeStalled = &c.alternative, true
	}
	c.runStart, c.runLength, c.previousBest = c.elapsedTicks, 0, c.bestScore
	if c.bestScore == failedScore || len(c.movable) == 0 || (!isBuilt && !c.buildFromSchedule(*origin)) {
		c.elapsedTicks += int64(ticksPerTask * c.taskCount()) // so that the builds continue
		return
	}
	c.setLimits(c.levelShift)
	c.listSeeds()
	c.firstScore = c.computeCurrentScore()
	c.runLength = int64(ticksPerSeed*len(c.seeds)+ticksPerTask*c.taskCount()) + c.elapsedTicks/lengthDivisor
}

// setLimits limits each shared term to its value in the best schedule. A positive shift, in mean
// durations, raises the limit if the other terms could pay for that. A negative one sets a lower
// target, at a price that makes reaching it gain what the term does.
func (c *costSearch) setLimits(shift float64) {
	for t, charges := range c.bestCharges {
		term, l, level := c.sharedTerms[t], &c.sharedLimits[t], slices.Max(charges)
		distance := int64(math.Ceil(math.Abs(shift)*c.meanDuration)) * term.Charges[0].Slope
		l.limit, l.target, l.targetPrice = level, infinity, 0
		if shift > 0 && l.weight*float64(distance) < float64(c.value) {
			l.limit += distance
		} else if shift < 0 && level > term.Floor {
			l.target = max(level-distance, term.Floor)
			var total float64
			for _, charge := range charges {
				total += float64(max(charge-l.target, 0))
			}
			l.targetPrice = l.weight * float64(level-l.target) / total
		}
	}
}

// runSweep makes a number of moves that outweighs its own overhead.
func (c *costSearch) runSweep() {
	const minMoves, maxSeedMoves, tasksPerMove = 8, 1000, 16
	const smoothedInterval = 5 // with smoothing, moves of single tasks do most of the work
	before := c.workBudget.UsedSteps()
	remaining := max(0, 0.95-float64(c.elapsedTicks-c.runStart)/float64(c.runLength))
	heat := c.initialHeat * remaining * remaining
	if c.hasOverloadPrice {
		c.smoothing = c.initialSmoothing * remaining * remaining * remaining
	}
	c.listSeeds()
	for n := minMoves + min(len(c.seeds), maxSeedMoves) + c.taskCount()/tasksPerMove; n > 0 && c.workBudget.HasRemaining(); n-- {
		if c.smoothing > 0 && n%smoothedInterval > 0 {
			c.reinsertTask(c.drawSeed())
		} else {
			c.tryMove(c.drawSeed(), heat*c.typicalIncrease*c.rng.ExpFloat64())
		}
	}
	c.smoothing, c.lastScore = 0, c.computeCurrentScore()
	if current := (score{c.lastScore.excess, c.lastScore.value + c.capacityPrice}); current.less(c.bestScore) {
		c.polishSchedule()
		if c.updateBest() && c.isOnAlternative {
			c.alternative, c.isOnAlternative = problem.Schedule{}, false
		}
		c.setLimits(c.levelShift)
	} else if c.isOnAlternative && current.less(c.alternativeScore) {
		c.alternative, c.alternativeScore, c.isAlternativeStalled = c.exportSchedule(c.solution), current, false
	}
	c.elapsedTicks += c.workBudget.UsedSteps() - before
}

func (c *costSearch) drawSeed() int32 {
	const anyTaskInterval, criticalInterval = 5, 3
	tasks := c.seeds
	if len(tasks) == 0 || c.rng.IntN(anyTaskInterval) == 0 {
		tasks = c.movable
	} else if len(c.critical) > 0 && c.rng.IntN(criticalInterval) == 0 {
		tasks = c.critical
	}
	return tasks[c.rng.IntN(len(tasks))]
}
