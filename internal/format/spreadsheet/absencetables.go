package spreadsheet

// Tables of absences: a sheet, or a table below the tasks or the people.

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/cumulus-solver/cumulus/internal/algo/sliceutil"
	"github.com/cumulus-solver/cumulus/internal/format/spreadsheet/worktime"
	"github.com/cumulus-solver/cumulus/internal/sys/input"
)

var (
	// absencePattern matches the normalized name of a sheet, or the start of a header such as "Leave from".
	absencePattern = input.NewPattern(`(?:annual|sick)?leave|absen(?:ces?|t)|abwesen(?:heit(?:en)?|d)|urlaubs?|vacations?|vacaciones|vacances|holidays?|` +
		`unavailab(?:le|ility)|(?:time|days?)off|outofoffice|^pto|^away|conges?|ausencias?|indisponib|downtime`)
	availabilityPattern = input.NewPattern(`(?i)availab|verf.gbar|disponib|booking|allocation|assignment`)
)

var (
	fromKeys = strings.Fields("from fromdate datefrom firstday von vom ab du de desde")
	toKeys   = strings.Fields("to todate dateto until till through lastday bis au a hasta")
	dateKeys = strings.Fields("date day datum fecha jour")
	// returnKeys head the first day after an absence.
	returnKeys = strings.Fields("back backon backat return returns returnson returndate returning zuruck ruckkehr retour regreso")
)

// An absenceTable has one row for each absence.
type absenceTable struct {
	Table
	headers                          []string
	nameColumn, fromColumn, toColumn int
	// endsOnReturn reports that the dates in toColumn are excluded.
	endsOnReturn bool
	// isExplicit is false for the headers Start and End, which many other tables have too.
	isExplicit bool
}

func (t *Table) isNamedForAbsences() bool {
	return absencePattern().MatchString(input.NormalizeHeader(worktime.Fold(t.Name)))
}

// parseAbsenceHeader returns nil unless cells have the headers of a name and its dates, and none of tasks.
func (t *Table) parseAbsenceHeader(cells []string) *absenceTable {
	if slices.ContainsFunc(cells, hasDigit) && !t.isNamedForAbsences() {
		return nil
	}
	a := &absenceTable{Table: *t, headers: cells, nameColumn: findColumnByKey(cells, resourceKeys+" "+personNameKeys), fromColumn: none, toColumn: none}
	for column, cell := range slices.Backward(cells) {
		fullKey := parseHeaderText(cell).key
		key := absencePattern().ReplaceAllString(fullKey, "")
		switch role := matchesByHeader()[key].role; {
		case slices.Contains(fromKeys, key) || role == startRole:
			a.fromColumn, a.isExplicit = column, role != startRole || key != fullKey
		case slices.Contains(toKeys, key) || role == finishRole:
			a.toColumn, a.endsOnReturn = column, false
		case slices.Contains(returnKeys, key) && (a.toColumn == none || a.toColumn == a.fromColumn):
			a.toColumn, a.endsOnReturn = column, true
		case slices.Contains(dateKeys, key) && a.fromColumn == none && a.toColumn == none && t.isNamedForAbsences():
			a.fromColumn, a.toColumn = column, column
		}
	}
	l := Options{}.parseLayout(cells)
	if min(a.nameColumn, a.fromColumn, a.toColumn) == none || l.hasLinks() || findColumnByKey(cells, taskKeys+" task activity") != none {
		return nil
	}
	return a
}

// isAbsenceHeader is false if the dates may instead be those on which a person is employed or booked.
func (t *Table) isAbsenceHeader(cells []string) bool {
	a := t.parseAbsenceHeader(cells)
	if a == nil || t.isNamedForAbsences() {
		return a != nil
	}
	people := parsePeopleHeader(cells)
	return a.isExplicit && people != nil && !people.hasSkillsColumn() && !t.isNamedForPeople() && !availabilityPattern().MatchString(t.Name)
}

// parseTitledAbsenceHeader returns nil unless title has one cell, such as "Leave", and cells are a header of absences.
func parseTitledAbsenceHeader(title *Row, cells []string) *absenceTable {
	if len(title.Cells) == 0 || slices.ContainsFunc(title.Cells[1:], func(cell string) bool { return !IsBlank(cell) }) {
		return nil
	}
	if titled := (&Table{Name: title.cell(0)}); titled.isNamedForAbsences() {
		return titled.parseAbsenceHeader(cells)
	}
	return nil
}

// findAbsenceHeader returns the first header of absences and its index, or nil.
func (t *Table) findAbsenceHeader() (*absenceTable, int) {
	for i, row := range t.Rows {
		if (t.followsGap(i) || t.isNamedForAbsences()) && t.isAbsenceHeader(row.Cells) {
			return t.parseAbsenceHeader(row.Cells), i
		}
		if a := parseTitledAbsenceHeader(&t.Rows[max(i-1, 0)], row.Cells); a != nil {
			a.Table = *t
			return a, i
		}
	}
	return nil, none
}

// followsGap reports whether row i is the first, or follows an empty row or a title.
func (t *Table) followsGap(i int) bool {
	return i == 0 || t.Rows[i].EmptyRowsAbove > 0 || len(removeEmptyCells(t.Rows[i-1].Cells)) < 2
}

// extractAbsenceTables records the tables of absences, and returns the remaining rows of tables.
func (r *reader) extractAbsenceTables(tables []Table) (others []Table) {
	for _, table := range tables {
		a, first := table.findAbsenceHeader()
		if a == nil || table.Name != "" && r.isIgnored(table.Name) {
			others = append(others, table)
			continue
		}
		end := first + 1
		for end < len(table.Rows) && (!table.followsGap(end) || !isPeopleHeader(table.Rows[end].Cells) || table.isAbsenceHeader(table.Rows[end].Cells)) {
			end++
		}
		a.Rows, r.absenceTables = table.Rows[first+1:end], append(r.absenceTables, a)
		table.Rows = slices.Concat(table.Rows[:first], table.Rows[end:])
		if slices.ContainsFunc(table.Rows, func(row Row) bool { return len(removeEmptyCells(row.Cells)) > 1 }) && !table.isNamedForAbsences() {
			others = append(others, table)
		}
	}
	return others
}

// extractAbsenceSheets precedes the search for tasks, since a sheet with the columns Name and Days resembles them.
func (r *reader) extractAbsenceSheets(tables []Table) (others []Table) {
	for i, table := range tables {
		if len(tables) > 1 && table.isNamedForAbsences() && !isSameHeader(table.Name, r.Sheet) {
			others = append(others, r.extractAbsenceTables(tables[i:i+1])...)
		} else {
			others = append(others, table)
		}
	}
	return others
}

func (r *reader) readAbsenceTable(a *absenceTable) {
	for _, merged := range a.Merges {
		fillDown(a.findRows(merged), merged, nil)
	}
	r.addNote("absences are read from %s", a.describe())
	order := r.DateOrder
	for i := range a.Rows {
		for _, column := range []int{a.fromColumn, a.toColumn} {
			if date, ok := worktime.ParseDate(a.Rows[i].cell(column)); ok {
				order = cmp.Or(order, date.Order())
			}
		}
	}
	l := Options{}.parseLayout(a.headers)
	for i := range a.Rows {
		row := &a.Rows[i]
		if isNullValue(row.cell(a.fromColumn)) && isNullValue(row.cell(a.toColumn)) || slices.Equal(row.Cells, a.headers) {
			continue
		}
		if slices.ContainsFunc(row.Cells, isCancelled) {
			r.addNote("rejected and cancelled absences are skipped")
			continue
		}
		added := absence{table: a, row: row, Absence: Absence{Resource: row.cell(a.nameColumn)}}
		added.From, added.To = r.readAbsenceDate(added, a.fromColumn, order), r.readAbsenceDate(added, a.toColumn, order)
		if a.endsOnReturn && worktime.TimeOfDay(added.To) == 0 {
			added.To = added.To.AddDate(0, 0, -1)
		}
		if dayCount, _ := r.notation.ParseNumber(l.getCell(row, durationRole)); dayCount > 1 && a.fromColumn == a.toColumn && l.getHeader(durationRole).unit != worktime.Hour {
			r.failAtAbsence(added, a.fromColumn, "the absence lasts several days, but has one date; give it the columns From and To")
		}
		r.absences = append(r.absences, added)
	}
}

func (r *reader) readAbsenceDate(a absence, column int, order worktime.Order) time.Time {
	cell := a.row.cell(column)
	parsed, ok := worktime.ParseDate(cell)
	if !ok {
		parsed, ok = worktime.ParseSerial(cell)
	}
	date, err := parsed.Resolve(cmp.Or(order, r.dateOrder))
	if !ok {
		r.failAtAbsence(a, column, "expected a date such as 2026-03-04, got %s; an absence needs its first and its last day", input.Quote(cell))
	} else if err != nil {
		r.failAtAbsence(a, column, "%s %v", input.Quote(cell), err)
	}
	return date
}

// failAtAbsence names the cell in column or, for one of Options.Absences, the flag.
func (r *reader) failAtAbsence(a absence, column int, format string, args ...any) {
	if a.table == nil {
		r.failAt(nil, "--unavailable: "+format, args...)
		return
	}
	r.failWith(&Error{File: a.table.File, Line: a.row.Line,
		Err: fmt.Errorf("cell %s of %s: %s", FormatCellName(column, a.row.Line), a.table.describe(), fmt.Sprintf(format, args...))})
}

// checkUnreadAbsences reports each table that looks like absences, but is not read as such.
func (r *reader) checkUnreadAbsences(isResource func(name string) bool) {
	for _, table := range slices.Concat(r.otherTables, r.People) {
		index := table.findHeader(func(cells []string) bool { return table.parseAbsenceHeader(cells) != nil })
		if index == none && !table.isNamedForAbsences() || table.Name != "" && r.isIgnored(table.Name) {
			continue
		}
		namesResource := slices.ContainsFunc(table.Rows, func(row Row) bool { return slices.ContainsFunc(row.Cells, isResource) })
		if namesResource && (table.isNamedForAbsences() || !describesPeople(table.Rows[index].Cells)) {
			remedy := "give it the columns Resource, From and To, or delete it"
			if table.Name != "" {
				remedy = "name it Absences and give it the columns Resource, From and To, or pass --ignore " + quoteFlagValue(table.Name)
			}
			r.failWith(&Error{File: table.File, Err: fmt.Errorf("%s may list absences; %s", table.describe(), remedy)})
		}
		r.addNote("no absences are read from %s; they need a sheet named Absences with the columns Resource, From and To, "+
			"and --holidays sets days off for everyone", table.describe())
	}
}

// describesPeople reports whether a header has skills or capacities, whose dates are rather those of employment.
func describesPeople(cells []string) bool {
	return isPeopleListHeader(cells) && findColumnByKey(cells, resourceTypeKeys+" category") == none || findColumnByKey(cells, capacityKeys) != none
}

// listsPublicHolidays reports whether the names in a sheet such as "Holidays" are those of the days.
func (r *reader) listsPublicHolidays(a *absenceTable) bool {
	if !strings.Contains(worktime.Fold(a.Name), "holiday") || parseHeaderText(a.headers[a.nameColumn]).key != "name" {
		return false
	}
	cells, _ := r.listFilledCells(r.primaryColumns[resourcesRole])
	resourceText := worktime.Fold(strings.Join(cells, ","))
	return !slices.ContainsFunc(a.Rows, func(row Row) bool {
		name := normalizeLabel(row.cell(a.nameColumn))
		return name != "" && (strings.Contains(resourceText, name) || r.peopleIndex != nil && r.peopleIndex.personByName[name] != nil)
	})
}

// buildAbsenceRows returns the absences from other sheets and files as a table, for a result that would otherwise lack them.
func (s *source) buildAbsenceRows() (rows []ResultRow) {
	for _, a := range s.absences {
		if a.table == nil || a.table.isBelowTasks() || !a.isApplied {
			continue
		}
		if rows == nil {
			rows = []ResultRow{{Cells: sliceutil.Map([]string{"resource", "from", "to"}, newTextCell), EmptyRowsAbove: 1}}
		}
		cells := []Cell{{Text: a.Resource, Kind: Name}}
		for _, date := range []time.Time{a.From, a.To} {
			cells = append(cells, newTextCell(strings.TrimSuffix(date.Format(time.DateTime), " 00:00:00")))
		}
		rows = append(rows, ResultRow{Cells: cells})
	}
	return rows
}
