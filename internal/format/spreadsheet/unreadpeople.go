package spreadsheet

// Sheets that list people under unknown headers. The plan's skills would become single resources,
// so a plan that names one is an error.

import (
	"slices"
	"unicode"
	"unicode/utf8"

	"github.com/cumulus-solver/cumulus/internal/format/spreadsheet/worktime"
	"github.com/cumulus-solver/cumulus/internal/sys/input"
)

func (t *Table) isNamedForPeople() bool {
	return peopleSheetPattern().MatchString(worktime.Fold(t.Name))
}

// checkUnreadPeopleSheets applies if no table gives the plan skills.
func (r *reader) checkUnreadPeopleSheets() {
	if r.peopleIndex != nil || len(r.otherTables) == 0 {
		return
	}
	isTaskName := r.collectItemNames()
	for i := range r.otherTables {
		table := &r.otherTables[i]
		if guessed := guessPeopleIndex(table, isTaskName); guessed != nil {
			r.rejectGuessedSkills(guessed, table)
		}
		if table.isNamedForPeople() {
			r.addNote("no skills are read from %s; that needs columns such as Name and Skills", table.describe())
		}
	}
}

func (r *reader) rejectGuessedSkills(guessed *peopleIndex, table *Table) {
	for column, header := range r.headers {
		isResourceColumn := r.roles[column] == resourcesRole
		if !isResourceColumn && (r.roles[column] != noRole || r.isIgnored(header) || classifySkillHeader(header) != skillHeader) {
			continue
		}
		cells, items := r.listFilledCells(column)
		for i, cell := range cells {
			references := guessed.resolveCell(cell)
			k := slices.IndexFunc(references, func(ref reference) bool {
				return ref.skill != nil && len(ref.skill.members) > 1 && !r.hasExplicitCapacity(ref.name)
			})
			if k == none {
				continue
			}
			remedy := "--ignore " + quoteFlagValue(header)
			if isResourceColumn {
				remedy = "--capacity " + quoteFlagValue(references[k].name+"=1") + " if it is one resource"
			}
			r.failAtNamedCell(items[i].row, column, "%s lists several names with %s, but its headers are unknown; give it the columns Name and Skills, or pass %s",
				table.describe(), input.Quote(references[k].skill.name), remedy)
			return
		}
	}
}

// guessPeopleIndex reads one column of the table's first rows as names, and all text without a known role as
// their skills. It returns nil unless the table's name, headers or width suggest people.
func guessPeopleIndex(table *Table, isTaskName map[string]bool) *peopleIndex {
	const maxRows = 200
	rows := slices.DeleteFunc(slices.Clone(table.Rows[:min(len(table.Rows), maxRows)]), func(row Row) bool { return row.isBlankOrComment() })
	headerIndex := slices.IndexFunc(rows, func(row Row) bool { return len(removeEmptyCells(row.Cells)) > 1 })
	if headerIndex == none || headerIndex == len(rows)-1 || table.findHeader(Options{}.isTaskOnlyHeader) != none {
		return nil
	}
	rows = rows[headerIndex:]
	l := parsePeopleHeader(rows[0].Cells)
	if l == nil || !table.isNamedForPeople() && l.nameColumn == none && !l.hasSkillsColumn() && len(removeEmptyCells(l.headers)) > 2 {
		return nil
	}
	if l.nameColumn == none {
		l.nameColumn = slices.IndexFunc(rows[1].Cells, startsWithLetter)
	}
	guessed, t := newPeopleIndex(nil), &peopleTable{peopleLayout: l, table: table}
	for i := range rows {
		name := rows[i].cell(l.nameColumn)
		if i == 0 {
			name = "first row" // it is a header or a person
		}
		if startsWithLetter(name) && !isTaskName[name] {
			for _, skillName := range t.guessSkills(&rows[i], i > 0) {
				guessed.getOrAddSkill(skillName, t).addMember(guessed.getOrAddPerson(name, t))
			}
		}
	}
	return guessed
}

// guessSkills returns the entries of a row. In a sheet that is named for people, the header of a filled cell counts too.
func (t *peopleTable) guessSkills(row *Row, isBelowHeader bool) (names []string) {
	for column, header := range t.headers {
		cell := row.cell(column)
		if isBelowHeader && t.table.isNamedForPeople() && startsWithLetter(header) && !isNullValue(cell) && !isFalse(cell) {
			names = append(names, header)
		}
		if column != t.nameColumn && startsWithLetter(cell) && (matchHeader(header).role == noRole || slices.Contains(t.listColumns, column)) {
			names = append(names, splitNames(cell, listSeparators)...)
		}
	}
	return names
}

func startsWithLetter(text string) bool {
	first, _ := utf8.DecodeRuneInString(text)
	return unicode.IsLetter(first)
}
