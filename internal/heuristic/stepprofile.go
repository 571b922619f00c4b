package heuristic

import (
	"math/bits"
	"slices"

	"github.com/cumulus-solver/cumulus/internal/algo/work"
	"github.com/cumulus-solver/cumulus/internal/problem"
)

// A stepLayout packs the resources into as few timelines as their capacities allow.
type stepLayout struct {
	// fields holds the location of each resource's bit field.
	fields []bitField
	// templates holds the timelines without steps.
	templates []timeline
	options   []stepOption
	// scanLimit is the number of consecutive steps that findStart scans.
	scanLimit  int
	workBudget *work.Budget
	// isSparse gives each group of [groupResources] timelines of its own.
	isSparse bool
	// mergesSteps makes a removal merge equal steps.
	mergesSteps bool
}

// A bitField has a timelineIndex of -1 for a resource that only a [setupProfile] knows.
type bitField struct{ timelineIndex, word, shift int }

type stepOption struct {
	duration int64
	demands  []packedDemand
}

// A packedDemand is an option's demand on the resources of one timeline.
type packedDemand struct {
	amounts       packedAmounts
	timelineIndex int
}

// hasAlternativeResources reports whether the tasks choose among many resources, so that each
// resource has few of them.
func (in *instance) hasAlternativeResources() bool {
	const minResources = 5
	if in.source.HasRequirements() {
		return true
	}
	minOptionsPerTask := 2.5
	if in.bySpan {
		minOptionsPerTask = 6 // the window annealing handles a few options well
	}
	return len(in.source.Resources) >= minResources && float64(len(in.options)) >= minOptionsPerTask*float64(in.taskCount())
}

// groupResources numbers runs of consecutive resources that options mostly use together, such as
// the processors and the memory of one machine. Each assignee is one group.
func groupResources(in *instance) []int32 {
	n := len(in.source.Resources)
	useCounts, jointCounts, groups := make([]int, n), make([]int, n), make([]int32, n)
	for k := range in.options {
		demands := in.options[k].source.Demands
		for i, demand := range demands {
			useCounts[demand.Index]++
			if i > 0 && demands[i-1].Index == demand.Index-1 {
				jointCounts[demand.Index]++
			}
		}
	}
	for r := 1; r < n; r++ {
		groups[r] = groups[r-1]
		if owner := in.ownerOf(r); owner != in.ownerOf(r-1) || (owner == problem.Unassigned && 2*jointCounts[r] <= useCounts[r]) {
			groups[r]++
		}
	}
	return groups
}

func newStepLayout(in *instance, loads []load, capacities []int64, workBudget *work.Budget) *stepLayout {
	const stepsPerPass, minScanLimit = 2_000_000, 48 // a pass over a large project then takes some milliseconds
	l := &stepLayout{scanLimit: max(stepsPerPass/(in.taskCount()+1), minScanLimit), workBudget: workBudget}
	words, used := 0, 64
	groups := groupResources(in)
	l.isSparse = in.hasAlternativeResources()
	l.mergesSteps = l.isSparse || in.isOffGrid
	for r, capacity := range capacities {
		if in.isSequenced(r) {
			l.fields = append(l.fields, bitField{timelineIndex: -1})
			continue
		}
		width := bits.Len64(uint64(capacity)) + 1
		if l.isSparse && r > 0 && groups[r] != groups[r-1] {
			words, used = 0, 64
		}
		if used+width > 64 {
			words, used = words+1, 0
			if words%len(packedAmounts{}) == 1 {
				l.templates = append(l.templates, timeline{fields: packedAmounts{1<<64 - 1, 1<<64 - 1}})
			}
		}
		field := bitField{timelineIndex: len(l.templates) - 1, word: (words - 1) % len(packedAmounts{}), shift: used}
		guard := uint64(1) << (used + width - 1)
		l.templates[field.timelineIndex].fields[field.word] &^= guard
		l.templates[field.timelineIndex].empty[field.word] |= guard | uint64(capacity)<<used
		l.fields, used = append(l.fields, field), used+width
	}
	l.options = make([]stepOption, len(loads))
	demands := make([]packedDemand, 0, len(loads))
	for k, load := range loads {
		first := len(demands)
		demands = l.appendPacked(demands, load.demands)
		l.options[k] = stepOption{load.duration, demands[first:]}
	}
	return l
}

// appendPacked appends one entry for each timeline that demands uses.
func (l *stepLayout) appendPacked(packed []packedDemand, demands []problem.Amount) []packedDemand {
	first := len(packed)
	for _, demand := range demands {
		field := &l.fields[demand.Index]
		if field.timelineIndex < 0 {
			continue
		}
		i := len(packed) - 1
		for i >= first && packed[i].timelineIndex != field.timelineIndex {
			i--
		}
		if i < first {
			i, packed = len(packed), append(packed, packedDemand{timelineIndex: field.timelineIndex})
		}
		packed[i].amounts[field.word] += uint64(demand.Quantity) << field.shift
	}
	return packed
}

// A stepProfile is the profile for any problem.
type stepProfile struct {
	*stepLayout
	timelines []timeline
}

func (l *stepLayout) newProfile() profile { return &stepProfile{l, slices.Clone(l.templates)} }

func (p *stepProfile) reset(_ direction, calendar []capacityChange) {
	for i := range p.timelines {
		t := &p.timelines[i]
		t.steps = append(t.steps[:0], step{-infinity, t.empty})
	}
	for _, c := range calendar {
		field := p.fields[c.resource]
		t := &p.timelines[field.timelineIndex]
		if last := t.steps[len(t.steps)-1]; last.time < c.time {
			t.steps = append(t.steps, step{c.time, last.free})
		}
		t.steps[len(t.steps)-1].free[field.word] += uint64(c.amount) << field.shift
	}
	for i := range p.timelines {
		p.timelines[i].steps = append(p.timelines[i].steps, step{time: infinity})
	}
	p.workBudget.Consume(stepTicks * (len(calendar) + len(p.timelines)))
}

// findStart returns the earliest start, unless a long saturated interval precedes it. Scanning that
// interval for every task would be quadratic, so it then bisects for the interval's end.
func (p *stepProfile) findStart(option int32, ready int64) int64 {
	o := &p.options[option]
	low, ok := p.scanTimelines(o, ready, p.scanLimit)
	if ok {
		return low
	}
	found := low
	for _, demand := range o.demands {
		steps := p.timelines[demand.timelineIndex].steps
		found = max(found, steps[len(steps)-2].time)
	}
	for limit := found - 1; low <= limit; {
		middle := low + (limit-low)/2
		if reached, ok := p.scanTimelines(o, middle, p.scanLimit); ok {
			found, limit = min(found, reached), middle-1
		} else {
			low = reached
		}
	}
	return found
}

func (p *stepProfile) findStartBy(option int32, ready, latest int64) int64 {
	const chunk = 16 // steps between two comparisons with latest
	for scanned := 0; scanned < p.scanLimit && latest < infinity; scanned += chunk {
		p.workBudget.Consume(3 * lookupTicks)
		start, ok := p.scanTimelines(&p.options[option], ready, chunk)
		if ok || start > latest {
			return start
		}
		ready = start
	}
	return p.findStart(option, ready)
}

// scanTimelines is [timeline.findStart] over all timelines that o uses.
func (p *stepProfile) scanTimelines(o *stepOption, start int64, scanLimit int) (int64, bool) {
	for i, fittingCount := 0, 0; fittingCount < len(o.demands); fittingCount++ {
		demand := &o.demands[i]
		t := &p.timelines[demand.timelineIndex]
		fitStart, first, after := t.findStart(start, o.duration, &demand.amounts, scanLimit)
		if fitStart > start {
			passed := first - t.findStep(start)
			p.workBudget.Consume(lookupTicks + stepTicks*passed)
			start, fittingCount, scanLimit = fitStart, 0, scanLimit-passed
		}
		if first == after || scanLimit < 0 {
			return start, false
		}
		i++
		if i == len(o.demands) {
			i = 0
		}
	}
	return start, true
}

func (p *stepProfile) placeTask(option int32, ready int64) int64 {
	const uncountedSteps = 48 // steps of a single timeline that are scanned without counting work
	o := &p.options[option]
	if len(o.demands) == 1 {
		demand := &o.demands[0]
		t := &p.timelines[demand.timelineIndex]
		start, first, after := t.findStart(ready, o.duration, &demand.amounts, uncountedSteps)
		if first < after {
			t.subtractRange(start, start+o.duration, &demand.amounts, first, after)
			return start
		}
		ready = start
	}
	start := p.findStart(option, ready)
	p.addTask(option, start)
	return start
}

func (p *stepProfile) addTask(option int32, start int64) {
	o := &p.options[option]
	for i := range o.demands {
		demand := &o.demands[i]
		p.workBudget.Consume(lookupTicks + p.timelines[demand.timelineIndex].subtractInterval(start, start+o.duration, &demand.amounts)/4)
	}
}

func (p *stepProfile) removeTask(option int32, start int64) {
	o := &p.options[option]
	for _, demand := range o.demands {
		p.workBudget.Consume(lookupTicks + p.timelines[demand.timelineIndex].subtractInterval(start, start+o.duration, &packedAmounts{-demand.amounts[0], -demand.amounts[1]})/4)
		if t := &p.timelines[demand.timelineIndex]; p.mergesSteps {
			t.mergeStep(start + o.duration)
			t.mergeStep(start)
		}
	}
}

// readFree returns the free amount of a resource with that capacity at time, and the time of its step.
func (p *stepProfile) readFree(resource int32, capacity, time int64) (free, since int64) {
	field := p.fields[resource]
	t := &p.timelines[field.timelineIndex]
	at := &t.steps[t.findStep(time)]
	return int64(at.free[field.word] >> field.shift & (1<<bits.Len64(uint64(capacity)) - 1)), at.time
}

func (p *stepProfile) copyFrom(other profile, from int64) {
	for i := range p.timelines {
		t, o := &p.timelines[i], &other.(*stepProfile).timelines[i]
		t.steps = append(t.steps[:0], o.steps[o.findStep(from):]...)
		t.steps[0].time = -infinity
		p.workBudget.Consume(lookupTicks + len(t.steps)/2)
	}
}

// findJoinSpan increases the span past one overload after another, starting at minSpan.
func (p *stepProfile) findJoinSpan(suffix profile, length, minSpan, maxSpan int64) (int64, bool) {
	span, others := minSpan, suffix.(*stepProfile).timelines
	for i, fittingCount := 0, 0; fittingCount < len(p.timelines) && span <= maxSpan; {
		p.workBudget.Consume(2 * lookupTicks)
		if shift := p.timelines[i].computeJoinShift(&others[i], length, span); shift > 0 {
			span, fittingCount = span+shift, 0
		} else {
			i, fittingCount = (i+1)%len(p.timelines), fittingCount+1
		}
	}
	return span, span <= maxSpan
}
