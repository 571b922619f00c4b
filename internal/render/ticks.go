package render

import (
	"html"
	"math"
	"strconv"
	"time"

	"github.com/cumulus-solver/cumulus/internal/format/spreadsheet/worktime"
)

// fullDateLayout must match formatDate in page.js.
const fullDateLayout = "Mon 2 Jan 2006"

// A tickScale is one granularity of the axis labels, such as days within months.
type tickScale struct {
	// minWidth is the minimum width of the axis at which the labels fit.
	minWidth float64
	// minorTicks generates the lower row of labels, and majorTicks the upper row.
	minorTicks, majorTicks tickGenerator
}

// A tickGenerator defers the cost of ticks until their scale is known to be displayed.
type tickGenerator func() []tick

// A tick labels the coordinate interval [from, to), or a point if from == to.
type tick struct {
	from, to float64
	text     string
}

// drawTicks draws each scale for the widths at which it is the finest that fits.
func (a axis) drawTicks() (header, grid markup) {
	scales := a.listNumericScales()
	if a.clock.Calendar != nil {
		scales = a.listDateScales()
	}
	scales[len(scales)-1].minWidth = 0
	maxWidth := float64(unlimitedWidth)
	for _, scale := range scales {
		if a.isWidthInRange(scale.minWidth, maxWidth) {
			scaleHeader, scaleGrid := a.drawScale(scale, maxWidth)
			header += a.showAtWidths(scale.minWidth, maxWidth, scaleHeader)
			grid += a.showAtWidths(scale.minWidth, maxWidth, scaleGrid)
		}
		maxWidth = min(maxWidth, scale.minWidth)
	}
	return header, grid
}

func (a axis) drawScale(scale tickScale, maxWidth float64) (header, grid markup) {
	var labels, lines []markup
	// The ends of the axis can cut an interval, so that its label needs more than scale.minWidth.
	addLabel := func(t tick, padding float64, label markup) {
		minWidth := (estimateWidth(t.text)*detailScale + padding) / (a.toFraction(t.to) - a.toFraction(t.from))
		if t.from < t.to && minWidth > scale.minWidth {
			label = a.showAtWidths(minWidth, maxWidth, label)
		}
		labels = append(labels, label)
	}
	for _, t := range scale.minorTicks() {
		x := a.toFraction(t.from)
		if t.from >= a.MinCoordinate {
			lines = append(lines, a.drawGridLine("grid", x))
			labels = append(labels, a.drawLine("edge", x, axisHeight-5, x, axisHeight))
		}
		if t.from == t.to && a.clock.Calendar != nil { // a centered label would cross the line of a major tick
			labels = append(labels, a.drawText("tick left", x, 3, axisHeight-8, t.text))
		} else {
			addLabel(t, 0, a.drawText("tick", (x+a.toFraction(t.to))/2, 0, axisHeight-8, t.text))
		}
	}
	for _, t := range scale.majorTicks() {
		x := a.toFraction(t.from)
		if t.from > a.MinCoordinate {
			lines = append(lines, a.drawGridLine("edge", x))
			labels = append(labels, a.drawLine("edge", x, 2, x, axisHeight))
		}
		// page.js moves the label within [x, data-end] to keep it in the viewport.
		addLabel(t, majorLabelPadding, formatMarkup(`<text class="period" x="%s" dx="4" y="14" data-end="%s">%s</text>`,
			a.formatX(x), a.formatX(a.toFraction(t.to)), html.EscapeString(t.text)))
	}
	return joinMarkup(labels), joinMarkup(lines)
}

// majorLabelPadding, in pixels, covers the offset of a major label and its bold font.
const majorLabelPadding = 16

// listRoundSteps returns 1, 2, 5, 10, 20 and so on, up to the first value >= limit.
func listRoundSteps(limit float64) []float64 {
	steps := []float64{1}
	for i := 0; steps[i] < limit; i++ {
		steps = append(steps, steps[i]*[...]float64{2, 2.5, 2}[i%3])
	}
	return steps
}

// listNumericScales returns the scales of an axis without a calendar, finest first.
func (a axis) listNumericScales() (scales []tickScale) {
	const labelGap = 22 // pixels
	stepsPerUnit := a.clock.StepsPerUnit()
	estimateTimeWidth := func(t int64) float64 { return estimateWidth(strconv.FormatInt(t/stepsPerUnit, 10)) }
	tickSpacing := labelGap + max(estimateTimeWidth(a.minTime), estimateTimeWidth(a.maxTime))
	unitLabel := func() []tick { return []tick{{a.MinCoordinate, a.MaxCoordinate, a.clock.Unit.String()}} }
	for _, step := range listRoundSteps(a.length() / float64(stepsPerUnit)) {
		step *= float64(stepsPerUnit)
		numbers := func() (ticks []tick) {
			for t := math.Ceil(a.MinCoordinate/step) * step; t <= a.MaxCoordinate; t += step {
				ticks = append(ticks, tick{t, t, a.clock.FormatNumber(int64(t))})
			}
			return ticks
		}
		scales = append(scales, tickScale{tickSpacing * a.length() / step, numbers, unitLabel})
	}
	return scales
}

// listDateScales returns the scales of an axis with a calendar, finest first. The factors are pixels per minor tick.
func (a axis) listDateScales() (scales []tickScale) {
	dayCount := a.length()
	hoursPerDay := a.clock.SecondsPer(worktime.Day) / 3600
	// Hours are displayed only if each day is wide enough for its date.
	minDayWidth := estimateWidth("Wed 28 May 2026")*detailScale + majorLabelPadding
	for _, hourStep := range []float64{1, 2, 4} {
		if a.clock.HasTimeOfDay() && hourStep < hoursPerDay {
			minWidth := max(46*hoursPerDay/hourStep, minDayWidth) * dayCount
			scales = append(scales, tickScale{minWidth, a.divideIntoHours(hourStep, hoursPerDay), a.divideIntoDays(fullDateLayout)})
		}
	}
	scales = append(scales,
		tickScale{54 * dayCount, a.divideIntoDays("Mon 2"), a.divideIntoMonths("January 2006", 1)},
		tickScale{17 * dayCount, a.divideIntoDays("2"), a.divideIntoMonths("Jan 2006", 1)},
		tickScale{20 * dayCount / 7, a.divideIntoWeeks("2"), a.divideIntoMonths("Jan 2006", 1)},
		tickScale{32 * dayCount / 30, a.divideIntoMonths("Jan", 1), a.divideIntoMonths("2006", 12)},
		tickScale{30 * dayCount / 91, a.divideIntoMonths("Jan", 3), a.divideIntoMonths("2006", 12)})
	noTicks := func() []tick { return nil }
	for _, yearStep := range listRoundSteps(dayCount / 365) {
		scales = append(scales, tickScale{40 * dayCount / 365 / yearStep, a.divideIntoMonths("2006", 12*int(yearStep)), noTicks})
	}
	return scales
}

func (a axis) firstDate() time.Time { return worktime.FromDayNumber(int64(a.MinCoordinate)) }

func (a axis) divideIntoDays(layout string) tickGenerator {
	return a.divideIntoPeriods(layout, a.firstDate(), 0, 1)
}

func (a axis) divideIntoWeeks(layout string) tickGenerator {
	daysSinceMonday := (int(a.firstDate().Weekday()) + 6) % 7
	return a.divideIntoPeriods(layout, a.firstDate().AddDate(0, 0, -daysSinceMonday), 0, 7)
}

func (a axis) divideIntoMonths(layout string, monthStep int) tickGenerator {
	monthIndex := a.firstDate().Year()*12 + int(a.firstDate().Month()) - 1
	start := time.Date(0, time.Month(monthIndex/monthStep*monthStep+1), 1, 0, 0, 0, 0, time.UTC)
	return a.divideIntoPeriods(layout, start, monthStep, 0)
}

// divideIntoPeriods generates periods of monthStep months plus dayStep days. A single day, month or year is labeled as
// an interval, and any other period at its first day.
func (a axis) divideIntoPeriods(layout string, start time.Time, monthStep, dayStep int) tickGenerator {
	isInterval := dayStep == 1 || monthStep == 1 || monthStep == 12
	return func() (ticks []tick) {
		for date := start; float64(worktime.ToDayNumber(date)) < a.MaxCoordinate; date = date.AddDate(0, monthStep, dayStep) {
			from := float64(worktime.ToDayNumber(date))
			if isInterval {
				ticks = append(ticks, tick{from, float64(worktime.ToDayNumber(date.AddDate(0, monthStep, dayStep))), date.Format(layout)})
			} else if from >= a.MinCoordinate {
				ticks = append(ticks, tick{from, from, date.Format(layout)})
			}
		}
		return ticks
	}
}

func (a axis) divideIntoHours(hourStep, hoursPerDay float64) tickGenerator {
	return func() (ticks []tick) {
		workStart := a.clock.ToDate(0, worktime.Start)
		for day := a.MinCoordinate; day < a.MaxCoordinate; day++ {
			for hour := 0.0; hour < hoursPerDay && a.clock.Calendar.IsWorkday(worktime.FromDayNumber(int64(day))); hour += hourStep {
				coordinate := day + hour/hoursPerDay
				ticks = append(ticks, tick{coordinate, coordinate, workStart.Add(time.Duration(hour) * time.Hour).Format("15:04")})
			}
		}
		return ticks
	}
}
