// Package worktime parses durations and dates, and converts between a project's integer times and a working calendar.
//
// A [Notation] parses text to an [Amount] in some [Unit], and [ParseDate] parses a [Date] whose day and month may be
// ambiguous. A [Clock] converts amounts and dates to integer steps and back, using a [Calendar] of working days.
package worktime
