package spreadsheet

import (
	"math"
	"slices"
	"strings"
	"time"

	"github.com/cumulus-solver/cumulus/internal/format/spreadsheet/worktime"
	"github.com/cumulus-solver/cumulus/internal/sys/input"
	"github.com/cumulus-solver/cumulus/project"
)

// absentStart is the text in the start column of an absent task.
const absentStart = "absent"

// NewResult returns the table of a schedule for any project: name, start, duration, end, any mode, any assigned
// resources, and the demand for each resource. If the schedule chooses capacities, the last row has them.
func NewResult(p *project.Project, s *project.Schedule) *Result {
	// The first column called "mode" is read as the mode, so a resource of that name also needs one.
	hasModeColumn := slices.ContainsFunc(s.Tasks, func(t project.Placement) bool { return t.Mode != 0 }) ||
		slices.ContainsFunc(p.Resources, func(r project.Resource) bool { return input.NormalizeHeader(r.Name) == "mode" })
	result, resources, hasAssignments := &Result{}, listResourceColumns(p, s), HasAssignments(s)
	addRow := func(name string, times [3]Cell, mode, assigned Cell, getResourceCell func(resource string) Cell) {
		cells := append([]Cell{{Text: name, Kind: Name}}, times[:]...)
		if hasModeColumn {
			cells = append(cells, mode)
		}
		if hasAssignments {
			cells = append(cells, assigned)
		}
		for _, resource := range resources {
			cells = append(cells, getResourceCell(resource.Name))
		}
		result.Rows = append(result.Rows, ResultRow{Cells: cells})
	}
	addRow("name", [3]Cell{newTextCell("start"), newTextCell("duration"), newTextCell("end")}, newTextCell("mode"), newTextCell(assignedHeader),
		func(resource string) Cell { return Cell{Text: resource, Kind: Name} })
	tasksByName := map[string]*project.Task{}
	for i := 0; i < len(p.Tasks) && hasAssignments; i++ {
		tasksByName[p.Tasks[i].Name] = &p.Tasks[i]
	}
	for _, task := range s.Tasks {
		var assigned Cell
		if projectTask := tasksByName[task.Name]; projectTask != nil && !task.Absent {
			assigned = newTextCell(formatAssignments(projectTask, &task))
		}
		times, mode := [3]Cell{newIntegerCell(task.Start), newIntegerCell(task.Duration), newIntegerCell(task.End)}, Cell{}
		if task.Absent {
			times = [3]Cell{newTextCell(absentStart)}
		} else if task.Mode != 0 {
			mode = newIntegerCell(int64(task.Mode))
		}
		addRow(task.Name, times, mode, assigned, func(resource string) Cell { return newAmountCell(task.Demand, resource) })
	}
	if slices.ContainsFunc(resources, func(r project.Resource) bool { return r.Capacity.IsRange() }) {
		capacities := map[string]int64{}
		_, expanded := p.ExpandRequirements(s)
		for _, usage := range expanded.Resources {
			capacities[usage.Name] = usage.Capacity
		}
		addRow("capacity", [3]Cell{}, Cell{}, Cell{}, func(resource string) Cell { return newAmountCell(capacities, resource) })
	}
	return result
}

// listResourceColumns returns the resources and dimensions that get a column. A schedule with
// assignments omits those whose column would be empty.
func listResourceColumns(p *project.Project, s *project.Schedule) []project.Resource {
	expanded, _ := p.ExpandRequirements(s)
	if !HasAssignments(s) {
		return expanded.Resources
	}
	isDemanded := map[string]bool{}
	for _, placement := range s.Tasks {
		for name := range placement.Demand {
			isDemanded[name] = true
		}
	}
	return slices.DeleteFunc(slices.Clone(expanded.Resources), func(r project.Resource) bool { return !isDemanded[r.Name] && !r.Capacity.IsRange() })
}

func newIntegerCell(value int64) Cell {
	return Cell{Text: formatInteger(value), Kind: Number, Number: float64(value)}
}

// newAmountCell returns an empty cell if amounts does not contain resource.
func newAmountCell(amounts map[string]int64, resource string) Cell {
	if amount, ok := amounts[resource]; ok {
		return newIntegerCell(amount)
	}
	return Cell{}
}

// BuildResult returns the plan's table with the new start, finish and slack. For a project
// without a table, it returns [NewResult], with date columns if there is a calendar.
func (t *ScheduledPlan) BuildResult() *Result {
	if t.IsFromTable() {
		return t.updateTable()
	}
	result := NewResult(t.Project, t.Schedule)
	if t.Clock.Calendar == nil {
		return result
	}
	result.HasHours = t.Clock.HasTimeOfDay()
	for i := range result.Rows {
		dates := []Cell{{}, {}}
		if i == 0 {
			dates = []Cell{newTextCell("start date"), newTextCell("finish date")}
		} else if i <= len(t.Entries) && t.Entries[i-1].IsScheduled {
			dates = []Cell{t.formatStartDate(t.Entries[i-1]), t.formatFinishDate(t.Entries[i-1])}
		}
		result.Rows[i].Cells = append(result.Rows[i].Cells, dates...)
	}
	return result
}

func (t *ScheduledPlan) formatTime(steps int64) Cell {
	text := t.Clock.FormatNumber(steps)
	if t.source.table.Separator == ';' && t.source.notation.DecimalMark != '.' {
		text = strings.Replace(text, ".", ",", 1)
	}
	return Cell{Text: text, Kind: Number, Number: float64(steps) / float64(t.Clock.StepsPerUnit())}
}

func (t *ScheduledPlan) formatDate(actualDate time.Time, steps int64, edge worktime.Edge) Cell {
	date := actualDate
	if date.IsZero() {
		date = t.Clock.ToDate(steps, edge)
	}
	return Cell{Text: date.Format(t.Clock.DateLayout()), Kind: Date, Date: date}
}

func (t *ScheduledPlan) formatStartDate(entry Entry) Cell {
	edge, _ := entry.Edges()
	return t.formatDate(entry.actualStart, entry.Start, edge)
}

func (t *ScheduledPlan) formatFinishDate(entry Entry) Cell {
	_, edge := entry.Edges()
	return t.formatDate(entry.actualFinish, entry.End, edge)
}

// formatSlack is empty for a summary, which shows a reader of the file that the row is not a task.
func (t *ScheduledPlan) formatSlack(entry Entry) Cell {
	if entry.Kind != Task {
		return newTextCell("")
	}
	return t.formatTime(entry.Slack)
}

// A generatedColumn is a column of the plan's table that the schedule fills.
type generatedColumn struct {
	// newHeader is set if the column is appended.
	newHeader  string
	formatCell func(Entry) Cell
}

// findGeneratedColumns returns the generated columns by index, and the resulting column count.
func (t *ScheduledPlan) findGeneratedColumns() (columns map[int]generatedColumn, columnCount int) {
	s := t.source
	columns, columnCount = map[int]generatedColumn{}, s.countUsedColumns()
	addColumn := func(role Role, header string, formatCell func(Entry) Cell) {
		if s.hasRole(role) {
			columns[s.primaryColumns[role]] = generatedColumn{formatCell: formatCell}
			return
		}
		columns[columnCount] = generatedColumn{header, formatCell}
		columnCount++
	}
	formatStart := func(entry Entry) Cell { return t.formatTime(entry.Start) }
	formatFinish := func(entry Entry) Cell { return t.formatTime(entry.End) }
	// A plan may have its previous times both as numbers and as dates.
	for role, formatCell := range map[Role]func(Entry) Cell{startRole: formatStart, finishRole: formatFinish} {
		for _, column := range s.listMatchingColumns(role) {
			if s.majorityMatches(column, isNumber) {
				columns[column] = generatedColumn{formatCell: formatCell}
			}
		}
	}
	if t.Clock.Calendar != nil {
		formatStart, formatFinish = t.formatStartDate, t.formatFinishDate
	}
	addColumn(startRole, "start", formatStart)
	addColumn(finishRole, "finish", formatFinish)
	// Actual dates and pauses separate a task's dates from the duration that they gave.
	if !s.hasRole(durationRole) && (t.Project.StatusTime != nil || s.absences != nil) {
		durations := make(map[*Item]worktime.Amount, len(s.items))
		for i := range s.items {
			durations[t.Entries[i].Item] = s.items[i].duration
		}
		addColumn(durationRole, "duration ("+t.Clock.Unit.String()+")", func(entry Entry) Cell {
			if entry.Kind != Task {
				return newTextCell("")
			}
			return t.formatTime(int64(math.Round(t.Clock.ToSteps(durations[entry.Item]))))
		})
	}
	addColumn(slackRole, "slack", t.formatSlack)
	if HasAssignments(t.Schedule) || s.hasRole(assignedRole) {
		addColumn(assignedRole, assignedHeader, func(entry Entry) Cell { return newTextCell(t.FormatAssignments(entry)) })
	}
	return columns, columnCount
}

// countUsedColumns returns the width of the header and the items, including their merged ranges.
func (s *source) countUsedColumns() int {
	columnCount := len(s.headers)
	for _, it := range s.items {
		columnCount = max(columnCount, len(it.row.Cells))
	}
	for _, merged := range s.table.Merges {
		if merged.Bottom >= s.headerRow().Line && merged.Top <= s.items[len(s.items)-1].row.Line {
			columnCount = max(columnCount, merged.Right+1)
		}
	}
	return columnCount
}

func (t *ScheduledPlan) updateTable() *Result {
	s := t.source
	columns, columnCount := t.findGeneratedColumns()
	result := &Result{Sheet: s.table.Name, HeaderIndex: s.headerIndex, HasHours: t.Clock.HasTimeOfDay(), separator: s.table.Separator, notation: s.notation}
	entriesByRow := make(map[*Row]*Entry, len(t.Entries))
	for i := range t.Entries {
		entriesByRow[s.items[i].row] = &t.Entries[i]
	}
	for i := range s.table.Rows {
		row := &s.table.Rows[i]
		entry := entriesByRow[row]
		updated := s.copyRow(row, entry)
		// Of two header rows, the first gives the width of a CSV file.
		if s.headerIndex <= i && i < s.endIndex && (len(row.Cells) > 1 || entry != nil) || i == s.headerIndex-1 && t.options.isHeader(row.Cells) {
			updated.Cells = append(updated.Cells, make([]Cell, max(0, columnCount-len(row.Cells)))...)
		}
		for index, column := range columns {
			switch {
			case i == s.headerIndex && column.newHeader != "":
				updated.Cells[index] = newTextCell(column.newHeader)
			case entry == nil || entry.Kind == Inactive || entry.isRecordedIn(s, index, row):
			case entry.IsScheduled && entry.Kind != Section:
				updated.Cells[index] = column.formatCell(*entry)
				if entry.Kind == Task && strings.HasSuffix(row.cell(index), "*") { // the date is still constrained
					updated.Cells[index] = newTextCell(updated.Cells[index].Text + "*")
				}
			default:
				updated.Cells[index] = newTextCell("")
			}
		}
		result.Rows = append(result.Rows, updated)
	}
	if s.peopleIndex != nil {
		result.PeopleRows = s.peopleIndex.buildPeopleRows()
	}
	result.PeopleRows = append(result.PeopleRows, s.buildAbsenceRows()...)
	return result
}

// isRecordedIn reports whether a cell records the past, which the schedule does not replace: a date that is marked as
// actual, or the people of a finished task.
func (e *Entry) isRecordedIn(s *source, column int, row *Row) bool {
	if column == s.primaryColumns[assignedRole] {
		return e.IsFinished && row.cell(column) != ""
	}
	return e.Kind == Task && !e.startDate.IsZero() && actualMarkPattern().MatchString(row.cell(column))
}

// textRoles are the roles of the columns that stay text in a workbook, even if they look like numbers.
var textRoles = []Role{nameRole, predecessorsRole, successorsRole, outlineRole, notesRole}

func (s *source) copyRow(row *Row, entry *Entry) ResultRow {
	copied := ResultRow{Cells: make([]Cell, len(row.Cells)), Line: row.Line, EmptyRowsAbove: row.EmptyRowsAbove}
	for column, text := range row.Cells {
		copied.Cells[column].Text = text
		if column < len(s.roles) && slices.Contains(textRoles, s.roles[column]) {
			copied.Cells[column].Kind = PreservedText
		}
	}
	if entry == nil {
		return copied
	}
	copied.IsSummary = entry.Kind == Summary || entry.Kind == Section
	// A CSV file cannot have grouped rows, so the outline becomes indentation.
	if nameColumn := s.primaryColumns[nameRole]; s.usesRowGroups && nameColumn != none && nameColumn < len(copied.Cells) {
		copied.Cells[nameColumn].Text = strings.Repeat("  ", row.OutlineLevel) + row.cell(nameColumn)
	}
	return copied
}
