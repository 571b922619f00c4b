package heuristic

// How a [Search] divides its work if the problem has placement costs. The other searches then
// minimise the regular objective, which omits those costs, and propose their schedules.

import (
	"context"
	"math"
	"slices"

	"github.com/cumulus-solver/cumulus/internal/algo/arith"
	"github.com/cumulus-solver/cumulus/internal/problem"
)

// A costDriver holds the state of a [Search] with a [costSearch].
type costDriver struct {
	*costSearch
	isStarted bool
	// knownValue is the least objective that was returned or imported. imported waits for the next run.
	knownValue int64
	imported   problem.Schedule
	proposers  []*proposer
}

// A proposer searches the regular objective between the runs of the cost search.
type proposer struct {
	*Search
	// proposal waits for the next run.
	proposal problem.Schedule
	// credit is the work owed to it. It gets 1/divisor of the length of each run.
	credit, divisor int64
}

// addCostSearch gives s, which searches p without its placement costs, the search that includes them.
func (s *Search) addCostSearch(ctx context.Context, p *problem.Problem, seed uint64) {
	c := newCostSearch(p, s.workBudget, s.rng)
	if c == nil {
		return
	}
	s.costs = &costDriver{costSearch: c, knownValue: math.MaxInt64, proposers: []*proposer{{Search: s, divisor: 1}}}
	if len(p.Terms) > 0 && slices.ContainsFunc(p.Resources, func(r problem.Resource) bool { return r.MaxOverload > 0 }) {
		if nominal := New(ctx, omitOverloads(omitPlacementCosts(p)), seed); nominal != nil {
			s.costs.proposers = append(s.costs.proposers, &proposer{Search: nominal, divisor: 1})
		}
	}
}

func omitPlacementCosts(p *problem.Problem) *problem.Problem {
	regular := *p
	regular.Baselines, regular.Tariffs, regular.SetupPrice = nil, nil, 0
	return &regular
}

// omitOverloads lowers the capacities of p, which it changes, to those without a price, or to the largest demand.
func omitOverloads(p *problem.Problem) *problem.Problem {
	p.Resources = slices.Clone(p.Resources)
	for r := range p.Resources {
		p.Resources[r].MaxCapacity -= p.Resources[r].MaxOverload
	}
	for _, t := range p.Tasks {
		for _, o := range t.Options {
			for _, demand := range o.Demands {
				p.Resources[demand.Index].MaxCapacity = max(p.Resources[demand.Index].MaxCapacity, demand.Quantity)
			}
		}
	}
	for i := range p.Resources {
		if r := &p.Resources[i]; r.MaxOverload > 0 {
			r.MinCapacity, r.Calendar = r.MaxCapacity, slices.Clone(r.Calendar)
			for k := range r.Calendar {
				r.Calendar[k].Height = min(r.Calendar[k].Height, r.MaxCapacity)
			}
		}
	}
	return p
}

// startCostSearch repairs the baseline, and adopts the first schedule of the other searches if that fails.
func (s *Search) startCostSearch() {
	c := s.costs
	if c.isStarted {
		return
	}
	c.isStarted = true
	if c.source.Baselines != nil {
		c.repairBaseline()
	}
	if c.imported.Start != nil {
		c.adoptSchedule(c.imported)
		c.imported = problem.Schedule{}
	}
	if c.bestScore.isValid() {
		s.importRegular(c.bestSchedule, c.regularValue)
	} else if schedule, found := s.findFirstRegular(); found && c.source.HasPlacementCosts() {
		c.adoptSchedule(schedule)
	}
	s.tickLimit = s.workBudget.UsedSteps()
}

// reportBest returns the best schedule of the cost search, and whether it is valid and better than all known ones.
func (c *costDriver) reportBest() (problem.Schedule, bool) {
	isBetter := c.bestScore.isValid() && c.bestScore.value < c.knownValue
	if isBetter {
		c.knownValue = c.bestScore.value
	}
	return c.bestSchedule, isBetter
}

func (s *Search) runWithCosts(work, lowerBound int64) (problem.Schedule, bool) {
	c := s.costs
	s.startCostSearch()
	hasCredit := func(p *proposer) bool { return p.credit > 0 }
	if i := slices.IndexFunc(c.proposers, hasCredit); i >= 0 {
		p := c.proposers[i]
		p.credit = arith.AddProduct(p.credit, -work, ticksPerUnit)
		schedule, found := p.runRegular(work, math.MinInt64)
		if found {
			p.proposal = schedule
		}
		// The cost search cannot represent every schedule.
		return schedule, found && (!c.bestScore.isValid() || schedule.Extension != nil)
	}
	s.tickLimit = arith.AddProduct(min(s.tickLimit, s.workBudget.UsedSteps()), work, ticksPerUnit)
	for !slices.ContainsFunc(c.proposers, hasCredit) && s.workBudget.UsedSteps() < s.tickLimit && s.workBudget.Consume(moveTicks) && (score{0, lowerBound}).less(c.bestScore) {
		if c.isRunOver() {
			c.adoptSchedules()
			c.startRun()
		} else {
			c.runSweep()
		}
		if c.isRunOver() {
			s.creditProposers()
		}
	}
	return c.reportBest()
}

// adoptSchedules adopts the waiting schedules. A proposer's share falls unless its proposal is close to the best.
func (c *costDriver) adoptSchedules() {
	const maxDivisor, closeDivisor = 32, 16
	if c.imported.Start != nil && (score{0, c.knownValue}).less(c.bestScore) {
		c.adoptSchedule(c.imported)
	}
	for _, p := range c.proposers {
		switch proposed := c.adoptSchedule(p.proposal); {
		case proposed == c.bestScore || !c.bestScore.isValid():
			p.divisor = 1
		case !proposed.isValid() || proposed.value-c.bestScore.value > c.bestScore.value/closeDivisor:
			p.divisor = min(2*p.divisor, maxDivisor)
		}
		p.proposal = problem.Schedule{}
	}
	c.imported = problem.Schedule{}
}

// creditProposers gives each proposer its share of the last run. s also gets the best schedule.
func (s *Search) creditProposers() {
	const minTicksPerTask = 20_000
	c := s.costs
	if c.bestScore.isValid() {
		s.importRegular(c.bestSchedule, c.regularValue)
	}
	for _, p := range c.proposers {
		p.credit += max(c.runLength, int64(minTicksPerTask*c.taskCount())) / p.divisor
	}
}
