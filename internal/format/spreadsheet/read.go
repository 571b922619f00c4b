package spreadsheet

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/kballard/go-shellquote"

	"github.com/cumulus-solver/cumulus/internal/format/spreadsheet/worktime"
	"github.com/cumulus-solver/cumulus/internal/sys/input"
	"github.com/cumulus-solver/cumulus/project"
)

// Size limits, equal to those of the other formats.
const (
	maxTasks       = 1_000_000
	maxResources   = 10_000
	maxPrecedences = 10_000_000
)

// A source is a plan's original table, with the state needed to write it back.
type source struct {
	table *Table
	// headerIndex is the index of the header row, and endIndex is one past the plan's last row.
	headerIndex, endIndex int
	*columnLayout
	items       []item
	capacityRow *Row
	// peopleIndex is nil unless the plan uses people tables.
	peopleIndex *peopleIndex
	// demandColumnCount is the number of resources that have a column. They come first in the project.
	demandColumnCount int
	notation          worktime.Notation
	dateOrder         worktime.Order
	// usesRowGroups reports that the outline comes from a sheet's row groups, which CSV cannot
	// represent.
	usesRowGroups bool
	absences      []absence
}

func (s *source) headerRow() *Row { return &s.table.Rows[s.headerIndex] }

// An item is an [Item] with its parsed cells, before times are converted to steps.
type item struct {
	Item
	row *Row
	// rowNumber is the item's index plus 1. rowPosition also counts empty rows.
	rowNumber, rowPosition int
	duration               worktime.Amount
	// hasDuration reports a non-empty duration cell. durationErr is its parse error, which is
	// ignored for a summary.
	hasDuration bool
	durationErr error
	// bounds all apply together.
	bounds []bound
	// isLate marks the constraint "as late as possible".
	isLate          bool
	isLevelOfEffort bool
	children        []int
	// descendantTasks caches listTasks.
	descendantTasks []int
	// plannedStart is the zero time unless the start column has an unambiguous date.
	plannedStart time.Time
	progress
}

// A reader keeps only the first error. The failing stage continues with placeholder values, and
// later stages are skipped.
type reader struct {
	Options
	source
	Plan *Plan
	// otherTables are the file's remaining tables, which may list links and resources.
	otherTables   []Table
	absenceTables []*absenceTable
	totalRows     []*Row
	// peopleHeaderRow begins a table below the tasks that can only be one of people.
	peopleHeaderRow *Row
	// columnUnits has each column's unit, from its header or from a row of units.
	columnUnits map[int]worktime.Unit
	labels      labelIndex
	links       []link
	dateColumns [roleCount]dateColumn
	// endpointTasks caches resolveEndpoint, and maxMakespan caches computeMaxMakespan.
	endpointTasks map[endpoint][]int
	maxMakespan   func() int64
	// startDominators and endDominators are built by indexDominators.
	startDominators, endDominators map[int][]int
	// taskRows and precedenceRows map the project's validation errors to rows.
	taskRows, precedenceRows []*Row
	err                      error
}

// Read parses the table that lists tasks, and any tables of links, resources and people. The resulting
// project is valid. Errors have the type [*Error].
func Read(tables []Table, options Options) (*Plan, error) {
	r := &reader{Options: options, Plan: &Plan{Project: &project.Project{}}, columnUnits: map[int]worktime.Unit{}}
	r.endpointTasks, r.maxMakespan = map[endpoint][]int{}, sync.OnceValue(r.computeMaxMakespan)
	r.readHeader(r.extractAbsenceSheets(tables))
	for _, stage := range []func(){
		r.readRows, r.findAbsenceTables, r.assignDemandColumns, r.readPeople, r.checkIgnoredColumns, r.checkPeopleHeader, r.checkUnreadPeopleSheets,
		r.prepareCells, r.checkRolesAgainstCells, r.assignProgressRoles, r.checkDuplicateColumns,
		r.readItemNames, r.readDurations, r.readLinks, r.selectUnit, r.parseDateColumns,
		r.readOutline, r.checkDurationCells, r.classifyRows, r.readProgress, r.readAbsences, r.readDates, r.readBounds, r.convertAbsences,
		r.checkUnusedColumns, r.fitClock, r.checkTotals, r.resolveProgress,
		r.addTasks, r.addPrecedences, r.readResources, r.addBaselines, r.interruptSummaries, r.validateProject,
	} {
		if r.err == nil {
			stage()
		}
	}
	if r.err != nil {
		return nil, r.err
	}
	for i := range r.items {
		r.Plan.Items = append(r.Plan.Items, r.items[i].Item)
	}
	r.Plan.source, r.Plan.options = new(r.source), r.Options
	r.Plan.Project.Unit = r.Plan.Clock.StepName()
	return r.Plan, nil
}

// failAt records an error unless one is already set. A nil row refers to the entire table.
func (r *reader) failAt(row *Row, format string, args ...any) {
	if r.err == nil {
		r.err = newRowError(row, format, args...)
	}
}

func newRowError(row *Row, format string, args ...any) *Error {
	rowErr := &Error{Err: fmt.Errorf(format, args...)}
	if row != nil {
		rowErr.Line = row.Line
	}
	return rowErr
}

func (r *reader) failAtCell(row *Row, column int, err error) {
	r.failAt(row, "column %s: %w", input.Quote(r.headers[column]), err)
}

func (r *reader) addNote(format string, args ...any) {
	if note := fmt.Sprintf(format, args...); !slices.Contains(r.Plan.Notes, note) {
		r.Plan.Notes = append(r.Plan.Notes, note)
	}
}

// addListNote adds a note that ends in a list of names, unless there are none.
func (r *reader) addListNote(text string, names []string) {
	if list := quoteList(names); list != "" {
		r.addNote("%s: %s", text, list)
	}
}

// addTasks adds a task for each item of kind [Task]. Duplicate names get the id or the row number
// as a suffix.
func (r *reader) addTasks() {
	nameCounts := make(map[string]int, len(r.items))
	for i := range r.items {
		if r.items[i].Kind == Task {
			nameCounts[r.items[i].Name]++
		}
	}
	p := r.Plan.Project
	p.Tasks = make([]project.Task, 0, len(r.items))
	for i := range r.items {
		it := &r.items[i]
		if it.Kind != Task {
			continue
		}
		task := project.Task{Name: it.Name, Duration: project.Fixed(r.computeDuration(it))}
		if it.hasStarted() {
			task.Baseline = &project.Baseline{Start: it.start, Started: true}
		}
		switch {
		case nameCounts[it.Name] == 1:
		case it.ID != "":
			task.Name = fmt.Sprintf("%s (%s)", it.Name, it.ID)
		default:
			task.Name = fmt.Sprintf("%s (row %d)", it.Name, it.rowNumber)
			r.addNote("rows with the same name are separate tasks, with the row number added to the name")
		}
		it.Task = len(p.Tasks)
		r.applyBounds(&task, i)
		p.Tasks, r.taskRows = append(p.Tasks, task), append(r.taskRows, it.row)
	}
}

func (r *reader) validateProject() {
	err := r.Plan.Project.Validate()
	if err == nil {
		return
	}
	row := r.headerRow()
	if invalid, ok := errors.AsType[*project.InvalidError](err); ok {
		switch {
		case invalid.Part == project.InTasks:
			row = r.taskRows[invalid.Index]
		case invalid.Part == project.InPrecedences:
			row = r.precedenceRows[invalid.Index]
		case r.capacityRow != nil:
			row = r.capacityRow
		}
	}
	r.failAt(row, "%w", err)
}

// quoteList formats texts for a message, truncating a long list.
func quoteList(texts []string) string { return quoteFirst(12, texts) }

func quoteFirst(maxCount int, texts []string) string {
	var quoted []string
	for _, text := range texts {
		if text != "" {
			quoted = append(quoted, input.Quote(text))
		}
	}
	if len(quoted) > maxCount {
		return fmt.Sprintf("%s and %d more", strings.Join(quoted[:maxCount], ", "), len(quoted)-maxCount)
	}
	return strings.Join(quoted, ", ")
}

// quoteFlagValue escapes text as one element of a list flag in a shell command.
func quoteFlagValue(text string) string {
	return shellquote.Join(strings.ReplaceAll(strings.Join(strings.Fields(text), " "), ",", `\,`))
}

func formatInteger(n int64) string { return strconv.FormatInt(n, 10) }

func formatFloat(x float64) string { return strconv.FormatFloat(x, 'f', -1, 64) }
