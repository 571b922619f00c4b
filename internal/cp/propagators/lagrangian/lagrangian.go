package lagrangian

import (
	"github.com/cumulus-solver/cumulus/internal/cp/engine"
	"github.com/cumulus-solver/cumulus/internal/cp/propagators/linear"
)

// Rule names the inferences of the propagator.
const Rule = "lagrangian"

// The limits of a [Problem]. They bound the size of a table, and prevent overflow.
const (
	MaxCapacity  = 1 << 11
	MaxTotalCost = 1 << 30
	MaxItemCount = 1 << 12
)

const (
	maxScaledCost = 1 << 40
	maxMultiplier = 1 << 44
	infiniteLoss  = 1 << 60
)

// NoBin is the bin of an option that has no weight.
const NoBin = -1

// A Problem is an assignment problem that other constraints of the engine enforce.
type Problem struct {
	// Items holds the options of each item. Exactly one of them is true.
	Items [][]Option
	// Bins holds the limits on the total weight in each bin. It must not be empty.
	Bins [][]Limit
	// MaxCost limits the total cost. It is ignored if all costs are 0.
	MaxCost Limit
	// Tradeoff, unless it is Zero, raises both the cost and the capacities. It is decided first.
	Tradeoff engine.View
}

// An Option has a non-negative cost and, unless Bin is [NoBin], a positive weight. The options of
// one item are in different bins.
type Option struct {
	Literal      engine.Lit
	Bin          int
	Weight, Cost int64
}

// A Limit requires that some total plus Terms is at most Bound.
type Limit struct {
	Terms []linear.Term
	Bound int64
}

type option struct {
	Option
	item     *item
	profit   int64
	isPacked bool
	// usage is a moving average of isPacked, which approximates the solution of the relaxation.
	usage                        float64
	inclusionLoss, exclusionLoss int64
}

type item struct {
	options []option
	// unassigned holds the options that are not false.
	unassigned []*option
	// fallback is the cheapest of those without a bin, or nil. Its cost bounds the multiplier.
	fallback                   *option
	multiplier, bestMultiplier int64
	direction                  float64
}

// A Propagator bounds a [Problem] once at each decision level above the root. Its first level should
// be an assumption that bounds the objective.
type Propagator struct {
	engine   *engine.Engine
	id       engine.PropagatorID
	items    []item
	bins     []knapsack
	maxCost  Limit
	tradeoff engine.View
	// costScale converts costs to the unit of the multipliers. It is 0 if there are no costs.
	costScale int64
	solver    knapsackSolver
	// unassigned holds the items without a true option, and slack their maximum scaled cost.
	unassigned []*item
	slack      int64
	reason     []engine.Lit
	// boundedLevel is the decision level of the last call, or 0 after a backtrack.
	boundedLevel int
}

// Post adds a propagator for problem.
func Post(e *engine.Engine, problem Problem) *Propagator {
	p := &Propagator{engine: e, maxCost: problem.MaxCost, tradeoff: problem.Tradeoff, solver: knapsackSolver{engine: e}}
	p.items = make([]item, len(problem.Items))
	var totalCost int64
	for i, options := range problem.Items {
		for _, o := range options {
			p.items[i].options, totalCost = append(p.items[i].options, option{Option: o, item: &p.items[i]}), totalCost+o.Cost
		}
	}
	if totalCost > 0 {
		p.costScale = maxScaledCost / totalCost
	}
	for _, limits := range problem.Bins {
		p.bins = append(p.bins, knapsack{limits: limits})
	}
	p.id = e.RegisterPropagator(p, engine.LowestPriority)
	e.SubscribeToAll(p.id)
	return p
}

// Rule implements [engine.Propagator].
func (p *Propagator) Rule() string { return Rule }

// Backtrack implements [engine.StatefulPropagator].
func (p *Propagator) Backtrack(int) { p.boundedLevel = 0 }

// CommitRoot implements [engine.StatefulPropagator].
func (p *Propagator) CommitRoot() {}

// Propagate implements [engine.Propagator].
func (p *Propagator) Propagate() bool {
	e := p.engine
	if e.Level() <= p.boundedLevel || e.IsConvergingSlowly() {
		return true
	}
	p.boundedLevel = e.Level()
	if !p.readState() {
		return true
	}
	gap := p.slack - p.optimizeMultipliers()
	for _, it := range p.unassigned {
		for i := range it.options {
			if o := &it.options[i]; it.multiplier > o.Cost*p.costScale && e.IsFalse(o.Literal) {
				p.reason = append(p.reason, o.Literal.Not())
			}
		}
	}
	if gap < 0 {
		return e.Fail(p.id, p.reason)
	}
	return p.excludeOptions(gap)
}

// readState computes the remaining problem, and starts the reason. It returns false if no item is
// unassigned, or if a capacity is out of range.
func (p *Propagator) readState() bool {
	p.reason, p.unassigned, p.slack = p.reason[:0], p.unassigned[:0], 0
	if p.costScale > 0 {
		p.slack = min(max(p.readLimit(p.maxCost), -1), maxScaledCost/p.costScale) * p.costScale
	}
	for i := range p.bins {
		bin := &p.bins[i]
		bin.options, bin.capacity = bin.options[:0], infiniteLoss
		for _, limit := range bin.limits {
			bin.capacity = min(bin.capacity, p.readLimit(limit))
		}
	}
	for i := range p.items {
		p.readItem(&p.items[i])
	}
	for i := range p.bins {
		bin := &p.bins[i]
		if bin.capacity < 0 || bin.capacity > MaxCapacity {
			return false
		}
		bin.equalsPrevious = i > 0 && bin.isEquivalent(&p.bins[i-1])
	}
	return len(p.unassigned) > 0
}

// readLimit returns the maximum total under limit, and adds the bounds that give it to the reason.
func (p *Propagator) readLimit(limit Limit) int64 {
	total := limit.Bound
	for _, t := range limit.Terms {
		total -= t.Coefficient * p.engine.Min(t.View)
		p.reason = append(p.reason, t.View.AtLeast(p.engine.Min(t.View)))
	}
	return total
}

func (p *Propagator) readItem(it *item) {
	e := p.engine
	e.AddTicks(8 * len(it.options))
	it.unassigned, it.fallback = it.unassigned[:0], nil
	for i := range it.options {
		o := &it.options[i]
		if e.IsTrue(o.Literal) {
			p.reason, p.slack = append(p.reason, o.Literal), p.slack-o.Cost*p.costScale
			if o.Bin != NoBin {
				p.bins[o.Bin].capacity -= o.Weight
			}
			return
		}
		if !e.IsFalse(o.Literal) {
			it.unassigned = append(it.unassigned, o)
		}
	}
	for _, o := range it.unassigned {
		if o.Bin != NoBin {
			p.bins[o.Bin].options = append(p.bins[o.Bin].options, o)
		} else if it.fallback == nil || o.Cost < it.fallback.Cost {
			it.fallback = o
		}
	}
	p.unassigned = append(p.unassigned, it)
}

// excludeOptions makes false each option whose selection raises the bound by more than gap.
func (p *Propagator) excludeOptions(gap int64) bool {
	e := p.engine
	for i := range p.bins {
		p.solver.computeLosses(&p.bins[i])
	}
	data := e.StorePayload(uint64(len(p.reason)))
	for _, l := range p.reason {
		e.StorePayload(uint64(l))
	}
	for _, it := range p.unassigned {
		var totalExclusionLoss int64
		for _, o := range it.unassigned {
			if o.Bin == NoBin {
				o.inclusionLoss = -o.profit
			}
			totalExclusionLoss += o.exclusionLoss
		}
		for _, o := range it.unassigned {
			if o.inclusionLoss+totalExclusionLoss-o.exclusionLoss > gap && !e.Infer(o.Literal.Not(), p.id, data) {
				return false
			}
		}
	}
	return true
}

// Explain implements [engine.Propagator].
func (p *Propagator) Explain(_ engine.Lit, data uint32, _ int, reason []engine.Lit) []engine.Lit {
	payload := p.engine.Payload(data)
	for _, l := range payload[1:][:payload[0]] {
		reason = append(reason, engine.Lit(l))
	}
	return reason
}
