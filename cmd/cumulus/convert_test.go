package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestConvertChoosesTheFormatByExtensionOrFlag(t *testing.T) {
	expected := runSuccessfully(t, "convert", "example:house", "--format", "sm")
	for _, name := range []string{"house.json", "house.SM", "house.mm", "house.rcp.gz"} {
		path := filepath.Join(t.TempDir(), name)
		assert.Empty(t, runSuccessfully(t, "convert", "example:house", "-o", path))
		assert.Equal(t, expected, runSuccessfully(t, "convert", path, "--format", "sm"), name)
	}
}

func TestConvertCompressesGzOutput(t *testing.T) {
	path := filepath.Join(t.TempDir(), "house.json.gz")
	runSuccessfully(t, "convert", "example:house", "-o", path)
	data, err := os.ReadFile(path)
	require.NoError(t, err)
	assert.Equal(t, []byte{0x1f, 0x8b}, data[:2])
}

func TestConvertReadsStandardInputWithCapacities(t *testing.T) {
	actual := runCommandWithInput(t, "name,duration,crew\ndig,3,2\n", "convert", "-", "--capacity", "crew=4", "--format", "rcp")
	assert.Equal(t, commandResult{stdout: "1 1\n    4\n   3    2    0\n"}, actual)
}

func TestConvertRejectsLossyFormat(t *testing.T) {
	path := filepath.Join(t.TempDir(), "refit.sm")
	actual := runCommand(t, "convert", "example:refit", "-o", path)
	assert.Equal(t, exitError, actual.status)
	assert.Contains(t, actual.stderr, `would lose the calendar of resource "fitters"`)
	assert.NoFileExists(t, path)
}

func TestConvertRejectsUnknownFormat(t *testing.T) {
	assert.Equal(t, exitUsage, runCommand(t, "convert", "example:house", "-o", filepath.Join(t.TempDir(), "house.xlsx")).status)
	assert.Equal(t, exitUsage, runCommand(t, "convert", "example:house", "--format", "csv").status)
}

func TestConvertNamesTheFlagsThatRestoreDates(t *testing.T) {
	plan := writeTempFile(t, "plan.csv", "task,duration,start,after\ndig,2.5 days,2026-03-05,\npour,2 days,,dig\n")
	flags, path := []string{"--workdays", "mon-sat", "--holidays", "2026-03-06", "--hours-per-day", "10"}, filepath.Join(t.TempDir(), "plan.json")
	_, printedFlags, found := strings.Cut(runCommand(t, append([]string{"convert", plan, "-o", path}, flags...)...).stderr, "to show dates, pass ")
	require.True(t, found)
	for _, args := range [][]string{append([]string{"solve", plan}, flags...), append([]string{"solve", path}, strings.Fields(printedFlags)...)} {
		assert.Regexp(t, `dates +2026-03-05 08:00 to 2026-03-11 13:00`, runSuccessfully(t, args...))
	}
}
