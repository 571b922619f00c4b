package oracle

// This file enumerates the assignments of resource requirements, and treats each dimension of a
// capacity as a resource.

import (
	"maps"
	"slices"

	"github.com/cumulus-solver/cumulus/project"
)

func flattenResources(resources []project.Resource) (flattened []project.Resource) {
	for _, r := range resources {
		if r.Dimensions == nil {
			flattened = append(flattened, r)
		}
		for _, dimension := range slices.Sorted(maps.Keys(r.Dimensions)) {
			part := r
			part.Name, part.Capacity = r.Name+"/"+dimension, r.Dimensions[dimension]
			flattened = append(flattened, part)
		}
	}
	return flattened
}

// nestUsages converts the usages of flattenResources(resources) to those of resources.
func nestUsages(resources []project.Resource, flattened []project.Usage) (usages []project.Usage) {
	for _, r := range resources {
		if r.Dimensions == nil {
			usages, flattened = append(usages, flattened[0]), flattened[1:]
			continue
		}
		capacities := map[string]int64{}
		for _, dimension := range slices.Sorted(maps.Keys(r.Dimensions)) {
			capacities[dimension], flattened = flattened[0].Capacity, flattened[1:]
		}
		usages = append(usages, project.Usage{Name: r.Name, Dimensions: &project.DimensionUsage{Capacity: capacities}})
	}
	return usages
}

// computeAssignedLoad returns the load that assigning r to q adds. ok is false if r lacks the skill
// or a dimension.
func computeAssignedLoad(q project.ResourceRequirement, r project.Resource) (load map[string]int64, ok bool) {
	ok = r.Name == q.Skill || slices.Contains(r.Skills, q.Skill)
	if q.Dimensions == nil {
		return map[string]int64{r.Name: valueOrOne(q.Amount)}, ok && (r.Dimensions == nil || valueOrOne(q.Amount) == 0)
	}
	load = map[string]int64{}
	for dimension, amount := range q.Dimensions {
		load[r.Name+"/"+dimension] = amount
		ok = ok && (amount == 0 || !r.Dimensions[dimension].IsZero())
	}
	return load, ok
}

// A resourceChoice is one choice of a mode's demands and assigned resources. load is their sum.
type resourceChoice struct {
	demand, load map[string]int64
	assigned     [][]string
}

// listResourceChoices gives each resource in turn to one requirement of mode or to none, and keeps
// the choices in which every requirement has its count.
func listResourceChoices(p *project.Project, mode project.Mode) (choices []resourceChoice) {
	for _, demand := range listDemands(mode) {
		choices = append(choices, resourceChoice{demand, demand, append([][]string(nil), make([][]string, len(mode.ResourceRequirements))...)})
	}
	for _, r := range p.Resources {
		for _, choice := range slices.Clone(choices) {
			for k, q := range mode.ResourceRequirements {
				if load, ok := computeAssignedLoad(q, r); ok && int64(len(choice.assigned[k])) < valueOrOne(q.Count) {
					choices = append(choices, choice.addResource(k, r.Name, load))
				}
			}
		}
	}
	return slices.DeleteFunc(choices, func(choice resourceChoice) bool {
		return !slices.EqualFunc(choice.assigned, mode.ResourceRequirements, func(names []string, q project.ResourceRequirement) bool {
			return int64(len(names)) == valueOrOne(q.Count)
		})
	})
}

func (c resourceChoice) addResource(requirement int, name string, load map[string]int64) resourceChoice {
	c.assigned, c.load = slices.Clone(c.assigned), maps.Clone(c.load)
	c.assigned[requirement] = append(slices.Clip(c.assigned[requirement]), name)
	for resource, amount := range load {
		c.load[resource] += amount
	}
	return c
}

func (s *scheduleEnumerator) satisfiesSameAs() bool {
	for i, placement := range s.partial.Tasks {
		for k, names := range placement.AssignedResources {
			q := selectMode(s.Tasks[i], placement).ResourceRequirements[k]
			if other, exists := s.findAssigned(q.SameAs, q.Skill); exists && !slices.Equal(names, other) {
				return false
			}
		}
	}
	return true
}

// findAssigned returns the resources of a present task's first requirement for skill.
func (s *scheduleEnumerator) findAssigned(task, skill string) (names []string, exists bool) {
	for i, placement := range s.partial.Tasks {
		for k, names := range placement.AssignedResources {
			if placement.Name == task && selectMode(s.Tasks[i], placement).ResourceRequirements[k].Skill == skill {
				return names, true
			}
		}
	}
	return nil, false
}
