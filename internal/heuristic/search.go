package heuristic

import (
	"context"
	"math"
	"math/rand/v2"
	"sync"

	"github.com/cumulus-solver/cumulus/internal/algo/arith"
	"github.com/cumulus-solver/cumulus/internal/algo/work"
	"github.com/cumulus-solver/cumulus/internal/problem"
	"github.com/cumulus-solver/cumulus/internal/problem/merge"
)

// A Search looks for good schedules of one problem. It is not safe for concurrent use.
type Search struct {
	*instance
	// merged is the problem that is searched. The exported methods convert its schedules.
	merged     *merge.Merged
	rng        *rand.Rand
	workBudget *work.Budget
	// main uses the maximum capacities. capacities is nil unless some have a price.
	main       *solver
	capacities *capacitySearch
	// auxiliary is created once the annealing has started, which sets triedAuxiliary. isAuxiliaryBest is set
	// while the best schedule comes from it.
	auxiliary                       *auxiliarySolver
	triedAuxiliary, isAuxiliaryBest bool
	// relaxed is created in the first run. It stays nil unless the requirements suit it.
	relaxed *relaxedSolver
	// shopSearches is filled on demand, by addShopSearches.
	shopSearches
	addShopSearches func()
	runCount        int
	// costs is nil unless the problem has placement costs, or a baseline that First has yet to repair.
	// All other fields ignore those costs.
	costs *costDriver
	// tickLimit is the work up to which Run may continue.
	tickLimit int64

	// best is the best schedule found or imported, value its objective, and peaks its capacities.
	best  problem.Schedule
	value int64
	peaks []int64
	// unmerged is set if best was reduced from this schedule, whose extensions it lacks.
	unmerged problem.Schedule
	// unreported is set if best was found here and has not been returned yet.
	unreported bool
	// importPending is set if best has yet to be added to the population.
	importPending bool
}

// New prepares a search that stops when ctx ends. It returns nil if the problem evidently has no
// schedule.
func New(ctx context.Context, p *problem.Problem, seed uint64) *Search {
	original := omitPlacementCosts(p)
	merged := merge.Merge(original)
	source := merged.Problem
	s := &Search{merged: merged, rng: rand.New(rand.NewPCG(seed, 0)), workBudget: work.NewBudget(ctx), value: math.MaxInt64}
	s.instance = newInstance(source, s.workBudget)
	if s.instance == nil || s.workBudget.Cancelled() {
		return nil
	}
	d := newDecoder(s.instance, listMaxCapacities(source), s.workBudget, s.rng)
	if d == nil {
		return nil
	}
	s.addShopSearches = sync.OnceFunc(func() { s.shopSearches = newShopSearches(ctx, original, s.expandRequirements(), seed) })
	s.main, s.capacities = newSolver(d), newCapacitySearch(s)
	if p.Baselines != nil || p.HasPlacementCosts() {
		s.addCostSearch(ctx, p, seed)
	}
	return s
}

// First returns the best schedule so far, which is the repaired baseline or comes from a priority
// rule if there is none. It reports false if a few attempts fail.
func (s *Search) First() (problem.Schedule, bool) {
	if c := s.costs; c != nil {
		s.startCostSearch()
		if schedule, _ := c.reportBest(); c.bestScore.isValid() {
			return schedule, true
		}
	}
	return s.findFirstRegular()
}

func (s *Search) findFirstRegular() (problem.Schedule, bool) {
	const attempts = 4
	for attempt := 0; attempt < attempts && !s.main.best.isValid() && s.workBudget.HasRemaining(); attempt++ {
		s.main.geneticSearch.runStep()
	}
	s.tickLimit = s.workBudget.UsedSteps()
	s.collectBest(s.main)
	s.unreported = false
	return s.expandBest(), s.value < math.MaxInt64
}

// Run resumes the search for work units of about a microsecond, or until the objective is at most
// lower. It returns a schedule only if that is better than all returned or imported ones.
//
// A pass is never interrupted; its excess work is charged to the next calls. Unless the context
// ends, the same calls give the same results.
func (s *Search) Run(work, lowerBound int64) (problem.Schedule, bool) {
	if s.costs != nil && s.costs.source.HasPlacementCosts() {
		return s.runWithCosts(work, lowerBound)
	}
	s.costs = nil
	return s.runRegular(work, lowerBound)
}

func (s *Search) runRegular(work, lowerBound int64) (problem.Schedule, bool) {
	s.runCount++
	if s.runCount == 1 {
		s.addShopSearches()
		s.relaxed = s.newRelaxedSolver()
		s.shareBest()
	}
	kind := s.selectSearch()
	schedule, found := s.runSearch(kind, work, lowerBound)
	if found {
		s.leader = kind
	}
	return schedule, found
}

func (s *Search) runListSearch(work, lowerBound int64) (problem.Schedule, bool) {
	s.tickLimit = arith.AddProduct(min(s.tickLimit, s.workBudget.UsedSteps()), work, ticksPerUnit)
	for s.workBudget.UsedSteps() < s.tickLimit && s.workBudget.HasRemaining() && s.value > lowerBound {
		s.runStep()
	}
	if !s.unreported {
		return problem.Schedule{}, false
	}
	s.unreported = false
	s.shareBest()
	return s.merged.Expand(s.best), true
}

// expandBest returns the best schedule as one of the original problem.
func (s *Search) expandBest() problem.Schedule {
	if s.unmerged.Start != nil {
		return s.unmerged
	}
	return s.merged.Expand(s.best)
}

func (s *Search) runStep() {
	const overheadTicks = 100
	s.workBudget.Consume(overheadTicks)
	switch {
	case s.capacities != nil && s.peaks != nil && (len(s.source.Terms) == 0 || s.capacities.elapsedTicks < s.main.elapsedTicks):
		if candidate := s.capacities.runStep(); candidate != nil {
			s.collectBest(candidate)
		}
		return
	case s.importPending:
		s.main.importSchedule(s.best)
		s.importPending = false
	case s.relaxed != nil:
		s.runStepWithRelaxation()
	case s.isAuxiliaryDue():
		s.runAuxiliaryStep()
	default:
		s.runMainStep()
	}
	s.collectBest(s.main)
}

// collectBest adopts the solver's best solution if it improves on the best schedule.
func (s *Search) collectBest(from *solver) {
	if from.reported || !from.best.isValid() {
		return
	}
	from.reported = true
	s.workBudget.Consume(taskTicks * s.taskCount())
	value := s.source.Constant + s.computeCost(from.best)
	if s.capacities == nil && value >= s.value {
		return
	}
	schedule := s.exportSchedule(from.best)
	peaks := s.source.ComputePeaks(schedule)
	if s.capacities != nil {
		value += s.capacities.computePrice(peaks)
	}
	if value < s.value {
		s.best, s.unmerged, s.value, s.peaks, s.unreported = schedule, problem.Schedule{}, value, peaks, true
	}
}

// Reject reports that the last schedule violated a constraint outside the problem. The list search
// then accepts worse schedules again. The searches for shops cannot, and end.
func (s *Search) Reject() {
	s.value, s.main.best.value, s.shopSearches = math.MaxInt64, math.MaxInt64, shopSearches{}
	if c := s.costs; c != nil {
		c.knownValue, c.bestScore = math.MaxInt64, failedScore
	}
}

// Import passes a schedule that was found elsewhere, with its objective. If it is the best so far,
// it joins the population and Run returns only better ones.
func (s *Search) Import(schedule problem.Schedule, value int64) {
	switch c := s.costs; {
	case c == nil || !c.source.HasPlacementCosts():
		s.importRegular(schedule, value)
	case value < c.knownValue:
		c.imported, c.knownValue = schedule, value
	}
}

func (s *Search) importRegular(schedule problem.Schedule, value int64) {
	if value < s.value {
		s.importMerged(s.merged.Reduce(schedule), schedule, value)
	}
}

func (s *Search) importMerged(schedule, unmerged problem.Schedule, value int64) {
	if value < s.value {
		s.best, s.value, s.peaks, s.unreported, s.importPending = schedule, value, s.source.ComputePeaks(schedule), false, true
		s.unmerged = unmerged
		s.shareBest()
	}
}

// Repair decodes a possibly invalid schedule in its own order and with its own options. Later
// calls search from the result.
func (s *Search) Repair(schedule problem.Schedule) {
	s.main.importSchedule(s.merged.Reduce(schedule))
	if s.costs != nil {
		s.costs.imported = schedule
	}
}
