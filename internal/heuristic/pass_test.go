package heuristic

import (
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cumulus-solver/cumulus/internal/algo/work"
	"github.com/cumulus-solver/cumulus/project"
)

func TestPackedAndStepProfilesAgree(t *testing.T) {
	for _, name := range []string{"plain", "packed limits", "modes", "windows", "maximum lags"} {
		for seed := range uint64(10) {
			p := listFamilies()[name].generateProject(seed)
			packed, stepwise := newTestSearch(t, p, seed).main, newTestSearch(t, p, seed).main
			require.IsType(t, &packedProfile{}, packed.profile)
			loads, _ := stepwise.listLoads()
			stepwise.profile = newStepLayout(stepwise.instance, loads, stepwise.capacities, stepwise.workBudget).newProfile()
			for range 30 {
				packed.geneticSearch.runStep()
				stepwise.geneticSearch.runStep()
				require.Equal(t, stepwise.child, packed.child)
			}
		}
	}
}

// The packed profile tests one span at a time, which is simple enough to serve as the oracle.
func TestStepProfileFindsMinimumJoinSpan(t *testing.T) {
	rng, joined := rand.New(rand.NewPCG(1, 1)), 0
	for seed := range uint64(100) {
		d := newTestSearch(t, listFamilies()["calendars"].generateProject(seed), seed).main.decoder
		loads, _ := d.listLoads()
		layout := newStepLayout(d.instance, loads, d.capacities, d.workBudget)
		prefix, suffix := [2]profile{d.newProfile(), layout.newProfile()}, [2]profile{d.newProfile(), layout.newProfile()}
		options, length := rng.Perm(len(d.options))[:16], int64(0)
		for kind := range prefix {
			prefix[kind].reset(forward, d.calendar)
			suffix[kind].reset(backward, nil)
			for i := 0; i < len(options); i += 2 {
				prefix[kind].placeTask(int32(options[i]), 0)
				length = max(length, suffix[kind].placeTask(int32(options[i+1]), 0)+d.options[options[i+1]].duration)
			}
		}
		const maxSpan = 5000
		expected := length
		for ; expected < maxSpan; expected++ {
			if _, ok := prefix[0].findJoinSpan(suffix[0], length, expected, expected); ok {
				break
			}
		}
		actual, ok := prefix[1].findJoinSpan(suffix[1], length, length, maxSpan)
		require.True(t, ok)
		require.Equal(t, expected, actual, "seed %d", seed)
		joined += int(min(actual-length, 1))
	}
	require.Greater(t, joined, 50)
}

func TestSortDescendingReversesTies(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for _, keyRange := range []int64{1, 7, 3000, 1 << 50} {
		keys, list := make([]int64, 200), make([]int32, 200)
		for j := range keys {
			keys[j], list[j] = rng.Int64N(keyRange)-keyRange/2, int32(j)
		}
		s := newSorter(len(list), work.NewBudget(t.Context()))
		s.sortDescending(list, keys)
		for i, j := range list[1:] {
			require.True(t, keys[list[i]] > keys[j] || (keys[list[i]] == keys[j] && list[i] > j))
		}
	}
}

func BenchmarkPass(b *testing.B) {
	for name, family := range map[string]family{
		"packed":       benchmarkFamily,
		"steps":        benchmarkFamily.with(func(f *family) { f.duration = 1e9 }),
		"modes":        benchmarkFamily.with(func(f *family) { f.modes = 3 }),
		"maximum lags": benchmarkFamily.with(func(f *family) { f.lags, f.maxLags = true, true }),
	} {
		b.Run(name, func(b *testing.B) {
			// Many lists, so that the branch predictor cannot learn one.
			g := newTestSearch(b, family.generateProject(1), 1).main.geneticSearch
			lists := make([][]int32, 512)
			for i := range lists {
				g.drawSolution()
				lists[i] = append(lists[i], g.list...)
			}
			b.ReportAllocs()
			before := g.workBudget.UsedSteps()
			for i := 0; b.Loop(); i++ {
				g.runPass(g.child, lists[i%len(lists)], forward, 0)
			}
			b.ReportMetric(float64(g.workBudget.UsedSteps()-before)/float64(b.N), "ticks/op")
		})
	}
}

func BenchmarkFirst(b *testing.B) {
	buildProject := func(tasks, precedences int) *project.Project {
		p := benchmarkFamily.with(func(f *family) { f.tasks = tasks }).generateProject(1)
		p.Precedences = p.Precedences[:min(precedences, len(p.Precedences))]
		return p
	}
	for _, c := range []struct {
		name               string
		tasks, precedences int
	}{
		{"30", 30, 1e6}, {"120", 120, 1e6},
		{"10000", 1e4, 1e6}, {"10000 unrelated", 1e4, 0},
		{"100000", 1e5, 1e6}, {"100000 unrelated", 1e5, 0},
	} {
		b.Run(c.name, func(b *testing.B) {
			p := buildProject(c.tasks, c.precedences)
			b.ReportAllocs()
			for b.Loop() {
				_, found := newTestSearch(b, p, 1).First()
				require.True(b, found)
			}
		})
	}
}
