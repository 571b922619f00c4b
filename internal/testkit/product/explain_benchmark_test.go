package product

import (
	"context"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/cumulus-solver/cumulus"
	"github.com/cumulus-solver/cumulus/instances"
	"github.com/cumulus-solver/cumulus/internal/bench/bestknown"
)

// BenchmarkExplainJ30 explains each j30 instance one below its optimum, and
// counts the explanations that are complete within ten seconds.
func BenchmarkExplainJ30(b *testing.B) {
	directory := filepath.Join(os.Getenv("CUMULUS_DATA"), "j30")
	files, _ := filepath.Glob(filepath.Join(directory, "*.sm"))
	if len(files) == 0 {
		b.Skip("CUMULUS_DATA has no j30 instances")
	}
	optima, err := bestknown.Load(filepath.Join(directory, "bounds.csv"))
	require.NoError(b, err)
	for b.Loop() {
		var seconds []float64
		complete := 0
		for _, file := range files {
			bounds, _ := optima.Lookup(file)
			require.NotNil(b, bounds.Upper, file)
			startTime := time.Now()
			if explainBelowOptimum(b, file, *bounds.Upper) {
				complete++
			} else {
				b.Log("incomplete:", filepath.Base(file))
			}
			seconds = append(seconds, time.Since(startTime).Seconds())
		}
		slices.Sort(seconds)
		b.ReportMetric(float64(len(files)), "instances")
		b.ReportMetric(float64(complete), "complete")
		b.ReportMetric(seconds[len(files)/2], "median-s")
		b.ReportMetric(seconds[len(files)*9/10], "p90-s")
	}
}

func explainBelowOptimum(b *testing.B, file string, optimum int64) (complete bool) {
	b.Helper()
	p, err := instances.Load(file)
	require.NoError(b, err)
	p.Deadline = new(optimum - 1)
	ctx, cancel := context.WithTimeout(b.Context(), 10*time.Second)
	defer cancel()
	e, err := cumulus.Explain(ctx, p, cumulus.Options{Workers: 1})
	require.NoError(b, err)
	require.NotEqual(b, cumulus.Feasible, e.Status, file)
	complete = e.Minimal && !slices.ContainsFunc(e.Mends, func(m cumulus.Mend) bool { return !m.Proven })
	if complete {
		require.Equal(b, optimum, e.Mends[0].Value, file)
	}
	return complete
}
