package spreadsheet

import (
	"cmp"
	"slices"
	"strings"

	"github.com/cumulus-solver/cumulus/internal/algo/sliceutil"
	"github.com/cumulus-solver/cumulus/internal/sys/input"
)

// A relatedTable lists links, resources or assignments, as exported by Primavera and Microsoft
// Project.
type relatedTable struct {
	*columnLayout
	name string
	// columns has one index for each key list that was passed to findRelatedTable.
	columns []int
	rows    []Row
}

// findRelatedTable returns the first of the other tables that has a column for each list of keys,
// or nil.
func (r *reader) findRelatedTable(keys ...string) *relatedTable {
	findColumns := func(cells []string) (columns []int) {
		for _, list := range keys {
			columns = append(columns, findColumnByKey(cells, list))
		}
		return columns
	}
	isHeader := func(cells []string) bool {
		return !slices.Contains(findColumns(cells), none) && !Options{}.parseLayout(cells).hasRole(durationRole)
	}
	for _, table := range r.otherTables {
		header := table.findHeader(isHeader)
		if header == none {
			continue
		}
		if header+1 < len(table.Rows) && isHeader(table.Rows[header+1].Cells) {
			header++
		}
		cells := table.Rows[header].Cells
		related := &relatedTable{columnLayout: Options{}.parseLayout(cells), name: table.describe(), columns: findColumns(cells)}
		related.rows = slices.DeleteFunc(slices.Clone(table.Rows[header+1:]), func(row Row) bool { return row.isBlankOrComment() })
		for i := range related.rows {
			for _, column := range related.columns {
				r.rejectErrorValue(&related.rows[i], column)
			}
		}
		return related
	}
	return nil
}

// findColumnByKey returns the column whose header matches the earliest of the space-separated keys,
// or none.
func findColumnByKey(cells []string, keys string) int {
	headerKeys := sliceutil.Map(cells, func(cell string) string { return parseHeaderText(cell).key })
	for key := range strings.FieldsSeq(keys) {
		if column := slices.Index(headerKeys, key); column != none {
			return column
		}
	}
	return none
}

// findItem returns the index of the item that a cell of a related table refers to.
func (r *reader) findItem(related *relatedTable, row *Row, column int) (int, bool) {
	item, found := r.labels.find(row.cell(column))
	if !found || item == ambiguousItem {
		r.failAt(row, "in %s, %s is not the id or the name of one task; correct it, or delete the row",
			related.name, input.Quote(row.cell(column)))
	}
	return item, found && item != ambiguousItem
}

func (r *reader) readLinkTable() {
	related := r.findRelatedTable("predecessor predtaskid predecessorid vorganger predecesseur predecesora",
		"successor taskid successorid nachfolger successeur sucesora")
	if related == nil {
		return
	}
	if column := findColumnByKey(related.headers, "type"); column != none && !related.hasRole(linkTypeRole) {
		related.setRole(linkTypeRole, column)
	}
	for i := range related.rows {
		row := &related.rows[i]
		from, hasFrom := r.findItem(related, row, related.columns[0])
		to, hasTo := r.findItem(related, row, related.columns[1])
		if !hasFrom || !hasTo {
			return
		}
		r.links = append(r.links, link{Link: Link{From: from, To: to}, row: row, column: none})
		if err := r.applyLinkColumns(related.columnLayout, row, r.links[len(r.links)-1:]); err != nil {
			r.failAt(row, "in %s, %w", related.name, err)
		}
	}
	r.links = removeDuplicateLinks(r.links)
	r.addNote("links are read from %s", related.name)
}

const (
	resourceKeys     = "resourcename resourceid rsrcid resource ressourcenname nomdelaressource nombredelrecurso"
	resourceTypeKeys = "type art tipo"
	capacityKeys     = "maxunits capacity maxeinh maxeinheiten capacitemax capacidadmaxima"
	taskKeys         = "activityid taskid taskname vorgangsname nomdelatache nombredetarea"
)

func isConsumableType(cell string) bool {
	return parseHeaderText(cell).hasToken("material", "cost", "kosten", "materiel", "cout", "costo")
}

// readResourceTable returns the capacities by normalized name, and records which resources are
// consumable.
func (s *resourceReader) readResourceTable() map[string]float64 {
	related := s.findRelatedTable(resourceKeys+" name nom nombre", capacityKeys)
	if related == nil {
		return nil
	}
	capacities := map[string]float64{}
	typeColumn := findColumnByKey(related.headers, resourceTypeKeys)
	for i := range related.rows {
		row := &related.rows[i]
		name, cell := normalizeLabel(row.cell(related.columns[0])), row.cell(related.columns[1])
		s.isConsumable[name] = isConsumableType(row.cell(typeColumn))
		if IsBlank(cell) {
			continue
		}
		var err error
		capacities[name], err = s.parseUnits(cell)
		if err != nil {
			s.failAt(row, "in %s, %w", related.name, err)
		}
	}
	s.addNote("capacities are read from %s", related.name)
	return capacities
}

func (r *reader) findAssignmentTable() *relatedTable {
	return r.findRelatedTable(taskKeys, resourceKeys)
}

func (s *resourceReader) readAssignmentTable() {
	related := s.findAssignmentTable()
	if related == nil {
		return
	}
	unitsColumn := findColumnByKey(related.headers, "units assignmentunits einheiten unites unidades")
	for i := range related.rows {
		row := &related.rows[i]
		item, ok := s.findItem(related, row, related.columns[0])
		name, unitsText := row.cell(related.columns[1]), row.cell(unitsColumn)
		switch {
		case !ok || isNullValue(name):
		case s.peopleIndex == nil:
			s.addAssignment(&s.items[item], name, unitsText)
		default:
			for _, ref := range s.peopleIndex.resolveCell(name) {
				ref.unitsText = cmp.Or(ref.unitsText, unitsText)
				s.addReference(&s.items[item], ref, cellLocation{row, related.columns[1], related.name})
			}
		}
	}
	s.addNote("resources are read from %s", related.name)
}
