// Package exec uses a program that reads DIMACS CNF as a SAT solver.
//
// Each Solve writes the clauses and assumptions to a temporary file, and runs the program on it.
// The result is read from the "s" line; the exit status is ignored. A model is checked against the
// clauses, but an UNSATISFIABLE result is trusted. Before Solve returns, it removes the file and
// kills the program and, on Unix, its process group.
package exec

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/cumulus-solver/cumulus/backends"
	"github.com/cumulus-solver/cumulus/internal/sat/adapter"
	"github.com/cumulus-solver/cumulus/internal/sat/dimacs"
)

const (
	formulaPlaceholder = "{cnf}"
	resultPlaceholder  = "{out}"
)

// Command returns a factory of solvers that run program, without a shell.
//
// In the arguments, {cnf} is replaced by the formula's path; without it, the path is appended.
// {out} is replaced by the path of a result file, which is then read instead of standard output. A
// program named minisat gets both by default.
func Command(program string, arguments ...string) backends.Factory {
	c := command{program: program, arguments: slices.Clone(arguments)}
	if !c.hasPlaceholder(formulaPlaceholder) {
		c.arguments = append(c.arguments, formulaPlaceholder)
	}
	name := filepath.Base(program)
	if strings.TrimSuffix(name, ".exe") == "minisat" && !c.hasPlaceholder(resultPlaceholder) {
		c.arguments = append(c.arguments, resultPlaceholder)
	}
	return func() backends.Solver { return adapter.New(name, c.search) }
}

type command struct {
	program   string
	arguments []string
}

func (c command) hasPlaceholder(placeholder string) bool {
	return slices.ContainsFunc(c.arguments, func(argument string) bool { return strings.Contains(argument, placeholder) })
}

func (c command) search(ctx context.Context, f adapter.Formula, assumptions []int) (_ adapter.Model, err error) {
	directory, err := os.MkdirTemp("", "cumulus-")
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(directory)) }()
	formulaPath, resultPath := filepath.Join(directory, "formula.cnf"), filepath.Join(directory, "answer")
	if err := writeFormula(ctx, formulaPath, &f, assumptions); err != nil {
		return nil, err
	}
	replacer := strings.NewReplacer(formulaPlaceholder, formulaPath, resultPlaceholder, resultPath)
	arguments := slices.Clone(c.arguments)
	for i := range arguments {
		arguments[i] = replacer.Replace(arguments[i])
	}
	process, err := runProcess(ctx, directory, c.program, arguments)
	if err != nil {
		return nil, err
	}
	if !c.hasPlaceholder(resultPlaceholder) {
		resultPath = process.stdoutPath
	}
	clauseCount := f.Len() + len(assumptions)
	model, err := readModel(resultPath, f.Variables, clauseCount)
	if errors.Is(err, dimacs.ErrNoStatus) && resultPath != process.stdoutPath {
		// Glucose leaves its result file empty if the status is unknown or the model has no
		// variables.
		model, err = readModel(process.stdoutPath, f.Variables, clauseCount)
	}
	if err != nil {
		return nil, fmt.Errorf("%w (%s)", err, process)
	}
	return model, nil
}

func writeFormula(ctx context.Context, path string, f *adapter.Formula, assumptions []int) (err error) {
	file, err := os.Create(path)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, file.Close()) }()
	w := bufio.NewWriterSize(file, 1<<16)
	fmt.Fprintf(w, "p cnf %d %d\n", f.Variables, f.Len()+len(assumptions))
	var line []byte
	for _, clause := range f.ClausesFrom(0) {
		if err := ctx.Err(); err != nil {
			return err
		}
		line = line[:0]
		for _, literal := range clause {
			line = append(strconv.AppendInt(line, int64(literal), 10), ' ')
		}
		line = append(line, "0\n"...)
		if _, err := w.Write(line); err != nil {
			return err
		}
	}
	for _, literal := range assumptions {
		fmt.Fprintln(w, literal, 0)
	}
	return w.Flush()
}

// readModel parses a solver's output. It returns a nil model if the formula is unsatisfiable.
func readModel(path string, variableCount, clauseCount int) (adapter.Model, error) {
	file, err := os.Open(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, errors.New("the solver wrote no result to " + resultPlaceholder)
	}
	if err != nil {
		return nil, err
	}
	defer file.Close()
	result, err := dimacs.ReadResult(file, dimacs.CNF, variableCount)
	switch {
	case err != nil:
		return nil, err
	case result.Status == dimacs.Unsatisfiable:
		return nil, nil
	case !result.HasModel():
		return nil, errors.New("the solver reported an unknown status")
	case result.MaxVariable == 0 && clauseCount > 0: // Some programs print no model for an empty formula.
		return nil, errors.New(`the status is satisfiable, but there is no "v" line: enable the solver's model output`)
	}
	model := make(adapter.Model, variableCount+1)
	for v := 1; v <= variableCount; v++ {
		model[v] = result.Holds(v)
	}
	return model, nil
}
