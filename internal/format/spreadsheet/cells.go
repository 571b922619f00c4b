package spreadsheet

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/cumulus-solver/cumulus/internal/sys/input"
)

// The text of a workbook's cell that has no value. Each has the form of a spreadsheet's error value.
const (
	Uncalculated = "#UNCALCULATED!"
	Corrupt      = "#CORRUPT!"
)

// errorValuePattern matches #N/A, #REF! and the like in several languages, and the #### of a narrow column.
var errorValuePattern = input.NewPattern(`^(#(N/[ABD]|NV|N/V|BUSY|GETTING_DATA|[¡¿]?\p{Lu}[\p{Lu}/0_ ]+ ?[!?]|#{3,})|Err:\d{3})$`)

func isErrorValue(cell string) bool {
	return (strings.HasPrefix(cell, "#") || strings.HasPrefix(cell, "Err:")) && errorValuePattern().MatchString(cell)
}

// isInputColumn reports whether the cells of a column affect the project.
func (l *columnLayout) isInputColumn(column int) bool {
	if column >= len(l.roles) {
		return false
	}
	role := l.roles[column]
	if role == startRole || role == finishRole {
		return !l.hasRole(durationRole)
	}
	// readProgress checks its own cells, which matter only with a status date.
	return role != noRole && !slices.Contains(progressRoles, role) && role != notesRole && role != slackRole && role != assignedRole
}

// rejectErrorValue fails if a cell has an error value, which would otherwise be read as a name.
func (r *reader) rejectErrorValue(row *Row, column int) {
	cell := row.cell(column)
	if !isErrorValue(cell) {
		return
	}
	switch name := FormatCellName(column, row.Line); cell {
	case Uncalculated:
		r.failAt(row, "cell %s has a formula without a calculated value; recalculate and save the workbook in a spreadsheet program", name)
	case Corrupt:
		r.failAt(row, "cell %s refers to a shared string that does not exist; the workbook is corrupt", name)
	default:
		r.failAt(row, "cell %s has the error value %s; correct or clear it", name, cell)
	}
}

// prepareCells applies what a worksheet displays beyond the values of its cells, and rejects error values.
// It requires the demand columns, and precedes the stages that interpret cells.
func (r *reader) prepareCells() {
	r.expandMerges()
	for _, column := range r.listColumns(durationRole, lagRole, remainingRole) {
		r.appendSuffixes(column)
	}
	var hiddenNames []string
	for _, it := range r.items {
		for column := range it.row.Cells {
			// A summary's duration is not used, so checkDurationCells waits for the outline.
			if r.isInputColumn(column) && r.roles[column] != durationRole {
				r.rejectErrorValue(it.row, column)
			}
		}
		if it.row.Hidden {
			hiddenNames = append(hiddenNames, cmp.Or(r.getCell(it.row, nameRole), r.getCell(it.row, idRole)))
		}
	}
	for column, role := range r.roles {
		if r.capacityRow != nil && (role == noRole || role == demandRole) && !r.isIgnored(r.headers[column]) {
			r.rejectErrorValue(r.capacityRow, column)
		}
	}
	r.addListNote("hidden rows are scheduled like all others", hiddenNames)
}

// checkDurationCells rejects an error value as the duration of a task.
func (r *reader) checkDurationCells() {
	for _, it := range r.items {
		if it.Kind == Task && it.durationErr != nil {
			r.rejectErrorValue(it.row, r.primaryColumns[durationRole])
		}
	}
}

// appendSuffixes adds the number formats' unknown literals to the cells of a column of times, unless all
// cells have the same one. Otherwise 2 and 4 "shifts" would be read in the same unit.
func (r *reader) appendSuffixes(column int) {
	_, items := r.listFilledCells(column)
	if !slices.ContainsFunc(items, func(it *item) bool { return it.row.suffix(column) != items[0].row.suffix(column) }) {
		return
	}
	for _, it := range items {
		if suffix := it.row.suffix(column); suffix != "" {
			it.row.Cells[column] += " " + suffix
		}
	}
}

// expandMerges copies the value of each vertically merged range to all of its rows.
func (r *reader) expandMerges() {
	continuationLines := r.findContinuationLines()
	for _, merged := range r.table.Merges {
		rows := r.table.findRows(merged)
		if len(rows) == 0 || merged.Left >= len(r.roles) {
			continue
		}
		r.checkHorizontalMerge(&rows[0], merged)
		// A number that is only preserved, such as a cost, must not be multiplied.
		isPreservedNumber := r.roles[merged.Left] == noRole && isNumber(rows[0].cell(merged.Left))
		if merged.Top > r.headerRow().Line && !isPreservedNumber {
			fillDown(rows, merged, continuationLines)
		}
	}
}

// findContinuationLines returns the lines that belong to the task above them: those that share its
// merged name, and have no duration of their own.
func (r *reader) findContinuationLines() map[int]bool {
	nameColumn, timeColumn := r.primaryColumns[nameRole], r.primaryColumns[durationRole]
	if nameColumn == none {
		nameColumn = r.primaryColumns[idRole]
	}
	if timeColumn == none {
		timeColumn = r.primaryColumns[startRole]
	}
	lines, listColumns := map[int]bool{}, r.listColumns(predecessorsRole, successorsRole, resourcesRole, demandRole)
	for _, merged := range r.table.Merges {
		if merged.Left != nameColumn || merged.Top <= r.headerRow().Line {
			continue
		}
		for _, row := range r.table.findRows(merged) {
			if row.Line == merged.Top || row.cell(timeColumn) != "" {
				continue
			}
			lines[row.Line] = true
			if index := slices.IndexFunc(listColumns, func(column int) bool { return !isNullValue(row.cell(column)) }); index != none {
				r.failAt(&row, "cell %s belongs to the task in the merged range %s; move its value to row %d",
					FormatCellName(listColumns[index], row.Line), merged, merged.Top)
			}
		}
	}
	return lines
}

// checkHorizontalMerge rejects a range whose value may apply to several columns. That is a header over
// several columns of links or resources, or an input value that covers another input column.
func (r *reader) checkHorizontalMerge(topRow *Row, merged CellRange) {
	role := r.roles[merged.Left]
	isHeader := topRow == r.headerRow() && slices.Contains([]Role{predecessorsRole, successorsRole, resourcesRole, demandRole}, role)
	isValue := merged.Top > r.headerRow().Line && topRow.Line <= r.items[len(r.items)-1].row.Line && r.isInputColumn(merged.Left) &&
		!slices.Contains([]Role{nameRole, idRole, outlineRole}, role) && merged.Left > 0 && !isNullValue(topRow.cell(merged.Left))
	for column := merged.Left + 1; column <= merged.Right; column++ {
		if isHeader {
			if cells, _ := r.listFilledCells(column); len(cells) > 0 {
				r.failAt(topRow, "the merged header %s spans several columns with values; unmerge it and give each column a header", merged)
			}
		} else if isValue && r.isInputColumn(column) {
			r.failAt(topRow, "the merged range %s spans the columns %s and %s; unmerge it and give each column its value",
				merged, input.Quote(r.headers[merged.Left]), input.Quote(r.headers[column]))
		}
	}
}

// fillDown copies the value of a merged range to the first column of its rows, except for skippedLines.
func fillDown(rows []Row, merged CellRange, skippedLines map[int]bool) {
	if len(rows) == 0 || rows[0].Line != merged.Top || rows[0].cell(merged.Left) == "" {
		return
	}
	for i := 1; i < len(rows); i++ {
		row := &rows[i]
		if skippedLines[row.Line] || row.isBlankOrComment() {
			continue
		}
		row.Cells = append(row.Cells, make([]string, max(0, merged.Left+1-len(row.Cells)))...)
		row.Cells[merged.Left] = rows[0].Cells[merged.Left]
		row.Suffixes = append(row.Suffixes, Suffix{merged.Left, rows[0].suffix(merged.Left)})
	}
}

// A CellRange is a rectangle of cells, including its bounds. Columns count from 0, and lines from 1.
type CellRange struct{ Left, Right, Top, Bottom int }

// String returns a reference such as D2:F4.
func (c CellRange) String() string {
	return FormatCellName(c.Left, c.Top) + ":" + FormatCellName(c.Right, c.Bottom)
}

// FormatCellName returns a reference such as C3 for column 2 and line 3.
func FormatCellName(column, line int) string {
	const letterCount = 26
	letters := ""
	for ; column >= 0; column = column/letterCount - 1 {
		letters = string(rune('A'+column%letterCount)) + letters
	}
	return fmt.Sprint(letters, line)
}
