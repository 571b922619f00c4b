package render

import (
	"math"

	"github.com/cumulus-solver/cumulus/internal/format/spreadsheet/worktime"
)

// An axis maps times to horizontal positions. With a calendar it is linear in calendar days, including days off.
type axis struct {
	canvas
	clock worktime.Clock
	// minTime and maxTime are the ends of the axis, in time steps.
	minTime, maxTime int64
	// MinCoordinate and MaxCoordinate are the ends in days since 1970 with a calendar, and otherwise in time steps.
	MinCoordinate, MaxCoordinate float64
	// coordinates caches the calendar conversions of toCoordinate.
	coordinates map[timeEdge]float64
}

type timeEdge struct {
	time int64
	edge worktime.Edge
}

const axisHeight = 40

// chooseOrigin returns 0 unless an axis from 0 to end would be mostly empty before start.
func chooseOrigin(start, end int64) int64 {
	if 0 < start && start <= end/2 {
		return 0
	}
	return start
}

func newAxis(c canvas, clock worktime.Clock, start, end int64) axis {
	origin := chooseOrigin(start, end)
	a := axis{canvas: c, clock: clock, minTime: origin, maxTime: max(end, origin+1), coordinates: map[timeEdge]float64{}}
	a.MinCoordinate, a.MaxCoordinate = a.toCoordinate(a.minTime, worktime.Start), a.toCoordinate(a.maxTime, worktime.Finish)
	if clock.Calendar != nil {
		a.MinCoordinate, a.MaxCoordinate = math.Floor(a.MinCoordinate), math.Ceil(a.MaxCoordinate-1e-6)
	}
	return a
}

// length is the extent of the axis in coordinates.
func (a axis) length() float64 { return a.MaxCoordinate - a.MinCoordinate }

func (a axis) toCoordinate(t int64, edge worktime.Edge) float64 {
	if a.clock.Calendar == nil {
		return float64(t)
	}
	key := timeEdge{t, edge}
	coordinate, isCached := a.coordinates[key]
	if !isCached {
		day, fraction := a.clock.LocateDay(t, edge)
		coordinate = float64(worktime.ToDayNumber(day)) + fraction
		a.coordinates[key] = coordinate
	}
	return coordinate
}

// toFraction maps a coordinate to [0, 1].
func (a axis) toFraction(coordinate float64) float64 {
	return min(max((coordinate-a.MinCoordinate)/a.length(), 0), 1)
}

// toX maps a time to [0, 1]. A time outside the axis maps to the nearer end.
func (a axis) toX(t int64, edge worktime.Edge) float64 {
	switch {
	case t < a.minTime:
		return 0
	case t > a.maxTime:
		return 1
	}
	return a.toFraction(a.toCoordinate(t, edge))
}

// drawInterval draws a rectangle over the time interval [from, to).
func (a axis) drawInterval(class string, from, to int64, top, height float64) markup {
	return a.drawRect(class, a.toX(from, worktime.Start), a.toX(to, worktime.Finish), top, height)
}

// drawDaysOff shades the non-working days, at the zoom levels where a day is visible.
func (a axis) drawDaysOff() markup {
	const minDayWidth = 4 // pixels
	minWidth := minDayWidth * a.length()
	if a.clock.Calendar == nil || !a.isWidthInRange(minWidth, unlimitedWidth) {
		return ""
	}
	isDayOff := func(day float64) bool {
		return day < a.MaxCoordinate && !a.clock.Calendar.IsWorkday(worktime.FromDayNumber(int64(day)))
	}
	var stripes []markup
	for day := a.MinCoordinate; day < a.MaxCoordinate; day++ {
		from := a.toFraction(day)
		for isDayOff(day) {
			day++
		}
		if width := a.toFraction(day) - from; width > 0 {
			stripes = append(stripes, formatMarkup(`<rect class="off" x="%s" width="%s" height="100%%"/>`, a.formatX(from), a.formatX(width)))
		}
	}
	return a.showAtWidths(minWidth, unlimitedWidth, joinMarkup(stripes))
}
