package render

// The baseline of a schedule: its marks in a chart, and the table of changes.

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/cumulus-solver/cumulus/internal/format/spreadsheet"
	"github.com/cumulus-solver/cumulus/internal/format/spreadsheet/worktime"
	"github.com/cumulus-solver/cumulus/project"
)

// findBaselineSpan returns the interval that a task would have at its baseline start. ok is false if it
// has no baseline, or has started.
func (d *drawing) findBaselineSpan(task int) (from, to int64, ok bool) {
	b := d.Project.Tasks[task].Baseline
	if b == nil || b.Started {
		return 0, 0, false
	}
	to = b.Start + d.Schedule.Tasks[task].Duration
	return b.Start, to, d.canFormatTime(b.Start) && d.canFormatTime(to)
}

// extendToBaselines returns the smallest interval that contains [start, end], the baselines and the status time.
func (d *drawing) extendToBaselines(start, end int64) (from, to int64) {
	for task := range d.Project.Tasks {
		if baselineStart, baselineEnd, ok := d.findBaselineSpan(task); ok {
			start, end = min(start, baselineStart), max(end, baselineEnd)
		}
	}
	if t := d.Project.StatusTime; t != nil && d.canFormatTime(*t) {
		return min(start, *t), max(end, *t)
	}
	return start, end
}

// drawBaseline draws a thin bar at the bottom of a task's row.
func (d *drawing) drawBaseline(task int) markup {
	from, to, ok := d.findBaselineSpan(task)
	if !ok {
		return ""
	}
	d.usedClasses["baseline"] = true
	return d.drawInterval("baseline", from, to, rowHeight-3.5, 3)
}

func (d *drawing) formatBaselineTooltip(task int) string {
	if from, _, ok := d.findBaselineSpan(task); ok {
		return "\nbaseline start " + d.formatTime(from, worktime.Start, fullDateLayout)
	}
	return ""
}

func (d *drawing) drawStatusLine() markup {
	t := d.Project.StatusTime
	if t == nil || !d.canFormatTime(*t) {
		return ""
	}
	d.usedClasses["status"] = true
	return d.drawGridLine("status", d.toX(*t, worktime.Start))
}

func (d *drawing) formatStatusLabel() string {
	switch {
	case !d.usedClasses["status"]:
		return ""
	case d.Clock.Calendar == nil:
		return "status time " + d.Clock.FormatNumber(*d.Project.StatusTime)
	}
	return "status date " + d.formatTime(*d.Project.StatusTime, worktime.Start, fullDateLayout)
}

// formatChanges returns a table of the tasks that differ from their baselines. It returns nil if every task
// with a baseline has started.
func formatChanges(t *spreadsheet.ScheduledPlan) []string {
	if !slices.ContainsFunc(t.Project.Tasks, func(task project.Task) bool { return task.Baseline != nil && !task.HasStarted() }) {
		return nil
	}
	// A milestone has the same date here as in the table of tasks.
	edges := map[string]worktime.Edge{}
	for _, e := range t.Entries {
		if e.Kind == spreadsheet.Task {
			edges[t.Project.Tasks[e.Task].Name], _ = e.Edges()
		}
	}
	formatStart := func(name string, start int64) string {
		if t.Clock.Calendar != nil && !t.Clock.HasDate(start) {
			return t.Clock.FormatNumber(start)
		}
		return t.Clock.FormatTime(start, edges[name])
	}
	changes, rows := t.Project.ListChanges(t.Schedule), [][]string{{"changed task", "baseline", "start", "shift"}}
	if len(changes) == 0 {
		return []string{"No task differs from its baseline."}
	}
	for _, c := range changes {
		start, shift := formatStart(c.Name, c.Baseline.Start+c.Shift), t.Clock.FormatNumber(c.Shift)
		if c.Absent {
			start, shift = "absent", ""
		} else if c.Shift > 0 {
			shift = "+" + shift
		}
		rows = append(rows, []string{sanitizeText(c.Name), formatStart(c.Name, c.Baseline.Start), start, shift})
	}
	lines := AlignColumns(rows, 1, "  ")
	for k, c := range changes {
		lines[k+1] = strings.TrimRight(lines[k+1]+sanitizeText(describeChoices(c)), " ")
	}
	return lines
}

func describeChoices(c project.Change) (text string) {
	if c.Mode != 0 {
		text = fmt.Sprintf("  mode %d → %d", c.Baseline.Mode, c.Mode)
	}
	if c.AssignedResources != nil {
		formatNames := func(lists [][]string) string { return cmp.Or(strings.Join(slices.Concat(lists...), ", "), "none") }
		text += "  " + formatNames(c.Baseline.AssignedResources) + " → " + formatNames(c.AssignedResources)
	}
	return text
}
