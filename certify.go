package cumulus

import (
	"context"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/cumulus-solver/cumulus/encode"
	"github.com/cumulus-solver/cumulus/internal/proof/drat"
	"github.com/cumulus-solver/cumulus/project"
)

// Certify solves p as [Solve] does, and proves the result in a form that external tools such as
// drat-trim can check. It streams a DIMACS CNF to formula, which is satisfiable if p has a lexicographically
// better schedule or, for an infeasible p, any schedule. It streams a DRAT refutation of that formula,
// from the built-in backend, to proof.
//
// The formula is the basic encoding, without presolve. The methods [Time] and [Task] select its
// decomposition, which is otherwise chosen by size. The result's Stats hold its size and the
// conflicts of both searches.
//
// The output is a certificate only if the error is nil. If ctx ends first, Certify returns ctx's
// error and the best schedule so far.
func Certify(ctx context.Context, p *project.Project, formula, proof io.Writer, options Options) (*Result, error) {
	startTime := time.Now()
	result, err := Solve(ctx, p, options.requireProof())
	if err != nil {
		return result, err
	}
	claim := drat.Claim{Project: p}
	switch result.Status {
	case Optimal:
		claim.Optima = p.Values(result.Schedule)
	case Infeasible:
	case Unknown, Feasible:
		return result, ctx.Err()
	}
	stats, err := drat.Prove(ctx, claim, formula, proof, options.toDRATOptions())
	if errors.Is(err, drat.ErrFalseClaim) {
		return nil, fmt.Errorf("internal error: the answer %q is wrong: %w", result.Status, err)
	}
	if err != nil && ctx.Err() != nil {
		err = ctx.Err()
	}
	result.Stats.Elapsed, result.Stats.Conflicts = time.Since(startTime), result.Stats.Conflicts+stats.Conflicts
	result.Stats.Variables, result.Stats.Clauses = stats.Variables, stats.Clauses
	return result, err
}

func (o Options) toDRATOptions() drat.Options {
	fixed := map[Method]*encode.Decomposition{Time: new(encode.Time), Task: new(encode.Task)}
	return drat.Options{Decomposition: fixed[o.Method], PB: o.PB, MaxClauses: o.MaxClauses}
}
