package heuristic

import (
	"cmp"
	"math/rand/v2"
	"slices"

	"github.com/cumulus-solver/cumulus/internal/algo/work"
	"github.com/cumulus-solver/cumulus/internal/problem"
)

// A costSearch anneals the objective with its placement costs, by ruin and recreate. Unlike the
// other searches, it does not assume that a task is best started early.
type costSearch struct {
	mover
	// bestScore belongs to bestSchedule, which may be invalid. regularValue is its objective without
	// the placement costs, and capacityPrice its part for the capacities. bestCharges holds the charges of each shared term.
	bestSchedule                problem.Schedule
	bestScore                   score
	regularValue, capacityPrice int64
	bestCharges                 [][]int64
	// movable lists the tasks that can change, seeds those that have a cost or differ from their baseline,
	// and critical those that are late, have a shared penalty, or may have caused other changes.
	list, movable, seeds, critical []int32
	coolingState
}

// newCostSearch returns nil if p evidently has no schedule.
func newCostSearch(p *problem.Problem, workBudget *work.Budget, rng *rand.Rand) *costSearch {
	in := newInstance(p, workBudget)
	if in == nil || workBudget.Cancelled() {
		return nil
	}
	d := newDecoder(in, listMaxCapacities(p), workBudget, rng)
	if d == nil {
		return nil
	}
	n := in.taskCount()
	c := &costSearch{bestScore: failedScore, list: make([]int32, n), bestCharges: make([][]int64, len(in.sharedTerms)), coolingState: newCoolingState(p)}
	c.costState, c.targets, c.latestFinishes, c.sharers = newCostState(d), make([]int64, n), make([]int64, n), in.listSharers()
	for j := range int32(n) {
		for _, o := range in.optionsOf(j) {
			if !o.absent {
				c.latestFinishes[j] = max(c.latestFinishes[j], o.deadline)
			}
		}
		if c.isMovable[j] {
			c.movable = append(c.movable, j)
		}
	}
	in.propagateLatest(c.latestFinishes)
	if c.tariffs != nil {
		d.assigner.priceAssignee = c.priceAssignee
	}
	return c
}

// repairBaseline finds the first schedules.
func (c *costSearch) repairBaseline() {
	const slackWeight = 8
	for _, plan := range [...]buildPlan{c.planDelays(0, 0), c.planDelays(infinity/2, 0), c.planDeferrals(slackWeight, 0)} {
		if c.build(plan) {
			c.updateBest()
		}
	}
}

// adoptSchedule improves s, which may be empty, by single moves. It returns the score of the result.
func (c *costSearch) adoptSchedule(s problem.Schedule) score {
	if s.Start == nil || !c.buildFromSchedule(s) {
		return failedScore
	}
	previous, previousScore, previousCost := c.bestSchedule, c.bestScore, c.bestScore.value-c.regularValue
	isBest := c.updateBest()
	c.polishSchedule()
	isBest = c.updateBest() || isBest
	if isBest && c.alternative.Start == nil && previousScore.isValid() && c.bestScore.value-c.regularValue > previousCost+previousCost/4 {
		c.alternative, c.alternativeScore = previous, previousScore
	}
	if isBest {
		return c.bestScore
	}
	return c.computeCurrentScore()
}

// polishSchedule moves each seed alone to its best placement, from the first to the last.
func (c *costSearch) polishSchedule() {
	c.setLimits(0)
	c.listSeeds()
	slices.SortStableFunc(c.seeds, func(a, b int32) int { return cmp.Compare(c.starts[a], c.starts[b]) })
	for i := 0; i < len(c.seeds) && c.workBudget.HasRemaining(); i++ {
		c.reinsertTask(c.seeds[i])
	}
}

func (c *costSearch) listSeeds() {
	c.seeds, c.critical = c.seeds[:0], c.critical[:0]
	for _, j := range c.movable {
		o, finish := c.optionOf(j), c.solution.finish[j]
		isCritical := finish > o.deadline || c.computeSharedPenalty(j, o, finish) > 0 || c.isRootChange(j)
		if isCritical {
			c.critical = append(c.critical, j)
		}
		if isCritical || !c.isAtBaseline(j) || c.computeTaskCost(j, o, finish) > 0 {
			c.seeds = append(c.seeds, j)
		}
	}
	c.computeSpan(c.solution)
	c.workBudget.Consume(2 * lookupTicks * c.taskCount())
}

// isRootChange reports whether task differs from its baseline, although no predecessor does.
func (c *costSearch) isRootChange(task int32) bool {
	isChanged := func(j int32) bool { return c.baselineOf(j) != nil && !c.isAtBaseline(j) }
	return isChanged(task) && !slices.ContainsFunc(c.predecessors(forward, task), func(a arc) bool { return isChanged(a.other) })
}

// computeCurrentScore omits the prices of the capacities.
func (c *costSearch) computeCurrentScore() score {
	c.workBudget.Consume(taskTicks * c.taskCount())
	return score{c.computeExcess(), c.source.Constant + c.value + c.computeSharedCost(c.solution)}
}

// updateBest stores the schedule, and reports true, if it is the best.
func (c *costSearch) updateBest() bool {
	current := c.computeCurrentScore()
	if !current.less(c.bestScore) {
		return false
	}
	schedule := c.exportSchedule(c.solution)
	var capacityPrice int64
	for r, peak := range c.computePeaks(schedule) {
		capacityPrice += c.source.Resources[r].Price * peak
	}
	if current.value += capacityPrice; !current.less(c.bestScore) {
		return false
	}
	c.bestSchedule, c.bestScore, c.regularValue = schedule, current, c.source.Constant+capacityPrice+c.computeCost(c.solution)
	c.capacityPrice = capacityPrice
	for t, term := range c.sharedTerms {
		c.bestCharges[t] = append(c.bestCharges[t][:0], term.Floor)
		for i := range term.Charges {
			j := term.Charges[i].Task
			c.bestCharges[t] = append(c.bestCharges[t], c.evaluateCharge(&term.Charges[i], c.optionOf(j), c.solution.finish[j]))
		}
	}
	c.workBudget.Consume(2 * lookupTicks * c.taskCount())
	return true
}
