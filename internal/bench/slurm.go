package bench

import (
	"context"
	"fmt"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/kballard/go-shellquote"

	"github.com/cumulus-solver/cumulus/internal/algo/arith"
)

// A SlurmArray is an experiment as a Slurm job array with one shard per task.
type SlurmArray struct {
	// Command is the bench command without --shard and --output.
	Command    []string
	Runs       []Run
	OutputPath string
	// TaskCount is the size of the array, and JobCount the number of concurrent runs in each task.
	TaskCount, JobCount int
	// SbatchOptions override the options in the script.
	SbatchOptions []string
}

// OutputPattern returns a shell pattern for the output files of the tasks.
func (a SlurmArray) OutputPattern() string {
	prefix, suffix := a.splitShardName()
	return shellquote.Join(prefix) + "*" + shellquote.Join(suffix+filepath.Ext(a.OutputPath))
}

// splitShardName returns the parts of a task's file name before and after its number. Each task has
// its own file, because concurrent appends are unsafe on cluster file systems.
func (a SlurmArray) splitShardName() (prefix, suffix string) {
	return replaceExtension(a.OutputPath, "."), fmt.Sprintf("-of-%d", a.TaskCount)
}

// FormatScript returns the batch script. It requests the worst-case resources of the longest task.
func (a SlurmArray) FormatScript() string {
	// The runner needs additional memory, in bytes, and time to read the instances.
	const runnerMemory, startupTime = 256 << 20, 2 * time.Minute
	var maxTimeout time.Duration
	for _, run := range a.Runs {
		maxTimeout = max(maxTimeout, getKillTimeout(run.Config))
	}
	batchCount := arith.CeilDiv(arith.CeilDiv(int64(len(a.Runs)), int64(a.TaskCount)), int64(a.JobCount))
	config, jobCount := a.Runs[0].Config, int64(a.JobCount)
	lines := []string{
		"#!/bin/sh",
		"#SBATCH --job-name=cumulus",
		fmt.Sprintf("#SBATCH --array=1-%d", a.TaskCount),
		fmt.Sprintf("#SBATCH --cpus-per-task=%d", a.JobCount*config.Workers),
		fmt.Sprintf("#SBATCH --time=%d", arith.CeilDiv(batchCount*int64(maxTimeout)+int64(startupTime), int64(time.Minute))),
	}
	// Slurm rejects --mem in combination with --mem-per-cpu or --mem-per-gpu.
	if config.MemoryLimit > 0 && !a.hasOption("--mem-per-") {
		lines = append(lines, fmt.Sprintf("#SBATCH --mem=%dM", arith.CeilDiv(jobCount*config.MemoryLimit+runnerMemory, 1<<20)))
	}
	prefix, suffix := a.splitShardName()
	const taskID = `"$SLURM_ARRAY_TASK_ID"`
	shardFlags := fmt.Sprintf("--shard=%s/%d --output=%s%[1]s%[4]s",
		taskID, a.TaskCount, shellquote.Join(prefix), shellquote.Join(suffix+filepath.Ext(a.OutputPath)))
	commandLine := fmt.Sprintf("exec %s %s %s", shellquote.Join(a.Command[:2]...), shardFlags, shellquote.Join(a.Command[2:]...))
	return strings.Join(append(lines, commandLine), "\n") + "\n"
}

func (a SlurmArray) hasOption(prefix string) bool {
	return slices.ContainsFunc(a.SbatchOptions, func(option string) bool { return strings.HasPrefix(option, prefix) })
}

// IsTestOnly reports whether sbatch only validates the script.
func (a SlurmArray) IsTestOnly() bool { return a.hasOption("--test") } // sbatch accepts abbreviations

// Submit passes the script to sbatch. It returns the job id, or the message of sbatch if
// [SlurmArray.IsTestOnly].
func (a SlurmArray) Submit(ctx context.Context) (string, error) {
	prefix, suffix := a.splitShardName()
	logPattern := strings.ReplaceAll(prefix, "%", "%%") + "%a" + suffix + ".log"
	args := slices.Concat([]string{"--parsable", "--output=" + logPattern, "--open-mode=append"}, a.SbatchOptions)
	var diagnostics errorLines
	cmd := exec.CommandContext(ctx, "sbatch", args...) //nolint:gosec // the options are the user's own
	cmd.Stdin, cmd.Stderr = strings.NewReader(a.FormatScript()), &lineWriter{handleLine: diagnostics.addLine}
	output, err := cmd.Output()
	if err != nil {
		return "", fmt.Errorf("submitting to Slurm: %w", diagnostics.wrapError(err))
	}
	if a.IsTestOnly() {
		return strings.Join(diagnostics, "; "), nil
	}
	jobID, _, _ := strings.Cut(strings.TrimSpace(string(output)), ";")
	return jobID, nil
}
