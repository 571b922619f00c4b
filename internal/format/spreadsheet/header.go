package spreadsheet

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/cumulus-solver/cumulus/internal/format/spreadsheet/worktime"
	"github.com/cumulus-solver/cumulus/internal/sys/input"
)

func (l *columnLayout) isPlan() bool {
	if !l.hasRole(nameRole) && !l.hasRole(idRole) && !l.hasRole(outlineRole) {
		return false
	}
	if l.hasRole(durationRole) && l.matches[l.primaryColumns[durationRole]].rank < weakRank {
		return true
	}
	hasDurations := l.hasRole(durationRole) || l.hasRole(startRole) && l.hasRole(finishRole)
	return hasDurations && (l.hasLinks() || l.hasRole(resourcesRole))
}

// isHeader reports whether cells are a plan's header row. If columns are given by number, it also
// accepts a data row.
func (o Options) isHeader(cells []string) bool {
	for _, columnRole := range o.Columns {
		if number, err := strconv.Atoi(columnRole.Header); err == nil && number > len(cells) && findColumn(cells, columnRole.Header) == none {
			return false
		}
	}
	l := o.parseLayout(cells)
	return len(cells) > 1 && l.isPlan() && (!l.hasRole(durationRole) || l.headers[l.primaryColumns[durationRole]] != "")
}

// insertHeader prepends a header of role names, with line number 0, to a table that has only data rows.
func (r *reader) insertHeader() {
	header := Row{}
	for _, row := range r.table.Rows {
		for len(header.Cells) < len(row.Cells) {
			header.Cells = append(header.Cells, fmt.Sprintf("column %d", len(header.Cells)+1))
		}
	}
	for _, columnRole := range r.Columns {
		if column := findColumn(header.Cells, columnRole.Header); column != none {
			header.Cells[column] = RoleNames[columnRole.Role-1]
		}
	}
	table := *r.table
	table.Rows = slices.Concat([]Row{header}, table.Rows)
	r.table, r.headerIndex = &table, 0
}

// isDataRow reports whether a row that isHeader accepts has a value in the duration column that was given by number.
func (o Options) isDataRow(cells []string) bool {
	return slices.ContainsFunc(o.Columns, func(columnRole ColumnRole) bool {
		number, err := strconv.Atoi(columnRole.Header)
		if err != nil || columnRole.Role != durationRole || number < 1 || number > len(cells) {
			return false
		}
		cell := strings.TrimSpace(cells[number-1])
		_, err = worktime.Notation{DecimalMark: '.'}.ParseAmount(cell)
		return err == nil || isNumber(cell) || IsBlank(cell)
	})
}

func hasKnownHeader(cells []string) bool {
	return len(cells) > 1 && Options{}.parseLayout(cells).countRecognized() > 0
}

// newMissingHeaderError names the role that is missing from the best candidate for a header row.
func (o Options) newMissingHeaderError(tables []Table) error {
	var best *columnLayout
	for _, table := range tables {
		if index := table.findHeader(hasKnownHeader); index != none {
			if l := o.parseLayout(table.Rows[index].Cells); best == nil || l.countRecognized() > best.countRecognized() {
				best = l
			}
		}
	}
	if best == nil {
		return &Error{Err: fmt.Errorf("%w; pass --column name=HEADER,duration=HEADER, with headers or column numbers from 1", ErrNoHeader)}
	}
	missingRole := "duration"
	if best.hasRole(durationRole) && !best.hasRole(nameRole) && !best.hasRole(idRole) {
		missingRole = "name"
	}
	return &Error{Err: fmt.Errorf("%w; add a column %q, or pass --column %s=HEADER with one of %s",
		ErrNoHeader, missingRole, missingRole, quoteList(best.headers))}
}

// readHeader selects the table, finds its header row, and assigns the column roles.
func (r *reader) readHeader(tables []Table) {
	var planIndexes []int
	for t := range tables {
		if (r.Sheet == "" || isSameHeader(tables[t].Name, r.Sheet)) && tables[t].findHeader(r.isHeader) != none {
			planIndexes = append(planIndexes, t)
		}
	}
	if len(planIndexes) == 0 {
		r.err = r.newMissingSheetError(tables)
		return
	}
	if taskIndexes := slices.DeleteFunc(slices.Clone(planIndexes), func(t int) bool {
		return len(planIndexes) > 1 && slices.ContainsFunc(planIndexes, func(other int) bool { return r.isPeopleTableOf(&tables[t], &tables[other]) })
	}); len(taskIndexes) > 0 {
		planIndexes = taskIndexes
	}
	// If only one sheet has links, it is the plan, and a sheet that repeats its tasks is a report.
	indexesWithLinks := slices.DeleteFunc(slices.Clone(planIndexes), func(t int) bool {
		return !r.parseLayout(tables[t].Rows[tables[t].findHeader(r.isHeader)].Cells).hasLinks()
	})
	if len(indexesWithLinks) == 1 && len(planIndexes) > 1 {
		r.addNote("read the sheet %s, the only one with links; --sheet selects another", input.Quote(tables[indexesWithLinks[0]].Name))
		planNames := r.collectTaskNames(&tables[indexesWithLinks[0]])
		planIndexes = slices.DeleteFunc(planIndexes, func(t int) bool {
			return t != indexesWithLinks[0] && slices.ContainsFunc(slices.Collect(maps.Keys(r.collectTaskNames(&tables[t]))), func(name string) bool { return planNames[name] })
		})
	}
	selected := planIndexes[0]
	if len(planIndexes) > 1 {
		r.failAt(nil, "the sheets %s and %s both list tasks; select one with --sheet",
			input.Quote(tables[selected].Name), input.Quote(tables[planIndexes[1]].Name))
	}
	r.table, r.headerIndex = &tables[selected], tables[selected].findHeader(r.isHeader)
	r.otherTables = slices.Delete(slices.Clone(tables), selected, selected+1)
	// Of two header rows, the first has Primavera's field names or the titles of column groups.
	if r.isDataRow(r.headerRow().Cells) {
		r.insertHeader()
	} else if rows := r.table.Rows; r.headerIndex+1 < len(rows) && r.isSecondHeader(rows[r.headerIndex+1].Cells, r.isHeader) {
		r.headerIndex++
	}
	r.columnLayout = r.parseLayout(r.table.Rows[r.headerIndex].Cells)
	r.checkColumnOptions()
}

// collectTaskNames returns the set of names in a table of tasks, or of ids if it has no names.
func (o Options) collectTaskNames(table *Table) map[string]bool {
	headerIndex, names := table.findHeader(o.isHeader), map[string]bool{}
	l := o.parseLayout(table.Rows[headerIndex].Cells)
	for _, row := range table.Rows[headerIndex+1:] {
		names[cmp.Or(l.getCell(&row, nameRole), l.getCell(&row, idRole))] = true
	}
	delete(names, "")
	return names
}

func (r *reader) newMissingSheetError(tables []Table) error {
	var names []string
	for _, table := range tables {
		if r.Sheet != "" && isSameHeader(table.Name, r.Sheet) {
			return r.newMissingHeaderError([]Table{table})
		}
		names = append(names, table.Name)
	}
	if r.Sheet != "" {
		return &Error{Err: fmt.Errorf("there is no sheet %q; --sheet takes one of %s", r.Sheet, quoteList(names))}
	}
	return r.newMissingHeaderError(tables)
}

// checkColumnOptions rejects a --column value that matches no column.
func (r *reader) checkColumnOptions() {
	for _, columnRole := range r.Columns {
		if findColumn(r.headers, columnRole.Header) == none {
			r.requireHeader(columnRole.Header, r.headers)
		}
	}
}

// checkIgnoredColumns rejects an --ignore value that matches no sheet, and no column of the tasks or the people.
func (r *reader) checkIgnoredColumns() {
	headers := slices.Clone(r.headers)
	for i := 0; r.peopleIndex != nil && i < len(r.peopleIndex.tables); i++ {
		for _, column := range r.peopleIndex.listOptionalColumns(r.peopleIndex.tables[i]) {
			headers = append(headers, r.peopleIndex.tables[i].headers[column])
		}
	}
	for _, table := range slices.Concat(r.otherTables, r.People) {
		if table.Name != "" && r.isIgnored(table.Name) {
			headers = append(headers, table.Name)
		}
	}
	for _, header := range r.Ignore {
		r.requireHeader(header, headers)
	}
}

func (r *reader) requireHeader(header string, headers []string) {
	if !slices.ContainsFunc(headers, func(h string) bool { return isSameHeader(h, header) }) {
		r.failAt(r.headerRow(), "there is no column %q; the columns are %s", header, quoteList(headers))
	}
}

// isSecondHeader reports whether the row after a header is a header too. Column numbers alone do not make it one.
func (o Options) isSecondHeader(cells []string, isHeader func([]string) bool) bool {
	return isHeader(cells) && !o.isDataRow(cells) && hasKnownHeader(cells)
}

// checkDuplicateColumns rejects two columns with different values whose headers match a constraining role equally well.
func (r *reader) checkDuplicateColumns() {
	for _, role := range []Role{durationRole, releaseRole, deadlineRole, lagRole} {
		selected := r.primaryColumns[role]
		for _, column := range r.listColumns(noRole) {
			if selected == none || r.matches[column].role != role || r.matches[column].rank != r.matches[selected].rank {
				continue
			}
			if slices.ContainsFunc(r.items, func(it item) bool {
				return !IsBlank(it.row.cell(column)) && it.row.cell(column) != it.row.cell(selected)
			}) {
				r.failAt(r.headerRow(), "the columns %s and %s both match the role %s; select one with --column %[3]s=HEADER",
					input.Quote(r.headers[selected]), input.Quote(r.headers[column]), RoleNames[role-1])
			}
		}
	}
}
