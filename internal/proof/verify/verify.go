package verify

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"slices"

	"github.com/cumulus-solver/cumulus/internal/presolve/normal"
	"github.com/cumulus-solver/cumulus/internal/proof/checker"
	"github.com/cumulus-solver/cumulus/model"
	"github.com/cumulus-solver/cumulus/project"
)

// The files of a certificate.
const (
	ModelFile    = "model.json"
	ProofFile    = "bound.proof"
	ScheduleFile = "schedule.json"
)

// maxTextBytes is the size limit of [ScheduleFile], as for other inputs.
const maxTextBytes = 256 << 20

// A Result is what a certificate proves.
type Result struct {
	// Status is "optimal", "feasible", "infeasible" or "unknown".
	Status string `json:"status"`
	// Objective is nil without a schedule. Bound is nil if the project is infeasible.
	Objective *int64 `json:"objective,omitempty"`
	// Objectives is nil unless the objective is lexicographic.
	Objectives []int64 `json:"objectives,omitempty"`
	Bound      *int64  `json:"bound,omitempty"`
}

// FormatFileNames returns the names of the model and the proof of the priority level with the given index.
func FormatFileNames(level int) (modelFile, proofFile string) {
	if level == 0 {
		return ModelFile, ProofFile
	}
	return fmt.Sprintf("model-%d.json", level+1), fmt.Sprintf("bound-%d.proof", level+1)
}

// Compile returns the compiled project, and the model that a proof about p refers to. limits holds
// the proven bounds of the earlier priority levels.
func Compile(p *project.Project, limits ...int64) (*project.Compiled, *model.Model, error) {
	compiled, err := p.CompileLevel(limits...)
	if err != nil {
		return nil, nil, err
	}
	m, err := normal.DecomposeSoftCumulatives(compiled.Model)
	if err == nil {
		m, err = checker.Normalize(m)
	}
	return compiled, m, err
}

// CheckCertificate checks the files in directory against p. It trusts none of their content.
//
// The proof of a later level assumes that the earlier ones are at their bounds, so the bounds together
// are a lexicographic lower bound. They end at the first level whose proof is missing or empty.
func CheckCertificate(ctx context.Context, p *project.Project, directory fs.FS) (Result, error) {
	claim, err := checkLevel(ctx, p, directory, nil)
	if err != nil {
		return Result{}, err
	}
	bounds := []int64{claim.Bound}
	for !claim.Infeasible && len(bounds) <= len(p.TieBreakers) {
		_, proofFile := FormatFileNames(len(bounds))
		if info, err := fs.Stat(directory, proofFile); errors.Is(err, fs.ErrNotExist) || err == nil && info.Size() == 0 {
			break
		}
		later, err := checkLevel(ctx, p, directory, bounds)
		if err != nil {
			return Result{}, err
		} else if later.Infeasible {
			return Result{}, fmt.Errorf("%s: expected a bound, got a claim of infeasibility", proofFile)
		}
		bounds = append(bounds, later.Bound)
	}
	result, err := checkResult(directory, p, claim, bounds)
	if err != nil {
		return Result{}, fmt.Errorf("%s: %w", ScheduleFile, stripPath(err))
	}
	return result, nil
}

// checkLevel checks the model and the proof of the priority level after those with the given bounds.
func checkLevel(ctx context.Context, p *project.Project, directory fs.FS, bounds []int64) (checker.Claim, error) {
	_, m, err := Compile(p, bounds...)
	if err != nil {
		return checker.Claim{}, err
	}
	modelFile, proofFile := FormatFileNames(len(bounds))
	if err := checkModelFile(directory, modelFile, m); err != nil {
		return checker.Claim{}, fmt.Errorf("%s: %w", modelFile, stripPath(err))
	}
	claim, err := checkProof(ctx, directory, proofFile, m)
	if err != nil {
		return checker.Claim{}, fmt.Errorf("%s: %w", proofFile, stripPath(err))
	}
	return claim, nil
}

func checkProof(ctx context.Context, directory fs.FS, name string, m *model.Model) (checker.Claim, error) {
	file, err := openRegularFile(directory, name)
	if err != nil {
		return checker.Claim{}, err
	}
	defer file.Close()
	return checker.Check(ctx, m, file)
}

// checkResult checks the schedule, if there is one, and that the file's status, objective and bound
// are the proven ones. claim is that of the first level, and bounds has those of all proven levels.
func checkResult(directory fs.FS, p *project.Project, claim checker.Claim, bounds []int64) (Result, error) {
	result := Result{Status: "unknown", Bound: &claim.Bound}
	if claim.Infeasible {
		result = Result{Status: "infeasible"}
	}
	data, err := readText(directory, ScheduleFile, maxTextBytes)
	if errors.Is(err, fs.ErrNotExist) {
		return result, nil
	} else if err != nil {
		return Result{}, err
	}
	claimed, err := parseResult(data)
	if err != nil {
		return Result{}, err
	}
	if claimed.Objective != nil || claimed.Tasks != nil {
		if err := p.Check(&claimed.Schedule); err != nil {
			return Result{}, fmt.Errorf("the schedule is invalid: %w", err)
		}
		values := p.Values(&claimed.Schedule)
		if result.Objective = &values[0]; p.TieBreakers != nil {
			result.Objectives = values
		}
		switch {
		case claim.Infeasible || slices.Compare(values, bounds) < 0:
			return Result{}, errors.New("internal error: the schedule is valid, and contradicts the proof")
		case slices.Equal(values, bounds):
			result.Status = "optimal"
		default:
			result.Status = "feasible"
		}
	}
	if claimed.String() != result.String() {
		return Result{}, fmt.Errorf("the file claims %q, but the certificate proves %q", claimed.Result, result)
	}
	if claimed.Status != result.Status {
		return Result{}, fmt.Errorf("unknown status %q", claimed.Status)
	}
	return result, nil
}

func (v Result) String() string {
	text := v.Status
	if v.Objective != nil {
		text += fmt.Sprintf(", objective %d", *v.Objective)
	}
	if v.Objectives != nil {
		text += fmt.Sprintf(", objectives %d", v.Objectives)
	}
	if v.Bound != nil {
		text += fmt.Sprintf(", bound %d", *v.Bound)
	}
	return text
}
