package spreadsheet

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/cumulus-solver/cumulus/internal/format/spreadsheet/worktime"
	"github.com/cumulus-solver/cumulus/internal/sys/input"
	"github.com/cumulus-solver/cumulus/project"
)

func (r *reader) readDurations() {
	if r.getHeader(durationRole).hasToken("calendar", "kalendertage", "calendaires", "naturales") && r.Workdays == (worktime.Workdays{}) {
		r.Workdays = worktime.EveryDay
	}
	for column, header := range r.headers {
		r.columnUnits[column] = cmp.Or(parseHeaderText(header).unit, r.columnUnits[column])
	}
	r.notation = worktime.Notation{Rates: r.getRates(), DecimalMark: r.detectDecimalMark()}
	r.Plan.Clock.Rates = r.getRates()
	for i := range r.items {
		it := &r.items[i]
		it.hasDuration = !IsBlank(r.getCell(it.row, durationRole))
		if it.hasDuration {
			it.duration, it.durationErr = r.readAmount(it.row, r.primaryColumns[durationRole])
		}
		it.hasDuration = it.hasDuration || isTrue(r.getCell(it.row, milestoneRole))
	}
}

// detectDecimalMark returns the decimal mark of the durations, or 0 if it is unknown or
// inconsistent.
func (r *reader) detectDecimalMark() (mark byte) {
	if r.table.Separator == 0 {
		return '.'
	}
	cells, _ := r.listFilledCells(r.primaryColumns[durationRole])
	for _, cell := range cells {
		cellMark := worktime.DetectDecimalMark(cell)
		if mark != 0 && cellMark != 0 && cellMark != mark {
			return 0
		}
		mark = cmp.Or(mark, cellMark)
	}
	return mark
}

// readAmount parses a cell as a duration. The unit defaults to the row's, then to the column's.
func (r *reader) readAmount(row *Row, column int) (worktime.Amount, error) {
	amount, err := r.notation.ParseAmount(row.cell(column))
	if unitName := r.getCell(row, unitRole); amount.Unit == worktime.NoUnit && !isNullValue(unitName) {
		amount.Unit = worktime.LookupUnit(unitName)
		if amount.Unit == worktime.NoUnit && err == nil {
			err = fmt.Errorf("the row's unit %s is not a unit of time, such as hours or days", input.Quote(unitName))
		}
	}
	amount.Unit = cmp.Or(amount.Unit, r.columnUnits[column])
	return amount, err
}

// selectUnit sets the plan's unit, which applies to numbers without one.
func (r *reader) selectUnit() {
	var counts [worktime.Year + 1]int
	for i := range r.items {
		if it := &r.items[i]; it.hasDuration && it.durationErr == nil && (it.duration.Value != 0 || it.duration.Unit != worktime.NoUnit) {
			counts[it.duration.Unit]++
		}
	}
	dominantUnit, unitlessCount := worktime.NoUnit, counts[worktime.NoUnit]
	for unit := worktime.Second; unit <= worktime.Year; unit++ {
		if counts[unit] > 0 && (dominantUnit == worktime.NoUnit || counts[unit] > counts[dominantUnit]) {
			dominantUnit = unit
		}
	}
	r.Plan.Clock.Unit = cmp.Or(r.columnUnits[r.primaryColumns[durationRole]], r.Unit, dominantUnit)
	// An explicit "2 weeks" does not determine the unit of a plain 3, since units are often written only where they are unusual.
	if r.Unit == worktime.NoUnit && unitlessCount > 0 && dominantUnit != worktime.NoUnit && dominantUnit != worktime.Day {
		it := &r.items[slices.IndexFunc(r.items, func(it item) bool { return it.duration.Value != 0 && it.duration.Unit == worktime.NoUnit })]
		r.failAtCell(it.row, r.primaryColumns[durationRole], fmt.Errorf("%s has no unit, while other durations are in %s; pass --unit with its unit",
			input.Quote(r.getCell(it.row, durationRole)), dominantUnit))
	}
}

// visitAmounts calls visit for each duration, bound, absence and lag of the project.
func (r *reader) visitAmounts(visit func(*Row, worktime.Amount)) {
	for i := range r.items {
		it := &r.items[i]
		if it.Kind == Task {
			visit(it.row, it.duration)
		}
		for _, b := range it.bounds {
			visit(it.row, b.time)
		}
		if it.Kind == Task && it.remaining != nil && !r.StatusDate.IsZero() {
			visit(it.row, *it.remaining)
		}
	}
	for _, a := range r.absences {
		visit(a.row, a.start)
		visit(a.row, a.end)
	}
	if !r.StatusDate.IsZero() {
		visit(nil, r.convertBoundDate(r.StatusDate, dueStart, false))
		visit(nil, worktime.Amount{Value: 1, Unit: worktime.Day}) // an actual date can be any day
	}
	for _, l := range r.links {
		visit(l.row, r.getLag(l))
	}
}

// fitClock selects the step that makes all times integers.
func (r *reader) fitClock() {
	clock := &r.Plan.Clock
	var amounts []worktime.Amount
	r.visitAmounts(func(row *Row, a worktime.Amount) {
		if a.Value == 0 {
			return
		}
		amounts = append(amounts, a)
		if clock.Unit == worktime.NoUnit && a.Unit == worktime.Day {
			clock.Unit = worktime.Day
		} else if clock.Unit == worktime.NoUnit && a.Unit != worktime.NoUnit {
			r.failAt(row, "a time is in %s, but the durations have no unit; pass --unit with their unit", a.Unit)
		}
		if a.Elapsed {
			r.checkElapsed(row, a)
		}
	})
	if !clock.SelectStep(amounts) {
		r.addNote("times are rounded to %s", clock.StepName())
		r.visitAmounts(func(row *Row, a worktime.Amount) {
			const maxRelativeError = 0.01
			if steps := clock.ToSteps(a); math.Abs(math.Round(steps)-steps) > maxRelativeError*math.Abs(steps) {
				r.failAt(row, "the time %s changes by over 1%% when rounded to %s; use a smaller unit", formatFloat(a.Value), clock.StepName())
			}
		})
	}
	if clock.StepsPerUnit() > 1 {
		r.addNote("some times are fractional%s, so the plan is solved in %s (%d per %s)",
			addPrefix(" in ", clock.Unit.String()), clock.StepName(), clock.StepsPerUnit(), cmp.Or(clock.Unit.SingularName(), "unit"))
	}
}

func addPrefix(prefix, text string) string {
	if text == "" {
		return ""
	}
	return prefix + text
}

// checkElapsed rejects elapsed time, which includes days off, unless it equals working time.
func (r *reader) checkElapsed(row *Row, a worktime.Amount) {
	rates := r.getRates()
	worksEveryDay := r.Workdays == worktime.EveryDay
	isIntegerWeeks := a.Unit == worktime.Week && worktime.IsInteger(a.Value) && rates.DaysPerWeek == float64(r.Workdays.Count())
	equalsWorkingTime := isIntegerWeeks || worksEveryDay && (a.Unit == worktime.Day || a.Unit < worktime.Day && rates.HoursPerDay == 24)
	if !equalsWorkingTime || len(r.Holidays) > 0 {
		r.failAt(row, "%s elapsed %s include days off, but the plan counts working time; convert them to working days, "+
			"or pass --workdays mon-sun", formatFloat(a.Value), a.Unit)
	}
}

// toSteps rounds an amount to steps, and rejects a value beyond project.MaxTime.
func (r *reader) toSteps(row *Row, a worktime.Amount) int64 {
	steps := math.Round(r.Plan.Clock.ToSteps(a))
	if math.Abs(steps) > project.MaxTime {
		r.failAt(row, "the time %g exceeds the limit of %d%s", steps, int64(project.MaxTime), addPrefix(" ", r.Plan.Clock.StepName()))
		return 0
	}
	return int64(steps)
}
