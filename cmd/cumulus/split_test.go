package main

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestSplitPartsDecideTheProject(t *testing.T) {
	projectPath := filepath.Join(t.TempDir(), "tight.json")
	runSuccessfully(t, "generate", "--tasks", "40", "--resource-factor", "1", "--resource-strength", "0.25", "--complexity", "1.5",
		"--seed", "7", "-o", projectPath)
	optimum := parseResult(t, runSuccessfully(t, "solve", projectPath, "--json")).Objective
	splitAndSolve := func(deadline int64) (directory, rows string) {
		directory, rows = filepath.Join(t.TempDir(), "parts"), filepath.Join(t.TempDir(), "rows.jsonl")
		require.Contains(t, runSuccessfully(t, "split", projectPath, "--deadline", fmt.Sprint(deadline), "--parts", "3", "-o", directory), "wrote 3 parts")
		runSuccessfully(t, "bench", directory, "-o", rows)
		return directory, rows
	}
	_, rows := splitAndSolve(optimum)
	assert.Contains(t, runSuccessfully(t, "report", rows), fmt.Sprintf("-of-3.json has a schedule of %d, and no part has a better one", optimum))

	directory, rows := splitAndSolve(optimum - 1)
	for _, format := range []string{"text", "markdown", "html"} {
		assert.Contains(t, runSuccessfully(t, "report", rows, "--format", format), "every part is refuted (3 of 3)")
	}
	assert.Contains(t, runCommand(t, "report", rows, "--format", "csv").stderr, "every part is refuted")

	text, err := os.ReadFile(rows)
	require.NoError(t, err)
	_, rest, _ := strings.Cut(string(text), "\n")
	assert.Regexp(t, `undecided; missing: part \d\n`, runSuccessfully(t, "report", writeTempFile(t, "fewer.jsonl", rest)))
	stopped := strings.Replace(string(text), `"infeasible"`, `"unknown"`, 1)
	assert.Regexp(t, `undecided; still open: part \d\n`, runSuccessfully(t, "report", writeTempFile(t, "stopped.jsonl", stopped)))

	files, err := filepath.Glob(filepath.Join(directory, "*"))
	require.NoError(t, err)
	require.NoError(t, os.WriteFile(files[0], []byte(`{"tasks": [{"name": "a", "duration": 2}], "deadline": 1}`), 0o600))
	assert.Contains(t, runSuccessfully(t, "bench", directory, "-o", filepath.Join(t.TempDir(), "changed.jsonl")), "undecided; a part was changed")
}

func TestEasyProjectIsNotSplit(t *testing.T) {
	assert.Contains(t, runSuccessfully(t, "split", "example:house", "--deadline", "15", "-o", t.TempDir()), "wrote 1 part ")
}

func TestSplitUsageErrors(t *testing.T) {
	for expected, flags := range map[string][]string{
		"missing -o":         {"--deadline", "15"},
		"missing --deadline": {"-o", t.TempDir()},
		"--parts":            {"--deadline", "15", "--parts", "0", "-o", t.TempDir()},
		"at most 9999":       {"--deadline", "15", "--parts", "10000", "-o", t.TempDir()},
	} {
		actual := runCommand(t, append([]string{"split", "example:house"}, flags...)...)
		assert.Equal(t, exitUsage, actual.status, flags)
		assert.Contains(t, actual.stderr, expected)
	}
}
