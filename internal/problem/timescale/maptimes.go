package timescale

import (
	"slices"

	"github.com/cumulus-solver/cumulus/project"
)

// A timeConverter converts a time, duration or lag. isUpperBound marks the latest value of a window.
type timeConverter func(time int64, isUpperBound bool) int64

// mapTimes returns a copy of p with every time converted.
func mapTimes(p *project.Project, convert timeConverter) *project.Project {
	q := *p
	q.Tasks, q.Resources, q.Precedences = slices.Clone(p.Tasks), slices.Clone(p.Resources), slices.Clone(p.Precedences)
	q.Deadline, q.StatusTime = convert.mapOptional(q.Deadline, true), convert.mapOptional(q.StatusTime, false)
	for i := range q.Tasks {
		t := &q.Tasks[i]
		t.Start, t.End, t.Duration = convert.mapRange(t.Start), convert.mapRange(t.End), convert.mapRange(t.Duration)
		t.Due, t.Modes = convert.mapOptional(t.Due, false), slices.Clone(t.Modes)
		if t.Baseline != nil {
			t.Baseline = new(*t.Baseline)
			t.Baseline.Start = convert(t.Baseline.Start, false)
		}
		for k := range t.Modes {
			t.Modes[k].Duration = convert.mapRange(t.Modes[k].Duration)
		}
	}
	for i := range q.Precedences {
		link := &q.Precedences[i]
		link.Min, link.Max = convert(link.Min, false), convert.mapOptional(link.Max, false)
	}
	for i := range q.Resources {
		r := &q.Resources[i]
		r.Calendar, r.Setups = slices.Clone(r.Calendar), slices.Clone(r.Setups)
		for k := range r.Calendar {
			w := &r.Calendar[k]
			w.From, w.To = convert(w.From, false), convert(w.To, false)
		}
		r.Tariffs = slices.Clone(r.Tariffs)
		for k := range r.Tariffs {
			w := &r.Tariffs[k]
			w.From, w.To = convert(w.From, false), convert(w.To, false)
		}
		for k := range r.Setups {
			r.Setups[k].Time = convert(r.Setups[k].Time, false)
		}
	}
	return &q
}

func (convert timeConverter) mapOptional(time *int64, isUpperBound bool) *int64 {
	if time == nil {
		return nil
	}
	return new(convert(*time, isUpperBound))
}

func (convert timeConverter) mapRange(r project.Range) project.Range {
	switch {
	case r.IsZero():
		return r
	case r.Max() == project.Unbounded:
		return project.AtLeast(convert(r.Min(), false))
	default:
		return project.Between(convert(r.Min(), false), convert(r.Max(), true))
	}
}
