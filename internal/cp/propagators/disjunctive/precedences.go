package disjunctive

// Detectable precedences.
//
// Rule: the origin of a task is at least the earliest completion time of its predecessors, run in
// sequence. The order literals represent every precedence that the bounds imply, and those that the
// search has decided or learnt.
//
// Explanation: a subset of the predecessors, their order literals, and a common lower bound on
// their origins, as weak as their durations allow.
//
// Cost: O(n²), the number of literals.
//
// Source: Vilím, "O(n log n) filtering algorithms for unary resource constraint".

import (
	"math"

	"github.com/cumulus-solver/cumulus/internal/cp/engine"
	"github.com/cumulus-solver/cumulus/internal/cp/resource"
)

type precedences struct {
	engine *engine.Engine
	id     engine.PropagatorID
	tasks  []resource.Task
	// before[i][j] is the literal that task j precedes task i.
	before     [][]engine.Lit
	byEarliest resource.Ranking
	// durations[i] is the minimum duration of task i, or 0 unless it is present.
	durations []int64
	// resourceID and constraintIDs identify the resource and the orders in a proof.
	resourceID    engine.ConstraintID
	constraintIDs map[engine.Lit]engine.ConstraintID
}

func (o *Orders) postPrecedences(r resource.Resource, before [][]engine.Lit, budget resource.Budget) {
	e, tasks := o.engine, r.Tasks
	p := &precedences{engine: e, tasks: tasks, before: before, byEarliest: resource.NewRanking(len(tasks)), durations: make([]int64, len(tasks))}
	p.resourceID, p.constraintIDs = r.ConstraintID, o.constraintIDs
	p.id = resource.Throttle(e, p, engine.NormalPriority, budget)
	for i, t := range tasks {
		e.Subscribe(p.id, t.Origin.View, t.Duration, t.Presence.View())
		for _, l := range before[i] {
			e.Subscribe(p.id, l.View())
		}
	}
}

func (p *precedences) Rule() string { return rule }

func (p *precedences) Propagate() bool {
	e, n := p.engine, len(p.tasks)
	if e.IsConvergingSlowly() {
		return true
	}
	e.AddTicks(20 + n*(10+2*n))
	p.byEarliest.Update(func(i int) int64 {
		t := &p.tasks[i]
		p.durations[i] = 0
		if e.IsTrue(t.Presence) {
			p.durations[i] = e.Min(t.Duration)
		}
		return t.Origin.Min(e)
	})
	for rank, current := range p.byEarliest {
		// The difference constraints have already moved each predecessor earlier in the ranking.
		from, end, before := int64(0), int64(math.MinInt64), p.before[current.Task]
		for _, other := range p.byEarliest[:rank] {
			if !e.IsTrue(before[other.Task]) || p.durations[other.Task] == 0 {
				continue
			}
			if other.Time >= end {
				from, end = other.Time, other.Time
			}
			end += p.durations[other.Task]
		}
		if end > current.Time && !e.Infer(p.tasks[current.Task].Origin.AtLeast(end), p.id, e.StorePayload(uint64(current.Task), uint64(from))) {
			return false
		}
	}
	return true
}

func (p *precedences) Explain(l engine.Lit, data uint32, position int, reason []engine.Lit) []engine.Lit {
	e, payload := p.engine, p.engine.Payload(data)
	current, from := int(payload[0]), int64(payload[1])
	e.AddTicks(20 * len(p.tasks))
	target := l.Value() + p.tasks[current].Origin.Offset
	// Reusing durations is safe: Explain runs during Propagate only on a conflict, which ends that
	// call.
	start := target
	for j := range p.tasks {
		t := &p.tasks[j]
		p.durations[j] = 0
		needed := start > from || start == target
		if needed && e.WasTrueAt(p.before[current][j], position) && e.WasTrueAt(t.Origin.AtLeast(from), position) && e.WasTrueAt(t.Presence, position) {
			p.durations[j] = e.MinAt(t.Duration, position)
			start -= p.durations[j]
		}
	}
	for j, duration := range p.durations {
		if t := &p.tasks[j]; duration > 0 {
			reason = append(reason, p.before[current][j], t.Origin.AtLeast(start))
			if t.Presence != engine.True || e.RootMin(t.Duration) < duration {
				reason = append(reason, t.Presence, t.Duration.AtLeast(duration))
			}
		}
	}
	return reason
}
