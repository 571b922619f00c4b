package project

// The presence of tasks: optional tasks, requirements and choices.

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/cumulus-solver/cumulus/model"
)

func (c *Choice) countRange() Range { return Between(valueOrOne(c.Min), valueOrOne(c.Max)) }

func (rp *resolvedProject) validateSelection() error {
	for i := range rp.Tasks {
		for _, name := range rp.Tasks[i].Requires {
			if _, found := rp.taskIndex[name]; !found {
				return &InvalidError{InTasks, i, fmt.Sprintf("task %q: it requires %q, but there is no such task", rp.Tasks[i].Name, name)}
			}
		}
	}
	for k := range rp.Choices {
		if err := rp.validateChoice(&rp.Choices[k]); err != nil {
			return &InvalidError{InChoices, k, fmt.Sprintf("choice %d: %v", k+1, err)}
		}
	}
	return nil
}

func (rp *resolvedProject) validateChoice(choice *Choice) error {
	listed := make(map[string]bool, len(choice.Tasks))
	for _, name := range choice.Tasks {
		switch i, found := rp.taskIndex[name]; {
		case !found:
			return fmt.Errorf("there is no task %q", name)
		case !rp.Tasks[i].Optional:
			return fmt.Errorf("task %q is not optional", name)
		case listed[name]:
			return fmt.Errorf("task %q is listed twice", name)
		}
		listed[name] = true
	}
	switch counts := choice.countRange(); {
	case len(choice.Tasks) == 0:
		return errors.New("it has no tasks")
	case counts.lo > counts.hi:
		return fmt.Errorf("the min %d is above the max %d; each is 1 unless it is given", counts.lo, counts.hi)
	}
	return cmp.Or(amountLimits.validateOptional("min", choice.Min), amountLimits.validateOptional("max", choice.Max))
}

func (c *checker) checkSelection(placements []*Placement) {
	for i, placement := range placements {
		for _, name := range c.Tasks[i].Requires {
			if other := placements[c.taskIndex[name]]; placement.isPresentInMode(0) && other != nil && other.Absent {
				c.addViolation(Violation{Tasks: []string{placement.Name, name}}, "task %q requires task %q, which is absent", placement.Name, name)
			}
		}
	}
	for _, choice := range c.Choices {
		var presentCount int64
		for _, name := range choice.Tasks {
			if placements[c.taskIndex[name]].isPresentInMode(0) {
				presentCount++
			}
		}
		if !choice.countRange().contains(presentCount) {
			c.addViolation(Violation{Tasks: choice.Tasks}, "the number present of %s is %d, but must be %s",
				formatTaskList(choice.Tasks), presentCount, choice.countRange().formatRequirement())
		}
	}
}

func (c *compiler) addSelection() {
	for i := range c.Tasks {
		for _, name := range c.Tasks[i].Requires {
			c.addClause(c.Presence(i).Not(), c.Presence(c.taskIndex[name]))
		}
	}
	for _, choice := range c.Choices {
		var present, absentLiterals []model.Lit
		counts := choice.countRange()
		for _, name := range choice.Tasks {
			if l := c.Presence(c.taskIndex[name]); l == trueLiteral { // the task has started
				counts = Between(counts.lo-1, counts.hi-1)
			} else {
				present, absentLiterals = append(present, l), append(absentLiterals, l.Not())
			}
		}
		taskCount := int64(len(present))
		if counts.lo == 1 {
			c.Model.AddClause(present...)
		} else if counts.lo > 1 {
			c.addAtMost(taskCount-counts.lo, absentLiterals)
		}
		if counts.hi < taskCount {
			c.addAtMost(counts.hi, present)
		}
	}
}

// buildCondition returns the literal under which l applies.
func (c *compiler) buildCondition(l lag) model.Lit {
	from, to := int(l.from.task), int(l.to.task)
	first, second := c.Presence(from), c.Presence(to)
	if l.fromMode != 0 {
		first = c.findModeLiteral(from, int(l.fromMode)-1)
	}
	if l.toMode != 0 {
		second = c.findModeLiteral(to, int(l.toMode)-1)
	}
	switch {
	case l.toMode == 0 && c.impliesPresence(from, to):
		return first
	case l.fromMode == 0 && c.impliesPresence(to, from):
		return second
	}
	return c.addConjunction(first, second)
}

// fixAbsentTimes fixes the times of an absent task, so that a schedule has only one solution.
func (c *compiler) fixAbsentTimes(task int) {
	vars := &c.tasks[task]
	for _, v := range [...]model.Var{c.Start(task), vars.duration, vars.end} {
		c.addClause(vars.present, v.AtMost(c.Model.Domain(v).Min))
	}
}
