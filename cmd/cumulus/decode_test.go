package main

import (
	"context"
	"io"
	"regexp"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestDecodeRejectsMismatchedFiles(t *testing.T) {
	const house, unsatisfiableOutput = "example:house", "s UNSATISFIABLE\n"
	cnf, relaxedCNF := encodeToFile(t, house, "house.cnf"), encodeToFile(t, house, "wider.cnf", "--deadline", "30")
	infeasibleCNF := encodeToFile(t, house, "soon.cnf", "--deadline", "21")
	text, solverOutput := readFile(t, cnf), runSolver(t, "cadical", "-q", cnf)
	for expected, c := range map[string]struct {
		solverOutput string
		args         []string
	}{
		"encodes another project":      {solverOutput, []string{"example:refit", cnf}},
		"violates this constraint":     {solverOutput, []string{house, relaxedCNF}},
		"not written by cumulus":       {solverOutput, []string{house, writeTempFile(t, "bare.cnf", regexp.MustCompile(`(?m)^c .*\n`).ReplaceAllString(text, ""))}},
		"do not describe integer 2":    {solverOutput, []string{house, writeTempFile(t, "cut.cnf", regexp.MustCompile(`c int 2 .*\n`).ReplaceAllString(text, ""))}},
		"printed no values":            {"s SATISFIABLE\n", []string{house, cnf}},
		"no status":                    {text, []string{house, cnf}},
		"the problem has a solution":   {unsatisfiableOutput, []string{house, relaxedCNF}},
		"changed since it was written": {unsatisfiableOutput, []string{house, writeTempFile(t, "more.cnf", text+"1 0\n-1 0\n")}},
		"with the deadline 22":         {unsatisfiableOutput, []string{house, infeasibleCNF, "--deadline", "22"}},
	} {
		actual := runCommandWithInput(t, c.solverOutput, append(append([]string{"decode"}, c.args...), "-")...)
		assert.Equal(t, exitError, actual.status, expected)
		assert.Contains(t, actual.stderr, expected)
		assert.Empty(t, actual.stdout, expected)
	}
}

func TestDecodeReadsGzipAndMiniSatResult(t *testing.T) {
	result := writeTempFile(t, "result", "")
	runSolver(t, "minisat", encodeToFile(t, "example:house", "house.cnf"), result)
	assert.Contains(t, runSuccessfully(t, "decode", "example:house", encodeToFile(t, "example:house", "house.cnf.gz"), result), "22 (makespan)")
}

func TestDecodeUnknownStatus(t *testing.T) {
	actual := runCommandWithInput(t, "s UNKNOWN\n", "decode", "example:house", encodeToFile(t, "example:house", "house.cnf"), "-")
	assert.Equal(t, exitStopped, actual.status)
	assert.Contains(t, actual.stdout, "unknown")
	assert.Equal(t, exitUsage, runCommand(t, "decode", "example:house", "-", "-").status)
}

func TestSignalInterruptsDecode(t *testing.T) {
	args := []string{"decode", "example:house", encodeToFile(t, "example:house", "house.cnf"), "-"}
	ctx, signal := context.WithCancel(t.Context())
	stdin, solver := io.Pipe()
	defer solver.Close()
	go func() {
		defer signal()
		_, err := io.WriteString(solver, "c searching\n")
		assert.NoError(t, err)
	}()
	assert.Equal(t, int(exitStopped), runCommandLine(ctx, args, stdin, io.Discard, io.Discard))
}
