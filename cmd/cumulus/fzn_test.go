package main

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// Three tasks on a resource of capacity 2. The optimal makespan is 5.
const scheduleFlatZinc = `
var 0..9: a; var 0..9: b; var 0..9: c; var 0..12: end :: output_var; var bool: late :: output_var;
array [1..3] of var int: s :: output_array([1..3]) = [a, b, c];
constraint fzn_cumulative(s, [3, 2, 2], [1, 2, 1], 2);
constraint int_lin_le([1, -1], [a, end], -3);
constraint int_lin_le([1, -1], [b, end], -2);
constraint int_lin_le([1, -1], [c, end], -2);
constraint int_lt_reif(4, end, late);
solve :: int_search(s, input_order, indomain_max, complete) minimize end;
`

func runFzn(t *testing.T, file string, flags ...string) string {
	t.Helper()
	return runSuccessfully(t, append([]string{"fzn", writeTempFile(t, "model.fzn", file)}, flags...)...)
}

func TestFznPrintsTheBestSolutionOrEachBetterOne(t *testing.T) {
	for _, flags := range [][]string{nil, {"-f"}, {"-f", "-p", "2", "-r", "-7"}, {"--method", "time"}, {"--method", "lazy", "--backend", "gophersat"}} {
		assert.Regexp(t, `^end = 5;\nlate = true;\ns = array1d\(1\.\.3, \[\d, \d, \d]\);\n-{10}\n={10}\n$`, runFzn(t, scheduleFlatZinc, flags...), flags)
	}
	for _, flag := range []string{"-a", "-i"} {
		solutions := strings.Split(runFzn(t, scheduleFlatZinc, flag), "----------\n")
		assert.Equal(t, "end = 12;\nlate = true;\ns = array1d(1..3, [9, 7, 9]);\n", solutions[0])
		assert.Contains(t, solutions[len(solutions)-2], "end = 5;")
	}
	assert.Contains(t, runFzn(t, scheduleFlatZinc, "-s"), "%%%mzn-stat: objective=5\n%%%mzn-stat: objectiveBound=5\n%%%mzn-stat-end\n")
}

func TestFznCountsSolutionsByTheirOutput(t *testing.T) {
	const file = "var 1..4: x :: output_var; var 1..4: hidden; constraint int_lt(x, hidden); solve satisfy;"
	for _, method := range []string{"lcg", "task"} {
		for flags, expected := range map[string]int{"": 1, "-f": 1, "-n 2": 2, "-a -n 2": 2, "-a": 3, "-a -f": 3, "-n 9": 3, "-n 0": 3, "-f -p 0": 1} {
			out := runFzn(t, file, append(strings.Fields(flags), "--method", method)...)
			assert.Equal(t, expected, strings.Count(out, "----------\n"), flags)
			assert.Equal(t, expected == 3, strings.HasSuffix(out, "==========\n"), flags)
		}
	}
	assert.Equal(t, "=====UNSATISFIABLE=====\n", runFzn(t, "var 1..4: x; constraint int_lt(x, x); solve satisfy;"))
}

func TestFznFollowsTheAnnotations(t *testing.T) {
	const file = `var 1..9: x :: output_var; var 2..5: y :: output_var; var -9..-1: minus;
		constraint int_lin_eq([1, 1], [x, minus], 0); constraint int_lin_le([1, 1], [x, y], 10); solve :: %s satisfy;`
	for search, expected := range map[string][2]int{
		"int_search([x, y], input_order, indomain_reverse_split, complete)":       {8, 2},
		"int_search([x, y], first_fail, indomain_max, complete)":                  {5, 5},
		"int_search([y, x], anti_first_fail, indomain_max, complete)":             {8, 2},
		"int_search([y, x], largest, indomain_max, complete)":                     {8, 2},
		"int_search([y, x], smallest, indomain_max, complete)":                    {8, 2},
		"int_search([x, y], input_order, indomain_middle, complete)":              {4, 3},
		"int_search([minus, y], input_order, indomain_split, complete)":           {8, 2},
		"seq_search([other, int_search([y, x], input_order, indomain_max, all)])": {5, 5},
	} {
		assert.Equal(t, fmt.Sprintf("x = %d;\ny = %d;\n----------\n", expected[0], expected[1]), runFzn(t, fmt.Sprintf(file, search)), search)
	}
}

// A market split problem (Cornuéjols and Dawande) of this size is beyond every known method, so the
// outcome does not depend on the machine's speed.
func TestFznStopsAtTheTimeLimit(t *testing.T) {
	const rowCount, variableCount = 16, 150
	var text strings.Builder
	names := make([]string, variableCount)
	for i := range names {
		names[i] = fmt.Sprint("x", i)
		fmt.Fprintf(&text, "var 0..1: %s;\n", names[i])
	}
	rng := rand.New(rand.NewPCG(1, 2))
	for range rowCount {
		coefficients, sum := make([]string, variableCount), 0
		for i := range coefficients {
			coefficient := rng.IntN(100)
			coefficients[i], sum = strconv.Itoa(coefficient), sum+coefficient
		}
		fmt.Fprintf(&text, "constraint int_lin_eq([%s], [%s], %d);\n", strings.Join(coefficients, ", "), strings.Join(names, ", "), sum/2)
	}
	assert.Equal(t, "=====UNKNOWN=====\n", runFzn(t, text.String()+"solve satisfy;", "-t", "50"))
}

func TestFznClaimsNoProofBeyondTheLimitOnValues(t *testing.T) {
	actual := runCommandWithInput(t, "var 0..9000000000000: x :: output_var; solve maximize x;", "fzn", "-")
	assert.Equal(t, "x = 500000000000;\n----------\n", actual.stdout)
	assert.Contains(t, actual.stderr, "x is searched only within 0..500000000000")
}

func TestFznReadsGzipAndLocatesErrors(t *testing.T) {
	var compressed bytes.Buffer
	compressor := gzip.NewWriter(&compressed)
	_, err := compressor.Write([]byte(scheduleFlatZinc))
	require.NoError(t, err)
	require.NoError(t, compressor.Close())
	assert.Contains(t, runFzn(t, compressed.String()), "end = 5;")
	for file, expected := range map[string]string{compressed.String()[:compressed.Len()-3]: "unexpected EOF", "\nvar float: f;": "line 2: f is a float variable"} {
		actual := runCommand(t, "fzn", writeTempFile(t, "bad.fzn", file))
		assert.Equal(t, exitError, actual.status)
		assert.Contains(t, actual.stderr, "bad.fzn: line ")
		assert.Contains(t, actual.stderr, expected)
	}
}

func TestFlatZincGoesThroughASATSolver(t *testing.T) {
	cadical := requireProgram(t, "cadical")
	roundTrip := func(file, decoded string) commandResult {
		cnf := filepath.Join(t.TempDir(), "model.cnf")
		runSuccessfully(t, "encode", writeTempFile(t, "model.fzn", file), "-o", cnf)
		solverResult, _ := exec.CommandContext(t.Context(), cadical, cnf).Output() // exits with 10 or 20
		return runCommandWithInput(t, string(solverResult), "decode", writeTempFile(t, "model.fzn", decoded), cnf, "-")
	}
	tight, tooTight := strings.Replace(scheduleFlatZinc, "0..12", "0..5", 1), strings.Replace(scheduleFlatZinc, "0..12", "0..4", 1)
	assert.Regexp(t, `^end = 5;\nlate = true;\ns = .*\n-{10}\n$`, roundTrip(tight, tight).stdout)
	assert.Equal(t, commandResult{stdout: "=====UNSATISFIABLE=====\n", status: exitInfeasible}, roundTrip(tooTight, tooTight))
	assert.Contains(t, roundTrip(tooTight, tight).stderr, "it encodes another file")
	for format, expected := range map[string]string{"wcnf": "\nh ", "opb": "min:"} {
		assert.Contains(t, runSuccessfully(t, "encode", writeTempFile(t, "model.fzn", scheduleFlatZinc), "--format", format), expected)
	}
}

func TestMiniZincRunsTheInstalledSolver(t *testing.T) {
	minizinc, directory := requireProgram(t, "minizinc"), t.TempDir()
	runSuccessfully(t, "minizinc", "install", "--dir", directory)
	runSuccessfully(t, "minizinc", "install", "--dir", directory)
	model := writeTempFile(t, "model.mzn", "var 1..3: x; solve maximize x;")
	for _, flags := range []string{"-f -p 2 --filter timetable", "--method time --backend gophersat"} {
		cmd := exec.CommandContext(t.Context(), minizinc, append(strings.Fields(flags), "--solver", "cumulus", model)...)
		cmd.Env = append(os.Environ(), "MZN_SOLVER_PATH="+directory)
		output, err := cmd.CombinedOutput()
		require.NoError(t, err, "%s", output)
		assert.Equal(t, "x = 3;\n----------\n==========\n", string(output), flags)
	}
}
