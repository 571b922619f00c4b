package render

import (
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cumulus-solver/cumulus/internal/format/spreadsheet"
	"github.com/cumulus-solver/cumulus/internal/format/spreadsheet/worktime"
	"github.com/cumulus-solver/cumulus/project"
)

var (
	monday = time.Date(2026, 3, 2, 0, 0, 0, 0, time.UTC)
	crew   = []project.Resource{{Name: "crew", Capacity: project.Fixed(4)}}
)

type scheduledTask struct {
	name            string
	start, duration int64
	resource        string
}

func buildSchedule(resources []project.Resource, tasks ...scheduledTask) (*project.Project, *project.Schedule) {
	p, s := &project.Project{Resources: resources}, &project.Schedule{}
	for _, t := range tasks {
		task := project.Task{Name: t.name, Duration: project.Fixed(t.duration)}
		if t.resource != "" {
			task.Demand = map[string]project.Range{t.resource: project.Fixed(1)}
		}
		p.Tasks, s.Tasks = append(p.Tasks, task), append(s.Tasks, project.Placement{Name: t.name, Start: t.start})
	}
	return p, p.Complete(s)
}

func buildChart(options spreadsheet.Options, p *project.Project, s *project.Schedule) Chart {
	return Chart{Title: "plan", ScheduledPlan: spreadsheet.FromProject(p, options).WithSchedule(s)}
}

// extractTexts parses the SVG of a chart. It returns the texts by class, and the tooltips under "tooltip".
func extractTexts(t *testing.T, c Chart) map[string][]string {
	t.Helper()
	var svg strings.Builder
	require.NoError(t, c.WriteSVG(&svg))
	assert.NotRegexp(t, "NaN|Inf|ZgotmplZ|%!", svg.String())
	texts := map[string][]string{}
	for decoder := xml.NewDecoder(strings.NewReader(svg.String())); ; {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return texts
		}
		require.NoError(t, err)
		if start, ok := token.(xml.StartElement); ok && (start.Name.Local == "text" || start.Name.Local == "title") {
			element := struct {
				Class string `xml:"class,attr"`
				Text  string `xml:",chardata"`
			}{Class: "tooltip"}
			require.NoError(t, decoder.DecodeElement(&element, &start))
			texts[element.Class] = append(texts[element.Class], element.Text)
		}
	}
}

func TestNamesAreEscaped(t *testing.T) {
	const name = `</title><script>alert("x")</script> & co`
	machine := project.Resource{Name: name + "\x01", Capacity: project.Fixed(1)}
	p, s := buildSchedule([]project.Resource{machine}, scheduledTask{name + "\x00", 0, 3, machine.Name}, scheduledTask{"b", 1, 0, ""})
	c := buildChart(spreadsheet.Options{}, p, s)
	c.Title = name
	var page strings.Builder
	require.NoError(t, c.WriteHTML(&page))
	assert.Equal(t, 1, strings.Count(page.String(), "<script"), "only page.js")
	assert.Equal(t, []string{name + " \nfrom 0 to 3\nslack 0\n" + name + " ", "b\nfrom 1 to 1\nslack 2"}, extractTexts(t, c)["tooltip"][:2])
}

func TestEveryTaskOfALargeProjectHasANamedRow(t *testing.T) {
	var tasks []scheduledTask
	var names []string
	for i := range 1002 {
		names = append(names, fmt.Sprintf("Install the fire doors on the north side of level %d, and paint them", i))
		tasks = append(tasks, scheduledTask{names[i], int64(i), 2, ""})
	}
	p, s := buildSchedule(nil, tasks...)
	assert.Equal(t, names, extractTexts(t, buildChart(spreadsheet.Options{}, p, s))["name"])
}

func TestLongNamesAreTruncatedInTheMiddle(t *testing.T) {
	p, s := buildSchedule(nil, scheduledTask{"first" + strings.Repeat("-", 86) + "last", 0, 2, ""})
	expected := "first" + strings.Repeat("-", 42) + "…" + strings.Repeat("-", 20) + "last"
	assert.Equal(t, []string{expected}, extractTexts(t, buildChart(spreadsheet.Options{}, p, s))["name"])
}

func TestEveryDurationHasFiniteGeometryAndFewTicks(t *testing.T) {
	for _, options := range []spreadsheet.Options{{}, {Start: monday}, {Start: monday, Unit: worktime.Minute}, {Start: monday, Unit: worktime.Week}} {
		for _, duration := range []int64{0, 1, 9, 200, 40_000, project.MaxTime} {
			p, s := buildSchedule(crew, scheduledTask{"a", 0, duration, "crew"})
			texts := extractTexts(t, buildChart(options, p, s))
			ticks := slices.Concat(texts["tick"], texts["tick left"])
			assert.NotEmpty(t, ticks, duration)
			assert.Less(t, len(ticks), 130, duration)
			assert.NoError(t, buildChart(options, p, s).WriteHTML(io.Discard))
		}
		p, s := buildSchedule(crew)
		assert.Empty(t, extractTexts(t, buildChart(options, p, s))["tooltip"])
	}
}

func TestAxisInHoursHasDates(t *testing.T) {
	for hourCount := int64(1); hourCount < 120; hourCount++ {
		p, s := buildSchedule(nil, scheduledTask{"a", 0, hourCount, ""})
		texts := extractTexts(t, buildChart(spreadsheet.Options{Start: monday, Unit: worktime.Hour}, p, s))
		require.NotEmpty(t, texts["period"], hourCount)
		assert.Regexp(t, "^(Mon 2 Mar|March|Mar) 2026$", texts["period"][0], hourCount)
		assert.Equal(t, []string{"Mon 2 Mar 2026 →"}, texts["first-date right"])
	}
}

func TestAxisIncludesDaysOff(t *testing.T) {
	p, s := buildSchedule(nil, scheduledTask{"a", 0, 5, ""}, scheduledTask{"b", 5, 3, ""})
	d := newDrawing(buildChart(spreadsheet.Options{Start: monday}, p, s), false)
	assert.InDelta(t, 0.5, d.toX(5, worktime.Finish), 1e-9)
	assert.InDelta(t, 0.7, d.toX(5, worktime.Start), 1e-9)
	assert.EqualValues(t, `<rect class="off" x="500" width="200" height="100%"/>`, d.drawDaysOff())
}

func TestDueDateBeforeTheAxisIsMarkedAsMissed(t *testing.T) {
	p, s := buildSchedule(nil, scheduledTask{"late", 0, 2, ""})
	p.Tasks[0].Due = new(int64(-5))
	d := newDrawing(buildChart(spreadsheet.Options{Start: monday}, p, s), true)
	assert.Contains(t, string(d.bands[0].shapes), `<use class="due missed" xlink:href="#flag" x="0%"`)
	assert.Contains(t, string(d.bands[0].shapes), "due Fri 20 Feb 2026")
}

func TestJobShopHasARowPerMachineAndNoneForABudget(t *testing.T) {
	resources := []project.Resource{
		{Name: "saw", Capacity: project.Fixed(1)}, {Name: "mill", Capacity: project.Fixed(1)},
		{Name: "cash", Capacity: project.Fixed(9), NonRenewable: true},
	}
	p, s := buildSchedule(resources, scheduledTask{"J1-1", 0, 2, "saw"}, scheduledTask{"J1-2", 2, 2, "mill"}, scheduledTask{"J2-1", 2, 1, "saw"})
	p.Precedences = []project.Precedence{{From: "J1-1", To: "J1-2"}}
	c := buildChart(spreadsheet.Options{}, p, s)
	texts := extractTexts(t, c)
	assert.Equal(t, []string{"saw", "mill", "J1-1", "J1-2", "J2-1"}, texts["name"])
	assert.Contains(t, texts["caption"], "cash: 0 of 9 used")
	jobs := newDrawing(c, false).jobOfTask
	assert.Equal(t, []string{"J1", "J1", "J2-1"}, []string{jobs[0].label, jobs[1].label, jobs[2].label})
	assert.NotEqual(t, jobs[0].color, jobs[2].color)
}

func TestCapacityLineFollowsTheCalendar(t *testing.T) {
	resource := project.Resource{Name: "crew", Capacity: project.Fixed(4), Calendar: []project.Window{
		{From: 8, To: 30, Capacity: 6}, {From: -5, To: 1, Capacity: 2}, {From: 3, To: 5, Capacity: 0},
	}}
	p, s := buildSchedule([]project.Resource{resource}, scheduledTask{"a", 5, 5, "crew"})
	d := newDrawing(buildChart(spreadsheet.Options{}, p, s), false)
	shapes := string(d.bands[len(d.bands)-1].shapes)
	// The levels 0, 2, 4 and 6 have the y coordinates 76, 54, 32 and 10.
	assert.Contains(t, shapes, `<path class="limit" d="M0 54V54H100.00V32H300.00V76H500.00V32H800.00V10H1000"/>`)
	assert.Contains(t, shapes, `<rect class="closed" x="300" y="0" width="200"`)
}

func TestOverloadIsShown(t *testing.T) {
	resource := project.Resource{Name: "crew", Capacity: project.Fixed(1), Overload: &project.Overload{Max: 1}, Calendar: []project.Window{{From: 4, To: 5, Capacity: 2}}}
	p, s := buildSchedule([]project.Resource{resource}, scheduledTask{"a", 0, 5, "crew"}, scheduledTask{"b", 2, 8, "crew"})
	chart := buildChart(spreadsheet.Options{}, p, s)
	d := newDrawing(chart, false)
	assert.Contains(t, string(d.bands[len(d.bands)-1].shapes), `<path class="overload" d="M0 76V43H200.00V10H500.00V43`)
	assert.Equal(t, []string{"crew", "2", "1", "2"}, strings.Fields(formatResources(chart.ScheduledPlan)[1]))
}

func TestAbsentTasksPausesSetupsAndStocksAreShown(t *testing.T) {
	press := project.Resource{Name: "press", Capacity: project.Fixed(1), Calendar: []project.Window{{From: 2, To: 4}},
		Setups: []project.Setup{{From: "black", To: "white", Time: 3}}}
	p, s := buildSchedule([]project.Resource{press},
		scheduledTask{"posters", 0, 3, "press"}, scheduledTask{"cards", 8, 2, "press"}, scheduledTask{"buy", 0, 1, ""})
	p.Stocks = []project.Stock{{Name: "ink", Initial: 4}}
	p.Tasks[0].Pauses, p.Tasks[0].Family, p.Tasks[1].Family, p.Tasks[2].Optional = true, "black", "white", true
	s.Tasks[0].Duration, s.Tasks[0].End, s.Tasks[2] = 5, 5, project.Placement{Name: "buy", Absent: true}
	require.NoError(t, p.Check(s))
	c := buildChart(spreadsheet.Options{}, p, s)
	texts := extractTexts(t, c)
	assert.Equal(t, []string{"press", "ink", "posters", "cards"}, texts["name"])
	assert.Equal(t, []string{"buy"}, texts["name detail"])
	assert.Contains(t, texts["tooltip"], "setup from black to white: 3")
	assert.Contains(t, texts["detail column right"], "50% busy")
	assert.Equal(t, []project.Window{{From: 0, To: 2}, {From: 4, To: 5}}, newDrawing(c, false).listSegments(c.Entries[0]))
	var text strings.Builder
	require.NoError(t, WriteText(&text, c.ScheduledPlan, 80))
	assert.Contains(t, text.String(), "posters       0    5      0  ████████········████\n")
	assert.Contains(t, text.String(), "buy      absent\n")
	assert.Contains(t, text.String(), "stock  lowest  highest  final\nink         4        4      4\n")
}

func TestTextHasBarsOnlyIfTheyFit(t *testing.T) {
	p, s := buildSchedule(crew, scheduledTask{"塗装", 2, 4, "crew"}, scheduledTask{"dig", 0, 2, "crew"}, scheduledTask{"done", 6, 0, ""})
	scheduledPlan := buildChart(spreadsheet.Options{}, p, s).ScheduledPlan
	var wide, narrow strings.Builder
	require.NoError(t, WriteText(&wide, scheduledPlan, 39))
	assert.Equal(t, `
task  start  end  slack
dig       0    2      4  ████
塗装      2    6      0      ████████
done      6    6      0              |

resource  peak  capacity
crew         1         4
`, wide.String())
	require.NoError(t, WriteText(&narrow, scheduledPlan, 27))
	assert.Contains(t, narrow.String(), "dig       0    2      4\n")
}

func BenchmarkWriteHTML(b *testing.B) {
	const taskCount, machineCount = 30_000, 6000
	var machines []project.Resource
	for i := range machineCount {
		machines = append(machines, project.Resource{Name: fmt.Sprint("Person ", i), Capacity: project.Fixed(1)})
	}
	var tasks []scheduledTask
	for i := range taskCount {
		tasks = append(tasks, scheduledTask{fmt.Sprint("Task ", i), int64(i), 5, machines[i%machineCount].Name})
	}
	p, s := buildSchedule(machines, tasks...)
	c := buildChart(spreadsheet.Options{Start: monday}, p, s)
	for b.Loop() {
		require.NoError(b, c.WriteHTML(io.Discard))
	}
}

func TestAssignableResourcesHaveRows(t *testing.T) {
	p := &project.Project{Resources: []project.Resource{
		{Name: "Ana", Capacity: project.Fixed(1), Skills: []string{"admin"}},
		{Name: "Ben", Capacity: project.Fixed(1), Skills: []string{"admin"}},
		{Name: "node", Dimensions: map[string]project.Range{"gpu": project.Fixed(1), "ram": project.Fixed(16)}},
	}}
	for _, name := range []string{"first", "second"} {
		p.Tasks = append(p.Tasks, project.Task{Name: name, Duration: project.Fixed(4),
			ResourceRequirements: []project.ResourceRequirement{{Skill: "node", Dimensions: map[string]int64{"ram": 6}}}})
	}
	p.Tasks[0].ResourceRequirements = append(p.Tasks[0].ResourceRequirements, project.ResourceRequirement{Skill: "admin"})
	c := buildChart(spreadsheet.Options{}, p, p.Complete(&project.Schedule{Tasks: []project.Placement{
		{Name: "first", AssignedResources: [][]string{{"node"}, {"Ben"}}},
		{Name: "second", Start: 1, AssignedResources: [][]string{{"node"}}},
	}}))
	texts := extractTexts(t, c)
	assert.Equal(t, []string{"first", "second", "Ana", "Ben", "node", "node/gpu", "node/ram"}, texts["name"])
	assert.Equal(t, []string{"Ben, node (ram 6)", "node (ram 6)", "first", "first", "second"}, texts["inside"])
	assert.Equal(t, []string{"peak 0 of 1", "peak 12 of 16"}, texts["detail subtitle"])
	assert.Subset(t, texts["detail column right"], []string{"0% busy", "80% busy", "100% busy"})

	var text strings.Builder
	require.NoError(t, WriteText(&text, c.ScheduledPlan, 0))
	assert.Regexp(t, `first +node \(node\), Ben \(admin\) +0 +4 +1\n(?s:.*)node/ram +12 +16`, text.String())
}
