package main

import (
	"context"
	"errors"
	"strconv"
	"time"

	"github.com/spf13/cobra"
)

type startTimeKey struct{}

// withStartTime stores the current time in ctx as the program's start time.
func withStartTime(ctx context.Context) context.Context {
	return context.WithValue(ctx, startTimeKey{}, time.Now())
}

// getStartTime returns the time that withStartTime stored.
func getStartTime(cmd *cobra.Command) time.Time {
	start, _ := cmd.Context().Value(startTimeKey{}).(time.Time)
	return start
}

// A timeLimit is the value of --time-limit. Zero means none.
type timeLimit time.Duration

// register adds --time-limit to cmd, and sets the deadline of cmd's context to the start time plus
// the limit.
func (l *timeLimit) register(cmd *cobra.Command) {
	cmd.Flags().Var(l, "time-limit", "stop after this duration, such as 10s or 2m; 0 means no limit")
	cmd.PreRun = func(cmd *cobra.Command, _ []string) {
		if *l != 0 {
			ctx, cancel := context.WithDeadline(cmd.Context(), getStartTime(cmd).Add(time.Duration(*l)))
			cmd.SetContext(ctx)
			cmd.PostRun = func(*cobra.Command, []string) { cancel() }
		}
	}
}

// These estimate the output time per task: to print or save it, to justify it and compute its slack in a
// spreadsheet, and to draw it in a chart.
const (
	printTimePerTask   = 6 * time.Microsecond
	justifyTimePerTask = 20 * time.Microsecond
	chartTimePerTask   = 60 * time.Microsecond
)

// reserveOutputTime returns a context that is cancelled outputTime before ctx's deadline, or as soon after
// that as hasSchedule returns true.
func reserveOutputTime(ctx context.Context, outputTime time.Duration, hasSchedule func() bool) (context.Context, context.CancelFunc) {
	const pollInterval = 10 * time.Millisecond
	ctx, cancel := context.WithCancel(ctx)
	if deadline, hasDeadline := ctx.Deadline(); hasDeadline {
		go func() {
			for delay := time.Until(deadline) - outputTime; ; delay = pollInterval {
				select {
				case <-ctx.Done():
					return
				case <-time.After(delay):
					if hasSchedule() {
						cancel()
					}
				}
			}
		}()
	}
	return ctx, cancel
}

// Set reads a duration, or a number of seconds.
func (l *timeLimit) Set(text string) error {
	if _, err := strconv.ParseFloat(text, 64); err == nil {
		text += "s"
	}
	limit, err := time.ParseDuration(text)
	if err != nil || limit < 0 {
		return errors.New("expected a duration >= 0, such as 500ms, 10s or 2m")
	}
	*l = timeLimit(limit)
	return nil
}

func (l *timeLimit) String() string {
	if *l == 0 {
		return "0"
	}
	return time.Duration(*l).String()
}

func (*timeLimit) Type() string { return "duration" }
