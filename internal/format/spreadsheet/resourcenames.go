package spreadsheet

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/cumulus-solver/cumulus/internal/sys/input"
)

var (
	// These patterns match a name with units: Fitter[50%], Fitter (2), Fitter: 2, Fitter x2, 2
	// Fitters and 2 x Fitter.
	bracketedUnitsPattern = input.NewPattern(`^(.+?)\s*\[\s*([^\[]*\d[^\[]*?)\s*\]$`)
	trailingUnitsPattern  = input.NewPattern(`^(.+?)(?:\s*\(\s*([\d.,]+\s*%?)\s*\)|\s*[:=*×]\s*([\d.,]+\s*%?)|\s+x\s*(\d+)|\s+(\d+\s*%))$`)
	leadingUnitsPattern   = input.NewPattern(`^(\d+)(?:\s*[x×*]\s+(\pL.*)|\s+(\pL+s))$`)
	// nonMaterialPattern matches bracketed text that is neither units nor an amount of material: work, or a label such as B2.
	nonMaterialPattern = input.NewPattern(`(?i)^(?:[\d.,]+ ?(?:h|hrs?|hours?|d|days?)|\pL\d+)$`)
	conjunctionPattern = input.NewPattern(`[&+/]| (?:and|und|et|y) `)
)

// cutUnits splits an entry into a resource name and its units, which are empty if omitted.
func cutUnits(entry string) (name, unitsText string) {
	if match := bracketedUnitsPattern().FindStringSubmatch(entry); match != nil {
		return match[1], match[2]
	}
	if match := trailingUnitsPattern().FindStringSubmatch(entry); match != nil {
		return match[1], cmp.Or(match[2:]...)
	}
	if match := leadingUnitsPattern().FindStringSubmatch(entry); match != nil {
		return cmp.Or(match[2:]...), match[1]
	}
	return entry, ""
}

const listSeparators = ",;|\n"

// splitNames splits a list at the separators outside brackets.
func splitNames(cell, separators string) (entries []string) {
	depth := 0
	for entry := range strings.FieldsFuncSeq(unwrapListLiteral(cell), func(c rune) bool {
		switch c {
		case '[', '(':
			depth++
		case ']', ')':
			depth--
		}
		return depth <= 0 && strings.ContainsRune(separators, c)
	}) {
		entry = strings.TrimSpace(entry)
		if !isNullValue(entry) && !slices.Contains([]string{"tbd", "tba", "tbc", "unassigned"}, strings.ToLower(entry)) {
			entries = append(entries, entry)
		}
	}
	return entries
}

func (s *resourceReader) readNames(column int) {
	cells, items := s.listFilledCells(column)
	// If a cell has both, the semicolon is the separator, as in "Diaz, Ana; Roy, Ben".
	separators := listSeparators
	if slices.ContainsFunc(cells, func(cell string) bool { return strings.Contains(cell, ";") && strings.Contains(cell, ",") }) {
		separators = separators[1:]
	}
	if s.peopleIndex != nil {
		s.readReferences(column)
		items = nil
	}
	for i, it := range items {
		entries := splitNames(cells[i], separators)
		for k, entry := range entries {
			name, unitsText := cutUnits(entry)
			key := assignment{it, normalizeLabel(name)}
			if firstColumn, ok := s.assignmentColumns[key]; ok && firstColumn != column {
				continue
			}
			s.assignmentColumns[key] = column
			s.addAssignment(it, name, cmp.Or(unitsText, s.readAllocation(it.row, k, len(entries))))
		}
	}
	if s.capacityRow == nil {
		return
	}
	for _, entry := range splitNames(s.capacityRow.cell(column), separators) {
		name, unitsText := cutUnits(entry)
		res := s.getOrAddResource(name, s.capacityRow)
		var err error
		res.capacity, err = s.parseUnits(unitsText)
		if err != nil {
			s.failAtCell(s.capacityRow, column, fmt.Errorf("write a capacity as %s[2]: %w", name, err))
		}
		res.hasExplicitCapacity = true
	}
}

// readAllocation returns the units of the k-th of a row's count resources from another column:
// Smartsheet's "Allocation %", or GanttProject's "Assignments", such as 4:50.00;7:100.00.
func (s *resourceReader) readAllocation(row *Row, k, count int) string {
	if allocations := strings.Split(s.getCell(row, assignmentsRole), ";"); len(allocations) == count {
		if _, allocation, ok := strings.Cut(allocations[k], ":"); ok {
			return allocation + "%"
		}
	}
	unitsText := s.getCell(row, allocationRole)
	if IsBlank(unitsText) {
		return ""
	}
	// Under "Allocation %", both 50 and 0.5 mean 50%.
	if number, err := s.notation.ParseNumber(unitsText); err == nil && number > 1 && s.getHeader(allocationRole).hasToken("%") {
		unitsText += "%"
	}
	return unitsText
}

func (s *resourceReader) addAssignment(it *item, name, unitsText string) {
	units, err := s.parseUnits(cmp.Or(unitsText, "1"))
	if err != nil && (s.hasCapacityOption(name) || isNumber(unitsText) || nonMaterialPattern().MatchString(unitsText)) {
		s.failAt(it.row, "the units of %s, such as [2] or [50%%]: %w", input.Quote(name), err)
	}
	if err != nil || s.isConsumable[normalizeLabel(name)] {
		s.addNote("materials and costs, such as Concrete[10 m3], do not constrain the schedule")
		return
	}
	res := s.getOrAddResource(name, it.row)
	res.demands = append(res.demands, demand{it, units})
}

// rejectJoinedNames fails on a name such as "Ana & Ben" if a part of it occurs in another name.
// Each would be a separate resource, so Ana could be booked twice.
func (s *resourceReader) rejectJoinedNames() {
	resourcesByPart := map[string]*resource{}
	for _, res := range s.resources {
		parts := conjunctionPattern().Split(normalizeLabel(res.name), -1)
		for _, part := range parts {
			part = strings.TrimSpace(part)
			joined, other := res, resourcesByPart[part]
			resourcesByPart[part] = res
			if other == nil || other == res || len(part) < 2 { // "Crane A/B" and "Hoist A/B" share no resource.
				continue
			}
			if len(parts) == 1 {
				joined, other = other, joined
			}
			if !joined.hasExplicitCapacity && joined.person == nil {
				s.failAt(joined.demands[0].item.row, "the resources %s and %s overlap; separate names with commas, or pass --capacity %s if it is one resource",
					input.Quote(joined.name), input.Quote(other.name), quoteFlagValue(joined.name+"=1"))
			}
		}
	}
}
