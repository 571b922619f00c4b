package export_test

import (
	"bytes"
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cumulus-solver/cumulus/backends/builtin"
	"github.com/cumulus-solver/cumulus/encode"
	"github.com/cumulus-solver/cumulus/instances"
)

// A formula is a DIMACS file and its expected status.
type formula struct {
	path        string
	satisfiable bool
}

// writeFormulas encodes each line of a list. A line has an instance, an encoding, a deadline and a
// status.
func writeFormulas(b *testing.B, list string) (formulas []formula) {
	b.Helper()
	encodings := map[string]writeFunc{
		"time": newCNFWriter(encode.Options{}), "task": newCNFWriter(encode.Options{Decomposition: encode.Task}), "textbook": writeTextbook,
	}
	text, err := os.ReadFile(filepath.Join("testdata", list+".txt"))
	require.NoError(b, err)
	for line := range strings.Lines(string(text)) {
		var instance, encoding, status string
		var deadline int64
		_, err := fmt.Sscan(line, &instance, &encoding, &deadline, &status)
		require.NoError(b, err, line)
		p, err := instances.Load(filepath.Join(os.Getenv("CUMULUS_DATA"), instance))
		if err != nil {
			b.Skip("CUMULUS_DATA lacks an instance:", err)
		}
		p.Deadline = &deadline
		var clauses bytes.Buffer
		require.NoError(b, encodings[encoding](b.Context(), &clauses, p))
		f := formula{filepath.Join(b.TempDir(), "formula.cnf"), status == "satisfiable"}
		require.NoError(b, os.WriteFile(f.path, clauses.Bytes(), 0o600))
		formulas = append(formulas, f)
	}
	return formulas
}

// BenchmarkSATSolvers times each solver on a list of formulas, including parsing.
func BenchmarkSATSolvers(b *testing.B) {
	for _, list := range []string{"ours", "textbook"} {
		b.Run(list, func(b *testing.B) {
			formulas := writeFormulas(b, list)
			for _, command := range [][]string{{"builtin"}, {"cadical", "-q", "-n"}, {"gini", "-satcomp", "-timeout", "1h"}} {
				b.Run(command[0], func(b *testing.B) { benchmarkSolver(b, command, formulas) })
			}
		})
	}
}

func benchmarkSolver(b *testing.B, command []string, formulas []formula) {
	b.Helper()
	solve := solveBuiltin
	if command[0] != "builtin" {
		if _, err := exec.LookPath(command[0]); err != nil {
			b.Skip(err)
		}
		solve = func(ctx context.Context, path string) (bool, error) { return solveWithCommand(ctx, command, path) }
	}
	for b.Loop() {
		for _, f := range formulas {
			satisfiable, err := solve(b.Context(), f.path)
			require.NoError(b, err)
			require.Equal(b, f.satisfiable, satisfiable)
		}
	}
	b.ReportMetric(b.Elapsed().Seconds()/float64(b.N), "s")
}

func solveWithCommand(ctx context.Context, command []string, path string) (bool, error) {
	output, err := exec.CommandContext(ctx, command[0], append(command[1:], path)...).Output()
	if !bytes.Contains(output, []byte("SATISFIABLE")) {
		return false, fmt.Errorf("%s printed no status: %w", command[0], err)
	}
	return bytes.Contains(output, []byte("s SATISFIABLE")), nil
}

func solveBuiltin(ctx context.Context, path string) (bool, error) {
	text, err := os.ReadFile(path)
	if err != nil {
		return false, err
	}
	solver := builtin.New()
	var clause []int
	for line := range strings.Lines(string(text)) {
		if line[0] == 'c' || line[0] == 'p' {
			continue
		}
		clause = clause[:0]
		for token := range strings.FieldsSeq(line) {
			literal, err := strconv.Atoi(token)
			if err != nil {
				return false, err
			}
			clause = append(clause, literal)
		}
		solver.AddClause(clause[:len(clause)-1]...)
	}
	return solver.Solve(ctx)
}
