package worktime

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"
)

// A Clock converts a project's integer times to units and dates. Times count steps, and a Unit is
// an integer number of steps. The zero Clock formats times as plain integers.
type Clock struct {
	Rates
	// Unit is the display unit.
	Unit Unit
	// Calendar is nil if times have no dates. A Calendar requires a Unit.
	Calendar *Calendar

	stepsPerUnit int64
	stepName     string
}

// tolerance, in steps, covers floating-point error and the 15-digit precision of spreadsheets.
const tolerance = 1e-6

// IsInteger reports whether x is an integer within tolerance.
func IsInteger(x float64) bool { return math.Abs(x-math.Round(x)) < tolerance }

// SelectStep selects the first candidate step in which all amounts are integers. If there is none, it
// selects the last and reports false.
func (c *Clock) SelectStep(amounts []Amount) bool {
	for _, step := range c.listSteps() {
		c.stepsPerUnit, c.stepName = step.stepsPerUnit, step.name
		if !slices.ContainsFunc(amounts, func(a Amount) bool { return !IsInteger(c.ToSteps(a)) }) {
			return true
		}
	}
	return false
}

type step struct {
	stepsPerUnit int64
	name         string
}

// listSteps returns the candidate steps: the unit, finer units down to minutes, decimal fractions
// of the unit, and seconds.
func (c *Clock) listSteps() []step {
	steps := []step{{stepsPerUnit: 1}}
	addUnit := func(finerUnit Unit) {
		if ratio := c.SecondsPer(c.Unit) / c.SecondsPer(finerUnit); finerUnit < c.Unit && ratio >= 1 && IsInteger(ratio) {
			steps = append(steps, step{int64(math.Round(ratio)), finerUnit.String()})
		}
	}
	for finerUnit := Month; finerUnit >= Minute; finerUnit-- {
		addUnit(finerUnit)
	}
	for i, name := range []string{"tenths", "hundredths", "thousandths"} {
		switch {
		case c.Unit == Hour:
			name += " of an hour"
		case c.Unit != NoUnit:
			name += " of a " + c.Unit.SingularName()
		}
		steps = append(steps, step{int64(math.Pow10(i + 1)), name})
	}
	addUnit(Second)
	return steps
}

// StepsPerUnit is 1 unless the step is finer than the display unit.
func (c Clock) StepsPerUnit() int64 { return max(c.stepsPerUnit, 1) }

// StepName returns the plural name of the step, or "" if times have no unit.
func (c Clock) StepName() string { return cmp.Or(c.stepName, c.Unit.String()) }

// SetStepName restores the step from a name that [Clock.StepName] returned. An unknown name is stored
// without changing Unit.
func (c *Clock) SetStepName(name string) {
	c.stepName = name
	if unit := LookupUnit(name); unit != NoUnit {
		c.Unit = unit
		return
	}
	for unit := range Year + 1 {
		for _, step := range (&Clock{Rates: c.Rates, Unit: unit}).listSteps() {
			if step.name == name {
				c.Unit, c.stepsPerUnit = cmp.Or(unit, c.Unit), step.stepsPerUnit
			}
		}
	}
}

// ToSteps converts an amount to steps.
func (c Clock) ToSteps(a Amount) float64 { return c.Convert(c.Unit, a) * float64(c.StepsPerUnit()) }

// FormatNumber formats a time in the display unit, with enough decimals to distinguish adjacent
// steps.
func (c Clock) FormatNumber(t int64) string {
	stepsPerUnit := c.StepsPerUnit()
	if t%stepsPerUnit == 0 {
		return strconv.FormatInt(t/stepsPerUnit, 10)
	}
	decimals := len(strconv.FormatInt(stepsPerUnit, 10)) + 2
	return strings.TrimRight(strconv.FormatFloat(float64(t)/float64(stepsPerUnit), 'f', decimals, 64), "0")
}

// FormatDuration formats a time with its unit, as in "3.5 days".
func (c Clock) FormatDuration(t int64) string {
	switch {
	case c.Unit == NoUnit:
		return c.FormatNumber(t)
	case t == c.StepsPerUnit():
		return "1 " + c.Unit.SingularName()
	}
	return c.FormatNumber(t) + " " + c.Unit.String()
}

// toDays converts steps to working days.
func (c Clock) toDays(t int64) float64 {
	return c.Convert(Day, Amount{Value: float64(t), Unit: c.Unit}) / float64(c.StepsPerUnit())
}

// HasTimeOfDay reports whether a step can end within a day, so that dates need a time of day.
func (c Clock) HasTimeOfDay() bool { return !IsInteger(c.toDays(1)) || c.toDays(1) < 1 }

// HasDate reports whether time t has a date in the calendar.
func (c Clock) HasDate(t int64) bool {
	return c.Calendar != nil && c.Calendar.containsOffset(c.toDays(t))
}

// getDayStart returns the start of work in seconds after midnight: 8:00, or 0:00 if the working day
// would then end after midnight.
func (c Clock) getDayStart() float64 {
	const defaultDayStart = 8 * 3600
	if defaultDayStart+c.SecondsPer(Day) > secondsPerDay {
		return 0
	}
	return defaultDayStart
}

// IsWorkingTime reports whether the time of day of date is within the working hours, both limits included.
func (c Clock) IsWorkingTime(date time.Time) bool {
	elapsed := TimeOfDay(date).Seconds() - c.getDayStart()
	return 0 <= elapsed && elapsed <= c.SecondsPer(Day)
}

// An Edge selects the date for a time on the boundary between two working days: Start selects the
// start of the later day, and Finish the end of the earlier day.
type Edge bool

// The edges.
const (
	Start  Edge = false
	Finish Edge = true
)

// LocateDay returns the working day that contains time t, and the fraction of that day's working
// time before t.
func (c Clock) LocateDay(t int64, edge Edge) (day time.Time, fraction float64) {
	const epsilon = 1e-9 // days; smaller than a step, and larger than the rounding error
	days := c.toDays(t)
	index := math.Floor(days + epsilon)
	if edge == Finish {
		index = math.Ceil(days-epsilon) - 1
	}
	return c.Calendar.DateAt(int64(index)), days - index
}

// ToDate converts a time to a date, with a time of day if [Clock.HasTimeOfDay] is true.
func (c Clock) ToDate(t int64, edge Edge) time.Time {
	day, fraction := c.LocateDay(t, edge)
	if !c.HasTimeOfDay() {
		return day
	}
	return day.Add(time.Duration(math.Round(c.getDayStart()+fraction*c.SecondsPer(Day))) * time.Second)
}

// DateLayout returns the layout for [time.Time.Format].
func (c Clock) DateLayout() string {
	switch {
	case !c.HasTimeOfDay():
		return time.DateOnly
	case IsInteger(c.toDays(1) * c.SecondsPer(Day) / 60):
		return "2006-01-02 15:04"
	}
	return time.DateTime
}

// FormatTime formats a time as a date if there is a calendar, and otherwise as a number.
func (c Clock) FormatTime(t int64, edge Edge) string {
	if c.Calendar == nil {
		return c.FormatNumber(t)
	}
	return c.ToDate(t, edge).Format(c.DateLayout())
}

// ToOffset returns the working time from the calendar's start to date. If date is at midnight, it is
// treated as a date without a time, and edge selects the start or the end of that day.
func (c Clock) ToOffset(date time.Time, edge Edge) Amount {
	offset := Amount{Value: float64(c.Calendar.IndexOf(date)), Unit: Day}
	sinceMidnight := TimeOfDay(date).Seconds()
	switch {
	case !c.Calendar.IsWorkday(date):
	case c.HasTimeOfDay() && sinceMidnight > 0:
		offset.Value += min(max(sinceMidnight-c.getDayStart(), 0)/c.SecondsPer(Day), 1)
	case edge == Finish:
		offset.Value++
	}
	return offset
}
