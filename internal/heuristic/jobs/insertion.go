package jobs

import (
	"cmp"
	"math"
	"slices"

	"github.com/cumulus-solver/cumulus/internal/algo/arith"
	"github.com/cumulus-solver/cumulus/internal/heuristic/shop"
)

// insertionSearch removes a few jobs from the machines' sequences, inserts each again, and accepts
// the result by the Metropolis rule. A removed job keeps its precedences.
type insertionSearch struct {
	inserter
	// current is the accepted solution, with its sequences. candidate is the one that is being built.
	current, candidate, best []placement
	currentSequences         [][]int32
	currentScore, bestScore  score
	// pending lists the jobs that the candidate lacks. It may exceed the current objective by tolerance.
	pending   []int32
	tolerance float64
	isRemoved []bool

	costRate float64
	// The current cooling run has made roundCount of runLength rounds.
	roundCount, runLength int
	// times is scratch memory, indexed by operation.
	times []int64
}

func newInsertionSearch(state *searchState) *insertionSearch {
	count := len(state.operations)
	s := &insertionSearch{
		inserter: inserter{searchState: state, heads: newNetwork(state.instance, forward), tails: newNetwork(state.instance, backward)},
		current:  make([]placement, count), candidate: make([]placement, count), currentScore: failedScore, bestScore: failedScore,
		currentSequences: make([][]int32, len(state.Setups)), isRemoved: make([]bool, state.jobCount()),
		costRate: state.computeCostRate(), times: make([]int64, count),
	}
	s.sequences, s.isMonotone = make([][]int32, len(s.Setups)), true
	for i, op := range s.operations {
		s.current[i] = placement{op.options[0].Release, op.options[0].Release + op.options[0].Duration, 0}
		if op.maxWait < infinity {
			// A short extension would pass the delay on to the operation's start.
			const minExtensionInDurations = 10
			previous := &s.operations[i-1].options[0]
			s.isMonotone = s.isMonotone && float64(previous.MaxDuration-previous.Duration) >= minExtensionInDurations*s.meanDuration
		}
	}
	return s
}

func (s *insertionSearch) importSolution(placements []placement) {
	s.pending = nil
	s.setCurrent(placements, score{value: s.bestValue})
	s.best, s.bestScore = append(s.best[:0], placements...), s.currentScore
}

func (s *insertionSearch) setCurrent(placements []placement, total score) {
	copy(s.current, placements)
	s.currentScore = total
	for machine := range s.currentSequences {
		s.currentSequences[machine] = s.currentSequences[machine][:0]
	}
	for i, p := range placements {
		if machine := s.operations[i].options[p.option].Machine; machine != shop.NoMachine {
			s.currentSequences[machine] = append(s.currentSequences[machine], int32(i))
		}
	}
	for _, sequence := range s.currentSequences {
		slices.SortFunc(sequence, func(a, b int32) int { return cmp.Compare(placements[a].start, placements[b].start) })
	}
	s.ticks += stepTicks * len(placements)
}

func (s *insertionSearch) runStep() {
	var ok bool
	if len(s.pending) == 0 {
		ok = s.startRound()
	} else {
		ok = s.insertPendingJob()
	}
	if !ok {
		s.pending = s.pending[:0]
	} else if len(s.pending) == 0 {
		s.evaluateCandidate()
	}
	s.ticks += visitTicks * (s.heads.visitCount + s.tails.visitCount)
	s.heads.visitCount, s.tails.visitCount = 0, 0
}

// updateTemperature counts a round, and starts a longer cooling run from the best solution if the last has ended.
func (s *insertionSearch) updateTemperature() float64 {
	const minRoundsPerJob, temperatureFactor, finalHeat = 50, 0.3, 0.3
	if s.roundCount++; s.roundCount >= s.runLength {
		s.roundCount, s.runLength = 0, max(minRoundsPerJob*s.jobCount(), s.runLength+s.runLength/2)
		if s.bestScore.less(s.currentScore) {
			s.setCurrent(s.best, s.bestScore)
		}
	}
	rate := s.costRate / math.Sqrt(float64(max(len(s.terms), 1)))
	return temperatureFactor * s.meanDuration * rate * math.Pow(finalHeat, float64(s.roundCount)/float64(s.runLength))
}

// startRound removes some jobs from the current solution, and reports false on a positive cycle.
func (s *insertionSearch) startRound() bool {
	s.tolerance = s.drawTolerance(s.updateTemperature())
	s.selectRemovals()
	copy(s.candidate, s.current)
	for _, job := range s.pending {
		for op := s.firstOperation[job]; op < s.firstOperation[job+1]; op++ {
			s.candidate[op].option = int32(len(s.operations[op].options))
		}
	}
	s.setLatestEnds()
	for i, p := range s.candidate {
		s.setOption(int32(i), p.option)
		s.times[i] = p.start
	}
	for machine, sequence := range s.currentSequences {
		kept := s.sequences[machine][:0]
		for _, op := range sequence {
			if !s.isRemoved[s.operations[op].job] {
				kept = append(kept, op)
			}
		}
		s.sequences[machine] = kept
		for position := range len(kept) + 1 {
			s.linkNeighbours(kept, position)
		}
	}
	s.ticks += 3 * sortTicks * len(s.operations)
	s.heads.rankOperations(s.times)
	s.heads.resetTimes()
	return s.heads.propagate(s.heads.sentinel, noTask, 0)
}

// selectRemovals selects jobs that run at about the same time, or all jobs if there is no solution.
func (s *insertionSearch) selectRemovals() {
	// A further job is the nearest of a sample of up to one in sampleDivisor.
	const minCount, maxCount, sampleDivisor = 2, 4, 3
	clear(s.isRemoved)
	count := min(minCount+s.rng.IntN(maxCount-minCount+1), s.jobCount())
	if s.currentScore == failedScore {
		count = s.jobCount()
	}
	findMiddle := func(job int32) int64 { return s.current[(s.firstOperation[job]+s.firstOperation[job+1])/2].start }
	drawJob := func() int32 {
		job := s.rng.Int32N(int32(s.jobCount()))
		for s.isRemoved[job] {
			job = (job + 1) % int32(s.jobCount())
		}
		return job
	}
	for len(s.pending) < count {
		job := drawJob()
		if len(s.pending) > 0 && count < s.jobCount() {
			center := findMiddle(s.pending[0])
			for range s.rng.IntN(1 + s.jobCount()/sampleDivisor) {
				if other := drawJob(); arith.Abs(findMiddle(other)-center) < arith.Abs(findMiddle(job)-center) {
					job = other
				}
			}
		}
		s.isRemoved[job], s.pending = true, append(s.pending, job)
	}
	s.shuffleJobs(s.pending)
}

// setLatestEnds sets the backward releases. For a maximum, a lateness up to 0 is then acceptable. For a
// sum, each term gets a random allowance, so that the jobs can trade their positions.
func (s *insertionSearch) setLatestEnds() {
	s.computeLatestEnds(s.times, s.current, func() int64 {
		if s.isMaximum {
			return int64(s.tolerance / s.costRate)
		}
		return int64(s.meanDuration * s.rng.ExpFloat64())
	})
	for op, options := range s.tails.options {
		for k := range options {
			options[k].Release = -min(s.heads.options[op][k].Deadline, s.times[op])
		}
	}
}

func (s *insertionSearch) setOption(op, option int32) {
	for _, w := range [...]*network{s.heads, s.tails} {
		n := &w.nodes[op]
		n.option, n.successor, n.setup = &w.options[op][option], w.sentinel, 0
	}
}

// linkNeighbours links the operations on either side of the gap before position.
func (s *insertionSearch) linkNeighbours(sequence []int32, position int) {
	if position == 0 || position == len(sequence) {
		return
	}
	before, after := &s.heads.nodes[sequence[position-1]], &s.tails.nodes[sequence[position]]
	before.successor, after.successor = sequence[position], sequence[position-1]
	before.setup = s.computeSetup(before.option, after.option)
	after.setup = before.setup
}

// insertPendingJob reports false if the job fits nowhere within the tolerance.
func (s *insertionSearch) insertPendingJob() bool {
	heads, tails, job := s.heads, s.tails, s.pending[len(s.pending)-1]
	s.pending = s.pending[:len(s.pending)-1]
	for i := range s.times {
		s.times[i] = -heads.nodes[i].end
	}
	tails.rankOperations(s.times)
	tails.resetTimes()
	for i := range s.times {
		s.times[i] = heads.nodes[i].start
	}
	heads.rankOperations(s.times)
	s.ticks += 2 * sortTicks * len(s.times)
	limit := int64(0)
	if !s.isMaximum || s.currentScore.excess > 0 {
		limit = infinity / 4
	}
	if !tails.propagate(tails.sentinel, noTask, 0) || !s.findInsertion(job, limit) {
		return false
	}
	// Of two operations in one gap, the later is inserted first.
	for depth := len(s.levels) - 1; depth >= 0; depth-- {
		s.insertOperation(s.first+int32(depth), &s.levels[depth].best)
	}
	return heads.propagate(heads.sentinel, noTask, 0)
}

func (s *insertionSearch) insertOperation(op int32, g *gap) {
	s.candidate[op].option = g.option
	s.setOption(op, g.option)
	o := s.heads.nodes[op].option
	s.heads.raiseTimes(op, o.Release, minusInfinity)
	if o.Machine == shop.NoMachine {
		return
	}
	sequence := slices.Insert(s.sequences[o.Machine], int(g.position), op)
	s.sequences[o.Machine] = sequence
	s.linkNeighbours(sequence, int(g.position))
	s.linkNeighbours(sequence, int(g.position)+1)
	if g.position > 0 {
		s.heads.markPending(&s.heads.nodes[sequence[g.position-1]])
	}
}

func (s *insertionSearch) evaluateCandidate() {
	for i := range s.candidate {
		s.candidate[i].start, s.candidate[i].end = s.heads.nodes[i].start, s.heads.nodes[i].end
	}
	total := s.computeScore(s.candidate)
	s.ticks += sortTicks * len(s.candidate)
	if !isAcceptable(total, s.currentScore, s.tolerance) {
		return
	}
	s.current, s.candidate, s.currentScore = s.candidate, s.current, total
	s.currentSequences, s.sequences = s.sequences, s.currentSequences
	if total.less(s.bestScore) {
		s.best, s.bestScore = append(s.best[:0], s.current...), total
	}
	if s.improvesBest(total) {
		s.storeBest(s.current, total.value)
	}
}
