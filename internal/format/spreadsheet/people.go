package spreadsheet

// These stages decide whether a plan uses its people tables. If it does not, they have no effect.

import (
	"cmp"
	"path/filepath"
	"slices"
	"strings"

	"github.com/cumulus-solver/cumulus/internal/sys/input"
)

// describe returns the name of a table other than the tasks, for messages.
func (t *Table) describe() string {
	switch {
	case t.Name != "":
		return "the sheet " + input.Quote(t.Name)
	case t.File != "":
		return "the file " + input.Quote(filepath.Base(t.File))
	}
	return "the table below the tasks"
}

// isBelowTasks applies to a table other than the tasks.
func (t *Table) isBelowTasks() bool { return t.Name == "" && t.File == "" }

// isPeopleTableOf reports whether a table that has the headers of tasks, such as Name and Days, lists
// the people or the skills that the tasks of another table name.
func (o Options) isPeopleTableOf(table, tasks *Table) bool {
	people := newPeopleTable(table)
	if people == nil || table == tasks {
		return false
	}
	peopleIndex, headerIndex := newPeopleIndex([]*peopleTable{people}), tasks.findHeader(o.isHeader)
	l := o.parseLayout(tasks.Rows[headerIndex].Cells)
	for column, header := range l.headers {
		if l.roles[column] != resourcesRole && (classifySkillHeader(header) == otherHeader || isPeopleListHeader(l.headers)) {
			continue
		}
		if slices.ContainsFunc(tasks.Rows[headerIndex+1:], func(row Row) bool {
			return slices.ContainsFunc(peopleIndex.resolveCell(row.cell(column)), reference.isKnown)
		}) {
			return true
		}
	}
	return false
}

// readPeople sets peopleIndex if the plan names a skill, or has a table that declares skills.
func (r *reader) readPeople() {
	for _, table := range slices.Concat(r.otherTables, r.People) {
		for _, merged := range table.Merges {
			fillDown(table.findRows(merged), merged, nil)
		}
	}
	tables := r.findPeopleTables()
	if tables == nil {
		return
	}
	r.peopleIndex = newPeopleIndex(tables)
	r.assignSkillColumns()
	namesPerson := r.markRequiredSkills()
	tables = slices.DeleteFunc(slices.Clone(tables), func(t *peopleTable) bool { return !t.hasRequiredSkill && !t.declaresSkills() })
	if len(tables) == 0 {
		r.peopleIndex = nil
		return
	}
	// A plan that names people and no skill uses the tables only for their capacities.
	r.peopleIndex.isExhaustive = !namesPerson || r.People != nil || slices.ContainsFunc(tables, func(t *peopleTable) bool { return t.hasRequiredSkill }) ||
		slices.ContainsFunc(r.listColumns(resourcesRole), func(column int) bool { return classifySkillHeader(r.headers[column]) == skillHeader })
	for _, table := range tables {
		if table.hasRequiredSkill {
			r.rejectAppendedTasks(table)
			r.readOptionalColumns(table)
		}
		if r.peopleIndex.isExhaustive {
			r.failWith(table.err)
		}
		r.addNote("people and skills are read from %s%s", table.table.describe(), addPrefix(", except its columns ", quoteList(table.listUnusedHeaders())))
	}
	r.assignCountColumn()
	for _, s := range r.peopleIndex.skills {
		if s.isRequired {
			r.failWith(cmp.Or(s.err, r.peopleIndex.findSimilarSkill(s)))
		}
	}
	r.splitPools()
	r.markRequiredSkills()
}

// checkPeopleHeader rejects unused rows below the tasks, since they may be tasks.
func (r *reader) checkPeopleHeader() {
	if r.peopleHeaderRow != nil && r.peopleIndex == nil {
		r.failAt(r.peopleHeaderRow, "the row looks like the header of a table of people, but no task names one of its skills; "+
			"give it the columns Name and Skills, or for absences Resource, From and To, or delete that table or the empty row above")
	}
}

func (r *reader) failWith(err *Error) {
	if r.err == nil && err != nil {
		r.err = err
	}
}

// findPeopleTables returns the people tables of the option, or else those of the plan's file.
func (r *reader) findPeopleTables() (tables []*peopleTable) {
	candidates := r.People
	if candidates == nil {
		candidates = r.otherTables
	}
	for i := range candidates {
		if table := newPeopleTable(&candidates[i]); table != nil && (r.People != nil || !r.listsTasks(table)) {
			tables = append(tables, table)
		}
	}
	if len(r.People) > 0 && tables == nil {
		r.failWith(&Error{File: r.People[0].File, Err: errNoPeopleTable})
	}
	return tables
}

func (r *reader) collectItemNames() map[string]bool {
	isTaskName := make(map[string]bool, len(r.items))
	for i := range r.items {
		isTaskName[r.getCell(r.items[i].row, nameRole)] = true
	}
	return isTaskName
}

// listsTasks reports whether most names in a table are those of tasks, as in a report.
func (r *reader) listsTasks(table *peopleTable) bool {
	isTaskName, taskCount := r.collectItemNames(), 0
	for i := range table.rows {
		if name := table.rows[i].cell(table.nameColumn); name != "" && isTaskName[name] {
			taskCount++
		}
	}
	return 2*taskCount > len(table.rows)
}

// hasExplicitCapacity reports whether an option or the capacity row makes name a single resource.
func (r *reader) hasExplicitCapacity(name string) bool {
	if r.hasCapacityOption(name) || r.capacityRow == nil {
		return r.hasCapacityOption(name)
	}
	for column, header := range r.headers {
		cell := r.capacityRow.cell(column)
		if r.roles[column] == demandRole && hasDigit(cell) && isSameHeader(header, name) ||
			r.roles[column] == resourcesRole && slices.ContainsFunc(splitNames(cell, listSeparators), func(entry string) bool {
				entryName, _ := cutUnits(entry)
				return isSameHeader(entryName, name)
			}) {
			return true
		}
	}
	return false
}

func (r *reader) namesSkill(cell string) bool {
	return slices.ContainsFunc(r.peopleIndex.resolveCell(cell), func(ref reference) bool { return ref.skill != nil })
}

// assignSkillColumns gives roles to the unused columns that list skills, or count the people with one.
func (r *reader) assignSkillColumns() {
	namedColumns := r.listColumns(resourcesRole)
	if r.hasRole(resourcesRole) && r.matches[r.primaryColumns[resourcesRole]].rank == explicitRank {
		namedColumns = nil
	}
	mayListSkills := namedColumns != nil || !r.hasRole(resourcesRole) && r.findAssignmentTable() == nil
	declaresSkills := slices.ContainsFunc(r.peopleIndex.tables, (*peopleTable).declaresSkills)
	for _, column := range r.listColumns(noRole) {
		header := r.headers[column]
		kind := classifySkillHeader(header)
		switch {
		case header == "" || r.isIgnored(header):
		case r.majorityMatches(column, isNumber):
			if !parseHeaderText(header).isNonResource() && r.peopleIndex.resolveName(header, true).skill != nil {
				r.matches[column] = headerMatch{role: demandRole}
			}
		case !mayListSkills || !r.majorityMatches(column, r.namesSkill) && (kind != skillHeader || !declaresSkills):
		case kind != otherHeader:
			if r.addsRequirements(column, namedColumns) {
				r.matches[column] = headerMatch{role: resourcesRole, rank: weakRank}
			}
		case declaresSkills && namedColumns == nil && !r.hasSkillHeader():
			r.failAt(r.headerRow(), "column %s names skills; pass --column %s, or --ignore %s",
				input.Quote(header), quoteFlagValue("resources="+header), quoteFlagValue(header))
		}
	}
	r.assignRoles()
}

func (l *columnLayout) hasSkillHeader() bool {
	return slices.ContainsFunc(l.headers, func(header string) bool { return classifySkillHeader(header) != otherHeader })
}

// addsRequirements is false if a column of skills only describes the people that other columns name.
// It fails if that holds for only some of the rows.
func (r *reader) addsRequirements(column int, namedColumns []int) bool {
	cells, items := r.listFilledCells(column)
	var describingRow *Row
	isAlwaysNamed := true
	for i, it := range items {
		var named []reference
		for _, namedColumn := range namedColumns {
			named = append(named, r.peopleIndex.resolveCell(it.row.cell(namedColumn))...)
		}
		isAlwaysNamed = isAlwaysNamed && (isNullValue(cells[i]) || slices.ContainsFunc(named, reference.isKnown))
		for _, required := range r.peopleIndex.resolveCell(cells[i]) {
			if required.skill != nil && slices.ContainsFunc(named, func(ref reference) bool { return ref.provides(required.skill) }) {
				describingRow = cmp.Or(describingRow, it.row)
			}
		}
	}
	if describingRow != nil && !isAlwaysNamed {
		r.failAtNamedCell(describingRow, column, "%s may describe the row's resource, or ask for another; clear the cell, or list both in one cell",
			input.Quote(describingRow.cell(column)))
	}
	return describingRow == nil && len(items) > 0
}

func (ref reference) provides(s *skill) bool {
	return ref.skill == s || ref.person != nil && ref.person.hasSkill(s)
}

// markRequiredSkills marks the skills that the plan names, and their tables. It reports whether the plan names a person.
func (r *reader) markRequiredSkills() (namesPerson bool) {
	var cells []string
	for _, column := range r.listColumns(resourcesRole) {
		filledCells, _ := r.listFilledCells(column)
		cells = append(cells, filledCells...)
	}
	if related := r.findAssignmentTable(); related != nil && !r.hasRole(resourcesRole) {
		for i := range related.rows {
			cells = append(cells, related.rows[i].cell(related.columns[1]))
		}
	}
	isNamed := map[*skill]bool{}
	for _, cell := range cells {
		for _, ref := range r.peopleIndex.resolveCell(cell) {
			isNamed[ref.skill], namesPerson = true, namesPerson || ref.person != nil
		}
	}
	for _, column := range r.listColumns(demandRole) {
		if !r.hasExplicitCapacity(r.headers[column]) {
			isNamed[r.peopleIndex.resolveName(r.headers[column], true).skill] = true
		}
	}
	for _, s := range r.peopleIndex.skills {
		s.isRequired = isNamed[s] && !r.hasExplicitCapacity(s.name)
		for _, table := range s.tables {
			table.hasRequiredSkill = table.hasRequiredSkill || s.isRequired
		}
	}
	return namesPerson
}

var countKeys = strings.Fields("count quantity qty headcount people persons workers crewsize teamsize numberofpeople anzahl personen effectif quantite cantidad personas")

// assignCountColumn reads a column such as Quantity as the number of people with each row's skill.
func (r *reader) assignCountColumn() {
	isCountText := func(cell string) bool { return isNumber(cell) || parseCountWord(cell) > 0 }
	for _, column := range r.listColumns(noRole) {
		isCount := slices.Contains(countKeys, parseHeaderText(r.headers[column]).key) && !r.isIgnored(r.headers[column])
		if isCount && r.hasRole(resourcesRole) && !r.hasRole(countRole) && r.majorityMatches(column, isCountText) {
			r.setRole(countRole, column)
		}
	}
}
