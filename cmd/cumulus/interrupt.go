package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/sourcegraph/conc/panics"
	"github.com/spf13/cobra"
)

const (
	// stopGracePeriod is how long reading or solving may continue after the time limit or a signal.
	// It is enough to finish a small project.
	stopGracePeriod = 40 * time.Millisecond
	// partialResultGracePeriod replaces stopGracePeriod for work that assembles a partial result.
	partialResultGracePeriod = 500 * time.Millisecond
)

// errAbandoned ends a command that was stopped before it had a result.
var errAbandoned = fmt.Errorf("abandoned: %w", exitStopped)

// awaitResult runs work on a new goroutine and returns its result, with a panic as an error. It
// returns errAbandoned if work still runs gracePeriod after ctx is done: reading and compiling take
// no context, and a read from a pipe can block forever.
func awaitResult[T any](ctx context.Context, gracePeriod time.Duration, work func() (T, error)) (zero T, _ error) {
	var value T
	done := make(chan error, 1)
	go func() {
		var err error
		recovered := panics.Try(func() { value, err = work() })
		done <- cmp.Or(recovered.AsError(), err)
	}()
	select {
	case err := <-done:
		return value, err
	case <-ctx.Done():
	}
	select {
	case err := <-done:
		return value, err
	case <-time.After(gracePeriod):
		return zero, errAbandoned
	}
}

// printUnknownIfAbandoned prints the status "unknown" if err is errAbandoned. It returns err.
func printUnknownIfAbandoned(cmd *cobra.Command, asJSON bool, err error) error {
	if errors.Is(err, errAbandoned) && asJSON {
		fmt.Fprintln(cmd.OutOrStdout(), `{"status": "unknown"}`)
	} else if errors.Is(err, errAbandoned) {
		fmt.Fprintln(cmd.OutOrStdout(), "status     unknown")
	}
	return err
}
