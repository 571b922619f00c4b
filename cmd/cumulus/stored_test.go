package main

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cumulus-solver/cumulus"
)

const (
	firstRelease  = "d3e23f8"
	secondRelease = "e16db04"
)

// A storedProject is an input file with outputs of an earlier release next to it.
type storedProject struct {
	release, file string
	optimum       int64
	// makespan is the optimum as check prints it.
	makespan string
}

var storedProjects = []storedProject{
	{firstRelease, "modes.json", 8, "8"},
	{firstRelease, "plan.csv", 9, "9"},
	{secondRelease, "modes.json", 8, "8"},
	{secondRelease, "setups.json", 9, "9"},
	{secondRelease, "stocks.json", 8, "8"},
	{secondRelease, "pauses.json", 11, "11"},
	{secondRelease, "half-days.csv", 32, "4 days"},
}

// enterRelease changes to a temporary copy of the files that a release wrote.
func enterRelease(t *testing.T, release string) {
	t.Helper()
	directory := filepath.Join(t.TempDir(), release)
	require.NoError(t, os.CopyFS(directory, os.DirFS(filepath.Join("testdata", "stored", release))))
	t.Chdir(directory)
}

// runForStoredProjects runs test for each stored project. The stem is the file name without its extension.
func runForStoredProjects(t *testing.T, test func(t *testing.T, p storedProject, stem string)) {
	t.Helper()
	for _, p := range storedProjects {
		t.Run(p.release+"/"+p.file, func(t *testing.T) {
			enterRelease(t, p.release)
			test(t, p, strings.TrimSuffix(p.file, filepath.Ext(p.file)))
		})
	}
}

func TestStoredProjectsAndResultsOpen(t *testing.T) {
	runForStoredProjects(t, func(t *testing.T, p storedProject, stem string) {
		t.Helper()
		assert.Equal(t, p.optimum, parseResult(t, readFile(t, stem+".result.json")).Objective)
		assert.Equal(t, p.optimum, parseResult(t, runSuccessfully(t, "solve", p.file, "--json")).Objective)
		resultPaths, err := filepath.Glob(stem + ".result.*")
		require.NoError(t, err)
		require.GreaterOrEqual(t, len(resultPaths), 2)
		for _, path := range resultPaths {
			assert.Contains(t, runSuccessfully(t, "check", p.file, path), "valid, makespan "+p.makespan, path)
		}
	})
}

func TestStoredEncodingsDecode(t *testing.T) {
	runForStoredProjects(t, func(t *testing.T, p storedProject, stem string) {
		t.Helper()
		decoded := runSuccessfully(t, "decode", p.file, stem+".cnf", stem+".answer", "--json")
		assert.Equal(t, p.optimum, parseResult(t, decoded).Objective)
		assert.Equal(t, exitOK, runCommandWithInput(t, decoded, "check", p.file, "-").status)
	})
	enterRelease(t, secondRelease)
	actual := runCommand(t, "decode", "modes.json", "infeasible.cnf", "infeasible.answer")
	assert.Equal(t, exitInfeasible, actual.status, actual.stderr)
}

func TestStoredCertificatesVerify(t *testing.T) {
	runForStoredProjects(t, func(t *testing.T, p storedProject, stem string) {
		t.Helper()
		if p.release == firstRelease { // It wrote no search proofs.
			return
		}
		expected := fmt.Sprintf(`{"status": "optimal", "objective": %d, "bound": %[1]d}`, p.optimum)
		assert.JSONEq(t, expected, runSuccessfully(t, "verify", p.file, stem+".proof", "--json"))
	})
	enterRelease(t, secondRelease)
	runSuccessfully(t, "check", "modes.json", "modes.drat/schedule.json")
	checkRefutation(t, "modes.drat")
}

func TestStoredWorkbookAndConvertedPlanSolve(t *testing.T) {
	enterRelease(t, secondRelease)
	for _, path := range []string{"half-days.result.xlsx", "half-days.result.csv", "half-days.converted.json"} {
		result := parseResult(t, runSuccessfully(t, "solve", path, "--json"))
		assert.Equal(t, cumulus.Optimal, result.Status, path)
		assert.EqualValues(t, 32, result.Objective, path)
	}
}

func TestStoredBenchmarkRowsOpen(t *testing.T) {
	for release, expected := range map[string]string{firstRelease: `lcg\S* +1 +1 +1 `, secondRelease: `time\S* +2 +2 +2 `} {
		t.Run(release, func(t *testing.T) {
			enterRelease(t, release)
			assert.Regexp(t, expected, runSuccessfully(t, "report", "rows.jsonl"))
		})
	}
}

func TestStoredSplitPartsProveInfeasibility(t *testing.T) {
	enterRelease(t, secondRelease)
	runSuccessfully(t, "bench", "parts", "-o", "new.jsonl")
	for _, path := range []string{"parts.jsonl", "new.jsonl"} {
		assert.Regexp(t, `random.*(infeasible|no schedule)`, runSuccessfully(t, "report", path), path)
	}
}
