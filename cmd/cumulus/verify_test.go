package main

import (
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cumulus-solver/cumulus/internal/proof/verify"
)

func certifyBySearch(t *testing.T, args ...string) (dir string) {
	t.Helper()
	dir = filepath.Join(t.TempDir(), "proof")
	runSuccessfully(t, append([]string{"certify", "--proof", "search", "-o", dir}, args...)...)
	return dir
}

func TestVerifyPrintsTheProvenResult(t *testing.T) {
	dir := certifyBySearch(t, "example:house")
	entries, err := os.ReadDir(dir)
	require.NoError(t, err)
	assert.Len(t, entries, 3)
	assert.JSONEq(t, `{"status": "optimal", "objective": 22, "bound": 22}`, runSuccessfully(t, "verify", "example:house", dir, "--json"))
	require.NoError(t, os.Remove(filepath.Join(dir, verify.ScheduleFile)))
	assert.JSONEq(t, `{"status": "unknown", "bound": 22}`, runSuccessfully(t, "verify", "example:house", dir, "--json"))

	dir = certifyBySearch(t, "example:house", "--deadline", "21")
	assert.JSONEq(t, `{"status": "infeasible"}`, runSuccessfully(t, "verify", "example:house", dir, "--deadline", "21", "--json"))
}

func TestCertifyAtItsTimeLimitProvesABound(t *testing.T) {
	path := filepath.Join(t.TempDir(), "hard.json")
	runSuccessfully(t, "generate", "--tasks", "90", "--resource-factor", "1", "--resource-strength", "0.2", "-o", path)
	dir := filepath.Join(t.TempDir(), "proof")
	assert.Contains(t, runSuccessfully(t, "certify", path, "--proof", "search", "-o", dir, "--time-limit", "1s"), ", lower bound ")
	var result verify.Result
	require.NoError(t, json.Unmarshal([]byte(runSuccessfully(t, "verify", path, dir, "--json")), &result))
	require.Equal(t, "feasible", result.Status)
	assert.Less(t, *result.Bound, *result.Objective)
}

func TestVerifyRejectsModifiedFiles(t *testing.T) {
	replace := func(old, replacement string) func(string) string {
		return func(text string) string { return strings.Replace(text, old, replacement, 1) }
	}
	for _, c := range []struct {
		file     string
		change   func(string) string
		expected string
	}{
		{verify.ProofFile, func(text string) string { return text[:len(text)/2] }, "truncated"},
		{verify.ProofFile, func(string) string { return "" }, "expected the header"},
		{verify.ProofFile, func(text string) string { return text + "\n" }, "checksum"},
		{verify.ModelFile, replace(`"Min":0`, `"Min":1`), "not the model of this project"},
		{verify.ScheduleFile, replace(`"bound": 22`, `"bound": 23`), "but the certificate proves"},
		{verify.ScheduleFile, replace(`"objective": 22`, `"objective": 21`), "but the certificate proves"},
		{verify.ScheduleFile, replace(`"optimal"`, `"infeasible"`), "but the certificate proves"},
		{verify.ScheduleFile, replace(`"start": 0`, `"start": 20`), "the schedule is invalid"},
		{verify.ScheduleFile, replace(`"tasks"`, `"other"`), "the schedule is invalid"},
		{verify.ScheduleFile, replace(`{`, `[`), "invalid character"},
	} {
		dir := certifyBySearch(t, "example:house")
		path := filepath.Join(dir, c.file)
		text, err := os.ReadFile(path)
		require.NoError(t, err)
		require.NoError(t, os.WriteFile(path, []byte(c.change(string(text))), 0o600))
		actual := runCommand(t, "verify", "example:house", dir, "--json")
		assert.Equal(t, exitError, actual.status)
		assert.Empty(t, actual.stdout)
		assert.Contains(t, actual.stderr, c.file+": ")
		assert.Contains(t, actual.stderr, c.expected)
	}
}

func TestVerifyRejectsTheWrongDirectoryOrProject(t *testing.T) {
	dir, drat := certifyBySearch(t, "example:house", "--deadline", "21"), t.TempDir()
	runSuccessfully(t, "certify", "example:house", "-o", drat)
	for _, c := range []struct{ project, dir, expected string }{
		{"example:house", dir, "not the model of this project"},
		{"example:refit", dir, "not the model of this project"},
		{"example:house", drat, "contains a DRAT proof"},
		{"example:house", t.TempDir(), verify.ModelFile},
		{"example:house", filepath.Join(dir, "missing"), "missing"},
		{"example:house", filepath.Join(dir, verify.ProofFile), "is not a directory"},
	} {
		actual := runCommand(t, "verify", c.project, c.dir)
		assert.Equal(t, exitError, actual.status)
		assert.Contains(t, actual.stderr, c.expected)
	}
	assert.Equal(t, exitUsage, runCommand(t, "certify", "example:house", "-o", dir, "--proof", "lrat").status)
}
