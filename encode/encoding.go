package encode

import (
	"context"
	"fmt"
	"slices"

	"github.com/cumulus-solver/cumulus/internal/sat/pb"
	"github.com/cumulus-solver/cumulus/model"
)

// A Sink receives the variables and clauses of an encoding. Literals follow DIMACS: variable v is
// v, and its negation is -v.
type Sink interface {
	// NewVar returns a positive variable number that no clause has used.
	NewVar() int
	// AddClause adds a clause, which is non-empty but may repeat a variable. It must not retain the
	// slice.
	AddClause(literals ...int)
}

// An Encoding maps a model to the clauses that [New] wrote for it. Its methods may add variables
// and clauses to the sink, so request literals before solving. It is not safe for concurrent use.
//
// An Encoding does not reflect later changes to the model. Its methods panic if given a variable
// that was added to the model after the call to [New]. To create another Boolean variable, call
// NewVar on the sink.
type Encoding struct {
	encoder   *encoder
	objective *pb.Counter
}

// New writes clauses to sink whose satisfying assignments decode to exactly the solutions of m. It
// does not encode the objective; see [Encoding.ObjectiveAtMost].
//
// New first estimates the size. If the estimate exceeds [Options.MaxClauses], it returns a
// [*TooLargeError] and leaves sink unchanged. If the limit is exceeded only during encoding, or ctx
// is canceled, New returns an error and sink contains an incomplete encoding.
func New(ctx context.Context, sink Sink, m *model.Model, options Options) (*Encoding, error) {
	p, err := prepareProblem(ctx, sink, m, options, false)
	if err != nil {
		return nil, err
	}
	e := newEncoder(ctx, sink, p)
	if err := e.encodeModel(); err != nil {
		return nil, err
	}
	e.ResetLimits()
	e.runsAtCache = map[taskAtTime]int{}
	return &Encoding{encoder: e}, nil
}

// AtMost returns a literal that is true if and only if x ≤ value.
func (e *Encoding) AtMost(x model.Var, value int64) int { return e.Literal(x.AtMost(value)) }

// Literal returns a literal of the sink that is equivalent to l.
func (e *Encoding) Literal(l model.Lit) int {
	e.checkVariable(l.Var)
	defer e.encoder.enterCategory(categoryIntegers)()
	return e.encoder.Materialize(e.encoder.encodeLiteral(l))
}

// Tie adds clauses that make l, such as the presence of a task, equivalent to a literal of the
// sink.
func (e *Encoding) Tie(l model.Lit, literal int) {
	e.checkVariable(l.Var)
	defer e.encoder.enterCategory(categoryClauses)()
	encoded := e.encoder.encodeLiteral(l)
	e.encoder.Add(-encoded, literal)
	e.encoder.Add(encoded, -literal)
}

// checkVariable panics if v was added to the model after New, because v could then alias an
// auxiliary variable of the normal form.
func (e *Encoding) checkVariable(v model.Var) {
	if v < 0 || int(v) > e.encoder.variableCount {
		panic(fmt.Sprintf("encode: variable %d is not among the %d variables that the model had when encode.New was called; "+
			"add all variables before encoding", v, e.encoder.variableCount))
	}
}

// Decode converts a satisfying assignment of the clauses to an assignment of the model. The
// function value reports whether a SAT variable is true, and is called only with positive literals.
func (e *Encoding) Decode(value func(variable int) bool) model.Assignment {
	return slices.Clip(e.encoder.decodeAssignment(value)[:e.encoder.variableCount+1])
}

// Refine performs one iteration of the [Lazy] decomposition on the satisfying assignment that value
// reports. If the assignment overloads a resource, Refine adds clauses that forbid its overloads
// and similar ones, and returns true; the caller must then solve again. If Refine returns false, the
// assignment decodes to a solution.
//
// Refine returns an error if ctx is canceled or the encoding exceeds [Options.MaxClauses]. The
// clauses added before the error exclude no solution.
func (e *Encoding) Refine(ctx context.Context, value func(variable int) bool) (overloaded bool, err error) {
	return e.encoder.forbidOverloads(ctx, e.encoder.decodeAssignment(value))
}

// Stats returns the numbers of variables and clauses written so far.
func (e *Encoding) Stats() Stats { return e.encoder.collectStats() }
