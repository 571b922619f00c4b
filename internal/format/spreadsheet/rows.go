package spreadsheet

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/cumulus-solver/cumulus/internal/format/spreadsheet/worktime"
	"github.com/cumulus-solver/cumulus/internal/sys/input"
)

var (
	capacityRowLabels = strings.Fields("capacity capacities available availability limit kapazitat capacite capacidad")
	totalRowLabels    = strings.Fields("total totals sum grandtotal summe gesamt")
	trueValues        = strings.Fields("yes y true 1 x ja wahr oui vrai si verdadero")
	falseValues       = strings.Fields("no n false 0 nein falsch non faux falso")
)

func isTrue(cell string) bool { return cell != "" && slices.Contains(trueValues, worktime.Fold(cell)) }

func isFalse(cell string) bool {
	return cell != "" && slices.Contains(falseValues, worktime.Fold(cell))
}

func isBoolean(cell string) bool { return isTrue(cell) || isFalse(cell) }

func hasDigit(cell string) bool { return strings.ContainsFunc(cell, unicode.IsDigit) }

// getCell returns the row's cell in the role's primary column.
func (l *columnLayout) getCell(row *Row, role Role) string { return row.cell(l.primaryColumns[role]) }

// readRows splits the rows below the header into items, capacities, totals and a second table.
func (r *reader) readRows() {
	rows := r.table.Rows[r.headerIndex+1:]
	position := 0
	r.endIndex = len(r.table.Rows)
	for i := 0; i < len(rows) && r.err == nil; i++ {
		row := &rows[i]
		position += 1 + row.EmptyRowsAbove
		switch {
		case row.isBlankOrComment():
		case len(r.items) > 0 && r.startsNewTable(rows, i):
			if !slices.Equal(row.Cells, r.headerRow().Cells) {
				r.otherTables, r.endIndex, rows = append(r.otherTables, Table{Rows: rows[i:]}), r.headerIndex+1+i, nil
			}
			position--
		case IsBlank(r.getCell(row, durationRole)) && r.hasLabel(row, capacityRowLabels):
			r.readCapacityRow(row)
			position--
		case r.hasLabel(row, totalRowLabels) && (!r.hasLinksIn(row) || r.isSumOfLinks(row)):
			r.totalRows = append(r.totalRows, row)
		case len(r.items) == 0 && r.readUnitRow(row):
			position = 0
		case len(r.items) == maxTasks:
			r.failAt(row, "more than the limit of %d tasks", maxTasks)
		default:
			r.items = append(r.items, item{Item: Item{Task: none, Parent: none}, row: row, rowNumber: len(r.items) + 1, rowPosition: position})
		}
	}
	if len(r.items) == 0 {
		r.failAt(r.headerRow(), "there is no task under the header")
	}
}

// startsNewTable reports whether rows[i] repeats the header, or begins another table, such
// as GanttProject's resources. It requires i > 0.
func (r *reader) startsNewTable(rows []Row, i int) bool {
	row := &rows[i]
	if slices.Equal(row.Cells, r.headerRow().Cells) || i+1 < len(rows) && parseTitledAbsenceHeader(row, rows[i+1].Cells) != nil {
		return true
	}
	if row.EmptyRowsAbove == 0 && !rows[i-1].isBlankOrComment() {
		if classifySkillHeader(r.getCell(row, durationRole)) != otherHeader && isPeopleListHeader(row.Cells) || new(Table).isAbsenceHeader(row.Cells) {
			r.failAt(row, "the row looks like the header of a table of people or absences; put an empty row directly above it, and remove any title")
		}
		return false
	}
	if new(Table).isAbsenceHeader(row.Cells) {
		return true
	}
	isPeople := r.startsPeopleTable(row)
	if !slices.ContainsFunc(row.Cells, hasDigit) {
		l := Options{}.parseLayout(row.Cells)
		if l.isPlan() && !isPeople {
			r.failAt(row, "a second table of tasks begins here; move its rows into the first")
		}
		if !l.isPlan() && l.countRecognized() >= 2 && (l.hasRole(nameRole) || l.hasRole(resourcesRole) || l.hasLinks()) {
			return true
		}
	}
	if isPeople {
		r.peopleHeaderRow = row
	}
	return isPeople
}

// startsPeopleTable is false for a summary such as "Equipment" that holds "Crew": it has no duration, but the rows below it do.
func (r *reader) startsPeopleTable(row *Row) bool {
	timeColumn := r.primaryColumns[durationRole]
	if timeColumn == none {
		timeColumn = r.primaryColumns[startRole]
	}
	if hasDigit(row.cell(timeColumn)) || !isPeopleHeader(row.Cells) {
		return false
	}
	return !IsBlank(row.cell(timeColumn)) ||
		!slices.ContainsFunc(r.table.Rows, func(other Row) bool { return other.Line > row.Line && hasDigit(other.cell(timeColumn)) })
}

// hasLabel reports whether the row's name, id or first cell is one of labels.
func (l *columnLayout) hasLabel(row *Row, labels []string) bool {
	const maxLength = 40 // bytes; longer cells skip normalization
	return slices.ContainsFunc([]int{l.primaryColumns[nameRole], l.primaryColumns[idRole], 0}, func(column int) bool {
		cell := row.cell(column)
		return len(cell) < maxLength && slices.Contains(labels, input.NormalizeHeader(worktime.Fold(cell)))
	})
}

func (l *columnLayout) hasLinksIn(row *Row) bool {
	return slices.ContainsFunc(l.listColumns(predecessorsRole), func(column int) bool { return !isNullValue(row.cell(column)) })
}

// isSumOfLinks reports whether a row holds the column sums of both durations and predecessors.
// Filling a sum formula across all columns produces such a row.
func (r *reader) isSumOfLinks(row *Row) bool {
	isSum := func(column int) bool {
		sum, err := strconv.ParseFloat(row.cell(column), 64)
		for i := range r.items {
			if value, err := strconv.ParseFloat(r.items[i].row.cell(column), 64); err == nil {
				sum -= value
			}
		}
		return err == nil && math.Abs(sum) < 1e-6
	}
	duration := r.primaryColumns[durationRole]
	return len(r.totalRows) == 0 && isSum(r.primaryColumns[predecessorsRole]) && (IsBlank(row.cell(duration)) || len(r.items) > 1 && isSum(duration))
}

// readCapacityRow records a capacity row, merging it with any previous one.
func (r *reader) readCapacityRow(row *Row) {
	if r.capacityRow == nil {
		r.capacityRow = row
		return
	}
	merged := Row{Line: row.Line, Cells: make([]string, len(r.headers))}
	for column, header := range r.headers {
		merged.Cells[column] = r.capacityRow.cell(column)
		if cell := row.cell(column); hasDigit(cell) {
			if hasDigit(merged.Cells[column]) && r.roles[column] != idRole {
				r.failAt(row, "the capacity of %q is given twice", header)
			}
			merged.Cells[column] = cell
		}
	}
	r.capacityRow = &merged
}

// readUnitRow reports whether the row only lists units such as "days", and records them.
func (r *reader) readUnitRow(row *Row) bool {
	if !IsBlank(r.getCell(row, nameRole)) || !IsBlank(r.getCell(row, idRole)) || slices.ContainsFunc(row.Cells, hasDigit) {
		return false
	}
	for column, cell := range row.Cells {
		r.columnUnits[column] = parseHeaderText("in " + cell).unit
	}
	return true
}

func (r *reader) readItemNames() {
	const maxLabelLength = 4 // bytes; longer names need no description
	for i := range r.items {
		it := &r.items[i]
		it.ID = r.getCell(it.row, idRole)
		it.Name = cmp.Or(r.getCell(it.row, nameRole), it.ID, r.getCell(it.row, outlineRole))
		if len(it.Name) <= maxLabelLength && r.getHeader(notesRole).hasToken("description", "beschreibung", "descripcion") {
			it.Description = r.getCell(it.row, notesRole)
		}
		activityType := input.NormalizeHeader(r.getCell(it.row, activityTypeRole))
		it.isLevelOfEffort = slices.Contains([]string{"levelofeffort", "wbssummary", "ttloe", "ttwbs"}, activityType)
		if it.isLevelOfEffort || isFalse(r.getCell(it.row, activeRole)) || !r.StatusDate.IsZero() && isCancelled(r.getCell(it.row, statusRole)) {
			it.Kind = Inactive
		}
	}
}

// classifyRows makes each row that is not a summary a task or a section, or rejects it.
func (r *reader) classifyRows() {
	isLinked := map[int]bool{}
	for _, l := range r.links {
		isLinked[l.From], isLinked[l.To] = true, true
	}
	var sectionNames, inactiveNames []string
	lastTaskIndex := len(r.items) - 1
	for lastTaskIndex >= 0 && !r.items[lastTaskIndex].hasDuration && !r.hasStartAndFinish(&r.items[lastTaskIndex]) {
		lastTaskIndex--
	}
	for i := range r.items {
		switch it := &r.items[i]; {
		case it.Kind == Inactive:
			inactiveNames = append(inactiveNames, it.Name)
		case it.Kind != Task:
		case it.durationErr != nil:
			r.failAtCell(it.row, r.primaryColumns[durationRole], it.durationErr)
		case it.Name == "" && (it.hasDuration || !r.hasOnlyName(it)):
			r.failAt(it.row, "the task has no name")
		case it.hasDuration && !isLinked[i] && r.hasRole(nameRole) && r.getCell(it.row, nameRole) == "" && len(r.links) > 0 && r.Summaries == AutoSummaries:
			r.failAt(it.row, "the row has an id but no name or link, like a summary in Primavera; indent the ids of its tasks, "+
				"give it a name, or pass --summaries no")
		case it.hasDuration || !r.hasRole(durationRole) && r.hasStartAndFinish(it):
		case !isLinked[i] && r.hasOnlyName(it) && (i < lastTaskIndex || r.getCell(it.row, nameRole) == "" && r.hasRole(nameRole)):
			it.Kind = Section
			if r.getCell(it.row, nameRole) == "" && isNumber(it.ID) { // an empty row with a generated id
				it.Name = ""
			}
			sectionNames = append(sectionNames, it.Name)
		default:
			r.failAt(it.row, "task %s has no duration; give it one, delete the row, or pass --column duration=HEADER", input.Quote(it.Name))
		}
	}
	r.addListNote("rows without a duration are section titles", sectionNames)
	r.addListNote("inactive tasks and levels of effort are not scheduled", inactiveNames)
	r.groupUnderSections()
}

func (r *reader) hasStartAndFinish(it *item) bool {
	return !isNullValue(r.getCell(it.row, startRole)) && !isNullValue(r.getCell(it.row, finishRole))
}

// hasOnlyName reports whether a row has no resources or dates, which distinguishes a section from
// an incomplete task.
func (r *reader) hasOnlyName(it *item) bool {
	return !slices.ContainsFunc(r.listColumns(demandRole, resourcesRole, releaseRole, deadlineRole, startRole, finishRole),
		func(column int) bool { return !isNullValue(it.row.cell(column)) })
}

// groupUnderSections makes the previous section with the same parent the parent of each item.
func (r *reader) groupUnderSections() {
	lastSections := map[int]int{}
	for i := range r.items {
		it := &r.items[i]
		if it.Kind == Section && it.Name != "" {
			lastSections[it.Parent] = i
		} else if section, ok := lastSections[it.Parent]; ok {
			it.Parent = section
		}
	}
}

// checkTotals verifies the sum in each totals row, so that a task named "total" is not dropped.
func (r *reader) checkTotals() {
	var taskSum, rowSum float64
	itemCount := 0
	for _, row := range r.totalRows {
		for ; itemCount < len(r.items) && r.items[itemCount].row.Line < row.Line; itemCount++ {
			it := &r.items[itemCount]
			rowSum += r.Plan.Clock.ToSteps(it.duration)
			if it.Kind == Task {
				taskSum += r.Plan.Clock.ToSteps(it.duration)
			}
		}
		if IsBlank(r.getCell(row, durationRole)) {
			continue
		}
		amount, err := r.readAmount(row, r.primaryColumns[durationRole])
		total := r.Plan.Clock.ToSteps(amount)
		if err != nil || itemCount < 2 || math.Abs(total-taskSum) >= 0.5 && math.Abs(total-rowSum) >= 0.5 {
			r.failAt(row, "the row looks like a total, but its duration is not the sum of those above; delete it, or rename the task")
		}
	}
}
