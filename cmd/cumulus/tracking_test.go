package main

import (
	"encoding/json"
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"github.com/kballard/go-shellquote"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestTrackingCases(t *testing.T) {
	const directory = "testdata/plans/tracking"
	for _, row := range parseCSV(t, readFile(t, filepath.Join(directory, "expected.csv")))[1:] {
		arguments := append([]string{"solve", filepath.Join(directory, row[0])}, strings.Fields(row[1])...)
		if expected, isText := strings.CutPrefix(row[2], "says:"); isText {
			actual := runCommand(t, arguments...)
			assert.Contains(t, actual.stdout+actual.stderr, expected, row[0])
		} else {
			assert.Equal(t, row[2], fmt.Sprint(parseResult(t, runSuccessfully(t, append(arguments, "--json")...)).Objective), row[0])
		}
	}
}

// solveForDates returns each task as "name start finish", with dates of 2026 and any assigned people.
func solveForDates(t *testing.T, path string, flags ...string) string {
	t.Helper()
	var result struct {
		Tasks []struct {
			Name              string
			StartDate         string     `json:"start_date"`
			FinishDate        string     `json:"finish_date"`
			AssignedResources [][]string `json:"assigned_resources"`
		}
	}
	require.NoError(t, json.Unmarshal([]byte(runSuccessfully(t, append([]string{"solve", path, "--json", "--workers", "1"}, flags...)...)), &result))
	var tasks []string
	for _, task := range result.Tasks {
		text := strings.ReplaceAll(task.Name+" "+task.StartDate+" "+task.FinishDate, "2026-", "")
		for _, names := range task.AssignedResources {
			text += " " + strings.Join(names, "+")
		}
		if task.StartDate != "" {
			tasks = append(tasks, text)
		}
	}
	return strings.Join(tasks, ", ")
}

// Monday 2 March is the first day. " / " separates the lines of a plan.
var trackedPlans = []struct{ name, text, flags, expected string }{
	{"Microsoft Project",
		"ID,Name,Duration,Start,Finish,Predecessors,Outline Level,% Complete,Actual Start,Actual Finish,Remaining Duration,Resource Names / " +
			"1,Phase,9 days,Mon 3/2/26,Thu 3/12/26,,1,40%,Mon 3/2/26,NA,5.4 days, / 2,Begin,0 days,Mon 3/2/26,Mon 3/2/26,,2,100%,Mon 3/2/26,Mon 3/2/26,0 days, / " +
			"3,A,3 days,Mon 3/2/26,Wed 3/4/26,2,2,100%,3/2/26 8:00 AM,3/4/26 5:00 PM,0 days,Ana / 4,B,6 days,Thu 3/5/26,Thu 3/12/26,3,2,17%,Thu 3/5/26,NA,5 days,Ana / " +
			"5,C,1 day,Fri 3/13/26,Fri 3/13/26,1,1,0%,NA,NA,1 day,Ana",
		"--status-date 2026-03-09", "Begin 03-02 03-02, A 03-02 03-04, B 03-05 03-13, C 03-16 03-16"},
	{"Primavera",
		"Activity ID,Activity Name,Activity Status,Original Duration,Start,Finish,Predecessors / A1,A,Completed,5,02-Mar-26 A,03-Mar-26 A, / " +
			"A2,B,In Progress,5,04-Mar-26 A,12-Mar-26,A1 / A3,C,Not Started,2,13-Mar-26,16-Mar-26,A2",
		"--status-date 2026-03-09", "A 03-02 03-03, B 03-04 03-12, C 03-13 03-16"},
	{"GanttProject",
		"ID,Name,Begin date,End date,Duration,Completion,Predecessors / 0,A,2026-03-02,2026-03-04,3,100, / 1,B,2026-03-05,2026-03-09,3,33,0 / 2,C,2026-03-10,2026-03-10,1,0,1",
		"--status-date 2026-03-09", "A 03-02 03-04, B 03-05 03-10, C 03-11 03-11"},
	{"fractions, ahead of the plan",
		"Task,Duration,Start,Finish,Predecessors,% Complete / A,10d,2026-03-02,2026-03-13,,1 / B,5d,2026-03-16,2026-03-20,A,0.5 / C,1d,2026-03-23,2026-03-23,B,",
		"--status-date 2026-03-11", "A 03-02 03-10, B 03-09 03-13, C 03-16 03-16"},
	{"a status without dates",
		"task,days,after,status,remaining / A,2,,Done, / B,3,A,done, / C,4,B+3,To do, / D,4,A,In progress,1",
		"--start-date 2026-03-02 --status-date 2026-03-10", "A 03-02 03-03, B 03-04 03-06, C 03-12 03-17, D 03-04 03-10"},
	{"check marks", "task,days,after,Done / A,2,,x / B,3,A,", "--start-date 2026-03-02 --status-date 2026-03-09", "A 03-02 03-03, B 03-09 03-11"},
	{"weekends and dates before the start",
		"task,days,after,Actual Start,Actual Finish / A,2,,2026-02-21,2026-03-01 / B,1,A,2026-03-07,2026-03-08 / C,1,B,,",
		"--start-date 2026-03-02 --status-date 2026-03-09", "A 02-21 03-01, B 03-07 03-08, C 03-09 03-09"},
	{"finished on the status date",
		"task,days,resource,Actual Start,Actual Finish / A,2,Ana,2026-03-02,2026-03-04 / B,1,Ana,,", "--status-date 2026-03-04", "A 03-02 03-04, B 03-05 03-05"},
	{"out of sequence, and missed constraints",
		"task,days,after,deadline,Actual Start,Actual Finish / A,2,,,, / B,2,A,2026-03-02,2026-03-02,2026-03-03 / C,1,B,,,",
		"--status-date 2026-03-09", "A 03-09 03-10, B 03-02 03-03, C 03-09 03-09"},
	{"finish to finish",
		"task,days,after,Actual Start,Remaining / A,5,,2026-03-02,3 / B,5,AFF+1,2026-03-03,1", "--status-date 2026-03-09", "A 03-02 03-11, B 03-03 03-12"},
	{"hours",
		"task,hours,after,Actual Start,Actual Finish,% done / A,4,,2026-03-02 08:00,2026-03-02 13:00,100 / B,12,A,2026-03-02,,75 / C,2,B,,,0",
		"--status-date 2026-03-03", "A 03-02 08:00 03-02 13:00, B 03-02 08:00 03-03 11:00, C 03-03 11:00 03-03 13:00"},
	{"weeks", "task,weeks,after,progress / A,2,,50% / B,1,A,", "--start-date 2026-03-02 --status-date 2026-03-11", "A 03-02 03-17, B 03-18 03-24"},
	{"a link from the start of a summary, which holds a resource",
		"task,days,after,resource,Actual Start,Remaining / S,,,Crane,, /   A,4,,,2026-03-02,2 /   B,1,,,, / C,5,S SS+6,,, / D,3,,Crane,,",
		"--status-date 2026-03-09", "A 03-02 03-10, B 03-09 03-09, C 03-10 03-16, D 03-11 03-13"},
	{"people who have left, and started tasks with a skill",
		"task,days,resources,Actual Start,Actual Finish,Remaining / A,2,Dan,2026-03-02,2026-03-03, / B,2,Fitter,2026-03-02,,2 / C,2,Welder,2026-03-02,,3 / D,1,Fitter,,, / " +
			" / name,skills / Ana,Fitter;Welder / Ben,Fitter",
		"--status-date 2026-03-09", "A 03-02 03-03, B 03-02 03-10 Ben, C 03-02 03-11 Ana, D 03-11 03-11 Ben"},
	{"absences in the past, and during remaining work",
		"task,days,resource,Actual Start,Actual Finish,Remaining / A,2,Ana,2026-03-02,2026-03-03, / B,4,Ana,2026-03-04,,2 / C,1,Ana,,,",
		"--status-date 2026-03-09 --unavailable ana=2026-03-03..2026-03-04,2026-03-06..2026-03-09 --unavailable Ana=2026-03-11", "A 03-02 03-03, B 03-04 03-12, C 03-13 03-13"},
	{"a table of absences, and a fixed start",
		"task,duration,start,resource,Constraint Type,Constraint Date / A,3,2026-03-03,Ana,Must Start On,2026-03-03 / B,2,2026-03-02,Fitter,, / " +
			" / Resource,From,To / Ana,2026-03-04,2026-03-05 / Ben,2026-03-02,2026-03-03 /  / name,skills / Ana,Welder / Ben,Fitter",
		"", "A 03-03 03-09, B 03-04 03-05 Ben"},
	{"a milestone that starts a summary with a resource",
		"task,days,after,resource / S,,,Crane /   A,2,, /   B,1,, / T,,,Crane /   M,0,B, /   C,1,A,", "--start-date 2026-03-02",
		"A 03-02 03-03, B 03-02 03-02, M 03-03 03-03, C 03-04 03-04"},
	{"a started summary keeps its resource between its tasks",
		"task,days,after,resource,% complete / S,,,Crane, /   A,2,,,100% /   B,1,A+5,, / C,1,,Crane,",
		"--start-date 2026-03-02 --status-date 2026-03-09", "A 03-02 03-03, B 03-11 03-11, C 03-12 03-12"},
	{"a task in progress has the resource of a started summary",
		"task,days,resource,% complete / S,,Crane, /   A,2,,100% /   B,1,, / C,4,Crane,50%",
		"--start-date 2026-03-02 --status-date 2026-03-04", "A 03-02 03-03, B 03-06 03-06, C 03-02 03-05"},
	{"two summaries in progress share a resource",
		"task,days,after,resource,% complete / S,,,Crane, /   A,4,,,50% /   B,1,,, / T,,,Crane, /   C,4,,,25% /   D,1,,,100% / E,1,B,Crane,",
		"--start-date 2026-03-02 --status-date 2026-03-04", "A 03-02 03-05, B 03-09 03-09, C 03-02 03-06, D 03-02 03-02, E 03-10 03-10"},
	{"a predecessor needs the person of a started summary",
		"task,days,after,resource,% complete / Lift,2,,Rigger, / S,,Lift,Rigger, /   A,2,,,100% /   B,1,,, /  / name,skills / Ana,Rigger",
		"--start-date 2026-03-02 --status-date 2026-03-04", "Lift 03-04 03-05 Ana, A 03-02 03-03, B 03-06 03-06"},
	{"constraints in the past",
		"task,days,after,deadline,Constraint Type,Constraint Date,% complete / A,4,,2026-03-06,,,50% / B,1,A,,Must Start On,2026-03-06,",
		"--start-date 2026-03-02 --status-date 2026-03-09", "A 03-02 03-10, B 03-11 03-11"},
	{"cancelled and blocked tasks", "task,days,after,status / A,2,,Done / B,9,A,Cancelled / C,1,B,On hold",
		"--start-date 2026-03-02 --status-date 2026-03-09", "A 03-02 03-03, C 03-09 03-09"},
	{"a titled table of single days, with several people",
		"task,days,resource / A,2,Ana / B,2,Ben /  / Leave / Who,Date,Reason,Approver / ana;BEN,2026-03-03,Course,Cy", "--start-date 2026-03-02", "A 03-02 03-04, B 03-02 03-04"},
	{"milestones keep their planned dates",
		"task,days,after,start,% complete / A,2,,2026-03-02,100% / M,0,,2026-03-16, / N,0,A,2026-03-16, / O,0,A,2026-03-09, / B,2,M;O,2026-03-16, / " +
			"P,0,B,2026-03-19, / C,1,P,2026-03-19, / D,15,O,2026-03-09,",
		"--status-date 2026-03-09", "A 03-02 03-03, M 03-16 03-16, N 03-16 03-16, O 03-09 03-09, B 03-16 03-17, P 03-19 03-19, C 03-19 03-19, D 03-09 03-27"},
	{"a milestone on the status date starts a summary with a resource",
		"task,days,resource,% complete / S,,Crane, /   A,2,,100% /   B,1,, / T,,Crane, /   M,0,, /   C,3,,",
		"--start-date 2026-03-02 --status-date 2026-03-04", "A 03-02 03-03, B 03-04 03-04, M 03-04 03-04, C 03-05 03-09"},
	{"a link from the start of a summary of milestones", "task,days,after / S,, /   M,0, /   N,0, / A,2,S SS / B,5,",
		"--status-date 2026-03-05", "M 03-05 03-05, N 03-05 03-05, A 03-05 03-06, B 03-05 03-11"},
	{"two header rows", "task_name,target_drtn_hr_cnt / Activity Name,Original Duration(h) / A,4", "--start-date 2026-03-02", "A 03-02 08:00 03-02 12:00"},
	{"durations from dates", "task,start,finish,resource / A,2026-03-02,2026-03-04,Ana", "--unavailable Ana=2026-03-03", "A 03-02 03-05"},
}

func TestTrackedPlansSolveAndRoundTrip(t *testing.T) {
	for _, test := range trackedPlans {
		t.Run(test.name, func(t *testing.T) {
			path, flags := writeTempFile(t, "plan.csv", strings.ReplaceAll(test.text, " / ", "\n")+"\n"), strings.Fields(test.flags)
			for _, name := range []string{"out.csv", "out.xlsx"} {
				outputPath := filepath.Join(t.TempDir(), name)
				assert.Equal(t, test.expected, solveForDates(t, path, append(flags, "-o", outputPath)...))
				runSuccessfully(t, append([]string{"check", path, outputPath}, flags...)...)
				assert.Equal(t, test.expected, solveForDates(t, outputPath, append(flags, "-o", outputPath+".xlsx")...), "the output is the same plan")
				assert.Equal(t, test.expected, solveForDates(t, outputPath+".xlsx", flags...), "so is its own output")
			}
		})
	}
}

func TestIgnoringProgressAsAdvisedSchedulesAllWork(t *testing.T) {
	const path = "testdata/plans/tracking/progress-actuals.csv"
	_, advice, _ := strings.Cut(runCommand(t, "solve", path).stderr, "or --ignore ")
	arguments, err := shellquote.Split(advice)
	require.NoError(t, err)
	assert.Equal(t, "15 days", findObjective(t, runSuccessfully(t, "solve", path, "--ignore", arguments[0])))
}

func TestContradictoryConstraintsStayInfeasibleWithAbsences(t *testing.T) {
	path := writeTempFile(t, "plan.csv", "task,days,resource,deadline,Constraint Type,Constraint Date\nA,2,Ana,2026-03-05,Must Finish On,2026-03-06\n")
	assert.Equal(t, exitInfeasible, runCommand(t, "solve", path, "--start-date", "2026-03-02", "--unavailable", "Ana=2026-04-01").status)
}

func TestPlanIsRevisedEveryWeek(t *testing.T) {
	t.Chdir(t.TempDir())
	path := writeTempFile(t, "plan.csv", "task,duration,after,resource,% complete\nDig,4,,Ana,A%\nPour,4,Dig,Ana,B%\nWalls,6,Pour,Ben,C%\n"+
		"Fence,2,,Cy,D%\nGate,5,,Cy,E%\n")
	revise := func(text string, percentages ...string) string {
		return writeTempFile(t, "revised.csv", strings.NewReplacer(percentages...).Replace(text))
	}
	runSuccessfully(t, "solve", revise(readFile(t, path), "A%", "0%", "B%", "0 %", "C%", "0.0%", "D%", "-", "E%", "NA"), "--start-date", "2026-03-02", "-o", "1.csv")

	// The planner moves Fence and Gate, which have slack.
	records := parseCSV(t, readFile(t, "1.csv"))
	second := revise(readFile(t, "1.csv"), "Ana,0%", "Ana,100%", "0 %", "25%",
		"-,"+records[4][5]+","+records[4][6], "-,2026-03-18,2026-03-19", "NA,"+records[5][5]+","+records[5][6], "NA,2026-03-10,2026-03-16")
	assert.Equal(t, "Dig 03-02 03-05, Pour 03-06 03-11, Walls 03-12 03-19, Fence 03-18 03-19, Gate 03-10 03-16",
		solveForDates(t, second, "--status-date", "2026-03-09", "-o", "2.csv"))
	runSuccessfully(t, "solve", second, "--status-date", "2026-03-09", "-o", "2.json")

	third := revise(readFile(t, "2.csv"), "25%", "100%", "0.0%", "17%", "NA", "80%")
	const expected = "Dig 03-02 03-05, Pour 03-06 03-11, Walls 03-12 03-23, Fence 03-18 03-19, Gate 03-10 03-16"
	flags := []string{"--status-date", "2026-03-16", "--unavailable", "Ben=2026-03-18"}
	assert.Equal(t, expected, solveForDates(t, third, flags...))

	// The baseline replaces the start column, and does not say which tasks have started.
	for _, baseline := range []string{"2.csv", "2.json"} {
		withoutDates := revise(readFile(t, third), "2026-03-18,2026-03-19", ",", "80%", "0%")
		assert.Equal(t, "Dig 03-02 03-05, Pour 03-06 03-11, Walls 03-12 03-26, Fence 03-18 03-19, Gate 03-20 03-26", solveForDates(t, withoutDates,
			"--status-date", "2026-03-16", "--unavailable", "Ben=2026-03-17..2026-03-20", "--baseline", baseline, "--start-date", "2026-02-23"))
	}
}
