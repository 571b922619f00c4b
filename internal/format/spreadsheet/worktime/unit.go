package worktime

import (
	"cmp"
	"strings"
	"sync"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// A Unit is a unit of working time. Finer units are smaller.
type Unit uint8

// The units. A number without one has NoUnit.
const (
	NoUnit Unit = iota
	Second
	Minute
	Hour
	Day
	Week
	Month
	Year
)

// unitNames lists each unit's names in English, German, French and Spanish, normalized by [Fold].
// It omits the ambiguous "m" (minutes or months) and "s" (seconds or weeks).
var unitNames = [...]string{
	Second: "second seconds sec secs sekunde sekunden seconde secondes segundo segundos",
	Minute: "minute minutes min mins minuten minuto minutos",
	Hour:   "hour hours h hr hrs std stunde stunden heure heures hora horas",
	Day: "day days d dy dys wd workday workdays t tag tage tagen arbeitstag arbeitstage werktage " +
		"j jr jrs jour jours dia dias",
	Week:  "week weeks w wk wks wo woche wochen sm sem sems semaine semaines semana semanas",
	Month: "month months mo mon mons mos mth mths monat monate monaten mois mes meses",
	Year:  "year years y yr yrs jahr jahre annee annees ans ano anos",
}

var unitsByName = sync.OnceValue(func() map[string]Unit { return indexNames[Unit](unitNames[:]) })

// indexNames maps each space-separated name in lists[i] to i.
func indexNames[T ~uint8 | ~int](lists []string) map[string]T {
	index := map[string]T{}
	for i, list := range lists {
		for name := range strings.FieldsSeq(list) {
			index[name] = T(i)
		}
	}
	return index
}

// LookupUnit returns the unit with a name such as "wks" or "Tage", or NoUnit.
func LookupUnit(name string) Unit { return unitsByName()[strings.TrimSuffix(Fold(name), ".")] }

// SingularName is the unit's English name.
func (u Unit) SingularName() string {
	name, _, _ := strings.Cut(unitNames[u], " ")
	return name
}

// String is the unit's English name in the plural, and empty for NoUnit.
func (u Unit) String() string {
	if u == NoUnit {
		return ""
	}
	return u.SingularName() + "s"
}

// Fold converts text to lower case, and removes accents and full-width forms.
func Fold(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.Is(unicode.Mn, r) {
			return -1
		}
		return unicode.ToLower(r)
	}, norm.NFKD.String(text))
}

// Rates convert between units. A zero field selects the default.
type Rates struct{ HoursPerDay, DaysPerWeek float64 }

// These are the defaults of the common planning tools.
const (
	defaultHoursPerDay = 8
	defaultDaysPerWeek = 5
	weeksPerMonth      = 4
)

// SecondsPer returns the working seconds in one unit.
func (r Rates) SecondsPer(u Unit) float64 {
	day := 3600 * cmp.Or(r.HoursPerDay, defaultHoursPerDay)
	week := day * cmp.Or(r.DaysPerWeek, defaultDaysPerWeek)
	month := week * weeksPerMonth
	return [...]float64{NoUnit: 1, Second: 1, Minute: 60, Hour: 3600, Day: day, Week: week, Month: month, Year: 12 * month}[u]
}

// Convert returns the value of a in unit. An amount without a unit is returned unchanged.
func (r Rates) Convert(unit Unit, a Amount) float64 {
	if a.Unit == NoUnit || a.Unit == unit {
		return a.Value
	}
	return a.Value * r.SecondsPer(a.Unit) / r.SecondsPer(unit)
}
