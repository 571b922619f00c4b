package main

import (
	"archive/zip"
	"encoding/json"
	"io/fs"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/xuri/excelize/v2"
	"golang.org/x/text/encoding/charmap"
)

const workbookDirectory = "testdata/workbooks"

func TestWorkbooksGiveTheirObjectives(t *testing.T) {
	for name, expected := range map[string]int64{
		"number-format-id-59": 18, "number-format-id-164": 18, "number-format-id-32": 10, "iso-8601-duration": 40,
		"long-sheet-name": 5, "escaped-formula-string": 7, "merged-resource": 9, "merged-predecessor": 10,
		"unit-in-number-format": 28, "row-out-of-sight": 11,
	} {
		path, outputPath := filepath.Join(workbookDirectory, name+".xlsx"), filepath.Join(t.TempDir(), "out.xlsx")
		for _, args := range [][]string{{path, "-o", outputPath}, {outputPath}} {
			var result struct{ Objective int64 }
			require.NoError(t, json.Unmarshal([]byte(runSuccessfully(t, append([]string{"solve", "--json"}, args...)...)), &result))
			assert.Equal(t, expected, result.Objective, name)
		}
		assert.Contains(t, runSuccessfully(t, "check", path, outputPath), "valid", name)
	}
}

func TestUnreadableCellsAndHiddenRowsAreReported(t *testing.T) {
	for name, expected := range map[string]string{
		"invalid-string-index":     "cell C3 refers to a shared string that does not exist",
		"error-value-resource":     "cell D3 has the error value #N/A",
		"formula-without-value":    "cell E3 has a formula without a calculated value",
		"formula-with-placeholder": "cell C3 has a formula without a calculated value",
	} {
		actual := runCommand(t, "solve", filepath.Join(workbookDirectory, name+".xlsx"))
		assert.Equal(t, exitError, actual.status, name)
		assert.Contains(t, actual.stderr, expected)
	}
	assert.Regexp(t, `hidden.*"Old piling option"`, runCommand(t, "solve", filepath.Join(workbookDirectory, "row-out-of-sight.xlsx")).stderr)
}

func solveToWorkbook(t *testing.T, name string, flags ...string) *excelize.File {
	t.Helper()
	outputPath := filepath.Join(t.TempDir(), "out.xlsx")
	runSuccessfully(t, append([]string{"solve", filepath.Join(workbookDirectory, name), "-o", outputPath}, flags...)...)
	file, err := excelize.OpenFile(outputPath)
	require.NoError(t, err)
	return file
}

// assertCells compares each cell with its formula after "=", or else with its displayed value.
func assertCells(t *testing.T, file *excelize.File, sheet string, expected map[string]string) {
	t.Helper()
	for cell, expectedText := range expected {
		actual, err := file.GetCellValue(sheet, cell)
		require.NoError(t, err)
		if formula, _ := file.GetCellFormula(sheet, cell); formula != "" {
			actual = "=" + formula
		}
		assert.Equal(t, expectedText, actual, cell)
	}
}

func TestWrittenScheduleOverridesFormulasAndMerges(t *testing.T) {
	for name, expected := range map[string]map[string]string{
		"write-formulas.xlsx":     {"F3": "2026-03-05", "G3": "2026-03-06"},
		"write-merged-dates.xlsx": {"F2": "2026-03-02", "F3": "2026-03-05"},
		"write-merged-note.xlsx":  {"F2": "check the jig", "H2": "check the jig", "I1": "start", "I2": "0", "J2": "3"},
	} {
		assertCells(t, solveToWorkbook(t, name), "Plan", expected)
	}
	assertCells(t, solveToWorkbook(t, "shared-formula.xlsx", "--ignore", "Review"), "Plan",
		map[string]string{"E2": "2", "E3": "5", "F2": "=E2+$B2", "F3": "=E3+$B3"})

	file := solveToWorkbook(t, "write-dependents.xlsx")
	assertCells(t, file, "Overview", map[string]string{"B1": "=Plan!G3"})
	properties, err := file.GetCalcProps()
	require.NoError(t, err)
	assert.Equal(t, new(true), properties.FullCalcOnLoad)
}

func TestOutputExtensionSelectsWorkbookContentType(t *testing.T) {
	path := filepath.Join(workbookDirectory, "write-macros.xlsm")
	for name, expected := range map[string]string{"out.xlsx": excelize.ContentTypeSheetML, "out.xlsm": excelize.ContentTypeMacro} {
		outputPath := filepath.Join(t.TempDir(), name)
		runSuccessfully(t, "solve", path, "-o", outputPath)
		archive, err := zip.OpenReader(outputPath)
		require.NoError(t, err)
		contentTypes, err := fs.ReadFile(archive, "[Content_Types].xml")
		require.NoError(t, err)
		require.NoError(t, archive.Close())
		assert.Contains(t, string(contentTypes), expected)
	}

	file, err := excelize.OpenFile(path)
	require.NoError(t, err)
	file.Pkg.Store("xl/vbaProject.bin", []byte("macros"))
	macroPath := filepath.Join(t.TempDir(), "macros.xlsm")
	require.NoError(t, file.SaveAs(macroPath))
	actual := runCommand(t, "solve", macroPath, "-o", filepath.Join(t.TempDir(), "out.xlsx"))
	assert.Equal(t, exitUsage, actual.status)
	assert.Contains(t, actual.stderr, "use the extension .xlsm")
}

func TestEncodingFlagDecodesPlanAndSchedule(t *testing.T) {
	text, err := charmap.Windows1251.NewEncoder().String("name,duration,after\nФундамент,2,\nСтены,3,Фундамент\n")
	require.NoError(t, err)
	path, outputPath := writeTempFile(t, "plan.csv", text), filepath.Join(t.TempDir(), "out.csv")
	assert.Contains(t, runCommand(t, "solve", path).stderr, "--encoding NAME")
	assert.Contains(t, runSuccessfully(t, "solve", path, "--encoding", "windows-1251", "-o", outputPath), "Фундамент")
	assert.Equal(t, "valid, makespan 5\n", runSuccessfully(t, "check", path, outputPath, "--encoding", "windows-1251"))
	assert.Equal(t, exitUsage, runCommand(t, "solve", path, "--encoding", "cyrillic-1").status)
}
