package jobs

import (
	"context"
	"math"
	"math/rand/v2"

	"github.com/cumulus-solver/cumulus/internal/algo/arith"
	"github.com/cumulus-solver/cumulus/internal/algo/work"
	"github.com/cumulus-solver/cumulus/internal/problem"
)

// A method is one way to move jobs.
type method interface {
	// runStep makes one move.
	runStep()
	// importSolution passes it a solution that is better than all that it has found.
	importSolution([]placement)
}

// A Search runs one method on one shop. It is not safe for concurrent use.
type Search struct {
	*searchState
	method method
	// stepLimit is the budget's step count at which Run returns.
	stepLimit int64
}

// searchState is the part of a [Search] that its method uses.
type searchState struct {
	*instance
	rng    *rand.Rand
	budget *work.Budget
	// ticks is the work not yet charged to the budget.
	ticks int
	// bestValue is the objective of the best schedule found or imported. unreported holds that
	// schedule from when it is found until Run returns it.
	bestValue  int64
	unreported []placement
}

// New returns the searches that suit p, which run until ctx ends. The search of job orders comes first.
func New(ctx context.Context, p *problem.Problem, seed uint64) (orderSearch, insertionSearch *Search) {
	const maxTasks = 100_000 // one move takes linear time
	if len(p.Tasks) > maxTasks || len(p.Arcs) == 0 {
		return nil, nil
	}
	in := newInstance(p)
	if in == nil {
		return nil, nil
	}
	newState := func(stream uint64) *searchState {
		return &searchState{instance: in, rng: rand.New(rand.NewPCG(seed, stream)), budget: work.NewBudget(ctx), bestValue: math.MaxInt64}
	}
	state := newState(1)
	switch d := newOrderDecoder(state); {
	case d == nil:
	case in.isMaximum && !in.isFlexible:
		orderSearch = &Search{searchState: state, method: newIteratedGreedy(d)}
	default:
		orderSearch = &Search{searchState: state, method: newOrderAnnealing(d)}
	}
	if in.hasMaxWaits {
		state = newState(2)
		insertionSearch = &Search{searchState: state, method: newInsertionSearch(state)}
	}
	return orderSearch, insertionSearch
}

// Run resumes the search for work units of about a microsecond, or until its objective is at most
// lowerBound. It returns a schedule only if that is better than all those returned or imported before.
//
// Unless the context ends, the same calls give the same results.
func (s *Search) Run(work, lowerBound int64) (problem.Schedule, bool) {
	s.stepLimit = arith.AddProduct(min(s.stepLimit, s.budget.UsedSteps()), work, ticksPerUnit)
	for s.budget.UsedSteps() < s.stepLimit && s.budget.HasRemaining() && s.bestValue > lowerBound {
		s.method.runStep()
		s.budget.Consume(stepTicks + s.ticks)
		s.ticks = 0
	}
	placements := s.unreported
	if placements == nil {
		return problem.Schedule{}, false
	}
	s.unreported = nil
	return s.exportSchedule(placements), true
}

// Import submits a schedule from another search, with its objective.
func (s *Search) Import(schedule problem.Schedule, value int64) {
	if value < s.bestValue {
		s.bestValue, s.unreported = value, nil
		s.method.importSolution(s.importSchedule(schedule))
	}
}

// Objective returns the objective of the best schedule that was returned or imported.
func (s *Search) Objective() int64 { return s.bestValue }

// improvesBest reports whether a solution with this score should be passed to storeBest.
func (s *searchState) improvesBest(candidate score) bool {
	return candidate.excess == 0 && candidate.value < s.bestValue
}

func (s *searchState) storeBest(placements []placement, value int64) {
	s.bestValue, s.unreported = value, append(s.unreported[:0], placements...)
	s.ticks += slotTicks * len(placements)
}

// drawTolerance returns the increase of the objective that the Metropolis rule accepts next.
func (s *searchState) drawTolerance(temperature float64) float64 {
	return temperature * s.rng.ExpFloat64()
}

// isAcceptable reports whether candidate is better than current, or worse by at most tolerance.
func isAcceptable(candidate, current score, tolerance float64) bool {
	return candidate.excess < current.excess || (candidate.excess == current.excess && float64(candidate.value)-float64(current.value) <= tolerance)
}
