package project

import (
	"errors"
	"fmt"
	"slices"

	"github.com/cumulus-solver/cumulus/model"
)

// A Violation describes one constraint of a project that a schedule violates.
type Violation struct { //nolint:errname // It is the field's word, and reads as an error.
	// Tasks names the tasks involved.
	Tasks []string
	// Resource names the resource or the stock involved, if any.
	Resource string
	// Load exceeds Capacity if the resource is overloaded, at Time if it is renewable.
	Time, Load, Capacity int64

	message string
}

// Error describes the violation in one line.
func (v *Violation) Error() string { return v.message }

// Check returns nil if s is a valid schedule of the project. Otherwise it returns a [*Violation]
// for each violated constraint, joined by [errors.Join] with one per line, or the error of
// [Project.Validate]. It uses neither the model nor a solver.
//
// Tasks and resources may come in any order. A demand or a capacity that s omits defaults to the
// minimum valid value, and the peaks in s are ignored.
func (p *Project) Check(s *Schedule) error {
	rp, err := p.resolveNames()
	if err != nil {
		return err
	}
	return rp.check(s)
}

func (rp *resolvedProject) check(s *Schedule) error {
	p := rp.Project
	if s == nil {
		return errors.New("there is no schedule to check")
	}
	c := checker{resolvedProject: rp, breaks: newBreakTable(p), presentTasks: make([]Placement, 0, len(p.Tasks))}
	placements, unmatched := p.matchPlacements(s)
	for _, extra := range unmatched {
		_, found := rp.taskIndex[extra.Name]
		c.addTaskViolation(extra.Name, "%s", describeUnmatched(found))
	}
	for i, placement := range placements {
		c.checkTask(&p.Tasks[i], placement)
	}
	c.checkPrecedences(placements)
	c.checkSelection(placements)
	c.checkSameAs(placements)
	c.checkResources(s)
	c.checkSetups()
	c.checkStocks()
	return errors.Join(c.violations...)
}

type checker struct {
	*resolvedProject
	breaks *breakTable
	// presentTasks holds the placements of the present tasks, with omitted demands filled in and
	// the assigned resources as demands.
	presentTasks []Placement
	violations   []error
}

func describeUnmatched(found bool) string {
	if found {
		return "is listed twice"
	}
	return "is not in the project"
}

func (c *checker) addViolation(v Violation, format string, args ...any) {
	v.message = fmt.Sprintf(format, args...)
	c.violations = append(c.violations, &v)
}

func (c *checker) addTaskViolation(name, format string, args ...any) {
	c.addViolation(Violation{Tasks: []string{name}}, "task %q %s", name, fmt.Sprintf(format, args...))
}

func (c *checker) checkTask(t *Task, placement *Placement) {
	if placement == nil {
		c.addTaskViolation(t.Name, "is missing from the schedule")
		return
	}
	c.checkStarted(t, placement)
	if placement.Absent {
		if !t.Optional {
			c.addTaskViolation(t.Name, "is absent, but is not optional")
		}
		return
	}
	c.checkTimes(t, placement)
	c.presentTasks = append(c.presentTasks, *placement)
	mode, exists := t.lookUpMode(placement.Mode)
	switch {
	case exists:
		c.checkMode(t, mode, &c.presentTasks[len(c.presentTasks)-1])
	case len(t.Modes) == 0:
		c.addTaskViolation(t.Name, "is in mode %d, but has no modes", placement.Mode)
	default:
		c.addTaskViolation(t.Name, "is in mode %d, but its modes are 1 to %d", placement.Mode, len(t.Modes))
	}
}

func (c *checker) checkTimes(t *Task, placement *Placement) {
	if max(placement.Start, placement.End) > model.MaxValue || min(placement.Start, placement.End) < -model.MaxValue {
		c.addTaskViolation(t.Name, "runs from %d to %d, past the limit of ±%d", placement.Start, placement.End, int64(model.MaxValue))
	} else if placement.End-placement.Start != placement.Duration {
		c.addTaskViolation(t.Name, "starts at %d and lasts %d, but ends at %d", placement.Start, placement.Duration, placement.End)
	}
	switch {
	case t.HasStarted():
	case t.Start.given && !t.Start.contains(placement.Start):
		c.addTaskViolation(t.Name, "starts at %d, but its start must be %s", placement.Start, t.Start.formatRequirement())
	case c.StatusTime != nil && placement.Start < *c.StatusTime:
		c.addTaskViolation(t.Name, "starts at %d, before the status time %d", placement.Start, *c.StatusTime)
	case !t.Start.given && placement.Start < 0:
		c.addTaskViolation(t.Name, "starts at %d, before time 0", placement.Start)
	}
	if t.End.given && !t.End.contains(placement.End) {
		c.addTaskViolation(t.Name, "ends at %d, but its end must be %s", placement.End, t.End.formatRequirement())
	}
	if c.Deadline != nil && placement.End > *c.Deadline {
		c.addTaskViolation(t.Name, "ends at %d, after the deadline %d", placement.End, *c.Deadline)
	}
}

// formatRequirement formats the range as the text that follows "must be" in a message.
func (r Range) formatRequirement() string {
	switch {
	case r.hi == Unbounded:
		return fmt.Sprintf("at least %d", r.lo)
	case r.IsFixed():
		return r.String()
	}
	return "in " + r.String()
}

func (c *checker) checkMode(t *Task, mode Mode, placement *Placement) {
	durations := mode.Duration
	if !durations.given {
		durations = AtLeast(0)
	}
	if t.Pauses {
		c.checkWork(durations, placement, mode.addAssignedDemands(mode.completeDemands(placement.Demand), placement.AssignedResources))
	} else if !durations.contains(placement.Duration) {
		c.addTaskViolation(placement.Name, "lasts %d, but its duration must be %s", placement.Duration, durations.formatRequirement())
	}
	var invalidNames []string
	listedCount := 0
	for name, amount := range placement.Demand {
		demand, inMode := mode.Demand[name]
		if inMode {
			listedCount++
		}
		if !demand.contains(amount) {
			invalidNames = append(invalidNames, name)
		}
	}
	slices.Sort(invalidNames)
	for _, name := range invalidNames {
		c.addViolation(Violation{Tasks: []string{placement.Name}, Resource: name}, "task %q takes %d of resource %q, but its demand must be %s",
			placement.Name, placement.Demand[name], name, mode.Demand[name].formatRequirement())
	}
	if listedCount < len(mode.Demand) {
		placement.Demand = mode.completeDemands(placement.Demand)
	}
	c.checkAssignment(mode, placement)
	placement.Demand, placement.AssignedResources = mode.addAssignedDemands(placement.Demand, placement.AssignedResources), nil
}

func (c *checker) checkPrecedences(placements []*Placement) {
	for i := range c.Precedences {
		p := &c.Precedences[i]
		from, to := placements[c.taskIndex[p.From]], placements[c.taskIndex[p.To]]
		if !from.isPresentInMode(p.FromMode) || !to.isPresentInMode(p.ToMode) || c.taskOf(to).HasStarted() {
			continue
		}
		fromVerb, fromTime := from.describeEndpoint(p.Type.fromEnd())
		toVerb, toTime := to.describeEndpoint(p.Type.toEnd())
		var rule string
		switch lag := toTime - fromTime; {
		case lag < p.Min:
			rule = fmt.Sprintf("at least %d", p.Min)
		case p.Max != nil && lag > *p.Max:
			rule = fmt.Sprintf("at most %d", *p.Max)
		default:
			continue
		}
		c.addViolation(Violation{Tasks: []string{p.From, p.To}}, "task %q %s at %d and task %q %s at %d, but the precedence between them needs a lag of %s",
			p.From, fromVerb, fromTime, p.To, toVerb, toTime, rule)
	}
}

func (p *Placement) describeEndpoint(end bool) (verb string, time int64) {
	if end {
		return "ends", p.End
	}
	return "starts", p.Start
}

// isPresentInMode reports whether p is non-nil, present and in the given mode. Mode 0 matches any.
func (p *Placement) isPresentInMode(mode int) bool {
	return p != nil && !p.Absent && (mode == 0 || mode == p.Mode)
}
