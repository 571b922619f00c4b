package spreadsheet

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/cumulus-solver/cumulus/internal/algo/sliceutil"
	"github.com/cumulus-solver/cumulus/internal/format/spreadsheet/worktime"
	"github.com/cumulus-solver/cumulus/internal/sys/input"
)

// A peopleTable lists people, or other resources, with their skills. A sheet can resemble one by
// accident, so its errors are deferred until the plan uses it.
type peopleTable struct {
	*peopleLayout
	table *Table
	rows  []Row
	// markColumns are the columns of a skills matrix.
	markColumns                              []int
	capacityColumn, typeColumn, activeColumn int
	// hasNameLists is set if a cell of the name column lists the members of a group.
	hasNameLists     bool
	hasRequiredSkill bool
	// isColumnRead marks the columns that readOptionalColumns has interpreted.
	isColumnRead map[int]bool
	err          *Error
}

// newPeopleTable returns nil unless the table has skills or capacities, or comes from --resources.
func newPeopleTable(table *Table) *peopleTable {
	l, rows := findPeopleHeader(table)
	if l == nil {
		return nil
	}
	t := &peopleTable{
		peopleLayout: l, table: table, isColumnRead: map[int]bool{},
		capacityColumn: findColumnByKey(l.headers, capacityKeys), typeColumn: findColumnByKey(l.headers, resourceTypeKeys),
		activeColumn: findColumnByKey(l.headers, otherHeaders[activeRole]),
	}
	labels := Options{}.parseLayout(nil)
	labels.primaryColumns[nameRole] = l.nameColumn
	t.rows = slices.DeleteFunc(rows, func(row Row) bool {
		return labels.hasLabel(&row, totalRowLabels) || l.nameColumn != none && row.cell(l.nameColumn) == l.headers[l.nameColumn] && l.headers[l.nameColumn] != ""
	})
	isHeadcountTable := t.expandHeadcounts()
	t.extendListColumns()
	t.hasNameLists = !isHeadcountTable && t.detectNameLists()
	// In a table that is known to list people, a column of other values is reported if the plan names it.
	listsPeople := table.File != "" || findColumnByKey(l.headers, personKeys) != none || table.isNamedForPeople()
	for _, column := range t.listOtherColumns() {
		if t.hasMarks(column) || listsPeople && l.nameColumn != none && l.listColumns == nil {
			t.markColumns = append(t.markColumns, column)
		}
	}
	if l.nameColumn == none && (len(t.markColumns) < 2 || !slices.ContainsFunc(t.markColumns, t.hasOnlyValidMarks)) ||
		l.listColumns == nil && t.markColumns == nil && t.capacityColumn == none && table.File == "" {
		return nil
	}
	return t
}

// extendListColumns adds the columns without a header that continue a list of skills.
func (t *peopleTable) extendListColumns() {
	for i := range t.rows {
		t.headers = append(t.headers, make([]string, max(len(t.rows[i].Cells)-len(t.headers), 0))...)
	}
	for column, header := range t.headers {
		if header == "" && t.nameColumn != none && column != t.nameColumn && slices.Contains(t.listColumns, column-1) {
			t.listColumns = append(t.listColumns, column)
		}
	}
}

// detectNameLists accepts the header "Members", or one such as "People" if each row begins with another group.
func (t *peopleTable) detectNameLists() bool {
	if findColumnByKey(t.headers, memberListKeys) == t.nameColumn {
		return true
	}
	if t.listColumns == nil || t.listColumns[0] > t.nameColumn || findColumnByKey(t.headers, pluralNameKeys) != t.nameColumn {
		return false
	}
	groups := sliceutil.Map(t.rows, func(row Row) string { return row.cell(t.listColumns[0]) })
	slices.Sort(groups)
	return len(slices.Compact(groups)) == len(t.rows)
}

// listOtherColumns returns the columns that have a header without a known meaning.
func (t *peopleTable) listOtherColumns() (columns []int) {
	known := append([]int{t.nameColumn, t.firstNameColumn, t.capacityColumn, t.typeColumn, t.activeColumn}, t.listColumns...)
	for column, header := range t.headers {
		if header != "" && !slices.Contains(known, column) && matchHeader(header).role != idRole {
			columns = append(columns, column)
		}
	}
	return columns
}

// hasMarks reports whether at least half of the filled cells of a column resemble marks.
func (t *peopleTable) hasMarks(column int) bool {
	markCount, filledCount := 0, 0
	for i := range t.rows {
		if cell := t.rows[i].cell(column); resemblesMark(cell) {
			markCount, filledCount = markCount+1, filledCount+1
		} else if cell != "" {
			filledCount++
		}
	}
	return markCount > 0 && 2*markCount >= filledCount
}

func (t *peopleTable) hasOnlyValidMarks(column int) bool {
	return !slices.ContainsFunc(t.rows, func(row Row) bool {
		_, ok := parseMark(row.cell(column))
		return !ok
	})
}

// declaresSkills reports whether the table is certain to define the plan's skills.
func (t *peopleTable) declaresSkills() bool {
	return t.table.File != "" || t.hasSkillsColumn()
}

func (t *peopleTable) newCellError(row *Row, column int, format string, args ...any) *Error {
	return &Error{File: t.table.File, Line: row.Line,
		Err: fmt.Errorf("cell %s of %s: %s", FormatCellName(column, row.Line), t.table.describe(), fmt.Sprintf(format, args...))}
}

func (t *peopleTable) failAtCell(row *Row, column int, format string, args ...any) {
	if t.err == nil {
		t.err = t.newCellError(row, column, format, args...)
	}
}

// readCell rejects an error value.
func (t *peopleTable) readCell(row *Row, column int) string {
	cell := row.cell(column)
	if isErrorValue(cell) {
		t.failAtCell(row, column, "%s is an error value or a formula without a value; correct it, or recalculate and save the workbook", cell)
	}
	return cell
}

// readNames returns the people of a row: one, or several below a header such as "Members".
func (t *peopleTable) readNames(row *Row) []string {
	name := strings.TrimSpace(t.readCell(row, t.firstNameColumn) + " " + t.readCell(row, t.nameColumn))
	switch {
	case IsBlank(name):
		return nil
	case !t.hasNameLists:
		return []string{name}
	case strings.Contains(name, ";"):
		return splitNames(name, ";|\n")
	}
	return splitNames(name, listSeparators)
}

// addTo adds the table's people and skills to a peopleIndex.
func (t *peopleTable) addTo(peopleIndex *peopleIndex) {
	// seen has the skills of each person so far, to detect two people with one name.
	seen := map[[2]string]bool{}
	for i := range t.rows {
		row := &t.rows[i]
		if t.nameColumn == none {
			t.addSkillRow(peopleIndex, row)
			continue
		}
		names, skills := t.readNames(row), t.readSkills(peopleIndex, row)
		if names == nil && skills != nil {
			t.failAtCell(row, t.nameColumn, "the row has the skill %s but no name", input.Quote(skills[0].name))
		}
		for _, name := range names {
			p := peopleIndex.getOrAddPerson(name, t)
			p.isConsumable = p.isConsumable || isConsumableType(row.cell(t.typeColumn))
			t.readCapacity(p, row, t.capacityColumn)
			isRepeated := skills != nil
			for _, s := range skills {
				isRepeated = isRepeated && seen[[2]string{p.name, s.name}]
				seen[[2]string{p.name, s.name}] = true
				if !p.isConsumable && !isFalse(row.cell(t.activeColumn)) {
					s.addMember(p)
				}
			}
			if isRepeated {
				t.failAtCell(row, t.nameColumn, "%s is listed twice; delete the row, or give the two people distinct names", input.Quote(name))
			}
		}
	}
}

func (t *peopleTable) parseUnits(cell string) (float64, error) {
	var notation worktime.Notation
	if t.table.Separator == 0 {
		notation.DecimalMark = '.'
	}
	return parseUnits(notation, cell)
}

func (t *peopleTable) readCapacity(p *person, row *Row, column int) {
	cell := t.readCell(row, column)
	if IsBlank(cell) {
		return
	}
	capacity, err := t.parseUnits(cell)
	switch {
	case err != nil:
		t.failAtCell(row, column, "expected a capacity such as 1 or 50%%: %v", err)
	case capacity < 0:
		t.failAtCell(row, column, "the capacity %s is negative", cell)
	case p.hasCapacity && p.capacity != capacity:
		t.failAtCell(row, column, "%s has another capacity in an earlier cell", input.Quote(p.name))
	}
	p.capacity, p.hasCapacity = capacity, true
}

// readSkills returns the skills that a row lists or marks.
func (t *peopleTable) readSkills(peopleIndex *peopleIndex, row *Row) (skills []*skill) {
	for _, column := range t.listColumns {
		for _, name := range splitNames(t.readCell(row, column), listSeparators) {
			s := peopleIndex.getOrAddSkill(name, t)
			skills = append(skills, s)
			if s.firstCell.row == nil {
				s.firstCell = peopleCell{t, row, column}
				s.parts = sliceutil.Map(splitCompoundSkill(name), func(part string) *skill { return peopleIndex.getOrAddSkill(part, t) })
			}
		}
	}
	for _, column := range t.markColumns {
		if s := peopleIndex.getOrAddSkill(t.headers[column], t); t.readMark(s, row, column) {
			skills = append(skills, s)
		}
	}
	return skills
}

func (t *peopleTable) readMark(s *skill, row *Row, column int) bool {
	isSet, ok := parseMark(row.cell(column))
	if isSet {
		s.firstCell = cmp.Or(s.firstCell, peopleCell{t, row, column})
	}
	if !ok && s.err == nil {
		s.err = t.newCellError(row, column, "%s does not say whether the person has the skill %s; write x, or clear the cell",
			input.Quote(row.cell(column)), input.Quote(s.name))
	}
	return isSet
}

// addSkillRow reads a row of a matrix that has one column for each person.
func (t *peopleTable) addSkillRow(peopleIndex *peopleIndex, row *Row) {
	name := t.readCell(row, t.listColumns[0])
	for _, column := range t.markColumns {
		p := peopleIndex.getOrAddPerson(t.headers[column], t)
		if s := peopleIndex.getOrAddSkill(cmp.Or(name, "-"), t); t.readMark(s, row, column) {
			s.addMember(p)
		}
	}
}

// listUnusedHeaders returns the headers of the columns that are not read.
func (t *peopleTable) listUnusedHeaders() (headers []string) {
	for _, column := range t.listOtherColumns() {
		if !t.hasMarks(column) && !t.isColumnRead[column] {
			headers = append(headers, t.headers[column])
		}
	}
	return headers
}

// ReadPeopleCSV returns the table in the text of a CSV file, for [Options.People].
func ReadPeopleCSV(text string) (Table, error) {
	for _, isHeader := range []func([]string) bool{isPeopleListHeader, isMatrixHeader, func(cells []string) bool { return len(cells) > 1 }} {
		if csvReader := findCSVHeader(text, isHeader); csvReader != nil {
			return readCSVTable(text, csvReader)
		}
	}
	return Table{}, &Error{Err: errNoPeopleTable}
}
