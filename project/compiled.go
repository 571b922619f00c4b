package project

import (
	"slices"

	"github.com/cumulus-solver/cumulus/internal/problem"
	"github.com/cumulus-solver/cumulus/model"
)

// Compiled is the model of a project, with the conversions between solutions and schedules.
type Compiled struct {
	// Model may be extended with further variables and constraints.
	Model *model.Model
	// EarlierLevels holds the sum that each limit of [Project.CompileLevel] bounds. A limit of [Unbounded]
	// adds no constraint.
	EarlierLevels [][]model.Term

	// source is original after splitDimensions.
	source, original *Project
	assigneesByName  map[string]int
	classes          resourceClasses
	tasks            []taskVars
	capacities       []model.Var
	makespan         model.Var
	machines         []problem.Machine
	// derivations set the auxiliary variables from the task variables, and must run in order.
	derivations []func(boundedAssignment)
}

// taskVars holds a task's variables, except its start. end is set only if the duration is variable,
// and demands lists only the variable demands.
type taskVars struct {
	duration, end model.Var
	present       model.Lit
	alternatives  []alternative
	demands       []demandVar
	// requirements is ordered by mode, and then as in the project.
	requirements []requirementVars
}

// An alternative is a zero-based mode, or absent, with the literal that selects it.
type alternative struct {
	mode    int
	literal model.Lit
}

const absent = -1

// readMode returns the task's mode in an assignment, or absent.
func (v *taskVars) readMode(a model.Assignment) int {
	k := slices.IndexFunc(v.alternatives, func(option alternative) bool { return a.Holds(option.literal) })
	return v.alternatives[max(0, k)].mode
}

// singleAlternative is shared by the tasks that always run in their first or only mode.
var singleAlternative = []alternative{{}}

type demandVar struct {
	resource string
	amount   model.Var
}

// Start is the variable for the start of the task with the given index in the project.
func (c *Compiled) Start(task int) model.Var { return model.Var(task + 1) }

// Duration is the variable, often a constant, for the duration of the task with the given index in
// the project.
func (c *Compiled) Duration(task int) model.Var { return c.tasks[task].duration }

// Presence is the literal that holds if the task with the given index in the project is present. It
// is the zero literal, which always holds, unless the task is optional.
func (c *Compiled) Presence(task int) model.Lit { return c.tasks[task].present }

// Schedule converts a solution of the model to a schedule.
func (c *Compiled) Schedule(a model.Assignment) *Schedule {
	p := c.source
	s := &Schedule{Tasks: make([]Placement, len(p.Tasks)), Resources: make([]Usage, len(p.Resources))}
	for i := range p.Tasks {
		s.Tasks[i] = c.readPlacement(i, a)
	}
	c.readAssignedResources(a, s.Tasks)
	for r, load := range p.computeLoads(s.Tasks) {
		s.Resources[r] = Usage{Name: p.Resources[r].Name, Capacity: a[c.capacities[r]], Peak: load.peak()}
	}
	s.Resources = c.original.joinUsages(s.Resources)
	return s
}

func (c *Compiled) readPlacement(i int, a model.Assignment) Placement {
	t, vars := &c.source.Tasks[i], &c.tasks[i]
	k := vars.readMode(a)
	if k == absent {
		return Placement{Name: t.Name, Absent: true}
	}
	start, duration := a[c.Start(i)], a[vars.duration]
	result := Placement{
		Name: t.Name, Mode: min(k+1, len(t.Modes)),
		Start: start, Duration: duration, End: start + duration, Demand: t.modeAt(k).minDemands(),
	}
	for _, demand := range vars.demands {
		if _, listed := result.Demand[demand.resource]; listed {
			result.Demand[demand.resource] = a[demand.amount]
		}
	}
	return result
}

// Assignment is the inverse of [Compiled.Schedule], up to the names of interchangeable resources. It clamps each value to its variable's domain,
// and sets the variables that s does not determine to their minimum. An invalid or partial schedule
// therefore still gives a search hint, and only [model.Model.Check] tells whether the result is a
// solution.
func (c *Compiled) Assignment(s *Schedule) model.Assignment {
	a := c.newMinAssignment()
	s = c.source.Complete(s)
	placements, _ := c.source.matchPlacements(s)
	for i, placement := range placements {
		if placement.isPresentInMode(0) {
			times := interval{placement.Start, placement.Start + placement.Duration}
			c.assignTask(a, i, max(0, placement.Mode-1), times, func(resource string) int64 { return placement.Demand[resource] })
			c.assignResources(a, i, max(0, placement.Mode-1), placement)
		}
	}
	for r, capacity := range c.capacities {
		a.set(capacity, s.Resources[r].Capacity)
	}
	return c.deriveAll(a)
}

// newMinAssignment sets each variable to its minimum.
func (c *Compiled) newMinAssignment() boundedAssignment {
	a := boundedAssignment{c.Model, make(model.Assignment, len(c.Model.Domains)+1)}
	for i, d := range c.Model.Domains {
		a.values[i+1] = d.Min
	}
	return a
}

// deriveAll sets the variables that follow from the tasks and capacities.
func (c *Compiled) deriveAll(a boundedAssignment) model.Assignment {
	for _, derive := range c.derivations {
		derive(a)
	}
	return a.values
}

func (c *Compiled) assignTask(a boundedAssignment, i, mode int, times interval, readDemand func(resource string) int64) {
	vars := &c.tasks[i]
	a.set(c.Start(i), times.lo)
	a.set(vars.duration, times.hi-times.lo)
	a.set(vars.end, a.values[c.Start(i)]+a.values[vars.duration])
	a.setLiteral(vars.present, true)
	k := max(0, slices.IndexFunc(vars.alternatives, func(option alternative) bool { return option.mode == mode }))
	a.setLiteral(vars.alternatives[k].literal, true)
	for _, demand := range vars.demands {
		a.set(demand.amount, readDemand(demand.resource))
	}
}

// A boundedAssignment clamps values to their domains, which keeps the zero Var at 0.
type boundedAssignment struct {
	model  *model.Model
	values model.Assignment
}

func (a boundedAssignment) set(v model.Var, value int64) {
	d := a.model.Domain(v)
	a.values[v] = interval{d.Min, d.Max}.clamp(value)
}

// setLiteral sets the truth value of a Boolean variable's literal.
func (a boundedAssignment) setLiteral(l model.Lit, holds bool) {
	if !holds {
		l = l.Not()
	}
	a.set(l.Var, l.Value)
}

// addDerivation registers the function that computes v from variables created before it.
func (c *Compiled) addDerivation(v model.Var, value func(model.Assignment) int64) {
	c.derivations = append(c.derivations, func(a boundedAssignment) { a.set(v, value(a.values)) })
}
