package timeindexed

import (
	"cmp"
	"context"
	"slices"

	"github.com/cumulus-solver/cumulus/internal/algo/arith"
	"github.com/cumulus-solver/cumulus/internal/algo/sliceutil"
	"github.com/cumulus-solver/cumulus/internal/algo/work"
	"github.com/cumulus-solver/cumulus/model"
)

// roundsPerWidth is the number of rounds of subgradient steps between two dynamic programs.
const roundsPerWidth = 2

// A Search solves a [Relaxation] in steps. It is not safe for concurrent use.
type Search struct {
	relaxation *Relaxation
	budget     *work.Budget
	// cutoff is the cost of the best schedule that respects the lags, or of the model's incumbent.
	cutoff int64
	// pending holds the subproblems that remain. The first is being solved.
	pending []*subproblem
	// closedBound is the least bound of a subproblem that ended without branching.
	closedBound int64
}

// A subproblem is the problem with narrower windows, and without its lags.
type subproblem struct {
	*problem
	bound int64
	// starts is its best schedule so far, which may violate lags, and cutoff the cost of that.
	starts []int
	cutoff int64
	// lagrangian is nil before the first step, which starts from parentMultipliers if they are set.
	lagrangian        *lagrangian
	parentMultipliers []float64
	roundCount, width int
}

// A Schedule is a solution of the relaxation.
type Schedule struct {
	// Origins holds the start of each task, as a lower bound on its origin.
	Origins []model.Lit
	// Objective is the model's objective if the relaxation is exact.
	Objective int64
}

// NewSearch returns a search that stops when ctx ends.
func (r *Relaxation) NewSearch(ctx context.Context) *Search {
	root := &subproblem{problem: &r.problem, cutoff: infinity}
	return &Search{relaxation: r, budget: work.NewBudget(ctx), cutoff: infinity, pending: []*subproblem{root}, closedBound: infinity}
}

// IsFinished reports whether further steps have no effect.
func (s *Search) IsFinished() bool { return len(s.pending) == 0 }

// ElapsedTicks returns the work so far, in ticks of about a nanosecond.
func (s *Search) ElapsedTicks() int64 { return s.budget.UsedSteps() }

// Bound returns a lower bound on the objective of the model's solutions below the cutoff of [Search.Step].
func (s *Search) Bound() int64 {
	bound := min(s.cutoff, s.closedBound)
	for _, sub := range s.pending {
		bound = min(bound, sub.bound)
	}
	return s.relaxation.constant + bound
}

// Step continues an unfinished search for objectives below cutoff. hint is an assignment of the model
// with about that objective. Step returns a schedule if it found a better one.
func (s *Search) Step(cutoff int64, hint model.Assignment) *Schedule {
	sub := s.pending[0]
	s.cutoff = min(s.cutoff, arith.AddProduct(cutoff, -1, s.relaxation.constant))
	if s.cutoff <= sub.cutoff {
		sub.starts, sub.cutoff = nil, s.cutoff
	}
	isAbandoned := sub.bound < sub.cutoff && !s.runRound(sub, hint)
	var schedule *Schedule
	if starts, cost := s.relaxation.repairSchedule(sub.starts); starts != nil && cost < s.cutoff {
		s.cutoff, schedule = cost, s.relaxation.convertStarts(starts, cost)
	}
	// A subproblem with an infeasible schedule below the cutoff must branch, so its optimum is of little use.
	mustBranch := sub.starts != nil && sub.cutoff < s.cutoff
	if !isAbandoned && sub.bound < sub.cutoff && (!mustBranch || sub.roundCount <= roundsPerWidth) {
		return schedule
	}
	s.pending[0], s.pending = nil, s.pending[1:]
	if isAbandoned || !mustBranch || !s.branch(sub) {
		s.closedBound = min(s.closedBound, sub.bound)
	}
	s.budget.Consume(10 * len(s.pending))
	slices.SortStableFunc(s.pending, func(a, b *subproblem) int { return cmp.Compare(a.bound, b.bound) })
	return schedule
}

// runRound improves the multipliers, and runs a wider dynamic program in some rounds. It reports
// false if a limit prevents further rounds.
func (s *Search) runRound(sub *subproblem, hint model.Assignment) bool {
	const (
		stepsPerRound, widthFactor = 20, 4
		maxStateCount              = 1 << 18 // the next width takes up to 100 MB
	)
	stepCount := stepsPerRound
	if sub.lagrangian == nil {
		if sub.cutoff > sub.computeMaxCutoff() || sub.computeHorizon()*len(sub.jobs) > 2*maxNodeCount {
			return false
		}
		sub.lagrangian = newLagrangian(newTimeGraph(sub.problem, sub.cutoff, s.budget), sub.cutoff, s.relaxation.readStarts(hint))
		for j, multiplier := range sub.parentMultipliers {
			sub.lagrangian.ascent.point[j] = multiplier * float64(sub.lagrangian.scale)
		}
		stepCount, sub.width = 1, 1
	}
	l := sub.lagrangian
	l.optimize(stepCount, sub.cutoff)
	if s.budget.Cancelled() {
		return false
	}
	sub.bound, sub.roundCount = max(sub.bound, min(l.getBound(), sub.cutoff)), sub.roundCount+1
	if sub.bound >= sub.cutoff {
		return true
	}
	l.removeCostlyNodes(sub.cutoff)
	if sub.roundCount%roundsPerWidth != 1 {
		return true
	}
	result := l.searchSubsets(sub.width, sub.cutoff)
	if s.budget.Cancelled() {
		return false
	}
	if result.starts != nil {
		sub.starts, sub.cutoff = result.starts, result.cost
	}
	sub.bound, sub.width = max(sub.bound, result.bound), widthFactor*sub.width
	return result.stateCount <= maxStateCount
}

// branch adds subproblems that cover sub. It reports false if that is impossible.
func (s *Search) branch(sub *subproblem) bool {
	const maxPendingCount = 1 << 12
	children := sub.splitProblem()
	if children == nil || len(s.pending) >= maxPendingCount {
		return false
	}
	multipliers := sliceutil.Map(sub.lagrangian.bestMultipliers[:len(sub.jobs)], func(m float64) float64 { return m / float64(sub.lagrangian.scale) })
	for _, p := range children {
		if p != nil {
			s.pending = slices.Insert(s.pending, 0, &subproblem{problem: p, bound: sub.bound, cutoff: infinity, parentMultipliers: multipliers})
		}
	}
	return true
}

// splitProblem returns problems that exclude the best schedule, of which the infeasible ones are nil.
func (sub *subproblem) splitProblem() []*problem {
	g := sub.lagrangian.timeGraph
	l, isViolated := sub.findViolatedLag(sub.starts)
	j, start := &sub.jobs[l.to], sub.starts[l.to]
	invalid := g.findInvalidDeferrals(sub.starts)
	switch latest := j.deadline - j.duration; {
	case isViolated && g.deferrable.has(l.to) && start+j.duration <= g.lastEnds[l.to]:
		return sub.splitWindow(l.to, g.lastEnds[l.to]-j.duration+1) // the job is either deferred or not deferrable
	case !invalid.isEmpty():
		child := *sub.problem
		child.undeferrable = child.undeferrable.unite(invalid)
		return []*problem{&child}
	case !isViolated:
		return nil
	case sub.starts[l.from]+l.distance > latest:
		return []*problem{sub.restrictStart(l.to, j.release, latest)} // this propagates the lag
	default:
		return sub.splitWindow(l.to, (sub.starts[l.from]+l.distance+start+1)/2)
	}
}

// splitWindow returns the problems in which job j starts from middle on and before it, or nil if one equals p.
func (p *problem) splitWindow(j, middle int) []*problem {
	earliest, latest := p.jobs[j].release, p.jobs[j].deadline-p.jobs[j].duration
	if middle <= earliest || middle > latest {
		return nil
	}
	return []*problem{p.restrictStart(j, middle, latest), p.restrictStart(j, earliest, middle-1)}
}
