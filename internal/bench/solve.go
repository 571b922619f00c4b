package bench

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os/exec"
	"time"

	"github.com/cumulus-solver/cumulus"
	"github.com/cumulus-solver/cumulus/instances"
	"github.com/cumulus-solver/cumulus/internal/bench/results"
	"github.com/cumulus-solver/cumulus/internal/sys/process"
)

// An Event is one line of solve --progress=json: a note, an improvement or, as the last event, the
// peak memory.
type Event struct {
	results.TracePoint
	// Objectives holds all priority levels of a lexicographic objective.
	Objectives []int64 `json:"objectives,omitempty"`
	PeakMemory int64   `json:"peak_memory,omitempty"`
	// Note states an assumption of the plan reader. Notes precede all other events.
	Note string `json:"note,omitempty"`
}

// runSolve runs the solve command in a subprocess. It passes the project as JSON on standard input,
// because an instance in an archive has no path.
func (x *execution) runSolve(ctx context.Context, executable string) error {
	var stdin, stdout bytes.Buffer
	if err := instances.Write(&stdin, x.project, instances.JSON); err != nil {
		return err
	}
	var diagnostics errorLines
	startTime := time.Now()
	stderr := &lineWriter{handleLine: func(line []byte) {
		var event Event
		switch {
		case json.Unmarshal(line, &event) != nil:
			diagnostics.addLine(line)
		case event.Objective != nil || event.Bound != nil:
			// The solver's own clock excludes its start-up, which the row's Seconds includes.
			event.Seconds = toSeconds(time.Since(startTime))
			x.addTracePoint(event.TracePoint)
		default:
			x.PeakMemory = max(x.PeakMemory, event.PeakMemory)
		}
	}}
	command := process.Command{
		Args: append([]string{executable}, formatSolveArguments(x.Config, x.Known.Upper)...), Stdin: &stdin, Stdout: &stdout, Stderr: stderr,
		Timeout: getKillTimeout(x.Config), MemoryLimit: x.Config.MemoryLimit,
	}
	if command.MemoryLimit > 0 { // collect garbage before the limit is reached
		command.Env = []string{fmt.Sprintf("GOMEMLIMIT=%d", command.MemoryLimit/10*9)}
	}
	usage, err := command.Run(ctx)
	stderr.flush()
	x.recordUsage(usage)
	if err != nil && !isResultExitCode(err) {
		return diagnostics.wrapError(err)
	}
	var result cumulus.Result
	if err := json.Unmarshal(stdout.Bytes(), &result); err != nil {
		return diagnostics.wrapError(fmt.Errorf("no result: %w", err))
	}
	x.recordResult(&result)
	if !bytes.Contains(stdout.Bytes(), []byte(`"bound"`)) {
		x.Bound = nil // the solver stopped while reading or compiling
	}
	return nil
}

func formatSolveArguments(c results.Config, knownUpperBound *int64) []string {
	if c.InitialBound == KnownBound {
		c.InitialBound = ""
		if knownUpperBound != nil {
			c.InitialBound = fmt.Sprint(*knownUpperBound)
		}
	}
	args := []string{
		"solve", "-", "--json", "--progress=json", "--time-limit=" + getTimeLimit(c).String(),
		fmt.Sprint("--workers=", c.Workers), fmt.Sprint("--seed=", c.Seed),
	}
	for _, option := range [][2]string{
		{"method", c.Method}, {"backend", c.Backend}, {"pb", c.PB}, {"filter", c.Filter},
		{"strategies", c.Strategies}, {"branching", c.Branching}, {"restarts", c.Restarts}, {"initial-bound", c.InitialBound},
	} {
		if option[1] != "" {
			args = append(args, "--"+option[0]+"="+option[1])
		}
	}
	if c.NoPresolve {
		args = append(args, "--no-presolve")
	}
	return args
}

// isResultExitCode reports whether err is exit status 3 (infeasible) or 4 (stopped), with which
// solve prints a result.
func isResultExitCode(err error) bool {
	exit, ok := errors.AsType[*exec.ExitError](err)
	return ok && (exit.ExitCode() == 3 || exit.ExitCode() == 4)
}

func (x *execution) recordResult(result *cumulus.Result) {
	x.Status, x.schedule = results.Status(result.Status.String()), result.Schedule
	x.Variables, x.Clauses, x.Conflicts = result.Stats.Variables, result.Stats.Clauses, result.Stats.Conflicts
	x.Decisions, x.Propagations, x.Restarts = result.Stats.Decisions, result.Stats.Propagations, result.Stats.Restarts
	x.SolveSeconds = toSeconds(result.Stats.SolveTime)
	if result.Schedule != nil {
		x.Objective, x.Objectives = &result.Objective, result.Objectives
	}
	if result.Status != cumulus.Infeasible {
		x.Bound = &result.Bound
	}
}
