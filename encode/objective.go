package encode

import (
	"context"
	"math"

	"github.com/cumulus-solver/cumulus/internal/algo/arith"
	"github.com/cumulus-solver/cumulus/internal/sat/cnf"
	"github.com/cumulus-solver/cumulus/internal/sat/pb"
	"github.com/cumulus-solver/cumulus/model"
)

// AddObjective writes the clauses that compute the objective, which can outnumber all other
// clauses. If they would exceed [Options.MaxClauses], it returns a [*TooLargeError] and leaves the
// sink unchanged. If ctx is canceled, the clauses already added exclude no solution.
func (e *Encoding) AddObjective(ctx context.Context) error {
	enc := e.encoder
	if e.objective != nil || len(enc.model.Objective) == 1 {
		return nil
	}
	dryRun := pb.Encoder{Builder: cnf.NewBuilder(ctx, nil, enc.options.clauseLimit())}
	dryRun.Clauses = enc.Clauses
	dryRun.NewCounter(pb.Method(enc.options.PB), enc.buildSum(enc.model.Objective))
	if err := translateError(dryRun.Builder, enc.options); err != nil {
		return err
	}
	defer enc.enterCategory(categoryObjective)()
	enc.SetContext(ctx)
	defer enc.ResetLimits()
	counter := enc.NewCounter(pb.Method(enc.options.PB), enc.buildSum(enc.model.Objective))
	if enc.PollContext() == nil {
		e.objective = counter
	}
	return enc.Err()
}

// ObjectiveAtMost returns a literal that, as an assumption or a unit clause, restricts the
// solutions to those whose objective is at most bound. If [Encoding.AddObjective] has not been
// called, it first encodes the objective, without a size limit.
func (e *Encoding) ObjectiveAtMost(bound int64) int {
	defer e.encoder.enterCategory(categoryObjective)()
	if terms := e.encoder.model.Objective; len(terms) == 1 {
		return e.Literal(termAtMost(terms[0], bound))
	}
	if e.objective == nil {
		e.objective = e.encoder.NewCounter(pb.Method(e.encoder.options.PB), e.encoder.buildSum(e.encoder.model.Objective))
	}
	return e.encoder.Materialize(e.encoder.CounterAtMost(e.objective, bound))
}

// termAtMost returns the literal that is equivalent to term ≤ bound.
func termAtMost(term model.Term, bound int64) model.Lit {
	quotient := arith.FloorDiv(bound, max(term.Coefficient, -term.Coefficient))
	if term.Coefficient > 0 {
		return term.Var.AtMost(quotient)
	}
	return term.Var.AtLeast(-max(quotient, -math.MaxInt64))
}
