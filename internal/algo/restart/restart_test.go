package restart

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestIntervals(t *testing.T) {
	for text, expected := range map[string][]int64{
		"luby:1":        {1, 1, 2, 1, 1, 2, 4, 1, 1, 2, 1, 1, 2, 4, 8, 1},
		"Luby":          {100, 100, 200},
		"geometric:250": {250, 500, 1000, 2000},
		"none":          {math.MaxInt64},
	} {
		schedule, err := Parse(text)
		require.NoError(t, err)
		for restartCount, interval := range expected {
			assert.Equal(t, interval, schedule.ComputeInterval(int64(restartCount)), text)
		}
		reparsed, err := Parse(schedule.String())
		require.NoError(t, err)
		assert.Equal(t, schedule, reparsed)
	}
	assert.Positive(t, Schedule{Geometric, math.MaxInt32}.ComputeInterval(100))
}

func TestParseRejectsInvalidSchedules(t *testing.T) {
	for _, text := range []string{"", "linear", "luby:", "luby:0", "luby:-1", "none:5", "geometric:9999999999"} {
		_, err := Parse(text)
		assert.ErrorContains(t, err, "expected auto, none", text)
	}
}
