package instances_test

import (
	"encoding/csv"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/cumulus-solver/cumulus/instances"
	"github.com/cumulus-solver/cumulus/internal/testkit/oracle"
	"github.com/cumulus-solver/cumulus/project"
)

func writeSchedule(t require.TestingT, p *project.Project, s *project.Schedule, format instances.Format) string {
	var text strings.Builder
	require.NoError(t, instances.WriteSchedule(&text, p, s, format))
	return text.String()
}

func requireScheduleRoundTrip(t require.TestingT, p *project.Project, s *project.Schedule) {
	for _, format := range []instances.Format{instances.JSON, instances.CSV} {
		text := writeSchedule(t, p, s, format)
		got, err := instances.ReadSchedule(strings.NewReader(text), "schedule", p)
		require.NoError(t, err, text)
		require.Equal(t, s, p.Complete(got), text)
	}
}

// planSchedule is an optimal schedule for a project from plan.
func planSchedule(p *project.Project) *project.Schedule {
	s := &project.Schedule{}
	for t, start := range []int64{0, 3, 3, 15} {
		s.Tasks = append(s.Tasks, project.Placement{Name: p.Tasks[t].Name, Start: start})
	}
	return p.Complete(s)
}

func TestScheduleRoundTripKeepsEveryChoice(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for tested := 0; tested < 200; {
		p := []func(*rand.Rand) *project.Project{oracle.RandomProject, oracle.RandomAssignmentProject}[tested%2](random)
		if all := oracle.ListSchedules(p); len(all) > 0 {
			requireScheduleRoundTrip(t, p, p.Complete(all[random.IntN(len(all))]))
			tested++
		}
	}
}

func TestScheduleRoundTripKeepsNamesAndWritesNoFormula(t *testing.T) {
	name := rapid.OneOf(
		rapid.StringOfN(rapid.RuneFrom([]rune("a1.=+-@'\",;# \t\né")), 1, 4, -1),
		rapid.SampledFrom([]string{"name", "start", "end", "mode", "Mode", "finish", "capacity", "notes", "a\rb"}),
	)
	rapid.Check(t, func(t *rapid.T) {
		names := rapid.SliceOfNDistinct(name, 6, 6, rapid.ID).Draw(t, "names")
		p := newSampleProject(names[0], names[1], names[2:]...)
		if rapid.Bool().Draw(t, "open capacity") {
			p.Resources[0].Capacity = project.Between(0, 9)
		}
		requireScheduleRoundTrip(t, p, planSchedule(p))
		rows, err := csv.NewReader(strings.NewReader(writeSchedule(t, p, planSchedule(p), instances.CSV))).ReadAll()
		require.NoError(t, err)
		for _, row := range rows {
			for _, cell := range row {
				require.NotRegexp(t, `^[-=+@\s]`, cell)
			}
		}
	})
}

func TestScheduleNeedsOnlyNamesAndStarts(t *testing.T) {
	for _, text := range []string{
		"Plan B\nTASK;START;CREW;Notes\nroof;15,0;;last\ndig;0;2;\nfaçade;3;;\ndrains;3;;\n",
		`{"status": "optimal", "stats": {"a": [1, {}]}, "tasks": [{"name": "dig", "start": 0}, {"name": "façade", "start": 3, "end": 15},
			{"name": "drains", "start": 3}, {"name": "roof", "start": 15}]}`,
	} {
		p := newNamedProject()
		s, err := instances.ReadSchedule(strings.NewReader(text), "schedule", p)
		require.NoError(t, err)
		require.NoError(t, p.Check(s))
		assert.Equal(t, planSchedule(p), p.Complete(s))
	}
}

func TestReadingDoesNotMendASchedule(t *testing.T) {
	p := newNamedProject()
	s, err := instances.ReadSchedule(strings.NewReader("name,start,duration,end,crew\ndig,0,0,,\nfaçade,3,12,0,\nroof,15,,,0\npond,1,,,\n"), "a.csv", p)
	require.NoError(t, err)
	for _, violation := range []string{`"dig" lasts 0`, "but ends at 0", `"roof" takes 0`, `"pond" is not in the project`, `"drains" is missing`} {
		assert.ErrorContains(t, p.Check(s), violation)
	}
}

func TestScheduleFaults(t *testing.T) {
	p := newNamedProject()
	p.Tasks[3].Duration = project.Between(1, 4)
	for text, expected := range map[string]string{
		"":                                      "s: not a schedule",
		`{"status": "infeasible"}`:              `s: the result holds no schedule; its status is "infeasible"`,
		`{"tasks": [{"name": "dig"}]}`:          `s:1: task "dig" has no start`,
		`{"tasks": [], "tasks": []}`:            `s:1: the key "tasks" appears twice`,
		"name,start\ndig,\n":                    `s:2: task "dig" has no start`,
		"name,start\ndig,noon\n":                `s:2: column "start": "noon" is not a number`,
		"name,start\nroof,1\n":                  `s:2: task "roof" needs a duration or an end`,
		"name,start,mode\ndig,1,-1\n":           `s:2: task "dig" has the mode -1`,
		"name,start,crew,crew\n":                `s:1: the column "crew" appears twice`,
		"name,start\ndig,9223372036854775807\n": "past the limit",
	} {
		_, err := instances.ReadSchedule(strings.NewReader(text), "s", p)
		assert.ErrorContains(t, err, expected)
	}
}

func TestWritingNoScheduleIsAnError(t *testing.T) {
	for _, format := range []instances.Format{instances.JSON, instances.CSV} {
		assert.ErrorContains(t, instances.WriteSchedule(new(strings.Builder), newNamedProject(), nil, format), "no schedule")
	}
}
