package model

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
)

// A Stretch is a segment [From, To) of a load profile, with the constant load Load.
type Stretch struct {
	From, To, Load int64
}

// Interval returns the interval [origin, end) that t occupies if it is present.
func (a Assignment) Interval(t Task) (origin, end int64) {
	switch {
	case t.Origin == 0:
		return a[t.End] - a[t.Duration], a[t.End]
	case t.End == 0:
		return a[t.Origin], a[t.Origin] + a[t.Duration]
	}
	return a[t.Origin], a[t.End]
}

// Profile returns the load over time, from the first to the last time with a nonzero load. The
// segments are contiguous, and adjacent ones differ in load.
func (c Cumulative) Profile(a Assignment) []Stretch {
	// Sweep over start and end events, so that the cost does not depend on the durations.
	type loadEvent struct{ time, delta int64 }
	changes := make([]loadEvent, 0, 2*len(c.Tasks))
	for _, task := range c.Tasks {
		if origin, end := a.Interval(task); origin < end && a.Holds(task.Presence) && a[task.Height] != 0 {
			changes = append(changes, loadEvent{origin, a[task.Height]}, loadEvent{end, -a[task.Height]})
		}
	}
	slices.SortFunc(changes, func(x, y loadEvent) int { return cmp.Compare(x.time, y.time) })
	profile := make([]Stretch, 0, len(changes))
	var load int64
	for i := 1; i < len(changes); i++ {
		load += changes[i-1].delta
		from, to := changes[i-1].time, changes[i].time
		if last := len(profile) - 1; last >= 0 && profile[last].Load == load {
			profile[last].To = to
		} else if from < to {
			profile = append(profile, Stretch{From: from, To: to, Load: load})
		}
	}
	return profile
}

// CheckAutomaton checks the constraint by the catalog's automaton, which adds each task's height to
// one counter per time segment. It takes O(n log n) time, and returns nil or a [*Violation]. The
// assignment must lie within the domains.
func (c Cumulative) CheckAutomaton(a Assignment) error {
	return c.check(a, 0, c.findOverloadByAutomaton)
}

// CheckGraph checks the constraint by the catalog's graph, which has an arc from each task of
// positive duration to each task that runs at its origin. The total height of each task's
// successors must not exceed the limit. It takes O(n²) time, and returns the same result as
// [Cumulative.CheckAutomaton].
func (c Cumulative) CheckGraph(a Assignment) error { return c.check(a, 0, c.findOverloadByGraph) }

func (c Cumulative) findOverloadByAutomaton(a Assignment) (first int64, found bool) {
	for _, segment := range c.Profile(a) {
		if segment.Load > a[c.Limit] {
			return segment.From, true
		}
	}
	return 0, false
}

func (c Cumulative) findOverloadByGraph(a Assignment) (first int64, found bool) {
	for _, task := range c.Tasks {
		origin, _ := a.Interval(task)
		if !a.isRunning(task, origin) || found && origin >= first {
			continue
		}
		var load int64
		for _, successor := range c.Tasks {
			if a.isRunning(successor, origin) {
				load += a[successor.Height]
			}
		}
		if load > a[c.Limit] {
			first, found = origin, true
		}
	}
	return first, found
}

func (a Assignment) isRunning(t Task, time int64) bool {
	origin, end := a.Interval(t)
	return origin <= time && time < end && a.Holds(t.Presence)
}

func (c Cumulative) check(a Assignment, index int, findOverload func(Assignment) (int64, bool)) error {
	for i, task := range c.Tasks {
		if detail := a.describeTimeViolation(task); detail != "" {
			return &Violation{
				Kind: BrokenTask, Index: index, Name: c.Name, Tasks: []int{i},
				detail: formatLabel("task", task.Name, i) + " " + detail,
			}
		}
	}
	if time, found := findOverload(a); found {
		return c.newOverloadViolation(a, index, time)
	}
	return nil
}

func (a Assignment) describeTimeViolation(t Task) string {
	origin, end := a.Interval(t)
	switch {
	case !a.Holds(t.Presence):
		return ""
	case t.Duration != 0 && origin+a[t.Duration] != end:
		return fmt.Sprintf("has origin %d and duration %d, but ends at %d", origin, a[t.Duration], end)
	case end < origin:
		return fmt.Sprintf("ends at %d, before its origin %d", end, origin)
	}
	return ""
}

func (c Cumulative) newOverloadViolation(a Assignment, index int, time int64) *Violation {
	const maxNames = 10
	v := &Violation{Kind: Overload, Index: index, Name: c.Name, Time: time, Limit: a[c.Limit]}
	var names []string
	for i, task := range c.Tasks {
		if a.isRunning(task, time) && a[task.Height] > 0 {
			v.Load += a[task.Height]
			v.Tasks = append(v.Tasks, i)
			if len(names) < maxNames {
				names = append(names, formatLabel("task", task.Name, i))
			}
		}
	}
	if omittedCount := len(v.Tasks) - len(names); omittedCount > 0 {
		names = append(names, fmt.Sprintf("and %d more", omittedCount))
	}
	v.detail = fmt.Sprintf("at time %d the load %d is above the limit %d (%s)", time, v.Load, v.Limit, strings.Join(names, ", "))
	return v
}
