package cumulus

import (
	"context"
	"errors"
	"io/fs"

	"github.com/cumulus-solver/cumulus/internal/proof/verify"
	"github.com/cumulus-solver/cumulus/project"
)

// A Verification is what a certificate proves.
type Verification struct {
	Status Status
	// Objective is the value of the certificate's schedule, and is valid if Status is [Optimal] or
	// [Feasible]. Bound is the proven lower bound, and is valid unless Status is [Infeasible].
	Objective, Bound int64
}

// Verify checks a certificate for p with code that is independent of the search, as the command
// "cumulus verify" does. It returns an error if it rejects the certificate, or ctx ends first.
//
// The certificate is a directory from "cumulus certify --proof search", opened with [os.DirFS]. To
// build one from [CertifySearch], store its Model as model.json, its Proof as bound.proof, and the
// JSON of its [Result] as schedule.json. Without schedule.json, only the bound is verified. The
// outputs for the second priority level are model-2.json and bound-2.proof, and so on.
//
// The DRAT proofs of [Certify] need an external checker, such as drat-trim.
func Verify(ctx context.Context, p *project.Project, certificate fs.FS) (*Verification, error) {
	if p == nil {
		return nil, errNoProject
	}
	if certificate == nil {
		return nil, errors.New("the certificate is nil")
	}
	proven, err := verify.CheckCertificate(ctx, p, certificate)
	if err != nil {
		return nil, err
	}
	var verification Verification
	if err := verification.Status.UnmarshalText([]byte(proven.Status)); err != nil {
		return nil, err
	}
	if proven.Objective != nil {
		verification.Objective = *proven.Objective
	}
	if proven.Bound != nil {
		verification.Bound = *proven.Bound
	}
	return &verification, nil
}
