package heuristic

import (
	"slices"

	"github.com/cumulus-solver/cumulus/internal/algo/arith"
	"github.com/cumulus-solver/cumulus/internal/problem"
)

// findRoundingUnit returns a unit of which all durations are nearly multiples, or 0.
//
// A task that is a minute short of an hour leaves gaps that are a minute too small, and the
// annealing depends on filling gaps. It performs better with such durations rounded up. Its
// schedules then provide task lists for the exact problem.
func findRoundingUnit(in *instance) int64 {
	const (
		maxUnits = 48   // in the longest duration
		maxLoss  = 0.03 // as a fraction of the total duration
		// Random durations lose 1/k of their sum to a unit that is 1/k of the longest duration.
		maxLossTimesUnits = 0.3
	)
	var maxDuration int64
	for k := range in.options {
		maxDuration = max(maxDuration, in.options[k].duration)
	}
	for units := int64(1); units <= min(maxUnits, maxDuration/2); units++ {
		// The smallest unit at which each duration fits in its nearest number of units.
		var unit int64
		for k := range in.options {
			duration := in.options[k].duration
			unit = max(unit, arith.CeilDiv(duration, max((duration*units+maxDuration/2)/maxDuration, 1)))
		}
		var sum, loss float64
		for k := range in.options {
			duration := in.options[k].duration
			sum, loss = sum+float64(duration), loss+float64(roundUp(duration, unit)-duration)
		}
		if loss <= sum*min(maxLoss, maxLossTimesUnits/float64(units)) {
			return unit * in.unit
		}
	}
	return 0
}

func roundUp(length, unit int64) int64 { return arith.CeilDiv(length, unit) * unit }

// roundProblem returns the problem with its times rounded up to multiples of unit.
func roundProblem(in *instance, unit int64) *problem.Problem {
	p := *in.source
	p.Tasks, p.Arcs, p.Resources = slices.Clone(p.Tasks), slices.Clone(p.Arcs), slices.Clone(p.Resources)
	roundTime := func(time int64) int64 { return in.origin + roundUp(time-in.origin, unit) }
	for j := range p.Tasks {
		options := slices.Clone(p.Tasks[j].Options)
		for k := range options {
			o := &options[k]
			o.Duration, o.Earliest = roundUp(o.Duration, unit), roundTime(o.Earliest)
			o.Latest = max(o.Latest, o.Earliest)
		}
		p.Tasks[j].Options = options
	}
	for i := range p.Arcs {
		p.Arcs[i].Lag = roundUp(p.Arcs[i].Lag, unit)
	}
	for r := range p.Resources {
		calendar := slices.Clone(p.Resources[r].Calendar)
		for i, b := range calendar {
			calendar[i].From, calendar[i].To = roundTime(b.From), roundTime(b.To)
		}
		p.Resources[r].Calendar = slices.DeleteFunc(calendar, func(b problem.Block) bool { return b.From == b.To })
	}
	return &p
}

// roundTimes returns nil if no rounding suits the problem.
func (in *instance) roundTimes() *problem.Problem {
	unit := findRoundingUnit(in)
	if unit == 0 || in.forwardOnly || in.source.HasSetups() || slices.ContainsFunc(in.options, func(o option) bool { return o.source.Segments != nil }) {
		return nil
	}
	return roundProblem(in, unit)
}
