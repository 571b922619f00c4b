package spreadsheet

import (
	"time"

	"github.com/cumulus-solver/cumulus/internal/format/spreadsheet/worktime"
	"github.com/cumulus-solver/cumulus/project"
)

// A ScheduledPlan is a plan with a schedule.
type ScheduledPlan struct {
	Plan
	Schedule *project.Schedule
	// Entries is parallel to Items.
	Entries []Entry
	// HasSlack is false if the project is too large to compute slack.
	HasSlack bool
}

// An Entry is an item with its scheduled times. A summary or a section spans its tasks.
type Entry struct {
	*Item
	// Depth is the number of ancestors.
	Depth int
	// IsScheduled is false for an inactive or absent task, and for a summary without scheduled
	// tasks.
	IsScheduled bool
	Start, End  int64
	// Slack is the delay that does not increase the makespan. A summary has the minimum of its
	// tasks.
	Slack int64
	// usesStartEdge dates a milestone at the start of a day instead of the end of the previous day.
	usesStartEdge bool
	// actualStart and actualFinish, unless they are the zero time, replace the dates of Start and End.
	actualStart, actualFinish time.Time
}

// maxSlackTasks limits the cost of computing slack to about 0.1 s. It does not apply to a plan from
// a table, whose output has a slack column.
const maxSlackTasks = 10_000

// WithSchedule combines the plan with a valid, complete schedule in the project's task order.
func (p *Plan) WithSchedule(s *project.Schedule) *ScheduledPlan {
	t := &ScheduledPlan{Plan: *p, Schedule: s, Entries: make([]Entry, len(p.Items))}
	var slacks []int64
	t.HasSlack = p.IsFromTable() || len(s.Tasks) <= maxSlackTasks
	if t.HasSlack {
		slacks = p.computeSlack(s)
	}
	for i := range p.Items {
		entry := &t.Entries[i]
		entry.Item = &p.Items[i]
		for ancestor := entry.Parent; ancestor != none; ancestor = p.Items[ancestor].Parent {
			entry.Depth++
		}
	}
	for i, item := range p.Items {
		if item.Kind != Task || s.Tasks[item.Task].Absent {
			continue
		}
		placement := s.Tasks[item.Task]
		taskEntry := Entry{Start: placement.Start, End: placement.End, actualStart: item.startDate, actualFinish: item.finishDate}
		taskEntry.usesStartEdge = placement.Start == p.Project.Tasks[item.Task].Start.Min() && !item.hasFinishRelease ||
			p.Project.StatusTime != nil && placement.Start == *p.Project.StatusTime && !item.IsFinished || p.isAtPlannedDayStart(i, placement)
		if t.HasSlack {
			taskEntry.Slack = slacks[item.Task]
		}
		for ancestor := i; ancestor != none; ancestor = p.Items[ancestor].Parent {
			t.Entries[ancestor].extend(taskEntry)
		}
	}
	if first, last := t.Span(); !t.Clock.HasDate(first) || !t.Clock.HasDate(last) {
		t.Clock.Calendar = nil
	}
	return t
}

// isAtPlannedDayStart reports whether a milestone keeps a baseline at the start of its planned date.
func (p *Plan) isAtPlannedDayStart(itemIndex int, placement project.Placement) bool {
	baseline := p.Project.Tasks[p.Items[itemIndex].Task].Baseline
	return p.IsFromTable() && p.Clock.Calendar != nil && baseline != nil && !baseline.Started && baseline.Start == placement.End &&
		compareDays(p.Clock.ToDate(placement.Start, worktime.Start), p.source.items[itemIndex].plannedStart) == 0
}

func (e *Entry) extend(task Entry) {
	if !e.IsScheduled {
		e.IsScheduled, e.Start, e.End, e.Slack, e.usesStartEdge = true, task.Start, task.End, task.Slack, task.usesStartEdge
		e.actualStart, e.actualFinish = task.actualStart, task.actualFinish
	}
	if task.Start < e.Start {
		e.actualStart = task.actualStart
	}
	if task.End > e.End {
		e.actualFinish = task.actualFinish
	}
	e.Start, e.End, e.Slack = min(e.Start, task.Start), max(e.End, task.End), min(e.Slack, task.Slack)
}

// Edges returns the edges for converting the entry's start and end to dates. A milestone has the
// finish date of the preceding work, unless it is at its release time.
func (e Entry) Edges() (start, end worktime.Edge) {
	switch {
	case e.Start < e.End:
		return worktime.Start, worktime.Finish
	case e.usesStartEdge:
		return worktime.Start, worktime.Start
	}
	return worktime.Finish, worktime.Finish
}

// FormatTimes formats an entry's start and end, as dates if the plan has a calendar.
func (t *ScheduledPlan) FormatTimes(e Entry) (start, end string) {
	if t.Clock.Calendar == nil {
		return t.Clock.FormatNumber(e.Start), t.Clock.FormatNumber(e.End)
	}
	return t.formatStartDate(e).Text, t.formatFinishDate(e).Text
}

// TotalEntry returns an entry that spans all scheduled tasks.
func (t *ScheduledPlan) TotalEntry() (total Entry) {
	for _, entry := range t.Entries {
		if entry.IsScheduled {
			total.extend(entry)
		}
	}
	return total
}

// Span returns the first start and the last end.
func (t *ScheduledPlan) Span() (first, last int64) {
	total := t.TotalEntry()
	return total.Start, total.End
}

// IsCritical reports whether an entry has zero slack, and has not started.
func (t *ScheduledPlan) IsCritical(e Entry) bool {
	return t.HasSlack && e.IsScheduled && e.Slack == 0 && (e.Kind != Task || !t.Project.Tasks[e.Task].HasStarted())
}

// FormatOverdueTasks returns the quoted names of the tasks that end after their due dates.
func (t *ScheduledPlan) FormatOverdueTasks() string {
	var names []string
	for _, e := range t.Entries {
		if e.Kind == Task && e.IsScheduled && !e.IsFinished && t.Project.Tasks[e.Task].Due != nil && e.End > *t.Project.Tasks[e.Task].Due {
			names = append(names, e.Name)
		}
	}
	return quoteList(names)
}

// OutlineOrder returns the entry indexes in preorder, with siblings in file order. It omits unnamed
// rows.
func (t *ScheduledPlan) OutlineOrder() []int {
	children := make([][]int, len(t.Entries)+1)
	for i, entry := range t.Entries {
		children[entry.Parent+1] = append(children[entry.Parent+1], i)
	}
	order := make([]int, 0, len(t.Entries))
	var visit func(parent int)
	visit = func(parent int) {
		for _, child := range children[parent+1] {
			if entry := t.Entries[child]; entry.IsScheduled || entry.Name != "" {
				order = append(order, child)
			}
			visit(child)
		}
	}
	visit(none)
	return order
}

// Label returns the item's display name.
func (i *Item) Label() string { return i.Name + addPrefix(" ", i.Description) }
