package spreadsheet

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestNumericColumnIsSkippedOnlyIfItsKindIsKnown(t *testing.T) {
	cases := map[string]readCase{}
	for _, header := range []string{"Schedule % Complete", "Cost1", "Total Slack (days)", "Crane cost ($)", "Cost per day", "Coût total", "Budgeted Labor Units"} {
		cases[header] = readCase{text: "name,duration," + header + " / A,2,1", expected: "A 2"}
	}
	for _, header := range []string{"Finish carpenters", "Cost engineers", "Early shift", "Steel work", "Fitter %", "Labor", "Dev", "Units", "Allocation"} {
		cases[header] = readCase{text: "name,duration," + header + " / A,2,1", expected: "!has no capacity"}
	}
	cases["headcount"] = readCase{text: "name,duration,Crew / A,2,2 people", expected: "!has no capacity"}
	cases["level of the capacity row"] = readCase{text: "name,duration,Outline Level,crew / A,2,1,1 / capacity,,1,2", expected: "A 2 crew=1 |  | crew=2"}
	runReadCases(t, cases)
}

func TestResourceNamesAreNotDroppedOrSplit(t *testing.T) {
	const header = "name,duration,Resource Names / "
	runReadCases(t, map[string]readCase{
		"headcount":        {text: header + "A,1,Fitter[2 people]", options: Options{Capacities: map[string]float64{"Fitter": 3}}, expected: "A 1 Fitter=2 |  | Fitter=3"},
		"work":             {text: header + "A,1,Ana[16h]", expected: `!the units of "Ana"`},
		"label":            {text: header + "A,1,Room [B2]", expected: `!the units of "Room"`},
		"placeholder":      {text: header + "A,1,TBD / B,1,Unassigned", expected: "A 1, B 1"},
		"joined names":     {text: header + "A,1,Ana & Ben / B,1,Ana", expected: "!--capacity 'Ana & Ben=1'"},
		"joined name last": {text: header + "A,1,Ben / B,1,Ana and Ben", expected: "!--capacity 'Ana and Ben=1'"},
		"one name":         {text: header + "A,1,QA/QC / B,1,R&D", expected: "A 1 QA/QC=1, B 1 R&D=1 |  | QA/QC=1, R&D=1"},
	})
}

func TestConstraintsAndSmallTimesAreNotDropped(t *testing.T) {
	runReadCases(t, map[string]readCase{
		"other header": {text: "name,duration,Constraint,Constraint Date / A,2,Start No Earlier Than,5", expected: "A 2 >=5"},
		"no type":      {text: "name,duration,Constraint Date / A,2,5", expected: "!--ignore 'Constraint Date'"},
		"secondary":    {text: "name,duration,Primary Constraint,Secondary Constraint / A,2,,Start On", expected: "!--ignore 'Secondary Constraint'"},
		"rounding":     {text: "name,duration / A,0.0004", expected: "!use a smaller unit"},
	})
}

func TestSheetWithOtherTasksIsNotAReport(t *testing.T) {
	plan := Table{Name: "Phase 1", Rows: []Row{{Cells: []string{"name", "duration", "predecessors"}}, {Cells: []string{"A", "2"}}}}
	makeSheet := func(taskName string) Table {
		return Table{Name: "Other", Rows: []Row{{Cells: []string{"name", "duration"}}, {Cells: []string{taskName, "2"}}}}
	}
	_, err := Read([]Table{makeSheet("A"), plan}, Options{})
	assert.NoError(t, err)
	_, err = Read([]Table{makeSheet("B"), plan}, Options{})
	assert.ErrorContains(t, err, "--sheet")
}
