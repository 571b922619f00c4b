package project

// Resources with several dimensions. Each dimension is a resource of its own, named "node/cpu".

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
)

func formatDimensionName(resource, dimension string) string { return resource + "/" + dimension }

// splitDimensions returns the project with one resource for each dimension, in sorted order, in
// place of each resource that has dimensions. It returns p itself if there is none.
func (p *Project) splitDimensions() *Project {
	if !slices.ContainsFunc(p.Resources, func(r Resource) bool { return len(r.Dimensions) > 0 }) {
		return p
	}
	split := *p
	split.Resources = nil
	for r := range p.Resources {
		split.Resources = p.Resources[r].appendDimensions(split.Resources)
	}
	return &split
}

// appendDimensions appends a resource for each dimension of r, or r itself if it has none.
func (r *Resource) appendDimensions(resources []Resource) []Resource {
	if len(r.Dimensions) == 0 {
		return append(resources, *r)
	}
	for _, dimension := range slices.Sorted(maps.Keys(r.Dimensions)) {
		part := *r
		part.Name, part.Capacity, part.Dimensions, part.Skills = formatDimensionName(r.Name, dimension), r.Dimensions[dimension], nil, nil
		resources = append(resources, part)
	}
	return resources
}

// splitUsages is splitDimensions for the resources of a schedule.
func splitUsages(usages []Usage) []Usage {
	split := make([]Usage, 0, len(usages))
	for _, usage := range usages {
		if usage.Dimensions == nil {
			split = append(split, usage)
			continue
		}
		for _, dimension := range slices.Sorted(maps.Keys(usage.Dimensions.Capacity)) {
			split = append(split, Usage{
				Name: formatDimensionName(usage.Name, dimension), Capacity: usage.Dimensions.Capacity[dimension], Peak: usage.Dimensions.Peak[dimension],
			})
		}
	}
	return split
}

// joinUsages converts the usages of p.splitDimensions(), in its order, to those of p.
func (p *Project) joinUsages(split []Usage) []Usage {
	usages := make([]Usage, len(p.Resources))
	for r := range p.Resources {
		resource := &p.Resources[r]
		if len(resource.Dimensions) == 0 {
			usages[r], split = split[0], split[1:]
			continue
		}
		joined := &DimensionUsage{Capacity: map[string]int64{}, Peak: map[string]int64{}, Order: resource.DimensionOrder}
		for _, dimension := range slices.Sorted(maps.Keys(resource.Dimensions)) {
			joined.Capacity[dimension], joined.Peak[dimension], split = split[0].Capacity, split[0].Peak, split[1:]
		}
		usages[r] = Usage{Name: resource.Name, Dimensions: joined}
	}
	return usages
}

// resolveResources validates the resources of the source project, and indexes them, their
// dimensions and their skills.
func (rp *resolvedProject) resolveResources() error {
	rp.assigneeIndex, rp.skills, rp.dimensions = map[string]int{}, map[string][]int32{}, map[string]bool{}
	rp.parts = map[string]map[int32]int32{}
	for i := range rp.source.Resources {
		r := &rp.source.Resources[i]
		rp.indexParts(int32(i))
		if err := cmp.Or(registerName(rp.assigneeIndex, r.Name, i), rp.resolveDimensions(r)); err != nil {
			return &InvalidError{InResources, i, fmt.Sprintf("%s: %v", formatLabel("resource", r.Name, i), err)}
		}
		for _, skill := range append([]string{r.Name}, r.Skills...) {
			if members := rp.skills[skill]; len(members) == 0 || members[len(members)-1] != int32(i) {
				rp.skills[skill] = append(members, int32(i))
			}
		}
	}
	return nil
}

// indexParts precedes resolveDimensions, which registers the assignee's parts in the same order.
func (rp *resolvedProject) indexParts(assignee int32) {
	dimensions := slices.Sorted(maps.Keys(rp.source.Resources[assignee].Dimensions))
	if dimensions == nil {
		dimensions = []string{""}
	}
	for k, dimension := range dimensions {
		if rp.parts[dimension] == nil {
			rp.parts[dimension] = map[int32]int32{}
		}
		rp.parts[dimension][assignee] = int32(len(rp.resourceIndex) + k)
	}
}

func (rp *resolvedProject) resolveDimensions(r *Resource) error {
	_, hasUnnamed := r.Dimensions[""]
	switch {
	case slices.Contains(r.Skills, ""):
		return errors.New("a skill has no name")
	case hasUnnamed:
		return errors.New("a dimension has no name")
	case len(r.Dimensions) > 0 && !r.Capacity.IsZero():
		return errors.New("expected one of Capacity and Dimensions, got both")
	}
	for dimension := range r.Dimensions {
		rp.dimensions[dimension] = true
	}
	for _, part := range r.appendDimensions(nil) {
		err := cmp.Or(registerName(rp.resourceIndex, part.Name, len(rp.resourceIndex)), part.validate())
		if err != nil && part.Name != r.Name {
			return fmt.Errorf("dimension %q: %w", part.Name, err)
		} else if err != nil {
			return err
		}
	}
	return nil
}
