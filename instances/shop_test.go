package instances_test

import (
	"encoding/json"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cumulus-solver/cumulus/instances"
	"github.com/cumulus-solver/cumulus/internal/testkit/oracle"
	"github.com/cumulus-solver/cumulus/project"
)

const twoJobs = `{"resources": [{"name": "M1", "capacity": 1}, {"name": "M2", "capacity": 1}], "tasks": [
	{"name": "J1.1", "duration": 3, "demand": {"M1": 1}}, {"name": "J1.2", "duration": 2, "demand": {"M2": 1}},
	{"name": "J2.1", "duration": 4, "demand": {"M2": 1}}, {"name": "J2.2", "duration": 1, "demand": {"M1": 1}}],
	"precedences": [{"from": "J1.1", "to": "J1.2"}, {"from": "J2.1", "to": "J2.2"}]}`

var publishedLayouts = map[string]string{
	"# two jobs\n2 2\n0 3 1 2\n1 4 0 1\n":     strings.NewReplacer("M1", "M0", "M2", "M1").Replace(twoJobs),
	"2 2\n1 3 2 2 -1 -1\n2 4 1 1 -1 -1\n":     twoJobs,
	"2 2\n3 2\n4 1\n1 2\n2 1\n":               twoJobs,
	"2 2 1.5\n2 1 1 3 1 2 2\n2 1 2 4 1 1 1\n": twoJobs,
	"Nb of jobs, Nb of Machines, Time seed\n2 2 77 88 6 6\nTimes\n3 2\n4 1\nMachines\n1 2\n2 1\n": twoJobs,

	"1 2 2\n1 2 1 3 2 5\n": `{"resources": [{"name": "M1", "capacity": 1}, {"name": "M2", "capacity": 1}], "tasks": [
		{"name": "J1.1", "modes": [{"duration": 3, "demand": {"M1": 1}}, {"duration": 5, "demand": {"M2": 1}}]}]}`,
	"3 1 1\n4 9\n0 0 8 8 1 2\n5 2 3 1 1 3\n0 0 7 7 0\n": `{"resources": [{"name": "R1", "capacity": 4}], "stocks": [{"name": "S1", "initial": 9}],
		"tasks": [{"name": "1", "duration": 0}, {"name": "2", "duration": 5, "demand": {"R1": 2}, "takes": {"S1": 3}, "gives": {"S1": 1}},
		{"name": "3", "duration": 0}], "precedences": [{"from": "1", "to": "2"}, {"from": "2", "to": "3"}]}`,
	"2\n1\n5\n\n2 0\n1\n3 2 1 1:2\n1 0 0\n\n1 4\n1\n2 5 0\n": `{"resources": [{"name": "R1", "capacity": 5}], "tasks": [
		{"name": "1:1", "duration": 3, "demand": {"R1": 2}}, {"name": "1:2", "duration": 1},
		{"name": "2:1", "start": [4, null], "duration": 2, "demand": {"R1": 5}}], "precedences": [{"from": "1:1", "to": "1:2"}]}`,
	"1 1\n0 1 1 1 [0]\n1 1 1 2 [3]\n2 1 0\n0 1 0\n1 1 -1\n2 1 0\n-2\n2\n": `{"stocks": [{"name": "S1", "min": -2, "max": 2}],
		"tasks": [{"name": "0", "duration": 0}, {"name": "1", "duration": 0, "takes": {"S1": 1}}, {"name": "2", "duration": 0}],
		"precedences": [{"from": "0", "to": "1", "type": "start-start"}, {"from": "1", "to": "2", "type": "start-start", "min": 3}]}`,
	"1 1 1 0\n0 1 1 1 [0 0]\n1 2 1 2 [4 2]\n2 1 0\n0 1 0 0 0\n1 1 4 1 2\n 2 2 3 5\n2 1 0 0 0\n3 6\n": `{
		"resources": [{"name": "R1", "capacity": 3}, {"name": "N1", "capacity": 6, "renewable": false}], "tasks": [{"name": "0", "duration": 0},
		{"name": "1", "modes": [{"duration": 4, "demand": {"R1": 1, "N1": 2}}, {"duration": 2, "demand": {"R1": 3, "N1": 5}}]},
		{"name": "2", "duration": 0}], "precedences": [{"from": "0", "to": "1", "type": "start-start"},
		{"from": "1", "to": "2", "type": "start-start", "min": 2}, {"from": "1", "to": "2", "type": "start-start", "min": 4, "from-mode": 1}]}`,
}

func TestPublishedLayoutsAreDetected(t *testing.T) {
	for text, expected := range publishedLayouts {
		complete := mustRead(t, "p.json", expected)
		for _, name := range []string{"nameless", "a.txt", "a.rcp"} {
			assert.Equal(t, complete, mustRead(t, name, text), text)
		}
		for length := len(text) / 3; length < len(text); length++ {
			if p, err := instances.Read(strings.NewReader(text[:length]), "a.txt"); err == nil && !strings.Contains(text, "-1 -1") {
				assert.Equal(t, complete, p, "%q was cut", text[:length])
			}
		}
	}
}

func TestErrorsComeFromDetectedFormat(t *testing.T) {
	for text, expected := range map[string]string{
		"2 2\n0 3 1 2\n1 4 2 1\n":                       ":3: job 2: machine 2 does not exist",
		"2 2\n0 3 1 2\n1 4\n":                           ":3: job 2: its line has 2 numbers, but 2 machines need 4",
		"2 2\n3 2\n4 1\n":                               ":3: the table of machines is missing",
		"2 2\n3 2\n4 1\n1 2\n2 1\nNb of jobs\n2 2\n":    ":6: a second instance begins here",
		"2 2 1\n1 1 1 3\n1 0\n":                         ":3: job 2: an operation has no machine",
		"1\n1\n5\n1 0\n1\n3 2 1 1:7\n":                  `:6: precedence from "1:1" to "1:7": there is no task "1:7"`,
		"0 0 0 0\n0 1 1 1 [0 0]\n1 1 0\n0 1 0\n1 1 0\n": ":2: job 0: there are 2 lags to job 1, but 1 pairs of modes",
	} {
		_ = requireReadError(t, "a.txt", text, expected)
	}
}

func TestAnAmbiguousFileNeedsItsFormat(t *testing.T) {
	const text = "1 2\n1 1 2 5\n"
	err := requireReadError(t, "a.txt", text, ": the file is valid as job-shop and as flexible")
	require.ErrorAs(t, err, new(*instances.AmbiguousError))
	for format, tasks := range map[string]int{"job-shop": 2, "flexible": 1} {
		p, err := instances.Read(strings.NewReader(text), "a.txt", instances.WithFormat(format))
		require.NoError(t, err)
		assert.Len(t, p.Tasks, tasks)
	}
	_, err = instances.Read(strings.NewReader(text), "a.txt", instances.WithFormat("shop"))
	assert.ErrorContains(t, err, `unknown format "shop"; choose from json, `)
}

func TestRichProjectRoundTrip(t *testing.T) {
	marshalProject := func(p *project.Project) string {
		data, err := json.Marshal(p)
		require.NoError(t, err)
		return string(data)
	}
	for seed := range uint64(300) {
		p := []func(*rand.Rand) *project.Project{oracle.RandomRichProject, oracle.RandomAssignmentProject}[seed%2](rand.New(rand.NewPCG(seed, 0)))
		if len(p.Tasks) == 0 {
			continue
		}
		var file strings.Builder
		require.NoError(t, instances.Write(&file, p, instances.JSON))
		var decoded project.Project
		require.NoError(t, json.Unmarshal([]byte(file.String()), &decoded))
		for _, other := range []*project.Project{&decoded, mustRead(t, "p.json", file.String()), mustRead(t, "p.json", marshalProject(p))} {
			require.JSONEq(t, marshalProject(p), marshalProject(other), seed)
		}
		if schedules := oracle.ListSchedules(p); len(schedules) > 0 {
			s := schedules[int(seed)%len(schedules)]
			file.Reset()
			require.NoError(t, instances.WriteSchedule(&file, p, s, instances.JSON))
			reread, err := instances.ReadSchedule(strings.NewReader(file.String()), "s.json", p)
			require.NoError(t, err, seed)
			require.Equal(t, oracle.FormatDecisions(s), oracle.FormatDecisions(reread), seed)
		}
	}
	for _, key := range []string{`"optional": true`, `"pauses": true`, `"family": "x"`, `"cost": 1`, `"requires": ["a"]`} {
		p := mustRead(t, "p.json", `{"tasks": [{"name": "a", "duration": 1, `+key+`}]}`)
		require.ErrorIs(t, instances.Write(&strings.Builder{}, p, instances.MM), instances.ErrLoss, key)
	}
}

func TestEndOfPausingTaskIsDerived(t *testing.T) {
	p, err := instances.Load("example:printshop")
	require.NoError(t, err)
	s, err := instances.ReadSchedule(strings.NewReader(`{"tasks": [{"name": "posters", "start": 2}]}`), "s.json", p)
	require.NoError(t, err)
	assert.EqualValues(t, 13, s.Tasks[0].End)
}
