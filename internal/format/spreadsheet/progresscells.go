package spreadsheet

// The cells that report progress. Each allows a set of states, and a task has a state that all its cells allow.

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/cumulus-solver/cumulus/internal/format/spreadsheet/worktime"
	"github.com/cumulus-solver/cumulus/internal/sys/input"
)

// A stateSet is a set of the states of a task.
type stateSet uint8

const (
	notStarted stateSet = 1 << iota
	inProgress
	finished

	started    = inProgress | finished
	unfinished = notStarted | inProgress
	anyState   = notStarted | started
)

var progressRoles = []Role{actualStartRole, actualFinishRole, percentRole, statusRole, remainingRole}

// statusValues are normalized by input.NormalizeHeader.
var statusValues = map[stateSet]string{
	notStarted: `notstarted notyetstarted unstarted todo planned pending new backlog future futuretask upcoming ready tknotstart
		nichtbegonnen geplant zukunftigervorgang afaire noncommence noncommencee planifie tachefuture noiniciado noiniciada nocomenzada pendiente tareafutura`,
	inProgress: `inprogress started ongoing underway doing wip working workingonit inreview tkactive
		inarbeit inbearbeitung begonnen lauft encours commence commencee encurso enprogreso enproceso iniciado iniciada`,
	finished: `done complete completed finished closed resolved delivered tkcomplete erledigt abgeschlossen fertig
		termine terminee acheve achevee fait completado completada terminado terminada finalizado finalizada hecho`,
	unfinished: "open notdone incomplete blocked onhold paused waiting deferred postponed offen blockiert ouvert bloque abierto bloqueado",
}

// isCancelled reports whether a status withdraws a task or an absence.
func isCancelled(cell string) bool {
	const values = `cancelled canceled rejected declined denied withdrawn dropped descoped wontdo
		abgelehnt storniert abgesagt abgebrochen annule annulee refuse refusee cancelado cancelada rechazado rechazada`
	return slices.Contains(strings.Fields(values), input.NormalizeHeader(worktime.Fold(cell)))
}

// lookupStatus returns 0 for an unknown status.
func lookupStatus(cell string) stateSet {
	key := input.NormalizeHeader(worktime.Fold(cell))
	for states, values := range statusValues {
		if slices.Contains(strings.Fields(values), key) {
			return states
		}
	}
	return 0
}

// progress is the state of an item on the status date.
type progress struct {
	state stateSet
	// stateColumn has the last cell that excluded a state.
	stateColumn               int
	actualStart, actualFinish time.Time
	fraction                  *float64
	remaining                 *worktime.Amount
	// start and end are the steps of a started item, once isResolved is set.
	start, end int64
	isResolved bool
}

func (p *progress) hasStarted() bool { return p.state&started != 0 }

type progressCell struct {
	column int
	states stateSet
	// ambiguity is the error if the other cells do not determine the state.
	ambiguity, err error
}

// actualMarkPattern matches Primavera's "A" after an actual date.
var actualMarkPattern = input.NewPattern(`[\d\s]A\s?\*?$`)

// assignProgressRoles corrects the roles of headers such as "Completed", which may hold percentages, states or dates.
func (r *reader) assignProgressRoles() {
	for _, column := range slices.Concat(r.listMatchingColumns(percentRole), r.listMatchingColumns(statusRole)) {
		cells, _ := r.listFilledCells(column)
		switch {
		case r.matches[column].rank == explicitRank:
		case r.majorityMatches(column, isDate):
			r.matches[column].role = noRole
			if (parseHeaderText(r.headers[column]).hasToken("actual") || lookupStatus(r.headers[column]) == finished) && !r.hasRole(actualFinishRole) {
				r.matches[column].role = actualFinishRole
				r.setRole(actualFinishRole, column)
			}
		case !slices.ContainsFunc(cells, func(cell string) bool {
			return lookupStatus(cell) != 0 || isCancelled(cell) || strings.HasSuffix(cell, "%") || r.matches[column].role == percentRole
		}):
			r.matches[column].role = noRole
		}
	}
	for _, role := range []Role{percentRole, statusRole} {
		r.dropRole(role)
		if columns := r.listMatchingColumns(role); columns != nil {
			r.setRole(role, slices.MinFunc(columns, func(a, b int) int { return r.rankProgressColumn(a) - r.rankProgressColumn(b) }))
		}
	}
}

// rankProgressColumn puts a column of zeros last, since an export has several kinds of percentages and a planner fills one.
func (r *reader) rankProgressColumn(column int) int {
	cells, _ := r.listFilledCells(column)
	rank := r.matches[column].rank
	if rank != explicitRank && !slices.ContainsFunc(cells, func(cell string) bool { return !isNullValue(strings.Trim(cell, "0.,% ")) }) {
		rank += weakRank
	}
	return rank
}

// A completionScale is the meaning of the plain numbers in a column of percentages.
type completionScale uint8

const (
	// unknownScale has only 0 and 1.
	unknownScale completionScale = iota
	fractionScale
	percentScale
)

// readProgress sets the state of each task and summary.
func (r *reader) readProgress() {
	cells, _ := r.listFilledCells(r.primaryColumns[percentRole])
	scale := unknownScale
	for _, cell := range cells {
		if number, err := r.notation.ParseNumber(cell); err == nil && number > 1 {
			scale = percentScale
		} else if err == nil && 0 < number && number < 1 {
			scale = max(scale, fractionScale)
		}
	}
	hasOnlyRemaining := len(r.listColumns(progressRoles...)) == 1 && r.hasRole(remainingRole)
	for i := 0; i < len(r.items) && r.err == nil; i++ {
		it := &r.items[i]
		if it.Kind != Task && it.Kind != Summary {
			continue
		}
		cells := []progressCell{
			r.readActualDate(it, actualStartRole, startRole, started, &it.actualStart),
			r.readActualDate(it, actualFinishRole, finishRole, finished, &it.actualFinish),
			r.readCompletion(it, percentRole, scale), r.readCompletion(it, statusRole, percentScale),
		}
		// Without a status date, a remaining duration is progress only if no other column can have been.
		if !r.StatusDate.IsZero() || hasOnlyRemaining && r.Ignore == nil {
			cells = append(cells, r.readRemaining(it, hasOnlyRemaining))
		}
		if r.StatusDate.IsZero() {
			r.rejectProgress(it, cells)
		} else {
			r.selectState(it, cells)
		}
	}
	if r.StatusDate.IsZero() {
		for _, role := range progressRoles {
			r.dropRole(role)
		}
	}
}

func (r *reader) rejectProgress(it *item, cells []progressCell) {
	index := slices.IndexFunc(cells, func(cell progressCell) bool { return cell.states&notStarted == 0 })
	if index == none {
		return
	}
	var headers []string
	for column, m := range r.matches {
		cells, _ := r.listFilledCells(column)
		if slices.Contains(progressRoles, m.role) || (m.role == startRole || m.role == finishRole) && slices.ContainsFunc(cells, actualMarkPattern().MatchString) {
			headers = append(headers, quoteFlagValue(r.headers[column]))
		}
	}
	r.failAtProgressCell(it, cells[index].column, "reports progress; pass --status-date with the date on which the remaining work starts, "+
		"or --ignore %s to schedule all work again", strings.Join(headers, ","))
}

func (r *reader) describeCell(it *item, column int) string {
	return fmt.Sprintf("%s in column %s", input.Quote(it.row.cell(column)), input.Quote(r.headers[column]))
}

func (r *reader) failAtProgressCell(it *item, column int, format string, args ...any) {
	r.failAtNamedCell(it.row, column, "%s %s", r.describeCell(it, column), fmt.Sprintf(format, args...))
}

// selectState selects the earliest state that all cells allow. The cells of a summary are derived, so they need not agree.
func (r *reader) selectState(it *item, cells []progressCell) {
	states := anyState
	for _, cell := range cells {
		switch {
		case it.Kind == Summary && (cell.err != nil || states&cell.states == 0):
			return
		case cell.err != nil:
			r.rejectErrorValue(it.row, cell.column)
			r.failAtProgressCell(it, cell.column, "%v", cell.err)
		case states&cell.states == 0:
			r.failAtProgressCell(it, cell.column, "contradicts %s; correct one of them", r.describeCell(it, it.stateColumn))
		case states&cell.states != states:
			states, it.stateColumn = states&cell.states, cell.column
		}
	}
	it.state = states & -states
	for _, cell := range cells {
		if cell.ambiguity != nil && it.Kind == Task && states == cell.states && it.fraction == nil && it.remaining == nil {
			r.rejectErrorValue(it.row, cell.column)
			r.failAtProgressCell(it, cell.column, "%v", cell.ambiguity)
		}
	}
	if isMilestone := it.hasDuration && it.duration.Value == 0; states == started && it.remaining != nil && it.remaining.Value == 0 ||
		isMilestone && !it.actualStart.IsZero() {
		it.state = finished
	} else if isMilestone && it.state == inProgress {
		it.state = notStarted
	}
}

// readActualDate reads the cell of role or else, if it is marked as actual, that of plannedRole.
func (r *reader) readActualDate(it *item, role, plannedRole Role, states stateSet, date *time.Time) progressCell {
	if isNullValue(r.getCell(it.row, role)) {
		if role = plannedRole; !actualMarkPattern().MatchString(r.getCell(it.row, role)) || !isDate(r.getCell(it.row, role)) {
			return progressCell{states: anyState}
		}
	}
	cell := progressCell{column: r.primaryColumns[role], states: states}
	*date, cell.err = r.resolveDate(it, role, worktime.UnknownOrder)
	switch {
	case cell.err != nil:
	case date.IsZero():
		cell.err = errors.New("is not a date such as 2026-03-02; correct it, or clear the cell")
		if strings.Trim(r.getCell(it.row, role), "0") == "" || !hasDigit(r.getCell(it.row, role)) {
			cell.states = anyState
		}
	case compareDays(*date, r.StatusDate) > 0:
		cell.err = fmt.Errorf("is an actual date after the status date %s; correct it, or pass a later --status-date", r.StatusDate.Format(time.DateOnly))
	case states == finished && date.Before(it.actualStart) && (compareDays(*date, it.actualStart) < 0 || worktime.TimeOfDay(*date) > 0):
		cell.err = fmt.Errorf("is before the actual start %s; correct one of them", it.actualStart.Format(time.DateOnly))
	}
	return cell
}

func compareDays(a, b time.Time) int64 { return worktime.ToDayNumber(a) - worktime.ToDayNumber(b) }

// readCompletion reads a percentage, a status or a check mark.
func (r *reader) readCompletion(it *item, role Role, scale completionScale) progressCell {
	text, cell := r.getCell(it.row, role), progressCell{column: r.primaryColumns[role], states: anyState}
	if isNullValue(text) {
		return cell
	}
	numberText, hasSign := strings.CutSuffix(text, "%")
	number, err := r.notation.ParseNumber(strings.TrimSpace(numberText))
	isSet, isMark := parseMark(text)
	isCheckBox := isMark && role == percentRole && (err != nil || scale == unknownScale && isCheckBoxHeader(r.getHeader(role)))
	switch {
	case isCheckBox && isSet:
		cell.states = finished
	case isCheckBox:
		cell.states = unfinished
	case err == nil && (hasSign || role == percentRole):
		return it.readPercentage(cell, number, hasSign, scale)
	case lookupStatus(text) != 0:
		cell.states = lookupStatus(text)
	case role == percentRole:
		cell.err = errors.New("is not a percentage such as 50%")
	default:
		cell.ambiguity = fmt.Errorf("does not say whether the task has started; write Not started, In progress or Done, or pass --ignore %s",
			quoteFlagValue(r.headers[cell.column]))
	}
	return cell
}

func isCheckBoxHeader(h parsedHeader) bool {
	return lookupStatus(h.key) == finished && !h.hasToken("%")
}

func (p *progress) readPercentage(cell progressCell, number float64, hasSign bool, scale completionScale) progressCell {
	fraction := number
	if hasSign || scale == percentScale {
		fraction /= 100
	}
	switch {
	case fraction < 0 || fraction > 1:
		cell.err = errors.New("is not a percentage from 0% to 100%")
	case !hasSign && scale == percentScale && 0 < number && number < 1:
		cell.err = fmt.Errorf("may be %g%% or %g%%, since other numbers in the column exceed 1; write it with a percent sign", number, 100*number)
	case !hasSign && scale == unknownScale && number == 1:
		cell.states, cell.ambiguity = started, errors.New("may be 1% or 100%; write it with a percent sign")
		return cell
	}
	switch p.fraction = &fraction; {
	case fraction <= 0:
		cell.states = unfinished
	case fraction == 1:
		cell.states = finished
	default:
		cell.states = inProgress
	}
	return cell
}

// readRemaining reads the remaining duration. If no other column reports progress, one below the duration does.
func (r *reader) readRemaining(it *item, isOnlyColumn bool) progressCell {
	cell := progressCell{column: r.primaryColumns[remainingRole], states: anyState}
	if isNullValue(it.row.cell(cell.column)) {
		return cell
	}
	amount, err := r.readAmount(it.row, cell.column)
	remaining, duration := r.Plan.Clock.ToSteps(amount), r.Plan.Clock.ToSteps(it.duration)
	switch it.remaining = &amount; {
	case err != nil || remaining < 0:
		cell.err = errors.New("is not a duration such as 3 or 2 days")
	case remaining == 0 && duration > 0:
		cell.states = started
	case remaining > 0 && remaining < duration && isOnlyColumn:
		cell.states = inProgress
	case remaining > 0:
		cell.states = unfinished
	}
	return cell
}
