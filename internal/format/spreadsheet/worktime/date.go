package worktime

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/cumulus-solver/cumulus/internal/sys/input"
)

// An Order specifies whether the day or the month comes first in a date such as 3/2/26.
type Order uint8

// The orders.
const (
	UnknownOrder Order = iota
	DayFirst
	MonthFirst
)

// A Date holds both interpretations of a date string. An invalid interpretation is the zero time.
// Local times are stored as UTC, without conversion.
type Date struct {
	dayFirst, monthFirst time.Time
	// isDotted marks a date such as 3.2.26, whose default order is DayFirst.
	isDotted bool
}

var (
	monthNames = []string{
		1: "jan january januar janv janvier ene enero", "feb february februar fev fevr fevrier febrero",
		"mar march marz mrz mars marzo", "apr april avr avril abr abril", "may mai mayo",
		"jun june juni juin junio", "jul july juli juil juillet julio", "aug august aou aout ago agosto",
		"sep sept september septembre septiembre", "oct october okt oktober octobre octubre",
		"nov november novembre noviembre", "dec december dez dezember decembre dic diciembre",
	}
	weekdayNames = []string{
		"sun sunday so son sonntag dim dimanche dom domingo", "mon monday mo montag lun lundi lunes",
		"tue tues tuesday di die dienstag mar mardi martes", "wed wednesday mi mit mittwoch mer mercredi mie miercoles",
		"thu thur thurs thursday do don donnerstag jeu jeudi jue jueves", "fri friday fr fre freitag ven vendredi vie viernes",
		"sat saturday sa sam samstag samedi sab sabado",
	}
	monthsByName   = sync.OnceValue(func() map[string]time.Month { return indexNames[time.Month](monthNames) })
	weekdaysByName = sync.OnceValue(func() map[string]time.Weekday { return indexNames[time.Weekday](weekdayNames) })
	// Primavera writes "A" after an actual date.
	ignoredTokens = []string{"a", "de", "del", "of", "st", "nd", "rd", "th", "er", "uhr"}

	// meridiemReplacer maps the usual spellings of AM and PM, as [Fold] leaves them, to "am" and "pm".
	meridiemReplacer = sync.OnceValue(func() *strings.Replacer {
		var pairs []string
		for _, names := range []string{
			"a.m./p.m.", "a. m./p. m.", "π.μ./μ.μ.", "πμ/μμ", "vorm./nachm.", "dop./odp.", "上午/下午", "午前/午後", "오전/오후", "ص/م", "ÖÖ/ÖS",
		} {
			am, pm, _ := strings.Cut(Fold(names), "/")
			pairs = append(pairs, " "+am, " am", " "+pm, " pm")
			if strings.Contains(am, ".") {
				pairs = append(pairs, am, " am", pm, " pm")
			}
		}
		return strings.NewReplacer(pairs...)
	})
	timeOfDayPattern = input.NewPattern(`(?: ([ap])m ?|[t ])(\d\d?):(\d\d)(?::(\d\d)(?:\.\d+)?)? *(?:([ap])\.?m\b)? ?(?:z|utc|[-+]\d\d:?\d\d)?`)
	fullHourPattern  = input.NewPattern(` (\d\d?) *([ap]m)$`)
	dateTokenPattern = input.NewPattern(`\d+|[^\d\s.,/'*-]+`)
)

// ParseDate reads a date, with or without a weekday and a time, in English, German, French or Spanish.
func ParseDate(text string) (date Date, ok bool) {
	const maxLength = 60 // bytes
	if len(text) > maxLength {
		return Date{}, false
	}
	if day, err := time.Parse(time.DateOnly, text); err == nil {
		return Date{dayFirst: day, monthFirst: day}, true
	}
	text, sinceMidnight := cutTime(Fold(text))
	var numbers, names []string
	for _, token := range dateTokenPattern().FindAllString(text, -1) {
		if '0' <= token[0] && token[0] <= '9' {
			numbers = append(numbers, token)
		} else if !slices.Contains(ignoredTokens, token) {
			names = append(names, token)
		}
	}
	switch {
	case len(numbers) == 2 && len(names) > 0:
		date = newDateWithMonth(numbers, monthsByName()[names[len(names)-1]])
		names = names[:len(names)-1]
	case len(numbers) == 3:
		date = newNumericDate(numbers, strings.Count(text, ".") >= 2 && !strings.Contains(text, "/"))
	}
	for _, name := range names {
		weekday, known := weekdaysByName()[name]
		if !known {
			return Date{}, false
		}
		date = date.filterByWeekday(weekday)
	}
	for _, candidate := range []*time.Time{&date.dayFirst, &date.monthFirst} {
		if !candidate.IsZero() {
			*candidate, ok = candidate.Add(sinceMidnight), true
		}
	}
	return date, ok
}

func cutTime(text string) (rest string, sinceMidnight time.Duration) {
	normalized := fullHourPattern().ReplaceAllString(meridiemReplacer().Replace(text), " $1:00 $2")
	match := timeOfDayPattern().FindStringSubmatch(normalized)
	if match == nil {
		return text, 0
	}
	hour, meridiem := toInt(match[2]), match[1]+match[5]
	if meridiem != "" {
		hour %= 12
	}
	if meridiem == "p" {
		hour += 12
	}
	seconds := (hour*60+toInt(match[3]))*60 + toInt(match[4])
	return strings.Replace(normalized, match[0], " ", 1), time.Duration(seconds) * time.Second
}

// TimeOfDay returns the time from midnight to date.
func TimeOfDay(date time.Time) time.Duration { return date.Sub(FromDayNumber(ToDayNumber(date))) }

func toInt(digits string) int {
	value, _ := strconv.Atoi(digits)
	return value
}

func newDateWithMonth(numbers []string, month time.Month) Date {
	if len(numbers[0]) == 4 {
		slices.Reverse(numbers)
	}
	day := makeDate(numbers[1], int(month), toInt(numbers[0]))
	return Date{dayFirst: day, monthFirst: day}
}

// newNumericDate interprets three numbers as year-month-day if the first has four digits, and
// otherwise in both orders.
func newNumericDate(numbers []string, isDotted bool) Date {
	first, second := toInt(numbers[0]), toInt(numbers[1])
	if len(numbers[0]) == 4 {
		day := makeDate(numbers[0], second, toInt(numbers[2]))
		return Date{dayFirst: day, monthFirst: day}
	}
	return Date{dayFirst: makeDate(numbers[2], second, first), monthFirst: makeDate(numbers[2], first, second), isDotted: isDotted}
}

// makeDate returns the zero time for an invalid date. A two-digit year is in the range 1970 to
// 2069.
func makeDate(yearDigits string, month, day int) time.Time {
	year := toInt(yearDigits)
	if len(yearDigits) == 2 {
		year = 1970 + (year+30)%100
	}
	date := time.Date(year, time.Month(month), day, 0, 0, 0, 0, time.UTC)
	if year < 1900 || year > maxYear || int(date.Month()) != month || date.Day() != day {
		return time.Time{}
	}
	return date
}

// filterByWeekday discards one interpretation if only the other falls on weekday.
func (d Date) filterByWeekday(weekday time.Weekday) Date {
	if d.dayFirst.IsZero() || d.monthFirst.IsZero() {
		return d
	}
	switch dayFirstMatches, monthFirstMatches := d.dayFirst.Weekday() == weekday, d.monthFirst.Weekday() == weekday; {
	case dayFirstMatches && !monthFirstMatches:
		d.monthFirst = time.Time{}
	case monthFirstMatches && !dayFirstMatches:
		d.dayFirst = time.Time{}
	}
	return d
}

// ParseSerial parses a date from 2000 to 2099 that is stored as a number: 46083 or 20260302.
func ParseSerial(text string) (Date, bool) {
	const year2000, year2100 = 36526, 73051
	if day, err := time.Parse("20060102", text); err == nil && day.Year()/100 == 20 {
		return Date{dayFirst: day, monthFirst: day}, true
	}
	serial, err := strconv.ParseFloat(text, 64)
	if err != nil || !(year2000 <= serial && serial < year2100) {
		return Date{}, false
	}
	day := time.Date(1899, 12, 30, 0, 0, 0, 0, time.UTC).Add(time.Duration(serial * float64(24*time.Hour))).Round(time.Second)
	return Date{dayFirst: day, monthFirst: day}, true
}

// Order returns the only order in which the date is valid, or UnknownOrder.
func (d Date) Order() Order {
	switch {
	case d.monthFirst.IsZero():
		return DayFirst
	case d.dayFirst.IsZero():
		return MonthFirst
	}
	return UnknownOrder
}

// Resolve returns the date in the given order. It fails if the date contradicts the order, or is
// ambiguous without one.
func (d Date) Resolve(order Order) (time.Time, error) {
	const verboseLayout = "2 January 2006 (2006-01-02)"
	switch impliedOrder := d.Order(); {
	case impliedOrder != UnknownOrder && order != UnknownOrder && impliedOrder != order:
		return time.Time{}, fmt.Errorf("has its day and month in another order than --date-order or the other dates; write it as %s",
			d.getValidDate().Format(time.DateOnly))
	case impliedOrder != UnknownOrder || order == DayFirst || order == UnknownOrder && d.isDotted || d.dayFirst.Equal(d.monthFirst):
		return d.getValidDate(), nil
	case order == MonthFirst:
		return d.monthFirst, nil
	}
	return time.Time{}, fmt.Errorf("may be %s or %s; pass --date-order dmy or mdy",
		d.dayFirst.Format(verboseLayout), d.monthFirst.Format(verboseLayout))
}

func (d Date) getValidDate() time.Time {
	if d.dayFirst.IsZero() {
		return d.monthFirst
	}
	return d.dayFirst
}
