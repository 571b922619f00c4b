package export_test

import (
	"bytes"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cumulus-solver/cumulus"
	"github.com/cumulus-solver/cumulus/encode"
	"github.com/cumulus-solver/cumulus/instances"
	"github.com/cumulus-solver/cumulus/internal/format/export"
	"github.com/cumulus-solver/cumulus/internal/sat/dimacs"
	"github.com/cumulus-solver/cumulus/internal/testkit/oracle"
	"github.com/cumulus-solver/cumulus/project"
)

// solveExternally writes a project, runs a solver command on the file, and decodes its output.
func solveExternally(t *testing.T, command string, p *project.Project, options export.Options) *cumulus.Result {
	t.Helper()
	arguments := strings.Fields(command)
	solver := arguments[0]
	if _, err := exec.LookPath(solver); err != nil && (os.Getenv("CI") != "true" || solver != "cadical" && solver != "minisat+") {
		t.Skipf("%s is not installed", solver)
	}
	var text bytes.Buffer
	_, err := export.Write(t.Context(), &text, p, options)
	require.NoError(t, err)
	path := filepath.Join(t.TempDir(), "project."+strings.TrimSuffix(string(options.Format), "-legacy"))
	require.NoError(t, os.WriteFile(path, text.Bytes(), 0o600))
	output, _ := exec.CommandContext(t.Context(), solver, append(arguments[1:], path)...).Output() // The exit status is nonzero for every solver status.

	file, err := dimacs.Open(&text)
	require.NoError(t, err)
	parsed, err := dimacs.ReadResult(bytes.NewReader(output), file.Format, file.VariableCount)
	require.NoError(t, err, "%s", output)
	result, err := export.Decode(t.Context(), p, file, parsed)
	require.NoError(t, err, "%+v", p)
	return result
}

func TestExternalSolversMatchBruteForce(t *testing.T) {
	rng := rand.New(rand.NewPCG(7, 7))
	for i := range 60 {
		p := oracle.RandomProjectOfEitherKind(rng)
		if i%3 == 0 {
			p = oracle.RandomOpenProject(rng)
		}
		optimum, feasible := oracle.FindProjectOptimum(p)
		options := encode.Options{Decomposition: encode.Decomposition(rng.IntN(2)), Plain: rng.IntN(4) == 0}
		satResult := solveExternally(t, "cadical", p, export.Options{Options: options, Format: export.CNF, NoPresolve: i%2 == 1})
		optimizationResult := solveExternally(t, "minisat+", p, export.Options{Options: options, Format: export.OPB, NoPresolve: i%2 == 0})
		if !feasible {
			require.Equal(t, cumulus.Infeasible, satResult.Status, "%+v", p)
			require.Equal(t, cumulus.Infeasible, optimizationResult.Status, "%+v", p)
			continue
		}
		require.Equal(t, satResult.Objective, oracle.ComputeObjective(p, satResult.Schedule), "%+v", p)
		require.LessOrEqual(t, satResult.Bound, optimum, "%+v", p)
		require.Equal(t, cumulus.Optimal, optimizationResult.Status, "%+v", p)
		require.Equal(t, optimum, optimizationResult.Objective, "%+v", p)
	}
}

func loadProject(t *testing.T, name string, deadline int64) *project.Project {
	t.Helper()
	p, err := instances.Load(filepath.Join("testdata", name))
	require.NoError(t, err)
	p.Deadline = &deadline
	return p
}

func TestLegacyFormatsAndEnumeration(t *testing.T) {
	for _, c := range []struct {
		command  string
		format   export.Format
		deadline int64
	}{
		{"clasp", export.WCNFLegacy, 10}, {"clasp", export.OPBLegacy, 10},
		{"z3 -model", export.WCNFLegacy, 10}, {"z3 -model", export.OPBLegacy, 10},
		{"cryptominisat5 --verb 0 --maxsol 100000", export.CNF, 7},
	} {
		t.Run(c.command+" "+string(c.format), func(t *testing.T) {
			result := solveExternally(t, c.command, loadProject(t, "four-tasks.json", c.deadline), export.Options{Format: c.format, NoPresolve: true})
			require.Equal(t, cumulus.Optimal, result.Status)
			require.EqualValues(t, 7, result.Objective)
		})
	}
}

func decodeOutput(t *testing.T, p *project.Project, options export.Options, output string) (*cumulus.Result, error) {
	t.Helper()
	var text bytes.Buffer
	_, err := export.Write(t.Context(), &text, p, options)
	require.NoError(t, err)
	file, err := dimacs.Open(&text)
	require.NoError(t, err)
	parsed, err := dimacs.ReadResult(strings.NewReader(output), file.Format, file.VariableCount)
	require.NoError(t, err)
	return export.Decode(t.Context(), p, file, parsed)
}

func TestOptimumWithoutItsModelIsOnlyFeasible(t *testing.T) {
	const firstModel = "o 6\nv 00000000001100001001001\n"
	options := export.Options{Format: export.WCNF, NoPresolve: true}
	result, err := decodeOutput(t, loadProject(t, "three-tasks.json", 6), options, firstModel+"o 4\ns OPTIMUM FOUND\n")
	require.NoError(t, err)
	require.Equal(t, cumulus.Feasible, result.Status)
	require.EqualValues(t, 6, result.Objective)
}

func TestRefutationOfAnotherFileIsRejected(t *testing.T) {
	_, err := decodeOutput(t, loadProject(t, "forty-tasks.json", 81), export.Options{}, "c parsed 'p cnf 1 2' header\ns UNSATISFIABLE\n")
	require.ErrorContains(t, err, "p cnf 1 2")
	_, err = decodeOutput(t, loadProject(t, "four-tasks.json", 7), export.Options{}, "s UNSATISFIABLE\n")
	require.ErrorContains(t, err, "has a solution")
}
