package bottleneck

import (
	"cmp"
	"slices"

	"github.com/cumulus-solver/cumulus/explanation"
	"github.com/cumulus-solver/cumulus/project"
)

// narrowDate advances a date only as far as the schedule of the changed project needs.
func narrowDate(c *explanation.Change, s *project.Schedule) {
	for _, placement := range s.Tasks {
		if placement.Name == c.Task && !placement.Absent && c.Kind == explanation.AdvanceStart {
			c.Value = placement.Start
		} else if placement.Name == c.Task && !placement.Absent {
			c.Value = placement.End
		}
	}
}

// A candidate holds changes of one constraint, from small to large. Its priority is the time that the
// chains spend on that constraint.
type candidate struct {
	changes  []explanation.Change
	priority int64
}

type candidateList struct {
	*analysis
	x          *scheduleIndex
	candidates []*candidate
	// byConstraint has the keys of the changes without their Value.
	byConstraint map[explanation.Change]*candidate
}

// listCandidates returns the changes to try, by descending priority.
func (a *analysis) listCandidates(x *scheduleIndex) []*candidate {
	l := candidateList{analysis: a, x: x, byConstraint: map[explanation.Change]*candidate{}}
	for _, chain := range a.Chains {
		for k, step := range chain {
			priority := step.Start
			if k+1 < len(chain) {
				priority -= chain[k+1].Start
			}
			l.addStep(step, priority)
		}
	}
	for _, term := range a.Terms {
		for _, c := range term.Contributions {
			l.addContribution(term.Objective, c)
		}
	}
	slices.SortStableFunc(l.candidates, func(a, b *candidate) int { return cmp.Compare(b.priority, a.priority) })
	return l.candidates
}

// add keeps the smallest and the largest Value for each constraint.
func (l *candidateList) add(change explanation.Change, priority int64) {
	key := change
	key.Value = 0
	c := l.byConstraint[key]
	if c == nil {
		c = &candidate{}
		l.byConstraint[key], l.candidates = c, append(l.candidates, c)
	}
	changes := append(c.changes, change) //nolint:gocritic // c.changes is replaced below
	slices.SortFunc(changes, func(a, b explanation.Change) int { return cmp.Compare(a.Value, b.Value) })
	c.changes, c.priority = slices.Compact([]explanation.Change{changes[0], changes[len(changes)-1]}), c.priority+priority
}

func (l *candidateList) addStep(step explanation.Step, priority int64) {
	i := l.x.taskIndex[step.Task]
	switch {
	case step.Cause == explanation.LinkCause && step.Link.Min > 0:
		l.add(explanation.Change{Kind: explanation.RemoveLag, Link: step.Link}, priority)
	case step.Link != nil:
		l.add(explanation.Change{Kind: explanation.RemoveLink, Link: step.Link}, priority)
	case step.Cause == explanation.SetupCause:
		l.add(explanation.Change{Kind: explanation.RemoveSetups, Resource: l.getOwner(step.Resource).Name}, priority)
		l.addResource(i, step.Resource, 1, priority)
	case step.Cause == explanation.ResourceCause:
		l.addResource(i, step.Resource, step.Shortfall, priority)
	case step.Cause == explanation.StockCause && step.Shortfall > 0:
		l.add(explanation.Change{Kind: explanation.AddStock, Resource: step.Resource, Value: step.Shortfall}, priority)
	case step.Cause == explanation.StartCause && step.Time > 0:
		l.add(explanation.Change{Kind: explanation.AdvanceStart, Task: step.Task}, priority)
	case step.Cause == explanation.EndCause && step.Time > 0:
		l.add(explanation.Change{Kind: explanation.AdvanceEnd, Task: step.Task}, priority)
	}
	for _, b := range step.Breaks {
		if owner := l.getOwner(b.Resource); slices.Contains(owner.Calendar, b.Window) {
			l.add(explanation.Change{Kind: explanation.RemoveBreak, Resource: owner.Name, Window: b.Window}, b.To-b.From)
		}
	}
}

// addContribution covers the terms that a later start or other resources can improve.
func (l *candidateList) addContribution(objective project.Objective, c explanation.Contribution) {
	if deadline := l.project.Deadline; deadline != nil && len(l.x.tasksByEnd[*deadline]) > 0 {
		l.add(explanation.Change{Kind: explanation.ExtendDeadline, Value: *deadline + max(1, *deadline/10)}, 0)
	}
	if c.Resource != "" {
		if owner := l.getOwner(c.Resource); owner.Overload != nil && len(owner.Dimensions) == 0 {
			l.add(explanation.Change{Kind: explanation.AddCapacity, Resource: c.Resource, Value: 1}, 0)
		}
	} else if i := l.x.taskIndex[c.Task]; objective == project.Earliness || objective == project.Rescheduled || objective == project.StartDeviation {
		for _, r := range l.x.usedResources[i] {
			name := l.x.Resources[r].Name
			l.addResource(i, name, l.x.placements[i].Demand[name], 0)
		}
		for _, link := range l.x.links[i] {
			l.add(explanation.Change{Kind: explanation.RemoveLink, Link: link}, 0)
		}
	}
}

// addResource adds a change that gives task i more of a resource: another one if it is assigned by skill.
func (l *candidateList) addResource(i int, resource string, amount, priority int64) {
	owner, placement := l.getOwner(resource), &l.Schedule.Tasks[i]
	if k := slices.IndexFunc(placement.AssignedResources, func(names []string) bool { return slices.Contains(names, owner.Name) }); k >= 0 {
		skill := l.project.Tasks[i].ListModes()[max(placement.Mode, 1)-1].ResourceRequirements[k].Skill
		// One candidate stands for all resources with the skill.
		key := explanation.Change{Kind: explanation.AddResource, Skill: skill}
		if l.byConstraint[key] == nil {
			change := explanation.Change{Kind: explanation.AddResource, Skill: skill, Resource: owner.Name}
			l.add(change, 0)
			l.byConstraint[key] = l.byConstraint[change]
		}
		l.byConstraint[key].priority += priority
	} else if len(owner.Dimensions)+len(owner.Setups) == 0 {
		l.add(explanation.Change{Kind: explanation.AddCapacity, Resource: resource, Value: amount}, priority)
	}
}

// getOwner returns the resource of the original project that has the name, or a dimension with it.
func (l *candidateList) getOwner(name string) *project.Resource {
	for r, index := 0, l.x.resourceIndex[name]; ; r++ {
		if index -= max(1, len(l.project.Resources[r].Dimensions)); index < 0 {
			return &l.project.Resources[r]
		}
	}
}
