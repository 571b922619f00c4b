package spreadsheet

import (
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/cumulus-solver/cumulus/internal/sys/input"
)

// An outline is a candidate hierarchy: the parent index of each item, or none.
type outline struct {
	// source describes the evidence in messages.
	source     string
	parents    []int
	confidence confidence
}

// confidence rates the evidence for an outline. Only highConfidence needs no confirmation by
// durations and links.
type confidence uint8

const (
	// lowConfidence evidence often has another cause, such as an accidental space, or a column
	// "Level" that lists floors.
	lowConfidence confidence = iota
	mediumConfidence
	highConfidence
)

// maxDepth limits the cost of iterating over an item's ancestors.
const maxDepth = 100

// readOutline applies the first candidate outline that the durations and links confirm.
func (r *reader) readOutline() {
	for _, read := range []func() outline{
		r.nestByLevel, r.nestByParent, r.nestByOutlineNumber, r.nestByIndent, r.nestByGroup, r.nestByDottedID, r.nestBySummaryFlag, r.nestByDates,
	} {
		if r.Summaries == NoSummaries || r.err != nil {
			break
		}
		if o := read(); slices.ContainsFunc(o.parents, func(parent int) bool { return parent != none }) && r.applyOutline(o) {
			return
		}
	}
	for _, role := range []Role{levelRole, parentRole, summaryRole} {
		r.dropRole(role)
	}
}

// nestUnderPrevious gives each row the previous row of a lower level as its parent. A row with the
// level none has no parent.
func nestUnderPrevious(levels []int) []int {
	parents := make([]int, len(levels))
	var stack []int
	for i, level := range levels {
		parents[i] = none
		if level == none {
			continue
		}
		for len(stack) > 0 && levels[stack[len(stack)-1]] >= level {
			stack = stack[:len(stack)-1]
		}
		if len(stack) > 0 {
			parents[i] = stack[len(stack)-1]
		}
		stack = append(stack, i)
	}
	return parents
}

func (r *reader) mapItems(value func(*item) int) []int {
	values := make([]int, len(r.items))
	for i := range r.items {
		values[i] = value(&r.items[i])
	}
	return values
}

func (r *reader) nestByLevel() outline {
	if !r.hasRole(levelRole) {
		return outline{}
	}
	column := r.primaryColumns[levelRole]
	o := outline{source: "column " + input.Quote(r.headers[column]), confidence: highConfidence}
	if slices.Contains([]string{"level", "ebene", "niveau", "nivel"}, r.getHeader(levelRole).key) && r.matches[column].rank != explicitRank {
		o.confidence = lowConfidence
		if !r.allCellsMatch(column, isNumber) {
			return outline{}
		}
	}
	o.parents = nestUnderPrevious(r.mapItems(func(it *item) int {
		if IsBlank(it.row.cell(column)) && (!it.hasDuration || o.confidence == lowConfidence) {
			return none
		}
		level, err := input.ParseLocalInteger(it.row.cell(column))
		if err != nil && o.confidence == highConfidence {
			r.failAtCell(it.row, column, err)
		}
		return int(level)
	}))
	return o
}

func (r *reader) nestByParent() outline {
	if !r.majorityMatches(r.primaryColumns[parentRole], func(cell string) bool { _, found := r.labels.find(cell); return found }) {
		return outline{}
	}
	// A duplicate name refers to the nearest previous row with that name.
	lastIndexByName := map[string]int{}
	parents := make([]int, len(r.items))
	for i := range r.items {
		cell := r.getCell(r.items[i].row, parentRole)
		parent, found := r.labels.find(cell)
		if parent == ambiguousItem {
			parent, found = lastIndexByName[cell]
		}
		if !found && !isNullValue(cell) && cell != "0" {
			r.failAt(r.items[i].row, "the parent %s is not one row of the plan; correct it, or pass --ignore %s",
				input.Quote(cell), quoteFlagValue(r.headers[r.primaryColumns[parentRole]]))
		}
		parents[i], lastIndexByName[r.items[i].Name] = parent, i
		if !found {
			parents[i] = none
		}
	}
	return outline{"column " + input.Quote(r.headers[r.primaryColumns[parentRole]]), parents, highConfidence}
}

func (r *reader) nestByOutlineNumber() outline {
	// In Primavera, the code identifies the activity's group, and groups have no rows.
	if !r.hasRole(outlineRole) || r.getHeader(idRole).hasToken("activity", "code") && r.getHeader(outlineRole).hasToken("code", "id") {
		return outline{}
	}
	o := r.nestByCodes(r.primaryColumns[outlineRole])
	if !r.getHeader(outlineRole).hasToken(wbsTokens...) || r.matches[r.primaryColumns[outlineRole]].rank == explicitRank {
		o.confidence = highConfidence
	}
	return o
}

func (r *reader) nestByDottedID() outline {
	if r.hasRole(idRole) {
		return r.nestByCodes(r.primaryColumns[idRole])
	}
	return r.nestByCodes(r.primaryColumns[nameRole])
}

// outlineCodePattern matches an outline number at the start of a cell.
var outlineCodePattern = input.NewPattern(`^([\w-]+(?:\.\d+)*)\.?(?:\s|$)`)

// nestByCodes makes 1.2 the parent of 1.2.3, or 1 if there is no row 1.2. The code 1.0 equals 1.
func (r *reader) nestByCodes(column int) outline {
	codes := make([]string, len(r.items))
	if cells, _ := r.listFilledCells(column); !slices.ContainsFunc(cells, func(cell string) bool { return strings.Contains(cell, ".") }) {
		return outline{}
	}
	indexByCode, codesNameGroups := make(map[string]int, len(r.items)), false
	for i := range r.items {
		if match := outlineCodePattern().FindStringSubmatch(r.items[i].row.cell(column)); match != nil {
			for codes[i] = match[1]; strings.HasSuffix(codes[i], ".0"); {
				codes[i] = strings.TrimSuffix(codes[i], ".0")
			}
			// A spreadsheet converts 1.10 to 1.1. Such a duplicate refers to the nearest previous
			// row.
			if _, exists := indexByCode[codes[i]]; !exists {
				indexByCode[codes[i]] = i
			} else if _, followsNine := indexByCode[getCodeBeforeTen(codes[i])]; !followsNine {
				codesNameGroups = true
			}
		}
	}
	parents := make([]int, len(r.items))
	for i, code := range codes {
		if first, ok := indexByCode[code]; ok && first != i {
			indexByCode[code] = i
		}
		for parents[i] = none; parents[i] == none && strings.Contains(code, "."); {
			code = code[:strings.LastIndexByte(code, '.')]
			// Where tasks share codes, a code names a group, and a row with a duration is a member of that group.
			if parent, ok := indexByCode[code]; ok && (!codesNameGroups || !r.items[parent].hasDuration || r.Summaries != AutoSummaries) {
				parents[i] = parent
			}
		}
	}
	return outline{"the outline numbers in column " + input.Quote(r.headers[column]), parents, mediumConfidence}
}

// getCodeBeforeTen returns 1.9 for 1.1, and 1.19 for 1.2: the predecessor of the code with a trailing zero restored.
func getCodeBeforeTen(code string) string {
	lastDot := strings.LastIndexByte(code, '.')
	number, _ := strconv.Atoi(code[lastDot+1:])
	return code[:lastDot+1] + strconv.Itoa(10*number-1)
}

// measureIndent returns the width of the leading whitespace, with 4 for a tab, or none for a blank
// cell.
func measureIndent(cell string) (indent int) {
	for _, c := range cell {
		switch {
		case c == '\t':
			indent += 4
		case unicode.IsSpace(c):
			indent++
		default:
			return indent
		}
	}
	return none
}

// nestByIndent uses the indentation of the names or, as in Primavera, of the ids.
func (r *reader) nestByIndent() outline {
	for _, role := range []Role{nameRole, idRole} {
		indents := r.mapItems(func(it *item) int { return measureIndent(it.row.rawCell(r.primaryColumns[role])) })
		nonEmptyIndents := slices.DeleteFunc(slices.Clone(indents), func(indent int) bool { return indent == none })
		if len(nonEmptyIndents) == 0 || slices.Max(nonEmptyIndents) == slices.Min(nonEmptyIndents) || r.isRightAligned(r.primaryColumns[role]) {
			continue
		}
		o := outline{"indented " + RoleNames[role-1] + "s", nestUnderPrevious(indents), mediumConfidence}
		below := r.nestUnderNext(indents)
		if below != nil && (r.Summaries == SummariesBelow || nonEmptyIndents[0] > slices.Min(nonEmptyIndents)+1 && r.matchDurations(below) >= inRange) {
			o.parents = below
			return o
		}
		if slices.Max(nonEmptyIndents) == nonEmptyIndents[0] {
			continue
		}
		if slices.Max(nonEmptyIndents) == nonEmptyIndents[0]+1 || slices.Min(nonEmptyIndents) < nonEmptyIndents[0] {
			o.confidence = lowConfidence
		}
		return o
	}
	return outline{}
}

// isRightAligned reports whether leading spaces pad all cells of the column to the same width.
func (r *reader) isRightAligned(column int) bool {
	widths := r.mapItems(func(it *item) int { return len([]rune(strings.TrimRight(it.row.rawCell(column), " "))) })
	return slices.Min(widths) == slices.Max(widths)
}

const rowGroupsSource = "grouped rows"

// nestByGroup also decides whether the summaries are above or below their groups. A sheet's own setting is
// no evidence, since it is "below" by default in either layout.
func (r *reader) nestByGroup() outline {
	levels := r.mapItems(func(it *item) int { return it.row.OutlineLevel })
	above, below := nestUnderPrevious(levels), r.nestUnderNext(levels)
	if below == nil || slices.Max(levels) == slices.Min(levels) || r.Summaries == SummariesAbove {
		return outline{rowGroupsSource, above, mediumConfidence}
	}
	aboveMatch, belowMatch := r.matchDurations(above), r.matchDurations(below)
	if r.Summaries == SummariesBelow || levels[0] > slices.Min(levels) || belowMatch >= exactMatch && aboveMatch < exactMatch {
		return outline{rowGroupsSource, below, mediumConfidence}
	}
	if aboveMatch <= belowMatch || aboveMatch < inRange {
		firstGrouped := slices.IndexFunc(levels, func(level int) bool { return level > levels[0] })
		r.failAt(r.items[firstGrouped].row, "the summary of this group of rows may be above or below it; pass --summaries above, below or no")
	}
	return outline{rowGroupsSource, above, mediumConfidence}
}

// nestUnderNext gives each row the next row of a lower level as its parent. It returns nil if a group
// of rows has no such parent, or is followed by a row of totals.
func (r *reader) nestUnderNext(levels []int) []int {
	last := len(levels) - 1
	reversed := slices.Clone(levels)
	slices.Reverse(reversed)
	parents := nestUnderPrevious(reversed)
	slices.Reverse(parents)
	isTotalLine := map[int]bool{}
	for _, row := range r.totalRows {
		isTotalLine[row.Line] = true
	}
	for i, parent := range parents {
		switch {
		case parent != none && isTotalLine[r.items[i].row.Line+1], parent == none && levels[i] != none && levels[i] != levels[last]:
			return nil
		case parent != none:
			parents[i] = last - parent
		}
	}
	return parents
}

// matchDurations returns the worst match among the parent rows.
func (r *reader) matchDurations(parents []int) durationMatch {
	worst := noDuration
	for parent, children := range listChildren(parents) {
		if len(children) > 0 {
			worst = min(worst, r.matchDuration(&r.items[parent], children))
		}
	}
	return worst
}

// nestBySummaryFlag uses a Boolean column that marks summaries. It gives no levels, so linked
// summaries are rejected.
func (r *reader) nestBySummaryFlag() outline {
	isSummary := func(it *item) bool { return isTrue(r.getCell(it.row, summaryRole)) }
	for _, l := range r.links {
		if isSummary(&r.items[l.From]) || isSummary(&r.items[l.To]) {
			r.failAt(l.row, "a summary is linked, but the table does not specify its tasks; add the column \"Outline Level\", or indent its tasks")
		}
	}
	parents := nestUnderPrevious(r.mapItems(func(it *item) int {
		if isSummary(it) {
			it.Kind = Summary
			return 0
		}
		return 1
	}))
	if !r.hasRole(summaryRole) {
		return outline{}
	}
	return outline{"column " + input.Quote(r.headers[r.primaryColumns[summaryRole]]), parents, highConfidence}
}
