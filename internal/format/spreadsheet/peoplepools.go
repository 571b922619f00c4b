package spreadsheet

// Rows of a people table that stand for several people, such as 300% of "Apprentice". The resources
// of one task are distinct, so a task could get only one unit of such a row.

import (
	"slices"
	"strconv"
	"strings"

	"github.com/cumulus-solver/cumulus/internal/format/spreadsheet/worktime"
	"github.com/cumulus-solver/cumulus/internal/sys/input"
)

// splitPools replaces each such row that has a required skill by "Apprentice 1", "Apprentice 2" and
// so on. The row's name becomes one of their skills.
func (r *reader) splitPools() {
	peopleIndex := r.peopleIndex
	people := peopleIndex.people
	peopleIndex.people = nil
	for _, p := range people {
		names := peopleIndex.listMemberNames(p)
		if names == nil || r.hasExplicitCapacity(p.name) {
			peopleIndex.people = append(peopleIndex.people, p)
			continue
		}
		delete(peopleIndex.personByName, normalizeLabel(p.name))
		for _, s := range append(p.skills, peopleIndex.getOrAddSkill(p.name, p.table)) {
			s.members = slices.DeleteFunc(s.members, func(member *person) bool { return member == p })
			for _, name := range names {
				s.addMember(peopleIndex.getOrAddPerson(name, p.table))
			}
		}
	}
	clear(peopleIndex.references)
}

// listMemberNames returns the names of the people that p stands for, or nil if p cannot be split.
func (r *peopleIndex) listMemberNames(p *person) (names []string) {
	if p.capacity < 2 || p.capacity > float64(maxResources-len(r.personByName)) || !worktime.IsInteger(p.capacity) ||
		p.listRequiredSkills() == nil || r.resolveName(p.name, false).err != nil {
		return nil
	}
	for k := range scaleUnits(p.capacity, 1) {
		name := p.name + " " + strconv.FormatInt(k+1, 10)
		if key := normalizeLabel(name); r.personByName[key] != nil || r.skillByName[key] != nil {
			return nil
		}
		names = append(names, name)
	}
	return names
}

// checkPools rejects a row that splitPools has left, if a task could use two of its units.
func (s *resourceReader) checkPools(q requirement, roleCounts map[assignment]int64) {
	for _, p := range s.listPools(q.skill) {
		key := assignment{q.item, p.name}
		if roleCounts[key] += q.count; roleCounts[key] > 1 {
			s.failAtLocation(q.location, "the task needs several people, and %s stands for several; give each person a row in %s",
				input.Quote(p.name), p.table.table.describe())
		}
	}
}

// listPools returns the members of a skill that have at least two units.
func (s *resourceReader) listPools(required *skill) []*person {
	pools, isCached := s.pools[required]
	if !isCached {
		pools = slices.DeleteFunc(slices.Clone(required.members), func(p *person) bool { return s.getOrAddPersonResource(p).capacity < 2 })
		s.pools[required] = pools
	}
	return pools
}

// expandHeadcounts converts a table of skills and counts, such as "Fitter, 3", to rows of numbered
// people. It returns false for any other table.
func (t *peopleTable) expandHeadcounts() bool {
	column := findColumnByKey(t.headers, capacityKeys+" "+strings.Join(slices.Concat(countKeys, availabilityKeys), " ")+" number units")
	if t.nameColumn != none && t.nameColumn != column || len(t.listColumns) == 0 || column == none ||
		!slices.ContainsFunc(t.rows, func(row Row) bool { return isNumber(row.cell(column)) }) {
		return false
	}
	var people []Row
	for i := range t.rows {
		row := &t.rows[i]
		units, err := t.parseUnits(row.cell(column))
		if err != nil || !worktime.IsInteger(units) || units < 1 || units > float64(maxResources-len(people)) {
			t.failAtCell(row, column, "%s is not a number of people from 1 to %d", input.Quote(row.cell(column)), maxResources)
			units = 1
		}
		for k := range scaleUnits(units, 1) {
			cells := append(slices.Clone(row.Cells), make([]string, max(column+1-len(row.Cells), 0))...)
			cells[column] = row.cell(t.listColumns[0]) + " " + strconv.FormatInt(k+1, 10)
			people = append(people, Row{Cells: cells, Line: row.Line})
		}
	}
	t.rows, t.nameColumn, t.capacityColumn = people, column, none
	return true
}
