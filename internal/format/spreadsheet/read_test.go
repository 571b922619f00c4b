package spreadsheet

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cumulus-solver/cumulus/internal/format/spreadsheet/worktime"
	"github.com/cumulus-solver/cumulus/internal/sys/input"
	"github.com/cumulus-solver/cumulus/project"
)

// formatPlan formats the unit, start date, tasks, precedences and resources on one line.
func formatPlan(p *Plan) string {
	head := p.Clock.StepName()
	if p.Clock.Calendar != nil {
		head += " from " + p.Clock.Calendar.DateAt(0).Format(time.DateOnly)
	}
	var tasks, links, resources []string
	for _, task := range p.Project.Tasks {
		text := fmt.Sprint(task.Name, " ", task.Duration)
		if !task.Start.IsZero() {
			text += fmt.Sprint(" >=", task.Start.Min())
		}
		if !task.End.IsZero() {
			text += fmt.Sprint(" <=", task.End.Max())
		}
		if task.Due != nil {
			text += fmt.Sprint(" due ", *task.Due)
		}
		for _, name := range slices.Sorted(maps.Keys(task.Demand)) {
			text += fmt.Sprint(" ", name, "=", task.Demand[name])
		}
		for _, q := range task.ResourceRequirements {
			text += fmt.Sprint(" ", *q.Count, "×", q.Skill)
			if q.Amount != nil {
				text += fmt.Sprint("@", *q.Amount)
			}
		}
		tasks = append(tasks, text)
	}
	for _, link := range p.Project.Precedences {
		text := link.From + ">" + link.To
		if link.Type != project.EndStart || link.Min != 0 {
			text += fmt.Sprintf(" %s%+d", strings.ToUpper(linkTypeCodes[link.Type][0]), link.Min)
		}
		links = append(links, text)
	}
	for _, resource := range p.Project.Resources {
		resources = append(resources, strings.TrimSuffix(fmt.Sprintf("%s=%v%v", resource.Name, resource.Capacity, resource.Skills), "[]"))
	}
	return strings.Trim(strings.Join([]string{head, strings.Join(tasks, ", "), strings.Join(links, ", "), strings.Join(resources, ", ")}, " | "), "| ")
}

// A readCase is a file with " / " between its lines. expected is the result of formatPlan, or "!" and a substring of the error.
type readCase struct {
	text, expected string
	options        Options
}

func runReadCases(t *testing.T, cases map[string]readCase) {
	t.Helper()
	for name, r := range cases {
		p, err := ReadCSV(strings.ReplaceAll(r.text, " / ", "\n")+"\n", r.options)
		if message, isError := strings.CutPrefix(r.expected, "!"); isError {
			assert.ErrorContains(t, err, message, name)
		} else if assert.NoError(t, err, name) {
			assert.Equal(t, r.expected, formatPlan(p), name)
		}
	}
}

func makeDate(month time.Month, day int) time.Time {
	return time.Date(2026, month, day, 0, 0, 0, 0, time.UTC)
}

func TestUnits(t *testing.T) {
	runReadCases(t, map[string]readCase{
		"most frequent unit":           {text: "name,duration / A,2 days / B,1 wk? / C,3d / D,1 mon", expected: "days | A 2, B 5, C 3, D 20"},
		"finer":                        {text: "name,duration / A,1d 4h / B,2d / C,30m / D,1d", expected: "minutes | A 720, B 960, C 30, D 480"},
		"halves of weeks":              {text: "name,Duration in weeks / A,2.4 / B,1", expected: "days | A 12, B 5"},
		"hundredths":                   {text: "name,duration_days / A,0.33 / B,1", expected: "hundredths of a day | A 33, B 100"},
		"no unit":                      {text: "name,duration / A,2.5 / B,1 1/2", expected: "tenths | A 25, B 15"},
		"a row of units":               {text: "name,duration,after / ,(hours), / A,2, / B,1d,A", expected: "hours | A 2, B 8 | A>B"},
		"a column of units":            {text: "name,duration,unit / A,2,weeks / B,3,days", expected: "days | A 10, B 3"},
		"a release in weeks":           {text: "name,duration (d),release (weeks) / A,2,1", expected: "days | A 2 >=5"},
		"decimal mark from other rows": {text: "name;Dauer [Tage] / A;1,125 / B;0,5", expected: "hours | A 9, B 4"},
		"unknown decimal mark":         {text: "name,days / A,1.125", expected: "!1.125 is ambiguous"},
		"other rates": {text: "name,hours,after / A,1w, / B,1,A+1d", expected: "hours | A 60, B 1 | A>B FS+10",
			options: Options{Rates: worktime.Rates{HoursPerDay: 10, DaysPerWeek: 6}}},
		"weeks and unitless numbers": {text: "name,duration / A,2 weeks / B,3", expected: "!pass --unit"},
		"resolved by an option":      {text: "name,duration / A,2 weeks / B,3", expected: "days | A 10, B 3", options: Options{Unit: worktime.Day}},
		"hours in a lag only":        {text: "name,duration,after / A,2, / B,3,AFS+4h", expected: "!pass --unit"},
		"minutes or months":          {text: "name,duration / A,2m", expected: "!is not a duration"},
		"elapsed days":               {text: "name,duration,after / A,2d, / B,3d,AFS+3 edays", expected: "!--workdays mon-sun"},
		"elapsed, where equal": {text: "name,duration / A,2 edays / B,1 ewk", expected: "days | A 2, B 7",
			options: Options{Workdays: worktime.EveryDay}},
		"too long": {text: "name,duration / A,1e30", expected: "!exceeds the limit"},
	})
}

func TestLinks(t *testing.T) {
	const tablePrefix = "id,name,duration,predecessors / 1,A,4d, / 2,B,1d, / 3,C,1d,"
	cases := map[string]readCase{
		"German":             {text: "Nr.;Vorgang;Dauer;Vorgänger / 1;A;2 t; / 2;B;1 t;1AA+1,5 Tage", expected: "hours | A 16, B 8 | A>B SS+12"},
		"French":             {text: "N°;Nom de la tâche;Durée;Prédécesseurs / 1;A;2 jours; / 2;B;1 sm;1DD+1 jour", expected: "days | A 2, B 5 | A>B SS+1"},
		"Spanish":            {text: "Id;Nombre de tarea;Duración;Predecesoras / 1;A;2 días; / 2;B;1 día;1CF", expected: "days | A 2, B 1 | A>B SF+0"},
		"letters":            {text: "Activity,Preceded by,Time (weeks) / A,—,1 / B,None,1 / C,AB,1 / D,b and c,1", expected: "weeks | A 1, B 1, C 1, D 1 | A>C, B>C, B>D, C>D"},
		"arrows":             {text: "Activity,Duration / 1-2,1 / 1-3,2 / 2-3,3 / 3-4,4", expected: "1-2 1, 1-3 2, 2-3 3, 3-4 4 | 1-2>2-3, 1-3>3-4, 2-3>3-4"},
		"operations of jobs": {text: "Task,Duration / 1-1,1 / 1-2,2 / 2-1,3 / 2-2,4", expected: "1-1 1, 1-2 2, 2-1 3, 2-2 4"},
		"both directions":    {text: "id,duration,predecessors,successors / a,1,,b / b,1,aSS,", expected: "a 1, b 1 | a>b SS+0"},
		"own columns":        {text: "id,duration,after,Type,Lag / a,1,,, / b,1,a,SS,2 / c,1,a;b,FS;FF,0;1", expected: "a 1, b 1, c 1 | a>b SS+2, a>c, b>c FF+1"},
		"a name with commas": {text: `name,duration,after / "cut, bend",1, / B,1, / C,1,"cut, bend, B"`, expected: "cut, bend 1, B 1, C 1 | cut, bend>C, B>C"},
		"equal names":        {text: "name,duration,after / A,1, / A,1, / B,1,A", expected: "!is ambiguous"},
		"an empty row":       {text: "name,duration,after / A,1, / ,, / B,1, / C,1, / D,1,3", expected: "!row numbers that count empty rows"},
		"empty rows counted": {text: "name,duration,after / A,1, / ,, / B,1,1 / C,1,3", expected: "A 1, B 1, C 1 | A>B, B>C"},
		"rows or codes":      {text: "WBS,name,duration,after / 1,A,, / 1.1,B,1, / 2,C,1, / 3,D,1,2", expected: "!outline numbers or to row numbers"},
		"no such id":         {text: "id,name,duration,after / 10,A,1, / 20,B,1,1", expected: `!no task is called "1"`},
		"unknown header":     {text: "name,duration,Wartet auf / A,1, / B,1,A", expected: "!--column 'predecessors=Wartet auf'"},
		"resolved by an option": {text: "name,duration,Wartet auf / A,1, / B,1,A", expected: "A 1, B 1 | A>B",
			options: Options{Columns: []ColumnRole{{predecessorsRole, "wartet auf"}}}},
	}
	for cell, expected := range map[string]string{
		`"1,2"`: "A>C, B>C", `"1FS+2,2"`: "A>C FS+2, B>C", "1ss + 2 days": "A>C SS+2", "1FS -1d": "A>C FS-1", "1+2d": "A>C FS+2",
		"1FS+50%": "A>C FS+2", "1-FF=P-1D;2-FS>P0D": "A>C FF-1, B>C", `"1: SS 2, 2: FS"`: "A>C SS+2, B>C", "A (SS+2)": "A>C SS+2",
		`"['1', '2']"`: "A>C, B>C", "1 2": "A>C, B>C", "1.0": "A>C", "1E+00": "A>C", "001": "A>C",
	} {
		cases[cell] = readCase{text: tablePrefix + cell, expected: "days | A 4, B 1, C 1 | " + expected}
	}
	for _, cell := range []string{"1+2", "1-2", "1XY", "1FS+", "1FS+2 ells", "1.2"} {
		cases[cell] = readCase{text: tablePrefix + cell, expected: "!no task is called"}
	}
	runReadCases(t, cases)
}

func TestOutlines(t *testing.T) {
	const expected = "B 2, C 3, D 1 | B>D, C>D"
	runReadCases(t, map[string]readCase{
		"levels":                   {text: "ID,Name,Duration,Predecessors,Outline_Level / 0,All,9,,0 / 1,A,9,,1 / 2,B,2,,2 / 3,C,3,,2 / 4,D,1,1,1", expected: expected},
		"numbers":                  {text: "WBS,name,duration,after / 1.0,A,5, / 2.0,D,1,A / 1.1,B,2, / 1.2,C,3,", expected: "D 1, B 2, C 3 | B>D, C>D"},
		"dotted ids":               {text: "id,name,duration,after / 1,A,3, / 1.1,B,2, / 1.2,C,3, / 2,D,1,1", expected: expected},
		"tabs":                     {text: "name,duration,after / A,, / \tB,2, / \tC,3, / D,1,A", expected: expected},
		"one space":                {text: "name,duration,after / A,5, /  B,2, /  C,3, / D,1,A", expected: expected},
		"parents":                  {text: "name,duration,after,Parent / A,1,, / B,2,,A / C,3,,A / D,1,A,", expected: expected},
		"indented ids":             {text: "Activity ID,Activity Name,Duration,Predecessors / A,,3, /   a1,B,2, /   a2,C,3, / a3,D,1,A", expected: expected},
		"inherited bounds":         {text: "name,duration,release,deadline / A,,2,9 /   B,2,3, /   C,3,,", expected: "B 2 >=3 <=9, C 3 >=2 <=9"},
		"accidental space":         {text: "name,duration,after / A,3, /  B,2, / D,1,A", expected: "A 3, B 2, D 1 | A>D"},
		"parent precedes children": {text: "id,duration,after / 1,3, / 1.1,2,1 / 1.2,3,1", expected: "1 3, 1.1 2, 1.2 3 | 1>1.1, 1>1.2"},
		"floors":                   {text: "name,duration,Level / A,1,1 / B,2,2 / C,3,2", expected: "!--summaries yes or no"},
		"right-aligned":            {text: "name,duration / Walls,5 /   Dig,2 /  Roof,3", expected: "Walls 5, Dig 2, Roof 3"},
		"too short":                {text: "name,duration / A,2 /   B,5 /   C,3", expected: "!--summaries yes or no"},
		"summaries yes":            {text: "name,duration / A,2 /   B,5 /   C,3", expected: "B 5, C 3", options: Options{Summaries: WithSummaries}},
		"summaries no":             {text: "name,duration / A,5 /   B,5 /   C,3", expected: "A 5, B 5, C 3", options: Options{Summaries: NoSummaries}},
		"own summary":              {text: "name,duration,after,Outline Level / A,,,1 / B,2,A,2", expected: "!its own summary"},
		"parent cycle":             {text: "name,duration,Parent / A,1,B / B,2,A", expected: "!its own ancestor"},
		"only a flag":              {text: "name,duration,Summary / A,5,Yes / B,2,No", expected: "B 2"},
		"flag and link":            {text: "name,duration,after,Summary / A,5,,Yes / B,2,,No / D,1,A,No", expected: "!Outline Level"},
		"linked section":           {text: "name,duration,after / A,, / B,2,A", expected: `!"A" has no duration`},
		"summed links":             {text: "id,name,duration,after / 1,A,2, / 2,B,3,1 / 3,C,1,1 / 6,Total,6,2", expected: "A 2, B 3, C 1 | A>B, A>C"},
	})
}

func TestResources(t *testing.T) {
	runReadCases(t, map[string]readCase{
		"shares": {text: `name,duration,Resource Names / A,1,"Fitter[50%],Crane,Sand[2 t]" / B,1,fitter`,
			expected: "A 1 Crane=1 Fitter=50, B 1 Fitter=100 |  | Fitter=100, Crane=1"},
		"more than one": {text: "name,duration,Resources / A,1,Fitter[200%]", expected: "!--capacity Fitter=N"},
		"resolved by an option": {text: "name,duration,Resources / A,1,Fitter[200%] / B,1,Fitter[50%]", expected: "A 1 Fitter=200, B 1 Fitter=50 |  | Fitter=300",
			options: Options{Capacities: map[string]float64{"fitter": 3}}},
		"in the row":                   {text: "name,duration,Resources / A,1,2 x Fitter / capacity,,Fitter[3]", expected: "A 1 Fitter=2 |  | Fitter=3"},
		"a number in a name":           {text: "name,duration,Resources / A,1,20 t crane", expected: "A 1 20 t crane=1 |  | 20 t crane=1"},
		"numbers":                      {text: "name,duration,Resources / A,1,2", expected: "!--capacity Resources=N, --ignore Resources"},
		"ignored":                      {text: "name,duration,Area / A,1,2", expected: "A 1", options: Options{Ignore: []string{"area"}}},
		"no such column":               {text: "name,duration / A,1", expected: `!there is no column "area"`, options: Options{Ignore: []string{"area"}}},
		"cost with a capacity":         {text: "name,duration,cost / A,1,2 / capacity,,3", expected: "A 1 cost=2 |  | cost=3"},
		"list under an unknown header": {text: "name,duration,Who / A,1,Fitter[50%]", expected: "!--column resources=Who"},
	})
}

func TestDates(t *testing.T) {
	runReadCases(t, map[string]readCase{
		"by the column":   {text: "name,duration,start / A,1,3/2/26 / B,1,13/2/26", expected: "days from 2026-02-03 | A 1, B 1"},
		"by the weekday":  {text: "name,duration,start / A,1,Tue 3/2/26", expected: "days from 2026-02-03 | A 1"},
		"ambiguous order": {text: "name,duration,start / A,1,3/2/26", expected: "!3 February 2026 (2026-02-03) or 2 March 2026"},
		"explicit order": {text: "name,duration,start / A,1,3/2/26", expected: "days from 2026-03-02 | A 1",
			options: Options{DateOrder: worktime.MonthFirst}},
		"not needed":  {text: "name,duration,start / A,1,3/2/26", expected: "days from 2026-06-01 | A 1", options: Options{Start: makeDate(6, 1)}},
		"both orders": {text: "name,duration,start / A,1,13/2/26 / B,1,2/13/26", expected: "!another order"},
		"serials":     {text: "name,duration,start,deadline / A,1,46083,46087", expected: "days from 2026-03-02 | A 1 <=5"},
		"bounds": {text: "name,duration,release,deadline,due date / A,1,2026-03-07,2026-03-14,2026-03-10 / B,1,2026-01-01,NA,",
			expected: "days from 2026-03-02 | A 1 >=4 <=9 due 6, B 1 >=0", options: Options{Start: makeDate(3, 2), Holidays: []time.Time{makeDate(3, 4)}}},
		"within a week": {text: "name,duration,release / A,1w,2026-03-04", expected: "days from 2026-03-02 | A 5 >=2", options: Options{Start: makeDate(3, 2)}},
		"no start":      {text: "name,duration,deadline / A,1,2026-03-13", expected: "!pass --start-date"},
		"no durations":  {text: "name,start,end,after / A,2026-03-05,2026-03-09, / B,2026-03-10,2026-03-10,A", expected: "days from 2026-03-05 | A 3, B 1 | A>B"},
		"constraints": {text: "name,duration,start,Constraint Type,Constraint Date / A,2,2026-03-02,As Soon As Possible,NA / " +
			"B,2,2026-03-04,Start No Earlier Than,2026-03-04 / C,2,2026-03-04,Must Finish On,2026-03-06",
			expected: "days from 2026-03-02 | A 2, B 2 >=2, C 2 >=3 <=5"},
	})
}

func TestExports(t *testing.T) {
	runReadCases(t, map[string]readCase{
		"Microsoft Project": {
			text: "ID,Unique_ID,Active,Task_Mode,Task_Name,Duration,Start_Date,Finish_Date,Predecessors,Unique_ID_Predecessors,Outline_Level," +
				"Resource_Names,Percent_Complete,Work,Cost,Number1,Total_Slack,Milestone / " +
				`1,7,Yes,Auto Scheduled,A,12.33 days?,"March 2, 2026 8:00 AM","March 4, 2026 5:00 PM",,,1,,0%,8 hrs,$0.00,0,0 days,No / ` +
				`2,1,Yes,Auto Scheduled,B,2 days,"March 2, 2026 8:00 AM","March 3, 2026 5:00 PM",,,2,Fitter,0%,8 hrs,$9.00,0,0 days,No / ` +
				`3,4,No,Auto Scheduled,C,9 days,NA,NA,2,1,2,,0%,0 hrs,$0.00,0,0 days,No / 4,,,,,,,,,,,,,,,,, / ` +
				`5,2,Yes,Auto Scheduled,D,0 days,"March 4, 2026 5:00 PM","March 4, 2026 5:00 PM","1FS+1 day,3","7FS+1 day,4",1,,0%,0 hrs,$0.00,0,0 days,Yes`,
			expected: "days from 2026-03-02 | B 2 Fitter=1, D 0 | B>D FS+1, B>D | Fitter=1",
		},
		"Primavera": {
			text: "task_code,status_code,wbs_id,task_name,task_type,target_drtn_hr_cnt,start_date,pred_list,pred_details,total_float_hr_cnt,delete_record_flag / " +
				"Activity ID,Activity Status,WBS Code,Activity Name,Activity Type,Original Duration(d),(*)Start,(*)Predecessors," +
				"(*)Predecessor Details,(*)Total Float(d),Delete This Row / A1000,Completed,P.1,A,Task Dependent,5,02-Mar-26 08:00 A,,,0, / " +
				"A1010,Not Started,P.1.1,B,Task Dependent,3,04-Mar-26*,A1000,A1000: SS 2,4, / " +
				"A1020,Not Started,P.2,Site office,Level of Effort,40,02-Mar-26,A1000,A1000: SS,0,",
			expected: "days from 2026-03-02 | A 2, B 3 >=2 due 5 | A>B SS+2", options: Options{StatusDate: makeDate(3, 4)},
		},
		"GanttProject": {
			text: "ID,Name,Begin date,End date,Duration,Completion,Cost,Coordinator,Predecessors,Outline number,Resources,Assignments,Task color / " +
				"0,A,3/16/26,3/20/26,5,0,0,,,1,,,#8cb6ce / 4,B,3/16/26,3/17/26,2,0,0,Ann,,1.1,Ann;Bo,0:100.00;1:50.00, / " +
				"2,C,3/19/26,3/20/26,2,0,0,,4-FS=P1D,1.2,,, /  /  / ID,Name,Default role,e-mail,Phone / 0,Ann,Default:1,, / 1,Bo,Default:0,,",
			expected: "days from 2026-03-16 | B 2 Ann=1 Bo=50, C 2 | B>C FS+1 | Ann=1, Bo=100",
		},
		"Smartsheet": {
			text: "At Risk,Task Name,Duration,Start,Finish,Predecessors,Assigned To,Allocation %,% Complete,Status,Comments / " +
				"0,A,2d,03/16/26,03/17/26,,Ann,50%,10%,In Progress, / 1,B,~0,03/18/26,03/18/26,1FS +1d,,,,, / 0,B,1w,03/19/26,03/25/26,2,Ann,,,,",
			expected: "days from 2026-03-16 | A 2 Ann=50, B (row 2) 0, B (row 3) 5 Ann=100 | A>B (row 2) FS+1, B (row 2)>B (row 3) | Ann=100",
			options:  Options{StatusDate: makeDate(3, 16)},
		},
		"textbook": {
			text:     "Activity,Description,Immediate Predecessor(s),Normal Time (weeks),Crash Time,Normal Cost,ES,LF / A,Dig,-,3,2,100,0,3 / B,Pour,A,2,1,50,3,5",
			expected: "weeks | A 3, B 2 | A>B",
		},
		"three estimates": {text: "Activity,Predecessor,a,m,b / A,,1,2,3", expected: "!--column duration="},
	})
}

func newTable(name string, rows ...string) Table {
	table := Table{Name: name}
	for i, row := range rows {
		table.Rows = append(table.Rows, Row{Cells: strings.Split(row, ","), Line: i + 1})
	}
	return table
}

func TestRelatedSheets(t *testing.T) {
	p, err := Read([]Table{
		newTable("TASKPRED", "pred_task_id,task_id,pred_type,lag_hr_cnt", "Predecessor,Successor,Relationship Type,Lag(h)", "A1,A2,SS,16"),
		newTable("TASK", "Activity ID,Activity Name,Original Duration(d)", "A1,A,5", "A2,B,3"),
		newTable("Resource_Table", "ID,Name,Type,Max Units", "1,Fitter,Work,300%", "2,Sand,Material,"),
		newTable("Assignment_Table", "Task Name,Resource Name,Work,Units", "A,Fitter,8h,200%", "B,Sand,,5"),
	}, Options{})
	require.NoError(t, err)
	assert.Equal(t, "days | A 5 Fitter=2, B 3 | A>B SS+2 | Fitter=3", formatPlan(p))

	both := []Table{newTable("Old", "name,duration", "A,1"), newTable("New", "name,duration", "B,1")}
	p, err = Read(both, Options{Sheet: "new"})
	require.NoError(t, err)
	assert.Equal(t, "B 1", formatPlan(p))
	_, err = Read(both, Options{})
	assert.ErrorContains(t, err, "--sheet")
}

func TestGroupedRows(t *testing.T) {
	for _, test := range []struct {
		rows      string // a leading ">" marks a grouped row
		summaries SummaryMode
		expected  string
	}{
		{">A,3, >B,2, S,3, C,1,S", AutoSummaries, "A 3, B 2, C 1 | A>C, B>C"},
		{"K,1, >A,3, >B,2, S,, C,1,S", AutoSummaries, "K 1, A 3, B 2, C 1 | A>C, B>C"},
		{"S,5, >A,3, >B,2, C,1,S", AutoSummaries, "A 3, B 2, C 1 | A>C, B>C"},
		{"K,3, >A,3, >B,2, S,5,", AutoSummaries, "!--summaries above, below or no"},
		{"K,3, >A,3, >B,2, S,5,", SummariesBelow, "K 3, A 3, B 2"},
		{"K,3, >A,3, >B,2, S,5,", SummariesAbove, "A 3, B 2, S 5"},
		{">A,3, >B,2, Total,5, C,5,", AutoSummaries, "A 3, B 2, C 5"},
	} {
		table := newTable("Plan", strings.Fields("name,duration,after "+test.rows)...)
		for i := range table.Rows {
			if name, isGrouped := strings.CutPrefix(table.Rows[i].Cells[0], ">"); isGrouped {
				table.Rows[i].Cells[0], table.Rows[i].OutlineLevel = name, 1
			}
		}
		p, err := Read([]Table{table}, Options{Summaries: test.summaries})
		if message, isError := strings.CutPrefix(test.expected, "!"); isError {
			assert.ErrorContains(t, err, message, test.rows)
		} else if assert.NoError(t, err, test.rows) {
			assert.Equal(t, test.expected, formatPlan(p), test.rows)
		}
	}
}

func TestPreviousScheduleIsChecked(t *testing.T) {
	const (
		header     = "name,duration,start,finish / "
		phase      = header + "P,2,2026-03-02,2026-03-03 / A,1,2026-03-02,2026-03-02 / B,1,2026-03-03,2026-03-03 / C,1,2026-03-04,2026-03-04"
		inWeeks    = header + "A,2,2026-03-02,2026-03-13 / B,1,2026-03-16,2026-03-20"
		noDuration = "name,start,finish,after / A,"
	)
	runReadCases(t, map[string]readCase{
		"lost outline":         {text: phase, expected: "!--summaries yes or no"},
		"lost outline, yes":    {text: phase, expected: "days from 2026-03-02 | A 1, B 1, C 1", options: Options{Summaries: WithSummaries}},
		"lost outline, no":     {text: phase, expected: "days from 2026-03-02 | P 2, A 1, B 1, C 1", options: Options{Summaries: NoSummaries}},
		"unreadable start":     {text: header + "A,1,early March, / B,1,2026-03-09,", expected: `!got "early March"; correct it, or pass --start-date`},
		"unreadable, unused":   {text: header + "A,1,early March,", expected: "days from 2026-03-02 | A 1", options: Options{Start: makeDate(3, 2)}},
		"starts on a Saturday": {text: header + "A,1,2026-03-07,", expected: "!--workdays"},
		"ends on a Saturday":   {text: header + "A,2d,2026-03-06,2026-03-07", expected: "!--workdays"},
		"spans a weekend":      {text: header + "A,4d,2026-03-06,2026-03-09", expected: "!--workdays"},
		"skips a weekend":      {text: header + "A,2,2026-03-06,2026-03-09", expected: "days from 2026-03-06 | A 2"},
		"exclusive finish":     {text: header + "A,2,2026-03-05,2026-03-07", expected: "days from 2026-03-05 | A 2"},
		"unit from dates":      {text: inWeeks, expected: "weeks from 2026-03-02 | A 2, B 1"},
		"unit against dates":   {text: inWeeks + " / C,3,2026-03-16,2026-03-17", expected: "!span 10 working days; pass --unit"},
		"unit by flag":         {text: inWeeks, expected: "weeks from 2026-03-02 | A 2, B 1", options: Options{Unit: worktime.Week}},
		"full days":            {text: noDuration + "3/16/26 8 AM,3/17/26 5 PM,", expected: "days from 2026-03-16 | A 2"},
		"milestone":            {text: noDuration + "3/16/26 5 PM,3/16/26 5 PM,", expected: "days from 2026-03-16 | A 0"},
		"part of a day":        {text: noDuration + "3/16/26 10:00,3/16/26 13:00,", expected: "!--unit hours"},
		"part of a day, hours": {text: noDuration + "3/16/26 10:00,3/16/26 13:00,", expected: "hours from 2026-03-16 | A 3", options: Options{Unit: worktime.Hour}},
		"starred finish":       {text: header + "A,2,02-Mar-26,03-Mar-26 / M,0,,06-Mar-26*", expected: "days from 2026-03-02 | A 2, M 0 >=5 due 5"},
		"deadline at noon": {text: "name,duration,start,deadline / A,1d,2026-03-02,2026-03-03 12:00 / B,1d,2026-03-02,2026-03-03 17:00",
			expected: "hours from 2026-03-02 | A 8 <=12, B 8 <=16"},
		"dotted date":          {text: header + "A,1,03.02.2026,", expected: "days from 2026-02-03 | A 1"},
		"dotted date, by flag": {text: header + "A,1,03.02.2026,", expected: "days from 2026-03-02 | A 1", options: Options{DateOrder: worktime.MonthFirst}},
	})
}

func TestColumnSelection(t *testing.T) {
	byNumber := Options{Columns: []ColumnRole{{nameRole, "1"}, {durationRole, "2"}, {predecessorsRole, "3"}}}
	runReadCases(t, map[string]readCase{
		"no header":            {text: "A;4;- / B;3;A / C;2;A,B", expected: "A 4, B 3, C 2 | A>B, A>C, B>C", options: byNumber},
		"unknown headers":      {text: "Was;Wie lange;Nach / A;4; / B;3;A", expected: "A 4, B 3 | A>B", options: byNumber},
		"two durations":        {text: "name,Duration (best),Duration (worst) / A,2,4", expected: "!--column duration="},
		"two durations, equal": {text: "name,Duration,duration / A,2,2", expected: "A 2"},
		"three estimates": {text: "name,OPT,MOST,PESS,DURATION / A,2,4,6,", expected: "A 4",
			options: Options{Columns: []ColumnRole{{durationRole, "MOST"}}}},
		"attribute in a resource name": {text: "name,duration,Floor layers / A,2,1", expected: "!has no capacity"},
		"trailing period":              {text: "name,duration,Resources / A,1,Ann / B,1,Ann.", expected: "A 1 Ann=1, B 1 Ann=1 |  | Ann=1"},
		"other numbers":                {text: "name,duration,Sprint,Story Points / A,2,1,3", expected: "A 2"},
		"two resource columns":         {text: "name,duration,Resource 1,Resource 2 / A,1,Ann,Saw / B,1,Saw,Saw", expected: "A 1 Ann=1 Saw=1, B 1 Saw=1 |  | Ann=1, Saw=1"},
		"links by unique id":           {text: "ID,Unique ID,name,duration,Unique ID Predecessors / 1,2,A,1, / 2,1,B,3, / 3,3,C,4,1", expected: "A 1, B 3, C 4 | B>C"},
		"no unique ids":                {text: "ID,name,duration,Unique ID Predecessors / 1,A,1, / 2,B,3,1", expected: "!its links refer to is missing"},
		"only unique ids":              {text: "Unique ID,name,duration,Predecessors / 2,A,1, / 1,B,3, / 3,C,4,1", expected: "!unique ids or to row numbers"},
		"links by WBS code":            {text: "ID,WBS,name,duration,WBS Predecessors / 1,2,A,1, / 2,1,B,3, / 3,3,C,4,1", expected: "A 1, B 3, C 4 | B>C"},
		"WBS codes of groups":          {text: "WBS,name,duration / 1,A,2 / 1.1,B,3 / 1.1,C,3", expected: "A 2, B 3, C 3"},
		"inactive chain":               {text: "name,duration,after,Active / A,2,,Yes / B,3,A+1,No / C,3,B,No / D,5,C+2,Yes", expected: "A 2, D 5 | A>D FS+3"},
		"compound duration":            {text: "name,duration / A,1 day & 4 hrs / B,2 days and 2 hrs", expected: "hours | A 12, B 18"},
		"plain number among hours":     {text: "name,duration / A,2h / B,4h / C,3", expected: `!"3" has no unit`},
		"summary repeats a resource":   {text: "name,duration,Resources / S,,Ann /   A,2,Ann", expected: "!clear the summary's cell"},
	})
}

// FuzzPlan requires either an *Error or a plan that can be written back.
func FuzzPlan(f *testing.F) {
	f.Add("ID,Name,Duration,Start,Predecessors,Resources,crew\n1,A,,,,,\n2,  B,1.5d,3/13/26,,X[50%],1\n3,  C,0,,2SS+1h,,\n,capacity,,,,,2\n")
	f.Add("name;duration;after;deadline;WBS\nS;;;;\nA;2;;9;1\nB;3;1;;1.1\nTotal;5;;;\n")
	f.Add("id,name,duration,predecessors,release,crew\n1,=A,2,,1,1\n2,B,3,1,,\n,limit,,,,2\n")
	f.Fuzz(func(t *testing.T, text string) {
		p, err := ReadCSV(input.NormalizeNewlines(text), Options{})
		if err != nil {
			_, hasLocation := errors.AsType[*Error](err)
			require.True(t, hasLocation)
			return
		}
		s := &project.Schedule{}
		for _, task := range p.Project.Tasks {
			s.Tasks = append(s.Tasks, project.Placement{Name: task.Name})
		}
		scheduled := p.WithSchedule(p.Project.Complete(s))
		var written strings.Builder
		require.NoError(t, scheduled.BuildResult().WriteCSV(&written, input.TextFormat{}))
		_, _ = p.ReadScheduleCSV(written.String()) // it must not panic
	})
}
