package main

import (
	"encoding/json"
	"io"

	"github.com/cumulus-solver/cumulus/internal/algo/sliceutil"
	"github.com/cumulus-solver/cumulus/internal/format/spreadsheet"
	"github.com/cumulus-solver/cumulus/internal/sys/strictjson"
	"github.com/cumulus-solver/cumulus/project"
)

// resultJSON has the keys of a marshalled cumulus.Result, followed by those that the command adds.
type resultJSON struct {
	Status     json.RawMessage `json:"status"`
	Objective  json.RawMessage `json:"objective,omitzero"`
	Objectives json.RawMessage `json:"objectives,omitzero"`
	Bound      json.RawMessage `json:"bound,omitzero"`
	Tasks      []taskJSON      `json:"tasks,omitzero"`
	Resources  json.RawMessage `json:"resources,omitzero"`
	Reason     json.RawMessage `json:"reason,omitzero"`
	Warnings   json.RawMessage `json:"warnings,omitzero"`
	Stats      json.RawMessage `json:"stats"`

	Changes []project.Change `json:"changes,omitzero"`
	Unit    string           `json:"unit,omitempty"`
	datesJSON
	Summaries []summaryJSON `json:"summaries,omitempty"`
	Notes     []string      `json:"notes,omitempty"`
}

// taskJSON has the keys of a marshalled project.Placement, followed by those that the command adds.
type taskJSON struct {
	Name   string `json:"name"`
	Absent bool   `json:"absent,omitzero"`
	*presentTaskJSON

	ID    string `json:"id,omitempty"`
	Slack *int64 `json:"slack,omitempty"`
	datesJSON
}

type presentTaskJSON struct {
	Mode              int              `json:"mode,omitzero"`
	Start             int64            `json:"start"`
	Duration          int64            `json:"duration"`
	End               int64            `json:"end"`
	Demand            map[string]int64 `json:"demand"`
	AssignedResources [][]string       `json:"assigned_resources,omitempty"`
}

func newTaskJSON(p project.Placement) taskJSON {
	if p.Absent {
		return taskJSON{Name: p.Name, Absent: true}
	}
	return taskJSON{Name: p.Name, presentTaskJSON: &presentTaskJSON{p.Mode, p.Start, p.Duration, p.End, p.Demand, p.AssignedResources}}
}

type summaryJSON struct {
	Name  string `json:"name"`
	ID    string `json:"id,omitempty"`
	Start int64  `json:"start"`
	End   int64  `json:"end"`
	datesJSON
}

type datesJSON struct {
	StartDate  string `json:"start_date,omitempty"`
	FinishDate string `json:"finish_date,omitempty"`
}

func (a *projectResult) writeJSON(w io.Writer) error {
	// The tasks skip the conversion through JSON, which would triple the time for a large project.
	withoutTasks := *a.Result
	if a.Schedule != nil {
		withoutTasks.Schedule = &project.Schedule{Resources: a.Schedule.Resources}
	}
	data, err := json.Marshal(withoutTasks)
	if err != nil {
		return err
	}
	result := resultJSON{Unit: a.document.Clock.StepName(), Notes: a.document.Notes}
	// The strict decoder fails if the library gains a key that resultJSON lacks.
	if err := strictjson.Unmarshal(data, &result, strictjson.NewOptions()); err != nil {
		return err
	}
	if a.Schedule != nil {
		result.Tasks, result.Changes = sliceutil.Map(a.Schedule.Tasks, newTaskJSON), a.document.Project.ListChanges(a.Schedule)
	}
	if t := a.scheduledPlan; t != nil && len(t.Entries) > 0 && (t.HasSlack || t.Clock.Calendar != nil) {
		result.addPlanKeys(t)
	}
	return writeJSON(w, result)
}

func (r *resultJSON) addPlanKeys(t *spreadsheet.ScheduledPlan) {
	r.datesJSON = formatDates(t, t.TotalEntry())
	for _, entry := range t.Entries {
		if entry.Kind == spreadsheet.Summary && entry.IsScheduled {
			r.Summaries = append(r.Summaries, summaryJSON{entry.Name, entry.ID, entry.Start, entry.End, formatDates(t, entry)})
		}
		if entry.Kind == spreadsheet.Task {
			task := &r.Tasks[entry.Task]
			task.ID, task.datesJSON = entry.ID, formatDates(t, entry)
			if t.HasSlack && entry.IsScheduled {
				task.Slack = &entry.Slack
			}
		}
	}
}

func formatDates(t *spreadsheet.ScheduledPlan, e spreadsheet.Entry) (dates datesJSON) {
	if t.Clock.Calendar != nil && e.IsScheduled {
		dates.StartDate, dates.FinishDate = t.FormatTimes(e)
	}
	return dates
}
