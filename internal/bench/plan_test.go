package bench

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cumulus-solver/cumulus/instances"
	"github.com/cumulus-solver/cumulus/internal/analysis/windows"
	"github.com/cumulus-solver/cumulus/internal/bench/archive"
	"github.com/cumulus-solver/cumulus/internal/bench/bestknown"
	"github.com/cumulus-solver/cumulus/internal/bench/results"
)

// writeFiles creates a temporary directory with the given contents by relative path, and returns
// its path.
func writeFiles(t *testing.T, files map[string]string) string {
	t.Helper()
	root := t.TempDir()
	for name, content := range files {
		path := filepath.Join(root, name)
		require.NoError(t, os.MkdirAll(filepath.Dir(path), 0o700))
		require.NoError(t, os.WriteFile(path, []byte(content), 0o700))
	}
	return root
}

func TestMatrixOmitsEquivalentConfigs(t *testing.T) {
	m := Matrix{
		Methods: []string{"lcg", "time", "lcg"}, Backends: []string{"builtin", "gophersat"}, PBs: []string{"auto", "adder"},
		Peers: []string{"gecode"}, Seeds: []uint64{7},
	}
	var names []string
	for _, config := range m.ListConfigs() {
		names = append(names, config.String())
	}
	assert.Equal(t, []string{
		"lcg seed=7", "time seed=7", "time pb=adder seed=7", "time gophersat seed=7", "time gophersat pb=adder seed=7", "gecode seed=7",
	}, names)

	m.Filters, m.Seeds = []string{"a", "b"}, []uint64{1, 2, 3}
	assert.Len(t, m.ListConfigs(), (5*2+1)*3)
}

func listKeys(runs []Run) []results.Key {
	var keys []results.Key
	for _, run := range runs {
		keys = append(keys, run.Key())
	}
	return keys
}

func TestShardsPartitionEvenlyInAnyOrder(t *testing.T) {
	var all []*Instance
	for i := range 11 {
		all = append(all, &Instance{Entry: archive.Entry{Name: fmt.Sprint(i)}})
	}
	runs := PlanRuns(all, Matrix{Methods: []string{"lcg", "time"}}.ListConfigs())
	reversed := slices.Clone(runs)
	slices.Reverse(reversed)
	var merged []results.Key
	for i := 1; i <= 4; i++ {
		part := listKeys(Shard{i, 4}.SelectRuns(runs))
		assert.InDelta(t, 5.5, len(part), 0.5)
		assert.ElementsMatch(t, part, listKeys(Shard{i, 4}.SelectRuns(reversed)))
		merged = append(merged, part...)
	}
	assert.ElementsMatch(t, listKeys(runs), merged)

	for _, text := range []string{"0/4", "5/4", "1", "a/b", "1/0", "-1/-1"} {
		_, err := ParseShard(text)
		assert.Error(t, err, text)
	}
}

func TestListPathsAreRelativeToTheList(t *testing.T) {
	root := writeFiles(t, map[string]string{
		"one/a.json": "{}", "one/b.json": "{ }", "list.txt": "# a sample\r\none/b.json\r\n\r\none\r\n",
		"broken.txt": "one/a.json\none/gone.json\n", "instance.txt": "2 1\n",
	})
	instances, err := CollectInstances([]string{filepath.Join(root, "list.txt"), filepath.Join(root, "instance.txt")})
	require.NoError(t, err)
	var names []string
	for _, instance := range instances {
		names = append(names, instance.Name)
	}
	assert.Equal(t, []string{"b.json", "a.json", "instance.txt"}, names)
	assert.Equal(t, "44136fa355b3678a1146ad16f7e8649e94fb4fc21fe77e8310c060f61caaff8a", instances[1].Hash)

	_, err = CollectInstances([]string{filepath.Join(root, "broken.txt")})
	assert.ErrorContains(t, err, "gone.json")
}

func TestTableInASetDirectoryAppliesOnlyToThatSet(t *testing.T) {
	root := writeFiles(t, map[string]string{
		"one/a.json": "{}", "two/a.json": "{}",
		"one/bounds.csv":   "instance,lower,upper\na.json,5,9\n",
		"three/bounds.csv": "instance,lower,upper\na.json,70,70\n",
		"newer.csv":        "instance,lower,upper\na.json,4,8\n",
	})
	applyTables := func(tables ...string) (one, two bestknown.Bounds, unknownCount int) {
		instances, err := CollectInstances([]string{filepath.Join(root, "one"), filepath.Join(root, "two")})
		require.NoError(t, err)
		for i := range tables {
			tables[i] = filepath.Join(root, tables[i])
		}
		unknownCount, err = ApplyBounds(instances, tables)
		require.NoError(t, err)
		return instances[0].Known, instances[1].Known, unknownCount
	}
	newBounds := func(lower, upper int64) bestknown.Bounds { return bestknown.Bounds{Lower: &lower, Upper: &upper} }
	for _, table := range []string{"one/bounds.csv", "."} {
		one, two, unknownCount := applyTables(table)
		assert.Equal(t, newBounds(5, 9), one)
		assert.Zero(t, two)
		assert.Equal(t, 1, unknownCount)
	}
	one, two, _ := applyTables(".", "newer.csv")
	assert.Equal(t, newBounds(5, 8), one)
	assert.Equal(t, newBounds(4, 8), two)
}

func TestCriticalPath(t *testing.T) {
	const tasks = `"tasks": [{"name": "c", "duration": 1}, {"name": "b", "modes": [{"duration": 9}, {"duration": 4}]},
		{"name": "a", "start": [2, 50], "duration": 3}]`
	for jsonFields, expected := range map[string]*int64{
		`"precedences": []`: new(int64(5)),
		`"precedences": [{"from": "b", "to": "c"}, {"from": "a", "to": "b", "min": 1}]`:         new(int64(11)),
		`"precedences": [{"from": "a", "to": "b", "type": "end-end", "min": 2}]`:                new(int64(7)),
		`"precedences": [{"from": "b", "to": "a", "type": "start-start", "min": -9, "max": 0}]`: new(int64(6)),
		`"precedences": [{"from": "a", "to": "c"}, {"from": "c", "to": "a"}]`:                   nil,
		`"objective": "completion"`: nil,
	} {
		p, err := instances.Read(strings.NewReader("{"+tasks+","+jsonFields+"}"), "p.json")
		require.NoError(t, err)
		assert.Equal(t, expected, windows.CriticalPath(p), jsonFields)
	}
}

func TestSlurmScriptRequestsResourcesOfTheLongestShard(t *testing.T) {
	config := results.Config{Workers: 2, TimeLimit: 50, MemoryLimit: 1 << 30}
	array := SlurmArray{
		Command: []string{"/opt/my tools/cumulus", "bench", "--jobs=3", "--", "j30"},
		Runs:    slices.Repeat([]Run{{Config: config}}, 25), OutputPath: "night one.jsonl", TaskCount: 4, JobCount: 3,
	}
	assert.Equal(t, `#!/bin/sh
#SBATCH --job-name=cumulus
#SBATCH --array=1-4
#SBATCH --cpus-per-task=6
#SBATCH --time=5
#SBATCH --mem=3328M
exec '/opt/my tools/cumulus' bench --shard="$SLURM_ARRAY_TASK_ID"/4 --output='night one.'"$SLURM_ARRAY_TASK_ID"-of-4.jsonl --jobs=3 -- j30
`, array.FormatScript())
	assert.Equal(t, "'night one.'*-of-4.jsonl", array.OutputPattern())
}
