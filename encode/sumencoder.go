package encode

import (
	"errors"
	"fmt"
	"slices"

	"github.com/cumulus-solver/cumulus/internal/sat/pb"
)

// A WeightedLiteral is a term of a pseudo-Boolean sum. It adds Weight if Literal is true.
type WeightedLiteral struct {
	Weight  int64
	Literal int
}

// A SumEncoder is a custom encoding of pseudo-Boolean constraints. Set it in [Options].
type SumEncoder interface {
	// EncodeAtMost adds clauses to sink that are satisfiable if and only if the weights of the true
	// literals in terms add up to at most bound. Every weight is between 1 and bound, and their
	// total exceeds bound. A variable may occur in several terms. The method may modify terms.
	//
	// If the constraint is conditional, sink adds the condition to each clause. An error aborts the
	// encoding, and is returned to its caller.
	//
	// The method is called again for the same constraint to estimate the size and to write a file,
	// each time with another sink. It must be deterministic, and must not reuse a variable from an
	// earlier call.
	EncodeAtMost(sink Sink, terms []WeightedLiteral, bound int64) error
}

func (e *encoder) callSumEncoder(guard int, steps []pb.Step, bound int64) {
	terms := make([]WeightedLiteral, len(steps))
	for i, step := range steps {
		terms[i] = WeightedLiteral(step)
	}
	if err := e.options.SumEncoder.EncodeAtMost(guardedSink{e, guard}, terms, bound); err != nil {
		e.SetError(fmt.Errorf("Options.SumEncoder: %w", err))
	}
}

// A guardedSink adds clauses that apply only if guard is true.
type guardedSink struct {
	encoder *encoder
	guard   int
}

func (s guardedSink) NewVar() int { return s.encoder.NewVar() }

func (s guardedSink) AddClause(literals ...int) {
	if slices.Contains(literals, 0) {
		s.encoder.SetError(errors.New("Options.SumEncoder added a clause with the literal 0: expected nonzero literals"))
	}
	s.encoder.Add(append(slices.Clip(literals), -s.guard)...)
}
