package results

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cumulus-solver/cumulus/internal/bench/bestknown"
)

func newRow(instance, method string, status Status, bound, objective *int64) Row {
	key := Key{Instance: instance, Set: "set", Hash: instance, Config: Config{Method: method}}
	return Row{Key: key, Status: status, Bound: bound, Objective: objective}
}

// appendMissingRows appends the rows that the journal does not have yet.
func appendMissingRows(t *testing.T, path string, rows ...Row) {
	t.Helper()
	journal, existingRows, err := OpenJournal(path)
	require.NoError(t, err)
	for _, row := range rows[len(existingRows):] {
		require.NoError(t, journal.Append(row))
	}
	require.NoError(t, journal.Close())
}

func TestJournalResumesAfterTruncationAtAnyByte(t *testing.T) {
	path := filepath.Join(t.TempDir(), "results.jsonl")
	rows := []Row{newRow("a", "lcg", Optimal, new(int64(3)), new(int64(3))), newRow("b", "lcg", Unknown, nil, nil)}
	appendMissingRows(t, path, rows...)
	content, err := os.ReadFile(path)
	require.NoError(t, err)
	for truncatedLength := range content {
		actual, length, err := parseRows(content[:truncatedLength], path)
		require.NoError(t, err)
		for i := range actual {
			require.Equal(t, rows[i], actual[i])
		}
		if truncatedLength%50 != 0 && length != truncatedLength {
			continue // limit the number of slow disk syncs
		}
		require.NoError(t, os.WriteFile(path, content[:truncatedLength], 0o600))
		appendMissingRows(t, path, rows...)
		after, err := os.ReadFile(path)
		require.NoError(t, err)
		require.Equal(t, string(content), string(after), "cut at %d", truncatedLength)
	}
}

func TestJournalDoesNotModifyAnUnrelatedFile(t *testing.T) {
	for _, content := range []string{
		"my notes", `{"tasks": []}`, "{\"instance\":\"a\n\n", `{"instance":"a","status":"Optimal"}`,
		`{"instance":"a","status":"optimal","seconds":"1"}`, strings.Repeat(`{"instance":"a","status":"optimal"}`+"\r", 2),
	} {
		path := filepath.Join(t.TempDir(), "file")
		require.NoError(t, os.WriteFile(path, []byte(content), 0o600))
		_, _, err := OpenJournal(path)
		require.ErrorContains(t, err, "file:1: not a row")
		after, err := os.ReadFile(path)
		require.NoError(t, err)
		assert.Equal(t, content, string(after))
	}
}

func TestJournalHasOneWriter(t *testing.T) {
	path := filepath.Join(t.TempDir(), "results.jsonl")
	journal, _, err := OpenJournal(path)
	require.NoError(t, err)
	require.NoError(t, os.Link(path, path+".hardlink"))
	paths := []string{path, path + ".hardlink"}
	if os.Symlink(path, path+".symlink") == nil { // Windows requires a privilege
		paths = append(paths, path+".symlink")
	}
	for _, otherPath := range paths {
		_, _, err = OpenJournal(otherPath)
		require.ErrorContains(t, err, "another experiment", otherPath)
	}
	require.NoError(t, journal.Close())
	appendMissingRows(t, path)
}

func TestMergeCountsARunOnce(t *testing.T) {
	first, second := filepath.Join(t.TempDir(), "1"), filepath.Join(t.TempDir(), "2")
	a, b, duplicate := newRow("a", "lcg", Unknown, nil, nil), newRow("a", "time", Unknown, nil, nil), newRow("a", "lcg", Failed, nil, nil)
	appendMissingRows(t, first, a)
	otherBuild := a
	otherBuild.Version = "v2.0.0"
	appendMissingRows(t, second, duplicate, b, otherBuild)
	rows, duplicates, err := MergeFiles([]string{first, second})
	require.NoError(t, err)
	assert.Equal(t, []Row{a, b, otherBuild}, rows)
	assert.Equal(t, []Row{duplicate}, duplicates)
}

func TestConsistencyChecker(t *testing.T) {
	nine, ten := new(int64(9)), new(int64(10))
	addKnownBounds := func(r Row, known bestknown.Bounds) Row {
		r.Known = known
		return r
	}
	optimal, better := newRow("a", "lcg", Optimal, nil, ten), newRow("a", "time", Feasible, nil, nine)
	const contradiction = "set/a: lcg seed=0 has a lower bound of 10, but time seed=0 has a schedule of 9"
	for name, test := range map[string]struct {
		rows     []Row
		expected []string
	}{
		"agreement":      {[]Row{optimal, newRow("a", "time", Feasible, nine, ten), newRow("a", "task", Failed, nil, nil)}, nil},
		"other instance": {[]Row{optimal, newRow("b", "time", Feasible, nil, nine)}, nil},
		"false optimum":  {[]Row{optimal, newRow("a", "task", Unknown, nine, nil), better}, []string{contradiction}},
		"either order":   {[]Row{better, optimal}, []string{contradiction}},
		"false infeasible": {
			[]Row{better, newRow("a", "lcg", Infeasible, nil, nil)},
			[]string{"set/a: lcg seed=0 says infeasible, but time seed=0 has a schedule of 9"},
		},
		"above the table": {
			[]Row{addKnownBounds(optimal, bestknown.Bounds{Upper: nine})},
			[]string{"set/a: lcg seed=0 has a lower bound of 10, but the table has a schedule of 9"},
		},
		"below the table": {
			[]Row{addKnownBounds(better, bestknown.Bounds{Lower: ten})},
			[]string{"set/a: the table has a lower bound of 10, but time seed=0 has a schedule of 9"},
		},
		"table says infeasible": {
			[]Row{addKnownBounds(better, bestknown.Bounds{Infeasible: true})},
			[]string{"set/a: the table says infeasible, but time seed=0 has a schedule of 9"},
		},
		"a record": {[]Row{addKnownBounds(better, bestknown.Bounds{Lower: nine, Upper: ten})}, nil},
		"invalid":  {[]Row{{Key: optimal.Key, Status: Wrong, Error: "overload"}}, []string{"set/a, lcg seed=0: overload"}},
	} {
		var checker ConsistencyChecker
		var actual []string
		for _, row := range test.rows {
			actual = append(actual, checker.CheckRow(row)...)
		}
		assert.Equal(t, test.expected, actual, name)
	}
}
