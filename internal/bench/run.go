package bench

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/cumulus-solver/cumulus/instances"
	"github.com/cumulus-solver/cumulus/internal/analysis/windows"
	"github.com/cumulus-solver/cumulus/internal/bench/results"
	"github.com/cumulus-solver/cumulus/internal/sys/atomicfile"
	"github.com/cumulus-solver/cumulus/internal/sys/process"
	"github.com/cumulus-solver/cumulus/project"
)

// signalDelay is the maximum expected delay between the delivery of a job-wide signal to a
// subprocess and to this process.
const signalDelay = 200 * time.Millisecond

// An execution is a run in progress, with the row that it fills in.
type execution struct {
	results.Row
	project  *project.Project
	schedule *project.Schedule
}

// executeRun returns the row of a run. A failure of the solver is recorded in the row. The error is
// non-nil only if the experiment must stop.
func (e *Experiment) executeRun(ctx context.Context, run Run) (results.Row, error) {
	x := &execution{Row: results.Row{Key: run.Key(), Known: run.Known, Trace: []results.TracePoint{}, Build: e.build, Machine: e.machine}}
	if err := e.runSolver(ctx, x, run); err != nil {
		x.markFailed(results.Failed, err)
	} else if err := x.verifyResult(); err != nil {
		x.markFailed(results.Wrong, err)
	}
	// Slurm and system shutdowns signal every process of a job. If the solver stopped early without
	// a proof, wait for that signal to cancel ctx, so that the caller discards the row.
	if !x.Status.IsProven() && x.Seconds > 0 && x.Seconds < x.Config.TimeLimit {
		select {
		case <-ctx.Done():
		case <-time.After(signalDelay):
		}
	}
	if x.ImprovesUpperBound() {
		if err := x.saveRecord(replaceExtension(e.OutputPath, ".records")); err != nil {
			return x.Row, fmt.Errorf("saving the record of %s: %w", x.Key, err)
		}
	}
	return x.Row, nil
}

func (e *Experiment) runSolver(ctx context.Context, x *execution, run Run) (err error) {
	x.project, err = instances.Read(bytes.NewReader(run.Data), run.Path)
	if err != nil {
		return err
	}
	x.CriticalPath = windows.CriticalPath(x.project)
	if x.Config.Peer != "" {
		err = x.runPeer(ctx)
	} else {
		err = x.runSolve(ctx, e.Executable)
	}
	if limit := x.Config.MemoryLimit; err == nil && limit > 0 && x.PeakMemory > limit {
		return process.OutOfMemoryError(limit) // the peak occurred between two samples
	}
	return err
}

func (x *execution) markFailed(status results.Status, cause error) {
	x.Status, x.Error, x.Objective, x.Objectives, x.Bound = status, strings.ReplaceAll(cause.Error(), "\n", "; "), nil, nil, nil
}

// verifyResult checks the status, the schedule and the objective against the project.
func (x *execution) verifyResult() error {
	isFeasible := x.Status == results.Optimal || x.Status == results.Feasible
	switch {
	case isFeasible && x.schedule == nil:
		return fmt.Errorf("status %s without a schedule", x.Status)
	case !isFeasible && x.schedule != nil:
		return fmt.Errorf("status %s with a schedule", x.Status)
	case !isFeasible:
		return nil
	}
	if err := x.project.Check(x.schedule); err != nil {
		return fmt.Errorf("invalid schedule: %w", err)
	}
	if value := x.project.Value(x.schedule); value != *x.Objective {
		return fmt.Errorf("the reported objective is %d, but the schedule has %d", *x.Objective, value)
	}
	return nil
}

func getTimeLimit(c results.Config) time.Duration {
	return time.Duration(c.TimeLimit * float64(time.Second))
}

// getKillTimeout returns the time after which the process of a run is killed.
func getKillTimeout(c results.Config) time.Duration {
	timeout := getTimeLimit(c) + getTimeLimit(c)/10 + 5*time.Second
	if c.Peer != "" {
		timeout += flattenTimeout
	}
	return timeout
}

func (x *execution) recordUsage(usage process.Usage) {
	x.Seconds, x.CPUSeconds, x.PeakMemory = toSeconds(usage.WallTime), toSeconds(usage.CPUTime), max(x.PeakMemory, usage.PeakMemory)
}

func toSeconds(d time.Duration) float64 { return float64(d.Microseconds()) / 1e6 }

// addTracePoint appends an improvement. After maxExactLength points, it merges points whose times
// differ by less than 1%.
func (x *execution) addTracePoint(point results.TracePoint) {
	const maxExactLength = 200
	if n := len(x.Trace); n >= maxExactLength && point.Seconds < 1.01*x.Trace[n-2].Seconds {
		x.Trace = x.Trace[:n-1]
	}
	x.Trace = append(x.Trace, point)
}

func (x *execution) saveRecord(directory string) error {
	if err := os.MkdirAll(directory, 0o777); err != nil {
		return err
	}
	name := url.QueryEscape(fmt.Sprintf("%s-%s-%d.json", x.Set, x.Instance, *x.Objective))
	x.RecordPath = filepath.Join(directory, name)
	return atomicfile.Write(x.RecordPath, func(w io.Writer) error {
		return json.NewEncoder(w).Encode(struct {
			Status    results.Status `json:"status"`
			Objective *int64         `json:"objective"`
			Bound     *int64         `json:"bound,omitempty"`
			*project.Schedule
		}{x.Status, x.Objective, x.Bound, x.schedule})
	})
}

// replaceExtension turns "results.jsonl" and ".records" into "results.records".
func replaceExtension(output, suffix string) string {
	return strings.TrimSuffix(output, filepath.Ext(output)) + suffix
}
