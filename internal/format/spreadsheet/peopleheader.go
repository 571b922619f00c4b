package spreadsheet

import (
	"slices"
	"strings"

	"github.com/cumulus-solver/cumulus/internal/format/spreadsheet/worktime"
	"github.com/cumulus-solver/cumulus/internal/sys/input"
)

// Header keys of a people table. Earlier entries have priority.
const (
	// personKeys occur only in tables of people, unlike the other personNameKeys.
	personKeys = `person people employee employeename worker staff staffmember teammember member fullname technician
		employees workers technicians personnel personen who
		mitarbeiter mitarbeiterin personne employe salarie collaborateur persona empleado trabajador ` + memberListKeys
	memberListKeys = "members mitglieder membres miembros"
	pluralNameKeys = "people names staff employees workers technicians personnel personen mitarbeiter machines resources"
	personNameKeys = "resourcename name names nom nombre " + personKeys + " " + resourceKeys +
		" resources ressource recurso machine machines maschine maquina equipment"
	firstNameKeys = "firstname givenname vorname prenom nombre"
	lastNameKeys  = "lastname surname familyname nachname apellido apellidos nom name"
)

const (
	skillWords = `skill|skillset|qualification|competence|competency|competencies|capability|capabilities|trade|craft|` +
		`cando|ability|abilities|expertise|speciali?ty|speciali?ties|` +
		`fahigkeit|faehigkeit|qualifikation|kompetenz|kenntnisse|gewerk|metier|habilidad|competencia|oficio|especialidad`
	groupWords = `role|group|team|crew|pool|department|jobtitle|position|function|profession|occupation|discipline|type|category|stage|workcenter|` +
		`rolle|gruppe|abteilung|funktion|beruf|typ|groupe|equipe|fonction|poste|rol|grupo|equipo|puesto|cargo|tipo`
)

var (
	// skillHeaderPattern matches the key of a header such as "Skills", "Role 2" or "Required trade".
	skillHeaderPattern = input.NewPattern(`^(?:required|primary|secondary|main|other|additional|default|job|resource|ressourcen|benotigte|erforderliche)*` +
		`(?:(` + skillWords + `)|` + groupWords + `)(?:e?[sn])?(?:name|required|needed|requise?s?|requerid[ao]s?)?\d*$`)
	peopleSheetPattern = input.NewPattern(`people|staff|crew|worker|employee|skill|team|personn?[ae]l|mitarbeiter|qualifi|competen|equip[eo]|habilidad`)
)

// A skillHeaderKind tells what a column lists. Groups, such as roles and teams, also occur in tables
// that are unrelated to scheduling.
type skillHeaderKind uint8

const (
	otherHeader skillHeaderKind = iota
	groupHeader
	skillHeader
)

func classifySkillHeader(header string) skillHeaderKind {
	switch match := skillHeaderPattern().FindStringSubmatch(parseHeaderText(header).key); {
	case match == nil:
		return otherHeader
	case match[1] == "":
		return groupHeader
	}
	return skillHeader
}

// A peopleLayout has the columns of a people table.
type peopleLayout struct {
	headers []string
	// nameColumn is none in a matrix with one column for each person. firstNameColumn is none unless
	// the name is split.
	nameColumn, firstNameColumn int
	// listColumns have lists of skills or groups.
	listColumns []int
}

// hasSkillsColumn is false if all list columns have groups.
func (l *peopleLayout) hasSkillsColumn() bool {
	return slices.ContainsFunc(l.listColumns, func(column int) bool { return classifySkillHeader(l.headers[column]) == skillHeader })
}

// parsePeopleHeader returns nil for a header of tasks or of assignments.
func parsePeopleHeader(cells []string) *peopleLayout {
	general := Options{}.parseLayout(cells)
	// A person can have working days or hours, but no duration.
	hasDuration := general.hasRole(durationRole) && general.getHeader(durationRole).unit == worktime.NoUnit ||
		strings.HasPrefix(general.getHeader(durationRole).key, "dur")
	if hasDuration || general.hasLinks() || findColumnByKey(cells, taskKeys+" task activity vorgang aufgabe tache tarea") != none {
		return nil
	}
	l := &peopleLayout{headers: general.headers, nameColumn: findColumnByKey(cells, personNameKeys), firstNameColumn: none}
	if first, last := findColumnByKey(cells, firstNameKeys), findColumnByKey(cells, lastNameKeys); first != none && last != none {
		l.firstNameColumn, l.nameColumn = first, last
	} else if l.nameColumn == none {
		l.nameColumn = max(first, last)
	}
	for column, header := range l.headers {
		if classifySkillHeader(header) != otherHeader {
			l.listColumns = append(l.listColumns, column)
		}
	}
	return l
}

// isPeopleListHeader reports whether cells have the headers of a name and of skills or groups.
func isPeopleListHeader(cells []string) bool {
	l := parsePeopleHeader(cells)
	return l != nil && l.nameColumn != none && l.listColumns != nil
}

// isPeopleHeader also accepts the header of a matrix that begins with the names.
func isPeopleHeader(cells []string) bool {
	return len(cells) > 1 && findColumnByKey(cells, personNameKeys+" "+lastNameKeys) != none &&
		(isPeopleListHeader(cells) || findColumnByKey(cells, "name "+personKeys) == 0 && isMatrixHeader(cells) && !slices.ContainsFunc(cells, hasDigit))
}

// findPeopleHeader returns the layout of a people table and the rows below its header, or nil.
func findPeopleHeader(table *Table) (*peopleLayout, []Row) {
	rows := slices.DeleteFunc(slices.Clone(table.Rows), func(row Row) bool { return row.isBlankOrComment() })
	if (&Table{Rows: rows}).findHeader(Options{}.isTaskOnlyHeader) != none {
		return nil, nil
	}
	index := (&Table{Rows: rows}).findHeader(isPeopleListHeader)
	if index == none {
		index = (&Table{Rows: rows}).findHeader(isMatrixHeader)
	}
	if index == none {
		return findUnlabelledMatrix(rows)
	}
	l := parsePeopleHeader(rows[index].Cells)
	if index+1 < len(rows) && l.isSubheader(&rows[index+1]) {
		index++
		cells := slices.Clone(rows[index].Cells)
		for column, header := range l.headers[:min(len(cells), len(l.headers))] {
			if rows[index].cell(column) == "" {
				cells[column] = header
			}
		}
		l = parsePeopleHeader(cells)
	}
	return l, rows[index+1:]
}

func (o Options) isTaskOnlyHeader(cells []string) bool {
	return o.isHeader(cells) && parsePeopleHeader(cells) == nil
}

// isMatrixHeader reports whether cells have the header of the people or of the skills, and another header.
func isMatrixHeader(cells []string) bool {
	l := parsePeopleHeader(cells)
	if l == nil || l.nameColumn == none && l.listColumns == nil {
		return false
	}
	filled := removeEmptyCells(l.headers)
	return len(filled) > 1 && !strings.HasSuffix(filled[0], ":") // "Name:" labels a title
}

func removeEmptyCells(cells []string) []string {
	return slices.DeleteFunc(slices.Clone(cells), func(cell string) bool { return strings.TrimSpace(cell) == "" })
}

// isSubheader reports whether row names the skills below a header that spans their columns.
func (l *peopleLayout) isSubheader(row *Row) bool {
	if l.nameColumn == none || row.cell(l.nameColumn) != "" && row.cell(l.nameColumn) != l.headers[l.nameColumn] {
		return false
	}
	for column := range row.Cells {
		if row.cell(column) != "" && (column >= len(l.headers) || l.headers[column] == "") {
			return true
		}
	}
	return false
}

// findUnlabelledMatrix finds a matrix that has no header above its names.
func findUnlabelledMatrix(rows []Row) (*peopleLayout, []Row) {
	for i := range min(len(rows)-1, maxTitleRows) {
		l, next := parsePeopleHeader(rows[i].Cells), &rows[i+1]
		if l == nil {
			continue
		}
		l.nameColumn = slices.IndexFunc(l.headers, func(header string) bool { return header != "" }) - 1
		if next.cell(l.nameColumn) != "" && slices.ContainsFunc(next.Cells[l.nameColumn+1:], resemblesMark) {
			return l, rows[i+1:]
		}
	}
	return nil, nil
}

// parseMark reads a cell of a skills matrix.
func parseMark(cell string) (isSet, ok bool) {
	cell = worktime.Fold(strings.TrimSpace(cell))
	if number, err := input.ParseLocalInteger(cell); err == nil {
		return number == 1, number == 0 || number == 1
	}
	isSet = isTrue(cell) || slices.Contains(setMarks, cell)
	return isSet, isSet || isFalse(cell) || isNullValue(cell) || cell == "☐"
}

var setMarks = strings.Fields("✓ ✔ ☑ ☒ ✅ √ × ● • ■ * + j")

// resemblesMark also accepts a single character that is not a valid mark, such as a skill level.
func resemblesMark(cell string) bool {
	_, ok := parseMark(cell)
	return strings.TrimSpace(cell) != "" && (ok || len([]rune(strings.TrimSpace(cell))) == 1)
}
