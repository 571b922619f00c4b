package render

import (
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/mattn/go-runewidth"

	"github.com/cumulus-solver/cumulus/internal/format/spreadsheet"
	"github.com/cumulus-solver/cumulus/project"
)

// minBarColumns is the minimum number of terminal columns in which bars are drawn.
const minBarColumns = 12

// A taskTable formats the entries of a plan as table rows.
type taskTable struct {
	*spreadsheet.ScheduledPlan
	hasModes bool
}

func newTaskTable(t *spreadsheet.ScheduledPlan) taskTable {
	return taskTable{t, !t.IsFromTable() && slices.ContainsFunc(t.Schedule.Tasks, func(task project.Placement) bool { return task.Mode > 0 })}
}

// selectColumns omits mode and slack if the schedule has none.
func (t taskTable) selectColumns(name, mode, start, end, slack string) []string {
	cells := []string{name}
	if t.hasModes {
		cells = append(cells, mode)
	}
	cells = append(cells, start, end)
	if t.HasSlack {
		cells = append(cells, slack)
	}
	return cells
}

func (t taskTable) listHeaders() []string {
	if t.Clock.Calendar != nil {
		return t.selectColumns("task", "mode", "start", "finish", "slack")
	}
	return t.selectColumns("task", "mode", "start", "end", "slack")
}

func (t taskTable) formatCells(e spreadsheet.Entry) []string {
	var mode, start, end, slack string
	switch {
	case e.IsScheduled && e.Kind != spreadsheet.Section:
		start, end = t.FormatTimes(e)
	case e.Kind == spreadsheet.Task || e.Kind == spreadsheet.Inactive:
		start = describeAbsence(e)
	}
	name := e.Label()
	if e.Kind == spreadsheet.Task {
		placement := t.Schedule.Tasks[e.Task]
		if placement.Name != e.Name {
			name = placement.Name // it has a suffix that makes duplicate names unique
		}
		if placement.Mode > 0 {
			mode = strconv.Itoa(placement.Mode)
		}
		if e.IsScheduled {
			slack = t.Clock.FormatNumber(e.Slack)
		}
	}
	return t.selectColumns(strings.Repeat("  ", e.Depth)+sanitizeText(name), mode, start, end, slack)
}

// WriteText writes tables of the tasks, their changes, the resources and the stocks. Tasks have bars if those fit
// in terminalWidth columns. They are ordered by the plan's outline if it has one, and otherwise by start.
func WriteText(w io.Writer, t *spreadsheet.ScheduledPlan, terminalWidth int) error {
	var tables [][]string
	if len(t.Entries) > 0 {
		tables = append(tables, formatTasks(t, terminalWidth))
	}
	if changes := formatChanges(t); changes != nil {
		tables = append(tables, changes)
	}
	if len(t.Schedule.Resources) > 0 {
		tables = append(tables, formatResources(t))
	}
	if len(t.Project.Stocks) > 0 {
		tables = append(tables, formatStocks(t))
	}
	for _, lines := range tables {
		if _, err := fmt.Fprintf(w, "\n%s\n", strings.Join(lines, "\n")); err != nil {
			return err
		}
	}
	return nil
}

func formatResources(t *spreadsheet.ScheduledPlan) []string {
	rows := [][]string{{"resource", "peak", "capacity"}}
	p, expanded := t.Project.ExpandRequirements(t.Schedule)
	var loads [][]project.Step
	if slices.ContainsFunc(p.Resources, func(r project.Resource) bool { return r.Overload != nil }) {
		rows[0], loads = append(rows[0], "overload × time"), p.Loads(expanded)
	}
	for r, usage := range expanded.Resources {
		row := []string{sanitizeText(usage.Name), t.FormatAmount(usage.Name, usage.Peak), t.FormatAmount(usage.Name, usage.Capacity)}
		if loads != nil {
			_, overload := limitLoad(loads[r], &p.Resources[r], usage)
			row = append(row, t.FormatAmount(usage.Name, overload))
		}
		rows = append(rows, row)
	}
	return AlignColumns(rows, 1, "  ")
}

func formatStocks(t *spreadsheet.ScheduledPlan) []string {
	rows := [][]string{{"stock", "lowest", "highest", "final"}}
	for k, steps := range t.Project.Levels(t.Schedule) {
		stock := &t.Project.Stocks[k]
		levels := []int64{stock.Initial}
		for _, step := range steps {
			levels = append(levels, step.Amount)
		}
		rows = append(rows, []string{
			sanitizeText(stock.Name), fmt.Sprint(slices.Min(levels)), fmt.Sprint(slices.Max(levels)), fmt.Sprint(levels[len(levels)-1]),
		})
	}
	return AlignColumns(rows, 1, "  ")
}

func formatTasks(t *spreadsheet.ScheduledPlan, terminalWidth int) []string {
	var rowOrder []int
	if slices.ContainsFunc(t.Entries, func(e spreadsheet.Entry) bool { return e.Kind != spreadsheet.Task }) {
		rowOrder = t.OutlineOrder()
	} else {
		rowOrder = sortByStart(t)
	}
	table := newTaskTable(t)
	rows := [][]string{table.listHeaders()}
	for _, i := range rowOrder {
		rows = append(rows, table.formatCells(t.Entries[i]))
	}
	leftColumnCount := 1
	if spreadsheet.HasAssignments(t.Schedule) {
		rows[0], leftColumnCount = slices.Insert(rows[0], 1, "assigned"), 2
		for k, i := range rowOrder {
			rows[k+1] = slices.Insert(rows[k+1], 1, sanitizeText(t.FormatAssignments(t.Entries[i])))
		}
	}
	lines := AlignColumns(rows, leftColumnCount, "  ")

	barColumns := int64(terminalWidth - runewidth.StringWidth(lines[0]) - len("  |"))
	hasBars := barColumns >= minBarColumns
	start, end := t.Span()
	origin := chooseOrigin(start, end)
	duration := max(end-origin, 1)
	if duration <= barColumns {
		barColumns = duration * min(barColumns/duration, 4) // an integer number of columns per time step
	}
	toColumn := func(time int64) int { return int(((time-origin)*barColumns + duration/2) / duration) }
	pausesOfTask := t.Project.Pauses(t.Schedule)
	for k, i := range rowOrder {
		if e := t.Entries[i]; hasBars && e.IsScheduled && e.Kind != spreadsheet.Section {
			bar := formatBar(e, pausesOfTask, toColumn)
			if e.Task >= 0 && t.Project.Tasks[e.Task].HasStarted() {
				bar = strings.ReplaceAll(bar, "█", "▒")
			}
			lines[k+1] += "  " + strings.Repeat(" ", toColumn(e.Start)) + bar
		}
		lines[k+1] = strings.TrimRight(lines[k+1], " ")
	}
	return lines
}

func formatBar(e spreadsheet.Entry, pausesOfTask [][]project.Window, toColumn func(int64) int) string {
	width := max(toColumn(e.End)-toColumn(e.Start), 1)
	switch {
	case e.Start == e.End:
		return "|"
	case e.Kind == spreadsheet.Summary:
		return strings.Repeat("─", width)
	}
	bar := slices.Repeat([]rune{'█'}, width)
	for _, pause := range pausesOfTask[e.Task] {
		for column := toColumn(pause.From); column < toColumn(pause.To); column++ {
			bar[column-toColumn(e.Start)] = '·'
		}
	}
	return string(bar)
}
