package heuristic

import (
	"slices"

	"github.com/cumulus-solver/cumulus/internal/problem"
)

// A geneticSearch evolves a population of task lists.
type geneticSearch struct {
	*decoder
	population population
	best       *solution
	// reported is set once the caller has examined the current best.
	reported bool
	child    *solution
	list     []int32
	keys     []int64

	// childCount counts the solutions of this epoch, which ends after epochLength of them.
	childCount, epochLength int
	populationSize          int
	drawCount               int
	bestRule                priorityRule
}

func newGeneticSearch(d *decoder) *geneticSearch {
	const firstEpochLength = 200 // solutions: about a millisecond on 120 tasks
	n := d.taskCount()
	g := &geneticSearch{
		decoder: d, population: population{workBudget: d.workBudget},
		best: d.newSolution(), child: d.newSolution(), list: make([]int32, n), keys: make([]int64, n),
	}
	g.startEpoch(firstEpochLength)
	return g
}

// startEpoch restarts with an empty population, whose size grows with the square root of
// epochLength.
func (g *geneticSearch) startEpoch(epochLength int) {
	const minMembers, generationsPerMember = 8, 20
	g.population.clear()
	g.childCount, g.epochLength, g.populationSize = 0, epochLength, minMembers
	for g.populationSize*g.populationSize*generationsPerMember < epochLength {
		g.populationSize++
	}
}

// runStep creates one solution and submits it to the population.
func (g *geneticSearch) runStep() {
	const growth = 3 // the last epoch then has two thirds of all work
	if g.childCount == g.epochLength {
		g.startEpoch(g.epochLength * growth)
	}
	g.childCount++
	if g.childCount <= g.populationSize || g.drawCount < g.countInitialDraws() || len(g.population.members) < 2 {
		g.drawSolution()
	} else {
		g.breedChild(g.population.members)
	}
	g.submitChild()
}

// drawSolution builds a solution by a priority rule. Each rule is first applied once as it is, with
// greedy options. Later draws take the best rule, with growing noise and random options.
func (g *geneticSearch) drawSolution() {
	const maxNoise, tieBreakingNoise = 6, 0.15 // mean durations
	isInitial := g.drawCount < g.countInitialDraws()
	rule, noise := g.bestRule, g.meanDuration*float64(min(g.drawCount-len(g.rules)+1, maxNoise))
	if g.drawCount < len(g.rules) {
		rule, noise = g.rules[g.drawCount], 0
	} else if isInitial {
		noise = tieBreakingNoise * g.meanDuration
	}
	for j := range g.keys {
		g.child.choice[j] = g.defaultOption(int32(j))
		g.keys[j] = -rule[j] - int64(noise*g.rng.Float64())
	}
	clearSlots(g.child.assigned)
	g.assigner.setupWeight = setupWeights[g.drawCount%len(setupWeights)]
	g.drawCount++
	if !isInitial {
		for _, j := range g.flexible {
			if g.rng.IntN(2) == 0 {
				g.child.choice[j] = g.drawOtherOption(j, g.child.choice[j])
			}
		}
	}
	g.workBudget.Consume(taskTicks * len(g.keys))
	if isInitial {
		g.reselectPercent = 100
	}
	// Searching the pools takes most of a pass, and would delay the first schedules.
	g.justifiesFixed = g.drawCount <= len(g.rules) && g.source.HasRequirements()
	g.decodeByKeys(g.component)
	g.reselectPercent, g.justifiesFixed = defaultReselectPercent, false
	if g.bestRule == nil || (isInitial && g.child.less(g.best.score)) {
		g.bestRule = rule
	}
}

// countInitialDraws returns the number of draws with greedy options. Ruin and recreate changes a
// large schedule slowly, so it starts from the best of a few more.
func (in *instance) countInitialDraws() int {
	const extraDraws = 6
	if in.suitsRuin {
		return len(in.rules) + extraDraws
	}
	return len(in.rules)
}

// importSchedule builds a solution with the order, the options and the valid assignments of s.
func (g *geneticSearch) importSchedule(s problem.Schedule) { g.decodeSchedule(s, 0) }

// decodeSchedule is importSchedule, but may improve the options and assignments unless reselectPercent is 0.
func (g *geneticSearch) decodeSchedule(s problem.Schedule, reselectPercent int) {
	for j, start := range s.Start {
		g.child.choice[j], g.keys[j] = g.firstOption[j]+s.Option[j], -start
	}
	g.importAssignment(g.child, s.Assigned)
	g.reselectPercent = reselectPercent
	g.decodeByKeys(nil)
	g.reselectPercent = defaultReselectPercent
	g.submitChild()
}

// decodeByKeys builds the child from the tasks in descending order of their keys. If groups is not
// nil, it is the primary key.
func (g *geneticSearch) decodeByKeys(groups []int64) {
	copy(g.list, g.order)
	slices.Reverse(g.list)
	g.sorter.sortDescending(g.list, g.keys)
	if groups != nil {
		slices.Reverse(g.list)
		g.sorter.sortDescending(g.list, groups)
	}
	g.repairList(forward, g.list)
	g.repairBudgets(g.child.choice)
	g.decodeAndJustify(g.child, g.list, forward, 0)
}

func (g *geneticSearch) breedChild(members []*member) {
	i := g.rng.IntN(len(members))
	k := (i + 1 + g.rng.IntN(len(members)-1)) % len(members)
	dir := forward
	if g.bySpan && g.isCalendarFree(g.best.span) && g.rng.IntN(2) == 0 {
		dir = backward
	}
	g.crossParents(members[i], members[k], dir)
	g.mutateChild(dir)
	g.decodeAndJustify(g.child, g.list, dir, g.best.span)
}

// crossParents is a two-point crossover: the middle segment follows the order of father, and the
// rest that of mother.
func (g *geneticSearch) crossParents(firstParent, secondParent *member, dir direction) {
	n := len(g.list)
	from, to := g.rng.IntN(n+1), g.rng.IntN(n+1)
	from, to = min(from, to), max(from, to)
	taken := g.scratch
	clear(taken)
	size := 0
	copyFromParent := func(parent *member, until int) {
		for _, j := range parent.lists[dir] {
			if size == until {
				return
			}
			if taken[j] == 0 {
				taken[j], g.list[size], g.child.choice[j] = 1, j, parent.choice[j]
				size++
				if len(parent.assigned) > 0 {
					g.copyAssignment(g.child, parent.solution, j)
				}
			}
		}
	}
	copyFromParent(firstParent, from)
	copyFromParent(secondParent, to)
	copyFromParent(firstParent, n)
	g.workBudget.Consume(3 * n)
}

// mutateChild moves a few tasks within the range that their precedences allow, and may change
// options.
func (g *geneticSearch) mutateChild(dir direction) {
	const maxMoves, maxExchanges, groupMoveInterval = 4, 2, 3
	list := g.list
	for range g.rng.IntN(maxMoves + 1) {
		from, to := g.rng.IntN(len(list)), g.rng.IntN(len(list))
		task, stride, neighbours := list[from], 1, g.after[dir].Of(list[from])
		if to < from {
			stride, neighbours = -1, g.predecessors(dir, task)
		}
		for ; from != to && !containsTask(neighbours, list[from+stride]); from += stride {
			list[from] = list[from+stride]
			g.workBudget.Consume(2 + len(neighbours)/2)
		}
		list[from] = task
	}
	if !g.bySpan && g.rng.IntN(groupMoveInterval) == 0 {
		from, to := g.rng.IntN(len(list)), g.rng.IntN(len(list))
		g.moveWithDependents(list[min(from, to):max(from, to)+1], direction(g.rng.IntN(2)))
	}
	if len(g.flexible) > 0 {
		for range g.rng.IntN(maxExchanges + 1) {
			j := g.flexible[g.rng.IntN(len(g.flexible))]
			g.child.choice[j] = g.drawOtherOption(j, g.child.choice[j])
		}
		g.repairBudgets(g.child.choice)
	}
}

func containsTask(arcs []arc, task int32) bool {
	return slices.ContainsFunc(arcs, func(a arc) bool { return a.other == task })
}

// updateBest copies sol to best if it is better.
func (g *geneticSearch) updateBest(sol *solution) {
	if sol.less(g.best.score) && sol.score != unplacedScore {
		g.best.copyFrom(sol)
		g.reported = false
	}
}

// submitChild inserts the child into the population, whose minimum distance falls to 0 during the
// epoch.
func (g *geneticSearch) submitChild() {
	g.insertChild(&g.population, g.populationSize, 1-float64(g.childCount)/float64(g.epochLength))
}

// insertChild updates best, and adds the child to a population of at most capacity solutions if it
// is good enough. The finishes of any two members differ on average by at least keyRange mean
// durations.
func (g *geneticSearch) insertChild(to *population, capacity int, minDistance float64) {
	child := g.child
	if child.score == failedScore || child.score == unplacedScore {
		return
	}
	g.updateBest(child)
	if !to.admitChild(child, capacity, int64(minDistance*g.meanDuration*float64(len(g.list)))) {
		return
	}
	m := to.allocateMember(g.instance)
	m.copyFrom(child)
	sameDirection, other := m.lists[m.dir], m.lists[m.dir.opposite()]
	copy(other, g.list)
	if g.listDirection != child.dir {
		// A task of zero duration ties with its neighbours, and then only the list gives their
		// order.
		slices.Reverse(other)
	}
	g.reverseList(child, other)
	for j, finish := range child.finish {
		g.keys[j] = g.options[child.choice[j]].duration - finish
	}
	copy(sameDirection, other)
	g.sorter.sortDescending(sameDirection, g.keys)
	if !g.timeOrdered {
		g.repairList(m.dir, sameDirection)
	}
	to.members = append(to.members, m)
}
