package main

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/pflag"

	"github.com/cumulus-solver/cumulus/internal/format/spreadsheet"
	"github.com/cumulus-solver/cumulus/internal/format/spreadsheet/worktime"
)

// planFlags are the options for reading a plan. The unit and calendar flags apply to any project.
type planFlags struct {
	options    spreadsheet.Options
	capacities []capacity
	// The dates are parsed after --date-order is known.
	start, statusDate  string
	holidays, absences []string
	// peoplePath is the value of --resources.
	peoplePath string
}

type capacity struct {
	name  string
	units float64
}

// tableFlags apply only to CSV files and workbooks.
var tableFlags = []string{"column", "ignore", "resources", "sheet", "status-date", "summaries", "unavailable"}

func (f *planFlags) register(flags *pflag.FlagSet) {
	o := &f.options
	parseString := func(text string) (string, error) { return text, nil }
	flags.Var(newListFlag(&f.capacities, parseCapacity), "capacity", "capacities of resources, as `NAME=N,...`")
	flags.Var(newListFlag(&o.Columns, parseColumnRole), "column", "the roles of a plan's columns, as `ROLE=HEADER,...`; a HEADER can be a column number from 1, and a ROLE is "+
		strings.Join(spreadsheet.RoleNames, ", "))
	flags.Var(newListFlag(&o.Ignore, parseString), "ignore", "preserve these `COLUMNS` of a plan without interpreting them")
	flags.StringVar(&f.peoplePath, "resources", "", "a CSV `FILE` or workbook that lists a plan's people or machines with their skills")
	flags.StringVar(&o.Sheet, "sheet", "", "the sheet of a workbook that holds the plan, by `NAME`")
	flags.Var(newParsedFlag(&o.Summaries, "MODE", "", newEnumParser[spreadsheet.SummaryMode]("auto", "yes", "no", "above", "below")), "summaries",
		"whether a plan has summary rows: auto, yes or no, or above or below their grouped rows")
	flags.Var(newParsedFlag(&o.Unit, "UNIT", "", parseUnit), "unit", "the unit of times that have none, such as hours or days")
	flags.Var(newParsedFlag(&o.HoursPerDay, "N", "", newRangeParser(24)), "hours-per-day", "working hours in a day (default 8)")
	flags.Var(newParsedFlag(&o.DaysPerWeek, "N", "", newRangeParser(7)), "days-per-week", "working days in a week (default: as many as --workdays)")
	flags.StringVar(&f.start, "start-date", "", "the `DATE` of time 0, as 2026-03-02 (default: a plan's earliest start)")
	flags.Var(newParsedFlag(&o.Workdays, "DAYS", "", worktime.ParseWorkdays), "workdays", "the working days (default mon-fri)")
	flags.Var(newListFlag(&f.holidays, parseString), "holidays", "non-working `DATES`, as 2026-04-03,2026-12-24..2027-01-01")
	flags.StringVar(&f.statusDate, "status-date", "", "the `DATE` of a plan's progress, on which the remaining work may start")
	flags.Var(newListFlag(&f.absences, parseString), "unavailable", "the absences of a plan's resource, as `NAME=DATES`, with dates as in --holidays")
	flags.Var(newParsedFlag(&o.DateOrder, "ORDER", "", newEnumParser[worktime.Order]("auto", "dmy", "mdy")), "date-order",
		"how to read a date such as 3/2/26: auto, dmy or mdy")
}

func parseCapacity(text string) (capacity, error) {
	name, number, found := strings.Cut(text, "=")
	if !found {
		return capacity{}, fmt.Errorf("%s must be formatted as NAME=N", text)
	}
	number, percent := strings.CutSuffix(number, "%")
	units, err := strconv.ParseInt(number, 10, 64)
	if percent {
		return capacity{name, float64(units) / 100}, err
	}
	return capacity{name, float64(units)}, err
}

func parseColumnRole(text string) (spreadsheet.ColumnRole, error) {
	name, header, found := strings.Cut(text, "=")
	if !found || header == "" {
		return spreadsheet.ColumnRole{}, fmt.Errorf("expected ROLE=HEADER, such as duration=Time, got %q", text)
	}
	role, err := spreadsheet.ParseRole(name)
	return spreadsheet.ColumnRole{Role: role, Header: header}, err
}

// newEnumParser parses the names of the values 0, 1 and so on.
func newEnumParser[T ~uint8](names ...string) func(string) (T, error) {
	return func(text string) (T, error) {
		if index := slices.Index(names, strings.ToLower(text)); index >= 0 {
			return T(index), nil
		}
		return 0, fmt.Errorf("expected one of %s, got %q", strings.Join(names, ", "), text)
	}
}

func parseUnit(text string) (worktime.Unit, error) {
	if unit := worktime.LookupUnit(text); unit != worktime.NoUnit {
		return unit, nil
	}
	return worktime.NoUnit, fmt.Errorf("expected seconds, minutes, hours, days, weeks, months or years, got %q", text)
}

func newRangeParser(maxValue float64) func(string) (float64, error) {
	return func(text string) (float64, error) {
		number, err := strconv.ParseFloat(text, 64)
		if err == nil && !(1 <= number && number <= maxValue) {
			err = fmt.Errorf("expected a number from 1 to %g, got %q", maxValue, text)
		}
		return number, err
	}
}

// buildOptions returns the options, with the date flags parsed.
func (f *planFlags) buildOptions() (options spreadsheet.Options, err error) {
	options = f.options
	options.Capacities = map[string]float64{}
	for _, c := range f.capacities {
		options.Capacities[c.name] = c.units
	}
	if f.start != "" {
		options.Start, err = f.parseDate("--start-date", f.start)
		if err != nil {
			return options, err
		}
	}
	if f.statusDate != "" {
		options.StatusDate, err = f.parseDate("--status-date", f.statusDate)
		if err != nil {
			return options, err
		}
	}
	for _, text := range f.holidays {
		first, last, err := f.parseDateRange("--holidays", text)
		if err != nil {
			return options, err
		}
		for day := first; !day.After(last); day = day.AddDate(0, 0, 1) {
			options.Holidays = append(options.Holidays, day)
		}
	}
	options.Absences, err = f.parseAbsences()
	return options, err
}

// parseAbsences reads the list of --unavailable, in which dates without a name continue the previous one.
func (f *planFlags) parseAbsences() (absences []spreadsheet.Absence, err error) {
	var absence spreadsheet.Absence
	for _, text := range f.absences {
		if name, dates, hasName := strings.Cut(text, "="); hasName {
			absence.Resource, text = strings.TrimSpace(name), dates
		}
		if absence.Resource == "" {
			return nil, usageErrorf("--unavailable: expected NAME=DATES, such as Ana=2026-03-04..2026-03-06, got %q", text)
		}
		if absence.From, absence.To, err = f.parseDateRange("--unavailable", text); err != nil {
			return nil, err
		}
		absences = append(absences, absence)
	}
	return absences, nil
}

func (f *planFlags) parseDate(flag, text string) (time.Time, error) {
	parsedDate, ok := worktime.ParseDate(strings.TrimSpace(text))
	if !ok {
		return time.Time{}, usageErrorf("%s: %q is not a date such as 2026-03-02", flag, text)
	}
	date, err := parsedDate.Resolve(f.options.DateOrder)
	if err != nil {
		return date, usageErrorf("%s: %q %w", flag, text, err)
	}
	return date, nil
}

// parseDateRange reads a date, or a range such as 2026-12-24..2027-01-01.
func (f *planFlags) parseDateRange(flag, text string) (first, last time.Time, err error) {
	const maxDayCount = 3660 // a longer range is probably a mistyped year
	from, to, isRange := strings.Cut(text, "..")
	if !isRange {
		to = from
	}
	first, firstErr := f.parseDate(flag, from)
	last, lastErr := f.parseDate(flag, to)
	if err = cmp.Or(firstErr, lastErr); err == nil && (last.Before(first) || last.After(first.AddDate(0, 0, maxDayCount))) {
		err = usageErrorf("%s: %q does not end within ten years after it begins", flag, text)
	}
	return first, last, err
}
