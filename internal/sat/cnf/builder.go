package cnf

import (
	"context"
	"errors"
	"math"
)

// True and False are valid wherever a literal is expected. They are never passed to a Sink.
const (
	True  = math.MaxInt32
	False = -True
)

// ErrClauseLimit is the error of a Builder that has exceeded its clause limit.
var ErrClauseLimit = errors.New("too many clauses")

// pollInterval is the number of clauses between context checks.
const pollInterval = 1 << 12

// A Sink receives variables and clauses, in DIMACS literals.
type Sink interface {
	NewVar() int
	AddClause(literals ...int)
}

// A Builder writes clauses to a Sink. After an error it discards all clauses, so callers need to
// check Err only in outer loops.
type Builder struct {
	// Variables and Clauses count the additions, each multiplied by Scale.
	Variables, Clauses int64
	// Scale extrapolates from a sample when the size of a formula is estimated.
	Scale int64

	ctx              context.Context
	sink             Sink
	clauseLimit      int64
	err              error
	clause           []int
	countCalls       int
	lastVariable     int // the highest variable of a dry run
	trueVariable     int // a variable fixed to true, created on demand
	hasContradiction bool
}

// NewBuilder returns a builder that fails after clauseLimit clauses. A nil sink selects a dry run,
// which only counts.
func NewBuilder(ctx context.Context, sink Sink, clauseLimit int64) *Builder {
	return &Builder{Scale: 1, ctx: ctx, sink: sink, clauseLimit: clauseLimit}
}

// ResetLimits removes the clause limit and the context, and clears the error.
func (b *Builder) ResetLimits() {
	b.ctx, b.clauseLimit, b.err = context.Background(), math.MaxInt64, nil
}

// SetContext makes the builder fail once ctx is done.
func (b *Builder) SetContext(ctx context.Context) { b.ctx = ctx }

// SetError makes the builder fail with err, unless err is nil or the builder has already failed.
func (b *Builder) SetError(err error) {
	if b.err == nil {
		b.err = err
	}
}

// Err returns nil, ErrClauseLimit, the context's error, or the argument of SetError.
func (b *Builder) Err() error { return b.err }

// PollContext checks the context and returns Err. It is for long loops that may add no clause.
func (b *Builder) PollContext() error {
	if b.err == nil {
		b.err = b.ctx.Err()
	}
	return b.err
}

// IsDryRun reports whether the builder only counts.
func (b *Builder) IsDryRun() bool { return b.sink == nil }

// NewVar returns a fresh variable.
func (b *Builder) NewVar() int {
	b.Variables += b.Scale
	if b.IsDryRun() {
		b.lastVariable++
		return b.lastVariable
	}
	return b.sink.NewVar()
}

// AddCounts counts variables and clauses without creating them. In a dry run it returns the first
// of the new, consecutive variables.
func (b *Builder) AddCounts(variables, clauses int64) int {
	first := b.lastVariable + 1
	b.Variables += variables
	b.countClauses(clauses)
	if b.err == nil {
		b.lastVariable += int(variables)
	}
	return first
}

// Add adds a clause without its False literals, unless it contains True.
func (b *Builder) Add(literals ...int) {
	clause := b.clause[:0]
	for _, literal := range literals {
		if literal == True {
			return
		}
		if literal != False {
			clause = append(clause, literal)
		}
	}
	b.clause = clause
	if len(clause) == 0 {
		b.addContradiction()
		return
	}
	b.countClauses(b.Scale)
	if b.err == nil && !b.IsDryRun() {
		b.sink.AddClause(clause...)
	}
}

// addContradiction adds two opposite units instead of the empty clause, which many DIMACS readers
// mishandle.
func (b *Builder) addContradiction() {
	if !b.hasContradiction {
		b.hasContradiction = true
		b.Add(b.Materialize(False))
	}
}

func (b *Builder) countClauses(clauses int64) {
	if b.err != nil {
		return
	}
	b.Clauses += clauses
	b.countCalls++
	if b.Clauses > b.clauseLimit {
		b.err = ErrClauseLimit
	} else if b.countCalls%pollInterval == 0 {
		b.err = b.ctx.Err()
	}
}

// Materialize maps True and False to literals of the sink, and returns any other literal unchanged.
func (b *Builder) Materialize(literal int) int {
	if literal != True && literal != False {
		return literal
	}
	if b.trueVariable == 0 {
		b.trueVariable = b.NewVar()
		b.Add(b.trueVariable)
	}
	return literal / True * b.trueVariable
}

// ImpliedByAll returns a literal that the conjunction of literals implies. It creates a variable
// only if two or more literals are not constant.
func (b *Builder) ImpliedByAll(literals ...int) int {
	var buffer [4]int
	clause := buffer[:0]
	for _, literal := range literals {
		if literal == False {
			return False
		}
		if literal != True {
			clause = append(clause, -literal)
		}
	}
	switch len(clause) {
	case 0:
		return True
	case 1:
		return -clause[0]
	}
	result := b.NewVar()
	b.Add(append(clause, result)...)
	return result
}

// And returns a literal that is equivalent to the conjunction of literals.
func (b *Builder) And(literals ...int) int {
	result := b.ImpliedByAll(literals...)
	if result == False {
		return False
	}
	for _, literal := range literals {
		if literal != result {
			b.Add(-result, literal)
		}
	}
	return result
}
