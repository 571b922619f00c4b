package heuristic

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cumulus-solver/cumulus/project"
)

func TestEverySweepLeavesAValidSchedule(t *testing.T) {
	all := listFamilies()
	all["unary resource"] = all["packed limits"].with(func(f *family) { f.resources, f.capacity = 1, 1 })
	all["unit durations"] = all["plain"].with(func(f *family) { f.duration = 1 })
	all["no resources"] = all["plain"].with(func(f *family) { f.resources = 0 })
	all["long list"] = benchmarkFamily
	all["everything"] = all["windows"].with(func(f *family) { f.modes, f.maxLags, f.objective = 2, true, project.Tardiness })
	all["long calendars"] = all["calendars"].with(func(f *family) { f.duration = 1000 })
	for name, family := range all {
		checked := 0
		for seed := range uint64(6) {
			f := newTestSearch(t, family.generateProject(seed), seed)
			f.Run(300, noBound)
			a := newAnnealing(f.main.geneticSearch, false)
			a.startCooling()
			for _, heat := range []float64{1, 1, 1, 0.5, 0.5, 0.5, 0, 0, 0} {
				if a.current.score == failedScore {
					break
				}
				a.sweep(heat)
				if a.current.isValid() {
					_, err := f.checkSchedule(f.merged.Expand(a.exportSchedule(a.current)))
					require.NoError(t, err, "%s, seed %d", name, seed)
					checked++
				}
			}
		}
		require.Greater(t, checked, 10, name)
	}
}

func TestEliteCrossoversAreValid(t *testing.T) {
	for name, family := range listFamilies() {
		s := newTestSearch(t, family.generateProject(1), 1)
		s.Run(300, noBound)
		a := newAnnealing(s.main.geneticSearch, false)
		a.eliteSize, a.minDistance = 2, 0
		for crossoverCount, steps := 0, 0; crossoverCount < 3; steps++ {
			require.Less(t, steps, 1000, name)
			if steps%3 == 0 {
				a.runLength = 0 // A cooling is two sweeps.
			}
			a.runStep()
			if steps%3 == 2 && a.initialHeat == a.crossoverHeat {
				crossoverCount++
			}
			if a.current.isValid() {
				_, err := s.checkSchedule(s.merged.Expand(a.exportSchedule(a.current)))
				require.NoError(t, err, name)
			}
		}
	}
}

func TestWindowsOfAnyWidth(t *testing.T) {
	for _, name := range []string{"plain", "lags", "long and huge"} {
		f := newTestSearch(t, listFamilies()[name].with(func(f *family) { f.tasks = 100 }).generateProject(1), 1)
		f.Run(300, noBound)
		a := newAnnealing(f.main.geneticSearch, false)
		a.startCooling()
		w := a.sweeper.(*window)
		for _, width := range []int{1, 2, 9, slotCount, slotCount} {
			w.temperature = 100 * spanPrice * w.timeScale()
			w.slideWindow(a.current, a.currentList, width)
			_, err := f.checkSchedule(f.merged.Expand(a.exportSchedule(a.current)))
			require.NoError(t, err, "%s, width %d", name, width)
		}
	}
}

func TestAnnealingBeatsGeneticSearchOnTightResources(t *testing.T) {
	const ticks = 60_000_000
	for name, change := range map[string]func(*family){
		"makespan":   func(*family) {},
		"long tasks": func(f *family) { f.duration = 1000 },
		"completion": func(f *family) { f.objective = project.Completion },
	} {
		var annealed, evolved int64
		for seed := range uint64(3) {
			p := benchmarkFamily.with(func(f *family) { f.tasks = 200 }).with(change).generateProject(seed)
			a, g := newAnnealing(newTestSearch(t, p, seed).main.geneticSearch, false), newTestSearch(t, p, seed).main.geneticSearch
			for a.workBudget.UsedSteps() < ticks {
				a.runStep()
			}
			for g.workBudget.UsedSteps() < ticks {
				g.runStep()
			}
			annealed, evolved = annealed+a.best.value, evolved+g.best.value
		}
		require.Less(t, annealed, evolved, name)
	}
}

func BenchmarkSweep(b *testing.B) {
	for name, family := range map[string]family{
		"packed":     benchmarkFamily,
		"steps":      benchmarkFamily.with(func(f *family) { f.duration = 1000 }),
		"completion": benchmarkFamily.with(func(f *family) { f.objective = project.Completion }),
	} {
		b.Run(name, func(b *testing.B) {
			a := newAnnealing(newTestSearch(b, family.generateProject(1), 1).main.geneticSearch, false)
			b.ReportAllocs()
			for b.Loop() {
				a.runStep()
			}
			b.ReportMetric(float64(a.workBudget.UsedSteps())/float64(b.N), "ticks/op")
		})
	}
}
