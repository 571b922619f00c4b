package oracle

import (
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/cumulus-solver/cumulus/project"
)

// ListSchedules returns every schedule of p, without the peaks. A task without an upper time bound is
// enumerated up to a horizon that contains an optimum.
func ListSchedules(p *project.Project) (schedules []*project.Schedule) {
	visitSchedules(p, func(s *project.Schedule) bool {
		schedules = append(schedules, &project.Schedule{Tasks: slices.Clone(s.Tasks), Resources: slices.Clone(s.Resources)})
		return true
	})
	return schedules
}

// FormatDecisions returns a string that is equal for two schedules of a project exactly if they make the
// same decisions.
func FormatDecisions(s *project.Schedule) string {
	text := fmt.Sprint(s.Tasks)
	for _, usage := range s.Resources {
		text += fmt.Sprint(" ", usage.Capacity)
		if usage.Dimensions != nil {
			text += fmt.Sprint(usage.Dimensions.Capacity)
		}
	}
	return text
}

// IsFeasible reports whether p has a schedule.
func IsFeasible(p *project.Project) (feasible bool) {
	visitSchedules(p, func(*project.Schedule) bool {
		feasible = true
		return false
	})
	return feasible
}

func valueOrOne(weight *int64) int64 {
	if weight == nil {
		return 1
	}
	return *weight
}

// A scheduleEnumerator enumerates the capacities, and then the placements of the tasks in order.
type scheduleEnumerator struct {
	// Project is original with flattened resources.
	*project.Project
	original   *project.Project
	candidates [][]candidate
	// The demands in partial include the assigned resources, and those in result do not.
	partial, result project.Schedule
	usages          usageLists
	yield           func(*project.Schedule) (shouldContinue bool)
}

// A candidate is a placement with its total load on each resource.
type candidate struct {
	project.Placement
	load map[string]int64
}

func visitSchedules(p *project.Project, yield func(*project.Schedule) (shouldContinue bool)) {
	s := scheduleEnumerator{Project: new(*p), original: p, yield: yield}
	s.Resources = flattenResources(p.Resources)
	horizon := computeHorizon(p)
	for _, t := range p.Tasks {
		s.candidates = append(s.candidates, listPlacements(p, t, horizon))
	}
	s.chooseCapacity(0)
}

func (s *scheduleEnumerator) chooseCapacity(r int) (shouldContinue bool) {
	if r == len(s.Resources) {
		s.result.Resources = nestUsages(s.original.Resources, s.partial.Resources)
		return s.placeTask(0)
	}
	for capacity := s.Resources[r].Capacity.Min(); capacity <= s.Resources[r].Capacity.Max(); capacity++ {
		s.partial.Resources = append(s.partial.Resources[:r], project.Usage{Name: s.Resources[r].Name, Capacity: capacity})
		if !s.chooseCapacity(r + 1) {
			return false
		}
	}
	return true
}

func (s *scheduleEnumerator) placeTask(i int) (shouldContinue bool) {
	if i == len(s.Tasks) {
		return !s.satisfiesGlobalConstraints() || s.yield(&s.result)
	}
	for _, candidate := range s.candidates[i] {
		s.partial.Tasks, s.result.Tasks = append(s.partial.Tasks[:i], candidate.Placement), append(s.result.Tasks[:i], candidate.Placement)
		s.partial.Tasks[i].Demand = candidate.load
		if s.satisfiesPrecedences() && s.satisfiesCapacities() && !s.placeTask(i+1) {
			return false
		}
	}
	return true
}

func (s *scheduleEnumerator) satisfiesPrecedences() bool {
	for _, p := range s.Precedences {
		from := slices.IndexFunc(s.partial.Tasks, func(t project.Placement) bool { return t.Name == p.From })
		to := slices.IndexFunc(s.partial.Tasks, func(t project.Placement) bool { return t.Name == p.To })
		if from < 0 || to < 0 {
			continue
		}
		a, b := s.partial.Tasks[from], s.partial.Tasks[to]
		if a.Absent || b.Absent || hasStarted(s.Tasks[to]) || p.FromMode != 0 && p.FromMode != a.Mode || p.ToMode != 0 && p.ToMode != b.Mode {
			continue
		}
		lag := [...]int64{
			project.EndStart: b.Start - a.End, project.StartStart: b.Start - a.Start,
			project.EndEnd: b.End - a.End, project.StartEnd: b.End - a.Start,
		}[p.Type]
		if lag < p.Min || p.Max != nil && lag > *p.Max {
			return false
		}
	}
	return true
}

func (s *scheduleEnumerator) satisfiesCapacities() bool {
	for r, resource := range s.Resources {
		s.usages.collect(s.Tasks, s.partial.Tasks, resource)
		limit := func(time int64) int64 {
			capacity := findCapacity(resource, s.partial.Resources[r].Capacity, time)
			switch {
			case !resource.NonRenewable && sumHeights(s.usages.unstarted, time) == 0:
				return math.MaxInt64
			case resource.Overload != nil && capacity > 0:
				return capacity + resource.Overload.Max
			}
			return capacity
		}
		if !satisfiesLimit(s.usages.all, limit) {
			return false
		}
	}
	return true
}

func findCapacity(r project.Resource, base, time int64) int64 {
	for _, w := range r.Calendar {
		if w.From <= time && time < w.To {
			return w.Capacity
		}
	}
	return base
}

// usageLists holds the usage of a resource by all the placements, and by those that have not started.
type usageLists struct{ all, unstarted []usageInterval }

func (u *usageLists) collect(tasks []project.Task, placements []project.Placement, r project.Resource) {
	all, unstarted := u.all[:0], u.unstarted[:0]
	for i, t := range placements {
		if r.NonRenewable {
			t.Start, t.End = 0, 1
		}
		first := len(all)
		all = append(all, usageInterval{t.Start, t.End, t.Demand[r.Name]})
		for time := t.Start; tasks[i].Pauses && time < t.End; time++ {
			if isClosedAt(r, time) {
				all = append(all, usageInterval{time, time + 1, -t.Demand[r.Name]})
			}
		}
		if !hasStarted(tasks[i]) {
			unstarted = append(unstarted, all[first:]...)
		}
	}
	u.all, u.unstarted = all, unstarted
}

func hasStarted(t project.Task) bool { return t.Baseline != nil && t.Baseline.Started }

// computeHorizon returns the latest time in p plus the sum of all durations, lags and setups.
func computeHorizon(p *project.Project) int64 {
	var latestTime, totalLength int64
	if p.StatusTime != nil {
		latestTime = max(0, *p.StatusTime)
	}
	for _, t := range p.Tasks {
		if t.Baseline != nil {
			latestTime = max(latestTime, t.Baseline.Start)
		}
		latestTime = max(latestTime, t.Start.Min(), t.End.Min())
		if t.Due != nil && (p.Objective > project.None || p.TieBreakers != nil) {
			latestTime = max(latestTime, *t.Due)
		}
		if hasStarted(t) {
			t.Start = project.Fixed(t.Baseline.Start)
		}
		var maxLength int64
		for _, mode := range listModes(t) {
			maxLength = max(maxLength, getDurationRange(t, mode).Max())
		}
		totalLength += maxLength
	}
	for _, r := range p.Resources {
		for _, w := range r.Calendar {
			latestTime = max(latestTime, w.To)
		}
		for _, tariff := range r.Tariffs {
			latestTime = max(latestTime, tariff.To)
		}
		var maxLength int64
		for _, setup := range r.Setups {
			maxLength = max(maxLength, setup.Time)
		}
		totalLength += maxLength * int64(len(p.Tasks)-1)
	}
	for _, link := range p.Precedences {
		totalLength += max(0, link.Min)
		if link.Max != nil {
			totalLength += max(0, -*link.Max)
		}
	}
	return latestTime + totalLength + 1
}

func listModes(t project.Task) []project.Mode {
	if len(t.Modes) == 0 {
		return []project.Mode{{Duration: t.Duration, Demand: t.Demand, Takes: t.Takes, Gives: t.Gives, Cost: t.Cost, ResourceRequirements: t.ResourceRequirements}}
	}
	return t.Modes
}

func getDurationRange(t project.Task, mode project.Mode) project.Range {
	if mode.Duration.IsZero() {
		return project.Between(0, t.End.Max()-t.Start.Min())
	}
	return mode.Duration
}

// listPlacements returns every placement of t that satisfies its own constraints.
func listPlacements(p *project.Project, t project.Task, horizon int64) (all []candidate) {
	latestStart, deadline, resources := horizon, p.Deadline, flattenResources(p.Resources)
	switch {
	case !t.Start.IsZero() && t.Start.Max() != project.Unbounded:
		latestStart = t.Start.Max()
	case !t.End.IsZero() && t.End.Max() != project.Unbounded:
		latestStart = t.End.Max()
	case deadline != nil:
		latestStart = *deadline
	}
	earliestStart := t.Start.Min()
	if hasStarted(t) {
		earliestStart, latestStart = t.Baseline.Start, t.Baseline.Start
		t.Start = project.Fixed(earliestStart)
	} else if p.StatusTime != nil {
		earliestStart = max(earliestStart, *p.StatusTime)
	}
	for k, mode := range listModes(t) {
		durations, choices := getDurationRange(t, mode), listResourceChoices(p, mode)
		for start := earliestStart; start <= latestStart; start++ {
			for work := durations.Min(); work <= durations.Max(); work++ {
				for _, choice := range choices {
					if end, ok := computeEnd(resources, t, choice.load, start, work); ok && satisfiesEndBounds(t, end, deadline) {
						all = append(all, candidate{project.Placement{
							Name: t.Name, Mode: min(k+1, len(t.Modes)), Start: start, Duration: end - start, End: end,
							Demand: choice.demand, AssignedResources: choice.assigned,
						}, choice.load})
					}
				}
			}
		}
	}
	if t.Optional {
		all = append(all, candidate{Placement: project.Placement{Name: t.Name, Absent: true}})
	}
	return slices.DeleteFunc(all, func(c candidate) bool { return hasStarted(t) && !matchesBaseline(t.Baseline, c.Placement) })
}

func satisfiesEndBounds(t project.Task, end int64, deadline *int64) bool {
	return (t.End.IsZero() || t.End.Min() <= end && end <= t.End.Max()) && (deadline == nil || end <= *deadline)
}

func listDemands(mode project.Mode) []map[string]int64 {
	demands := []map[string]int64{{}}
	for _, name := range slices.Sorted(maps.Keys(mode.Demand)) {
		var extended []map[string]int64
		for _, partial := range demands {
			for amount := mode.Demand[name].Min(); amount <= mode.Demand[name].Max(); amount++ {
				demand := maps.Clone(partial)
				demand[name] = amount
				extended = append(extended, demand)
			}
		}
		demands = extended
	}
	return demands
}
