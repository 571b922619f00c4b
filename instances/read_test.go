package instances_test

import (
	"bytes"
	"compress/gzip"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"github.com/cumulus-solver/cumulus/instances"
	"github.com/cumulus-solver/cumulus/project"
)

type demand = map[string]project.Range

var sampleNames = []string{"plan.csv", "plan.json", "plan.sm", "plan.rcp", "plan.dzn", "modes.mm", "lags.sch"}

func loadSample(tb testing.TB, name string) string {
	tb.Helper()
	data, err := os.ReadFile(filepath.Join("testdata", name))
	require.NoError(tb, err)
	return string(data)
}

func mustRead(t require.TestingT, name, text string, options ...instances.Option) *project.Project {
	p, err := instances.Read(strings.NewReader(text), name, options...)
	require.NoError(t, err)
	return p
}

// newSampleProject returns the project of testdata/plan.*, with the given names.
func newSampleProject(crew, crane string, tasks ...string) *project.Project {
	fixed := project.Fixed
	return &project.Project{
		Resources: []project.Resource{{Name: crew, Capacity: fixed(4)}, {Name: crane, Capacity: fixed(1)}},
		Tasks: []project.Task{
			{Name: tasks[0], Duration: fixed(3), Demand: demand{crew: fixed(2)}},
			{Name: tasks[1], Duration: fixed(12), Demand: demand{crew: fixed(3), crane: fixed(1)}},
			{Name: tasks[2], Duration: fixed(2), Demand: demand{crew: fixed(1)}},
			{Name: tasks[3], Duration: fixed(4), Demand: demand{crew: fixed(2), crane: fixed(1)}},
		},
		Precedences: []project.Precedence{
			{From: tasks[0], To: tasks[1]}, {From: tasks[0], To: tasks[2]}, {From: tasks[1], To: tasks[3]}, {From: tasks[2], To: tasks[3]},
		},
	}
}

func newNamedProject() *project.Project {
	return newSampleProject("crew", "crane", "dig", "façade", "drains", "roof")
}

func newNumberedProject() *project.Project { return newSampleProject("R1", "R2", "1", "2", "3", "4") }

func TestFormatsAgreeOnOneProject(t *testing.T) {
	for name, expected := range map[string]*project.Project{
		"plan.csv": newNamedProject(), "plan.json": newNamedProject(), "plan.rcp": newNumberedProject(), "plan.dzn": newNumberedProject(),
	} {
		assert.Equal(t, expected, mustRead(t, name, loadSample(t, name)), name)
	}
}

func TestPSPLIBKeepsItsDummies(t *testing.T) {
	actual, expected := mustRead(t, "plan.sm", loadSample(t, "plan.sm")), newSampleProject("R1", "R2", "2", "3", "4", "5")
	require.Len(t, actual.Tasks, 6)
	assert.Equal(t, expected.Resources, actual.Resources)
	assert.Equal(t, expected.Tasks, actual.Tasks[1:5])
	assert.Equal(t, project.Task{Name: "6", Duration: project.Fixed(0)}, actual.Tasks[5])
	assert.ElementsMatch(t, append(expected.Precedences, project.Precedence{From: "1", To: "2"}, project.Precedence{From: "5", To: "6"}), actual.Precedences)
}

func TestModesAndNonRenewableResources(t *testing.T) {
	text := loadSample(t, "modes.mm")
	p := mustRead(t, "modes.mm", text)
	assert.Equal(t, project.Resource{Name: "N1", Capacity: project.Fixed(70), NonRenewable: true}, p.Resources[1])
	assert.Equal(t, []project.Mode{
		{Duration: project.Fixed(2), Demand: demand{"R1": project.Fixed(4), "N1": project.Fixed(60)}},
		{Duration: project.Fixed(5), Demand: demand{"R1": project.Fixed(1), "N1": project.Fixed(20)}},
	}, p.Tasks[1].Modes)

	_, sections, _ := strings.Cut(text, "PRECEDENCE")
	mmlib := "jobs  (incl. supersource/sink ):\t4\nRESOURCES\n- renewable : 1 R\n- nonrenewable : 1 N\n- doubly constrained : 0 D\n****\n" +
		strings.Replace("PRECEDENCE"+sections, "RESOURCEAVAILABILITIES:", " RESOURCE AVAILABILITIES ", 1)
	assert.Equal(t, p, mustRead(t, "mmlib.mm", mmlib))
}

func TestProGenMaxLagsAreFromStartToStart(t *testing.T) {
	p := mustRead(t, "lags.sch", loadSample(t, "lags.sch"))
	assert.Contains(t, p.Precedences, project.Precedence{From: "1", To: "2", Type: project.StartStart, Min: 2})
	assert.Contains(t, p.Precedences, project.Precedence{From: "2", To: "1", Type: project.StartStart, Min: -5})
	assert.Equal(t, project.Task{Name: "1", Duration: project.Fixed(3), Demand: demand{"R1": project.Fixed(2)}}, p.Tasks[1])
	assert.Equal(t, project.Fixed(3), p.Resources[0].Capacity)
}

func TestMiniZincDataSyntaxVariants(t *testing.T) {
	text := `suc = [2..3, {4,}, 4..4, 1..0]; /* any order; */ d = array1d(1..4, [3, 12, 2, 4]);
		rr = array2d(1..n_res, 1..4, [2, 3, 1, 2, 0, 1, 0, 1]); n_tasks = 4; rc = [4, 1,]; n_res = 2`
	assert.Equal(t, newNumberedProject(), mustRead(t, "plan.dzn", text))
}

func TestMultiSkillData(t *testing.T) {
	expected := mustRead(t, "expected.json", `{
		"resources": [{"name": "R1", "capacity": 1, "skills": ["skill 1"]}, {"name": "R2", "capacity": 1, "skills": ["skill 1", "skill 2"]},
			{"name": "R3", "capacity": 1, "skills": ["skill 2"]}],
		"tasks": [{"name": "1", "duration": 0},
			{"name": "2", "duration": 3, "resource_requirements": [{"skill": "skill 1", "count": 2}, {"skill": "skill 2", "count": 1}]},
			{"name": "3", "duration": 2, "resource_requirements": [{"skill": "skill 2", "count": 1}]}, {"name": "4", "duration": 0}],
		"precedences": [{"from": "1", "to": "2"}, {"from": "1", "to": "3"}, {"from": "2", "to": "4"}, {"from": "3", "to": "4"}]}`)
	for _, name := range []string{"a.dzn", "no-extension"} {
		assert.Equal(t, expected, mustRead(t, name, loadSample(t, "multi-skill.dzn")), name)
	}
}

func gzipText(text string) string {
	var compressed bytes.Buffer
	w := gzip.NewWriter(&compressed)
	_, _ = w.Write([]byte(text))
	_ = w.Close()
	return compressed.String()
}

func TestReadEncodingsAndLineEndings(t *testing.T) {
	encodeWith := func(e encoding.Encoding) func(string) string {
		return func(text string) string {
			out, err := e.NewEncoder().String(text)
			require.NoError(t, err)
			return out
		}
	}
	variants := map[string]func(string) string{
		"as it is":         strings.Clone,
		"byte-order mark":  encodeWith(unicode.UTF8BOM),
		"UTF-16":           encodeWith(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)),
		"unmarked UTF-16":  encodeWith(unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)),
		"Windows-1252":     encodeWith(charmap.Windows1252),
		"CRLF":             strings.NewReplacer("\n", "\r\n").Replace,
		"CR":               strings.NewReplacer("\n", "\r").Replace,
		"blank lines":      strings.NewReplacer("\n", "\n \n\n").Replace,
		"tabs":             strings.NewReplacer(" ", "\t").Replace,
		"no last line end": strings.TrimSpace,
		"gzip":             gzipText,
		"3.0 for 3":        func(text string) string { return regexp.MustCompile(`\d+`).ReplaceAllString(text, "$0.0") },
	}
	for _, name := range sampleNames {
		text := loadSample(t, name)
		expected := mustRead(t, name, text)
		for variantName, transform := range variants {
			for _, fileName := range []string{name, strings.ToUpper(name) + ".gz", "nameless", "wrong.rcp", "wrong.json"} {
				actual, err := instances.Read(strings.NewReader(transform(text)), fileName)
				require.NoError(t, err, "%s, %s", name, variantName)
				assert.Equal(t, expected, actual, "%s, %s, as %s", name, variantName, fileName)
			}
		}
	}
}

func TestTitlesCapitalsAndWrappedRecords(t *testing.T) {
	for _, name := range []string{"plan.sm", "modes.mm", "plan.rcp", "lags.sch"} {
		text := loadSample(t, name)
		expected := mustRead(t, name, text)
		assert.Equal(t, expected, mustRead(t, name, "Site 7, week 3\n\n"+strings.ToUpper(text)), name)
		if name != "lags.sch" { // the line break ends its header
			assert.Equal(t, expected, mustRead(t, name, regexp.MustCompile(`(\d) +(\d)`).ReplaceAllString(text, "$1\n$2")), name)
		}
	}
}

func TestExamplesPassInfeasibilityChecks(t *testing.T) {
	require.Contains(t, instances.Examples(), "house")
	for _, name := range instances.Examples() {
		p, err := instances.Load("example:" + name)
		require.NoError(t, err)
		assert.Empty(t, p.Obstacle(), name)
	}
	_, err := instances.Load("example:castle")
	assert.ErrorContains(t, err, "no such example; choose from bakery, ")
}

func TestMissingFile(t *testing.T) {
	_, err := instances.Load("testdata/none.sm")
	require.ErrorIs(t, err, fs.ErrNotExist)
	assert.Equal(t, 1, strings.Count(err.Error(), "none.sm"))
}

func BenchmarkRead(b *testing.B) {
	parameters := instances.DefaultParameters()
	parameters.Tasks = 120
	p, err := instances.Generate(parameters)
	require.NoError(b, err)
	for _, format := range []instances.Format{instances.SM, instances.RCP, instances.JSON} {
		text := mustWrite(b, p, format)
		b.Run(string(format), func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				mustRead(b, "120."+string(format), text)
			}
		})
	}
}
