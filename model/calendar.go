package model

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"sort"
)

// A Calendar constrains a task that pauses during breaks. If the literal If holds, then Origin +
// Duration = End, and Work is the time in [Origin, End) outside the breaks. Unless Duration is 0,
// Origin and End - 1 also lie outside the breaks. The zero If always holds.
//
// This is the calendar constraint of Kreter, Schutt and Stuckey (2015). A decomposition needs
// several clauses per task and break.
type Calendar struct {
	Name     string `json:"Name"`
	Origin   Var    `json:"Origin"`
	Duration Var    `json:"Duration"`
	End      Var    `json:"End"`
	Work     Var    `json:"Work"`
	// Breaks may be shared by any number of calendars.
	Breaks Breaks `json:"Breaks"`
	If     Lit    `json:"If"`
}

// A Break is an interval [From, To) without work.
type Break struct {
	From int64 `json:"From"`
	To   int64 `json:"To"`
	// Before is the total length of all earlier breaks.
	Before int64 `json:"Before"`
}

// Breaks is a sorted list of breaks that neither overlap nor touch. Build it with [Breaks.Add].
type Breaks []Break

// Add returns b with the break [from, to), merged with the last break if they overlap or touch. Add
// breaks in increasing order of from. As with append, the result may share memory with b.
func (b Breaks) Add(from, to int64) Breaks {
	last := len(b) - 1
	switch {
	case from >= to:
		return b
	case last >= 0 && b[last].From <= from && from <= b[last].To:
		b[last].To = max(b[last].To, to)
		return b
	}
	return append(b, Break{From: from, To: to, Before: b.prefixLength(len(b))})
}

// prefixLength returns the total length of the first k breaks.
func (b Breaks) prefixLength(k int) int64 {
	if k == 0 {
		return 0
	}
	return b[k-1].Before + b[k-1].To - b[k-1].From
}

// Within returns the breaks that overlap [from, to).
func (b Breaks) Within(from, to int64) []Break {
	later := b[b.countEnded(from):]
	return later[:sort.Search(len(later), func(k int) bool { return later[k].From >= to })]
}

// countEnded returns the number of breaks that end at or before time.
func (b Breaks) countEnded(time int64) int {
	return sort.Search(len(b), func(k int) bool { return b[k].To > time })
}

// At returns the break that contains time, and whether there is one.
func (b Breaks) At(time int64) (Break, bool) {
	if k := b.countEnded(time); k < len(b) && b[k].From <= time {
		return b[k], true
	}
	return Break{}, false
}

// toWorkTime converts time to working time, which does not advance during breaks.
func (b Breaks) toWorkTime(time int64) int64 {
	k := b.countEnded(time)
	if k < len(b) {
		return min(time, b[k].From) - b[k].Before
	}
	return time - b.prefixLength(k)
}

// fromWorkTime returns the earliest time whose working time is workTime.
func (b Breaks) fromWorkTime(workTime int64) int64 {
	k := sort.Search(len(b), func(k int) bool { return b[k].From-b[k].Before >= workTime })
	if k < len(b) {
		return workTime + b[k].Before
	}
	return workTime + b.prefixLength(k)
}

// Work returns the time in [origin, end) that lies outside the breaks.
func (b Breaks) Work(origin, end int64) int64 { return b.toWorkTime(end) - b.toWorkTime(origin) }

// End returns the earliest time at which work that starts at origin is complete.
func (b Breaks) End(origin, work int64) int64 {
	if work == 0 {
		return origin
	}
	return b.fromWorkTime(b.toWorkTime(origin) + work)
}

// Origin returns the latest start at which work is complete by end.
func (b Breaks) Origin(end, work int64) int64 {
	if work == 0 {
		return end
	}
	return b.fromWorkTime(b.toWorkTime(end)-work+1) - 1
}

func (c Calendar) check(a Assignment, index int) error {
	origin, end, work := a[c.Origin], a[c.End], a[c.Work]
	var detail string
	switch {
	case !a.Holds(c.If):
		return nil
	case origin+a[c.Duration] != end:
		detail = fmt.Sprintf("the origin is %d and the duration %d, but the end is %d", origin, a[c.Duration], end)
	case c.Breaks.Work(origin, end) != work:
		detail = fmt.Sprintf("the working time is %d from %d to %d, but the work is %d", c.Breaks.Work(origin, end), origin, end, work)
	case c.Breaks.End(origin, work) != end || c.Breaks.Origin(end, work) != origin:
		detail = fmt.Sprintf("the work from %d to %d starts or ends in a break", origin, end)
	default:
		return nil
	}
	return &Violation{Kind: BrokenCalendar, Index: index, Name: c.Name, detail: detail}
}

func (m *Model) validateCalendars() error {
	// Many calendars share one slice of breaks, which is validated once.
	type sliceKey struct {
		first *Break
		count int
	}
	isValidated := map[sliceKey]bool{}
	for i, c := range m.Calendars {
		err := m.validateCalendar(c)
		if err == nil && len(c.Breaks) > 0 {
			key := sliceKey{&c.Breaks[0], len(c.Breaks)}
			if !isValidated[key] {
				err = c.Breaks.validate()
				isValidated[key] = true
			}
		}
		if err != nil {
			return fmt.Errorf("%s: %w", formatLabel("calendar", c.Name, i), err)
		}
	}
	return nil
}

func (m *Model) validateCalendar(c Calendar) error {
	if slices.Contains([]Var{c.Origin, c.Duration, c.End, c.Work}, 0) {
		return errors.New("the origin, the duration, the end and the work must all be given")
	}
	return cmp.Or(m.validateVar(c.Origin), m.validateVar(c.End), m.validateNonNegative("duration", c.Duration),
		m.validateNonNegative("work", c.Work), m.validateLit(c.If))
}

func (b Breaks) validate() error {
	for k, interval := range b {
		switch {
		case interval.From < -MaxValue/2 || interval.To > MaxValue/2:
			return fmt.Errorf("the break [%d, %d) exceeds the limit of ±%d", interval.From, interval.To, int64(MaxValue/2))
		case interval.From >= interval.To || k > 0 && (interval.From <= b[k-1].To || interval.Before != b.prefixLength(k)) || b[0].Before != 0:
			return fmt.Errorf("the break [%d, %d) is empty, out of order or has a wrong Before: use Breaks.Add, in increasing order", interval.From, interval.To)
		}
	}
	return nil
}
