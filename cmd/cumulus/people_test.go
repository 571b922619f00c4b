package main

import (
	"path/filepath"
	"strconv"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/xuri/excelize/v2"
)

// Only Ana can weld, so Weld takes both fitters, and so does Strip. Wiring runs beside them.
const skillsPlan = `Task,Duration,Predecessors,Resources
Strip,2,,2 fitters
Weld,3,,"Welder, Fitter"
Wiring,4,,Electrician
`

func TestPlanWithPeopleIsSolvedAndReadBack(t *testing.T) {
	plan := writeTempFile(t, "plan.csv", skillsPlan)
	people := writeTempFile(t, "people.csv", "Name;Skills\nAna;Fitter, Welder\nBen;Fitter\nCy;Electrician\n")
	for _, name := range []string{"out.csv", "out.xlsx", "out.json"} {
		path := filepath.Join(t.TempDir(), name)
		assert.Regexp(t, `Weld +Ana \(Welder\), Ben \(Fitter\)`, runSuccessfully(t, "solve", plan, "--resources", people, "-o", path))
		assert.Equal(t, "valid, makespan 5\n", runSuccessfully(t, "check", plan, path, "--resources", people), name)
		if name != "out.json" {
			assert.Regexp(t, `objective +5 (?s:.*)Wiring +Cy`, runSuccessfully(t, "solve", path, "--hint", path), name)
		}
	}
	assert.Contains(t, runCommand(t, "solve", plan, "--resources", people, "-o", people).stderr, "it is the input")
	corrupt := writeTempFile(t, "corrupt.csv", "Name,Skills\nAna,Fitter\n,Welder\n")
	assert.Contains(t, runCommand(t, "solve", plan, "--resources", corrupt).stderr, "corrupt.csv:3: cell A3")
}

func TestWorkbookKeepsItsPeopleSheet(t *testing.T) {
	book, path, outputPath := excelize.NewFile(), filepath.Join(t.TempDir(), "plan.xlsx"), filepath.Join(t.TempDir(), "out.xlsx")
	for sheet, rows := range map[string][][]any{
		"Sheet1": {{"Task", "Duration", "Resources"}, {"Weld", 3, "Welder, Fitter"}},
		"People": {{"Name", "Fitter", "Welder"}, {"Ana", "x", "x"}, {"Ben", "x"}},
	} {
		_, err := book.NewSheet(sheet)
		require.NoError(t, err)
		for i, row := range rows {
			require.NoError(t, book.SetSheetRow(sheet, "A"+strconv.Itoa(i+1), &row))
		}
	}
	require.NoError(t, book.SaveAs(path))
	runSuccessfully(t, "solve", path, "-o", outputPath)
	written, err := excelize.OpenFile(outputPath)
	require.NoError(t, err)
	assertCells(t, written, "Sheet1", map[string]string{"C2": "Welder, Fitter", "G1": "assigned by solver", "G2": "Ana (Welder), Ben (Fitter)"})
	assert.Equal(t, "valid, makespan 3\n", runSuccessfully(t, "check", outputPath, outputPath))
}
