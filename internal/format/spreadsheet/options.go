package spreadsheet

import (
	"time"

	"github.com/cumulus-solver/cumulus/internal/format/spreadsheet/worktime"
)

// Options resolve what a table does not specify. Each has a command-line flag, which error messages
// name.
type Options struct {
	// Sheet is the name of the workbook sheet that lists the tasks.
	Sheet string
	// Columns override the roles that are inferred from headers.
	Columns []ColumnRole
	// Ignore lists the columns and the sheets of absences that are preserved but not interpreted.
	Ignore []string
	// Capacities are in units of each resource, and override those in the table.
	Capacities map[string]float64
	Summaries  SummaryMode
	// People are the tables of another file, which replace the plan's own tables of people.
	People []Table

	// Unit applies to numbers without a unit.
	Unit worktime.Unit
	worktime.Rates
	DateOrder worktime.Order
	// Start is the date of time 0. The zero value selects the earliest start in the table.
	Start    time.Time
	Workdays worktime.Workdays
	Holidays []time.Time
	// StatusDate is the date on which the remaining work may start. A plan with progress requires it.
	StatusDate time.Time
	// Absences add to those in the tables.
	Absences []Absence
}

// A ColumnRole assigns a role to a column. Header is the column's header, or its number from 1.
type ColumnRole struct {
	Role   Role
	Header string
}

// A SummaryMode states whether a table has summary rows.
type SummaryMode uint8

// The summary modes. AutoSummaries infers the mode from durations and links.
const (
	AutoSummaries SummaryMode = iota
	WithSummaries
	NoSummaries
	// SummariesAbove and SummariesBelow also give the position of a summary relative to its rows.
	SummariesAbove
	SummariesBelow
)

// getRates returns o.Rates, with DaysPerWeek defaulting to the number of workdays.
func (o Options) getRates() worktime.Rates {
	rates := o.Rates
	if rates.DaysPerWeek == 0 {
		rates.DaysPerWeek = float64(o.Workdays.Count())
	}
	return rates
}

// initCalendar sets the clock's calendar, and defaults its unit to days.
func (o Options) initCalendar(clock *worktime.Clock, start time.Time) {
	clock.Calendar = worktime.NewCalendar(start, o.Workdays, o.Holidays)
	if clock.Unit == worktime.NoUnit {
		clock.Unit = worktime.Day
	}
}
