package instances

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/cumulus-solver/cumulus/internal/format/spreadsheet"
	"github.com/cumulus-solver/cumulus/internal/format/spreadsheet/worktime"
)

// WithColumns assigns roles to the columns of a CSV plan whose headers are not recognised. Each key
// is a header, and its value a role such as "name", "duration", "predecessors" or "resources".
func WithColumns(roles map[string]string) Option {
	return func(s *source) { s.plan.rolesByHeader = roles }
}

// WithIgnored ignores the columns of a CSV plan that have these headers.
func WithIgnored(headers ...string) Option {
	return func(s *source) { s.plan.options.Ignore = headers }
}

// WithStartDate sets the date of time 0 in a CSV plan, which is otherwise its earliest start. Times
// count the working days Monday to Friday.
func WithStartDate(date time.Time) Option {
	return func(s *source) { s.plan.options.Start = truncateToDate(date) }
}

// WithHolidays removes these dates from the working days of a CSV plan.
func WithHolidays(dates ...time.Time) Option {
	return func(s *source) { s.plan.options.Holidays = dates }
}

// WithStatusDate sets the date on which the remaining work of a CSV plan may start. A plan with
// progress requires it. The project gets a status time, and its tasks get baselines.
func WithStatusDate(date time.Time) Option {
	return func(s *source) { s.plan.options.StatusDate = truncateToDate(date) }
}

// WithAbsence makes a resource of a CSV plan unavailable from the first to the last date, both
// included. Each use adds an absence.
func WithAbsence(resource string, first, last time.Time) Option {
	return func(s *source) {
		s.plan.options.Absences = append(s.plan.options.Absences, spreadsheet.Absence{Resource: resource, From: truncateToDate(first), To: truncateToDate(last)})
	}
}

// truncateToDate returns midnight UTC of the date that t has in its own time zone.
func truncateToDate(t time.Time) time.Time { return worktime.FromDayNumber(worktime.ToDayNumber(t)) }

// A Report describes how a CSV plan was read.
type Report struct {
	// Unit is the unit of the project's times, such as "days" or "hours". It is empty if the plan
	// has none. A plan with half days is counted in hours.
	Unit string
	// Notes list the assumptions and the unused columns.
	Notes []string
}

// WithReport fills in a report if the file is a CSV plan.
func WithReport(report *Report) Option {
	return func(s *source) { s.plan.report = report }
}

type planSettings struct {
	rolesByHeader map[string]string
	options       spreadsheet.Options
	report        *Report
}

func (s *source) buildPlanOptions() (spreadsheet.Options, error) {
	options := s.plan.options
	options.Capacities = map[string]float64{}
	for name, capacity := range s.capacities {
		options.Capacities[name] = float64(capacity)
	}
	for _, header := range slices.Sorted(maps.Keys(s.plan.rolesByHeader)) {
		role, err := spreadsheet.ParseRole(s.plan.rolesByHeader[header])
		if err != nil {
			return options, err
		}
		options.Columns = append(options.Columns, spreadsheet.ColumnRole{Role: role, Header: header})
	}
	return options, nil
}

func (s *source) isPlan(text string) bool {
	options, err := s.buildPlanOptions()
	return err != nil || spreadsheet.IsCSV(text, options)
}

func parseCSV(b *projectBuilder) {
	options, err := b.buildPlanOptions()
	var plan *spreadsheet.Plan
	if err == nil {
		plan, err = spreadsheet.ReadCSV(b.text, options)
	}
	if err != nil {
		b.err = b.convertTableError(err)
		return
	}
	// The plan reader has already applied the capacities, scaled to percent where needed.
	b.Project, b.capacities = *plan.Project, nil
	if b.plan.report != nil {
		*b.plan.report = Report{Unit: plan.Clock.StepName(), Notes: plan.Notes}
	}
}

// convertTableError adds the file name and the line to an error of package spreadsheet.
func (s *source) convertTableError(err error) *Error {
	converted := &Error{File: s.name, Err: err}
	if tableErr, ok := errors.AsType[*spreadsheet.Error](err); ok {
		converted.Line, converted.Err = tableErr.Line, tableErr.Err
	}
	if errors.Is(err, spreadsheet.ErrNoHeader) {
		converted.Err = fmt.Errorf("%w: %w", ErrUnknownFormat, converted.Err)
	}
	return converted
}
