package project

import (
	"fmt"
	"strconv"
	"strings"
)

// maxReportedViolations limits the violations reported for one resource or stock. Each takes a pass
// over the tasks, so the rest are only counted.
const maxReportedViolations = 100

func (c *checker) checkResources(s *Schedule) {
	loads := c.computeLoads(c.presentTasks)
	unstartedLoads := c.computeUnstartedLoads(c.presentTasks, loads)
	usages, unmatched := c.computeUsages(s, loads, unstartedLoads)
	for _, extra := range unmatched {
		_, found := c.resourceIndex[extra.Name]
		cause := describeUnmatched(found)
		if _, isAssignee := c.assigneeIndex[extra.Name]; isAssignee && !found {
			cause = "has dimensions, but its capacity in the schedule has none"
		}
		c.addViolation(Violation{Resource: extra.Name}, "resource %q %s", extra.Name, cause)
	}
	for r, usage := range usages {
		resource := &c.Resources[r]
		if !resource.Capacity.contains(usage.Capacity) {
			c.addViolation(Violation{Resource: usage.Name}, "resource %q has capacity %d, but its capacity must be %s",
				usage.Name, usage.Capacity, resource.Capacity.formatRequirement())
		}
		capacity := resource.Capacity.intervalOr(interval{}).clamp(usage.Capacity)
		if !resource.NonRenewable {
			c.checkLoad(resource, capacity, loads[r], unstartedLoads[r])
		} else if usage.Peak > capacity {
			users := c.listUsingTasks(usage.Name, func(*Placement) bool { return true })
			c.addViolation(Violation{Tasks: users, Resource: usage.Name, Load: usage.Peak, Capacity: capacity},
				"resource %q is overspent: %d is used in all, above its capacity %d (%s)", usage.Name, usage.Peak, capacity, formatTaskList(users))
		}
	}
}

func (c *checker) checkLoad(resource *Resource, capacity int64, load, unstartedLoad loadProfile) {
	overloadCount := 0
	for period, amount := range load.iteratePeriods(resource, capacity) {
		if limit := resource.addMaxOverload(period.capacity); amount > limit && unstartedLoad.findAmount(period.from) > 0 {
			overloadCount++
			if overloadCount <= maxReportedViolations {
				c.addOverload(Violation{Resource: resource.Name, Time: period.from, Load: amount, Capacity: limit})
			}
		}
	}
	if overloadCount > maxReportedViolations {
		c.addViolation(Violation{Resource: resource.Name}, "resource %q is overloaded %d more times", resource.Name, overloadCount-maxReportedViolations)
	}
}

func (c *checker) addOverload(v Violation) {
	_, closed := c.breaks.resourceBreaks[v.Resource].At(v.Time)
	v.Tasks = c.listUsingTasks(v.Resource, func(p *Placement) bool {
		return p.Start <= v.Time && v.Time < p.End && (!closed || !c.taskOf(p).Pauses)
	})
	limitName := "capacity"
	if c.Resources[c.resourceIndex[v.Resource]].Overload != nil && v.Capacity > 0 {
		limitName = "capacity plus maximum overload"
	}
	c.addViolation(v, "resource %q is overloaded at time %d: the load %d is above its %s %d (%s)",
		v.Resource, v.Time, v.Load, limitName, v.Capacity, formatTaskList(v.Tasks))
}

func (c *checker) listUsingTasks(resource string, include func(*Placement) bool) (names []string) {
	for i := range c.presentTasks {
		if placement := &c.presentTasks[i]; include(placement) && placement.Demand[resource] > 0 {
			names = append(names, placement.Name)
		}
	}
	return names
}

func (c *checker) taskOf(placement *Placement) *Task { return &c.Tasks[c.taskIndex[placement.Name]] }

func formatTaskList(names []string) string {
	if len(names) == 1 {
		return "task " + strconv.Quote(names[0])
	}
	return "tasks " + joinNames(names, ", ")
}

// joinNames quotes and joins names, and elides the middle of a long list.
func joinNames(names []string, separator string) string {
	const head, tail = 16, 4
	if skipped := len(names) - head - tail; skipped > 1 {
		return strings.Join([]string{
			joinNames(names[:head], separator), fmt.Sprintf("(%d more)", skipped), joinNames(names[head+skipped:], separator),
		}, separator)
	}
	quoted := make([]string, len(names))
	for i, name := range names {
		quoted[i] = strconv.Quote(name)
	}
	return strings.Join(quoted, separator)
}
