package bench

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/cumulus-solver/cumulus/encode"
	"github.com/cumulus-solver/cumulus/internal/bench/results"
	"github.com/cumulus-solver/cumulus/internal/format/export"
	"github.com/cumulus-solver/cumulus/internal/sys/process"
	"github.com/cumulus-solver/cumulus/model"
	"github.com/cumulus-solver/cumulus/project"
)

// flattenTimeout is the time that MiniZinc gets in addition to the solver's time limit.
const flattenTimeout = time.Minute

// newMiniZincCommand returns the command that runs a peer on a model from standard input.
func newMiniZincCommand(c results.Config) (process.Command, error) {
	solverArgs, err := process.SplitCommand(c.Peer)
	if err != nil || len(solverArgs) == 0 {
		return process.Command{}, errors.New("expected the name of a MiniZinc solver, optionally followed by flags")
	}
	args := append([]string{"minizinc", "--solver"}, solverArgs...)
	args = append(args, "--json-stream", "--statistics", "--intermediate", "--output-mode", "json", "--output-time",
		"--solver-time-limit", fmt.Sprint(max(getTimeLimit(c).Milliseconds(), 1)))
	if c.Seed != 0 {
		args = append(args, "--random-seed", fmt.Sprint(c.Seed))
	}
	if c.Workers > 1 {
		args = append(args, "--parallel", fmt.Sprint(c.Workers))
	}
	return process.Command{Args: append(args, "-"), Timeout: getKillTimeout(c), MemoryLimit: c.MemoryLimit}, nil
}

// CheckPeer runs a peer on a trivial model, so that a missing solver causes one error instead of a
// failed row per instance.
func CheckPeer(ctx context.Context, c results.Config) error {
	command, err := newMiniZincCommand(c)
	if err == nil {
		var diagnostics errorLines
		command.Stdin = strings.NewReader("var bool: b; solve satisfy;")
		command.Stderr = &lineWriter{handleLine: diagnostics.addLine}
		_, err = command.Run(ctx)
		if err != nil {
			err = diagnostics.wrapError(err)
		}
	}
	if err != nil {
		return fmt.Errorf("peer %q: %w (see 'minizinc --solvers')", c.Peer, err)
	}
	return nil
}

// runPeer runs a MiniZinc solver on the model that encode --format mzn writes.
func (x *execution) runPeer(ctx context.Context) error {
	command, err := newMiniZincCommand(x.Config)
	if err != nil {
		return err
	}
	if len(x.project.TieBreakers) > 0 {
		return project.ErrSeveralLevels
	}
	prepared, err := export.Prepare(ctx, x.project, export.Options{})
	if err != nil {
		return err
	}
	var modelText bytes.Buffer
	if err := encode.WriteMiniZinc(&modelText, prepared.Model); err != nil {
		return err
	}
	s := &peerStream{execution: x, prepared: prepared}
	var diagnostics errorLines
	x.Status = results.Unknown
	command.Stdin = &modelText
	command.Stdout, command.Stderr = &lineWriter{handleLine: s.handleLine}, &lineWriter{handleLine: diagnostics.addLine}
	usage, err := command.Run(ctx)
	solveTime := max(cmp.Or(s.finishTime, usage.WallTime)-s.flattenTime, 0)
	x.FlattenSeconds, usage.WallTime = toSeconds(max(usage.WallTime-solveTime, 0)), solveTime
	x.recordUsage(usage)
	x.SolveSeconds = x.Seconds
	if err := errors.Join(s.err, err); err != nil {
		return diagnostics.wrapError(err)
	}
	if x.schedule != nil && x.project.Objective == project.None {
		x.Status = results.Optimal
	}
	if x.Status == results.Optimal {
		x.Bound = x.Objective
	}
	return nil
}

// A peerStream parses the output of minizinc --json-stream.
type peerStream struct {
	*execution
	prepared *export.Prepared
	// These times use MiniZinc's clock, which excludes its start-up, its exit and output buffering.
	flattenTime, finishTime time.Duration
	err                     error
}

type peerMessage struct {
	Type, Status, Message string
	Milliseconds          float64 `json:"time"`
	Output                struct{ JSON struct{ X []int64 } }
	Statistics            struct {
		FlatTime, Failures, Nodes, Propagations, Restarts float64
	}
}

func (s *peerStream) handleLine(line []byte) {
	var message peerMessage
	if json.Unmarshal(line, &message) != nil || s.err != nil {
		return
	}
	elapsed := time.Duration(message.Milliseconds * float64(time.Millisecond))
	switch message.Type {
	case "statistics":
		s.flattenTime += time.Duration(message.Statistics.FlatTime * float64(time.Second))
		s.Conflicts = max(s.Conflicts, int64(message.Statistics.Failures))
		s.Decisions = max(s.Decisions, int64(message.Statistics.Nodes))
		s.Propagations = max(s.Propagations, int64(message.Statistics.Propagations))
		s.Restarts = max(s.Restarts, int64(message.Statistics.Restarts))
	case "solution":
		s.err = s.handleSolution(message.Output.JSON.X, elapsed)
	case "status":
		s.finishTime, s.err = elapsed, s.handleStatus(message.Status)
	case "error":
		s.err = errors.New(message.Message)
	}
}

// handleSolution records the schedule given by values. It recomputes the objective instead of
// trusting the solver.
func (s *peerStream) handleSolution(values []int64, elapsed time.Duration) error {
	if expected := len(s.prepared.Model.Domains); len(values) != expected {
		return fmt.Errorf("the solution has %d values, expected %d", len(values), expected)
	}
	s.schedule = s.prepared.Compiled.Schedule(append(model.Assignment{0}, values...))
	s.Status, s.Objective = results.Feasible, new(s.project.Value(s.schedule))
	s.addTracePoint(results.TracePoint{Seconds: toSeconds(max(elapsed-s.flattenTime, 0)), Objective: s.Objective})
	return nil
}

func (s *peerStream) handleStatus(status string) error {
	switch status {
	case "OPTIMAL_SOLUTION", "ALL_SOLUTIONS":
		s.Status = results.Optimal
	case "UNSATISFIABLE", "UNSAT_OR_UNBOUNDED":
		s.Status = results.Infeasible
	case "UNKNOWN", "SATISFIED":
	default:
		return fmt.Errorf("the solver ended with status %s", status)
	}
	return nil
}
