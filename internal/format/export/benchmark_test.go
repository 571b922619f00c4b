package export_test

import (
	"bytes"
	"context"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cumulus-solver/cumulus/encode"
	"github.com/cumulus-solver/cumulus/instances"
	"github.com/cumulus-solver/cumulus/internal/bench/bestknown"
	"github.com/cumulus-solver/cumulus/internal/format/export"
	"github.com/cumulus-solver/cumulus/internal/sat/dimacs"
	"github.com/cumulus-solver/cumulus/project"
)

type writeFunc func(context.Context, io.Writer, *project.Project) error

func newCNFWriter(options encode.Options) writeFunc {
	return func(ctx context.Context, w io.Writer, p *project.Project) error {
		_, err := export.Write(ctx, w, p, export.Options{Options: options, Format: export.CNF})
		return err
	}
}

var encodingVariants = []struct {
	name  string
	write writeFunc
}{
	{"textbook", writeTextbook},
	{"auto", newCNFWriter(encode.Options{})},
	{"diagram", newCNFWriter(encode.Options{PB: encode.Diagram})},
	{"totalizer", newCNFWriter(encode.Options{PB: encode.Totalizer})},
	{"sequential", newCNFWriter(encode.Options{PB: encode.Sequential})},
	{"adder", newCNFWriter(encode.Options{PB: encode.Adder})},
	{"task", newCNFWriter(encode.Options{Decomposition: encode.Task})},
}

// loadJ30 loads the instances of some parameter groups, each with a deadline of its
// optimum plus slack.
func loadJ30(b *testing.B, slack int64, groups ...string) (projects []*project.Project) {
	b.Helper()
	directory := filepath.Join(os.Getenv("CUMULUS_DATA"), "j30")
	optima, err := bestknown.Load(filepath.Join(directory, "bounds.csv"))
	if err != nil {
		b.Skip("CUMULUS_DATA has no j30 instances:", err)
	}
	for _, group := range groups {
		files, err := filepath.Glob(filepath.Join(directory, "j30"+group+"_*.sm"))
		require.NoError(b, err)
		for _, file := range files {
			p, err := instances.Load(file)
			require.NoError(b, err)
			bounds, _ := optima.Lookup(file)
			require.NotNil(b, bounds.Upper, file)
			p.Deadline = new(*bounds.Upper + slack)
			projects = append(projects, p)
		}
	}
	require.NotEmpty(b, projects)
	return projects
}

// BenchmarkSizeAtTheOptimum reports the mean size over all of j30.
func BenchmarkSizeAtTheOptimum(b *testing.B) {
	projects := loadJ30(b, 0, "*")
	for _, variant := range encodingVariants {
		b.Run(variant.name, func(b *testing.B) {
			var variables, clauses int
			for b.Loop() {
				for _, p := range projects {
					var text bytes.Buffer
					require.NoError(b, variant.write(b.Context(), &text, p))
					file, err := dimacs.Open(&text)
					require.NoError(b, err)
					variables, clauses = variables+file.VariableCount, clauses+file.ConstraintCount
				}
			}
			b.ReportMetric(float64(variables)/float64(b.N*len(projects)), "variables")
			b.ReportMetric(float64(clauses)/float64(b.N*len(projects)), "clauses")
		})
	}
}

// BenchmarkRefutationBelowTheOptimum reports CaDiCaL's total CPU time on the j30 groups with the
// lowest resource strength.
func BenchmarkRefutationBelowTheOptimum(b *testing.B) {
	projects := loadJ30(b, -1, "9", "13", "25", "29", "41", "45")
	for _, variant := range encodingVariants {
		b.Run(variant.name, func(b *testing.B) {
			var seconds float64
			for b.Loop() {
				for _, p := range projects {
					var text bytes.Buffer
					require.NoError(b, variant.write(b.Context(), &text, p))
					cadical := exec.CommandContext(b.Context(), "cadical", "-q")
					cadical.Stdin = &text
					output, err := cadical.Output()
					require.Equal(b, "s UNSATISFIABLE", strings.TrimSpace(string(output)), err)
					seconds += (cadical.ProcessState.UserTime() + cadical.ProcessState.SystemTime()).Seconds()
				}
			}
			b.ReportMetric(seconds/float64(b.N), "cadical-s")
		})
	}
}
