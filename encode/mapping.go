package encode

import (
	"errors"
	"fmt"
	"io"

	"github.com/cumulus-solver/cumulus/internal/sat/dimacs"
	"github.com/cumulus-solver/cumulus/model"
)

// A Mapping relates the SAT variables of a written file to the variables of its model.
//
// A file maps only the model's variables. It does not contain the tasks, or the meaning of
// auxiliary SAT variables such as those of [Encoding.RunsAt].
type Mapping struct{ integers []dimacs.Integer }

// ReadMapping reads the header comments of a file from [WriteCNF], [WriteWCNF], [WriteOPB] or the
// command "cumulus encode". It returns an error if the comments are missing or corrupt.
func ReadMapping(formula io.Reader) (*Mapping, error) {
	file, err := dimacs.Open(formula)
	if err != nil {
		return nil, err
	}
	return newMapping(file)
}

func newMapping(file *dimacs.File) (*Mapping, error) {
	for i, x := range file.Integers {
		if x.Number != i+1 {
			return nil, fmt.Errorf(`expected the "int" comment of variable %d, got that of variable %d`, i+1, x.Number)
		}
		if x.FirstVariable < 0 || x.FirstVariable > file.VariableCount {
			return nil, fmt.Errorf(`the "int" comment of variable %d refers to SAT variable %d, but the header declares %d variables`,
				x.Number, x.FirstVariable, file.VariableCount)
		}
	}
	return &Mapping{file.Integers}, nil
}

// Names returns the name of each variable, indexed by [model.Var] like an assignment. Element 0 is
// empty.
func (m *Mapping) Names() []string {
	names := make([]string, len(m.integers)+1)
	for _, x := range m.integers {
		names[x.Number] = x.Name
	}
	return names
}

// Decode converts a satisfying assignment of the file to an assignment of the model. The function
// value reports whether a SAT variable is true. Decode does not check the clauses; [DecodeOutput]
// does.
func (m *Mapping) Decode(value func(variable int) bool) model.Assignment {
	assignment := make(model.Assignment, len(m.integers)+1)
	for _, x := range m.integers {
		assignment[x.Number] = x.Value(value)
	}
	return assignment
}

// DecodeOutput reads a written file and a solver's output for it, checks the solver's values against
// every constraint of the file, and decodes them. The output has "s" and "v" lines, or is a result
// file of MiniSat or Glucose, or the output of "z3 -model".
//
// It returns nil and no error if the solver reports that the unmodified file is unsatisfiable. An
// output with neither that status nor a satisfying assignment is an error.
func DecodeOutput(formula, output io.Reader) (model.Assignment, error) {
	file, err := dimacs.Open(formula)
	if err != nil {
		return nil, fmt.Errorf("formula: %w", err)
	}
	mapping, err := newMapping(file)
	if err != nil {
		return nil, fmt.Errorf("formula: %w", err)
	}
	result, err := dimacs.ReadResult(output, file.Format, file.VariableCount)
	if err != nil {
		return nil, fmt.Errorf("solver output: %w", err)
	}
	if err := file.Verify(result); err != nil {
		return nil, fmt.Errorf("formula: %w", err)
	}
	switch {
	case result.HasModel():
		return mapping.Decode(result.Holds), nil
	case result.Status == dimacs.Unsatisfiable:
		return nil, nil
	default:
		return nil, errors.New("solver output: the status is unknown, and there is no satisfying assignment")
	}
}
