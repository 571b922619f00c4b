package bottleneck

import (
	"cmp"
	"slices"

	"github.com/cumulus-solver/cumulus/explanation"
	"github.com/cumulus-solver/cumulus/internal/algo/sliceutil"
	"github.com/cumulus-solver/cumulus/project"
)

const maxContributionCount, maxChainCount = 3, 4

// explainSchedule sets the terms and the chains of the report's schedule.
func (a *analysis) explainSchedule() *scheduleIndex {
	x := newScheduleIndex(a.project, a.Schedule)
	a.Terms, a.Chains = nil, nil
	for level, criterion := range a.project.Criteria() {
		for objective := range project.SetupTime + 1 {
			if weight := criterion.Weight(objective); weight > 0 && objective != project.None {
				value := a.project.WithObjective(project.Criterion{Objective: objective}).Value(a.Schedule)
				a.Terms = append(a.Terms, explanation.Term{Level: level + 1, Objective: objective, Weight: weight, Value: value, Contributions: x.listContributions(objective)})
			}
		}
	}
	slices.SortStableFunc(a.Terms, func(a, b explanation.Term) int {
		return cmp.Or(cmp.Compare(a.Level, b.Level), cmp.Compare(b.Weight*b.Value, a.Weight*a.Value))
	})
	for _, term := range a.Terms {
		if term.Objective == project.Makespan {
			a.addChain(x.findChain(x.tasksByEnd[term.Value]...))
		}
		for _, c := range term.Contributions {
			switch {
			case term.Objective == project.Earliness:
				a.addChain(x.findEarlyChain(x.taskIndex[c.Task]))
			case c.Task != "":
				a.addChain(x.findChain(x.taskIndex[c.Task]))
			case len(c.Users) > 0:
				a.addChain(x.findChain(x.taskIndex[c.Users[0]]))
			}
		}
	}
	return x
}

// addChain omits a chain that says nothing, or whose task is in an earlier chain.
func (a *analysis) addChain(chain []explanation.Step) {
	if len(chain) > 0 && chain[0].Cause != explanation.NoCause && chain[0].Cause != explanation.EarlyCause && len(a.Chains) < maxChainCount &&
		!slices.ContainsFunc(slices.Concat(a.Chains...), func(s explanation.Step) bool { return s.Task == chain[0].Task }) {
		a.Chains = append(a.Chains, chain)
	}
}

// listContributions evaluates the term on each task alone, and on each resource with its tasks.
func (x *scheduleIndex) listContributions(objective project.Objective) (contributions []explanation.Contribution) {
	for i := 0; i < len(x.Tasks) && objective != project.Makespan; i++ {
		contributions = append(contributions, explanation.Contribution{Task: x.Tasks[i].Name, Value: x.computeValue(objective, 0, 0, i)})
	}
	for r := 0; r < len(x.Resources) && (objective == project.Peak || objective == project.Cost || objective == project.SetupTime); r++ {
		contributions = append(contributions, explanation.Contribution{Resource: x.Resources[r].Name, Value: x.computeResourceValue(objective, r, x.users[r]...)})
	}
	contributions = selectLargest(contributions)
	for k, c := range contributions {
		if c.Resource != "" {
			contributions[k].Users = x.listTopUsers(objective, x.resourceIndex[c.Resource])
		}
	}
	return contributions
}

func selectLargest(contributions []explanation.Contribution) []explanation.Contribution {
	contributions = slices.DeleteFunc(contributions, func(c explanation.Contribution) bool { return c.Value <= 0 })
	slices.SortStableFunc(contributions, func(a, b explanation.Contribution) int { return cmp.Compare(b.Value, a.Value) })
	return append([]explanation.Contribution(nil), contributions[:min(len(contributions), maxContributionCount)]...)
}

// computeValue evaluates a term on some tasks, and the resources from fromResource up to toResource.
func (x *scheduleIndex) computeValue(objective project.Objective, fromResource, toResource int, tasks ...int) int64 {
	p := project.Project{Resources: x.Resources[fromResource:toResource], Objective: objective}
	s := project.Schedule{Resources: x.usages[fromResource:toResource]}
	for _, i := range tasks {
		p.Tasks, s.Tasks = append(p.Tasks, x.Tasks[i]), append(s.Tasks, x.placements[i])
	}
	return p.Value(&s)
}

func (x *scheduleIndex) computeResourceValue(objective project.Objective, r int, tasks ...int) int64 {
	return x.computeValue(objective, r, r+1, tasks...) - x.computeValue(objective, 0, 0, tasks...)
}

func (x *scheduleIndex) listTopUsers(objective project.Objective, r int) (names []string) {
	peakIndex := slices.IndexFunc(x.loads[r], func(s project.Step) bool { return s.Amount == x.usages[r].Peak })
	for _, c := range selectLargest(sliceutil.Map(x.users[r], func(i int) explanation.Contribution {
		c, placement := explanation.Contribution{Task: x.Tasks[i].Name}, &x.placements[i]
		if objective != project.Peak {
			c.Value = x.computeResourceValue(objective, r, i)
		} else if peakIndex >= 0 && placement.Start <= x.loads[r][peakIndex].Time && x.loads[r][peakIndex].Time < placement.End {
			c.Value = placement.Demand[x.Resources[r].Name]
		}
		return c
	})) {
		names = append(names, c.Task)
	}
	return names
}
