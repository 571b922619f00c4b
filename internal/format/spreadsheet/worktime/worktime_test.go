package worktime

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestParseDate(t *testing.T) {
	for expected, texts := range map[string][]string{
		"2026-03-02 00:00": {
			"2026-03-02", "2026/3/2", "Mon 3/2/26", "Mo 02.03.26", "2.3.2026", "lun 02/03/26", "02-Mar-26 A", "02-MAR-26*", "Mar 2 '26",
			"Monday, March 2nd, 2026", "2. März 2026", "2 mars 2026", "2 de marzo de 2026", "2026-03-02T00:00:00Z",
		},
		"2026-03-03 00:00": {"mar 03/03/26", "3/3/26"},
		"2026-03-02 17:00": {"March 2, 2026 5:00 PM", "2026-03-02 17:00:00", "2026-03-02T17:00:00.000+01:00", "02.03.2026 17:00 Uhr"},
		"2026-03-16 17:00": {"3/16/26 5 PM", "3/16/26 5pm", "16/03/2026 5:00 μ.μ.", "16/03/2026 5:00 p. m.", "2026/3/16 下午 5:00", "3/16/26 5:00p.m."},
		"2026-03-16 00:30": {"3/16/26 12:30 AM", "2026. 3. 16. 오전 12:30"},
	} {
		for _, text := range texts {
			parsed, ok := ParseDate(text)
			require.True(t, ok, text)
			date, err := parsed.Resolve(UnknownOrder)
			require.NoError(t, err, text)
			assert.Equal(t, expected, date.Format("2006-01-02 15:04"), text)
		}
	}
	for _, text := range []string{"", "12", "3 days", "31/31/26", "2026-02-30", "March 2026", "1.2.3", "1d 4h 30m", "room 3/2/26"} {
		_, ok := ParseDate(text)
		assert.False(t, ok, text)
	}
}

func TestCalendarMatchesDayCount(t *testing.T) {
	start := time.Date(2026, 3, 7, 0, 0, 0, 0, time.UTC)
	holidays := []time.Time{start.AddDate(0, 0, 9), start.AddDate(0, 0, 1), start.AddDate(0, 0, 9), start.AddDate(0, 0, -4)}
	for _, text := range []string{"mon-fri", "sun-thu", "fri-mon,wed", "mon-sun", "tue"} {
		workdays, err := ParseWorkdays(text)
		require.NoError(t, err)
		c := NewCalendar(start, workdays, holidays)
		index := c.IndexOf(start.AddDate(0, 0, -30))
		for day := start.AddDate(0, 0, -30); day.Year() == 2026; day = day.AddDate(0, 0, 1) {
			require.Equal(t, index, c.IndexOf(day), text)
			isWorkday := workdays[day.Weekday()] && !day.Equal(holidays[0]) && !day.Equal(holidays[1]) && !day.Equal(holidays[3])
			require.Equal(t, isWorkday, c.IsWorkday(day), text)
			if isWorkday {
				require.Equal(t, day, c.DateAt(index), text)
				index++
			}
		}
		assert.Zero(t, c.IndexOf(start))
	}
}

func TestFormattedTimesRoundTrip(t *testing.T) {
	for _, amount := range []Amount{{Value: 1}, {Value: 0.5}, {Value: 0.01}, {Value: 20, Unit: Minute}} {
		for _, unit := range []Unit{Hour, Day, Week} {
			c := Clock{Rates: Rates{HoursPerDay: 7.5}, Unit: unit, Calendar: NewCalendar(FromDayNumber(20_514), Workdays{}, nil)}
			require.True(t, c.SelectStep([]Amount{amount}))
			for steps := int64(1); steps < 2000; steps += 7 {
				for _, edge := range []Edge{Start, Finish} {
					parsed, _ := ParseDate(c.FormatTime(steps, edge))
					require.InDelta(t, steps, c.ToSteps(c.ToOffset(parsed.getValidDate(), edge)), 0.05, "%v in %s", amount, unit)
				}
				number, err := Notation{DecimalMark: '.'}.ParseAmount(c.FormatNumber(steps))
				require.NoError(t, err)
				require.InDelta(t, steps, c.ToSteps(number), 0.05)
			}
		}
	}
}
