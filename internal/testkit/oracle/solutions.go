package oracle

import (
	"math"
	"slices"

	"github.com/cumulus-solver/cumulus/model"
)

// ListSolutions returns every solution of m in lexicographic order.
func ListSolutions(m *model.Model) []model.Assignment {
	var solutions []model.Assignment
	visitSolutions(m, func(a model.Assignment) { solutions = append(solutions, slices.Clone(a)) })
	return solutions
}

// FindOptimum returns the minimum objective value of m, if m is feasible.
func FindOptimum(m *model.Model) (optimum int64, feasible bool) {
	visitSolutions(m, func(a model.Assignment) {
		if value := sumTerms(a, m.Objective); !feasible || value < optimum {
			optimum, feasible = value, true
		}
	})
	return optimum, feasible
}

// visitSolutions assigns the variables in order, and checks each constraint as soon as its last variable is
// assigned.
func visitSolutions(m *model.Model, yield func(model.Assignment)) {
	a := make(model.Assignment, len(m.Domains)+1)
	checks := groupChecksByLastVariable(m, a)
	var extendAssignment func(assignedCount int)
	extendAssignment = func(assignedCount int) {
		for _, check := range checks[assignedCount] {
			if !check() {
				return
			}
		}
		if assignedCount == len(m.Domains) {
			yield(a)
			return
		}
		for value := m.Domains[assignedCount].Min; value <= m.Domains[assignedCount].Max; value++ {
			a[assignedCount+1] = value
			extendAssignment(assignedCount + 1)
		}
	}
	extendAssignment(0)
}

func groupChecksByLastVariable(m *model.Model, a model.Assignment) [][]func() bool {
	checks := make([][]func() bool, len(a))
	for _, clause := range m.Clauses {
		var last model.Var
		for _, l := range clause {
			last = max(last, l.Var)
		}
		checks[last] = append(checks[last], func() bool {
			return slices.ContainsFunc(clause, func(l model.Lit) bool { return literalHolds(a, l) })
		})
	}
	for _, l := range m.Linears {
		last := l.If.Var
		for _, term := range l.Terms {
			last = max(last, term.Var)
		}
		checks[last] = append(checks[last], func() bool { return !literalHolds(a, l.If) || sumTerms(a, l.Terms) <= l.Bound })
	}
	for _, c := range m.Cumulatives {
		last := c.Limit
		for _, t := range c.Tasks {
			last = max(last, t.Origin, t.Duration, t.End, t.Height, t.Presence.Var)
		}
		checks[last] = append(checks[last], func() bool { return cumulativeHolds(a, c) })
	}
	for _, c := range m.SoftCumulatives {
		last := c.Capacity
		for _, t := range c.Tasks {
			last = max(last, t.Origin, t.Duration, t.End, t.Height, t.Presence.Var)
		}
		for _, term := range c.Budget {
			last = max(last, term.Var)
		}
		checks[last] = append(checks[last], func() bool { return softCumulativeHolds(a, c) })
	}
	for _, c := range m.Calendars {
		last := max(c.Origin, c.Duration, c.End, c.Work, c.If.Var)
		checks[last] = append(checks[last], func() bool { return !literalHolds(a, c.If) || calendarHolds(a, c) })
	}
	return checks
}

func calendarHolds(a model.Assignment, c model.Calendar) bool {
	origin, end, work := a[c.Origin], a[c.End], a[c.Work]
	for time := origin; time < end; time++ {
		if !slices.ContainsFunc(c.Breaks, func(b model.Break) bool { return b.From <= time && time < b.To }) {
			work--
		} else if time == origin || time == end-1 {
			return false
		}
	}
	return work == 0 && origin+a[c.Duration] == end
}

func literalHolds(a model.Assignment, l model.Lit) bool {
	return a[l.Var] == l.Value || l.Upper == (a[l.Var] < l.Value)
}

func sumTerms(a model.Assignment, terms []model.Term) (total int64) {
	for _, term := range terms {
		total += term.Coefficient * a[term.Var]
	}
	return total
}

// A usageInterval uses height units of a resource during [from, to).
type usageInterval struct{ from, to, height int64 }

func cumulativeHolds(a model.Assignment, c model.Cumulative) bool {
	intervals, isValid := listIntervals(a, c.Tasks)
	return isValid && satisfiesLimit(intervals, func(int64) int64 { return a[c.Limit] })
}

// listIntervals reports false if the times of a present task do not add up.
func listIntervals(a model.Assignment, tasks []model.Task) (intervals []usageInterval, isValid bool) {
	intervals = make([]usageInterval, 0, 8)
	for _, t := range tasks {
		if !literalHolds(a, t.Presence) {
			continue
		}
		origin, duration, end := a[t.Origin], a[t.Duration], a[t.End]
		switch {
		case t.Origin == 0:
			origin = end - duration
		case t.Duration == 0:
			duration = end - origin
		case t.End == 0:
			end = origin + duration
		}
		if duration < 0 || origin+duration != end {
			return nil, false
		}
		intervals = append(intervals, usageInterval{origin, end, a[t.Height]})
	}
	return intervals, true
}

// satisfiesLimit reports whether the load is at most limit at every time.
func satisfiesLimit(intervals []usageInterval, limit func(time int64) int64) bool {
	first, last := int64(math.MaxInt64), int64(math.MinInt64)
	for _, b := range intervals {
		first, last = min(first, b.from), max(last, b.to)
	}
	for time := first; time < last; time++ {
		if sumHeights(intervals, time) > limit(time) {
			return false
		}
	}
	return true
}

func sumHeights(intervals []usageInterval, time int64) (load int64) {
	for _, b := range intervals {
		if b.from <= time && time < b.to {
			load += b.height
		}
	}
	return load
}
