package instances_test

import (
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/cumulus-solver/cumulus/instances"
	"github.com/cumulus-solver/cumulus/internal/testkit/oracle"
	"github.com/cumulus-solver/cumulus/project"
)

func mustWrite(t require.TestingT, p *project.Project, format instances.Format) string {
	var text strings.Builder
	require.NoError(t, instances.Write(&text, p, format))
	return text.String()
}

// withoutEmptyMaps replaces empty demand maps by nil, since no format distinguishes them.
func withoutEmptyMaps(p *project.Project) *project.Project {
	for t := range p.Tasks {
		task := &p.Tasks[t]
		if len(task.Demand) == 0 {
			task.Demand = nil
		}
		for m := range task.Modes {
			if len(task.Modes[m].Demand) == 0 {
				task.Modes[m].Demand = nil
			}
		}
	}
	return p
}

func TestJSONRoundTripKeepsEveryFeature(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for range 500 {
		for _, p := range []*project.Project{oracle.RandomProject(rng), oracle.RandomOpenProject(rng)} {
			require.Equal(t, withoutEmptyMaps(p), mustRead(t, "a.json", mustWrite(t, p, instances.JSON)))
		}
	}
}

func TestJSONRoundTripKeepsNames(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		names := rapid.SliceOfNDistinct(rapid.StringN(1, 8, -1), 6, 6, rapid.ID).Draw(t, "names")
		p := newSampleProject(names[0], names[1], names[2:]...)
		require.Equal(t, p, mustRead(t, "a.json", mustWrite(t, p, instances.JSON)))
	})
}

// drawJobs generates a project that a benchmark format represents exactly: numbered tasks between a
// source and a sink.
func drawJobs(t *rapid.T, multiMode bool) *project.Project {
	p := &project.Project{}
	for _, letter := range []string{"R", "N"} {
		for r := range rapid.IntRange(0, 3).Draw(t, "resources") {
			if capacity := rapid.Int64Range(0, project.MaxAmount).Draw(t, "capacity"); multiMode || letter == "R" {
				p.Resources = append(p.Resources, project.Resource{Name: letter + strconv.Itoa(r+1), Capacity: project.Fixed(capacity), NonRenewable: letter == "N"})
			}
		}
	}
	last := rapid.IntRange(2, 9).Draw(t, "jobs")
	for job := 1; job <= last; job++ {
		task := project.Task{Name: strconv.Itoa(job), Duration: project.Fixed(0)}
		if job > 1 && job < last {
			task = drawJob(t, task.Name, p.Resources, multiMode && rapid.Bool().Draw(t, "has modes"))
		}
		p.Tasks = append(p.Tasks, task)
		for next := job + 1; next <= last; next++ {
			if job == 1 || next == last || rapid.Bool().Draw(t, "precedes") {
				p.Precedences = append(p.Precedences, project.Precedence{From: task.Name, To: strconv.Itoa(next)})
			}
		}
	}
	return withoutEmptyMaps(p)
}

func drawJob(t *rapid.T, name string, resources []project.Resource, hasModes bool) project.Task {
	mode := rapid.Custom(func(t *rapid.T) project.Mode {
		mode := project.Mode{Duration: project.Fixed(rapid.Int64Range(0, project.MaxTime).Draw(t, "duration")), Demand: demand{}}
		for _, resource := range resources {
			if amount := rapid.Int64Range(0, project.MaxAmount).Draw(t, "demand"); amount > 0 {
				mode.Demand[resource.Name] = project.Fixed(amount)
			}
		}
		return mode
	})
	modes := rapid.SliceOfN(mode, 2, 3).Draw(t, "modes")
	if hasModes {
		return project.Task{Name: name, Modes: modes}
	}
	return project.Task{Name: name, Duration: modes[0].Duration, Demand: modes[0].Demand}
}

func TestBenchmarkFormatsRoundTrip(t *testing.T) {
	for _, format := range []instances.Format{instances.SM, instances.MM, instances.RCP} {
		t.Run(string(format), rapid.MakeCheck(func(t *rapid.T) {
			p := drawJobs(t, format == instances.MM)
			require.Equal(t, p, mustRead(t, "a."+string(format), mustWrite(t, p, format)))
		}))
	}
}

func TestWriteReproducesSamples(t *testing.T) {
	for _, format := range []instances.Format{instances.SM, instances.RCP, instances.JSON} {
		assert.Equal(t, loadSample(t, "plan."+string(format)), mustWrite(t, newNamedProject(), format))
	}
}

func TestLossyWriteIsRejected(t *testing.T) {
	for feature, mutate := range map[string]func(*project.Project){
		"the objective peak":              func(p *project.Project) { p.Objective = project.Peak },
		"the deadline":                    func(p *project.Project) { p.Deadline = new(int64(30)) },
		"the range of capacities":         func(p *project.Project) { p.Resources[0].Capacity = project.Between(1, 4) },
		`the calendar of resource "crew"`: func(p *project.Project) { p.Resources[0].Calendar = []project.Window{{From: 1, To: 2}} },
		"the non-renewable kind":          func(p *project.Project) { p.Resources[0].NonRenewable = true },
		`the start of task "dig"`:         func(p *project.Project) { p.Tasks[0].Start = project.AtLeast(1) },
		"the end":                         func(p *project.Project) { p.Tasks[0].End = project.Fixed(9) },
		"the due time":                    func(p *project.Project) { p.Tasks[0].Due = new(int64(9)) },
		"the weight":                      func(p *project.Project) { p.Tasks[0].Weight = new(int64(9)) },
		"the range of durations":          func(p *project.Project) { p.Tasks[0].Duration = project.Between(1, 2) },
		"the range of demands":            func(p *project.Project) { p.Tasks[0].Demand["crew"] = project.Between(1, 2) },
		"the type or the lags":            func(p *project.Project) { p.Precedences[0].Max = new(int64(0)) },
		"the modes": func(p *project.Project) {
			p.Tasks[0] = project.Task{Name: "dig", Modes: []project.Mode{{Duration: project.Fixed(1)}, {Duration: project.Fixed(2)}}}
		},
	} {
		for _, format := range []instances.Format{instances.SM, instances.RCP} {
			p := newNamedProject()
			mutate(p)
			var text strings.Builder
			err := instances.Write(&text, p, format)
			require.ErrorIs(t, err, instances.ErrLoss, feature)
			assert.ErrorContains(t, err, "would lose "+feature)
			assert.Empty(t, text.String())
		}
	}
}
