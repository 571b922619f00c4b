package infeasibility

// Started tasks in a conflict. The baselines of the other tasks constrain nothing.

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/cumulus-solver/cumulus/internal/algo/sliceutil"
	"github.com/cumulus-solver/cumulus/internal/analysis/windows"
	"github.com/cumulus-solver/cumulus/project"
)

// restrictBaseline returns the baseline of a started task without the resources for dropped skills, and
// otherwise nil. It states no resources if their requirements depend on a free mode, or one is not kept.
func restrictBaseline(t project.Task, kept []project.Resource, droppedSkills map[string]bool) *project.Baseline {
	if !t.HasStarted() {
		return nil
	}
	b := *t.Baseline
	if slices.ContainsFunc(listRequirements(t), func(q project.ResourceRequirement) bool { return droppedSkills[q.Skill] }) {
		requirements := t.ListModes()[max(b.Mode-1, 0)].ResourceRequirements
		isKnown := (b.Mode != 0 || len(t.Modes) <= 1) && len(requirements) == len(b.AssignedResources)
		b.AssignedResources = nil
		for k, q := range requirements {
			if isKnown && !droppedSkills[q.Skill] {
				b.AssignedResources = append(b.AssignedResources, t.Baseline.AssignedResources[k])
			}
		}
	}
	for _, name := range slices.Concat(b.AssignedResources...) {
		if !slices.ContainsFunc(kept, func(r project.Resource) bool { return r.Name == name }) {
			b.AssignedResources = nil
		}
	}
	return &b
}

// removeEarlierStarted removes the started tasks that precede all tasks of p, and so lie between none of them.
func removeEarlierStarted(tasks []project.Task, p *project.Project) []project.Task {
	var firstStart int64 = windows.Infinity
	for i := range p.Tasks {
		firstStart = min(firstStart, p.StartRange(&p.Tasks[i]).Min())
	}
	return slices.DeleteFunc(tasks, func(t project.Task) bool { return t.HasStarted() && t.Baseline.Start < firstStart })
}

func describeStart(b *project.Baseline) string {
	text := fmt.Sprintf("has started at %d%s", b.Start, formatMode(b.Mode))
	if names := slices.Concat(b.AssignedResources...); len(names) > 0 {
		text += " on " + joinWithAnd(sliceutil.Map(names, strconv.Quote))
	}
	return text
}
