package spreadsheet

import (
	"cmp"
	"errors"
	"slices"
	"sort"
	"strings"

	"github.com/cumulus-solver/cumulus/internal/format/partial"
	"github.com/cumulus-solver/cumulus/internal/format/spreadsheet/worktime"
	"github.com/cumulus-solver/cumulus/internal/sys/input"
	"github.com/cumulus-solver/cumulus/project"
)

var errNoSchedule = &Error{Err: errors.New("not a schedule: expected a result in JSON, or a table with the columns name and start")}

// A scheduleReader reads a schedule for a plan from a table.
type scheduleReader struct {
	// The embedded reader has the schedule's table, and an item for each of its rows.
	*reader
	plan *Plan
	// planSource is the plan's own table, which is empty for a project of another format.
	planSource *source
	clock      worktime.Clock
	builder    *partial.Builder

	// These index the plan's items and the project's resources.
	itemsByName, itemsByID, resourcesByName, assigneesByName nameIndex
	isMatched                                                []bool

	// durationHeader is empty if the table has no column that is known to be the duration.
	durationHeader parsedHeader
	modeColumn     int
	demandColumns  []demandColumn
	// latestStarts has an upper bound for each task of zero duration whose start is known only as a date.
	latestStarts map[string]int64
	// spanAssignments has the assigned resources of summaries, by the name of their span task.
	spanAssignments map[string][][]string
}

type demandColumn struct {
	index    int
	resource string
}

// ReadScheduleCSV is [Plan.ReadSchedule] for the text of a CSV file.
func (p *Plan) ReadScheduleCSV(text string) (*project.Schedule, error) {
	r := p.newScheduleReader()
	sheet := findCSVHeader(text, r.isScheduleHeader)
	if sheet == nil {
		return nil, errNoSchedule
	}
	table, err := readCSVTable(text, sheet)
	if err != nil {
		return nil, err
	}
	return r.readSchedule([]Table{table})
}

// ReadSchedule reads a [Result], or any table with a name or an id and a start. It keeps
// values that violate the project, for [project.Project.Check] to report.
func (p *Plan) ReadSchedule(tables []Table) (*project.Schedule, error) {
	return p.newScheduleReader().readSchedule(tables)
}

func (p *Plan) newScheduleReader() *scheduleReader {
	r := &scheduleReader{
		reader: &reader{Options: p.options, Plan: &Plan{}, columnUnits: map[int]worktime.Unit{}},
		plan:   p, planSource: cmp.Or(p.source, &source{table: &Table{}, columnLayout: Options{}.parseLayout(nil)}),
		clock: p.Clock, builder: partial.NewBuilder(p.Project),
		isMatched: make([]bool, len(p.Items)), latestStarts: map[string]int64{}, spanAssignments: map[string][][]string{},
	}
	for i, item := range p.Items {
		r.itemsByName.add(item.Name, i)
		r.itemsByID.add(item.ID, i)
		if item.Kind == Task && p.Project.Tasks[item.Task].Name != item.Name {
			r.itemsByName.add(p.Project.Tasks[item.Task].Name, i)
		}
	}
	for i, resource := range p.Project.Resources {
		r.assigneesByName.add(resource.Name, i)
		if !p.IsFromTable() || i < p.source.demandColumnCount {
			r.resourcesByName.add(resource.Name, i)
		}
	}
	return r
}

// parseHeader assigns column roles to cells with the plan's options. A resource column gets no role.
func (r *scheduleReader) parseHeader(cells []string) *columnLayout {
	options := r.Options
	options.Ignore = nil
	l := options.parseLayout(cells)
	for column, header := range l.headers {
		role := l.roles[column]
		isStandardHeader := role == nameRole && l.matches[column].reserved ||
			role != noRole && slices.Contains([]string{"start", "duration", "end"}, header)
		isResource := !isStandardHeader && r.resourcesByName.find(cells[column]) != nil
		if isResource || r.isIgnored(header) && header != "start" && header != "finish" {
			l.matches[column] = headerMatch{}
		}
	}
	l.assignRoles()
	return l
}

func (r *scheduleReader) isScheduleHeader(cells []string) bool {
	l := r.parseHeader(cells)
	return l.hasRole(startRole) && (l.hasRole(nameRole) || l.hasRole(idRole) || l.hasRole(outlineRole))
}

func (r *scheduleReader) readSchedule(tables []Table) (*project.Schedule, error) {
	for i := range tables {
		header := tables[i].findHeader(r.isScheduleHeader)
		if header != none && (r.table == nil || tables[i].Name == r.planSource.table.Name) {
			r.table, r.headerIndex = &tables[i], header
		}
	}
	if r.table == nil {
		return nil, errNoSchedule
	}
	if rows := r.table.Rows; r.headerIndex+1 < len(rows) && r.isSecondHeader(rows[r.headerIndex+1].Cells, r.isScheduleHeader) {
		r.headerIndex++
	}
	r.columnLayout, r.notation = r.parseHeader(r.headerRow().Cells), r.planSource.notation
	if header := r.getHeader(durationRole); header.key == "duration" || header.key == r.planSource.getHeader(durationRole).key {
		r.durationHeader = header
	}
	r.findDemandColumns()
	r.collectRows()
	if len(r.items) > 0 {
		r.expandMerges()
	}
	r.detectCalendar()
	for i := 0; i < len(r.items) && r.err == nil; i++ {
		r.readPlacement(r.items[i].row)
	}
	if r.err != nil {
		return nil, r.err
	}
	r.plan.inferMissingTimes(&r.builder.Schedule, r.latestStarts)
	for i := range r.builder.Tasks {
		if assigned, isSpan := r.spanAssignments[r.builder.Tasks[i].Name]; isSpan {
			r.builder.Tasks[i].AssignedResources = assigned
		}
	}
	return r.builder.Build(), nil
}

// findDemandColumns sets demandColumns and modeColumn. Unless hasPlanColumns is true, an unrecognised
// column is treated as a resource, so that Check reports a misspelled name.
func (r *scheduleReader) findDemandColumns() {
	header := r.headerRow()
	r.modeColumn = none
	if !r.plan.IsFromTable() {
		r.modeColumn = input.Row{Cells: header.Cells}.FindColumn("mode")
	}
	seen := map[string]bool{}
	for _, column := range r.listColumns(noRole) {
		name := r.headers[column]
		if matches := r.resourcesByName.find(header.rawCell(column)); matches != nil {
			name = r.plan.Project.Resources[matches[0]].Name
		} else if r.hasPlanColumns() || r.matches[column].role != noRole {
			continue
		}
		switch {
		case name == "" || column == r.modeColumn:
		case !seen[name]:
			seen[name], r.demandColumns = true, append(r.demandColumns, demandColumn{column, name})
		case !r.hasPlanColumns():
			r.failAt(header, "the column %s appears twice", input.Quote(name))
		}
	}
}

// hasPlanColumns reports whether the table may contain columns of the plan's table: the plan was read
// from a table, or this table has a slack column.
func (r *scheduleReader) hasPlanColumns() bool { return r.plan.IsFromTable() || r.hasRole(slackRole) }

// collectRows parses the capacity rows, and appends the other data rows to items. It stops at the next
// table.
func (r *scheduleReader) collectRows() {
	rows := r.table.Rows[r.headerIndex+1:]
	for i := range rows {
		switch row := &rows[i]; {
		case row.isBlankOrComment() || slices.Equal(row.Cells, r.headerRow().Cells):
		case len(r.items) > 0 && r.startsNewTable(rows, i):
			return
		case IsBlank(r.getCell(row, startRole)) && r.hasLabel(row, capacityRowLabels):
			r.readCapacities(row)
		case len(r.items) == 0 && r.readUnitRow(row):
		case len(r.items) == maxTasks:
			r.failAt(row, "more than the limit of %d tasks", maxTasks)
		default:
			r.items = append(r.items, item{row: row})
		}
	}
}

// readCapacities stores the capacities in row. It does nothing if hasPlanColumns is true, because a
// plan's capacities are fixed.
func (r *scheduleReader) readCapacities(row *Row) {
	if r.hasPlanColumns() {
		return
	}
	if r.builder.Resources != nil {
		r.failAt(row, "the capacities are given twice")
	}
	for _, column := range r.demandColumns {
		if capacity := r.readInteger(row, column.index); capacity != nil {
			r.builder.Resources = append(r.builder.Resources, project.Usage{Name: column.resource, Capacity: *capacity})
		}
	}
}

// matchItem returns the index of the plan's item that matches row, or none. Duplicate names are
// resolved by id, then by row order.
func (r *scheduleReader) matchItem(row *Row) int {
	candidates := r.itemsByID.find(r.getCell(row, idRole))
	if r.getCell(row, nameRole) != "" || candidates == nil {
		idMatches, name := candidates, r.readName(row)
		candidates = r.itemsByName.find(name)
		if len(idMatches) == 1 {
			if _, hasName := slices.BinarySearch(candidates, idMatches[0]); hasName {
				candidates = idMatches
			}
		}
	}
	if candidates == nil {
		return none
	}
	// Rows match in order, so the matched candidates are usually a prefix.
	next := sort.Search(len(candidates)-1, func(i int) bool { return !r.isMatched[candidates[i]] })
	r.isMatched[candidates[next]] = true
	return candidates[next]
}

// readName returns the untrimmed name cell of row. It falls back to the id, and then to the outline
// number.
func (r *scheduleReader) readName(row *Row) string {
	if r.getCell(row, nameRole) != "" {
		return row.rawCell(r.primaryColumns[nameRole])
	}
	return cmp.Or(r.getCell(row, idRole), r.getCell(row, outlineRole))
}

func (r *scheduleReader) readPlacement(row *Row) {
	itemIndex, start := r.matchItem(row), r.getCell(row, startRole)
	placement := partial.Placement{Name: strings.TrimSpace(r.readName(row)), Absent: strings.EqualFold(start, absentStart)}
	isMilestone, task := false, &project.Task{}
	if itemIndex != none && r.plan.Items[itemIndex].Task != none {
		task = &r.plan.Project.Tasks[r.plan.Items[itemIndex].Task]
	}
	switch {
	case itemIndex != none && r.plan.Items[itemIndex].Kind != Task:
		if task.ResourceRequirements != nil {
			r.spanAssignments[task.Name] = r.readAssignments(row, task.ResourceRequirements)
		}
		return
	case itemIndex != none:
		placement.Name, isMilestone = task.Name, r.plan.IsFromTable() && task.Duration.Min() == 0
	case IsBlank(start) || r.hasLabel(row, totalRowLabels) || !r.plan.IsFromTable() && r.hasRole(slackRole) && r.getCell(row, slackRole) == "":
		return // a heading, a total or a summary
	case placement.Name == "":
		r.failAt(row, "the task has no name")
	}
	switch {
	case placement.Absent:
	case task.HasStarted() && r.plan.IsFromTable():
		r.readStartedTimes(row, &r.plan.Items[itemIndex], task, &placement)
	case isMilestone && isDate(start):
		placement.Start = r.readMilestoneDate(row, placement.Name)
	default:
		placement.Start, placement.End = r.readTime(row, startRole, worktime.Start), r.readTime(row, finishRole, worktime.Finish)
		// The duration column of a plan has neither pauses nor progress.
		if !r.plan.IsFromTable() || !task.Pauses && r.plan.Project.StatusTime == nil {
			placement.Duration = r.readDuration(row)
		}
		r.checkStartDate(row, placement.Start)
	}
	if mode := r.readInteger(row, r.modeColumn); mode != nil {
		placement.Mode = *mode
	}
	placement.Demand, placement.AssignedResources = r.readDemands(row), r.readAssignments(row, listRequirements(task, int(placement.Mode)))
	if itemIndex != none && r.plan.Items[itemIndex].IsFinished && task.Demand == nil && task.ResourceRequirements == nil {
		placement.Demand, placement.AssignedResources = nil, nil
	}
	if err := r.builder.AddPlacement(placement); err != nil {
		r.failAt(row, "%w", err)
	}
}

// readInteger returns nil for a blank cell.
func (r *scheduleReader) readInteger(row *Row, column int) *int64 {
	if IsBlank(row.cell(column)) {
		return nil
	}
	value, err := input.ParseLocalInteger(row.cell(column))
	if err != nil {
		r.failAtCell(row, column, err)
	}
	return &value
}

func (r *scheduleReader) readDemands(row *Row) map[string]int64 {
	demands := map[string]int64{}
	for _, column := range r.demandColumns {
		switch cell := row.cell(column.index); {
		case IsBlank(cell):
		case r.plan.IsFromTable():
			units, err := r.parseUnits(cell)
			if err != nil {
				r.failAtCell(row, column.index, err)
			}
			demands[column.resource] = scaleUnits(units, float64(r.plan.AmountScale(column.resource)))
		default:
			demands[column.resource] = *r.readInteger(row, column.index)
		}
	}
	return demands
}

// A nameIndex maps the text of a cell to the indexes of the names that it matches, in ascending order.
type nameIndex struct{ escaped, exact, normalized map[string][]int }

func (n *nameIndex) add(name string, index int) {
	if name == "" {
		return
	}
	if n.exact == nil {
		*n = nameIndex{map[string][]int{}, map[string][]int{}, map[string][]int{}}
	}
	escaped, normalized := input.NormalizeNewlines(EscapeName(name)), normalizeLabel(CanonicalLabel(strings.TrimSpace(name)))
	n.escaped[escaped] = append(n.escaped[escaped], index)
	n.exact[name] = append(n.exact[name], index)
	n.normalized[normalized] = append(n.normalized[normalized], index)
}

// find returns the closest matches, or nil.
func (n *nameIndex) find(cell string) []int {
	trimmed := strings.TrimSpace(cell)
	for _, matches := range [][]int{n.escaped[cell], n.exact[cell], n.escaped[trimmed], n.exact[trimmed]} {
		if matches != nil {
			return matches
		}
	}
	if trimmed == "" {
		return nil
	}
	return n.normalized[normalizeLabel(CanonicalLabel(trimmed))]
}
