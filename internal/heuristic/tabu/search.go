package tabu

import (
	"context"
	"math/rand/v2"

	"github.com/cumulus-solver/cumulus/internal/algo/arith"
	"github.com/cumulus-solver/cumulus/internal/algo/work"
	"github.com/cumulus-solver/cumulus/internal/problem"
)

// maxStallMoves is the number of moves without improvement after which a tabu search ends. With it
// a pool converges within seconds on hundreds of tasks; a lower value gives worse elites.
const maxStallMoves = 6000

// A Search minimises the length of one shop's schedule. It is not safe for concurrent use.
type Search struct {
	tabu   tabuSearch
	pool   pool
	budget *work.Budget
	// stepLimit is the budget's step count at which Run returns.
	stepLimit int64

	// runBest is the best schedule of the current tabu search, which ends after remainingMoves more
	// moves without improvement.
	runBest        *elite
	remainingMoves int64
	// initial is the start of the next tabu search. isImported is set if it came from Import.
	initial    problem.Schedule
	isImported bool

	// hasIncumbent is set if a schedule is known. Its length is the target plus 1.
	hasIncumbent bool
	// best is the last schedule that this search found. isUnreported is set until Run returns it.
	best         problem.Schedule
	isUnreported bool
}

// New prepares a search that runs until ctx ends. It returns nil unless:
//
//   - The problem is a shop; see [shop.Find].
//   - The precedences are acyclic, and let no task start before its predecessor does.
//   - The objective is the maximum of some starts or ends plus constants, or there is none.
func New(ctx context.Context, source *problem.Problem, seed uint64) *Search {
	p := newInstance(source)
	if p == nil {
		return nil
	}
	rng, taskCount := rand.New(rand.NewPCG(seed, 0)), len(p.options)
	s := &Search{
		tabu:   tabuSearch{graph: newGraph(p), rng: rng},
		pool:   pool{instance: p, rng: rng, capacity: initialCapacity},
		budget: work.NewBudget(ctx), initial: problem.NewSchedule(taskCount), best: problem.NewSchedule(taskCount),
	}
	s.tabu.target = p.computeMaxLength()
	return s
}

// Run resumes the search for work units of about a microsecond, or until its objective is at most
// lowerBound. It returns a schedule only if that is better than all those returned or imported
// before, and the next call overwrites it.
//
// Unless the context ends, the same calls give the same results.
func (s *Search) Run(work, lowerBound int64) (problem.Schedule, bool) {
	s.stepLimit = arith.AddProduct(min(s.stepLimit, s.budget.UsedSteps()), work, ticksPerUnit)
	for s.budget.UsedSteps() < s.stepLimit && s.budget.HasRemaining() && !s.hasReachedBound(lowerBound) {
		s.step()
		s.budget.Consume(s.tabu.ticks)
		s.tabu.ticks = 0
	}
	improved := s.isUnreported
	s.isUnreported = false
	return s.best, improved
}

// Import submits a schedule from another search. If it is the best so far, the search continues
// from it, and Run returns only better ones.
func (s *Search) Import(schedule problem.Schedule) {
	if length := s.tabu.lengthOf(schedule); length <= s.tabu.target {
		copy(s.initial.Start, schedule.Start)
		copy(s.initial.Option, schedule.Option)
		s.tabu.target, s.hasIncumbent, s.isImported = length-1, true, true
	}
}

// Objective returns the objective of the best schedule that was returned or imported.
func (s *Search) Objective() int64 {
	return arith.AddProduct(s.tabu.constant, s.tabu.weight, s.tabu.target+1)
}

// IsPlain reports whether the shop has neither setups nor calendars.
func (s *Search) IsPlain() bool { return !s.tabu.isTimed }

func (s *Search) hasReachedBound(lowerBound int64) bool {
	return s.hasIncumbent && (s.tabu.target < s.tabu.floor || s.Objective() <= lowerBound)
}

func (s *Search) step() {
	t := &s.tabu
	s.remainingMoves--
	if s.isImported || s.remainingMoves < 0 || !t.step() {
		s.restart()
	} else if t.length >= t.bestLength {
		return
	}
	if t.length <= t.target {
		t.saveSchedule(s.best)
		t.setTarget(t.lengthOf(s.best) - 1)
		s.hasIncumbent, s.isUnreported = true, true
	}
	s.runBest.copyFrom(t.graph)
	t.bestLength, s.remainingMoves = t.length, maxStallMoves
}

// restart adds the result of the current tabu search to the pool, and starts the next.
func (s *Search) restart() {
	taskCount := len(s.initial.Start)
	if s.runBest == nil {
		s.runBest = newElite(taskCount)
	} else {
		s.tabu.ticks += nodeTicks * taskCount * len(s.pool.elites)
		s.runBest = s.pool.addElite(s.runBest)
	}
	if !s.isImported {
		s.pool.generateInitial(s.initial)
	}
	s.isImported = false
	s.tabu.loadSchedule(s.initial)
	s.tabu.restart()
}
