package deductions

// The engine does not report which cumulative caused an inference, as one propagator may serve
// several. These functions recover it: that cumulative contains all tasks of the inference, and
// their total demand exceeds its limit.

import (
	"maps"
	"slices"

	"github.com/cumulus-solver/cumulus/internal/cp/filter"
	"github.com/cumulus-solver/cumulus/internal/presolve/normal"
	"github.com/cumulus-solver/cumulus/model"
)

// An occurrence is a task of the cumulative with the given index.
type occurrence struct {
	cumulative int
	task       *model.Task
}

func (t *tracer) indexOccurrences() {
	t.occurrences, t.isVariableAmount = map[model.Var][]occurrence{}, map[model.Var]bool{}
	for k, c := range t.Cumulatives {
		t.isVariableAmount[c.Limit] = !t.Domain(c.Limit).Fixed()
		for i, task := range c.Tasks {
			t.isVariableAmount[task.Height] = !t.Domain(task.Height).Fixed()
			for _, v := range []model.Var{task.Origin, task.End} {
				if v != 0 && (t.formatVariable(v) != "" || t.isCalendar(task)) {
					t.occurrences[v] = append(t.occurrences[v], occurrence{k, &c.Tasks[i]})
				}
			}
		}
	}
}

// isCalendar reports whether a task only models the capacity that a calendar window or started tasks remove.
func (t *tracer) isCalendar(task model.Task) bool {
	return int(task.Origin) > t.taskCount && (task.Name == "calendar" || task.Name == "started tasks")
}

// getTaskKey returns a variable that identifies a task. That is its end if its origin is an unnamed
// constant, as for all producers of a stock.
func (t *tracer) getTaskKey(task model.Task) model.Var {
	if t.formatVariable(task.Origin) == "" {
		return task.End
	}
	return task.Origin
}

// A resourceLoad sums the tasks of one cumulative that occur in a step.
type resourceLoad struct {
	taskCount int
	// minHeight is the sum of their minimum heights. calendarHeight is the capacity that a calendar
	// removes.
	minHeight, calendarHeight int64
	// mayBeAbsent is set if some task is not known to be on this cumulative.
	mayBeAbsent bool
	// tasks includes the calendar's tasks, which taskCount does not count.
	tasks []*model.Task
}

// describeOverload returns the reason for a step of a resource filter.
func (t *tracer) describeOverload(s step) string {
	bounds := s.buildNogood()
	loads, allTasks := t.groupByCumulative(bounds)
	var resources []string
	var unconfirmedResources []string
	for _, k := range slices.Sorted(maps.Keys(loads)) {
		c, cumulative, names := loads[k], t.Cumulatives[k], &resources
		if c.mayBeAbsent {
			names = &unconfirmedResources
		}
		switch limit := t.restrictDomain(bounds, cumulative.Limit).Max; {
		case c.taskCount < len(allTasks):
		case isEnergyRule(s.rule) && !t.hasEnergyOverload(bounds, c.tasks, limit):
		case c.minHeight > limit:
			*names = append(*names, cumulative.Name)
		case c.minHeight+c.calendarHeight > limit:
			*names = append(*names, "the calendar of "+cumulative.Name)
		}
	}
	if len(resources) == 0 {
		resources = unconfirmedResources
	}
	tasks := t.formatTaskNames(allTasks)
	switch {
	case len(allTasks) == 0:
		return "the tasks would not fit otherwise"
	case len(resources) == 0:
		return "too few of " + tasks + " can run at once"
	case isEnergyRule(s.rule):
		return resources[0] + " would be too small for the work of " + tasks
	case s.rule != filter.Timetable.String():
		return joinList(resources, "or") + " would be too small for the work of " + tasks
	case len(allTasks) == 1:
		return resources[0] + " has no room for " + tasks
	}
	return resources[0] + " has no room for " + tasks + " at once"
}

// groupByCumulative returns the load on each cumulative of the tasks that occur in bounds, and
// those tasks without duplicates.
func (t *tracer) groupByCumulative(bounds []model.Lit) (loads map[int]resourceLoad, allTasks []model.Task) {
	loads, seen := map[int]resourceLoad{}, map[occurrence]bool{}
	byOrigin := map[model.Var]model.Task{}
	for _, l := range bounds {
		for _, u := range t.occurrences[l.Var] {
			if seen[u] {
				continue
			}
			c, height := loads[u.cumulative], t.restrictDomain(bounds, u.task.Height).Min
			if t.isCalendar(*u.task) {
				c.calendarHeight = max(c.calendarHeight, height)
			} else {
				c.taskCount, c.minHeight = c.taskCount+1, c.minHeight+height
				c.mayBeAbsent = c.mayBeAbsent || !slices.Contains(bounds, u.task.Presence) && !normal.Entails(t.Model, u.task.Presence)
				byOrigin[t.getTaskKey(*u.task)] = *u.task
			}
			c.tasks = append(c.tasks, u.task)
			seen[u], loads[u.cumulative] = true, c
		}
	}
	for _, origin := range slices.Sorted(maps.Keys(byOrigin)) {
		allTasks = append(allTasks, byOrigin[origin])
	}
	return loads, allTasks
}

// restrictDomain returns the initial domain of v, narrowed by bounds.
func (t *tracer) restrictDomain(bounds []model.Lit, v model.Var) model.Domain {
	d := t.initial.Domain(v)
	if d.Fixed() {
		return d
	}
	for _, l := range bounds {
		switch {
		case l.Var != v:
		case l.Upper:
			d.Max = min(d.Max, l.Value)
		default:
			d.Min = max(d.Min, l.Value)
		}
	}
	return d
}
