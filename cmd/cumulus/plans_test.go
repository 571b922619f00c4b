package main

import (
	"encoding/csv"
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/xuri/excelize/v2"

	"github.com/cumulus-solver/cumulus/instances"
)

func parseCSV(t *testing.T, text string) [][]string {
	t.Helper()
	reader := csv.NewReader(strings.NewReader(strings.TrimPrefix(text, "\uFEFF")))
	if header, _, _ := strings.Cut(text, "\n"); strings.Contains(header, ";") {
		reader.Comma = ';'
	}
	records, err := reader.ReadAll()
	require.NoError(t, err)
	return records
}

// convertToWorkbook converts a CSV file to .xlsx, storing numbers as numeric cells.
func convertToWorkbook(t *testing.T, path string) string {
	t.Helper()
	file := excelize.NewFile()
	for r, record := range parseCSV(t, readFile(t, path)) {
		cells := make([]any, len(record))
		for c, text := range record {
			if number, err := strconv.ParseFloat(text, 64); err == nil {
				cells[c] = number
			} else {
				cells[c] = text
			}
		}
		require.NoError(t, file.SetSheetRow("Sheet1", "A"+strconv.Itoa(r+1), &cells))
	}
	saved := filepath.Join(t.TempDir(), "plan.xlsx")
	require.NoError(t, file.SaveAs(saved))
	return saved
}

func findObjective(t *testing.T, output string) string {
	t.Helper()
	match := regexp.MustCompile(`(?m)^objective +(.*) \(makespan\)`).FindStringSubmatch(output)
	require.NotNil(t, match, output)
	return match[1]
}

func TestPlansSolveAndRoundTrip(t *testing.T) {
	for _, expected := range parseCSV(t, readFile(t, "testdata/plans/expected.csv"))[1:] {
		path, expectedResult := filepath.Join("testdata/plans", expected[0]), expected[1]
		if expectedResult == "" {
			continue
		}
		t.Run(expected[0], func(t *testing.T) {
			for _, source := range []string{path, convertToWorkbook(t, path)} {
				for i, name := range []string{"out.csv", "out.xlsx", "out.json", "dated.csv", "dated.xlsx"} {
					saved := filepath.Join(t.TempDir(), name)
					run := func(args ...string) commandResult {
						if i > 2 {
							args = append(args, "--start-date", "2026-04-01", "--holidays", "2026-04-03..2026-04-06")
						}
						actual := runCommand(t, args...)
						require.Equal(t, exitOK, actual.status, "%v: %s%s", args, actual.stdout, actual.stderr)
						return actual
					}
					assert.Regexp(t, "^"+expectedResult+"( days)?$", findObjective(t, run("solve", source, "--workers", "1", "-o", saved).stdout))
					assert.Regexp(t, "^valid, makespan "+strings.Fields(expectedResult)[0]+`\b`, run("check", source, saved).stdout)
					if name != "out.json" {
						secondRun := run("solve", saved, "--workers", "1", "--hint", saved)
						assert.Regexp(t, "^"+expectedResult+"( days)?$", findObjective(t, secondRun.stdout), "the output is a valid plan")
						assert.NotContains(t, secondRun.stderr, "warning")
					}
				}
			}
		})
	}
}

func solveToCSV(t *testing.T, text string) string {
	t.Helper()
	saved := filepath.Join(t.TempDir(), "out.csv")
	runSuccessfully(t, "solve", writeTempFile(t, "plan.csv", text), "-o", saved)
	return readFile(t, saved)
}

func TestPlanResultsThatBeginWithTheScheduleColumnsAreRead(t *testing.T) {
	const path = "testdata/plans/ids-notes-and-semicolons.csv"
	const written = "\uFEFFname;start;duration;end;Crew;ID;Predecessors;Notes;slack;unit;start date;finish date\n" +
		"Façade;0;3;3;2;A10;;north;0;days;2026-03-05;2026-03-09\nRoof;3;2;5;1;A20;A10;;0;days;2026-03-10;2026-03-11\n" +
		"capacity;;;;2;;;;;;;\n"
	stored := writeTempFile(t, "stored.csv", written)
	assert.Equal(t, "valid, makespan 5\n", runSuccessfully(t, "check", path, stored, "--start-date", "2026-03-05"))
	assert.Equal(t, "5 days", findObjective(t, runSuccessfully(t, "solve", stored)))

	p, err := instances.Load(path)
	require.NoError(t, err)
	s, err := instances.ReadSchedule(strings.NewReader(written), "out.csv", p)
	require.NoError(t, err)
	assert.NoError(t, p.Check(s), "programs read it as before")

	edited := writeTempFile(t, "edited.csv", strings.Replace(written, "2026-03-10", "2026-03-12", 1))
	assert.Contains(t, runCommand(t, "check", path, edited, "--start-date", "2026-03-05").stderr, "make them agree")
}

func TestOutputKeepsTheFileFormat(t *testing.T) {
	assert.Equal(t, "Umbau\r\n\r\nNr.;Vorgangsname;Dauer;Anfang;Ende;Vorg\xe4nger;Notiz;slack\r\n"+
		"1;Gie\xdfen;0,5 Tage;2026-03-06 08:00;2026-03-06 12:00;;'=1+1;0\r\n2;Dach;1 Tag;2026-03-06 12:00;2026-03-09 12:00;1;-;0\r\n",
		solveToCSV(t, "Umbau\r\n\r\nNr.;Vorgangsname;Dauer;Anfang;Ende;Vorg\xe4nger;Notiz\r\n"+
			"1;Gie\xdfen;0,5 Tage;Fr 06.03.26;Fr 06.03.26;;=1+1\r\n2;Dach;1 Tag;Mo 16.03.26;Mo 16.03.26;1;-\r\n"))
}

func TestCheckDetectsEditedDate(t *testing.T) {
	const path = "testdata/plans/dates-and-resource-names.csv"
	edited := strings.Replace(solveToCSV(t, readFile(t, path)), "2026-03-09,2026-03-09", "2026-03-06,2026-03-06", 1)
	actual := runCommand(t, "check", path, writeTempFile(t, "edited.csv", edited))
	assert.Equal(t, exitError, actual.status)
	assert.Contains(t, actual.stdout, `resource "Electrician" is overloaded`)
	assert.Equal(t, "valid, makespan 6\n", runSuccessfully(t, "check", path, path), "the plan's own dates are a valid schedule")
}

func TestJSONResultHasUnitAndDates(t *testing.T) {
	type datedTask struct {
		Name, ID   string
		End, Slack int64
		StartDate  string `json:"start_date"`
		FinishDate string `json:"finish_date"`
	}
	var result struct {
		Objective        int64
		Unit             string
		Tasks, Summaries []datedTask
	}
	path := writeTempFile(t, "a.csv", "id,name,duration\n1,All,\n2,  Dig,1.5d\n3,  Order,1d\n")
	require.NoError(t, json.Unmarshal([]byte(runSuccessfully(t, "solve", path, "--json", "--start-date", "2026-03-06")), &result))
	assert.Equal(t, "12 hours", strconv.FormatInt(result.Objective, 10)+" "+result.Unit)
	assert.Equal(t, datedTask{"Order", "3", 8, 4, "2026-03-06 08:00", "2026-03-06 16:00"}, result.Tasks[1])
	assert.Equal(t, []datedTask{{"All", "1", 12, 0, "2026-03-06 08:00", "2026-03-09 12:00"}}, result.Summaries)
}

func TestDeadlineAcceptsUnitsAndDates(t *testing.T) {
	const path = "testdata/plans/half-a-day.csv"
	for deadline, expectedResult := range map[string]exitStatus{
		"4": exitOK, "3.5": exitOK, "3": exitInfeasible, "28h": exitOK, "27h": exitInfeasible,
		"2026-03-05": exitOK, "2026-03-04": exitInfeasible, "3/5/26": exitUsage, "soon": exitUsage,
	} {
		assert.Equal(t, expectedResult, runCommand(t, "solve", path, "--start-date", "2026-03-02", "--deadline", deadline).status, deadline)
	}
}

func TestJSONProjectWritesDatedTables(t *testing.T) {
	path := writeTempFile(t, "chores.json", twoTaskProject)
	t.Chdir(t.TempDir())
	for _, name := range []string{"s.xlsx", "s.csv"} {
		assert.Contains(t, runSuccessfully(t, "solve", path, "--start-date", "2026-03-05", "-o", name), "2026-03-05 to 2026-03-11")
		assert.Equal(t, "valid, makespan 5\n", runSuccessfully(t, "check", path, name))
	}
	assert.Equal(t, "name,start,duration,end,crew,start date,finish date\ndig,0,2,2,2,2026-03-05,2026-03-06\n"+
		"'=pour,2,3,5,2,2026-03-09,2026-03-11\n", readFile(t, "s.csv"))
}

func TestLargeSummariesUseEventTasks(t *testing.T) {
	var text strings.Builder
	text.WriteString("name,duration,predecessors,level\n")
	for phase, link := range []string{"", "phase 0FS+1", "phase 1FF+9"} {
		text.WriteString("phase " + strconv.Itoa(phase) + ",," + link + ",1\n")
		for i := range 200 {
			text.WriteString("t" + strconv.Itoa(1000*phase+i) + "," + strconv.Itoa(1+i%4) + ",,2\n")
		}
	}
	path, saved := writeTempFile(t, "a.csv", text.String()), filepath.Join(t.TempDir(), "out.csv")
	assert.Equal(t, "18", findObjective(t, runSuccessfully(t, "solve", path, "-o", saved)))
	assert.Equal(t, "valid, makespan 18\n", runSuccessfully(t, "check", path, saved))
	assert.Less(t, strings.Count(runSuccessfully(t, "convert", path), `"from"`), 1000)
}

func TestPublicPackagesDoNotImportExcelize(t *testing.T) {
	list := exec.CommandContext(t.Context(), requireProgram(t, "go"), "list", "-deps", ".", "./instances", "./chart", "./project")
	list.Dir, list.Stderr = "../..", os.Stderr
	dependencies, err := list.Output()
	require.NoError(t, err)
	assert.Contains(t, string(dependencies), "internal/format/spreadsheet")
	assert.NotContains(t, string(dependencies), "excelize")
}

func TestAbsentAndPausedTasksRoundTrip(t *testing.T) {
	path := writeTempFile(t, "shop.json", `{"resources": [{"name": "press", "capacity": 1, "calendar": [{"from": 1, "to": 3, "capacity": 0}]}],
		"tasks": [{"name": "print", "duration": 2, "demand": {"press": 1}, "pauses": true}, {"name": "buy", "duration": 9, "optional": true}]}`)
	t.Chdir(t.TempDir())
	for _, name := range []string{"s.json", "s.xlsx", "s.csv"} {
		assert.Regexp(t, `buy +absent`, runSuccessfully(t, "solve", path, "-o", name, "--start-date", "2026-03-02"))
		assert.Equal(t, "valid, makespan 4\n", runSuccessfully(t, "check", path, name))
	}
	assert.Equal(t, "name,start,duration,end,press,start date,finish date\nprint,0,4,4,1,2026-03-02,2026-03-05\nbuy,absent,,,,,\n", readFile(t, "s.csv"))
}

func TestPlanSemantics(t *testing.T) {
	for _, test := range []struct {
		arguments string
		status    exitStatus
		pattern   string
	}{
		{"solve summary-demand.csv", exitOK, `objective +6 `},
		{"solve start-link-from-summary.csv", exitOK, `objective +7 days`},
		{"solve summary-below.xlsx", exitOK, `objective +6 days`},
		{"solve summary-below-blank.xlsx", exitOK, `objective +6 days`},
		{"solve as-late-as-possible.csv", exitOK, `A +2026-03-05`},
		{"solve milestone-on-a-friday.csv --start-date 2026-03-02", exitOK, `Handover +2026-03-06`},
		{"solve milestone-starred-date.csv", exitOK, `warning: .*"Handover"`},
		{"solve no-header-row.csv --column name=1,duration=2,predecessors=3", exitOK, `objective +12 `},
		{"solve soft-deadline.csv", exitInfeasible, `--column due=Deadline`},
		{"solve soft-deadline.csv --column due=Deadline", exitOK, `objective +7 days`},
		{"solve links-first.xer", exitError, `Primavera`},
		{"count summary-demand.csv --deadline 6", exitError, `auxiliary tasks`},
	} {
		arguments := strings.Fields(test.arguments)
		arguments[1] = filepath.Join("testdata/plans/semantics", arguments[1])
		actual := runCommand(t, arguments...)
		assert.Equal(t, test.status, actual.status, test.arguments)
		assert.Regexp(t, test.pattern, actual.stdout+actual.stderr, test.arguments)
	}
}

func TestConvertKeepsTheUnit(t *testing.T) {
	converted := runSuccessfully(t, "convert", "testdata/plans/semantics/half-days.csv")
	assert.Contains(t, converted, `"unit": "hours"`)
	path := writeTempFile(t, "plan.json", converted)
	assert.Contains(t, runSuccessfully(t, "solve", path, "--start-date", "2026-03-02"), "2026-03-02 08:00 to 2026-03-04 12:00")
	assert.Equal(t, exitUsage, runCommand(t, "solve", path, "--unit", "days").status)

	path = writeTempFile(t, "plan.json", runSuccessfully(t, "convert", writeTempFile(t, "plan.csv", "name,days\nA,0.33\n")))
	assert.Equal(t, "0.33 days", findObjective(t, runSuccessfully(t, "solve", path)))
}

func TestPlanWithoutHeaderRoundTrips(t *testing.T) {
	const path, columns = "testdata/plans/semantics/no-header-row.csv", "--column=name=1,duration=2,predecessors=3"
	workbookPath := convertToWorkbook(t, path)
	for _, source := range []string{path, workbookPath} {
		outputPath := filepath.Join(t.TempDir(), "out"+filepath.Ext(source))
		runSuccessfully(t, "solve", source, columns, "-o", outputPath)
		assert.Equal(t, "valid, makespan 12\n", runSuccessfully(t, "check", source, outputPath, columns))
		assert.Equal(t, "12", findObjective(t, runSuccessfully(t, "solve", outputPath)))
	}
}

func TestOutputKeepsConstrainedDates(t *testing.T) {
	output := solveToCSV(t, "name,duration,start,finish\nA,2d,02-Mar-26,03-Mar-26\nB,1d,09-Mar-26*,09-Mar-26\n")
	assert.Contains(t, output, "B,1d,2026-03-09*,2026-03-09")
	assert.Equal(t, output, solveToCSV(t, output))
}
