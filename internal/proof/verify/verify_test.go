package verify_test

import (
	"bytes"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"hash/crc32"
	"io/fs"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cumulus-solver/cumulus/internal/proof/checker"
	"github.com/cumulus-solver/cumulus/internal/proof/verify"
	"github.com/cumulus-solver/cumulus/model"
	"github.com/cumulus-solver/cumulus/project"
)

// The resource name "End" differs from the key "end" only in case.
const schedule = `{"status": "optimal", "objective": 2,
"bound": 2,
"tasks": [{"name": "a", "duration": 2, "end": 2, "demand": {"End": 1},
"start": 0}]}`

// newCertificate returns a project with one task of duration 2, and its certificate with the given
// schedule.
func newCertificate(t *testing.T, schedule string) (*project.Project, fstest.MapFS) {
	t.Helper()
	p := &project.Project{
		Resources: []project.Resource{{Name: "End", Capacity: project.Fixed(1)}},
		Tasks:     []project.Task{{Name: "a", Duration: project.Fixed(2), Demand: map[string]project.Range{"End": project.Fixed(1)}}},
	}
	_, m, err := verify.Compile(p)
	require.NoError(t, err)
	var modelFile bytes.Buffer
	require.NoError(t, verify.WriteModel(&modelFile, m))
	// The domain of the makespan violates the negated claim, which is constraint 3.
	proof := append([]byte(checker.Magic), 1, 4, checker.ClauseLemma, 4, 0, 1, 0, 2, checker.ByConstraint, 3, checker.End)
	return p, fstest.MapFS{
		verify.ModelFile:    {Data: modelFile.Bytes()},
		verify.ProofFile:    {Data: binary.LittleEndian.AppendUint32(proof, crc32.ChecksumIEEE(proof))},
		verify.ScheduleFile: {Data: []byte(schedule)},
	}
}

func TestScheduleMayHaveBOMAndCRLF(t *testing.T) {
	for _, text := range []string{schedule, "\uFEFF" + strings.ReplaceAll(schedule, "\n", "\r\n")} {
		p, directory := newCertificate(t, text)
		result, err := verify.CheckCertificate(t.Context(), p, directory)
		require.NoError(t, err)
		assert.Equal(t, "optimal, objective 2, bound 2", result.String())
	}
}

func TestAmbiguousScheduleIsRejectedWithItsLine(t *testing.T) {
	for _, c := range []struct{ old, new, expected string }{
		{`"bound"`, `"bound": 9, "bound"`, `line 2: duplicate key "bound"`},
		{`"bound"`, `"bound": 9, "b\u006fund"`, `line 2: duplicate key "bound"`},
		{`"bound"`, `"bound": 9, "Bound"`, `line 2: the key "Bound" must be written "bound"`},
		{`"start"`, `"start": -5, "ſtart"`, `line 4: the key "ſtart" must be written "start"`},
		{`"End"`, `"End": 7, "End"`, `line 3: duplicate key "End"`},
		{`"start": 0`, `"start": 0.5`, "line 4: unexpected number 0.5"},
		{`"bound": 2`, `"bound": 99999999999999999999`, "line 2: unexpected number 99999999999999999999"},
		{`}]}`, `}]} {}`, "line 4: invalid character"},
		{`}]}`, `}`, "line 4: unexpected end"},
		{schedule, "", "line 1: unexpected end"},
		{schedule, "{\x00}\x00", "expected UTF-8 text"},
		{schedule, `{"status": "unknown, bound 2"}`, `unknown status "unknown, bound 2"`},
	} {
		p, directory := newCertificate(t, strings.Replace(schedule, c.old, c.new, 1))
		_, err := verify.CheckCertificate(t.Context(), p, directory)
		assert.ErrorContains(t, err, verify.ScheduleFile+": "+c.expected)
	}
}

func TestOnlyRegularFilesAreRead(t *testing.T) {
	for _, name := range []string{verify.ModelFile, verify.ProofFile, verify.ScheduleFile} {
		for _, mode := range []fs.FileMode{fs.ModeNamedPipe, fs.ModeDevice, fs.ModeDir} {
			p, directory := newCertificate(t, schedule)
			directory[name].Mode = mode
			_, err := verify.CheckCertificate(t.Context(), p, directory)
			assert.EqualError(t, err, name+": expected a regular file")
		}
	}
}

func TestTheModelMayBeIndentedButNotChanged(t *testing.T) {
	p, directory := newCertificate(t, schedule)
	var indented bytes.Buffer
	require.NoError(t, json.Indent(&indented, directory[verify.ModelFile].Data, "", "  "))
	check := func(old, replacement string) error {
		directory[verify.ModelFile].Data = []byte(strings.Replace(indented.String(), old, replacement, 1))
		_, err := verify.CheckCertificate(t.Context(), p, directory)
		return err
	}
	require.NoError(t, check("\n", "\r\n"))
	require.ErrorContains(t, check(`"a"`, `" a"`), "not the model of this project")
	require.ErrorContains(t, check(`"a"`, `a`), verify.ModelFile+": line 4: invalid character")
}

// newPausingProject returns taskCount tasks that pause over the same taskCount breaks.
func newPausingProject(taskCount int) *project.Project {
	p := &project.Project{Resources: []project.Resource{{Name: "crew", Capacity: project.Fixed(1)}}}
	for i := range int64(taskCount) {
		p.Resources[0].Calendar = append(p.Resources[0].Calendar, project.Window{From: 7*i + 5, To: 7*i + 7})
		p.Tasks = append(p.Tasks, project.Task{
			Name: fmt.Sprint("t", i), Duration: project.Fixed(3), Pauses: true, Demand: map[string]project.Range{"crew": project.Fixed(1)},
		})
	}
	return p
}

func TestModelFileStoresSharedBreaksOnce(t *testing.T) {
	_, m, err := verify.Compile(newPausingProject(50))
	require.NoError(t, err)
	var file bytes.Buffer
	require.NoError(t, verify.WriteModel(&file, m))
	var decoded struct {
		Version    int
		Calendars  []struct{ Breaks int }
		BreakLists []model.Breaks
	}
	require.NoError(t, json.Unmarshal(file.Bytes(), &decoded))
	assert.Equal(t, 2, decoded.Version)
	assert.Equal(t, make([]struct{ Breaks int }, 50), decoded.Calendars)
	assert.Equal(t, []model.Breaks{m.Calendars[0].Breaks}, decoded.BreakLists)
}

func TestBothModelVersionsAreComparedWithTheProject(t *testing.T) {
	p := newPausingProject(3)
	_, m, err := verify.Compile(p)
	require.NoError(t, err)
	version1, err := json.Marshal(m)
	require.NoError(t, err)
	var version2 bytes.Buffer
	require.NoError(t, verify.WriteModel(&version2, m))
	for _, data := range [][]byte{version1, version2.Bytes()} {
		_, err := verify.CheckCertificate(t.Context(), p, fstest.MapFS{verify.ModelFile: {Data: data}})
		require.ErrorContains(t, err, verify.ProofFile, "the model must be accepted, so that the missing proof is reported")
		data = bytes.Replace(data, []byte(`"From":12`), []byte(`"From":11`), 1)
		_, err = verify.CheckCertificate(t.Context(), p, fstest.MapFS{verify.ModelFile: {Data: data}})
		require.ErrorContains(t, err, "not the model of this project")
	}
}
