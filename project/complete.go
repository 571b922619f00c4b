package project

import (
	"maps"
	"slices"
)

// Complete returns a copy of s in the project's order, with the derivable values filled in: a
// task's only mode, a duration or an end that is 0, missing demands, each resource's peak, and
// missing capacities. Where the project allows a range, it uses the minimum valid value. It repairs
// nothing else: placements and usages that match nothing in the project come last, for
// [Project.Check] to report.
func (p *Project) Complete(s *Schedule) *Schedule {
	if s == nil {
		s = &Schedule{}
	}
	placements, unmatched := p.matchPlacements(s)
	completed := &Schedule{Tasks: make([]Placement, 0, len(s.Tasks))}
	split := p.splitDimensions()
	breaks := newBreakTable(split)
	for i, placement := range placements {
		if placement != nil {
			completed.Tasks = append(completed.Tasks, p.Tasks[i].completePlacement(*placement, breaks))
		}
	}
	loads := split.computeLoads(completed.Tasks)
	usages, unmatchedUsages := split.computeUsages(s, loads, split.computeUnstartedLoads(completed.Tasks, loads))
	completed.Tasks, completed.Resources = append(completed.Tasks, unmatched...), slices.Concat(p.joinUsages(usages), unmatchedUsages)
	if completed.Resources == nil {
		completed.Resources = []Usage{}
	}
	return completed
}

func (t *Task) completePlacement(placement Placement, breaks *breakTable) Placement {
	if placement.Absent {
		return Placement{Name: placement.Name, Absent: true}
	}
	if placement.Mode == 0 && len(t.Modes) == 1 {
		placement.Mode = 1
	}
	mode, _ := t.lookUpMode(placement.Mode)
	placement.Demand, placement.AssignedResources = mode.completeDemands(placement.Demand), mode.completeAssignment(&placement)
	switch {
	case placement.Duration == 0 && placement.End != 0:
		placement.Duration = placement.End - placement.Start
	case placement.Duration == 0 && t.Pauses:
		pauses, work := breaks.findBreaks(mode.addAssignedDemands(placement.Demand, placement.AssignedResources)), mode.Duration.lo
		if t.End.given && t.End.lo > placement.Start {
			work = mode.durations().clamp(pauses.Work(placement.Start, t.End.lo-1) + 1)
		}
		placement.Duration = pauses.End(placement.Start, work) - placement.Start
	case placement.Duration == 0:
		placement.Duration = mode.Duration.lo
		if t.End.given {
			placement.Duration = mode.durations().clamp(t.End.lo - placement.Start)
		}
	}
	if placement.End == 0 {
		placement.End = placement.Start + placement.Duration
	}
	return placement
}

func (m Mode) minDemands() map[string]int64 {
	demands := make(map[string]int64, len(m.Demand))
	for name, demand := range m.Demand {
		demands[name] = demand.lo
	}
	return demands
}

// completeDemands returns a copy of given in which each missing demand has its minimum.
func (m Mode) completeDemands(given map[string]int64) map[string]int64 {
	demands := m.minDemands()
	maps.Copy(demands, given)
	return demands
}

// completeAssignment returns a copy of the assigned resources, with an empty list for each
// requirement that has none.
func (m Mode) completeAssignment(placement *Placement) (assigned [][]string) {
	for k := range max(len(m.ResourceRequirements), len(placement.AssignedResources)) {
		assigned = append(assigned, append([]string{}, placement.assignedTo(k)...))
	}
	return assigned
}

func (p *Project) hasTaskOrder(s *Schedule) bool {
	if s == nil || len(s.Tasks) != len(p.Tasks) {
		return false
	}
	for i := range p.Tasks {
		if p.Tasks[i].Name != s.Tasks[i].Name {
			return false
		}
	}
	return true
}

// hasResourceOrder reports whether s lists the resources in order, and none has dimensions.
func (p *Project) hasResourceOrder(s *Schedule) bool {
	return slices.EqualFunc(p.Resources, s.Resources, func(r Resource, u Usage) bool { return r.Name == u.Name && len(r.Dimensions) == 0 })
}

// matchPlacements returns each task's placement, or nil. unmatched holds the placements with a
// duplicate or unknown name.
func (p *Project) matchPlacements(s *Schedule) (placements []*Placement, unmatched []Placement) {
	placements = make([]*Placement, len(p.Tasks))
	if p.hasTaskOrder(s) {
		for i := range placements {
			placements[i] = &s.Tasks[i]
		}
		return placements, nil
	}
	index := make(map[string]int, len(p.Tasks))
	for i := range p.Tasks {
		index[p.Tasks[i].Name] = i
	}
	for k := range s.Tasks {
		if i, found := index[s.Tasks[k].Name]; found && placements[i] == nil {
			placements[i] = &s.Tasks[k]
		} else {
			unmatched = append(unmatched, s.Tasks[k])
		}
	}
	return placements, unmatched
}

// computeUsages returns a usage for each resource, with the capacity in s or else the minimum
// sufficient one. unmatched holds the usages in s with a duplicate or unknown name.
func (p *Project) computeUsages(s *Schedule, loads, unstartedLoads []loadProfile) (usages, unmatched []Usage) {
	unlisted := make(map[string]int, len(p.Resources))
	usages = make([]Usage, len(p.Resources))
	for r := range p.Resources {
		resource, peak := &p.Resources[r], loads[r].peak()
		usages[r] = Usage{Name: resource.Name, Capacity: resource.Capacity.lo, Peak: peak}
		if !resource.Capacity.IsFixed() {
			usages[r].Capacity = resource.Capacity.intervalOr(interval{}).clamp(resource.findLimitedPeak(loads[r], unstartedLoads[r]))
		}
		unlisted[resource.Name] = r
	}
	for _, given := range splitUsages(s.Resources) {
		if r, found := unlisted[given.Name]; found {
			usages[r].Capacity = given.Capacity
			delete(unlisted, given.Name)
		} else {
			unmatched = append(unmatched, given)
		}
	}
	return usages, unmatched
}
