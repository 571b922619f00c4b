package project

// The tasks and arcs of a project's scheduling problem.

import (
	"cmp"
	"math"
	"slices"

	"github.com/cumulus-solver/cumulus/internal/problem"
)

// A problemBuilder fills a [problem.Problem]. Where the project leaves a duration or a demand
// open, the problem has the minimum.
type problemBuilder struct {
	*boundedProject
	indexed *Indexed
	result  *problem.Problem
	breaks  *breakTable
	// families numbers the names of setup families from 1. All other names are 0.
	families map[string]int32
	// resourceRefs and stockRefs locate the project's resources and stocks in the problem.
	resourceRefs []resourceRef
	stockRefs    []stockRef
	// poolTable is nil without requirements.
	poolTable *poolTable
	// amounts and options are blocks of memory for the many short lists.
	amounts []problem.Amount
	options []problem.Option
}

func buildProblem(x *Indexed) *problem.Problem {
	bp := x.bounded
	b := &problemBuilder{boundedProject: bp, indexed: x, breaks: newBreakTable(bp.Project), families: map[string]int32{}}
	b.result = &problem.Problem{Tasks: make([]problem.Task, 0, len(bp.Tasks)), Arcs: make([]problem.Arc, 0, len(bp.lags))}
	x.refs, x.optionModes = make([]taskRef, len(bp.Tasks)), make([][]int, 0, len(bp.Tasks))
	b.addResources()
	if bp.hasRequirements {
		b.addAssignees()
	}
	for i := range bp.Tasks {
		if !b.addTask(i) {
			return nil
		}
	}
	b.addExtensions()
	for _, l := range bp.lags {
		b.addArc(l)
	}
	b.addSelection()
	b.addBaselines()
	if bp.hasRequirements {
		b.addPools()
	}
	if len(bp.Tasks) == 0 || !b.addObjective() {
		return nil
	}
	b.moveStartedTasksToCalendars()
	b.moveFixedTasksToCalendars()
	b.result.RemoveRedundantBudgets()
	b.result.RemoveRedundantResources()
	return b.result
}

// addTask reports false if the task has no option.
func (b *problemBuilder) addTask(i int) bool {
	t, e := &b.Tasks[i], &b.bounds[i]
	modes := b.modesOf(i)
	if first := t.modeAt(modes[0]); len(modes) == 1 && !e.duration.isFixed() && !t.Optional && len(first.Demand)+len(first.Takes)+len(first.Gives)+len(first.ResourceRequirements) == 0 {
		b.addSpanningTask(i, modes[0])
		return true
	}
	type modeOption struct {
		mode   int
		option problem.Option
	}
	candidates := make([]modeOption, 0, 2)
	if t.Optional {
		option := problem.Option{Absent: true, Earliest: e.start.lo, Latest: e.start.hi, Price: b.weightOf(Cost) * t.Penalty}
		candidates = append(candidates, modeOption{absent, option})
	}
	for _, k := range modes {
		if option, ok := b.buildOption(i, t.modeAt(k)); ok {
			candidates = append(candidates, modeOption{k, option})
		}
	}
	slices.SortStableFunc(candidates, func(a, b modeOption) int { return cmp.Compare(a.option.Duration, b.option.Duration) })
	options, optionModes := allocateSlice(&b.options, len(candidates)), onlyMode
	if len(candidates) != 1 || candidates[0].mode != 0 {
		optionModes = make([]int, len(candidates))
	}
	for k, c := range candidates {
		options = append(options, c.option)
		if c.mode != 0 {
			optionModes[k] = c.mode
		}
	}
	index := b.appendTask(options, optionModes)
	b.indexed.refs[i] = taskRef{index, index}
	return len(options) > 0
}

// allocateSlice returns an empty slice of capacity n from a shared block.
func allocateSlice[T any](block *[]T, n int) []T {
	const blockSize = 128
	if len(*block) < n {
		*block = make([]T, max(n, blockSize))
	}
	slice := (*block)[:0:n]
	*block = (*block)[n:]
	return slice
}

func (b *problemBuilder) appendTask(options []problem.Option, modes []int) int32 {
	b.result.Tasks, b.indexed.optionModes = append(b.result.Tasks, problem.Task{Options: options}), append(b.indexed.optionModes, modes)
	return int32(len(b.result.Tasks) - 1)
}

// addSpanningTask adds the start and the end of a task as two tasks of zero duration, so that
// the precedences determine its duration.
func (b *problemBuilder) addSpanningTask(i, mode int) {
	e, modes := &b.bounds[i], []int{mode}
	coefficient := b.weightOf(Cost) * b.Tasks[i].modeAt(mode).Cost
	start := b.appendTask([]problem.Option{{Earliest: e.start.lo, Latest: e.start.hi, Price: coefficient}}, modes)
	end := b.appendTask([]problem.Option{{Earliest: e.end.lo, Latest: e.end.hi}}, modes)
	b.indexed.refs[i] = taskRef{start, end}
	b.result.Arcs = append(b.result.Arcs, problem.Arc{From: start, To: end, FromEnd: true, Lag: e.duration.lo})
	if e.duration.hi < e.end.hi-e.start.lo {
		b.result.Arcs = append(b.result.Arcs, problem.Arc{From: end, To: start, FromEnd: true, Lag: -e.duration.hi})
	}
}

// buildOption reports false if the mode fits neither the task's windows nor the capacities.
func (b *problemBuilder) buildOption(task int, mode Mode) (problem.Option, bool) {
	t, e, durations := &b.Tasks[task], &b.bounds[task], mode.durations()
	mode = t.addPinnedDemands(mode)
	o := problem.Option{Duration: durations.lo, Family: b.families[t.Family], Price: b.weightOf(Cost) * mode.Cost}
	if b.breakVariants[task] != nil {
		o.Breaks = b.breaks.findBreaks(mode.minDemands())
	}
	if o.End(e.start.hi) < e.end.lo {
		o.Duration = durations.clamp(o.Breaks.Work(e.start.hi, e.end.lo-1) + 1)
	}
	latestStart := e.start.hi
	if pause, isPaused := o.Breaks.At(latestStart); isPaused && o.Duration > 0 {
		latestStart = pause.From - 1 // a start after the break would have the same end
	}
	o.Earliest, o.Latest = max(e.start.lo, o.EarliestStartFor(e.end.lo)), min(o.End(latestStart), e.end.hi)-o.Duration
	fits := b.addRequirements(&o, mode, t.Pauses && !t.hasPinnedResources())
	b.clearStartedRequirements(task, &o)
	if o.Pauses {
		o.LatestStart, o.Latest = e.start.hi, e.end.hi-o.Duration
		fits = fits && o.Earliest <= o.LatestStart
	}
	// A started task with one option leaves its load to the calendars.
	fits = (b.addDemands(&o, mode, b.breakVariants[task] != nil) || t.HasStarted() && len(b.modesOf(task)) == 1 && !o.Pauses) && fits
	fits = b.addChanges(&o, mode) && fits
	return o, fits && !e.infeasible && o.Earliest <= o.Latest
}

// addExtensions lets a task of variable duration last longer if a precedence can delay its end.
func (b *problemBuilder) addExtensions() {
	for _, l := range b.lags {
		t, ref := &b.Tasks[l.to.task], b.indexed.refs[l.to.task]
		if !l.to.end || ref.start != ref.end || t.Pauses {
			continue
		}
		for k, mode := range b.indexed.optionModes[ref.end] {
			// An option without a duration lists no demands, so it cannot be extended.
			if o := &b.result.Tasks[ref.end].Options[k]; o.Duration > 0 {
				o.MaxExtension = max(min(t.modeAt(mode).durations().hi, b.bounds[l.to.task].duration.hi)-o.Duration, 0)
				b.indexed.hasExtensions = b.indexed.hasExtensions || o.MaxExtension > 0
			}
		}
	}
}

func (b *problemBuilder) addArc(l lag) {
	arc := problem.Arc{FromEnd: l.from.end, ToEnd: l.to.end, Lag: l.gap}
	var fromExists, toExists bool
	arc.From, arc.FromOption, fromExists = b.findOption(l.from, l.fromMode)
	arc.To, arc.ToOption, toExists = b.findOption(l.to, l.toMode)
	if !fromExists || !toExists || arc.From == arc.To {
		return
	}
	arc.FromPresent, arc.ToPresent = b.Tasks[l.from.task].Optional, b.Tasks[l.to.task].Optional
	// The heuristics are fastest on arcs from an end to a start.
	if duration, isFixed := b.findFixedDuration(arc.From); isFixed && !arc.FromEnd {
		arc.FromEnd, arc.Lag = true, arc.Lag-duration
	}
	if duration, isFixed := b.findFixedDuration(arc.To); isFixed && arc.ToEnd {
		arc.ToEnd, arc.Lag = false, arc.Lag-duration
	}
	b.result.Arcs = append(b.result.Arcs, arc)
}

// findOption returns the problem task of a point, and the number for [problem.Arc] of a mode that
// counts from 1. It reports false if that mode is not an option.
func (b *problemBuilder) findOption(p endpoint, mode int32) (task int32, number uint8, exists bool) {
	task = b.indexed.refs[p.task].start
	if p.end {
		task = b.indexed.refs[p.task].end
	}
	if mode == 0 {
		return task, 0, true
	}
	k := slices.Index(b.indexed.optionModes[task], int(mode)-1)
	if k >= math.MaxUint8 {
		return task, 0, true // the arc then applies to all options, which only restricts the problem
	}
	return task, uint8(k + 1), k >= 0
}

// findFixedDuration reports whether a problem task takes the same time whenever it is present.
func (b *problemBuilder) findFixedDuration(task int32) (int64, bool) {
	options := b.result.Tasks[task].Options
	duration := options[len(options)-1].Duration
	return duration, !slices.ContainsFunc(options, func(o problem.Option) bool {
		return !o.Absent && (o.Duration != duration || o.MaxExtension > 0 || o.Pauses || len(o.Breaks) > 0)
	})
}

// addSelection expresses the choices and requirements as budgets.
func (b *problemBuilder) addSelection() {
	addCost := func(name string, cost int64) {
		options := b.result.Tasks[b.indexed.refs[b.taskIndex[name]].start].Options
		for k := range options {
			if o := &options[k]; !o.Absent {
				o.Costs = append(o.Costs, problem.Amount{Index: int32(len(b.result.Budgets)), Quantity: cost})
			}
		}
	}
	for i := range b.Tasks {
		for _, name := range b.Tasks[i].Requires {
			addCost(b.Tasks[i].Name, 1)
			addCost(name, -1)
			b.result.Budgets = append(b.result.Budgets, 0)
		}
	}
	for _, choice := range b.Choices {
		counts := choice.countRange()
		for _, limit := range []struct{ cost, budget int64 }{{1, counts.hi}, {-1, -counts.lo}} {
			for _, name := range choice.Tasks {
				addCost(name, limit.cost)
			}
			b.result.Budgets = append(b.result.Budgets, limit.budget)
		}
	}
}
