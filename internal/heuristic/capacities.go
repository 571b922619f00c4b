package heuristic

import (
	"cmp"
	"math"
	"slices"

	"github.com/cumulus-solver/cumulus/internal/algo/arith"
)

// A capacityCandidate searches for a schedule under capacities that are cheaper than the best
// schedule's.
type capacityCandidate struct {
	*solver
	price int64
	// lateness caches [capacityCandidate.computeLateness] for the solution whose score is
	// cachedScore.
	lateness    int64
	cachedScore score
}

// A capacitySearch minimises the priced capacities. It keeps several candidates, and gives most
// work to those that are closest to a feasible schedule.
type capacitySearch struct {
	*Search
	// priced lists the resources with a price. minCapacities has a lower bound for every resource.
	priced        []int
	minCapacities []int64
	candidates    []*capacityCandidate
	// elapsedTicks is the work of all candidates, and improvedAt its value when the best price fell
	// to price.
	elapsedTicks, improvedAt, price int64
	// startedCount is the number of candidates started since then.
	startedCount int64
}

// newCapacitySearch returns nil if no capacity has a price.
func newCapacitySearch(s *Search) *capacitySearch {
	c := &capacitySearch{Search: s, price: math.MaxInt64}
	for r, resource := range s.source.Resources {
		if resource.Price > 0 {
			c.priced = append(c.priced, r)
		}
	}
	if len(c.priced) == 0 {
		return nil
	}
	c.minCapacities = s.computeMinCapacities()
	return c
}

// computeMinCapacities bounds each capacity by the largest demand, and by the mean load of the
// tasks that have a single option.
func (in *instance) computeMinCapacities() []int64 {
	minCapacities, energy := make([]int64, len(in.source.Resources)), make([]float64, len(in.source.Resources))
	var end int64
	for j := range int32(in.taskCount()) {
		o := &in.options[in.defaultOption(j)]
		end = max(end, o.deadline)
		for _, demand := range o.source.Demands {
			if !in.isFlexible(j) {
				energy[demand.Index] += float64(demand.Quantity) * float64(o.duration)
			}
		}
	}
	for _, o := range in.options {
		for _, demand := range o.source.Demands {
			minCapacities[demand.Index] = max(minCapacities[demand.Index], demand.Quantity)
		}
	}
	for r, resource := range in.source.Resources {
		minCapacities[r] = min(max(minCapacities[r], resource.MinCapacity, int64(math.Ceil(energy[r]/float64(max(end, 1))))), resource.MaxCapacity)
	}
	return minCapacities
}

func (c *capacitySearch) computePrice(capacities []int64) (price int64) {
	for _, r := range c.priced {
		price = arith.AddProduct(price, c.source.Resources[r].Price, capacities[r])
	}
	return price
}

// runStep advances a candidate or starts a new one. It returns that candidate's solver, or nil.
func (c *capacitySearch) runStep() *solver {
	before := c.workBudget.UsedSteps()
	defer func() { c.elapsedTicks += c.workBudget.UsedSteps() - before }()
	price := c.computePrice(c.peaks)
	if price < c.price {
		c.candidates = slices.DeleteFunc(c.candidates, func(cc *capacityCandidate) bool { return cc.price >= price })
		c.price, c.startedCount, c.improvedAt = price, 0, c.elapsedTicks
	}
	// The number of candidates, and the work of each, grow with the square root of the work since
	// the last improvement.
	const initialCandidateCount = 6 // candidates right after an improvement
	sweeps := float64(c.elapsedTicks-c.improvedAt) / float64(sweepTicksPerTask*c.taskCount())
	if len(c.candidates) == 0 || float64(c.startedCount) < initialCandidateCount*math.Sqrt(1+sweeps) {
		return c.startCandidate(price)
	}
	next := slices.MinFunc(c.candidates, compareCandidates)
	next.runStep()
	return next.solver
}

// sweepTicksPerTask is the typical work of a sweep.
const sweepTicksPerTask = 2000

// computePriority is the candidate's work so far, weighted by its lateness. The lowest runs next.
func (cc *capacityCandidate) computePriority() float64 {
	latenessFactor := 1.0
	if !cc.best.isValid() {
		latenessFactor += float64(cc.computeLateness()) / cc.timeScale()
	}
	return float64(cc.elapsedTicks+sweepTicksPerTask*int64(cc.taskCount())) * latenessFactor * latenessFactor
}

// computeLateness is the largest deadline violation in the candidate's best solution.
func (cc *capacityCandidate) computeLateness() (lateness int64) {
	if cc.best.score == failedScore {
		return infinity
	}
	if cc.cachedScore != cc.best.score {
		cc.cachedScore, cc.lateness = cc.best.score, 0
		for j, k := range cc.best.choice {
			cc.lateness = max(cc.lateness, cc.forwardFinish(cc.best, j)-cc.options[k].deadline)
		}
	}
	return cc.lateness
}

func compareCandidates(a, b *capacityCandidate) int {
	return cmp.Compare(a.computePriority(), b.computePriority())
}

// startCandidate creates a candidate with capacities cheaper than price, from the best schedule's
// order.
func (c *capacitySearch) startCandidate(price int64) *solver {
	const (
		setupTicks    = 300     // per task
		maxTasks      = 100_000 // over all candidates, to bound the memory
		maxCandidates = 32
	)
	c.workBudget.Consume(setupTicks)
	capacities := c.drawCapacities(price)
	c.startedCount++
	isKnown := slices.ContainsFunc(c.candidates, func(cc *capacityCandidate) bool { return slices.Equal(cc.capacities, capacities) })
	if isKnown || c.computePrice(capacities) >= price {
		return nil
	}
	c.workBudget.Consume(setupTicks * c.taskCount())
	d := newDecoder(c.instance, capacities, c.workBudget, c.rng)
	if d == nil {
		return nil
	}
	cc := &capacityCandidate{solver: &solver{geneticSearch: newGeneticSearch(d), isRefinement: true}, price: c.computePrice(capacities)}
	cc.geneticSearch.runStep()
	cc.importSchedule(c.best)
	if len(c.candidates) >= min(maxCandidates, 1+maxTasks/c.taskCount()) {
		worst := slices.MaxFunc(c.candidates, func(a, b *capacityCandidate) int { return cmp.Compare(a.computeLateness(), b.computeLateness()) })
		c.candidates = slices.DeleteFunc(c.candidates, func(cc *capacityCandidate) bool { return cc == worst })
	}
	c.candidates = append(c.candidates, cc)
	return cc.solver
}

// drawCapacities returns random capacities that are likely to cost less than price. The first draws
// bisect toward the lower bounds; later ones trade one capacity for another.
func (c *capacitySearch) drawCapacities(price int64) []int64 {
	capacities := slices.Clone(c.main.capacities)
	from := c.peaks
	const bisectionCount = 5
	if c.startedCount >= bisectionCount && len(c.candidates) > 0 && c.rng.IntN(2) == 0 {
		from = slices.MinFunc(c.candidates, compareCandidates).capacities
	}
	var fraction float64
	if c.startedCount < bisectionCount {
		fraction = math.Exp2(-float64(c.startedCount))
	}
	for _, r := range c.priced {
		capacities[r] = max(from[r]-int64(fraction*float64(from[r]-c.minCapacities[r])), c.minCapacities[r])
	}
	if fraction > 0 {
		return capacities
	}
	resources := c.source.Resources
	down, up := c.priced[c.rng.IntN(len(c.priced))], c.priced[c.rng.IntN(len(c.priced))]
	// Reductions of every magnitude are tried, since capacities may be in the billions.
	reduction := capacities[down] - c.minCapacities[down]
	for reduction > 1 && c.rng.IntN(8) != 0 {
		reduction = (reduction + 1) / 2
	}
	capacities[down] -= reduction
	// Any saving beyond one unit of price goes to other capacities.
	for _, r := range [2]int{up, c.priced[c.rng.IntN(len(c.priced))]} {
		if saving := price - 1 - c.computePrice(capacities); saving > 0 && r != down {
			capacities[r] = min(capacities[r]+saving/resources[r].Price, resources[r].MaxCapacity)
		}
	}
	return capacities
}
