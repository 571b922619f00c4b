package deductions

import (
	"slices"

	"github.com/cumulus-solver/cumulus/internal/cp/filter"
	"github.com/cumulus-solver/cumulus/model"
)

// isEnergyRule reports whether a rule's explanation is one overloaded time window.
func isEnergyRule(rule string) bool {
	filters, err := filter.Parse(rule)
	return err == nil && filters.Has(filter.TTEF|filter.EdgeFinding|filter.Energetic)
}

// hasEnergyOverload reports whether bounds force the tasks to use more energy in some window than
// limit allows. It tests the windows between the tasks' earliest and latest times.
func (t *tracer) hasEnergyOverload(bounds []model.Lit, tasks []*model.Task, limit int64) bool {
	type taskBounds struct{ latestOrigin, earliestEnd, duration, height int64 }
	var allBounds []taskBounds
	var times []int64
	for _, task := range tasks {
		origin, duration := t.restrictDomain(bounds, task.Origin), t.restrictDomain(bounds, task.Duration).Min
		b := taskBounds{origin.Max, origin.Min + duration, duration, t.restrictDomain(bounds, task.Height).Min}
		if task.End != 0 {
			b.earliestEnd = max(b.earliestEnd, t.restrictDomain(bounds, task.End).Min)
		}
		allBounds = append(allBounds, b)
		times = append(times, b.earliestEnd-duration, b.latestOrigin+duration, b.earliestEnd, b.latestOrigin)
	}
	slices.Sort(times)
	times = slices.Compact(times)
	for k, from := range times {
		for _, to := range slices.Backward(times[k+1:]) {
			residualEnergy := float64(limit) * float64(to-from)
			for _, b := range allBounds {
				residualEnergy -= float64(b.height) * float64(max(0, min(to-from, b.duration, b.earliestEnd-from, to-b.latestOrigin)))
			}
			if residualEnergy < 0 {
				return true
			}
		}
	}
	return false
}
