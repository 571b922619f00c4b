//go:build unix

package cumulus_test

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/cumulus-solver/cumulus"
	"github.com/cumulus-solver/cumulus/instances"
	"github.com/cumulus-solver/cumulus/lcg"
	"github.com/cumulus-solver/cumulus/project"
)

func getCPUTime() time.Duration {
	var usage syscall.Rusage
	if err := syscall.Getrusage(syscall.RUSAGE_SELF, &usage); err != nil {
		panic(err)
	}
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}

// A runTotals accumulates single-worker runs. Their limit is in CPU time, to reduce the effect of
// other processes.
type runTotals struct {
	cpuLimit              time.Duration
	filters               lcg.Filter
	runCount, provenCount int
	cpuTime               time.Duration
	// gapSum is the sum of the optimality gaps, in percent.
	gapSum float64
}

type solveFunc func(context.Context, cumulus.Options) (status cumulus.Status, objective, bound int64)

func (t *runTotals) runInstance(ctx context.Context, solve solveFunc) {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	startCPUTime := getCPUTime()
	go func() {
		for ctx.Err() == nil && getCPUTime()-startCPUTime < t.cpuLimit {
			time.Sleep(10 * time.Millisecond)
		}
		cancel()
	}()
	status, objective, bound := solve(ctx, cumulus.Options{Workers: 1, Filters: t.filters})
	t.runCount, t.cpuTime = t.runCount+1, t.cpuTime+getCPUTime()-startCPUTime
	switch status {
	case cumulus.Optimal, cumulus.Infeasible:
		t.provenCount++
	case cumulus.Feasible:
		t.gapSum += 100 * float64(objective-bound) / float64(objective)
	case cumulus.Unknown:
		t.gapSum += 100
	}
}

// runFiles solves the instances that match the space-separated glob patterns.
func (t *runTotals) runFiles(b *testing.B, patterns string, objective project.Objective) {
	b.Helper()
	for pattern := range strings.FieldsSeq(patterns) {
		files, _ := filepath.Glob(filepath.Join(os.Getenv("CUMULUS_DATA"), pattern))
		if len(files) == 0 {
			b.Skipf("CUMULUS_DATA has no %s", pattern)
		}
		for _, file := range files {
			p, err := instances.Load(file)
			require.NoError(b, err)
			p.Objective = objective
			t.runInstance(b.Context(), func(ctx context.Context, options cumulus.Options) (cumulus.Status, int64, int64) {
				result, err := cumulus.Solve(ctx, p, options)
				require.NoError(b, err)
				return result.Status, result.Objective, result.Bound
			})
		}
	}
}

func (t *runTotals) runSquares(b *testing.B) {
	b.Helper()
	m, _, _ := packSquares()
	t.runInstance(b.Context(), func(ctx context.Context, options cumulus.Options) (cumulus.Status, int64, int64) {
		result, err := cumulus.SolveModel(ctx, m, options)
		require.NoError(b, err)
		return result.Status, result.Objective, result.Bound
	})
}

// String returns the CPU time if all runs were proven, and otherwise the open count and the mean
// gap.
func (t *runTotals) String() string {
	if t.provenCount == t.runCount {
		return fmt.Sprintf("%.2f s", t.cpuTime.Seconds())
	}
	return fmt.Sprintf("%d open, %.1f%%", t.runCount-t.provenCount, t.gapSum/float64(t.runCount))
}

// BenchmarkFilterTable prints a Markdown table of each filter on each family.
func BenchmarkFilterTable(b *testing.B) {
	families := []struct {
		name, patterns string
		objective      project.Objective
	}{
		{"j30", "j30/j309_2.sm j30/j3013_1.sm j30/j3045_6.sm", project.Makespan},
		{"j60", "j60/j605_1.sm j60/j6021_4.sm j60/j6037_2.sm", project.Makespan},
		{"j120", "j120/j12011_1.sm j120/j12053_1.sm", project.Makespan},
		{"pack", "pack/pack00[579].rcp", project.Makespan},
		{"pack_d", "pack_d/pack01[579].rcp", project.Makespan},
		{"jobshop", "jobshop/la03.rcp jobshop/la1[79].rcp", project.Makespan},
		{"completion", "j60/j6013_1.sm", project.Completion},
	}
	const names = "timetable ttef edge-finding energetic disjunctive cliques lifting longest-hole knapsack linear-cuts auto"
	for b.Loop() {
		fmt.Print("\n| Filter |")
		for _, family := range families {
			fmt.Printf(" %s |", family.name)
		}
		fmt.Printf(" squares |\n|%s\n", strings.Repeat("---|", len(families)+2))
		for name := range strings.FieldsSeq(names) {
			filters, err := lcg.ParseFilter(name)
			require.NoError(b, err)
			fmt.Printf("| `%s` |", name)
			for _, family := range families {
				t := &runTotals{cpuLimit: time.Second, filters: filters}
				t.runFiles(b, family.patterns, family.objective)
				fmt.Printf(" %v |", t)
			}
			t := &runTotals{cpuLimit: time.Second, filters: filters}
			t.runSquares(b)
			fmt.Printf(" %v |\n", t)
		}
	}
}

// BenchmarkFilterSets solves complete instance sets, with a CPU limit of ten seconds per instance.
func BenchmarkFilterSets(b *testing.B) {
	for _, set := range []struct {
		name, patterns string
		filters        lcg.Filter
	}{
		{"pack", "pack/*.rcp pack_d/*.rcp", lcg.Auto},
		{"ft10", "ft/ft10.rcp", lcg.Auto},
		{"jobshop", "jobshop/*.rcp", lcg.Auto},
		{"j30", "j30/*.sm", lcg.Auto},
		{"j30-timetable", "j30/*.sm", lcg.Timetable},
	} {
		b.Run(set.name, func(b *testing.B) {
			var t runTotals
			for b.Loop() {
				t = runTotals{cpuLimit: 10 * time.Second, filters: set.filters}
				t.runFiles(b, set.patterns, project.Makespan)
			}
			b.ReportMetric(float64(t.runCount), "instances")
			b.ReportMetric(float64(t.provenCount), "proven")
			b.ReportMetric(t.cpuTime.Seconds(), "CPU-s")
		})
	}
}
