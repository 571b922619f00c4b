package tabu

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/cumulus-solver/cumulus/internal/algo/arith"
	"github.com/cumulus-solver/cumulus/internal/algo/work"
	"github.com/cumulus-solver/cumulus/internal/problem"
)

// A SumSearch minimises a sum of terms on the graph of a [Search]. Each term has its own critical
// path, and tails cannot estimate a move. So it applies one random move on such a path at a time, and
// undoes it unless the Metropolis rule accepts it. It is not safe for concurrent use.
type SumSearch struct {
	*graph
	terms     []problem.Term
	rng       *rand.Rand
	budget    *work.Budget
	stepLimit int64

	// value is the objective of the graph, and costlyTasks lists a task that determines each term above its floor.
	value             int64
	costlyTasks, path []int32
	// trialTasks is costlyTasks for the move that is being evaluated.
	trialTasks []int32
	// The current cooling run has made moveCount of runLength moves.
	moveCount, runLength        int
	maxTemperature, temperature float64

	// best is the best schedule found or imported. isUnreported is set until Run returns it.
	best         problem.Schedule
	bestValue    int64
	isUnreported bool
}

// NewSumSearch is [New] for several terms. It returns nil without precedences, or unless each charge
// grows with time. The search begins with the first schedule that is imported.
func NewSumSearch(ctx context.Context, source *problem.Problem, seed uint64) *SumSearch {
	const temperatureFactor = 0.4
	if len(source.Terms) < 2 || len(source.Arcs) == 0 {
		return nil
	}
	var totalRate, totalDuration float64
	for _, term := range source.Terms {
		if term.Weight <= 0 || slices.ContainsFunc(term.Charges, func(c problem.Charge) bool { return c.Slope <= 0 || c.Step }) {
			return nil
		}
		totalRate += float64(term.Weight) * float64(term.Charges[0].Slope)
	}
	// Without terms, the length of a graph is the time by which it misses the deadlines.
	constraints := *source
	constraints.Terms = nil
	in := newInstance(&constraints)
	if in == nil {
		return nil
	}
	for _, options := range in.options {
		totalDuration += float64(options[0].duration)
	}
	return &SumSearch{
		graph: newGraph(in), terms: source.Terms, rng: rand.New(rand.NewPCG(seed, 0)), budget: work.NewBudget(ctx),
		best: problem.NewSchedule(len(in.options)), bestValue: math.MaxInt64,
		maxTemperature: temperatureFactor * totalDuration / float64(len(in.options)) * totalRate,
	}
}

// Run is [Search.Run].
func (s *SumSearch) Run(work, lowerBound int64) (problem.Schedule, bool) {
	s.stepLimit = arith.AddProduct(min(s.stepLimit, s.budget.UsedSteps()), work, ticksPerUnit)
	for s.budget.UsedSteps() < s.stepLimit && s.bestValue > lowerBound && len(s.costlyTasks) > 0 && s.budget.Consume(s.ticks) {
		s.ticks = moveTicks
		s.step()
	}
	improved := s.isUnreported
	s.isUnreported = false
	return s.best, improved
}

// Import submits a schedule from another search. The search continues from it if it is the best so far.
func (s *SumSearch) Import(schedule problem.Schedule, value int64) {
	if value < s.bestValue {
		copy(s.best.Start, schedule.Start)
		copy(s.best.Option, schedule.Option)
		s.bestValue = value
		s.restoreBest()
	}
}

// Objective returns the objective of the best schedule that was returned or imported.
func (s *SumSearch) Objective() int64 { return s.bestValue }

func (s *SumSearch) restoreBest() {
	s.loadSchedule(s.best)
	s.value = s.evaluateGraph()
	s.costlyTasks, s.trialTasks = s.trialTasks, s.costlyTasks
}

// evaluateGraph returns the objective, or the maximum if a deadline is missed, and sets trialTasks.
func (s *SumSearch) evaluateGraph() int64 {
	heads, value := &s.directions[forward], s.constant
	s.trialTasks = s.trialTasks[:0]
	if s.length > s.target {
		return math.MaxInt64
	}
	for i := range s.terms {
		term, level, costlyTask := &s.terms[i], s.terms[i].Floor, s.sentinel
		for k := range term.Charges {
			c := &term.Charges[k]
			if amount := c.Evaluate(heads.startOf(c.Task), heads.end[c.Task]); amount > level {
				level, costlyTask = amount, c.Task
			}
		}
		if value += term.Weight * level; costlyTask != s.sentinel {
			s.trialTasks = append(s.trialTasks, costlyTask)
		}
		s.ticks += 2 * nodeTicks * len(term.Charges)
	}
	return value
}

func (s *SumSearch) step() {
	const minMovesPerTask, movesAtFullHeat, coolingInterval, finalHeat = 20, 16, 64, 0.1
	if s.moveCount >= s.runLength {
		s.moveCount, s.runLength = 0, max(minMovesPerTask*len(s.order), s.runLength+s.runLength/2)
		s.restoreBest()
	}
	if s.moveCount%coolingInterval == 0 {
		// A short run is cooler. movesAtFullHeat is per task and term.
		heat := min(1, math.Sqrt(float64(s.runLength)/float64(movesAtFullHeat*len(s.order)*len(s.terms))))
		s.temperature = heat * s.maxTemperature * math.Pow(finalHeat, float64(s.moveCount)/float64(s.runLength))
	}
	s.moveCount++
	m, found := s.drawMove()
	if !found {
		return
	}
	undo := move{m.task, s.option[m.task], s.position[m.task]}
	s.applyMove(m)
	value := s.evaluateGraph()
	if float64(value)-float64(s.value) > s.temperature*s.rng.ExpFloat64() {
		s.applyMove(undo)
		return
	}
	s.value, s.costlyTasks, s.trialTasks = value, s.trialTasks, s.costlyTasks
	if value < s.bestValue {
		s.saveSchedule(s.best)
		s.bestValue, s.isUnreported = value, true
	}
}

// drawMove selects a task on the critical path of a random term, and moves it earlier or to another machine.
func (s *SumSearch) drawMove() (m move, found bool) {
	const furtherShiftInterval = 3
	if len(s.costlyTasks) == 0 {
		return move{}, false
	}
	s.tracePathTo(s.costlyTasks[s.rng.IntN(len(s.costlyTasks))])
	if len(s.path) == 0 {
		return move{}, false
	}
	heads, task := &s.directions[forward], s.path[s.rng.IntN(len(s.path))]
	m = move{task, s.rng.Int32N(int32(len(s.options[task]))), s.position[task]}
	switch machine := s.options[task][m.option].machine; {
	case machine == noMachine:
		return m, m.option != s.option[task]
	case machine != s.machineOf(task):
		m.position = heads.countEndedBy(s.sequences[machine], heads.end[task]-s.rng.Int64N(1+heads.end[task]-heads.computeReadyTime(task)))
		previous, next := s.findNeighbours(s.sequences[machine], m.position)
		return m, s.canFollow(forward, task, previous) && s.canFollow(backward, task, next)
	case m.option != s.option[task] || m.position == 0:
		return m, m.option != s.option[task]
	}
	sequence := s.sequences[s.machineOf(task)]
	for m.position--; m.position > 0 && heads.end[sequence[m.position-1]] > heads.computeReadyTime(task) && s.rng.IntN(furtherShiftInterval) == 0; {
		m.position--
	}
	return m, s.canFollow(backward, task, sequence[m.position])
}

// tracePathTo lists the tasks on a critical path to task that wait for their machine or have several options.
func (s *SumSearch) tracePathTo(task int32) {
	heads := &s.directions[forward]
	for s.path = s.path[:0]; task != s.sentinel; {
		n, ready, previous := &heads.nodes[task], heads.computeReadyTime(task), s.sentinel
		freeTime := heads.end[n.machine]
		if s.isTimed {
			freeTime = s.computeFreeTime(forward, n.machine, freeTime, &s.timedOptions[forward][task])
		}
		if freeTime > ready || len(s.options[task]) > 1 {
			s.path = append(s.path, task)
		}
		for _, l := range heads.links[task] {
			if heads.computeLinkBound(l, n.duration) == ready {
				previous = l.other
			}
		}
		if task = previous; freeTime > ready {
			task = n.machine
		}
		s.ticks += pathTicks
	}
}
