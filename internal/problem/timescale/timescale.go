// Package timescale divides the times of a project by their common factor, so that a project in
// minutes is solved as fast as the same project in hours.
//
// Rounding every time of a schedule down to a multiple of the factor keeps all windows, lags,
// setups and capacities satisfied, and raises no term of the objective except earliness and start deviation. So an
// optimal schedule exists on those multiples. Projects for which that argument fails keep their times.
package timescale

import (
	"maps"
	"slices"

	"github.com/cumulus-solver/cumulus/internal/algo/arith"
	"github.com/cumulus-solver/cumulus/project"
)

// A Scale relates a project to its reduced form.
type Scale struct {
	// Reduced has the same optimal schedules up to TimeFactor. With a factor of 1 it is the original.
	Reduced *project.Project
	// The original's times and objective are these multiples of the reduced ones.
	TimeFactor, ObjectiveFactor int64
}

// Reduce returns the scale of a valid project, which it does not change.
func Reduce(p *project.Project) Scale {
	identity, factor := Scale{p, 1, 1}, findFactor(p)
	if factor <= 1 || !canRoundDown(p) || hasCostRates(p) && !canRoundUp(p) {
		return identity
	}
	weights, objectiveFactor := scaleWeights(p, factor)
	if slices.ContainsFunc(slices.Collect(maps.Values(weights)), func(w int64) bool { return w > project.MaxWeight }) {
		return identity
	}
	reduced := mapTimes(p, func(time int64, _ bool) int64 { return arith.FloorDiv(time, factor) })
	if !scaleCostRates(reduced, factor) {
		return identity
	}
	if p.Objective != project.None {
		reduced.Objective, reduced.Weights = project.Weighted, weights
	}
	return Scale{reduced, factor, objectiveFactor}
}

// findFactor returns the greatest common divisor of all times that are not upper bounds.
func findFactor(p *project.Project) (factor int64) {
	// Most projects have coprime durations, and need no copy.
	for i := range p.Tasks {
		factor = arith.GCD(factor, p.Tasks[i].Duration.Min())
		for _, mode := range p.Tasks[i].Modes {
			factor = arith.GCD(factor, mode.Duration.Min())
		}
		if factor == 1 {
			return 1
		}
	}
	mayRoundUp := hasCostRates(p)
	mapTimes(p, func(time int64, isUpperBound bool) int64 {
		if !isUpperBound || mayRoundUp {
			factor = arith.GCD(factor, max(time, -time))
		}
		return time
	})
	return factor
}

// canRoundDown excludes earliness, start deviation and variable durations. It also excludes pauses if something
// bounds an end from below: an end that rounds down into a break moves to its beginning.
func canRoundDown(p *project.Project) bool {
	if p.Criteria()[0].Weight(project.Earliness) > 0 || p.Criteria()[0].Weight(project.StartDeviation) > 0 {
		return false
	}
	hasPauses := false
	boundsEnds := slices.ContainsFunc(p.Stocks, func(s project.Stock) bool { return s.Max != nil }) ||
		slices.ContainsFunc(p.Precedences, func(link project.Precedence) bool {
			return link.Max != nil || link.Type == project.EndEnd || link.Type == project.StartEnd
		})
	for _, t := range p.Tasks {
		if slices.ContainsFunc(t.ListModes(), func(m project.Mode) bool { return m.Duration.IsZero() || !m.Duration.IsFixed() }) {
			return false
		}
		hasPauses, boundsEnds = hasPauses || t.Pauses, boundsEnds || !t.End.IsZero()
	}
	return !hasPauses || !boundsEnds
}

// scaleWeights multiplies the weights of the terms that measure time by factor, and then divides
// all weights by their greatest common divisor, which it returns.
func scaleWeights(p *project.Project, factor int64) (weights map[project.Objective]int64, divisor int64) {
	weights = map[project.Objective]int64{}
	for _, term := range []project.Objective{project.Makespan, project.Completion, project.Tardiness, project.MaxTardiness, project.SetupTime} {
		weights[term] = arith.AddProduct(0, p.Criteria()[0].Weight(term), factor)
	}
	for _, term := range []project.Objective{project.Peak, project.Late, project.Cost, project.Rescheduled} {
		weights[term] = p.Criteria()[0].Weight(term)
	}
	for _, weight := range weights {
		divisor = arith.GCD(divisor, weight)
	}
	divisor = max(divisor, 1)
	for term := range weights {
		weights[term] /= divisor
	}
	return weights, divisor
}

// ReduceSchedule rounds the times of s down to the reduced project's.
func (scale Scale) ReduceSchedule(s *project.Schedule) *project.Schedule {
	return scale.mapSchedule(s, func(time int64) int64 { return arith.FloorDiv(time, scale.TimeFactor) })
}

// ExpandSchedule converts a schedule of the reduced project to one of the original.
func (scale Scale) ExpandSchedule(s *project.Schedule) *project.Schedule {
	return scale.mapSchedule(s, func(time int64) int64 { return time * scale.TimeFactor })
}

func (scale Scale) mapSchedule(s *project.Schedule, convert func(int64) int64) *project.Schedule {
	if scale.TimeFactor == 1 {
		return s
	}
	converted := &project.Schedule{Tasks: slices.Clone(s.Tasks), Resources: s.Resources}
	for i := range converted.Tasks {
		t := &converted.Tasks[i]
		t.Start, t.End = convert(t.Start), convert(t.End)
		t.Duration = t.End - t.Start
	}
	return converted
}
