package energy

import (
	"github.com/cumulus-solver/cumulus/internal/cp/engine"
	"github.com/cumulus-solver/cumulus/internal/cp/resource"
)

// A windowFinder finds the windows that allow an inference, and examines them. It handles only
// earliest origins, as it also runs on the mirrored resource.
type windowFinder interface {
	scanWindows(s *snapshot) bool
}

type propagator struct {
	windowChecker
	rule      string
	finder    windowFinder
	snapshots [2]snapshot
}

// postFinder adds a propagator, unless r has more than maxTasks tasks or its energies could
// overflow. Time-tabling enforces r in either case.
func postFinder(e *engine.Engine, r resource.Resource, rule string, maxTasks int, newFinder func(taskCount int) windowFinder, priority engine.Priority, budget resource.Budget) {
	taskCount := len(r.Tasks)
	if taskCount < 2 || taskCount > maxTasks || !IsOverflowSafe(e, r) {
		return
	}
	p := &propagator{windowChecker: newWindowChecker(e, r), rule: rule, finder: newFinder(taskCount)}
	for side := range p.snapshots {
		p.snapshots[side] = snapshot{
			checker: &p.windowChecker, mirrored: side == 1,
			tasks: make([]taskBounds, taskCount), byEarliest: resource.NewRanking(taskCount), byLatest: resource.NewRanking(taskCount),
		}
	}
	p.id = resource.Throttle(e, p, priority, budget)
	r.Subscribe(e, p.id)
}

// IsOverflowSafe reports whether the total energy of r over any window of its horizon is below
// 2^62.
func IsOverflowSafe(e *engine.Engine, r resource.Resource) bool {
	maxTime, heights := int64(1), float64(e.Max(r.Limit))
	for _, t := range r.Tasks {
		maxTime = max(maxTime, -t.Origin.Min(e), t.Origin.Max(e), -t.End.Min(e), t.End.Max(e), e.Max(t.Duration))
		heights += float64(e.Max(t.Height))
	}
	return 8*float64(maxTime)*heights < 1<<62
}

func (p *propagator) Rule() string { return p.rule }

func (p *propagator) Propagate() bool {
	if p.engine.IsConvergingSlowly() {
		return true
	}
	for side := range p.snapshots {
		s := &p.snapshots[side]
		s.readBounds()
		if !p.finder.scanWindows(s) {
			return false
		}
	}
	return true
}

// A taskBounds is the window [earliest, latest) of a task with its minimum duration and height.
// height is 0 if the task is absent or its duration can be 0.
type taskBounds struct {
	earliest, latest int64
	duration, height int64
	present          bool
}

func (b *taskBounds) latestOrigin() int64 { return b.latest - b.duration }

func (b *taskBounds) earliestEnd() int64 { return b.earliest + b.duration }

// A snapshot holds the current bounds of a resource, forward or mirrored.
type snapshot struct {
	checker              *windowChecker
	mirrored             bool
	limit                int64
	tasks                []taskBounds
	byEarliest, byLatest resource.Ranking
}

func (s *snapshot) readBounds() {
	e, r := s.checker.engine, &s.checker.Resource
	s.addTicks(30 + 20*len(s.tasks))
	s.limit = e.Max(r.Limit)
	for i := range r.Tasks {
		t, b := &r.Tasks[i], &s.tasks[i]
		*b = taskBounds{t.Origin.Min(e), t.End.Max(e), e.Min(t.Duration), e.Min(t.Height), e.IsTrue(t.Presence)}
		if b.duration == 0 || (!b.present && e.IsFalse(t.Presence)) {
			b.height = 0
		}
		if s.mirrored {
			b.earliest, b.latest = -b.latest, -b.earliest
		}
	}
	s.byEarliest.Update(func(i int) int64 { return s.tasks[i].earliest })
	s.byLatest.Update(func(i int) int64 { return s.tasks[i].latest })
}

func (s *snapshot) addTicks(ticks int) { s.checker.engine.AddTicks(ticks) }

// examineWindow makes the inferences of the window [from, to), and returns false on a conflict.
func (s *snapshot) examineWindow(from, to int64) bool {
	if s.mirrored {
		from, to = -to, -from
	}
	return from >= to || s.checker.examineWindow(window{from, to})
}
