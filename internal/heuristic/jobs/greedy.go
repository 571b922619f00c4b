package jobs

import (
	"slices"

	"github.com/cumulus-solver/cumulus/internal/heuristic/shop"
)

// iteratedGreedy removes a few jobs from an order, inserts each at its best position, and then moves
// single jobs until none improves the order. The first round inserts all jobs, longest first.
type iteratedGreedy struct {
	*orderDecoder
	// order lacks the jobs in pending. orderScore applies once those are inserted.
	order, pending []int32
	orderScore     score
	// current is the order that the next round starts from.
	current      []int32
	currentScore score
	// prefixes holds the states after the first and, backward, the last jobs of order. Those up to
	// index validCounts are up to date.
	prefixes    [2][]prefix
	validCounts [2]int
	candidate   prefix
	// latestEnds holds the ends up to which the objective does not grow. Tails are measured from them.
	latestEnds []int64
	// The descent moves the jobs of scan in turn, and ends after remainingMoves more without a gain.
	scan                      []int32
	scanIndex, remainingMoves int
}

func newIteratedGreedy(d *orderDecoder) *iteratedGreedy {
	g := &iteratedGreedy{
		orderDecoder: d, currentScore: failedScore, scan: d.listJobs(), latestEnds: make([]int64, len(d.operations)),
		prefixes: [2][]prefix{d.newPrefixes(d.jobCount() + 1), d.newPrefixes(d.jobCount() + 1)}, candidate: d.newPrefixes(1)[0],
	}
	g.order = d.sortJobs(func(job int32) float64 { return -d.computeWork(job) })
	g.evaluateOrder()
	g.order, g.pending, g.validCounts = nil, g.order, [2]int{}
	return g
}

// importSolution does nothing: an order cannot represent most schedules of the other searches.
func (g *iteratedGreedy) importSolution([]placement) {}

func (g *iteratedGreedy) runStep() {
	switch {
	case len(g.pending) > 0:
		g.insertPendingJob()
	case g.remainingMoves > 0:
		g.moveNextJob()
	default:
		g.startRound()
	}
}

// evaluateOrder scores the complete order, and measures the tails from its objective.
func (g *iteratedGreedy) evaluateOrder() {
	g.orderScore = g.decodeOrder(g.order, g.prefixes[forward])
	g.computeLatestEnds(g.latestEnds, g.placements[forward], func() int64 { return 0 })
	horizon := int64(minusInfinity)
	for _, steps := range g.steps[backward] {
		for i := range steps {
			s := &steps[i]
			s.option.Release = -min(g.operations[s.operation].options[0].Deadline, g.latestEnds[s.operation])
		}
		horizon = max(horizon, -steps[0].option.Release)
	}
	for machine := range g.Setups {
		g.prefixes[backward][0].times[machine] = -horizon
	}
	g.validCounts = [2]int{len(g.order), 0}
	g.ticks += placeTicks * len(g.operations)
}

func (g *iteratedGreedy) startRound() {
	const temperatureFactor = 0.04 // of Ruiz and Stützle
	const minRemovals, maxRemovals = 2, 7
	if isAcceptable(g.orderScore, g.currentScore, g.drawTolerance(temperatureFactor*g.meanDuration*g.computeCostRate())) {
		g.current, g.currentScore = append(g.current[:0], g.order...), g.orderScore
	}
	g.order, g.validCounts = append(g.order[:0], g.current...), [2]int{}
	count := min(minRemovals+g.rng.IntN(maxRemovals-minRemovals+1), len(g.order))
	// Where the cost depends on neighbours, adjacent jobs are removed, so that they can move together.
	removesAdjacent := (g.HasSetups || g.hasMaxWaits) && g.rng.IntN(2) == 0
	if removesAdjacent {
		count = min(2*count, len(g.order))
	}
	index := g.rng.IntN(len(g.order) - count + 1)
	for range count {
		if !removesAdjacent {
			index = g.rng.IntN(len(g.order))
		}
		g.pending = append(g.pending, g.removeJob(index))
	}
	g.shuffleJobs(g.pending)
}

func (s *searchState) shuffleJobs(list []int32) {
	s.rng.Shuffle(len(list), func(i, j int) { list[i], list[j] = list[j], list[i] })
}

func (g *iteratedGreedy) insertPendingJob() {
	job := g.pending[0]
	index := g.findBestPosition(job)
	if index < 0 {
		g.pending, g.orderScore = nil, failedScore
		return
	}
	g.insertJob(index, job)
	if g.pending = g.pending[1:]; len(g.pending) == 0 {
		g.evaluateOrder()
		g.shuffleJobs(g.scan)
		g.remainingMoves = len(g.scan)
	}
}

func (g *iteratedGreedy) moveNextJob() {
	g.remainingMoves--
	g.scanIndex = (g.scanIndex + 1) % len(g.scan)
	from := slices.Index(g.order, g.scan[g.scanIndex])
	job := g.removeJob(from)
	to := g.findBestPosition(job)
	g.insertJob(to, job)
	if to == from {
		return
	}
	g.updatePrefixes(forward)
	switch total := g.computeTotal(&g.prefixes[forward][len(g.order)]); {
	case total.less(g.orderScore):
		g.orderScore, g.remainingMoves = total, len(g.scan)
		if g.improvesBest(total) || g.HasCalendars {
			g.evaluateOrder()
		}
	case g.orderScore.less(total):
		g.insertJob(from, g.removeJob(to))
	}
}

func (g *iteratedGreedy) removeJob(index int) (job int32) {
	job = g.order[index]
	g.order = slices.Delete(g.order, index, index+1)
	g.validCounts = [2]int{min(g.validCounts[forward], index), min(g.validCounts[backward], len(g.order)-index)}
	return job
}

func (g *iteratedGreedy) insertJob(index int, job int32) {
	g.validCounts = [2]int{min(g.validCounts[forward], index), min(g.validCounts[backward], len(g.order)-index)}
	g.order = slices.Insert(g.order, index, job)
}

func (g *iteratedGreedy) updatePrefixes(dir int) {
	prefixes := g.prefixes[dir]
	for i := g.validCounts[dir]; i < len(g.order); i++ {
		if dir == forward {
			g.appendJob(g.order[i], &prefixes[i], &prefixes[i+1])
		} else {
			g.placeJob(backward, g.order[len(g.order)-1-i], &prefixes[i], &prefixes[i+1])
		}
	}
	g.validCounts[dir] = len(g.order)
}

// findBestPosition returns the index at which job delays the later jobs least, or -1 if the links
// allow none. Ties go to the position that leaves the machines most slack.
func (g *iteratedGreedy) findBestPosition(job int32) (best int) {
	g.updatePrefixes(forward)
	g.updatePrefixes(backward)
	first, last := g.findPositionRange(g.order, job)
	best, bestScore, bestTotal := -1, failedScore, int64(0)
	for index := first; index <= last; index++ {
		excess := g.placeJob(forward, job, &g.prefixes[forward][index], &g.candidate)
		lateness, total := g.joinPrefixes(&g.candidate, &g.prefixes[backward][len(g.order)-index])
		for _, c := range g.charges[job] {
			lateness = max(lateness, g.placements[forward][c.Task].end-g.latestEnds[c.Task])
		}
		if s := (score{excess, lateness}); s.less(bestScore) || (s == bestScore && total < bestTotal) {
			best, bestScore, bestTotal = index, s, total
		}
	}
	return best
}

// joinPrefixes returns the maximum and the total by which a forward state overlaps a backward one.
func (g *iteratedGreedy) joinPrefixes(head, tail *prefix) (maxOverlap, total int64) {
	maxOverlap = minusInfinity
	for slot, time := range head.times {
		overlap := time + tail.times[slot]
		if slot < len(head.families) && tail.families[slot] != shop.NoFamily {
			overlap += g.SetupTime(int32(slot), head.families[slot], tail.families[slot])
		}
		if overlap > minusInfinity/2 {
			maxOverlap, total = max(maxOverlap, overlap), total+overlap
		}
	}
	g.ticks += 2*slotTicks*len(head.times) + setupTicks*len(head.families)
	return maxOverlap, total
}
