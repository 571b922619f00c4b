package timeindexed

// Among the optimal schedules, take the one with the fewest scheduled jobs, then the earliest machine
// ends, then the fewest pairs out of rank order. Its machines are paths of the graph, because each
// rule that omits a node or an arc would otherwise improve it.

import (
	"slices"
	"sort"

	"github.com/cumulus-solver/cumulus/internal/algo/work"
)

// A timeGraph has a node for each job and end, at index end × len(jobs) + job. An arc leads to a job
// that starts as soon as the previous one has ended and it is released.
type timeGraph struct {
	*problem
	budget  *work.Budget
	horizon int
	allJobs jobSet
	// costs is indexed by node. It holds the cutoff where the job never had a node.
	costs []int64
	// A deferrable job has a maximum cost, its deferralCost. At that cost it can run after all other
	// jobs, so it needs no node.
	deferrable        jobSet
	deferralCosts     []int64
	hasImpliedRelease jobSet
	// lastEnds holds the end of each job's last node before any removal.
	lastEnds []int
	// minEnd is the earliest time at which a path may end.
	minEnd int
	// nodes holds the jobs that may end at each time, and arcs the jobs that may follow each node.
	nodes, arcs []jobSet
}

// newTimeGraph returns a graph that contains an optimal schedule of p, if that costs less than cutoff. It
// is incomplete if budget is cancelled.
func newTimeGraph(p *problem, cutoff int64, budget *work.Budget) *timeGraph {
	g := &timeGraph{problem: p, budget: budget, horizon: p.computeHorizon(), allJobs: p.listAllJobs(), deferralCosts: make([]int64, len(p.jobs))}
	g.findDeferrableJobs(cutoff)
	g.relaxImpliedReleases()
	for j := range p.jobs {
		g.lastEnds = append(g.lastEnds, g.findLastNode(j, cutoff))
	}
	g.horizon = slices.Max(g.lastEnds)
	g.costs, g.nodes = slices.Repeat([]int64{cutoff}, (g.horizon+1)*len(p.jobs)), make([]jobSet, g.horizon+1)
	g.arcs = make([]jobSet, len(g.costs))
	for j := 0; j < len(p.jobs) && budget.Consume(25*g.lastEnds[j]); j++ {
		for end := g.computeEnd(0, j); end <= g.lastEnds[j]; end++ {
			g.costs[g.indexNode(end, j)] = g.jobs[j].computeCost(end)
			g.nodes[end].add(j)
		}
	}
	if p.machineCount == 1 {
		g.minEnd = p.computeMakespan(g.allJobs.subtract(g.deferrable))
	}
	g.addArcs()
	return g
}

func (g *timeGraph) indexNode(end, j int) int { return end*len(g.jobs) + j }

func (g *timeGraph) getCost(end, j int) int64 { return g.costs[g.indexNode(end, j)] }

// findLastEndBelow returns the last end in its window at which job j costs less than cost, or 0.
func (g *timeGraph) findLastEndBelow(j int, cost int64) int {
	first := g.computeEnd(0, j)
	count := sort.Search(min(g.jobs[j].deadline, g.horizon)+1-first, func(k int) bool { return g.jobs[j].computeCost(first+k) >= cost })
	if count == 0 {
		return 0
	}
	return first + count - 1
}

// findDeferrableJobs marks the jobs whose cost is constant at the horizon, like that of their successors.
func (g *timeGraph) findDeferrableJobs(cutoff int64) {
	maxDuration := slices.MaxFunc(g.jobs, compareDurations).duration
	for _, j := range sortJobs(g.allJobs, func(j int) int { return g.jobs[j].successors.count() }) {
		job, lastEnd, tail := &g.jobs[j], min(g.jobs[j].deadline, g.horizon), 0
		for k := range job.successors.all {
			tail += g.jobs[k].duration
		}
		// Deferral ignores the deadline, which seldom matters if that only reflects the model's horizon.
		if g.undeferrable.has(j) || lastEnd+tail+maxDuration < g.horizon || lastEnd <= g.computeEnd(0, j) || !g.getSuccessors(j).isEmpty() {
			continue
		}
		if cost := job.computeCost(lastEnd); cost < cutoff && cost == job.computeCost(lastEnd-1) {
			g.deferrable.add(j)
			g.deferralCosts[j] = cost
		}
	}
}

// relaxImpliedReleases finds the releases that follow from predecessors, since a release permits arcs
// against the rank order. A deferrable job loses such a release along with its predecessors.
func (g *timeGraph) relaxImpliedReleases() {
	original, relaxed := g.problem, *g.problem
	relaxed.jobs, g.problem = slices.Clone(g.jobs), &relaxed
	for _, j := range sortJobs(g.allJobs, func(j int) int { return g.jobs[j].predecessors.count() }) {
		var maxRelease, maxEnd int
		for i := range g.jobs[j].predecessors.all {
			maxRelease, maxEnd = max(maxRelease, g.jobs[i].release), max(maxEnd, original.computeEnd(0, i))
		}
		switch {
		case g.jobs[j].release > maxEnd:
		case !g.deferrable.has(j):
			g.hasImpliedRelease.add(j)
		case g.jobs[j].computeCost(g.computeEnd(0, j)) < g.deferralCosts[j]:
			g.jobs[j].release = min(g.jobs[j].release, maxRelease)
		}
	}
}

// findLastNode returns the last end at which job j needs a node, or 0.
func (g *timeGraph) findLastNode(j int, cutoff int64) int {
	if g.deferrable.has(j) {
		cutoff = g.deferralCosts[j]
	}
	return g.findLastEndBelow(j, cutoff)
}

// getPredecessors omits those of a deferrable job, which would permit many arcs against the rank
// order. They remain as lags.
func (g *timeGraph) getPredecessors(j int) jobSet {
	if g.deferrable.has(j) {
		return jobSet{}
	}
	return g.jobs[j].predecessors
}

func (g *timeGraph) getSuccessors(j int) jobSet { return g.jobs[j].successors.subtract(g.deferrable) }

// rankJobs orders the jobs by due date: the last end at their minimum cost.
func (g *timeGraph) rankJobs() []int {
	dueDates, ranks := make([]int, len(g.jobs)), make([]int, len(g.jobs))
	for j := range g.jobs {
		dueDates[j] = g.findLastEndBelow(j, g.jobs[j].computeCost(g.computeEnd(0, j))+1)
	}
	for rank, j := range sortJobs(g.allJobs, func(j int) int { return dueDates[j] }) {
		ranks[j] = rank
	}
	return ranks
}

// addArcs adds the undominated arcs, and removes the nodes from which no path ends.
func (g *timeGraph) addArcs() {
	ranks := g.rankJobs()
	for time := g.horizon; time > 0; time-- {
		candidates := g.findNextJobs(time)
		if !g.budget.Consume(4*len(g.jobs) + 6*candidates.count()*g.nodes[time].count()) {
			return
		}
		for i := range g.nodes[time].all {
			arcs := g.filterArcs(time, i, candidates, ranks)
			g.arcs[g.indexNode(time, i)] = arcs
			if arcs.isEmpty() && time < g.minEnd {
				g.nodes[time].remove(i)
			}
		}
	}
}

// findNextJobs returns the jobs that have a node if their machine is idle from time on.
func (g *timeGraph) findNextJobs(time int) (next jobSet) {
	for j := range g.jobs {
		if end := g.computeEnd(time, j); end <= g.horizon && g.nodes[end].has(j) {
			next.add(j)
		}
	}
	return next
}

// filterArcs returns the candidates that may follow job i if that ends at time.
func (g *timeGraph) filterArcs(time, i int, candidates jobSet, ranks []int) jobSet {
	arcs := candidates.subtract(g.getPredecessors(i)).subtract(newSingleton(i))
	start, cost := time-g.jobs[i].duration, g.getCost(time, i)
	for j := range arcs.subtract(g.getSuccessors(i)).all {
		second := &g.jobs[j]
		if second.release > start {
			if g.hasImpliedRelease.has(j) {
				arcs.remove(j) // its predecessors cannot all have ended before job i
			}
			continue
		}
		end := time + second.duration
		gain := cost + g.getCost(end, j) - g.getCost(start+second.duration, j) - g.getCost(end, i)
		if gain > 0 || gain == 0 && ranks[j] < ranks[i] {
			arcs.remove(j)
		}
	}
	return arcs
}

// findReachableJobs returns, by node, the jobs on the paths after it.
func (g *timeGraph) findReachableJobs() []jobSet {
	reachable, byNextJob := make([]jobSet, len(g.arcs)), make([]jobSet, len(g.jobs))
	for time := g.horizon; time > 0 && g.budget.Consume(6*len(g.jobs)); time-- {
		next := g.findNextJobs(time)
		for j := range next.all {
			byNextJob[j] = reachable[g.indexNode(g.computeEnd(time, j), j)].unite(newSingleton(j))
		}
		for i := range g.nodes[time].all {
			var union jobSet
			arcs := g.arcs[g.indexNode(time, i)].intersect(next)
			for j := range arcs.all {
				union = union.unite(byNextJob[j])
			}
			reachable[g.indexNode(time, i)] = union
			g.budget.Consume(5 + 2*arcs.count())
		}
	}
	return reachable
}

// findInvalidDeferrals returns the deferrable jobs that miss their deadline in starts, or exceed their deferral cost.
func (g *timeGraph) findInvalidDeferrals(starts []int) (invalid jobSet) {
	for j := range g.deferrable.all {
		if end := starts[j] + g.jobs[j].duration; end > g.jobs[j].deadline || g.jobs[j].computeCost(end) > g.deferralCosts[j] {
			invalid.add(j)
		}
	}
	return invalid
}
