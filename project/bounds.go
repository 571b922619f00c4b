package project

import (
	"context"
	"fmt"
	"slices"

	"github.com/cumulus-solver/cumulus/internal/algo/graph"
	"github.com/cumulus-solver/cumulus/internal/algo/work"
	"github.com/cumulus-solver/cumulus/model"
)

// taskBounds holds the domains of a task's times, given its own ranges and the deadline.
type taskBounds struct {
	start, duration, end interval
	// work is the duration excluding pauses.
	work interval
	// infeasible is set if a domain is empty. Each interval then holds one placeholder value.
	infeasible bool
}

func (e *taskBounds) tighten() {
	duration := e.duration.intersect(e.end.lo-e.start.hi, e.end.hi-e.start.lo)
	start := e.start.intersect(e.end.lo-duration.hi, e.end.hi-duration.lo)
	end := e.end.intersect(start.lo+duration.lo, start.hi+duration.hi)
	if start.isEmpty() || duration.isEmpty() || end.isEmpty() {
		minStart, minDuration := e.start.lo, e.duration.lo
		start, duration, end = interval{minStart, minStart}, interval{minDuration, minDuration}, interval{minStart + minDuration, minStart + minDuration}
		e.infeasible = true
	}
	e.start, e.duration, e.end = start, duration, end
	e.work.hi = max(e.work.lo, min(e.work.hi, duration.hi))
}

// offsetOf returns the range of the time from the task's start to p.
func (e *taskBounds) offsetOf(p endpoint) interval {
	if p.end {
		return e.duration
	}
	return interval{}
}

// A boundedProject is a resolvedProject with the bounds that follow from each task in isolation.
type boundedProject struct {
	// resolvedProject is unapplied after applyStatus.
	*resolvedProject
	unapplied *resolvedProject
	bounds    []taskBounds
	// frontier is the earliest start of the tasks that have not started.
	frontier int64
	// maxCapacities holds the maximum capacity of each resource, plus its maximum overload.
	maxCapacities []int64
	// minCostRates holds the minimum cost rate of each resource, or is nil if none has cost rates.
	minCostRates []int64
	// candidateModes holds the result of findExecutableModes for each task with several modes.
	candidateModes map[int][]int
	// breakVariants holds the possible sets of breaks of each task that may pause.
	breakVariants map[int][]breakVariant
	// maxDurations caches the maximum duration of tasks that pause.
	maxDurations map[durationKey]int64
	// breakTable caches unions of breaks, and allBreaks is the union over all resources.
	breakTable *breakTable
	allBreaks  model.Breaks

	// poolList holds the values of pools in order of first use.
	pools              map[poolKey]*pool
	poolList           []*pool
	poolsByRequirement map[requirementKey]*pool
	aggregates         []*aggregate

	// level is nil unless the model is for a priority level after the first.
	level *level
}

func (p *Project) computeBounds() (*boundedProject, error) {
	rp, err := p.resolveNames()
	if err != nil {
		return nil, err
	}
	bp := &boundedProject{resolvedProject: rp.applyStatus(), unapplied: rp, candidateModes: map[int][]int{}, maxDurations: map[durationKey]int64{}}
	p = bp.Project
	bp.bounds, bp.maxCapacities = make([]taskBounds, len(p.Tasks)), make([]int64, len(p.Resources))
	for r := range p.Resources {
		bp.maxCapacities[r] = p.Resources[r].addMaxOverload(p.Resources[r].maxCapacity())
	}
	bp.findPools()
	bp.findMinCostRates()
	for i := range p.Tasks {
		if len(p.Tasks[i].Modes) > 1 {
			bp.candidateModes[i] = bp.findExecutableModes(&p.Tasks[i])
		}
	}
	if err := bp.findBreakVariants(); err != nil {
		return nil, err
	}
	for i := range p.Tasks {
		bp.bounds[i] = bp.computeInitialBounds(i)
		bp.bounds[i].tighten()
	}
	bp.findFrontier()
	if bp.hasRequirements {
		bp.aggregates = bp.findAggregates()
	}
	return bp, nil
}

var onlyMode = []int{0}

func (bp *boundedProject) modesOf(task int) []int {
	if len(bp.Tasks[task].Modes) > 1 {
		return bp.candidateModes[task]
	}
	return onlyMode
}

// findExecutableModes returns the modes whose demands fit the capacities or, for a started task, that
// its baseline allows. If there is none, it returns all modes, and the model is infeasible.
func (bp *boundedProject) findExecutableModes(t *Task) []int {
	all := make([]int, len(t.Modes))
	for k := range all {
		all[k] = k
	}
	executable := slices.DeleteFunc(slices.Clone(all), func(k int) bool { return bp.findExcessDemand(t.Modes[k], 0) != nil })
	if t.HasStarted() {
		executable = bp.listBaselineModes(t)
	}
	if len(executable) == 0 {
		return all
	}
	return executable
}

// An excessDemandError is a demand above its resource's maximum capacity.
type excessDemandError struct {
	resource         string
	demand, capacity int64
}

func (e excessDemandError) Error() string {
	return fmt.Sprintf("%d of resource %q, whose capacity is at most %d", e.demand, e.resource, e.capacity)
}

// findExcessDemand returns an error for a demand or a requirement that excludes mode, for a task that lasts at least
// minDuration.
func (bp *boundedProject) findExcessDemand(mode Mode, minDuration int64) error {
	if err := bp.findShortage(mode); err != nil {
		return err
	}
	return findFirstError(mode.Demand, func(name string, demand Range) error {
		r := bp.resourceIndex[name]
		if demand.lo > bp.maxCapacities[r] && (bp.Resources[r].NonRenewable || max(minDuration, mode.Duration.lo) > 0) {
			return excessDemandError{name, demand.lo, bp.maxCapacities[r]}
		}
		return nil
	})
}

func (bp *boundedProject) computeInitialBounds(task int) taskBounds {
	t := &bp.Tasks[task]
	e := taskBounds{start: t.Start.intervalOr(interval{0, infinity}), duration: interval{infinity, 0}, end: t.End.intervalOr(interval{-infinity, infinity})}
	for _, k := range bp.modesOf(task) {
		e.duration = e.duration.hull(t.modeAt(k).durations())
	}
	e.work = e.duration
	for _, r := range bp.breakVariants[task] {
		e.duration.hi = max(e.duration.hi, bp.lookUpMaxDuration(r.breaks, e.work.hi))
	}
	if bp.breakVariants[task] != nil && bp.hasAssignedBreaks(task) {
		// More breaks never shorten the maximum duration.
		e.duration.hi = max(e.duration.hi, bp.lookUpMaxDuration(bp.allBreaks, e.work.hi))
	}
	if t.HasStarted() {
		bp.restrictStartedBounds(task, &e)
	}
	if bp.Deadline != nil {
		e.end.hi = min(e.end.hi, *bp.Deadline)
	}
	return e
}

// computeStartDistance returns the range of the start-to-start distance that l requires.
func (bp *boundedProject) computeStartDistance(l lag) interval {
	from, to := bp.bounds[l.from.task].offsetOf(l.from), bp.bounds[l.to.task].offsetOf(l.to)
	return interval{from.lo + l.gap - to.hi, from.hi + l.gap - to.lo}
}

// maxPathSteps limits longest-path computations to some tenths of a second. Only a large,
// worst-case network of maximum lags reaches it.
const maxPathSteps = 100_000_000

// buildNetwork returns a graph with a node for each task's start, and an arc with the minimum
// distance for each lag that include accepts.
func (bp *boundedProject) buildNetwork(include func(lag) bool) *graph.Graph {
	arcs := make([]graph.Arc, 0, len(bp.lags))
	for _, l := range bp.lags {
		if include(l) {
			arcs = append(arcs, graph.Arc{From: l.from.task, To: l.to.task, Lag: bp.computeStartDistance(l).lo})
		}
	}
	budget := work.NewBudget(context.Background())
	network := graph.New(len(bp.Tasks), arcs, budget)
	budget.SetRemaining(maxPathSteps)
	return network
}
