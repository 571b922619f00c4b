package export

import (
	"context"
	"errors"
	"fmt"
	"strconv"
	"time"

	"github.com/cumulus-solver/cumulus"
	"github.com/cumulus-solver/cumulus/internal/sat/dimacs"
	"github.com/cumulus-solver/cumulus/internal/search/portfolio"
	"github.com/cumulus-solver/cumulus/model"
	"github.com/cumulus-solver/cumulus/project"
)

// Decode checks that a file from [Write] encodes p and that output belongs to the file. It returns the result
// for p under the file's deadline.
func Decode(ctx context.Context, p *project.Project, file *dimacs.File, output *dimacs.Result) (*cumulus.Result, error) {
	p, err := matchEncodedProject(p, file)
	if err != nil {
		return nil, err
	}
	if err := file.Verify(output); err != nil {
		return nil, err
	}
	prepared, err := Prepare(ctx, p, Options{})
	if err != nil {
		return nil, err
	}
	compiled := prepared.Compiled
	if prepared.Project != p { // the file encodes p without the deadline that Prepare chose
		compiled, err = p.CompileLevel()
		if err != nil {
			return nil, err
		}
	}
	switch {
	case output.Status == dimacs.Unsatisfiable, !output.HasModel() && prepared.Infeasible:
		if err := CheckRefutation(ctx, compiled.Model); err != nil {
			return nil, err
		}
		return newInfeasibleResult(p), nil
	case !output.HasModel():
		return &cumulus.Result{Status: cumulus.Unknown, Bound: prepared.Bound}, nil
	}
	schedule, err := readSchedule(p, compiled, file, output)
	if err != nil {
		return nil, err
	}
	result := &cumulus.Result{Status: cumulus.Feasible, Objective: p.Value(schedule), Bound: prepared.Bound, Schedule: schedule}
	if result.Objective < result.Bound {
		return nil, fmt.Errorf("internal error: a schedule of objective %d contradicts the bound %d", result.Objective, result.Bound)
	}
	if p.TieBreakers != nil {
		result.Objectives = p.Values(schedule)
	}
	if len(p.TieBreakers) == 0 && (output.Status == dimacs.Optimal && file.Format != dimacs.CNF || result.Objective == result.Bound) {
		result.Status, result.Bound = cumulus.Optimal, result.Objective
	}
	return result, nil
}

// refutationCheckTimeout limits the search for a counterexample to an unsatisfiable status.
const refutationCheckTimeout = time.Second

// CheckRefutation returns an error if a short search finds a solution of m. The check is needed because
// "s UNSATISFIABLE" does not identify the file that the solver read.
func CheckRefutation(ctx context.Context, m *model.Model) error {
	searchCtx, cancel := context.WithTimeout(ctx, refutationCheckTimeout)
	defer cancel()
	withoutObjective := *m
	withoutObjective.Objective = nil
	result, err := cumulus.SolveModel(searchCtx, &withoutObjective, cumulus.Options{Workers: 1})
	if portfolio.Quick(ctx, m, heuristicBudget) != nil || err == nil && result.Assignment != nil {
		return errors.New("the solver reports unsatisfiability, but the problem has a solution: the output is for another file")
	}
	return ctx.Err()
}

func newInfeasibleResult(p *project.Project) *cumulus.Result {
	result := &cumulus.Result{Status: cumulus.Infeasible}
	if p.Deadline != nil {
		result.Reason = fmt.Sprintf("no schedule meets the encoding's deadline of %d", *p.Deadline)
	}
	return result
}

// ReadDeadline returns the deadline in the file's comments, or nil.
func ReadDeadline(file *dimacs.File) (*int64, error) {
	var deadline *int64
	if text, found := file.FindComment(deadlineKey); found {
		value, err := strconv.ParseInt(text, 10, 64)
		if err != nil {
			return nil, fmt.Errorf("expected an integer in the deadline comment, got %.20q", text)
		}
		deadline = &value
	}
	return deadline, nil
}

// matchEncodedProject returns p with the file's deadline, or an error if the file encodes another project.
func matchEncodedProject(p *project.Project, file *dimacs.File) (*project.Project, error) {
	expectedHash, found := file.FindComment(projectKey)
	if !found {
		return nil, errors.New("the file has no project comment: only a file from cumulus encode can be decoded")
	}
	deadline, err := ReadDeadline(file)
	if err != nil {
		return nil, err
	}
	encoded := *p
	if deadline != nil && (p.Deadline == nil || *deadline < *p.Deadline) {
		encoded.Deadline = deadline
	}
	actualHash, err := hashProject(&encoded)
	if err == nil && actualHash != expectedHash {
		err = errors.New("the file encodes another project, or this one before a change or with another deadline")
	}
	return &encoded, err
}

// ReadAssignment reads the values of the variables of m from the solver's output. It does not check them.
func ReadAssignment(m *model.Model, file *dimacs.File, output *dimacs.Result) (model.Assignment, error) {
	assignment := model.Assignment{0}
	for i, domain := range m.Domains {
		if i >= len(file.Integers) || file.Integers[i].Number != i+1 || file.Integers[i].Name != domain.Name {
			return nil, fmt.Errorf("the comments do not describe integer %d (%q): they were changed, or another version of cumulus wrote them", i+1, domain.Name)
		}
		assignment = append(assignment, file.Integers[i].Value(output.Holds))
	}
	return assignment, nil
}

func readSchedule(p *project.Project, compiled *project.Compiled, file *dimacs.File, output *dimacs.Result) (*project.Schedule, error) {
	assignment, err := ReadAssignment(compiled.Model, file, output)
	if err != nil {
		return nil, err
	}
	schedule := compiled.Schedule(assignment)
	if err := p.Check(schedule); err != nil {
		return nil, fmt.Errorf("the model is not a valid schedule, so the file is corrupt or truncated: %w", err)
	}
	return schedule, nil
}
