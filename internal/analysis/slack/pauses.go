package slack

import (
	"cmp"
	"slices"

	"github.com/cumulus-solver/cumulus/model"
	"github.com/cumulus-solver/cumulus/project"
)

// MergeBreaks returns the intervals in which any of the resources has capacity 0.
func MergeBreaks(resources ...*project.Resource) model.Breaks {
	return mergeBreaks(later, resources...)
}

// mergeBreaks is [MergeBreaks], mirrored for the direction d.
func mergeBreaks(d direction, resources ...*project.Resource) (breaks model.Breaks) {
	var calendar []project.Window
	for _, resource := range resources {
		for _, w := range resource.Calendar {
			interval := d.newSpan(w.From, w.To)
			calendar = append(calendar, project.Window{From: interval.start, To: interval.end, Capacity: w.Capacity})
		}
	}
	slices.SortFunc(calendar, func(a, b project.Window) int { return cmp.Compare(a.From, b.From) })
	for _, w := range calendar {
		if w.Capacity == 0 {
			breaks = breaks.Add(w.From, w.To)
		}
	}
	return breaks
}

// shiftOverBreaks returns the latest span with the working time of current that starts by
// latest.start and ends by latest.end.
func shiftOverBreaks(breaks model.Breaks, current, latest span) span {
	work := breaks.Work(current.start, current.end)
	start := min(breaks.Origin(latest.start+1, 1), breaks.Origin(latest.end, work))
	return span{start, breaks.End(start, work)}
}
