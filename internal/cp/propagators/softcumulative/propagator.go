package softcumulative

import (
	"slices"

	"github.com/cumulus-solver/cumulus/internal/algo/arith"
	"github.com/cumulus-solver/cumulus/internal/algo/loadcost"
	"github.com/cumulus-solver/cumulus/internal/cp/engine"
	"github.com/cumulus-solver/cumulus/internal/cp/propagators/linear"
	"github.com/cumulus-solver/cumulus/internal/cp/resource"
	"github.com/cumulus-solver/cumulus/model"
)

// Rule is the name of the propagators' inferences.
const Rule = "cost"

// ticksPerStep is the work of a step of [loadcost.Relaxation].
const ticksPerStep = 4

// A Constraint is a [model.SoftCumulative] on an engine.
type Constraint struct {
	// A task of a fixed duration may have its own End, or leave that unset.
	Tasks []resource.Task
	// Groups partitions Tasks.
	Groups   []loadcost.Group
	Capacity engine.View
	Periods  []model.Period
	Budget   []linear.Term
}

type propagator struct {
	Constraint
	*loadcost.Relaxation
	engine *engine.Engine
	id     engine.PropagatorID
	ascent *loadcost.Ascent
	// optimizesPrices is false for the propagator that keeps its multipliers at 0.
	optimizesPrices bool
	// position is the trail position of the bounds in Relaxation.
	position int
	// payload is the offset of the stored position and multipliers, or noPayload.
	payload uint32
	// maxBudget is the maximum of the budget at position.
	maxBudget int64

	// The state of an explanation. slack is the amount by which its bound may still fall.
	reason     []engine.Lit
	slack      int64
	penalized  []interval
	summands   []summand
	rootPrices []int64
}

const (
	noPayload = ^uint32(0)
	// noTask marks an inference on the budget, or a conflict.
	noTask = -1
)

// An inferenceKind says what an inference excludes of a task.
type inferenceKind uint64

const (
	absence inferenceKind = iota
	earliestStart
	latestStart
)

// Post enforces c, and takes ownership of its tasks. optimizesPrices adds the redundant propagator.
func Post(e *engine.Engine, c Constraint, optimizesPrices bool) {
	from, to, energy := int64(model.MaxValue), int64(-model.MaxValue), int64(0)
	for i := range c.Tasks {
		t := &c.Tasks[i]
		if t.End.View == engine.Zero {
			t.End = resource.Point{View: t.Origin.View, Offset: e.Min(t.Duration)}
		}
		if e.Max(t.Height) > 0 {
			from, to, energy = min(from, t.Origin.Min(e)), max(to, t.End.Max(e)), arith.AddProduct(energy, e.Max(t.Height), e.Max(t.Duration))
		}
	}
	newPropagator := func(cellCount int) *propagator {
		r := loadcost.New(c.Periods, from, to, energy, cellCount)
		r.Jobs, r.Groups = make([]loadcost.Job, len(c.Tasks)), slices.Clone(c.Groups)
		return &propagator{Constraint: c, Relaxation: r, engine: e, ascent: loadcost.NewAscent(r), rootPrices: make([]int64, len(c.Tasks))}
	}
	p := newPropagator(1)
	p.subscribe(e.RegisterPropagator(p, engine.LowPriority))
	if optimizesPrices {
		const minCellCount = 256
		p = newPropagator(max(minCellCount, len(c.Groups)))
		p.optimizesPrices = true
		p.subscribe(resource.Throttle(e, p, engine.LowestPriority, resource.Budget{BaseFraction: 0.1, Reward: 1}))
	}
}

func (p *propagator) subscribe(id engine.PropagatorID) {
	p.id = id
	resource.Resource{Tasks: p.Tasks, Limit: p.Constraint.Capacity}.Subscribe(p.engine, id)
	for _, t := range p.Tasks {
		p.engine.Subscribe(id, t.Presence.Not().View())
	}
	for _, term := range p.Budget {
		p.engine.Subscribe(id, term.View.Neg())
	}
}

func (p *propagator) Rule() string { return Rule }

// loadBounds fills the relaxation from the bounds at a trail position, and returns the result of BuildProfile.
func (p *propagator) loadBounds(position int) (violationTime int64) {
	e := p.engine
	p.position, p.maxBudget, p.Relaxation.Capacity = position, 0, e.MaxAt(p.Constraint.Capacity, position)
	for _, term := range p.Budget {
		p.maxBudget += term.Coefficient * e.MaxAt(term.View, position)
	}
	for i := range p.Tasks {
		t, j := &p.Tasks[i], &p.Jobs[i]
		j.IsPresent, j.IsAbsent = p.wasTrue(t.Presence), p.wasTrue(t.Presence.Not())
		j.Earliest, j.Duration, j.Height, j.MinEnd = e.MinAt(t.Origin.View, position), e.MinAt(t.Duration, position), e.MinAt(t.Height, position), -loadcost.Infinity
		j.Latest = max(j.Earliest, min(e.MaxAt(t.Origin.View, position), e.MaxAt(t.End.View, position)+t.End.Offset-j.Duration))
		if end := min(e.MinAt(t.End.View, position)+t.End.Offset, j.Earliest+e.RootMax(t.Duration)); end > j.Earliest+j.Duration {
			j.MinEnd = end
		}
	}
	p.StepCount += 6 * len(p.Tasks)
	return p.BuildProfile()
}

func (p *propagator) wasTrue(l engine.Lit) bool {
	return p.engine.IsTrue(l) && p.engine.MinAt(l.View(), p.position) >= l.Value()
}

// scaleBudget returns the largest scaled cost within a budget.
func (p *propagator) scaleBudget(budget int64) int64 {
	return p.Scale * min(max(budget, -1), p.MaxCost)
}

func (p *propagator) reportWork() {
	p.engine.AddTicks(ticksPerStep * p.StepCount)
	p.StepCount = 0
}

func (p *propagator) Propagate() bool {
	defer p.reportWork()
	e := p.engine
	if time := p.loadBounds(e.TrailLength()); time != loadcost.Infinity {
		return e.Fail(p.id, p.explainViolation(time))
	}
	// The search continues from the multipliers of the previous node.
	const rootIterationCount, nodeIterationCount, maxSteps = 300, 5, 10_000_000
	iterationCount, limit := 0, p.scaleBudget(p.maxBudget)
	if p.optimizesPrices && e.IsAtRoot() {
		iterationCount = rootIterationCount
	} else if p.optimizesPrices {
		iterationCount = nodeIterationCount
	}
	bound := p.ascent.Run(limit, iterationCount, maxSteps)
	if bound > limit {
		p.reason, p.slack = nil, bound-limit-1
		p.explainBound(noTask, engine.Zero)
		return e.Fail(p.id, p.reason)
	}
	p.payload = noPayload
	return e.IsConvergingSlowly() || p.raiseBudget(arith.CeilDiv(bound, p.Scale)) && p.filterTasks(limit-bound)
}

// infer stores what Explain needs. Explain overwrites the relaxation, but runs now only if infer fails.
func (p *propagator) infer(l engine.Lit, task int, kind inferenceKind) bool {
	e := p.engine
	if e.IsTrue(l) {
		return true
	}
	if p.payload == noPayload {
		p.payload = e.StorePayload(uint64(p.position))
		if p.optimizesPrices {
			e.StorePayload(p.ascent.Multipliers...)
		}
	}
	return e.Infer(l, p.id, e.StorePayload(uint64(p.payload), uint64(task), uint64(kind)))
}

func (p *propagator) raiseBudget(cost int64) bool {
	for _, term := range p.Budget {
		if cost >= 0 && !p.infer(term.View.AtLeast(p.engine.MaxAt(term.View, p.position)-(p.maxBudget-cost)/term.Coefficient), noTask, absence) {
			return false
		}
	}
	return true
}

// computeShare returns the part of the bound that the price of job j in group g replaces.
func computeShare(g *loadcost.Group, j *loadcost.Job) int64 {
	switch {
	case g.Cheapest != nil:
		return g.Cheapest.Cost
	case j.IsPresent:
		return j.Cost
	}
	return 0
}

func (p *propagator) filterTasks(slack int64) bool {
	for k := range p.Relaxation.Groups {
		g := &p.Relaxation.Groups[k]
		for i := g.From; i < g.To; i++ {
			if !p.filterTask(i, slack+computeShare(g, &p.Jobs[i])) {
				return false
			}
		}
	}
	return true
}

// filterTask excludes the starts that cost more than limit.
func (p *propagator) filterTask(i int, limit int64) bool {
	t, j := &p.Tasks[i], &p.Jobs[i]
	if j.IsAbsent || j.IsPresent && j.Earliest == j.Latest || j.Height*(j.End(j.Earliest)-j.Earliest)*p.MaxPrice <= limit {
		return true
	}
	first, last := p.TraceCost(j, j.Earliest, j.Latest, true).FindAffordable(j.Earliest, j.Latest, limit)
	if first > last {
		return p.infer(t.Presence.Not(), i, absence)
	}
	return !j.IsPresent || p.infer(t.Origin.AtLeast(first), i, earliestStart) && (last == j.Latest || p.infer(t.Origin.AtMost(last), i, latestStart))
}
