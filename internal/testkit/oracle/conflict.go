package oracle

import (
	"errors"
	"fmt"
	"slices"

	"github.com/cumulus-solver/cumulus/project"
)

// CheckConflict verifies that conflict is a minimal infeasible subproject of original: its tasks
// have their original windows, it is infeasible, and removing any one task, precedence or resource
// makes it feasible.
func CheckConflict(original, conflict *project.Project) error {
	if err := conflict.Validate(); err != nil {
		return err
	}
	if IsFeasible(conflict) {
		return errors.New("the conflict has a schedule")
	}
	for i, t := range conflict.Tasks {
		isSameTask := func(u project.Task) bool {
			return t.Name == u.Name && t.Start == u.Start && t.End == u.End && t.Duration == u.Duration
		}
		if !slices.ContainsFunc(original.Tasks, isSameTask) || !IsFeasible(RemoveTask(conflict, i)) {
			return fmt.Errorf("task %s is redundant or differs from the original", t.Name)
		}
	}
	for k, link := range conflict.Precedences {
		reduced := *conflict
		reduced.Precedences = removeAt(reduced.Precedences, k)
		if !slices.Contains(original.Precedences, link) || !IsFeasible(&reduced) {
			return fmt.Errorf("precedence %v is redundant or differs from the original", link)
		}
	}
	for r, resource := range conflict.Resources {
		// The oracle ignores demands on a resource that is not listed.
		reduced := *conflict
		reduced.Resources = removeAt(reduced.Resources, r)
		if !IsFeasible(&reduced) {
			return fmt.Errorf("resource %s is redundant", resource.Name)
		}
	}
	return nil
}

// RemoveTask returns a copy of p without a task and its precedences.
func RemoveTask(p *project.Project, task int) *project.Project {
	reduced, name := *p, p.Tasks[task].Name
	reduced.Tasks = removeAt(p.Tasks, task)
	reduced.Precedences = slices.DeleteFunc(slices.Clone(p.Precedences), func(link project.Precedence) bool {
		return link.From == name || link.To == name
	})
	return &reduced
}

func removeAt[T any](list []T, i int) []T { return slices.Concat(list[:i], list[i+1:]) }
