package worktime

import (
	"fmt"
	"slices"
	"sort"
	"strings"
	"time"
)

const (
	secondsPerDay = 24 * 60 * 60
	// maxYear is the last year that spreadsheets support.
	maxYear = 9999
)

// Workdays marks the working days by [time.Weekday]. The zero value means Monday to Friday.
type Workdays [7]bool

// EveryDay is a week without days off.
var EveryDay = Workdays{true, true, true, true, true, true, true}

// ParseWorkdays reads days and ranges of days, such as "mon-fri" or "sun-wed,sat".
func ParseWorkdays(text string) (days Workdays, err error) {
	for part := range strings.SplitSeq(Fold(text), ",") {
		from, to, isRange := strings.Cut(part, "-")
		if !isRange {
			to = from
		}
		first, isFirstValid := weekdaysByName()[strings.TrimSpace(from)]
		last, isLastValid := weekdaysByName()[strings.TrimSpace(to)]
		if !isFirstValid || !isLastValid {
			return days, fmt.Errorf("%q is not a day or a range of days, such as mon-fri or sat", part)
		}
		for days[first] = true; first != last; days[first] = true {
			first = (first + 1) % 7
		}
	}
	return days, nil
}

// String lists the working days as [ParseWorkdays] reads them.
func (w Workdays) String() string {
	var names []string
	for day, isWorkday := range w.orDefault() {
		if isWorkday {
			names = append(names, strings.ToLower(time.Weekday(day).String()[:3]))
		}
	}
	return strings.Join(names, ",")
}

func (w Workdays) orDefault() Workdays {
	if w == (Workdays{}) {
		return Workdays{false, true, true, true, true, true, false}
	}
	return w
}

// Count is the number of working days in a week.
func (w Workdays) Count() (count int64) {
	for _, isWorkday := range w.orDefault() {
		if isWorkday {
			count++
		}
	}
	return count
}

// A Calendar numbers the working days. Day 0 is the first on or after its start.
type Calendar struct {
	workdays Workdays
	// holidays are the sorted day numbers of the holidays that fall on workdays.
	holidays []int64
	origin   int64
}

// NewCalendar returns a calendar that begins on the date of start.
func NewCalendar(start time.Time, workdays Workdays, holidays []time.Time) *Calendar {
	c := &Calendar{workdays: workdays.orDefault()}
	for _, holiday := range holidays {
		if c.workdays[holiday.Weekday()] {
			c.holidays = append(c.holidays, ToDayNumber(holiday))
		}
	}
	slices.Sort(c.holidays)
	c.holidays = slices.Compact(c.holidays)
	c.origin = c.countWorkdaysBefore(ToDayNumber(start))
	return c
}

// Workdays returns the working days of the week.
func (c *Calendar) Workdays() Workdays { return c.workdays }

// ToDayNumber returns the number of days from 1970-01-01 to the date of t in its own time zone.
func ToDayNumber(t time.Time) int64 {
	year, month, day := t.Date()
	return time.Date(year, month, day, 0, 0, 0, 0, time.UTC).Unix() / secondsPerDay
}

// FromDayNumber is the inverse of [ToDayNumber], and returns midnight UTC.
func FromDayNumber(number int64) time.Time { return time.Unix(number*secondsPerDay, 0).UTC() }

// epochSunday is the day from which working days are counted. 1970 began on a Thursday.
const epochSunday = -4 - 7*200_000

// countWorkdaysBefore counts the working days from epochSunday up to, but excluding, day.
func (c *Calendar) countWorkdaysBefore(day int64) int64 {
	days := day - epochSunday
	count := days / 7 * c.workdays.Count()
	for _, isWorkday := range c.workdays[:days%7] {
		if isWorkday {
			count++
		}
	}
	holidayCount, _ := slices.BinarySearch(c.holidays, day)
	return count - int64(holidayCount)
}

// IndexOf returns the index of the first working day on or after date.
func (c *Calendar) IndexOf(date time.Time) int64 {
	return c.countWorkdaysBefore(ToDayNumber(date)) - c.origin
}

// IsWorkday reports whether the date is a working day.
func (c *Calendar) IsWorkday(date time.Time) bool {
	day := ToDayNumber(date)
	return c.countWorkdaysBefore(day+1) > c.countWorkdaysBefore(day)
}

// The range of supported day numbers: from 1900 to the end of maxYear.
const minDayNumber, maxDayNumber = -25_567, 2_932_896

// DateAt returns the working day with the given index.
func (c *Calendar) DateAt(index int64) time.Time {
	// The day is no earlier than its week without any holidays, and no later than its week after all of them.
	count, daysPerWeek := c.origin+index, c.workdays.Count()
	minDay := min(max(epochSunday+count/daysPerWeek*7, minDayNumber), maxDayNumber)
	maxDay := min(epochSunday+(count+int64(len(c.holidays)))/daysPerWeek*7+7, maxDayNumber)
	offset := sort.Search(int(max(maxDay-minDay, 0)), func(offset int) bool { return c.countWorkdaysBefore(minDay+int64(offset)+1) > count })
	return FromDayNumber(minDay + int64(offset))
}

// containsOffset reports whether an offset in working days is within the supported dates.
func (c *Calendar) containsOffset(days float64) bool {
	return float64(c.countWorkdaysBefore(minDayNumber)-c.origin) < days && days < float64(c.countWorkdaysBefore(maxDayNumber)-c.origin)
}
