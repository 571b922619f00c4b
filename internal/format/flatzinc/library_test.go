package flatzinc

import (
	"bytes"
	"encoding/json"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// A libraryCase is a model that includes only the global constraints that it calls.
type libraryCase struct {
	model string
	// outputs is the array of integers that distinguishes its solutions.
	outputs string
}

const (
	// The compiler would print the variables in the definition of an array, and not the array itself.
	outputDeclaration = `array[index_set(values)] of var int: outputs; constraint outputs = values; output ["\(outputs);\n"];`

	optionalTasks   = "array[1..3] of var opt 0..2: s; var 0..2: d;"
	optionalOutputs = "[if occurs(x) then deopt(x) else -1 endif | x in s] ++ [d]"
	rectangles      = "array[1..3] of var 0..1: x; array[1..3] of var 0..1: y; var 0..1: w;"
	mandatoryTasks  = "array[1..3] of var 0..3: s; var 0..2: d;"
)

var libraryCases = map[string]libraryCase{
	"all_different": {`include "all_different.mzn"; array[1..3] of var 1..4: x; constraint all_different(x);`, "x"},
	"alternative":   {`include "alternative.mzn";` + optionalTasks + "constraint alternative(s[1], d, [s[2], s[3]], [1, 2]);", optionalOutputs},
	"alternative_absent": {
		`include "alternative.mzn";` + optionalTasks + "constraint alternative(<>, d, [s[1], s[2]], [1, 2]);", optionalOutputs,
	},
	"alternative_reified": {
		`include "alternative.mzn";` + optionalTasks + "constraint d = 1 <-> alternative(s[1], 1, [s[2]], [1]);", optionalOutputs,
	},
	"circuit": {
		`include "circuit.mzn"; array[2..5] of var 0..6: x; array[1..2] of var 1..2: y; constraint circuit(x) /\ all_different(y);`,
		"array1d(x) ++ y",
	},
	"cumulative": {`include "cumulative.mzn";` + mandatoryTasks + "constraint cumulative(s, [2, 2, d], [1, 1, 2], 2);", "s ++ [d]"},
	"cumulative_opt": {
		`include "cumulative_opt.mzn";` + optionalTasks + "constraint cumulative([s[1], <>, s[2], s[3]], [d, 1, 1, 2], [1, 2, 2, 1], 2);",
		optionalOutputs,
	},
	"diffn": {`include "diffn.mzn";` + rectangles + "constraint diffn(x, y, [w, 1, 1], [1, 1, 2]);", "x ++ y ++ [w]"},
	"diffn_nonstrict": {
		`include "diffn_nonstrict.mzn";` + rectangles + "constraint diffn_nonstrict(x, y, [1, w, 1], [2, 1, 1]);", "x ++ y ++ [w]",
	},
	"disjunctive": {`include "disjunctive.mzn";` + mandatoryTasks + "constraint disjunctive(s, [d, 2, 0]);", "s ++ [d]"},
	"disjunctive_opt": {
		`include "disjunctive_opt.mzn";` + optionalTasks + "constraint disjunctive([<>, s[1], s[2], s[3]], [2, d, 1, 2]);", optionalOutputs,
	},
	"disjunctive_strict": {
		`include "disjunctive_strict.mzn";` + mandatoryTasks + "constraint disjunctive_strict(s, [d, 2, 0]);", "s ++ [d]",
	},
	"disjunctive_strict_opt": {
		`include "disjunctive_strict_opt.mzn";` + optionalTasks + "constraint disjunctive_strict([s[1], s[2], s[3], <>], [d, 2, 1, 0]);", optionalOutputs,
	},
	"inverse":             {`include "inverse.mzn"; array[2..4] of var 0..6: x; array[1..3] of var 1..6: y; constraint inverse(x, y);`, "array1d(x) ++ y"},
	"subcircuit":          {`include "subcircuit.mzn"; array[2..5] of var 0..6: x; constraint subcircuit(x);`, "array1d(x)"},
	"subcircuit_required": {`include "subcircuit.mzn"; array[1..4] of var 1..4: x; constraint x[3] != 3 /\ subcircuit(x);`, "x"},
	"sets":                {`var set of 1..4: a; var 0..4: x; constraint card(a) = 2 /\ (x in a \/ max([x, 2, min(a)]) > 3);`, "[x, min(a), max(a)]"},
	"element": {
		`var 1..3: x; var 1..3: y; var 0..9: z; constraint [|1, 5, 2|7, 5, 0|3, 3, 9|][x, y] = z /\ (z > 4 -> x != y);`, "[x, y, z]",
	},
}

// A compiler runs minizinc in a directory once for each argument list, and returns the standard outputs.
type compiler func(directory string, commands [][]string) []string

func TestLibraryMatchesGecodeWithTheInstalledCompiler(t *testing.T) {
	t.Parallel()
	_, err := exec.LookPath("minizinc")
	skipUnless(t, err == nil, "minizinc is not installed")
	checkLibrary(t, []string{"./cumulus.msc"}, func(directory string, commands [][]string) (outputs []string) {
		for _, arguments := range commands {
			outputs = append(outputs, string(runProgram(t, directory, nil, "minizinc", arguments...)))
		}
		return outputs
	})
}

// CUMULUS_MINIZINC_PACKAGE is the directory of the npm package minizinc, which .ci/run installs.
func TestLibraryMatchesGecodeWithTheWebAssemblyCompiler(t *testing.T) {
	t.Parallel()
	packageDirectory := os.Getenv("CUMULUS_MINIZINC_PACKAGE")
	skipUnless(t, packageDirectory != "", "CUMULUS_MINIZINC_PACKAGE is not set")
	script, err := filepath.Abs("testdata/minizinc.cjs")
	require.NoError(t, err)
	checkLibrary(t, []string{"./cumulus.msc", "./json.msc"}, func(directory string, commands [][]string) (outputs []string) {
		input, err := json.Marshal(commands)
		require.NoError(t, err)
		var results []struct {
			Code           int
			Stdout, Stderr string
		}
		require.NoError(t, json.Unmarshal(runProgram(t, directory, input, "node", script, packageDirectory), &results))
		require.Len(t, results, len(commands))
		for i, result := range results {
			require.Zero(t, result.Code, "%v: %s", commands[i], result.Stderr)
			outputs = append(outputs, result.Stdout)
		}
		return outputs
	})
}

// skipUnless skips a test whose dependency is missing, or fails it in CI.
func skipUnless(t *testing.T, isAvailable bool, reason string) {
	t.Helper()
	if !isAvailable {
		require.NotEqual(t, "true", os.Getenv("CI"), reason)
		t.Skip(reason)
	}
}

func runProgram(t *testing.T, directory string, input []byte, program string, arguments ...string) []byte {
	t.Helper()
	var stderr bytes.Buffer
	cmd := exec.CommandContext(t.Context(), program, arguments...)
	cmd.Dir, cmd.Stdin, cmd.Stderr = directory, bytes.NewReader(input), &stderr
	stdout, err := cmd.Output()
	require.NoError(t, err, "%v: %s", arguments, &stderr)
	return stdout
}

// checkLibrary compiles each case with each solver configuration, and compares its solutions
// with those that Gecode finds with the standard decompositions.
func checkLibrary(t *testing.T, solvers []string, compile compiler) {
	t.Helper()
	directory := t.TempDir()
	writeFile := func(name, content string) {
		require.NoError(t, os.WriteFile(filepath.Join(directory, name), []byte(content), 0o600))
	}
	path, err := Install(directory, "cumulus", "0")
	require.NoError(t, err)
	configuration, err := os.ReadFile(path)
	require.NoError(t, err)
	writeFile("json.msc", `{"inputType": "JSON",`+string(configuration[1:]))
	names := slices.Sorted(maps.Keys(libraryCases))
	var commands [][]string
	for _, name := range names {
		c, fileName := libraryCases[name], "model_"+name+".mzn"
		writeFile(fileName, c.model+"array[int] of var int: values = "+c.outputs+" ++ [-9];"+outputDeclaration)
		commands = append(commands, []string{"--solver", "gecode", "-G", "std", "-a", fileName})
		for _, solver := range solvers {
			commands = append(commands, []string{"--solver", solver, "-c", "--output-fzn-to-stdout", "-O-", fileName})
		}
	}
	outputs := compile(directory, commands)
	for i, name := range names {
		caseOutputs := outputs[i*(1+len(solvers)):][:1+len(solvers)]
		expected := extractSolutions(caseOutputs[0])
		require.Greater(t, len(expected), 2, name)
		for _, flatZinc := range caseOutputs[1:] {
			actual, _ := solveText(t, flatZinc, Options{PrintAll: true})
			assert.Equal(t, expected, extractSolutions(actual), name)
		}
	}
}

// The sentinel -9 distinguishes the array of outputs from other arrays that the compiler marks for output.
var solutionPattern = regexp.MustCompile(`\[[^\[\]]*, -9\]|={10}`)

// extractSolutions returns the distinct arrays in a solver's output, and the line that ends a complete search.
func extractSolutions(output string) []string {
	return slices.Compact(slices.Sorted(slices.Values(solutionPattern.FindAllString(output, -1))))
}
