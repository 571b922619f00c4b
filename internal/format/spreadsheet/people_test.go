package spreadsheet

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cumulus-solver/cumulus/internal/sys/input"
	"github.com/cumulus-solver/cumulus/project"
)

// parseSheet parses rows that are separated by " / ", and cells by "|".
func parseSheet(name, text string) Table {
	table := Table{Name: name}
	for i, line := range strings.Split(text, " / ") {
		table.Rows = append(table.Rows, Row{Cells: strings.Split(line, "|"), Line: i + 1})
	}
	return table
}

// assertSheets reads two sheets. expected is as in a readCase.
func assertSheets(t *testing.T, tasks, people, expected string, options Options) {
	t.Helper()
	p, err := Read([]Table{parseSheet("Tasks", tasks), parseSheet("Sheet2", people)}, options)
	if message, isError := strings.CutPrefix(expected, "!"); isError {
		assert.ErrorContains(t, err, message, "%s with %s", tasks, people)
	} else if assert.NoError(t, err, "%s with %s", tasks, people) {
		assert.Equal(t, expected, formatPlan(p), "%s with %s", tasks, people)
	}
}

const (
	threePeople = "Name|Skills / Ana|Fitter, Welder / Ben|fitter / Cy|Crane operator"
	fitters     = " |  | Ana=1[Fitter], Ben=1[Fitter], Cy=1"
	allSkills   = " |  | Ana=1[Fitter Welder], Ben=1[Fitter], Cy=1"
)

func TestResourceCellsNameSkills(t *testing.T) {
	for expected, cells := range map[string][]string{
		"A 2 1×Fitter" + fitters: {"Fitter", "FITTER", "any fitter", "a fitter", "1 fitter", "Fitter[100%]"},
		"A 2 2×Fitter" + fitters: {
			"2 fitters", "2 Fitter", "Fitter x2", "Fitter x 2", "Fitter ×2", "2x Fitter", "2 x fitters", "Fitter[200%]", "Fitter[2]", "Fitters (2)",
			"any two fitters", "Fitter, Fitter",
		},
		"A 2 Cy=1 1×Fitter" + fitters:       {"Cy, Fitter", "Fitter; cy", "Cy + 1 fitter", "Cy (Crane operator), Fitter", "Crane operator: Cy, Fitter"},
		"A 2 1×Fitter 1×Welder" + allSkills: {"Fitter, Welder", "Fitter & Welder", "Fitter\nWelder, Steel[3 t]"},

		"A 2 2×Crane operator |  | Ana=1, Ben=1, Cy=1[Crane operator]":         {"2 crane operators"},
		"A 2 1×Crane operator |  | Ana=1, Ben=1, Cy=1[Crane operator]":         {"any crane operator"},
		"A 2 2×Fitter@50 |  | Ana=100[Fitter], Ben=100[Fitter], Cy=1":          {"2 fitters[50%]", "Fitter[50%], Fitter 50%"},
		"A 2 1×Fitter@50 1×Ana@50 |  | Ana=100[Fitter], Ben=100[Fitter], Cy=1": {"Ana[50%], Fitter[50%]"},
		"A 2 Ana=1 |  | Ana=1": {"Ana"},

		`!cell C2: "Plumber" is neither a name nor a skill in the sheet "Sheet2"`: {"Plumber", "Fitter, Plumber x2"},
		`!cell C2: "Fitter/Welder" is neither`:                                    {"Fitter/Welder"},
		`!cell C2: "Fitters" has no count`:                                        {"Fitters"},
		`!cell C2: "150%" of "Fitter" is neither`:                                 {"Fitter[150%]"},
		`!cell C2: the units of "Fitter"`:                                         {"Fitter[8h]"},
		`!cell C2: "Ben" does not have the skill "Welder"`:                        {"Ben (Welder)"},
	} {
		for _, cell := range cells {
			assertSheets(t, "Task|Duration|Resources / A|2|"+cell, threePeople, expected, Options{})
		}
	}
	assertSheets(t, "Task|Duration|Resources / A|2|Fitter, Hoist", threePeople, "A 2 Hoist=1 1×Fitter"+fitters+", Hoist=2",
		Options{Capacities: map[string]float64{"Hoist": 2}})
	assertSheets(t, "Task|Duration|Resources / A|2|Diaz, Ana / B|1|Fitter", "Name|Role / Diaz, Ana|Fitter", "A 2 Diaz, Ana=1, B 1 1×Fitter |  | Diaz, Ana=1[Fitter]", Options{})
	assertSheets(t, "Vorgang|Dauer|Ressourcen / A|2|2 Monteure", "Mitarbeiter|Fähigkeiten / Jörg|Monteur", "A 2 2×Monteur |  | Jörg=1[Monteur]", Options{})
}

func TestTaskColumnsNameSkills(t *testing.T) {
	for tasks, expected := range map[string]string{
		"Task|Duration|Required skills / A|2|2 fitters":           "A 2 2×Fitter" + fitters,
		"Task|Duration|Role|Quantity / A|2|Fitter|2":              "A 2 2×Fitter" + fitters,
		"Task|Duration|Role|Quantity / A|2|Fitter|two":            "A 2 2×Fitter" + fitters,
		"Task|Duration|Fitters|Welder / A|2|2|1":                  "A 2 2×Fitter 1×Welder" + allSkills,
		"Task|Duration|Resource 1|Resource 2 / A|2|Fitter|Fitter": "A 2 2×Fitter" + fitters,
		"Task|Duration|Skill|Resource / A|2|Fitter|Cy":            "A 2 Cy=1 1×Fitter" + fitters,
		"Task|Duration|Skill|Resource / A|2|Fitter|Ben":           "A 2 Ben=1 |  | Ben=1",
		"Task|Duration|Fitter / A|2|2 / capacity||3":              "A 2 Fitter=2 |  | Fitter=3",

		"Task|Duration|Skill|Resource / A|2|Fitter|Ben / B|1|Fitter|":          `!cell C2: "Fitter" may describe the row's resource`,
		"Task|Duration|Skill|Quantity / A|2|Fitter, Welder|2":                  `!cell C2: column "Quantity" also has a count`,
		"Task|Duration|Skill / A|2|Plumber":                                    `!cell C2: "Plumber" is neither`,
		"Task|Duration|Who / A|2|Fitter":                                       "!--column resources=Who",
		"Task|Duration|Welder|Resources / A|2|1|Fitter, Welder / capacity||3|": `!the skill "Welder" has a capacity, but "Ana" also works as "Fitter"`,
	} {
		assertSheets(t, tasks, threePeople, expected, Options{})
	}
}

func TestPeopleTableLayouts(t *testing.T) {
	const tasks = "Task|Duration|Resources / A|2|Fitter, Welder"
	for _, people := range []string{
		"Our staff / Employee|Phone|Skills / Ana|1234|Fitter; Welder / Ben|5678|Fitter / Cy|9012|",
		"Name|Skill 1|Skill 2 / Ana|Fitter|Welder / Ben|Fitter|- / Cy||",
		"Name|Role / Ana|Fitter / Ana|Welder / Ben|Fitter / Cy|Driver",
		"Nom|Compétences / Ana|Fitter, Welder / Ben|Fitter / Cy|",
		"Nombre|Equipo|Habilidades / Ana|Fitter|Welder / Ben|Fitter| / Cy||",
		"Who|Can do / Ana|Fitter, Welder / Ben|Fitter / Cy|",
		"Name|Skills / Ana|Fitter|Welder / Ben|Driver||Fitter / Cy|",
		"Skill|People / Fitter|Ana, Ben / Welder|Ana / Driver|Cy",
		"Name|Skills|Available|On leave / Ana|Fitter, Welder|yes|no / Ben|Fitter|100%| / Cy|||",
		"Group|Members / Fitter|Ana, Ben / Welder|Ana / Driver|Cy",
		"Name|Fitter|Welder / Ana|x|✓ / Ben|X| / Cy||- / Total|2|1",
		"Name|Fitter|Welder / Ana|1|TRUE / Ben|yes|0 / Cy|no|FALSE",
		"|Fitter|Welder / Ana|x|x / Ben|x| / Cy||",
		"Name|Skills| / |Fitter|Welder / Ana|x|x / Ben|x| / Cy||",
		"Skill|Ana|Ben|Cy / Fitter|x|x| / Welder|x|| / Driver|||x",
		"Name|Role|Days / Ana|Fitter, Welder|5 / Ben|Fitter|4 / Cy||5",
		"Name|Role|Active / Ana|Fitter, Welder|yes / Ben|Fitter| / Cy|Welder|no",
		"ID|Resource Name|Type|Initials|Group|Max. Units|Start|Finish / 1|Ana|Work|A|Fitter, Welder|100%|| / 2|Ben|Work|B|Fitter|100%|| / " +
			"3|Cy|Work|C||100%|| / 4|Rods|Material|R|Welder|||",
	} {
		p, err := Read([]Table{parseSheet("Tasks", tasks), parseSheet("Sheet2", people)}, Options{})
		if assert.NoError(t, err, people) { // Cy is listed only with a skill
			assert.Equal(t, strings.TrimSuffix("A 2 1×Fitter 1×Welder"+allSkills, ", Cy=1"), strings.TrimSuffix(formatPlan(p), ", Cy=1"), people)
		}
	}
	for people, expected := range map[string]string{
		"First name|Last name|Trade / Ana|Roy|Fitter / Ben|Roy|Welder": "A 2 1×Fitter 1×Welder |  | Ana Roy=1[Fitter], Ben Roy=1[Welder]",
		"Name|Group|Max Units / Ana|Fitter|50% / Ben|Welder|":          "A 2 1×Fitter@100 1×Welder@100 |  | Ana=50[Fitter], Ben=100[Welder]",
		"Name|Group|FTE / Ana|Fitter|0.5 / Ben|Welder|1":               "A 2 1×Fitter@100 1×Welder@100 |  | Ana=50[Fitter], Ben=100[Welder]",
		"Name|Group|Available / Ana|Fitter|no / Ben|Welder|":           "A 2 1×Fitter 1×Welder |  | Ana=0[Fitter], Ben=1[Welder]",
		"Team|Staff / Fitter|Roy, Ana / Fitter|Roy, Ben / Welder|Cy":   "A 2 1×Fitter 1×Welder |  | Roy, Ana=1[Fitter], Roy, Ben=1[Fitter], Cy=1[Welder]",

		"Name|Fitter|Welder / Ana|x|3 / Ben|x|":                        `!cell C2 of the sheet "Sheet2": "3" does not say whether`,
		"Person|Fitter|Welder / Ana|expert|x":                          `!cell B2 of the sheet "Sheet2": "expert" does not say whether`,
		"Name|Fitter|Welder / Ana|x|no":                                `!cell C2: no one has the skill "Welder"`,
		"Name|Role / Ana|Fitter/Welder / Ben|Fitter":                   `!cell B2 of the sheet "Sheet2": "Fitter/Welder" may be one skill or several`,
		"Name|Role / Ana|Fitter / |Welder":                             `!cell A3 of the sheet "Sheet2": the row has the skill "Welder" but no name`,
		"Name|Role / Ana|Fitter / Ben|Welder / ana|Fitter":             `!cell A4 of the sheet "Sheet2": "ana" is listed twice`,
		"Name|Role / Ana|Fitter / Ben|Welder / Cy|#REF!":               `!cell B4 of the sheet "Sheet2": #REF! is an error value`,
		"Name|Role / Fitter|Fitter / Ana|Fitter, Welder":               `!cell C2: "Fitter" is both a name and a skill`,
		"Name|Skills / Ana|Fitter, Welder / Ben|Fitters":               `!cell B3 of the sheet "Sheet2": "Fitters" may be the skill "Fitter"`,
		"Name|Skills / Ana|Fitter Welder / Ben|Fitter / Cy|Welder":     `!cell B2 of the sheet "Sheet2": "Fitter Welder" may be one skill or several`,
		"Name|Skills / Ana|Fitter, Welder / Ben|all":                   `!cell B3 of the sheet "Sheet2": "all" may mean every skill`,
		"Name|Skills|Status / Ana|Welder|active / Ben|Fitter|inactive": `!cell C3 of the sheet "Sheet2": "inactive" may exclude the person`,
		"Name|Skills|Extras / Ana|Welder| / Ben|Fitter|Welder":         `!cell C3 of the sheet "Sheet2": "Welder" names a skill outside`,
		"Name|Skills|Days off / Ana|Welder|3 May / Ben|Fitter|":        `!cell C2 of the sheet "Sheet2": "3 May" cannot apply`,
		"Name|Skills|Availability / Ana|Welder|40 / Ben|Fitter|":       `!cell C2 of the sheet "Sheet2": "40" is not an availability`,
		"Name|Group|Max Units / Apprentices|Fitter, Welder|250%":       `!cell C2: the task needs several people, and "Apprentices" stands for several`,
		"Name|Duration|Team / Cut|3|Fitter / Weld|2|Welder":            "!both list tasks",
		"Name|Days|Team / Cut|3|Workshop / Weld|2|Site":                "!both list tasks",
	} {
		assertSheets(t, tasks, people, expected, Options{})
	}
}

func TestUnrelatedSheetsHaveNoEffect(t *testing.T) {
	for _, sheet := range []string{
		"Name|Role|Phone / Ana|Fitter|1234 / |Welder|",
		"Resource Name|Group|Max Units / Ana|Staff|100% / Crane|Crane|100% / Hoist|Crane|100%",
		"Name|Crane / A|x / B|",
		"Name|Crane|Crew / Budget|1200|3400",
		"|Mon|Tue / Ana|x|x",
		"Resource|Day rate / Crane|900",
		"Name|Skills|Availability|Days off / Ana|Fitter|50%|3 May / Ben|Fitter|| / Ben|Fitter||",
		"Risk|Assigned to / Flood|Ana / Fire|Ana",
		"Defect|Found on|Status / Rust|Crane|open / Leak|Crane|closed",
	} {
		assertSheets(t, "Task|Duration|Resources / A|2|Ana, Crane / B|1|Van", sheet, "A 2 Ana=1 Crane=1, B 1 Van=1 |  | Ana=1, Crane=1, Van=1", Options{})
	}
}

func TestPeopleSheetWithUnknownHeadersIsRejected(t *testing.T) {
	for _, sheet := range []Table{
		parseSheet("Blad2", "Naam|Vaardigheden / Ana|Fitter, Welder / Ben|Fitter"),
		parseSheet("Sheet2", "Ana|Fitter / Ben|Fitter"),
		parseSheet("Sheet2", "Name|Role|Tickets / Ana|Lead|Fitter / Ben|Junior|Fitter"),
		parseSheet("Staff", "No|Naam|Tel|Kan / 1|Ana|12|Fitter / 2|Ben|34|Fitter"),
		parseSheet("Staff", "Naam|Fitter|Welder / Ana|x| / Ben|x|x"),
		parseSheet("Crew", "Fitter|Welder / Ana|Cy / Ben|"),
	} {
		for tasks, remedy := range map[string]string{
			"Task|Duration|Resources / A|2|Fitter": "--capacity Fitter=1", "Task|Duration|Resources / A|2|2 fitters": "--capacity", "Task|Duration|Skill / A|2|Fitter": "--ignore Skill",
		} {
			_, err := Read([]Table{parseSheet("Tasks", tasks), sheet}, Options{})
			assert.ErrorContains(t, err, `lists several names with "Fitter", but its headers are unknown; give it the columns Name and Skills, or pass `+remedy, sheet)
		}
		_, err := Read([]Table{parseSheet("Tasks", "Task|Duration|Resources / A|2|Fitter"), sheet}, Options{Capacities: map[string]float64{"Fitter": 1}})
		assert.NoError(t, err, sheet)
	}
}

func TestPeopleColumnCanBeIgnored(t *testing.T) {
	const tasks, people = "Task|Duration|Resources / A|2|Fitter", "Name|Skills|Days off|FTE / Ana|Fitter|3 May|0.5"
	assertSheets(t, tasks, people, "A 2 1×Fitter |  | Ana=1[Fitter]", Options{Ignore: []string{"days off", "FTE"}})
	assertSheets(t, tasks, people, `!there is no column "Skills"`, Options{Ignore: []string{"days off", "Skills"}})
}

func TestRowOfSeveralUnitsIsSeveralPeople(t *testing.T) {
	for _, people := range []string{"Name|Group|Max Units / Temp|Fitter|200% / Ana|Fitter|", "Name|Skills|Headcount / Temp|Fitter|2 / Ana|Fitter|1"} {
		assertSheets(t, "Task|Duration|Resources / A|2|3 fitters / B|1|Temp[200%]", people,
			"A 2 3×Fitter, B 1 2×Temp |  | Temp 1=1[Fitter Temp], Temp 2=1[Fitter Temp], Ana=1[Fitter]", Options{})
	}
}

func TestPeopleBelowTheTasks(t *testing.T) {
	for _, people := range []string{"Name,Skills\nAna,Fitter", "Name,Phone,Team,Skill 1,Skill 2\nAna,12,A,Fitter,\n", "Name,Fitter,Welder\nAna,x,\n```\n"} {
		p, err := ReadCSV("task,duration,resources\nA,2,Fitter\n\n"+people, Options{})
		require.NoError(t, err, people)
		assert.Equal(t, "A 2 1×Fitter |  | Ana=1[Fitter]", formatPlan(p), people)
	}
	runReadCases(t, map[string]readCase{
		"a summary": {
			text:     "task,duration,resources,level / A,2,,1 /  / Equipment,,Crew,1 / B,3,,2",
			expected: "A 2, B 3, span of Equipment (row 2) [3, 5] Crew=1 | span of Equipment (row 2)>B SS+0, B>span of Equipment (row 2) FF+0 | Crew=1",
		},
		"a task after the people":   {text: "task,duration,resources / A,2,Fitter /  / Name,Skills, / Ana,Fitter, / B,3,Fitter", expected: `!"3" looks like the duration of a task`},
		"a title":                   {text: "task,duration,resources / A,2,Fitter /  / People / Name,Skills / Ana,Fitter", expected: "!put an empty row directly above it"},
		"a task without a duration": {text: "task,duration,resources / A,2, /  / Equipment,TBD,Crew / B,3,", expected: "!looks like the header of a table of people"},
	})
}

func TestPeopleFile(t *testing.T) {
	readWithPeople := func(text string) (*Plan, error) {
		table, err := ReadPeopleCSV(text)
		require.NoError(t, err)
		table.File = "people.csv"
		return ReadCSV("task,duration,resources\nA,2,Fitter\n\nname,skills\nOld,Fitter\n", Options{People: []Table{table}})
	}
	p, err := readWithPeople("Staff, 2026\nName;Skills\nAna;Fitter, Welder\n")
	require.NoError(t, err)
	assert.Equal(t, "A 2 1×Fitter |  | Ana=1[Fitter]", formatPlan(p))

	_, err = readWithPeople("Name,Skills\nAna,Fitter\n,Fitter\n")
	var tableErr *Error
	require.ErrorAs(t, err, &tableErr)
	assert.Equal(t, []any{"people.csv", 3}, []any{tableErr.File, tableErr.Line})
	_, err = readWithPeople("x,y\n10,20\n")
	assert.ErrorIs(t, err, errNoPeopleTable)
}

func formatCSV(t *testing.T, p *Plan, s *project.Schedule) string {
	t.Helper()
	var text strings.Builder
	require.NoError(t, p.WithSchedule(s).BuildResult().WriteCSV(&text, input.TextFormat{}))
	return text.String()
}

func TestWrittenPlanKeepsRequirementsAndAssignments(t *testing.T) {
	p, err := Read([]Table{
		parseSheet("Tasks", "Task|Duration|Outline Level|Resources / Frame||1|Crane operator / Weld|2|2|Fitter, Welder / Bolt|3|2|Fitter / Sand|1|1|Fitter"),
		parseSheet("People", threePeople),
	}, Options{})
	require.NoError(t, err)
	s := p.Justify(p.Project.Complete(&project.Schedule{Tasks: []project.Placement{
		{Name: "Weld", Start: 1, AssignedResources: [][]string{{"Ben"}, {"Ana"}}},
		{Name: "Bolt", Start: 5, AssignedResources: [][]string{{"Ana"}}},
		{Name: "Sand", Start: 7, AssignedResources: [][]string{{"Ben"}}},
		{Name: "span of Frame (row 1)", End: 8, AssignedResources: [][]string{{"Cy"}}},
	}}))
	require.NoError(t, p.Project.Check(s))
	text := formatCSV(t, p, s)
	assert.Equal(t, `Task,Duration,Outline Level,Resources,start,finish,slack,assigned by solver
Frame,,1,Crane operator,0,5,,Cy
Weld,2,2,"Fitter, Welder",0,2,0,"Ben (Fitter), Ana (Welder)"
Bolt,3,2,Fitter,2,5,0,Ana
Sand,1,1,Fitter,2,3,2,Ben

resource name,skills,max units,type
Ana,"Fitter, Welder",,
Ben,Fitter,,
Cy,Crane operator,,
`, text)

	reread, err := ReadCSV(text, Options{})
	require.NoError(t, err)
	assert.Equal(t, p.Project, reread.Project)
	assert.Equal(t, text, formatCSV(t, reread, s))
	for _, edited := range []string{text, strings.Replace(text, "Ben (Fitter), Ana (Welder)", "ana (welder); Ben", 1)} {
		actual, err := p.ReadScheduleCSV(edited)
		require.NoError(t, err)
		assert.Equal(t, s, p.Project.Complete(actual))
	}
	_, err = p.ReadScheduleCSV(strings.Replace(text, "Ana (Welder)", "Ana", 1))
	require.ErrorContains(t, err, `cell H3: "Ana" has several of the task's skills`)
	withoutPeople, _, _ := strings.Cut(text, "\n\n")
	_, err = ReadCSV(withoutPeople, Options{})
	assert.ErrorContains(t, err, "pass --resources FILE")
}

func TestAssignmentsOfAnyProjectAreReadBack(t *testing.T) {
	names := []string{`a, "b"`, "=1", " c", "-", "d (x)", "d", "D", "e;\nf"}
	p := &project.Project{
		Resources: []project.Resource{{Name: "node", Dimensions: map[string]project.Range{"cpu": project.Between(1, 8), "ram": project.Fixed(4)}}},
		Tasks: []project.Task{
			{Name: "one", Duration: project.Fixed(1), ResourceRequirements: []project.ResourceRequirement{{Skill: "x", Count: new(int64(len(names)))}}},
			{Name: "two", Duration: project.Fixed(1), ResourceRequirements: []project.ResourceRequirement{
				{Skill: "x", Count: new(int64(5))}, {Skill: "node", Dimensions: map[string]int64{"cpu": 2}}, {Skill: "X"}, {Skill: "x", Count: new(int64(2))},
			}},
		},
	}
	for _, name := range names {
		p.Resources = append(p.Resources, project.Resource{Name: name, Capacity: project.Fixed(1), Skills: []string{"x", "X"}})
	}
	s := p.Complete(&project.Schedule{
		Tasks: []project.Placement{
			{Name: "one", AssignedResources: [][]string{names}},
			{Name: "two", Start: 1, AssignedResources: [][]string{names[:5], {"node"}, names[5:6], names[6:]}},
		},
		Resources: []project.Usage{{Name: "node", Dimensions: &project.DimensionUsage{Capacity: map[string]int64{"cpu": 5}}}},
	})
	require.NoError(t, p.Check(s))
	plan := FromProject(p, Options{})
	actual, err := plan.ReadScheduleCSV(formatCSV(t, plan, s))
	require.NoError(t, err)
	assert.Equal(t, s, p.Complete(actual))
}

func TestHeadcountsBecomeNumberedPeople(t *testing.T) {
	const tasks = "Task|Duration|Resources / A|2|2 fitters, Welder"
	for _, people := range []string{
		"Skill|Count / Fitter|2 / Welder|1", "Role|Headcount / Fitter|2 / Welder|1 / Total|3", "Trade|People / Fitter|2 / Welder|1",
		"Max Units|Skill / 200%|Fitter / 100%|Welder",
	} {
		assertSheets(t, tasks, people, "A 2 2×Fitter 1×Welder |  | Fitter 1=1[Fitter], Fitter 2=1[Fitter], Welder 1=1[Welder]", Options{})
	}
	assertSheets(t, tasks, "Skill|Count / Fitter|2.5 / Welder|1", `!cell B2 of the sheet "Sheet2": "2.5" is not a number of people`, Options{})
}
