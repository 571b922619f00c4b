package spreadsheet

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/cumulus-solver/cumulus/internal/format/partial"

	"github.com/cumulus-solver/cumulus/internal/format/spreadsheet/worktime"
	"github.com/cumulus-solver/cumulus/internal/sys/input"
	"github.com/cumulus-solver/cumulus/project"
)

// stepTolerance is the rounding error, in steps, of a time such as 20 minutes that is written as 0.3333 hours.
const stepTolerance = 0.05

// detectCalendar sets the date order. A plan without a calendar gets one that starts on the schedule's first date.
func (r *scheduleReader) detectCalendar() {
	starts := r.parseDateColumn(startRole, false)
	r.dateOrder = cmp.Or(r.DateOrder, starts.order, r.parseDateColumn(finishRole, false).order, r.planSource.dateOrder)
	var firstDate time.Time
	for _, parsed := range starts.dates {
		if date, err := parsed.Resolve(r.dateOrder); err == nil && (firstDate.IsZero() || date.Before(firstDate)) {
			firstDate = date
		}
	}
	if r.plan.IsFromTable() && r.clock.Calendar == nil && !firstDate.IsZero() {
		r.initCalendar(&r.clock, firstDate)
	}
}

// readTime converts a date, or a number in the plan's unit, to steps. It returns nil for a blank cell.
func (r *scheduleReader) readTime(row *Row, role Role, edge worktime.Edge) *int64 {
	cell := r.getCell(row, role)
	if IsBlank(cell) || !r.plan.IsFromTable() && (r.clock.Calendar == nil || !isDate(cell)) {
		return r.readInteger(row, r.primaryColumns[role])
	}
	steps, err := r.parseSteps(cell, edge)
	if err == nil && (math.Abs(steps-math.Round(steps)) > stepTolerance || math.Abs(steps) > 1<<53) {
		err = fmt.Errorf("%s is not a whole number%s within the limits", input.Quote(cell), addPrefix(" of ", r.clock.StepName()))
	}
	if err != nil {
		r.failAtCell(row, r.primaryColumns[role], err)
	}
	return new(int64(math.Round(steps)))
}

// readStartedTimes reads the times of a started task. An actual date, which may be a day off, stands for the time in the project.
func (r *scheduleReader) readStartedTimes(row *Row, it *Item, task *project.Task, placement *partial.Placement) {
	read := func(role Role, edge worktime.Edge, actualDate time.Time, steps int64) *int64 {
		if parsed, ok := worktime.ParseDate(r.getCell(row, role)); ok {
			date, err := parsed.Resolve(r.dateOrder)
			isMilestoneDate := task.Duration.Min() == 0 && compareDays(date, r.clock.ToDate(steps, !edge)) == 0
			if err == nil && (compareDays(date, actualDate) == 0 || isMilestoneDate) {
				return &steps
			}
		}
		return r.readTime(row, role, edge)
	}
	placement.Start = read(startRole, worktime.Start, it.startDate, task.Baseline.Start)
	placement.End = read(finishRole, worktime.Finish, it.finishDate, task.Baseline.Start+task.Duration.Min())
}

// readDuration returns nil unless the row has a duration under the plan's own header or under "duration".
func (r *scheduleReader) readDuration(row *Row) *int64 {
	if r.durationHeader.key == "" {
		return nil
	}
	if !r.hasPlanColumns() {
		return r.readInteger(row, r.primaryColumns[durationRole])
	}
	amount, err := r.readAmount(row, r.primaryColumns[durationRole])
	amount.Unit = cmp.Or(amount.Unit, r.durationHeader.unit)
	steps := math.Round(r.clock.ToSteps(amount))
	if err != nil || !r.plan.IsFromTable() || math.Abs(steps) > project.MaxTime {
		return nil
	}
	return new(int64(steps))
}

// readMilestoneDate returns the earliest time on the date of a task of zero duration, and records the latest.
func (r *scheduleReader) readMilestoneDate(row *Row, taskName string) *int64 {
	earliest, err := r.parseSteps(r.getCell(row, startRole), worktime.Start)
	if err != nil {
		r.failAtCell(row, r.primaryColumns[startRole], err)
	}
	latest, _ := r.parseSteps(r.getCell(row, startRole), worktime.Finish)
	r.latestStarts[taskName] = int64(math.Floor(latest + stepTolerance))
	return new(int64(math.Ceil(earliest - stepTolerance)))
}

// checkStartDate rejects a row whose columns "start" and "start date" disagree, since only one was edited.
func (r *scheduleReader) checkStartDate(row *Row, start *int64) {
	column := slices.Index(r.headers, "start date")
	cell := row.cell(column)
	if start == nil || column == r.primaryColumns[startRole] || r.plan.Clock.Calendar == nil || IsBlank(cell) {
		return
	}
	for _, edge := range []worktime.Edge{worktime.Start, worktime.Finish} {
		if steps, err := r.parseSteps(cell, edge); err == nil && math.Abs(steps-float64(*start)) < stepTolerance {
			return
		}
	}
	r.failAt(row, "the start %s is %s, but the start date is %s; make them agree, or clear the date",
		r.clock.FormatNumber(*start), r.clock.FormatTime(*start, worktime.Start), cell)
}

// parseSteps converts a date or a number to steps, without rounding.
func (r *scheduleReader) parseSteps(cell string, edge worktime.Edge) (float64, error) {
	parsed, isDate := worktime.ParseDate(cell)
	if !isDate || r.clock.Calendar == nil {
		notation := r.notation
		if markIndex := strings.IndexAny(cell, ".,"); markIndex >= 0 && r.clock.StepsPerUnit() > 1 {
			notation.DecimalMark = cell[markIndex]
		}
		amount, err := notation.ParseAmount(cell)
		return r.clock.ToSteps(amount), err
	}
	date, err := parsed.Resolve(r.dateOrder)
	if err != nil {
		return 0, fmt.Errorf("%s %w", input.Quote(cell), err)
	}
	if edge == worktime.Start && !r.clock.Calendar.IsWorkday(date) && !r.clock.HasTimeOfDay() {
		return 0, fmt.Errorf("%s is not a working day; pass the plan's --workdays and --holidays", input.Quote(cell))
	}
	if r.clock.HasTimeOfDay() && r.clock.SecondsPer(worktime.Day) >= 16*3600 && strings.Contains(cell, ":") {
		edge = worktime.Start // work can end at midnight, which is written as the next day
	}
	return r.clock.ToSteps(r.clock.ToOffset(date, edge)), nil
}
