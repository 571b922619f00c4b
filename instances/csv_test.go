package instances_test

import (
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cumulus-solver/cumulus/instances"
	"github.com/cumulus-solver/cumulus/project"
)

func TestPlannersLayouts(t *testing.T) {
	for layout, text := range map[string]string{
		"semicolons, a title and decimal commas": "Site plan;;;;\n\nNAME;DURATION;PREDECESSORS;crew;crane\nCapacity;;;4;1\n" +
			"dig;3,0;;2;-\nfaçade;12;dig;3;1\ndrains;2;dig;1;0\nroof;4;façade, drains;2;1\n;;;;\n",
		"ids, units and a total": "ID,Task name,Duration (days),Depends on,crew,crane,Notes\n,,days,,people,,\n" +
			"1,dig,3 days,,2,,soft\n2,façade,12d,1,3,1,\n3,drains,2,1.0,1,,\n4,roof,4,2;3,2,1,\n,Total,21,,8,2,\n,Available,,,4,1,\n",
		"tabs and successors": "task\tcrew\tcrane\tduration\tsuccessors\ndig\t2\t\t3\tfaçade drains\nfaçade\t3\t1\t12\troof\n" +
			"drains\t1\t\t2\troof\nroof\t2\t1\t4\tnone\nlimit\t4\t1\t\t\n",
	} {
		expected := newNamedProject()
		if strings.Contains(text, "days") {
			expected.Unit = "days"
		}
		assert.Equal(t, expected, mustRead(t, "plan.csv", text), layout)
	}
}

func TestAccentsMatchInEitherForm(t *testing.T) {
	const composed, decomposed = "fa\u00e7ade", "fac\u0327ade"
	for name, reference := range map[string]string{composed: decomposed, decomposed: composed} {
		p := mustRead(t, "a.csv", "name,duration,after\n"+name+",1,\nroof,1,"+reference+"\n")
		assert.Equal(t, []project.Precedence{{From: name, To: "roof"}}, p.Precedences)
		s, err := instances.ReadSchedule(strings.NewReader("name,start\n"+reference+",0\nroof,1\n"), "s.csv", p)
		require.NoError(t, err)
		assert.NoError(t, p.Check(s))
	}
}

func TestCapacitiesFromAnOption(t *testing.T) {
	p := mustRead(t, "a.csv", "name,duration,Crew,crane\ndig,3,2,1\ncapacity,,,5\n", instances.WithCapacities(map[string]int64{"crew": 4, "crane": 1}))
	assert.Equal(t, []project.Resource{{Name: "Crew", Capacity: project.Fixed(4)}, {Name: "crane", Capacity: project.Fixed(1)}}, p.Resources)

	_, err := instances.Load("testdata/plan.csv", instances.WithCapacities(map[string]int64{"crow": 4}))
	assert.ErrorContains(t, err, `a capacity is given for "crow", but the file has no such resource`)
}

func TestProgressAndAbsencesFromOptions(t *testing.T) {
	const text = "name,days,resource,% complete\ndig,4,Ana,50%\npour,1,Ana,0%\n"
	_, err := instances.Read(strings.NewReader(text), "a.csv")
	require.ErrorContains(t, err, "reports progress")

	makeDate := func(day int) time.Time { return time.Date(2026, 3, day, 23, 0, 0, 0, time.FixedZone("", -5*3600)) }
	p := mustRead(t, "a.csv", text, instances.WithStartDate(makeDate(2)), instances.WithStatusDate(makeDate(9)),
		instances.WithHolidays(makeDate(6)), instances.WithAbsence("Ana", makeDate(10), makeDate(11)))
	assert.Equal(t, new(int64(4)), p.StatusTime)
	assert.Equal(t, &project.Baseline{Start: 0, Started: true}, p.Tasks[0].Baseline)
	assert.Equal(t, project.Fixed(6), p.Tasks[0].Duration)
	assert.Equal(t, []project.Window{{From: 5, To: 7}}, p.Resources[0].Calendar)
}

func TestTypedLinksAndWindows(t *testing.T) {
	p := mustRead(t, "a.csv", "id,name,duration,predecessors,release,deadline\n1,\"cut, bend\",3,,2,\n2,weld,1,1SS+2,,9\n3,paint,1,\"cut, bend\",,\n4,pack,1,2FF-1;3,,\n")
	assert.Equal(t, []project.Precedence{
		{From: "cut, bend", To: "weld", Type: project.StartStart, Min: 2},
		{From: "cut, bend", To: "paint"},
		{From: "weld", To: "pack", Type: project.EndEnd, Min: -1},
		{From: "paint", To: "pack"},
	}, p.Precedences)
	assert.Equal(t, project.AtLeast(2), p.Tasks[0].Start)
	assert.Equal(t, project.Between(0, 9), p.Tasks[1].End)
}
