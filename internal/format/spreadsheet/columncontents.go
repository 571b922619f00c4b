package spreadsheet

import (
	"slices"
	"strings"

	"github.com/cumulus-solver/cumulus/internal/format/spreadsheet/worktime"
	"github.com/cumulus-solver/cumulus/internal/sys/input"
)

// listFilledCells returns the cells of a column that are not blank, with their items.
func (s *source) listFilledCells(column int) (cells []string, items []*item) {
	for i := range s.items {
		if cell := s.items[i].row.cell(column); !IsBlank(cell) {
			cells, items = append(cells, cell), append(items, &s.items[i])
		}
	}
	return cells, items
}

// majorityMatches reports whether matches is true for most cells of a column. Null values that do
// not match are not counted.
func (s *source) majorityMatches(column int, matches func(string) bool) bool {
	cells, _ := s.listFilledCells(column)
	matchMargin := 0
	for _, cell := range cells {
		if matches(cell) {
			matchMargin++
		} else if !isNullValue(cell) {
			matchMargin--
		}
	}
	return matchMargin > 0
}

// allCellsMatch reports whether a column has non-blank cells, and matches is true for all of them.
func (r *reader) allCellsMatch(column int, matches func(string) bool) bool {
	cells, _ := r.listFilledCells(column)
	return len(cells) > 0 && !slices.ContainsFunc(cells, func(cell string) bool { return !matches(cell) })
}

func isNumber(cell string) bool {
	_, err := worktime.Notation{DecimalMark: '.'}.ParseNumber(strings.Replace(strings.TrimRight(cell, "% "), ",", ".", 1))
	return err == nil
}

// checkRolesAgainstCells corrects the roles that were assigned by header but do not fit the
// column's cells.
func (r *reader) checkRolesAgainstCells() {
	for role, isValid := range map[Role]func(string) bool{
		unitRole:     func(cell string) bool { return worktime.LookupUnit(cell) != worktime.NoUnit },
		linkTypeRole: areLinkTypes,
		activeRole:   isBoolean, summaryRole: isBoolean, milestoneRole: isBoolean,
	} {
		if column := r.primaryColumns[role]; column != none && r.matches[column].rank != explicitRank && !r.majorityMatches(column, isValid) {
			r.dropRole(role)
		}
	}
	r.primaryColumns[resourcesRole] = none
	for _, column := range slices.Backward(r.listColumns(resourcesRole)) {
		if r.majorityMatches(column, isNumber) && r.matches[column].rank != explicitRank {
			r.roles[column] = noRole
		} else {
			r.primaryColumns[resourcesRole] = column
		}
	}
	for _, column := range r.listColumns(noRole) {
		switch {
		case r.isIgnored(r.headers[column]):
		case !r.hasRole(linkTypeRole) && r.hasLinks() && r.allCellsMatch(column, areLinkTypes):
			r.setRole(linkTypeRole, column)
		case !r.hasRole(constraintRole) && r.hasConstraints(column):
			r.setRole(constraintRole, column)
		case !r.hasRole(idRole) && r.matches[column].role == nameRole && r.isLabelColumn(column):
			r.setRole(idRole, column)
		}
	}
	if !r.hasRole(resourcesRole) {
		r.dropRole(allocationRole)
	}
	for _, role := range []Role{startRole, finishRole} {
		for _, column := range r.listMatchingColumns(role) {
			if r.matches[r.primaryColumns[role]].rank != explicitRank && r.majorityMatches(r.primaryColumns[role], isNumber) && r.majorityMatches(column, isDate) {
				r.dropRole(role)
				r.setRole(role, column)
			}
		}
	}
}

// hasConstraints reports whether a column holds constraint types, of which at least one needs a date.
func (r *reader) hasConstraints(column int) bool {
	needsDate := false
	return r.allCellsMatch(column, func(cell string) bool {
		kinds, found := lookupConstraint(cell)
		needsDate = needsDate || kinds != nil
		return found || isNullValue(cell)
	}) && needsDate
}

// listMatchingColumns returns the columns whose headers match role, including those that were not
// assigned it.
func (l *columnLayout) listMatchingColumns(role Role) (columns []int) {
	for column, m := range l.matches {
		if m.role == role {
			columns = append(columns, column)
		}
	}
	return columns
}

func isDate(cell string) bool {
	_, ok := worktime.ParseDate(cell)
	return ok
}

// isLabelColumn reports whether a column has only short, unique values, such as A, B and C, and can
// therefore be the id.
func (r *reader) isLabelColumn(column int) bool {
	const maxLabelLength = 6 // bytes
	seen := map[string]bool{}
	return r.allCellsMatch(column, func(cell string) bool {
		defer func() { seen[cell] = true }()
		return len(cell) <= maxLabelLength && !seen[cell]
	})
}

// checkUnusedColumns rejects the columns without a role that may be links or resources, and lists
// the others in a note.
func (r *reader) checkUnusedColumns() {
	var unusedHeaders []string
	for column, role := range r.roles {
		cells, items := r.listFilledCells(column)
		header := r.headers[column]
		switch {
		case header == "" && column > 0 && len(cells) > 0 && r.majorityMatches(column, isNumber):
			r.failAt(items[0].row, "column %[2]d has the value %[1]s but no header; add a header", input.Quote(cells[0]), column+1)
		case header == "":
		case role == constraintDateRole && !r.hasRole(constraintRole) && r.majorityMatches(column, hasDigit), role == noRole && !r.isIgnored(header) && r.hasConstraints(column):
			r.failAt(r.headerRow(), "column %s has constraints outside the columns \"Constraint Type\" and \"Constraint Date\"; "+
				"move their dates to the columns release and deadline, and pass --ignore %s", input.Quote(header), quoteFlagValue(header))
		case role == assignedRole && r.peopleIndex == nil && len(cells) > 0:
			r.failAt(r.headerRow(), "column %s has assigned people, but the file has no table of their skills; pass --resources FILE, or --ignore %s",
				input.Quote(header), quoteFlagValue(header))
		case role == noRole:
			r.checkUnusedColumn(column)
			fallthrough
		case role == notesRole || role == assignedRole:
			unusedHeaders = append(unusedHeaders, header)
		}
	}
	if len(unusedHeaders) > 0 {
		r.addNote("unused columns: %s", quoteFirst(40, unusedHeaders))
	}
	if !r.hasLinks() && len(r.links) == 0 && len(r.listColumns(noRole)) > 0 {
		r.addNote("no column has links, so the tasks have no precedences; --column predecessors=HEADER selects one")
	}
}

// resourceListPattern matches "Fitter[50%]", and a printed dictionary such as "{'fitter': 2}".
var resourceListPattern = input.NewPattern(`\pL\[\d+%\]|^\{.*: ?\d+\}$`)

func (r *reader) checkUnusedColumn(column int) {
	header := r.headers[column]
	if r.isIgnored(header) {
		return
	}
	role := r.matches[column].role
	isKnown := parseHeaderText(header).isNonResource() || !slices.Contains([]Role{noRole, resourcesRole, unitRole, allocationRole}, role)
	switch {
	case isKnown || r.allCellsMatch(column, func(cell string) bool { return cell == "0" }):
	case r.majorityMatches(column, resourceListPattern().MatchString):
		r.failAt(r.headerRow(), "column %s seems to list resources; pass --column %s, or --ignore %s",
			input.Quote(header), quoteFlagValue("resources="+header), quoteFlagValue(header))
	case !r.hasLinks() && len(r.links) == 0 && r.majorityMatches(column, r.isLinkList) && !r.allCellsMatch(column, isNumber):
		r.failAt(r.headerRow(), "column %s names tasks, but its header does not give the direction of the links; pass --column %s, or --ignore %s",
			input.Quote(header), quoteFlagValue("predecessors="+header), quoteFlagValue(header))
	case r.majorityMatches(column, isNumber) || r.majorityMatches(column, headcountPattern().MatchString):
		r.failAt(r.headerRow(), "column %s is read as a resource, but has no capacity; add a row named \"capacity\", "+
			"or pass --capacity %s, --ignore %s or --column %s", input.Quote(header),
			quoteFlagValue(header+"=N"), quoteFlagValue(header), quoteFlagValue("ROLE="+header))
	}
}
