// Package chart draws a schedule as a Gantt chart: an SVG image, or a self-contained HTML page with
// zoom and filters. The command cumulus solve --chart draws the same chart.
package chart

import (
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/cumulus-solver/cumulus/internal/format/spreadsheet"
	"github.com/cumulus-solver/cumulus/internal/format/spreadsheet/worktime"
	"github.com/cumulus-solver/cumulus/internal/render"
	"github.com/cumulus-solver/cumulus/project"
)

// A Chart is a schedule with display options. Only Project and Schedule are required.
type Chart struct {
	Project  *project.Project
	Schedule *project.Schedule
	// Title and Caption appear above the chart.
	Title, Caption string

	// Unit is the unit of the project's times, such as "hours" or "days", if Project.Unit is empty.
	// A day has 8 working hours.
	Unit string
	// Start is the date of time 0. If it is set, the chart shows dates, and the default unit is
	// days.
	Start time.Time
	// Workdays defaults to Monday to Friday. Holidays are additional non-working days.
	Workdays []time.Weekday
	Holidays []time.Time
}

// WriteSVG writes the chart as an SVG file. It returns an error if the schedule is invalid for the
// project.
func (c Chart) WriteSVG(w io.Writer) error { return c.validateAndWrite(w, render.Chart.WriteSVG) }

// WriteHTML writes the chart as a page with a table of the tasks. It returns an error if the
// schedule is invalid for the project.
func (c Chart) WriteHTML(w io.Writer) error { return c.validateAndWrite(w, render.Chart.WriteHTML) }

func (c Chart) validateAndWrite(w io.Writer, writeChart func(render.Chart, io.Writer) error) error {
	if c.Project == nil {
		return errors.New("cannot draw a chart with no project")
	}
	if err := c.Project.Check(c.Schedule); err != nil {
		return err
	}
	options := spreadsheet.Options{Unit: worktime.LookupUnit(c.Unit), Start: c.Start, Holidays: c.Holidays}
	if c.Unit != "" && options.Unit == worktime.NoUnit {
		return fmt.Errorf("invalid Unit %q: expected minutes, hours, days, weeks or months", c.Unit)
	}
	for _, day := range c.Workdays {
		if day < time.Sunday || day > time.Saturday {
			return fmt.Errorf("invalid value %d in Workdays: expected 0 to 6", day)
		}
		options.Workdays[day] = true
	}
	scheduledPlan := spreadsheet.FromProject(c.Project, options).WithSchedule(c.Project.Complete(c.Schedule))
	return writeChart(render.Chart{Title: c.Title, Caption: c.Caption, ScheduledPlan: scheduledPlan}, w)
}
