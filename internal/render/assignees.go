package render

// The rows of the resources that requirements can select. Such a resource shows its tasks even if it
// runs several at once, and then also its loads.

import (
	"maps"
	"slices"

	"github.com/cumulus-solver/cumulus/internal/format/spreadsheet"
	"github.com/cumulus-solver/cumulus/project"
)

// A resourceGroup is a resource of the original project. The drawing's project has one resource for
// each of its dimensions.
type resourceGroup struct {
	name string
	// firstResource is the index of the resource, or of its first dimension, in the drawing's project.
	firstResource int
	// dimensions is sorted.
	dimensions   []string
	isAssignable bool
}

// expandRequirements replaces the assignments by demands, and the dimensions by resources.
func (d *drawing) expandRequirements() {
	original, groupIndex := d.ScheduledPlan, map[string]int{}
	hasAssignments := spreadsheet.HasAssignments(original.Schedule)
	for g, resource := range original.Project.Resources {
		group := resourceGroup{name: resource.Name, firstResource: len(d.groupOfResource), dimensions: slices.Sorted(maps.Keys(resource.Dimensions))}
		isPerson := original.IsFromTable() && resource.Capacity.Min() < 2*original.AmountScale(resource.Name)
		group.isAssignable = group.dimensions != nil || hasAssignments && (len(resource.Skills) > 0 || isPerson)
		d.groupOfResource = append(d.groupOfResource, slices.Repeat([]int{g}, max(len(group.dimensions), 1))...)
		d.groups, groupIndex[resource.Name] = append(d.groups, group), g
	}
	d.ScheduledPlan = new(*original)
	d.Project, d.Schedule = original.Project.ExpandRequirements(original.Schedule)
	d.indexResources()
	d.groupsOfTask = make([][]int, len(d.Schedule.Tasks))
	for task, placement := range original.Schedule.Tasks {
		var groups []int
		for _, name := range slices.Concat(placement.AssignedResources...) {
			groups, d.groups[groupIndex[name]].isAssignable = append(groups, groupIndex[name]), true
		}
		for _, r := range d.listResources(task) {
			groups = append(groups, d.groupOfResource[r])
		}
		slices.Sort(groups)
		d.groupsOfTask[task] = slices.Compact(groups)
	}
	d.hasAssignableResources = slices.ContainsFunc(d.groups, func(group resourceGroup) bool { return group.isAssignable })
}

// drawAssignee draws the tasks of an assignable resource, and the load of each dimension or of a capacity above one unit.
func (d *drawing) drawAssignee(g int, entryIndexes []int, getLoads func() [][]project.Step) []band {
	group := d.groups[g]
	first := group.firstResource
	bands := []band{d.drawMachine(group.name, first, entryIndexes)}
	capacity := d.Schedule.Resources[first].Capacity
	if d.Project.Resources[first].Overload != nil {
		capacity = max(capacity, d.Schedule.Resources[first].Peak)
	}
	if entryIndexes != nil && (group.dimensions != nil || !d.isMachine[first] && capacity > d.AmountScale(group.name)) {
		for r := first; r < first+max(len(group.dimensions), 1); r++ {
			bands = append(bands, d.drawLoad(r, getLoads()[r], compactProfileHeight))
		}
	}
	for k := range bands {
		bands[k].attributes = formatMarkup(` data-resource="%d"`, g)
	}
	return bands
}

// assignLanes gives each entry, in order of start, the first lane that is free.
func (d *drawing) assignLanes(entryIndexes []int) (lanes []int, laneCount int) {
	var laneEnds []int64
	for _, i := range entryIndexes {
		e := d.Entries[i]
		lane := slices.IndexFunc(laneEnds, func(end int64) bool { return end <= e.Start })
		if lane < 0 {
			lane, laneEnds = len(laneEnds), append(laneEnds, 0)
		}
		lanes, laneEnds[lane] = append(lanes, lane), e.End
	}
	return lanes, len(laneEnds)
}
