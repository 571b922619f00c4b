package spreadsheet

// The columns of a people table that limit who can work, and when. They apply only if the plan
// requires one of the table's skills.

import (
	"slices"
	"strings"

	"github.com/cumulus-solver/cumulus/internal/sys/input"
)

var (
	availabilityKeys      = strings.Fields("availability available fte verfugbarkeit verfugbar disponibilite disponibilidad disponible")
	inactiveStatusPattern = input.NewPattern(`(?i)^(?:ina[ck]ti|unavailable|left$|former|sick|absent|on (?:leave|holiday|vacation))`)
	// durationPattern does not match a skill such as "3D" or "5S".
	durationPattern = input.NewPattern(`^[\d.,]+(?: ?(?:[dhw]|days?|hours?|weeks?))?$`)
	// calendarHeaderPattern matches the key of a header such as "Days off" or "Available from".
	calendarHeaderPattern = input.NewPattern(`(?:days?|time)off|holiday|vacation|^(?:on|annual)?leave|absen[ct]|availab|work(?:ing)?days|` +
		`urlaub|abwesen|verfugbar|conge|disponib|vacaciones|ausencia`)
)

// listOptionalColumns returns the columns of t that --ignore can name.
func (r *peopleIndex) listOptionalColumns(t *peopleTable) []int {
	if t.nameColumn == none {
		return nil
	}
	return slices.DeleteFunc(t.listOtherColumns(), func(column int) bool { return isRequiredSkill(r.resolveName(t.headers[column], true)) })
}

func isRequiredSkill(ref reference) bool { return ref.skill != nil && ref.skill.isRequired }

// rejectAppendedTasks rejects a row in a table below the tasks that has a duration in place of a skill.
func (r *reader) rejectAppendedTasks(t *peopleTable) {
	column := r.primaryColumns[durationRole]
	if !t.table.isBelowTasks() || !slices.Contains(t.listColumns, column) || classifySkillHeader(t.headers[column]) != skillHeader {
		return
	}
	for i := range t.rows {
		if cell := t.rows[i].cell(column); durationPattern().MatchString(cell) && !isRequiredSkill(r.peopleIndex.resolveName(cell, true)) {
			t.failAtCell(&t.rows[i], column, "%s looks like the duration of a task; move the row above the table of people", input.Quote(cell))
		}
	}
}

// readOptionalColumns reads availabilities and head counts as capacities. It rejects a column whose
// omission would change the schedule.
func (r *reader) readOptionalColumns(t *peopleTable) {
	for _, column := range r.peopleIndex.listOptionalColumns(t) {
		for i := 0; i < len(t.rows) && !r.isIgnored(t.headers[column]); i++ {
			for _, name := range t.readNames(&t.rows[i]) {
				r.readOptionalCell(t, r.peopleIndex.getOrAddPerson(name, t), &t.rows[i], column)
			}
		}
	}
}

func (r *reader) readOptionalCell(t *peopleTable, p *person, row *Row, column int) {
	cell, header := row.cell(column), t.headers[column]
	key := parseHeaderText(header).key
	isAvailability := slices.Contains(availabilityKeys, key)
	reject := func(cause string) {
		t.failAtCell(row, column, "%s %s, or pass --ignore %s", input.Quote(cell), cause, quoteFlagValue(header))
	}
	switch {
	case isNullValue(cell) || p.isConsumable || isAvailability && isTrue(cell):
	case isAvailability && isFalse(cell):
		p.capacity, p.hasCapacity = 0, true
	case isAvailability:
		if units, err := t.parseUnits(cell); err != nil || units > 1 {
			reject("is not an availability; write yes, no or a fraction such as 50%")
		}
		t.readCapacity(p, row, column)
	case slices.Contains(countKeys, key) || key == "units":
		t.readCapacity(p, row, column)
	case key == "status" && inactiveStatusPattern().MatchString(cell):
		reject("may exclude the person; delete the row")
	case calendarHeaderPattern().MatchString(key) && !isFalse(cell):
		reject("cannot apply here; list absences in a table with the columns Resource, From and To")
	case !hasDigit(cell) && slices.ContainsFunc(splitNames(cell, listSeparators), func(name string) bool {
		s := r.peopleIndex.skillByName[normalizeLabel(name)]
		return s != nil && s.isRequired && !p.hasSkill(s)
	}):
		reject("names a skill outside the columns of skills; move it there")
	default:
		return
	}
	t.isColumnRead[column] = true
}
