package main

import (
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cumulus-solver/cumulus/internal/testkit/dratcheck"
)

// checkRefutation uses our checker, and drat-trim too where it is installed.
func checkRefutation(t *testing.T, dir string) {
	t.Helper()
	formulaPath, proofPath := filepath.Join(dir, formulaFile), filepath.Join(dir, proofFile)
	formula, err := os.ReadFile(formulaPath)
	require.NoError(t, err)
	proof, err := os.ReadFile(proofPath)
	require.NoError(t, err)
	require.NoError(t, dratcheck.Check(bytes.NewReader(formula), bytes.NewReader(proof)))
	if _, err := exec.LookPath("drat-trim"); err == nil {
		out, _ := exec.CommandContext(t.Context(), "drat-trim", formulaPath, proofPath).Output() // It prints its status on a line.
		assert.Contains(t, string(out), "s VERIFIED")
	}
}

func TestCertifyWritesACertificateThatChecks(t *testing.T) {
	for _, example := range []string{"example:house", "example:refit"} {
		dir := filepath.Join(t.TempDir(), "proof")
		assert.Contains(t, runSuccessfully(t, "certify", example, "-o", dir), "certified: optimal, ")
		runSuccessfully(t, "check", example, filepath.Join(dir, scheduleFile))
		checkRefutation(t, dir)
		entries, err := os.ReadDir(dir)
		require.NoError(t, err)
		assert.Len(t, entries, 3)
	}
}

func TestCertifyWithoutAScheduleKeepsAnEarlierCertificate(t *testing.T) {
	for _, kind := range []string{"drat", "search"} {
		dir := t.TempDir()
		runSuccessfully(t, "certify", "example:house", "--proof", "search", "-o", dir)
		actual := runCommand(t, "certify", "example:house", "--proof", kind, "--deadline", "10", "-o", dir)
		assert.Equal(t, exitError, actual.status)
		assert.Contains(t, actual.stderr, "would replace the schedule")
		assert.Contains(t, runSuccessfully(t, "verify", "example:house", dir), "verified: optimal")
	}
}

func TestCertifyAndConvertDoNotDropAsLateAsPossible(t *testing.T) {
	plan := writeTempFile(t, "plan.csv", "Name,Duration,Start,Constraint Type\nA,1.5,2026-03-02,As Late As Possible\nB,5,2026-03-02,\n")
	dir := t.TempDir()
	printed := runSuccessfully(t, "certify", plan, "--proof", "search", "-o", dir, "--json")
	assert.Contains(t, printed, `"start": 28`)
	assert.Contains(t, printed, `"unit": "hours"`)
	runSuccessfully(t, "verify", plan, dir)
	actual := runCommand(t, "convert", plan)
	assert.Equal(t, exitError, actual.status)
	assert.Contains(t, actual.stderr, `As Late As Possible of task "A"`)
}

func TestCertifyOfAnInfeasibleProjectReplacesAResultWithoutASchedule(t *testing.T) {
	dir := t.TempDir()
	runSuccessfully(t, "certify", "example:house", "--deadline", "9", "-o", dir)
	printed := runSuccessfully(t, "certify", "example:house", "--deadline", "10", "-o", dir, "--json")
	assert.Contains(t, printed, `"status": "infeasible"`)
	saved, err := os.ReadFile(filepath.Join(dir, scheduleFile))
	require.NoError(t, err)
	assert.JSONEq(t, printed, string(saved))
	checkRefutation(t, dir)
}

func TestCertifyThatFailsLeavesNothing(t *testing.T) {
	for expected, flags := range map[exitStatus][]string{
		exitStopped: {"--time-limit", "1ns"},
		exitError:   {"--max-clauses", "5"},
		exitUsage:   {"-o", ""},
	} {
		dir := filepath.Join(t.TempDir(), "proof")
		actual := runCommand(t, append([]string{"certify", "example:house", "-o", dir}, flags...)...)
		assert.Equal(t, expected, actual.status, actual.stderr)
		assert.NoDirExists(t, dir)
	}
}

func TestCertifyDoesNotOverwriteItsInput(t *testing.T) {
	const text = `{"tasks": [{"name": "dig", "duration": 3}]}`
	path := writeTempFile(t, scheduleFile, text)
	assert.NotEqual(t, exitOK, runCommand(t, "certify", path, "-o", filepath.Dir(path)).status)
	kept, err := os.ReadFile(path)
	require.NoError(t, err)
	assert.JSONEq(t, text, string(kept))
}
