//go:build unix

package main

import (
	"archive/zip"
	"bufio"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cumulus-solver/cumulus/internal/bench/results"
)

// generateInstanceSet writes small instances with PSPLIB names to a directory and to a zip archive.
func generateInstanceSet(t *testing.T, directory string, count int) {
	t.Helper()
	set := filepath.Join(directory, "j30")
	require.NoError(t, os.Mkdir(set, 0o700))
	for i := 1; i <= count; i++ {
		runSuccessfully(t, "generate", "--tasks", "10", "--seed", fmt.Sprint(i), "-o", filepath.Join(set, fmt.Sprintf("j301_%d.sm", i)))
	}
	file, err := os.Create(set + ".sm.zip")
	require.NoError(t, err)
	zipWriter := zip.NewWriter(file)
	require.NoError(t, zipWriter.AddFS(os.DirFS(set)))
	require.NoError(t, zipWriter.Close())
	require.NoError(t, file.Close())
}

func readRows(t *testing.T, paths ...string) []results.Row {
	t.Helper()
	rows, duplicates, err := results.MergeFiles(paths)
	require.NoError(t, err)
	require.Empty(t, duplicates)
	return rows
}

// formatOutcomes returns the part of each row that is independent of the time and the machine.
func formatOutcomes(rows []results.Row) map[results.Key]string {
	outcomes := map[results.Key]string{}
	for _, row := range rows {
		outcomes[row.Key] = formatOutcome(row)
	}
	return outcomes
}

func TestBenchRecordsEachRunOfAnArchive(t *testing.T) {
	t.Chdir(t.TempDir())
	generateInstanceSet(t, ".", 2)
	table := runSuccessfully(t, "bench", "j30.sm.zip", "--method", "lcg,time", "--seed", "1", "--seed", "2", "--jobs", "2")
	assert.Regexp(t, `j30 +time seed=2 +2 +2 +2 +0 `, table)
	rows := readRows(t, "results.jsonl")
	require.Len(t, rows, 8)
	for _, row := range rows {
		directResult := parseResult(t, runSuccessfully(t, "solve", filepath.Join("j30", row.Instance), "--json"))
		require.Equal(t, results.Optimal, row.Status, row.Error)
		assert.Equal(t, []int64{directResult.Objective, directResult.Objective}, []int64{*row.Objective, *row.Bound})
		assert.Equal(t, row.Objective, row.Trace[len(row.Trace)-1].Objective)
		assert.LessOrEqual(t, *row.CriticalPath, *row.Objective)
		assert.Positive(t, row.Seconds)
		assert.Greater(t, row.PeakMemory, int64(1<<20))
		assert.Equal(t, getVersion(), row.Version)
		assert.Positive(t, row.Machine.Cores)
	}
	assert.Equal(t, table, runSuccessfully(t, "report", "results.jsonl"))
}

func TestBenchResumesAfterAKillAndATruncatedLine(t *testing.T) {
	t.Chdir(t.TempDir())
	generateInstanceSet(t, ".", 4)
	// The third run uses its full time limit, so the process is still running when it is killed.
	args := []string{"bench", "j30/j301_1.sm", "j30/j301_2.sm", writeHardProject(t), "j30", "--time-limit", "500ms", "--progress"}
	cmd := newSubprocess(t, args...)
	stderr, err := cmd.StderrPipe()
	require.NoError(t, err)
	require.NoError(t, cmd.Start())
	for lines := bufio.NewScanner(stderr); lines.Scan() && !strings.HasPrefix(lines.Text(), "2/5"); {
		t.Log(lines.Text())
	}
	require.NoError(t, cmd.Process.Kill())
	require.ErrorContains(t, cmd.Wait(), "killed")

	before := readFile(t, "results.jsonl")
	require.Contains(t, []int{2, 3, 4}, strings.Count(before, "\n"))
	require.NoError(t, os.WriteFile("results.jsonl", []byte(before+before[:90]), 0o600))
	runSuccessfully(t, args...)
	after := readFile(t, "results.jsonl")
	assert.True(t, strings.HasPrefix(after, before), "the earlier rows stay as they were")
	assert.Len(t, readRows(t, "results.jsonl"), 5)

	assert.Contains(t, runCommand(t, args...).stderr, "already holds 5 of 5 runs")
	assert.Equal(t, after, readFile(t, "results.jsonl"))
}

func TestShardsMergeIntoTheRowsOfOneRun(t *testing.T) {
	t.Chdir(t.TempDir())
	generateInstanceSet(t, ".", 4)
	runSuccessfully(t, "bench", "j30", "--method", "lcg,task", "-o", "whole.jsonl")
	var shards []string
	for i, path := range []string{"j30", "j30.sm.zip", "./j30/"} {
		shards = append(shards, fmt.Sprintf("part%d.jsonl", i))
		runSuccessfully(t, "bench", path, "--method", "task,lcg", "--shard", fmt.Sprintf("%d/3", i+1), "-o", shards[i])
	}
	assert.Len(t, readRows(t, "whole.jsonl"), 8)
	assert.Equal(t, formatOutcomes(readRows(t, "whole.jsonl")), formatOutcomes(readRows(t, shards...)))
	summary := []string{"report", "--columns", "runs,proven,over_critical_path"}
	assert.Equal(t, runSuccessfully(t, append(summary, "whole.jsonl")...), runSuccessfully(t, append(summary, shards...)...))
}

func TestTheSlurmScriptRunsItsShard(t *testing.T) {
	t.Chdir(t.TempDir())
	generateInstanceSet(t, ".", 2)
	require.NoError(t, os.WriteFile("it's.csv", []byte("instance,lower,upper\nj301_1.sm,1,\nj301_2.sm,1,\n"), 0o600))
	args := []string{"bench", "j30", "--seed", "1", "--seed", "2", "--bounds", "it's.csv", "--time-limit", "5", "--memory-limit", "1g"}
	script := runSuccessfully(t, append(args, "--slurm", "--array-size", "2", "--dry-run", "-o", "a b.jsonl")...)
	for _, task := range []string{"1", "2"} {
		out, err := newShellCommand(t, ".", "SLURM_ARRAY_TASK_ID="+task+"\n"+script).CombinedOutput()
		require.NoError(t, err, "%s", out)
	}
	runSuccessfully(t, args...)
	rows := readRows(t, "a b.1-of-2.jsonl", "a b.2-of-2.jsonl")
	assert.Equal(t, formatOutcomes(readRows(t, "results.jsonl")), formatOutcomes(rows))
	assert.NotNil(t, rows[0].Known.Lower)
}

func TestSbatchOptionsOverrideTheScript(t *testing.T) {
	args := []string{"bench", "example:house", "--slurm"}
	assert.Contains(t, runSuccessfully(t, append(args, "--dry-run")...), "#SBATCH --mem=")
	assert.NotContains(t, runSuccessfully(t, append(args, "--dry-run", "--sbatch=--mem-per-cpu=2G")...), "--mem=")

	t.Chdir(t.TempDir())
	sbatch := writeTempFile(t, "sbatch", "#!/bin/sh\ncase $* in *--test-only*) echo 'sbatch: Job 7 to start at noon' >&2;; *) echo 7;; esac\n")
	require.NoError(t, os.Chmod(sbatch, 0o700))
	t.Setenv("PATH", filepath.Dir(sbatch))
	assert.Contains(t, runSuccessfully(t, args...), "Submitted job 7")
	assert.Equal(t, "Slurm accepts the script. No job was queued. sbatch: Job 7 to start at noon\n",
		runSuccessfully(t, append(args, "--sbatch=--test-only")...))
}

func TestARunWithoutPresolveIsAnotherRun(t *testing.T) {
	t.Chdir(t.TempDir())
	runSuccessfully(t, "bench", "example:house", "--method", "time")
	assert.Contains(t, runSuccessfully(t, "bench", "example:house", "--method", "time", "--no-presolve"), "time no-presolve")
	rows := readRows(t, "results.jsonl")
	require.Len(t, rows, 2)
	assert.Equal(t, rows[0].Objective, rows[1].Objective)
	assert.Greater(t, rows[1].Clauses, rows[0].Clauses)
}

func TestCommandsKeepTheirBackslashes(t *testing.T) {
	result := runCommand(t, "solve", "example:house", "--method", "time", "--backend", `exec:C:\tools\cadical.exe`)
	assert.Contains(t, result.stderr, strconv.Quote(`C:\tools\cadical.exe`)+": executable file not found")
}

func TestBoundsShowRecordsAndContradictions(t *testing.T) {
	path := writeTempFile(t, "chores.json", twoTaskProject)
	t.Chdir(t.TempDir())
	table := func(lower, upper int) string {
		return writeTempFile(t, "bounds.csv", fmt.Sprintf("instance,lower,upper\nchores.json,%d,%d\n", lower, upper))
	}
	result := runCommand(t, "bench", path, "--bounds", table(4, 6), "-o", "record.jsonl")
	assert.Equal(t, exitOK, result.status)
	assert.Regexp(t, "new record: .*a schedule of 5, where the best known is 6", result.stderr)
	assert.Regexp(t, "new record: .*a lower bound of 5, where the best known is 4", result.stderr)
	assert.Equal(t, "valid, makespan 5\n", runSuccessfully(t, "check", path, readRows(t, "record.jsonl")[0].RecordPath))

	for _, args := range [][]string{
		{"bench", path, "--bounds", table(6, 7), "-o", "low.jsonl"},
		{"bench", path, "--bounds", table(3, 4), "-o", "record.jsonl"},
		{"report", "low.jsonl", "-o", "report.html"},
	} {
		result := runCommand(t, args...)
		assert.Equal(t, exitError, result.status, args)
		assert.Contains(t, result.stderr, "CONTRADICTION", args)
	}
	assert.Contains(t, readFile(t, "report.html"), "the table has a lower bound of 6")
}

func TestInvalidFileOrExceededMemoryLimitIsOneRow(t *testing.T) {
	t.Chdir(t.TempDir())
	result := runCommand(t, "bench", writeTempFile(t, "cut.json", twoTaskProject[:40]), "example:house", "--memory-limit", "1MiB")
	assert.Equal(t, exitOK, result.status)
	assert.Regexp(t, "failed: .*cut.json:1: .*\nfailed: .*out of memory", result.stderr)
	assert.Len(t, readRows(t, "results.jsonl"), 2)
}

func TestBenchDoesNotModifyAnUnrelatedFile(t *testing.T) {
	notesPath := writeTempFile(t, "notes.txt", "not rows")
	assert.Equal(t, exitError, runCommand(t, "bench", "example:house", "-o", notesPath).status)
	assert.Equal(t, "not rows", readFile(t, notesPath))
}

func TestPeerRunsThroughMiniZinc(t *testing.T) {
	requireProgram(t, "minizinc")
	t.Chdir(t.TempDir())
	constrainedPath := writeTempFile(t, "crowded.json", strings.Replace(twoTaskProject, `"duration": 2`, `"end": [0, 2], "duration": 2`, 1))
	infeasiblePath := writeTempFile(t, "impossible.json", strings.Replace(readFile(t, constrainedPath), "[1, 9]", "1", 1))
	runSuccessfully(t, "bench", "example:house", "example:refit", constrainedPath, infeasiblePath, "--peer", "gecode")
	rows := readRows(t, "results.jsonl")
	require.Len(t, rows, 8)
	for pair := range slices.Chunk(rows, 2) {
		ownRow, peerRow := pair[0], pair[1]
		assert.True(t, ownRow.Status.IsProven())
		assert.Equal(t, formatOutcome(ownRow), formatOutcome(peerRow), peerRow.Error)
		assert.Positive(t, peerRow.FlattenSeconds)
		assert.Positive(t, peerRow.Seconds)
	}
	assert.Equal(t, results.Infeasible, rows[7].Status)

	result := runCommand(t, "bench", constrainedPath, "--peer", "nonesuch")
	assert.Equal(t, exitError, result.status)
	assert.Contains(t, result.stderr, `peer "nonesuch"`)
}

func TestReportAggregatesLabelsAndTraces(t *testing.T) {
	t.Chdir(t.TempDir())
	runSuccessfully(t, "bench", "example:house", "--seed", "1,2")
	table := runSuccessfully(t, "report", "results.jsonl", "--by", "instance", "--aggregate", "seed", "--common", "proven",
		"--label", "Global=lcg", "--columns", "proven", "--format", "csv", "--trace", "example:house", "--plots", "plots")
	assert.Contains(t, table, ",example:house,Global,optimal,2,1,1,1\n")
	assert.Contains(t, readFile(t, filepath.Join("plots", "trace.svg")), "Global, bound")
	for _, flag := range []string{"--trace=house", "--label=Global", "--aggregate=set"} {
		assert.Equal(t, exitUsage, runCommand(t, "report", "results.jsonl", flag).status, flag)
	}
}

func TestReportTakesItsFormatFromTheName(t *testing.T) {
	t.Chdir(t.TempDir())
	runSuccessfully(t, "bench", "example:house", "--method", "lcg,time")
	for name, expectedPrefix := range map[string]string{
		"r.md": "| set", "r.csv": "set,configuration", "r.TEX": `\begin{tabular}`, "r.html": "<!DOCTYPE html>", "r.txt": "set  ",
	} {
		runSuccessfully(t, "report", "results.jsonl", "-o", name)
		assert.True(t, strings.HasPrefix(readFile(t, name), expectedPrefix), name)
	}
	runSuccessfully(t, "report", "results.jsonl", "--plots", "plots")
	for _, name := range []string{"cactus", "gap", "scatter-1-2"} {
		assert.Contains(t, readFile(t, filepath.Join("plots", name+".svg")), "<svg")
	}
	assert.Equal(t, exitUsage, runCommand(t, "report", "results.jsonl", "-o", "r.pdf").status)
	assert.Equal(t, exitError, runCommand(t, "report", "results.jsonl", "--format", "csv", "-o", "results.jsonl").status)
	assert.Contains(t, runCommand(t, "report", "results.jsonl", "results.jsonl").stderr, "ignored 2 duplicate rows")
}
