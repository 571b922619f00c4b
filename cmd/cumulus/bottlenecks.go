package main

import (
	"fmt"
	"io"
	"slices"

	"github.com/cumulus-solver/cumulus"
	"github.com/cumulus-solver/cumulus/explanation"
	"github.com/cumulus-solver/cumulus/internal/algo/sliceutil"
	"github.com/cumulus-solver/cumulus/internal/analysis/bottleneck"
	"github.com/cumulus-solver/cumulus/internal/format/spreadsheet"
	"github.com/cumulus-solver/cumulus/internal/format/spreadsheet/worktime"
	"github.com/cumulus-solver/cumulus/project"
)

// bottlenecksJSON is the explanation of a feasible project.
type bottlenecksJSON struct {
	Status cumulus.Status `json:"status"`
	explanation.Solution
	outcomeJSON
	Unit         string             `json:"unit,omitempty"`
	Terms        []explanation.Term `json:"terms,omitempty"`
	Chains       [][]stepJSON       `json:"chains"`
	Improvements []improvementJSON  `json:"improvements"`
}

type outcomeJSON struct {
	Objective  int64  `json:"objective"`
	FinishDate string `json:"finish_date,omitempty"`
}

type stepJSON struct {
	explanation.Step
	datesJSON
}

type improvementJSON struct {
	explanation.Improvement
	// Value hides that of the change, which not every kind has. Date is set if it is a time.
	Value *int64 `json:"value,omitzero"`
	Date  string `json:"date,omitempty"`
	outcomeJSON
}

// writeBottlenecks writes the report with the document's units and dates.
func (d *document) writeBottlenecks(w io.Writer, r *explanation.Report, asJSON bool) error {
	t := d.WithSchedule(r.Schedule)
	entries := map[string]spreadsheet.Entry{}
	for _, entry := range t.Entries {
		if entry.Kind == spreadsheet.Task {
			entries[d.Project.Tasks[entry.Task].Name] = entry
		}
	}
	getEntry := func(s explanation.Step) spreadsheet.Entry {
		if entry, found := entries[s.Task]; found {
			return entry
		}
		return spreadsheet.Entry{IsScheduled: true, Start: s.Start, End: s.End}
	}
	// The links of auxiliary tasks define summaries, and are not the user's to remove.
	r.Improvements = slices.DeleteFunc(r.Improvements, func(c explanation.Improvement) bool {
		return c.Link != nil && (entries[c.Link.From].Item == nil || entries[c.Link.To].Item == nil)
	})
	notation := bottleneck.Notation{
		FormatSpan:     func(s explanation.Step) (string, string) { return t.FormatTimes(getEntry(s)) },
		FormatStart:    func(time int64) string { return t.Clock.FormatTime(time, worktime.Start) },
		FormatEnd:      func(time int64) string { return t.Clock.FormatTime(time, worktime.Finish) },
		FormatDuration: t.Clock.FormatDuration, FormatAmount: t.FormatAmount, HasDates: t.Clock.Calendar != nil,
	}
	if !asJSON {
		_, err := fmt.Fprintln(w, "feasible:", bottleneck.Format(r, notation))
		return err
	}
	toStep := func(s explanation.Step) stepJSON { return stepJSON{s, formatDates(t, getEntry(s))} }
	return writeJSON(w, bottlenecksJSON{
		Status: cumulus.Feasible, Solution: r.Solution, outcomeJSON: d.newOutcomeJSON(r.Solution, notation), Unit: t.Clock.StepName(), Terms: r.Terms,
		Chains:       sliceutil.Map(r.Chains, func(chain []explanation.Step) []stepJSON { return sliceutil.Map(chain, toStep) }),
		Improvements: sliceutil.Map(r.Improvements, func(c explanation.Improvement) improvementJSON { return d.newImprovementJSON(c, notation) }),
	})
}

func (d *document) newOutcomeJSON(s explanation.Solution, n bottleneck.Notation) outcomeJSON {
	outcome := outcomeJSON{Objective: s.Objectives[0]}
	if n.HasDates {
		outcome.FinishDate = n.FormatEnd(d.Project.WithObjective(project.Criterion{Objective: project.Makespan}).Value(s.Schedule))
	}
	return outcome
}

func (d *document) newImprovementJSON(c explanation.Improvement, n bottleneck.Notation) improvementJSON {
	out := improvementJSON{Improvement: c, outcomeJSON: d.newOutcomeJSON(c.Solution, n)}
	isTime := c.Task != "" || c.Kind == explanation.ExtendDeadline
	if isTime || c.Value != 0 {
		out.Value = &c.Value
	}
	if n.HasDates && c.Kind == explanation.AdvanceStart {
		out.Date = n.FormatStart(c.Value)
	} else if n.HasDates && isTime {
		out.Date = n.FormatEnd(c.Value)
	}
	return out
}
