package project

import (
	"github.com/cumulus-solver/cumulus/internal/problem"
	"github.com/cumulus-solver/cumulus/model"
)

// modelMapping implements [problem.Mapping] for a project.
type modelMapping struct {
	indexed  *Indexed
	compiled *Compiled
}

func (m modelMapping) ReadSchedule(a model.Assignment) problem.Schedule {
	if m.indexed.bounded.hasRequirements {
		return m.indexed.IndexSchedule(m.compiled.Schedule(a))
	}
	s := m.indexed.newSchedule()
	for i := range m.compiled.tasks {
		vars, start := &m.compiled.tasks[i], a[m.compiled.Start(i)]
		m.indexed.writeTask(s, i, vars.readMode(a), start, start+a[vars.duration])
	}
	return s
}

func (m modelMapping) CompleteSchedule(s problem.Schedule) model.Assignment {
	c, bp := m.compiled, m.indexed.bounded
	if bp.hasRequirements || bp.hasVariableCapacity() {
		return c.Assignment(m.indexed.NameSchedule(s))
	}
	a, breaks := c.newMinAssignment(), problem.NewBreakCache(m.indexed.Problem)
	for i := range c.tasks {
		if mode, start, end := m.indexed.readTask(s, i, breaks); mode != absent {
			demands := bp.Tasks[i].modeAt(mode).Demand
			c.assignTask(a, i, mode, interval{start, end}, func(resource string) int64 { return demands[resource].lo })
		}
	}
	return c.deriveAll(a)
}

func (bp *boundedProject) hasVariableCapacity() bool {
	for r := range bp.Resources {
		if !bp.Resources[r].Capacity.IsFixed() {
			return true
		}
	}
	return false
}
