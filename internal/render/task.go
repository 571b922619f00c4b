package render

import (
	"cmp"
	"fmt"
	"html"
	"slices"
	"strconv"
	"strings"

	"github.com/cumulus-solver/cumulus/internal/format/spreadsheet"
	"github.com/cumulus-solver/cumulus/internal/format/spreadsheet/worktime"
	"github.com/cumulus-solver/cumulus/project"
)

// locateEntry returns the x positions of an entry's start and end.
func (d *drawing) locateEntry(e spreadsheet.Entry) (from, to float64) {
	startEdge, endEdge := e.Edges()
	return d.toX(e.Start, startEdge), d.toX(e.End, endEdge)
}

// drawBar draws a task, vertically centered at center, below an overlay such as its name.
func (d *drawing) drawBar(entryIndex int, center, height float64, overlay markup) markup {
	e := d.Entries[entryIndex]
	class, fill := "bar", ""
	if e.Start == e.End {
		class = "milestone"
		d.usedClasses[class] = true
	} else if d.jobOfTask != nil {
		class, fill = "job", ` fill="`+d.jobOfTask[e.Task].color+`"`
	}
	if d.Project.Tasks[e.Task].HasStarted() {
		class += " started"
	} else if d.IsCritical(e) {
		class += " critical"
	}
	d.usedClasses[class] = true

	var shapes []markup
	from, to := d.locateEntry(e)
	if e.Start == e.End {
		shapes = append(shapes, d.drawSymbol("diamond", class, from, center))
	} else {
		if len(d.pausesOfTask[e.Task]) > 0 {
			shapes = append(shapes, d.drawLine("pause", from, center, to, center))
		}
		for _, segment := range d.listSegments(e) {
			shapes = append(shapes, d.drawInterval(class, segment.From, segment.To, center-height/2, height))
		}
	}
	if d.tooltipOfEntry[entryIndex] == "" {
		d.tooltipOfEntry[entryIndex] = html.EscapeString(d.formatTooltip(e))
	}
	return markup(`<g class="task" data-entry="` + strconv.Itoa(entryIndex) + `"` + fill + `><title>` + d.tooltipOfEntry[entryIndex] + `</title>` +
		string(joinMarkup(shapes)) + string(overlay) + `</g>`)
}

// listSegments returns the intervals between a task's pauses.
func (d *drawing) listSegments(e spreadsheet.Entry) []project.Window {
	segments := []project.Window{{From: e.Start, To: e.End}}
	for _, pause := range d.pausesOfTask[e.Task] {
		segments[len(segments)-1].To = pause.From
		segments = append(segments, project.Window{From: pause.To, To: e.End})
	}
	return segments
}

// fitTextInBar returns the x position for text in a task's longest segment, and the minimum width of the axis at which
// the text fits there.
func (d *drawing) fitTextInBar(e spreadsheet.Entry, text string) (x, minWidth float64) {
	const padding = 4 // pixels
	longest := slices.MaxFunc(d.listSegments(e), func(a, b project.Window) int { return cmp.Compare(a.To-a.From, b.To-b.From) })
	from, to := d.toX(longest.From, worktime.Start), d.toX(longest.To, worktime.Finish)
	return (from + to) / 2, (estimateWidth(text)*barTextScale + padding) / max(to-from, 1e-9)
}

// listResources returns the sorted indexes of the resources that a task uses.
func (d *drawing) listResources(task int) (resources []int) {
	for name, amount := range d.Schedule.Tasks[task].Demand {
		if amount > 0 {
			resources = append(resources, d.resourceIndex[name])
		}
	}
	slices.Sort(resources)
	return resources
}

// formatDemands lists a task's resources with their amounts. It omits an amount of 100%, and of 1 on a machine.
func (d *drawing) formatDemands(task int) string {
	var demands []string
	amounts := d.Schedule.Tasks[task].Demand
	for _, g := range d.groupsOfTask[task] {
		group := &d.groups[g]
		var parts []string
		for k, dimension := range group.dimensions {
			if amount := amounts[d.Project.Resources[group.firstResource+k].Name]; amount > 0 {
				parts = append(parts, fmt.Sprint(dimension, " ", amount))
			}
		}
		text := group.name
		switch amount := d.FormatAmount(text, amounts[text]); {
		case parts != nil:
			text += " (" + strings.Join(parts, ", ") + ")"
		case amount != "0" && amount != "100%" && (amount != "1" || !d.isMachine[group.firstResource]):
			text += ": " + amount
		}
		demands = append(demands, sanitizeText(text))
	}
	return strings.Join(demands, ", ")
}

// A dueDate is a soft or hard upper bound on a task's end.
type dueDate struct {
	label string
	time  int64
}

func (d *drawing) listDueDates(taskIndex int) (dates []dueDate) {
	task := &d.Project.Tasks[taskIndex]
	if task.Due != nil {
		dates = append(dates, dueDate{"due", *task.Due})
	}
	if !task.End.IsZero() && task.End.Max() != project.Unbounded {
		dates = append(dates, dueDate{"deadline", task.End.Max()})
	}
	return dates
}

// canFormatTime is false for a time outside the range of the calendar.
func (d *drawing) canFormatTime(t int64) bool { return d.Clock.Calendar == nil || d.Clock.HasDate(t) }

// formatTime formats t with dateLayout if there is a calendar, and otherwise as a number.
func (d *drawing) formatTime(t int64, edge worktime.Edge, dateLayout string) string {
	if d.Clock.Calendar == nil {
		return d.Clock.FormatNumber(t)
	}
	if d.Clock.HasTimeOfDay() {
		dateLayout += " 15:04"
	}
	return d.Clock.ToDate(t, edge).Format(dateLayout)
}

func (d *drawing) formatTimeRange(e spreadsheet.Entry) string {
	startEdge, endEdge := e.Edges()
	return "from " + d.formatTime(e.Start, startEdge, fullDateLayout) + " to " + d.formatTime(e.End, endEdge, fullDateLayout)
}

func (d *drawing) formatTooltip(e spreadsheet.Entry) string {
	tooltip := sanitizeText(e.Label()) + "\n" + d.formatTimeRange(e)
	if e.Kind != spreadsheet.Task {
		return tooltip
	}
	if mode := d.Schedule.Tasks[e.Task].Mode; mode > 0 {
		tooltip += fmt.Sprintf(", mode %d", mode)
	}
	if family := d.Project.Tasks[e.Task].Family; family != "" {
		tooltip += ", family " + sanitizeText(family)
	}
	tooltip += d.formatBaselineTooltip(e.Task)
	if d.HasSlack {
		tooltip += "\nslack " + d.Clock.FormatDuration(e.Slack)
	}
	for _, due := range d.listDueDates(e.Task) {
		if d.canFormatTime(due.time) {
			tooltip += "\n" + due.label + " " + d.formatTime(due.time, worktime.Finish, fullDateLayout)
		}
	}
	if demands := d.demandsOfTask[e.Task]; demands != "" {
		tooltip += "\n" + demands
	}
	return tooltip
}
