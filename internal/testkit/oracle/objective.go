package oracle

import (
	"slices"

	"github.com/cumulus-solver/cumulus/project"
)

// FindProjectOptima returns the lexicographic minimum of the objectives of p, or nil if p is infeasible.
func FindProjectOptima(p *project.Project) (optima []int64) {
	visitSchedules(p, func(s *project.Schedule) bool {
		if values := ComputeObjectives(p, s); optima == nil || slices.Compare(values, optima) < 0 {
			optima = values
		}
		return true
	})
	return optima
}

// FindProjectOptimum returns the minimum of the first objective of p, if p is feasible.
func FindProjectOptimum(p *project.Project) (optimum int64, feasible bool) {
	if optima := FindProjectOptima(p); optima != nil {
		return optima[0], true
	}
	return 0, false
}

// ComputeObjective returns the first of [ComputeObjectives].
func ComputeObjective(p *project.Project, s *project.Schedule) int64 {
	return ComputeObjectives(p, s)[0]
}

// ComputeObjectives returns the value at each priority level of a schedule whose tasks are in the project's order.
func ComputeObjectives(p *project.Project, s *project.Schedule) (values []int64) {
	var terms termValues
	terms.addTasks(p, s)
	if p.Objective != project.Makespan || p.TieBreakers != nil { // saves time in the commonest case
		terms.addResources(p, s)
	}
	for _, c := range append([]project.Criterion{{Objective: p.Objective, Weights: p.Weights}}, p.TieBreakers...) {
		value := terms[c.Objective]
		for term, weight := range c.Weights {
			if c.Objective == project.Weighted {
				value += weight * terms[term]
			}
		}
		values = append(values, value)
	}
	return values
}

type termValues [project.SetupTime + 1]int64

func (terms *termValues) addTasks(p *project.Project, s *project.Schedule) {
	isFirst := true
	for i, t := range p.Tasks {
		placement, weight := s.Tasks[i], valueOrOne(t.Weight)
		if t.Baseline != nil && !matchesBaseline(t.Baseline, placement) {
			terms[project.Rescheduled] += weight
		}
		if placement.Absent {
			terms[project.Cost] += t.Penalty
			continue
		}
		if isFirst || placement.End > terms[project.Makespan] {
			terms[project.Makespan], isFirst = placement.End, false
		}
		terms[project.Cost] += selectMode(t, placement).Cost
		terms[project.Completion] += weight * placement.End
		if t.Baseline != nil {
			terms[project.StartDeviation] += weight * max(placement.Start-t.Baseline.Start, t.Baseline.Start-placement.Start)
		}
		if t.Due != nil {
			delay := placement.End - *t.Due
			terms[project.Tardiness] += weight * max(0, delay)
			terms[project.Earliness] += weight * max(0, -delay)
			terms[project.Late] += weight * min(1, max(0, delay))
			terms[project.MaxTardiness] = max(terms[project.MaxTardiness], weight*delay)
		}
	}
}

func matchesBaseline(b *project.Baseline, placement project.Placement) bool {
	haveSameNames := func(x, y []string) bool {
		return len(x) == len(y) && !slices.ContainsFunc(y, func(name string) bool { return !slices.Contains(x, name) })
	}
	return !placement.Absent && b.Start == placement.Start && (b.Mode == 0 || b.Mode == placement.Mode) &&
		(b.AssignedResources == nil || slices.EqualFunc(b.AssignedResources, placement.AssignedResources, haveSameNames))
}

func (terms *termValues) addResources(p *project.Project, s *project.Schedule) {
	capacities := map[string]int64{}
	for _, usage := range s.Resources {
		capacities[usage.Name] = usage.Capacity
		if usage.Dimensions != nil {
			for dimension, capacity := range usage.Dimensions.Capacity {
				capacities[usage.Name+"/"+dimension] = capacity
			}
		}
	}
	placements := addAssignedLoads(p, s.Tasks)
	for _, r := range flattenResources(p.Resources) {
		if r.Capacity.IsRange() {
			terms[project.Peak] += valueOrOne(r.Weight) * capacities[r.Name]
		}
		if r.CostRate > 0 || len(r.Tariffs) > 0 || r.Overload != nil {
			var usages usageLists
			usages.collect(p.Tasks, placements, r)
			terms[project.Cost] += computeLoadCost(r, capacities[r.Name], usages.all)
		}
		if len(r.Setups) > 0 {
			visitSetups(p.Tasks, placements, r, func(_, _ int, time int64) { terms[project.SetupTime] += time })
		}
	}
}

// addAssignedLoads returns the placements with their assigned resources added to their demands.
func addAssignedLoads(p *project.Project, placements []project.Placement) []project.Placement {
	placements = slices.Clone(placements)
	for i, placement := range placements {
		choice := resourceChoice{load: placement.Demand, assigned: [][]string{nil}}
		if choice.load == nil {
			choice.load = map[string]int64{}
		}
		for k, names := range placement.AssignedResources {
			for _, r := range p.Resources {
				if load, _ := computeAssignedLoad(selectMode(p.Tasks[i], placement).ResourceRequirements[k], r); slices.Contains(names, r.Name) {
					choice = choice.addResource(0, r.Name, load)
				}
			}
		}
		placements[i].Demand = choice.load
	}
	return placements
}

func computeLoadCost(r project.Resource, capacity int64, intervals []usageInterval) (cost int64) {
	var first, last int64
	for _, b := range intervals {
		first, last = min(first, b.from), max(last, b.to)
	}
	for time := first; time < last; time++ {
		load, rate := sumHeights(intervals, time), r.CostRate
		for _, tariff := range r.Tariffs {
			if tariff.From <= time && time < tariff.To {
				rate = tariff.CostRate
			}
		}
		cost += rate * load
		if r.Overload != nil {
			cost += r.Overload.CostRate * max(0, load-findCapacity(r, capacity, time))
		}
	}
	return cost
}
