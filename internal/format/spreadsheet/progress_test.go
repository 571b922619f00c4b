package spreadsheet

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cumulus-solver/cumulus/internal/sys/input"
	"github.com/cumulus-solver/cumulus/project"
)

func TestContradictoryProgressNamesTheCell(t *testing.T) {
	const header = "name,days,Actual Start,Actual Finish,% Complete,Status,Remaining / "
	cases := map[string]readCase{}
	for rows, expected := range map[string]string{
		"A,2,2026-03-04,2026-03-03,,,":          `cell D2: "2026-03-03" in column "Actual Finish" is before the actual start`,
		"A,2,2026-03-10,,,,":                    `cell C2: "2026-03-10" in column "Actual Start" is an actual date after the status date`,
		"A,2,soon,,,,":                          `cell C2: "soon" in column "Actual Start" is not a date`,
		"A,2,3/2/26,,,,":                        "--date-order",
		"A,2,,,120%,,":                          `cell E2: "120%" in column "% Complete" is not a percentage from 0% to 100%`,
		"A,2,,,-5,,":                            "is not a percentage from 0% to 100%",
		"A,2,,,half,,":                          "is not a percentage such as 50%",
		"A,2,,,#DIV/0!,,":                       "cell E2 has the error value",
		"A,2,,,1,,":                             "may be 1% or 100%",
		"A,2,,,50,, / B,2,,,0.5,,":              `cell E3: "0.5" in column "% Complete" may be 0.5% or 50%`,
		"A,2,,2026-03-03,50%,,":                 `"50%" in column "% Complete" contradicts "2026-03-03" in column "Actual Finish"`,
		"A,2,,,50%,Not started,":                `"Not started" in column "Status" contradicts "50%"`,
		"A,2,,,100%,,1":                         `"1" in column "Remaining" contradicts "100%"`,
		"A,2,,,,,-1":                            `cell G2: "-1" in column "Remaining" is not a duration`,
		"A,2,,,,Done, / B,2,,,,Amber,":          `cell F3: "Amber" in column "Status" does not say whether the task has started`,
		"A,2,2026-03-02,,,,":                    "but not how much work remains",
		"S,,,,,Done, /   A,2,,,,, /   B,1,,,,,": `marks a summary as finished, but its task "A" is not`,
	} {
		cases[rows] = readCase{text: header + rows, expected: "!" + expected, options: Options{Start: makeDate(3, 2), StatusDate: makeDate(3, 9)}}
	}
	runReadCases(t, cases)
}

func TestProgressRequiresAStatusDate(t *testing.T) {
	const expected = "!reports progress; pass --status-date"
	runReadCases(t, map[string]readCase{
		"percentage":         {text: "name,days,Progress / A,2,10", expected: expected},
		"status":             {text: "name,days,Status / A,2,Done", expected: expected},
		"date":               {text: "name,days,Completed / A,2,2026-03-03", expected: expected},
		"date in brackets":   {text: "name,days,Start (actual) / A,2,2026-03-03", expected: expected},
		"other words":        {text: "name,days,Actual % done / A,2,5", expected: expected},
		"unused percentage":  {text: "name,days,% Complete,Physical % Complete / A,2,0%,50%", expected: expected},
		"planned percentage": {text: "name,days,Planned % Complete / A,2,5", expected: "days | A 2"},
		"marked date":        {text: "name,days,Start / A,2,02-Mar-26 A", expected: "!--ignore Start "},
		"remaining":          {text: "name,days,Remaining Duration / A,2,0", expected: expected},
		"no progress":        {text: "name,days,% Complete,Actual Start,Status,Remaining / A,2,0%,NA,Red,1", expected: "days | A 2"},
		"remaining work":     {text: "name,days,Remaining Work / A,2,1h", expected: "days | A 2"},
		"no start date":      {text: "name,days,Status / A,2,Done", expected: "!pass --start-date", options: Options{StatusDate: makeDate(3, 9)}},
		"before the start":   {text: "name,days,Status / A,2,Done", expected: "!before the start date", options: Options{Start: makeDate(3, 9), StatusDate: makeDate(3, 2)}},
		"nothing started":    {text: "name,days / A,2", expected: "days from 2026-03-09 | A 2", options: Options{StatusDate: makeDate(3, 9)}},
		"1 is done, by row":  {text: "name,days,Actual Finish,% Complete / A,2,2026-03-03,1", expected: "days from 2026-03-03 | A 2", options: Options{StatusDate: makeDate(3, 9)}},
	})
}

func TestAbsenceSheets(t *testing.T) {
	tasks := newTable("Plan", "name,duration,start,resource", "A,2,2026-03-02,Ana")
	for _, test := range []struct{ name, rows, expectedError, expectedNote string }{
		{name: "Leave", rows: "Resource,From,To / Ana,2026-03-04,2026-03-06"},
		{name: "Sheet2", rows: "Team leave /  / Name,From,To / ana,46085,46086 / Ana,2026-03-05,2026-03-08"},
		{name: "Time off", rows: "Name,Start date,End date,Days / Ana,4 March 2026,6 March 2026,3 / Ben,,,"},
		{name: "Holidays", rows: "Name,From,To / Ana,2026-03-04,2026-03-06"},
		{name: "Urlaub", rows: "Mitarbeiter,Datum / Ana,04.03.2026 / Ana,05.03.2026 / Ana,06.03.2026"},
		{name: "Sheet2", rows: "Absences / Employee,Start date,End date,Type / Ana,2026-03-04,2026-03-06,Sick"},
		{name: "Leave", rows: "Person,Away from,Back on / Ana,2026-03-04,2026-03-09"},
		{name: "Leave", rows: "Person,From,Return,To / Ana,2026-03-04,2026-03-10,2026-03-06"},
		{name: "Leave", rows: "Name,From,To,Status / Ana,2026-03-04,2026-03-06,Approved / Ana,2026-03-02,2026-03-02,Rejected"},
		{name: "Leave", rows: "Name,Date,Days / Ana,2026-03-04,3", expectedError: "lasts several days, but has one date"},
		{name: "Leave", rows: "Resource,From,To / Anna,2026-03-04,2026-03-06", expectedError: `cell A2 of the sheet "Leave": the plan has no resource "Anna"`},
		{name: "Leave", rows: "Resource,From,To / Ana,2026-03-04,", expectedError: `cell C2 of the sheet "Leave": expected a date`},
		{name: "Leave", rows: "Resource,From,To / Ana,2026-03-04,2026-03-03", expectedError: "before it begins"},
		{name: "Leave", rows: "Resource,From,To / Ana,3/4/26,3/6/26", expectedError: "--date-order"},
		{name: "Leave", rows: "Who,When / Ana,next week", expectedError: "--ignore Leave"},
		{name: "Availability", rows: "Resource,From,To / Ana,2026-03-04,2026-03-06", expectedError: "may list absences"},
		{name: "Holidays", rows: "Name,Date / Easter,2026-04-06", expectedNote: `no absences are read from the sheet "Holidays"`},
		{name: "Sheet2", rows: "Resource,Start,Finish / Ana,2026-03-04,2026-03-06", expectedError: "may list absences"},
		{name: "Staff", rows: "Name,Role,Start,End / Ana,Fitter,2026-03-04,2026-03-06", expectedNote: `no absences are read from the sheet "Staff"`},
	} {
		tables := []Table{newTable(test.name, strings.Split(test.rows, " / ")...), tasks}
		p, err := Read(tables, Options{})
		switch {
		case test.expectedError != "":
			assert.ErrorContains(t, err, test.expectedError, test.rows)
			_, err = Read(tables, Options{Ignore: []string{test.name}})
			assert.NoError(t, err, test.rows)
		case test.expectedNote != "":
			require.NoError(t, err, test.rows)
			assert.Contains(t, strings.Join(p.Notes, "\n"), test.expectedNote)
			assert.Empty(t, p.Project.Resources[0].Calendar)
		default:
			require.NoError(t, err, test.rows)
			var written strings.Builder
			s := p.Project.Complete(&project.Schedule{Tasks: []project.Placement{{Name: "A"}}})
			require.NoError(t, p.WithSchedule(s).BuildResult().WriteCSV(&written, input.TextFormat{}))
			reread, err := ReadCSV(written.String(), Options{})
			require.NoError(t, err, written.String())
			assert.Equal(t, []project.Window{{From: 2, To: 5}}, p.Project.Resources[0].Calendar, test.rows)
			assert.Equal(t, p.Project, reread.Project)
		}
	}
}

func TestAbsencesThatCannotApply(t *testing.T) {
	options := Options{Start: makeDate(3, 2), Absences: []Absence{{"Ana", makeDate(3, 4), makeDate(3, 4)}}}
	runReadCases(t, map[string]readCase{
		"title row":     {text: "name,days,resource / A,2,Ana /  / March / Resource,From,To / Ana,2026-03-04,2026-03-04", expected: "!remove any title"},
		"other headers": {text: "name,days,resource / A,2,Ana /  / Resource,Start,End / Ana,2026-03-04,2026-03-04", expected: "!may list absences"},
		"unknown name":  {text: "name,days,resource / A,2,Ben", expected: `!--unavailable: the plan has no resource "Ana"`, options: options},
		"skill":         {text: "name,days,resource / A,2,Ana /  / name,skills / Ben,Ana", expected: "!is a skill or a group", options: options},
		"summary":       {text: "name,days,resource / S,,Ana /   A,2, /   B,1,", expected: `!the summary "S" holds "Ana"`, options: options},
		"no start date": {text: "name,days,resource / A,2,Ana", expected: "!pass --start-date", options: Options{Absences: options.Absences}},
	})
}
