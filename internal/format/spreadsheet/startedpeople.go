package spreadsheet

// The people of started tasks that name only a skill.

import (
	"cmp"
	"maps"
	"slices"

	"github.com/cumulus-solver/cumulus/project"
)

// A slot is one person that a started task requires.
type slot struct {
	task        *project.Task
	requirement int
	// candidates are in order of preference.
	candidates []string
	assignee   string
}

// assignStartedTasks selects the people of started tasks that compete for them. Started tasks may overload a
// resource, so the solver would put them all on one person.
func (r *reader) assignStartedTasks() {
	slots, isBusy := listOpenSlots(r.Plan.Project)
	claimants, isContested := map[string]*project.Task{}, false
	for _, s := range slots {
		for _, name := range s.candidates {
			isContested = isContested || isBusy[name] || cmp.Or(claimants[name], s.task) != s.task
			claimants[name] = s.task
		}
	}
	if !isContested {
		return
	}
	matching := map[string]*slot{}
	for _, s := range slots {
		s.augment(matching, maps.Clone(isBusy))
	}
	var names []string
	for _, s := range slots {
		if s.task.Baseline.AssignedResources == nil {
			s.task.Baseline.AssignedResources, names = make([][]string, len(s.task.ResourceRequirements)), append(names, s.task.Name)
		}
		isInTask := func(name string) bool {
			return slices.ContainsFunc(slots, func(other *slot) bool { return other.task == s.task && other.assignee == name })
		}
		if s.assignee == "" { // everyone is busy
			s.assignee = cmp.Or(slices.DeleteFunc(s.candidates, isInTask)...)
		}
		if assigned := &s.task.Baseline.AssignedResources[s.requirement]; s.assignee != "" {
			*assigned = append(*assigned, s.assignee)
		}
	}
	r.addListNote("these started tasks do not name their people, and get those who are free; write the names in the resource cells", names)
}

// listOpenSlots returns the slots of the started tasks without assigned people, and the resources that started tasks occupy.
func listOpenSlots(p *project.Project) (slots []*slot, isBusy map[string]bool) {
	isBusy = map[string]bool{}
	// A person without absences and with few skills is the least loss to the other tasks.
	resources := slices.Clone(p.Resources)
	slices.SortStableFunc(resources, func(a, b project.Resource) int {
		return cmp.Or(len(a.Calendar)-len(b.Calendar), len(a.Skills)-len(b.Skills))
	})
	for t := range p.Tasks {
		task := &p.Tasks[t]
		if !task.HasStarted() {
			continue
		}
		for _, name := range slices.AppendSeq(slices.Concat(task.Baseline.AssignedResources...), maps.Keys(task.Demand)) {
			isBusy[name] = true
		}
		for k := 0; k < len(task.ResourceRequirements) && task.Baseline.AssignedResources == nil; k++ {
			var candidates []string
			for i := range resources {
				if canMeet(&resources[i], &task.ResourceRequirements[k]) {
					candidates = append(candidates, resources[i].Name)
				}
			}
			for range min(*task.ResourceRequirements[k].Count, int64(len(candidates))) {
				slots = append(slots, &slot{task: task, requirement: k, candidates: slices.Clone(candidates)})
			}
		}
	}
	return slots, isBusy
}

// augment extends a bipartite matching of people to slots by an augmenting path from s, and reports whether there is one.
func (s *slot) augment(matching map[string]*slot, isVisited map[string]bool) bool {
	for _, mayDisplace := range []bool{false, true} {
		for _, name := range s.candidates {
			if isVisited[name] || (matching[name] != nil) != mayDisplace {
				continue
			}
			if isVisited[name] = true; !mayDisplace || matching[name].augment(matching, isVisited) {
				matching[name], s.assignee = s, name
				return true
			}
		}
	}
	return false
}
