package main

import (
	"context"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
)

func TestOutputTimeIsReservedOnlyWithSchedule(t *testing.T) {
	const limit, outputTime = 20 * time.Second, 3 * time.Second
	for scheduleTime, expected := range map[time.Duration]time.Duration{
		time.Second: limit - outputTime, 18 * time.Second: 18 * time.Second, time.Hour: limit,
	} {
		synctest.Test(t, func(t *testing.T) { // The clock is simulated.
			startTime := time.Now()
			limited, cancel := context.WithTimeout(t.Context(), limit)
			defer cancel()
			ctx, stop := reserveOutputTime(limited, outputTime, func() bool { return time.Since(startTime) >= scheduleTime })
			defer stop()
			<-ctx.Done()
			assert.Equal(t, expected, time.Since(startTime))
		})
	}
}
