package heuristic

// The moves of a [costSearch]. Each removes a few tasks and inserts them again. A task that is
// placed removes those whose arcs it violates, so a move can grow into a chain.

import (
	"math"
	"slices"

	"github.com/cumulus-solver/cumulus/internal/problem"
)

// A mover changes a complete [costState].
type mover struct {
	inserter
	// pending lists the removed tasks, and undoLog the earlier placements of the changed ones.
	pending []int32
	undoLog []removal
	// maxInsertions limits the current move.
	maxInsertions int
	// With keepsBaselines, a task returns to its baseline if that is free. With pushes, it first removes the
	// tasks that occupy its target. With pulls, it removes the tasks that have waited for it.
	keepsBaselines, pushes, pulls bool
	sharers                       map[int32][]int32
	// typicalIncrease tracks a low quantile of the increases of the objective. Unlike a mean, it
	// ignores the terms with much larger weights.
	typicalIncrease float64
	// region holds the demands whose resources extractOverlapping searches.
	region []problem.Amount
}

type removal struct {
	task, choice int32
	start        int64
}

// tryMove makes a random move around seed, and keeps it unless the objective grows by more than threshold.
func (m *mover) tryMove(seed int32, threshold float64) {
	const maxInsertions, longMoveInterval, longMoveFactor = 16, 16, 12
	drawOneIn := func(n int) bool { return m.rng.IntN(n) == 0 }
	m.insertionPolicy = insertionPolicy{avoidsDisplacing: !drawOneIn(4), prefersTarget: m.tariffs != nil && drawOneIn(2), ignoresTies: !drawOneIn(4)}
	m.keepsBaselines, m.pushes, m.pulls, m.maxInsertions = !drawOneIn(4), drawOneIn(4), drawOneIn(4), maxInsertions
	if drawOneIn(longMoveInterval) {
		m.maxInsertions *= longMoveFactor
	}
	m.runMove(threshold, func() { m.ruinTasks(seed) })
}

// reinsertTask moves task alone to its best placement.
func (m *mover) reinsertTask(task int32) {
	m.insertionPolicy, m.keepsBaselines, m.pushes, m.pulls, m.maxInsertions = insertionPolicy{avoidsDisplacing: true}, false, false, false, 1
	m.runMove(0, func() { m.extractTask(task, m.starts[task]) })
}

func (m *mover) runMove(threshold float64, ruin func()) {
	const rate, quantile = 0.1, 0.1
	if !m.hasUsers {
		m.indexUsers()
	}
	value, excess := m.value, m.computeExcess()
	m.allowsLateness, m.bias = excess > 0, 0
	m.assigner.beginShortlist()
	ruin()
	// The pending tasks rarely have negative costs, so a move that is too costly without them has failed.
	isAcceptable := func() bool { return float64(m.value-value)+m.bias <= threshold }
	isComplete := m.recreateTasks(func() bool { return excess > 0 || isAcceptable() })
	if increase := float64(m.value - value); increase > 0 && m.typicalIncrease == 0 {
		m.typicalIncrease = increase
	} else if increase > m.typicalIncrease {
		m.typicalIncrease *= 1 + rate*quantile
	} else if increase > 0 {
		m.typicalIncrease *= 1 - rate*(1-quantile)
	}
	if added := m.computeExcess() - excess; !isComplete || added > 0 || (added == 0 && !isAcceptable()) {
		m.undoMove()
	}
	m.endMove()
	m.workBudget.Consume(4 * moveTicks)
}

// ruinTasks removes seed and a few tasks near it. In most moves it then selects another placement for
// seed, and removes the tasks that occupy it.
func (m *mover) ruinTasks(seed int32) {
	const maxNeighbours, maxSharers = 6, 8
	start, finish, margin := m.starts[seed], m.solution.finish[seed], int64(m.meanDuration*m.rng.ExpFloat64())+1
	m.extractTask(seed, start)
	m.selectRegion(m.optionOf(seed))
	for range m.rng.IntN(1 + m.rng.IntN(maxNeighbours+1)) {
		m.extractOverlapping(start-margin, finish+margin)
	}
	for _, q := range m.optionOf(seed).source.Requirements {
		for i := 0; q.IsShared && i < len(m.sharers[q.Slot]) && len(m.sharers[q.Slot]) <= maxSharers; i++ {
			m.extractTask(m.sharers[q.Slot][i], m.starts[m.sharers[q.Slot][i]])
		}
	}
	k, target, isSelected := m.drawPlacement(seed)
	if isSelected {
		m.targets[seed] = target
		if target < m.query.preferred.from {
			m.dir = backward
		}
		fits := m.clearInterval(k, target)
		for range m.rng.IntN(1 + m.rng.IntN(maxNeighbours/2+1)) {
			m.extractOverlapping(target-margin, target+m.options[k].duration+margin)
		}
		if fits && m.rng.IntN(4) > 0 {
			m.pending = m.pending[1:]
			oldFinish := m.solution.finish[seed]
			m.placeTask(seed, k, target)
			m.extractFollowers(seed, oldFinish)
			m.extractOverBudget()
		}
	}
	m.rng.Shuffle(len(m.pending), func(a, b int) { m.pending[a], m.pending[b] = m.pending[b], m.pending[a] })
}

// drawPlacement selects an option, assignees and a start for the removed seed, regardless of the other tasks.
func (m *mover) drawPlacement(seed int32) (k int32, start int64, isSelected bool) {
	kind, b := m.rng.IntN(8), m.baselineOf(seed)
	k, start = m.solution.choice[seed], m.starts[seed]
	toBaseline := b != nil && kind >= 6 && !m.isAtBaseline(seed)
	switch {
	case kind == 0:
		return k, start, false
	case toBaseline && b.Option >= 0:
		k = m.firstOption[seed] + b.Option
	case m.isFlexible(seed) && (m.options[k].absent || m.rng.IntN(3) == 0):
		k = m.drawOtherOption(seed, k)
	}
	o := &m.options[k]
	m.beginQuery(seed, k)
	preferred := m.query.preferred
	for _, a := range m.arcs[backward].Of(seed) {
		if next := m.baselineOf(a.To); next != nil && kind == 2 {
			preferred.to = max(preferred.from, min(preferred.to, next.Start-m.origin-a.Lag-o.duration))
		}
	}
	switch {
	case toBaseline:
		start = b.Start - m.origin
	case kind == 1:
		start = preferred.from
	case kind <= 3 && preferred.from <= preferred.to:
		start = preferred.from + m.rng.Int64N(1+min(preferred.to-preferred.from, m.solution.span))
	default:
		distance := int64(math.Ceil(math.Pow(2*m.meanDuration, m.rng.Float64()) - 0.5))
		start += distance * int64(1-2*m.rng.IntN(2))
	}
	start = startRange{o.release, min(m.computeLatestStart(o), m.latestFinishes[seed]-o.duration)}.clamp(start)
	changeCount := len(m.assigner.changes)
	if o.hasRequirements && (!toBaseline || !m.assignListed(o, b.Assigned)) {
		m.assigner.undoChanges(changeCount)
		m.drawAssignee(k, start)
	}
	m.assigner.shortlistAssigned(o)
	return k, start, start >= o.release && m.isAssigned(o, m.capacities)
}

// drawAssignee may replace one assignee of option k by a random one.
func (m *mover) drawAssignee(k int32, start int64) {
	o := &m.options[k]
	if !m.isAssigned(o, m.capacities) {
		m.assigner.selectAssignees(m.profile, k, start, infinity)
	}
	q, changeCount := &o.source.Requirements[m.rng.IntN(len(o.source.Requirements))], len(m.assigner.changes)
	if pool := m.source.Pools[q.Pool]; q.Count > 0 && !m.isLocked(q) && m.rng.IntN(3) > 0 {
		m.assigner.setSlot(q.Slot+m.rng.Int32N(q.Count), pool[m.rng.IntN(len(pool))])
		if !m.verifyAssignment(o, m.capacities) {
			m.assigner.undoChanges(changeCount)
		}
	}
}

func (m *mover) selectRegion(o *option) {
	m.region = m.source.AppendAllDemands(m.region[:0], o.source, m.assigned)
}

// clearInterval removes unchanged tasks until option k fits at start, and reports whether it does.
func (m *mover) clearInterval(k int32, start int64) bool {
	const maxRemovals = 8
	m.selectRegion(&m.options[k])
	for count := 0; m.profile.findStartBy(k, start, start) > start; count++ {
		if count == maxRemovals || !m.extractOverlapping(start, m.computeFinish(&m.options[k], start)) {
			return false
		}
	}
	return true
}

// extractOverlapping removes a random unchanged task that uses a resource of region during [from, to),
// and reports whether it has found one. The task's target is next to that interval.
func (m *mover) extractOverlapping(from, to int64) bool {
	const maxScanned = 64
	for n, offset := 0, m.rng.IntN(len(m.region)+1); n < len(m.region); n++ {
		users := m.listUsers(m.region[(n+offset)%len(m.region)].Index, from, to)
		m.workBudget.Consume(arcTicks * min(len(users), maxScanned))
		for i, index := 0, m.rng.IntN(len(users)+1); i < min(len(users), maxScanned); i++ {
			j := users[(index+i*(1+len(users)/maxScanned))%len(users)].task
			if m.states[j] != unchanged || m.solution.finish[j] <= from {
				continue
			}
			if m.dir == backward {
				to = from - m.optionOf(j).duration
			}
			m.extractTask(j, to)
			return true
		}
	}
	return false
}

// extractOverBudget removes a few tasks that may restore an exceeded budget.
func (m *mover) extractOverBudget() {
	const maxRemovals = 3
	for count := 0; count < maxRemovals && m.budgets.excess > 0; count++ {
		if j := m.drawExcessTask(); j >= 0 && m.states[j] == unchanged {
			m.extractTask(j, m.starts[j])
		}
	}
}

// extractTask removes task unless it is removed already.
func (m *mover) extractTask(task int32, target int64) {
	switch m.states[task] {
	case removed:
		return
	case unchanged:
		m.undoLog = append(m.undoLog, removal{task, m.solution.choice[task], m.starts[task]})
	}
	m.assigner.shortlistAssigned(m.optionOf(task))
	m.removeTask(task)
	m.states[task], m.targets[task], m.pending = removed, target, append(m.pending, task)
}

// placeTask adds task, and removes the tasks whose arcs it violates.
func (m *mover) placeTask(task, k int32, start int64) {
	m.budgets.exchangeOption(m.solution.choice[task], k)
	m.addTask(task, k, start)
	m.states[task] = reinserted
	for dir := range m.arcs {
		for _, a := range m.arcs[dir].Of(task) {
			if other := a.From + a.To - task; m.states[other] != removed &&
				m.readPoint(a.From, a.FromEnd)+a.Lag > m.readPoint(a.To, a.ToEnd) && isArcActive(&a, m.optionOf(a.From), m.optionOf(a.To)) {
				m.extractTask(other, m.starts[other])
			}
		}
	}
}

// recreateTasks inserts the pending tasks while isPromising holds, and reports whether none remains.
func (m *mover) recreateTasks(isPromising func() bool) bool {
	isRemoved := func(a arc) bool { return m.states[a.other] == removed }
	for count := 0; len(m.pending) > 0; count++ {
		if count+len(m.pending) > m.maxInsertions || !isPromising() {
			return false
		}
		index := slices.IndexFunc(m.pending, func(j int32) bool { return !slices.ContainsFunc(m.predecessors(m.dir, j), isRemoved) })
		j := m.pending[index]
		m.pending = slices.Delete(m.pending, index, index+1)
		oldFinish := m.solution.finish[j]
		if !m.recreateTask(j) {
			return false
		}
		m.extractFollowers(j, oldFinish)
	}
	return true
}

func (m *mover) recreateTask(task int32) bool {
	if b := m.baselineOf(task); m.keepsBaselines && b != nil && m.keepTask(task, b, 0) {
		return true
	}
	if k := m.solution.choice[task]; m.pushes && m.isAssigned(&m.options[k], m.capacities) {
		if m.beginQuery(task, k); m.query.allowed.from <= m.query.allowed.to {
			m.clearInterval(k, m.query.allowed.clamp(m.targets[task]))
		}
	}
	return m.insertTask(task)
}

func (m *mover) insertTask(task int32) bool {
	found := m.findInsertion(task)
	if found {
		m.placeTask(task, m.bestChoice, m.best.start)
	}
	return found
}

// extractFollowers removes the successors that task no longer keeps from their baselines. With pulls, it
// removes the tasks that have waited for its old finish.
func (m *mover) extractFollowers(task int32, oldFinish int64) {
	finish := m.solution.finish[task]
	for _, a := range m.arcs[backward].Of(task) {
		if finish >= oldFinish || m.states[a.To] != unchanged || len(m.undoLog) >= m.maxInsertions/2 {
			continue
		}
		if b := m.baselineOf(a.To); (m.pulls && m.starts[a.To] == oldFinish+a.Lag) ||
			(b != nil && m.origin+oldFinish+a.Lag > b.Start && m.origin+finish+a.Lag <= b.Start) {
			m.extractTask(a.To, m.starts[a.To])
		}
	}
	if m.pulls && finish < oldFinish && len(m.undoLog) < m.maxInsertions/2 {
		m.selectRegion(m.optionOf(task))
		m.extractOverlapping(oldFinish, oldFinish+1+m.findMaxSetup(task))
	}
}

// keepTask places task as in b, but up to maxDelay later, and reports whether that is possible.
func (m *mover) keepTask(task int32, b *problem.Baseline, maxDelay int64) bool {
	changeCount := len(m.assigner.changes)
	for k := m.firstOption[task]; k < m.firstOption[task+1]; k++ {
		o, start := &m.options[k], b.Start-m.origin
		if b.MatchesOption(k-m.firstOption[task], o.source) && (b.Assigned == nil || m.assignListed(o, b.Assigned)) {
			m.beginQuery(task, k)
			if o.absent {
				start = o.release
			}
			ready, latest := max(start, m.query.allowed.from), min(start+maxDelay, m.query.allowed.to, m.computeLatestStart(o))
			if b.Assigned == nil && o.hasRequirements && ready <= latest {
				m.assigner.selectAssignees(m.profile, k, ready, latest)
			}
			if start = m.profile.findStartBy(k, ready, latest); start <= latest && m.isAssigned(o, m.capacities) && m.computeFinish(o, start) <= o.deadline {
				m.placeTask(task, k, start)
				return true
			}
		}
		m.assigner.undoChanges(changeCount)
	}
	return false
}

func (m *mover) undoMove() {
	for _, old := range m.undoLog {
		if m.states[old.task] == reinserted {
			m.removeTask(old.task)
		}
		m.budgets.exchangeOption(m.solution.choice[old.task], old.choice)
	}
	m.assigner.undoChanges(0)
	for _, old := range m.undoLog {
		m.addTask(old.task, old.choice, old.start)
	}
}

func (m *mover) endMove() {
	for _, old := range m.undoLog {
		m.states[old.task] = unchanged
	}
	m.assigner.commitChanges()
	m.assigner.endShortlist()
	m.undoLog, m.pending = m.undoLog[:0], m.pending[:0]
}
