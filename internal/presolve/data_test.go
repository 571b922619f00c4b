package presolve

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cumulus-solver/cumulus/instances"
	"github.com/cumulus-solver/cumulus/internal/bench/bestknown"
	"github.com/cumulus-solver/cumulus/internal/presolve/normal"
	"github.com/cumulus-solver/cumulus/model"
)

// An instance is a feasible public benchmark with its best known bounds.
type instance struct {
	path         string
	lower, upper int64
}

func findDataRoot(tb testing.TB) string {
	tb.Helper()
	root := os.Getenv("CUMULUS_DATA")
	if root == "" {
		tb.Skip("CUMULUS_DATA is not set")
	}
	return root
}

func loadFamily(tb testing.TB, directory string) (found []instance) {
	tb.Helper()
	directory = filepath.Join(findDataRoot(tb), directory)
	table, err := bestknown.Load(filepath.Join(directory, "bounds.csv"))
	require.NoError(tb, err)
	files, err := os.ReadDir(directory)
	require.NoError(tb, err)
	for _, file := range files {
		if bounds, ok := table.Lookup(file.Name()); ok && bounds.Lower != nil && bounds.Upper != nil {
			found = append(found, instance{filepath.Join(directory, file.Name()), *bounds.Lower, *bounds.Upper})
		}
	}
	require.NotEmpty(tb, found, directory)
	return found
}

func (in instance) loadModel(tb testing.TB) *model.Model {
	tb.Helper()
	p, err := instances.Load(in.path)
	require.NoError(tb, err)
	compiled, err := p.Compile()
	require.NoError(tb, err)
	return normal.Form(compiled.Model)
}

func TestBestKnownSchedulesAreNotRefuted(t *testing.T) {
	for directory, count := range map[string]int{"j30": 100, "patterson": 50, "max30": 50, "mm10": 30, "jobshop": 5} {
		all := loadFamily(t, directory)
		for k := range count {
			in := all[k*len(all)/count]
			actual := Run(t.Context(), in.loadModel(t), Options{Auto: true, Effort: 10_000, Upper: &in.upper})
			require.False(t, actual.Infeasible, in.path)
		}
	}
}

// BenchmarkBounds reports the mean gap between the presolve bound and the best known lower bound.
func BenchmarkBounds(b *testing.B) {
	sample, err := os.ReadFile(filepath.Join(findDataRoot(b), "sample.txt"))
	require.NoError(b, err)
	open := slices.DeleteFunc(slices.Concat(loadFamily(b, "j60"), loadFamily(b, "j90"), loadFamily(b, "j120")), func(in instance) bool {
		return in.lower == in.upper || !strings.Contains(string(sample), "/"+filepath.Base(in.path))
	})
	b.Run("j30", func(b *testing.B) { benchmarkRules(b, loadFamily(b, "j30")) })
	b.Run("open", func(b *testing.B) { benchmarkRules(b, open) })
}

func benchmarkRules(b *testing.B, set []instance) {
	b.Helper()
	var models []*model.Model
	for _, in := range set {
		models = append(models, in.loadModel(b))
	}
	for _, rules := range []struct {
		name string
		Options
	}{
		{"always", Options{}},
		{"cliques", Options{Disjunctive: true, Cliques: true}},
		{"all", Options{Auto: true, Effort: 600_000}},
	} {
		b.Run(rules.name, func(b *testing.B) {
			var gap float64
			for b.Loop() {
				for k, in := range set {
					gap += 1 - float64(Run(b.Context(), models[k], rules.Options).Bound)/float64(in.lower)
				}
			}
			runs := float64(b.N * len(set))
			b.ReportMetric(100*gap/runs, "%below")
			b.ReportMetric(b.Elapsed().Seconds()*1000/runs, "ms/instance")
		})
	}
}
