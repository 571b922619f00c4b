package sequence

import (
	"cmp"
	"math"
	"slices"

	"github.com/cumulus-solver/cumulus/internal/algo/sequencing"
	"github.com/cumulus-solver/cumulus/internal/cp/engine"
	"github.com/cumulus-solver/cumulus/internal/cp/propagators/linear"
	"github.com/cumulus-solver/cumulus/internal/cp/resource"
)

// Rule names the inferences of the propagator.
const Rule = "sequence"

// ticksPerCall is the work of a search after which the engine can check its own budget.
const ticksPerCall = 500_000

// A Machine is a sequence of at most [sequencing.MaxJobs] jobs that other constraints enforce.
type Machine struct {
	Jobs []Job
	// Setups holds, by pair of families, the least time from a job to the next one, which is at most
	// [sequencing.MaxTime]. Gaps holds the least time to any later job.
	Setups, Gaps [][]int64
	// SetupTime, unless it is Zero, is at least the sum of the setups.
	SetupTime engine.View
}

// A Job has a positive duration if Presence is true. Its Height is unused.
type Job struct {
	resource.Task
	Family int
	// Before holds, by job, a literal that implies that this job is earlier, or False.
	Before []engine.Lit
}

// An Objective states that the sum of Terms is at most Total.
type Objective struct {
	Terms []linear.Term
	Total engine.View
}

type propagator struct {
	engine.EagerPropagator
	Machine
	links
	engine         *engine.Engine
	id             engine.PropagatorID
	objective      Objective
	hasShorterGaps bool

	// current is the problem under the current bounds, which reason implies. present lists its jobs.
	current sequencing.Problem
	present []int
	reason  []engine.Lit
	// searched is the problem of search, or nil after its end.
	searched *sequencing.Problem
	search   sequencing.Search
	// support is the last order that was found, as indices into supported.
	support, supported []int
	isAbandoned        bool
}

// Rule implements [engine.Propagator].
func (p *propagator) Rule() string { return Rule }

// Propagate implements [engine.Propagator].
func (p *propagator) Propagate() bool {
	e := p.engine
	if p.isAbandoned || !p.readProblem() || slices.Equal(p.present, p.supported) && p.current.IsSolution(p.support) {
		return true
	}
	if !p.isSearchCurrent() {
		p.searched = new(p.current)
		p.searched.Jobs = slices.Clone(p.current.Jobs)
		p.search.Start(p.searched)
	}
	status, ticks := p.search.Run(ticksPerCall)
	e.AddTicks(int(ticks))
	switch status {
	case sequencing.Running:
		e.Yield(p.id)
	case sequencing.Found:
		p.support, p.supported = p.search.Order, slices.Clone(p.present)
	case sequencing.Infeasible:
		return e.Fail(p.id, p.reason)
	case sequencing.Abandoned:
		p.isAbandoned, p.searched, p.search = true, nil, sequencing.Search{}
	}
	return true
}

func (p *propagator) isSearchCurrent() bool {
	a, b := p.searched, &p.current
	return a != nil && slices.Equal(a.Jobs, b.Jobs) && a.FinalCost == b.FinalCost && a.MaxCost == b.MaxCost && &a.Setups[0] == &b.Setups[0] &&
		a.CountsSetups == b.CountsSetups && a.MaxSetupTime == b.MaxSetupTime && a.SetupCost == b.SetupCost
}

// readProblem sets current, present and reason. It returns false if there is nothing to search.
func (p *propagator) readProblem() bool {
	e := p.engine
	e.AddTicks(200 + 4*len(p.Jobs)*(len(p.Jobs)+10) + 10*len(p.objective.Terms))
	p.readPresences()
	p.current.Jobs, p.current.FinalCost, p.current.MaxCost = p.current.Jobs[:0], p.readCost(p.finalLink), 0
	p.current.MaxSetupTime, p.current.SetupCost = 0, sequencing.Cost{}
	if p.current.CountsSetups {
		p.current.MaxSetupTime, p.current.SetupCost = e.Max(p.SetupTime), p.readCost(p.setupLink)
		p.reason = append(p.reason, p.SetupTime.AtMost(p.current.MaxSetupTime))
	}
	hasCosts := p.current.FinalCost.Weight > 0 || p.current.SetupCost.Weight > 0
	earliest, latest := int64(math.MaxInt64), int64(math.MinInt64)
	for _, j := range p.present {
		job := p.readJob(j)
		p.current.Jobs, hasCosts = append(p.current.Jobs, job), hasCosts || job.Weight > 0
		earliest, latest = min(earliest, job.Release), max(latest, job.Deadline, job.Release+job.Duration)
	}
	if total := p.objective.Total; hasCosts {
		p.current.MaxCost, p.reason = e.Max(total), append(p.reason, total.AtMost(e.Max(total)))
		for _, t := range p.objective.Terms {
			p.current.MaxCost, p.reason = p.current.MaxCost-t.Coefficient*e.Min(t.View), append(p.reason, t.View.AtLeast(e.Min(t.View)))
		}
	}
	return len(p.present) > 1 && latest-earliest <= sequencing.MaxTime
}

// readPresences lists the present jobs, selects the setups, and starts the reason.
func (p *propagator) readPresences() {
	e := p.engine
	p.present, p.reason, p.current.Setups = p.present[:0], p.reason[:0], p.Gaps
	isUndecided := func(job Job) bool { return !e.IsTrue(job.Presence) && !e.IsFalse(job.Presence) }
	usesSetups := (p.hasShorterGaps || p.SetupTime != engine.Zero) && !slices.ContainsFunc(p.Jobs, isUndecided)
	p.current.CountsSetups = usesSetups && p.SetupTime != engine.Zero
	if usesSetups {
		p.current.Setups = p.Setups
	}
	for j, job := range p.Jobs {
		if e.IsTrue(job.Presence) {
			p.present, p.reason = append(p.present, j), append(p.reason, job.Presence)
		} else if usesSetups {
			p.reason = append(p.reason, job.Presence.Not())
		}
	}
}

// readJob returns job j at its least duration, and adds its bounds to the reason.
func (p *propagator) readJob(j int) sequencing.Job {
	e, t := p.engine, &p.Jobs[j]
	job := sequencing.Job{Family: t.Family, Duration: max(1, e.Min(t.Duration)), Release: t.Origin.Min(e), Cost: p.readCost(p.jobLinks[j])}
	job.Deadline = t.Origin.Max(e) + job.Duration
	p.reason = append(p.reason, t.Origin.AtLeast(job.Release), t.Origin.AtMost(t.Origin.Max(e)), t.Duration.AtLeast(e.Min(t.Duration)))
	for k, i := range p.present {
		// An order that the windows imply is omitted, to keep the reason short.
		if before := p.Jobs[i].Before[j]; p.predecessors[j]>>i&1 != 0 {
			job.Predecessors |= 1 << k
		} else if e.IsTrue(before) && p.Jobs[i].Origin.Max(e) >= job.Release+job.Duration {
			job.Predecessors, p.reason = job.Predecessors|1<<k, append(p.reason, before)
		}
	}
	return job
}

// readCost returns the amount by which an end would raise the linked term above its lower bound.
func (p *propagator) readCost(l link) sequencing.Cost {
	if l.Coefficient == 0 || !p.engine.IsTrue(l.guard) {
		return sequencing.Cost{}
	}
	if l.guard != engine.True {
		p.reason = append(p.reason, l.guard)
	}
	return sequencing.Cost{Weight: l.Coefficient, Due: p.engine.Min(l.View) - l.lag}
}

// A Brancher makes the decisions that turn the orders of the machines into a schedule.
type Brancher struct {
	engine      *engine.Engine
	propagators []*propagator
	// jobs holds the jobs of all machines, longest first.
	jobs []Job
}

// Post adds a propagator for each machine. The engine must already have all other constraints.
func Post(e *engine.Engine, machines []Machine, objective Objective) *Brancher {
	b, network := &Brancher{engine: e}, newNetwork(e)
	for _, m := range machines {
		p := &propagator{Machine: m, engine: e, objective: objective, links: network.findLinks(m, objective.Terms)}
		p.hasShorterGaps = !slices.EqualFunc(m.Setups, m.Gaps, slices.Equal)
		p.id = e.RegisterPropagator(p, engine.LowestPriority)
		e.SubscribeToAll(p.id)
		b.propagators, b.jobs = append(b.propagators, p), append(b.jobs, m.Jobs...)
	}
	slices.SortStableFunc(b.jobs, func(x, y Job) int { return cmp.Compare(e.Min(y.Duration), e.Min(x.Duration)) })
	return b
}

// IsAbandoned reports whether the search of some machine has exceeded its memory.
func (b *Brancher) IsAbandoned() bool {
	return slices.ContainsFunc(b.propagators, func(p *propagator) bool { return p.isAbandoned })
}

// Decide makes jobs present, and then follows the order of each machine. It returns True at the end.
func (b *Brancher) Decide(int) engine.Lit {
	for _, job := range b.jobs {
		if b.isUnassigned(job.Presence) {
			return job.Presence
		}
	}
	for _, p := range b.propagators {
		if l := b.decideOrder(p); l != engine.True {
			return l
		}
	}
	for _, p := range b.propagators {
		for _, k := range p.support {
			if origin := p.Jobs[p.supported[k]].Origin; !b.engine.IsFixed(origin.View) {
				return origin.AtMost(origin.Min(b.engine))
			}
		}
	}
	return engine.True
}

// decideOrder returns an unassigned order literal of the support, nearest jobs first, or True.
func (b *Brancher) decideOrder(p *propagator) engine.Lit {
	for distance := 1; distance < len(p.support); distance++ {
		b.engine.AddTicks(4 * len(p.support))
		for k, later := range p.support[distance:] {
			if l := p.Jobs[p.supported[p.support[k]]].Before[p.supported[later]]; b.isUnassigned(l) {
				return l
			}
		}
	}
	return engine.True
}

func (b *Brancher) isUnassigned(l engine.Lit) bool {
	return !b.engine.IsTrue(l) && !b.engine.IsFalse(l)
}
