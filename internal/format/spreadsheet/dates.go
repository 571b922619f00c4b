package spreadsheet

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/cumulus-solver/cumulus/internal/format/spreadsheet/worktime"
	"github.com/cumulus-solver/cumulus/internal/sys/input"
)

// A parseDateColumn holds the parsed dates of one column, by item.
type dateColumn struct {
	dates map[*item]worktime.Date
	// order is that of the first date that is valid in one order only.
	order worktime.Order
}

// parseDateColumns parses all columns of dates, and infers the table's date order.
func (r *reader) parseDateColumns() {
	for _, role := range []Role{startRole, finishRole, releaseRole, deadlineRole, dueRole, constraintDateRole, actualStartRole, actualFinishRole} {
		r.dateColumns[role] = r.parseDateColumn(role, len(r.dateColumns[startRole].dates) > 0)
		r.dateOrder = cmp.Or(r.dateOrder, r.dateColumns[role].order)
	}
}

func (r *reader) parseDateColumn(role Role, hasStartDates bool) dateColumn {
	column := dateColumn{dates: map[*item]worktime.Date{}}
	// A number such as 46083 is a serial date only where it is implausible as a time.
	isSerial := func(cell string) bool { _, ok := worktime.ParseSerial(cell); return ok }
	allowsSerials := role == actualStartRole || role == actualFinishRole || r.Plan.Clock.Unit >= worktime.Day || r.getHeader(role).hasToken("date", "datum", "fecha") && r.majorityMatches(r.primaryColumns[role], isSerial) ||
		r.Plan.Clock.Unit == worktime.NoUnit && (!r.Start.IsZero() || r.allCellsMatch(r.primaryColumns[startRole], isSerial) || hasStartDates)
	cells, items := r.listFilledCells(r.primaryColumns[role])
	for i, cell := range cells {
		date, ok := worktime.ParseDate(cell)
		if !ok && allowsSerials {
			date, ok = worktime.ParseSerial(cell)
		}
		if ok {
			column.dates[items[i]], column.order = date, cmp.Or(column.order, date.Order())
		}
	}
	return column
}

// resolveDate applies the order from --date-order, else from the date's column, else from the other columns, else defaultOrder.
// It returns the zero time if the cell is not a date.
func (r *reader) resolveDate(it *item, role Role, defaultOrder worktime.Order) (time.Time, error) {
	parsed, ok := r.dateColumns[role].dates[it]
	if !ok {
		return time.Time{}, nil
	}
	return parsed.Resolve(cmp.Or(r.DateOrder, r.dateColumns[role].order, r.dateOrder, defaultOrder))
}

// readDate is like resolveDate, but records an error for an ambiguous date.
func (r *reader) readDate(it *item, role Role) (time.Time, bool) {
	date, err := r.resolveDate(it, role, worktime.UnknownOrder)
	if err != nil {
		r.failAtCell(it.row, r.primaryColumns[role], fmt.Errorf("%s %w", input.Quote(r.getCell(it.row, role)), err))
	}
	return date, !date.IsZero()
}

// readDates sets the calendar from the previous schedule in the start and finish columns, and checks it against the durations.
func (r *reader) readDates() {
	start := r.Start
	if start.IsZero() {
		start = r.findEarliestStart()
	}
	if r.Start.IsZero() && !r.StatusDate.IsZero() {
		start = r.findProgressStart(start)
	}
	for i := range r.items {
		r.items[i].plannedStart, _ = r.resolveDate(&r.items[i], startRole, worktime.UnknownOrder)
	}
	if !start.IsZero() {
		isUnitAssumed := r.Plan.Clock.Unit == worktime.NoUnit && r.hasRole(durationRole)
		r.initCalendar(&r.Plan.Clock, start)
		if isUnitAssumed {
			r.inferUnit()
		}
		r.checkWeekends()
		r.checkAssumedUnit()
	}
	if !r.hasRole(durationRole) {
		r.deriveDurations()
	}
	if r.hasRole(startRole) || r.hasRole(finishRole) {
		r.addNote("the start and finish columns are a previous schedule, not constraints")
	}
}

// findEarliestStart returns the zero time if the start column has no dates.
func (r *reader) findEarliestStart() (earliest time.Time) {
	hasDates := len(r.dateColumns[startRole].dates) > 0
	for i := range r.items {
		it := &r.items[i]
		date, ok := r.readDate(it, startRole)
		if ok && (earliest.IsZero() || date.Before(earliest)) {
			earliest = date
		}
		cell := r.getCell(it.row, startRole)
		if ok || isNullValue(cell) || it.Kind != Task {
			continue
		}
		if _, err := r.notation.ParseAmount(cell); err != nil || hasDates {
			r.failAtCell(it.row, r.primaryColumns[startRole], fmt.Errorf("expected a date such as 2026-03-02, got %s; correct it, or pass --start-date or --ignore %s",
				input.Quote(cell), quoteFlagValue(r.headers[r.primaryColumns[startRole]])))
		}
	}
	return earliest
}

// countDays returns the working days and the calendar days from start to finish, both included.
func (r *reader) countDays(start, finish time.Time) (workingDays, calendarDays float64) {
	calendar := r.Plan.Clock.Calendar
	return float64(calendar.IndexOf(finish.AddDate(0, 0, 1)) - calendar.IndexOf(start)),
		float64(worktime.ToDayNumber(finish) - worktime.ToDayNumber(start) + 1)
}

// checkWeekends requires --workdays if the previous schedule shows work on a weekend.
func (r *reader) checkWeekends() {
	isWeekend := func(date time.Time) bool { return date.Weekday() == time.Saturday || date.Weekday() == time.Sunday }
	for i := 0; i < len(r.items) && r.Workdays == (worktime.Workdays{}); i++ {
		it := &r.items[i]
		if it.Kind != Task || it.hasStarted() || it.hasDuration && it.duration.Value == 0 {
			continue
		}
		// An ambiguous date is the zero time, which is a Monday.
		start, _ := r.resolveDate(it, startRole, worktime.UnknownOrder)
		finish, _ := r.resolveDate(it, finishRole, worktime.UnknownOrder)
		role, worksWeekend := startRole, isWeekend(start)
		if !worksWeekend && !start.IsZero() && !finish.IsZero() {
			workingDays, calendarDays := r.countDays(start, finish)
			duration := r.Plan.Clock.Convert(worktime.Day, worktime.Amount{Value: r.Plan.Clock.ToSteps(it.duration), Unit: r.Plan.Clock.Unit})
			spansWeekend := calendarDays > 2 && float64(start.Weekday())+calendarDays > float64(time.Saturday)
			role, worksWeekend = finishRole, isWeekend(finish) && (!it.hasDuration || duration > workingDays) || spansWeekend && duration == calendarDays
		}
		if worksWeekend {
			r.failAtCell(it.row, r.primaryColumns[role], fmt.Errorf("%s implies that %s runs on a weekend; pass --workdays with the working days, "+
				"such as mon-sun or mon-fri", input.Quote(r.getCell(it.row, role)), input.Quote(it.Name)))
		}
	}
}

// matchUnit compares the durations without a unit, read in unit, with their dates. Actual dates and pauses
// need not match a duration, so such a task is no mismatch.
func (r *reader) matchUnit(unit worktime.Unit) (matchCount int, mismatches []*item) {
	for i := range r.items {
		it := &r.items[i]
		finish, _ := r.resolveDate(it, finishRole, worktime.UnknownOrder)
		if it.Kind != Task || it.duration.Value == 0 || it.duration.Unit != worktime.NoUnit || it.plannedStart.IsZero() || finish.IsZero() {
			continue
		}
		// The extra day allows for a start within a day, or for an exclusive finish date.
		workingDays, _ := r.countDays(it.plannedStart, finish)
		extraDays := workingDays - math.Ceil(r.Plan.Clock.Convert(worktime.Day, worktime.Amount{Value: it.duration.Value, Unit: unit}))
		isDuringTask := func(a absence) bool { return !a.From.After(finish) && !a.To.Before(it.plannedStart) }
		switch {
		case extraDays == 0 || extraDays == 1:
			matchCount++
		case !it.hasStarted() && (extraDays < 0 || !slices.ContainsFunc(r.absences, isDuringTask)):
			mismatches = append(mismatches, it)
		}
	}
	return matchCount, mismatches
}

// inferUnit selects weeks if the dates of several tasks show that unit, and those of none contradict it.
func (r *reader) inferUnit() {
	dayCount, _ := r.matchUnit(worktime.Day)
	if weekCount, mismatches := r.matchUnit(worktime.Week); weekCount > max(dayCount, 1) && mismatches == nil {
		r.Plan.Clock.Unit = worktime.Week
		r.addNote("the durations have no unit, and count as weeks, which their start and finish dates show; --unit sets another")
	} else {
		r.addNote("the durations have no unit, and count as working days; --unit sets another")
	}
}

// checkAssumedUnit requires --unit unless most durations without a unit match their dates.
func (r *reader) checkAssumedUnit() {
	if r.Unit != worktime.NoUnit {
		return
	}
	if matchCount, mismatches := r.matchUnit(r.Plan.Clock.Unit); mismatches != nil && len(mismatches) >= matchCount {
		it := mismatches[0]
		finish, _ := r.resolveDate(it, finishRole, worktime.UnknownOrder)
		workingDays, _ := r.countDays(it.plannedStart, finish)
		r.failAtCell(it.row, r.primaryColumns[durationRole], fmt.Errorf("%s has no unit, and the start and finish span %g working days; "+
			"pass --unit with the unit of the durations, such as weeks or hours", input.Quote(r.getCell(it.row, durationRole)), workingDays))
	}
}

// deriveDurations computes the durations of a plan that has only start and finish columns.
func (r *reader) deriveDurations() {
	for i := range r.items {
		it := &r.items[i]
		if it.Kind != Task || it.hasDuration {
			continue
		}
		var ok bool
		it.duration, ok = r.deriveDuration(it)
		if !ok || it.duration.Value < 0 {
			r.failAt(it.row, "the start and the finish of %s give no duration; correct them, or add a column \"duration\"", input.Quote(it.Name))
		}
		r.Plan.Clock.Unit = cmp.Or(r.Plan.Clock.Unit, it.duration.Unit)
	}
	if r.Plan.Clock.Calendar != nil {
		r.addNote("there is no duration column, so each duration is the working time from the start to the finish, both included")
	} else {
		r.addNote("there is no duration column, so each duration is the finish minus the start")
	}
}

func (r *reader) deriveDuration(it *item) (duration worktime.Amount, ok bool) {
	start, hasStartDate := r.readDate(it, startRole)
	finish, hasFinishDate := r.readDate(it, finishRole)
	clock := r.Plan.Clock
	if !hasStartDate || !hasFinishDate || clock.Calendar == nil {
		from, startErr := r.readAmount(it.row, r.primaryColumns[startRole])
		to, finishErr := r.readAmount(it.row, r.primaryColumns[finishRole])
		return worktime.Amount{Value: to.Value - from.Value, Unit: from.Unit}, startErr == nil && finishErr == nil && from.Unit == to.Unit
	}
	duration.Unit = worktime.Day
	startTime, finishTime := worktime.TimeOfDay(start), worktime.TimeOfDay(finish)
	switch {
	case startTime == 0 && finishTime == 0 || (finishTime-startTime).Seconds() >= clock.SecondsPer(worktime.Day):
		duration.Value, _ = r.countDays(start, finish)
	case start.Equal(finish): // a milestone
	case clock.HasTimeOfDay() && clock.IsWorkingTime(start) && clock.IsWorkingTime(finish):
		duration.Value = clock.ToOffset(finish, worktime.Finish).Value - clock.ToOffset(start, worktime.Start).Value
	default:
		r.failAt(it.row, "%s to %s includes part of a day, so the duration depends on the working hours; add a column \"duration\", "+
			"or pass --unit hours and --hours-per-day for work from 8:00 without a break",
			input.Quote(r.getCell(it.row, startRole)), input.Quote(r.getCell(it.row, finishRole)))
	}
	return duration, true
}
