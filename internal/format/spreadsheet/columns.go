package spreadsheet

import (
	"slices"
	"strconv"
	"strings"
)

// none is the invalid index of a column, a row or a task.
const none = -1

// A columnLayout maps the columns of a table to roles.
type columnLayout struct {
	headers []string
	matches []headerMatch
	// roles has noRole for a column without a match, or whose role went to a better match.
	roles []Role
	// primaryColumns has the best column for each role, or none. List roles, demands and notes can
	// have more columns.
	primaryColumns [roleCount]int
}

// explicitRank is the rank of a role from Options.Columns.
const explicitRank = -1

func (o Options) parseLayout(cells []string) *columnLayout {
	l := &columnLayout{headers: make([]string, len(cells)), matches: make([]headerMatch, len(cells))}
	for column, cell := range cells {
		l.headers[column] = strings.TrimSpace(cell)
		if l.headers[column] != "" && !o.isIgnored(cell) {
			l.matches[column] = matchHeader(cell)
		}
	}
	for _, columnRole := range o.Columns {
		if column := findColumn(cells, columnRole.Header); column != none {
			l.matches[column] = headerMatch{role: columnRole.Role, rank: explicitRank}
		}
	}
	l.assignRoles()
	return l
}

// findColumn returns the index of the column that has the given header or, failing that, the given number from 1.
func findColumn(headers []string, headerOrNumber string) int {
	index := slices.IndexFunc(headers, func(header string) bool { return isSameHeader(header, headerOrNumber) })
	if number, err := strconv.Atoi(headerOrNumber); index == none && err == nil && 1 <= number && number <= len(headers) {
		return number - 1
	}
	return index
}

func (o Options) isIgnored(header string) bool {
	return slices.ContainsFunc(o.Ignore, func(option string) bool { return isSameHeader(header, option) })
}

func (l *columnLayout) assignRoles() {
	l.roles = make([]Role, len(l.matches))
	for role := range l.primaryColumns {
		l.primaryColumns[role] = none
	}
	for column, m := range l.matches {
		if best := l.primaryColumns[m.role]; best == none || m.rank < l.matches[best].rank {
			l.primaryColumns[m.role] = column
		}
	}
	for column, m := range l.matches {
		allowsMultiple := isListRole(m.role) || m.role == demandRole || m.role == notesRole
		if allowsMultiple || l.primaryColumns[m.role] == column {
			l.roles[column] = m.role
		}
	}
	for _, role := range []Role{predecessorsRole, successorsRole, resourcesRole} {
		l.dropRedundantColumns(role)
	}
	if !l.hasRole(nameRole) && !l.hasRole(idRole) && l.hasRole(notesRole) && l.hasLinks() {
		l.setRole(nameRole, l.primaryColumns[notesRole])
	}
}

// These header tokens mark a link column that refers to unique ids or to WBS codes.
var (
	uniqueIDTokens = []string{"unique", "uid", "einmalige", "exclusivo"}
	wbsTokens      = []string{"wbs", "psp", "edt"}
)

// dropRedundantColumns clears the role of secondary columns that repeat the primary column with
// other labels, such as Microsoft Project's links by unique id. An explicit column replaces all
// inferred ones.
func (l *columnLayout) dropRedundantColumns(role Role) {
	for _, column := range l.listColumns(role) {
		usesOtherLabel := parseHeaderText(l.headers[column]).hasToken(slices.Concat(uniqueIDTokens, wbsTokens, []string{"ids", "initials"})...)
		if l.matches[column].rank != explicitRank && column != l.primaryColumns[role] && (usesOtherLabel || l.matches[l.primaryColumns[role]].rank == explicitRank) {
			l.roles[column] = noRole
		}
	}
}

func (l *columnLayout) setRole(role Role, column int) {
	if oldRole := l.roles[column]; l.primaryColumns[oldRole] == column {
		l.primaryColumns[oldRole] = none
	}
	l.roles[column], l.primaryColumns[role] = role, column
}

// dropRole clears a role from all its columns.
func (l *columnLayout) dropRole(role Role) {
	for _, column := range l.listColumns(role) {
		l.roles[column] = noRole
	}
	l.primaryColumns[role] = none
}

func (l *columnLayout) hasRole(role Role) bool { return l.primaryColumns[role] != none }

func (l *columnLayout) hasLinks() bool {
	return l.hasRole(predecessorsRole) || l.hasRole(successorsRole)
}

func (l *columnLayout) listColumns(roles ...Role) (columns []int) {
	for column, role := range l.roles {
		if slices.Contains(roles, role) {
			columns = append(columns, column)
		}
	}
	return columns
}

// getHeader returns the parsed header of the role's primary column, or the zero value.
func (l *columnLayout) getHeader(role Role) parsedHeader {
	if !l.hasRole(role) {
		return parsedHeader{}
	}
	return parseHeaderText(l.headers[l.primaryColumns[role]])
}

// countRecognized counts the headers that match a role.
func (l *columnLayout) countRecognized() (count int) {
	for _, m := range l.matches {
		if m.role != noRole {
			count++
		}
	}
	return count
}
