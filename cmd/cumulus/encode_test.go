package main

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cumulus-solver/cumulus"
	"github.com/cumulus-solver/cumulus/internal/bench/bestknown"
)

// encodeToFile writes a project to a file with the given name, and returns its path.
func encodeToFile(t *testing.T, project, name string, flags ...string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	runSuccessfully(t, append([]string{"encode", project, "-o", path}, flags...)...)
	return path
}

// runSolver runs an external solver. A nonzero exit status encodes its result and is not a failure.
func runSolver(t *testing.T, solver string, args ...string) string {
	t.Helper()
	out, err := exec.CommandContext(t.Context(), requireProgram(t, solver), args...).Output()
	require.NotEmpty(t, out, "%s: %v", solver, err)
	return string(out)
}

// runRoundTrip encodes a project, runs an external solver, and decodes its output.
func runRoundTrip(t *testing.T, solver, project, name string, flags ...string) (cumulus.Result, exitStatus) {
	t.Helper()
	path := encodeToFile(t, project, name, flags...)
	actual := runCommandWithInput(t, runSolver(t, solver, path), "decode", project, path, "-", "--json")
	require.NotEqual(t, exitError, actual.status, actual.stderr)
	if actual.status == exitOK {
		runSuccessfully(t, "check", project, writeTempFile(t, "schedule.json", actual.stdout))
	}
	return parseResult(t, actual.stdout), actual.status
}

// loadKnownOptima maps projects that minimise the makespan to their optima: an example
// and, if CUMULUS_DATA is set, published instances.
func loadKnownOptima(t *testing.T, published ...string) map[string]int64 {
	t.Helper()
	optima := map[string]int64{"example:house": 22}
	if data := os.Getenv("CUMULUS_DATA"); data != "" {
		table, err := bestknown.Load(filepath.Join(data, "j30", "bounds.csv"))
		require.NoError(t, err)
		for _, name := range published {
			bounds, found := table.Lookup(name)
			require.True(t, found, name)
			optima[filepath.Join(data, "j30", name)] = *bounds.Upper
		}
	}
	return optima
}

func TestEncodeWarnsWhenPresolveSolves(t *testing.T) {
	queue := writeTempFile(t, "queue.json", `{"resources": [{"name": "r", "capacity": 1}], "tasks": [
		{"name": "a", "duration": 2, "demand": {"r": 1}}, {"name": "b", "duration": 2, "demand": {"r": 1}},
		{"name": "c", "duration": 2, "demand": {"r": 1}}]}`)
	for flags, expected := range map[string]string{
		"--deadline 5":               "presolve has shown that there is no schedule",
		"--format wcnf":              "presolve has shown that the optimum is 6",
		"--deadline 1 --no-presolve": "the windows alone leave no schedule",
	} {
		actual := runCommand(t, append([]string{"encode", queue}, strings.Fields(flags)...)...)
		assert.Equal(t, exitOK, actual.status)
		assert.Contains(t, actual.stderr, expected)
	}
	actual := runCommand(t, "encode", queue, "--deadline", "5", "--no-presolve")
	assert.Empty(t, actual.stderr)
	assert.Contains(t, actual.stdout, `"a" range 0 3`)
	_, status := runRoundTrip(t, "cadical", queue, "whole.cnf", "--deadline", "5", "--no-presolve")
	assert.Equal(t, exitInfeasible, status)
}

func TestDecodeKeepsTheModelOfASolverThatWasStopped(t *testing.T) {
	path := encodeToFile(t, "example:house", "house.opb", "--deadline", "30")
	output := runSolver(t, "minisat+", path)
	for _, statusLine := range []string{"s UNKNOWN", ""} {
		stopped := strings.Replace(output, "s OPTIMUM FOUND", statusLine, 1)
		require.NotEqual(t, output, stopped)
		actual := runCommandWithInput(t, stopped, "decode", "example:house", path, "-", "--json")
		require.Equal(t, exitOK, actual.status, actual.stderr)
		assert.EqualValues(t, 22, parseResult(t, actual.stdout).Objective)
	}
}

func TestCaDiCaLFindsTheOptimumAndNothingBelow(t *testing.T) {
	for project, optimum := range loadKnownOptima(t, "j301_1.sm", "j305_2.sm", "j3021_3.sm", "j309_5.sm") {
		for _, method := range []string{"time", "task"} {
			result, status := runRoundTrip(t, "cadical", project, "at.cnf", "--method", method, "--deadline", fmt.Sprint(optimum))
			assert.Equal(t, exitOK, status, project)
			assert.Equal(t, optimum, result.Objective, project)

			result, status = runRoundTrip(t, "cadical", project, "below.cnf", "--method", method, "--deadline", fmt.Sprint(optimum-1))
			assert.Equal(t, exitInfeasible, status, project)
			assert.Contains(t, result.Reason, fmt.Sprint("deadline of ", optimum-1))
		}
	}
}

func TestMiniSatPlusReachesTheOptimumFromOPB(t *testing.T) {
	for project, optimum := range loadKnownOptima(t, "j301_1.sm", "j3021_3.sm") {
		for _, method := range []string{"time", "task"} {
			result, _ := runRoundTrip(t, "minisat+", project, "plan.opb", "--method", method)
			assert.Equal(t, cumulus.Optimal, result.Status, project)
			assert.Equal(t, optimum, result.Objective, project)
		}
	}
}

func TestCBCAndMiniZincReachTheOptimum(t *testing.T) {
	assert.Regexp(t, `Objective value: +22\.0`, runSolver(t, "cbc", encodeToFile(t, "example:house", "house.lp"), "solve"))
	assert.Contains(t, runSolver(t, "cbc", encodeToFile(t, "example:house", "house.lp", "--deadline", "21"), "solve"), "infeasible")

	gecode := func(flags ...string) string {
		return runSolver(t, "minizinc", "--solver", "gecode", "--output-objective", "--output-mode", "dzn", encodeToFile(t, "example:house", "house.mzn", flags...))
	}
	assert.Contains(t, gecode(), "_objective = 22;\n----------\n==========")
	assert.Contains(t, gecode("--deadline", "3"), "UNSATISFIABLE")
}

func TestADeadlineThatPresolveRefutesGivesAnUnsatisfiableFile(t *testing.T) {
	for solver, name := range map[string]string{"cadical": "none.cnf", "minisat+": "none.opb"} {
		_, status := runRoundTrip(t, solver, "example:house", name, "--deadline", "3")
		assert.Equal(t, exitInfeasible, status, name)
	}
}

func TestEncodeIsRepeatableAndNamesItsFormat(t *testing.T) {
	for _, format := range []string{"cnf", "wcnf", "opb", "lp", "mzn"} {
		printed := runSuccessfully(t, "encode", "example:refit", "--format", format)
		assert.Equal(t, printed, readFile(t, encodeToFile(t, "example:refit", "refit."+format)), format)
	}
}

func TestEncodeStatsAddUpToTheHeader(t *testing.T) {
	actual := runCommand(t, "encode", "example:house", "--stats", "--deadline", "22")
	lines := strings.Split(strings.TrimSpace(actual.stderr), "\n")
	var variables, clauses int
	for _, line := range lines[1 : len(lines)-1] {
		var origin string
		var v, c int
		_, err := fmt.Sscan(line, &origin, &v, &c)
		require.NoError(t, err)
		variables, clauses = variables+v, clauses+c
	}
	assert.Contains(t, actual.stderr, "\nresources ")
	assert.Equal(t, []string{"total", strconv.Itoa(variables), strconv.Itoa(clauses)}, strings.Fields(lines[len(lines)-1]))
	assert.Contains(t, actual.stdout, fmt.Sprintf("\np cnf %d %d\n", variables, clauses))
}

func TestEncodeRejectsLargeEncoding(t *testing.T) {
	long := writeTempFile(t, "long.json", `{"resources": [{"name": "crew", "capacity": 2}], "deadline": 900000000, "tasks": [
		{"name": "a", "duration": 100000000, "demand": {"crew": 2}}, {"name": "b", "duration": 100000001, "demand": {"crew": 2}}]}`)
	path := filepath.Join(t.TempDir(), "long.cnf")
	for _, args := range [][]string{{long}, {long, "--format", "lp"}, {"example:house", "--max-clauses", "10"}} {
		actual := runCommand(t, append([]string{"encode", "-o", path}, args...)...)
		assert.Equal(t, exitError, actual.status)
		assert.Contains(t, actual.stderr, "--method lcg")
		assert.NoFileExists(t, path)
	}
	runSuccessfully(t, "encode", long, "--method", "task", "-o", path)
}

func TestEncodeRejectsInapplicableFlags(t *testing.T) {
	for _, flags := range []string{"--method lazy", "--format png", "--format lp --method task", "--format mzn --stats", "--format lp --pb adder"} {
		assert.Equal(t, exitUsage, runCommand(t, append([]string{"encode", "example:house"}, strings.Fields(flags)...)...).status, flags)
	}
}

func TestEncodeStatesTheChosenDeadline(t *testing.T) {
	for format, prefix := range map[string]string{"cnf": "c", "opb": "*", "lp": `\`, "mzn": "%"} {
		actual := runCommand(t, "encode", "example:house", "--format", format)
		assert.Contains(t, actual.stdout, "\n"+prefix+" deadline 22\n")
		assert.Contains(t, actual.stderr, "has the deadline 22")
	}
	actual := runCommand(t, "encode", "example:printshop")
	assert.Regexp(t, `derived horizon \d+, and the objective to \d+`, actual.stdout)
	assert.Regexp(t, `derived horizon \d+, and the objective to \d+`, actual.stderr)
}
