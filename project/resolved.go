package project

import (
	"cmp"
	"slices"
)

// A resolvedProject is a valid project whose names have been resolved to indices.
type resolvedProject struct {
	// Project is source after splitDimensions, so each of its resources has a single capacity.
	*Project
	source                               *Project
	taskIndex, resourceIndex, stockIndex map[string]int
	// An assignee is a resource of source, which a requirement is assigned with all its dimensions.
	// assigneeIndex finds one by name, and skills lists those that have a skill, in ascending order.
	assigneeIndex map[string]int
	skills        map[string][]int32
	// dimensions holds the dimensions that some resource has.
	dimensions map[string]bool
	// parts holds indices in Resources, by dimension and assignee. A plain capacity has the dimension "".
	parts           map[string]map[int32]int32
	hasRequirements bool
	// lags holds each precedence's minimum and, reversed, its maximum, unless it leads into a started task.
	lags []lag
}

// An endpoint is the start or the end of a task.
type endpoint struct {
	task int32
	end  bool
}

// A lag requires from + gap ≤ to.
type lag struct {
	from, to endpoint
	gap      int64
	// fromMode and toMode are copied from the precedence.
	fromMode, toMode int32
}

func (rp *resolvedProject) addLags(p *Precedence, from, to int) {
	first, second := endpoint{int32(from), p.Type.fromEnd()}, endpoint{int32(to), p.Type.toEnd()}
	fromMode, toMode := int32(p.FromMode), int32(p.ToMode)
	rp.lags = append(rp.lags, lag{first, second, p.Min, fromMode, toMode})
	if p.Max != nil {
		rp.lags = append(rp.lags, lag{second, first, -*p.Max, toMode, fromMode})
	}
}

// isImpliedBySource reports whether l applies whenever its source task is present.
func (rp *resolvedProject) isImpliedBySource(l lag) bool {
	return l.fromMode == 0 && l.toMode == 0 && rp.impliesPresence(int(l.from.task), int(l.to.task))
}

// isUnconditional reports whether l applies in every schedule.
func (rp *resolvedProject) isUnconditional(l lag) bool {
	return rp.isImpliedBySource(l) && !rp.Tasks[l.from.task].Optional
}

// impliesPresence reports whether the presence of task directly implies that of other.
func (rp *resolvedProject) impliesPresence(task, other int) bool {
	return !rp.Tasks[other].Optional || task == other || slices.Contains(rp.Tasks[task].Requires, rp.Tasks[other].Name)
}

// modeCount counts a task without modes as having one.
func (t *Task) modeCount() int { return max(1, len(t.Modes)) }

// modeAt returns the mode with the zero-based index k.
func (t *Task) modeAt(k int) Mode {
	if len(t.Modes) == 0 {
		return Mode{Duration: t.Duration, Demand: t.Demand, Takes: t.Takes, Gives: t.Gives, Cost: t.Cost, ResourceRequirements: t.ResourceRequirements}
	}
	return t.Modes[k]
}

// ListModes returns the Modes of t or, if it has none, the single mode that its own fields define.
func (t *Task) ListModes() []Mode {
	if len(t.Modes) > 0 {
		return t.Modes
	}
	return []Mode{t.modeAt(0)}
}

// lookUpMode returns the mode that the number in a [Placement] refers to, if it exists.
func (t *Task) lookUpMode(number int) (Mode, bool) {
	if number > len(t.Modes) || number < min(1, len(t.Modes)) {
		return Mode{}, false
	}
	return t.modeAt(number - 1), true
}

func (m Mode) durations() interval { return m.Duration.intervalOr(interval{0, infinity}) }

// valueOrOne returns *w, or 1 if w is nil.
func valueOrOne(w *int64) int64 {
	if w == nil {
		return 1
	}
	return *w
}

func (r *Resource) maxCapacity() int64 {
	result := r.Capacity.hi
	for _, w := range r.Calendar {
		result = max(result, w.Capacity)
	}
	return result
}

func (r *Resource) sortedCalendar() []Window {
	windows := slices.Clone(r.Calendar)
	slices.SortFunc(windows, func(a, b Window) int { return cmp.Compare(a.From, b.From) })
	return windows
}

// listCapacityWindows partitions [from, to) into sorted windows, with capacity base outside the
// calendar.
func (r *Resource) listCapacityWindows(base, from, to int64) []Window {
	var windows []Window
	extend := func(until, capacity int64) {
		until = min(until, to)
		if from < until {
			windows = append(windows, Window{From: from, To: until, Capacity: capacity})
			from = until
		}
	}
	for _, w := range r.sortedCalendar() {
		extend(w.From, base)
		extend(w.To, w.Capacity)
	}
	extend(to, base)
	return windows
}

// findFirstError returns the error of validate for the smallest name that has one, so that messages
// do not depend on map order.
func findFirstError[V any](byName map[string]V, validate func(name string, value V) error) (first error) {
	var firstName string
	for name, value := range byName {
		if first != nil && name > firstName {
			continue
		}
		if err := validate(name, value); err != nil {
			first, firstName = err, name
		}
	}
	return first
}
