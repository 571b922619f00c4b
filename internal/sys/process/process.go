// Package process runs a program with time and memory limits, and measures its resource usage.
package process

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"syscall"
	"time"

	"github.com/docker/go-units"

	"github.com/cumulus-solver/cumulus/internal/sys/procgroup"
)

const (
	pollInterval = 25 * time.Millisecond
	// killDelay is the time between SIGTERM and SIGKILL, in which a program can stop its children.
	killDelay = 500 * time.Millisecond
)

// A Command is a program with its arguments, streams and limits.
type Command struct {
	Args []string
	// Env is added to this process's environment.
	Env            []string
	Stdin          io.Reader
	Stdout, Stderr io.Writer
	Timeout        time.Duration
	// MemoryLimit is the maximum resident memory of the process tree in bytes, or 0 for no limit.
	MemoryLimit int64
}

// Usage is the resource usage of a process tree.
type Usage struct {
	WallTime, CPUTime time.Duration
	// PeakMemory is in bytes. It is sampled, and may be 0 for a very short run.
	PeakMemory int64
}

// Run runs the program until it exits, exceeds a limit or ctx is done. The error names the exceeded
// limit, or comes from [exec.Cmd.Run].
func (c Command) Run(ctx context.Context) (Usage, error) {
	ctx, cancelWithCause := context.WithCancelCause(ctx)
	defer cancelWithCause(nil)
	ctx, cancel := context.WithTimeoutCause(ctx, c.Timeout, fmt.Errorf("timeout: killed after %v", c.Timeout))
	defer cancel()

	cmd := exec.CommandContext(ctx, c.Args[0], c.Args[1:]...) //nolint:gosec // the caller chooses the program
	cmd.Env = append(os.Environ(), c.Env...)
	cmd.Stdin, cmd.Stdout, cmd.Stderr, cmd.WaitDelay = c.Stdin, c.Stdout, c.Stderr, killDelay
	cmd.SysProcAttr = procgroup.NewAttributes(syscall.SIGTERM)
	cmd.Cancel = func() error { return procgroup.SendSignal(cmd.Process, syscall.SIGTERM) }
	startTime := time.Now()
	if err := cmd.Start(); err != nil {
		return Usage{}, err
	}
	sampledPeak := make(chan int64)
	go func() { sampledPeak <- c.monitorMemory(ctx, cmd.Process.Pid, cancelWithCause) }()
	err := cmd.Wait()
	usage := Usage{WallTime: time.Since(startTime), CPUTime: cmd.ProcessState.UserTime() + cmd.ProcessState.SystemTime()}
	if ctx.Err() != nil || errors.Is(err, exec.ErrWaitDelay) {
		_ = procgroup.SendSignal(cmd.Process, syscall.SIGKILL) // fails if the group is already empty
	}
	if ctx.Err() != nil {
		err = context.Cause(ctx)
	}
	cancel()
	usage.PeakMemory = max(<-sampledPeak, getExitedPeakMemory(cmd.ProcessState))
	return usage, err
}

// monitorMemory samples the memory of the process tree until ctx is done, and returns the peak.
func (c Command) monitorMemory(ctx context.Context, pid int, cancelWithCause context.CancelCauseFunc) (peak int64) {
	ticker := time.NewTicker(pollInterval)
	defer ticker.Stop()
	for {
		select {
		case <-ctx.Done():
			return peak
		case <-ticker.C:
			peak = max(peak, measureTreeMemory(pid))
			if c.MemoryLimit > 0 && peak > c.MemoryLimit {
				cancelWithCause(OutOfMemoryError(c.MemoryLimit))
			}
		}
	}
}

// OutOfMemoryError reports that a program exceeded a memory limit of this many bytes.
type OutOfMemoryError int64

func (limit OutOfMemoryError) Error() string {
	return "out of memory: exceeded the limit of " + units.BytesSize(float64(limit))
}
